//! The global optimum, by interval branch and bound. `strategy` puts the search together from its parts.

mod atoms;
mod bounding;
mod branching;
mod candidates;
mod compile;
mod discrete;
mod divergence;
mod exact;
mod examiner;
mod minimax;
mod minimiser;
mod newton_cache;
mod node;
mod outcome;
mod parametric_search;
mod postsolve;
mod primal;
mod program;
mod quantified;
mod rescue;
mod scalarised;
mod search;
mod strategy;
mod structure;
mod sum;
mod termination;
#[cfg(test)]
mod tests;
mod trace;
mod tuning;

pub(super) use examiner::Examiner;
pub(super) use minimax::ExchangeStep;
pub(super) use node::Node;
pub use outcome::*;
pub(super) use scalarised::{Scalarised, Steering, scalarise};
pub use search::start;
pub(super) use strategy::examiner_of_parts;
pub(super) use sum::SeparableSum;
pub(super) use termination::{DEFAULT_PRECISION, GapTolerance, Status, no_feasible_point};
pub(super) use trace::Trace;
