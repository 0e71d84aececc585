//! Bounds on the states throughout a step: boxes at some times, and how far their faces may bulge in between.

use super::exponential::Exponential;
use super::system::LinearSystem;
use super::walk::{TooLong, Walk};
use crate::interval::float_sum::rounded_up;
use crate::interval::{Interval, Matrix};

/// Between two nodes, at the share `s` of the way, the states are within `4 s (1 - s)` sags of the boxes' chord.
pub struct Envelope {
    states: usize,
    /// The times of the nodes, in shortest strides.
    pub ticks: Vec<f64>,
    /// Node after node, and stride after stride.
    pub boxes: Vec<Interval>,
    pub sags: Vec<f64>,
}

impl Envelope {
    pub fn starting_in(first: Vec<Interval>) -> Self {
        Self { states: first.len(), ticks: vec![0.0], boxes: first, sags: Vec::new() }
    }

    /// For the solutions from a zonotope, whose centre is the first row of `start`. Also gives the products taken.
    ///
    /// A function departs from its chord by `-x'' (t - a) (b - t) / 2`.
    pub fn of_zonotope(
        system: &LinearSystem,
        exponential: &Exponential,
        start: &Matrix<Interval>,
        share: f64,
    ) -> Result<(Self, usize), TooLong> {
        let (mut walk, states) = (Walk::new(system, exponential, start), system.states);
        let hull = |rows: &Matrix<f64>| -> Vec<Interval> {
            let radius = |i: usize| rounded_up((1..rows.rows()).map(|row| rows[(row, i)].abs()).sum(), rows.rows());
            (0..states).map(|i| around(rows[(0, i)], radius(i))).collect()
        };
        let mut extent = hull(walk.rows());
        let (mut envelope, mut squares) = (Self::starting_in(extent.clone()), Vec::new());
        while !walk.is_over() {
            let scales: Vec<f64> = extent.iter().map(|side| 0.5 * (side.hi() - side.lo())).collect();
            let (length, curvature) = walk.advance(share, &scales)?;
            let sides = hull(walk.rows());
            extent.iter_mut().zip(&sides).for_each(|(extent, side)| *extent = extent.hull(*side));
            envelope.ticks.push(walk.tick as f64);
            envelope.boxes.extend(sides);
            envelope.sags.extend(&curvature.row(0)[..states]);
            squares.push(0.125 * length.sqr().hi());
        }
        let [of_values, of_curvatures] = walk.errors();
        for (index, side) in envelope.boxes.iter_mut().enumerate() {
            *side += around(0.0, of_values[(0, index % states)]);
        }
        for (index, sag) in envelope.sags.iter_mut().enumerate() {
            *sag = rounded_up(squares[index / states] * (*sag + of_curvatures[(0, index % states)]), 1);
        }
        Ok((envelope, walk.products()))
    }

    pub fn node(&self, index: usize) -> &[Interval] {
        &self.boxes[index * self.states..][..self.states]
    }

    pub fn last(&self) -> &[Interval] {
        self.node(self.ticks.len() - 1)
    }

    /// The strides that cover some times of the step, each with its part of them.
    pub fn covering(&self, ticks: Interval) -> impl Iterator<Item = (usize, Interval)> {
        let strides = self.ticks.len() - 1;
        let first = self.ticks[1..strides].partition_point(|&tick| tick <= ticks.lo());
        let last = self.ticks[1..strides].partition_point(|&tick| tick < ticks.hi()).max(first);
        (first..=last)
            .map(move |index| (index, ticks.intersect(Interval::new(self.ticks[index], self.ticks[index + 1]))))
    }

    /// Encloses the states at some times within one stride.
    pub fn within(&self, stride: usize, ticks: Interval) -> impl Iterator<Item = Interval> {
        let (start, end) = (self.ticks[stride], self.ticks[stride + 1]);
        let is_whole = ticks == Interval::new(start, end);
        let shares = ((ticks - start) / (end - start)).intersect(Interval::new(0.0, 1.0));
        let bulge = (shares * (Interval::ONE - shares) * 4.0).hi().min(1.0);
        let sags = &self.sags[stride * self.states..];
        self.node(stride).iter().zip(self.node(stride + 1)).zip(sags).map(move |((&first, &last), &sag)| {
            let chord = |share: f64| first * (Interval::ONE - share) + last * share;
            let chords = if is_whole { first.hull(last) } else { chord(shares.lo()).hull(chord(shares.hi())) };
            chords + around(0.0, rounded_up(bulge * sag, 1))
        })
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.boxes[..]) + size_of_val(&self.sags[..])
    }
}

/// The whole line after an overflow.
pub fn around(middle: f64, radius: f64) -> Interval {
    if (middle + radius).is_finite() { Interval::new(-radius, radius) + middle } else { Interval::ENTIRE }
}
