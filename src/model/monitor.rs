//! What fault detection needs beside the recurrence in [`super::Dynamics`].

use super::{NodeId, VariableId};

#[derive(Clone, Debug)]
pub struct Monitor {
    pub file: String,
    /// The file's content; absent when the rows are to come from a stream.
    pub bytes: Option<Vec<u8>>,
    pub measures: Vec<Measure>,
    pub windows: Vec<usize>,
}

/// The true value of `variable` lies within `relative * abs(reading) + absolute` of the reading in `column`.
#[derive(Clone, Debug)]
pub struct Measure {
    pub variable: VariableId,
    pub column: String,
    pub relative: NodeId,
    pub absolute: NodeId,
}
