//! Taylor models (Berz and Makino): polynomials on the cube `[-1, 1]^m`, each with a bound on its error.
//!
//! The coefficients are doubles, rounded to nearest. A term of a sum that goes through `n` roundings is off by less
//! than `n` epsilons of its size, and no monomial exceeds 1 on the cube. So an operation loses at most `n` epsilons of
//! the sum of the magnitudes of all its terms, and that one bound joins the error.

mod monomials;
mod range;
#[cfg(test)]
mod tests;

use super::float_sum::{add_multiple, upper_norm, upper_sum};
use super::{Backend, Interval};
pub use monomials::{MAX_DEGREE, Monomials, product_cost};

/// Larger coefficients count as an overflow, so that no sum in the search for a range overflows.
const LARGEST: f64 = 1e300;

/// Stands for any function on the cube that is nowhere further from the polynomial than the error. After an overflow
/// the error is infinite.
#[derive(Clone)]
pub struct Polynomial {
    /// One for each monomial up to the degree.
    coefficients: Vec<f64>,
    degree: usize,
    /// For each degree, an upper bound on the sum of the magnitudes of the coefficients of that and all higher degrees.
    tails: [f64; MAX_DEGREE + 2],
    error: f64,
}

/// A factor: its midpoint and its radius.
#[derive(Clone, Copy)]
pub struct Weight(f64, f64);

impl From<f64> for Weight {
    fn from(exact: f64) -> Self {
        Self(exact, 0.0)
    }
}

impl<B: Backend> From<Interval<B>> for Weight {
    fn from(factor: Interval<B>) -> Self {
        if factor.is_empty() { Self(0.0, f64::INFINITY) } else { Self(factor.mid(), factor.radius()) }
    }
}

impl Polynomial {
    pub fn constant(value: impl Into<Weight>) -> Self {
        let Weight(middle, error) = value.into();
        let mut tails = [0.0; MAX_DEGREE + 2];
        tails[0] = middle.abs();
        Self { coefficients: vec![middle], degree: 0, tails, error }
    }

    pub fn variable(monomials: &Monomials, variable: usize) -> Self {
        let coefficients = (0..monomials.count(1)).map(|monomial| f64::from(monomial == variable + 1)).collect();
        Self::new(monomials, coefficients, 1, 0.0)
    }

