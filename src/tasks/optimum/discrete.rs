//! Real unknowns that equations confine to single values, as `y in {0.1, 1, 2}` does.

use super::program::Program;
use crate::interval::{Backend, Binary, Interval, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Relation};
use crate::order::Order;

/// The side of the real unknown and the constant, if the expression is zero just where those two are equal.
fn as_assignment<B: Backend>(graph: &Graph, program: &Program<B>, equation: NodeId) -> Option<(usize, Option<NodeId>)> {
    let (variable, constant) = match *graph.node(equation) {
        Node::Binary(Binary::Sub, a, b) if graph.enclosure(b).is_some() => (a, Some(b)),
        Node::Binary(Binary::Sub, a, b) if graph.enclosure(a).is_some() => (b, Some(a)),
        Node::Unary(Unary::Neg, x) => (x, None),
        _ => (equation, None),
    };
    let Node::Variable(variable) = graph.node(variable) else { return None };
    let side = *program.side_of.get(variable)?;
    (!program.domains.get(side)?.integer).then_some((side, constant))
}

/// For an equation that gives a real unknown a value which is proved to lie in its domain: the side, and an enclosure
/// of that value. No existence test could show that of a bound such as 0.1.
pub fn pinned<B: Backend>(graph: &Graph, program: &Program<B>, equation: NodeId) -> Option<(usize, Interval<B>)> {
    let (side, constant) = as_assignment(graph, program, equation)?;
    let value: Interval<B> = constant.map_or(Some(Interval::ZERO), |own| graph.enclosure(own))?.cast();
    let binding = program.bindings[side];
    let end = |bound| graph.enclosure(bound).unwrap_or(Interval::ENTIRE);
    let is_above = binding.lower.is_none_or(|lower| Some(lower) == constant || end(lower).hi() <= value.lo());
    let is_below = binding.upper.is_none_or(|upper| Some(upper) == constant || value.hi() <= end(upper).lo());
    (is_above && is_below).then_some((side, value))
}

/// For each unknown, roughly the values that a disjunction of equations allows, in increasing order; or none.
pub fn catalogues<B: Backend>(graph: &Graph, program: &Program<B>) -> Vec<Vec<f64>> {
    let mut catalogues = vec![Vec::new(); program.unknowns()];
    let assignment = |part: &Formula| match *part {
        Formula::Compare(node, Relation::Equal) => as_assignment(graph, program, node),
        _ => None,
    };
    for part in program.constraint.conjuncts() {
        let Formula::Or(options) = part else { continue };
        let options: Vec<_> = options.iter().map(assignment).collect::<Option<_>>().unwrap_or_default();
        if let Some(&(side, _)) = options.first().filter(|first| options.iter().all(|own| own.0 == first.0)) {
            let value =
                |constant: Option<NodeId>| constant.and_then(|own| graph.enclosure(own)).map_or(0.0, Interval::mid);
            catalogues[side] = options.iter().map(|own| value(own.1)).collect();
            catalogues[side].order_by(f64::total_cmp);
        }
    }
    catalogues
}
