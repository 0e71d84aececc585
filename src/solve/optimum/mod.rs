//! The global optimum.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::eval::Context<B>, _: &Options) -> Started {
    Err("the optimum task is not supported yet".into())
}
