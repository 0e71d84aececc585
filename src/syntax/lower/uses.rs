//! Which kinds of variable an expression depends on, and so where it may stand.

use std::ops::BitOr;

use super::Lowering;
use crate::model::problem::Span;
use crate::model::{Formula, Node, NodeId, VariableId};
use crate::syntax::error::{Result, fail};

/// A set of kinds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Uses(u16);

impl Uses {
    pub const NONE: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    /// Bound by a quantifier, an extremum or `range`.
    pub const BOUND: Self = Self(1 << 1);
    pub const PARAMETER: Self = Self(1 << 2);
    pub const INPUT: Self = Self(1 << 3);
    pub const TIME: Self = Self(1 << 4);
    /// A state with no time given.
    pub const STATE: Self = Self(1 << 5);
    /// A state at a time.
    pub const SAMPLE: Self = Self(1 << 6);
    pub const EXTREMUM: Self = Self(1 << 7);
    /// The value of a `cases(...)`.
    pub const CHOICE: Self = Self(1 << 8);
    /// The time of `x([a, b])`.
    pub const MOMENT: Self = Self(1 << 9);
    /// An `x'` whose right side may jump.
    pub const RATE: Self = Self(1 << 10);
    /// Only in [`Lowering::mentions`]: a state at another time than the first.
    pub const LATER: Self = Self(1 << 11);
    /// Only there too: a parameter of the `let` at hand.
    pub const ARGUMENT: Self = Self(1 << 12);
    /// And there: a reading whose time, or whose state, is such a parameter.
    pub const OPEN_READING: Self = Self(1 << 13);
    /// What has a value only while the equations of motion run.
    pub const RUNNING: Self = Self(Self::INPUT.0 | Self::TIME.0 | Self::STATE.0 | Self::CHOICE.0 | Self::RATE.0);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Uses {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Lowering<'_> {
    pub fn is_kind(&self, variable: VariableId, kinds: Uses) -> bool {
        self.kinds[variable.index()].meets(kinds)
    }

    /// Whether the expression depends on one of these kinds. Each node is visited once, however often this is asked.
    pub fn uses(&mut self, root: NodeId, kinds: Uses) -> bool {
        if !self.present.meets(kinds) {
            return false;
        }
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let node = self.model.graph.node(id);
            let mut found = match node {
                Node::Variable(variable) => self.kinds[variable.index()],
                Node::State(..) => Uses::SAMPLE,
                _ => Uses::NONE,
            };
            let waiting = pending.len();
            for operand in node.operands() {
                match self.node_uses.get(&operand) {
                    Some(&known) => found = found | known,
                    None => pending.push(operand),
                }
            }
            if pending.len() == waiting {
                self.node_uses.insert(id, found);
                pending.pop();
            }
        }
        self.node_uses[&root].meets(kinds)
    }

    pub fn formula_uses(&mut self, formula: &Formula, kinds: Uses) -> bool {
        self.present.meets(kinds) && formula.expressions().into_iter().any(|node| self.uses(node, kinds))
    }

    /// The roots and all beneath them, paid for.
    pub fn reachable(&mut self, roots: &[NodeId], span: Span) -> Result<Vec<NodeId>> {
        let nodes = self.model.graph.reachable(roots);
        self.spend(2 * nodes.len(), span)?;
        Ok(nodes)
    }

    /// The variables of these kinds on which the roots depend.
    pub fn variables_of(&mut self, roots: &[NodeId], kinds: Uses, span: Span) -> Result<Vec<VariableId>> {
        let nodes = self.reachable(roots, span)?;
        let variables = nodes.into_iter().filter_map(|node| self.as_variable(node));
        Ok(variables.filter(|&variable| self.is_kind(variable, kinds)).collect())
    }

    pub fn as_variable(&self, node: NodeId) -> Option<VariableId> {
        if let Node::Variable(variable) = self.model.graph.node(node) { Some(*variable) } else { None }
    }

    /// Refuses an expression that depends on one of these kinds.
    pub fn forbid(&mut self, root: NodeId, kinds: Uses, span: Span) -> Result<()> {
        if !self.uses(root, kinds) {
            return Ok(());
        }
        let Some(&variable) = self.variables_of(&[root], kinds, span)?.first() else {
            let hint = "an equation of motion uses states without a time, and a product needs its `*`";
            return fail(span, format!("a state at a given time cannot stand here; {hint}"));
        };
        let name = &self.model.variable(variable).name;
        let message = match self.kinds[variable.index()] {
            Uses::STATE | Uses::RATE => format!(
                "the state `{name}` needs a time here, as in `{name}(0)` or `forall s in [0, 1]: {name}(s) < 2`"
            ),
            Uses::INPUT | Uses::TIME => {
                format!("`{name}` varies in time, so it can stand only in an equation of motion")
            }
            Uses::EXTREMUM => {
                format!(
                    "`{name}` over a range can stand only in a cost, outside any comparison; use `forall` or `exists` here"
                )
            }
            Uses::CHOICE => "`cases` can stand only on the right of an equation of motion; use `if` here".to_owned(),
            Uses::MOMENT => "a state at an uncertain time can stand only in a comparison".to_owned(),
            _ => format!("this cannot depend on `{name}`"),
        };
        fail(span, message)
    }

    pub fn forbid_in_formula(&mut self, formula: &Formula, kinds: Uses, span: Span) -> Result<()> {
        if !self.present.meets(kinds) {
            return Ok(());
        }
        formula.expressions().into_iter().try_for_each(|node| self.forbid(node, kinds, span))
    }
}
