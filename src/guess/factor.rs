//! The LU and Cholesky factorisations in floating point, and the choice of a well-conditioned block.

use crate::eval::Work;
use crate::interval::Matrix;

/// `target -= factor * source`.
#[inline]
fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
    }
}

/// Gaussian elimination with partial pivoting. Keep one to reuse its storage.
#[derive(Clone, Debug, Default)]
pub struct Lu {
    /// The upper factor, and below it the multipliers.
    factors: Matrix<f64>,
    /// The row that step `k` exchanged with row `k`.
    exchanges: Vec<usize>,
}

impl Lu {
    /// Factors the square matrix with these entries. False if a pivot is zero or not finite.
    #[must_use]
    pub fn factor(&mut self, size: usize, entry: impl FnMut(usize, usize) -> f64) -> bool {
        let Self { factors, exchanges } = self;
        factors.set_from_fn(size, size, entry);
        exchanges.clear();
        for k in 0..size {
            let larger =
                |best: usize, i: usize| if factors[(i, k)].abs() > factors[(best, k)].abs() { i } else { best };
            let best = (k + 1..size).fold(k, larger);
            if !factors[(best, k)].is_normal() {
                return false;
            }
            exchanges.push(best);
            if best != k {
                let [upper, lower] = factors.two_rows(k, best);
                upper.swap_with_slice(lower);
            }
            for i in k + 1..size {
                let [pivot, row] = factors.two_rows(k, i);
                row[k] /= pivot[k];
                let multiplier = row[k];
                subtract_multiple(&mut row[k + 1..], multiplier, &pivot[k + 1..]);
            }
        }
        true
    }

    /// Replaces a right-hand side by the solution, after a successful [`factor`](Self::factor).
    pub fn solve(&self, vector: &mut [f64]) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for (k, &other) in self.exchanges.iter().enumerate() {
            vector.swap(k, other);
            vector[k] -= dot(&self.factors.row(k)[..k], vector);
        }
        for k in (0..vector.len()).rev() {
            let row = self.factors.row(k);
            vector[k] = (vector[k] - dot(&row[k + 1..], &vector[k + 1..])) / row[k];
        }
    }

    /// Writes the approximate inverse, after a successful [`factor`](Self::factor). False if it is not finite.
    #[must_use]
    pub fn invert_into(&self, inverse: &mut Matrix<f64>) -> bool {
        let size = self.factors.rows();
        inverse.set_from_fn(size, size, |i, j| f64::from(i == j));
        let eliminate = |inverse: &mut Matrix<f64>, i: usize, k: usize| {
            let [target, source] = inverse.two_rows(i, k);
            subtract_multiple(target, self.factors[(i, k)], source);
        };
        for (i, &other) in self.exchanges.iter().enumerate() {
            if other != i {
                let [upper, lower] = inverse.two_rows(i, other);
                upper.swap_with_slice(lower);
            }
            (0..i).for_each(|k| eliminate(inverse, i, k));
        }
        for i in (0..size).rev() {
            (i + 1..size).for_each(|k| eliminate(inverse, i, k));
            let scale = self.factors[(i, i)].recip();
            inverse.row_mut(i).iter_mut().for_each(|entry| *entry *= scale);
        }
        inverse.entries().iter().all(|entry| entry.is_finite())
    }
}

/// Finds a well-conditioned square block by elimination with full pivoting. Keep one to reuse its storage.
#[derive(Clone, Debug, Default)]
pub struct Pivoting {
    remainder: Matrix<f64>,
    pivots: Vec<(usize, usize)>,
}

impl Pivoting {
    /// The `(row, column)` of each pivot, best first; there are as many as the numerical rank.
    ///
    /// Rows are scaled to the same size first. Scale a column up to favour it, or zero it to rule it out.
    pub fn choose(&mut self, rows: usize, columns: usize, entry: impl FnMut(usize, usize) -> f64) -> &[(usize, usize)] {
        /// Rows have size 1, so a smaller pivot is within a few hundred rounding errors of zero.
        const NEGLIGIBLE: f64 = 1e-13;
        let Self { remainder, pivots } = self;
        remainder.set_from_fn(rows, columns, entry);
        for i in 0..rows {
            let row = remainder.row_mut(i);
            let size = row.iter().filter(|entry| entry.is_finite()).fold(f64::MIN_POSITIVE, |a, b| a.max(b.abs()));
            row.iter_mut().for_each(|entry| *entry = if entry.is_finite() { *entry / size } else { 0.0 });
        }
        pivots.clear();
        loop {
            let larger = |best: (usize, f64), (at, entry): (usize, &f64)| {
                if entry.abs() > best.1 { (at, entry.abs()) } else { best }
            };
            let (at, size) = remainder.entries().iter().enumerate().fold((0, 0.0), larger);
            if size <= NEGLIGIBLE {
                return pivots;
            }
            let (k, j) = (at / columns, at % columns);
            pivots.push((k, j));
            for i in (0..rows).filter(|&i| i != k) {
                let [row, pivot] = remainder.two_rows(i, k);
                let multiplier = row[j] / pivot[j];
                subtract_multiple(row, multiplier, pivot);
                row[j] = 0.0;
            }
            remainder.row_mut(k).fill(0.0);
        }
    }
}

