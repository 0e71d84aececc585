//! Equations that share their witnesses: Newton's method to find one, and Krawczyk's operator to prove it.

use smallvec::SmallVec;

use super::linear::{Linear, half_width};
use crate::eval::{Context, PointEvaluator};
use crate::interval::{Backend, Interval, Lu, Matrix, Pivoting};
use crate::model::{NodeId, VariableId};

const NEWTON_STEPS: usize = 10;

/// For each variable that the equations are solved for, an enclosure of its value in terms of the other variables.
pub type Solved<B> = SmallVec<[(VariableId, Linear<B>); 2]>;

/// A real witness that Newton's method may move.
pub struct Unknown {
    pub variable: VariableId,
    pub range: [f64; 2],
    pub scale: f64,
}

impl Unknown {
    /// How freely it may move from `value`: less so next to a bound.
    fn freedom(&self, value: f64) -> f64 {
        let room = (value - self.range[0]).min(self.range[1] - value);
        (8.0 * room).clamp(0.02 * self.scale, self.scale)
    }
}

pub struct System<B: Backend> {
    pub equations: usize,
    evaluator: PointEvaluator<B>,
    work: usize,
    /// By the evaluator's variables.
    jacobian: Matrix<f64>,
    inverse: Matrix<f64>,
    lu: Lu,
    pivoting: Pivoting,
}

impl<B: Backend> System<B> {
    pub fn new(context: &Context<B>, equations: &[NodeId]) -> Self {
        let tape = context.tape(equations);
        let work = tape.size() * equations.len() + if tape.has_states() { 2000 } else { 0 };
        let evaluator = PointEvaluator::new(tape, context.trajectories.clone());
        Self {
            equations: equations.len(),
            jacobian: Matrix::zeros(equations.len(), evaluator.variables().len()),
            evaluator,
            work,
            inverse: Matrix::default(),
            lu: Lu::default(),
            pivoting: Pivoting::default(),
        }
    }

    pub fn variables(&self) -> &[VariableId] {
        self.evaluator.variables()
    }

    /// Moves the unknowns in `point` to a solution, by the shortest steps. Tells whether it got there.
    pub fn approach(&mut self, unknowns: &[Unknown], point: &mut [f64], work: &mut usize) -> bool {
        let columns = self.columns(unknowns);
        let spare = unknowns.len() > self.equations;
        let mut last_step = f64::INFINITY;
        for round in 0..NEWTON_STEPS {
            *work += self.work;
            self.evaluator.evaluate(point);
            let mut residual: SmallVec<[f64; 4]> = (0..self.equations).map(|row| self.evaluator.value(row)).collect();
            for row in 0..self.equations {
                self.jacobian.row_mut(row).copy_from_slice(self.evaluator.gradient(row));
            }
            if residual.iter().all(|&value| value == 0.0) {
                return true;
            }
            let weights: SmallVec<[f64; 4]> =
                unknowns.iter().map(|unknown| unknown.freedom(point[unknown.variable.index()])).collect();
            let scaled = |row: usize, at: usize| self.jacobian[(row, columns[at])] * weights[at];
            let gram = |i, j| (0..unknowns.len()).map(|at| scaled(i, at) * scaled(j, at)).sum();
            if !self.lu.factor(self.equations, |i, j| if spare { gram(i, j) } else { scaled(i, j) }) {
                return false;
            }
            self.lu.solve(&mut residual);
            let mut step: f64 = 0.0;
            for (at, unknown) in unknowns.iter().enumerate() {
                let share = || residual.iter().enumerate().map(|(row, value)| scaled(row, at) * value).sum();
                let change = weights[at] * if spare { share() } else { residual[at] };
                let value = &mut point[unknown.variable.index()];
                let scale = unknown.scale.max(value.abs() * 1e-3);
                *value -= change;
                if spare {
                    *value = value.clamp(unknown.range[0], unknown.range[1]);
                }
                if !value.is_finite() {
                    return false;
                }
                step = step.max(change.abs() / scale);
            }
            if step < 1e-9 {
                return true;
            }
            if round >= 2 && step > last_step {
                return false;
            }
            last_step = step;
        }
        last_step < 1e-5
    }

    /// After [`Self::approach`]: the unknowns best solved for, each with how far it moves as the other variables cross
    /// their sides of the box.
    pub fn sensitivities(
        &mut self,
        unknowns: &[Unknown],
        point: &[f64],
        bounds: &[Interval<B>],
    ) -> Option<SmallVec<[(VariableId, f64); 4]>> {
        let columns = self.columns(unknowns);
        let jacobian = std::mem::take(&mut self.jacobian);
        let freedom = |at: usize| unknowns[at].freedom(point[unknowns[at].variable.index()]);
        let pivots = self.invert(unknowns.len(), |row, at| jacobian[(row, columns[at])], freedom);
        self.jacobian = jacobian;
        let reach = |(place, &at): (usize, &usize)| {
            let moves = self.variables().iter().enumerate().map(|(column, variable)| {
                let rate = (0..self.equations).map(|row| self.inverse[(place, row)] * self.jacobian[(row, column)]);
                rate.sum::<f64>().abs() * half_width(bounds[variable.index()])
            });
            (unknowns[at].variable, moves.sum())
        };
        Some(pivots?.iter().enumerate().map(reach).collect())
    }

    /// Solves linear enclosures of the equations for as many of `candidates`.
    ///
    /// With `C` the approximate inverse of their block, this encloses `y - C·f` on the box. Every solution in the box
    /// is a fixed point of that map, so it obeys the result. If each enclosure also stays strictly inside its
    /// variable's side, then `C` is regular, and by Brouwer's theorem there is a solution for all values of the rest.
    pub fn solve(
        &mut self,
        forms: &[&Linear<B>],
        candidates: &[VariableId],
        bounds: &[Interval<B>],
    ) -> Option<Solved<B>> {
        let entry = |row: usize, at: usize| forms[row].coefficient(candidates[at]);
        let pivots = self.invert(candidates.len(), entry, |at| half_width(bounds[candidates[at].index()]))?;
        let solve_for = |(place, &at): (usize, &usize)| {
            let own = Linear::variable(candidates[at]);
            let weights = self.inverse.row(place).iter().map(|&weight| Interval::point(-weight));
            let parts = weights.zip(forms.iter().copied()).chain([(Interval::ONE, &own)]);
            let mut value = Linear::combine(parts, None, bounds);
            pivots.iter().for_each(|&pivot| value.absorb(candidates[pivot], bounds[candidates[pivot].index()]));
            (candidates[at], value)
        };
        Some(pivots.iter().enumerate().map(solve_for).collect())
    }

    fn columns(&self, unknowns: &[Unknown]) -> SmallVec<[usize; 4]> {
        unknowns.iter().map(|unknown| self.variables().partition_point(|&other| other < unknown.variable)).collect()
    }

    /// Chooses a square block, favouring columns of great weight, and inverts it.
    fn invert(
        &mut self,
        columns: usize,
        entry: impl Fn(usize, usize) -> f64,
        weight: impl Fn(usize) -> f64,
    ) -> Option<SmallVec<[usize; 4]>> {
        let pivots: SmallVec<[usize; 4]> = if columns == self.equations {
            (0..columns).collect()
        } else {
            let chosen = self.pivoting.choose(self.equations, columns, |row, at| entry(row, at) * weight(at));
            chosen.iter().map(|pivot| pivot.1).collect()
        };
        let regular = pivots.len() == self.equations
            && self.lu.factor(self.equations, |row, place| entry(row, pivots[place]))
            && self.lu.invert_into(&mut self.inverse);
        regular.then_some(pivots)
    }
}
