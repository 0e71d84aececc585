//! Long loops, each kept as one body over a table with a row for each round.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::basics::VariableId;
use super::node::{FormulaId, TermId};
use crate::interval::{Backend, Binary, Interval};

/// The `and`, over the rows, of the body with each column's variable replaced by its entry in that row.
#[derive(Clone, Debug)]
pub struct Loop {
    pub body: FormulaId,
    /// The value of the loop's counter in each row. It orders the rows of all loops, and has no other meaning.
    pub counts: Vec<i64>,
    /// The entries of one column are all constants, or all unknowns. No binder binds its variable.
    pub columns: Vec<(VariableId, Vec<Entry>)>,
}

/// A term that takes no node of the statement if it is a short decimal, as a reading is.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Decimal(ShortDecimal),
    Term(TermId),
}

/// Exactly `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug)]
pub struct ShortDecimal {
    digits: i64,
    exponent: i8,
}

impl ShortDecimal {
    /// The powers of ten that are doubles.
    const SCALES: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
        1e20, 1e21, 1e22,
    ];

    pub fn new(digits: i64, exponent: i64) -> Option<Self> {
        (exponent.unsigned_abs() < Self::SCALES.len() as u64).then_some(Self { digits, exponent: exponent as i8 })
    }

    pub fn whole(digits: i64) -> Self {
        Self { digits, exponent: 0 }
    }

    /// The value, if it is written as a whole number.
    pub fn as_whole(self) -> Option<i64> {
        (self.exponent == 0).then_some(self.digits)
    }

    pub fn exact(self) -> BigRational {
        let scale = 10_i128.pow(self.exponent.unsigned_abs().into());
        if self.exponent >= 0 {
            return BigRational::from_integer(BigInt::from(self.digits) * scale);
        }
        let (numerator, denominator) = num_rational::Ratio::new(i128::from(self.digits), scale).into_raw();
        BigRational::new_raw(numerator.into(), denominator.into())
    }

    pub fn enclosure<B: Backend>(self) -> Interval<B> {
        let nearest = Interval::point(self.digits as f64);
        let digits = if self.digits.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS { nearest } else { nearest.widened() };
        let scale = Interval::point(Self::SCALES[usize::from(self.exponent.unsigned_abs())]);
        if self.exponent < 0 { Binary::Div } else { Binary::Mul }.enclose(digits, scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::Tight;
    use crate::model::decimal;

    #[test]
    fn a_short_decimal_is_the_decimal_that_it_spells() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (digits, exponent) = (random.i64(..) >> random.u32(0..64), random.i64(-22..=22));
            let short = ShortDecimal::new(digits, exponent).unwrap();
            let value = decimal::parse(&format!("{digits}e{exponent}")).unwrap();
            assert_eq!(short.exact().into_raw(), value.clone().into_raw());
            assert!(Interval::<Tight>::from_rational(&value).is_subset(short.enclosure()), "{digits}e{exponent}");
        }
    }
}
