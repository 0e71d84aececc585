//! Exact algebra, for the ties that no enclosure decides: identities, linear constraints, factors, periods and polynomials.
//!
//! Expressions are expanded into [exact numbers](crate::eval::exact), and all work is bounded by [`Fuel`]. When that
//! runs out, a rule changes and proves nothing.

mod convexity;
pub mod cylindrical;
mod decision;
mod elimination;
mod expansion;
mod fuel;
mod identity;
mod linear;
mod period;
mod point;
mod signs;
mod simplex;
#[cfg(test)]
mod tests;
mod tuning;

pub use convexity::is_convex;
pub use decision::{has_no_solution, simplified};
pub use expansion::Algebra;
pub use identity::{as_squares, drop_redundant_equations, settle_identities};
pub use linear::{Infimum, LinearRelaxation, Point};
pub use period::to_one_period;
pub use point::{holds_at, snapped};
pub use tuning::{PRESOLVE_FUEL, SEARCH_FUEL};
