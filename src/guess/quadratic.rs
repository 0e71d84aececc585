//! Convex quadratic programs in floating point, by Goldfarb and Idnani's dual method. They guide and prove nothing.

use crate::eval::Work;
use crate::interval::{Matrix, subtract_multiple};

/// A violation or a Cholesky pivot below this share of its terms is rounding error: some hundreds of unit roundoffs.
const ROUNDING_SHARE: f64 = 1e-13;
/// A row that depends on the active ones inherits their errors, amplified. It counts as met up to about half the
/// digits.
const DEPENDENT_ROW_SHARE: f64 = 1e-8;
/// Rounding can make the method cycle, so a row may enter only about this often.
const MAX_ENTRIES_PER_ROW: usize = 4;

/// `lo <= Σ coefficient·step[column] <= hi`.
#[derive(Clone, Default)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub lo: f64,
    pub hi: f64,
}

impl Row {
    fn dot(&self, vector: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, coefficient)| coefficient * vector[column]).sum()
    }
}

/// A row held at one of its bounds.
struct Active {
    row: usize,
    /// 1 at the lower bound, -1 at the upper.
    sign: f64,
    multiplier: f64,
    /// The inverse Hessian times the signed row.
    direction: Vec<f64>,
    /// Its row of the Cholesky factor of the active rows' inner products under the inverse Hessian.
    factor: Vec<f64>,
}

pub struct Solution {
    pub step: Vec<f64>,
    /// For each row; positive at its lower bound.
    pub multipliers: Vec<f64>,
}

/// Four partial sums do not wait for each other.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((fours_a, rest_a), (fours_b, rest_b)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in fours_a.iter().zip(fours_b) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    rest_a.iter().zip(rest_b).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// For a source that is at least as long.
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        subtract_multiple(target, -factor, &source[..target.len()]);
    }
}

