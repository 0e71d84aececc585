//! Rewrites of a model that state outright what its meaning leaves implicit, so that searches need not know of it.

pub mod algebra;
pub mod components;
mod existence;
mod extrema;
mod hull;
mod like_terms;
mod lower;
mod need;
pub mod normal;
pub mod numerator;
pub mod presolve;

pub use existence::{existence_in_cost, existence_in_formula};
pub use extrema::{is_auxiliary, settle_extrema};
pub use hull::{hull, hull_in, range_hull, within_ranges};
pub use like_terms::gathered;
pub use lower::lower;
