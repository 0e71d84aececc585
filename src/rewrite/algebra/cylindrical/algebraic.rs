//! Points with real algebraic coordinates, and the exact sign of a polynomial at one.
//!
//! A coordinate is a root of a polynomial in which the coordinates before it may stand. The functions here narrow the
//! coordinates that they are given, and never change their values.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::polynomial::Polynomial::{self, Constant, In};
use super::subresultant::{chain, primitive_gcd};
use crate::rewrite::algebra::fuel::Fuel;

/// Enclosures are narrowed this often before the costlier test for zero.
const ROUNDS_BEFORE_ZERO_TEST: usize = 2;
const BISECTIONS_PER_ROUND: usize = 6;

#[derive(Clone, Debug)]
pub enum Number {
    Rational(BigRational),
    Root(Root),
}

/// The only root between two fractions, which are none. It is simple, and the leading coefficient is not zero.
#[derive(Clone, Debug)]
pub struct Root {
    pub polynomial: Polynomial,
    pub ends: [BigRational; 2],
    /// The sign between the lower end and the root.
    pub sign_below: Ordering,
}

impl Number {
    pub fn ends(&self) -> [&BigRational; 2] {
        match self {
            Self::Rational(value) => [value; 2],
            Self::Root(root) => root.ends.each_ref(),
        }
    }

    /// Compares with a fraction. `point` has the coordinates before this one.
    fn cut(&mut self, at: &BigRational, point: &mut [Number], fuel: &mut Fuel) -> Option<Ordering> {
        fuel.spend_on(at)?;
        let root = match self {
            Self::Rational(value) => return Some((*value).cmp(at)),
            Self::Root(root) if *at <= root.ends[0] => return Some(Ordering::Greater),
            Self::Root(root) if *at >= root.ends[1] => return Some(Ordering::Less),
            Self::Root(root) => root,
        };
        let side = root.side_of(sign_at(&root.polynomial, at, point, fuel)?);
        match side {
            Ordering::Less => root.ends[0] = at.clone(),
            Ordering::Greater => root.ends[1] = at.clone(),
            Ordering::Equal => *self = Self::Rational(at.clone()),
        }
        Some(side.reverse())
    }

    pub fn bisect(&mut self, point: &mut [Number], fuel: &mut Fuel) -> Option<()> {
        let Self::Root(Root { ends: [low, high], .. }) = &*self else { return Some(()) };
        self.cut(&((low + high) / BigInt::from(2)), point, fuel).map(drop)
    }

    /// Compares two numbers above the same point.
    pub fn compare(&mut self, other: &Self, point: &mut Vec<Number>, fuel: &mut Fuel) -> Option<Ordering> {
        let root = match other {
            Self::Rational(value) => return self.cut(value, point, fuel),
            Self::Root(root) => root,
        };
        if self.cut(&root.ends[0], point, fuel)?.is_le() {
            return Some(Ordering::Less);
        }
        if self.cut(&root.ends[1], point, fuel)?.is_ge() {
            return Some(Ordering::Greater);
        }
        point.push(self.clone());
        let sign = sign(&root.polynomial, point, fuel);
        *self = point.pop()?;
        Some(root.side_of(sign?))
    }

    /// A double within a few ulps.
    pub fn approximate(&mut self, point: &mut [Number], fuel: &mut Fuel) -> Option<f64> {
        loop {
            let [low, high] = self.ends().map(ToPrimitive::to_f64);
            if high? <= low?.next_up() {
                return low;
            }
            self.bisect(point, fuel)?;
        }
    }
}

impl Root {
    /// How a place between the ends, at which the polynomial has this sign, compares with the root.
    fn side_of(&self, sign: Ordering) -> Ordering {
        if self.sign_below.is_lt() { sign } else { sign.reverse() }
    }
}

pub fn sign(polynomial: &Polynomial, point: &mut [Number], fuel: &mut Fuel) -> Option<Ordering> {
    let mut round = 0;
    loop {
        let polynomial = specialised(polynomial, point, fuel)?;
        let level = match &polynomial {
            Constant(value) => return Some(value.cmp(&BigInt::ZERO)),
            In(level, _) => *level,
        };
        let precision = 64 + point.iter().flat_map(Number::ends).map(|end| end.denom().bits()).max()? as usize;
        polynomial.pay(16 * (8 + precision / 64), fuel)?;
        let [low, high] = enclose(&polynomial, point, precision);
        if low.is_positive() || high.is_negative() {
            return Some(low.cmp(&BigInt::ZERO));
        }
        if round == ROUNDS_BEFORE_ZERO_TEST && is_root(&polynomial, &mut point[..=level], fuel)? {
            return Some(Ordering::Equal);
        }
        round += 1;
        for own in (0..=level).filter(|&own| polynomial.degree(own) > 0) {
            let (number, lower) = point[..=own].split_last_mut()?;
            (0..BISECTIONS_PER_ROUND * round).try_for_each(|_| number.bisect(lower, fuel))?;
        }
    }
}

