//! An interval solver with quantifiers: proved sets, roots, optima and tubes.
//!
//! # Read, solve, look
//!
//! [`read`] a problem, [`solve()`] it, and match on the [`Outcome`] of its [`Solution`]. The problem's text decides the
//! task: equations alone have roots, inequalities a paving, `minimize` an optimum, and so on.
//!
//! ```
//! use boxwise::{Options, Outcome};
//!
//! let problem = boxwise::read("var x in [-3, 3]\nx^2 = 2", None)?;
//! let solution = boxwise::solve(&problem, &Options::default())?;
//! let Outcome::Roots(found) = solution.outcome() else { panic!("an equation has roots") };
//! assert_eq!(found.roots.len(), 2);
//! assert!(found.roots[1].unique && found.roots[1].r#box[0].contains(2f64.sqrt()));
//! # Ok::<(), boxwise::Error>(())
//! ```
//!
//! Every interval in a result is [`Bounds`], rounded so that its claim holds over the real numbers. What the solver
//! cannot prove it leaves undecided: a boundary box, a cluster, a truth of `None`. [`outcome`] has a type for each task.
//!
//! # Stop early
//!
//! A [`Solver`] works in steps, for a time limit or a live picture, and may move between threads. Its solution holds
//! whenever it is taken, and [`Solution::status`] tells how far the search got.
//!
//! # Store a result
//!
//! [`Solution::to_json`] gives what the command line prints, and [`Solution::from_json`] reads it back.
//!
//! # Parts to build with
//!
//! [`contract`] has contractors and their algebra, and [`Kaucher`] is the arithmetic of generalised intervals.
//!
//! # Features
//!
//! The library needs none: depend on it with `default-features = false`.
//!
//! | Feature, on by default | Adds |
//! |---|---|
//! | `hardware` | [`Arithmetic::Hardware`], where the target has rounding control. Needs GMP and MPFR |
//! | `cli` | The `boxwise` command |
//! | `png` | The command, with PNG output |

// Pictures, streams and shared searches serve only the command line and wasm, whose builds check for dead code.
#![cfg_attr(not(any(feature = "cli", target_arch = "wasm32")), allow(dead_code, unused_imports))]

mod check;
#[cfg(all(feature = "cli", not(target_arch = "wasm32")))]
#[doc(hidden)]
pub mod cli;
pub mod contract;
mod eval;
mod export;
mod guess;
mod interval;
mod logic;
mod model;
mod ode;
mod order;
mod parcel;
mod rewrite;
#[cfg(all(test, feature = "derive-schema"))]
mod schema;
mod search;
mod share;
mod solver;
mod syntax;
mod tasks;
#[cfg(not(target_arch = "wasm32"))]
mod threads;
mod verify;
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub mod wasm;

pub use interval::Kaucher;
pub use model::builder as build;
pub use model::problem::{Fix, Problem};
pub use solver::{Solver, solve};
pub use syntax::{Error, read};
pub use tasks::batch::{Batch, BatchKind};
pub use tasks::bounds::Bounds;
pub use tasks::options::{Arithmetic, Options};
pub use tasks::solution::{Cause, Outcome, Solution, Status};
pub use verify::{Standing, Verdict, verify, verify_within};

/// What each task proves: the contents of an [`Outcome`]. Fields have the names that they have in result JSON.
pub mod outcome {
    pub use crate::tasks::bounds::BoxList;
    pub use crate::tasks::front::{Design, Direction, Front};
    pub use crate::tasks::monitor::{Alarms as Monitor, Envelope, Sample};
    pub use crate::tasks::narrow::{Narrowed as Narrow, UnknownSet};
    pub use crate::tasks::optimum::{InnerPoint, Optimum};
    pub use crate::tasks::paving::{Boxes, Count, Paving, Volume};
    pub use crate::tasks::range::Range;
    pub use crate::tasks::roots::{Root, Roots};
    pub use crate::tasks::truth::Truth;
    pub use crate::tasks::tube::{Offender, Slice, Tube};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
