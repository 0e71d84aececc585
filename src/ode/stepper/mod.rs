//! The kinds of step. Each stepper plans one from a set, and keeps only the history that it needs for that.

mod accuracy;
mod band;
mod crossing;
mod first_order;
mod forcing;
mod linear;
mod recurrence;
mod surface;
mod taylor;

pub use accuracy::{Accuracy, StepStart};
pub use crossing::Crossing;
pub use first_order::FirstOrderStepper;
pub use linear::plan_linear;
pub use recurrence::{RecurrenceStepper, contract_to_preimage, curved_image};
pub use surface::{ForcedSide, ModeRule};
pub use taylor::TaylorStepper;
