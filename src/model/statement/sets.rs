//! Sets of points that are unknown, and known only by their distances from other points.

use super::basics::VariableId;
use super::node::{Range, TermId};

/// A closed set that is not empty. A point is a solution if the constraints hold for some choice of each such set.
#[derive(Clone, Debug)]
pub struct Set {
    pub name: String,
    /// A box that holds it. The bounds are constant.
    pub frame: Vec<Range>,
    pub distances: Vec<Distance>,
}

/// A variable that no binder binds, and whose value is the Euclidean distance from a point to the set.
#[derive(Clone, Debug)]
pub struct Distance {
    pub variable: VariableId,
    /// Terms of the unknowns alone, each with a value everywhere.
    pub point: Vec<TermId>,
}
