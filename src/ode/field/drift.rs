//! How far trajectories depart from those of a smooth reference mode.
//!
//! Their difference obeys `e' = A e + d`, with `A` in that mode's Jacobian `J`. So `e(t)` is the integral over `s` of
//! `d(t - s)` carried on for the time `s`, which lies in the sum of `s^k/k! J^k d` (Peano and Baker).

use super::linearisation::Linearisation;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix};
use crate::ode::boxes::{self, IntervalBox, symmetric};

/// The terms of that sum which keep their directions.
const TERMS: usize = 4;
/// Row `j` turns the coefficients of a cubic on `[0, 1]` into three times its `j`th Bernstein coefficient.
const BERNSTEIN: [[f64; TERMS]; TERMS] =
    [[3.0, 0.0, 0.0, 0.0], [3.0, 1.0, 0.0, 0.0], [3.0, 2.0, 1.0, 0.0], [3.0, 3.0, 3.0, 3.0]];

pub struct Drift<B: Backend> {
    /// `J^k F / k!`, where `d` lies in the first column of `F` plus multiples within `[-1, 1]` of the others.
    terms: [Matrix<Interval<B>>; TERMS],
    /// All later terms together lie in `s^TERMS` times this.
    tail: IntervalBox<B>,
}

impl<B: Backend> Drift<B> {
    /// For the forcing `F` and the times in `elapsed`. `None` if those are too long for a bound.
    pub fn new(reference: &Linearisation<B>, forcing: Matrix<Interval<B>>, elapsed: Interval<B>) -> Option<Self> {
        let mut next = forcing;
        let terms = std::array::from_fn(|k| {
            let later = reference.times(&next).map(|entry| entry / (k + 1) as f64);
            std::mem::replace(&mut next, later)
        });
        let first_left: IntervalBox<B> = (0..next.rows()).map(|i| symmetric(values(next.row(i)).mag())).collect();
        // Each later term is at most `s J / (TERMS + 1)` times the one before.
        let tail = reference.response(&first_left, elapsed * 2.0 / (TERMS + 1) as f64)?;
        terms.iter().all(|term| boxes::is_bounded(term.entries())).then_some(Self { terms, tail })
    }

    /// Encloses the difference at some times since the start.
    pub fn hull(&self, elapsed: Interval<B>) -> IntervalBox<B> {
        (0..self.tail.len()).map(|i| self.integral(i, elapsed, values)).collect()
    }

    /// The difference at one time, as a box plus a zonotope. `None` on overflow.
    ///
    /// Bernstein's polynomials are not negative, and each has the integral `t / TERMS`. So each input adds a multiple
    /// within `[-1, 1]` of each Bernstein coefficient times that.
    pub fn at(&self, elapsed: Interval<B>) -> Option<(IntervalBox<B>, Zonotope)> {
        let (states, inputs) = (self.tail.len(), self.terms[0].columns() - 1);
        let weights: [Interval<B>; TERMS] = std::array::from_fn(|k| elapsed.powi(k as i32 + 1) / (3 * TERMS) as f64);
        let coefficient = |i: usize, column: usize| {
            let term = |k: usize| self.terms[k][(i, 1 + column / TERMS)] * weights[k] * BERNSTEIN[column % TERMS][k];
            (0..=column % TERMS).map(term).sum::<Interval<B>>()
        };
        let generators = Matrix::from_fn(states, TERMS * inputs, coefficient);
        let left_over = |i: usize| generators.row(i).iter().map(|entry| symmetric::<B>(entry.radius())).sum();
        let spread = Zonotope::new(generators.mid(), &(0..states).map(left_over).collect::<IntervalBox<B>>())?;
        Some(((0..states).map(|i| self.integral(i, elapsed, |row| row[0])).collect(), spread))
    }

    /// Every value that the forcing's first column has when carried on for up to this time is the first column of the
    /// matrix, plus multiples within `[-1, 1]` of the others, to within the radii. So is every mean of such values.
    pub fn directions(&self, length: f64) -> (Matrix<f64>, Vec<f64>) {
        /// Orthogonal polynomials at the Bernstein coefficients, whose hull contains the values. None exceeds 1.
        const SHAPES: [[f64; TERMS]; TERMS] = [
            [1.0; TERMS],
            [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0],
            [1.0, -1.0, -1.0, 1.0],
            [-1.0 / 3.0, 1.0, -1.0, 1.0 / 3.0],
        ];
        let (length, mut columns) = (Interval::<B>::point(length), Matrix::zeros(self.tail.len(), TERMS));
        let radius = |(i, tail): (usize, &Interval<B>)| {
            let coefficients = BERNSTEIN.map(|row| {
                let term = |k: usize| self.terms[k][(i, 0)] * length.powi(k as i32) * row[k] / 3.0;
                (0..TERMS).map(term).sum::<Interval<B>>() + symmetric::<B>(tail.mag()) * length.powi(TERMS as i32)
            });
            let weights = SHAPES.map(|shape| {
                let along: f64 = (0..TERMS).map(|j| shape[j] * coefficients[j].mid()).sum();
                along / shape.iter().map(|value| value * value).sum::<f64>()
            });
            columns.row_mut(i).copy_from_slice(&weights);
            let fit = |j: usize| (0..TERMS).map(|k| Interval::point(weights[k]) * SHAPES[k][j]).sum::<Interval<B>>();
            (0..TERMS).map(|j| (coefficients[j] - fit(j)).mag()).fold(0.0, f64::max)
        };
        let radii = self.tail.iter().enumerate().map(radius).collect();
        (columns, radii)
    }

    /// How much of a state's [`Self::hull`] is lost to the widths of the coefficients. Unproved.
    pub fn loss(&self, state: usize, length: f64) -> f64 {
        let widths = |row: &[Interval<B>]| {
            Interval::point(0.5 * row[0].width() + row[1..].iter().map(|entry| entry.radius()).sum::<f64>())
        };
        self.integral(state, length.into(), widths).hi()
    }

    /// Integrates what `part` takes from each term's row, and the tail.
    fn integral(
        &self,
        state: usize,
        elapsed: Interval<B>,
        part: impl Fn(&[Interval<B>]) -> Interval<B>,
    ) -> Interval<B> {
        let horner = |sum: Interval<B>, k: usize| (sum + part(self.terms[k].row(state)) / (k + 1) as f64) * elapsed;
        (0..TERMS).rfold(self.tail[state] / (TERMS + 1) as f64 * elapsed, horner)
    }
}

/// The first entry, plus multiples within `[-1, 1]` of the others.
fn values<B: Backend>(row: &[Interval<B>]) -> Interval<B> {
    row[1..].iter().fold(row[0], |sum, entry| sum + symmetric::<B>(entry.mag()))
}
