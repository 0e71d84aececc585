//! A statement in the making, with what its writer needs to know of each part: its constant value, and what it uses.
//!
//! Nothing is simplified but fractions: a term whose value is plainly a fraction is written as that number.

mod arena;
mod constants;
mod domain;
mod excerpt;
mod logic;
mod terms;
mod uses;

pub use arena::Draft;
pub use excerpt::Excerpt;
pub use uses::Uses;