/// A short step that meets the rows, in these units of length, by projecting on each in turn. It needs no matrix. By
/// overshooting an inequality it reaches a set with an interior in finitely many steps (Motzkin and Schoenberg).
pub fn relax(scales: &[f64], rows: &[Row], work: &Work) -> Vec<f64> {
    const MAX_SWEEPS: usize = 200;
    const OVERSHOOT: f64 = 1.5;
    let mut step = vec![0.0; scales.len()];
    for _ in 0..MAX_SWEEPS {
        let mut has_moved = false;
        for row in rows {
            work.add(1 + row.terms.len() / 2);
            let value = row.dot(&step);
            let change = value.max(row.lo).min(row.hi) - value;
            if change != 0.0 {
                let squared_length: f64 = row.terms.iter().map(|&(j, a)| a * a * scales[j] * scales[j]).sum();
                let factor = change / squared_length * if row.hi - row.lo > change.abs() { OVERSHOOT } else { 1.0 };
                row.terms.iter().for_each(|&(j, a)| step[j] += factor * a * scales[j] * scales[j]);
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
    }
    step
}

/// Minimises `gradient·d + d·H·d / 2` over the steps `d` that satisfy the rows, given the inverse of `H`.
/// `None` if there seems to be no such step.
pub fn solve(inverse_hessian: &Matrix<f64>, gradient: &[f64], rows: &[Row], work: &Work) -> Option<Solution> {
    let size = gradient.len();
    let mut step: Vec<f64> = (0..size).map(|i| -dot(inverse_hessian.row(i), gradient)).collect();
    // The largest size that each entry of the step has had.
    let mut peaks: Vec<f64> = step.iter().map(|entry| entry.abs()).collect();
    let length = |row: &Row| row.terms.iter().map(|&(j, a)| a * a * inverse_hessian.row(j)[j]).sum::<f64>().sqrt();
    let lengths: Vec<f64> = rows.iter().map(length).collect();
    let mut active: Vec<Active> = Vec::new();
    let mut is_enforced = vec![false; rows.len()];
    for _ in 0..MAX_ENTRIES_PER_ROW * (size + rows.len()) {
        work.add((rows.len() + size * active.len()) / 2);
        let mut most_violated = None;
        let mut greatest_distance = 0.0;
        for (index, row) in rows.iter().enumerate().filter(|&(index, _)| !is_enforced[index]) {
            let value = row.dot(&step);
            let (excess, sign) = if value < row.lo { (row.lo - value, 1.0) } else { (value - row.hi, -1.0) };
            if excess > greatest_distance * lengths[index] && excess > ROUNDING_SHARE * term_magnitude(row, &peaks) {
                (most_violated, greatest_distance) = (Some((index, sign)), excess / lengths[index]);
            }
        }
        let Some((index, sign)) = most_violated else { break };
        let mut direction = vec![0.0; size];
        rows[index].terms.iter().for_each(|&(j, a)| add_multiple(&mut direction, sign * a, inverse_hessian.row(j)));
        let entering = Active { row: index, sign, multiplier: 0.0, direction, factor: Vec::new() };
        enter(entering, rows, &mut active, &mut is_enforced, &mut step, &peaks)?;
        peaks.iter_mut().zip(&step).for_each(|(peak, entry)| *peak = peak.max(entry.abs()));
    }
    let mut multipliers = vec![0.0; rows.len()];
    active.iter().for_each(|held| multipliers[held.row] = held.sign * held.multiplier);
    step.iter().all(|entry| entry.is_finite()).then_some(Solution { step, multipliers })
}

/// The size of the terms that have gone into a row's value, to which the rounding error is proportional.
fn term_magnitude(row: &Row, peaks: &[f64]) -> f64 {
    row.terms.iter().map(|&(j, a)| a.abs() * peaks[j]).sum()
}

/// Moves until the entering row holds, releasing each active row whose multiplier falls to zero on the way.
fn enter(
    mut entering: Active,
    rows: &[Row],
    active: &mut Vec<Active>,
    is_enforced: &mut [bool],
    step: &mut [f64],
    peaks: &[f64],
) -> Option<()> {
    let row = &rows[entering.row];
    loop {
        let mut rates = factor_row(&entering, rows, active);
        entering.factor.clone_from(&rates);
        let pivot = rates.pop()?;
        for (k, held) in active.iter().enumerate().rev() {
            rates[k] /= held.factor[k];
            let rate = rates[k];
            add_multiple(&mut rates[..k], -rate, &held.factor);
        }
        let value = row.dot(step);
        let excess = if entering.sign > 0.0 { row.lo - value } else { value - row.hi };
        let full_length = if pivot > 0.0 { excess.max(0.0) / (pivot * pivot) } else { f64::INFINITY };
        if pivot == 0.0 && excess <= DEPENDENT_ROW_SHARE * term_magnitude(row, peaks) {
            is_enforced[entering.row] = true;
            return Some(());
        }
        let limits = active.iter().zip(&rates).map(|(held, rate)| (held.multiplier / rate, *rate));
        let blocking = limits.enumerate().filter(|(_, (limit, rate))| *rate > 0.0 && *limit < full_length);
        let blocking = blocking.map(|(k, (limit, _))| (k, limit)).min_by(|a, b| a.1.total_cmp(&b.1));
        let length = Some(blocking.map_or(full_length, |(_, limit)| limit)).filter(|length| length.is_finite())?;
        entering.multiplier += length;
        let moved = if pivot > 0.0 { length } else { 0.0 };
        add_multiple(step, moved, &entering.direction);
        for (held, rate) in active.iter_mut().zip(&rates) {
            held.multiplier = (held.multiplier - length * rate).max(0.0);
            add_multiple(step, -moved * rate, &held.direction);
        }
        let Some((leaving, _)) = blocking else {
            is_enforced[entering.row] = true;
            active.push(entering);
            return Some(());
        };
        is_enforced[active.remove(leaving).row] = false;
        for k in leaving..active.len() {
            active[k].factor = factor_row(&active[k], rows, &active[..k]);
        }
    }
}

/// The Cholesky row of `next` after those of `earlier`. Its last entry is zero if the row depends on them.
fn factor_row(next: &Active, rows: &[Row], earlier: &[Active]) -> Vec<f64> {
    let product = |held: &Active| held.sign * rows[held.row].dot(&next.direction);
    let mut factor = Vec::with_capacity(earlier.len() + 1);
    for (k, held) in earlier.iter().enumerate() {
        factor.push((product(held) - dot(&held.factor, &factor)) / held.factor[k]);
    }
    let remainder = product(next) - dot(&factor, &factor);
    factor.push(if remainder > ROUNDING_SHARE * product(next) { remainder.sqrt() } else { 0.0 });
    factor
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(terms: &[(usize, f64)], lo: f64, hi: f64) -> Row {
        Row { terms: terms.to_vec(), lo, hi }
    }

    #[test]
    fn projects_on_a_corner() {
        let rows = [row(&[(0, 1.0), (1, 1.0)], 1.0, 1.0), row(&[(0, 1.0)], -5.0, 0.25), row(&[(1, 2.0)], 0.0, 9.0)];
        let found = solve(&Matrix::identity(2), &[-3.0, 1.0], &rows, &Work::default()).unwrap();
        assert!((found.step[0] - 0.25).abs() < 1e-12 && (found.step[1] - 0.75).abs() < 1e-12);
        assert!((found.multipliers[0] - 1.75).abs() < 1e-12 && (found.multipliers[1] + 4.5).abs() < 1e-12);
    }

    #[test]
    fn notices_contradictory_rows() {
        let rows = [row(&[(0, 1.0), (1, 1.0)], 3.0, 4.0), row(&[(0, 2.0), (1, 2.0)], 0.0, 1.0)];
        assert!(solve(&Matrix::identity(2), &[0.0, 0.0], &rows, &Work::default()).is_none());
    }
}
