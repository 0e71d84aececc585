//! The operators of an expression: their values and where they are regular.
//!
//! Their derivatives are in `slope`, their reverses in `reverse`.

use super::elementary::meets_pole_of_tan;
use super::soft::estimate;
use super::{Backend, Interval};

/// What is proved of a function restricted to a closed box. Each level implies those before it but the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Regularity {
    /// It may be undefined somewhere.
    Partial,
    /// It has a value everywhere.
    Defined,
    /// It has no jump.
    Continuous,
    /// Its slope encloses every difference quotient within the box, also across a kink.
    Lipschitz,
    /// It agrees with one analytic function.
    Smooth,
}

use Regularity::{Continuous, Defined, Lipschitz, Partial, Smooth};

#[inline]
fn smooth_if(condition: bool, otherwise: Regularity) -> Regularity {
    if condition { Smooth } else { otherwise }
}

/// For a function that is smooth above `edge` and has a vertical tangent there.
#[inline]
fn from_edge(least: f64, edge: f64) -> Regularity {
    smooth_if(least > edge, if least == edge { Continuous } else { Partial })
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `-x`.
    Neg,
    /// `x^2`.
    Sqr,
    /// An integer power of any base; `0^0` is 1.
    Powi(i32),
    /// A root; odd ones take negative numbers.
    Root(u32),
    /// The square root.
    Sqrt,
    /// The absolute value.
    Abs,
    /// -1, 0 or 1.
    Sign,
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Log,
    /// The logarithm to base 2.
    Log2,
    /// The logarithm to base 10.
    Log10,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The arcsine.
    Asin,
    /// The arccosine.
    Acos,
    /// The arctangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic cosine.
    Acosh,
    /// The inverse hyperbolic tangent.
    Atanh,
    /// Rounding down to an integer.
    Floor,
    /// Rounding up to an integer.
    Ceil,
}

impl Unary {
    /// Encloses the values at the points of `x` where the function is defined.
    #[inline(always)]
    pub fn enclose<B: Backend>(self, x: Interval<B>) -> Interval<B> {
        match self {
            Self::Neg => -x,
            Self::Sqr => x.sqr(),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            _ => self.enclose_costly(x),
        }
    }

    fn enclose_costly<B: Backend>(self, x: Interval<B>) -> Interval<B> {
        match self {
            Self::Powi(n) => x.powi(n),
            Self::Root(n) => x.root(n),
            Self::Sign => x.sign(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            _ => B::transcendental(self, x),
        }
    }

    /// What holds of the function on all of `x`. Nothing is claimed on the empty interval.
    #[inline]
    pub fn regularity<B: Backend>(self, x: Interval<B>) -> Regularity {
        if x.is_empty() {
            return Partial;
        }
        match self {
            Self::Neg | Self::Sqr | Self::Powi(0..) | Self::Root(1) | Self::Exp | Self::Sin | Self::Cos => Smooth,
            Self::Atan | Self::Sinh | Self::Cosh | Self::Tanh | Self::Asinh => Smooth,
            Self::Powi(_) => smooth_if(!x.contains(0.0), Partial),
            Self::Root(0) => Partial,
            Self::Root(n) if n % 2 == 1 => from_edge(x.mig(), 0.0),
            Self::Root(_) | Self::Sqrt => from_edge(x.lo(), 0.0),
            Self::Abs => smooth_if(x.lo() >= 0.0 || x.hi() <= 0.0, Lipschitz),
            Self::Sign | Self::Floor | Self::Ceil => smooth_if(self.enclose_costly(x).is_point(), Defined),
            Self::Log | Self::Log2 | Self::Log10 => smooth_if(x.lo() > 0.0, Partial),
            Self::Tan => smooth_if(!meets_pole_of_tan(x.cast()), Partial),
            Self::Asin | Self::Acos => from_edge(-x.mag(), -1.0),
            Self::Acosh => from_edge(x.lo(), 1.0),
            Self::Atanh => smooth_if(x.mag() < 1.0, Partial),
        }
    }

    /// The value in floating point, the same on every target; NaN outside the domain. A guess, never a proof.
    #[inline]
    pub fn approximate(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Sqr => x * x,
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            _ => estimate(self, x).unwrap_or_else(|| self.approximate_costly(x)),
        }
    }

