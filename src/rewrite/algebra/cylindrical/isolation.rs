//! The real roots of a polynomial on the line above a point, by Descartes' rule of signs and bisection.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::algebraic::{Number, Root, gcd_at, sign, specialised, trimmed};
use super::polynomial::Polynomial::{self, Constant, In};
use crate::rewrite::algebra::fuel::Fuel;

/// The roots in the variable after the point's, in no order. Where the polynomial vanishes on the whole line, they are
/// those of Lazard's evaluation: for each coordinate in turn, of the first derivative that does not vanish.
pub fn roots(polynomial: &Polynomial, point: &mut [Number], fuel: &mut Fuel) -> Option<Vec<Number>> {
    let (level, mut polynomial) = (point.len(), polynomial.clone());
    for own in 0..level {
        while vanishes(&polynomial, &mut point[..=own], fuel)? {
            polynomial = polynomial.derivative(own);
        }
    }
    let polynomial = trimmed(&specialised(&polynomial, point, fuel)?, point, fuel)?;
    let squarefree = match polynomial.coefficients(level) {
        [_] => return Some(Vec::new()),
        [Constant(constant), Constant(slope)] => {
            return Some(vec![Number::Rational(BigRational::new(-constant, slope.clone()))]);
        }
        [_, _] => polynomial,
        _ => match gcd_at(&polynomial, &polynomial.derivative(level), point, fuel)? {
            repeated if repeated.degree(level) == 0 => polynomial,
            repeated => polynomial.pseudo_divided(&repeated, fuel)?.into_iter().next()?,
        },
    };
    let mut line = Line { polynomial: squarefree, point, fuel, roots: Vec::new() };
    line.isolate()?;
    Some(line.roots)
}

/// Whether the polynomial is zero at the point, whatever its further variables are.
fn vanishes(polynomial: &Polynomial, point: &mut [Number], fuel: &mut Fuel) -> Option<bool> {
    fuel.spend(1)?;
    match polynomial {
        In(level, coefficients) if *level >= point.len() => {
            coefficients.iter().try_fold(true, |all, own| Some(all && vanishes(own, point, fuel)?))
        }
        _ => Some(sign(polynomial, point, fuel)?.is_eq()),
    }
}

/// A polynomial's coefficients, in rising order.
type Terms = Vec<Polynomial>;

struct Line<'a> {
    /// Trimmed, and without multiple roots above the point.
    polynomial: Polynomial,
    point: &'a mut [Number],
    fuel: &'a mut Fuel,
    roots: Vec<Number>,
}

impl Line<'_> {
    fn isolate(&mut self) -> Option<()> {
        let terms = self.polynomial.coefficients(self.point.len()).to_vec();
        if sign(&terms[0], self.point, self.fuel)?.is_eq() {
            self.roots.push(Number::Rational(BigRational::default()));
        }
        [1, -1].into_iter().try_for_each(|direction| self.isolate_on_ray(&terms, direction.into()))
    }

    fn isolate_on_ray(&mut self, terms: &Terms, mut reach: BigInt) -> Option<()> {
        // No root lies at or beyond `reach` once all the terms of `p(reach·(1 + x))` agree in sign.
        let whole = loop {
            let stretched = self.stretched(terms.iter(), &reach)?;
            let beyond = self.signs_of_shifted(stretched.clone())?;
            if beyond[0].is_ne() && variations(&beyond) == 0 {
                break stretched;
            }
            reach <<= reach.bits();
        };
        // Each piece has a positive multiple of `p(from + (to - from)·x)`.
        let mut pieces = vec![(whole, [BigRational::default(), reach.into()])];
        while let Some((terms, [from, to])) = pieces.pop() {
            // This maps the piece to the positive numbers, with `to` at zero and `from` at infinity.
            let signs = self.signs_of_shifted(terms.iter().rev().cloned().collect())?;
            let (at_to, at_from) = (signs[0], *signs.last()?);
            match variations(&signs) {
                0 => {}
                1 if at_to.is_ne() && at_from.is_ne() => {
                    let (ends, sign_below) = if from < to { ([from, to], at_from) } else { ([to, from], at_to) };
                    self.roots.push(Number::Root(Root { polynomial: self.polynomial.clone(), ends, sign_below }));
                }
                _ => {
                    let middle = (&from + &to) / BigInt::from(2);
                    self.fuel.spend_on(&middle)?;
                    let mut near = self.stretched(terms.iter().rev(), &BigInt::from(2))?;
                    near.reverse();
                    let far = self.shifted(near.clone())?;
                    if sign(&far[0], self.point, self.fuel)?.is_eq() {
                        self.roots.push(Number::Rational(middle.clone()));
                    }
                    pieces.extend([(near, [from, middle.clone()]), (far, [middle, to])]);
                }
            }
        }
        Some(())
    }

    /// From `p(x)` to `p(factor·x)`.
    fn stretched<'t>(&mut self, terms: impl Iterator<Item = &'t Polynomial>, factor: &BigInt) -> Option<Terms> {
        let powers = std::iter::successors(Some(BigInt::one()), |power| Some(power * factor));
        terms.zip(powers).map(|(term, power)| term.times(&Constant(power), self.fuel)).collect()
    }

    /// From `p(x)` to `p(x + 1)`, by Horner's rule.
    fn shifted(&mut self, mut terms: Terms) -> Option<Terms> {
        terms.iter().max_by_key(|own| own.size())?.pay(terms.len().pow(2), self.fuel)?;
        for done in 0..terms.len() {
            for upper in (done + 1..terms.len()).rev() {
                let (lower, higher) = terms.split_at_mut(upper);
                lower[upper - 1].add(&higher[0]);
            }
        }
        Some(terms)
    }

    fn signs_of_shifted(&mut self, terms: Terms) -> Option<Vec<Ordering>> {
        self.shifted(terms)?.iter().map(|term| sign(term, self.point, self.fuel)).collect()
    }
}

/// The changes of sign. They exceed the number of positive roots by an even number, or equal it.
fn variations(signs: &[Ordering]) -> usize {
    let signs: Vec<_> = signs.iter().filter(|sign| sign.is_ne()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}
