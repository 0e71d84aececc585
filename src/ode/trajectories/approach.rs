//! Encloses the least distance to a goal until some time, and follows no trajectory further than into the goal.

use std::sync::Arc;

use super::integrator::Integrator;
use crate::eval::{Evaluator, Tape};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Graph, NodeId};
use crate::ode::boxes::IntervalBox;
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::step::{Gate, Step};
use crate::ode::tuning::{SMALLEST_MARGIN, approach as tuning};

pub struct Approach<B: Backend> {
    pub integrator: Integrator<B>,
    distance: Evaluator<B>,
}

impl<B: Backend> Approach<B> {
    /// The distance must be continuous everywhere.
    pub fn new(integrator: Integrator<B>, graph: &Graph, distance: NodeId) -> Self {
        let tape = Tape::new(graph, &[distance]).counted_in(&integrator.field.work);
        Self { integrator, distance: Evaluator::new(Arc::new(tape), None) }
    }

    /// The least distance has a value if the trajectory lasts until that time, or until the distance is negative.
    pub fn least<S: FlowSet<B>>(&mut self, until: Interval<B>, seeds: &[Interval<B>]) -> (Interval<B>, Regularity) {
        let is_wide = seeds.iter().any(|seed| !seed.is_point()) && self.integrator.field.inputs.is_empty();
        let Some(mut flow): Option<Flow<B, S>> = self.integrator.launch(seeds, false).map(|launch| launch.flow) else {
            return (Interval::ENTIRE, Regularity::Partial);
        };
        // A distance counts as attained only at times that certainly lie in the range.
        let certain = Interval::new(self.integrator.ends[0].hi(), until.lo().max(self.integrator.ends[0].hi()));
        let mut bounds = Bounds { lower: f64::INFINITY, upper: f64::INFINITY, certain, halvings: 0 };
        let limit = self.integrator.field.work.total() + tuning::MAX_WORK;
        while flow.time < until.hi() {
            let field = &mut self.integrator.field;
            let Some(step) = flow.advance(field, until.hi()).ok().filter(|_| field.work.total() < limit) else {
                return (Interval::ENTIRE, Regularity::Partial);
            };
            let last = Gate { time: step.end(), states: flow.set.hull().into() };
            bounds.halvings = tuning::HALVINGS;
            self.search(&step, &step.gate(step.start), &last, &mut bounds);
            let regularity = if flow.is_total { Regularity::Defined } else { Regularity::Partial };
            if bounds.upper < 0.0 || certain.contains(flow.time) && !self.keeps_some(&mut flow) {
                return (
                    Interval::new(
                        f64::NEG_INFINITY,
                        if bounds.upper < 0.0 { bounds.upper.max(-SMALLEST_MARGIN) } else { -SMALLEST_MARGIN },
                    ),
                    regularity,
                );
            }
            let is_lost = |(state, side): (usize, &Interval<B>)| {
                side.width() > tuning::LOST * side.mag().max(1.0) && flow.set.is_mostly_error(state)
            };
            if is_wide && bounds.lower <= 0.0 && flow.set.hull().iter().enumerate().any(is_lost) {
                return (Interval::ENTIRE, Regularity::Partial);
            }
        }
        // Of a trajectory that was left in the goal, the later distances are unknown.
        let lower = if bounds.lower < 0.0 || bounds.lower == f64::INFINITY { f64::NEG_INFINITY } else { bounds.lower };
        (Interval::new(lower, bounds.upper), if flow.is_total { Regularity::Defined } else { Regularity::Partial })
    }

    /// Takes in the distances between two gates, and halves the time while the goal may be met in it.
    fn search<S: FlowSet<B>>(&mut self, step: &Step<B, S>, early: &Gate<B>, late: &Gate<B>, bounds: &mut Bounds<B>) {
        let constants = step.from.constants();
        self.integrator.field.work.add(tuning::WORK_PER_GATE * late.states.len());
        let at_end = self.distance_on(&late.states, constants, late.time.into());
        if bounds.certain.contains(late.time) && !at_end.is_empty() {
            bounds.upper = bounds.upper.min(at_end.hi());
        }
        let during = self.distance_on(&step.between(early, late), constants, Interval::new(early.time, late.time));
        // Halving cannot go below the width that the set has at one time.
        let may_gain = during.lo() <= 0.0 && during.width() > tuning::SET_WIDTHS * at_end.width();
        if bounds.upper < 0.0 || !may_gain || bounds.halvings == 0 {
            bounds.lower = bounds.lower.min(during.lo());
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

/// On the least distance so far, of every trajectory that is still followed.
struct Bounds<B: Backend> {
    lower: f64,
    upper: f64,
    certain: Interval<B>,
    /// How many more the present step is allowed.
    halvings: usize,
}
