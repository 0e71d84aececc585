//! The combination of the states of a linear recurrence that its noise disturbs least.

use super::factor::Lu;
use crate::interval::Matrix;

/// Added to the covariance, relative to the readings' own, so that a direction without any noise has an inverse.
const RIDGE: f64 = 1e-12;

/// Follows the covariance `P` of the accumulated noise, and the direction `d` that minimises `d'Pd / d'R²d`, where `R`
/// has the radii of the readings.
pub struct QuietDirection {
    covariance: Matrix<f64>,
    /// The share of the covariance that outlasts a step.
    memory: f64,
    direction: Vec<f64>,
    lu: Lu,
}

impl QuietDirection {
    /// The noise of about the last `steps` steps counts.
    pub fn new(states: usize, steps: usize) -> Self {
        let (covariance, memory) = (Matrix::zeros(states, states), 1.0 - 1.0 / steps as f64);
        Self { covariance, memory, direction: vec![0.0; states], lu: Lu::default() }
    }

    /// Takes the step `x -> transition*x + noise*e`, for a vector `e` of size one in each place.
    pub fn step(&mut self, transition: &Matrix<f64>, noise: &Matrix<f64>) {
        let states = transition.rows();
        let product = Matrix::<f64>::product::<f64, f64>;
        let carried = product(&product(transition, &self.covariance), &transition.transpose());
        let added = product(noise, &noise.transpose());
        self.covariance.set_from_fn(states, states, |i, j| self.memory * carried[(i, j)] + added[(i, j)]);
        if !self.covariance.entries().iter().all(|entry| entry.is_finite()) {
            self.covariance = Matrix::zeros(states, states);
        }
    }

    /// One step of inverse iteration, from the last row's direction. The weights are finite.
    pub fn find(&mut self, radii: &[f64]) -> Option<&[f64]> {
        let Self { covariance, direction, lu, .. } = self;
        let ridge = |i: usize, j: usize| if i == j { RIDGE * radii[i] * radii[i] } else { 0.0 };
        if !lu.factor(radii.len(), |i, j| covariance[(i, j)] + ridge(i, j)) {
            return None;
        }
        for (place, (weight, radius)) in direction.iter_mut().zip(radii).enumerate() {
            // A small push, unequal among the states, so that no direction is out of reach.
            *weight = radius * (radius * *weight + 1e-3 / (1 + place) as f64);
        }
        lu.solve(direction);
        let size: f64 = direction.iter().zip(radii).map(|(weight, radius)| (weight * radius).abs()).sum();
        direction.iter_mut().for_each(|weight| *weight /= size);
        if !direction.iter().all(|weight| weight.is_finite()) {
            direction.fill(0.0);
            return None;
        }
        Some(direction)
    }
}
