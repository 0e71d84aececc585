//! The operators and functions of an interval, in terms of what its backend provides.

use super::packed::Packed;
use super::{Backend, Interval, Unary, formula};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

impl<B: Backend> Neg for Interval<B> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::packed(self.pair.swap())
    }
}

/// Implements an operator and its assigning form, with an interval or a double on the right.
macro_rules! operator {
    ($operator:ident $method:ident, $assigning:ident $assign:ident, $operation:expr, $with_double:expr) => {
        impl<B: Backend> $operator for Interval<B> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                $operation(self, other)
            }
        }

        impl<B: Backend> $operator<f64> for Interval<B> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                $with_double(self, other)
            }
        }

        impl<B: Backend, Other> $assigning<Other> for Interval<B>
        where
            Self: $operator<Other, Output = Self>,
        {
            #[inline(always)]
            fn $assign(&mut self, other: Other) {
                *self = $operator::$method(*self, other);
            }
        }
    };
}

#[inline(always)]
fn difference<B: Backend>(a: Interval<B>, b: Interval<B>) -> Interval<B> {
    B::add(a, -b)
}

operator!(Add add, AddAssign add_assign, B::add, |a, b| B::add(a, Interval::point(b)));
operator!(Sub sub, SubAssign sub_assign, difference, |a, b| difference(a, Interval::point(b)));
operator!(Mul mul, MulAssign mul_assign, B::mul, B::scale);
operator!(Div div, DivAssign div_assign, B::div, |a, b| B::div(a, Interval::point(b)));

impl<B: Backend> Sum for Interval<B> {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(B::add).unwrap_or(Self::ZERO)
    }
}

/// A polynomial, from its constant term up.
pub fn horner<B: Backend>(coefficients: &[Interval<B>], x: Interval<B>) -> Interval<B> {
    // Zeros take the slow way through the arithmetic, and linear equations give many.
    let length = coefficients.iter().rposition(|&coefficient| coefficient != Interval::ZERO).map_or(0, |last| last + 1);
    let terms = || coefficients[..length].iter().rev().copied();
    let stepwise = || terms().reduce(|sum, coefficient| sum * x + coefficient).unwrap_or(Interval::ZERO);
    if B::FAST { formula::horner(terms().map(|term| term.pair), x.pair).or_else(stepwise) } else { stepwise() }
}

macro_rules! transcendental {
    ($($method:ident $function:ident $summary:literal)*) => {$(
        #[doc = $summary]
        #[inline]
        pub fn $method(self) -> Self {
            B::transcendental(Unary::$function, self)
        }
    )*};
}

impl<B: Backend> Interval<B> {
    transcendental! {
        exp Exp "The exponential."
        log Log "The natural logarithm of the positive part."
        log2 Log2 "The logarithm to base 2 of the positive part."
        log10 Log10 "The logarithm to base 10 of the positive part."
        sin Sin "The sine."
        cos Cos "The cosine."
        tan Tan "The tangent: the whole line across a pole."
        asin Asin "The arcsine of the part from -1 to 1."
        acos Acos "The arccosine of the part from -1 to 1."
        atan Atan "The arctangent."
        sinh Sinh "The hyperbolic sine."
        cosh Cosh "The hyperbolic cosine."
        tanh Tanh "The hyperbolic tangent."
        asinh Asinh "The inverse hyperbolic sine."
        acosh Acosh "The inverse hyperbolic cosine of the part from 1 up."
        atanh Atanh "The inverse hyperbolic tangent of the part strictly between -1 and 1."
    }

    /// The square, which unlike `x * x` is never negative.
    #[inline(always)]
    pub fn sqr(self) -> Self {
        B::sqr(self)
    }

    /// The square root of the part that is not negative.
    #[inline]
    pub fn sqrt(self) -> Self {
        B::sqrt(self)
    }

