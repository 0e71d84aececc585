//! Gives a model with `var`s and dynamics an integrator for its states.

use std::sync::{Arc, Mutex};

use super::approach::Approach;
use super::cache::Cache;
use super::goals::{Goal, GoalFinder};
use super::integrator::Integrator;
use super::readings::Readings;
use super::rules::bound_cost_by_rules;
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::model::{Model, NodeId, Task, VariableId};
use crate::ode::TaylorModel;
use crate::ode::field::{Equations, VectorField};
use crate::ode::initial::InitialCondition;
use crate::ode::start::StartMap;
use crate::ode::tuning::record as tuning;
use crate::ode::worst_case::{demand_existence, take_worst_case};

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
    let equations = Equations::new(&model, &dynamics, &constants);

    let free: Vec<usize> = (0..states.len()).filter(|&state| initial.is_free[state]).collect();
    let free_states: Vec<VariableId> = free.iter().map(|&state| states[state]).collect();
    demand_existence(&mut model);
    let rules: Vec<Equations> = bound_cost_by_rules::<B>(&mut model, &equations).into_iter().flatten().collect();
    let first_reading = Readings::<B, TaylorModel<B>>::first_goal(states.len(), 1 + rules.len());
    let mut finder = GoalFinder { dynamics: &dynamics, constants: &constants, first_reading, goals: Vec::new() };
    let constraint = model.constraint.clone();
    model.constraint = finder.rewritten::<B>(&mut model, &constraint);
    let ranges = take_worst_case::<B>(&mut model, &dynamics.parameters, &free_states, &constants, &initial.rest)?;

    let enclosure = |bound: Option<NodeId>| bound.and_then(|node| model.graph.enclosure(node)).map(Interval::cast);
    let ends =
        enclosure(dynamics.time.lower).zip(enclosure(dynamics.time.upper)).ok_or("time needs a bounded range")?;
    let usual = if matches!(model.task, Task::Paving) { tuning::PAVING_PRECISION } else { tuning::OTHER_PRECISION };
    let tolerance = tuning::PRECISION_SHARE * model.precision.unwrap_or(usual);
    let seed_coordinates: Vec<usize> = free.into_iter().chain(states.len()..equations.coordinates()).collect();
    let integrator = |equations: &mut Equations, is_curved: bool| {
        let own_work = Work::default();
        let start = StartMap::new(equations, &initial, &own_work);
        let mut field = VectorField::new(equations, &own_work);
        // What linear steps remember would make the work of an integration depend on those before it.
        field.linear = None;
        let tolerance = tolerance.clamp(tuning::MIN_TOLERANCE, tuning::MAX_TOLERANCE);
        Integrator { start, field, ends: ends.into(), seed_coordinates: seed_coordinates.clone(), tolerance, is_curved }
    };
    let is_unknown = |variable: &VariableId| model.unknowns.iter().any(|binding| binding.variable == *variable);
    let is_unknown = free_states.iter().chain(&constants).map(is_unknown).collect();
    let range_of = |variable: &VariableId| {
        let range = ranges.iter().find(|binding| binding.variable == *variable)?.outer::<B>(&model.graph);
        (range.is_bounded() && range.width() > tuning::POINT_WIDTH * range.mag()).then_some(range)
    };
    let uncertain: Vec<_> = free_states.iter().chain(&constants).map(range_of).collect();
    let has_many = uncertain.iter().flatten().count() >= tuning::MANY_UNCERTAIN;
    let mut context = Context::new(model);
    let curved = has_many.then(|| Cache::new(integrator(&mut equations.clone(), true), &context.work));
    let cache = |mut equations: Equations| Cache::new(integrator(&mut equations, false), &context.work);
    let approach = |Goal { mut equations, question }| {
        Mutex::new(Approach::new(integrator(&mut equations, false), &equations.graph, question, &context.work))
    };
    let readings = Readings::<B, TaylorModel<B>> {
        states: states.len(),
        caches: [equations].into_iter().chain(rules).map(cache).collect(),
        is_unknown,
        uncertain,
        curved,
        approaches: finder.goals.into_iter().map(approach).collect(),
    };
    context.trajectories = Some(Arc::new(readings));
    Ok(context)
}
