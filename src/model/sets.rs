//! An unknown set of points, with the distances from it that the constraints speak of.

use super::{NodeId, VariableId};
use crate::interval::{Interval, Tight};

/// A closed set that is not empty.
#[derive(Clone, Debug)]
pub struct Set {
    pub name: String,
    /// Encloses the set.
    pub frame: Vec<Interval<Tight>>,
    /// Each variable is the distance to the set from its point, whose coordinates have a value everywhere.
    pub distances: Vec<(VariableId, Vec<NodeId>)>,
}
