//! Contractors: they narrow a box and lose no solution. The solvers are built from the same parts.
//!
//! ```
//! use boxwise::contract::Contractor;
//!
//! let problem = boxwise::read("var x, y in [0, 2]\nx^2 + y^2 = 2\ny = x^3", None)?;
//! let step = Contractor::shaving(&problem)?.then(Contractor::newton(&problem)?);
//! let sides = step.fixed_point(0.01).contract(&[[0.0, 2.0]; 2]).expect("the curves meet");
//! assert!(sides.iter().all(|&[lo, hi]| lo <= 1.0 && 1.0 <= hi && hi - lo < 1e-12));
//! # Ok::<(), boxwise::Error>(())
//! ```

mod backoff;
mod bernstein;
mod blame;
mod combinators;
mod connective;
mod consistency;
mod contractor;
mod envelope;
mod existence;
mod factors;
mod formula;
mod jacobian;
mod lifted;
mod loops;
mod monotonicity;
mod network;
mod newton;
mod progress;
mod propagator;
mod public;
mod relaxation;
mod shaving;
mod tangents;
mod tuning;

pub(crate) use backoff::Backoff;
pub(crate) use bernstein::Bernstein;
pub(crate) use combinators::{FixedPoint, Sequence, WithBackoff};
pub(crate) use connective::{contract_connective, intersect_at_least};
pub(crate) use consistency::BoxConsistency;
pub(crate) use contractor::{BoxNode, Contract, Empty, intersect};
pub(crate) use existence::{Krawczyk, Solved, prove_existence};
pub(crate) use factors::share_products;
pub(crate) use formula::contract_formula;
pub(crate) use lifted::{LiftedBox, LiftedNode, Lifting, Propagation};
pub(crate) use loops::Loops;
pub(crate) use monotonicity::{FeasibleDirections, MonotonicityTest};
pub(crate) use network::tape_on;
pub(crate) use newton::Newton;
pub(crate) use progress::{AnyGain, MeanGain, Progress, gain};
pub(crate) use propagator::Propagator;
pub use public::Contractor;
pub(crate) use relaxation::Relaxation;
pub(crate) use shaving::{FullShaving, Shaving};
pub(crate) use tangents::{ConvexFunction, Tangents};
