//! Small dense matrices of doubles or intervals, stored by rows.
//!
//! The methods named `set_*` overwrite a matrix, shape and all, and reuse its storage: a hot loop allocates nothing.

use super::simd::{Pair, Simd};
use super::{Backend, Interval, formula};
use std::ops::{Index, IndexMut};

/// The type of a matrix's entries.
pub trait Entry: Copy {
    const ZERO: Self;
    const ONE: Self;
}

impl Entry for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
}

impl<B: Backend> Entry for Interval<B> {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
}

/// A sum of products of `A` and `C` that gives this type. With an interval on either side, it encloses.
pub trait Dot<A, C>: Entry {
    fn dot(terms: impl Iterator<Item = (A, C)> + Clone) -> Self;
}

impl Dot<f64, f64> for f64 {
    #[inline]
    fn dot(terms: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        terms.fold(0.0, |sum, (a, c)| sum + a * c)
    }
}

impl<B: Backend> Dot<Self, Self> for Interval<B> {
    #[inline]
    fn dot(terms: impl Iterator<Item = (Self, Self)> + Clone) -> Self {
        let unrounded = terms.clone().map(|(a, c)| formula::unrounded_product(a.pair, c.pair));
        let stepwise = || terms.map(|(a, c)| a * c).sum();
        if B::FAST { formula::sum(unrounded).or_else(stepwise) } else { stepwise() }
    }
}

impl<B: Backend> Dot<Self, f64> for Interval<B> {
    #[inline]
    fn dot(terms: impl Iterator<Item = (Self, f64)> + Clone) -> Self {
        let unrounded = terms.clone().map(|(a, c)| formula::unrounded_multiple(a.pair, Pair::splat(c)));
        let stepwise = || terms.map(|(a, c)| a * c).sum();
        if B::FAST { formula::sum(unrounded).or_else(stepwise) } else { stepwise() }
    }
}

impl<B: Backend> Dot<f64, Self> for Interval<B> {
    #[inline]
    fn dot(terms: impl Iterator<Item = (f64, Self)> + Clone) -> Self {
        <Self as Dot<Self, f64>>::dot(terms.map(|(a, c)| (c, a)))
    }
}

/// A dense matrix, indexed by `(row, column)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T> {
    rows: usize,
    columns: usize,
    entries: Vec<T>,
}

impl<T> Default for Matrix<T> {
    fn default() -> Self {
        Self { rows: 0, columns: 0, entries: Vec::new() }
    }
}

impl<T: Entry> Matrix<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, entries: vec![T::ZERO; rows * columns] }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| if i == j { T::ONE } else { T::ZERO })
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut matrix = Self::default();
        matrix.set_from_fn(rows, columns, entry);
        matrix
    }

    #[inline]
    pub fn set_from_fn(&mut self, rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) {
        (self.rows, self.columns) = (rows, columns);
        self.entries.clear();
        self.entries.reserve(rows * columns);
        for i in 0..rows {
            self.entries.extend((0..columns).map(|j| entry(i, j)));
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    pub fn row(&self, i: usize) -> &[T] {
        &self.entries[i * self.columns..][..self.columns]
    }

    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [T] {
        &mut self.entries[i * self.columns..][..self.columns]
    }

    /// All entries, row after row.
    #[inline]
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    /// Two different rows at once.
    #[inline]
    pub(crate) fn two_rows(&mut self, i: usize, k: usize) -> [&mut [T]; 2] {
        let span = |row: usize| row * self.columns..(row + 1) * self.columns;
        self.entries.get_disjoint_mut([span(i), span(k)]).expect("two different rows")
    }

    pub fn map<U: Entry>(&self, f: impl FnMut(T) -> U) -> Matrix<U> {
        Matrix { rows: self.rows, columns: self.columns, entries: self.entries.iter().copied().map(f).collect() }
    }

    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    /// The columns of both matrices.
    pub fn beside(&self, other: &Self) -> Self {
        let mut entries = Vec::with_capacity(self.entries.len() + other.entries.len());
        (0..self.rows).flat_map(|i| [self.row(i), other.row(i)]).for_each(|part| entries.extend_from_slice(part));
        Self { rows: self.rows, columns: self.columns + other.columns, entries }
    }

    /// The product `left * right`, where either may be of doubles or intervals.
    pub fn product<A: Entry, C: Entry>(left: &Matrix<A>, right: &Matrix<C>) -> Self
    where
        T: Dot<A, C>,
    {
        let mut product = Self::default();
        product.set_product(left, right);
        product
    }

    pub fn set_product<A: Entry, C: Entry>(&mut self, left: &Matrix<A>, right: &Matrix<C>)
    where
        T: Dot<A, C>,
    {
        assert_eq!(left.columns, right.rows);
        self.set_from_fn(left.rows, right.columns, |i, j| {
            T::dot(left.row(i).iter().enumerate().map(|(k, &entry)| (entry, right.entries[k * right.columns + j])))
        });
    }

    /// The entries of `self * vector`, one by one.
    #[inline]
    pub fn times<C: Entry, U: Dot<T, C>>(&self, vector: &[C]) -> impl ExactSizeIterator<Item = U> {
        assert_eq!(self.columns, vector.len());
        (0..self.rows).map(move |i| U::dot(self.row(i).iter().copied().zip(vector.iter().copied())))
    }
}

impl<B: Backend> Matrix<Interval<B>> {
    pub fn mid(&self) -> Matrix<f64> {
        self.map(Interval::mid)
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;
    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        debug_assert!(j < self.columns);
        &self.entries[i * self.columns + j]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        debug_assert!(j < self.columns);
        &mut self.entries[i * self.columns + j]
    }
}
