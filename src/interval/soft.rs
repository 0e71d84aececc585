//! The fast arithmetic: round to nearest, then push both bounds outward at once.
//!
//! An interval is the pair `(-lo, hi)`, so outward is upward in both lanes. The formulas here cover bounds that can
//! neither overflow nor underflow; one well-predicted branch sends all others to [`Tight`].

use super::directed::power_of_two;
use super::simd::{Pair, Simd};
use super::{Backend, Interval, Tight};

/// The default backend: the same results natively and in WebAssembly, a unit in the last place wider than the best.
///
/// Signs and exact zeros survive; other exact results do not, so `1 + 1` is not a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Soft;

/// An upper bound of a real number that was rounded to `nearest`; NaN for minus infinity.
///
/// The step is at least three quarters of the gap to the next double, so the sum rounds to that double or beyond.
/// Below 2^-1021 the step may vanish: sums are exact there, and other results must not be that small unless exact.
#[inline(always)]
pub(super) fn bump<V: Simd>(nearest: V) -> V {
    nearest + nearest.abs() * V::splat(0.75 * f64::EPSILON)
}

/// Where a bound is zero or within 2^±500, so that products and quotients of two are zero exactly, or normal.
/// The bounds of the empty interval are not ordinary.
#[inline(always)]
pub(super) fn is_ordinary<V: Simd>(x: V) -> V {
    let size = x.abs();
    let tiny = size.lt(V::splat(power_of_two(-500))).without(size.eq(V::splat(0.0)));
    size.le(V::splat(power_of_two(500))).without(tiny)
}

/// The hull of four numbers, given as two pairs `(-p, q)`.
#[inline(always)]
fn bumped_hull(first: Pair, second: Pair) -> Interval {
    Interval::packed(bump(first.max(second).max(-first.min(second).swap())))
}

#[cold]
#[inline(never)]
fn carefully(operation: fn(Interval<Tight>, Interval<Tight>) -> Interval<Tight>, a: Interval, b: Interval) -> Interval {
    operation(a.cast(), b.cast()).cast()
}

impl Backend for Soft {
    const NAME: &str = "soft";
    const FAST: bool = true;
    type Tight = Tight;

    #[inline(always)]
    fn add(a: Interval, b: Interval) -> Interval {
        // An empty term, or an overflow towards the inside, leaves a NaN.
        let sum = bump(a.pair + b.pair);
        if sum.eq(sum).all() { Interval::packed(sum) } else { carefully(Tight::add, a, b) }
    }

    #[inline(always)]
    fn mul(a: Interval, b: Interval) -> Interval {
        if !(is_ordinary(a.pair) & is_ordinary(b.pair)).all() {
            return carefully(Tight::mul, a, b);
        }
        let [minus_lo, hi] = a.pair.lanes();
        bumped_hull(Pair::splat(minus_lo) * b.pair.swap(), Pair::splat(hi) * b.pair)
    }

    #[inline(always)]
    fn div(a: Interval, b: Interval) -> Interval {
        if !(is_ordinary(a.pair) & is_ordinary(b.pair)).all() || b.contains(0.0) {
            return carefully(Tight::div, a, b);
        }
        let [minus_lo, hi] = a.pair.lanes();
        bumped_hull(Pair::splat(minus_lo) / -b.pair, Pair::splat(hi) / -b.pair.swap())
    }

    #[inline(always)]
    fn sqr(x: Interval) -> Interval {
        if !is_ordinary(x.pair).all() {
            return carefully(|x, _| Tight::sqr(x), x, x);
        }
        let size = x.abs().pair;
        Interval::packed(bump(size * size.abs()))
    }

    #[inline]
    fn sqrt(x: Interval) -> Interval {
        if x.hi() < 0.0 {
            return Interval::EMPTY;
        }
        // A square root is zero exactly, or normal.
        let minus_first = Pair::new([-0.0, 0.0]);
        Interval::packed(bump((x.pair ^ minus_first).max(Pair::splat(0.0)).sqrt() ^ minus_first))
    }
}
