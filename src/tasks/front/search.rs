//! The front task as a resumable search: passes of ever finer tolerance, each starting from the designs of the last.

use super::band::{Band, outer_staircase};
use super::examiner::CostExaminer;
use super::outcome::{Design, Direction, Front};
use super::pass::Pass;
use super::scout::Scout;
use super::staircase::{Costs, Staircase};
use super::tolerance::{Accuracy, Tolerance};
use super::tuning::{MAX_DESIGNS, WORK_PER_DESIGN};
use crate::eval::{Context, Work};
use crate::interval::Backend;
use crate::model::{Sense, Task};
use crate::rewrite::presolve::{Minimisation, to_minimise};
use crate::search::{BestFirst, Driver, OpenList};
use crate::tasks::bounds::Number;
use crate::tasks::optimum::no_feasible_point;
use crate::tasks::{Budget, Cause, Options, Outcome, Search, Sink, Started, Step};

/// A search for the least values of several costs.
pub struct FrontSearch<B: Backend> {
    driver: Driver<Pass<B>>,
    scout: Option<Scout<B>>,
    /// One for each pass that has ended.
    pub bands: Vec<Band>,
    /// `Paused` until the last pass has ended.
    pub ending: Step,
    work: Work,
}

impl<B: Backend> FrontSearch<B> {
    /// The costs are the problem's `parts`.
    pub fn new(context: Context<B>, problem: Minimisation, accuracy: Accuracy) -> Self {
        let (work, count) = (context.work.clone(), problem.parts.len());
        let mut examiner = CostExaminer::new(context, problem);
        let (scout, tolerance) =
            (examiner.root().and_then(Scout::new), Tolerance::new(count, examiner.is_whole, accuracy));
        let pass = Pass::new(examiner, Staircase::new(count, accuracy.window[0]), tolerance, &work);
        let driver = Driver::new(pass, BestFirst::default(), &work);
        let mut search = Self { driver, scout, bands: Vec::new(), ending: Step::Paused, work };
        search.begin_pass();
        search
    }

    fn begin_pass(&mut self) {
        self.driver.strategy.root().into_iter().for_each(|root| self.driver.open.push(root));
        self.scout.iter_mut().for_each(Scout::restart);
    }

    /// Does a small piece of work.
    pub fn advance(&mut self) {
        let (is_paused, pass) = (!self.driver.paused().is_empty(), &mut self.driver.strategy);
        let is_full = pass.staircase.designs.len() >= MAX_DESIGNS;
        if !is_paused && !is_full && self.scout.as_mut().is_some_and(|scout| scout.advance(pass)) {
            return self.work.add(WORK_PER_DESIGN);
        }
        if is_paused || !is_full && !self.driver.is_exhausted() {
            self.driver.round(&mut ());
        } else if is_full || !self.driver.strategy.refute_a_corner() {
            self.end_pass(is_full);
        }
    }

    fn designs(&self) -> Vec<Costs> {
        self.driver.strategy.staircase.best().into_iter().map(|design| design.costs).collect()
    }

    fn end_pass(&mut self, is_full: bool) {
        let (designs, mut cells) = (self.designs(), self.driver.take_pending());
        let pass = &mut self.driver.strategy;
        cells.append(&mut pass.unsplittable);
        let open: Vec<Costs> =
            cells.iter_mut().filter_map(|cell| pass.refresh(cell).ok().map(|_| cell.ranges[0])).collect();
        let band = Band::new(&pass.staircase, &designs, &pass.tolerance, &open);
        let is_last = is_full || designs.is_empty() || pass.tolerance.is_final();
        let limit = |reason: &str| Step::Limit(Cause::Method, reason.into());
        let is_bounded = !band.gap.contains(&f64::INFINITY);
        self.ending = match band.is_closed && is_bounded {
            _ if !is_last => Step::Paused,
            true if !is_full || pass.tolerance.is_final() => Step::Complete,
            _ if is_full => limit(&format!("the front has more than {MAX_DESIGNS} steps; try a coarser precision")),
            _ if designs.is_empty() => limit(no_feasible_point(pass.examiner.has_equations())),
            _ if !is_bounded => {
                limit("no bound could be proved on a cost; there may be none, near a pole or towards infinity")
            }
            _ => limit("the staircases cannot be brought closer; try a coarser precision"),
        };
        // A pass that is cut short may know less than the one before.
        if !is_full || band.is_closed || self.bands.is_empty() {
            self.bands.push(band);
        }
        if !is_last {
            pass.waited = 0;
            pass.tolerance.refine(&designs);
            self.begin_pass();
        }
    }

    /// The outer staircase, and its distance from the inner one.
    fn bound(&self) -> (Vec<Costs>, Costs) {
        if let Some(band) = self.bands.last() {
            return (band.bound.clone(), band.gap);
        }
        let pass = &self.driver.strategy;
        let open: Vec<Costs> = self.driver.pending().chain(&pass.unsplittable).map(|cell| cell.ranges[0]).collect();
        (outer_staircase(&self.designs(), &pass.tolerance, &open), [f64::INFINITY; _])
    }

    pub fn memory(&self) -> usize {
        let pass = &self.driver.strategy;
        let bands: usize = self.bands.iter().map(Band::memory).sum();
        self.driver.memory() + pass.staircase.memory() + pass.examiner.memory() + bands
    }
}

struct FrontTask<B: Backend> {
    search: FrontSearch<B>,
    sense: Direction,
    labels: Vec<String>,
    /// The number of unknowns that are reported. Presolve adds its own after them.
    dimension: usize,
}

pub fn start<B: Backend>(mut context: Context<B>, _: &Options) -> Started {
    let model = &mut context.model;
    let Task::Front(task) = model.task.clone() else { return Err("there are no costs to trade".into()) };
    let parts: Vec<_> = task.costs.iter().map(|&cost| to_minimise(&mut model.graph, task.sense, cost)).collect();
    let (accuracy, dimension) = (Accuracy::everywhere(model.precision), model.unknowns.len());
    let problem =
        Minimisation { bindings: model.unknowns.clone(), constraint: model.constraint.clone(), cost: parts[0], parts };
    let sense = if task.sense == Sense::Minimize { Direction::Minimize } else { Direction::Maximize };
    let search = FrontSearch::new(context, problem, accuracy);
    Ok(Box::new(FrontTask { search, sense, labels: task.labels, dimension }))
}

impl<B: Backend> Search for FrontTask<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        while self.search.ending == Step::Paused {
            self.search.advance();
            if budget.is_spent(&self.search.work) {
                break;
            }
        }
        self.search.ending.clone()
    }

    fn outcome(&self, _: bool) -> Outcome {
        let (count, sign) = (self.labels.len(), self.sense.sign());
        // Adding zero turns -0 into 0.
        let signed = |costs: Costs| costs.into_iter().take(count).map(move |cost| sign * cost + 0.0);
        let best = self.search.driver.strategy.staircase.best().into_iter();
        let (bound, gap) = self.search.bound();
        Outcome::Front(Front {
            sense: self.sense,
            costs: self.labels.clone(),
            attained: best
                .map(|own| Design { costs: signed(own.costs).collect(), point: own.point[..self.dimension].into() })
                .collect(),
            bound: bound.into_iter().map(|costs| signed(costs).map(Number).collect()).collect(),
            gap: gap[..count].iter().copied().map(Number).collect(),
        })
    }

    fn fraction(&self) -> f64 {
        self.search.driver.strategy.tolerance.fraction()
    }

    fn memory(&self) -> usize {
        self.search.memory()
    }
}
