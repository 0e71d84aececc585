//! Rewrites of a model that state outright what its meaning leaves implicit, so that searches need not know of it.

mod existence;
mod extrema;
mod hull;
mod need;

pub use existence::{existence_in_cost, existence_in_formula};
pub use extrema::settle_extrema;
pub use hull::{hull, range_hull};
