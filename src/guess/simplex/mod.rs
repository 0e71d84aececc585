//! The simplex method in floating point. It only finds multipliers; the caller checks what they prove.
//!
//! The unknowns lie between -1 and 1. A vertex is held as its active constraints and the edges that leave it, so rows
//! cost little, and can be added to a solved programme.

mod basis;
mod inverse;
mod rows;
#[cfg(test)]
mod tests;

use inverse::Inverse;
use rows::Constraints;

use crate::eval::Work;
use crate::interval::{Limit, subtract_multiple};

/// The usual tolerances of a simplex code, for rows and unknowns scaled to about one: on a row's violation, on a reduced
/// cost, and on a pivot.
const FEASIBILITY: f64 = 1e-9;
const OPTIMALITY: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-9;
/// The size of the costs that break the dual method's ties: above `OPTIMALITY`, and far below the true cost.
const PERTURBATION: f64 = 1e-7;
/// Added to each numerator of the dual and the primal ratio test, so that the largest pivot wins among near ties.
const DUAL_SLACK: f64 = 1e-12;
const PRIMAL_SLACK: f64 = 1e-11;
/// The factors of the inverse are renewed once they are this many times as long as fresh ones and the unknowns.
const MOST_FACTOR_GROWTH: usize = 3;
/// One solve cannot pause, so it ends after this much work: some tenths of a second.
const MOST_WORK: u64 = 100_000_000;
/// Ends a chain of rows.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    /// The multipliers combine the rows into a bound on the cost: the best one, unless the method stalled.
    Bounded,
    /// The multipliers combine the rows into a contradiction.
    Infeasible,
}

/// The first `size` constraints are the bounds of the unknowns; the rows follow.
#[derive(Default)]
pub struct Simplex {
    size: usize,
    constraints: Constraints,
    limits: Vec<[f64; 2]>,
    /// The unknowns that rows of their own tie to others, each after those others. They give the first vertex.
    pub definitions: Vec<u32>,
    /// The last row of each unknown's own; and for each row the one before, and its entry for that unknown.
    last_rows: Vec<u32>,
    links: Vec<(u32, f64)>,
    /// The value of each constraint at the vertex; the first `size` are the vertex itself.
    values: Vec<f64>,
    /// Each active constraint, with 1 at its lower limit, -1 at its upper, and 0 if it is an equation.
    active: Vec<(usize, f64)>,
    inverse: Inverse,
    /// The length of its factors when they were last renewed.
    fresh_entries: usize,
    /// The rate of the cost along each edge.
    reduced_costs: Vec<f64>,
    /// The rate of the entering constraint along each edge.
    pivots: Vec<f64>,
    /// The rate of each constraint along the edge being followed.
    rates: Vec<f64>,
    /// Whether the vertex meets the rows that there were when it was found.
    is_feasible: bool,
    deadline: u64,
    /// By row, for the last call of [`Self::minimize`].
    pub multipliers: Vec<(usize, f64)>,
    pub work: Work,
}

impl Simplex {
    /// Starts a programme of `size` unknowns and no rows, whose pivots count as this work.
    pub fn reset(&mut self, size: usize, work: &Work) {
        self.work.clone_from(work);
        self.size = size;
        self.constraints.reset(size);
        self.limits.clear();
        self.limits.resize(size, [-1.0, 1.0]);
        self.definitions.clear();
        self.last_rows.clear();
        self.last_rows.resize(size, NONE);
        self.links.clear();
        self.values.clear();
        self.is_feasible = false;
    }

