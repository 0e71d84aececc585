//! The stages of a tube search, and the queue of runs of each.

use std::collections::VecDeque;

use super::grid_tube::{Grid, GridTube, grid};
use super::inner::{InnerEstimate, extreme_choices, steered_runs};
use super::problem::TubeProblem;
use super::refinement::Refinement;
use super::report::{Report, STIFF};
use super::run::{Refuted, Run, RunOptions};
use super::subtube::{StartBox, Subtube};
use super::tuning::search as tuning;
use super::warnings::warnings;
use crate::interval::{Backend, Interval};
use crate::model::Model;
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{FlowSet, TaylorModel};
use crate::tasks::{BatchKind, Budget, Options, Outcome, Search, Sink, Started, Step};

pub fn start<B: Backend>(model: Model, options: &Options) -> Started {
    let dynamics = model.dynamics.as_ref().ok_or("a tube needs `time` or `steps`")?;
    if dynamics.states.is_empty() {
        return Err("a tube needs an equation, such as `x' = -x` or `next x = x/2`".into());
    }
    let problem = TubeProblem::<B>::new(&model, dynamics)?;
    Ok(Box::new(TubeSearch::<B, TaylorModel<B>>::new(problem, options, !dynamics.is_widened)))
}

/// What the runs in the queue are for.
#[derive(PartialEq)]
enum Stage {
    /// The first subtubes.
    Cover,
    /// Single points, which show how wide the tube must be.
    Sample,
    /// The halves of these subtubes.
    Split(Vec<usize>),
    /// The subtubes again, on the fine grid.
    Draw,
    /// The inner estimate.
    Witness,
    Done,
}

struct TubeSearch<B: Backend, S: FlowSet<B>> {
    problem: TubeProblem<B>,
    /// The coarse grid, and the fine one if slices are wanted.
    grids: Vec<Grid>,
    stage: Stage,
    queue: VecDeque<(StartBox<B>, RunOptions)>,
    run: Option<Run<B, S>>,
    /// The subtubes that this stage has made.
    finished: Vec<Subtube<B>>,
    /// After the first stage, these enclose every trajectory that fits.
    subtubes: Vec<Subtube<B>>,
    refinement: Refinement<B>,
    /// `None` if the trajectories that are followed may not be the problem's own.
    inner: Option<InnerEstimate>,
    /// The hull on the fine grid of this stage's runs; and the last such that is whole, with the time that it reaches.
    drawing: Option<GridTube<B>>,
    picture: Option<(GridTube<B>, f64)>,
    /// The slices of the current run that have been handed out.
    streamed: usize,
    is_split: bool,
    /// The total of work after the first stage. That stage's cost depends on the fine grid, so it steers nothing.
    work_after_cover: u64,
}

impl<B: Backend, S: FlowSet<B>> TubeSearch<B, S> {
    fn new(problem: TubeProblem<B>, options: &Options, has_inner_estimate: bool) -> Self {
        let (states, is_discrete) = (problem.states(), problem.equations.is_discrete);
        let slices =
            if is_discrete { problem.accuracy.span as usize } else { options.slices.unwrap_or(tuning::SLICES) };
        let grid = |slices| grid(problem.first_time(), problem.last_time(), slices, is_discrete);
        let coarse = grid(tuning::COARSE_SLICES);
        let fine = (options.boxes || options.stream).then(|| grid(slices.clamp(1, tuning::MAX_SLICES)));
        let sets = problem.initial_sets.iter().enumerate();
        let starts = sets.map(|(initial_set, set)| StartBox { initial_set, sides: set.hull.clone() });
        Self {
            stage: Stage::Cover,
            queue: starts.map(|start| (start, RunOptions::default())).collect(),
            run: None,
            finished: Vec::new(),
            subtubes: Vec::new(),
            refinement: Refinement::new(&coarse, states, options.is_thorough),
            inner: has_inner_estimate.then(|| InnerEstimate::new(fine.as_ref().unwrap_or(&coarse), states)),
            drawing: fine.as_ref().map(|fine| GridTube::empty(fine, states)),
            picture: None,
            grids: [coarse].into_iter().chain(fine).collect(),
            streamed: 0,
            is_split: false,
            work_after_cover: 0,
            problem,
        }
    }

    /// Does one step of one run, or begins the next run or stage.
    fn advance(&mut self, sink: &mut Sink) {
        self.problem.work.add(tuning::WORK_PER_STEP);
        let Some(run) = &mut self.run else {
            let Some((start, options)) = self.queue.pop_front() else { return self.next_stage() };
            let is_drawn = !matches!(self.stage, Stage::Sample | Stage::Split(_));
            let grids = if is_drawn { &self.grids[..] } else { &self.grids[..1] };
            (self.run, self.streamed) = (Some(Run::new(&self.problem, start, options, grids)), 0);
            return;
        };
        let outcome = run.advance(&mut self.problem);
        if self.stage == Stage::Cover {
            self.stream(sink);
        }
        match outcome {
            Ok(false) => {}
            Ok(true) => self.run.take().into_iter().for_each(|run| self.accept(run.subtube)),
            Err(Refuted) => self.run = None,
        }
    }

