//! A tube around every trajectory.
//!
//! The starts are covered by boxes, each followed by a run. Rounds of samples and refinements then tighten the tube on a
//! coarse grid of times, and last runs draw it on a fine one. Safety questions use the same runs.

mod demands;
mod departure;
pub(super) mod effort;
mod extent;
pub(super) mod findings;
mod fleet;
pub(super) mod grid_tube;
mod initial_set;
mod inner;
pub(super) mod launch;
mod marks;
mod method;
mod observation;
mod outcome;
mod pace;
pub(super) mod problem;
mod refinement;
pub(super) mod report;
pub(super) mod run;
pub(super) mod running;
pub(super) mod search;
pub(super) mod signal;
pub(super) mod starts;
pub(super) mod subtube;
mod sweep;
mod switches;
#[cfg(test)]
mod tests;
mod tuning;
pub(super) mod warnings;

pub use marks::{Limit, Marks, Plane, nominal_time};
pub use outcome::*;
pub use search::start;
pub(crate) use tuning::PRECISION;
