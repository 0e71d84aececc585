//! A search for a minimum as its users see it: the sum of independent minima, and the outer search of an inner optimum.

use super::outcome::InnerPoint;
use super::primal::Incumbent;
use super::termination::{GapTolerance, Status};
use crate::interval::{Backend, Interval};

/// A resumable minimisation whose parameters may be intervals. Its bounds are then valid for each of their values at
/// which the program is feasible, and the incumbent's box contains a feasible point for every value.
pub trait ParametricSearch<B: Backend>: Send {
    /// Starts afresh with these parameters. The last incumbent is the first point tried.
    fn restart(&mut self, parameters: &[Interval<B>]);

    /// Examines the most promising node, or goes on with a node whose examination has paused.
    fn advance(&mut self);

    fn status(&self) -> Status;

    /// Encloses the minimum; empty if the program is proved infeasible.
    fn minimum(&self) -> Interval<B>;

    /// Encloses the cost at every point that may still be a minimiser.
    fn candidate_costs(&self) -> Interval<B>;

    fn incumbent(&self) -> Option<&Incumbent<B>>;

    /// Where the inner optima lie at the incumbent, if there is one.
    fn inner_points(&self) -> &[InnerPoint];

    fn tolerance(&mut self) -> &mut GapTolerance;

    /// The nodes examined since the last start.
    fn examined(&self) -> u64;

    /// Roughly the bytes held.
    fn memory(&self) -> usize;
}