    /// Leading degrees whose coefficients are all zero are dropped.
    fn new(monomials: &Monomials, mut coefficients: Vec<f64>, mut degree: usize, error: f64) -> Self {
        let mut tails = [0.0; MAX_DEGREE + 2];
        for own in (0..=degree).rev() {
            let terms = &coefficients[monomials.of_degree(own)];
            if own == degree && terms.iter().all(|&term| term == 0.0) {
                degree = own.saturating_sub(1);
            } else {
                tails[own] = (tails[own + 1] + upper_norm(terms)).next_up();
            }
        }
        if tails[0] > LARGEST || !error.is_finite() {
            return Self::constant(Weight(0.0, f64::INFINITY));
        }
        coefficients.truncate(monomials.count(degree));
        Self { coefficients, degree, tails, error }
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// The polynomial's value at the origin.
    pub fn centre(&self) -> f64 {
        self.coefficients[0]
    }

    /// The polynomial's derivative by a variable at the origin.
    pub fn slope(&self, variable: usize) -> f64 {
        self.coefficients.get(variable + 1).copied().unwrap_or(0.0)
    }

    /// Bounds the sum of the terms of this degree and above.
    pub fn tail(&self, degree: usize) -> f64 {
        self.tails[degree]
    }

    /// The number of coefficients.
    pub fn terms(&self) -> usize {
        self.coefficients.len()
    }

    /// Leaves the polynomial alone, and gives what its error was.
    pub fn take_error<B: Backend>(&mut self) -> Interval<B> {
        let error = std::mem::take(&mut self.error);
        Interval::new(-error, error)
    }

    /// The function less [`Self::centre`].
    pub fn centred(&self) -> Self {
        let mut centred = self.clone();
        (centred.coefficients[0], centred.tails[0]) = (0.0, self.tails[1]);
        centred
    }

    /// Encloses a weighted sum, with the terms above a degree in the error.
    pub fn sum(monomials: &Monomials, terms: &[(Weight, &Self)], degree: usize) -> Self {
        let is_used = |&&(Weight(middle, radius), _): &&(Weight, &Self)| middle != 0.0 || radius != 0.0;
        let degree = terms.iter().filter(is_used).map(|(_, term)| term.degree).max().unwrap_or(0).min(degree);
        let mut coefficients = vec![0.0; monomials.count(degree)];
        let roundoff = (terms.len() + 1) as f64 * f64::EPSILON;
        let errors = terms.iter().filter(is_used).map(|&(Weight(middle, radius), term)| {
            let shared = coefficients.len().min(term.terms());
            add_multiple(&mut coefficients[..shared], middle, &term.coefficients[..shared]);
            let rounding = middle.abs() * term.tails[0] * roundoff;
            middle.abs() * (term.error + term.tails[degree + 1]) + radius * (term.tails[0] + term.error) + rounding
        });
        let error = upper_sum(errors);
        Self::new(monomials, coefficients, degree, error)
    }

    /// Encloses a sum of products, each times a small whole number, with the terms above a degree in the error.
    pub fn sum_of_products(monomials: &Monomials, terms: &[(f64, &Self, &Self)], degree: usize) -> Self {
        let degree = terms.iter().map(|(_, a, b)| a.degree + b.degree).max().unwrap_or(0).min(degree);
        let mut coefficients = vec![0.0; monomials.count(degree)];
        let mut row = coefficients.clone();
        // Each pair of monomials is met under the earlier of the two, so that the rows are few and long. A row is
        // summed over all the products before its entries are sent to their places.
        for low in 0..=degree / 2 {
            let row = &mut row[..monomials.count(degree - low)];
            for monomial in monomials.of_degree(low) {
                let mut end = monomial;
                for &(weight, a, b) in terms {
                    for (single, other, first) in [(a, b, monomial), (b, a, monomial + 1)] {
                        let factor = single.coefficients.get(monomial).map_or(0.0, |own| weight * own);
                        let last = row.len().min(other.coefficients.len());
                        if factor != 0.0 && first < last {
                            add_multiple(&mut row[first..last], factor, &other.coefficients[first..last]);
                            end = end.max(last);
                        }
                    }
                }
                for (entry, &place) in row[monomial..end].iter_mut().zip(&monomials.products[monomial][monomial..]) {
                    coefficients[place as usize] += std::mem::take(entry);
                }
            }
        }
        let roundoff = (2 * terms.len() + monomials.count(degree / 2) + 2) as f64 * f64::EPSILON;
        let errors = terms.iter().map(|&(weight, a, b)| {
            let carried = a.error * (b.tails[0] + b.error) + b.error * a.tails[0];
            weight.abs() * (a.cut_off(b, degree) + carried + a.tails[0] * b.tails[0] * roundoff)
        });
        Self::new(monomials, coefficients, degree, upper_sum(errors))
    }

    /// Bounds the terms of a product that lie above a degree.
    ///
    /// With `n(p)` the sum of the magnitudes of degree `p`, they are at most the sum of `n(p) other.tail(degree + 1 - p)`.
    /// Summing by parts turns that into one over this polynomial's tails, whose factors are not negative.
    fn cut_off(&self, other: &Self, degree: usize) -> f64 {
        let gained = |p: usize| self.tails[p] * (other.tails[degree + 1 - p] - other.tails[degree + 2 - p]);
        let first = (degree + 1).saturating_sub(other.degree).max(1);
        let higher: f64 = (first..=self.degree.min(degree + 1)).map(gained).sum();
        (self.tails[0] * other.tails[degree + 1] + higher) * (1.0 + (MAX_DEGREE + 4) as f64 * f64::EPSILON)
    }

    /// The same function on a part of the cube, where a variable is `middle + radius * variable`. That must lie
    /// within `[-1, 1]`.
    pub fn on_part(&self, monomials: &Monomials, variable: usize, middle: f64, radius: f64) -> Self {
        let mut coefficients = self.coefficients.clone();
        substitute(&mut coefficients, monomials.multiples(variable, self.degree), middle, radius);
        let error = upper_sum([self.error, SUBSTITUTION_ROUNDOFF * self.tails[0]].into_iter());
        Self::new(monomials, coefficients, self.degree, error)
    }
}

/// What [`substitute`] loses, as a share of the sum of the coefficients' magnitudes, which it does not increase. A term
/// is rounded twice for each power by the shift, and once for each by the scaling.
const SUBSTITUTION_ROUNDOFF: f64 = (3 * MAX_DEGREE + 3) as f64 * f64::EPSILON;

/// Puts `middle + radius * variable` for the variable that has these multiples, by Horner's shift.
fn substitute(coefficients: &mut [f64], multiples: &[(u32, u8)], middle: f64, radius: f64) {
    debug_assert!(middle.abs() + radius <= 1.0 && radius >= 0.0);
    let mut scales = [1.0; MAX_DEGREE + 1];
    let mut is_left = true;
    // Each pass settles the coefficients of one power. With no radius only the first matters.
    for pass in 1..=MAX_DEGREE {
        scales[pass] = scales[pass - 1] * radius;
        if !std::mem::take(&mut is_left) {
            continue;
        }
        for (lower, &(monomial, power)) in multiples.iter().enumerate().rev() {
            if usize::from(power) >= pass {
                coefficients[lower] += middle * coefficients[monomial as usize];
                is_left = radius != 0.0;
            }
        }
    }
    for &(monomial, power) in multiples {
        coefficients[monomial as usize] *= scales[usize::from(power)];
    }
}
