//! What a stepper is given.

use crate::ode::tuning::step as tuning;

#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The error of a Taylor step, relative to the size of a state or to 1.
    pub tolerance: f64,
    /// The whole length of time.
    pub span: f64,
    /// The least number of first-order steps, which inputs and guards call for, to the span.
    pub resolution: f64,
    /// Whether steps must enclose the Jacobian of the flow.
    pub needs_jacobian: bool,
    /// Whether only the states at single times matter, so that steps may be long.
    pub is_sample: bool,
    /// The degree of the set in its seeds, where that can be chosen.
    pub degree: usize,
}

impl Accuracy {
    /// The shortest step that is taken at a time. It always advances the time.
    pub fn min_step(&self, time: f64) -> f64 {
        (tuning::MIN_SHARE * self.span).max(tuning::MIN_ULPS * f64::EPSILON * time.abs())
    }

    /// A length so short that a first-order step of that length loses less than the tolerance.
    pub fn negligible_step(&self, time: f64) -> f64 {
        let share = self.tolerance.min(tuning::NEGLIGIBLE_TOLERANCE) * tuning::NEGLIGIBLE_SHARE;
        (self.span * share).max(2.0 * self.min_step(time))
    }
}

/// The set from which a step is planned.
pub struct StepStart<'a, S> {
    pub set: &'a S,
    pub time: f64,
    pub accuracy: Accuracy,
}

impl<S> StepStart<'_, S> {
    pub fn min_step(&self) -> f64 {
        self.accuracy.min_step(self.time)
    }

    pub fn negligible_step(&self) -> f64 {
        self.accuracy.negligible_step(self.time)
    }
}
