//! A statement, and the ways to read it.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::basics::VariableId;
use super::dynamics::Dynamics;
use super::loops::Loop;
use super::node::{Formula, FormulaId, Id, Node, Range, Term, TermId};
use super::question::Task;
use super::sets::Set;
use crate::model::problem::Span;
use crate::model::{Plot, Slider};

/// A problem with its names looked up and its loops and `let`s written out, but not simplified.
///
/// It is what a result speaks of. Equal terms and formulas are stored once.
#[derive(Clone, Debug, Default)]
pub struct Statement {
    nodes: Vec<Node>,
    numbers: Vec<BigRational>,
    /// Of every kind, indexed by [`VariableId`].
    pub(crate) variables: Vec<Variable>,
    /// The `var`s in the order declared. Their bounds are constant.
    pub(crate) unknowns: Vec<VariableId>,
    /// All must hold. Without dynamics, a `forall` binds the `param`s of each.
    pub(crate) constraints: Vec<FormulaId>,
    /// Further constraints. Only [`Task::Narrow`] has any, and only for a reader that has asked for them.
    pub(crate) loops: Vec<Loop>,
    /// Only [`Task::Narrow`] has any.
    pub(crate) sets: Vec<Set>,
    pub(crate) task: Task,
    pub(crate) dynamics: Option<Dynamics>,
    /// What expansion took for true on the strength of an enclosure, such as `floor(pi) = 3` for an index. Each holds
    /// whatever the variables are.
    pub(crate) lemmas: Vec<FormulaId>,
    /// Whether the rows of a loop were also sorted on that strength, for which there are no lemmas.
    pub(crate) has_tacit_lemmas: bool,
    pub(crate) precision: Option<f64>,
    /// The tolerance of every [`Formula::Near`].
    pub(crate) relaxation: Option<f64>,
    pub(crate) remarks: Remarks,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As results print it, such as `p[2]` or `x'`.
    pub name: String,
    /// All the reals for a state.
    pub range: Range,
    /// Its [`Term::Variable`], which comes after its bounds.
    pub term: TermId,
    pub span: Span,
}

/// What a statement carries for people. None of it bears on its meaning.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    pub title: Option<String>,
    pub sliders: Vec<Slider>,
    pub plot: Option<Plot>,
    /// The text of each line that constrains, with its places among the constraints, if a picture could show them all.
    pub relations: Vec<(String, std::ops::Range<usize>)>,
    /// Whether a constraint or the cost was put in the worst case over `param`s.
    pub is_worst_case: bool,
    pub warnings: Vec<String>,
    /// The places among the unknowns of those that were given no range.
    pub unranged: Vec<usize>,
    /// Where the cost is written.
    pub goal: Option<Span>,
    /// The text of the parts that the solver may yet have to refuse.
    pub sources: FxHashMap<Id, Source>,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub span: Span,
    /// In backticks, as a message quotes it.
    pub quote: String,
}

impl Statement {
    /// Whether it asks if every trajectory that counts meets the constraints. That is so if none counts.
    pub(crate) fn is_safety(&self) -> bool {
        matches!(self.task, Task::Truth) && self.dynamics.is_some()
    }

    pub(in crate::model) fn add_node(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        Id(self.nodes.len() as u32 - 1)
    }

    pub(in crate::model) fn add_number(&mut self, value: BigRational) -> Term {
        self.numbers.push(value);
        Term::Number(self.numbers.len() as u32 - 1)
    }

    /// Every id, operands first. Some belong to parts that nothing uses.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.nodes.len() as u32).map(Id)
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    #[inline]
    pub(crate) fn term(&self, id: TermId) -> &Term {
        let Node::Term(term) = self.node(id.0) else { unreachable!("a term's id leads to a term") };
        term
    }

    #[inline]
    pub(crate) fn formula(&self, id: FormulaId) -> &Formula {
        let Node::Formula(formula) = self.node(id.0) else { unreachable!("a formula's id leads to a formula") };
        formula
    }

    /// The value of a [`Term::Number`]; `None` for any other term.
    pub(crate) fn number(&self, id: TermId) -> Option<&BigRational> {
        if let Term::Number(place) = self.term(id) { Some(&self.numbers[*place as usize]) } else { None }
    }

    pub(crate) fn as_variable(&self, term: TermId) -> Option<VariableId> {
        if let Term::Variable(variable) = self.term(term) { Some(*variable) } else { None }
    }

    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    /// The operands of a node, and the bounds of the variables that it binds.
    pub(crate) fn beneath(&self, id: Id) -> impl Iterator<Item = Id> {
        let node = self.node(id);
        let bounds = node.binders().iter().flat_map(|&variable| self.variable(variable).range.bounds());
        bounds.map(|bound| bound.0).chain(node.operands())
    }
}

impl Dynamics {
    /// The places of the *held* states: those that a jump sets, and whose right side is the number zero. Between jumps
    /// such a state is like a `param`: on the edge of a guard, only the branches that apply at its own value count.
    pub fn held(&self, statement: &Statement) -> Vec<usize> {
        let is_set = |place: usize| self.jumps.iter().flat_map(|jump| &jump.resets).any(|reset| reset.0 == place);
        let rests = |place: usize| statement.number(self.states[place].1).is_some_and(num_traits::Zero::is_zero);
        (0..self.states.len()).filter(|&place| rests(place) && is_set(place)).collect()
    }
}
