//! Encloses by how much a goal is missed until some time, and follows no trajectory further than into the goal.
//!
//! A trajectory's *miss* is its least distance to the goal or, if that is negative, minus the time that it has to spare
//! and minus the smallest margin. So the sign gives the answer, and the size guides a search on either side.

use std::sync::Arc;

use super::charges::{Charges, Part};
use super::goals::Question;
use super::integrator::Integrator;
use crate::eval::{Evaluator, Tape, Work};
use crate::interval::{Backend, Interval};
use crate::model::Graph;
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::step::{Gate, Step};
use crate::ode::tuning::record::{LAUNCH_WORK, POINT_WIDTH, REMEMBERED};
use crate::ode::tuning::{SMALLEST_MARGIN, approach as tuning};

pub struct Approach<B: Backend> {
    integrator: Integrator<B>,
    question: Question,
    distance: Evaluator<B>,
    /// The last used first.
    answers: Vec<Answer<B>>,
    pub charges: Charges<B>,
}

struct Answer<B: Backend> {
    arguments: IntervalBox<B>,
    violation: Interval<B>,
    work: u64,
}

impl<B: Backend> Approach<B> {
    /// The distance must be continuous everywhere.
    pub fn new(integrator: Integrator<B>, graph: &Graph, question: Question, work: &Work) -> Self {
        let tape = Tape::new(graph, &[question.distance]).counted_in(&integrator.field.work);
        let distance = Evaluator::new(Arc::new(tape), None);
        Self { integrator, question, distance, answers: Vec::new(), charges: Charges::new(work) }
    }

    /// Encloses a number that is at most zero just if the question holds. It always has a value, which is 1 for a
    /// trajectory that ends too soon. The arguments are the last time and the seeds.
    pub fn violation<S: FlowSet<B>>(&mut self, arguments: &[Interval<B>]) -> Interval<B> {
        if let Some(index) = self.answers.iter().position(|answer| answer.arguments[..] == *arguments) {
            self.answers[..=index].rotate_right(1);
        } else {
            let before = self.integrator.field.work.total();
            let found = self.miss::<S>(arguments[0], &arguments[1..]);
            let violation = found.map_or(Interval::ENTIRE, |(miss, is_total)| self.question.violation(miss, is_total));
            let work = LAUNCH_WORK + self.integrator.field.work.total() - before;
            self.answers.truncate(REMEMBERED - 1);
            self.answers.insert(0, Answer { arguments: arguments.into(), violation, work });
        }
        self.charges.raise_to(arguments, Part::States, self.answers[0].work);
        self.answers[0].violation
    }

    /// A guess at the violation, or NaN, and at its derivatives, from differences.
    pub fn approximate<S: FlowSet<B>>(&mut self, arguments: &[f64], derivatives: Option<&mut [f64]>) -> f64 {
        let mut guess = |side: usize, shift: f64| {
            let moved = |(index, &x): (usize, &f64)| if index == side { x + shift } else { x };
            let point: IntervalBox<B> = arguments.iter().enumerate().map(moved).map(Interval::point).collect();
            let violation = boxes::is_bounded(&point).then(|| self.violation::<S>(&point));
            violation.filter(|violation| violation.is_bounded()).map_or(f64::NAN, Interval::mid)
        };
        if arguments.iter().any(|argument| !argument.is_finite()) {
            return f64::NAN;
        }
        let value = guess(0, 0.0);
        for (side, derivative) in derivatives.into_iter().flatten().enumerate() {
            let shift = tuning::DIFFERENCE * arguments[side].abs().max(tuning::DIFFERENCE);
            *derivative = if side == 0 { 0.0 } else { (guess(side, shift) - value) / shift };
        }
        value
    }