    fn approximate_costly(self, x: f64) -> f64 {
        match self {
            _ if x.is_nan() => x,
            Self::Powi(..0) | Self::Log | Self::Log2 | Self::Log10 if x == 0.0 => f64::NAN,
            Self::Atanh if x.abs() == 1.0 => f64::NAN,
            Self::Root(0) => f64::NAN,
            Self::Neg | Self::Sqr | Self::Sqrt | Self::Abs => self.approximate(x),
            Self::Powi(n @ 0..=8) => (0..n).fold(1.0, |power, _| power * x),
            Self::Powi(n @ -8..0) => Self::Powi(-n).approximate_costly(x).recip(),
            Self::Powi(n) => fpmath::powi(x, n),
            Self::Root(3) => fpmath::cbrt(x),
            Self::Root(n) if n % 2 == 1 => fpmath::pow(x.abs(), f64::from(n).recip()).copysign(x),
            Self::Root(n) => Self::Root(n / 2).approximate_costly(x.sqrt()),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Exp => fpmath::exp(x),
            Self::Log => fpmath::ln(x),
            Self::Log2 => fpmath::log2(x),
            Self::Log10 => fpmath::log10(x),
            Self::Sin => fpmath::sin(x),
            Self::Cos => fpmath::cos(x),
            Self::Tan => fpmath::tan(x),
            Self::Asin => fpmath::asin(x),
            Self::Acos => fpmath::acos(x),
            Self::Atan => fpmath::atan(x),
            Self::Sinh => fpmath::sinh(x),
            Self::Cosh => fpmath::cosh(x),
            Self::Tanh => fpmath::tanh(x),
            Self::Asinh => fpmath::asinh(x),
            Self::Acosh => fpmath::acosh(x),
            Self::Atanh => fpmath::atanh(x),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
        }
    }
}

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `a + b`.
    Add,
    /// `a - b`.
    Sub,
    /// `a * b`.
    Mul,
    /// `a / b`.
    Div,
    /// `a^b` for a positive `a`, or for a zero `a` and a positive `b`.
    Pow,
    /// The angle of the point `(b, a)`, above -pi and up to pi; the origin has none.
    Atan2,
    /// The distance of the point `(a, b)` from the origin.
    Hypot,
    /// The smaller.
    Min,
    /// The larger.
    Max,
}

impl Binary {
    /// Encloses the values at the points of the box where the function is defined.
    #[inline(always)]
    pub fn enclose<B: Backend>(self, a: Interval<B>, b: Interval<B>) -> Interval<B> {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.pow(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }

    /// What holds of the function on all of the box. Nothing is claimed on an empty box.
    #[inline]
    pub fn regularity<B: Backend>(self, a: Interval<B>, b: Interval<B>) -> Regularity {
        if a.is_empty() || b.is_empty() {
            return Partial;
        }
        let holds_origin = || a.contains(0.0) && b.contains(0.0);
        match self {
            Self::Add | Self::Sub | Self::Mul => Smooth,
            Self::Div => smooth_if(!b.contains(0.0), Partial),
            Self::Pow if a.lo() == 0.0 && b.lo() >= 1.0 => Lipschitz,
            Self::Pow if a.lo() == 0.0 && b.lo() > 0.0 => Continuous,
            Self::Pow => smooth_if(a.lo() > 0.0, Partial),
            Self::Atan2 if holds_origin() => Partial,
            Self::Atan2 => smooth_if(b.lo() >= 0.0 || a.lo() >= 0.0 || a.hi() < 0.0, Defined),
            Self::Hypot => smooth_if(!holds_origin(), Lipschitz),
            Self::Min | Self::Max => smooth_if(a.hi() <= b.lo() || b.hi() <= a.lo(), Lipschitz),
        }
    }

    /// The value in floating point, the same on every target; NaN outside the domain. A guess, never a proof.
    #[inline]
    pub fn approximate(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div if b != 0.0 => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow if a > 0.0 || (a == 0.0 && b > 0.0) => fpmath::pow(a.abs(), b),
            // Adding zero turns a negative zero, which would be below the cut, into a positive one.
            Self::Atan2 if a != 0.0 || b != 0.0 => fpmath::atan2(a + 0.0, b),
            Self::Div | Self::Pow | Self::Atan2 => f64::NAN,
            Self::Hypot if (a * a + b * b).is_normal() => (a * a + b * b).sqrt(),
            Self::Hypot => fpmath::hypot(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}
