//! Lohner's doubleton: a zonotope that is linear in the seeds, plus one of errors. A linear map wraps neither.

#[cfg(test)]
mod tests;

use smallvec::{SmallVec, smallvec};

use super::boxes::{self, IntervalBox, dot};
use super::flow_set::FlowSet;
use super::taylor_step::{Request, TaylorStep};
use super::transfer::Transfer;
use super::tuning::set as tuning;
use crate::eval::taylor::Series;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix};

/// The states as a function of the offset `s` of the seeds from their origin: `centre + linear s + errors`.
#[derive(Clone)]
struct Affine {
    centre: Vec<f64>,
    linear: Matrix<f64>,
    errors: Zonotope,
}

/// The states lie both in the affine form and in the hull.
#[derive(Clone, Default)]
pub struct Doubleton<B: Backend> {
    hull: IntervalBox<B>,
    /// `None` while the set is unbounded.
    affine: Option<Affine>,
    seeds: IntervalBox<B>,
    /// The midpoint of the seeds before any was narrowed.
    origin: Vec<f64>,
    /// The index of the first seed that is a constant.
    first_constant: usize,
    max_generators: usize,
}

impl<B: Backend> FlowSet<B> for Doubleton<B> {
    type Expansion = TaylorStep<B>;

    fn new(seeds: &[Interval<B>], constants: usize, start: Transfer<B>, max_generators: usize) -> Self {
        let origin = seeds.iter().map(|side| side.mid()).collect();
        let (states, first_constant) = (start.range.len(), seeds.len() - constants);
        let mut set =
            Self { hull: start.range, affine: None, seeds: seeds.into(), origin, first_constant, max_generators };
        let image = start.image.into_iter().map(centred);
        set.affine = set.affine_form(image, &start.jacobian, &Zonotope::origin(states), &Matrix::identity(states));
        set
    }

    fn hull(&self) -> &[Interval<B>] {
        &self.hull
    }

    fn seeds(&self) -> &[Interval<B>] {
        &self.seeds
    }

    fn constants(&self) -> &[Interval<B>] {
        &self.seeds[self.first_constant..]
    }

    fn centre(&self) -> Option<IntervalBox<B>> {
        let (states, constants) = (&self.affine.as_ref()?.centre, &self.origin[self.first_constant..]);
        Some(states.iter().chain(constants).map(|&x| Interval::point(x)).collect())
    }

    fn map(&self, transfer: &Transfer<B>) -> Self {
        self.map_with(transfer, None)
    }

    fn hull_after(&self, transfer: &Transfer<B>) -> IntervalBox<B> {
        let Some(affine) = &self.affine else { return transfer.range.clone() };
        let side = |i: usize| {
            let terms = (0..self.seeds.len()).map(|j| (self.linear_after(affine, transfer, i, j), self.offset(j)));
            let range = transfer.image[i] + dot(terms) + affine.errors.range_along(transfer.jacobian.row(i));
            range.intersect(transfer.range[i])
        };
        (0..self.hull.len()).map(side).collect()
    }

    fn expand(&self, series: &mut Series<B>, request: &Request) -> Option<TaylorStep<B>> {
        TaylorStep::new(series, &self.expansion_point(&[request.time.into()])?, request)
    }

    fn advance(&self, step: &TaylorStep<B>, elapsed: Interval<B>, range: &[Interval<B>]) -> Self {
        self.map_with(&step.transfer(elapsed).within(range), Some(&step.displacement(elapsed)))
    }

    fn hull_at(&self, step: &TaylorStep<B>, elapsed: Interval<B>, range: &[Interval<B>]) -> IntervalBox<B> {
        self.hull_after(&step.transfer(elapsed).within(range))
    }

    fn restrict(&mut self, bounds: &[Interval<B>]) -> bool {
        let (states, constants) = bounds.split_at(self.hull.len());
        let is_possible = boxes::intersect(&mut self.hull, states)
            && boxes::intersect(&mut self.seeds[self.first_constant..], constants)
            && self.contract_seeds();
        if is_possible {
            self.reconcile();
        }
        is_possible && !boxes::is_empty(&self.hull)
    }

    fn trend(&self, state: usize, seed: usize) -> f64 {
        self.affine.as_ref().map_or(0.0, |affine| affine.linear[(state, seed)])
    }

    fn error_width(&self, state: usize) -> f64 {
        self.affine.as_ref().map_or(f64::INFINITY, |affine| affine.errors.range::<B>(state).width())
    }

