//! Equations that share their witnesses: Newton's method to find one, and Krawczyk's operator to prove it.

use smallvec::SmallVec;

use super::linear::{Linear, half_width};
use crate::eval::{Context, PointEvaluator};
use crate::interval::{Backend, Interval, Lu, Matrix, Pivoting};
use crate::model::{NodeId, VariableId};

const NEWTON_STEPS: usize = 10;
/// The longest step along a curve of solutions, as a share of a variable's scale.
const LONGEST_STRIDE: f64 = 0.3;

/// For each variable that the equations are solved for, an enclosure of its value in terms of the other variables.
pub type Solved<B> = SmallVec<[(VariableId, Linear<B>); 2]>;
/// Some of the equations, or of the unknowns, by their places.
pub type Rows = SmallVec<[usize; 4]>;
type Numbers = SmallVec<[f64; 4]>;

/// A real witness that Newton's method may move.
pub struct Unknown {
    pub variable: VariableId,
    /// Its place among the variables of the equations.
    pub column: usize,
    pub range: [f64; 2],
    pub scale: f64,
}

impl Unknown {
    /// How freely it may move from where it is: less so next to a bound.
    fn freedom(&self, point: &[f64]) -> f64 {
        let value = point[self.variable.index()];
        let room = (value - self.range[0]).min(self.range[1] - value);
        (8.0 * room).clamp(0.02 * self.scale, self.scale)
    }

    fn confine(&self, value: f64) -> f64 {
        value.max(self.range[0]).min(self.range[1])
    }
}

/// A guess at a stretch of solutions of all the equations but one, along which that one changes sign.
pub struct Crossing {
    pub kept: Rows,
    pub released: usize,
    /// The unknowns that the kept equations are solved for.
    pub pivots: SmallVec<[VariableId; 4]>,
    /// How far each pivot moves with the variables outside.
    pub margins: Numbers,
    /// The unknowns where the released equation is negative, and where positive. All but the pivots are in range.
    pub ends: [Numbers; 2],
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
        let work = tape.size();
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

