//! Follows one start box through all of time, a step at a time.

use std::sync::Arc;

use super::extent::Surveyor;
use super::grid_tube::{Grid, GridTube};
use super::pace::Pace;
use super::problem::{Fields, TubeProblem};
use super::signal::Signal;
use super::subtube::{Method, StartBox, Subtube};
use super::sweep::{Ending, Sweep};
use super::tuning::run as tuning;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{Accuracy, Flow, FlowSet, Obstacle, Step, contract_to_preimage};

/// Which trajectories from a start box a run follows, and how closely.
#[derive(Clone, Default)]
pub struct RunOptions {
    /// The index of its equations among the problem's fields.
    pub fields: usize,
    pub signal: Option<Arc<Signal>>,
    pub method: Method,
    /// Whether it starts from a point of a wide set, beside whose width small errors do not matter.
    pub is_sample: bool,
    pub stop: Stop,
}

impl RunOptions {
    pub fn sample() -> Self {
        Self { is_sample: true, ..Self::default() }
    }

    pub fn by(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

/// When a run has shown enough of a safety question. It still meets all observations.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stop {
    #[default]
    End,
    Offence,
    Doubt,
}

enum Phase<B: Backend, S: FlowSet<B>> {
    Ready,
    Forward(Sweep<B, S>),
    /// From the start back to the first time.
    Before(Sweep<B, S>),
    /// From an observation back to the one before it, into [`Run::backward`].
    Between(Sweep<B, S>),
}

pub struct Run<B: Backend, S: FlowSet<B>> {
    pub subtube: Subtube<B>,
    options: RunOptions,
    phase: Phase<B, S>,
    repeats: usize,
    /// The flow at the start and after each observation.
    checkpoints: Vec<Flow<B, S>>,
    /// How many observations every trajectory is proved to fit.
    proved: usize,
    /// What the sweeps back from observations prove.
    backward: Vec<GridTube<B>>,
    /// The states of a recurrence at each step since the start.
    history: Vec<Interval<B>>,
    /// Encloses the derivatives over the enclosure of the last time.
    last_rates: IntervalBox<B>,
    /// Encloses the states then, as a state that jumps there has no bounded rate.
    last_states: IntervalBox<B>,
    surveyor: Surveyor<B>,
    pace: Pace,
}

/// Why a start box has no part in the tube.
#[derive(PartialEq)]
pub enum Refuted {
    /// No trajectory from it meets the conditions.
    Unfit,
    /// Any that does ends early.
    DiedOut,
}

impl<B: Backend, S: FlowSet<B>> Run<B, S> {
    pub fn new(problem: &TubeProblem<B>, start: StartBox<B>, options: RunOptions, grids: &[Grid]) -> Self {
        let states = problem.states();
        let subtube = Subtube::new(start, options.method, grids, states, problem.first_time());
        let (checkpoints, backward, history) = Default::default();
        let last_rates = boxes::filled(Interval::ZERO, states);
        Self {
            subtube,
            options,
            phase: Phase::Ready,
            repeats: 0,
            checkpoints,
            proved: 0,
            backward,
            history,
            last_rates,
            last_states: boxes::filled(Interval::EMPTY, states),
            surveyor: Surveyor::new(states),
            pace: Pace::default(),
        }
    }

