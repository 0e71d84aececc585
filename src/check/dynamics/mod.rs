//! Trajectories, and the claims that speak of them.
//!
//! [`anchor`] finds where trajectories can be started. [`flow`] follows a [`set`] of them by the rules of [`step`], and
//! [`reader`] gives each `x(t)` its value from that. [`trial`] picks single trajectories for tests.

mod anchor;
mod escape;
mod estimate;
mod field;
mod flow;
mod jump;
pub mod monitor;
mod reader;
mod record;
pub mod safety;
mod series;
mod set;
mod step;
mod trial;
pub mod tube;
pub mod worst_case;

pub use reader::Reader;
pub use trial::Judge;