    /// Moves the unknowns in `point` to a solution, by the shortest steps. Tells whether it got there. The steps stop
    /// once they are smaller than `accuracy` times the scale.
    pub fn approach(&mut self, unknowns: &[Unknown], point: &mut [f64], accuracy: f64, work: &mut usize) -> bool {
        let spare = unknowns.len() > self.equations;
        let mut last_step = f64::INFINITY;
        for round in 0..NEWTON_STEPS {
            self.differentiate(point, work);
            let mut residual: Numbers = (0..self.equations).map(|row| self.evaluator.value(row)).collect();
            if residual.iter().all(|&value| value == 0.0) {
                return true;
            }
            let weights: Numbers = unknowns.iter().map(|unknown| unknown.freedom(point)).collect();
            let scaled = |row: usize, at: usize| self.jacobian[(row, unknowns[at].column)] * weights[at];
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
                step = step.max(change.abs() / unknown.scale.max(value.abs() * 1e-3));
                *value = if spare { unknown.confine(*value - change) } else { *value - change };
                if !change.is_finite() || !value.is_finite() {
                    return false;
                }
            }
            if step < accuracy {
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
    ) -> Option<(SmallVec<[VariableId; 4]>, Numbers)> {
        let (rows, pivots) = self.pivot(unknowns, point, self.equations)?;
        Some((pivots.iter().map(|&at| unknowns[at].variable).collect(), self.margins(&rows, bounds)))
    }

    /// Looks for a crossing near `point`, and leaves that on it. In `bounds`, the unknowns are points.
    pub fn find_crossing(
        &mut self,
        unknowns: &[Unknown],
        point: &mut [f64],
        bounds: &[Interval<B>],
        work: &mut usize,
    ) -> Option<Crossing> {
        self.differentiate(point, work);
        let (kept, pivots) = self.pivot(unknowns, point, self.equations - 1)?;
        let released = (0..self.equations).find(|row| !kept.contains(row))?;
        let spare = |at: &usize| !pivots.contains(at);

        // The released equation less the mix of kept ones that makes it level along the pivots.
        let by_pivot = |place: usize| self.jacobian[(released, unknowns[pivots[place]].column)];
        let mix: Numbers = (0..kept.len())
            .map(|k| (0..kept.len()).map(|place| by_pivot(place) * self.inverse[(place, k)]).sum())
            .collect();
        let reduced =
            |of: &dyn Fn(usize) -> f64| of(released) - kept.iter().zip(&mix).map(|(&row, m)| m * of(row)).sum::<f64>();
        let rate = |column: usize| reduced(&|row| self.jacobian[(row, column)]);
        let widths = self.variables().iter().map(|variable| half_width(bounds[variable.index()]));
        let needed = 1.5 * widths.enumerate().map(|(column, width)| rate(column).abs() * width).sum::<f64>();

        // The steepest way along the spare unknowns, with the pivots in tow.
        let mut way: Numbers = unknowns.iter().map(|it| rate(it.column) * it.freedom(point).powi(2)).collect();
        let length = (0..way.len()).filter(spare).map(|at| way[at].abs() / unknowns[at].scale).fold(0.0, f64::max);
        (0..way.len()).for_each(|at| way[at] = if spare(&at) { way[at] / length } else { 0.0 });
        let along =
            |row: usize| unknowns.iter().zip(&way).map(|(it, step)| self.jacobian[(row, it.column)] * step).sum();
        let slope = reduced(&along);
        let pull: Numbers = kept.iter().map(|&row| along(row)).collect();
        for (place, &at) in pivots.iter().enumerate() {
            way[at] = -self.inverse.row(place).iter().zip(&pull).map(|(a, b)| a * b).sum::<f64>();
        }
        let longest =
            LONGEST_STRIDE / way.iter().zip(unknowns).map(|(step, it)| step.abs() / it.scale).fold(1.0, f64::max);
        let margins: Numbers = self.margins(&kept, bounds).iter().map(|margin| 1.3 * margin + 1e-12).collect();

        let start: Numbers = unknowns.iter().map(|unknown| point[unknown.variable.index()]).collect();
        let mut visit = |stride: f64, point: &mut [f64]| {
            for (at, unknown) in unknowns.iter().enumerate() {
                let value = start[at] + stride * way[at];
                point[unknown.variable.index()] = if spare(&at) { unknown.confine(value) } else { value };
            }
            *work += self.work;
            self.evaluator.evaluate(point);
            for (place, &at) in pivots.iter().enumerate() {
                let steps =
                    kept.iter().enumerate().map(|(k, &row)| self.inverse[(place, k)] * self.evaluator.value(row));
                point[unknowns[at].variable.index()] -= steps.sum::<f64>();
            }
            reduced(&|row| self.evaluator.value(row))
        };
        let value = visit(0.0, point);
        let trial = ((value.abs() + needed) / slope).clamp(1e-4 * longest.min(1.0), 0.25 * longest.max(1e-4));
        if !(slope.is_finite() && longest.is_normal() && trial.is_normal()) {
            return None;
        }
        let bend = (visit(trial, point) + visit(-trial, point) - 2.0 * value) / (2.0 * trial * trial);
        let mut strides = [-1.0, 1.0].map(|sign| stride_to(sign * value - needed, sign * slope, sign * bend, longest));
        let mut ends = [Numbers::new(), Numbers::new()];
        for ((end, stride), sign) in ends.iter_mut().zip(&mut strides).zip([-1.0, 1.0]) {
            let mut reached = sign * visit(*stride, point);
            // At an inflection the parabola turns back, but the equation goes on.
            while reached < 0.7 * needed && stride.abs() < longest {
                let farther = (2.5 * *stride).clamp(-longest, longest);
                let beyond = sign * visit(farther, point);
                if beyond > reached {
                    (*stride, reached) = (farther, beyond);
                } else {
                    visit(*stride, point);
                    break;
                }
            }
            end.extend(unknowns.iter().map(|unknown| point[unknown.variable.index()]));
            if reached.is_nan() || reached < -needed || !end.iter().all(|value| value.is_finite()) {
                return None;
            }
        }
        visit(0.5 * (strides[0] + strides[1]), point);
        let pivots = pivots.iter().map(|&at| unknowns[at].variable).collect();
        let finite = unknowns.iter().all(|unknown| point[unknown.variable.index()].is_finite());
        finite.then_some(Crossing { kept, released, pivots, margins, ends })
    }

    /// Solves linear enclosures of some equations for as many of `candidates`.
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
        let pivots: Rows = if candidates.len() == forms.len() {
            (0..forms.len()).collect()
        } else {
            let weighted = |row, at| entry(row, at) * half_width(bounds[candidates[at].index()]);
            self.pivoting.choose(forms.len(), candidates.len(), weighted).iter().map(|pivot| pivot.1).collect()
        };
        let regular = pivots.len() == forms.len()
            && self.lu.factor(forms.len(), |row, place| entry(row, pivots[place]))
            && self.lu.invert_into(&mut self.inverse);
        let solve_for = |(place, &at): (usize, &usize)| {
            let own = Linear::variable(candidates[at]);
            let weights = self.inverse.row(place).iter().map(|&weight| Interval::point(-weight));
            let parts = weights.zip(forms.iter().copied()).chain([(Interval::ONE, &own)]);
            let mut value = Linear::combine(parts, None, bounds);
            pivots.iter().for_each(|&pivot| value.absorb(candidates[pivot], bounds[candidates[pivot].index()]));
            (candidates[at], value)
        };
        regular.then(|| pivots.iter().enumerate().map(solve_for).collect())
    }

