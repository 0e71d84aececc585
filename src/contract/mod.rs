//! Contractors: they narrow a box and lose no solution.

mod envelope;
mod factors;
mod network;
mod newton;
mod relaxation;
mod relaxed;
mod shaving;
mod simplex;
mod system;

pub(crate) use factors::share_products;
pub(crate) use newton::Newton;
pub(crate) use relaxation::Relaxation;
pub(crate) use shaving::{Shaving, gain};
pub(crate) use system::System;
