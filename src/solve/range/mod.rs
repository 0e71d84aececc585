//! The range of an expression, or its modal extension.
//!
//! With `u` the proper variables and `v` the dual ones, f* runs from `min_u max_v f` to `max_u min_v f`. Each end is
//! an optimum; its two bounds are the inner and the outer approximation.

mod outcome;

use std::rc::Rc;

pub use outcome::*;

use super::optimum::{
    DEFAULT_PRECISION, Goal, Minimiser, Program, Progress, Statement, Trace, closure, ending, to_minimise,
};
use super::{Budget, Options, Outcome, Search, Sink, Started, Step};
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::model::{Extremum, Formula, Modality, RangeTask, Sense, Task};

/// One end, as a minimum or as minus one.
struct End<B: Backend> {
    minimiser: Minimiser<B>,
    sense: Sense,
}

struct RangeSearch<B: Backend> {
    ends: [End<B>; 2],
    trace: Trace,
}

pub fn start<B: Backend>(mut context: Context<B>, options: &Options) -> Started {
    let Task::Range(task) = context.model.task.clone() else { return Err("there is no range to find".into()) };
    let precision = context.model.precision.unwrap_or(DEFAULT_PRECISION);
    let goal = Goal { relative: precision, absolute: precision, keep_ties: false, is_final: true };
    let programs = [[Sense::Minimize, Sense::Maximize], [Sense::Maximize, Sense::Minimize]]
        .map(|senses| program(&mut context, &task, senses));
    let context = Rc::new(context);
    let ends = programs.map(|(program, sense)| {
        let mut minimiser = Minimiser::new(&context, Rc::new(program), goal);
        minimiser.restart(std::iter::empty());
        End { minimiser, sense }
    });
    Ok(Box::new(RangeSearch { ends, trace: Trace::new(options.stream) }))
}

/// The program for one end, given the senses of the proper and of the dual variables; and the sense of its cost.
fn program<B: Backend>(context: &mut Context<B>, task: &RangeTask, [outer, inner]: [Sense; 2]) -> (Program<B>, Sense) {
    let with =
        |modality| task.bindings.iter().filter(|(_, own)| *own == modality).map(|(binding, _)| *binding).collect();
    let (proper, dual): (Vec<_>, Vec<_>) = (with(Modality::Proper), with(Modality::Dual));
    let model = &mut context.model;
    let (bindings, sense, value) = if dual.is_empty() {
        (proper, outer, task.expression)
    } else if proper.is_empty() {
        (dual, inner, task.expression)
    } else {
        let value = model.add_variable("dual", false);
        let body = task.expression;
        model.extrema.push(Extremum { value, sense: inner, bindings: dual, condition: Formula::TRUE, body });
        (proper, outer, model.graph.variable(value))
    };
    let cost = to_minimise(&mut model.graph, sense, value);
    (Program::new(context, Statement { bindings, constraint: Formula::TRUE, cost }), sense)
}

impl<B: Backend> RangeSearch<B> {
    fn bounds(&self) -> [Interval<B>; 2] {
        let bound = |End { minimiser, sense }: &End<B>| {
            if *sense == Sense::Minimize { minimiser.minimum() } else { -minimiser.minimum() }
        };
        self.ends.each_ref().map(bound)
    }

    fn examined(&self) -> u64 {
        self.ends.iter().map(|end| end.minimiser.examined).sum()
    }
}

impl<B: Backend> Search for RangeSearch<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        loop {
            let running = self.ends.iter_mut().map(|end| &mut end.minimiser);
            let running = running.filter(|minimiser| minimiser.progress() == Progress::Running);
            let Some(minimiser) = running.min_by_key(|minimiser| minimiser.examined) else {
                let mut endings = self.ends.iter().map(|end| ending(&end.minimiser));
                return endings.find(|ending| *ending != Step::Complete).unwrap_or(Step::Complete);
            };
            let work = minimiser.advance();
            self.trace.record(self.examined(), &self.bounds());
            if budget.spend(work) {
                return Step::Paused;
            }
        }
    }

    fn outcome(&self, _: bool) -> Outcome {
        let bounds = self.bounds();
        let [lower, upper] = bounds.map(|end| bounds.iter().all(|end| !end.is_empty()).then(|| end.into()));
        Outcome::Range(Range { lower, upper, trace: self.trace.rows(self.examined(), &bounds) })
    }

    fn fraction(&self) -> f64 {
        self.ends.iter().map(|end| 0.5 * closure(&end.minimiser)).sum()
    }

    fn memory(&self) -> usize {
        self.ends.iter().map(|end| end.minimiser.memory()).sum()
    }
}