    fn is_mostly_error(&self, state: usize) -> bool {
        let most = tuning::MOSTLY_ERROR * self.hull[state].width();
        self.affine.as_ref().is_some_and(|affine| affine.errors.range::<B>(state).width() > most)
    }

    fn map_work(&self) -> usize {
        // Each stored double meets a column of the Jacobian: those of the linear part as intervals.
        let (states, doubles) = (self.hull.len(), self.memory() / size_of::<f64>());
        tuning::MAP_OVERHEAD + (states * self.seeds.len() + doubles / tuning::PRODUCTS_PER_OPERATION) * states
    }

    fn memory(&self) -> usize {
        let matrices = |affine: &Affine| affine.errors.memory() + size_of_val(affine.linear.entries());
        tuning::BYTES_OVERHEAD + self.affine.as_ref().map_or(0, matrices)
    }

    fn add(&mut self, offset: &[Interval<B>], spread: &Zonotope, range: &[Interval<B>]) {
        for (i, side) in self.hull.iter_mut().enumerate() {
            *side = (*side + offset[i] + spread.range::<B>(i)).intersect(range[i]);
        }
        self.affine = self.affine.take().filter(|_| boxes::is_bounded(offset)).and_then(|affine| {
            let moved = affine.centre.iter().zip(offset).map(|(&centre, &offset)| centred_sum(centre, offset));
            let (centre, rest): (Vec<f64>, IntervalBox<B>) = moved.unzip();
            Some(Affine { centre, errors: affine.errors.plus(spread, &rest, self.max_generators)?, ..affine })
        });
        self.reconcile();
    }

    fn zonotope(&self) -> Option<(IntervalBox<B>, Matrix<f64>)> {
        let (affine, states) = (self.affine.as_ref()?, self.hull.len());
        let (seeds, errors) = (self.seeds.len(), affine.errors.columns());
        let linear = |i: usize, j: usize| match i.checked_sub(states) {
            Some(constant) => f64::from(j == self.first_constant + constant),
            None => affine.linear[(i, j)],
        };
        let offsets: Vec<(f64, f64)> =
            (0..seeds).map(|j| centred(self.offset(j))).map(|(middle, rest)| (middle, rest.mag())).collect();
        let mut centre = self.centre()?;
        let mut generators = Matrix::zeros(centre.len(), seeds + errors.columns());
        for (i, centre) in centre.iter_mut().enumerate() {
            for (j, &(middle, radius)) in offsets.iter().enumerate().filter(|(j, _)| linear(i, *j) != 0.0) {
                let (entry, rest) = centred(Interval::<B>::point(radius) * linear(i, j));
                generators[(i, j)] = entry;
                *centre += Interval::point(middle) * linear(i, j) + boxes::symmetric::<B>(rest.mag());
            }
        }
        (0..states).for_each(|i| generators.row_mut(i)[seeds..].copy_from_slice(errors.row(i)));
        Some((centre, generators))
    }
}

impl<B: Backend> Doubleton<B> {
    /// `displacement`, if given, encloses the image less the centre. Being small, it is known to more digits.
    fn map_with(&self, transfer: &Transfer<B>, displacement: Option<&[Interval<B>]>) -> Self {
        let states = self.hull.len();
        let affine = self.affine.as_ref().and_then(|affine| {
            let linear = Matrix::from_fn(states, self.seeds.len(), |i, j| self.linear_after(affine, transfer, i, j));
            let image = |i: usize| match displacement {
                Some(displacement) if displacement[i].is_bounded() => centred_sum(affine.centre[i], displacement[i]),
                _ => centred(transfer.image[i]),
            };
            self.affine_form((0..states).map(image), &linear, &affine.errors, &transfer.jacobian)
        });
        let (seeds, origin) = (self.seeds.clone(), self.origin.clone());
        let mut set = Self { hull: transfer.range.clone(), affine, seeds, origin, ..*self };
        set.reconcile();
        set
    }

