//! Line-search SQP with an l1 merit function, and Newton projection on the constraints, in floating point.

use super::bfgs::{self, Secant};
use super::nlp::{Bounded, LocalNlp};
use super::tuning::*;
use crate::eval::{PointEvaluator, Work};
use crate::guess::quadratic::{self, Row, dot};
use crate::interval::{Backend, Matrix};

/// The output of the tape that is minimised.
pub const COST: usize = 0;

/// Solves any [`LocalNlp`] over one tape.
pub struct LocalSolver<B: Backend> {
    evaluator: PointEvaluator<B>,
    /// The column of each coordinate in the program last linearised; `None` if the coordinate is fixed.
    columns: Vec<Option<usize>>,
    /// Scratch space for a gradient, in the order of the tape's variables.
    gradient: Vec<f64>,
    work: Work,
}

impl<B: Backend> LocalSolver<B> {
    /// For points with `dimension` coordinates.
    pub fn new(evaluator: PointEvaluator<B>, dimension: usize, work: &Work) -> Self {
        Self { evaluator, columns: vec![None; dimension], gradient: Vec::new(), work: work.clone() }
    }

    pub fn evaluate(&mut self, point: &[f64]) {
        self.evaluator.evaluate(point);
    }

    /// An output at the point last evaluated; NaN if undefined.
    pub fn value(&self, output: usize) -> f64 {
        self.evaluator.value(output)
    }

    /// Whether the point last evaluated meets the constraints in floating point.
    pub fn is_feasible(&self, nlp: &LocalNlp) -> bool {
        nlp.constraints.iter().all(|constraint| constraint.violation(self.value(constraint.index)) == 0.0)
    }

    /// The constraints and then the bounds, as linear conditions on a step from `point`, the point last evaluated.
    pub fn linearise(&mut self, nlp: &LocalNlp, point: &[f64]) -> Vec<Row> {
        self.columns.fill(None);
        for (column, variable) in nlp.variables.iter().enumerate() {
            self.columns[variable.index] = Some(column);
        }
        let mut rows = Vec::with_capacity(nlp.constraints.len() + nlp.variables.len());
        for &Bounded { index, range: [lo, hi] } in &nlp.constraints {
            let value = self.value(index);
            rows.push(Row { terms: self.sparse_gradient(index), lo: lo - value, hi: hi - value });
        }
        for (column, &Bounded { index, range: [lo, hi] }) in nlp.variables.iter().enumerate() {
            rows.push(Row { terms: vec![(column, 1.0)], lo: lo - point[index], hi: hi - point[index] });
        }
        rows
    }

    /// Takes Newton steps of least norm towards the constraints, and tells whether they are met to nearly the last
    /// digit. A large program gets only rough steps, and counts as met. Leaves the point evaluated.
    pub fn project(&mut self, nlp: &LocalNlp, point: &mut [f64]) -> bool {
        self.approach(nlp, point) || nlp.variables.len() > MAX_VARIABLES
    }

    fn approach(&mut self, nlp: &LocalNlp, point: &mut [f64]) -> bool {
        self.evaluate(point);
        if self.is_feasible(nlp) {
            return true;
        }
        let scales = nlp.scales(point);
        let inverse_hessian = (scales.len() <= MAX_VARIABLES).then(|| scaled_identity(&scales, 1.0));
        let no_cost = vec![0.0; scales.len()];
        let mut slow_steps = 0;
        for _ in 0..MAX_PROJECTION_STEPS {
            let rows = self.linearise(nlp, point);
            let weight = |row: &Row| nlp.term_magnitude(row, &scales, point).max(MIN_TERM_MAGNITUDE).recip();
            let weights: Vec<f64> = rows.iter().map(weight).collect();
            let merit = |solver: &Self| solver.weighted_violation(nlp, &weights);
            let before = merit(self);
            if before < NEGLIGIBLE_VIOLATION {
                return true;
            }
            let step = match &inverse_hessian {
                _ if !before.is_finite() => None,
                Some(matrix) => self.solve_step(matrix, &no_cost, &rows).map(|found| found.step),
                None => Some(quadratic::relax(&scales, &rows, &self.work)),
            };
            let has_moved = step.is_some_and(|step| self.line_search(nlp, point, &step, merit).is_some());
            let after = merit(self);
            slow_steps += usize::from(after > SLOW_RATIO * before);
            if !has_moved || slow_steps > MAX_SLOW_STEPS || after < CONVERGED_VIOLATION {
                return after < ACCEPTABLE_VIOLATION;
            }
        }
        false
    }

    /// Lowers the cost subject to the constraints, until the steps predict less gain than `tolerance` gives for the
    /// cost.
    pub fn minimise(&mut self, nlp: &LocalNlp, point: &mut [f64], tolerance: &dyn Fn(f64) -> f64) {
        let Some(epigraph) = nlp.epigraph.as_ref().filter(|own| !own.rows.is_empty() && !nlp.variables.is_empty())
        else {
            return self.descend(nlp, COST, point, tolerance);
        };
        let mut smooth = nlp.clone();
        smooth.variables.push(Bounded { index: epigraph.level, range: [f64::NEG_INFINITY, f64::INFINITY] });
        smooth
            .constraints
            .extend(epigraph.rows.iter().map(|&index| Bounded { index, range: [f64::NEG_INFINITY, 0.0] }));
        self.evaluate(point);
        point[epigraph.level] = self.value(COST);
        self.descend(&smooth, epigraph.cost, point, tolerance);
        point[epigraph.level] = 0.0;
    }

