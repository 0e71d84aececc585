//! The result of the front task.

use serde::{Deserialize, Serialize};

use crate::tasks::Bounds;
use crate::tasks::bounds::Number;

/// The trade-off between several costs. The Pareto front lies between two staircases.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Front {
    /// Whether less or more is better.
    pub sense: Direction,
    /// The text of each cost.
    pub costs: Vec<String>,
    /// Feasible designs, from the best in the first cost on. None is as good as another in every cost.
    pub attained: Vec<Design>,
    /// Every feasible point is no better than one of these vectors in any cost. Empty if no point is feasible.
    pub bound: Vec<Vec<Number>>,
    /// The distance between the staircases: each vector of `bound`, made worse by this much in each cost, is attained.
    pub gap: Vec<Number>,
}

/// Which way the costs of a front improve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Less is better.
    Minimize,
    /// More is better.
    Maximize,
}

/// A step of the staircase that is attained.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Design {
    /// One finite number for each cost.
    pub costs: Vec<f64>,
    /// Proved to contain a feasible point that is at least as good as `costs` in each.
    pub point: Vec<Bounds>,
}

impl Direction {
    /// The factor that turns a cost into one of which less is better, and back.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Minimize { 1.0 } else { -1.0 }
    }
}
