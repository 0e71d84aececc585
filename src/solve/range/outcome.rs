//! The result of the range task.

use serde::{Deserialize, Serialize};

use crate::solve::Bounds;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Range {
    pub lower: Bounds,
    pub upper: Bounds,
}
