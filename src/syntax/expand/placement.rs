//! Refuses a term that stands where it has no meaning, such as a state without a time in a constraint.

use super::expansion::Expansion;
use crate::model::draft::Uses;
use crate::model::error::{Result, fail};
use crate::model::problem::Span;
use crate::model::statement::{Id, Node, Sense, Term, VariableId};
use crate::order::Order;

impl Expansion<'_> {
    /// The nodes from the roots down that use one of these kinds, paid for.
    pub fn using(&mut self, roots: impl IntoIterator<Item = Id>, kinds: Uses, span: Span) -> Result<Vec<Id>> {
        let nodes = self.draft.using(roots, kinds);
        self.spend(2 * nodes.len(), span)?;
        Ok(nodes)
    }

    /// The variables of these kinds that the roots name, in increasing order.
    pub fn variables_of(
        &mut self,
        roots: impl IntoIterator<Item = Id>,
        kinds: Uses,
        span: Span,
    ) -> Result<Vec<VariableId>> {
        let mut variables = Vec::new();
        for id in self.using(roots, kinds, span)? {
            if let Node::Term(Term::Variable(variable)) = self.draft.statement.node(id) {
                variables.push(*variable);
            }
        }
        variables.order();
        Ok(variables)
    }

    /// Refuses a term or a formula that uses one of these kinds.
    pub fn forbid(&self, root: impl Into<Id>, kinds: Uses, span: Span) -> Result<()> {
        let Some(origin) = self.draft.origin_of(root, kinds) else { return Ok(()) };
        let message = match self.draft.statement.node(origin) {
            Node::Term(Term::Variable(variable)) => self.misplaced(*variable),
            Node::Term(Term::Optimum(optimum)) => {
                let name = if optimum.sense == Sense::Minimize { "min" } else { "max" };
                let hint = "use `forall` or `exists` here";
                format!("`{name}` over a range can stand only in a cost, outside any comparison; {hint}")
            }
            Node::Term(Term::Cases(..)) => {
                "`cases` can stand only on the right of an equation of motion; use `if` here".to_owned()
            }
            _ => {
                let hint = "an equation of motion uses states without a time, and a product needs its `*`";
                format!("a state at a given time cannot stand here; {hint}")
            }
        };
        fail(span, message)
    }

    fn misplaced(&self, variable: VariableId) -> String {
        let name = &self.variable(variable).name;
        let is = |kinds| self.draft.is_kind(variable, kinds);
        if is(Uses::STATE) && self.motion.discrete {
            format!("the state `{name}` needs a time here, as in `{name}(0)` or `{name}(1)`")
        } else if is(Uses::STATE) {
            format!("the state `{name}` needs a time here, as in `{name}(0)` or `forall s in [0, 1]: {name}(s) < 2`")
        } else if is(Uses::INPUT | Uses::TIME) {
            format!("`{name}` varies in time, so it can stand only in an equation of motion")
        } else if is(Uses::UNCERTAIN_TIME) {
            "a state at an uncertain time can stand only in a comparison".to_owned()
        } else {
            format!("this cannot depend on `{name}`")
        }
    }
}
