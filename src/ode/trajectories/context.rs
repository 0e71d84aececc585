//! Gives a model with `var`s and dynamics an integrator for its states.

use std::sync::Arc;

use super::cache::Cache;
use super::integrator::Integrator;
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::model::{Model, NodeId, Task, VariableId};
use crate::ode::TaylorModel;
use crate::ode::field::{Equations, VectorField};
use crate::ode::initial::InitialCondition;
use crate::ode::start::StartMap;
use crate::ode::tuning::record as tuning;
use crate::ode::worst_case::take_worst_case;

/// Makes the states of a model with `var`s into functions that evaluators can call. After the time, their arguments are
/// the seeds: the initial values that no equation defines, and the constants that the dynamics read.
pub fn through_dynamics<B: Backend>(mut model: Model) -> Result<Context<B>, String> {
    let Some(dynamics) = model.dynamics.clone() else { return Ok(Context::new(model)) };
    if !dynamics.initial.is_quantifier_free() {
        return Err("with a `var`, an initial value cannot stand under a quantifier; use a `param`".into());
    }
    let states: Vec<VariableId> = dynamics.states.iter().map(|state| state.variable).collect();
    let initial = InitialCondition::new(&mut model.graph, &dynamics.initial, &states);

    let mut roots = dynamics.expressions();
    roots.extend(&initial.values);
    let used = model.graph.variables_of(&roots);
    let declared = dynamics.parameters.iter().chain(&model.unknowns).map(|binding| binding.variable);
    let constants: Vec<VariableId> = declared.filter(|variable| used.contains(variable)).collect();
    let mut equations = Equations::new(&model, &dynamics, &constants);

    let free: Vec<usize> = (0..states.len()).filter(|&state| initial.is_free[state]).collect();
    let free_states: Vec<VariableId> = free.iter().map(|&state| states[state]).collect();
    take_worst_case::<B>(&mut model, &dynamics.parameters, &free_states, &constants, &initial.rest)?;

    let enclosure = |bound: Option<NodeId>| bound.and_then(|node| model.graph.enclosure(node)).map(Interval::cast);
    let ends =
        enclosure(dynamics.time.lower).zip(enclosure(dynamics.time.upper)).ok_or("time needs a bounded range")?;
    let usual = if matches!(model.task, Task::Paving) { tuning::PAVING_PRECISION } else { tuning::OTHER_PRECISION };
    let tolerance = tuning::PRECISION_SHARE * model.precision.unwrap_or(usual);
    let own_work = Work::default();
    let integrator = Integrator {
        start: StartMap::new(&mut equations, &initial, &own_work),
        field: VectorField::new(&equations, &own_work),
        ends: ends.into(),
        seed_coordinates: free.into_iter().chain(states.len()..equations.coordinates()).collect(),
        tolerance: tolerance.clamp(tuning::MIN_TOLERANCE, tuning::MAX_TOLERANCE),
    };
    let mut context = Context::new(model);
    context.trajectories = Some(Arc::new(Cache::<B, TaylorModel<B>>::new(integrator, &context.work)));
    Ok(context)
}