/// The sign at the point with one more coordinate.
pub fn sign_at(polynomial: &Polynomial, last: &BigRational, point: &mut [Number], fuel: &mut Fuel) -> Option<Ordering> {
    sign(&polynomial.at(point.len(), last, fuel)?, point, fuel)
}

/// A positive multiple, with the coordinates put in that are fractions.
pub fn specialised(polynomial: &Polynomial, point: &[Number], fuel: &mut Fuel) -> Option<Polynomial> {
    point.iter().enumerate().rev().try_fold(polynomial.clone(), |own, (level, number)| match number {
        Number::Rational(value) if own.degree(level) > 0 => own.at(level, value, fuel),
        _ => Some(own),
    })
}

/// Encloses the value times `2^precision` in whole numbers, by Horner's rule.
fn enclose(polynomial: &Polynomial, point: &[Number], precision: usize) -> [BigInt; 2] {
    let (level, coefficients) = match polynomial {
        Constant(value) => return [value << precision, value << precision],
        In(level, coefficients) => (*level, coefficients),
    };
    // A quotient and a shift each move a number by less than 1.
    let [low, high] = point[level].ends().map(|end| (end.numer() << precision) / end.denom());
    let side: [BigInt; 2] = [low - 1, high + 1];
    coefficients.iter().rev().fold([BigInt::ZERO; 2], |sum, term| {
        let mut products = [&sum[0] * &side[0], &sum[0] * &side[1], &sum[1] * &side[0], &sum[1] * &side[1]];
        products.sort();
        let ([least, .., greatest], [low, high]) = (products, enclose(term, point, precision));
        [(least >> precision) - 1 + low, (greatest >> precision) + 1 + high]
    })
}

/// The last coordinate is a root exactly if it is one of the common divisor with its own polynomial. That divisor has
/// no other root between the ends, and no multiple one, so its signs there tell.
fn is_root(polynomial: &Polynomial, point: &mut [Number], fuel: &mut Fuel) -> Option<bool> {
    let (Number::Root(root), lower) = point.split_last_mut()? else { return None };
    let polynomial = trimmed(polynomial, lower, fuel)?;
    if polynomial.degree(lower.len()) == 0 {
        return Some(polynomial.is_zero());
    }
    let divisor = gcd_at(&root.polynomial, &polynomial, lower, fuel)?;
    let below = sign_at(&divisor, &root.ends[0], lower, fuel)?;
    let is_root = below != sign_at(&divisor, &root.ends[1], lower, fuel)?;
    if is_root && divisor.size() < root.polynomial.size() {
        (root.polynomial, root.sign_below) = (divisor, below);
    }
    Some(is_root)
}

/// Without the leading terms, in the variable after the point's, that vanish at the point.
pub fn trimmed(polynomial: &Polynomial, point: &mut [Number], fuel: &mut Fuel) -> Option<Polynomial> {
    let mut coefficients = polynomial.coefficients(point.len());
    while let [lower @ .., leading] = coefficients
        && sign(leading, point, fuel)?.is_eq()
    {
        coefficients = lower;
    }
    Some(Polynomial::new(point.len(), coefficients.to_vec()))
}

/// The greatest common divisor at the point, of [trimmed] polynomials in the next variable. It is trimmed too.
pub fn gcd_at(a: &Polynomial, b: &Polynomial, point: &mut [Number], fuel: &mut Fuel) -> Option<Polynomial> {
    let level = point.len();
    if [a, b].iter().flat_map(|own| own.coefficients(level)).all(|own| own.level().is_none()) {
        return primitive_gcd(a, b, level, fuel);
    }
    for candidate in chain(a, b, fuel)?.into_iter().rev() {
        if sign(candidate.leading(level), point, fuel)?.is_ne() {
            return Some(candidate);
        }
    }
    None
}
