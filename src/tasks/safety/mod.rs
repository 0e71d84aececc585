//! Whether every trajectory meets a demand at all times.
//!
//! Start boxes are followed by the runs of a tube, and only those on which a demand is in doubt are refined. Single
//! trajectories from those boxes look for an offender.

mod hunt;
mod proof;
mod search;
#[cfg(test)]
mod tests;
mod tuning;
mod wording;

pub use search::{name_starts, start};
