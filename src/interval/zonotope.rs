//! Zonotopes about the origin, which linear maps do not wrap.
//!
//! A flow keeps hundreds of generators, so they are multiplied in plain floating point. The bound is the usual one for
//! a dot product: with `n` terms, the error is below `n` units of roundoff of the sum of the terms' magnitudes.

mod reduction;
#[cfg(test)]
mod tests;

use super::float_sum::{add_multiple, upper_norm, upper_sum};
use super::{Backend, Interval, Matrix};

/// The points `G e + d`, with `e` in `[-1, 1]^m` and `d` in a box. The box gathers what is added between two maps, and
/// its sides become generators at the next.
#[derive(Clone)]
pub struct Zonotope {
    generators: Matrix<f64>,
    /// The radii of the box.
    sides: Vec<f64>,
    /// For each coordinate, an upper bound on `|G e + d|`.
    radii: Vec<f64>,
}

impl Zonotope {
    /// The origin of a space of this dimension.
    pub fn origin(dimension: usize) -> Self {
        Self { generators: Matrix::zeros(dimension, 0), sides: vec![0.0; dimension], radii: vec![0.0; dimension] }
    }

    /// The zonotope of these columns, plus a box that counts by its magnitudes. `None` if it is unbounded.
    pub fn new<B: Backend>(generators: Matrix<f64>, sides: &[Interval<B>]) -> Option<Self> {
        Self::within_limit(generators, sides.iter().map(|side| side.mag()).collect(), usize::MAX)
    }

    /// Encloses one coordinate.
    pub fn range<B: Backend>(&self, coordinate: usize) -> Interval<B> {
        symmetric(self.radii[coordinate])
    }

    /// Encloses `a·z` for every `z` of the zonotope and every `a` in the first entries of `row`.
    pub fn range_along<B: Backend>(&self, row: &[Interval<B>]) -> Interval<B> {
        let mut products = vec![0.0; self.generators.columns() + self.sides.len()];
        self.multiply(row, &mut products);
        symmetric(upper_norm(&products)) + self.product_error(row)
    }

    /// Encloses `A z + d`, for `A` in the first columns of `matrix` and `d` in `fresh`, by at most about `limit`
    /// generators. `None` on overflow.
    pub fn mapped<B: Backend>(
        &self,
        matrix: &Matrix<Interval<B>>,
        fresh: &[Interval<B>],
        limit: usize,
    ) -> Option<Self> {
        let mut generators = Matrix::zeros(fresh.len(), self.generators.columns() + self.sides.len());
        (0..fresh.len()).for_each(|i| self.multiply(matrix.row(i), generators.row_mut(i)));
        let side = |(i, &fresh): (usize, &Interval<B>)| (fresh + self.product_error(matrix.row(i))).mag();
        Self::within_limit(generators, fresh.iter().enumerate().map(side).collect(), limit)
    }

    /// Encloses the sums of a point of each zonotope and one of `fresh`, likewise.
    pub fn plus<B: Backend>(&self, other: &Self, fresh: &[Interval<B>], limit: usize) -> Option<Self> {
        let side = |i: usize| upper_sum([self.sides[i], other.sides[i], fresh[i].mag()].into_iter());
        Self::within_limit(self.generators.beside(&other.generators), (0..fresh.len()).map(side).collect(), limit)
    }

    /// All generators, those of the box last.
    pub fn columns(&self) -> Matrix<f64> {
        let size = self.sides.len();
        self.generators.beside(&Matrix::from_fn(size, size, |i, j| if i == j { self.sides[i] } else { 0.0 }))
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.generators.entries()) + size_of_val(&self.sides[..]) * self.sides.len()
    }

    fn within_limit(mut generators: Matrix<f64>, mut sides: Vec<f64>, limit: usize) -> Option<Self> {
        let radii = |generators: &Matrix<f64>, sides: &[f64]| {
            let radius = |(i, &side): (usize, &f64)| upper_sum([upper_norm(generators.row(i)), side].into_iter());
            let radii: Vec<f64> = sides.iter().enumerate().map(radius).collect();
            radii.iter().all(|radius| radius.is_finite()).then_some(radii)
        };
        if generators.columns() > limit.max(2 * sides.len()) {
            let before = radii(&generators, &sides)?;
            generators = reduction::reduced(&generators, &before, limit / 2, &mut sides);
        }
        Some(Self { radii: radii(&generators, &sides)?, generators, sides })
    }

    /// Writes the products of a row's midpoint with the generators, and then with the box's sides, over zeros.
    fn multiply<B: Backend>(&self, row: &[Interval<B>], products: &mut [f64]) {
        let (of_generators, of_sides) = products.split_at_mut(self.generators.columns());
        for (k, (of_side, side)) in of_sides.iter_mut().zip(&self.sides).enumerate() {
            let factor = row[k].mid();
            add_multiple(of_generators, factor, self.generators.row(k));
            *of_side = factor * side;
        }
    }

    /// Encloses `a·G e - fl(mid(row)·G) e` for every `a` in `row`: the row's radii, and the products' rounding.
    fn product_error<B: Backend>(&self, row: &[Interval<B>]) -> Interval<B> {
        let roundoff = (self.radii.len() + 1) as f64 * f64::EPSILON;
        let terms = row.iter().zip(&self.radii).map(|(a, radius)| (a.radius() + roundoff * a.mag()) * radius);
        symmetric(upper_sum(terms))
    }
}

fn symmetric<B: Backend>(radius: f64) -> Interval<B> {
    Interval::new(-radius, radius)
}
