//! Contraction of every variable, without splitting, in time proportional to the size of the problem.

#[cfg(test)]
mod contractor_tests;
mod contractors;
mod map;
mod mapping;
mod outcome;
mod search;
#[cfg(test)]
mod tests;
mod tuning;

pub use outcome::*;
pub use search::start;
