//! Follows a set through equations that read recorded signals, one stretch of their schedule at a time.
//!
//! An instant at which a signal changes is seldom a double. It lies in a *seam* between two stretches, a few roundings
//! long, which one step of first order crosses.

use super::field::{APrioriEnclosure, Linearisation, VectorField};
use super::flow::Flow;
use super::flow_set::FlowSet;
use super::obstacle::Obstacle;
use super::step::{Course, Plan, Step};
use super::tuning::{first_order::LENGTH_FACTOR, schedule as tuning};
use crate::interval::{Backend, Interval};

impl<B: Backend, S: FlowSet<B>> Flow<B, S> {
    pub(super) fn advance_on_schedule(
        &mut self,
        field: &mut VectorField<B>,
        until: f64,
    ) -> Result<Step<B, S>, Obstacle> {
        let (time, accuracy) = (self.time, self.accuracy);
        let coordinates = self.set.coordinates();
        if field.is_discrete {
            self.restart();
            let mut step = self.advance(field.during(time.into(), &coordinates), until)?;
            step.plan.may_switch = true;
            return Ok(step);
        }
        let indices = field.indices(&coordinates);
        if time >= self.place.end || indices != self.place.indices {
            let shortest = 2.0 * accuracy.min_step(time);
            let length = self.place.stride.min(accuracy.span / accuracy.resolution).max(shortest);
            self.restart();
            (self.place.end, self.place.indices) = (time, indices.clone());
            (self.place.opening, self.place.stride) = ([time, until.min(time + length)], LENGTH_FACTOR * length);
        }
        let [first, second] = self.place.opening;
        let stretch = field.stretch(Interval::new(first, second), indices, accuracy.span);
        if stretch.is_blurred {
            return self.cross_seam(&mut stretch.field, until.min(second));
        }
        self.place.end = stretch.end;
        if stretch.end - first > tuning::SHORT_STRETCH * accuracy.span {
            self.place.stride = 0.0;
        }
        let mut step = self.advance(&mut stretch.field, until.min(stretch.end))?;
        step.plan.may_switch |= stretch.field.has_uncut_branch;
        Ok(step)
    }

    /// Forgets what the steppers know of the field, which is about to change.
    pub(super) fn restart(&mut self) {
        let mut fresh = Self::new(std::mem::take(&mut self.set), self.time, self.accuracy);
        (fresh.is_total, fresh.place, fresh.events) =
            (self.is_total, self.place.clone(), std::mem::take(&mut self.events));
        *self = fresh;
    }

    /// Takes a step that was planned here, and not by a stepper.
    pub(super) fn take(&mut self, field: &VectorField<B>, plan: Plan<B, S>) -> Step<B, S> {
        let step = Step { start: self.time, plan, from: std::mem::take(&mut self.set) };
        (self.set, self.time) = (step.to(), step.end());
        field.work.add(self.set.map_work());
        self.is_total &= step.plan.is_total;
        step
    }

    /// The variational equation holds for coefficients that vary in time, so the flow stays Lipschitz in its start.
    fn cross_seam(&mut self, field: &mut VectorField<B>, mut end: f64) -> Result<Step<B, S>, Obstacle> {
        let about = self.set.expansion_point(&[]);
        let domain = about.as_ref().map_or_else(|| self.set.coordinates(), |about| about.domain.clone());
        let (elapsed, APrioriEnclosure { arguments, field: enclosure }) = loop {
            let times = Interval::new(self.time, end);
            match APrioriEnclosure::new(field, &domain, times, times - self.time) {
                Ok(enclosure) => break (times - self.time, enclosure),
                Err(obstacle) if end - self.time <= 2.0 * LENGTH_FACTOR * self.accuracy.min_step(end) => {
                    return Err(obstacle);
                }
                Err(_) => end = self.time + (end - self.time) / LENGTH_FACTOR,
            }
        };
        let mode = enclosure.mode.as_ref().filter(|_| field.inputs.is_empty() && about.is_some());
        let jacobian = mode.and_then(|mode| Linearisation::new(field, mode, &arguments)?.flow_jacobian(elapsed));
        let length = (Interval::<B::Tight>::point(end) - self.time).cast();
        let mut transfer = self.set.shift(length, &enclosure.rates);
        if let Some(jacobian) = &jacobian {
            (0..field.states).for_each(|state| transfer.jacobian.row_mut(state).copy_from_slice(jacobian.row(state)));
        }
        let plan = Plan {
            end,
            course: Course::Map { transfer, is_lipschitz: jacobian.is_some() },
            range: arguments[..field.states].into(),
            rates: enclosure.rates,
            is_total: enclosure.is_total,
            may_switch: true,
        };
        Ok(self.take(field, plan))
    }
}
