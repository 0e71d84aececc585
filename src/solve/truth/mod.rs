//! Whether a closed formula holds.

mod outcome;

pub use outcome::*;

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::eval::Context<B>, _: &Options) -> Started {
    Err("the truth task is not supported yet".into())
}
