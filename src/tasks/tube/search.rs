//! The stages of a tube search, and the queue of runs of each.

use std::collections::VecDeque;

use super::effort::{Effort, Standing};
use super::grid_tube::{Grid, GridTube, grid};
use super::inner::{InnerEstimate, steered_runs};
use super::launch::start_run;
use super::outcome::Tube;
use super::problem::TubeProblem;
use super::refinement::{Plan, Refinement};
use super::report::{Report, STIFF};
use super::run::RunOptions;
use super::running::Running;
use super::signal::extreme_choices;
use super::subtube::{Method, StartBox, Subtube};
use super::tuning::search as tuning;
use super::warnings::{Ending, warnings};
use crate::interval::{Backend, Interval};
use crate::model::Model;
use crate::ode::boxes::{self, IntervalBox};
use crate::tasks::{BatchKind, Budget, Options, Outcome, Search, Sink, Started, Step};

pub fn start<B: Backend>(model: Model, options: &Options) -> Started {
    let dynamics = model.dynamics.as_ref().ok_or("a tube needs `time` or `steps`")?;
    if dynamics.states.is_empty() {
        return Err("a tube needs an equation, such as `x' = -x` or `next x = x/2`".into());
    }
    let problem = TubeProblem::<B>::new(&model, dynamics, &[])?;
    let cover = problem.whole_starts().map(|start| (start, Method::default())).collect();
    let effort = Effort::new(options.has_time_limit || options.is_thorough);
    Ok(Box::new(TubeSearch::new(problem, cover, options, effort, !dynamics.is_widened)))
}

/// What the runs in the queue are for.
#[derive(PartialEq)]
enum Stage {
    /// The first subtubes.
    Cover,
    /// Single points, which show how wide the tube must be.
    Sample,
    /// What is to replace some subtubes. Costly runs that replace all are drawn at once, and need not be repeated.
    Refine {
        parents: Vec<usize>,
        is_drawn: bool,
    },
    /// The subtubes again, on the fine grid.
    Draw,
    /// The inner estimate.
    Witness,
    Done,
}

pub struct TubeSearch<B: Backend> {
    pub problem: TubeProblem<B>,
    /// The coarse grid, and the fine one if slices are wanted.
    grids: Vec<Grid>,
    stage: Stage,
    queue: VecDeque<(StartBox<B>, RunOptions)>,
    run: Option<Box<dyn Running<B>>>,
    /// The subtubes that this stage has made.
    finished: Vec<Subtube<B>>,
    /// After the first stage, these enclose every trajectory that fits.
    subtubes: Vec<Subtube<B>>,
    refinement: Refinement<B>,
    effort: Effort,
    /// The work of the refinement that this round could not afford, if there is one.
    postponed: Option<u64>,
    /// `None` if the trajectories that are followed may not be the problem's own.
    inner: Option<InnerEstimate>,
    /// What is left for this stage's runs for the inner estimate, and for drawing them; and whether any were planned.
    witness_work: [u64; 2],
    has_tried_witnesses: bool,
    /// The hull on the fine grid of this stage's runs; and the last such that is whole, with the time that it reaches.
    drawing: Option<GridTube<B>>,
    picture: Option<(GridTube<B>, f64)>,
    is_picture_stale: bool,
    /// The slices of the current run that have been handed out.
    streamed: usize,
    has_one_start: bool,
}

