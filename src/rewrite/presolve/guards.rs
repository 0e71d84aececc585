//! Branches on the conditions that protect inner optima.
//!
//! An inner optimum under an `if` repeats the condition in its range and its body, so as to have some harmless value
//! where the `if` does not read it. No bisection separates that value from the true one on a box that straddles the
//! condition's edge. So each such comparison becomes an integer unknown that records its truth, on which the search can
//! branch.

use rustc_hash::FxHashSet;

use super::minimisation::Minimisation;
use crate::model::{Binding, Extremum, Formula, Model, Node, NodeId, Relation, VariableId};

/// An expression, and how it is compared with zero.
type Comparison = (NodeId, Relation);

/// Gives each guard an unknown, which is 1 where it holds, -1 where its negation does and 0 where it is undefined.
/// The model's inner optima are changed to read it, and so fit this problem alone.
pub fn branch_on_guards(model: &mut Model, problem: &mut Minimisation) {
    while let Some(guard) = find_guard(model, problem.cost) {
        let variable = model.add_variable("guard", true);
        let [lower, upper] = [-1.0, 1.0].map(|end| Some(model.graph.number(end)));
        let truth = model.graph.variable(variable);
        problem.bindings.push(Binding { variable, lower, upper });
        problem.constraint = Formula::all([std::mem::take(&mut problem.constraint), definition(model, guard, truth)]);
        replace_guard(model, problem, guard, truth);
    }
}

/// The indices in the model of the inner optima on which a cost depends, at any depth.
fn extrema_of(model: &Model, cost: NodeId) -> Vec<usize> {
    let mut named = FxHashSet::from_iter(model.graph.variables_of(&[cost]));
    let mut found = Vec::new();
    for (index, extremum) in model.extrema.iter().enumerate().rev() {
        if named.contains(&extremum.value) {
            named.extend(model.graph.variables_of(&[extremum.body]));
            found.push(index);
        }
    }
    found
}

/// The first comparison of the problem's own reals that decides whether an inner optimum is read, and recurs within
/// one.
fn find_guard(model: &Model, cost: NodeId) -> Option<Comparison> {
    let graph = &model.graph;
    let extrema: Vec<&Extremum> = extrema_of(model, cost).into_iter().map(|index| &model.extrema[index]).collect();
    let values: FxHashSet<VariableId> = extrema.iter().map(|extremum| extremum.value).collect();
    let bindings = || extrema.iter().flat_map(|extremum| &extremum.bindings);
    let bodies = || extrema.iter().map(|extremum| extremum.body);

    let (mut reads_optimum, mut conditions) = (FxHashSet::default(), Vec::new());
    for id in graph.reachable(&Vec::from_iter(bodies().chain([cost]))) {
        let node = graph.node(id);
        let is_value = matches!(node, Node::Variable(variable) if values.contains(variable));
        if is_value || node.operands().iter().any(|operand| reads_optimum.contains(operand)) {
            reads_optimum.insert(id);
            if let Node::Select([condition, ..]) = *node {
                conditions.push(condition);
            }
        }
    }
    let in_optima = graph.reachable(&Vec::from_iter(bodies().chain(bindings().flat_map(Binding::bounds))));
    let is_inner =
        |variable: &VariableId| values.contains(variable) || bindings().any(|binding| binding.variable == *variable);
    graph.reachable(&conditions).into_iter().find_map(|id| {
        let Node::Test(relation, compared) = *graph.node(id) else { return None };
        let variables = graph.variables_of(&[compared]);
        // Where a state has no value cannot be said by a formula.
        let has_state = graph.reachable(&[compared]).iter().any(|&id| matches!(graph.node(id), Node::State(..)));
        let is_outer = !has_state && !variables.iter().any(is_inner);
        let has_real = variables.iter().any(|&variable| !model.variable(variable).integer);
        (is_outer && has_real && in_optima.binary_search(&id).is_ok()).then_some((compared, relation))
    })
}

/// Holds exactly where `truth` is the guard's, even under `relax`.
fn definition(model: &mut Model, (compared, relation): Comparison, truth: NodeId) -> Formula {
    let graph = &mut model.graph;
    let holds = Formula::Compare(compared, relation);
    let cases = [(-1.0, holds.negated()), (0.0, graph.domain(&[compared]).negated()), (1.0, holds)];
    let cases = cases.into_iter().filter(|(_, case)| *case != Formula::FALSE).map(|(value, case)| {
        let [above, below] =
            [Relation::GreaterEqual, Relation::LessEqual].map(|side| graph.compare(truth, side, value));
        Formula::all([above, below, case])
    });
    let definition = Formula::any(cases);
    if model.relaxation.is_some() { definition.without_equations() } else { definition }
}

/// Puts `truth` in the guard's place, in the cost and in its inner optima.
fn replace_guard(
    model: &mut Model,
    problem: &mut Minimisation,
    guard @ (compared, relation): Comparison,
    truth: NodeId,
) {
    let indices = extrema_of(model, problem.cost);
    let Model { graph, extrema, relaxation, .. } = model;
    let one = graph.number(1.0);
    let undefined_at_zero = graph.div(one, truth);
    let (old, new) = (Node::Test(relation, compared), graph.test(Relation::Greater, undefined_at_zero));
    let mut replace = |root| graph.rewrite(&[root], |_, node| (*node == old).then_some(new))[0];
    for index in indices {
        let Extremum { bindings, condition, body, .. } = &mut extrema[index];
        *condition = replace_comparison(condition, guard, truth, relaxation.is_some()).map_expressions(&mut replace);
        *body = replace(*body);
        for Binding { lower, upper, .. } in bindings {
            (*lower, *upper) = (lower.map(&mut replace), upper.map(&mut replace));
        }
    }
    problem.rewrite_costs(replace);
}

/// The formula with `truth` read where it states the guard or its negation. A relaxed equation is neither.
fn replace_comparison(formula: &Formula, guard: Comparison, truth: NodeId, is_relaxed: bool) -> Formula {
    match formula {
        Formula::Compare(_, Relation::Equal) if is_relaxed => formula.clone(),
        &Formula::Compare(node, relation) if (node, relation) == guard => Formula::Compare(truth, Relation::Greater),
        &Formula::Compare(node, relation) if (node, relation.negated()) == guard => {
            Formula::Compare(truth, Relation::Less)
        }
        _ => formula.map_parts(|part| replace_comparison(part, guard, truth, is_relaxed)),
    }
}
