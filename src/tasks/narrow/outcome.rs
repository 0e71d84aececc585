//! The result of the narrow task.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::tasks::Bounds;

/// The domain after contraction.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Narrowed {
    /// Encloses every solution; `None` if there is proved to be none.
    pub hull: Option<Vec<Bounds>>,
    /// What is proved of each unknown `set`, by its name. Only if boxes were asked for, and there is a `hull`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sets: BTreeMap<String, UnknownSet>,
}

/// The map of an unknown set.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct UnknownSet {
    /// The box in which the set is declared to lie.
    #[serde(default)]
    pub frame: Vec<Bounds>,
    /// Closed boxes that hold no point of the set, in any solution.
    pub free: Vec<Vec<Bounds>>,
    /// For a picture: the points from which distances are taken, as places in `hull`, if they are plain `var`s.
    #[serde(default)]
    pub points: Vec<Vec<usize>>,
}
