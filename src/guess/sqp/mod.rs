//! Local search for the optimiser: projection on the constraints, and sequential quadratic programming (SQP).

mod bfgs;
mod heuristic;
mod nlp;
mod solver;
#[cfg(test)]
mod tests;
mod tuning;

pub use heuristic::{Descent, PrimalHeuristic, Projection};
pub use nlp::{Bounded, Epigraph, LocalNlp};
pub use solver::{COST, LocalSolver};
