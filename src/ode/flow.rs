//! Follows a set through time, choosing the kind of each step.

use std::marker::PhantomData;

use super::boxes::IntervalBox;
use super::field::VectorField;
use super::flow_set::FlowSet;
use super::memory::{Events, Place};
use super::obstacle::Obstacle;
use super::step::{Plan, Step};
use super::stepper::{
    Accuracy, Crossing, FirstOrderStepper, ModeRule, RecurrenceStepper, StepStart, TaylorStepper, curved_image,
    plan_linear,
};
use super::transfer::Transfer;
use super::tuning::crossing as tuning;
use crate::interval::Backend;

#[derive(Clone)]
pub struct Flow<B: Backend, S: FlowSet<B>> {
    /// Encloses every trajectory that has come this far.
    pub set: S,
    pub time: f64,
    /// Whether every trajectory is proved to have come this far.
    pub is_total: bool,
    pub(super) accuracy: Accuracy,
    pub(super) taylor: TaylorStepper,
    first_order: FirstOrderStepper,
    recurrence: RecurrenceStepper,
    pub(super) place: Place,
    pub(super) events: Events<B, Self>,
    /// Whether this follows the centre of another set across a guard.
    is_nested: bool,
    backend: PhantomData<B>,
}

impl<B: Backend, S: FlowSet<B>> Flow<B, S> {
    pub fn new(set: S, time: f64, accuracy: Accuracy) -> Self {
        Self {
            set,
            time,
            is_total: true,
            accuracy,
            taylor: TaylorStepper::new(),
            first_order: FirstOrderStepper::new(),
            recurrence: RecurrenceStepper::default(),
            place: Place::default(),
            events: Events::default(),
            is_nested: false,
            backend: PhantomData,
        }
    }

    /// The same set at the opposite time, for the equations reversed.
    pub fn reversed(&self) -> Self {
        Self::new(self.set.clone(), -self.time, self.accuracy)
    }

    /// Takes one step, which ends no later than `until`.
    pub fn advance(&mut self, field: &mut VectorField<B>, until: f64) -> Result<Step<B, S>, Obstacle> {
        if let Some(mut jumps) = field.jumps.take() {
            let step = self.advance_with_jumps(field, &mut jumps, until);
            field.jumps = Some(jumps);
            return step;
        }
        if field.schedule.is_some() {
            return self.advance_on_schedule(field, until);
        }
        let plan = self.plan(field, until)?;
        debug_assert!(field.is_discrete || self.time <= plan.end && plan.end <= until);
        let step = Step { start: self.time, plan, from: std::mem::take(&mut self.set) };
        self.set = curved_image(field, &step).unwrap_or_else(|| step.to());
        field.work.add(self.set.map_work());
        self.time = step.end();
        self.is_total &= step.plan.is_total;
        Ok(step)
    }

    /// One long step if the equations are linear; else a Taylor step if one is proved; else a guard's crossing; else a step of first order.
    fn plan(&mut self, field: &mut VectorField<B>, until: f64) -> Result<Plan<B, S>, Obstacle> {
        let start = StepStart { set: &self.set, time: self.time, accuracy: self.accuracy };
        if field.is_discrete {
            return self.recurrence.plan(field, &start);
        }
        if let Some(plan) = plan_linear(field, &start, until) {
            return Ok(plan);
        }
        self.taylor.check_divergence(start.set)?;
        if field.inputs.is_empty() && start.set.centre().is_some() {
            if let Some(plan) = self.taylor.plan(field, &start, until) {
                self.first_order.interrupt();
                return Ok(plan);
            }
            if let Some((plan, rule)) = self.plan_crossing(field, &start, until) {
                self.first_order.interrupt();
                self.taylor.rule = rule;
                return Ok(plan);
            }
        }
        self.taylor.rule = ModeRule::Guards;
        let plan = self.first_order.plan(field, &self.taylor, &start, until);
        plan.map_err(|obstacle| if obstacle == Obstacle::Width { self.taylor.cause_of_width() } else { obstacle })
    }

    fn plan_crossing(
        &self,
        field: &mut VectorField<B>,
        start: &StepStart<S>,
        until: f64,
    ) -> Option<(Plan<B, S>, ModeRule)> {
        let crossing = Crossing::find(field, start, until)?;
        let (end, rule) = (crossing.end, crossing.rule_after());
        let is_long = !self.is_nested && end - start.time > tuning::LONG * start.negligible_step();
        let follow_centre = is_long.then_some(|field: &mut VectorField<B>| self.centre_at(field, end));
        Some((crossing.plan(field, start, follow_centre)?, rule))
    }

    /// Follows the centre alone, which crosses the guard in a negligible time.
    fn centre_at(&self, field: &mut VectorField<B>, end: f64) -> Option<IntervalBox<B>> {
        let centre = self.set.centre()?;
        let (states, constants) = centre.split_at(field.states);
        let start = Transfer::from_range(states.into(), constants.len());
        let set = S::new(constants, constants.len(), start, tuning::CENTRE_STEPS_KEPT * states.len());
        let mut flow = Self::new(set, self.time, Accuracy { needs_jacobian: false, ..self.accuracy });
        flow.is_nested = true;
        for _ in 0..tuning::MAX_CENTRE_STEPS {
            if flow.advance(field, end).ok()?.end() == end {
                return Some(flow.set.hull().into());
            }
        }
        None
    }
}
