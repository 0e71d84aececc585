//! Chooses each step of a flow that has jumps, and cuts the usual steps short where a trigger comes near.

use super::firing::{candidates, leg_of};
use crate::interval::{Backend, Interval};
use crate::ode::boxes;
use crate::ode::field::{Event, Jumps, VectorField, Watch};
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::memory::Watches;
use crate::ode::obstacle::Obstacle;
use crate::ode::step::{Course, Step};
use crate::ode::tuning::jump as tuning;

impl<B: Backend, S: FlowSet<B>> Flow<B, S> {
    /// The jumps are out of the field meanwhile, so that [`Self::advance`] takes the usual steps.
    pub(in crate::ode) fn advance_with_jumps(
        &mut self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        until: f64,
    ) -> Result<Step<B, S>, Obstacle> {
        if jumps.is_reversed {
            return Err(Obstacle::PileUp);
        }
        if self.events.watches.is_empty() {
            let watch = |event: &mut Event<B>| match event {
                Event::Clock(clock) => clock.count_until(self.time).map(Watch::new).ok_or(Obstacle::PileUp),
                Event::Surface(_) => Ok(Watch::new(0)),
            };
            self.events.watches = jumps.events.iter_mut().map(watch).collect::<Result<_, _>>()?;
        }
        if !self.events.parts.is_empty() {
            return self.advance_in_parts(field, jumps, until);
        }
        let arguments = field.arguments(self.set.hull(), self.set.constants(), self.time.into());
        if !jumps.observe(&mut self.events.watches, &arguments) {
            return Err(Obstacle::Width);
        }
        let (stop, is_tick) = self.next_stop(jumps);
        let step = match (is_tick, std::mem::take(&mut self.events.is_at_trigger)) {
            (true, _) => (stop <= until).then(|| self.pass_tick(field, jumps, stop)).flatten(),
            (false, true) => self.pass_surface(field, jumps, until.min(stop)),
            (false, false) => self
                .approach(field, jumps, until.min(stop))
                .or_else(|| self.pass_surface(field, jumps, until.min(stop))),
        };
        let Some(step) = step else { return self.advance_in_parts(field, jumps, until) };
        self.events.spell = None;
        Ok(step)
    }

    /// The last double before the next tick or, once that is reached, the end of the tick; and whether it is the latter.
    pub(super) fn next_stop(&self, jumps: &mut Jumps<B>) -> (f64, bool) {
        let ticks = jumps.events.iter_mut().zip(&self.events.watches).filter_map(|(event, watch)| match event {
            Event::Clock(clock) => Some(clock.tick(watch.count)?.enclosure),
            Event::Surface(_) => None,
        });
        let Some(tick) = ticks.min_by(|a, b| a.lo().total_cmp(&b.lo())) else { return (f64::INFINITY, false) };
        let eve = tick.lo().next_down();
        if self.time < eve { (eve, false) } else { (tick.hi().max(self.time.next_up()), true) }
    }

    /// A usual step, or its first part, in which no event can fire.
    fn approach(&mut self, field: &mut VectorField<B>, jumps: &mut Jumps<B>, until: f64) -> Option<Step<B, S>> {
        let mut flow = self.clone();
        let mut step = flow.advance(field, until).ok()?;
        if jumps.events.iter().any(|event| matches!(event, Event::Surface(_))) {
            let (time, watches) = self.quiet_part(field, jumps, &step);
            if time < step.end() {
                match step.plan.course {
                    _ if time == step.start => return None,
                    Course::Smooth(_) => {
                        step.plan.end = time;
                        (flow.set, flow.time) = (step.to(), time);
                    }
                    // Such a step keeps the set's shape only at its own end.
                    Course::Linear(_) => {
                        flow = self.clone();
                        step = flow.advance(field, time).ok().filter(|step| step.end() == time)?;
                    }
                    _ => return None,
                }
                flow.events.is_at_trigger = true;
                flow.taylor.is_at_guard = false;
            }
            flow.events.watches = watches;
        }
        flow.confine(field, jumps, &self.events.watches, &mut step).then_some(())?;
        *self = flow;
        Some(step)
    }

    /// Narrows a step without jumps, and the set that it has led to: no trajectory has passed a trigger that the
    /// `watches` at its start show to be armed, and the held states are as they were. False if nothing is left.
    fn confine(
        &mut self,
        field: &VectorField<B>,
        jumps: &mut Jumps<B>,
        watches: &Watches<B>,
        step: &mut Step<B, S>,
    ) -> bool {
        let mut bounds = field.arguments(&step.plan.range, self.set.constants(), Interval::new(step.start, step.end()));
        field.held.iter().for_each(|&state| bounds[state] = step.from.hull()[state]);
        jumps.contract_to_armed(watches, &mut bounds)
            && boxes::intersect(&mut step.plan.range, &bounds)
            && (boxes::is_subset(self.set.hull(), &bounds) || self.set.restrict(&bounds[..field.coordinates]))
    }

    /// The time up to which no event can fire in a step, and the watches then. A stride that fails is cut to the soonest
    /// firing, as in Newton's method. The search stops when the set is much nearer to a trigger than it is wide.
    fn quiet_part(&self, field: &mut VectorField<B>, jumps: &mut Jumps<B>, step: &Step<B, S>) -> (f64, Watches<B>) {
        let (mut proved, mut watches) = (step.gate(step.start), self.events.watches.clone());
        let mut stride = step.end() - step.start;
        for _ in 0..tuning::MAX_STRIDES {
            let next = step.gate(step.end().min(proved.time + stride));
            field.work.add(tuning::WORK_PER_STRIDE * field.states);
            let leg = leg_of(field, step, [&proved, &next], &watches);
            let outlooks = jumps.outlooks(&leg);
            let firing = candidates(&outlooks);
            if firing.is_empty() {
                let after: Option<Watches<B>> = outlooks.iter().map(|outlook| outlook.after).collect();
                let arguments = field.arguments(&next.states, step.from.constants(), next.time.into());
                let Some(after) = after.and_then(|mut own| jumps.observe(&mut own, &arguments).then_some(own)) else {
                    break;
                };
                (proved, watches, stride) = (next, after, 2.0 * stride);
                if proved.time == step.end() {
                    break;
                }
                continue;
            }
            let is_near = |&event: &usize| {
                let Watch { level, is_armed, .. } = watches[event];
                is_armed && outlooks[event].speed.lo() > 0.0 && -level.hi() <= tuning::NEAR * level.width()
            };
            let length = next.time - proved.time;
            if length <= self.accuracy.negligible_step(proved.time) || firing.iter().any(is_near) {
                break;
            }
            let soonest = firing.iter().map(|&event| outlooks[event].wait.lo()).fold(length, f64::min);
            stride = if soonest > 0.0 { tuning::SHORT_OF * soonest } else { length / 4.0 };
            stride = stride.max(self.accuracy.min_step(proved.time));
        }
        (proved.time, watches)
    }
}
