//! Arithmetic, and the one place that decides which kind of power is meant.

use num_traits::{Signed, Zero};

use super::arena::Draft;
use super::uses::Uses;
use crate::interval::{Binary, Unary};
use crate::model::constant::{self, Constant};
use crate::model::statement::{Entry, Term, TermId};

/// A constant exponent of which no enclosure can tell whether it is whole, on a base that may not be positive.
pub struct UnclearExponent;

impl UnclearExponent {
    pub fn message(&self, exponent: &str) -> String {
        let cause = "is a whole number, which decides if the base may be negative; write its exact value";
        format!("cannot tell whether the exponent {exponent} {cause}")
    }
}

impl Draft {
    pub fn unary(&mut self, operator: Unary, operand: TermId) -> TermId {
        let operator = match operator {
            Unary::Powi(1) | Unary::Root(1) => return operand,
            Unary::Root(2) => Unary::Sqrt,
            other => other,
        };
        match self.short_number(operand).and_then(|x| constant::exact_unary(operator, x)) {
            Some(value) if Constant::is_moderate(&value) => self.fraction(value),
            _ => self.term(Term::Unary(operator, operand)),
        }
    }

    pub fn binary(&mut self, operator: Binary, left: TermId, right: TermId) -> TermId {
        match (operator, self.small_integer(left), self.small_integer(right)) {
            (Binary::Add, Some(a), Some(b)) => return self.integer(a + b),
            (Binary::Sub, Some(a), Some(b)) => return self.integer(a - b),
            (Binary::Mul, Some(a), Some(b)) => return self.integer(a * b),
            _ => {}
        }
        let [left, right] = [left, right].map(|operand| match self.exact(operand) {
            Some(value) if operator == Binary::Mul && value.is_zero() => self.as_number(operand),
            _ => operand,
        });
        // A slider at zero may leave `0*x` where a constant is needed. Only a term that has a value everywhere drops out.
        let is_total = |term| !self.uses(term, Uses::PARTIAL);
        let vanishes = match operator {
            Binary::Mul => self.is_zero(left) && is_total(right) || self.is_zero(right) && is_total(left),
            Binary::Sub => left == right && is_total(left),
            _ => false,
        };
        if vanishes {
            return self.integer(0);
        }
        let numbers = self.short_number(left).zip(self.short_number(right));
        match numbers.and_then(|(a, b)| constant::exact_binary(operator, a, b)) {
            Some(value) if Constant::is_moderate(&value) => self.fraction(value),
            _ => self.term(Term::Binary(operator, left, right)),
        }
    }

    /// An exponent that depends on no real variable takes any base where it is whole.
    pub fn power(&mut self, base: TermId, exponent: TermId) -> Result<TermId, UnclearExponent> {
        if let Some(small) = self.as_whole(exponent).and_then(|whole| i32::try_from(whole).ok()) {
            return Ok(self.unary(Unary::Powi(small), base));
        }
        let exponent = self.as_number(exponent);
        let may_be_whole = self.enclosure(exponent).is_some_and(|value| !value.integers().is_empty());
        match self.exact(exponent) {
            Some(whole) if whole.is_integer() => {
                // x^n is |x|^n for even n, and x |x|^(n - 1) for odd n.
                let (is_odd, is_negative) = (whole.numer().bit(0), whole.is_negative());
                let even = self.fraction((whole.abs().to_integer() - u8::from(is_odd)).into());
                let size = self.unary(Unary::Abs, base);
                let even_power = self.binary(Binary::Pow, size, even);
                let power = if is_odd { self.binary(Binary::Mul, base, even_power) } else { even_power };
                Ok(if is_negative { self.unary(Unary::Powi(-1), power) } else { power })
            }
            Some(_) => Ok(self.binary(Binary::Pow, base, exponent)),
            None if may_be_whole && self.enclosure(base).is_none_or(|value| value.lo() <= 0.0) => Err(UnclearExponent),
            None if self.uses(exponent, Uses::REAL) => Ok(self.binary(Binary::Pow, base, exponent)),
            None => Ok(self.term(Term::DiscretePower(base, exponent))),
        }
    }

    /// One fixed number between two constants. Each call gives another.
    pub fn between(&mut self, bounds: [Option<TermId>; 2]) -> TermId {
        match bounds {
            [Some(lower), Some(upper)] if lower == upper => lower,
            _ => self.term(Term::Between(self.serial(), bounds)),
        }
    }

    pub fn entry(&mut self, entry: Entry) -> TermId {
        match entry {
            Entry::Decimal(decimal) => match decimal.as_whole() {
                Some(whole) => self.integer(whole),
                None => self.fraction(decimal.exact()),
            },
            Entry::Term(term) => term,
        }
    }

    /// The value of a number that is short enough for exact arithmetic.
    fn short_number(&self, term: TermId) -> Option<&num_rational::BigRational> {
        self.statement.number(term).and(self.exact(term))
    }

    /// The value of a number that is whole and has 32 bits.
    pub fn small_integer(&self, term: TermId) -> Option<i64> {
        let [lo, hi] = self.statement.number(term).and(self.enclosure(term))?.bounds();
        (lo == hi && f64::from(lo as i32) == lo).then_some(lo as i64)
    }
}
