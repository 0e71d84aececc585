//! Linear equations multiplied by an unknown (Sherali and Adams). McCormick's planes take each product alone, and miss
//! that `x·z + y·z = z` where `x + y = 1`.

use std::collections::{BTreeMap, BTreeSet};

use crate::interval::{Binary, Interval, Unary};
use crate::model::{Graph, Node, NodeId};
use crate::rewrite::presolve::scaled_terms;
use crate::tasks::optimum::exact::decimal;
use crate::tasks::optimum::tuning::MAX_MULTIPLIED_EQUATIONS;

/// Expressions that are zero wherever the `equations` hold to within their slacks. They have no product that is not
/// among the `nodes`.
pub fn multiplied_equations(graph: &mut Graph, nodes: &[NodeId], equations: &[(NodeId, Option<f64>)]) -> Vec<NodeId> {
    let is_variable = |graph: &Graph, id| matches!(graph.node(id), Node::Variable(_));
    let mut partners: BTreeMap<NodeId, BTreeSet<NodeId>> = BTreeMap::new();
    for &id in nodes {
        let [a, b] = match *graph.node(id) {
            Node::Binary(Binary::Mul, a, b) => [a, b],
            Node::Unary(Unary::Sqr, x) => [x, x],
            _ => continue,
        };
        if is_variable(graph, a) && is_variable(graph, b) {
            partners.entry(a).or_default().insert(b);
            partners.entry(b).or_default().insert(a);
        }
    }
    let mut identities = Vec::new();
    for &(equation, slack) in equations.iter().filter(|_| !partners.is_empty()) {
        let terms = scaled_terms(graph, equation);
        let unknowns: Vec<_> = terms.iter().map(|term| term.0).filter(|&id| graph.enclosure(id).is_none()).collect();
        if !unknowns.iter().all(|&id| is_variable(graph, id)) {
            continue;
        }
        let mut counts = BTreeMap::new();
        unknowns.iter().filter_map(|id| partners.get(id)).flatten().for_each(|&by| *counts.entry(by).or_insert(0) += 1);
        counts.retain(|_, &mut count| count >= 2 && count == unknowns.len());
        for by in counts.into_keys().take(MAX_MULTIPLIED_EQUATIONS - identities.len()) {
            // Less its own value, which lies within the slack, the equation's expression is zero.
            let most = slack.map_or(0.0, |slack| decimal(slack).hi());
            let residual = graph.enclosed(Interval::new(-most, most));
            let first = graph.mul(residual, by);
            identities.push(terms.iter().fold(first, |sum, &(term, factor)| {
                let product = graph.mul(term, by);
                let multiple = graph.mul(factor, product);
                graph.add(sum, multiple)
            }));
        }
    }
    identities
}
