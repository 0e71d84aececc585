//! A linear relaxation of a formula on a box, and the bounds that follow from it.
//!
//! The simplex method proposes multipliers; interval arithmetic checks what they prove (Neumaier and Shcherbina). For
//! any multipliers `m`, the cost `c·x` equals `m·(A x) + (c - m A)·x`, and the rows and the box enclose both parts.

use super::contractor::{Contract, Empty};
use super::envelope;
use super::lifted::{LiftedBox, LiftedNode};
use super::network::Column;
use super::propagator::{Primitive, Propagator};
use super::tuning::{
    HIGHEST_TIED_POWER, LEAST_RELAXATION_GAIN, LP_RADII, LP_RELATIVE_RADIUS, MOST_TIGHTENED_COLUMNS, TIGHTENING_WORK,
};
use crate::guess::simplex::{Simplex, Termination};
use crate::interval::{Backend, Interval, Unary};

/// Marks a column that is too narrow or too wide to be an unknown of the programme.
const FIXED: u32 = u32::MAX;

/// A column that varies. The simplex method sees it less its `middle`, divided by its `radius`.
#[derive(Clone, Copy)]
struct Unknown<B: Backend> {
    range: Interval<B>,
    middle: f64,
    radius: f64,
}

/// At each solution, the sum of these terms lies in `range`.
struct Row<B: Backend> {
    terms: std::ops::Range<usize>,
    range: Interval<B>,
    /// The simplex method sees the row multiplied by this.
    scale: f64,
    /// The column that it ties to its operands, if it is no constraint.
    owner: Option<Column>,
}

/// As a contractor, narrows the sides in the `order` of a propagated node. Keep one to reuse its storage.
#[derive(Default)]
pub struct Relaxation<B: Backend> {
    pub(super) columns: Vec<Interval<B>>,
    watched: Vec<Column>,
    /// For each column, its unknown in the programme.
    unknown_of: Vec<u32>,
    unknowns: Vec<Unknown<B>>,
    rows: Vec<Row<B>>,
    terms: Vec<(u32, Interval<B>)>,
    residual: Vec<Interval<B>>,
    /// What the last multipliers proved, with `residual` for what they left of the cost; minus infinity if nothing.
    proved: f64,
    simplex: Simplex,
    /// By column, after [`Self::read_solution`]: its value, and the rate of the bound by that value if its own rows
    /// moved with it.
    pub(super) solution: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl<N: LiftedNode> Contract<N> for Relaxation<N::Backend> {
    fn narrow(&mut self, node: &mut N) -> Result<(), Empty> {
        let LiftedBox { propagator, order } = node.lifted_mut();
        self.build(propagator, MOST_TIGHTENED_COLUMNS);
        Empty::unless(self.contract(propagator, order))
    }
}

impl<B: Backend> Relaxation<B> {
    /// Relaxes the propagator's formula on its present box, which should be propagated. With more than `most_columns`
    /// that vary, the relaxation is just the box.
    pub fn build(&mut self, propagator: &Propagator<B>, most_columns: usize) {
        let columns = propagator.lifted();
        self.columns.clear();
        self.columns.extend_from_slice(columns);
        self.watched.clone_from(&propagator.watched);
        self.unknown_of.clear();
        self.unknowns.clear();
        self.rows.clear();
        self.terms.clear();
        for &column in columns {
            let radius = 0.5 * (column.hi() - column.lo());
            let varies = radius > LP_RELATIVE_RADIUS * column.mag() && LP_RADII.contains(&radius);
            self.unknown_of.push(if varies { self.unknowns.len() as u32 } else { FIXED });
            self.unknowns.extend(varies.then(|| Unknown { range: column, middle: column.mid(), radius }));
        }
        if self.unknowns.len() > most_columns {
            self.unknowns.clear();
            self.unknown_of.fill(FIXED);
        }
        self.simplex.reset(self.unknowns.len(), propagator.work());
        if self.unknowns.is_empty() {
            return;
        }
        let mut squares = vec![None; columns.len()];
        for primitive in &propagator.primitives {
            if let Primitive::Unary(Unary::Sqr, [square, x]) = *primitive {
                squares[x as usize] = Some(square);
            }
        }
        let mut sum = Vec::new();
        for primitive in &propagator.primitives {
            let owner = primitive.result();
            self.simplex.definitions.extend(self.unknown_at(owner));
            let mut add = |terms: &[(Column, Interval<B>)], range: Interval<B>| self.add_row(owner, terms, range);
            match *primitive {
                Primitive::Linear(ref terms, target, _) => {
                    sum.clear();
                    sum.extend(terms.iter().map(|term| (term.column, term.factor)));
                    add(&sum, target);
                }
                Primitive::Unary(operator, [z, x]) => {
                    let side = columns[x as usize];
                    envelope::unary(operator, [z, x], side, &mut add);
                    if let (Unary::Powi(degree @ 3..=HIGHEST_TIED_POWER), Some(square), true) =
                        (operator, squares[x as usize], side.is_bounded())
                    {
                        envelope::power_by_square(degree, [z, x, square], side, &mut add);
                    }
                }
                Primitive::Binary(operator, operands) => envelope::binary(operator, operands, columns, &mut add),
                Primitive::Whole(ref evaluator, ref operands) => {
                    envelope::whole(evaluator, operands, columns, &mut add)
                }
                _ => {}
            }
        }
    }