    /// Lowers the output `cost`.
    fn descend(&mut self, nlp: &LocalNlp, cost: usize, point: &mut [f64], tolerance: &dyn Fn(f64) -> f64) {
        let size = nlp.variables.len();
        self.evaluate(point);
        if size == 0 || size > MAX_VARIABLES || !self.value(cost).is_finite() {
            return;
        }
        let scales = nlp.scales(point);
        let (mut rows, mut gradient) = (self.linearise(nlp, point), self.dense_gradient(cost, size));
        let steepness: f64 = gradient.iter().zip(&scales).map(|(derivative, scale)| (derivative * scale).abs()).sum();
        let mut inverse_hessian =
            scaled_identity(&scales, if steepness > 0.0 { FIRST_STEP_SHARE / steepness } else { 1.0 });
        let mut penalties = vec![0.0; nlp.constraints.len()];
        let mut small_steps = 0;
        for iteration in 0..max_descent_steps(size) {
            let Some(solution) = self.solve_step(&inverse_hessian, &gradient, &rows) else { return };
            let quadratic::Solution { step, multipliers } = solution;
            // Powell's rule: a penalty rises at once, and falls slowly.
            for (penalty, multiplier) in penalties.iter_mut().zip(&multipliers) {
                *penalty = (PENALTY_FACTOR * multiplier.abs()).max(0.5 * (*penalty + multiplier.abs()));
            }
            let predicted_gain = dot(&gradient, &step).abs() + self.weighted_violation(nlp, &penalties);
            small_steps = if predicted_gain < tolerance(self.value(cost)) { small_steps + 1 } else { 0 };
            if small_steps > MAX_SMALL_STEPS || predicted_gain == 0.0 {
                return;
            }
            let merit = |solver: &Self| solver.value(cost) + solver.weighted_violation(nlp, &penalties);
            let Some(length) = self.line_search(nlp, point, &step, merit) else { return };

            let gradient_before = &lagrangian_gradient(&gradient, &rows, &multipliers);
            (rows, gradient) = (self.linearise(nlp, point), self.dense_gradient(cost, size));
            let gradient_after = &lagrangian_gradient(&gradient, &rows, &multipliers);
            let step: &Vec<f64> = &step.iter().map(|entry| length * entry).collect();
            bfgs::update(
                &mut inverse_hessian,
                Secant { step, length, gradient_before, gradient_after },
                iteration == 0,
            );
            self.work.add(size * size + WORK_PER_STEP);
        }
    }

    /// The nonzero partial derivatives, by column. An infinite one is left out, so that the other variables can move.
    fn sparse_gradient(&mut self, output: usize) -> Vec<(usize, f64)> {
        self.work.add(self.columns.len() / 4 + WORK_PER_ROW);
        self.gradient.clear();
        self.gradient.extend_from_slice(self.evaluator.gradient(output));
        let partials = self.evaluator.variables().iter().zip(&self.gradient);
        let usable = partials.filter(|(_, derivative)| derivative.is_finite() && **derivative != 0.0);
        usable.filter_map(|(variable, &derivative)| Some((self.columns[variable.index()]?, derivative))).collect()
    }

    fn dense_gradient(&mut self, output: usize, size: usize) -> Vec<f64> {
        let mut gradient = vec![0.0; size];
        self.sparse_gradient(output).into_iter().for_each(|(column, derivative)| gradient[column] = derivative);
        gradient
    }

    fn weighted_violation(&self, nlp: &LocalNlp, weights: &[f64]) -> f64 {
        let violations = nlp.constraints.iter().map(|constraint| constraint.violation(self.value(constraint.index)));
        violations.zip(weights).map(|(violation, weight)| weight * violation).sum()
    }

    /// Solves the quadratic subproblem. Where its rows contradict each other, asks only for a share of the way to each.
    fn solve_step(&self, inverse_hessian: &Matrix<f64>, gradient: &[f64], rows: &[Row]) -> Option<quadratic::Solution> {
        let solve = |rows: &[Row]| quadratic::solve(inverse_hessian, gradient, rows, &self.work);
        let solve_relaxed = |share: f64| {
            let relax =
                |row: &Row| Row { lo: row.lo.min(share * row.lo), hi: row.hi.max(share * row.hi), ..row.clone() };
            solve(&rows.iter().map(relax).collect::<Vec<_>>())
        };
        solve(rows).or_else(|| RELAXED_SHARES.into_iter().find_map(solve_relaxed))
    }

    /// Backtracks along a step until `merit` falls, and returns the share of the step taken. Leaves the point
    /// evaluated.
    fn line_search(
        &mut self,
        nlp: &LocalNlp,
        point: &mut [f64],
        step: &[f64],
        merit: impl Fn(&Self) -> f64,
    ) -> Option<f64> {
        let (start, before) = (point.to_vec(), merit(self));
        let mut length = 1.0;
        for _ in 0..MAX_BACKTRACKS {
            for (variable, step) in nlp.variables.iter().zip(step) {
                point[variable.index] = variable.clamp(start[variable.index] + length * step);
            }
            self.evaluate(point);
            if merit(self) < before {
                return Some(length);
            }
            length *= BACKTRACKING_FACTOR;
        }
        point.copy_from_slice(&start);
        self.evaluate(point);
        None
    }
}

/// A multiple of the identity in the scaled variables.
fn scaled_identity(scales: &[f64], factor: f64) -> Matrix<f64> {
    Matrix::from_fn(scales.len(), scales.len(), |i, j| if i == j { factor * scales[i] * scales[i] } else { 0.0 })
}

fn lagrangian_gradient(gradient: &[f64], rows: &[Row], multipliers: &[f64]) -> Vec<f64> {
    let mut sum = gradient.to_vec();
    for (row, multiplier) in rows.iter().zip(multipliers) {
        row.terms.iter().for_each(|&(column, derivative)| sum[column] -= multiplier * derivative);
    }
    sum
}
