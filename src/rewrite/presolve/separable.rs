//! Splits a minimisation into summands that share no unknown, so that their work adds up instead of multiplying.

use rustc_hash::FxHashMap;

use super::minimisation::{Minimisation, free_variables};
use crate::interval::{Binary, Unary};
use crate::model::{Formula, Graph, Node, NodeId, VariableId};
use crate::order::Order;
use crate::rewrite::components::components;

/// The most terms of a cost. Sums that share subexpressions could otherwise expand exponentially.
const MAX_TERMS: usize = 20_000;

/// One of the problems whose minima add up to the minimum of the whole.
pub struct Summand {
    pub problem: Minimisation,
    /// The index in the whole problem of each of its bindings.
    pub indices: Vec<usize>,
}

/// The summands in the order of their first unknowns; just one if the problem is not separable.
pub fn separate(graph: &mut Graph, whole: Minimisation) -> Vec<Summand> {
    let indices = (0..whole.bindings.len()).collect();
    let several = summands(graph, &whole).filter(|summands| summands.len() > 1);
    several.unwrap_or_else(|| vec![Summand { problem: whole, indices }])
}

/// `None` if there is no unknown, or if the problem reads another variable, such as the value of an inner optimum.
fn summands(graph: &mut Graph, whole: &Minimisation) -> Option<Vec<Summand>> {
    let first_unknown = whole.bindings.first()?.variable;
    let (terms, conjuncts) = (terms(graph, whole.cost), whole.constraint.conjuncts());

    // The items that tie unknowns together: the terms, then the conjuncts, then the ranges.
    let mut items: Vec<Vec<VariableId>> = terms.iter().map(|&term| graph.variables_of(&[term])).collect();
    items.extend(conjuncts.iter().map(|conjunct| free_variables(graph, conjunct)));
    for binding in &whole.bindings {
        let in_bounds = graph.variables_of(&Vec::from_iter(binding.bounds()));
        items.push([in_bounds, vec![binding.variable]].concat());
    }
    // A constant term or constraint goes with the first unknown.
    items.iter_mut().filter(|variables| variables.is_empty()).for_each(|variables| variables.push(first_unknown));
    let index_of: FxHashMap<VariableId, usize> = whole.bindings.iter().map(|own| own.variable).zip(0..).collect();
    let indices_of = |variables: &Vec<VariableId>| variables.iter().map(|own| index_of.get(own).copied()).collect();
    let items: Vec<Vec<usize>> = items.iter().map(indices_of).collect::<Option<_>>()?;

    let mut components = components(whole.bindings.len(), &items);
    components.order_by_key(|component| component.variables[0]);
    let mut summands = Vec::new();
    for component in components {
        let own_terms = component.items.iter().filter_map(|&item| terms.get(item));
        let own_conjuncts = component.items.iter().filter_map(|&item| conjuncts.get(item.checked_sub(terms.len())?));
        let problem = Minimisation {
            bindings: component.variables.iter().map(|&index| whole.bindings[index]).collect(),
            constraint: Formula::all(own_conjuncts.cloned()),
            cost: own_terms.fold(graph.number(0.0), |sum, &term| graph.add(sum, term)),
            parts: Vec::new(),
        };
        summands.push(Summand { problem, indices: component.variables });
    }
    Some(summands)
}

/// Expressions that add up to `sum`, and are all defined exactly where it is.
fn terms(graph: &mut Graph, sum: NodeId) -> Vec<NodeId> {
    let (mut pending, mut terms) = (vec![(sum, graph.number(1.0))], Vec::new());
    while let Some((node, factor)) = pending.pop() {
        let is_nonzero_constant = |node| graph.enclosure(node).is_some_and(|value| !value.contains(0.0));
        match *graph.node(node) {
            _ if terms.len() + pending.len() >= MAX_TERMS => terms.push(graph.mul(factor, node)),
            Node::Unary(Unary::Neg, x) => pending.push((x, graph.neg(factor))),
            Node::Binary(Binary::Add, a, b) => pending.extend([(b, factor), (a, factor)]),
            Node::Binary(Binary::Sub, a, b) => pending.extend([(b, graph.neg(factor)), (a, factor)]),
            Node::Binary(Binary::Mul, a, b) if is_nonzero_constant(a) => pending.push((b, graph.mul(factor, a))),
            Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) if is_nonzero_constant(b) => {
                pending.push((a, graph.binary(operator, factor, b)));
            }
            _ => terms.push(graph.mul(factor, node)),
        }
    }
    terms
}
