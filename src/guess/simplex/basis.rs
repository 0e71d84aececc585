//! Sets of active constraints that are put together at once: the first, and the present one with fresh factors.

use super::{NONE, SMALLEST_PIVOT, Simplex, perturbation};
use crate::order::Order;

/// A row is not solved for an unknown whose entry is below this, as the other entries may be near one.
const LEAST_CRASH_PIVOT: f64 = 1e-4;

impl Simplex {
    /// Starts from the bounds, and replaces that of each defined unknown by its row that is tightest at the centre,
    /// users first. The matrix is triangular, and the multipliers are those of reverse differentiation.
    pub(super) fn crash(&mut self, unknown: usize, sign: f64) {
        self.inverse.set_identity(self.size);
        self.reduced_costs.clear();
        self.reduced_costs.extend((0..self.size).map(|k| if k == unknown { sign } else { perturbation(k) }));
        self.active.clear();
        self.active.extend((0..self.size).map(|k| (k, 1.0)));
        for index in (0..self.definitions.len()).rev() {
            // The other unknowns stay at their bounds, which is a basis too.
            if self.work.total() >= self.deadline {
                break;
            }
            let own = self.definitions[index] as usize;
            let Some((row, side)) = self.tightest_row(own) else { continue };
            self.inverse.rates_of(self.constraints.get(row), &mut self.pivots);
            if self.pivots[own].abs() > LEAST_CRASH_PIVOT {
                self.inverse.exchange(own, &self.pivots);
                self.activate(own, row, side);
                self.work.add(self.size / 2);
            }
        }
        for ((at, side), reduced_cost) in self.active.iter_mut().zip(&self.reduced_costs) {
            if *at < self.size {
                *side = reduced_cost.signum();
            }
        }
        self.fresh_entries = self.inverse.entry_count();
        self.find_values();
    }

    /// The row that bounds an unknown best against its reduced cost, and the side of that row which does so.
    fn tightest_row(&self, unknown: usize) -> Option<(usize, f64)> {
        let push = self.reduced_costs[unknown].signum();
        let (mut row, mut tightest, mut bound) = (self.last_rows[unknown], None, -1.0);
        while row != NONE {
            let (earlier, entry) = self.links[row as usize - self.size];
            let side = push * entry.signum();
            let own = push * self.limits[row as usize][usize::from(side < 0.0)] / entry;
            if own > bound {
                (tightest, bound) = (Some((row as usize, side)), own);
            }
            row = earlier;
        }
        tightest
    }

    /// The vertex of the active constraints, and the rows' values there.
    pub(super) fn find_values(&mut self) {
        self.values.clear();
        self.values.extend(self.active.iter().map(|&(at, side)| self.limits[at][usize::from(side < 0.0)]));
        self.inverse.solve(&mut self.values);
        self.constraints.multiply(&mut self.values);
    }

    /// Factors the active constraints afresh. A row that has become dependent gives way to a bound.
    pub(super) fn refactor(&mut self) {
        let size = self.size;
        let held: Vec<_> = self.active.iter().copied().zip(self.reduced_costs.iter().copied()).collect();
        let mut is_free = vec![true; size];
        self.inverse.set_identity(size);
        (0..size).for_each(|k| (self.active[k], self.reduced_costs[k]) = ((k, 1.0), 0.0));
        for &((at, side), reduced_cost) in held.iter().filter(|((at, _), _)| *at < size) {
            (self.active[at], self.reduced_costs[at], is_free[at]) = ((at, side), reduced_cost, false);
        }
        let rows: Vec<_> = held.into_iter().filter(|((at, _), _)| *at >= size).collect();
        let free_entries = |&((at, _), _): &((usize, f64), f64)| {
            self.constraints.get(at).iter().map(|entry| entry.0 as usize).filter(|&k| is_free[k]).collect()
        };
        for (index, place) in pivot_order(&rows.iter().map(free_entries).collect::<Vec<_>>(), size) {
            let (constraint, reduced_cost) = rows[index];
            self.inverse.rates_of(self.constraints.get(constraint.0), &mut self.pivots);
            let size_at = |k: usize| if is_free[k] { self.pivots[k].abs() } else { 0.0 };
            let largest = || (0..size).fold(0, |best, k| if size_at(k) > size_at(best) { k } else { best });
            let place = place.unwrap_or_else(largest);
            if size_at(place) > SMALLEST_PIVOT * SMALLEST_PIVOT {
                self.inverse.exchange(place, &self.pivots);
                (self.active[place], self.reduced_costs[place], is_free[place]) = (constraint, reduced_cost, false);
            }
            self.work.add(size / 4);
        }
        self.fresh_entries = self.inverse.entry_count();
        self.find_values();
    }
}

/// An order of the rows of a square pattern in which few factors fill in, and each pivot that the pattern dictates.
///
/// A factor is the row itself if no earlier pivot is among its columns. So a row that is alone in a column goes first,
/// and one with a single column last. The rest go between, short ones first.
fn pivot_order(rows: &[Vec<usize>], size: usize) -> Vec<(usize, Option<usize>)> {
    let mut columns = vec![Vec::new(); size];
    rows.iter().enumerate().for_each(|(row, own)| own.iter().for_each(|&column| columns[column].push(row)));
    let (mut has_row, mut has_column) = (vec![true; rows.len()], vec![true; size]);
    let first = peel_singletons(&columns, rows, &mut has_column, &mut has_row);
    let last = peel_singletons(rows, &columns, &mut has_row, &mut has_column);
    let mut rest: Vec<_> = (0..rows.len()).filter(|&row| has_row[row]).collect();
    rest.order_by_key(|&row| rows[row].len());
    let first = first.into_iter().map(|(column, row)| (row, Some(column)));
    let last = last.into_iter().rev().map(|(row, column)| (row, Some(column)));
    first.chain(rest.into_iter().map(|row| (row, None))).chain(last).collect()
}

/// Removes each line that meets just one of the crossing lines, together with that one, as long as there is any.
fn peel_singletons(
    lines: &[Vec<usize>],
    crossing: &[Vec<usize>],
    has_line: &mut [bool],
    has_crossing: &mut [bool],
) -> Vec<(usize, usize)> {
    let mut counts: Vec<_> = lines.iter().map(|line| line.iter().filter(|&&at| has_crossing[at]).count()).collect();
    let mut pending: Vec<_> = (0..lines.len()).filter(|&line| counts[line] == 1).collect();
    let mut peeled = Vec::new();
    while let Some(line) = pending.pop() {
        let Some(&at) = lines[line].iter().find(|&&at| has_line[line] && has_crossing[at]) else { continue };
        (has_line[line], has_crossing[at]) = (false, false);
        peeled.push((line, at));
        for &other in &crossing[at] {
            counts[other] -= 1;
            pending.extend((counts[other] == 1).then_some(other));
        }
    }
    peeled
}