    /// Does one step's work. True once the subtube is finished.
    pub fn advance(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted> {
        let before = problem.work.total();
        let outcome = self.proceed(problem);
        let drawing = match &mut self.phase {
            Phase::Forward(sweep) | Phase::Before(sweep) | Phase::Between(sweep) => {
                std::mem::take(&mut sweep.drawing_work)
            }
            Phase::Ready => 0,
        };
        self.subtube.work += (problem.work.total() - before).saturating_sub(drawing);
        outcome
    }

    fn proceed(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted> {
        let fields = match (&self.phase, &self.options.signal) {
            (Phase::Forward(sweep), Some(signal)) => signal.at(sweep.flow.time).0.fields,
            _ => self.options.fields,
        };
        let Fields { forward, backward, .. } = &mut problem.fields[fields];
        let outcome = match (&mut self.phase, backward) {
            (Phase::Forward(_), _) if self.pace.is_hopeless => Err(Ending::Blocked(Obstacle::Width)),
            (Phase::Forward(sweep), _) => sweep.advance(forward, &mut problem.observed, &mut self.subtube.tubes),
            (Phase::Before(sweep), Some(back)) => sweep.advance(back, &mut problem.observed, &mut self.subtube.tubes),
            (Phase::Between(sweep), Some(back)) => sweep.advance(back, &mut problem.observed, &mut self.backward),
            _ => return self.launch(problem),
        };
        let ending = match outcome {
            Ok(step) => {
                self.record(problem, &step);
                self.watch(problem, &step, fields);
                return Ok(false);
            }
            Err(Ending::Refuted) if matches!(&self.phase, Phase::Forward(sweep) if sweep.has_died_out) => {
                return Err(Refuted::DiedOut);
            }
            Err(Ending::Refuted) => return Err(Refuted::Unfit),
            Err(ending) => ending,
        };
        match std::mem::replace(&mut self.phase, Phase::Ready) {
            Phase::Forward(sweep) => self.end_forward(problem, sweep, ending),
            Phase::Before(sweep) => {
                self.subtube.tubes.iter_mut().for_each(|tube| tube.forget(problem.first_time(), -sweep.flow.time));
                if ending != Ending::Arrived {
                    self.forget_switches(problem, problem.first_time(), -sweep.flow.time);
                }
                self.subtube.is_proved &= ending == Ending::Arrived && sweep.flow.is_total;
                self.proved += sweep.proved;
                self.go_back(problem)
            }
            Phase::Between(sweep) => {
                let Some(earlier) = self.checkpoints.last_mut() else { return Ok(true) };
                self.backward.iter_mut().for_each(|tube| tube.forget(earlier.time, -sweep.flow.time));
                if ending == Ending::Arrived && !earlier.set.restrict(&sweep.flow.set.coordinates()) {
                    return Err(Refuted::Unfit);
                }
                self.go_back(problem)
            }
            Phase::Ready => Ok(true),
        }
    }

    /// Whether the subtube is valid so far: the first sweep is under way, and began at the first time.
    pub fn is_presentable(&self, problem: &TubeProblem<B>) -> bool {
        self.checkpoints.first().is_some_and(|start| start.time <= problem.first_time())
            && matches!(self.phase, Phase::Forward(_))
    }

    pub fn looks_stiff(&self) -> bool {
        matches!(&self.phase, Phase::Forward(sweep) if sweep.looks_stiff() && !self.pace.is_slowed_by_width)
    }

    /// Contracts the start box, and begins the forward sweep.
    fn launch(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted> {
        let (first_time, last_time, subtube) = (problem.first_time(), problem.last_time(), &mut self.subtube);
        let (initial_set, field) =
            (&mut problem.initial_sets[subtube.start.initial_set], &mut problem.fields[self.options.fields].forward);
        let sides = &mut subtube.start.sides;
        let may_start = initial_set.condition.contract(0, sides) && initial_set.round_whole_sides(sides);
        if !may_start || boxes::is_empty(&initial_set.map.states(sides)) {
            return Err(Refuted::Unfit);
        }
        subtube.is_proved = initial_set.is_proved_to_meet(sides);
        let times = sides[field.coordinates];
        let launch = if field.is_discrete && !times.is_point() {
            Err(Obstacle::Width)
        } else {
            let unnoticed = tuning::SAMPLE_SHARE * boxes::relative_width(&initial_set.hull);
            let coarse = if self.options.is_sample { unnoticed.min(tuning::MAX_SAMPLE_TOLERANCE) } else { 0.0 };
            let is_sample = self.options.is_sample && problem.observations.is_empty() && !field.guards.can_vary();
            let tolerance = problem.accuracy.tolerance.max(coarse);
            initial_set.map.launch(
                field,
                sides,
                Accuracy { tolerance, is_sample, degree: self.options.method.degree, ..problem.accuracy },
            )
        };
        let flow: Flow<B, S> = match launch {
            Ok(launch) => launch.flow,
            Err(obstacle) => {
                subtube.tubes.iter_mut().for_each(|tube| tube.forget(first_time, last_time));
                (subtube.obstacle, subtube.is_proved) = (Some(obstacle), false);
                return Ok(true);
            }
        };
        (subtube.reached, subtube.last) = (flow.time, flow.set.hull().into());
        if flow.time <= first_time {
            subtube.extent = flow.set.hull().into();
        }
        subtube.findings = problem.demands.before(flow.time, &flow.set);
        if field.has_uncut_branch {
            subtube.switches.add(first_time, last_time);
        } else if field.is_discrete && flow.time > first_time {
            self.forget_switches(problem, first_time + 1.0, flow.time);
        }
        self.checkpoints = vec![flow.clone()];
        let mut sweep = Sweep::new(flow, 1.0, last_time, problem.observations.iter().copied());
        sweep.signal.clone_from(&self.options.signal);
        self.phase = Phase::Forward(sweep);
        Ok(false)
    }

    /// Records that no step has shown which branches are taken, or which jumps come, from one time to another.
    fn forget_switches(&mut self, problem: &TubeProblem<B>, early: f64, late: f64) {
        if problem.fields[self.options.fields].forward.can_switch() || !problem.equations.jumps.is_empty() {
            self.subtube.switches.add(early, late);
        }
    }

    /// Takes from a step what the subtube keeps beside its enclosures on the grids.
    fn record(&mut self, problem: &TubeProblem<B>, step: &Step<B, S>) {
        let subtube = &mut self.subtube;
        if step.plan.may_switch && !matches!(self.phase, Phase::Between(_)) {
            match self.phase {
                Phase::Before(_) => subtube.switches.add(-step.end(), -step.start),
                _ if problem.equations.is_discrete => subtube.switches.add(step.start, step.start),
                _ => subtube.switches.add(step.start, step.end()),
            }
        }
        let Phase::Forward(Sweep { flow, .. }) = &self.phase else { return };
        let (set, states) = (&flow.set, problem.states());
        subtube.reached = flow.time;
        subtube.may_end |= !step.plan.is_total;
        subtube.last = set.hull().into();
        if step.end() > problem.ends[1].lo() {
            boxes::include(&mut self.last_rates, &step.plan.rates);
            if !problem.ends[1].is_point() {
                boxes::include(&mut self.last_states, &step.during(problem.ends[1]));
            }
        }
        if problem.equations.is_discrete && is_retraced(problem) {
            self.history.extend(step.from.hull());
        }
        let gates = subtube.tubes[0].grid.partition_point(|&time| time <= flow.time);
        let seeds = set.seeds().len();
        let trend =
            |entry: usize| (set.trend(entry / seeds, entry % seeds) * set.seeds()[entry % seeds].width()) as f32;
        while subtube.trends.len() < gates * states * seeds {
            subtube.trends.extend((0..states * seeds).map(trend));
        }
        let is_wide = |state: &usize| set.hull()[*state].width() > tuning::THIN * set.hull()[*state].mag().max(1.0);
        let shares = (0..states).filter(is_wide).map(|state| set.error_width(state) / set.hull()[state].width());
        subtube.error_share = shares.fold(subtube.error_share, f64::max);
    }

    /// Holds a step forwards against the demands, and notes its extent and its pace.
    fn watch(&mut self, problem: &mut TubeProblem<B>, step: &Step<B, S>, fields: usize) {
        let Phase::Forward(sweep) = &mut self.phase else { return };
        if problem.equations.is_discrete {
            return boxes::include(&mut self.subtube.extent, sweep.flow.set.hull());
        }
        let share = (step.end() - step.start) / problem.accuracy.span;
        let during = if self.options.is_sample {
            step.plan.range.clone()
        } else {
            self.surveyor.extent(&mut problem.fields[fields].forward, step, sweep.flow.set.hull(), share)
        };
        boxes::include(&mut self.subtube.extent, &during);
        let findings = &mut self.subtube.findings;
        problem.demands.check(step, &sweep.flow.set, share, self.options.is_sample, findings);
        let has_shown_enough = match self.options.stop {
            Stop::End => false,
            Stop::Offence => findings.offence.is_some(),
            Stop::Doubt => !findings.doubts.is_empty() && !problem.looks_back,
        };
        if has_shown_enough {
            sweep.end_soon();
        }
        let until = problem.last_time();
        self.pace.note(step, &sweep.flow.set, &mut problem.fields[fields].forward, problem.accuracy, until);
    }

    /// Repeats the run if the observations have narrowed the seeds much; else goes on to the sweeps backwards.
    fn end_forward(
        &mut self,
        problem: &mut TubeProblem<B>,
        sweep: Sweep<B, S>,
        ending: Ending,
    ) -> Result<bool, Refuted> {
        let (subtube, set) = (&mut self.subtube, &sweep.flow.set);
        debug_assert!(boxes::is_subset(set.seeds(), &subtube.start.sides), "observations only narrow the seeds");
        let before = subtube.start.sides.clone();
        boxes::intersect(&mut subtube.start.sides, set.seeds());
        if !problem.initial_sets[subtube.start.initial_set].round_whole_sides(&mut subtube.start.sides) {
            return Err(Refuted::Unfit);
        }
        let narrows = |(old, new): (&Interval<B>, &Interval<B>)| new.width() < tuning::NARROWED * old.width();
        let is_narrowed = before.iter().zip(&subtube.start.sides).any(narrows);
        if is_narrowed && self.repeats < tuning::MAX_REPEATS {
            let grids: Vec<Grid> = subtube.tubes.iter().map(|tube| tube.grid.clone()).collect();
            let work = subtube.work;
            *self = Self {
                repeats: self.repeats + 1,
                ..Self::new(problem, subtube.start.clone(), self.options.clone(), &grids)
            };
            self.subtube.work = work;
            return Ok(false);
        }
        subtube.last = set.hull().into();
        if let Ending::Blocked(obstacle) = ending {
            let is_width = obstacle == Obstacle::Stiffness && self.pace.is_slowed_by_width;
            subtube.obstacle = Some(if is_width { Obstacle::Width } else { obstacle });
        } else if !problem.ends[1].is_point() && sweep.flow.time >= problem.last_time() {
            subtube.last = boxes::moved(set.hull(), problem.ends[1] - problem.last_time(), &self.last_rates);
            if !boxes::is_empty(&self.last_states) {
                boxes::intersect(&mut subtube.last, &self.last_states);
            }
            if let Some(states) = problem.exact_end.as_ref().and_then(|end| sweep.flow.after_tick(end)) {
                boxes::intersect(&mut subtube.last, &states);
            }
        }
        if ending == Ending::Arrived {
            let peaks = (0..2 * problem.states()).map_while(|bound| set.peak(bound / 2, bound % 2 == 1));
            subtube.peaks = peaks.flatten().map(|position| position as f32).collect();
        }
        subtube.is_proved &= ending == Ending::Arrived && sweep.flow.is_total;
        self.proved = sweep.proved;
        let start = self.checkpoints[0].clone();
        if problem.equations.is_discrete {
            self.history.extend(set.hull());
            self.subtube.is_proved &= start.time == problem.first_time() && self.proved == problem.observations.len();
            return self.retrace(problem, start.time, &sweep.flow).map(|()| true);
        }
        // Without choices a trajectory is fixed by its start, and the observations have narrowed the start box already.
        if problem.equations.leaves_choices() || !boxes::is_bounded(&subtube.start.sides) {
            self.checkpoints.extend(sweep.checkpoints);
        }
        if let Some(last) = self.checkpoints.last().filter(|_| self.checkpoints.len() > 1) {
            self.backward = subtube.tubes.iter().map(|tube| GridTube::new(&tube.grid, problem.states())).collect();
            for tube in &mut self.backward {
                tube.forget(problem.first_time(), start.time);
                tube.forget(last.time, problem.last_time());
            }
        }
        if start.time <= problem.first_time() {
            return self.go_back(problem);
        }
        let earlier = problem.observations.iter().copied().filter(|observation| observation.window.lo() < start.time);
        self.phase = Phase::Before(Sweep::new(start.reversed(), -1.0, -problem.first_time(), earlier));
        Ok(false)
    }

    /// Starts the next sweep back from an observation, or ends the run.
    fn go_back(&mut self, problem: &TubeProblem<B>) -> Result<bool, Refuted> {
        if let [.., earlier, later] = &self.checkpoints[..] {
            self.phase = Phase::Between(Sweep::new(later.reversed(), -1.0, -earlier.time, std::iter::empty()));
            self.checkpoints.pop();
            return Ok(false);
        }
        self.subtube.tubes.iter_mut().zip(&self.backward).for_each(|(tube, backward)| tube.meet(backward));
        self.subtube.is_proved &= self.proved == problem.observations.len();
        Ok(true)
    }

    /// Narrows each step of a recurrence by the one after it, and records them all anew.
    fn retrace(&mut self, problem: &mut TubeProblem<B>, start: f64, end: &Flow<B, S>) -> Result<(), Refuted> {
        let (states, first_time, tubes) = (problem.states(), problem.first_time(), &mut self.subtube.tubes);
        if !is_retraced(problem) {
            tubes.iter_mut().for_each(|tube| tube.forget(first_time, start));
            return Ok(());
        }
        tubes.iter_mut().for_each(|tube| *tube = GridTube::new(&tube.grid, states));
        let field = &mut problem.fields[self.options.fields].forward;
        let (mut next, mut time) = (end.set.coordinates(), end.time);
        loop {
            for tube in tubes.iter_mut() {
                tube.record_gate(time, &next);
                tube.record_slices(time, time, &next);
            }
            time -= 1.0;
            if time < first_time {
                return Ok(());
            }
            let mut bounds = field.arguments(&boxes::filled(Interval::ENTIRE, states), &next[states..], time.into());
            if time >= start {
                boxes::intersect(&mut bounds, &self.history[(time - start) as usize * states..][..states]);
            }
            let mut now = problem.observations.iter().filter(|observation| observation.window == time.into());
            if !contract_to_preimage(field, &mut bounds, &next)
                || !now.all(|observation| problem.observed.contract(observation.formula, &mut bounds))
            {
                return Err(Refuted::Unfit);
            }
            next = bounds[..field.coordinates].into();
        }
    }
}

fn is_retraced<B: Backend>(problem: &TubeProblem<B>) -> bool {
    problem.accuracy.span <= tuning::MAX_RETRACED_STEPS && problem.looks_back
}
