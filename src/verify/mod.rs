//! Checks a saved result: the shell around [`crate::check`].
//!
//! It turns the result into plain claims and supplies hints. Claims that the checker leaves unproved must follow from a
//! fresh solve.

mod afresh;
mod claims;
#[cfg(test)]
mod dynamics_tests;
mod finding;
mod front;
mod header;
mod hints;
mod implication;
mod monitor;
mod optimum;
mod paving;
mod roots;
mod run;
mod safety;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod trials;
mod tube;
mod verdict;
mod witness;

#[cfg(all(feature = "cli", not(target_arch = "wasm32")))]
pub(crate) use run::patience;
pub use run::{verify, verify_within};
pub use verdict::{Standing, Verdict};
