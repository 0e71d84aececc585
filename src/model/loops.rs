//! A long loop, as one body over a table.

use super::{Formula, VariableId};
use crate::interval::{Interval, Tight};

/// The body holds in each row, with each variable below standing for its entry in that row.
#[derive(Clone, Debug)]
pub struct Loop {
    pub body: Formula,
    /// The loop's counter in each row, by which the rows of all loops are taken in order.
    pub counts: Vec<i64>,
    pub unknowns: Vec<(VariableId, Vec<VariableId>)>,
    /// Each entry encloses one constant.
    pub constants: Vec<(VariableId, Vec<Interval<Tight>>)>,
}
