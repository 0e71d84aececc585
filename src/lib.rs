//! An interval solver with quantifiers.

mod budget;
#[cfg(not(target_arch = "wasm32"))]
#[doc(hidden)]
pub mod cli;
mod contract;
mod eval;
mod export;
mod interval;
mod logic;
mod model;
mod ode;
mod share;
mod solve;
mod solver;
mod syntax;
#[cfg(all(not(target_arch = "wasm32"), any(hardware, test)))]
mod verify;
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub mod wasm;

pub use interval::Kaucher;
pub use model::problem::Problem;
pub use solve::batch::{Batch, BatchKind};
pub use solve::options::{Arithmetic, Options};
pub use solve::solution::{Solution, Status};
pub use solver::Solver;
pub use syntax::{Error, read};
