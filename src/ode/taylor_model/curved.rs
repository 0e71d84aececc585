//! A bounded set of degree 2 or more: a polynomial of the seeds for each state, plus errors.

use super::seeds::Seeds;
use super::tuning;
use crate::interval::polynomial::{Monomials, Polynomial, Weight};
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix};
use crate::ode::boxes::{self, IntervalBox, dot};
use crate::ode::transfer::Transfer;
use crate::ode::tuning::set as shared;

/// The states of a trajectory lie in the hull, and differ by one of the errors from the polynomials at its seeds.
#[derive(Clone)]
pub struct CurvedSet<B: Backend> {
    hull: IntervalBox<B>,
    /// They have no errors of their own.
    polynomials: Vec<Polynomial>,
    /// Encloses their values.
    ranges: IntervalBox<B>,
    errors: Zonotope,
    seeds: Seeds<B>,
    /// The index of the first seed that is a constant.
    first_constant: usize,
    pub max_generators: usize,
}

/// Where a map takes a set: into `polynomials + jacobian errors`, and into `range`.
pub struct Image<B: Backend> {
    pub polynomials: Vec<Polynomial>,
    pub jacobian: Matrix<Interval<B>>,
    pub range: IntervalBox<B>,
}

impl<B: Backend> CurvedSet<B> {
    /// As [`FlowSet::of_degree`]. `None` if the set is unbounded, or would be of degree 1.
    pub fn new(
        sides: &[Interval<B>],
        constants: usize,
        start: &Transfer<B>,
        max_generators: usize,
        degree: usize,
    ) -> Option<Self> {
        let (seeds, states) = (Seeds::new(sides, degree)?, start.range.len());
        let offsets: Vec<_> = sides.iter().enumerate().map(|(seed, side)| seeds.offset(seed, side.mid())).collect();
        let polynomials = mean_value_form(&seeds.monomials, start, &offsets);
        let (hull, ranges) = Default::default();
        let (errors, first_constant) = (Zonotope::origin(states), sides.len() - constants);
        let blank = Self { hull, polynomials: Vec::new(), ranges, errors, seeds, first_constant, max_generators };
        blank.try_moved(Image { polynomials, jacobian: Matrix::identity(states), range: start.range.clone() })
    }

    pub fn monomials(&self) -> &Monomials {
        &self.seeds.monomials
    }

    pub fn degree(&self) -> usize {
        self.monomials().degree()
    }

    pub fn hull(&self) -> &[Interval<B>] {
        &self.hull
    }

    pub fn seeds(&self) -> &[Interval<B>] {
        &self.seeds.sides
    }

    pub fn constants(&self) -> &[Interval<B>] {
        &self.seeds.sides[self.first_constant..]
    }

    pub fn centre(&self) -> IntervalBox<B> {
        let states = self.polynomials.iter().map(|polynomial| Interval::point(polynomial.centre()));
        states.chain(boxes::middle(self.constants())).collect()
    }

    /// The polynomials of the states, and then those of the constants.
    pub fn coordinates(&self) -> Vec<Polynomial> {
        let constants = (self.first_constant..self.seeds().len()).map(|seed| self.seeds.offset(seed, 0.0));
        self.polynomials.iter().cloned().chain(constants).collect()
    }

    /// Encloses the polynomials of the states at the seeds of every trajectory.
    pub fn polynomial_hull(&self) -> IntervalBox<B> {
        let side = |(i, &range): (usize, &Interval<B>)| {
            let near_hull = range.intersect(self.hull[i] - self.errors.range::<B>(i));
            if near_hull.is_empty() { range } else { near_hull }
        };
        self.ranges.iter().enumerate().map(side).collect()
    }

    /// The image under a mean-value form. Its terms in the states' offsets from the centre are split into those of the
    /// polynomials and those of the errors.
    pub fn image(&self, transfer: &Transfer<B>) -> Image<B> {
        let constants = self.seeds().iter().enumerate().skip(self.first_constant);
        let constants = constants.map(|(seed, side)| self.seeds.offset(seed, side.mid()));
        let offsets: Vec<_> = self.polynomials.iter().map(Polynomial::centred).chain(constants).collect();
        let polynomials = mean_value_form(self.monomials(), transfer, &offsets);
        Image { polynomials, jacobian: transfer.jacobian.clone(), range: transfer.range.clone() }
    }

    /// The set that an image is, or only its range if it has become unbounded.
    pub fn moved(&self, image: Image<B>) -> Result<Self, Vec<Interval<B>>> {
        let range = image.range.clone();
        self.try_moved(image).ok_or_else(|| range.into_vec())
    }

