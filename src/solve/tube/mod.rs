//! A tube around every trajectory.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::model::Model, _: &Options) -> Started {
    Err("the tube task is not supported yet".into())
}
