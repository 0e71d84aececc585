//! Differential equations and recurrences, in first-order form.

use super::{Binding, Formula, Jump, NodeId, VariableId};

#[derive(Clone, Debug)]
pub struct Dynamics {
    /// A recurrence (`steps`, `next`), not a differential equation.
    pub discrete: bool,
    /// Whether the branches and inputs allow more trajectories than the problem has, so that none of them proves anything.
    pub is_widened: bool,
    /// The time or step variable, with its constant range. Unbounded above for a monitor.
    pub time: Binding,
    pub states: Vec<State>,
    pub jumps: Vec<Jump<NodeId>>,
    /// The places of the states that only jumps change. Guards take their values as they are, and mix no branches.
    pub held: Vec<usize>,
    /// Unknown and constant in time.
    pub parameters: Vec<Binding>,
    /// Unknown and varying in time.
    pub inputs: Vec<Binding>,
    /// The constraints that mention states at the first time only, with the state variables standing for those
    /// values. Parameters and unknowns may appear too.
    pub initial: Formula,
    /// For a tube, the constraints that mention states at one later, or uncertain, time.
    pub observations: Vec<Observation>,
}

impl Dynamics {
    /// All that the equations and the jumps read.
    pub fn expressions(&self) -> Vec<NodeId> {
        let branches = self.states.iter().flat_map(|state| &state.branches);
        branches.flat_map(Branch::expressions).chain(self.jumps.iter().flat_map(Jump::terms)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct State {
    pub variable: VariableId,
    /// The derivative or next value: that of any branch whose guard holds. A plain equation has one branch.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub guard: Formula,
    pub value: NodeId,
}

impl Branch {
    pub fn expressions(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.guard.expressions().into_iter().chain([self.value])
    }
}

/// At some time between two constants, `formula` holds of the state variables.
#[derive(Clone, Debug)]
pub struct Observation {
    pub earliest: NodeId,
    pub latest: NodeId,
    pub formula: Formula,
}