    /// `1 / x`.
    #[inline]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// The absolute value.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::packed(formula::abs(self.pair))
    }

    /// The hull of the signs -1, 0 and 1 that occur.
    #[inline]
    pub fn sign(self) -> Self {
        let sign = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
        Self::new(sign(self.lo()), sign(self.hi()))
    }

    /// Each number rounded down to an integer.
    #[inline]
    pub fn floor(self) -> Self {
        Self::ordered(self.lo().floor(), self.hi().floor())
    }

    /// Each number rounded up to an integer.
    #[inline]
    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    /// The smaller of a number from each.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::packed(formula::min(self.pair, other.pair).value)
    }

    /// The larger of a number from each.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// An integer power of any base. The zeroth power is 1, also of zero.
    #[inline]
    pub fn powi(self, n: i32) -> Self {
        let power = match n.unsigned_abs() {
            0 if self.is_empty() => self,
            0 => Self::ONE,
            1 => self,
            2 => self.sqr(),
            n if B::FAST => formula::power(self.pair, n).or_else(|| self.power(n)),
            n => self.power(n),
        };
        if n < 0 { power.recip() } else { power }
    }

    #[inline(never)]
    fn power(self, n: u32) -> Self {
        if n.is_multiple_of(2) {
            self.sqr().power_of_size(n / 2)
        } else {
            self.odd_extension(|size| size.power_of_size(n))
        }
    }

    /// The power `n >= 1` of numbers that are not negative, by repeated squaring.
    #[inline]
    fn power_of_size(self, n: u32) -> Self {
        (0..n.ilog2()).rev().fold(self, |power, bit| if n >> bit & 1 == 1 { power.sqr() * self } else { power.sqr() })
    }

    /// Extends an increasing function on the numbers from zero up to an odd one.
    #[inline]
    fn odd_extension(self, f: impl Fn(Self) -> Self) -> Self {
        if self.lo() >= 0.0 {
            f(self)
        } else if self.hi() <= 0.0 {
            -f(-self)
        } else {
            Self::ordered(-f(Self::ordered(0.0, -self.lo())).hi(), f(Self::ordered(0.0, self.hi())).hi())
        }
    }

    /// The cube root.
    pub fn cbrt(self) -> Self {
        self.root(3)
    }

    /// The `n`th root. Odd roots take negative numbers; there is no zeroth root.
    pub fn root(self, n: u32) -> Self {
        match n {
            0 => Self::EMPTY,
            1 => self,
            _ if n.is_multiple_of(2) => self.sqrt().root(n / 2),
            _ => self.odd_extension(|size| size.root_of_size(n)),
        }
    }

    fn root_of_size(self, n: u32) -> Self {
        let root = B::pow(self, (Interval::<B::Tight>::ONE / f64::from(n)).cast());
        if B::FAST || root.is_empty() {
            return root;
        }
        // An exact root of degree three or more has at most 18 significant bits, so rounding to 24 finds it.
        let exact_or = |bound: f64, radicand: f64| {
            let short = f64::from_bits((bound.to_bits() + (1 << 28)) & !((1 << 29) - 1));
            let is_exact = radicand.is_finite() && Self::point(short).power_of_size(n) == Self::point(radicand);
            if is_exact { short } else { bound }
        };
        Self::ordered(exact_or(root.lo(), self.lo()), exact_or(root.hi(), self.hi()))
    }

    /// A real power, defined for a positive base, and for a zero base with a positive exponent.
    #[inline]
    pub fn pow(self, exponent: Self) -> Self {
        B::pow(self, exponent)
    }

    /// The angle of the point `(x, self)`, above -pi and up to pi; the origin has none.
    #[inline]
    pub fn atan2(self, x: Self) -> Self {
        B::atan2(self, x)
    }

    /// The distance of the point `(self, other)` from the origin.
    #[inline]
    pub fn hypot(self, other: Self) -> Self {
        (self.sqr() + other.sqr()).sqrt()
    }
}
