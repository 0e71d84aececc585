//! Bounds `x·log(x)` below near zero, where its natural enclosure is `0·(-inf)` and has no lower bound.

use rustc_hash::FxHashMap;

use crate::eval::Context;
use crate::interval::{Backend, Binary, Interval, Tight, Unary};
use crate::model::{Graph, Node, NodeId};
use crate::rewrite::hull::hull_in;

/// How deep a factor is sought in a product. Products may share operands, so the search must be cut off.
const MAX_FACTOR_DEPTH: usize = 4;

/// The product `x·log(x)`, or `x·log(x/y)`, in any base.
#[derive(Clone, Copy)]
pub struct Entropy {
    pub product: NodeId,
    pub logarithm: Unary,
    pub x: NodeId,
    pub y: Option<NodeId>,
}

impl Entropy {
    /// Recognises the product, also under the floor that [`bound_entropies`] gives it.
    pub fn of(graph: &mut Graph, id: NodeId) -> Option<Self> {
        let Node::Binary(operator @ (Binary::Mul | Binary::Max), a, b) = *graph.node(id) else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(a, b)| match (operator, graph.node(a)) {
            (Binary::Mul, _) => Self::readings(graph, b).into_iter().flatten().find(|own| own.product == id),
            (_, Node::Binary(Binary::Mul, ..)) => Self::of(graph, a).filter(|own| own.floor(graph) == b),
            _ => None,
        })
    }

    /// The entropies that this logarithm may be part of.
    fn readings(graph: &mut Graph, id: NodeId) -> [Option<Self>; 2] {
        let Node::Unary(logarithm @ (Unary::Log | Unary::Log2 | Unary::Log10), argument) = *graph.node(id) else {
            return [None; 2];
        };
        let relative = match *graph.node(argument) {
            Node::Binary(Binary::Div, x, y) if graph.enclosure(x).is_none() => Some((x, Some(y))),
            _ => None,
        };
        [Some((argument, None)), relative]
            .map(|own| own.map(|(x, y)| Self { product: graph.mul(x, id), logarithm, x, y }))
    }

    /// Whether `x`, and so `y`, is positive wherever the product is defined, given the range of an expression.
    pub fn is_convex(&self, range_of: impl FnOnce(NodeId) -> Interval<Tight>) -> bool {
        self.y.is_none() || range_of(self.x).lo() >= 0.0
    }

    /// In each base, `t·log(t)` is at least `-1.07·sqrt(t)`. So for a positive `x` the product is at least this.
    fn floor(&self, graph: &mut Graph) -> NodeId {
        let square = self.y.map_or(self.x, |y| graph.mul(self.x, y));
        let root = graph.unary(Unary::Sqrt, square);
        graph.scaled(-2.0, root)
    }
}

/// The same function, with `max(x·log(x), -2·sqrt(x))` for each `x·log(x)` whose `x` may reach zero.
pub fn bound_entropies<B: Backend>(context: &mut Context<B>, root: NodeId) -> NodeId {
    let mut replacements = FxHashMap::default();
    for id in context.model.graph.reachable(&[root]) {
        let Node::Binary(Binary::Mul, a, b) = *context.model.graph.node(id) else { continue };
        let bounded = [(a, b), (b, a)].into_iter().find_map(|factors| bound_entropy(context, factors));
        replacements.extend(bounded.map(|bounded| (Node::Binary(Binary::Mul, a, b), bounded)));
    }
    context.model.graph.rewrite(&[root], |_, node| replacements.get(node).copied())[0]
}

/// The replacement for a product, if the product is an entropy times some expression.
fn bound_entropy<B: Backend>(context: &mut Context<B>, (multiple, logarithm): (NodeId, NodeId)) -> Option<NodeId> {
    let graph = &mut context.model.graph;
    let mut readings = Entropy::readings(graph, logarithm).into_iter().flatten();
    let (entropy, factor) =
        readings.find_map(|own| Some((own, cofactor(graph, multiple, own.x, MAX_FACTOR_DEPTH)?)))?;
    let range = hull_in(context, entropy.x).0;
    if range.lo() > 0.0 || !entropy.is_convex(|_| range) {
        return None;
    }
    let graph = &mut context.model.graph;
    let floor = entropy.floor(graph);
    let bounded = graph.binary(Binary::Max, entropy.product, floor);
    Some(graph.mul(factor, bounded))
}

/// The product with one factor `x` removed, if that factor lies within this depth.
fn cofactor(graph: &mut Graph, product: NodeId, x: NodeId, depth: usize) -> Option<NodeId> {
    if product == x {
        return Some(graph.number(1.0));
    }
    let depth = depth.checked_sub(1)?;
    match *graph.node(product) {
        Node::Unary(Unary::Neg, a) => cofactor(graph, a, x, depth).map(|rest| graph.neg(rest)),
        Node::Binary(Binary::Div, a, b) => cofactor(graph, a, x, depth).map(|rest| graph.div(rest, b)),
        Node::Binary(Binary::Mul, a, b) => {
            [(a, b), (b, a)].into_iter().find_map(|(a, b)| cofactor(graph, a, x, depth).map(|rest| graph.mul(rest, b)))
        }
        _ => None,
    }
}
