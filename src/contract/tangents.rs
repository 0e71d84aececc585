//! Outer approximation: further tangents of the convex functions in a relaxation.
//!
//! A function that is convex on a convex set lies above its tangent at any point of that set, so each row holds at
//! every solution, wherever its point came from. With tangents at a local minimiser of a convex problem, the
//! multipliers there are those of the relaxation too, and its bound is the minimum. Tangents at the relaxation's own
//! solution (Kelley's cutting planes) make up for an inexact minimiser, or for none.

use smallvec::SmallVec;

use super::envelope::{Bend, half_line};
use super::network::Column;
use super::propagator::Propagator;
use super::relaxation::Relaxation;
use super::tuning::{ANCHOR_PULL, LEAST_CUT_DEPTH, LEAST_CUT_SHARE, TANGENT_MARGIN};
use crate::eval::Evaluator;
use crate::interval::{Backend, Interval, Regularity};

/// A function of several operators that is convex or concave as a whole. At each solution, the column `value` is that
/// function of the columns `arguments`.
pub struct ConvexFunction<B: Backend> {
    pub value: usize,
    pub arguments: Vec<usize>,
    /// Reads the arguments in their order.
    pub evaluator: Evaluator<B>,
    /// 1 if it is convex, and -1 if concave.
    pub sign: f64,
    /// Whether that holds only where no argument is negative, as none is at a solution. It is then smooth where all
    /// are positive, and continuous where it is defined.
    pub is_on_orthant: bool,
}

#[derive(Default)]
pub struct Tangents<B: Backend> {
    functions: Vec<ConvexFunction<B>>,
    /// The single operators that are convex or concave on the present box.
    bends: Vec<Bend<B>>,
    /// The tangents that would cut the last solution off, as places in `bends` and then `functions`, with what each
    /// promises to add to the bound.
    cuts: Vec<(usize, f64)>,
}

impl<B: Backend> Tangents<B> {
    pub fn new(functions: Vec<ConvexFunction<B>>) -> Self {
        Self { functions, bends: Vec::new(), cuts: Vec::new() }
    }

    /// Adds the first rows to a relaxation that was just built. `anchor` is a value for each column, or empty.
    pub fn start(&mut self, relaxation: &mut Relaxation<B>, propagator: &Propagator<B>, anchor: &[f64]) {
        self.bends.clear();
        self.bends.extend(propagator.primitives.iter().filter_map(|own| Bend::of(own, &relaxation.columns)));
        for bend in self.bends.iter().filter(|_| !anchor.is_empty()) {
            let (side, at) = (relaxation.columns[bend.operand as usize], anchor[bend.operand as usize]);
            if side.lo() < at && at < side.hi() {
                add_tangent(bend, relaxation, at);
            }
        }
        for function in &mut self.functions {
            function.add_tangent(relaxation, &|_, side| side.mid());
            if !anchor.is_empty() {
                function.add_tangent(relaxation, &|column, _| anchor[column]);
            }
            if function.arguments.len() == 1 {
                function.add_tangent(relaxation, &|_, side| side.lo());
                function.add_tangent(relaxation, &|_, side| side.hi());
                function.add_chord(relaxation);
            }
        }
    }

    /// Each column that tangents bound, with 1 if from below and -1 if from above.
    pub(super) fn bounded_columns(&self) -> impl Iterator<Item = (usize, f64)> {
        let bends = self.bends.iter().map(|bend| (bend.value as usize, bend.sign));
        bends.chain(self.functions.iter().map(|function| (function.value, function.sign)))
    }

    /// Finds the tangents that cut the relaxation's solution off, and estimates by how much they would raise its bound.
    /// `None` if there are none.
    pub fn separate(&mut self, relaxation: &Relaxation<B>) -> Option<f64> {
        let Relaxation { columns, solution, weights, .. } = relaxation;
        let bends = self
            .bends
            .iter()
            .map(|bend| (bend.value as usize, bend.sign, bend.approximate(solution[bend.operand as usize])));
        let functions = self.functions.iter_mut().map(|function| {
            let is_smooth = function.evaluate(columns, &|column, _| solution[column]).is_some();
            (function.value, function.sign, if is_smooth { function.evaluator.value(0).mid() } else { f64::NAN })
        });
        self.cuts.clear();
        for (place, (column, sign, value)) in bends.chain(functions).enumerate() {
            let depth = sign * (value - solution[column]);
            if depth > LEAST_CUT_DEPTH * columns[column].width() && relaxation.varies(column) {
                self.cuts.push((place, depth * (sign * weights[column]).max(0.0)));
            }
        }
        (!self.cuts.is_empty()).then(|| self.cuts.iter().map(|cut| cut.1).sum())
    }

