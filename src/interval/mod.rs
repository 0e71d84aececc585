//! Interval arithmetic: the backends, the operators with their derivatives and reverses, and small matrices.
//!
//! Semantics are set-based, as in IEEE 1788: a result encloses the values at the points where the operation is
//! defined, and is empty if there are none. [`Regularity`] says whether that is all the points.

mod arithmetic;
mod backend;
pub mod ball_matrix;
mod columns;
mod derivative;
mod deviation;
mod directed;
mod elementary;
pub mod float_sum;
mod formula;
#[cfg(hardware)]
mod hardware;
mod kaucher;
mod kernel;
mod lanes;
mod limit;
pub mod line;
mod marker;
mod matrix;
#[cfg(hardware)]
mod mpfr;
mod operator;
mod packed;
pub mod polynomial;
mod rational;
mod reverse;
mod set;
mod simd;
mod soft;
mod special;
pub mod sum;
mod table;
#[cfg(test)]
mod tests;
mod tight;
mod vector;
pub mod zonotope;

pub use arithmetic::horner;
pub use backend::Backend;
pub use columns::{Domain, Monotonicity, Singularity, Wholeness};
pub(crate) use derivative::Differentiable;
pub use deviation::{Combination, Deviation, SYMBOLS};
#[cfg(hardware)]
pub use hardware::Hardware;
pub use kaucher::Kaucher;
pub use lanes::{BATCH, Column, Irregular};
pub use limit::Limit;
pub use marker::{Soft, Tight};
pub use matrix::{Dot, Matrix};
pub use operator::{Binary, Regularity};
pub use set::Interval;
pub(crate) use table::Real;
pub use table::Unary;
pub use vector::{squared_length, subtract_multiple};
