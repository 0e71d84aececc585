//! The inverse of the matrix of a vertex's active constraints. Its column `k` is an edge: the direction that raises
//! active constraint `k` by one and keeps the others.

use super::rows::dot;
use crate::interval::{squared_length, subtract_multiple};

/// Up to this many unknowns, the explicit inverse is quicker than its sparse factors.
const MOST_EXPLICIT_UNKNOWNS: usize = 250;
/// A multiple of an edge this small is rounding noise.
const DROP_TOLERANCE: f64 = 1e-14;
/// An explicit edge is padded to a multiple of this, to be updated in whole registers.
const PADDING: usize = 4;

#[derive(Default)]
pub struct Inverse {
    size: usize,
    /// The edges, `stride` apart; empty if the programme is large.
    edges: Vec<f64>,
    stride: usize,
    /// Otherwise the product form (Dantzig and Orchard-Hays): each factor is the identity but for one row. These are
    /// the place of that row, and the end of its entries.
    factors: Vec<(usize, usize)>,
    entries: Vec<(u32, f64)>,
    /// The edges that an exchange changes.
    touched: Vec<u32>,
    /// The edge that it adds to them.
    source: Vec<f64>,
}

impl Inverse {
    pub fn set_identity(&mut self, size: usize) {
        (self.size, self.stride) = (size, size.next_multiple_of(PADDING));
        self.edges.clear();
        self.factors.clear();
        self.entries.clear();
        self.touched.resize(size + 1, 0);
        if size <= MOST_EXPLICIT_UNKNOWNS {
            self.edges.resize(size * self.stride, 0.0);
            self.edges.iter_mut().step_by(self.stride + 1).for_each(|entry| *entry = 1.0);
        }
    }

    /// The length of the product form; zero for an explicit inverse.
    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn edge(&self, k: usize, edge: &mut Vec<f64>) {
        edge.clear();
        if !self.edges.is_empty() {
            return edge.extend_from_slice(&self.edges[k * self.stride..][..self.size]);
        }
        edge.resize(self.size, 0.0);
        edge[k] = 1.0;
        self.apply_factors(edge);
    }

    /// Replaces the values of the active constraints by the point at which they are taken.
    pub fn solve(&mut self, vector: &mut [f64]) {
        if self.edges.is_empty() {
            return self.apply_factors(vector);
        }
        self.source.clear();
        self.source.resize(self.stride, 0.0);
        for (edge, &value) in self.edges.chunks_exact(self.stride).zip(&*vector) {
            subtract_multiple(&mut self.source, -value, edge);
        }
        vector.copy_from_slice(&self.source[..self.size]);
    }

    fn apply_factors(&self, vector: &mut [f64]) {
        for (index, &(place, end)) in self.factors.iter().enumerate().rev() {
            let start = index.checked_sub(1).map_or(0, |before| self.factors[before].1);
            vector[place] = dot(&self.entries[start..end], vector);
        }
    }

    /// The rate of a constraint along each edge.
    pub fn rates_of(&self, constraint: &[(u32, f64)], rates: &mut Vec<f64>) {
        rates.clear();
        rates.resize(self.size, 0.0);
        if !self.edges.is_empty() {
            for &(at, entry) in constraint {
                for (rate, edge) in rates.iter_mut().zip(self.edges.chunks_exact(self.stride)) {
                    *rate += entry * edge[at as usize];
                }
            }
            return;
        }
        constraint.iter().for_each(|&(at, entry)| rates[at as usize] += entry);
        let mut start = 0;
        for &(place, end) in &self.factors {
            let rate = std::mem::take(&mut rates[place]);
            if rate != 0.0 {
                self.entries[start..end].iter().for_each(|&(at, entry)| rates[at as usize] += rate * entry);
            }
            start = end;
        }
    }

    /// The squared length of an edge, or 1 if that would be costly to find.
    pub fn weight(&self, k: usize) -> f64 {
        if self.edges.is_empty() { 1.0 } else { squared_length(&self.edges[k * self.stride..][..self.stride]) }
    }

    /// Puts the constraint with these rates in the place of an active one, and gives the work of that and of a solve.
    pub fn exchange(&mut self, leaving: usize, rates: &[f64]) -> usize {
        let scale = rates[leaving].recip();
        let mut count = 0;
        for (k, rate) in rates.iter().enumerate() {
            self.touched[count] = k as u32;
            count += usize::from(((rate * scale).abs() > DROP_TOLERANCE) & (k != leaving));
        }
        let shares = self.touched[..count].iter().map(|&k| (k, rates[k as usize] * scale));
        if self.edges.is_empty() {
            self.entries.extend(shares.map(|(k, share)| (k, -share)).chain([(leaving as u32, scale)]));
            self.factors.push((leaving, self.entries.len()));
            return (self.entries.len() + 2 * self.factors.len()) / 4;
        }
        let own = &mut self.edges[leaving * self.stride..][..self.stride];
        own.as_ref().clone_into(&mut self.source);
        own.iter_mut().for_each(|entry| *entry *= scale);
        for (k, share) in shares {
            subtract_multiple(&mut self.edges[k as usize * self.stride..][..self.stride], share, &self.source);
        }
        count * self.size / 16
    }
}
