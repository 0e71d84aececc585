//! An interval as a set of reals: making, measuring, comparing and splitting it.

use super::directed::{add_up, mul_up, power_of_two};
use super::packed::Packed;
use super::simd::{Pair, Simd};
use super::{Limit, Soft};
use crate::parcel::{Packer, Portable, Unpacker};
use std::f64::consts::PI;
use std::fmt;
use std::marker::PhantomData;

/// A closed set of reals between two doubles; it may be empty or unbounded. Its arithmetic rounds outward.
#[derive(Clone, Copy)]
pub struct Interval<B = Soft> {
    /// `(-lo, hi)`. Never NaN; minus infinity in both lanes if empty, and otherwise in neither.
    pub(super) pair: Pair,
    backend: PhantomData<B>,
}

impl<B: Copy> Portable for Interval<B> {
    #[inline]
    fn pack(&self, to: &mut Packer) {
        to.put(&self.pair.lanes());
    }

    #[inline]
    fn unpack(from: &mut Unpacker) -> Self {
        Self::packed(Pair::new(from.take()))
    }
}

impl<B: Copy> Interval<B> {
    /// No number. Its lower bound is infinity and its upper bound minus infinity.
    pub const EMPTY: Self = Self::ordered(f64::INFINITY, f64::NEG_INFINITY);
    /// Every real number.
    pub const ENTIRE: Self = Self::ordered(f64::NEG_INFINITY, f64::INFINITY);
    /// Zero alone.
    pub const ZERO: Self = Self::ordered(0.0, 0.0);
    /// One alone.
    pub const ONE: Self = Self::ordered(1.0, 1.0);
    /// The two doubles on either side of pi.
    pub const PI: Self = Self::ordered(PI, PI.next_up());
    pub(crate) const NON_NEGATIVE: Self = Self::ordered(0.0, f64::INFINITY);
    /// From -1 to 1.
    pub(crate) const UNIT: Self = Self::ordered(-1.0, 1.0);

    #[inline(always)]
    pub(super) const fn packed(pair: Pair) -> Self {
        Self { pair, backend: PhantomData }
    }

    /// From bounds already known to be those of an interval.
    #[inline(always)]
    pub(super) const fn ordered(lo: f64, hi: f64) -> Self {
        Self::packed(Pair::new([-lo, hi]))
    }

