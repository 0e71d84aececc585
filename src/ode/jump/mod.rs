//! Follows a set through the jumps of its field.
//!
//! Far from any trigger a flow takes its usual steps ([`approach`]). Where all of the set goes through one jump, that is
//! a single step with a mean-value form ([`passage`]). Anywhere else the set falls into parts, one for each history of
//! jumps ([`parting`], [`firing`]), which are followed side by side until one is left.
//!
//! A step holds the jumps after its start and up to its end, so the states at a time are those after its jumps.

mod approach;
mod firing;
mod parting;
mod passage;
#[cfg(test)]
mod tests;
