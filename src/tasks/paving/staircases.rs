//! A separator for the set of costs that some design meets. Its edge is a Pareto front, and one search for that front
//! serves every box.

use super::domain::Domain;
use super::node::Node;
use super::partition::Partition;
use super::separator::Separator;
use super::storage::StoredBox;
use super::tuning::QUANTIFIED_BREADTH;
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::logic::{Decider, WarmStart};
use crate::rewrite::presolve::{Thresholds, as_thresholds};
use crate::tasks::Step;
use crate::tasks::front::{Accuracy, Band, Costs, FrontSearch, MOST_COSTS};

/// With fewer variables under `exists`, deciding each box on its own is as quick, and gives thinner boundaries.
const LEAST_VARIABLES: usize = 3;
/// A front takes some designs for each box of its edge, so beyond this many of those it is not sought.
const MOST_EDGE_BOXES: f64 = 10_000.0;
/// The distance between the staircases that serve a box, as a share of its width. Trimming leaves about twice that.
const GAP_SHARE: f64 = 0.25;
/// A search for a front need not end, as at a jump. After this much work, some ten seconds, the decider takes over.
const MOST_WORK: u64 = 1_000_000_000;

pub struct Staircases<B: Backend> {
    search: FrontSearch<B>,
    /// Each side times its sign is a threshold for a cost.
    signs: Vec<f64>,
    /// For what a search that has not closed leaves open.
    decider: Decider<B>,
    /// The search counts its work apart, so that it runs alike in every share of the paving.
    own_work: Work,
    work: Work,
}

impl<B: Backend> Staircases<B> {
    /// Gives the decider back unless the problem suits.
    pub fn new(context: &Context<B>, domain: &Domain<B>, decider: Decider<B>) -> Result<Self, Box<Decider<B>>> {
        let Some((context_of_search, Thresholds { problem, signs })) = recognise(context, domain) else {
            return Err(decider.into());
        };
        let [mut gap, mut least, mut most] = [[0.0; MOST_COSTS]; 3];
        for (axis, &side) in domain.outer.iter().enumerate() {
            // A design is moved up to the window, and must then still lie strictly below the domain.
            [least[axis], most[axis]] = mirrored(side, signs[axis]).widened().bounds();
            gap[axis] = GAP_SHARE * domain.resolution[axis];
        }
        let own_work = context_of_search.work.clone();
        let search = FrontSearch::new(context_of_search, problem, Accuracy { gap: Some(gap), window: [least, most] });
        Ok(Self { search, signs, decider, own_work, work: context.work.clone() })
    }

    fn is_searching(&self) -> bool {
        self.search.ending == Step::Paused && self.own_work.total() < MOST_WORK
    }
}

fn recognise<B: Backend>(context: &Context<B>, domain: &Domain<B>) -> Option<(Context<B>, Thresholds)> {
    let (dimension, model) = (domain.outer.len(), &context.model);
    let cuts = domain.outer.iter().zip(&domain.resolution).map(|(side, resolution)| side.width() / resolution);
    let suits = (2..=MOST_COSTS).contains(&dimension)
        && domain.outer.iter().all(|side| side.is_bounded() && side.width() > 0.0)
        && !domain.is_integer.contains(&true)
        && cuts.clone().product::<f64>() <= MOST_EDGE_BOXES * cuts.fold(f64::INFINITY, f64::min)
        && !model.constraint.is_quantifier_free()
        && model.relaxation.is_none()
        && context.trajectories.is_none();
    let mut model = suits.then(|| model.clone())?;
    let thresholds = as_thresholds(&mut model).filter(|own| own.problem.bindings.len() >= LEAST_VARIABLES)?;
    Some((Context::new(model), thresholds))
}

fn mirrored<B: Backend>(side: Interval<B>, sign: f64) -> Interval<B> {
    if sign > 0.0 { side } else { -side }
}

/// The hull of the points of a box that lie above one of the vectors or, by `is_upward`, below one.
fn hull_of_orthants<B: Backend>(sides: &[Interval<B>], vectors: &[Costs], is_upward: bool) -> Vec<Interval<B>> {
    let mut hull = vec![Interval::EMPTY; sides.len()];
    for vector in vectors {
        let reaches = |(side, &end): (&Interval<B>, &f64)| if is_upward { end <= side.hi() } else { side.lo() <= end };
        if sides.iter().zip(vector).all(reaches) {
            for ((hull, side), &end) in hull.iter_mut().zip(sides).zip(vector) {
                let [lo, hi] = side.bounds();
                *hull =
                    hull.hull(if is_upward { Interval::new(lo.max(end), hi) } else { Interval::new(lo, hi.min(end)) });
            }
        }
    }
    hull
}

impl<B: Backend> Separator<B> for Staircases<B> {
    type WarmStart = WarmStart<B>;
    const BATCH: usize = 1;
    const BREADTH: usize = QUANTIFIED_BREADTH;
    const IS_COSTLY: bool = true;

    /// A box waits in the batch until a pass of the search is fine enough for it, and is judged by the first such.
    fn separate<S: StoredBox<B>>(
        &mut self,
        batch: &mut Vec<Node<S, WarmStart<B>>>,
        partition: &mut Partition<B, S, WarmStart<B>>,
    ) {
        let Some(node) = batch.pop() else { return };
        let widths =
            || node.sides.iter().zip(&partition.domain.resolution).map(|(side, least)| side.width().max(*least));
        let is_fine = |band: &&Band| band.gap.iter().zip(widths()).all(|(&gap, width)| gap <= GAP_SHARE * width);
        let fine = self.search.bands.iter().find(is_fine);
        if fine.is_none() && self.is_searching() {
            let before = self.own_work.total();
            self.search.advance();
            self.work.add((self.own_work.total() - before) as usize);
            return batch.push(node);
        }
        if let Some(band) = fine.or(self.search.bands.last()) {
            let mirror = |sides: &[Interval<B>]| -> Vec<_> {
                sides.iter().zip(&self.signs).map(|(&side, &sign)| mirrored(side, sign)).collect()
            };
            let thresholds = mirror(&node.sides);
            let possible = hull_of_orthants(&thresholds, &band.bound, true);
            let doubtful = hull_of_orthants(&thresholds, &band.corners, false);
            self.work.add(band.bound.len() + band.corners.len());
            if possible[0].is_empty() || doubtful[0].is_empty() {
                return partition.decide(&node.sides, doubtful[0].is_empty());
            }
            if fine.is_some() || band.is_closed {
                return partition.contract(node, Some(mirror(&possible)), Some(mirror(&doubtful)));
            }
        }
        batch.push(node);
        self.decider.separate(batch, partition);
    }
}