impl<B: Backend> TubeSearch<B> {
    /// The boxes of `cover` contain the starts of all trajectories that fit.
    pub fn new(
        problem: TubeProblem<B>,
        cover: Vec<(StartBox<B>, Method)>,
        options: &Options,
        effort: Effort,
        has_inner_estimate: bool,
    ) -> Self {
        let (states, is_discrete) = (problem.states(), problem.equations.is_discrete);
        let slices =
            if is_discrete { problem.accuracy.span as usize } else { options.slices.unwrap_or(tuning::SLICES) };
        let grid = |slices| grid(problem.first_time(), problem.last_time(), slices, is_discrete);
        let coarse = grid(tuning::COARSE_SLICES);
        let fine = (options.boxes || options.stream).then(|| grid(slices.clamp(1, tuning::MAX_SLICES)));
        Self {
            stage: Stage::Cover,
            has_one_start: cover.len() == 1,
            queue: cover.into_iter().map(|(start, method)| (start, RunOptions::by(method))).collect(),
            run: None,
            finished: Vec::new(),
            subtubes: Vec::new(),
            refinement: Refinement::new(&coarse, states, options.is_thorough),
            effort,
            postponed: None,
            inner: has_inner_estimate.then(|| InnerEstimate::new(fine.as_ref().unwrap_or(&coarse))),
            witness_work: [0; 2],
            has_tried_witnesses: false,
            drawing: fine.as_ref().map(|fine| GridTube::empty(fine, states)),
            picture: None,
            is_picture_stale: false,
            grids: [coarse].into_iter().chain(fine).collect(),
            streamed: 0,
            problem,
        }
    }

    pub fn is_done(&self) -> bool {
        self.stage == Stage::Done
    }

    /// Does one step of one run, or begins the next run or stage.
    pub fn advance(&mut self, sink: &mut Sink) {
        self.problem.work.add(tuning::WORK_PER_STEP);
        let Some(run) = &mut self.run else {
            let Some((start, options)) = self.queue.pop_front() else { return self.next_stage() };
            let is_drawn = match self.stage {
                Stage::Sample => false,
                Stage::Refine { is_drawn, .. } => is_drawn,
                Stage::Witness => self.witness_work[1] > 0,
                _ => true,
            };
            let grids = if is_drawn { &self.grids[..] } else { &self.grids[..1] };
            (self.run, self.streamed) = (Some(start_run(&self.problem, start, options, grids)), 0);
            return;
        };
        let (before, total_before) = (run.subtube().work, self.problem.work.total());
        let outcome = run.advance(&mut self.problem);
        let work = run.subtube().work - before;
        match self.stage {
            Stage::Cover => self.stream(sink),
            Stage::Sample | Stage::Refine { .. } => self.effort.spent += work + tuning::WORK_PER_STEP as u64,
            Stage::Witness => {
                let drawing = (self.problem.work.total() - total_before).saturating_sub(work);
                let [running_left, drawing_left] = self.witness_work;
                self.witness_work = [running_left.saturating_sub(work), drawing_left.saturating_sub(drawing)];
                if self.witness_work[0] == 0 {
                    self.queue.clear();
                }
            }
            Stage::Draw | Stage::Done => {}
        }
        match outcome {
            Ok(false) => {}
            Ok(true) => self.run.take().into_iter().for_each(|run| self.accept(run.into_subtube())),
            Err(_) => self.run = None,
        }
    }

