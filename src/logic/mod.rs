//! Deciding a quantified formula on a box.
//!
//! Each subformula is a separator: it answers with two [regions](region::Region) bounded by planes, one where it is
//! proved to hold and one where it is proved to fail. A comparison gets them from its affine form, connectives
//! intersect and unite them, and a quantifier projects them along its variables, one sub-box of its ranges at a time.
//! The gap between the two regions shrinks with the square of the box's width.
//!
//! [`Decider`] does a bounded amount of this on each box of a caller's search. [`Prover`] decides a closed formula.

mod atom;
mod block;
mod branching;
mod compile;
mod contact;
mod decider;
mod existence;
mod fold;
mod half_space;
mod projection;
mod prover;
mod pruning;
mod quorum;
mod region;
mod scope;
mod separation;
mod subformula;
#[cfg(test)]
mod tests;
mod tuning;
mod warm_start;
mod witness;
mod witness_search;

pub use contact::touches;
pub use decider::{Decider, Verdict};
pub use prover::{Obstacle, Prover};
pub use warm_start::WarmStart;
