//! Steps in which some trajectories may jump and others not.
//!
//! The set falls into parts, one for each history, which is the number of times that each event has fired. Trajectories
//! that jump in a step join the part of their new history as a box. A part ends when all of it is past its trigger.

use super::firing::{Arrival, Leg, Outlooks, Tally, candidates, leg_of};
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::{Event, Jumps, VectorField};
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::obstacle::Obstacle;
use crate::ode::step::{Course, Gate, Plan, Step};
use crate::ode::transfer::Transfer;
use crate::ode::tuning::{first_order::LENGTH_FACTOR, jump as tuning};

/// One part after a step of its own.
struct Move<B: Backend, S: FlowSet<B>> {
    flow: Flow<B, S>,
    step: Step<B, S>,
    /// The events have yet to be looked at, unless the step took all of the part through a tick.
    open: Option<(Leg<B>, Outlooks<B>)>,
}

impl<B: Backend, S: FlowSet<B>> Flow<B, S> {
    pub(super) fn advance_in_parts(
        &mut self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        until: f64,
    ) -> Result<Step<B, S>, Obstacle> {
        let parts = self.present_parts(field, jumps);
        let stop = parts.iter().map(|part| part.next_stop(jumps).0).reduce(f64::min).ok_or(Obstacle::Width)?;
        let (time, negligible) = (self.time, self.accuracy.negligible_step(self.time));
        let [since, last_length] = self.events.spell.unwrap_or([time, f64::INFINITY]);
        let finest = negligible.max((time - since) / tuning::STEPS_TO_PASS);
        let mut length = (self.accuracy.span / self.accuracy.resolution).min(2.0 * last_length).max(negligible);
        loop {
            let moves = Self::move_all(field, jumps, &parts, until.min(stop).min(time + length))?;
            let end = moves[0].step.end();
            let fitting = moves.iter().map(|own| own.fitting_length(jumps)).fold(f64::INFINITY, f64::min).max(finest);
            if fitting < 0.5 * (end - time) {
                length = fitting;
                continue;
            }
            match self.settle(field, jumps, moves) {
                Ok((step, has_jumped)) => {
                    self.events.spell = has_jumped.then_some([since, length]);
                    return Ok(step);
                }
                Err(obstacle) if length.min(end - time) <= negligible => return Err(obstacle),
                Err(_) => length = (length.min(end - time) / LENGTH_FACTOR).max(negligible),
            }
        }
    }

    /// The parts, less what observations have since cut from the set. A set that is whole is its only part.
    fn present_parts(&self, field: &VectorField<B>, jumps: &mut Jumps<B>) -> Vec<Self> {
        if self.events.parts.is_empty() {
            return vec![self.clone()];
        }
        let (mut parts, coordinates) = (self.events.parts.clone(), self.set.coordinates());
        parts.retain_mut(|part| {
            (boxes::is_subset(&part.set.coordinates(), &coordinates) || part.set.restrict(&coordinates)) && {
                let arguments = field.arguments(part.set.hull(), part.set.constants(), part.time.into());
                jumps.observe(&mut part.events.watches, &arguments)
            }
        });
        parts
    }

    /// Takes each part one step further. All steps end at the same time, which is no later than `end`.
    fn move_all(
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        parts: &[Self],
        mut end: f64,
    ) -> Result<Vec<Move<B, S>>, Obstacle> {
        let mut moves: Vec<Move<B, S>> = Vec::new();
        for _ in 0..tuning::MAX_ATTEMPTS * parts.len() {
            let Some(part) = parts.get(moves.len()) else { break };
            let mut flow = part.clone();
            let tick = (part.next_stop(jumps) == (end, true)).then(|| flow.pass_tick(field, jumps, end)).flatten();
            let (step, open) = match tick {
                Some(step) => (step, None),
                None => {
                    let step = flow.advance(field, end)?;
                    let gates = [step.gate(step.start), Gate { time: step.end(), states: flow.set.hull().into() }];
                    let leg = leg_of(field, &step, gates.each_ref(), &part.events.watches);
                    let outlooks = jumps.outlooks(&leg);
                    (step, Some((leg, outlooks)))
                }
            };
            let is_early = step.end() < std::mem::replace(&mut end, step.end());
            if is_early && !moves.is_empty() {
                moves.clear();
            } else {
                moves.push(Move { flow, step, open });
            }
        }
        if moves.len() == parts.len() { Ok(moves) } else { Err(Obstacle::Width) }
    }

