//! Lazard's projection, as McCallum, Parusiński and Paunescu proved it (2019).
//!
//! Take a polynomial without a multiple factor, and a cell on which its leading and trailing coefficients and its
//! discriminant keep their order of vanishing. Above that cell its roots keep their number and do not meet, and it keeps
//! its own order of vanishing, and so its sign, on each root and between them. The discriminant of a product adds the
//! resultant of each pair of factors.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::polynomial::Polynomial::{self, Constant};
use super::subresultant::{content, primitive_gcd, resultant};
use crate::rewrite::algebra::fuel::Fuel;

/// Places in a [`Basis`].
pub type Factors = BTreeSet<usize>;

/// The polynomials met so far. None has a multiple factor, or its main variable as a proper factor.
#[derive(Default)]
pub struct Basis {
    pub members: Vec<Polynomial>,
    projections: FxHashMap<[usize; 2], Factors>,
}

impl Basis {
    /// Members of which the polynomial is a product, but for a constant.
    pub fn factors(&mut self, polynomial: &Polynomial, fuel: &mut Fuel) -> Option<Factors> {
        let (mut factors, mut pending) = (Factors::new(), vec![polynomial.clone()]);
        while let Some(polynomial) = pending.pop() {
            let Some(level) = polynomial.level() else { continue };
            let content = content(&polynomial, level, fuel)?;
            let primitive = with_positive_lead(polynomial.divided(&content, fuel)?);
            pending.push(content);
            fuel.spend(1 + self.members.len() / 16)?;
            if let Some(known) = self.members.iter().position(|own| *own == primitive) {
                factors.insert(known);
                continue;
            }
            let divisor = self.proper_divisor(&primitive, level, fuel)?;
            if divisor.level().is_some() {
                pending.extend([primitive.divided(&divisor, fuel)?, divisor]);
            } else {
                factors.insert(self.members.len());
                self.members.push(primitive);
            }
        }
        Some(factors)
    }

    /// One that is shared with the main variable, a member or the derivative; else 1.
    fn proper_divisor(&self, polynomial: &Polynomial, level: usize, fuel: &mut Fuel) -> Option<Polynomial> {
        let (variable, derivative) = (Polynomial::variable(level), polynomial.derivative(level));
        let members = self.members.iter().filter(|own| own.level() == Some(level));
        for other in [&variable].into_iter().chain(members).chain([&derivative]) {
            if polynomial.degree(level) == 1 {
                break;
            }
            let common = primitive_gcd(polynomial, other, level, fuel)?;
            if (1..polynomial.degree(level)).contains(&common.degree(level)) {
                return Some(common);
            }
        }
        Some(Polynomial::one())
    }

    /// What keeps the roots of two members of one level in their order, or, for the same member twice, its own roots.
    pub fn projection(&mut self, pair: [usize; 2], fuel: &mut Fuel) -> Option<Factors> {
        fuel.spend(1)?;
        if let Some(known) = self.projections.get(&pair) {
            return Some(known.clone());
        }
        let [a, b] = pair.map(|own| &self.members[own]);
        let level = a.level()?;
        let projected = if pair[0] == pair[1] {
            let [leading, trailing] = [a.leading(level), &a.coefficients(level)[0]].map(Polynomial::clone);
            vec![leading, trailing, resultant(a, &a.derivative(level), level, fuel)?]
        } else {
            // The resultants with a common factor divide the two discriminants.
            let common = primitive_gcd(a, b, level, fuel)?;
            vec![resultant(&a.divided(&common, fuel)?, &b.divided(&common, fuel)?, level, fuel)?]
        };
        let mut factors = Factors::new();
        for polynomial in projected {
            factors.append(&mut self.factors(&polynomial, fuel)?);
        }
        self.projections.insert(pair, factors.clone());
        Some(factors)
    }
}

fn with_positive_lead(polynomial: Polynomial) -> Polynomial {
    let mut leading = &polynomial;
    while let Some(level) = leading.level() {
        leading = leading.leading(level);
    }
    if matches!(leading, Constant(value) if *value < 0.into()) { polynomial.negated() } else { polynomial }
}
