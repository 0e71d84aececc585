//! Sets of states that a linear map does not wrap.

#[cfg(test)]
mod tests;

use super::boxes::{self, Sides};
use crate::interval::{Backend, Dot, Interval, Matrix};
use crate::order::Order;

/// What a stretch of time does to a [`Set`]: each of its points `z`, of states and constants, goes into
/// `image + jacobian (z - centre)`, and into `bound`.
pub struct Transfer<B: Backend> {
    pub image: Sides<B>,
    pub jacobian: Matrix<Interval<B>>,
    pub bound: Sides<B>,
}

/// The points `G e + Q r` with `e` in the unit cube and `r` in a box. Each step's error becomes new columns of `G`,
/// which are exact under linear maps; the oldest move into `r`, whose frame `Q` turns with the flow (Lohner's method).
#[derive(Clone)]
pub struct Errors<B: Backend> {
    /// The columns of `G`, one after the other, oldest first.
    generators: Vec<f64>,
    frame: Matrix<f64>,
    framed: Sides<B>,
    /// Bounds on the size of `G e`.
    spread: Vec<f64>,
}

impl<B: Backend> Errors<B> {
    pub fn none(size: usize) -> Self {
        let framed = smallvec::smallvec![Interval::ZERO; size];
        Self { generators: Vec::new(), frame: Matrix::identity(size), framed, spread: vec![0.0; size] }
    }

    /// Encloses the image under the first columns of a matrix.
    pub fn range_under(&self, matrix: &Matrix<Interval<B>>, row: usize) -> Interval<B> {
        let size = self.spread.len();
        let row = &matrix.row(row)[..size];
        let reach = |column: &[f64]| row.iter().zip(column).map(|(a, g)| a.mid() * g).sum::<f64>().abs();
        let generated = sum_up(self.generators.chunks_exact(size).map(reach));
        let turned = |j| dot(row.iter().enumerate().map(|(k, &a)| (a, self.frame[(k, j)])));
        dot((0..size).map(|j| (turned(j), self.framed[j]))) + symmetric(generated) + self.slack(row)
    }

    pub fn range(&self, row: usize) -> Interval<B> {
        dot(self.framed.iter().copied().zip(self.frame.row(row).iter().copied())) + symmetric(self.spread[row])
    }

    /// What is lost by taking a row's midpoints times `G` in floating point: its radii, and the rounding, which for
    /// `n` terms is below `n` units of roundoff of the sum of their sizes.
    fn slack(&self, row: &[Interval<B>]) -> Interval<B> {
        let rounding = (row.len() + 1) as f64 * f64::EPSILON;
        symmetric(sum_up(row.iter().zip(&self.spread).map(|(a, size)| (a.radius() + rounding * a.mag()) * size)))
    }

    /// The image under the first columns of a matrix, plus the box `fresh`, with at most `memory` generators.
    pub fn mapped(&self, matrix: &Matrix<Interval<B>>, fresh: &[Interval<B>], memory: usize) -> Option<Self> {
        let size = fresh.len();
        let middle = Matrix::from_fn(size, size, |i, j| matrix[(i, j)].mid());
        let mut generators = Vec::with_capacity(self.generators.len() + size * size);
        for column in self.generators.chunks_exact(size) {
            generators.extend(middle.times::<f64, f64>(column));
        }
        for (i, fresh) in fresh.iter().enumerate() {
            let length = (*fresh + self.slack(&matrix.row(i)[..size])).mag();
            generators.extend((0..size).map(|j| if i == j { length } else { 0.0 }));
        }
        let retired = generators.len().saturating_sub(memory * size);
        let (mut frame, mut framed) = (self.frame.clone(), self.framed.clone());
        if retired > 0 || framed.iter().any(|side| *side != Interval::ZERO) {
            let turned = Matrix::from_fn(size, size, |i, j| dot((0..size).map(|k| (matrix[(i, k)], frame[(k, j)]))));
            frame = leading_frame(&turned, &framed);
            let inverse = frame.enclose_inverse::<B>(&frame.transpose())?;
            framed = Matrix::<Interval<B>>::product(&inverse, &turned).times(&self.framed).collect();
            for column in generators[..retired].chunks_exact(size) {
                for (side, reach) in framed.iter_mut().zip(inverse.times::<f64, Interval<B>>(column)) {
                    *side += symmetric::<B>(reach.mag());
                }
            }
            generators.drain(..retired);
        }
        let row_size = |i| sum_up(generators.iter().skip(i).step_by(size).map(|g| g.abs()));
        let spread: Vec<f64> = (0..size).map(row_size).collect();
        let is_finite = spread.iter().all(|size| size.is_finite()) && boxes::is_bounded(&framed);
        is_finite.then_some(Self { generators, frame, framed, spread })
    }

