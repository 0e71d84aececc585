//! The integration of one box of seeds, as far as it has been needed.
//!
//! What a record answers for some times, and the work that it reports for them, do not depend on what was asked before.

use std::ops::Range;

use super::section_restart::SectionRestart;
use super::sensitivity::Sensitivity;
use crate::interval::{Backend, Interval, Regularity};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::VectorField;
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::step::Step;
use crate::ode::stepper::ForcedSide;
use crate::ode::tuning::record as tuning;

/// Where an integration stands after some number of steps.
#[derive(Clone, Copy)]
struct Progress {
    time: f64,
    /// The regularity of the states as functions of the seeds.
    regularity: Regularity,
    work: u64,
    /// The latest time that is still worth integrating to. It never increases.
    horizon: f64,
}

impl Progress {
    fn needs_step_for(&self, time: f64) -> bool {
        self.time < time && time <= self.horizon
    }
}

/// The trajectories after they have met a guard's surface, in the time since.
struct Sequel<B: Backend, S: FlowSet<B>> {
    arrival: Interval<B>,
    /// The side from which they come.
    side: ForcedSide,
    record: Box<Record<B, S>>,
}

pub struct Record<B: Backend, S: FlowSet<B>> {
    /// `None` if no flow could start.
    flow: Option<Flow<B, S>>,
    until: f64,
    has_ended: bool,
    /// With a sequel, these enclose a trajectory only up to its own time of arrival.
    steps: Vec<Step<B, S>>,
    /// One entry for the start, and one after each step.
    progress: Vec<Progress>,
    /// After each number of steps, one for each seed. They are computed on demand.
    sensitivities: Vec<Vec<Sensitivity<B>>>,
    sequel: Option<Sequel<B, S>>,
    restarts_left: usize,
    /// The work so far, with that of a last step that failed; and the most that is allowed.
    work: u64,
    max_work: u64,
    step_bytes: usize,
    sensitivity_bytes: usize,
}

impl<B: Backend, S: FlowSet<B>> Record<B, S> {
    /// `sensitivities` are those at the start, if the states are Lipschitz in the seeds.
    pub fn new(flow: Option<Flow<B, S>>, until: f64, sensitivities: Option<Vec<Sensitivity<B>>>) -> Self {
        let regularity = match &flow {
            Some(flow) if flow.is_total && sensitivities.is_some() => Regularity::Lipschitz,
            Some(flow) if flow.is_total => Regularity::Defined,
            _ => Regularity::Partial,
        };
        let time = flow.as_ref().map_or(f64::NEG_INFINITY, |flow| flow.time);
        Self {
            flow,
            until,
            has_ended: false,
            steps: Vec::new(),
            progress: vec![Progress { time, regularity, work: 0, horizon: f64::INFINITY }],
            sensitivities: sensitivities.into_iter().collect(),
            sequel: None,
            restarts_left: tuning::MAX_RESTARTS,
            work: 0,
            max_work: tuning::MAX_WORK,
            step_bytes: 0,
            sensitivity_bytes: 0,
        }
    }

    pub fn memory(&self) -> usize {
        self.step_bytes + self.sensitivity_bytes + self.sequel.as_ref().map_or(0, |sequel| sequel.record.memory())
    }

    /// Integrates up to a time, unless an obstacle or the limit on work comes first.
    pub fn extend(&mut self, field: &mut VectorField<B>, time: f64) {
        while !self.has_ended && self.progress[self.steps.len()].needs_step_for(time.min(self.until)) {
            self.take_step(field);
        }
        if self.sequel_at(time).is_some()
            && let Some(sequel) = &mut self.sequel
        {
            sequel.record.extend(field, (Interval::point(time) - sequel.arrival).hi());
        }
    }

    /// The number of steps that a new record takes when it is extended to a time to which this one has been.
    pub fn steps_to(&self, time: f64) -> usize {
        self.progress.partition_point(|progress| progress.needs_step_for(time.min(self.until)))
    }

    /// The work of extending a new record to a time to which this one has been extended.
    pub fn work_to(&self, time: f64) -> u64 {
        let own = self.progress.get(self.steps_to(time)).map_or(self.work, |progress| progress.work);
        let later = |sequel: &Sequel<B, S>| sequel.record.work_to((Interval::point(time) - sequel.arrival).hi());
        own + self.sequel_at(time).map_or(0, later)
    }

