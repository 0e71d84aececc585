//! An interval solver with quantifiers.

mod budget;
mod contract;
mod eval;
mod interval;
mod logic;
mod model;
mod ode;
mod solve;
mod solver;
mod syntax;

pub use model::problem::Problem;
pub use solve::batch::{Batch, BatchKind};
pub use solve::options::{Arithmetic, Options};
pub use solve::solution::{Solution, Status};
pub use solver::Solver;
pub use syntax::{Error, read};