    fn accept(&mut self, mut subtube: Subtube<B>) {
        let is_witness = match self.stage {
            Stage::Cover => subtube.start.is_point(),
            Stage::Sample => !self.problem.equations.leaves_choices(),
            _ => self.stage == Stage::Witness,
        };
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
        let Some(tube) = run.subtube().tubes.get(1) else { return };
        while tube.grid.get(self.streamed + 1).is_some_and(|&time| time <= run.subtube().reached) {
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
        let bookkeeping = tuning::WORK_PER_SUBTUBE * self.subtubes.len();
        self.problem.work.add(bookkeeping);
        let finished = std::mem::take(&mut self.finished);
        let reached = finished.iter().map(|subtube| subtube.reached).fold(f64::INFINITY, f64::min);
        let is_drawn = matches!(self.stage, Stage::Cover | Stage::Draw | Stage::Refine { is_drawn: true, .. });
        let blank = |fine: &Grid| GridTube::empty(fine, self.problem.states());
        let drawing = self.grids.get(1).filter(|_| is_drawn).and_then(|fine| self.drawing.replace(blank(fine)));
        let picture = drawing.map(|drawing| (drawing, reached));
        self.stage = match std::mem::replace(&mut self.stage, Stage::Done) {
            Stage::Cover => {
                (self.subtubes, self.picture) = (finished, picture);
                if self.effort.left(true) == 0 { Stage::Done } else { self.plan_samples() }
            }
            Stage::Sample => self.plan_refinement(),
            Stage::Refine { parents, .. } => {
                self.effort.spent += 2 * bookkeeping as u64;
                if Refinement::replace(&self.problem, &mut self.subtubes, parents, finished) {
                    self.is_picture_stale = picture.is_none();
                    self.picture = picture.or(self.picture.take());
                }
                self.plan_samples()
            }
            Stage::Draw => {
                (self.picture, self.is_picture_stale) = (picture, false);
                self.plan_witnesses()
            }
            Stage::Witness => self.plan_round(),
            Stage::Done => Stage::Done,
        };
    }

    fn plan_samples(&mut self) -> Stage {
        self.queue_samples();
        Stage::Sample
    }

    /// Queues the next samples. False if there are none.
    fn queue_samples(&mut self) -> bool {
        if !self.subtubes.iter().all(|subtube| subtube.start.is_point()) {
            let points = self.refinement.next_samples(&mut self.problem, &self.subtubes);
            self.queue.extend(points.into_iter().map(|point| (point, RunOptions::sample())));
        }
        !self.queue.is_empty()
    }

    fn plan_refinement(&mut self) -> Stage {
        let affordable = self.effort.left(self.reaches_end());
        let Plan { parents, runs, work, is_polish } =
            self.refinement.plan(&self.problem, &self.subtubes, self.effort.spent, affordable);
        let is_possible =
            !parents.is_empty() && self.subtubes.len() + runs.len() - parents.len() <= tuning::MAX_SUBTUBES;
        // Half a plan would leave the tube as wide as it is.
        if is_possible && work <= affordable && (!is_polish || self.effort.may_polish(work)) {
            self.queue.extend(runs.into_iter().map(|(start, method)| (start, RunOptions::by(method))));
            let is_drawn = parents.len() == self.subtubes.len() && work >= tuning::DRAWN_WORK * parents.len() as u64;
            return Stage::Refine { parents, is_drawn };
        }
        // The tube may be tighter than the samples have shown so far.
        if is_possible && self.reaches_end() && self.refinement.is_learning() && self.queue_samples() {
            return Stage::Sample;
        }
        self.postponed = is_possible.then_some(work);
        if self.is_picture_stale && self.drawing.is_some() {
            let again = |subtube: &Subtube<B>| (subtube.start.clone(), RunOptions::by(subtube.method));
            self.queue.extend(self.subtubes.iter().map(again));
            return Stage::Draw;
        }
        self.plan_witnesses()
    }

    fn plan_witnesses(&mut self) -> Stage {
        if !self.reaches_end() || self.inner.is_none() {
            return Stage::Witness;
        }
        let mut samples = self.refinement.extreme_samples(&self.problem);
        let mut fields = vec![0];
        let midpoints = self.inner.as_mut().and_then(|inner| inner.superpose_inputs(&mut self.problem));
        let needs_steering = midpoints.is_none();
        if self.problem.equations.leaves_choices() {
            let choices = midpoints.map_or_else(|| extreme_choices(&self.problem.equations), |own| vec![(own, false)]);
            fields = choices.iter().map(|(inputs, last)| self.problem.resolved_fields(inputs, *last)).collect();
            samples.extend(self.subtubes.iter().filter(|subtube| subtube.start.is_point()));
        } else if self.grids.len() == 1 {
            // The samples have shown all that they can at the last time.
            samples.clear();
        }
        if needs_steering {
            self.queue.extend(steered_runs(&mut self.problem, &samples));
        }
        let options = |&fields: &usize| RunOptions { fields, ..RunOptions::sample() };
        let runs =
            samples.iter().flat_map(|sample| fields.iter().map(|fields| (sample.start.clone(), options(fields))));
        self.queue.extend(runs.take(tuning::MAX_WITNESSES));
        let of_tube: u64 = self.subtubes.iter().map(|subtube| subtube.work).sum();
        self.witness_work = [tuning::WITNESS_WORK.max(of_tube / 2); 2];
        self.has_tried_witnesses = true;
        Stage::Witness
    }

    fn plan_round(&mut self) -> Stage {
        let Some(needed) = self.postponed.take() else { return Stage::Done };
        let reached = self.subtubes.iter().map(|subtube| subtube.reached).fold(self.problem.last_time(), f64::min);
        let hull = self.refinement.outer(&self.subtubes, self.problem.states());
        let standing = Standing::of(&hull, self.problem.last_time() - reached);
        if self.effort.renew(standing, needed) { Stage::Sample } else { Stage::Done }
    }

    /// Whether the tube would do as a result, although the search goes on.
    fn is_improvable(&self) -> bool {
        let is_judged = self.has_tried_witnesses || self.inner.as_ref().is_none_or(|inner| inner.last().is_some());
        !matches!(self.stage, Stage::Cover | Stage::Done) && self.reaches_end() && is_judged
    }

    pub fn tube(&self, with_slices: bool) -> Tube {
        self.report().tube(with_slices)
    }

    fn reaches_end(&self) -> bool {
        self.subtubes.iter().all(|subtube| subtube.obstacle.is_none())
    }

    fn report(&self) -> Report<'_, B> {
        let (subtubes, picture) = if self.stage == Stage::Cover {
            // The first run shows all trajectories only if there is no other to come.
            let only = self.run.as_ref().filter(|run| self.has_one_start && run.is_presentable(&self.problem));
            let subtube = only.map(|run| run.subtube());
            (subtube.map(std::slice::from_ref), subtube.and_then(|own| Some((own.tubes.get(1)?, own.reached))))
        } else {
            (Some(&self.subtubes[..]), self.picture.as_ref().map(|(tube, reached)| (tube, *reached)))
        };
        Report { problem: &self.problem, grids: &self.grids, subtubes, picture, inner: self.inner.as_ref() }
    }
}