    fn unknown_at(&self, column: Option<Column>) -> Option<u32> {
        Some(self.unknown_of[column? as usize]).filter(|&unknown| unknown != FIXED)
    }

    /// Whether a column is an unknown of the programme.
    pub(super) fn varies(&self, column: usize) -> bool {
        self.unknown_of[column] != FIXED
    }

    /// Takes one of the [`Rows`](envelope::Rows), also after a solve.
    pub(super) fn add_row(&mut self, owner: Option<Column>, terms: &[(Column, Interval<B>)], mut range: Interval<B>) {
        self.simplex.work.add(6 * terms.len());
        if !terms.iter().all(|(_, factor)| factor.is_bounded()) {
            return;
        }
        let first = self.terms.len();
        let (mut activity, mut centre, mut size) = (Interval::ZERO, 0.0, 0.0_f64);
        for &(column, factor) in terms {
            let (unknown, value) = (self.unknown_of[column as usize], factor * self.columns[column as usize]);
            if unknown == FIXED {
                range -= value;
            } else {
                let Unknown { middle, radius, .. } = self.unknowns[unknown as usize];
                self.terms.push((unknown, factor));
                activity += value;
                centre += factor.mid() * middle;
                size = size.max(factor.mag() * radius);
            }
        }
        let scale = size.recip();
        if range.is_empty() || activity.is_subset(range) || !scale.is_normal() || !activity.is_bounded() {
            self.terms.truncate(first);
            return;
        }
        let scaled =
            |&(at, factor): &(u32, Interval<B>)| (at, factor.mid() * self.unknowns[at as usize].radius * scale);
        // Rounding in the centre must not make a thin row look infeasible.
        let noise = 2.0 * f64::EPSILON * activity.mag();
        let limits = [(range.lo() - centre - noise) * scale, (range.hi() - centre + noise) * scale];
        self.simplex.add_row(self.terms[first..].iter().map(scaled), limits);
        if let Some(unknown) = self.unknown_at(owner) {
            self.simplex.assign_row(unknown);
        }
        // A finite range tolerates a multiplier whose sign is wrong by a rounding error.
        let finite = range.intersect(activity);
        self.rows.push(Row {
            terms: first..self.terms.len(),
            range: if finite.is_empty() { range } else { finite },
            scale,
            owner,
        });
    }

    /// A proved lower bound of a watched expression at the solutions; infinity if there are none.
    pub fn lower_bound(&mut self, watched: usize) -> f64 {
        self.proved_minimum(self.watched[watched] as usize, 1.0, f64::NEG_INFINITY)
    }

    /// Notes the solution and the weights of the last [`Self::lower_bound`]. False if that found no solution.
    pub fn read_solution(&mut self, watched: usize) -> bool {
        let Some(cost) = self.unknown_at(Some(self.watched[watched])).filter(|_| self.simplex.vertex().is_some())
        else {
            return false;
        };
        let mut solution = std::mem::take(&mut self.solution);
        solution.resize(self.columns.len(), 0.0);
        self.point(&mut solution);
        self.solution = solution;
        let mut weights = vec![0.0; self.unknowns.len()];
        weights[cost as usize] = 1.0;
        for &(row, multiplier) in &self.simplex.multipliers {
            let row = &self.rows[row];
            let (multiplier, owner) =
                (multiplier * row.scale * self.unknowns[cost as usize].radius, self.unknown_at(row.owner));
            for &(at, factor) in self.terms[row.terms.clone()].iter().filter(|term| Some(term.0) != owner) {
                weights[at as usize] -= multiplier * factor.mid();
            }
        }
        self.weights.clear();
        self.weights.extend(self.unknown_of.iter().map(|&at| weights.get(at as usize).copied().unwrap_or(0.0)));
        true
    }

