//! The states as functions of the time and the seeds, for the evaluators of other tasks to call.

mod approach;
mod cache;
mod charges;
mod context;
mod goals;
mod integrator;
mod readings;
mod record;
mod rules;
mod section_restart;
mod sensitivity;
#[cfg(test)]
mod tests;

pub use context::through_dynamics;
