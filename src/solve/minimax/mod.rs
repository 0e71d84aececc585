//! Optima of costs that hold inner optima.

use super::{Options, Started};
use crate::interval::Backend;

pub fn start<B: Backend>(_: crate::eval::Context<B>, _: &Options) -> Started {
    Err("the minimax task is not supported yet".into())
}
