//! Splits a minimisation into summands that share no unknown, so that their work adds up instead of multiplying.

use rustc_hash::FxHashMap;

use super::minimisation::{Minimisation, free_variables};
use super::structure::scaled_terms;
use crate::model::{Formula, Graph, NodeId, VariableId};
use crate::order::Order;
use crate::rewrite::components::components;

/// Problems whose minima add up to that of the whole, in the order of their first unknowns; just one if it is not
/// separable.
pub fn separate(graph: &mut Graph, whole: Minimisation) -> Vec<Minimisation> {
    let several = summands(graph, &whole).filter(|summands| summands.len() > 1);
    several.unwrap_or_else(|| vec![whole])
}

/// `None` if there is no unknown, or if the problem reads another variable, such as the value of an inner optimum.
fn summands(graph: &mut Graph, whole: &Minimisation) -> Option<Vec<Minimisation>> {
    let first_unknown = whole.bindings.first()?.variable;
    let terms: Vec<NodeId> =
        scaled_terms(graph, whole.cost).into_iter().map(|(term, factor)| graph.mul(factor, term)).collect();
    let conjuncts = whole.constraint.conjuncts();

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
        summands.push(Minimisation {
            bindings: component.variables.iter().map(|&index| whole.bindings[index]).collect(),
            constraint: Formula::all(own_conjuncts.cloned()),
            cost: own_terms.fold(graph.number(0.0), |sum, &term| graph.add(sum, term)),
            parts: Vec::new(),
        });
    }
    Some(summands)
}
