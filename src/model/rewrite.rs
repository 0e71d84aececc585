//! Copies of expressions with parts replaced.

use rustc_hash::FxHashMap;

use super::{Graph, Node, NodeId, VariableId};

impl Graph {
    /// Rebuilds the roots from the leaves up. `replace` sees each node with its operands already rebuilt, and may give
    /// another in its place.
    pub fn rewrite(
        &mut self,
        roots: &[NodeId],
        mut replace: impl FnMut(&mut Graph, &Node) -> Option<NodeId>,
    ) -> Vec<NodeId> {
        let mut rebuilt: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        for id in self.reachable(roots) {
            let new = |operand: &NodeId| rebuilt[operand];
            let node = match self.node(id) {
                Node::Unary(operator, operand) => Node::Unary(*operator, new(operand)),
                Node::Binary(operator, left, right) => Node::Binary(*operator, new(left), new(right)),
                Node::Test(relation, operand) => Node::Test(*relation, new(operand)),
                Node::Select(operands) => Node::Select(operands.each_ref().map(new)),
                Node::State(state, arguments) => Node::State(*state, arguments.iter().map(new).collect()),
                leaf => leaf.clone(),
            };
            let result = replace(self, &node).unwrap_or_else(|| match node {
                Node::Constant(_) | Node::Variable(_) => id,
                Node::Unary(operator, operand) => self.unary(operator, operand),
                Node::Binary(operator, left, right) => self.binary(operator, left, right),
                Node::Test(relation, operand) => self.test(relation, operand),
                // A copy speaks of another point, where the unknown value may be another.
                Node::Select([condition, then, unknown])
                    if self.unknowns.contains(&unknown) && node != *self.node(id) =>
                {
                    self.known_where(condition, then)
                }
                Node::Select([condition, then, otherwise]) => self.select(condition, then, otherwise),
                Node::State(state, arguments) => self.state(state as usize, &arguments),
            });
            rebuilt.insert(id, result);
        }
        roots.iter().map(|root| rebuilt[root]).collect()
    }

    /// The expression with some variables replaced. It may simplify, so an undefined value may drop out with its variable.
    pub fn substitute(&mut self, root: NodeId, value_of: impl Fn(VariableId) -> Option<NodeId>) -> NodeId {
        self.rewrite(&[root], |_, node| if let Node::Variable(variable) = node { value_of(*variable) } else { None })[0]
    }
}