    /// The states at some times to which the record has been extended; `None` if it could not be.
    pub fn enclose(&self, field: &mut VectorField<B>, times: Interval<B>) -> Option<(IntervalBox<B>, Regularity)> {
        let before_restart = |field: &VectorField<B>, times: Interval<B>| {
            let steps = self.covering(times)?;
            Some((self.states(field, steps.clone(), times), self.progress[steps.end].regularity))
        };
        let Some(Sequel { arrival, side, record }) = self.sequel_at(times.hi()) else {
            return before_restart(field, times);
        };
        let since = (times - *arrival).intersect(Interval::new(0.0, record.until));
        let (mut states, regularity) = record.enclose(field, since)?;
        if times.lo() < arrival.lo() {
            boxes::include(&mut states, &before_restart(field, Interval::new(times.lo(), arrival.lo()))?.0);
        }
        let arriving = times.intersect(*arrival);
        if !arriving.is_empty() {
            // The steps go on through the surface, but a trajectory follows them only on its own side.
            let (earlier, _) = before_restart(field, arriving)?;
            field.guards.evaluate(&field.arguments(&earlier, self.flow.as_ref()?.set.constants(), arriving));
            let own_side = Interval::new(0.0, f64::INFINITY) * side.side;
            if let Some(waiting) = field.guards.conditions.preimage(side.function, own_side) {
                boxes::include(&mut states, &waiting);
            }
        }
        Some((states, regularity.min(Regularity::Defined)))
    }

    /// Whether a state may jump during some times, or at the first of them. Only then is its rate in a step unbounded.
    pub fn may_jump(&self, field: &VectorField<B>, state: usize, times: Interval<B>) -> bool {
        let later = &self.steps[self.steps.partition_point(|step| step.end() < times.lo())..];
        let mut meeting = later.iter().take_while(|step| step.start < times.hi());
        field.jumps.is_some() && meeting.any(|step| !step.plan.rates[state].is_bounded())
    }

    /// Whether a state is known to be continuous in the seeds and the time. At the end of a step the jumps are over.
    pub fn is_continuous(&self, field: &VectorField<B>, state: usize, times: Interval<B>) -> bool {
        !self.may_jump(field, state, times) || self.covering(times).is_some_and(|steps| steps.is_empty())
    }

    /// Writes the derivatives of a state by the time and by the seeds. `None` unless the state is Lipschitz.
    pub fn partials(
        &mut self,
        field: &mut VectorField<B>,
        state: usize,
        times: Interval<B>,
        partials: &mut [Interval<B>],
    ) -> Option<()> {
        let (states, regularity) = self.enclose(field, times)?;
        let steps = self.covering(times).filter(|_| regularity >= Regularity::Lipschitz)?;
        partials[0] = Interval::ZERO;
        if self.may_jump(field, state, times) {
            self.is_continuous(field, state, times).then_some(())?;
            partials[0] = Interval::ENTIRE;
        } else if !field.is_discrete {
            // Where a step with jumps ends, the rates before them count too.
            let around = if field.jumps.is_some() { Interval::new(times.lo().next_down(), times.hi()) } else { times };
            let states = self.enclose(field, around).filter(|_| around != times).map_or(states, |found| found.0);
            let arguments = field.arguments(&states, self.flow.as_ref()?.set.constants(), times);
            partials[0] = field.rate(state, &arguments).value;
        }
        self.partials_by_seeds(state, steps, times, &mut partials[1..])
    }

    /// The sequel, if a trajectory may have entered it before a time that was not given up earlier.
    fn sequel_at(&self, time: f64) -> Option<&Sequel<B, S>> {
        let horizon = self.progress[self.steps.len()].horizon;
        self.sequel.as_ref().filter(|sequel| sequel.arrival.lo() < time && time.min(self.until) <= horizon)
    }

    /// Takes one step or, where that would cross a guard with a great loss, all the steps to a restart.
    fn take_step(&mut self, field: &mut VectorField<B>) {
        let Some(mut flow) = self.flow.take() else {
            self.has_ended = true;
            return;
        };
        let work_before = field.work.total();
        let may_restart = field.guards.can_vary() && !field.is_discrete && self.restarts_left > 0;
        let before = may_restart.then(|| flow.clone());
        let step = flow.advance(field, self.until).ok();
        let is_lossy = |step: &&Step<B, S>| {
            let is_long = step.end() - step.start > flow.accuracy.span * tuning::LONG_CROSSING;
            step.plan.may_switch && (is_long || !step.is_lipschitz())
        };
        let crossing = before.zip(step.as_ref().filter(is_lossy));
        let restart = crossing.and_then(|(before, step)| SectionRestart::new(field, before, step));
        self.work += field.work.total() - work_before;
        self.flow = Some(flow);
        match (restart, step) {
            (Some(SectionRestart { steps, before, arrival, side, after }), _) => {
                steps.into_iter().for_each(|step| self.push(step));
                let mut record = Box::new(Self::new(Some(after), (Interval::point(self.until) - arrival).hi(), None));
                (record.restarts_left, record.max_work) =
                    (self.restarts_left - 1, self.max_work.saturating_sub(self.work));
                (self.flow, self.has_ended, self.sequel) = (Some(before), true, Some(Sequel { arrival, side, record }));
            }
            (None, Some(step)) => {
                self.push(step);
                self.forecast();
            }
            (None, None) => self.has_ended = true,
        }
    }

