//! The global optimum.

mod atoms;
mod cell;
mod feasible;
mod local;
mod minimiser;
mod newtons;
mod optimality;
mod outcome;
mod program;
mod pruning;
mod quadratic;
mod quantified;
mod restate;
#[cfg(test)]
mod tests;
mod trace;
mod trial;

use std::rc::Rc;

pub(super) use cell::Cell;
pub(super) use local::Patch;
pub(super) use minimiser::{Goal, Minimiser, Progress};
pub use outcome::*;
pub(super) use program::{InnerOptimum, Program};
pub(super) use restate::{Statement, to_minimise};
pub(super) use trace::Trace;

use super::{Bounds, Budget, Options, Outcome, Search, Sink, Started, Step};
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::model::{Objective, Sense, Task};

pub const DEFAULT_PRECISION: f64 = 1e-6;

struct OptimumSearch<B: Backend> {
    minimiser: Minimiser<B>,
    sense: Sense,
    /// The number of `var`s, which are the first sides.
    dimension: usize,
    trace: Trace,
}

pub fn start<B: Backend>(mut context: Context<B>, options: &Options) -> Started {
    let model = &mut context.model;
    let Task::Optimum(Objective { sense, cost, absolute_gap }) = model.task else {
        return Err("there is nothing to minimise".into());
    };
    let relative = model.precision.unwrap_or(DEFAULT_PRECISION);
    let goal = Goal { relative, absolute: absolute_gap.unwrap_or(relative), keep_ties: options.boxes, is_final: true };
    let (bindings, constraint) = (model.unknowns.clone(), model.constraint.clone());
    let (dimension, cost) = (bindings.len(), to_minimise(&mut model.graph, sense, cost));
    let program = Rc::new(Program::new(&mut context, Statement { bindings, constraint, cost }));
    let mut minimiser = Minimiser::new(&Rc::new(context), program, goal);
    minimiser.restart(std::iter::empty());
    Ok(Box::new(OptimumSearch { minimiser, sense, dimension, trace: Trace::new(options.stream) }))
}

/// How a search that has stopped ends its step.
pub(super) fn ending<B: Backend>(minimiser: &Minimiser<B>) -> Step {
    let reason = match minimiser.progress() {
        Progress::Running => return Step::Paused,
        Progress::Complete | Progress::Unbounded => return Step::Complete,
        Progress::Stalled if minimiser.incumbent().is_none() => {
            "no point could be proved feasible, nor the problem infeasible; `relax` makes equations easier to meet"
        }
        Progress::Stalled if minimiser.minimum().lo() == f64::NEG_INFINITY => {
            "no bound could be proved on one side; there may be none, near a pole or towards infinity"
        }
        Progress::Stalled => "the bounds cannot be brought closer; try a coarser precision",
    };
    Step::Limit(reason.into())
}

/// How far the gap has closed, by orders of magnitude.
pub(super) fn closure<B: Backend>(minimiser: &Minimiser<B>) -> f64 {
    let minimum = minimiser.minimum();
    let size = minimum.mig().max(1.0);
    let share = (minimum.width() / size).ln() / (minimiser.goal.gap(minimum.hi()) / size).min(0.5).ln();
    if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
}

impl<B: Backend> OptimumSearch<B> {
    fn optimum(&self) -> Interval<B> {
        if self.sense == Sense::Minimize { self.minimiser.minimum() } else { -self.minimiser.minimum() }
    }
}

impl<B: Backend> Search for OptimumSearch<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        while self.minimiser.progress() == Progress::Running {
            let work = self.minimiser.advance();
            self.trace.record(self.minimiser.examined, &[self.optimum()]);
            if budget.spend(work) {
                break;
            }
        }
        ending(&self.minimiser)
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        let (minimiser, optimum) = (&self.minimiser, self.optimum());
        let cells = || minimiser.candidates().map(|cell| &cell.sides[..self.dimension]).collect();
        Outcome::Optimum(Optimum {
            optimum: (!optimum.is_empty()).then(|| optimum.into()),
            point: minimiser.incumbent().map(|incumbent| Bounds::of_box(&incumbent.sides[..self.dimension])),
            unbounded: minimiser.progress() == Progress::Unbounded,
            candidates: (boxes && minimiser.goal.keep_ties).then(|| cover(cells())),
            trace: self.trace.rows(minimiser.examined, &[optimum]),
        })
    }

    fn fraction(&self) -> f64 {
        closure(&self.minimiser)
    }

    fn memory(&self) -> usize {
        self.minimiser.memory()
    }
}
