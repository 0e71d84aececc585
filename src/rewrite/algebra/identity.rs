//! Rewrites by polynomial identities: expressions that are constant, equations that follow from others, and squares.

use rustc_hash::FxHashMap;

use super::expansion::{Algebra, has_angles};
use super::tuning::{IDENTITY_TOLERANCE, MAX_IDENTITY_NODES, PRESOLVE_FUEL, SEARCH_FUEL};
use crate::eval::Work;
use crate::eval::exact::Exact;
use crate::eval::fraction::simple_fraction;
use crate::interval::{Binary, Unary};
use crate::model::{Formula, Graph, Model, Node, NodeId, Relation, Task};
use crate::rewrite::hull;

/// Replaces each compared expression, cost or range that is a constant fraction wherever it is defined, and each
/// quotient whose divisor may vanish and divides the dividend. Values and domains stay.
pub fn settle_identities(model: &mut Model, work: &Work) {
    if model.graph.node_count() > MAX_IDENTITY_NODES {
        return;
    }
    let mut roots = model.constraint.expressions();
    roots.extend(&*objectives(&mut model.task));
    let nodes = model.graph.reachable(&roots);
    let samples = [0.3719, 0.8273].map(|share| sample(model, &nodes, share));
    let mut algebra = Algebra::new(model, SEARCH_FUEL / 10, work);
    let quotients = exact_quotients(model, &nodes, work);
    let Model { graph, constraint, task, .. } = model;
    let mut settled = |root: NodeId| {
        let divided =
            if quotients.is_empty() { root } else { graph.rewrite(&[root], |_, node| quotients.get(node).copied())[0] };
        let [(first, size), (second, _)] = samples.each_ref().map(|values| values[&root]);
        let slack = IDENTITY_TOLERANCE * size;
        if graph.enclosure(root).is_some() || !((first - second).abs()).le(&slack) {
            return divided;
        }
        let guess =
            simple_fraction([first - slack, first + slack]).unwrap_or([0.0, 1.0]).map(|part| graph.number(part));
        let guess = graph.div(guess[0], guess[1]);
        match constant_value(&mut algebra, graph, root, guess) {
            Some(value) => graph.where_defined(value, root),
            None => divided,
        }
    };
    *constraint = constraint.map_expressions(&mut settled);
    for objective in objectives(task) {
        *objective = settled(*objective);
    }
}

/// For each quotient of a sum by a polynomial that may vanish and leaves no remainder: the result, on the same domain.
fn exact_quotients(model: &mut Model, nodes: &[NodeId], work: &Work) -> FxHashMap<Node, NodeId> {
    let mut algebra = Algebra::new(model, PRESOLVE_FUEL, work);
    let mut divide = |&id: &NodeId| {
        let node @ Node::Binary(Binary::Div, dividend, divisor) = model.graph.node(id).clone() else { return None };
        let is_sum = matches!(model.graph.node(dividend), Node::Binary(Binary::Add | Binary::Sub, ..));
        let by = (is_sum && !model.graph.is_total(id)).then(|| algebra.expand(&model.graph, divisor))??;
        let whole = hull(model, divisor).0.contains(0.0).then(|| algebra.expand(&model.graph, dividend))??;
        let quotient = algebra.paying(|symbols| symbols.quotient(&whole, &by))?;
        let quotient = algebra.symbols.node(&mut model.graph, &quotient);
        Some((node, model.graph.where_defined(quotient, id)))
    };
    nodes.iter().filter_map(&mut divide).collect()
}

fn objectives(task: &mut Task) -> &mut [NodeId] {
    match task {
        Task::Range(range) => std::slice::from_mut(&mut range.expression),
        _ => task.costs_mut(),
    }
}

