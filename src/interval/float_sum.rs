//! Long sums in plain floating point, and upper bounds on those of nonnegative terms.

use super::vector::subtract_multiple;

/// Added to every bound. It exceeds all that underflow can lose, and keeps later products away from subnormal numbers,
/// which are slow.
const UNDERFLOW_MARGIN: f64 = 1e-150;

/// Adds `factor * row` to `sums`, of the same length.
#[inline]
pub fn add_multiple(sums: &mut [f64], factor: f64, row: &[f64]) {
    if factor != 0.0 {
        subtract_multiple(sums, -factor, row);
    }
}

/// An upper bound on a sum of nonnegative terms, each of which may itself have been rounded eight times or have
/// underflowed.
pub fn upper_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = terms.fold((0, 0.0), |(count, sum), term| (count + 1, sum + term));
    rounded_up(sum, count)
}

/// An upper bound on the sum of the entries' magnitudes.
pub fn upper_norm(entries: &[f64]) -> f64 {
    // Four partial sums do not wait for each other.
    let (mut sums, (chunks, rest)) = ([0.0; 4], entries.as_chunks::<4>());
    chunks.iter().for_each(|chunk| sums.iter_mut().zip(chunk).for_each(|(sum, entry)| *sum += entry.abs()));
    rounded_up(sums.iter().chain(rest).map(|entry| entry.abs()).sum(), entries.len())
}

/// [`upper_sum`] of so many terms, from their floating-point sum in any order.
pub fn rounded_up(sum: f64, terms: usize) -> f64 {
    if sum.is_nan() { f64::INFINITY } else { sum * (1.0 + (terms + 8) as f64 * f64::EPSILON) + UNDERFLOW_MARGIN }
}