    pub fn memory(&self) -> usize {
        8 * (self.generators.len() + self.frame.entries().len())
    }
}

/// An orthogonal frame whose first axes follow the longest edges of the parallelepiped `edges * sides`.
fn leading_frame<B: Backend>(edges: &Matrix<Interval<B>>, sides: &[Interval<B>]) -> Matrix<f64> {
    let size = sides.len();
    let length = |j: usize| (0..size).map(|i| edges[(i, j)].mag().powi(2)).sum::<f64>().sqrt() * sides[j].width();
    let mut order: Vec<(f64, usize)> = (0..size).map(|j| (length(j), j)).collect();
    order.order_by(|a, b| b.0.total_cmp(&a.0));
    Matrix::from_fn(size, size, |i, j| edges[(i, order[j].1)].mid()).orthogonal_factor()
}

/// An upper bound on a sum of sizes, each itself rounded a few times or lost to underflow.
fn sum_up(sizes: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = sizes.fold((8.0, 0.0), |(count, sum), size| (count + 1.0, sum + size));
    // The floor also keeps later products away from subnormal numbers, which are slow.
    if sum.is_nan() { f64::INFINITY } else { sum * (1.0 + count * f64::EPSILON) + 1e-150 }
}

/// An interval as its midpoint and the rest.
fn centred<B: Backend>(side: Interval<B>) -> (f64, Interval<B>) {
    (side.mid(), side - side.mid())
}

pub fn symmetric<B: Backend>(radius: f64) -> Interval<B> {
    Interval::new(-radius, radius)
}

#[inline]
pub fn dot<B: Backend, C>(terms: impl Iterator<Item = (Interval<B>, C)> + Clone) -> Interval<B>
where
    Interval<B>: Dot<Interval<B>, C>,
{
    Dot::dot(terms)
}

/// The states as a function of the offset `s` of the seeds from their origin: `centre + linear s + errors`.
#[derive(Clone)]
struct Affine<B: Backend> {
    centre: Vec<f64>,
    linear: Matrix<f64>,
    errors: Errors<B>,
}

/// Holds the states of every trajectory that comes from a box of seeds: the uncertain initial values and constants.
#[derive(Clone, Default)]
pub struct Set<B: Backend> {
    pub hull: Sides<B>,
    /// `None` while the set is unbounded.
    affine: Option<Affine<B>>,
    /// The last seeds are the constants.
    pub seeds: Sides<B>,
    origin: Vec<f64>,
    constants: usize,
    /// How many generators of errors are kept apart.
    memory: usize,
}

impl<B: Backend> Set<B> {
    /// The states lie in `image + jacobian (seeds - their midpoint)`.
    pub fn new(seeds: &[Interval<B>], constants: usize, start: Transfer<B>, memory: usize) -> Self {
        let origin = seeds.iter().map(|side| side.mid()).collect();
        let mut set = Self { hull: start.bound, affine: None, seeds: seeds.into(), origin, constants, memory };
        let size = set.hull.len();
        set.affine = set.rounded(
            start.image.into_iter().map(centred),
            &start.jacobian,
            &Errors::none(size),
            &Matrix::identity(size),
        );
        set
    }

    /// The states, then the constants.
    pub fn place(&self) -> Sides<B> {
        self.hull.iter().chain(self.constants()).copied().collect()
    }