/// The first `size` rows of the upper Cholesky factor of a symmetric matrix plus a diagonal. `None` unless that block
/// is positive definite.
pub fn cholesky(matrix: &Matrix<f64>, size: usize, shift: &dyn Fn(usize) -> f64, work: &Work) -> Option<Matrix<f64>> {
    let entry = |i, j| if j < i { 0.0 } else { matrix[(i, j)] + if i == j { shift(i) } else { 0.0 } };
    let mut factor = Matrix::from_fn(size, matrix.columns(), entry);
    for k in 0..size {
        let pivot = Some(factor[(k, k)].sqrt()).filter(|pivot| pivot.is_normal())?;
        factor.row_mut(k).iter_mut().for_each(|entry| *entry /= pivot);
        for i in k + 1..size {
            let [own, row] = factor.two_rows(k, i);
            subtract_multiple(&mut row[i..], own[i], &own[i..]);
        }
        work.add((size - k).pow(2) / 8);
    }
    Some(factor)
}

/// To within a hundredth, the least multiple of a positive diagonal that makes the leading block of a symmetric matrix
/// positive definite.
pub fn least_shift(matrix: &Matrix<f64>, diagonal: &[f64], work: &Work) -> f64 {
    /// Each halves the orders of magnitude between the rounding errors and Gershgorin's bound.
    const BISECTIONS: usize = 12;
    let size = diagonal.len();
    let dominating = |i: usize| matrix.row(i)[..size].iter().map(|entry| entry.abs()).sum::<f64>() / diagonal[i];
    let mut enough = 2.0 * (0..size).map(dominating).fold(0.0, f64::max);
    let mut too_little = f64::EPSILON * enough;
    for _ in 0..BISECTIONS {
        let shift = too_little.sqrt() * enough.sqrt();
        let is_definite = cholesky(matrix, size, &|i| shift * diagonal[i], work).is_some();
        *(if is_definite { &mut enough } else { &mut too_little }) = shift;
    }
    enough
}

/// The square factor Q of `matrix = Q R`, by Householder reflections: nearly orthogonal whatever the rank, with its
/// first columns spanning the first columns of `matrix`.
pub fn orthogonal_factor(matrix: &Matrix<f64>) -> Matrix<f64> {
    let size = matrix.rows();
    // Transposed, so that the columns to be reflected are slices.
    let mut columns = matrix.transpose();
    let mut factor = Matrix::identity(size);
    let mut normal = Vec::with_capacity(size);
    for k in 0..matrix.columns().min(size.saturating_sub(1)) {
        let column = &columns.row(k)[k..];
        let scale = column.iter().fold(0.0, |scale, entry| entry.abs().max(scale));
        if !scale.is_normal() {
            continue;
        }
        normal.clear();
        normal.extend(column.iter().map(|entry| entry / scale));
        let length = normal.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        normal[0] += length.copysign(normal[0]);
        let half_square = length * normal[0].abs();
        let reflect = |vector: &mut [f64]| {
            let along = vector.iter().zip(&normal).map(|(a, b)| a * b).sum::<f64>();
            subtract_multiple(vector, along / half_square, &normal);
        };
        (k + 1..columns.rows()).for_each(|j| reflect(&mut columns.row_mut(j)[k..]));
        (0..size).for_each(|i| reflect(&mut factor.row_mut(i)[k..]));
    }
    factor
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factorisations_leave_small_residuals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let is_identity = |product: Matrix<f64>| {
            product
                .entries()
                .iter()
                .zip(Matrix::<f64>::identity(product.rows()).entries())
                .all(|(a, b)| (a - b).abs() < 1e-8)
        };
        for size in (1..8).cycle().take(50) {
            let matrix = Matrix::from_fn(size, size, |_, _| 2.0 * rng.f64() - 1.0);
            let (mut lu, mut inverse) = (Lu::default(), Matrix::default());
            assert!(lu.factor(size, |i, j| matrix[(i, j)]) && lu.invert_into(&mut inverse));
            assert!(is_identity(Matrix::product(&inverse, &matrix)), "{matrix:?}");
            let mut solution: Vec<f64> = matrix.times(matrix.row(0)).collect();
            lu.solve(&mut solution);
            assert!(solution.iter().zip(matrix.row(0)).all(|(a, b)| (a - b).abs() < 1e-8), "{matrix:?}");

            // Repeating rows and columns leaves the rank as it is.
            assert_eq!(Pivoting::default().choose(size + 1, size + 2, |i, j| matrix[(i % size, j % size)]).len(), size);
        }
    }
}
