//! The independent checker. It shares only the statement and the forward interval operators with the solver.
//!
//! [`theory`] gives a statement its meaning as goals, and [`evaluator`] evaluates them on a box. [`prover`] applies the
//! rules, with [`hints`] that it does not trust. [`claims`] says what each kind of result comes down to.
//! `docs/guarantees.md` lists the rules with their theorems.

mod audit;
mod boxes;
mod claims;
mod combination;
mod cover;
mod dynamics;
mod equations;
mod evaluator;
mod extremum;
mod goal;
mod hints;
mod meter;
mod number;
mod propagation;
mod prover;
mod remembering;
mod report;
mod result;
mod sweep;
mod theory;

pub use audit::Dice;
pub use boxes::{Sides, intersection, is_within, meet};
pub use claims::front::Front;
pub use claims::narrow::Narrow;
pub use claims::optimum::Optimum;
pub use claims::paving::Paving;
pub use claims::roots::Root;
pub use cover::covers;
pub use dynamics::monitor::{Alarms, Envelope, Estimates};
pub use dynamics::safety::Safety;
pub use dynamics::tube::Tube;
pub use evaluator::Evaluator;
pub use goal::{Gate, Goal, Signs, Sum};
pub use hints::{Advisor, Hints, Inverse, Request, Row, Witness};
pub use meter::Meter;
pub use number::Gradient;
pub use remembering::Remembering;
pub use report::{Report, Subject};
pub use result::{Claims, check};
pub use theory::Theory;
