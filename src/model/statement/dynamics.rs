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
    /// Unknown, and constant in time.
    pub parameters: Vec<VariableId>,
    /// Unknown, and varying in time.
    pub inputs: Vec<VariableId>,
    /// Initial conditions, assumptions on `param`s and, without unknowns, observations. They read states through
    /// [`super::Term::At`], at the first time with the very term that is the time's lower bound.
    pub conditions: Vec<FormulaId>,
}
