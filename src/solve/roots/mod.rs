//! Every root of a system.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::eval::Context<B>, _: &Options) -> Started {
    Err("the roots task is not supported yet".into())
}
