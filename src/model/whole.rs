//! Which expressions take only whole values.

use rustc_hash::FxHashMap;

use super::{Formula, Graph, Model, Node, NodeId, Relation};
use crate::interval::{Binary, Unary};

/// What an expression's form shows of its values. Each kind includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Values {
    Whole,
    /// A function of whole numbers, such as `n/2`: written out, it would be a constant.
    Discrete,
    Real,
}

impl Graph {
    /// Holds where `x` is whole. It is an inequality, so that it does not count among the equations of a system.
    pub fn wholeness(&mut self, x: NodeId) -> Formula {
        let floor = self.unary(Unary::Floor, x);
        Formula::Compare(self.sub(x, floor), Relation::LessEqual)
    }
}

impl Model {
    /// Whether the expression plainly takes only whole values.
    pub fn is_whole(&self, root: NodeId) -> bool {
        self.values(root) == Values::Whole
    }

    pub fn values(&self, root: NodeId) -> Values {
        let graph = &self.graph;
        let mut known: FxHashMap<NodeId, Values> = FxHashMap::default();
        for id in graph.reachable(&[root]) {
            let values = match graph.node(id) {
                Node::Constant(_) if graph.exact(id).is_some_and(|value| value.is_integer()) => Values::Whole,
                Node::Constant(_) => Values::Discrete,
                Node::Variable(variable) if self.variable(*variable).integer => Values::Whole,
                Node::Variable(_) | Node::State(..) => Values::Real,
                Node::Test(..) | Node::Unary(Unary::Floor | Unary::Ceil | Unary::Sign | Unary::Powi(0), _) => {
                    Values::Whole
                }
                Node::Unary(Unary::Neg | Unary::Abs | Unary::Sqr | Unary::Powi(1..), x) => known[x],
                Node::Unary(_, x) => known[x].max(Values::Discrete),
                Node::Binary(Binary::Mul, a, b) if graph.is(*a, 0.0) || graph.is(*b, 0.0) => Values::Whole,
                Node::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Min | Binary::Max, a, b)
                | Node::Select([_, a, b]) => known[a].max(known[b]),
                Node::Binary(_, a, b) => known[a].max(known[b]).max(Values::Discrete),
            };
            known.insert(id, values);
        }
        known[&root]
    }
}
