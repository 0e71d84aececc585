//! Problems.

pub mod problem;
