//! The optimum task as a resumable search.

use super::outcome::Optimum;
use super::sum::SeparableSum;
use super::termination::{DEFAULT_PRECISION, GapTolerance, Status};
use super::trace::Trace;
use crate::eval::{Context, Work};
use crate::interval::Backend;
use crate::model::{Objective, Task};
use crate::rewrite::presolve::Minimisation;
use crate::tasks::{Bounds, Budget, Lending, Options, Outcome, Search, Sink, Started, Step};

struct OptimumSearch<B: Backend> {
    sum: SeparableSum<B>,
    trace: Trace,
    work: Work,
}

pub fn start<B: Backend>(context: Context<B>, options: &Options) -> Started {
    let model = &context.model;
    let Task::Optimum(Objective { sense, cost, absolute_gap }) = model.task else {
        return Err("there is nothing to minimise".into());
    };
    let relative = model.precision.unwrap_or(DEFAULT_PRECISION);
    let tolerance = GapTolerance { relative, absolute: absolute_gap.unwrap_or(relative) };
    let problem = Minimisation::new(model.unknowns.clone(), model.constraint.clone(), cost);
    let work = context.work.clone();
    let sum = SeparableSum::new(context, problem, sense, tolerance, options.boxes);
    Ok(Box::new(OptimumSearch { sum, trace: Trace::new(options.stream), work }))
}

impl<B: Backend> Search for OptimumSearch<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        while self.sum.status == Status::Running && !self.sum.is_waiting() {
            self.sum.advance();
            self.trace.record(self.sum.rounds, &[self.sum.optimum()]);
            if budget.is_spent(&self.work) {
                break;
            }
        }
        self.sum.ending()
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        let optimum = self.sum.optimum();
        Outcome::Optimum(Optimum {
            optimum: (!optimum.is_empty()).then(|| optimum.into()),
            point: self.sum.point().map(|sides| Bounds::of_box(&sides)),
            inner: self.sum.inner_points(),
            unbounded: self.sum.is_beyond_doubles(),
            proved_unbounded: self.sum.is_proved_unbounded(),
            candidates: boxes.then(|| self.sum.candidates()).flatten(),
            trace: self.trace.rows(self.sum.rounds, &[optimum]),
        })
    }

    fn warnings(&self) -> Vec<String> {
        self.sum.warning().into_iter().collect()
    }

    fn fraction(&self) -> f64 {
        self.sum.fraction()
    }

    fn memory(&self) -> usize {
        self.sum.memory()
    }

    fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        Some(&mut self.sum)
    }
}