    fn differentiate(&mut self, point: &[f64], work: &mut usize) {
        *work += self.work * self.equations;
        self.evaluator.evaluate(point);
        for row in 0..self.equations {
            self.jacobian.row_mut(row).copy_from_slice(self.evaluator.gradient(row));
        }
    }

    /// Chooses a well-conditioned block of the Jacobian, by equations and unknowns, and inverts it.
    fn pivot(&mut self, unknowns: &[Unknown], point: &[f64], size: usize) -> Option<(Rows, Rows)> {
        let entry = |row: usize, at: usize| self.jacobian[(row, unknowns[at].column)];
        let weighted = |row, at: usize| entry(row, at) * unknowns[at].freedom(point);
        let (rows, columns): (Rows, Rows) = if size == unknowns.len() {
            (0..size).map(|place| (place, place)).unzip()
        } else if size == 1 {
            // Measured against the rest of its row, so that an equation that hardly feels the unknowns is passed over.
            let norm = |row| self.jacobian.row(row).iter().map(|entry| entry.abs()).sum::<f64>();
            let places = (0..self.equations).flat_map(|row| (0..unknowns.len()).map(move |at| (row, at)));
            let merit = |&(row, at): &(usize, usize)| (weighted(row, at).abs() / norm(row)).max(0.0);
            places.max_by(|a, b| merit(a).total_cmp(&merit(b))).into_iter().unzip()
        } else {
            self.pivoting.choose(self.equations, unknowns.len(), weighted).iter().take(size).copied().unzip()
        };
        let regular = rows.len() == size
            && self.lu.factor(size, |k, place| entry(rows[k], columns[place]))
            && self.lu.invert_into(&mut self.inverse);
        regular.then_some((rows, columns))
    }

    /// After [`Self::pivot`]: how far each pivot moves as the variables cross their sides of the box.
    fn margins(&self, rows: &Rows, bounds: &[Interval<B>]) -> Numbers {
        let margin = |place: usize| {
            let moves = self.variables().iter().enumerate().map(|(column, variable)| {
                let rate =
                    rows.iter().enumerate().map(|(k, &row)| self.inverse[(place, k)] * self.jacobian[(row, column)]);
                rate.sum::<f64>().abs() * half_width(bounds[variable.index()])
            });
            moves.sum()
        };
        (0..rows.len()).map(margin).collect()
    }
}

/// The shortest stride that brings a parabola up to zero, or else as near to that as it gets.
fn stride_to(value: f64, slope: f64, bend: f64, longest: f64) -> f64 {
    let discriminant = slope * slope - 4.0 * bend * value;
    let stride = if value >= 0.0 {
        0.0
    } else if discriminant >= 0.0 {
        -2.0 * value / (slope + discriminant.sqrt().copysign(slope))
    } else {
        -0.5 * slope / bend
    };
    stride.max(-longest).min(longest)
}
