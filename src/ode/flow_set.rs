//! What flows and tubes ask of a set of states, however it is represented.

use std::borrow::Borrow;

use super::boxes::{self, IntervalBox};
use super::taylor_step::{Request, TaylorStep};
use super::transfer::{ExpansionPoint, Transfer};
use crate::eval::taylor::Series;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix};

/// Encloses the states of every trajectory that comes from a box of *seeds*: the uncertain initial values, and last the
/// constants. The states and the constants together are the *coordinates*.
///
/// A representation chooses how it follows a smooth field. Every other change of the states (a step of a recurrence,
/// a guard's crossing, a first-order step) reaches it as a [`Transfer`], through [`Self::map`].
pub trait FlowSet<B: Backend>: Clone + Default + Send + 'static {
    /// A validated Taylor step, with whatever else this representation needs to follow it.
    type Expansion: Borrow<TaylorStep<B>> + Send;

    /// The image of the seeds under `start`, whose centre is their midpoint. At most `max_generators` error terms are
    /// kept apart.
    fn new(seeds: &[Interval<B>], constants: usize, start: Transfer<B>, max_generators: usize) -> Self;

    /// As [`Self::new`], for a set that is a polynomial in the seeds of up to this degree, if it can be.
    fn of_degree(seeds: &[Interval<B>], constants: usize, start: Transfer<B>, max_generators: usize, _: usize) -> Self {
        Self::new(seeds, constants, start, max_generators)
    }

    fn degree(&self) -> usize {
        1
    }

    /// Encloses the states.
    fn hull(&self) -> &[Interval<B>];

    fn seeds(&self) -> &[Interval<B>];

    fn constants(&self) -> &[Interval<B>];

    /// The coordinates about which a [`Transfer`] is taken; `None` if the set is unbounded.
    fn centre(&self) -> Option<IntervalBox<B>>;

    fn map(&self, transfer: &Transfer<B>) -> Self;

    /// The image under the rates of a series, as a map of the coordinates at a time, plus any of the `departures`. It
    /// is known to lie in `range`. `None` if [`Self::map`] would do as well, or the map is not smooth on the set.
    fn mapped_by(
        &self,
        _series: &mut Series<B>,
        _time: f64,
        _departures: &[Interval<B>],
        _range: &[Interval<B>],
    ) -> Option<Self> {
        None
    }

    /// Encloses the states of [`Self::map`], at less cost.
    fn hull_after(&self, transfer: &Transfer<B>) -> IntervalBox<B>;

    /// `None` if the set is unbounded, the field is not smooth on it, or no step is proved.
    fn expand(&self, series: &mut Series<B>, request: &Request) -> Option<Self::Expansion>;

    /// The set at a time within a step expanded from it. `range` is known to enclose the states then.
    fn advance(&self, expansion: &Self::Expansion, elapsed: Interval<B>, range: &[Interval<B>]) -> Self;

    /// Encloses the states of [`Self::advance`], at less cost.
    fn hull_at(&self, expansion: &Self::Expansion, elapsed: Interval<B>, range: &[Interval<B>]) -> IntervalBox<B>;

    /// Keeps every trajectory whose coordinates lie in `bounds`, and narrows the seeds. False if there is none.
    #[must_use]
    fn restrict(&mut self, bounds: &[Interval<B>]) -> bool;

    /// The trajectories whose seeds lie in a box, as a set that loses less from here on. `None` if this kind of set
    /// gains nothing by that, or there are none.
    fn narrowed(&self, _seeds: &[Interval<B>]) -> Option<Self> {
        None
    }

    /// An unproved estimate of a state's derivative by a seed.
    fn trend(&self, state: usize, seed: usize) -> f64;

    /// An unproved guess at the seeds that take a state highest or lowest, each from -1 to 1 across its side. `None` if
    /// the trends tell as much.
    fn peak(&self, _state: usize, _is_upper: bool) -> Option<Vec<f64>> {
        None
    }

    /// The width of the errors that have accumulated in a state.
    fn error_width(&self, state: usize) -> f64;

    /// Whether accumulated errors, and not the seeds, make up most of a state's width.
    fn is_mostly_error(&self, state: usize) -> bool;

    /// Roughly the operations of one [`Self::map`] or [`Self::advance`].
    fn map_work(&self) -> usize;

    /// Roughly the bytes held.
    fn memory(&self) -> usize;

    /// A box, whose sides are the seeds.
    fn of_box(states: &[Interval<B>], constants: &[Interval<B>], max_generators: usize) -> Self {
        let seeds: IntervalBox<B> = states.iter().chain(constants).copied().collect();
        Self::of_seeds(&seeds, constants.len(), max_generators, 1)
    }

    /// The set whose coordinates are its seeds.
    fn of_seeds(seeds: &[Interval<B>], constants: usize, max_generators: usize, degree: usize) -> Self {
        let states = &seeds[..seeds.len() - constants];
        let jacobian = identity(states.len(), seeds.len());
        let start = Transfer { image: boxes::middle(states), jacobian, range: states.into() };
        Self::of_degree(seeds, constants, start, max_generators, degree)
    }

    /// Encloses the states and then the constants.
    fn coordinates(&self) -> IntervalBox<B> {
        self.hull().iter().chain(self.constants()).copied().collect()
    }

    /// For a map that also reads the `further` arguments. `None` if the set or one of those is unbounded.
    fn expansion_point(&self, further: &[Interval<B>]) -> Option<ExpansionPoint<B>> {
        let mut centre = self.centre().filter(|_| boxes::is_bounded(further))?;
        let mut domain = self.coordinates();
        boxes::include(&mut domain, &centre);
        centre.extend(boxes::middle(further));
        domain.extend_from_slice(further);
        Some(ExpansionPoint { centre, domain })
    }

    /// The transfer that moves each point by `elapsed` times any of the `rates`.
    fn shift(&self, elapsed: Interval<B>, rates: &[Interval<B>]) -> Transfer<B> {
        let states = self.hull().len();
        let centre = self.centre().unwrap_or_else(|| self.coordinates());
        Transfer {
            image: boxes::moved(&centre, elapsed, rates),
            jacobian: identity(states, states + self.constants().len()),
            range: boxes::moved(self.hull(), elapsed, rates),
        }
    }

    /// Moves each point by any point of `offset` plus any of `spread`. The states are then known to lie in `range`.
    fn add(&mut self, offset: &[Interval<B>], spread: &Zonotope, range: &[Interval<B>]) {
        let sides: IntervalBox<B> = offset.iter().enumerate().map(|(i, &side)| side + spread.range::<B>(i)).collect();
        *self = self.map(&self.shift(Interval::ONE, &sides).within(range));
    }

    /// Encloses the coordinates by a box plus the zonotope of some columns; `None` if the set is unbounded.
    fn zonotope(&self) -> Option<(IntervalBox<B>, Matrix<f64>)> {
        let sides = Some(self.coordinates()).filter(|sides| boxes::is_bounded(sides))?;
        let entry = |i: usize, j: usize| if i == j { (sides[i] - sides[i].mid()).mag() } else { 0.0 };
        Some((boxes::middle(&sides), Matrix::from_fn(sides.len(), sides.len(), entry)))
    }
}

fn identity<B: Backend>(rows: usize, columns: usize) -> Matrix<Interval<B>> {
    Matrix::from_fn(rows, columns, |i, j| Interval::point(f64::from(i == j)))
}
