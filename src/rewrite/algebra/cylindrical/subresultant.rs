//! Resultants and greatest common divisors, from the chain of subresultants. All are up to their sign.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::polynomial::Polynomial::{self, Constant, In};
use crate::rewrite::algebra::fuel::Fuel;

/// A prime whose squares fit in 64 bits.
const PRIME: i64 = (1 << 31) - 1;

/// The polynomial of lower degree, and then the regular subresultants by falling degree (Ducos, 2000). Both polynomials
/// have the same main variable.
///
/// Give the lower variables any values that keep both degrees. The last of the chain that keeps its degree too is then a
/// greatest common divisor.
pub fn chain(a: &Polynomial, b: &Polynomial, fuel: &mut Fuel) -> Option<Vec<Polynomial>> {
    let level = a.level().filter(|_| a.level() == b.level())?;
    let (a, b) = if a.degree(level) < b.degree(level) { (b, a) } else { (a, b) };
    let mut principal = b.leading(level).power(a.degree(level) - b.degree(level), fuel)?;
    let [_, mut next] = a.pseudo_divided(b, fuel)?;
    let mut chain = vec![b.clone()];
    while !next.is_zero() {
        let last = chain.last()?;
        let gap = last.degree(level) - next.degree(level);
        let excess = principal.power(gap - 1, fuel)?;
        let regular = next.leading(level).power(gap - 1, fuel)?.times(&next, fuel)?.divided(&excess, fuel)?;
        next = if next.degree(level) == 0 {
            Polynomial::ZERO
        } else {
            let divisor = excess.times(&principal, fuel)?.times(last.leading(level), fuel)?;
            last.pseudo_divided(&next, fuel)?[1].divided(&divisor, fuel)?
        };
        principal = regular.leading(level).clone();
        chain.push(regular);
    }
    Some(chain)
}

/// The resultant in a variable, or 1 if one polynomial does not have it. `None` if it is zero.
pub fn resultant(a: &Polynomial, b: &Polynomial, level: usize, fuel: &mut Fuel) -> Option<Polynomial> {
    if a.degree(level) == 0 || b.degree(level) == 0 {
        return Some(Polynomial::one());
    }
    chain(a, b, fuel)?.pop().filter(|last| last.degree(level) == 0)
}

pub fn gcd(a: &Polynomial, b: &Polynomial, fuel: &mut Fuel) -> Option<Polynomial> {
    let level = match (a, b) {
        (zero, other) | (other, zero) if zero.is_zero() => return Some(other.clone()),
        (Constant(a), Constant(b)) => return euclid(a.abs(), b.abs(), fuel).map(Constant),
        _ => a.level().max(b.level())?,
    };
    let contents = gcd(&content(a, level, fuel)?, &content(b, level, fuel)?, fuel)?;
    contents.times(&primitive_gcd(a, b, level, fuel)?, fuel)
}

/// The product of the common factors that have this variable.
pub fn primitive_gcd(a: &Polynomial, b: &Polynomial, level: usize, fuel: &mut Fuel) -> Option<Polynomial> {
    if a.degree(level) == 0 || b.degree(level) == 0 || is_coprime_modulo_prime(a, b, level, fuel)? {
        return Some(Polynomial::one());
    }
    let last = chain(a, b, fuel)?.pop()?;
    last.divided(&content(&last, level, fuel)?, fuel)
}

/// The greatest common divisor of the coefficients.
pub fn content(polynomial: &Polynomial, level: usize, fuel: &mut Fuel) -> Option<Polynomial> {
    let mut coefficients: Vec<_> = polynomial.coefficients(level).iter().collect();
    coefficients.sort_by_cached_key(|own| own.size());
    let mut divisor = Polynomial::ZERO;
    for coefficient in coefficients {
        divisor = gcd(&divisor, coefficient, fuel)?;
        if matches!(&divisor, Constant(value) if value.abs().is_one()) {
            break;
        }
    }
    Some(divisor)
}

fn euclid(mut a: BigInt, mut b: BigInt, fuel: &mut Fuel) -> Option<BigInt> {
    let mut steps = 0_u32;
    while !b.is_zero() {
        if steps.is_multiple_of(8) {
            fuel.spend(1 + a.bits() as usize / 1024)?;
        }
        (a, b, steps) = (b.clone(), a % b, steps + 1);
    }
    Some(a)
}

/// A common factor would stay one modulo a prime, and at any values of the lower variables, if the degrees are kept.
fn is_coprime_modulo_prime(a: &Polynomial, b: &Polynomial, level: usize, fuel: &mut Fuel) -> Option<bool> {
    a.pay(8 + b.degree(level), fuel).and(b.pay(8, fuel))?;
    let [mut a, mut b] = [a, b].map(|own| own.coefficients(level).iter().map(residue).collect::<Vec<_>>());
    if a.last() == Some(&0) || b.last() == Some(&0) {
        return Some(false);
    }
    while let Some((&leading, lower)) = b.split_last() {
        while a.len() > lower.len() {
            let top = a.pop()?;
            let terms = lower.iter().rev().chain(std::iter::repeat(&0));
            a.iter_mut().rev().zip(terms).for_each(|(own, term)| *own = (*own * leading - top * term) % PRIME);
        }
        while a.pop_if(|last| *last == 0).is_some() {}
        std::mem::swap(&mut a, &mut b);
    }
    Some(a.len() == 1)
}

/// The value modulo the prime, at a point with no pattern that a problem is likely to have.
fn residue(polynomial: &Polynomial) -> i64 {
    match polynomial {
        Constant(value) => (value % PRIME).to_i64().expect("it is below the prime"),
        In(level, coefficients) => {
            let value = (0..=*level).fold(1_234_567, |value: i64, _| (value * value + 1) % PRIME);
            coefficients.iter().rev().fold(0, |sum, term| (sum * value + residue(term)) % PRIME)
        }
    }
}