    pub fn constants(&self) -> &[Interval<B>] {
        &self.seeds[self.seeds.len() - self.constants..]
    }

    /// The point, of states and constants, about which a [`Transfer`] is taken; `None` if the set is unbounded.
    pub fn centre(&self) -> Option<Sides<B>> {
        let constants = &self.origin[self.seeds.len() - self.constants..];
        Some(self.affine.as_ref()?.centre.iter().chain(constants).map(|&x| Interval::point(x)).collect())
    }

    /// How much a state grows with a seed; a guess.
    pub fn trend(&self, state: usize, seed: usize) -> f64 {
        self.affine.as_ref().map_or(0.0, |affine| affine.linear[(state, seed)])
    }

    /// Whether errors make up most of a state's width.
    pub fn is_blurred(&self, state: usize) -> bool {
        self.affine.as_ref().is_some_and(|affine| affine.errors.range(state).width() > 0.75 * self.hull[state].width())
    }

    /// The transfer that moves each point by `elapsed` times any of the `rates`.
    pub fn shift(&self, elapsed: Interval<B>, rates: &[Interval<B>]) -> Transfer<B> {
        let size = self.hull.len();
        let jacobian = Matrix::from_fn(size, size + self.constants, |i, j| Interval::point(f64::from(i == j)));
        let image = boxes::moved(&self.centre().unwrap_or_else(|| self.place()), elapsed, rates);
        Transfer { image, jacobian, bound: boxes::moved(&self.hull, elapsed, rates) }
    }

    /// The smallest box of states and constants that holds the set and its centre.
    pub fn domain(&self) -> Sides<B> {
        let mut domain = self.place();
        boxes::include(&mut domain, &self.centre().unwrap_or_default());
        domain
    }

    /// The hull of the set after a transfer.
    pub fn hull_after(&self, transfer: &Transfer<B>) -> Sides<B> {
        let Some(affine) = &self.affine else { return transfer.bound.clone() };
        let side = |i: usize| {
            let terms = (0..self.seeds.len()).map(|j| (self.carried(affine, transfer, i, j), self.offset(j)));
            let range = transfer.image[i] + dot(terms) + affine.errors.range_under(&transfer.jacobian, i);
            range.intersect(transfer.bound[i])
        };
        (0..self.hull.len()).map(side).collect()
    }

    /// `change`, if given, holds the image less the centre. It is small, so it is known to more digits than the image.
    pub fn after(&self, transfer: &Transfer<B>, change: Option<&[Interval<B>]>) -> Self {
        let affine = self.affine.as_ref().and_then(|affine| {
            let linear =
                Matrix::from_fn(self.hull.len(), self.seeds.len(), |i, j| self.carried(affine, transfer, i, j));
            let image = |i: usize| match change.filter(|change| change[i].is_bounded()) {
                Some(change) => {
                    let middle = affine.centre[i] + change[i].mid();
                    (
                        middle,
                        (Interval::<B::Tight>::point(affine.centre[i]) - middle + change[i].cast::<B::Tight>()).cast(),
                    )
                }
                None => centred(transfer.image[i]),
            };
            self.rounded((0..self.hull.len()).map(image), &linear, &affine.errors, &transfer.jacobian)
        });
        let (seeds, origin) = (self.seeds.clone(), self.origin.clone());
        let mut set = Self { hull: transfer.bound.clone(), affine, seeds, origin, ..*self };
        set.reconcile();
        set
    }

