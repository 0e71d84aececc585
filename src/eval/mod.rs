//! Tapes, and the evaluators that run them.
//!
//! Every evaluator reads a slice indexed by [`crate::model::VariableId`], and touches only the entries that its
//! expressions depend on.

mod adjoint;
mod affine;
pub mod asymptotic;
mod backward;
mod batch;
mod circuit;
mod context;
pub mod exact;
mod forward;
pub mod fraction;
mod gradient;
mod modal;
mod point;
mod recurrence;
mod screen;
mod tape;
pub mod taylor;
#[cfg(test)]
mod tests;
mod trajectories;
mod truth;
mod work;

pub use affine::{AffineForm, BatchMeanValue, BoundarySlab, CentredForm, MeanValue, Tangent, Term, half_width};
pub use circuit::{Analysis, Circuit, Gate, GateId};
pub use context::Context;
pub use forward::Evaluator;
pub use modal::ModalEvaluator;
pub use point::PointEvaluator;
pub use recurrence::Recurrence;
pub use screen::{BatchNatural, Screen};
pub use tape::{Instruction, Slot, Tape};
pub use trajectories::Trajectories;
pub use truth::{BatchTruth, Ternary, Truth};
pub use work::Work;