    fn accept(&mut self, mut subtube: Subtube<B>) {
        let is_witness = self.stage == Stage::Witness || self.stage == Stage::Cover && subtube.start.is_point();
        if let Some(inner) = self.inner.as_mut().filter(|_| is_witness) {
            inner.add(&subtube);
        }
        if self.stage == Stage::Witness {
            return;
        }
        if let (Some(drawing), Some(fine)) = (&mut self.drawing, subtube.tubes.get(1)) {
            drawing.join(fine);
        }
        subtube.tubes.truncate(1);
        if self.stage == Stage::Sample { self.refinement.add_sample(subtube) } else { self.finished.push(subtube) }
    }

    /// Hands out the slices that the first sweep of a run has completed.
    fn stream(&mut self, sink: &mut Sink) {
        let Some(run) = self.run.as_ref().filter(|run| run.is_presentable(&self.problem)) else { return };
        let Some(tube) = run.subtube.tubes.get(1) else { return };
        while tube.grid.get(self.streamed + 1).is_some_and(|&time| time <= run.subtube.reached) {
            let [early, late] = [self.streamed, self.streamed + 1].map(|index| tube.grid[index]);
            let (time, states) = if self.problem.equations.is_discrete {
                (late.into(), tube.gate(self.streamed + 1))
            } else {
                (Interval::new(early, late), tube.slice(self.streamed))
            };
            if boxes::is_bounded(states) {
                sink.push(BatchKind::Slice, &[time].iter().chain(states).copied().collect::<IntervalBox<B>>());
            }
            self.streamed += 1;
        }
    }

    fn next_stage(&mut self) {
        self.problem.work.add(tuning::WORK_PER_SUBTUBE * self.subtubes.len());
        let finished = std::mem::take(&mut self.finished);
        if matches!(self.stage, Stage::Cover | Stage::Draw) {
            let reached = finished.iter().map(|subtube| subtube.reached).fold(f64::INFINITY, f64::min);
            let blank = self.grids.get(1).map(|fine| GridTube::empty(fine, self.problem.states()));
            self.picture = std::mem::replace(&mut self.drawing, blank).map(|drawing| (drawing, reached));
        }
        self.stage = match std::mem::replace(&mut self.stage, Stage::Done) {
            Stage::Cover => {
                (self.subtubes, self.work_after_cover) = (finished, self.problem.work.total());
                self.plan_samples()
            }
            Stage::Sample => self.plan_splits(),
            Stage::Split(parents) => {
                debug_assert!(parents.is_sorted(), "removing a parent must not move one that is still to go");
                parents.into_iter().rev().for_each(|parent| drop(self.subtubes.swap_remove(parent)));
                self.subtubes.extend(finished);
                self.is_split = true;
                self.plan_samples()
            }
            Stage::Draw => self.plan_witnesses(),
            Stage::Witness | Stage::Done => Stage::Done,
        };
    }

    fn plan_samples(&mut self) -> Stage {
        if !self.subtubes.iter().all(|subtube| subtube.start.is_point()) {
            let points = self.refinement.next_samples(&mut self.problem, &self.subtubes);
            let options = RunOptions { is_sample: true, ..RunOptions::default() };
            self.queue.extend(points.into_iter().map(|point| (point, options.clone())));
        }
        Stage::Sample
    }

    fn plan_splits(&mut self) -> Stage {
        let splits = self.refinement.next_splits(&self.problem, &self.subtubes);
        // Half a round would leave the tube as wide as it is.
        if !splits.is_empty() && splits.len() <= self.affordable_splits() {
            let (parents, halves): (Vec<usize>, Vec<_>) = splits.into_iter().unzip();
            self.queue.extend(halves.into_iter().flatten().map(|half| (half, RunOptions::default())));
            return Stage::Split(parents);
        }
        if self.is_split && self.drawing.is_some() {
            self.queue.extend(self.subtubes.iter().map(|subtube| (subtube.start.clone(), RunOptions::default())));
            return Stage::Draw;
        }
        self.plan_witnesses()
    }

    fn plan_witnesses(&mut self) -> Stage {
        let reaches_end = self.reaches_end();
        let Some(inner) = self.inner.as_mut().filter(|_| reaches_end) else { return Stage::Done };
        let mut samples = self.refinement.extreme_samples(&self.problem);
        let mut fields = vec![0];
        if self.problem.equations.leaves_choices() {
            let choices = extreme_choices(&self.problem.equations);
            fields = choices.iter().map(|equations| self.problem.add_fields(equations)).collect();
            samples.extend(self.subtubes.iter().filter(|subtube| subtube.start.is_point()));
        } else if self.grids.len() == 1 {
            samples.drain(..).take(tuning::MAX_WITNESSES).for_each(|sample| inner.add(sample));
        }
        self.queue.extend(steered_runs(&mut self.problem, &samples));
        let options = |&fields: &usize| RunOptions { fields, inputs: None, is_sample: true };
        let runs =
            samples.iter().flat_map(|sample| fields.iter().map(|fields| (sample.start.clone(), options(fields))));
        self.queue.extend(runs.take(tuning::MAX_WITNESSES));
        Stage::Witness
    }