    /// Keeps only the trajectories that are now in a box of states and constants. False if there are none.
    #[must_use]
    pub fn restrict(&mut self, place: &[Interval<B>]) -> bool {
        let (size, first_constant) = (self.hull.len(), self.seeds.len() - self.constants);
        if !boxes::intersect(&mut self.hull, place)
            || !boxes::intersect(&mut self.seeds[first_constant..], &place[size..])
        {
            return false;
        }
        for (i, j) in (0..size).flat_map(|i| (0..first_constant + self.constants).map(move |j| (i, j))) {
            let Some(affine) = self.affine.as_ref().filter(|affine| affine.linear[(i, j)] != 0.0) else { continue };
            let others = (0..self.seeds.len()).filter(|&k| k != j).map(|k| (self.offset(k), affine.linear[(i, k)]));
            let rest = self.hull[i] - affine.centre[i] - affine.errors.range(i) - dot(others);
            self.seeds[j] = self.seeds[j].intersect(rest / affine.linear[(i, j)] + self.origin[j]);
            if self.seeds[j].is_empty() {
                return false;
            }
        }
        self.reconcile();
        !boxes::is_empty(&self.hull)
    }

    pub fn memory(&self) -> usize {
        200 + self.affine.as_ref().map_or(0, |affine| affine.errors.memory() + 8 * affine.linear.entries().len())
    }

    fn offset(&self, seed: usize) -> Interval<B> {
        self.seeds[seed] - self.origin[seed]
    }

    /// An entry of the linear part after a transfer.
    fn carried(&self, affine: &Affine<B>, transfer: &Transfer<B>, state: usize, seed: usize) -> Interval<B> {
        let (size, row) = (self.hull.len(), transfer.jacobian.row(state));
        let through_states = dot((0..size).map(|k| (row[k], affine.linear[(k, seed)])));
        match (seed + self.constants).checked_sub(self.seeds.len()) {
            Some(constant) => through_states + row[size + constant],
            None => through_states,
        }
    }

    /// The form `image + linear s + matrix errors`, with the widths of its coefficients moved into the errors.
    fn rounded(
        &self,
        image: impl Iterator<Item = (f64, Interval<B>)>,
        linear: &Matrix<Interval<B>>,
        errors: &Errors<B>,
        matrix: &Matrix<Interval<B>>,
    ) -> Option<Affine<B>> {
        let (centre, rest): (Vec<f64>, Sides<B>) = image.unzip();
        if !boxes::is_bounded(&rest) || !boxes::is_bounded(linear.entries()) || !boxes::is_bounded(&self.seeds) {
            return None;
        }
        let middle = linear.mid();
        let lost = |i: usize| {
            let terms = (0..self.seeds.len()).map(|j| (linear[(i, j)] - middle[(i, j)], self.offset(j)));
            rest[i] + dot(terms)
        };
        let errors = errors.mapped(matrix, &(0..rest.len()).map(lost).collect::<Sides<B>>(), self.memory)?;
        Some(Affine { centre, linear: middle, errors })
    }

    /// Cuts the hull down to the affine form, and starts afresh each row of the form that the hull beats by far.
    fn reconcile(&mut self) {
        let size = self.hull.len();
        let mut stale: smallvec::SmallVec<[bool; 8]> = smallvec::smallvec![true; size];
        if let Some(affine) = &self.affine {
            for i in 0..size {
                let linear = dot((0..self.seeds.len()).map(|j| (self.offset(j), affine.linear[(i, j)])));
                let range = linear + affine.errors.range(i) + affine.centre[i];
                self.hull[i] = self.hull[i].intersect(range);
                let rounding = 1e-14 * range.mag() + 1e-100;
                stale[i] = range.width() > 2.0 * self.hull[i].width() + rounding;
            }
        }
        if stale.contains(&true) {
            let kept = |i: usize| self.affine.as_ref().filter(|_| !stale[i]);
            let image = (0..size).map(|i| kept(i).map_or(self.hull[i], |affine| affine.centre[i].into()));
            let entry = |i, j| Interval::point(kept(i).map_or(0.0, |affine| affine.linear[(i, j)]));
            let linear = Matrix::from_fn(size, self.seeds.len(), entry);
            let mask = Matrix::from_fn(size, size, |i, j| Interval::point(f64::from(i == j && !stale[i])));
            let none = Errors::none(size);
            let errors = self.affine.as_ref().filter(|_| stale.contains(&false)).map_or(&none, |affine| &affine.errors);
            self.affine = self.rounded(image.map(centred), &linear, errors, &mask);
        }
    }
}
