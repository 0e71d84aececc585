//! Each end of a range as an optimum.
//!
//! With `u` the proper variables and `v` the dual ones, f* runs from `min_u max_v f` to `max_u min_v f`. The two
//! bounds of each end are the inner and the outer approximation.

use super::outcome::Range;
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::model::{Extremum, Formula, Modality, RangeTask, Sense, Task};
use crate::parcel::{Packer, Unpacker};
use crate::rewrite::presolve::Minimisation;
use crate::tasks::optimum::{DEFAULT_PRECISION, GapTolerance, SeparableSum, Status, Trace};
use crate::tasks::{Budget, Lending, Options, Outcome, Search, Sink, Started, Step};

struct RangeSearch<B: Backend> {
    ends: [SeparableSum<B>; 2],
    /// In a helper, the end of the loan.
    borrowed: usize,
    trace: Trace,
    work: Work,
}

pub fn start<B: Backend>(context: Context<B>, options: &Options) -> Started {
    let Task::Range(task) = &context.model.task else { return Err("there is no range to find".into()) };
    let senses = [[Sense::Minimize, Sense::Maximize], [Sense::Maximize, Sense::Minimize]];
    let ends = senses.map(|senses| end(context.clone(), task, senses));
    Ok(Box::new(RangeSearch { ends, borrowed: 0, trace: Trace::new(options.stream), work: context.work.clone() }))
}

/// The search for one end, given the senses of the proper and of the dual variables.
fn end<B: Backend>(mut context: Context<B>, task: &RangeTask, [outer, inner]: [Sense; 2]) -> SeparableSum<B> {
    let bindings_of =
        |modality| task.bindings.iter().filter(|(_, own)| *own == modality).map(|(binding, _)| *binding).collect();
    let (proper, dual): (Vec<_>, Vec<_>) = (bindings_of(Modality::Proper), bindings_of(Modality::Dual));
    let model = &mut context.model;
    let (bindings, sense, cost) = if dual.is_empty() {
        (proper, outer, task.expression)
    } else if proper.is_empty() {
        (dual, inner, task.expression)
    } else {
        let value = model.add_variable("dual", false);
        let body = task.expression;
        model.extrema.push(Extremum {
            value,
            sense: inner,
            bindings: dual,
            condition: Formula::TRUE,
            body,
            is_strict: false,
        });
        (proper, outer, model.graph.variable(value))
    };
    let precision = model.precision.unwrap_or(DEFAULT_PRECISION);
    let tolerance = GapTolerance { relative: precision, absolute: precision };
    SeparableSum::new(context, Minimisation::new(bindings, Formula::TRUE, cost), sense, tolerance, false)
}

impl<B: Backend> RangeSearch<B> {
    fn bounds(&self) -> [Interval<B>; 2] {
        self.ends.each_ref().map(SeparableSum::optimum)
    }

    fn rounds(&self) -> u64 {
        self.ends.iter().map(|end| end.rounds).sum()
    }
}

impl<B: Backend> Search for RangeSearch<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        loop {
            let running = self.ends.iter_mut().filter(|end| end.status == Status::Running && !end.is_waiting());
            let Some(end) = running.min_by_key(|end| end.rounds) else {
                if self.ends.iter().any(SeparableSum::is_waiting) {
                    return Step::Waiting;
                }
                let mut endings = self.ends.iter().map(SeparableSum::ending);
                return endings.find(|ending| *ending != Step::Complete).unwrap_or(Step::Complete);
            };
            end.advance();
            self.trace.record(self.rounds(), &self.bounds());
            if budget.is_spent(&self.work) {
                return Step::Paused;
            }
        }
    }

    fn outcome(&self, _: bool) -> Outcome {
        let bounds = self.bounds();
        let is_defined = bounds.iter().all(|end| !end.is_empty());
        let [lower, upper] = bounds.map(|end| is_defined.then(|| end.into()));
        Outcome::Range(Range { lower, upper, trace: self.trace.rows(self.rounds(), &bounds) })
    }

    fn warnings(&self) -> Vec<String> {
        self.ends.iter().filter_map(SeparableSum::warning).collect()
    }

    fn fraction(&self) -> f64 {
        self.ends.iter().map(|end| 0.5 * end.fraction()).sum()
    }

    fn memory(&self) -> usize {
        self.ends.iter().map(SeparableSum::memory).sum()
    }

    fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        Some(self)
    }
}

impl<B: Backend> Lending<Sink> for RangeSearch<B> {
    fn can_lend(&self) -> bool {
        self.ends.iter().any(SeparableSum::can_lend)
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        let lenders = self.ends.iter_mut().enumerate().filter(|(_, end)| end.can_lend());
        let (index, end) = lenders.min_by_key(|(_, end)| end.rounds).expect("an end can lend");
        end.lend(members, loan.put(&index));
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        self.borrowed = loan.take();
        self.ends[self.borrowed].borrow(loan);
    }

    fn help(&mut self, budget: &mut Budget, sink: &mut Sink) -> bool {
        self.ends[self.borrowed].help(budget, sink)
    }

    fn repay(&mut self, repayment: &mut Packer) {
        self.ends[self.borrowed].repay(repayment.put(&self.borrowed));
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        self.ends[repayment.take::<usize>()].take_back(repayment);
    }
}
