//! Eliminates slacks, and unknowns that only name a part of the cost: if `y` is in one constraint, the equation
//! `y = f`, then the other unknowns are feasible just where `f` is defined and lies within the bounds of `y`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::minimisation::{Minimisation, free_variables};
use super::structure::scaled_terms;
use crate::model::{Binding, Formula, Graph, Model, Node, NodeId, Relation, VariableId};
use crate::rewrite::hull;
use crate::rewrite::normal::isolate;

/// Each elimination is a pass over the cost.
const MAX_ELIMINATED: usize = 200;

/// Removes such unknowns from a problem, and gives each with its value in terms of those that remain.
///
/// A relaxed equation gives no value. An unknown under a nonlinear operator of the cost stays, as a side to split.
pub fn eliminate_defined(model: &mut Model, problem: &mut Minimisation) -> Vec<(Binding, NodeId)> {
    let has_constant_ranges =
        problem.bindings.iter().flat_map(Binding::bounds).all(|end| model.graph.enclosure(end).is_some());
    let is_plain = model.relaxation.is_none() && model.extrema.is_empty() && model.dynamics.is_none();
    let is_equation = |part: &Formula| matches!(part, Formula::Compare(_, Relation::Equal));
    if !is_plain || !has_constant_ranges || !problem.constraint.conjuncts().iter().any(is_equation) {
        return Vec::new();
    }
    let mut conjuncts = problem.constraint.conjuncts().to_vec();
    let mut uses: FxHashMap<VariableId, isize> = FxHashMap::default();
    conjuncts.iter().for_each(|part| count_uses(model, &mut uses, part, 1));
    let mut eliminated: Vec<(Binding, NodeId)> = Vec::new();
    let mut in_cost = nonlinear_in(&mut model.graph, problem.cost);
    for conjunct in conjuncts.iter_mut() {
        let Formula::Compare(equation, Relation::Equal) = *conjunct else { continue };
        let variables = model.graph.variables_of(&[equation]);
        if variables.len() < 2 || eliminated.len() == MAX_ELIMINATED {
            continue;
        }
        // Trying a candidate takes passes over the equation and the cost, so the hopeless ones are left out first.
        let in_equation = nonlinear_in(&mut model.graph, equation);
        let is_free = |own: &VariableId| uses[own] == 1 && !in_cost.contains(own) && !in_equation.contains(own);
        let mut candidates = variables.into_iter().rev().filter(is_free);
        let Some((place, value)) = candidates.find_map(|own| definition(model, problem, equation, own)) else {
            continue;
        };
        let binding = problem.bindings.remove(place);
        count_uses(model, &mut uses, conjunct, -1);
        *conjunct = within(model, binding, value);
        count_uses(model, &mut uses, conjunct, 1);
        for node in eliminated.iter_mut().map(|own| &mut own.1).chain([&mut problem.cost]) {
            *node = model.graph.substitute(*node, |variable| (variable == binding.variable).then_some(value));
        }
        eliminated.push((binding, value));
        in_cost = nonlinear_in(&mut model.graph, problem.cost);
    }
    problem.constraint = Formula::all(conjuncts);
    eliminated
}

/// The variables beneath those terms of a sum that are not variables themselves.
fn nonlinear_in(graph: &mut Graph, sum: NodeId) -> FxHashSet<VariableId> {
    let mut terms: Vec<_> = scaled_terms(graph, sum).into_iter().map(|term| term.0).collect();
    terms.retain(|&term| !matches!(graph.node(term), Node::Variable(_)));
    graph.variables_of(&terms).into_iter().collect()
}

/// Adds to the count of each variable that a constraint reads.
fn count_uses(model: &Model, uses: &mut FxHashMap<VariableId, isize>, constraint: &Formula, change: isize) {
    free_variables(&model.graph, constraint).into_iter().for_each(|own| *uses.entry(own).or_default() += change);
}

/// The place of a real unknown among the bindings, and the value that the equation gives it.
fn definition(
    model: &mut Model,
    problem: &Minimisation,
    equation: NodeId,
    variable: VariableId,
) -> Option<(usize, NodeId)> {
    let place = problem.bindings.iter().position(|binding| binding.variable == variable)?;
    let Binding { lower, upper, .. } = problem.bindings[place];
    (!model.variable(variable).integer && (lower.is_none() || lower != upper)).then_some(())?;
    let graph = &mut model.graph;
    let value = isolate(graph, equation, variable)?;
    let is_linear =
        !graph.variables_of(&[problem.cost]).contains(&variable) || isolate(graph, problem.cost, variable).is_some();
    is_linear.then_some((place, value))
}

/// That a value is defined and lies in a range, less what the domain shows anyway.
fn within(model: &mut Model, binding: Binding, value: NodeId) -> Formula {
    let ((range, is_defined), graph) = (hull(model, value), &mut model.graph);
    let mut parts = Vec::new();
    for (end, relation) in [(binding.lower, Relation::GreaterEqual), (binding.upper, Relation::LessEqual)] {
        let is_implied = |end| graph.enclosure(end).and_then(|end| relation.decide(range - end, true)) == Some(true);
        if let Some(end) = end.filter(|&end| !is_implied(end)) {
            parts.push(Formula::Compare(graph.sub(value, end), relation));
        }
    }
    if parts.is_empty() && !is_defined { graph.domain(&[value]) } else { Formula::all(parts) }
}
