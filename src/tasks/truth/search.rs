//! The search for a verdict, and then for a witness of that verdict.

use std::collections::BTreeMap;

use super::decomposition::Decomposition;
use super::outcome::{Truth, label};
use super::second_attempt::SecondAttempt;
use super::tuning::{DEFAULT_PRECISION, POINT_WORK, WITNESS_WORK};
use crate::eval::{self, Context, Ternary};
use crate::interval::{Backend, Interval, Tight};
use crate::logic::{Obstacle, Prover};
use crate::model::{Model, VariableId};
use crate::search::Budget;
use crate::tasks::{Bounds, Lending, Options, Outcome, Search, Sink, Started, Step};

pub fn start<B: Backend>(mut context: Context<B>, options: &Options) -> Started {
    let model = &context.model;
    let values = options.witness_at.iter().flatten().copied();
    let at: Vec<_> = model.unknowns.iter().map(|unknown| unknown.variable).zip(values).collect();
    // At a given point, the problem's precision is that of another task.
    let precision = model.precision.filter(|_| at.is_empty()).unwrap_or(DEFAULT_PRECISION);
    let in_domain = in_domain(model, &at);
    let (formula, model_is_closed) = (model.constraint.clone(), model.unknowns.is_empty());
    Ok(Box::new(TruthSearch {
        prover: (!in_domain.fails()).then(|| Prover::new(&mut context, &formula, &at, precision)),
        result: Truth { truth: in_domain.fails().then_some(false), ..Truth::default() },
        work_limit: if at.is_empty() { u64::MAX } else { POINT_WORK },
        second: if model_is_closed { SecondAttempt::Waiting } else { SecondAttempt::Over },
        decomposition: if model_is_closed { Decomposition::WAITING } else { Decomposition::OVER },
        exact_witness: Vec::new(),
        first_answer: None,
        in_domain,
        context,
        at,
        precision,
    }))
}

/// Whether the point lies in the ranges of the `var`s. It is undecided within rounding of a bound.
fn in_domain(model: &Model, at: &[(VariableId, f64)]) -> eval::Truth {
    eval::Truth::all(model.unknowns.iter().zip(at).map(|(unknown, &(variable, value))| {
        let [outer, inner]: [Interval<Tight>; 2] = [unknown.outer(&model.graph), unknown.inner(&model.graph)];
        if !outer.contains(value) || (model.variable(variable).integer && value.fract() != 0.0) {
            eval::Truth::Fails
        } else if inner.contains(value) {
            eval::Truth::Holds
        } else {
            eval::Truth::Undecided
        }
    }))
}

fn explanation(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Infinity => {
            "The proof fails far out, where no term is seen to dominate. Bound the range, or rearrange the terms that cancel."
        }
        Obstacle::InnerQuantifier => {
            "An inner quantifier stays undecided there: its best witness has little or no room to spare."
        }
        Obstacle::Undefined => {
            "An expression may be undefined there, at a pole or the edge of its domain. Exclude a small range around it."
        }
        Obstacle::Jump => "An expression jumps there, and the verdict hangs on which side a point lies.",
        Obstacle::Singular => {
            "The equations nearly hold there, but no solution is regular: they touch, repeat one another or outnumber the variables."
        }
        Obstacle::Tie => {
            "The sides of a comparison are equal there, or too close to tell apart. Allow a small margin, or ask for a finer precision."
        }
    }
}

struct TruthSearch<B: Backend> {
    context: Context<B>,
    /// The values of the free variables.
    at: Vec<(VariableId, f64)>,
    in_domain: eval::Truth,
    precision: f64,
    /// Seeks the verdict while `result` has none, and then the witness.
    prover: Option<Prover<B>>,
    second: SecondAttempt<B>,
    decomposition: Decomposition,
    /// The decomposition's, in case the prover finds none.
    exact_witness: Vec<(VariableId, f64)>,
    /// The answer of a prover that has ended undecided, while the other attempts go on.
    first_answer: Option<eval::Truth>,
    /// The total of work at which the current prover is given up.
    work_limit: u64,
    result: Truth,
}

