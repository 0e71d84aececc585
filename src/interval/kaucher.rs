//! Kaucher's arithmetic, in which an interval's bounds may stand in either order.

use super::directed::{add_up, div_up, mul_up};
use super::{Interval, Tight};
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

/// A generalised, or modal, interval: *proper* if its bounds are in order, *improper* if they are reversed.
///
/// Take a formula in which each variable occurs once, and its result `z`. Then for all values of the proper operands,
/// there are values of the improper ones that put the formula in `z`, if `z` is proper. If `z` is improper, they can
/// be chosen to reach any given number between its bounds.
///
/// ```
/// use boxwise::Kaucher;
///
/// // Whatever the disturbance in [-1, 1], a control in [2, 8] can bring their sum to any target in [3, 7].
/// let sum = Kaucher::new(-1.0, 1.0) + Kaucher::new(2.0, 8.0).dual();
/// assert_eq!(sum, Kaucher::new(7.0, 3.0));
/// assert!(!sum.is_proper());
/// ```
///
/// Results are rounded outward, the first bound down and the second up, which keeps these statements true. To round
/// inward, compute with the duals and take the dual of the result:
///
/// ```
/// use boxwise::Kaucher;
///
/// let (a, b) = (Kaucher::new(0.1, 0.2), Kaucher::new(0.3, 0.7));
/// let (inner, outer) = ((a.dual() * b.dual()).dual(), a * b);
/// assert!(inner.is_subset(outer) && inner != outer);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kaucher {
    first: f64,
    second: f64,
}

/// `a + b` rounded up, where opposite infinities bound nothing.
fn sum_up(a: f64, b: f64) -> f64 {
    if (a + b).is_nan() { f64::INFINITY } else { add_up(a, b) }
}

impl Kaucher {
    /// From two bounds in either order. An infinite one stands for a limit.
    ///
    /// # Panics
    /// If a bound is NaN.
    pub const fn new(first: f64, second: f64) -> Self {
        assert!(!first.is_nan() && !second.is_nan(), "a bound is NaN");
        // Adding zero removes the sign of a zero.
        Self { first: first + 0.0, second: second + 0.0 }
    }

    /// The first and the second bound.
    pub const fn bounds(self) -> [f64; 2] {
        [self.first, self.second]
    }

    /// Whether the bounds are in order, as those of a point are.
    pub fn is_proper(self) -> bool {
        self.first <= self.second
    }

    /// The bounds exchanged. Unlike ordinary intervals, these have opposites:
    ///
    /// ```
    /// let x = boxwise::Kaucher::new(1.0, 3.0);
    /// assert_eq!((x - x.dual()).bounds(), [0.0, 0.0]);
    /// ```
    pub const fn dual(self) -> Self {
        Self::new(self.second, self.first)
    }

    /// The bounds in order.
    pub fn proper(self) -> Self {
        self.join(self.dual())
    }

    /// Inclusion, bound by bound. Every operation preserves it.
    pub fn is_subset(self, other: Self) -> bool {
        other.first <= self.first && self.second <= other.second
    }

    /// The largest interval included in both: improper for two proper ones that lie apart.
    pub fn meet(self, other: Self) -> Self {
        Self::new(self.first.max(other.first), self.second.min(other.second))
    }

    /// The smallest interval that includes both.
    pub fn join(self, other: Self) -> Self {
        self.dual().meet(other.dual()).dual()
    }

    /// The quotient, or `None` if zero lies between the bounds of `divisor`.
    ///
    /// ```
    /// use boxwise::Kaucher;
    ///
    /// // Dividing by the dual solves [2, 4] x = [2, 12].
    /// let x = Kaucher::new(2.0, 12.0).checked_div(Kaucher::new(2.0, 4.0).dual());
    /// assert_eq!(x, Some(Kaucher::new(1.0, 3.0)));
    /// ```
    pub fn checked_div(self, divisor: Self) -> Option<Self> {
        if divisor.proper().second < 0.0 {
            return (-self).checked_div(-divisor);
        }
        let upper = |bound: f64| match if bound >= 0.0 { divisor.first } else { divisor.second } {
            f64::INFINITY if bound == f64::INFINITY => bound,
            by => div_up(bound, by),
        };
        (divisor.proper().first > 0.0).then(|| Self::new(-upper(-self.first), upper(self.second)))
    }

    /// The range of the square, improper if `self` is.
    pub fn sqr(self) -> Self {
        let Self { first: lo, second: hi } = self.proper();
        let size = Self::new(lo.max(-hi).max(0.0), hi.max(-lo));
        let size = if self.is_proper() { size } else { size.dual() };
        size * size
    }

    /// The square root, or `None` if a bound is negative.
    pub fn sqrt(self) -> Option<Self> {
        (self.proper().first >= 0.0).then(|| self.increasing(Interval::sqrt))
    }

    /// The exponential.
    pub fn exp(self) -> Self {
        self.increasing(Interval::exp)
    }

    /// The natural logarithm, or `None` unless both bounds are positive.
    pub fn log(self) -> Option<Self> {
        (self.proper().first > 0.0).then(|| self.increasing(Interval::log))
    }

    fn increasing(self, f: fn(Interval<Tight>) -> Interval<Tight>) -> Self {
        Self::new(f(Interval::point(self.first)).lo(), f(Interval::point(self.second)).hi())
    }

    /// The second bound of a product, by Lakeyev's formula in the positive and negative parts of the bounds.
    fn product_up(self, other: Self) -> f64 {
        let parts = |x: Self| [x.first, -x.first, x.second, -x.second].map(|part| part.max(0.0));
        let ([a_plus, a_minus, b_plus, b_minus], [c_plus, c_minus, d_plus, d_minus]) = (parts(self), parts(other));
        let gain = mul_up(b_plus, d_plus).max(mul_up(a_minus, c_minus));
        sum_up(gain, mul_up(-a_plus, d_minus).min(mul_up(-b_minus, c_plus)))
    }
}

impl Neg for Kaucher {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.second, -self.first)
    }
}

impl Add for Kaucher {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(-sum_up(-self.first, -other.first), sum_up(self.second, other.second))
    }
}

impl Sub for Kaucher {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Kaucher {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(-(-self).product_up(other), self.product_up(other))
    }
}

impl fmt::Display for Kaucher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:?}, {:?}]", self.first, self.second)
    }
}