    /// Encloses the miss of every trajectory that lasts until that time or into the goal, and tells whether all do.
    fn miss<S: FlowSet<B>>(&mut self, until: Interval<B>, seeds: &[Interval<B>]) -> Option<(Interval<B>, bool)> {
        let is_wide = seeds.iter().any(|seed| seed.width() > POINT_WIDTH * seed.mag());
        let may_be_lost = is_wide && self.integrator.field.inputs.is_empty();
        let mut flow: Flow<B, S> = self.integrator.launch(seeds, false)?.flow;
        let first_time = self.integrator.ends[0].hi();
        let mut bounds = Bounds {
            lower: f64::INFINITY,
            upper: f64::INFINITY,
            arrival: [f64::INFINITY; 2],
            certain: Interval::new(first_time, until.lo().max(first_time)),
            accuracy: if is_wide { 0.0 } else { tuning::POINT_ACCURACY },
            halvings: 0,
        };
        let limit = self.integrator.field.work.total() + tuning::MAX_WORK;
        while flow.time < until.hi() {
            let field = &mut self.integrator.field;
            let step = flow.advance(field, until.hi()).ok().filter(|_| field.work.total() < limit)?;
            let last = Gate { time: step.end(), states: flow.set.hull().into() };
            bounds.halvings = tuning::HALVINGS;
            self.search(&step, &step.gate(step.start), &last, &mut bounds);
            if bounds.upper < 0.0 || bounds.certain.contains(flow.time) && !self.keeps_some(&mut flow) {
                let [soonest, latest] = bounds.arrival.map(|time| time.min(flow.time));
                let miss = Interval::new(soonest.min(latest), latest) - until - SMALLEST_MARGIN;
                return Some((Interval::new(miss.lo(), miss.hi().min(-SMALLEST_MARGIN)), flow.is_total));
            }
            let is_lost = |(state, side): (usize, &Interval<B>)| {
                side.width() > tuning::LOST * side.mag().max(1.0) && flow.set.is_mostly_error(state)
            };
            if may_be_lost && bounds.lower <= 0.0 && flow.set.hull().iter().enumerate().any(is_lost) {
                return None;
            }
        }
        let soonest = || (Interval::point(bounds.arrival[0]) - until - SMALLEST_MARGIN).lo();
        let lower = if bounds.lower < 0.0 { soonest() } else { bounds.lower };
        (lower < f64::INFINITY && lower <= bounds.upper).then(|| (Interval::new(lower, bounds.upper), flow.is_total))
    }

    /// Takes in the distances between two gates, and halves the time while the goal may be met in it.
    fn search<S: FlowSet<B>>(&mut self, step: &Step<B, S>, early: &Gate<B>, late: &Gate<B>, bounds: &mut Bounds<B>) {
        if early.time >= bounds.arrival[1] {
            return;
        }
        let constants = step.from.constants();
        self.integrator.field.work.add(tuning::WORK_PER_GATE * late.states.len());
        let at_end = self.distance_on(&late.states, constants, late.time.into());
        if bounds.certain.contains(late.time) && !at_end.is_empty() {
            bounds.upper = bounds.upper.min(at_end.hi());
            if at_end.hi() < 0.0 {
                bounds.arrival[1] = bounds.arrival[1].min(late.time);
            }
        }
        let during = self.distance_on(&step.between(early, late), constants, Interval::new(early.time, late.time));
        let is_in_doubt = during.lo() <= 0.0 || during.lo() < bounds.accuracy * bounds.upper;
        // Halving cannot go below the width that the set has at one time.
        if !is_in_doubt || during.width() <= tuning::SET_WIDTHS * at_end.width() || bounds.halvings == 0 {
            bounds.lower = bounds.lower.min(during.lo());
            if during.lo() < 0.0 {
                bounds.arrival[0] = bounds.arrival[0].min(early.time);
            }
            return;
        }
        bounds.halvings -= 1;
        let middle = step.gate(Interval::<B>::new(early.time, late.time).mid());
        self.search(step, early, &middle, bounds);
        self.search(step, &middle, late, bounds);
    }

    /// Drops the trajectories that are in the goal now. False if all are.
    fn keeps_some<S: FlowSet<B>>(&mut self, flow: &mut Flow<B, S>) -> bool {
        let mut outside: IntervalBox<B> = flow.set.coordinates().into_iter().chain([flow.time.into()]).collect();
        self.distance.evaluate(&outside);
        self.distance.value(0).lo() >= 0.0
            || self.distance.contract([(0, Interval::new(-SMALLEST_MARGIN, f64::INFINITY))], &mut outside)
                && flow.set.restrict(&outside[..outside.len() - 1])
    }

    fn distance_on(&mut self, states: &[Interval<B>], constants: &[Interval<B>], times: Interval<B>) -> Interval<B> {
        self.distance.evaluate(&states.iter().chain(constants).copied().chain([times]).collect::<IntervalBox<B>>());
        self.distance.value(0)
    }
}

/// What is known so far of every trajectory that is still followed.
struct Bounds<B: Backend> {
    /// On the least distance.
    lower: f64,
    upper: f64,
    /// No distance is negative before the first time, and all have been by the second.
    arrival: [f64; 2],
    /// A distance counts as attained only at these times, which certainly lie in the range.
    certain: Interval<B>,
    /// The share of `upper` to which `lower` is raised.
    accuracy: f64,
    /// How many more the present step is allowed.
    halvings: usize,
}