    /// One Gauss-Seidel sweep: solves each row of the affine form for each seed. False if a seed becomes empty.
    fn contract_seeds(&mut self) -> bool {
        let Some(affine) = &self.affine else { return true };
        for i in 0..self.hull.len() {
            for j in (0..self.seeds.len()).filter(|&j| affine.linear[(i, j)] != 0.0) {
                let others = (0..self.seeds.len()).filter(|&k| k != j).map(|k| (self.offset(k), affine.linear[(i, k)]));
                let term = self.hull[i] - affine.centre[i] - affine.errors.range::<B>(i) - dot(others);
                self.seeds[j] = self.seeds[j].intersect(term / affine.linear[(i, j)] + self.origin[j]);
                if self.seeds[j].is_empty() {
                    return false;
                }
            }
        }
        true
    }

    fn offset(&self, seed: usize) -> Interval<B> {
        self.seeds[seed] - self.origin[seed]
    }

    /// An entry of the linear part after a transfer, by the chain rule.
    fn linear_after(&self, affine: &Affine, transfer: &Transfer<B>, state: usize, seed: usize) -> Interval<B> {
        let (states, row) = (self.hull.len(), transfer.jacobian.row(state));
        let through_states = dot((0..states).map(|k| (row[k], affine.linear[(k, seed)])));
        match seed.checked_sub(self.first_constant) {
            Some(constant) => through_states + row[states + constant],
            None => through_states,
        }
    }

    /// Encloses `image + linear s + matrix errors` by moving the coefficients' widths into the errors. `None` if it is
    /// unbounded.
    fn affine_form(
        &self,
        image: impl Iterator<Item = (f64, Interval<B>)>,
        linear: &Matrix<Interval<B>>,
        errors: &Zonotope,
        matrix: &Matrix<Interval<B>>,
    ) -> Option<Affine> {
        let (centre, rest): (Vec<f64>, IntervalBox<B>) = image.unzip();
        if !boxes::is_bounded(&rest) || !boxes::is_bounded(linear.entries()) || !boxes::is_bounded(&self.seeds) {
            return None;
        }
        let midpoints = linear.mid();
        let fresh_error = |i: usize| {
            let terms = (0..self.seeds.len()).map(|j| (linear[(i, j)] - midpoints[(i, j)], self.offset(j)));
            rest[i] + dot(terms)
        };
        let fresh: IntervalBox<B> = (0..rest.len()).map(fresh_error).collect();
        Some(Affine { centre, linear: midpoints, errors: errors.mapped(matrix, &fresh, self.max_generators)? })
    }

    /// Intersects the hull with the affine form's range. A row of the form that is far wider than the hull is replaced
    /// by the hull's side.
    fn reconcile(&mut self) {
        let states = self.hull.len();
        let mut is_stale: SmallVec<[bool; 8]> = smallvec![true; states];
        if let Some(affine) = &self.affine {
            for i in 0..states {
                let linear = dot((0..self.seeds.len()).map(|j| (self.offset(j), affine.linear[(i, j)])));
                let range = linear + affine.errors.range::<B>(i) + affine.centre[i];
                self.hull[i] = self.hull[i].intersect(range);
                let rounding = tuning::RELATIVE_NOISE * range.mag() + tuning::ABSOLUTE_NOISE;
                is_stale[i] = range.width() > tuning::STALE_RATIO * self.hull[i].width() + rounding;
            }
        }
        if !is_stale.contains(&true) {
            return;
        }
        let kept = |i: usize| self.affine.as_ref().filter(|_| !is_stale[i]);
        let image = (0..states).map(|i| kept(i).map_or(self.hull[i], |affine| affine.centre[i].into()));
        let entry = |i, j| Interval::point(kept(i).map_or(0.0, |affine| affine.linear[(i, j)]));
        let linear = Matrix::from_fn(states, self.seeds.len(), entry);
        let mask = Matrix::from_fn(states, states, |i, j| Interval::point(f64::from(i == j && !is_stale[i])));
        let no_errors = Zonotope::origin(states);
        let errors = (0..states).find_map(kept).map_or(&no_errors, |affine| &affine.errors);
        self.affine = self.affine_form(image.map(centred), &linear, errors, &mask);
    }
}

/// An interval as its midpoint and the rest.
fn centred<B: Backend>(side: Interval<B>) -> (f64, Interval<B>) {
    (side.mid(), side - side.mid())
}

/// `centre + displacement` as a point and the rest, which keeps the digits that the point has no room for.
fn centred_sum<B: Backend>(centre: f64, displacement: Interval<B>) -> (f64, Interval<B>) {
    let point = centre + displacement.mid();
    let rest = Interval::<B::Tight>::point(centre) - point + displacement.cast::<B::Tight>();
    (point, rest.cast())
}