    fn push(&mut self, step: Step<B, S>) {
        let regularity = match (step.plan.is_total, step.is_lipschitz()) {
            (false, _) => Regularity::Partial,
            (true, false) => Regularity::Defined,
            (true, true) => Regularity::Lipschitz,
        };
        let last = self.progress[self.steps.len()];
        let regularity = regularity.min(last.regularity);
        self.progress.push(Progress { time: step.end(), regularity, work: self.work, ..last });
        self.step_bytes += step.memory();
        self.has_ended = self.step_bytes > tuning::MAX_BYTES || self.work > self.max_work;
        self.steps.push(step);
    }

    /// Gives up the times that the pace of the later half of the steps puts far beyond the limits on work and memory.
    /// Near an escape, and with stiff equations, that ends an integration long before those limits do.
    fn forecast(&mut self) {
        let count = self.steps.len();
        if count < tuning::FIRST_FORECAST || !count.is_power_of_two() {
            return;
        }
        let spent_share =
            f64::max(self.work as f64 / self.max_work.max(1) as f64, self.step_bytes as f64 / tuning::MAX_BYTES as f64);
        let gained = self.progress[count].time - self.progress[count / 2].time;
        let last = &mut self.progress[count];
        last.horizon = last.horizon.min(last.time + tuning::FORECAST_MARGIN * 2.0 * gained / spent_share);
    }

    /// The steps that cover some times; an empty range if they are the time at which that many steps end. `None` if the
    /// record does not reach them.
    fn covering(&self, times: Interval<B>) -> Option<Range<usize>> {
        let end = self.progress.partition_point(|progress| progress.needs_step_for(times.hi()));
        self.progress.get(end).filter(|progress| progress.time >= times.hi())?;
        let first = self.steps.partition_point(|step| step.end() <= times.lo());
        Some(first..end.max(first))
    }

    fn hull_after(&self, steps: usize) -> &[Interval<B>] {
        let set = self.steps.get(steps).map(|step| &step.from).or(self.flow.as_ref().map(|flow| &flow.set));
        set.map_or(&[], |set| set.hull())
    }

    fn states(&self, field: &VectorField<B>, steps: Range<usize>, times: Interval<B>) -> IntervalBox<B> {
        if field.is_discrete || steps.is_empty() {
            field.work.add((steps.len() + 1) * field.states);
            let mut hull: IntervalBox<B> = self.hull_after(steps.start).into();
            (steps.start + 1..=steps.end).for_each(|count| boxes::include(&mut hull, self.hull_after(count)));
            return hull;
        }
        field.work.add(steps.len() * tuning::READING_WORK * field.states * field.coordinates);
        let mut hull = boxes::filled(Interval::EMPTY, field.states);
        self.steps[steps].iter().for_each(|step| boxes::include(&mut hull, &step.during(times)));
        hull
    }

    fn partials_by_seeds(
        &mut self,
        state: usize,
        steps: Range<usize>,
        times: Interval<B>,
        partials: &mut [Interval<B>],
    ) -> Option<()> {
        while self.sensitivities.len() <= steps.start.max(steps.end.saturating_sub(1)) {
            let (last, step) = (self.sensitivities.last()?, &self.steps[self.sensitivities.len() - 1]);
            let jacobian = step.jacobian(step.end().into())?;
            let next: Vec<_> = last.iter().map(|sensitivity| sensitivity.after(&jacobian)).collect();
            self.sensitivity_bytes += next.iter().map(Sensitivity::memory).sum::<usize>();
            self.sensitivities.push(next);
        }
        let at_start = |seed: usize| self.sensitivities[steps.start][seed].value()[state];
        for (seed, partial) in partials.iter_mut().enumerate() {
            *partial = if steps.is_empty() { at_start(seed) } else { Interval::EMPTY };
        }
        for (step, sensitivities) in self.steps[steps.clone()].iter().zip(&self.sensitivities[steps.start..]) {
            let jacobian = step.jacobian(times.intersect(Interval::new(step.start, step.end())))?;
            for (partial, sensitivity) in partials.iter_mut().zip(sensitivities) {
                *partial = partial.hull(sensitivity.value_after(&jacobian)[state]);
            }
        }
        Some(())
    }
}
