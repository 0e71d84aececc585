//! Tells a set that is slowed by its own width from equations that are stiff. In those a single point is slow too.

use super::tuning::pace as tuning;
use crate::interval::Backend;
use crate::ode::{Accuracy, Course, Flow, FlowSet, Step, VectorField, boxes};

#[derive(Clone, Default)]
pub struct Pace {
    /// The Taylor steps in a row since the last comparison, and the time that they took.
    steps: usize,
    elapsed: f64,
    /// Whether a point steps much further than the set.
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
        (self.steps, self.elapsed) =
            if is_taylor { (self.steps + 1, self.elapsed + (step.end() - step.start)) } else { (0, 0.0) };
        if self.steps < tuning::STEPS_COMPARED {
            return;
        }
        let length = std::mem::take(&mut self.elapsed) / std::mem::take(&mut self.steps) as f64;
        let is_far = until - step.end() > tuning::MANY_STEPS * length;
        if !is_far || !boxes::is_bounded(&set.coordinates()) {
            return;
        }
        let point = S::of_box(&boxes::middle(set.hull()), &boxes::middle(set.constants()), 2 * field.states);
        let Ok(own) = Flow::new(point, step.end(), accuracy).advance(field, until) else { return };
        let ratio = (own.end() - own.start) / length;
        self.is_slowed_by_width = ratio > tuning::SLOWED;
        self.is_hopeless = ratio > tuning::HOPELESS && (0..field.states).any(|state| set.is_mostly_error(state));
    }
}
