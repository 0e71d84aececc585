//! Whether a closed formula holds, or an open one at a given point.

mod decomposition;
mod outcome;
mod search;
mod second_attempt;
mod tuning;

pub use outcome::*;
pub use search::start;
