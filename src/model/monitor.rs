//! What fault detection needs beside the recurrence in [`super::Dynamics`].

use super::{NodeId, VariableId};
use crate::interval::{Interval, Tight};

#[derive(Clone, Debug)]
pub struct Monitor {
    pub file: String,
    /// Row after row, one reading for each measure; the whole line if unknown. Absent without the file.
    pub readings: Option<Vec<Interval<Tight>>>,
    pub measures: Vec<Measure>,
    pub windows: Vec<usize>,
}

impl Monitor {
    pub fn columns(&self) -> Vec<&str> {
        self.measures.iter().map(|measure| measure.column.as_str()).collect()
    }
}

/// The true value of `variable` lies within `relative * abs(reading) + absolute` of the reading in `column`.
#[derive(Clone, Debug)]
pub struct Measure {
    pub variable: VariableId,
    pub column: String,
    pub relative: NodeId,
    pub absolute: NodeId,
}
