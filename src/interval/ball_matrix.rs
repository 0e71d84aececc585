//! Large interval matrices as midpoints and radii, whose products take three products of doubles (Rump).

use super::float_sum::{add_multiple, rounded_up};
use super::{Interval, Matrix};

/// A product's entries below this become zero, since subnormal numbers are slow. Every bound's margin covers that.
const FLUSHED: f64 = 1e-151;
/// Added to the bounds on long runs of products. It exceeds all that flushing loses in them.
pub const FLOOR: f64 = 1e-60;
/// The rounds of [`feedback`]. Each lets the bound spread further along the matrix's graph.
const FEEDBACK_ROUNDS: usize = 12;

/// The matrices whose entries are within `radius` of `middle`.
#[derive(Clone)]
pub struct BallMatrix {
    pub middle: Matrix<f64>,
    pub radius: Matrix<f64>,
}

impl BallMatrix {
    pub fn new(entries: &Matrix<Interval>) -> Self {
        Self { middle: entries.mid(), radius: entries.map(Interval::radius) }
    }

    pub fn entry(&self, i: usize, j: usize) -> Interval {
        Interval::UNIT * self.radius[(i, j)] + self.middle[(i, j)]
    }

    pub fn entries(&self) -> Matrix<Interval> {
        Matrix::from_fn(self.middle.rows(), self.middle.columns(), |i, j| self.entry(i, j))
    }

    pub fn is_finite(&self) -> bool {
        self.middle.entries().iter().chain(self.radius.entries()).all(|entry| entry.is_finite())
    }

    /// Bounds the entries' magnitudes.
    pub fn magnitudes(&self) -> Matrix<f64> {
        upper_total(&self.middle.map(f64::abs), &self.radius)
    }

    /// A matrix `D` such that `|v A - fl(v middle)| <= |v| D` for each of these matrices `A` and every row `v`.
    pub fn error_factors(&self) -> Matrix<f64> {
        let roundoff = (self.middle.rows() + 1) as f64 * f64::EPSILON;
        upper_total(&self.middle.map(|entry| roundoff * entry.abs()), &self.radius)
    }

    pub fn times(&self, other: &Self) -> Self {
        let of_middle = upper_product(&self.middle.map(f64::abs), &other.error_factors());
        let radius = upper_total(&of_middle, &upper_product(&self.radius, &other.magnitudes()));
        Self { middle: product(&self.middle, &other.middle), radius }
    }
}

/// The product in floating point. Zeros on the left cost nothing.
pub fn product(left: &Matrix<f64>, right: &Matrix<f64>) -> Matrix<f64> {
    let mut product = Matrix::zeros(left.rows(), right.columns());
    for i in 0..left.rows() {
        let sums = product.row_mut(i);
        left.row(i).iter().enumerate().for_each(|(k, &factor)| add_multiple(sums, factor, right.row(k)));
        sums.iter_mut().for_each(|sum| *sum = if sum.abs() < FLUSHED { 0.0 } else { *sum });
    }
    product
}

/// An upper bound on the product of nonnegative matrices.
pub fn upper_product(left: &Matrix<f64>, right: &Matrix<f64>) -> Matrix<f64> {
    product(left, right).map(|sum| rounded_up(sum, right.rows()))
}

/// An upper bound on the sum of nonnegative matrices.
pub fn upper_total(left: &Matrix<f64>, right: &Matrix<f64>) -> Matrix<f64> {
    Matrix::from_fn(left.rows(), left.columns(), |i, j| rounded_up(left[(i, j)] + right[(i, j)], 2))
}

/// Bounds `gain X` for every finite `X >= 0` with `X <= source + gain X`, where all three are nonnegative.
///
/// If `gain (source + Y) < Y`, the spectral radius of `gain` is below 1 (Perron and Frobenius), so `I - gain` has a
/// nonnegative inverse, and `X <= source + Y`.
pub fn feedback(source: &Matrix<f64>, gain: &Matrix<f64>) -> Option<Matrix<f64>> {
    let mut bound = Matrix::zeros(source.rows(), source.columns());
    for _ in 0..FEEDBACK_ROUNDS {
        let image = upper_product(gain, &upper_total(source, &bound));
        if image.entries().iter().zip(bound.entries()).all(|(image, bound)| image < bound && bound.is_finite()) {
            return Some(image);
        }
        bound = image.map(|entry| 2.0 * entry + FLOOR);
    }
    None
}