impl<B: Backend> Search for TubeSearch<B> {
    fn step(&mut self, budget: &mut Budget, sink: &mut Sink) -> Step {
        while self.stage != Stage::Done {
            self.advance(sink);
            if budget.is_spent(&self.problem.work) {
                return Step::Paused;
            }
        }
        let limit = self.report().limit(self.refinement.earliest_obstacle(), self.effort.was_cut_short());
        limit.map_or(Step::Complete, |(cause, reason)| Step::Limit(cause, reason))
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        Outcome::Tube(Tube { improvable: self.is_improvable() || self.effort.was_cut_short(), ..self.tube(boxes) })
    }

    fn hindrance(&self) -> Option<String> {
        self.run.as_ref().is_some_and(|run| run.looks_stiff()).then(|| STIFF.into())
    }

    fn warnings(&self) -> Vec<String> {
        // Observations may bound a state in the end, so the start boxes that they leave count once there are any.
        let start_boxes: Vec<&[Interval<B>]> = match self.stage {
            Stage::Cover => self.problem.initial_sets.iter().map(|set| &set.hull[..]).collect(),
            _ => self.subtubes.iter().map(|subtube| &subtube.start.sides[..]).collect(),
        };
        let running = self.run.iter().filter(|_| self.stage == Stage::Cover).map(|run| run.subtube());
        let tube = (self.is_done() || self.is_improvable()).then(|| self.tube(false));
        let ending = tube.as_ref().map(|tube| Ending { tube, was_cut_short: self.effort.was_cut_short() });
        warnings(&self.problem, &start_boxes, self.subtubes.iter().chain(running), ending)
    }

    fn fraction(&self) -> f64 {
        let span = self.problem.accuracy.span.max(f64::MIN_POSITIVE);
        let covered = |run: &dyn Running<B>| (run.subtube().reached - self.problem.first_time()) / span;
        let (phase, share) = match self.stage {
            Stage::Cover => (0, self.run.as_deref().map_or(0.0, covered)),
            _ if self.has_tried_witnesses => (2, 1.0),
            Stage::Sample | Stage::Refine { .. } => (1, self.effort.share().sqrt()),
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