    /// As [`crate::ode::FlowSet::add`], with the same exception.
    pub fn plus(
        &self,
        offset: &[Interval<B>],
        spread: &Zonotope,
        range: &[Interval<B>],
    ) -> Result<Self, Vec<Interval<B>>> {
        let (mut hull, mut ranges, mut polynomials, mut fresh) =
            (self.hull.clone(), self.ranges.clone(), vec![], vec![]);
        for (i, &offset) in offset.iter().enumerate() {
            let (middle, one) = (offset.mid(), Polynomial::constant(1.0));
            let terms = [(1.0.into(), &self.polynomials[i]), (middle.into(), &one)];
            let mut polynomial = Polynomial::sum(self.monomials(), &terms, self.degree());
            let rounding = polynomial.take_error::<B>();
            polynomials.push(polynomial);
            fresh.push(offset - middle + rounding);
            ranges[i] += rounding + middle;
            hull[i] = (hull[i] + offset + spread.range::<B>(i)).intersect(range[i]);
        }
        let errors = boxes::is_bounded(&fresh).then(|| self.errors.plus(spread, &fresh, self.max_generators)).flatten();
        let sum = errors.and_then(|errors| self.with_parts(hull.clone(), polynomials, ranges, errors)?.refreshed());
        sum.ok_or_else(|| hull.into_vec())
    }

    /// As [`FlowSet::zonotope`]. The terms that are not linear go into the box.
    pub fn zonotope(&self) -> (IntervalBox<B>, Matrix<f64>) {
        let (polynomials, errors, variables) =
            (self.coordinates(), self.errors.columns(), self.monomials().variables());
        let rest =
            |own: &Polynomial| boxes::symmetric::<B>(own.tail(2)) + boxes::symmetric::<B>(own.error()) + own.centre();
        let entry = |i: usize, j: usize| match j.checked_sub(variables) {
            None => polynomials[i].slope(j),
            Some(j) if i < errors.rows() => errors[(i, j)],
            Some(_) => 0.0,
        };
        (
            polynomials.iter().map(rest).collect(),
            Matrix::from_fn(polynomials.len(), variables + errors.columns(), entry),
        )
    }

    /// Encloses the states of [`Self::moved`], at less cost.
    pub fn hull_of(&self, image: &Image<B>) -> IntervalBox<B> {
        let errors: IntervalBox<B> = (0..self.hull.len()).map(|i| self.errors.range::<B>(i)).collect();
        let side = |(i, polynomial): (usize, &Polynomial)| {
            let (range, row) = (self.range_of(polynomial), image.jacobian.row(i));
            let wrapped = dot(row.iter().copied().zip(errors.iter().copied()));
            let is_negligible = wrapped.width() <= tuning::RANGE_SHARE * range.width();
            (range + if is_negligible { wrapped } else { self.errors.range_along(row) }).intersect(image.range[i])
        };
        image.polynomials.iter().enumerate().map(side).collect()
    }

    /// As [`FlowSet::restrict`]. On narrower seeds the polynomials are more nearly linear, and so narrow them again.
    pub fn restrict(&mut self, bounds: &[Interval<B>]) -> bool {
        let (states, constants) = bounds.split_at(self.hull.len());
        if !boxes::intersect(&mut self.hull, states)
            || !boxes::intersect(&mut self.seeds.sides[self.first_constant..], constants)
        {
            return false;
        }
        let (mut seeds, mut polynomials) = (self.seeds.clone(), self.polynomials.clone());
        for _ in 0..tuning::MAX_CONTRACTIONS {
            for (i, polynomial) in polynomials.iter().enumerate() {
                if !seeds.contract(polynomial, self.hull[i] - self.errors.range::<B>(i)) {
                    return false;
                }
            }
            if !seeds.stretch(&mut polynomials) {
                break;
            }
        }
        self.replace_seeds(seeds, polynomials)
    }

    /// Keeps the trajectories whose seeds lie in a box. False if there are none.
    #[must_use]
    pub fn narrow(&mut self, seeds: &[Interval<B>]) -> bool {
        let (mut own, mut polynomials) = (self.seeds.clone(), self.polynomials.clone());
        if !boxes::intersect(&mut own.sides, seeds) {
            return false;
        }
        own.stretch(&mut polynomials);
        self.replace_seeds(own, polynomials)
    }

    pub fn trend(&self, state: usize, seed: usize) -> f64 {
        self.seeds.slope(&self.polynomials[state], seed)
    }

    pub fn peak(&self, state: usize, is_upper: bool) -> Vec<f64> {
        self.seeds.peak(&self.polynomials[state], if is_upper { 1.0 } else { -1.0 })
    }

    pub fn error_width(&self, state: usize) -> f64 {
        self.errors.range::<B>(state).width()
    }

