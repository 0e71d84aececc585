//! Sets of any degree in their seeds: Taylor models, whose remainder is a zonotope that linear maps do not wrap.

mod curved;
mod seeds;
mod step;
#[cfg(test)]
mod tests;
mod tuning;

use super::boxes::IntervalBox;
use super::doubleton::Doubleton;
use super::flow_set::FlowSet;
use super::taylor_step::Request;
use super::transfer::Transfer;
use crate::eval::taylor::Series;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix};
use curved::CurvedSet;
use step::{Expansion, PolynomialStep, image_under};

/// A set whose degree is chosen when it is made.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "the doubleton is moved at every step, and should not be allocated")]
pub enum TaylorModel<B: Backend> {
    /// Of degree 1. Only this form can be unbounded.
    Linear(Doubleton<B>),
    Curved(Box<CurvedSet<B>>),
}

impl<B: Backend> Default for TaylorModel<B> {
    fn default() -> Self {
        Self::Linear(Doubleton::default())
    }
}

/// The same expression for either form.
macro_rules! either {
    ($model:expr, $set:ident => $value:expr) => {
        match $model {
            TaylorModel::Linear($set) => $value,
            TaylorModel::Curved($set) => $value,
        }
    };
}

impl<B: Backend> FlowSet<B> for TaylorModel<B> {
    type Expansion = Expansion<B>;

    fn new(seeds: &[Interval<B>], constants: usize, start: Transfer<B>, max_generators: usize) -> Self {
        Self::Linear(Doubleton::new(seeds, constants, start, max_generators))
    }

    fn of_degree(
        seeds: &[Interval<B>],
        constants: usize,
        start: Transfer<B>,
        max_generators: usize,
        degree: usize,
    ) -> Self {
        match CurvedSet::new(seeds, constants, &start, max_generators, degree) {
            Some(set) => Self::Curved(Box::new(set)),
            None => Self::new(seeds, constants, start, max_generators),
        }
    }

    fn degree(&self) -> usize {
        either!(self, set => set.degree())
    }

    fn hull(&self) -> &[Interval<B>] {
        either!(self, set => set.hull())
    }

    fn seeds(&self) -> &[Interval<B>] {
        either!(self, set => set.seeds())
    }

    fn constants(&self) -> &[Interval<B>] {
        either!(self, set => set.constants())
    }

    fn centre(&self) -> Option<IntervalBox<B>> {
        match self {
            Self::Linear(set) => set.centre(),
            Self::Curved(set) => Some(set.centre()),
        }
    }

    fn map(&self, transfer: &Transfer<B>) -> Self {
        match self {
            Self::Linear(set) => Self::Linear(set.map(transfer)),
            Self::Curved(set) => or_box(set, set.moved(set.image(transfer))),
        }
    }

    fn mapped_by(
        &self,
        series: &mut Series<B>,
        time: f64,
        departures: &[Interval<B>],
        range: &[Interval<B>],
    ) -> Option<Self> {
        let Self::Curved(set) = self else { return None };
        let image = image_under(set, series, &self.expansion_point(&[time.into()])?, departures, range)?;
        Some(or_box(set, set.moved(image)))
    }

    fn hull_after(&self, transfer: &Transfer<B>) -> IntervalBox<B> {
        match self {
            Self::Linear(set) => set.hull_after(transfer),
            Self::Curved(set) => set.hull_of(&set.image(transfer)),
        }
    }

    fn expand(&self, series: &mut Series<B>, request: &Request) -> Option<Expansion<B>> {
        match self {
            Self::Linear(set) => Some(Expansion { step: set.expand(series, request)?, polynomials: None }),
            Self::Curved(set) => {
                PolynomialStep::expand(set, series, &self.expansion_point(&[request.time.into()])?, request)
            }
        }
    }

    fn advance(&self, expansion: &Expansion<B>, elapsed: Interval<B>, range: &[Interval<B>]) -> Self {
        match self {
            Self::Linear(set) => Self::Linear(set.advance(&expansion.step, elapsed, range)),
            Self::Curved(set) => or_box(set, set.moved(expansion.image(set, elapsed, range))),
        }
    }

    fn hull_at(&self, expansion: &Expansion<B>, elapsed: Interval<B>, range: &[Interval<B>]) -> IntervalBox<B> {
        match self {
            Self::Linear(set) => set.hull_at(&expansion.step, elapsed, range),
            Self::Curved(set) => set.hull_of(&expansion.image(set, elapsed, range)),
        }
    }

    fn add(&mut self, offset: &[Interval<B>], spread: &Zonotope, range: &[Interval<B>]) {
        match self {
            Self::Linear(set) => set.add(offset, spread, range),
            Self::Curved(set) => *self = or_box(set, set.plus(offset, spread, range)),
        }
    }

    fn zonotope(&self) -> Option<(IntervalBox<B>, Matrix<f64>)> {
        match self {
            Self::Linear(set) => set.zonotope(),
            Self::Curved(set) => Some(set.zonotope()),
        }
    }

    fn restrict(&mut self, bounds: &[Interval<B>]) -> bool {
        either!(self, set => set.restrict(bounds))
    }

    fn narrowed(&self, seeds: &[Interval<B>]) -> Option<Self> {
        let Self::Curved(set) = self else { return None };
        let mut part = set.clone();
        part.narrow(seeds).then_some(Self::Curved(part))
    }

    fn trend(&self, state: usize, seed: usize) -> f64 {
        either!(self, set => set.trend(state, seed))
    }

    fn peak(&self, state: usize, is_upper: bool) -> Option<Vec<f64>> {
        let Self::Curved(set) = self else { return None };
        Some(set.peak(state, is_upper))
    }

    fn error_width(&self, state: usize) -> f64 {
        either!(self, set => set.error_width(state))
    }

    fn is_mostly_error(&self, state: usize) -> bool {
        either!(self, set => set.is_mostly_error(state))
    }

    fn map_work(&self) -> usize {
        either!(self, set => set.map_work())
    }

    fn memory(&self) -> usize {
        either!(self, set => set.memory())
    }
}

/// What has become of a set. Of one that has become unbounded, only the range is kept.
fn or_box<B: Backend>(before: &CurvedSet<B>, after: Result<CurvedSet<B>, Vec<Interval<B>>>) -> TaylorModel<B> {
    match after {
        Ok(set) => TaylorModel::Curved(Box::new(set)),
        Err(range) => {
            let start = Transfer::from_range(range.into(), before.seeds().len());
            TaylorModel::new(before.seeds(), before.constants().len(), start, before.max_generators)
        }
    }
}
