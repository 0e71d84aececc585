//! What a flow remembers of recorded signals and of jumps.

use num_rational::BigRational;
use smallvec::SmallVec;

use super::boxes::IntervalBox;
use super::field::{Indices, Watch};
use crate::interval::Backend;

/// Where a flow stands in the schedule of its field.
#[derive(Clone)]
pub struct Place {
    /// The times by which the present stretch was asked for, and its end.
    pub opening: [f64; 2],
    pub end: f64,
    /// Those for which it was made.
    pub indices: Indices,
    /// The least length of the next stretch. It grows for as long as the stretches are very short.
    pub stride: f64,
}

impl Default for Place {
    fn default() -> Self {
        Self { opening: [0.0; 2], end: f64::NEG_INFINITY, indices: Indices::default(), stride: 0.0 }
    }
}

/// One for each event of the field.
pub type Watches<B> = SmallVec<[Watch<B>; 2]>;

/// How the trajectories of a flow `F` stand to the jumps.
#[derive(Clone)]
pub struct Events<B: Backend, F> {
    /// Empty before the first step.
    pub watches: Watches<B>,
    /// While some trajectories may have jumped more often than others, a flow for each history. The set is their hull.
    pub parts: Vec<F>,
    /// Whether the last step stopped just short of a trigger.
    pub is_at_trigger: bool,
    /// The time since which trajectories may have jumped in every step, and the length of the last such step.
    pub spell: Option<[f64; 2]>,
    /// The time of the last tick that all have passed together, the end of that step, and their rates between the two.
    pub last_tick: Option<(BigRational, f64, IntervalBox<B>)>,
}

impl<B: Backend, F> Default for Events<B, F> {
    fn default() -> Self {
        Self { watches: Watches::new(), parts: Vec::new(), is_at_trigger: false, spell: None, last_tick: None }
    }
}
