//! An interval solver with quantifiers.

mod budget;
mod contract;
mod eval;
mod interval;
mod logic;
mod model;
mod ode;
mod solve;
mod syntax;
