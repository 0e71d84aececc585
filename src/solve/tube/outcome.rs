//! The result of the tube task.

use serde::{Deserialize, Serialize};

use crate::solve::Bounds;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tube {
    pub reached: f64,
    /// `None` if no trajectory fits.
    pub r#final: Option<Vec<Bounds>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slices: Option<Vec<Slice>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slice {
    pub time: Bounds,
    pub r#box: Vec<Bounds>,
}

/// What a picture of the tube shows beside it: observations and guards.
#[derive(Clone, Debug, Serialize)]
pub struct Marks {}

impl Marks {
    pub fn of(_: &crate::model::Model) -> Self {
        Self {}
    }
}
