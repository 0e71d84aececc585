//! The best feasible point known, and the bounds that follow from it.

use crate::interval::{Backend, Interval};
use crate::parcel::portable;
use crate::tasks::optimum::termination::GapTolerance;

/// A box that is proved to contain a feasible point, and an enclosure of the cost on that box.
#[derive(Clone)]
pub struct Incumbent<B: Backend> {
    pub sides: Vec<Interval<B>>,
    pub cost: Interval<B>,
}
portable!([B: Backend] Incumbent<B> { sides, cost });

pub struct PrimalBound<B: Backend> {
    pub incumbent: Option<Incumbent<B>>,
    pub tolerance: GapTolerance,
    /// Only a point that costs less is wanted.
    pub ceiling: f64,
}

impl<B: Backend> PrimalBound<B> {
    /// The cost to beat: that of the incumbent, which is at least the minimum, or else the ceiling.
    pub fn value(&self) -> f64 {
        self.incumbent.as_ref().map_or(self.ceiling, |incumbent| incumbent.cost.hi())
    }

    /// The search is complete once its lower bound reaches this.
    pub fn threshold(&self) -> f64 {
        let upper = self.value();
        if upper.is_finite() { (upper - self.tolerance.at(upper)).next_up().min(upper) } else { upper }
    }

    /// The gap tolerance if the minimum should lie in `cost`.
    pub fn gap_within(&self, cost: Interval<B>) -> f64 {
        self.tolerance.at(self.value().min(cost.mig()))
    }

    /// Takes a proved point if it lowers the bound, and tells whether it did.
    pub fn adopt(&mut self, candidate: Incumbent<B>) -> bool {
        let is_better = !candidate.cost.is_empty() && candidate.cost.hi() < self.value();
        if is_better {
            self.incumbent = Some(candidate);
        }
        is_better
    }
}
