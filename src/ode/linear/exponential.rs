//! Encloses `exp(M t)` for the strides of one step: the shortest by its series, longer ones by squaring, and the whole
//! step by a run of products.

use super::system::LinearSystem;
use super::tuning;
use crate::interval::ball_matrix::{BallMatrix, FLOOR, feedback, product, upper_product, upper_total};
use crate::interval::float_sum::rounded_up;
use crate::interval::{Interval, Matrix, Soft, Tight};

/// The exponential for one length of stride.
pub struct Stride {
    pub length: Interval,
    pub matrix: BallMatrix,
    /// Bounds the exponential's magnitudes at all times up to the length.
    pub peak: Matrix<f64>,
}

pub struct Exponential {
    /// Each is twice as long as the one before.
    pub strides: Vec<Stride>,
    /// The length of the step in shortest strides, a power of two.
    pub ticks: u64,
    pub whole: Stride,
    /// The products of doubles that this took.
    pub products: usize,
}

impl Exponential {
    /// For a step of `count` longest strides, a power of two. `None` if the step is too long to be enclosed well.
    pub fn new(system: &LinearSystem, length: Interval, count: usize) -> Option<Self> {
        /// Beyond this a count of ticks is no exact double.
        const MAX_TICKS: f64 = (1u64 << 52) as f64;
        let needed = Some(length.hi() * system.speed / tuning::FINEST_TURN).filter(|&needed| needed < MAX_TICKS)?;
        let ticks = (needed.ceil() as u64).next_power_of_two().max(count as u64);
        let shortest = (length.cast::<Tight>() / ticks as f64).cast();
        let mut strides = vec![Stride::by_series(&system.matrix, shortest)?];
        for level in 0..(ticks / count as u64).ilog2() {
            strides.push(strides[level as usize].doubled()?);
        }
        let whole = strides.last()?.repeated(count, length)?;
        let products = (count + 4 * (tuning::ORDER + strides.len())) * system.size().pow(3);
        Some(Self { strides, ticks, whole, products })
    }

    pub fn memory(&self) -> usize {
        3 * (self.strides.len() + 1) * size_of_val(self.whole.peak.entries())
    }
}

impl Stride {
    /// With `N = |M| length` and `Q = N^(p+1) / (p+1)!`, the terms after order `p` are at most `Q exp(N)`. That bounds
    /// `exp(N)` itself too.
    fn by_series(matrix: &Matrix<Interval>, length: Interval) -> Option<Self> {
        let size = matrix.rows();
        let (mut sum, mut peak) = (Matrix::<Interval>::identity(size), Matrix::identity(size));
        let (mut term, mut bound) = (BallMatrix::new(&sum), peak.clone());
        for order in 1..=tuning::ORDER + 1 {
            let scale = length.cast::<Tight>() / order as f64;
            let factor = matrix.map(|entry| (entry.cast() * scale).cast::<Soft>());
            bound = upper_product(&factor.map(Interval::mag), &bound);
            if order <= tuning::ORDER {
                term = Some(BallMatrix::new(&factor).times(&term)).filter(BallMatrix::is_finite)?;
                sum = Matrix::from_fn(size, size, |i, j| sum[(i, j)] + term.entry(i, j));
                peak = upper_total(&peak, &bound);
            }
        }
        let (tail, BallMatrix { middle, radius }) = (feedback(&peak, &bound)?, BallMatrix::new(&sum));
        let matrix = BallMatrix { middle, radius: upper_total(&radius, &tail) };
        matrix.is_finite().then(|| Self { length, matrix, peak: upper_total(&peak, &tail) })
    }

    fn doubled(&self) -> Option<Self> {
        let later = upper_product(&self.matrix.magnitudes(), &self.peak);
        let peak = Matrix::from_fn(later.rows(), later.rows(), |i, j| later[(i, j)].max(self.peak[(i, j)]));
        let length = (self.length.cast::<Tight>() * 2.0).cast();
        Some(Self { length, matrix: self.matrix.times(&self.matrix), peak }).filter(Self::is_accurate)
    }

    /// The powers are taken in floating point. Each product's error `E` is at most `|power| D`, and reaches the end
    /// through a true power, so nothing wraps: all errors together are at most `sum(|power|) D max(|true power|)`.
    fn repeated(&self, count: usize, length: Interval) -> Option<Self> {
        let size = self.peak.rows();
        let mut power = Matrix::<f64>::identity(size);
        let (mut sum, mut greatest) = (Matrix::<f64>::zeros(size, size), power.clone());
        for _ in 0..count {
            for i in 0..size {
                for ((sum, greatest), entry) in sum.row_mut(i).iter_mut().zip(greatest.row_mut(i)).zip(power.row(i)) {
                    *sum += entry.abs();
                    *greatest = if entry.abs() > *greatest { entry.abs() } else { *greatest };
                }
            }
            power = product(&power, &self.matrix.middle);
        }
        let gain = upper_product(&sum.map(|sum| rounded_up(sum, count)), &self.matrix.error_factors());
        let radius = feedback(&greatest, &gain.map(|entry| rounded_up(entry + FLOOR, 2)))?;
        let peak = upper_product(&upper_total(&greatest, &radius), &self.peak);
        Some(Self { length, matrix: BallMatrix { middle: power, radius }, peak }).filter(Self::is_accurate)
    }

    /// Judged on the diagonal, which does not depend on the units of the states.
    fn is_accurate(&self) -> bool {
        let BallMatrix { middle, radius } = &self.matrix;
        let is_small = |i: usize| middle[(i, i)].abs() <= tuning::MAX_GROWTH && radius[(i, i)] <= tuning::MAX_ERROR;
        self.matrix.is_finite()
            && self.peak.entries().iter().all(|entry| entry.is_finite())
            && (0..middle.rows()).all(is_small)
    }
}
