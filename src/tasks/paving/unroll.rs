//! Writes the states of a recurrence out as expressions of the unknowns, which batches can evaluate.

use super::tuning::MAX_UNROLLED_TERMS;
use crate::model::{Dynamics, Formula, Graph, Model, Node, NodeId, VariableId};
use crate::ode::InitialCondition;
use crate::rewrite::gathered;

/// The model's constraint without states. `None` unless the unknowns fix one trajectory, which is read at constant steps
/// and plainly exists up to the last of them. Each state is then the very function that its expression is.
pub fn unrolled(model: &mut Model) -> Option<Formula> {
    let Model { graph, constraint, dynamics, unknowns, .. } = model;
    let Some(dynamics) = dynamics else { return Some(constraint.clone()) };
    let (first, expressions) = (graph.small_integer(dynamics.time.lower?)?, constraint.expressions());
    let mut last = first;
    for id in graph.reachable(&expressions) {
        if let Node::State(_, arguments) = graph.node(id) {
            let is_unknown = |&id: &NodeId| unknowns.iter().any(|own| *graph.node(id) == Node::Variable(own.variable));
            let step = graph.small_integer(arguments[0]).filter(|&step| step >= first)?;
            last = last.max(arguments[1..].iter().all(is_unknown).then_some(step)?);
        }
    }
    let trajectory = trajectory(graph, dynamics, first, last)?;
    let mut written_out = graph
        .rewrite(&expressions, |graph, node| {
            let Node::State(state, arguments) = node else { return None };
            trajectory[(graph.small_integer(arguments[0])? - first) as usize].get(*state as usize).copied()
        })
        .into_iter();
    let replaced: rustc_hash::FxHashMap<_, _> = expressions.into_iter().zip(&mut written_out).collect();
    Some(constraint.map_expressions(&mut |root| replaced[&root]))
}

/// The states at each step from `first` to `last`.
fn trajectory(graph: &mut Graph, dynamics: &Dynamics, first: i64, last: i64) -> Option<Vec<Vec<NodeId>>> {
    let is_plain = dynamics.discrete && dynamics.parameters.is_empty() && dynamics.inputs.is_empty();
    if !is_plain || last > graph.small_integer(dynamics.time.upper?)? {
        return None;
    }
    let states: Vec<VariableId> = dynamics.states.iter().map(|state| state.variable).collect();
    let mut right_sides = Vec::new();
    for state in &dynamics.states {
        let [only] = &state.branches[..] else { return None };
        right_sides.push((only.guard == Formula::TRUE).then(|| gathered(graph, only.value, state.variable))?);
    }
    let start = InitialCondition::new(graph, &dynamics.initial, &states);
    let terms = graph.reachable(&right_sides).len().saturating_mul((last - first) as usize);
    if start.is_free.contains(&true) || terms > MAX_UNROLLED_TERMS {
        return None;
    }
    let mut trajectory = vec![start.values];
    for step in first..last {
        let (now, clock) = (trajectory.last()?, graph.integer(step));
        let next = graph.rewrite(&right_sides, |_, node| match *node {
            Node::Variable(variable) if variable == dynamics.time.variable => Some(clock),
            Node::Variable(variable) => states.iter().position(|&own| own == variable).map(|place| now[place]),
            _ => None,
        });
        trajectory.push(next);
    }
    trajectory.iter().flatten().all(|&value| graph.is_total(value)).then_some(trajectory)
}
