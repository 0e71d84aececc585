//! Merges nested minimisations into one: `min_x min_y f` is `min_(x, y) f`, and likewise for `exists y`.

use super::guards::branch_on_guards;
use super::minimisation::Minimisation;
use super::structure::monotone_direction;
use crate::model::{Binding, Extremum, Formula, Model, Node, NodeId, Quantifier, Sense};

/// Makes unknowns of the variables that are chosen in the minimiser's favour: those of an `exists` among the
/// constraints, and those of an inner optimum whose improvement lowers the cost. Also [branches on
/// guards](branch_on_guards).
pub fn merge_cooperative_variables(model: &mut Model, problem: &mut Minimisation) {
    branch_on_guards(model, problem);
    let mut pending = vec![std::mem::take(&mut problem.constraint)];
    for index in (0..model.extrema.len()).rev() {
        if let Some(condition) = merge_extremum(model, problem, index) {
            branch_on_guards(model, problem);
            pending.extend([condition, std::mem::take(&mut problem.constraint)]);
        }
    }
    let mut conjuncts = Vec::new();
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::And(parts) => pending.extend(parts.into_iter().rev()),
            Formula::Quantified(Quantifier::Exists, bindings, body) if is_new(problem, &bindings) => {
                problem.bindings.extend(bindings);
                pending.push(*body);
            }
            other => conjuncts.push(other),
        }
    }
    problem.constraint = Formula::all(conjuncts);
}

/// Puts an inner optimum's body in place of its value, if a better inner point can only lower the cost. Returns the
/// constraint that the inner variables must then satisfy.
fn merge_extremum(model: &mut Model, problem: &mut Minimisation, index: usize) -> Option<Formula> {
    let Model { graph, extrema, .. } = model;
    let Extremum { value, sense, ref bindings, ref condition, body, .. } = extrema[index];
    let cooperative = if sense == Sense::Minimize { 1.0 } else { -1.0 };
    if monotone_direction(graph, problem.cost, value) != Some(cooperative) || !is_new(problem, bindings) {
        return None;
    }
    // The inner set must have a point even where an `if` does not read the body.
    let is_select_on_value =
        |id: NodeId| matches!(graph.node(id), Node::Select(_)) && graph.variables_of(&[id]).contains(&value);
    let is_conditional = graph.reachable(&[problem.cost]).into_iter().any(is_select_on_value);
    let domain = if is_conditional { graph.domain(&[body]) } else { Formula::TRUE };
    let in_domain = graph.variables_of(&domain.expressions());
    if extrema.iter().any(|other| in_domain.contains(&other.value)) {
        return None;
    }
    problem.rewrite_costs(|cost| graph.substitute(cost, |variable| (variable == value).then_some(body)));
    problem.bindings.extend(bindings);
    Some(Formula::all([condition.clone(), domain]))
}

/// Whether none of the variables is an unknown yet. A `let` that is used twice may bring the same bound variables
/// twice.
fn is_new(problem: &Minimisation, bindings: &[Binding]) -> bool {
    bindings.iter().all(|new| problem.bindings.iter().all(|old| old.variable != new.variable))
}
