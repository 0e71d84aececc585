//! Pavings.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::eval::Context<B>, _: &Options) -> Started {
    Err("the paving task is not supported yet".into())
}
pub fn default_precision(_: &crate::model::Model) -> f64 {
    0.01
}