/// Each node's value in floating point at a point of no special kind, with the size of the largest value beneath it.
fn sample(model: &Model, nodes: &[NodeId], share: f64) -> FxHashMap<NodeId, (f64, f64)> {
    let mut values: FxHashMap<NodeId, (f64, f64)> = FxHashMap::default();
    for &id in nodes {
        let node = model.graph.node(id);
        let value = match *node {
            Node::Constant(_) => model.graph.enclosure(id).map_or(f64::NAN, |value| value.mid()),
            Node::Variable(variable) => {
                // Most functions are defined between 0 and 1, so a range that allows it is sampled there.
                let share = (share * (1.0 + 0.618 * variable.index() as f64)).fract();
                let [lo, hi] = model.variable(variable).hull.bounds();
                let start = 0f64.min(hi - 1.0).max(lo);
                start + share * (hi - start).min(1.0)
            }
            Node::Unary(operator, x) => operator.approximate(values[&x].0),
            Node::Binary(operator, a, b) => operator.approximate(values[&a].0, values[&b].0),
            Node::Test(..) | Node::Select(_) | Node::State(..) => f64::NAN,
        };
        let size = node.operands().iter().map(|operand| values[operand].1).fold(value.abs(), f64::max);
        values.insert(id, (value, size));
    }
    values
}

/// The fraction that an expression equals: the one that its expansion shows, or else `guess` if their difference has a
/// numerator of zero.
fn constant_value(algebra: &mut Algebra, graph: &mut Graph, root: NodeId, guess: NodeId) -> Option<NodeId> {
    let ways = if has_angles(graph, root) { &[None, Some(1), Some(2), Some(3)][..] } else { &[None] };
    ways.iter().find_map(|&parts| {
        let value = algebra.expand_in(graph, root, parts)?;
        if let Some(constant) = value.rational() {
            return Some(graph.rational(constant));
        }
        let difference = value.minus(&graph.exact(guess)?.clone().into());
        algebra.paying(|symbols| symbols.factors(&difference))?.last()?.0.is_zero().then_some(guess)
    })
}

/// Drops each equation that is defined everywhere and is a linear combination of earlier ones, by Gaussian elimination
/// with a column for each product of symbols. Relaxed equations do not follow from one another, and must not be given.
pub fn drop_redundant_equations(model: &Model, conjuncts: &mut Vec<Formula>, work: &Work) {
    let mut algebra = Algebra::new(model, PRESOLVE_FUEL, work);
    // Each is zero at every solution, and has coefficient 1 at a product that the later ones lack.
    let mut basis: Vec<(Exact, Exact)> = Vec::new();
    let mut is_implied = |node: NodeId| {
        let mut rest = algebra.expand(&model.graph, node)?;
        for (pivot, row) in &basis {
            if let Some(factor) = rest.coefficient(pivot).cloned() {
                (0..row.term_count()).try_for_each(|_| algebra.fuel.spend_on(&factor))?;
                rest = rest.minus(&row.clone().times(&factor));
            }
        }
        let Some((_, row)) = rest.monic() else { return Some(model.graph.is_total(node)) };
        let pivot = row.split().next_back()?.0;
        basis.push((pivot, row));
        Some(false)
    };
    conjuncts
        .retain(|part| !matches!(*part, Formula::Compare(node, Relation::Equal) if is_implied(node) == Some(true)));
}

/// The expression with its squares completed, if it has any. That has its value wherever it is defined, and a natural
/// enclosure that is bounded below if it is a convex quadratic with a minimum.
pub fn as_squares(model: &mut Model, root: NodeId, work: &Work) -> Option<NodeId> {
    if model.graph.node_count() > MAX_IDENTITY_NODES {
        return None;
    }
    let mut algebra = Algebra::new(model, PRESOLVE_FUEL, work);
    let graph = &mut model.graph;
    let value = algebra.expand(graph, root)?;
    let (squares, rest) = algebra.paying(|symbols| symbols.squares(&value)).filter(|found| !found.0.is_empty())?;
    let mut sum = algebra.symbols.node(graph, &rest);
    for (weight, base) in squares {
        let (weight, base) = (graph.rational(weight), algebra.symbols.node(graph, &base));
        let square = graph.unary(Unary::Sqr, base);
        let term = graph.mul(weight, square);
        sum = graph.add(sum, term);
    }
    Some(sum)
}
