//! When a branch and bound ends, and which points it may give up on the way.

use super::tuning::TARGET_GAP_SHARE;
use crate::parcel::portable;

/// The relative and the absolute gap, unless the problem sets them.
pub const DEFAULT_PRECISION: f64 = 1e-6;
/// A feasible point with a cost below this ends a search that has no lower bound. It proves no unboundedness.
pub const UNBOUNDED_BELOW: f64 = -1e300;

/// A search is complete when the gap between its bounds meets either tolerance.
#[derive(Clone, Copy)]
pub struct GapTolerance {
    pub relative: f64,
    pub absolute: f64,
}
portable!(GapTolerance { relative, absolute });

impl GapTolerance {
    /// A gap that meets the tolerance for any interval that ends at `cost`.
    pub fn at(self, cost: f64) -> f64 {
        let relative_gap = self.relative / (1.0 + self.relative) * cost.abs().min(f64::MAX);
        TARGET_GAP_SHARE * self.absolute.max(relative_gap)
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { relative: factor * self.relative, absolute: factor * self.absolute }
    }
}

/// Which feasible points the nodes must go on covering.
#[derive(Clone, Copy, PartialEq)]
pub enum Retention {
    /// Every global minimiser, so that they can be reported.
    AllMinimisers,
    /// Enough to keep the infimum, so that the tolerance may be tightened later.
    Infimum,
    /// Enough to keep the infimum if it beats the incumbent by the gap tolerance, which must not be tightened.
    BeyondGap,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Running,
    /// The gap meets the tolerance, or the problem is proved infeasible.
    Complete,
    /// There is proved to be no lower bound; or none is known, and the incumbent's cost is below [`UNBOUNDED_BELOW`].
    Unbounded,
    /// Further bisection cannot close the gap.
    Stalled,
}

/// Why a search has ended with neither a point nor a proof that there is none.
pub fn no_feasible_point(has_exact_equations: bool) -> &'static str {
    if has_exact_equations {
        "no point could be proved feasible, nor the problem infeasible; `relax` makes equations easier to meet"
    } else {
        "no point could be proved feasible, nor the problem infeasible"
    }
}
