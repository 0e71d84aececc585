//! An interval solver with quantifiers.

mod interval;
mod model;
mod syntax;
