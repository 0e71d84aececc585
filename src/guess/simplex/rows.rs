//! The constraints of a linear programme, stored for quick products.

use std::ops::Range;

/// Most rows of a relaxation have at most this many entries.
const HEAD: usize = 3;

/// The first `size` constraints are the unknowns themselves; the rows follow.
#[derive(Default)]
pub struct Constraints {
    /// Constraint `i` has the entries from `starts[i]` to `starts[i + 1]`.
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
    /// The first entries of each row again, padded with zeros, so that a product has no branch to mispredict.
    heads: Vec<([u32; HEAD], [f64; HEAD])>,
    /// Each constraint that has further entries, and where those are.
    tails: Vec<(usize, Range<usize>)>,
}

impl Constraints {
    pub fn reset(&mut self, size: usize) {
        self.starts.clear();
        self.starts.extend(0..=size);
        self.entries.clear();
        self.entries.extend((0..size as u32).map(|unknown| (unknown, 1.0)));
        self.heads.clear();
        self.tails.clear();
    }

    pub fn push(&mut self, entries: impl Iterator<Item = (u32, f64)>) {
        let first = self.entries.len();
        self.entries.extend(entries);
        let entry = |place: usize| self.entries.get(first + place).copied().unwrap_or((0, 0.0));
        let head: [_; HEAD] = std::array::from_fn(entry);
        self.heads.push((head.map(|entry| entry.0), head.map(|entry| entry.1)));
        if self.entries.len() > first + HEAD {
            self.tails.push((self.starts.len() - 1, first + HEAD..self.entries.len()));
        }
        self.starts.push(self.entries.len());
    }

    pub fn get(&self, constraint: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[constraint]..self.starts[constraint + 1]]
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Extends a vector of the unknowns by the value of each row there.
    pub fn multiply(&self, vector: &mut Vec<f64>) {
        let size = vector.len();
        vector.resize(size + self.heads.len(), 0.0);
        let (unknowns, rows) = vector.split_at_mut(size);
        for (value, ([i, j, k], [a, b, c])) in rows.iter_mut().zip(&self.heads) {
            *value = a * unknowns[*i as usize] + b * unknowns[*j as usize] + c * unknowns[*k as usize];
        }
        for (constraint, tail) in &self.tails {
            rows[constraint - size] += dot(&self.entries[tail.clone()], unknowns);
        }
    }
}

#[inline]
pub fn dot(entries: &[(u32, f64)], vector: &[f64]) -> f64 {
    let term = |&(at, entry): &(u32, f64)| entry * vector[at as usize];
    let (pairs, last) = entries.as_chunks();
    let (even, odd) = pairs.iter().fold((0.0, 0.0), |(even, odd), [a, b]| (even + term(a), odd + term(b)));
    even + odd + last.first().map_or(0.0, term)
}
