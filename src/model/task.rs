//! The question that a model asks.

use super::{Binding, Formula, Modality, Monitor, NodeId, Sense, VariableId};

#[derive(Clone, Debug, Default)]
pub enum Task {
    Paving,
    Roots,
    #[default]
    Truth,
    Optimum(Objective),
    Front(FrontTask),
    Range(RangeTask),
    Tube,
    Monitor(Monitor),
    /// Contract every unknown, without splitting.
    Narrow,
}

impl Task {
    /// The cost of an optimum or the costs of a front, and which way they improve.
    pub fn costs(&self) -> Option<(Sense, &[NodeId])> {
        match self {
            Task::Optimum(objective) => Some((objective.sense, std::slice::from_ref(&objective.cost))),
            Task::Front(front) => Some((front.sense, &front.costs)),
            _ => None,
        }
    }

    /// The same costs, to be rewritten.
    pub fn costs_mut(&mut self) -> &mut [NodeId] {
        match self {
            Task::Optimum(objective) => std::slice::from_mut(&mut objective.cost),
            Task::Front(front) => &mut front.costs,
            _ => &mut [],
        }
    }

    /// The name that results carry.
    pub fn name(&self) -> &'static str {
        match self {
            Task::Paving => "paving",
            Task::Roots => "roots",
            Task::Truth => "truth",
            Task::Optimum(_) => "optimum",
            Task::Front(_) => "front",
            Task::Range(_) => "range",
            Task::Tube => "tube",
            Task::Monitor(_) => "monitor",
            Task::Narrow => "narrow",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Objective {
    pub sense: Sense,
    pub cost: NodeId,
    /// Minibex's rule: `precision` bounds the gap relative to abs(optimum), and a gap below this is always enough.
    pub absolute_gap: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct FrontTask {
    pub sense: Sense,
    pub costs: Vec<NodeId>,
    /// The text of each cost.
    pub labels: Vec<String>,
}

/// `max(bindings where condition: body)`. The graph knows it only as the variable `value`.
#[derive(Clone, Debug)]
pub struct Extremum {
    pub value: VariableId,
    pub sense: Sense,
    pub bindings: Vec<Binding>,
    pub condition: Formula,
    pub body: NodeId,
    /// Whether it has no value if the body has none at a point of the set, as in a worst case or a loop over whole
    /// numbers. Otherwise such points are passed over. [`crate::rewrite::settle_extrema`] makes that a constraint.
    pub is_strict: bool,
}

#[derive(Clone, Debug)]
pub struct RangeTask {
    pub bindings: Vec<(Binding, Modality)>,
    pub expression: NodeId,
}
