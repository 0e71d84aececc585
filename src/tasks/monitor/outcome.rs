//! The result of the monitor task.

use serde::{Deserialize, Serialize};

use crate::interval::{Backend, Interval};
use crate::tasks::Bounds;

/// The rows of a record that no behaviour of the model explains.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Alarms {
    /// The rows at which a fault is proved, counted from 1 after the header.
    #[cfg_attr(feature = "derive-schema", schemars(inner(range(min = 1))))]
    pub alarms: Vec<usize>,
    /// For each alarm, the shortest window that proves it.
    #[cfg_attr(feature = "derive-schema", schemars(inner(range(min = 1))))]
    #[serde(default)]
    pub alarm_windows: Vec<usize>,
    /// The number of rows examined.
    #[serde(default)]
    pub rows: usize,
    /// The number of rows in the data, if it is known. A search that was stopped has examined fewer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total_rows: Option<usize>,
    /// Only with `outliers`: encloses the states at the last row examined.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r#final: Option<Vec<Bounds>>,
    /// Only with `outliers`: the rows that are proved false, counted from 1, in order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outliers: Option<Vec<usize>>,
    /// Only with `outliers`: the names of the measured columns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    /// Only with the option `boxes`: one for each row examined.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub samples: Option<Vec<Sample>>,
}

/// One row, as a picture shows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Sample {
    /// The window that proves a fault here, or else the longest that fits; zero before any does. With `outliers`, its window.
    pub window: usize,
    /// One for each state.
    pub states: Vec<Envelope>,
    /// Only with `outliers`: the row as it was read, with a number for each of `columns` unless that is missing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub readings: Vec<Option<f64>>,
}

/// A state's reading, and its predictions from the row at the start of the window.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Envelope {
    /// The values that the reading allows. Without `outliers`, the formulas of the row narrow them.
    pub reading: Option<Bounds>,
    /// Encloses every prediction.
    pub outer: Option<Bounds>,
    /// Some prediction is at or below its lower end, and some at or above its upper end.
    pub inner: Option<Bounds>,
    /// Only with `outliers`: encloses the state, by this row and those before it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimate: Option<Bounds>,
}

impl Envelope {
    pub(super) fn of_reading<B: Backend>(side: Interval<B>) -> Self {
        let reading = (!side.is_empty() && side != Interval::ENTIRE).then(|| side.into());
        Self { reading, outer: None, inner: None, estimate: None }
    }
}
