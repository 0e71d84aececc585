//! What a statement asks.

use super::basics::{Modality, Sense, VariableId};
use super::monitor::Monitor;
use super::node::TermId;

#[derive(Clone, Debug, Default)]
pub enum Task {
    Paving,
    Roots,
    #[default]
    Truth,
    /// A point is feasible if the constraints hold and the cost is defined.
    Optimum {
        sense: Sense,
        cost: TermId,
        /// With this, `precision` bounds the gap relative to abs(optimum), and a gap below this is always enough.
        absolute_gap: Option<f64>,
    },
    /// The range of a term, or with dual variables its modal extension f*.
    Range {
        variables: Vec<(VariableId, Modality)>,
        term: TermId,
    },
    Tube,
    Monitor(Monitor),
    /// Contract every unknown, without splitting.
    Narrow,
}
