//! The range of a polynomial on the cube, by branch and bound.
//!
//! A polynomial that is monotone in a variable has its maximum on one face of the cube. The polynomials of a flow are
//! so in most variables, and their faces and halves soon are in the rest.

use super::{Monomials, Polynomial, SUBSTITUTION_ROUNDOFF, substitute, upper_sum};
use crate::interval::{Backend, Interval};

/// The values that the search for a peak tries for each variable, and the most times that it goes through them all.
const PEAK_GRID: [f64; 9] = [-1.0, 1.0, 0.0, -0.5, 0.5, -0.75, 0.75, -0.25, 0.25];
const PEAK_ROUNDS: usize = 3;

/// The polynomial on a part of the cube, stretched to the whole of it.
struct Part {
    coefficients: Vec<f64>,
    /// Its greatest value is at most this, but for rounding.
    bound: f64,
    /// The variable in which it is least linear, unless it is constant.
    most_curved: Option<usize>,
}

struct Maximiser<'a> {
    monomials: &'a Monomials,
    degree: usize,
    substitutions: usize,
}

impl Polynomial {
    /// Encloses the function's values, term by term.
    pub fn rough_range<B: Backend>(&self, monomials: &Monomials) -> Interval<B> {
        self.range_from(|sign| (termwise_bound(monomials, &self.coefficients, sign), 0))
    }

    /// Encloses the function's values. Each bound is sought until it is within a share of the range's radius, or the
    /// cube has been halved so many times.
    pub fn range<B: Backend>(&self, monomials: &Monomials, share: f64, max_halvings: usize) -> Interval<B> {
        let tolerance = share * (self.tails[1] + self.error);
        if self.degree < 2 || self.tails[2] <= tolerance {
            return self.rough_range(monomials);
        }
        self.range_from(|sign| {
            let mut coefficients: Vec<f64> = self.coefficients.iter().map(|coefficient| sign * coefficient).collect();
            coefficients[0] = 0.0;
            let mut maximiser = Maximiser { monomials, degree: self.degree, substitutions: 0 };
            (maximiser.maximum(coefficients, tolerance, max_halvings), maximiser.substitutions)
        })
        .intersect(self.rough_range(monomials))
    }

    /// An unproved guess at the point of the cube where a sign times the polynomial is greatest, by coordinate ascent
    /// from the corner to which its slopes point.
    pub fn peak(&self, monomials: &Monomials, sign: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.terms()];
        let mut height = |point: &[f64]| {
            monomials.evaluate(point, &mut values);
            sign * values.iter().zip(&self.coefficients).skip(1).map(|(value, own)| value * own).sum::<f64>()
        };
        let mut point: Vec<f64> = (0..monomials.variables()).map(|own| (sign * self.slope(own)).signum()).collect();
        let mut best = height(&point);
        for _ in 0..PEAK_ROUNDS {
            let before = best;
            for (variable, value) in (0..point.len()).flat_map(|variable| PEAK_GRID.map(|value| (variable, value))) {
                let old = std::mem::replace(&mut point[variable], value);
                let own = height(&point);
                if own > best { best = own } else { point[variable] = old }
            }
            if best == before {
                break;
            }
        }
        point
    }

    /// `maximum` bounds a sign times the terms that are not constant, and tells how many substitutions that took.
    fn range_from<B: Backend>(&self, maximum: impl Fn(f64) -> (f64, usize)) -> Interval<B> {
        let [below, above] = [-1.0, 1.0].map(|sign| {
            let (bound, substitutions) = maximum(sign);
            let roundoff = substitutions as f64 * SUBSTITUTION_ROUNDOFF + (self.terms() + 8) as f64 * f64::EPSILON;
            upper_sum([bound.max(0.0), roundoff * self.tails[1], self.error].into_iter())
        });
        Interval::new(-below, above) + self.centre()
    }
}

impl Maximiser<'_> {
    fn maximum(&mut self, coefficients: Vec<f64>, tolerance: f64, max_halvings: usize) -> f64 {
        let mut highest = self.part(coefficients);
        let (mut others, mut attained) = (Vec::new(), highest.coefficients[0]);
        for _ in 0..max_halvings {
            let Some(variable) = highest.most_curved.filter(|_| highest.bound > attained + tolerance) else { break };
            for middle in [-0.5, 0.5] {
                let mut half = highest.coefficients.clone();
                self.substitute(&mut half, variable, middle, 0.5);
                let part = self.part(half);
                attained = attained.max(part.coefficients[0]);
                others.push(part);
            }
            let best = (0..others.len()).fold(0, |best, i| if others[i].bound > others[best].bound { i } else { best });
            highest = others.swap_remove(best);
        }
        highest.bound
    }

    /// Moves to the higher face in each variable in which the polynomial is monotone.
    fn part(&mut self, mut coefficients: Vec<f64>) -> Part {
        let mut free: Vec<usize> = (0..self.monomials.variables()).collect();
        loop {
            let (before, mut most_curved, mut most) = (free.len(), None, 0.0);
            free.retain(|&variable| {
                let slope = coefficients[variable + 1];
                let opposed = self.opposed_slope(&coefficients, variable, slope.signum());
                let is_monotone = slope.abs() >= opposed;
                if is_monotone {
                    self.substitute(&mut coefficients, variable, slope.signum(), 0.0);
                } else if opposed > most {
                    (most_curved, most) = (Some(variable), opposed);
                }
                !is_monotone
            });
            if free.len() == before || free.is_empty() {
                let bound = coefficients[0] + termwise_bound(self.monomials, &coefficients, 1.0);
                return Part { coefficients, bound, most_curved };
            }
        }
    }

    /// Bounds how far the terms that are not linear can move the derivative by a variable against a sign.
    fn opposed_slope(&self, coefficients: &[f64], variable: usize, sign: f64) -> f64 {
        let multiples = self.monomials.multiples(variable, self.degree);
        let terms = multiples.iter().zip(&self.monomials.is_square).skip(1).map(|(&(monomial, power), &is_square)| {
            f64::from(power) * greatest(-sign * coefficients[monomial as usize], is_square)
        });
        terms.sum::<f64>() * (1.0 + (multiples.len() + 2) as f64 * f64::EPSILON)
    }

    fn substitute(&mut self, coefficients: &mut [f64], variable: usize, middle: f64, radius: f64) {
        self.substitutions += 1;
        substitute(coefficients, self.monomials.multiples(variable, self.degree), middle, radius);
    }
}

/// Bounds a sign times the terms that are not constant, but for rounding. Each variable is taken with its square.
fn termwise_bound(monomials: &Monomials, coefficients: &[f64], sign: f64) -> f64 {
    let terms = coefficients.iter().zip(&monomials.is_square).skip(1);
    let apart: f64 = terms.map(|(coefficient, &is_square)| greatest(sign * coefficient, is_square)).sum();
    let saved = monomials.raised.iter().enumerate().filter_map(|(variable, multiples)| {
        let bend = -sign * coefficients.get(multiples.get(variable + 1)?.0 as usize)?;
        let slope = coefficients[variable + 1].abs();
        // The parabola `slope s - bend s²` is highest at the end, or else at its vertex.
        (bend > 0.0).then(|| if slope >= 2.0 * bend { bend } else { slope * (1.0 - 0.25 * (slope / bend)) })
    });
    apart - saved.sum::<f64>()
}

/// The greatest value of one term.
#[inline]
fn greatest(coefficient: f64, is_square: bool) -> f64 {
    if is_square && coefficient < 0.0 { 0.0 } else { coefficient.abs() }
}
