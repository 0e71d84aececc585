//! Laurent polynomials with rational coefficients, in symbols that are only numbered here.

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use smallvec::{SmallVec, smallvec};

use crate::interval::{Interval, Tight};

/// Symbols in increasing order, each with its exponent, which is not zero.
pub(super) type Monomial = SmallVec<[(usize, i32); 2]>;

/// A sum of terms in increasing order of their monomials. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exact {
    pub(super) terms: Vec<(Monomial, BigRational)>,
}

pub fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

pub fn enclose_fraction(value: &BigRational) -> Interval<Tight> {
    match value.numer().to_i32().zip(value.denom().to_i32()) {
        Some((numerator, denominator)) => Interval::point(numerator.into()) / f64::from(denominator),
        None => Interval::from_rational(value),
    }
}

pub(super) fn bits(value: &BigRational) -> usize {
    (value.numer().bits() + value.denom().bits()) as usize
}

pub(super) fn monomial_product(a: &Monomial, b: &Monomial) -> Monomial {
    let mut product = a.clone();
    for &(symbol, exponent) in b {
        match product.binary_search_by_key(&symbol, |factor| factor.0) {
            Ok(place) => product[place].1 += exponent,
            Err(place) => product.insert(place, (symbol, exponent)),
        }
    }
    product.retain(|factor| factor.1 != 0);
    product
}

impl From<BigRational> for Exact {
    fn from(value: BigRational) -> Self {
        Self::term(Monomial::new(), value)
    }
}

impl Exact {
    pub fn integer(value: i64) -> Self {
        fraction(value, 1).into()
    }

    pub(super) fn term(monomial: Monomial, coefficient: BigRational) -> Self {
        Self { terms: if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] } }
    }

    pub(super) fn symbol(symbol: usize) -> Self {
        Self::term(smallvec![(symbol, 1)], BigRational::one())
    }

    /// Whether the number is proved to be zero.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The value, if it is plainly a fraction.
    pub fn rational(&self) -> Option<BigRational> {
        match &self.terms[..] {
            [] => Some(BigRational::zero()),
            [(monomial, coefficient)] if monomial.is_empty() => Some(coefficient.clone()),
            _ => None,
        }
    }

    /// In bits.
    pub(super) fn longest_coefficient(&self) -> usize {
        self.terms.iter().map(|term| bits(&term.1)).max().unwrap_or(0)
    }

    /// Tells a number from its opposite, whatever their values are.
    pub(super) fn leads_with_minus(&self) -> bool {
        self.terms.last().is_some_and(|(_, coefficient)| coefficient.is_negative())
    }

    pub(super) fn add_term(&mut self, monomial: Monomial, coefficient: BigRational) {
        match self.terms.binary_search_by(|term| term.0.cmp(&monomial)) {
            Ok(place) => {
                self.terms[place].1 += coefficient;
                if self.terms[place].1.is_zero() {
                    self.terms.remove(place);
                }
            }
            Err(place) if !coefficient.is_zero() => self.terms.insert(place, (monomial, coefficient)),
            Err(_) => {}
        }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        other.terms.iter().for_each(|(monomial, coefficient)| self.add_term(monomial.clone(), coefficient.clone()));
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&other.clone().negated())
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 = -std::mem::take(&mut term.1));
        self
    }

    pub fn times(mut self, factor: &BigRational) -> Self {
        self.terms.retain_mut(|term| {
            term.1 *= factor;
            !term.1.is_zero()
        });
        self
    }
}
