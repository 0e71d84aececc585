//! What a monitor needs beside its recurrence.

use std::sync::Arc;

use super::basics::VariableId;
use super::node::{FormulaId, TermId};
use crate::interval::{Interval, Tight};

/// Recorded data to be held against a recurrence. `T` is the type of its terms, and `F` of its formulas.
///
/// A run *fits* a row if it lies within the errors of the row's readings and meets the relations there.
#[derive(Clone, Debug)]
pub struct Monitor<T = TermId, F = FormulaId> {
    pub file: String,
    /// Row after row, one reading for each measure; the whole line if unknown. Absent without the file.
    pub readings: Option<Arc<Vec<Interval<Tight>>>>,
    pub measures: Vec<Measure<T>>,
    /// In increasing order. Only with `outliers` may there be none.
    pub windows: Vec<usize>,
    /// Formulas of the parameters, and of the states and inputs of one row.
    pub relations: Vec<F>,
    /// Formulas of the parameters, and of the states at the first row. They always hold.
    pub start: Vec<F>,
    pub outliers: Option<Outliers>,
}

/// The true value of `variable` lies within `relative * abs(reading) + absolute` of the reading in `column`.
#[derive(Clone, Debug)]
pub struct Measure<T = TermId> {
    pub variable: VariableId,
    pub column: String,
    pub relative: T,
    pub absolute: T,
}

/// Of any `window` consecutive rows, or fewer, at most `count` are false: the states there miss their readings, or a
/// relation does not hold. The recurrence always holds, with its inputs within the errors of their readings.
#[derive(Clone, Copy, Debug)]
pub struct Outliers {
    pub count: usize,
    pub window: usize,
}

impl<T, F> Monitor<T, F> {
    pub fn columns(&self) -> Vec<&str> {
        self.measures.iter().map(|measure| measure.column.as_str()).collect()
    }

    /// The readings of each row, of which there are none without the file.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Interval<Tight>]> {
        self.readings.as_deref().map_or(&[][..], Vec::as_slice).chunks_exact(self.measures.len().max(1))
    }

    /// Whether an alarm at a row, counted from 1, may name this window.
    pub fn has_window(&self, window: usize, row: usize) -> bool {
        self.outliers.map_or(self.windows.contains(&window) && window < row, |outliers| outliers.window == window)
    }
}