    /// The entries should be at most about one in size.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (u32, f64)>, limits: [f64; 2]) {
        self.constraints.push(entries);
        self.limits.push(limits);
        self.links.push((NONE, 0.0));
    }

    /// Makes the last row one of those that define an unknown.
    pub fn assign_row(&mut self, unknown: u32) {
        let row = self.limits.len() - 1;
        if let Some(&(_, entry)) = self.constraints.get(row).iter().find(|entry| entry.0 == unknown) {
            let earlier = std::mem::replace(&mut self.last_rows[unknown as usize], row as u32);
            self.links[row - self.size] = (earlier, entry);
        }
    }

    /// The last vertex, if it met every row.
    pub fn vertex(&self) -> Option<&[f64]> {
        self.is_feasible.then(|| &self.values[..self.size])
    }

    /// Minimises `sign` times one unknown, from the last vertex if that was feasible. It may stop at a cost below `floor`.
    pub fn minimize(&mut self, unknown: usize, sign: f64, floor: f64) -> Termination {
        self.multipliers.clear();
        self.deadline = self.work.total() + MOST_WORK;
        if !self.is_feasible {
            self.crash(unknown, sign);
        } else if self.values.len() < self.limits.len() {
            // New rows leave the last vertex optimal, though perhaps not feasible.
            self.is_feasible = false;
            for (k, (reduced_cost, &(_, free))) in self.reduced_costs.iter_mut().zip(&self.active).enumerate() {
                *reduced_cost += free * perturbation(k);
            }
            self.values.truncate(self.size);
            self.constraints.multiply(&mut self.values);
        }
        if !self.is_feasible && self.seek_feasibility() == Termination::Infeasible {
            return Termination::Infeasible;
        }
        self.inverse.rates_of(&[(unknown as u32, sign)], &mut self.reduced_costs);
        if self.is_feasible {
            self.descend(|vertex| sign * vertex[unknown] < floor);
        }
        let rows = self
            .active
            .iter()
            .zip(&self.reduced_costs)
            .filter(|&(&(at, _), &reduced_cost)| at >= self.size && reduced_cost != 0.0);
        self.multipliers.extend(rows.map(|(&(at, _), &reduced_cost)| (at - self.size, reduced_cost)));
        Termination::Bounded
    }

    /// Guards against cycling. The multipliers of an unfinished run still prove a bound.
    fn may_pivot(&self, pivots: usize) -> bool {
        pivots < 20 + 6 * self.size && self.work.total() < self.deadline
    }

    /// The dual method.
    fn seek_feasibility(&mut self) -> Termination {
        let size = self.size;
        for count in 0.. {
            let (mut entering, mut shortfall) = (usize::MAX, FEASIBILITY);
            for (at, (&value, &[lo, hi])) in self.values.iter().zip(&self.limits).enumerate() {
                let own = (lo - value).at_least(value - hi);
                if own > shortfall {
                    (entering, shortfall) = (at, own);
                }
            }
            self.is_feasible = entering == usize::MAX;
            if self.is_feasible || !self.may_pivot(count) {
                break;
            }
            let side = if self.values[entering] < self.limits[entering][0] { 1.0 } else { -1.0 };
            self.inverse.rates_of(self.constraints.get(entering), &mut self.pivots);
            let (mut leaving, mut least) = (usize::MAX, f64::INFINITY);
            for (k, ((&(_, free), &pivot), &cost)) in
                self.active.iter().zip(&self.pivots).zip(&self.reduced_costs).enumerate()
            {
                let (rate, reduced_cost) = (side * free * pivot, (free * cost).at_least(0.0) + DUAL_SLACK);
                if reduced_cost < least * rate && rate > SMALLEST_PIVOT {
                    (leaving, least) = (k, reduced_cost / rate);
                }
            }
            if leaving == usize::MAX {
                let others = self.active.iter().zip(&self.pivots).map(|(&(at, _), &pivot)| (at, -pivot));
                let rows = others.chain([(entering, 1.0)]).filter(|&(at, weight)| at >= size && weight != 0.0);
                self.multipliers.extend(rows.map(|(at, weight)| (at - size, weight)));
                return Termination::Infeasible;
            }
            self.find_rates(leaving);
            self.pivot(side * shortfall / self.pivots[leaving], leaving, entering, side);
        }
        Termination::Bounded
    }

    /// The primal method, along the steepest edge.
    fn descend(&mut self, is_enough: impl Fn(&[f64]) -> bool) {
        for count in 0.. {
            let (mut leaving, mut steepest) = (usize::MAX, 0.0);
            for (k, (&(_, free), &reduced_cost)) in self.active.iter().zip(&self.reduced_costs).enumerate() {
                if free * reduced_cost < -OPTIMALITY {
                    let steepness = reduced_cost * reduced_cost / self.inverse.weight(k);
                    if steepness > steepest {
                        (leaving, steepest) = (k, steepness);
                    }
                }
            }
            if leaving == usize::MAX || is_enough(&self.values) || !self.may_pivot(count) {
                return;
            }
            let direction = self.active[leaving].1;
            self.find_rates(leaving);
            let (mut entering, mut least) = (usize::MAX, f64::INFINITY);
            for (at, ((&rate, &value), &[lo, hi])) in self.rates.iter().zip(&self.values).zip(&self.limits).enumerate()
            {
                // Most rows are far from binding. This test, unlike the sign of the rate, is easy to predict.
                let reach = least * direction * rate;
                if hi - value >= reach && lo - value <= reach {
                    continue;
                }
                let room = if direction * rate > 0.0 { hi - value } else { value - lo }.at_least(0.0) + PRIMAL_SLACK;
                if room < least * rate.abs() && rate.abs() > SMALLEST_PIVOT {
                    (entering, least) = (at, room / rate.abs());
                }
            }
            if entering == usize::MAX {
                return;
            }
            let side = -(direction * self.rates[entering]).signum();
            self.inverse.rates_of(self.constraints.get(entering), &mut self.pivots);
            self.pivot(direction * (least - PRIMAL_SLACK / self.rates[entering].abs()), leaving, entering, side);
        }
    }

    fn find_rates(&mut self, k: usize) {
        self.inverse.edge(k, &mut self.rates);
        self.constraints.multiply(&mut self.rates);
    }

    /// Moves along an edge. Needs the pivots of the entering constraint and the rates of the leaving one.
    fn pivot(&mut self, distance: f64, leaving: usize, entering: usize, side: f64) {
        subtract_multiple(&mut self.values, -distance, &self.rates);
        let work = self.inverse.exchange(leaving, &self.pivots);
        self.activate(leaving, entering, side);
        self.work.add(work + (self.constraints.entry_count() + 2 * self.limits.len() + 4 * self.size) / 5);
        if self.inverse.entry_count() > MOST_FACTOR_GROWTH * (self.fresh_entries + self.size) {
            self.refactor();
        }
    }

    /// Records an exchange, and updates the reduced costs by the pivots.
    fn activate(&mut self, leaving: usize, entering: usize, side: f64) {
        let [lo, hi] = self.limits[entering];
        self.active[leaving] = (entering, if hi - lo < FEASIBILITY { 0.0 } else { side });
        let multiplier = self.reduced_costs[leaving] / self.pivots[leaving];
        subtract_multiple(&mut self.reduced_costs, multiplier, &self.pivots);
        self.reduced_costs[leaving] = multiplier;
    }
}

/// Small and unequal, to break the dual method's ties.
fn perturbation(k: usize) -> f64 {
    PERTURBATION * (1.0 + (0.618 * k as f64).fract())
}
