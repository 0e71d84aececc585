//! What inputs that vary about their midpoints add to the states in a step.
//!
//! With `g(s)` the solution that starts from an input's coefficients times its radius, that input adds the integral of
//! `g(s) w(s)` for some `|w| <= 1`. On a stride of length `h`, `g` is a mean of its two ends plus a departure whose
//! integral is at most `h³/12 |g''|`. So the generators are the terms of the trapezoid rule.

use super::envelope::{Envelope, around};
use super::exponential::Exponential;
use super::system::LinearSystem;
use super::tuning;
use super::walk::{TooLong, Walk};
use crate::interval::float_sum::rounded_up;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Interval, Matrix, Soft};

pub struct Response {
    /// Its boxes are symmetric, and the true ones only grow.
    pub envelope: Envelope,
    /// Node after node, how far some inputs are proved to move each state either way.
    pub attained: Vec<f64>,
    /// At the end; `None` on overflow.
    pub last: Option<Zonotope>,
    /// The products of doubles that this took.
    pub products: usize,
}

/// One state in one stride. Each is a sum over the inputs.
struct Sample {
    /// Bound `|g|` at the two ends together, its change between them, and `|g''|` throughout.
    ends: f64,
    change: f64,
    curvature: f64,
    /// The magnitude of the two ends' sum, but for rounding.
    net: f64,
}

impl Response {
    pub fn new(system: &LinearSystem, exponential: &Exponential, radii: &[f64], share: f64) -> Result<Self, TooLong> {
        let (states, inputs) = (system.states, radii.len());
        let start = Matrix::from_fn(inputs, system.size(), |j, i| system.matrix[(system.time + 1 + j, i)] * radii[j]);
        let mut walk = Walk::new(system, exponential, &start);
        let (mut ticks, mut lengths, mut samples) = (vec![0.0], Vec::new(), Vec::new());
        let (mut sum, mut integrals, mut elapsed, mut previous) = (Sum::new(states), vec![0.0; states], 0.0, 0.0);
        while !walk.is_over() {
            let (before, size) = (walk.rows().clone(), walk.size().to_vec());
            let scale = |i: usize| if elapsed > 0.0 { size[i].max(integrals[i] / elapsed) } else { size[i] };
            let (length, curvature) = walk.advance(share, &(0..states).map(scale).collect::<Vec<_>>())?;
            for i in 0..states {
                let total = |sign: f64| (0..inputs).map(|j| (walk.rows()[(j, i)] + sign * before[(j, i)]).abs()).sum();
                let (ends, change) = (rounded_up(size[i] + walk.size()[i], 2), rounded_up(total(-1.0), inputs));
                samples.push(Sample { ends, change, curvature: curvature[(0, i)], net: total(1.0) });
                integrals[i] += 0.5 * length.hi() * ends;
            }
            sum.add(&before, previous + length.hi());
            (elapsed, previous) = (elapsed + length.hi(), length.hi());
            ticks.push(walk.tick as f64);
            lengths.push(length);
        }
        sum.add(walk.rows(), previous);

        let [of_values, of_curvatures] = walk.errors();
        let mut envelope = Envelope::starting_in(vec![Interval::ZERO; states]);
        let (mut attained, mut left_over) = (vec![0.0; states], vec![0.0; states]);
        let net_rounding = 1.0 - (inputs + 8) as f64 * f64::EPSILON;
        for (index, sample) in samples.iter().enumerate() {
            let (i, length) = (index % states, lengths[index / states]);
            let (h, error) = (length.hi(), of_values[(0, i)]);
            let bend = rounded_up(h * h * (sample.curvature + of_curvatures[(0, i)]), 1);
            let departure = rounded_up(h * (bend / 12.0 + error), 1);
            envelope
                .boxes
                .push(around(0.0, rounded_up(envelope.boxes[index].hi() + 0.5 * h * sample.ends + departure, 3)));
            // An integral departs from its chord by at most `h/4` times the integrand's variation.
            envelope.sags.push(rounded_up(0.25 * h * (sample.change + 2.0 * error + 0.25 * bend), 3));
            // Each input is held at the end of its range that has the sign of its integral.
            let gain = length * 0.5 * around(net_rounding * sample.net, 0.0) - around(0.0, departure);
            attained.push((gain + attained[index]).lo().max(attained[index]));
            left_over[i] = rounded_up(left_over[i] + departure, 2);
        }
        envelope.ticks = ticks;
        // Weighting a generator rounds it.
        let side = |i: usize| around(0.0, rounded_up(left_over[i] + 2.0 * f64::EPSILON * envelope.last()[i].hi(), 2));
        let last = sum.finish(&(0..states).map(side).collect::<Vec<_>>());
        Ok(Self { envelope, attained, last, products: 3 * walk.products() })
    }
}

/// A zonotope that takes in generators in batches.
struct Sum {
    zonotope: Option<Zonotope>,
    /// One after the other.
    pending: Vec<f64>,
    states: usize,
    limit: usize,
}

impl Sum {
    fn new(states: usize) -> Self {
        let limit = tuning::RESPONSE_GENERATORS.max(tuning::GENERATORS_PER_STATE * states);
        Self { zonotope: Some(Zonotope::origin(states)), pending: Vec::new(), states, limit }
    }

    /// The rows at a node, whose two strides together have this length, but for rounding.
    fn add(&mut self, rows: &Matrix<f64>, length: f64) {
        let weight = 0.5 * length.next_up();
        (0..rows.rows())
            .for_each(|j| self.pending.extend(rows.row(j)[..self.states].iter().map(|entry| weight * entry)));
        if self.pending.len() > self.limit * self.states {
            self.zonotope = self.finish(&vec![Interval::ZERO; self.states]);
        }
    }

    fn finish(&mut self, sides: &[Interval]) -> Option<Zonotope> {
        let (pending, states) = (std::mem::take(&mut self.pending), self.states);
        let batch =
            Zonotope::new(Matrix::from_fn(states, pending.len() / states, |i, j| pending[j * states + i]), sides)?;
        self.zonotope.take()?.plus::<Soft>(&batch, &vec![Interval::ZERO; states], self.limit)
    }
}
