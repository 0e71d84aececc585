//! The result of the tube task.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::tasks::Bounds;

/// For each state, some trajectory is at or below `lo` and some is at or above `hi`. Where `lo` exceeds `hi`, the
/// trajectories are not proved to differ.
pub type Spread = Vec<Bounds>;

/// An enclosure of every trajectory of a dynamical system.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Tube {
    /// The time up to which the tube is proved.
    pub reached: f64,
    /// Encloses every state at the time `reached`; `None` if no trajectory fits.
    pub r#final: Option<Vec<Bounds>>,
    /// Encloses every state at every time up to `reached`; left out if no trajectory fits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extent: Option<Vec<Bounds>>,
    /// Whether more time may give a better tube: the search was stopped while it tightened one that reaches the end,
    /// or has ended only because it had no time limit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub improvable: bool,
    /// An inner estimate at the last time, if a trajectory is proved to fit. For each state, some trajectory is at or
    /// below `lo` and some at or above `hi`; `lo` may exceed `hi`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spread: Option<Vec<Bounds>>,
    /// They enclose every time at which a trajectory changes its branch.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub switches: Vec<Bounds>,
    /// Only with the option `boxes`: each box encloses every state during its time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slices: Option<Vec<Slice>>,
    /// Only with the option `boxes`: inner estimates like `spread`, at single times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inner: Option<Vec<Slice>>,
}

/// A box of states, and the time that it speaks of.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Slice {
    /// An interval of time, or of the steps of a recurrence.
    pub time: Bounds,
    /// One interval for each state.
    pub r#box: Vec<Bounds>,
}

/// A trajectory that is proved to exist, to meet the conditions, and to break a demand.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Offender {
    /// A time at which the demand does not hold.
    pub time: f64,
    /// Encloses the states at that time.
    pub state: Vec<Bounds>,
    /// For each input, pairs of a time and the value that it keeps from then on.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub inputs: BTreeMap<String, Vec<[f64; 2]>>,
    /// Only with the option `boxes`: each box encloses the trajectory during its time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slices: Option<Vec<Slice>>,
}