    /// Narrows every column by its reduced cost in the last [`Self::lower_bound`]: no term of that bound can rise by
    /// more than lies between the bound and the expression's greatest value. False if the box has no solution.
    pub fn contract_by_reduced_costs(&self, propagator: &mut Propagator<B>, watched: usize) -> bool {
        let greatest = propagator.range(watched).hi();
        if !self.proved.is_finite() || !greatest.is_finite() {
            return true;
        }
        let room = Interval::<B>::point(greatest) - self.proved;
        self.unknown_of.iter().enumerate().filter(|(_, unknown)| **unknown != FIXED).all(|(column, &unknown)| {
            let rate = self.residual[unknown as usize];
            let term = rate * self.unknowns[unknown as usize].range;
            rate.contains(0.0)
                || !(term.is_bounded() && term.width() > room.hi())
                || propagator.cut(column, Interval::new(f64::NEG_INFINITY, (room + term.lo()).hi()) / rate)
        })
    }

    /// Writes the sides' values at the last minimum: a guess, which is the midpoint if there was none.
    pub fn point(&self, point: &mut [f64]) {
        for ((value, &unknown), column) in point.iter_mut().zip(&self.unknown_of).zip(&self.columns) {
            let found = self.simplex.vertex().filter(|_| unknown != FIXED).map(|vertex| {
                let Unknown { middle, radius, .. } = self.unknowns[unknown as usize];
                (middle + radius * vertex[unknown as usize]).max(column.lo()).min(column.hi())
            });
            *value = found.unwrap_or(column.mid());
        }
    }

    /// Narrows these sides to the relaxation, and propagates. False if the box has no solution.
    pub fn contract(&mut self, propagator: &mut Propagator<B>, sides: &[usize]) -> bool {
        let ends = sides.iter().flat_map(|&side| [(side, 1.0), (side, -1.0)]);
        let mut open: Vec<(usize, f64)> = ends.filter(|&(side, _)| self.unknown_of[side] != FIXED).collect();
        let deadline = self.simplex.work.total() + TIGHTENING_WORK;
        while !open.is_empty() && self.simplex.work.total() < deadline {
            // The end nearest to the last vertex takes the fewest pivots, and one that a vertex reaches cannot move.
            let mut next = 0;
            if let Some(vertex) = self.simplex.vertex() {
                let distance = |&(side, sign): &(usize, f64)| 1.0 + sign * vertex[self.unknown_of[side] as usize];
                open.retain(|end| distance(end) > LEAST_RELAXATION_GAIN);
                let nearest = (0..open.len()).min_by(|&a, &b| distance(&open[a]).total_cmp(&distance(&open[b])));
                let Some(nearest) = nearest else { break };
                next = nearest;
            }
            let (side, sign) = open.swap_remove(next);
            let least = self.proved_minimum(side, sign, LEAST_RELAXATION_GAIN - 1.0);
            let above = Interval::new(least, f64::INFINITY);
            if least == f64::INFINITY || !propagator.cut(side, if sign > 0.0 { above } else { -above }) {
                return false;
            }
            if self.simplex.vertex().is_none() {
                break;
            }
        }
        propagator.propagate()
    }

    /// A proved lower bound of `sign` times a column. See [`Simplex::minimize`] for `floor`.
    fn proved_minimum(&mut self, column: usize, sign: f64, floor: f64) -> f64 {
        let from_box = if sign > 0.0 { self.columns[column].lo() } else { -self.columns[column].hi() };
        self.proved = f64::NEG_INFINITY;
        if self.unknown_of[column] == FIXED {
            return from_box;
        }
        let unknown = self.unknown_of[column] as usize;
        let termination = self.simplex.minimize(unknown, sign, floor);
        self.residual.clear();
        self.residual.resize(self.unknowns.len(), Interval::ZERO);
        if termination == Termination::Infeasible {
            let zero = self.enclose_cost(1.0);
            return if zero.contains(0.0) { from_box } else { f64::INFINITY };
        }
        self.residual[unknown] = Interval::point(sign);
        self.proved = self.enclose_cost(self.unknowns[unknown].radius).lo();
        from_box.max(self.proved)
    }

    /// Encloses the cost whose coefficients are in `residual`, which the simplex method saw divided by `unit`.
    fn enclose_cost(&mut self, unit: f64) -> Interval<B> {
        let mut cost = Interval::ZERO;
        for &(row, multiplier) in &self.simplex.multipliers {
            let row = &self.rows[row];
            let multiplier = multiplier * row.scale * unit;
            cost += row.range * multiplier;
            for &(at, factor) in &self.terms[row.terms.clone()] {
                self.residual[at as usize] -= Interval::point(multiplier) * factor;
            }
            self.simplex.work.add(2 * row.terms.len());
        }
        self.residual
            .iter()
            .zip(&self.unknowns)
            .fold(cost, |cost, (&residual, unknown)| cost + residual * unknown.range)
    }
}