    /// The reals from `lo` to `hi`: empty if there are none. A NaN says nothing, so it gives the whole line.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        // The difference is NaN for two equal infinities.
        if hi - lo >= 0.0 {
            Self::ordered(lo, hi)
        } else if lo.is_nan() || hi.is_nan() {
            Self::ENTIRE
        } else {
            Self::EMPTY
        }
    }

    /// The double `x` alone. Never empty, which would pass for a proof that there is no solution: an infinity
    /// stands for the reals from the largest double on, and NaN for any real.
    #[inline]
    pub const fn point(x: f64) -> Self {
        if x.is_finite() { Self::ordered(x, x) } else { Self::overflowed(x) }
    }

    #[cold]
    const fn overflowed(x: f64) -> Self {
        if x > 0.0 { Self::ordered(f64::MAX, x) } else { Self::new(x, f64::MIN) }
    }

    /// The lower bound; infinity if empty. Never a negative zero.
    #[inline(always)]
    pub const fn lo(self) -> f64 {
        0.0 - self.pair.lanes()[0]
    }

    /// The upper bound; minus infinity if empty. Never a negative zero.
    #[inline(always)]
    pub const fn hi(self) -> f64 {
        self.pair.lanes()[1] + 0.0
    }

    /// The lower and the upper bound.
    #[inline]
    pub const fn bounds(self) -> [f64; 2] {
        [self.lo(), self.hi()]
    }

    /// The same set, computing with another backend.
    #[inline(always)]
    pub const fn cast<C: Copy>(self) -> Interval<C> {
        Interval::packed(self.pair)
    }

    /// Whether it contains no number.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.pair.lanes()[0] == f64::NEG_INFINITY
    }

    /// Whether it contains exactly one number.
    #[inline]
    pub fn is_point(self) -> bool {
        self.lo() == self.hi()
    }

    /// Whether it has two finite bounds, which the empty interval has not.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.pair.abs().lt(Pair::splat(f64::INFINITY)).all()
    }

    /// Whether `lo <= x <= hi`.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        Pair::new([-x, x]).le(self.pair).all()
    }

    /// Whether `other` encloses it.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        self.pair.le(other.pair).all()
    }

    /// Whether it lies strictly between the bounds of `other`. An unbounded interval never does, so that a
    /// fixed-point theorem can rely on the answer; the empty one does unless `other` is empty too.
    #[inline]
    pub fn is_interior(self, other: Self) -> bool {
        self.pair.lt(other.pair).all()
    }

    /// The numbers in both.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        let pair = self.pair.min(other.pair);
        let [minus_lo, hi] = pair.lanes();
        if -minus_lo <= hi { Self::packed(pair) } else { Self::EMPTY }
    }

    /// The smallest interval that encloses both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::packed(self.pair.max(other.pair))
    }

    /// A finite number inside: the middle if bounded, else zero or a number beyond the finite bound. NaN if empty.
    #[inline]
    pub fn mid(self) -> f64 {
        let middle = 0.5 * (self.lo() + self.hi());
        if middle.is_finite() { middle } else { self.far_mid() }
    }

    #[cold]
    fn far_mid(self) -> f64 {
        if self.is_empty() || self.is_bounded() {
            0.5 * self.lo() + 0.5 * self.hi()
        } else if self.lo() < 0.0 && self.hi() > 0.0 {
            0.0
        } else {
            // Growing faster than geometrically reaches the largest double in about twenty steps.
            let near = self.mig();
            (near * near.sqrt().max(8.0)).clamp(1.0, f64::MAX).copysign(self.lo() + self.hi())
        }
    }

    /// `hi - lo`, rounded up; zero if empty.
    #[inline]
    pub fn width(self) -> f64 {
        let [minus_lo, hi] = self.pair.lanes();
        if self.is_empty() { 0.0 } else { add_up(hi, minus_lo) + 0.0 }
    }

    /// The distance from [`mid`](Self::mid) to the farther bound, rounded up; zero if empty.
    #[inline]
    pub fn radius(self) -> f64 {
        let mid = self.mid();
        if self.is_empty() { 0.0 } else { add_up(mid, -self.lo()).at_least(add_up(self.hi(), -mid)) }
    }

    /// The largest absolute value; zero if empty.
    #[inline]
    pub fn mag(self) -> f64 {
        self.pair.max(self.pair.swap()).max(Pair::splat(0.0)).lanes()[0]
    }

    /// The smallest absolute value; infinity if empty.
    #[inline]
    pub fn mig(self) -> f64 {
        (-self.pair.min(self.pair.swap())).max(Pair::splat(0.0)).lanes()[0]
    }

    /// Two halves that share a bound, or `None` if no double lies strictly inside.
    ///
    /// A range over very many orders of magnitude is halved by magnitude.
    #[inline]
    pub fn bisect(self) -> Option<(Self, Self)> {
        let [lo, hi] = self.bounds();
        let near = self.mig().at_least(1.0);
        let cut = if self.mag() <= near * power_of_two(40) || !self.is_bounded() {
            self.mid()
        } else if lo < -1.0 && hi > 1.0 {
            0.0
        } else {
            (near.sqrt() * self.mag().sqrt()).copysign(lo + hi)
        };
        (lo < cut && cut < hi).then(|| (Self::ordered(lo, cut), Self::ordered(cut, hi)))
    }

    /// Splits the integers of a side whose bounds are integers into two disjoint parts. `None` if there is only one, or if the cut
    /// falls beyond 2^53, where there are integers between neighbouring doubles.
    #[inline]
    pub(crate) fn halve_integers(self) -> Option<[Self; 2]> {
        let last = self.bisect().map_or(self.lo(), |(low, _)| low.hi().floor());
        let next = last + 1.0;
        (next - last == 1.0 && next <= self.hi()).then(|| [Self::new(self.lo(), last), Self::new(next, self.hi())])
    }

    /// Moves each bound outward by `relative` times the radius, plus `absolute`; both are zero or more.
    #[inline]
    pub fn inflate(self, relative: f64, absolute: f64) -> Self {
        if self.is_empty() {
            return self;
        }
        let margin = mul_up(relative, self.radius()) + absolute;
        Self::new(-add_up(-self.lo(), margin), add_up(self.hi(), margin))
    }

    /// Each bound moved outward to the next double, so that neither lies in the original.
    #[inline]
    pub(crate) fn widened(self) -> Self {
        if self.is_empty() { self } else { Self::ordered(self.lo().next_down(), self.hi().next_up()) }
    }

    /// The hull of the integers inside.
    #[inline]
    pub fn integers(self) -> Self {
        Self::new(self.lo().ceil(), self.hi().floor())
    }
}

impl<B: Copy> Default for Interval<B> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<B: Copy> From<f64> for Interval<B> {
    #[inline]
    fn from(x: f64) -> Self {
        Self::point(x)
    }
}

impl<B: Copy> PartialEq for Interval<B> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.pair.eq(other.pair).all()
    }
}

impl<B: Copy> fmt::Debug for Interval<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Prints bounds that read back as the same doubles.
impl<B: Copy> fmt::Display for Interval<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() { f.write_str("[empty]") } else { write!(f, "[{:?}, {:?}]", self.lo(), self.hi()) }
    }
}
