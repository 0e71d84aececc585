//! Decides closed formulas over polynomials by cylindrical algebraic decomposition (Collins, 1975).
//!
//! Space is cut into cells on which some polynomials keep their signs, so that one exact point speaks for its cell. Only
//! the polynomials that a verdict rests on are projected (Strzeboński's local projections, 2016).

mod algebraic;
mod covering;
mod isolation;
mod polynomial;
mod projection;
mod sentence;
mod subresultant;
#[cfg(test)]
mod tests;
mod translation;

pub use covering::{Verdict, decide};
pub use sentence::Sentence;
pub use translation::sentence_of;
