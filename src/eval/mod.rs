//! Tapes, and the evaluators that run them.
//!
//! Every evaluator reads a slice indexed by [`crate::model::VariableId`], and touches only the entries that its
//! expressions depend on.

mod backward;
mod batch;
mod context;
mod forward;
mod frontier;
mod gradient;
pub mod horizon;
mod mean_value;
mod point;
mod tangent;
mod tape;
pub mod taylor;
#[cfg(test)]
mod tests;

pub use batch::BatchEvaluator;
pub use context::{Context, Trajectories};
pub use forward::Evaluator;
pub use frontier::Frontier;
pub use mean_value::MeanValue;
pub use point::PointEvaluator;
pub use tangent::Tangent;
pub use tape::{Instruction, Slot, Tape};
