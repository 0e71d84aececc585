//! `f64::max` and `f64::min` for hot loops: in wasm those are calls, and a comparison of scalars is a branch.

use super::simd::{Pair, Simd};

pub trait Limit {
    /// A NaN gives the floor, which must not be NaN itself.
    fn at_least(self, floor: f64) -> f64;
    /// A NaN gives the ceiling, likewise.
    fn at_most(self, ceiling: f64) -> f64;
}

impl Limit for f64 {
    #[inline(always)]
    fn at_least(self, floor: f64) -> f64 {
        Pair::splat(self).max(Pair::splat(floor)).lanes()[0]
    }

    #[inline(always)]
    fn at_most(self, ceiling: f64) -> f64 {
        Pair::splat(self).min(Pair::splat(ceiling)).lanes()[0]
    }
}
