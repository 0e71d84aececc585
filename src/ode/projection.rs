//! Ranges of linear functions over a set, which are tighter than those over its hull.

use super::boxes::{self, IntervalBox, dot};
use super::flow_set::FlowSet;
use super::step::{Course, Gate, Step};
use super::taylor_step::TaylorStep;
use super::transfer::Transfer;
use crate::interval::{Backend, Interval, Matrix};

/// Encloses `rows (z - origin)` for the coordinates `z` of a set. There are no more rows than states.
pub fn project<B: Backend>(
    set: &impl FlowSet<B>,
    rows: &Matrix<Interval<B>>,
    origin: &[Interval<B>],
) -> IntervalBox<B> {
    let from_origin =
        |point: &[Interval<B>], row: usize| dot((0..rows.columns()).map(|j| (rows[(row, j)], point[j] - origin[j])));
    let (states, coordinates) = (set.hull().len(), set.coordinates());
    let mut ranges: IntervalBox<B> = (0..rows.rows()).map(|row| from_origin(&coordinates, row)).collect();
    let Some(centre) = set.centre() else { return ranges };
    // A linear map is its own mean-value form. The rows that are not asked for are zero.
    let entry = |i, j| if i < rows.rows() { rows[(i, j)] } else { Interval::ZERO };
    let image = |i| if i < rows.rows() { from_origin(&centre, i) } else { Interval::ZERO };
    let transfer = Transfer {
        image: (0..states).map(image).collect(),
        jacobian: Matrix::from_fn(states, coordinates.len(), entry),
        range: boxes::filled(Interval::ENTIRE, states),
    };
    boxes::intersect(&mut ranges, &set.hull_after(&transfer));
    ranges
}

impl<B: Backend, S: FlowSet<B>> Step<B, S> {
    /// Encloses `row (z - origin)` for the coordinates `z` at all times between two gates, and for each fixed row in
    /// the box `row`.
    pub fn project(&self, [early, late]: [&Gate<B>; 2], row: &[Interval<B>], origin: &[Interval<B>]) -> Interval<B> {
        let rows = Matrix::from_fn(1, row.len(), |_, j| row[j]);
        let along = |vector: &[Interval<B>]| dot(row.iter().copied().zip(vector.iter().copied()));
        let since_start = |time: f64| (Interval::<B::Tight>::point(time) - self.start).cast::<B>();
        match &self.plan.course {
            Course::Smooth(expansion) => {
                let at = |gate: &Gate<B>| {
                    project(&self.from.advance(expansion, since_start(gate.time), &gate.states), &rows, origin)[0]
                };
                if early.time == late.time {
                    return at(early);
                }
                // A function departs from its chord by `-x'' (t - a) (b - t) / 2`, and `(t - a) (b - t) <= (b - a)² / 4`.
                let taylor: &TaylorStep<B> = std::borrow::Borrow::borrow(expansion);
                let elapsed = Interval::<B>::new(early.time, late.time) - early.time;
                at(early).hull(at(late)) - elapsed.sqr() * 0.125 * along(&taylor.curvature)
            }
            // The mean-value theorem, from the start of the step. A state that may jump has an unbounded rate.
            Course::FirstOrder { .. } | Course::Crossing { .. } | Course::Map { .. } => {
                let elapsed = since_start(early.time).hull(since_start(late.time));
                project(&self.from, &rows, origin)[0] + elapsed * along(&self.plan.rates)
            }
            Course::Linear(_) => Interval::ENTIRE,
        }
    }
}