    /// Adds those tangents that have a share in the `promise`; all of them if that is zero.
    pub fn add_cuts(&mut self, relaxation: &mut Relaxation<B>, promise: f64, anchor: &[f64]) {
        let solution = relaxation.solution.clone();
        let least = LEAST_CUT_SHARE * promise / self.cuts.len() as f64;
        // A solution jumps from one far vertex to another, while the tangents that count lie near the minimiser.
        let pulls = if anchor.is_empty() { &[0.0][..] } else { &[0.0, ANCHOR_PULL] };
        for (&(place, _), &pull) in
            self.cuts.iter().filter(|cut| cut.1 >= least).flat_map(|cut| pulls.iter().map(move |pull| (cut, pull)))
        {
            let at = |column: usize, side: Interval<B>| {
                let near = anchor.get(column).map_or(0.0, |near| near.max(side.lo()).min(side.hi()));
                solution[column] + pull * (near - solution[column])
            };
            match self.bends.get(place) {
                Some(bend) => {
                    let operand = bend.operand as usize;
                    add_tangent(bend, relaxation, at(operand, relaxation.columns[operand]));
                }
                None => self.functions[place - self.bends.len()].add_tangent(relaxation, &at),
            }
        }
    }
}

fn add_tangent<B: Backend>(bend: &Bend<B>, relaxation: &mut Relaxation<B>, at: f64) {
    let side = relaxation.columns[bend.operand as usize];
    // At an end the tangent is there already, or vertical.
    let margin = TANGENT_MARGIN * side.width();
    let at = at.max(side.lo() + margin).min(side.hi() - margin);
    if side.contains(at) {
        bend.tangent(at, &mut |terms: &[_], range| relaxation.add_row(Some(bend.value), terms, range));
    }
}

/// Gives a guess for a column that has this range.
type Guess<'a, B> = &'a dyn Fn(usize, Interval<B>) -> f64;

impl<B: Backend> ConvexFunction<B> {
    /// Evaluates on a small box round a point near the guess, and gives that box if the function is smooth on it. The
    /// box has an interior, so the gradient is no one-sided one.
    fn evaluate(&mut self, columns: &[Interval<B>], guess: Guess<B>) -> Option<SmallVec<[Interval<B>; 8]>> {
        let around = |&column: &usize| {
            let side = columns[column];
            let at = guess(column, side).max(side.lo()).min(side.hi());
            let at = if self.is_on_orthant && at <= 0.0 { TANGENT_MARGIN * side.hi() } else { at };
            let around = Interval::point(at).widened();
            (around.is_bounded() && !around.is_empty() && (!self.is_on_orthant || around.lo() > 0.0)).then_some(around)
        };
        let sides: SmallVec<_> = self.arguments.iter().map(around).collect::<Option<_>>()?;
        self.evaluator.evaluate(&sides);
        (self.evaluator.regularity(0) == Regularity::Smooth).then_some(sides)
    }

    fn add_tangent(&mut self, relaxation: &mut Relaxation<B>, guess: Guess<B>) {
        let Some(around) = self.evaluate(&relaxation.columns, guess) else { return };
        let (mut offset, tape) = (self.evaluator.value(0), self.evaluator.tape().clone());
        let mut terms = vec![(self.value as Column, Interval::ONE)];
        for (place, &slope) in tape.variables.iter().zip(self.evaluator.gradient(0)) {
            terms.push((self.arguments[place.index()] as Column, -slope));
            offset -= slope * around[place.index()];
        }
        relaxation.add_row(Some(self.value as Column), &terms, half_line(offset, self.sign));
    }

    /// For one argument. A convex function less a line is greatest at an end. As it may be undefined at zero, a sliver
    /// stands for that end.
    fn add_chord(&mut self, relaxation: &mut Relaxation<B>) {
        let [lo, hi] = relaxation.columns[self.arguments[0]].bounds();
        if !self.is_on_orthant || !(f64::MIN_POSITIVE..f64::INFINITY).contains(&hi) {
            return;
        }
        let ends = [Interval::new(lo.max(0.0), lo.max(f64::MIN_POSITIVE)), Interval::point(hi)];
        let [first, last] = ends.map(|end| {
            self.evaluator.evaluate(&[end]);
            self.evaluator.value(0)
        });
        let outer = |value: Interval<B>| if self.sign > 0.0 { value.hi() } else { value.lo() };
        let slope = (outer(last) - outer(first)) / (hi - ends[0].lo());
        if slope.is_finite() && !first.is_empty() && !last.is_empty() {
            let offset = (first - ends[0] * slope).hull(last - ends[1] * slope);
            let terms = [(self.value as Column, Interval::ONE), (self.arguments[0] as Column, Interval::point(-slope))];
            relaxation.add_row(Some(self.value as Column), &terms, half_line(offset, -self.sign));
        }
    }
}
