//! The structure that was found, and what each of its finders needs.

use rustc_hash::FxHashMap;

use crate::interval::{Binary, Interval, Tight, Unary};
use crate::model::{Graph, Node, NodeId, VariableId};

/// Encloses each expression on the domain.
pub type Ranges = FxHashMap<NodeId, Interval<Tight>>;

/// A rounded constant in `restated` or `identities` stands for some number of its enclosure that may differ from point
/// to point. So only a propagator may read them.
#[derive(Clone, Default)]
pub struct Structure {
    /// Expressions to take the place of the cost or of a compared one, with the same values where that is defined.
    pub(super) restated: FxHashMap<NodeId, NodeId>,
    /// Each is zero at every feasible point.
    pub identities: Vec<NodeId>,
    pub convex_parts: Vec<ConvexPart>,
    /// Sums of many unknowns under a nonlinear operator. A split of such a value does the work of many splits of sides.
    pub factors: Vec<NodeId>,
}

impl Structure {
    pub fn restate(&self, node: NodeId) -> NodeId {
        self.restated.get(&node).copied().unwrap_or(node)
    }
}

/// Wherever `value` is defined on the domain, it is `function` with each of the `arguments` for one of the `variables`.
#[derive(Clone)]
pub struct ConvexPart {
    pub value: NodeId,
    pub arguments: Vec<NodeId>,
    pub function: NodeId,
    pub variables: Vec<VariableId>,
    /// As for a [`ConvexFunction`](crate::contract::ConvexFunction).
    pub sign: f64,
    pub is_on_orthant: bool,
}

/// Whether the node is linear in its operands.
pub fn is_sum(graph: &Graph, id: NodeId) -> bool {
    let is_constant = |node| graph.enclosure(node).is_some();
    match *graph.node(id) {
        Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => true,
        Node::Binary(Binary::Mul, a, b) => is_constant(a) || is_constant(b),
        Node::Binary(Binary::Div, _, b) => is_constant(b),
        _ => false,
    }
}
