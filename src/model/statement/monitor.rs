//! What a monitor needs beside its recurrence.

use super::basics::VariableId;
use super::node::TermId;
use crate::interval::{Interval, Tight};

/// Recorded data to be held against a recurrence.
#[derive(Clone, Debug)]
pub struct Monitor {
    pub file: String,
    /// Row after row, one reading for each measure; the whole line if unknown. Absent without the file.
    pub readings: Option<Vec<Interval<Tight>>>,
    pub measures: Vec<Measure>,
    pub windows: Vec<usize>,
}

/// The true value of `variable` lies within `relative * abs(reading) + absolute` of the reading in `column`.
#[derive(Clone, Debug)]
pub struct Measure {
    pub variable: VariableId,
    pub column: String,
    pub relative: TermId,
    pub absolute: TermId,
}
