//! Intervals in registers, as `(-lo, hi)`: outward is then upward in every lane.
//!
//! A formula written on [`Packed`] serves one interval and a register's worth alike, with the same results.

use super::simd::{Pair, Simd, Wide};
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Sub};

/// Lanes in twos: a first for the lower bound of each interval, and a second for its upper bound.
pub(super) trait Packed: Simd {
    fn two(first: f64, second: f64) -> Self;
    /// Exchanges first and second lanes, which negates an interval.
    fn swap(self) -> Self;
    /// The first lanes of `self` with the second lanes of `other`.
    fn join(self, other: Self) -> Self;

    /// The first lanes, twice.
    #[inline(always)]
    fn firsts(self) -> Self {
        self.join(self.swap())
    }

    /// The second lanes, twice.
    #[inline(always)]
    fn seconds(self) -> Self {
        self.swap().join(self)
    }

    /// Goes from `(-lo, hi)` to `(lo, hi)`, and back.
    #[inline(always)]
    fn flip(self) -> Self {
        self ^ Self::two(-0.0, 0.0)
    }
}

impl Packed for Pair {
    #[inline(always)]
    fn two(first: f64, second: f64) -> Self {
        Self::new([first, second])
    }

    #[inline(always)]
    fn swap(self) -> Self {
        let [first, second] = self.lanes();
        Self::new([second, first])
    }

    #[inline(always)]
    fn join(self, other: Self) -> Self {
        Self::new([self.lanes()[0], other.lanes()[1]])
    }
}

/// Several intervals: their first lanes in one register and their second lanes in another.
#[derive(Clone, Copy)]
pub(super) struct Several(pub Wide, pub Wide);

macro_rules! lanewise {
    (operators $($operator:ident $method:ident),*) => {$(
        impl $operator for Several {
            type Output = Self;
            lanewise!(binary $method);
        }
    )*};
    (binary $($method:ident),*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(self.0.$method(other.0), self.1.$method(other.1))
        }
    )*};
    (unary $($method:ident($($by:ident)?)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $by: u32)?) -> Self {
            Self(self.0.$method($($by)?), self.1.$method($($by)?))
        }
    )*};
}

lanewise!(operators Add add, Sub sub, Mul mul, Div div, BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Neg for Several {
    type Output = Self;
    lanewise!(unary neg());
}

impl Simd for Several {
    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self::two(x, x)
    }

    lanewise!(binary min, max, lt, le, eq, without);
    lanewise!(unary sqrt(), shift_left(by), shift_right(by));
}

impl Packed for Several {
    #[inline(always)]
    fn two(first: f64, second: f64) -> Self {
        Self(Wide::splat(first), Wide::splat(second))
    }

    #[inline(always)]
    fn swap(self) -> Self {
        Self(self.1, self.0)
    }

    #[inline(always)]
    fn join(self, other: Self) -> Self {
        Self(self.0, other.1)
    }
}
