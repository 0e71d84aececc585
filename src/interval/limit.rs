//! `f64::max` and `f64::min` for hot loops: in wasm those are calls, for the sake of a NaN on the right.

pub trait Limit {
    /// A NaN gives the floor, which must not be NaN itself.
    fn at_least(self, floor: f64) -> f64;
    /// A NaN gives the ceiling, likewise.
    fn at_most(self, ceiling: f64) -> f64;
}

impl Limit for f64 {
    #[inline(always)]
    fn at_least(self, floor: f64) -> f64 {
        if self > floor { self } else { floor }
    }

    #[inline(always)]
    fn at_most(self, ceiling: f64) -> f64 {
        if self < ceiling { self } else { ceiling }
    }
}
