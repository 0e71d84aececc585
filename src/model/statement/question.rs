//! What a statement asks.

use super::basics::{Modality, Sense, VariableId};
use super::monitor::Monitor;
use super::node::TermId;

/// The most costs of a front.
pub const MOST_COSTS: usize = 3;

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
    /// Two or three costs. A point is feasible if the constraints hold and every cost is defined.
    Front {
        sense: Sense,
        costs: Vec<TermId>,
        /// The text of each.
        labels: Vec<String>,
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

impl Task {
    /// The cost of an optimum, or the costs of a front.
    pub(crate) fn costs(&self) -> &[TermId] {
        match self {
            Self::Optimum { cost, .. } => std::slice::from_ref(cost),
            Self::Front { costs, .. } => costs,
            _ => &[],
        }
    }
}
