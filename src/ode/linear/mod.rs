//! Linear equations with constant coefficients, which one enclosed matrix exponential takes to any time.
//!
//! The states at a time are the image of the start plus the response to the inputs. Both are zonotopes that are never
//! mapped as sets, so nothing wraps (Girard, Le Guernic and Maler), and a step may be as long as the whole time.

mod envelope;
mod exponential;
mod response;
mod stepper;
mod system;
#[cfg(test)]
mod tests;
mod tuning;
mod walk;

pub use stepper::{LinearRequest, LinearStep, LinearStepper};
