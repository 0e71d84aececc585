//! Real constants: always an enclosure, and the exact value while it is a rational of moderate size.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::interval::{Binary, Interval, Regularity, Tight, Unary};

/// Past this many bits, exact arithmetic costs more than it is worth.
const EXACT_BITS: u64 = 2400;

#[derive(Clone, Debug)]
pub struct Constant {
    pub enclosure: Interval<Tight>,
    pub exact: Option<BigRational>,
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits() + value.denom().bits()
}

/// The tightest enclosure. The nearest double is only a starting point: exact comparisons decide.
fn enclose(value: &BigRational) -> Interval<Tight> {
    if let Some(small) = value.is_integer().then(|| value.numer().to_i32()).flatten() {
        return Interval::point(small.into());
    }
    let nearest = value.to_f64().unwrap_or(0.0).clamp(f64::MIN, f64::MAX);
    let (mut lo, mut hi) = (nearest, nearest);
    while BigRational::from_float(lo).is_some_and(|bound| bound > *value) {
        lo = lo.next_down();
    }
    while BigRational::from_float(hi).is_some_and(|bound| bound < *value) {
        hi = hi.next_up();
    }
    Interval::new(lo, hi)
}

impl Constant {
    pub fn rational(value: BigRational) -> Self {
        Self { enclosure: enclose(&value), exact: (bits(&value) <= EXACT_BITS).then_some(value) }
    }

    pub fn enclosed(enclosure: Interval<Tight>) -> Self {
        Self { enclosure, exact: enclosure.is_point().then(|| BigRational::from_float(enclosure.lo())).flatten() }
    }

    /// The result, unless it may be undefined.
    pub fn unary(&self, operator: Unary) -> Option<Self> {
        match self.exact.as_ref().and_then(|x| exact_unary(operator, x)) {
            Some(value) => Some(Self::rational(value)),
            None => (operator.regularity(self.enclosure) >= Regularity::Defined)
                .then(|| Self::enclosed(operator.enclose(self.enclosure))),
        }
    }

    /// The result, unless it may be undefined.
    pub fn binary(&self, operator: Binary, right: &Self) -> Option<Self> {
        match self.exact.as_ref().zip(right.exact.as_ref()).and_then(|(a, b)| exact_binary(operator, a, b)) {
            Some(value) => Some(Self::rational(value)),
            None => (operator.regularity(self.enclosure, right.enclosure) >= Regularity::Defined)
                .then(|| Self::enclosed(operator.enclose(self.enclosure, right.enclosure))),
        }
    }
}

fn exact_unary(operator: Unary, x: &BigRational) -> Option<BigRational> {
    match operator {
        Unary::Neg => Some(-x),
        Unary::Sqr => Some(x * x),
        Unary::Abs => Some(x.abs()),
        Unary::Sign => Some(x.signum()),
        Unary::Floor => Some(x.floor()),
        Unary::Ceil => Some(x.ceil()),
        Unary::Powi(n) if !x.is_zero() && bits(x) * u64::from(n.unsigned_abs()) <= 2 * EXACT_BITS => Some(x.pow(n)),
        Unary::Sqrt if !x.is_negative() => {
            let root = BigRational::new(x.numer().sqrt(), x.denom().sqrt());
            (&root * &root == *x).then_some(root)
        }
        _ => None,
    }
}

fn exact_binary(operator: Binary, a: &BigRational, b: &BigRational) -> Option<BigRational> {
    match operator {
        Binary::Add => Some(a + b),
        Binary::Sub => Some(a - b),
        Binary::Mul => Some(a * b),
        Binary::Div if !b.is_zero() => Some(a / b),
        Binary::Min => Some(a.min(b).clone()),
        Binary::Max => Some(a.max(b).clone()),
        _ => None,
    }
}
