//! One pass of a set through time, forwards or backwards, narrowed by the observations that it meets.

use std::sync::Arc;

use super::grid_tube::GridTube;
use super::observation::{ObservationWindow, WindowTracker};
use super::signal::Signal;
use super::tuning::sweep as tuning;
use crate::interval::{Backend, Interval};
use crate::ode::boxes;
use crate::ode::{Conditions, Flow, FlowSet, Obstacle, Step, VectorField};
use crate::order::Order;

/// Why a sweep ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Arrived,
    /// No trajectory fits the observations.
    Refuted,
    Blocked(Obstacle),
}

/// The times of a sweep are the true ones times `direction`.
pub struct Sweep<B: Backend, S: FlowSet<B>> {
    pub flow: Flow<B, S>,
    direction: f64,
    until: f64,
    /// The observations whose windows are still to end, the last first.
    trackers: Vec<WindowTracker<B>>,
    /// How many observations every trajectory is proved to fit.
    pub proved: usize,
    /// The flow after each time at which an observation ended.
    pub checkpoints: Vec<Flow<B, S>>,
    /// Fixes the inputs, for a sweep that is to follow only some trajectories.
    pub signal: Option<Arc<Signal>>,
    /// The work of recording on grids other than the first. It depends on the options, so it must steer nothing.
    pub drawing_work: u64,
    /// Whether it was refuted, after its last observation, because every trajectory may have ended.
    pub has_died_out: bool,
    steps: usize,
    /// The steps in which no state moved noticeably.
    idle_steps: usize,
    jumping_steps: usize,
    start_time: f64,
}

impl<B: Backend, S: FlowSet<B>> Sweep<B, S> {
    /// Heeds the observations that lie wholly on its way.
    pub fn new(
        flow: Flow<B, S>,
        direction: f64,
        until: f64,
        observations: impl Iterator<Item = ObservationWindow>,
    ) -> Self {
        let start_time = flow.time;
        let trackers = observations.map(|observation| WindowTracker::new(observation, direction));
        let mut trackers: Vec<_> =
            trackers.filter(|tracker| tracker.window.is_subset(Interval::new(start_time, until))).collect();
        trackers.order_by(|a, b| b.window.hi().total_cmp(&a.window.hi()));
        Self {
            flow,
            direction,
            until,
            trackers,
            proved: 0,
            checkpoints: Vec::new(),
            signal: None,
            drawing_work: 0,
            has_died_out: false,
            steps: 0,
            idle_steps: 0,
            jumping_steps: 0,
            start_time,
        }
    }

    /// Takes a step and records it, or tells why there is none.
    pub fn advance(
        &mut self,
        field: &mut VectorField<B>,
        observed: &mut Conditions<B>,
        tubes: &mut [GridTube<B>],
    ) -> Result<Step<B, S>, Ending> {
        if self.steps == 0 {
            self.observe(observed, tubes, true)?;
        }
        if self.flow.time >= self.until {
            return Err(Ending::Arrived);
        }
        let share = (self.flow.time - self.start_time) / (self.until - self.start_time);
        if !field.is_discrete && self.steps >= tuning::FIRST_FORECAST && self.steps as f64 > tuning::MAX_STEPS * share {
            return Err(Ending::Blocked(if self.is_busy_jumping() { Obstacle::PileUp } else { Obstacle::Stiffness }));
        }
        let mut stop = self.trackers.last().map_or(self.until, |tracker| tracker.window.hi());
        if let Some((stretch, end)) = self.signal.as_ref().map(|signal| signal.at(self.flow.time)) {
            field.inputs.iter_mut().zip(&stretch.values).for_each(|(input, &value)| *input = value.into());
            stop = stop.min(end);
        }
        let step = self.flow.advance(field, stop);
        field.inputs.clone_from(&field.input_ranges);
        let step = step.map_err(Ending::Blocked)?;
        let hull = self.flow.set.hull();
        if boxes::is_empty(hull) {
            self.has_died_out = self.trackers.is_empty() && !self.flow.is_total;
            return Err(Ending::Refuted);
        }
        self.steps += 1;
        if !field.is_discrete {
            let is_idle = |(old, new): (&Interval<B>, &Interval<B>)| {
                (old.mid() - new.mid()).abs() <= tuning::IDLE_SHARE * old.mag() + tuning::IDLE_DISTANCE
            };
            self.idle_steps += usize::from(step.from.hull().iter().zip(hull).all(is_idle));
            self.jumping_steps += usize::from(field.jumps.is_some() && step.plan.rates.contains(&Interval::ENTIRE));
            for (index, tube) in tubes.iter_mut().enumerate() {
                let work = tube.record(&step, hull, self.direction)
                    * tuning::WORK_PER_SLICE
                    * field.states
                    * field.coordinates;
                field.work.add(work);
                self.drawing_work += if index > 0 { work as u64 } else { 0 };
            }
            for tracker in self.trackers.iter_mut().filter(|tracker| tracker.window.lo() < step.end()) {
                tracker.follow(observed, field, &step);
            }
        }
        self.observe(observed, tubes, field.is_discrete)?;
        Ok(step)
    }

    /// Ends the sweep as soon as it has met all its observations.
    pub fn end_soon(&mut self) {
        self.until = self.trackers.first().map_or(self.flow.time, |tracker| tracker.window.hi());
    }

    /// Whether many steps have been taken, most of them so short that the states hardly moved.
    pub fn looks_stiff(&self) -> bool {
        self.steps > tuning::MIN_STIFF_STEPS && self.idle_steps > self.steps / 2 && !self.is_busy_jumping()
    }

    /// Whether jumps are what keeps the steps short. Each takes a step, and one or two more to get to it.
    fn is_busy_jumping(&self) -> bool {
        self.jumping_steps > self.steps / 4
    }

    /// Applies the observations that end now. `is_instant` says that no step has covered the time since the last call.
    fn observe(
        &mut self,
        observed: &mut Conditions<B>,
        tubes: &mut [GridTube<B>],
        is_instant: bool,
    ) -> Result<(), Ending> {
        let (time, pending) = (self.flow.time, self.trackers.len());
        for tracker in self
            .trackers
            .iter_mut()
            .filter(|tracker| tracker.window.lo() <= time && (is_instant || tracker.window.is_point()))
        {
            tracker.observe_instant(observed, time, &self.flow.set.coordinates());
        }
        while let Some(tracker) = self.trackers.pop_if(|tracker| tracker.window.hi() <= time) {
            if !tracker.fitted.as_ref().is_some_and(|fitted| self.flow.set.restrict(fitted)) {
                return Err(Ending::Refuted);
            }
            self.proved += usize::from(tracker.is_proved());
        }
        if self.trackers.len() < pending {
            self.checkpoints.push(self.flow.clone());
        }
        for tube in tubes {
            let time = time * self.direction;
            tube.record_gate(time, self.flow.set.hull());
            if is_instant {
                tube.record_slices(time, time, self.flow.set.hull());
            }
        }
        Ok(())
    }
}
