//! Polynomials with whole coefficients. A variable is known by its *level*, and the highest is a polynomial's main one.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::rewrite::algebra::fuel::Fuel;

/// Storing a number takes about as long as working on this many of its words.
const OVERHEAD_WORDS: usize = 8;
/// The operations on words that one unit of fuel pays for.
const WORDS_PER_FUEL: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Polynomial {
    Constant(BigInt),
    /// The main variable, and the coefficients of its powers in rising order. They have lower levels, there are at least
    /// two, and the last is not zero.
    In(usize, Vec<Polynomial>),
}

use Polynomial::{Constant, In};

impl Polynomial {
    pub const ZERO: Self = Constant(BigInt::ZERO);

    pub fn one() -> Self {
        Constant(BigInt::one())
    }

    pub fn variable(level: usize) -> Self {
        In(level, vec![Self::ZERO, Self::one()])
    }

    pub fn new(level: usize, mut coefficients: Vec<Self>) -> Self {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        if coefficients.len() > 1 { In(level, coefficients) } else { coefficients.pop().unwrap_or(Self::ZERO) }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Constant(value) if value.is_zero())
    }

    pub fn level(&self) -> Option<usize> {
        if let In(level, _) = self { Some(*level) } else { None }
    }

    /// By the powers of a variable that is not below the main one. Zero has none.
    pub fn coefficients(&self, level: usize) -> &[Self] {
        debug_assert!(self.level() <= Some(level));
        match self {
            In(own, coefficients) if *own == level => coefficients,
            _ if self.is_zero() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn leading(&self, level: usize) -> &Self {
        self.coefficients(level).last().unwrap_or(self)
    }

    pub fn degree(&self, level: usize) -> usize {
        match self {
            In(own, coefficients) if *own == level => coefficients.len() - 1,
            In(own, coefficients) if *own > level => {
                coefficients.iter().map(|own| own.degree(level)).max().unwrap_or(0)
            }
            _ => 0,
        }
    }

    /// The words of memory that it takes.
    pub fn size(&self) -> usize {
        match self {
            Constant(value) if value.is_zero() => 1,
            Constant(value) => OVERHEAD_WORDS + value.bits() as usize / 64,
            In(_, coefficients) => coefficients.iter().map(Self::size).sum(),
        }
    }

    /// Pays in advance for so many operations on each of its words.
    pub fn pay(&self, operations: usize, fuel: &mut Fuel) -> Option<()> {
        fuel.spend(1 + self.size().saturating_mul(operations) / WORDS_PER_FUEL)
    }

    pub fn add(&mut self, other: &Self) {
        let Some(level) = self.level().max(other.level()) else {
            if let (Constant(sum), Constant(term)) = (self, other) {
                *sum += term;
            }
            return;
        };
        let mut sum = match std::mem::replace(self, Self::ZERO) {
            In(own, coefficients) if own == level => coefficients,
            lower => vec![lower],
        };
        let terms = other.coefficients(level);
        sum.resize(sum.len().max(terms.len()), Self::ZERO);
        sum.iter_mut().zip(terms).for_each(|(sum, term)| sum.add(term));
        *self = Self::new(level, sum);
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.add(other);
        self
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        match self {
            Constant(value) => Constant(value * factor),
            In(level, coefficients) => Self::new(*level, coefficients.iter().map(|own| own.scaled(factor)).collect()),
        }
    }

    pub fn negated(&self) -> Self {
        self.scaled(&BigInt::from(-1))
    }

    pub fn times(&self, other: &Self, fuel: &mut Fuel) -> Option<Self> {
        self.pay(other.size(), fuel)?;
        Some(self.product(other))
    }

    fn product(&self, other: &Self) -> Self {
        let level = match (self, other) {
            (Constant(factor), rest) | (rest, Constant(factor)) => return rest.scaled(factor),
            (In(first, _), In(second, _)) => *first.max(second),
        };
        let (left, right) = (self.coefficients(level), other.coefficients(level));
        let mut product = vec![Self::ZERO; left.len() + right.len() - 1];
        for (i, a) in left.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in right.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
                product[i + j].add(&a.product(b));
            }
        }
        Self::new(level, product)
    }

    pub fn power(&self, exponent: usize, fuel: &mut Fuel) -> Option<Self> {
        (0..exponent).try_fold(Self::one(), |power, _| power.times(self, fuel))
    }

    /// `None` unless the division leaves no remainder.
    pub fn divided(&self, divisor: &Self, fuel: &mut Fuel) -> Option<Self> {
        let level = match (self, divisor) {
            _ if divisor.is_zero() => return None,
            _ if self.is_zero() => return Some(Self::ZERO),
            (Constant(a), Constant(b)) => {
                self.pay(2 * divisor.size(), fuel)?;
                let quotient = a / b;
                return (&quotient * b == *a).then_some(Constant(quotient));
            }
            _ => self.level().max(divisor.level())?,
        };
        let (leading, lower) = divisor.coefficients(level).split_last()?;
        let (mut rest, mut quotient) = (self.coefficients(level).to_vec(), Vec::new());
        while rest.len() > lower.len() {
            let term = rest.pop()?.divided(leading, fuel)?;
            subtract_at_top(&mut rest, lower, &term, fuel)?;
            quotient.push(term);
        }
        quotient.reverse();
        rest.iter().all(Self::is_zero).then(|| Self::new(level, quotient))
    }

    /// The quotient and the remainder of `c^(d + 1)·self`, where `c` leads the divisor and `d` is the difference of the
    /// degrees in the divisor's main variable.
    pub fn pseudo_divided(&self, divisor: &Self, fuel: &mut Fuel) -> Option<[Self; 2]> {
        let level = divisor.level()?;
        let (leading, lower) = divisor.coefficients(level).split_last()?;
        let (mut rest, mut quotient) = (self.coefficients(level).to_vec(), Vec::<Self>::new());
        while rest.len() > lower.len() {
            let term = rest.pop()?;
            for coefficient in rest.iter_mut().chain(&mut quotient) {
                *coefficient = coefficient.times(leading, fuel)?;
            }
            subtract_at_top(&mut rest, lower, &term, fuel)?;
            quotient.push(term);
        }
        quotient.reverse();
        Some([quotient, rest].map(|coefficients| Self::new(level, coefficients)))
    }

    pub fn derivative(&self, level: usize) -> Self {
        match self {
            In(own, coefficients) if *own == level => {
                let terms = coefficients.iter().enumerate().skip(1);
                Self::new(level, terms.map(|(power, term)| term.scaled(&power.into())).collect())
            }
            In(own, coefficients) if *own > level => {
                Self::new(*own, coefficients.iter().map(|own| own.derivative(level)).collect())
            }
            _ => Self::ZERO,
        }
    }

    /// A positive multiple of the polynomial with a fraction in place of one variable.
    pub fn at(&self, level: usize, value: &BigRational, fuel: &mut Fuel) -> Option<Self> {
        let degree = self.degree(level);
        let words = (value.numer().bits() + value.denom().bits()) as usize * degree / 64;
        self.pay(3 * (OVERHEAD_WORDS + words), fuel)?;
        Some(self.homogeneous_at(level, value, degree))
    }

    /// Horner's rule, times the denominator to the power `degree`.
    fn homogeneous_at(&self, level: usize, value: &BigRational, degree: usize) -> Self {
        match self {
            In(own, coefficients) if *own > level => {
                Self::new(*own, coefficients.iter().map(|own| own.homogeneous_at(level, value, degree)).collect())
            }
            _ => {
                let terms = self.coefficients(level);
                let mut scale = value.denom().pow((degree + 1 - terms.len()) as u32);
                terms.iter().rev().fold(Self::ZERO, |sum, term| {
                    let sum = sum.scaled(value.numer()).plus(&term.scaled(&scale));
                    scale *= value.denom();
                    sum
                })
            }
        }
    }
}

/// One step of long division: takes `factor` times the divisor's lower terms from the top of what is left.
fn subtract_at_top(rest: &mut [Polynomial], lower: &[Polynomial], factor: &Polynomial, fuel: &mut Fuel) -> Option<()> {
    let opposite = factor.negated();
    for (coefficient, term) in rest.iter_mut().rev().zip(lower.iter().rev()) {
        coefficient.add(&term.times(&opposite, fuel)?);
    }
    Some(())
}
