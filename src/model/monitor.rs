//! What fault detection needs beside the recurrence in [`super::Dynamics`].

use super::{Formula, NodeId, statement};

/// In its `start`, the state variables stand for their values at the first row.
pub type Monitor = statement::Monitor<NodeId, Formula>;
