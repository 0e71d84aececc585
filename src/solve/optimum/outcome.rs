//! The result of the optimum task.

use serde::{Deserialize, Serialize};

use crate::solve::Bounds;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Optimum {
    /// `None` if proved infeasible.
    pub optimum: Option<Bounds>,
    /// Proved to hold a feasible point that good.
    pub point: Option<Vec<Bounds>>,
}
