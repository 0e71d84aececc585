//! A smooth mode's rates and Jacobian on a box, and first-order bounds on its variational equation.

use super::mode::Mode;
use super::vector_field::VectorField;
use crate::interval::{Backend, Interval, Matrix};
use crate::ode::boxes::{self, IntervalBox, dot};
use crate::ode::tuning::picard as tuning;

pub struct Linearisation<B: Backend> {
    pub rates: IntervalBox<B>,
    /// By the states and the constants.
    jacobian: Matrix<Interval<B>>,
}

impl<B: Backend> Linearisation<B> {
    /// `None` unless the mode is smooth on the box.
    pub fn new(field: &mut VectorField<B>, mode: &Mode, arguments: &[Interval<B>]) -> Option<Self> {
        let (states, coordinates) = (field.states, field.coordinates);
        field.work.add(tuning::WORK_PER_ENTRY * states * coordinates);
        let series = field.modes.series(mode)?;
        series.expand(arguments, 1, true).then(|| Self {
            rates: (0..states).map(|i| series.coefficients(i)[1]).collect(),
            jacobian: Matrix::from_fn(states, coordinates, |i, j| series.derivatives(i, j)[1]),
        })
    }

    /// An unproved estimate of the Jacobian's spectral radius, which does not depend on the units of the states.
    pub fn spectral_radius(&self) -> f64 {
        let pairs = (0..self.rates.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        pairs.map(|(i, j)| self.jacobian[(i, j)].mag() * self.jacobian[(j, i)].mag()).fold(0.0, f64::max).sqrt()
    }

    /// An unproved estimate of how much the Jacobian varies, as a share of its spectral radius.
    pub fn spread(&self) -> f64 {
        let pairs = (0..self.rates.len()).flat_map(|i| (0..self.rates.len()).map(move |j| (i, j)));
        let varying = pairs.map(|(i, j)| self.jacobian[(i, j)].radius() * self.jacobian[(j, i)].mag());
        varying.fold(0.0, f64::max) / self.spectral_radius().powi(2).max(f64::MIN_POSITIVE)
    }

    /// The Jacobian by the states, times a matrix.
    pub fn times(&self, matrix: &Matrix<Interval<B>>) -> Matrix<Interval<B>> {
        let states = self.rates.len();
        Matrix::from_fn(states, matrix.columns(), |i, j| {
            dot((0..states).map(|k| (self.jacobian[(i, k)], matrix[(k, j)])))
        })
    }

    /// A box `E` such that `e(t)` lies in `t E` whenever `e' = A e + d`, `e(0) = 0`, with `A` in the Jacobian, `d` in
    /// `forcing` and `t` in `elapsed`. Picard's operator keeps that set of functions if `E` encloses `d + t/2 A E`.
    pub fn response(&self, forcing: &[Interval<B>], elapsed: Interval<B>) -> Option<IntervalBox<B>> {
        let half = elapsed.hull(Interval::ZERO) * 0.5;
        let mut candidate: IntervalBox<B> = forcing.into();
        for _ in 0..tuning::RESPONSE_ROUNDS + forcing.len() {
            let feedback = |i: usize| dot(self.jacobian.row(i).iter().copied().zip(candidate.iter().copied()));
            let image: IntervalBox<B> = (0..forcing.len()).map(|i| forcing[i] + half * feedback(i)).collect();
            if boxes::is_subset(&image, &candidate) {
                return boxes::is_bounded(&image).then_some(image);
            }
            for (side, image) in candidate.iter_mut().zip(image) {
                *side = image.inflate(tuning::INFLATION, 0.0).hull(*side);
            }
        }
        None
    }

    /// Encloses the Jacobian of the flow at every time in `elapsed`, with the rows of the constants.
    pub fn flow_jacobian(&self, elapsed: Interval<B>) -> Option<Matrix<Interval<B>>> {
        let mut jacobian = Matrix::identity(self.jacobian.columns());
        for j in 0..self.jacobian.columns() {
            let column: IntervalBox<B> = (0..self.rates.len()).map(|i| self.jacobian[(i, j)]).collect();
            for (i, response) in self.response(&column, elapsed)?.into_iter().enumerate() {
                jacobian[(i, j)] += elapsed * response;
            }
        }
        Some(jacobian)
    }
}