    /// Makes the moves this flow's step, with the jumps that may come in them, and tells whether any may. Nothing is
    /// changed if that fails.
    fn settle(
        &mut self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        mut moves: Vec<Move<B, S>>,
    ) -> Result<(Step<B, S>, bool), Obstacle> {
        let (mut tally, mut parts, end) = (Tally::new(field.states), Vec::new(), moves[0].step.end());
        let mut may_switch = false;
        for Move { flow, step, open } in &mut moves {
            tally.is_total &= step.plan.is_total;
            may_switch |= step.plan.may_switch;
            let Some((leg, outlooks)) = open else {
                boxes::include(&mut tally.range, &step.plan.range);
                boxes::include(&mut tally.rates, &step.plan.rates);
                parts.push(flow.clone());
                continue;
            };
            if let Some(Arrival { watches, states }) =
                jumps.follow(field, (leg, outlooks), tuning::MAX_DEPTH, &mut tally)?
            {
                let bounds: IntervalBox<B> = states.iter().chain(flow.set.constants()).copied().collect();
                if boxes::is_subset(flow.set.hull(), &bounds) || flow.set.restrict(&bounds) {
                    flow.events.watches = watches;
                    parts.push(flow.clone());
                }
            }
        }
        for arrival in std::mem::take(&mut tally.arrivals) {
            self.admit(field, arrival, end, &mut parts);
        }
        if parts.is_empty() || parts.len() > tuning::MAX_PARTS {
            return Err(if parts.is_empty() { Obstacle::Width } else { Obstacle::PileUp });
        }
        let has_jumped = tally.landings > 0;
        if self.events.parts.is_empty() && !has_jumped {
            *self = parts.swap_remove(0);
            return Ok((moves.swap_remove(0).step, false));
        }
        let mut hull = boxes::filled(Interval::EMPTY, field.states);
        parts.iter().for_each(|part| boxes::include(&mut hull, part.set.hull()));
        boxes::include(&mut tally.range, &hull);
        let course = Course::Map { transfer: Transfer::from_range(hull, field.coordinates), is_lipschitz: false };
        let Tally { range, rates, is_total, .. } = tally;
        let step = self.take(field, Plan { end, course, range, rates, is_total, may_switch: may_switch || has_jumped });
        if parts.len() == 1 {
            parts[0].is_total = self.is_total;
            *self = parts.swap_remove(0);
        } else {
            self.events.parts = parts;
        }
        Ok((step, has_jumped))
    }

    /// Puts trajectories that have just jumped in the part of their history. It has all the seeds of this flow.
    fn admit(&self, field: &VectorField<B>, mut arrival: Arrival<B>, time: f64, parts: &mut Vec<Self>) {
        let is_alike = |part: &Self| part.events.watches.iter().zip(&arrival.watches).all(|(a, b)| a.count == b.count);
        if let Some(place) = parts.iter().position(is_alike) {
            let part = parts.remove(place);
            boxes::include(&mut arrival.states, part.set.hull());
            arrival.watches.iter_mut().zip(&part.events.watches).for_each(|(own, other)| own.include(other));
        }
        let set = self.set.map(&Transfer::from_range(arrival.states, field.coordinates));
        field.work.add(set.map_work());
        let mut part = Self::new(set, time, self.accuracy);
        part.events.watches = arrival.watches;
        parts.push(part);
    }
}

impl<B: Backend, S: FlowSet<B>> Move<B, S> {
    /// The length of a step that stops short of each trigger that may fire, or takes a small share of the part across.
    fn fitting_length(&self, jumps: &Jumps<B>) -> f64 {
        let Some((leg, outlooks)) = &self.open else { return f64::INFINITY };
        let length = |event: usize| {
            let (level, outlook) = (leg.watches[event].level, &outlooks[event]);
            let to_pass = if outlook.speed.is_bounded() { level.width() / outlook.speed.mag() } else { 0.0 };
            (to_pass / tuning::STEPS_TO_PASS).max(tuning::SHORT_OF * outlook.wait.lo())
        };
        let surfaces =
            candidates(outlooks).into_iter().filter(|&event| matches!(jumps.events[event], Event::Surface(_)));
        surfaces.map(length).fold(f64::INFINITY, f64::min)
    }
}
