//! The result of the paving task.

use serde::{Deserialize, Serialize};

use crate::parcel::portable;
use crate::tasks::bounds::Number;
use crate::tasks::{Bounds, BoxList};

/// A set, enclosed between a union of inner boxes and that union with the boundary boxes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Paving {
    /// Bounds on the set's volume.
    pub volume: Volume,
    /// How many boxes there are of each kind.
    pub count: Count,
    /// Encloses the set; `None` if the set is proved empty.
    pub hull: Option<Vec<Bounds>>,
    /// Only with the option `boxes`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub boxes: Option<Boxes>,
}

/// The volumes of a paving's boxes. An integer variable's side counts its values.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Volume {
    /// Of the inner boxes, rounded down.
    pub(crate) inner: Number,
    /// Of the boundary boxes, rounded up.
    pub(crate) boundary: Number,
    /// Of both together, rounded up: the set's volume lies between `inner` and this.
    pub(crate) outer: Number,
}

/// The numbers of a paving's boxes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Count {
    /// The number proved to lie in the set.
    pub inner: u64,
    /// The number left undecided.
    pub boundary: u64,
}

/// The boxes of a paving. Together they cover the set, and no two overlap.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Boxes {
    /// Proved to lie in the set.
    pub inner: BoxList,
    /// Undecided.
    pub boundary: BoxList,
}
portable!(Boxes { inner, boundary });

impl Volume {
    /// Of the inner boxes, rounded down: a lower bound on the set's volume.
    pub fn inner(&self) -> f64 {
        self.inner.0
    }

    /// Of the boundary boxes, rounded up.
    pub fn boundary(&self) -> f64 {
        self.boundary.0
    }

    /// Of both together, rounded up: an upper bound on the set's volume.
    pub fn outer(&self) -> f64 {
        self.outer.0
    }
}
