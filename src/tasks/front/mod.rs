//! The Pareto front of two or three costs, enclosed between two staircases.
//!
//! The designs that are found make the inner staircase. A point that none of them matches within the tolerance lies
//! below the target of one of its corners, and one branch and bound refutes all those targets together (Klamroth, Lacour
//! and Vanderpooten's local upper bounds). The inner staircase, moved by the tolerance, then bounds every feasible point.

mod band;
mod cut;
mod examiner;
mod outcome;
mod pass;
mod scout;
mod search;
mod staircase;
#[cfg(test)]
mod tests;
mod tolerance;
mod tuning;

pub(super) use band::Band;
pub use outcome::*;
pub(super) use search::FrontSearch;
pub use search::start;
pub(super) use staircase::{Costs, MOST_COSTS};
pub(super) use tolerance::Accuracy;
