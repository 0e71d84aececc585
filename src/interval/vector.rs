//! Loops over doubles in registers, as a compiler that optimises for size leaves them scalar.

use super::simd::{Pair, Simd, WIDTH, Wide};

/// `target -= factor * source`, for slices of one length.
#[inline]
pub fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    let ((targets, last_targets), (sources, last_sources)) = (target.as_chunks_mut::<WIDTH>(), source.as_chunks());
    for (target, &source) in targets.iter_mut().zip(sources) {
        *target = (Wide::new(*target) - Wide::splat(factor) * Wide::new(source)).lanes();
    }
    last_targets.iter_mut().zip(last_sources).for_each(|(target, source)| *target -= factor * source);
}

/// Adds in the same order on every target.
#[inline]
pub fn squared_length(vector: &[f64]) -> f64 {
    let (fours, rest) = vector.as_chunks::<4>();
    let square = |lanes| Pair::new(lanes) * Pair::new(lanes);
    let zero = Pair::splat(0.0);
    let (low, high) =
        fours.iter().fold((zero, zero), |(low, high), &[a, b, c, d]| (low + square([a, b]), high + square([c, d])));
    let [a, b] = (low + high).lanes();
    rest.iter().fold(a + b, |sum, entry| sum + entry * entry)
}
