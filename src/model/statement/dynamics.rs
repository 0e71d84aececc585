//! The dynamics that a statement may speak of.

use super::basics::VariableId;
use super::node::{FormulaId, TermId};

/// Differential equations or a recurrence, in first-order form.
///
/// A trajectory, with its `param`s and inputs, *counts* if it meets the conditions. A tube holds all that count. With
/// unknowns, a point meets the constraints if some start counts, and if every trajectory that counts exists at the times
/// that are read and meets them. A cost is then the worst of those trajectories', and must be defined on all.
#[derive(Clone, Debug)]
pub struct Dynamics {
    /// Whether the right sides give the next values, and not the derivatives.
    pub discrete: bool,
    /// The time or the step. Its range is constant, and unbounded above for a monitor.
    pub time: VariableId,
    /// Each state with the right side of its equation.
    pub states: Vec<(VariableId, TermId)>,
    /// Of differential equations only, in the order in which those that coincide apply.
    pub jumps: Vec<Jump<TermId>>,
    /// Unknown, and constant in time.
    pub parameters: Vec<VariableId>,
    /// Unknown, and varying in time.
    pub inputs: Vec<VariableId>,
    /// Initial conditions, assumptions on `param`s and, without unknowns, observations. They read states through
    /// [`super::Term::At`], at the first time with the very term that is the time's lower bound.
    pub conditions: Vec<FormulaId>,
}

/// A change of some states at an instant, with terms of type `T`. The states at that time are those after it.
#[derive(Clone, Debug)]
pub struct Jump<T> {
    pub trigger: Trigger<T>,
    /// States, by their places, with their new values in terms of everything before. A trajectory ends where one of
    /// these is undefined.
    pub resets: Vec<(usize, T)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger<T> {
    /// At each instant at which `level >= 0`, or if strict `level > 0`, turns from false to true along the flow. That is
    /// never the first time, nor through a jump. The level reads no input.
    When { level: T, is_strict: bool },
    /// After each whole number of these periods since the first time. It is a positive constant, and sharp.
    Every(T),
}

impl<T: Copy> Trigger<T> {
    /// A constant is sharp if its enclosure is no wider than this share of its size, which rounding explains.
    pub const SHARP: f64 = 1e-12;

    pub fn term(self) -> T {
        let (Self::When { level: term, .. } | Self::Every(term)) = self;
        term
    }
}

impl<T: Copy> Jump<T> {
    pub fn terms(&self) -> impl Iterator<Item = T> {
        self.resets.iter().map(|reset| reset.1).chain([self.trigger.term()])
    }

    pub fn map<U>(&self, mut image: impl FnMut(T) -> U) -> Jump<U> {
        let trigger = match self.trigger {
            Trigger::When { level, is_strict } => Trigger::When { level: image(level), is_strict },
            Trigger::Every(period) => Trigger::Every(image(period)),
        };
        Jump { trigger, resets: self.resets.iter().map(|&(state, value)| (state, image(value))).collect() }
    }
}