impl<B: Backend> TruthSearch<B> {
    /// Gives a turn to the prover or to another attempt. A verdict ends all; without one, all must end.
    fn advance(&mut self) -> Option<eval::Truth> {
        let (work, has_ended) = (self.context.work.total(), self.first_answer.is_some());
        let answer = if self.decomposition.is_due(work) {
            self.decompose()
        } else if self.second.is_due(work, has_ended) {
            self.second.advance(&mut self.context, self.precision)
        } else if !has_ended {
            self.prover.as_mut()?.advance()
        } else if self.decomposition.is_due(u64::MAX) {
            self.decompose()
        } else {
            return self.first_answer.take();
        };
        if answer == Some(eval::Truth::Undecided) {
            self.first_answer = answer;
            return None;
        }
        if answer.is_some() {
            (self.second, self.decomposition, self.first_answer) = (SecondAttempt::Over, Decomposition::OVER, None);
        }
        answer
    }

    fn decompose(&mut self) -> Option<eval::Truth> {
        let verdict = self.decomposition.advance(&mut self.context.model, &self.context.work)?;
        self.exact_witness = verdict.witness;
        Some(if verdict.holds { eval::Truth::Holds } else { eval::Truth::Fails })
    }

    /// Records a prover's answer, and gives the prover that comes next.
    fn conclude(&mut self, prover: &Prover<B>, answer: eval::Truth) -> Option<Prover<B>> {
        if self.result.truth.is_some() {
            let witness = if answer.holds() { prover.witness(&self.context) } else { self.exact_witness.clone() };
            self.result.witness = Some(self.named(witness)).filter(|named| !named.is_empty());
            return None;
        }
        self.result.truth = answer.and(self.in_domain).decided();
        self.result.undecided = None;
        self.result.obstacle = None;
        let Some(verdict) = self.result.truth else {
            let (undecided, obstacle) = self.impasse(prover);
            (self.result.undecided, self.result.obstacle) = (Some(undecided), Some(explanation(obstacle).into()));
            return None;
        };
        self.work_limit = 2 * self.context.work.total() + WITNESS_WORK;
        let formula = self.context.model.constraint.clone();
        Some(Prover::for_witness(&mut self.context, &formula, &self.at, self.precision, verdict))
    }

    fn impasse(&self, prover: &Prover<B>) -> (BTreeMap<String, Bounds>, Obstacle) {
        let impasse = prover.impasse(&self.context);
        (
            self.named(impasse.sides.into_iter().map(|(variable, side)| (variable, side.into())).collect()),
            impasse.obstacle,
        )
    }

    fn named<T>(&self, values: Vec<(VariableId, T)>) -> BTreeMap<String, T> {
        let mut uses: BTreeMap<&str, usize> = BTreeMap::new();
        let entry = |(variable, value)| {
            let name = self.context.model.variable(variable).name.as_str();
            let count = uses.entry(name).and_modify(|count| *count += 1).or_insert(1);
            (label(name, *count), value)
        };
        values.into_iter().map(entry).collect()
    }
}

impl<B: Backend> Search for TruthSearch<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        while let Some(prover) = &self.prover {
            if prover.is_waiting() {
                return Step::Waiting;
            }
            let answer = self.advance();
            let is_over_limit = self.context.work.total() > self.work_limit;
            if let Some(answer) = answer.or(is_over_limit.then_some(eval::Truth::Undecided)) {
                self.prover = self.prover.take().and_then(|prover| self.conclude(&prover, answer));
            }
            if budget.is_spent(&self.context.work) && self.prover.is_some() {
                return Step::Paused;
            }
        }
        Step::Complete
    }

    fn outcome(&self, _: bool) -> Outcome {
        let mut result = self.result.clone();
        if let Some(prover) = self.prover.as_ref().filter(|_| result.truth.is_none()) {
            result.undecided = Some(self.impasse(prover).0);
        }
        Outcome::Truth(result)
    }

    fn fraction(&self) -> f64 {
        self.prover.as_ref().filter(|_| self.result.truth.is_none()).map_or(1.0, Prover::fraction)
    }

    fn memory(&self) -> usize {
        self.prover.as_ref().map_or(0, Prover::memory) + self.second.memory()
    }

    /// Only the first prover, the one for the verdict, is the same in a helper.
    fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        let is_first = self.result.truth.is_none() && self.first_answer.is_none() && self.at.is_empty();
        self.prover.as_mut().filter(|_| is_first).map(|prover| prover as _)
    }
}
