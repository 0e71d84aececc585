//! Fault detection on recorded data.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::model::Model, _: &Options) -> Started {
    Err("the monitor task is not supported yet".into())
}
