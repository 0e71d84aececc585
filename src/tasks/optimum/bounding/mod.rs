//! The contractors of the optimiser. Each narrows a node's box or raises its lower bound.
//!
//! They may drop a feasible point that costs more than the cutoff. The optimality tests may also drop a point that is
//! no better than one in this or another node, so the infimum over all nodes is kept.

mod derivatives;
mod exponential;
mod first_order;
mod higher_order;
mod limit;
mod linear;
mod workspace;

pub use derivatives::Partial;
pub use exponential::ExponentialFit;
pub use first_order::{CentredBound, Differentiation, Monotonicity, Stationarity};
pub use higher_order::{BernsteinBound, BoundGain, TaylorBound};
pub use limit::{LimitBound, SquaresBound};
pub use linear::LinearBound;
pub use workspace::{WATCHED_COST, Workspace};