    /// How many more subtubes may be halved, at the mean cost of the runs so far.
    fn affordable_splits(&self) -> usize {
        let limit = if self.reaches_end() { tuning::TIGHTENING_WORK } else { tuning::REACHING_WORK };
        // A binary tree has about twice as many nodes as leaves.
        let runs = (2 * self.subtubes.len() + self.refinement.samples.len()).max(1) as u64;
        let per_split = 1 + 2 * self.refining_work() / runs;
        let by_work = limit.saturating_sub(self.refining_work()) / per_split;
        (by_work as usize).min(tuning::MAX_SUBTUBES.saturating_sub(self.subtubes.len()))
    }

    fn refining_work(&self) -> u64 {
        self.problem.work.total() - self.work_after_cover
    }

    fn reaches_end(&self) -> bool {
        self.subtubes.iter().all(|subtube| subtube.obstacle.is_none())
    }

    fn report(&self) -> Report<'_, B> {
        let (subtubes, picture) = if self.stage == Stage::Cover {
            // The first run shows all trajectories only if there is no other to come.
            let is_only = self.problem.initial_sets.len() == 1;
            let only = self.run.as_ref().filter(|run| is_only && run.is_presentable(&self.problem));
            let subtube = only.map(|run| &run.subtube);
            (subtube.map(std::slice::from_ref), subtube.and_then(|own| Some((own.tubes.get(1)?, own.reached))))
        } else {
            (Some(&self.subtubes[..]), self.picture.as_ref().map(|(tube, reached)| (tube, *reached)))
        };
        Report { problem: &self.problem, grids: &self.grids, subtubes, picture, inner: self.inner.as_ref() }
    }
}

impl<B: Backend, S: FlowSet<B>> Search for TubeSearch<B, S> {
    fn step(&mut self, budget: &mut Budget, sink: &mut Sink) -> Step {
        while self.stage != Stage::Done {
            self.advance(sink);
            if budget.is_spent(&self.problem.work) {
                return Step::Paused;
            }
        }
        let limit = self.report().limit(self.refinement.earliest_obstacle());
        limit.map_or(Step::Complete, |(cause, reason)| Step::Limit(cause, reason))
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        Outcome::Tube(self.report().tube(boxes))
    }

    fn hindrance(&self) -> Option<String> {
        self.run.as_ref().is_some_and(Run::looks_stiff).then(|| STIFF.into())
    }

    fn warnings(&self) -> Vec<String> {
        // Observations may bound a state in the end, so the start boxes that they leave count once there are any.
        let start_boxes: Vec<&[Interval<B>]> = match self.stage {
            Stage::Cover => self.problem.initial_sets.iter().map(|set| &set.hull[..]).collect(),
            _ => self.subtubes.iter().map(|subtube| &subtube.start.sides[..]).collect(),
        };
        let running = self.run.iter().filter(|_| self.stage == Stage::Cover).map(|run| &run.subtube);
        let finished = (self.stage == Stage::Done).then(|| self.report().tube(false));
        warnings(&self.problem, &start_boxes, self.subtubes.iter().chain(running), finished.as_ref())
    }

    fn fraction(&self) -> f64 {
        let span = self.problem.accuracy.span.max(f64::MIN_POSITIVE);
        let covered = |run: &Run<B, S>| (run.subtube.reached - self.problem.first_time()) / span;
        let (phase, share) = match self.stage {
            Stage::Cover => (0, self.run.as_ref().map_or(0.0, covered)),
            Stage::Sample | Stage::Split(_) => {
                (1, (self.refining_work() as f64 / tuning::TIGHTENING_WORK as f64).sqrt().min(1.0))
            }
            Stage::Draw => (2, self.finished.len() as f64 / self.subtubes.len().max(1) as f64),
            Stage::Witness | Stage::Done => (2, 1.0),
        };
        tuning::PROGRESS[phase] + share * (tuning::PROGRESS[phase + 1] - tuning::PROGRESS[phase])
    }

    fn memory(&self) -> usize {
        /// The drawing, the picture, and a run's two tubes, forwards and backwards.
        const FINE_TUBES: usize = 4;
        let count = self.subtubes.len() + self.finished.len() + self.refinement.samples.len();
        count * self.subtubes.first().map_or(0, Subtube::memory)
            + FINE_TUBES * self.drawing.as_ref().map_or(0, GridTube::memory)
    }
}
