//! Contraction of every variable, without splitting.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::eval::Context<B>, _: &Options) -> Started {
    Err("the narrow task is not supported yet".into())
}
