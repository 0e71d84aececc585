//! The result of the optimum task.

use serde::{Deserialize, Serialize};

use crate::parcel::portable;
use crate::tasks::bounds::Number;
use crate::tasks::{Bounds, BoxList};

/// A global minimum or maximum.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Optimum {
    /// Encloses the optimum; `None` if the problem is proved infeasible.
    pub optimum: Option<Bounds>,
    /// Proved to contain a feasible point whose cost lies in `optimum`; `None` if none was found.
    pub point: Option<Vec<Bounds>>,
    /// For a minimax or a worst case: where each inner optimum was found at `point`, the outer ones first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inner: Vec<InnerPoint>,
    /// Whether `point` is better than 1e300 in size, while no bound is known. That proves no unboundedness.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unbounded: bool,
    /// Whether it is proved that feasible points are better than every number, so that there is no optimum.
    #[serde(rename = "provedUnbounded", default, skip_serializing_if = "std::ops::Not::not")]
    pub proved_unbounded: bool,
    /// Only with the option `boxes`: they cover every point at which the optimum is reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub candidates: Option<BoxList>,
    /// Only while batches are streamed: rows of the number of nodes examined, then the optimum's enclosure.
    #[cfg_attr(feature = "derive-schema", schemars(inner(length(equal = 3))))]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) trace: Vec<Vec<Number>>,
}

/// The best point that the search for an inner optimum has found. Other points may be as good, or slightly better.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct InnerPoint {
    /// The names of the inner variables.
    pub variables: Vec<String>,
    /// A side for each, round a point of the inner set.
    pub point: Vec<Bounds>,
}
portable!(InnerPoint { variables, point });
