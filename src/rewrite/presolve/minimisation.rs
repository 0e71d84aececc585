//! What presolve works on.

use crate::model::{Binding, Formula, Graph, NodeId, Sense, VariableId};
use crate::order::Order;

/// Minimise `cost` over the points of `bindings` at which it is defined and `constraint` holds.
pub struct Minimisation {
    pub bindings: Vec<Binding>,
    pub constraint: Formula,
    pub cost: NodeId,
    /// The costs of a front, with each of which `cost` rises. They are rewritten along with it.
    pub parts: Vec<NodeId>,
}

impl Minimisation {
    pub fn new(bindings: Vec<Binding>, constraint: Formula, cost: NodeId) -> Self {
        Self { bindings, constraint, cost, parts: Vec::new() }
    }

    pub(super) fn rewrite_costs(&mut self, mut rewrite: impl FnMut(NodeId) -> NodeId) {
        self.parts.iter_mut().chain([&mut self.cost]).for_each(|cost| *cost = rewrite(*cost));
    }
}

/// The expression, negated if it is to be maximised.
pub fn to_minimise(graph: &mut Graph, sense: Sense, node: NodeId) -> NodeId {
    if sense == Sense::Minimize { node } else { graph.neg(node) }
}

/// The variables that a formula reads and does not bind, in increasing order.
pub fn free_variables(graph: &Graph, formula: &Formula) -> Vec<VariableId> {
    if let Formula::Compare(node, _) = formula {
        return graph.variables_of(&[*node]);
    }
    let mut free: Vec<VariableId> = formula.parts().iter().flat_map(|part| free_variables(graph, part)).collect();
    if let Formula::Quantified(_, bindings, _) = formula {
        for binding in bindings.iter().rev() {
            free.retain(|&variable| variable != binding.variable);
            free.extend(binding.bounds().flat_map(|bound| graph.variables_of(&[bound])));
        }
    }
    free.order();
    free.dedup();
    free
}
