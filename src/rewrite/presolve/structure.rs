//! Recognises structure in a cost or in constraints from their syntax alone.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::interval::{Binary, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Relation, VariableId};

/// The most pieces of one cost. Each piece adds a cut to every sample and a gradient to the Taylor form.
const MAX_PIECES: usize = 8;
/// The most terms of a sum that is matched against a pattern. Shared parts could otherwise expand exponentially.
const MAX_SIGNED_TERMS: usize = 1000;
/// The most terms that a sum is taken apart into, for the same reason.
const MAX_SCALED_TERMS: usize = 20_000;

/// Expressions with constant factors whose multiples add up to `sum`. They are all defined exactly where it is.
pub fn scaled_terms(graph: &mut Graph, sum: NodeId) -> Vec<(NodeId, NodeId)> {
    let (mut pending, mut terms) = (vec![(sum, graph.integer(1))], Vec::new());
    while let Some((node, factor)) = pending.pop() {
        let is_nonzero_constant = |node| graph.enclosure(node).is_some_and(|value| !value.contains(0.0));
        match *graph.node(node) {
            _ if terms.len() + pending.len() >= MAX_SCALED_TERMS => terms.push((node, factor)),
            Node::Unary(Unary::Neg, x) => pending.push((x, graph.neg(factor))),
            Node::Binary(Binary::Add, a, b) => pending.extend([(b, factor), (a, factor)]),
            Node::Binary(Binary::Sub, a, b) => pending.extend([(b, graph.neg(factor)), (a, factor)]),
            Node::Binary(Binary::Mul, a, b) if is_nonzero_constant(a) => pending.push((b, graph.mul(factor, a))),
            Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) if is_nonzero_constant(b) => {
                pending.push((a, graph.binary(operator, factor, b)));
            }
            _ => terms.push((node, factor)),
        }
    }
    terms
}

/// The terms of a sum, each with 1 or -1; `None` if there are too many.
pub(super) fn signed_terms(graph: &Graph, sum: NodeId) -> Option<Vec<(f64, NodeId)>> {
    let (mut pending, mut terms) = (vec![(1.0, sum)], Vec::new());
    while let Some((sign, node)) = pending.pop() {
        match *graph.node(node) {
            _ if terms.len() > MAX_SIGNED_TERMS => return None,
            Node::Unary(Unary::Neg, x) => pending.push((-sign, x)),
            Node::Binary(Binary::Add, a, b) => pending.extend([(sign, b), (sign, a)]),
            Node::Binary(Binary::Sub, a, b) => pending.extend([(-sign, b), (sign, a)]),
            _ => terms.push((sign, node)),
        }
    }
    Some(terms)
}

/// Removes each pair of `e <= 0` and `e >= 0` and returns its `e`, to be treated as an equation: no evaluation proves
/// both inequalities, but an existence test can.
pub fn extract_paired_inequalities(conjuncts: &mut Vec<Formula>) -> Vec<NodeId> {
    let compared_by = |part: &Formula, wanted: Relation| match *part {
        Formula::Compare(node, relation) if relation == wanted => Some(node),
        _ => None,
    };
    let weak = [Relation::LessEqual, Relation::GreaterEqual];
    let [at_most_zero, at_least_zero] =
        weak.map(|relation| conjuncts.iter().filter_map(|part| compared_by(part, relation)).collect::<BTreeSet<_>>());
    let paired = &at_most_zero & &at_least_zero;
    let is_paired =
        |part: &Formula| weak.iter().filter_map(|&relation| compared_by(part, relation)).any(|e| paired.contains(&e));
    conjuncts.retain(|part| !is_paired(part));
    paired.into_iter().collect()
}

/// 1 if the expression is nondecreasing in the variable by the rules of composition, -1 if nonincreasing. In both cases
/// the expression is continuous in the variable, and its domain does not depend on the variable.
pub fn monotone_direction(graph: &Graph, root: NodeId, variable: VariableId) -> Option<f64> {
    // Nodes without the variable have no entry, and those of unknown direction have NaN.
    let mut directions: FxHashMap<NodeId, f64> = FxHashMap::default();
    for id in graph.reachable(&[root]) {
        let of = |operand: &NodeId| directions.get(operand).copied();
        let sign = |operand: &NodeId| {
            graph.enclosure(*operand).filter(|value| !value.contains(0.0)).map_or(f64::NAN, |value| value.hi().signum())
        };
        let agreed = |a: Option<f64>, b: Option<f64>| if a.is_some() && b.is_some() && a != b { None } else { a.or(b) };
        let direction = match graph.node(id) {
            Node::Variable(own) if *own == variable => Some(1.0),
            node if node.operands().iter().all(|operand| of(operand).is_none()) => continue,
            Node::Unary(Unary::Neg, x) => of(x).map(|direction| -direction),
            Node::Unary(Unary::Exp | Unary::Sinh | Unary::Asinh, x) => of(x),
            Node::Binary(Binary::Add | Binary::Min | Binary::Max, a, b) => agreed(of(a), of(b)),
            Node::Select([condition, a, b]) if of(condition).is_none() => agreed(of(a), of(b)),
            Node::Binary(Binary::Sub, a, b) => agreed(of(a), of(b).map(|direction| -direction)),
            Node::Binary(Binary::Mul, a, b) if of(a).is_none() => of(b).map(|direction| direction * sign(a)),
            Node::Binary(Binary::Mul | Binary::Div, a, b) => of(a).map(|direction| direction * sign(b)),
            _ => None,
        };
        directions.insert(id, direction.unwrap_or(f64::NAN));
    }
    directions.get(&root).copied().filter(|direction| !direction.is_nan())
}

/// Expressions whose pointwise minimum is `cost`. The pieces lack the kinks of its outermost `min`, `max` and `abs`.
pub fn pieces_of_minimum(graph: &mut Graph, cost: NodeId) -> Vec<NodeId> {
    let (mut pending, mut pieces) = (vec![(cost, false)], Vec::new());
    while let Some((node, negated)) = pending.pop() {
        let has_room = pieces.len() + pending.len() + 2 <= MAX_PIECES;
        match (graph.node(node), negated) {
            (&Node::Unary(Unary::Neg, x), _) => pending.push((x, !negated)),
            (&Node::Unary(Unary::Abs, x), true) if has_room => pending.extend([(x, true), (x, false)]),
            (&Node::Binary(Binary::Min, a, b), false) | (&Node::Binary(Binary::Max, a, b), true) if has_room => {
                pending.extend([(a, negated), (b, negated)]);
            }
            _ => pieces.push(if negated { graph.neg(node) } else { node }),
        }
    }
    pieces
}
