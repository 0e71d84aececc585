//! Follows some solutions of `z' = z M` through a step in floating point, in strides as long as their curvature allows.
//!
//! Their second derivatives are solutions too, and are followed with them. So the strides grow once the fast modes have
//! died away, however stiff the equations are.

use super::exponential::Exponential;
use super::system::LinearSystem;
use super::tuning;
use crate::interval::ball_matrix::{BallMatrix, FLOOR, product, upper_product, upper_total};
use crate::interval::float_sum::rounded_up;
use crate::interval::{Interval, Matrix};

/// A walk needs too many strides. It came this share of the way.
pub struct TooLong(pub f64);

/// Some solutions at one time, each in a row.
struct Bundle {
    rows: Matrix<f64>,
    /// Bound the sums of the rows' magnitudes: now, and over the starts of all strides of each length.
    size: Matrix<f64>,
    sizes: Vec<Matrix<f64>>,
    /// Likewise for the errors at the start.
    start_error: Matrix<f64>,
}

impl Bundle {
    fn new(start: BallMatrix, levels: usize) -> Self {
        let (size, start_error) = (column_sums(&start.middle), column_sums(&start.radius));
        Self { sizes: vec![Matrix::zeros(1, size.columns()); levels], rows: start.middle, size, start_error }
    }

    fn advance(&mut self, exponential: &Exponential, level: usize) {
        self.sizes[level] = upper_total(&self.sizes[level], &self.size);
        self.rows = product(&self.rows, &exponential.strides[level].matrix.middle);
        self.size = column_sums(&self.rows);
    }

    /// Each stride's error is carried on by a true exponential, which is at most the step's peak.
    fn error(&self, exponential: &Exponential) -> Matrix<f64> {
        let mut made = self.start_error.map(|error| rounded_up(error + FLOOR, 2));
        for (size, stride) in self.sizes.iter().zip(&exponential.strides) {
            made = upper_total(&made, &upper_product(size, &stride.matrix.error_factors()));
        }
        upper_product(&made, &exponential.whole.peak)
    }
}

fn column_sums(rows: &Matrix<f64>) -> Matrix<f64> {
    let mut sums = Matrix::<f64>::zeros(1, rows.columns());
    for i in 0..rows.rows() {
        sums.row_mut(0).iter_mut().zip(rows.row(i)).for_each(|(sum, entry)| *sum += entry.abs());
    }
    sums.map(|sum| rounded_up(sum, rows.rows()))
}

/// Every bound here is on the sum over the solutions, and holds but for the [`Walk::errors`].
pub struct Walk<'a> {
    exponential: &'a Exponential,
    values: Bundle,
    curvatures: Bundle,
    /// The time, in shortest strides.
    pub tick: u64,
    level: usize,
    strides: usize,
    max_strides: usize,
    /// The products of doubles in one stride.
    cost: usize,
}

impl<'a> Walk<'a> {
    /// The rows of `start` enclose the solutions at the step's start.
    pub fn new(system: &LinearSystem, exponential: &'a Exponential, start: &Matrix<Interval>) -> Self {
        let (matrix, start, levels) =
            (BallMatrix::new(&system.matrix), BallMatrix::new(start), exponential.strides.len());
        let cost = (2 * start.middle.rows() + 2) * system.size().pow(2);
        let max_strides =
            (tuning::MAX_WALK_PRODUCTS / cost).min(tuning::MAX_SIDES / system.states).max(tuning::MIN_NODES);
        let curvatures = Bundle::new(start.times(&matrix).times(&matrix), levels);
        let values = Bundle::new(start, levels);
        Self { exponential, values, curvatures, tick: 0, level: levels - 1, strides: 0, max_strides, cost }
    }

    pub fn is_over(&self) -> bool {
        self.tick == self.exponential.ticks
    }

    pub fn rows(&self) -> &Matrix<f64> {
        &self.values.rows
    }

    /// Bounds the solutions' magnitudes now.
    pub fn size(&self) -> &[f64] {
        self.values.size.row(0)
    }

    /// Takes the longest stride in which no state departs from its chord by more than the `share` of its `scale`, or
    /// else the shortest. Gives its length, and a bound on the second derivatives in it.
    pub fn advance(&mut self, share: f64, scales: &[f64]) -> Result<(Interval, Matrix<f64>), TooLong> {
        if self.strides >= self.max_strides {
            return Err(TooLong(self.tick as f64 / self.exponential.ticks as f64));
        }
        let floor = tuning::NEGLIGIBLE * scales.iter().copied().fold(0.0, f64::max);
        // A stride starts at a multiple of its length, so the last one ends with the step.
        self.level = (self.level + 1).min(self.exponential.strides.len() - 1).min(self.tick.trailing_zeros() as usize);
        loop {
            let stride = &self.exponential.strides[self.level];
            let curvature = upper_product(&self.curvatures.size, &stride.peak);
            let allowed = 8.0 * share / (stride.length.hi() * stride.length.hi());
            let is_straight = |(&curvature, &scale): (&f64, &f64)| curvature <= allowed * (scale + floor) + FLOOR;
            if self.level == 0 || curvature.row(0).iter().zip(scales).all(is_straight) {
                self.values.advance(self.exponential, self.level);
                self.curvatures.advance(self.exponential, self.level);
                (self.tick, self.strides) = (self.tick + (1 << self.level), self.strides + 1);
                return Ok((stride.length, curvature));
            }
            self.level -= 1;
        }
    }

    /// Bound the errors of the values, and of the second derivatives, at all times so far.
    pub fn errors(&self) -> [Matrix<f64>; 2] {
        [&self.values, &self.curvatures].map(|bundle| bundle.error(self.exponential))
    }

    /// The products of doubles so far.
    pub fn products(&self) -> usize {
        self.strides * self.cost
    }
}
