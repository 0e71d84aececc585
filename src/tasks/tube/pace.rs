//! Tells a set that is slowed by its own width from equations that are stiff. In those a single point is slow too.
//!
//! A set may also grow until its middle is far from any trajectory, and slow as well. Then the earlier steps are the measure.

use super::tuning::pace as tuning;
use crate::interval::{Backend, Interval};
use crate::ode::{Accuracy, Course, Flow, FlowSet, Step, VectorField, boxes};

#[derive(Clone, Default)]
pub struct Pace {
    /// The steps in one mode since the last comparison, and the time that they took.
    steps: usize,
    elapsed: f64,
    /// The greatest mean length of such steps so far, and the largest mignitude of any state.
    longest: f64,
    largest: f64,
    /// The comparisons in a row that have found the set swollen and slow.
    swollen: usize,
    /// Whether the set's width is what keeps its steps short.
    pub is_slowed_by_width: bool,
    /// Whether, besides, the set is mostly error and far from the end: halves of it will get there sooner.
    pub is_hopeless: bool,
}

impl Pace {
    /// Counts a step that led to `set`, and now and then compares the last ones with one from the set's middle.
    pub fn note<B: Backend, S: FlowSet<B>>(
        &mut self,
        step: &Step<B, S>,
        set: &S,
        field: &mut VectorField<B>,
        accuracy: Accuracy,
        until: f64,
    ) {
        let is_taylor = matches!(step.plan.course, Course::Smooth(_));
        let counts = is_taylor || matches!(step.plan.course, Course::FirstOrder { .. }) && !step.plan.may_switch;
        (self.steps, self.elapsed) =
            if counts { (self.steps + 1, self.elapsed + (step.end() - step.start)) } else { (0, 0.0) };
        self.largest = set.hull().iter().map(|side| side.mig()).fold(self.largest, f64::max);
        if self.steps < tuning::STEPS_COMPARED {
            return;
        }
        let length = std::mem::take(&mut self.elapsed) / std::mem::take(&mut self.steps) as f64;
        let steps_left = (until - step.end()) / length;
        self.longest = self.longest.max(length);
        let is_swollen = |(state, side): (usize, &Interval<B>)| {
            side.width() > tuning::SWOLLEN * self.largest.max(1.0) && set.is_mostly_error(state)
        };
        let has_swollen = self.longest > tuning::HOPELESS * length && set.hull().iter().enumerate().any(is_swollen);
        self.swollen = if has_swollen { self.swollen + 1 } else { 0 };
        if self.swollen >= tuning::SWOLLEN_COMPARISONS {
            (self.is_slowed_by_width, self.is_hopeless) = (true, steps_left > tuning::TOO_MANY_STEPS);
            if self.is_hopeless {
                return;
            }
        }
        if !is_taylor || steps_left <= tuning::MANY_STEPS || !boxes::is_bounded(&set.coordinates()) {
            return;
        }
        let point = S::of_box(&boxes::middle(set.hull()), &boxes::middle(set.constants()), 2 * field.states);
        let Ok(own) = Flow::new(point, step.end(), accuracy).advance(field, until) else { return };
        let ratio = (own.end() - own.start) / length;
        self.is_slowed_by_width = ratio > tuning::SLOWED || self.swollen >= tuning::SWOLLEN_COMPARISONS;
        self.is_hopeless = ratio > tuning::HOPELESS && (0..field.states).any(|state| set.is_mostly_error(state));
    }
}