    pub fn is_mostly_error(&self, state: usize) -> bool {
        self.error_width(state) > shared::MOSTLY_ERROR * self.hull[state].width()
    }

    pub fn map_work(&self) -> usize {
        let of_errors = self.errors.memory() / size_of::<f64>() * self.hull.len() / shared::PRODUCTS_PER_OPERATION;
        shared::MAP_OVERHEAD + of_errors + tuning::WORK_PER_TERM * self.terms()
    }

    pub fn memory(&self) -> usize {
        shared::BYTES_OVERHEAD + self.errors.memory() + self.terms() * size_of::<f64>()
    }

    fn terms(&self) -> usize {
        self.polynomials.iter().map(Polynomial::terms).sum()
    }

    fn range_of(&self, polynomial: &Polynomial) -> Interval<B> {
        polynomial.range(self.monomials(), tuning::RANGE_SHARE, tuning::MAX_HALVINGS)
    }

    /// Takes narrower seeds with their polynomials, unless those overflow. False if the set turns out to be empty.
    fn replace_seeds(&mut self, seeds: Seeds<B>, polynomials: Vec<Polynomial>) -> bool {
        let image = Image { polynomials, jacobian: Matrix::identity(self.hull.len()), range: self.hull.clone() };
        if let Some(set) = (Self { seeds, ..self.clone() }).try_moved(image) {
            *self = set;
        }
        !boxes::is_empty(&self.hull)
    }

    fn try_moved(&self, image: Image<B>) -> Option<Self> {
        self.assembled(image)?.refreshed()
    }

    /// A state whose polynomial and errors are far wider than its side of the hull is replaced by that side.
    fn refreshed(self) -> Option<Self> {
        let is_stale = |i: usize| {
            let range = self.ranges[i] + self.errors.range::<B>(i);
            let rounding = shared::RELATIVE_NOISE * range.mag() + shared::ABSOLUTE_NOISE;
            range.width() > shared::STALE_RATIO * self.hull[i].width() + rounding
        };
        let is_any_stale = !boxes::is_empty(&self.hull) && (0..self.hull.len()).any(is_stale);
        if is_any_stale { self.assembled(self.boxed(&is_stale)) } else { Some(self) }
    }

    /// The same set, in which some states are known only to lie in the hull.
    fn boxed(&self, is_boxed: &dyn Fn(usize) -> bool) -> Image<B> {
        let states = self.hull.len();
        let row = |i: usize| if is_boxed(i) { Polynomial::constant(self.hull[i]) } else { self.polynomials[i].clone() };
        let jacobian = Matrix::from_fn(states, states, |i, j| Interval::point(f64::from(i == j && !is_boxed(i))));
        Image { polynomials: (0..states).map(row).collect(), jacobian, range: self.hull.clone() }
    }

    /// Moves the errors of the image's polynomials into the zonotope. `None` if it is unbounded.
    fn assembled(&self, Image { mut polynomials, jacobian, range }: Image<B>) -> Option<Self> {
        let fresh: IntervalBox<B> = polynomials.iter_mut().map(Polynomial::take_error).collect();
        boxes::is_bounded(&fresh).then_some(())?;
        let errors = self.errors.mapped(&jacobian, &fresh, self.max_generators)?;
        let ranges = polynomials.iter().map(|polynomial| self.range_of(polynomial)).collect();
        self.with_parts(range, polynomials, ranges, errors)
    }

    /// A set of the same seeds. `None` if it is unbounded.
    fn with_parts(
        &self,
        mut hull: IntervalBox<B>,
        polynomials: Vec<Polynomial>,
        ranges: IntervalBox<B>,
        errors: Zonotope,
    ) -> Option<Self> {
        hull.iter_mut().enumerate().for_each(|(i, side)| *side = side.intersect(ranges[i] + errors.range::<B>(i)));
        let is_bounded = boxes::is_bounded(&ranges) && (boxes::is_bounded(&hull) || boxes::is_empty(&hull));
        is_bounded.then(|| Self { hull, polynomials, ranges, errors, seeds: self.seeds.clone(), ..*self })
    }
}

/// `image + jacobian offsets`.
fn mean_value_form<B: Backend>(
    monomials: &Monomials,
    transfer: &Transfer<B>,
    offsets: &[Polynomial],
) -> Vec<Polynomial> {
    let row = |(i, &image): (usize, &Interval<B>)| {
        let image = Polynomial::constant(image);
        let mut terms: Vec<_> =
            transfer.jacobian.row(i).iter().map(|&entry| Weight::from(entry)).zip(offsets).collect();
        terms.push((1.0.into(), &image));
        Polynomial::sum(monomials, &terms, monomials.degree())
    };
    transfer.image.iter().enumerate().map(row).collect()
}
