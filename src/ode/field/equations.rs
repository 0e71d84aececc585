//! Equations of motion on variables numbered for the integrator: the states, the constants, the time, the inputs.

use rustc_hash::FxHashMap;

use crate::interval::Tight;
use crate::model::{Binding, Branch, Dynamics, Formula, Graph, Jump, Model, Node, NodeId, VariableId};

#[derive(Clone)]
pub struct Equations {
    pub graph: Graph,
    pub is_discrete: bool,
    /// The branches of each state.
    pub states: Vec<Vec<Branch>>,
    pub jumps: Vec<Jump<NodeId>>,
    /// The states that only jumps change, and the coordinates of the constants that are whole numbers.
    pub held: Vec<usize>,
    pub whole_constants: Vec<usize>,
    pub first_time: Option<NodeId>,
    /// Whether these are the equations of `x(-t)`. Their jumps then mean only that there are some.
    pub is_reversed: bool,
    pub constants: usize,
    pub inputs: Vec<Binding>,
    /// The indices among the inputs of those that take whole numbers.
    pub whole_inputs: Vec<usize>,
    numbers: FxHashMap<VariableId, usize>,
}

impl Equations {
    /// `constants` must list every variable of the equations that is no state, input or time.
    pub fn new(model: &Model, dynamics: &Dynamics, constants: &[VariableId]) -> Self {
        let states = dynamics.states.iter().map(|state| state.variable);
        let inputs = dynamics.inputs.iter().map(|input| input.variable);
        let order = states.chain(constants.iter().copied()).chain([dynamics.time.variable]).chain(inputs);
        let mut equations = Self {
            graph: model.graph.clone(),
            is_discrete: dynamics.discrete,
            states: dynamics.states.iter().map(|state| state.branches.clone()).collect(),
            jumps: dynamics.jumps.clone(),
            held: dynamics.held.clone(),
            whole_constants: (0..constants.len())
                .filter(|&constant| model.variable(constants[constant]).integer)
                .map(|constant| dynamics.states.len() + constant)
                .collect(),
            first_time: dynamics.time.lower,
            is_reversed: false,
            constants: constants.len(),
            inputs: dynamics.inputs.clone(),
            whole_inputs: (0..dynamics.inputs.len())
                .filter(|&input| model.variable(dynamics.inputs[input].variable).integer)
                .collect(),
            numbers: order.zip(0..).collect(),
        };
        let numbers = equations.numbers.clone();
        equations.replace(|graph, variable| Some(graph.variable(VariableId::new(*numbers.get(&variable)?))));
        equations
    }

    /// Equations of the same states and constants on another graph, without jumps.
    pub fn on_graph(&self, graph: Graph, states: Vec<Vec<Branch>>, inputs: Vec<Binding>) -> Self {
        let (jumps, numbers) = Default::default();
        let [held, whole_constants, whole_inputs] =
            [&self.held, &self.whole_constants, &self.whole_inputs].map(Vec::clone);
        Self { graph, states, inputs, held, whole_constants, whole_inputs, jumps, first_time: None, numbers, ..*self }
    }

    /// The right sides and their guards.
    pub fn expressions(&self) -> Vec<NodeId> {
        self.states.iter().flatten().flat_map(Branch::expressions).collect()
    }

    /// The number of states and constants, which is also the index of the time.
    pub fn coordinates(&self) -> usize {
        self.states.len() + self.constants
    }

    /// An expression of the model, in this numbering.
    pub fn renumbered(&mut self, root: NodeId) -> NodeId {
        let numbers = &self.numbers;
        substituted(&mut self.graph, root, &|graph, old| Some(graph.variable(VariableId::new(*numbers.get(&old)?))))
    }

    /// The differential equations of `x(-t)`.
    pub fn reversed(&self) -> Self {
        let (mut reversed, time) = (self.clone(), VariableId::new(self.coordinates()));
        let forward = reversed.graph.variable(time);
        reversed.replace(|graph, variable| (variable == time).then(|| graph.neg(forward)));
        for branch in reversed.states.iter_mut().flatten() {
            branch.value = reversed.graph.neg(branch.value);
        }
        reversed.is_reversed = !self.is_reversed;
        reversed
    }

    /// Whether a right side or a guard depends on the time.
    pub fn reads_time(&self) -> bool {
        self.graph.variables_of(&self.expressions()).contains(&VariableId::new(self.coordinates()))
    }

    /// Whether inputs or guards may leave more than one trajectory from a start.
    pub fn leaves_choices(&self) -> bool {
        !self.inputs.is_empty() || self.states.iter().any(|branches| branches.len() > 1)
    }

    /// Equations with only some of the trajectories of these: each input is constant, and of the branches whose guards
    /// hold, the first applies, or the last.
    pub fn resolved(&self, inputs: &[f64], last_branch: bool) -> Self {
        let (mut resolved, first_input) = (self.clone(), self.coordinates() + 1);
        resolved
            .replace(|graph, variable| Some(graph.number(*inputs.get(variable.index().checked_sub(first_input)?)?)));
        resolved.inputs.clear();
        resolved.whole_inputs.clear();
        for branches in &mut resolved.states {
            if last_branch {
                branches.reverse();
            }
            let mut earlier_fail = Vec::new();
            for branch in branches {
                let fails = resolved.graph.complement(&branch.guard);
                branch.guard = Formula::all(earlier_fail.iter().chain([&branch.guard]).cloned());
                earlier_fail.push(fails);
            }
        }
        resolved
    }

    fn replace(&mut self, value_of: impl Fn(&mut Graph, VariableId) -> Option<NodeId>) {
        for branch in self.states.iter_mut().flatten() {
            branch.value = substituted(&mut self.graph, branch.value, &value_of);
            branch.guard = branch.guard.map_expressions(&mut |root| substituted(&mut self.graph, root, &value_of));
        }
        for jump in &mut self.jumps {
            *jump = jump.map(|root| substituted(&mut self.graph, root, &value_of));
        }
    }
}

/// The root with each variable replaced for which `value_of` gives an expression.
pub fn substituted(
    graph: &mut Graph,
    root: NodeId,
    value_of: &impl Fn(&mut Graph, VariableId) -> Option<NodeId>,
) -> NodeId {
    graph.rewrite(
        &[root],
        |graph, node| if let Node::Variable(variable) = node { value_of(graph, *variable) } else { None },
    )[0]
}

/// Whether a constant range is proved not to be empty. Of its bounds only enclosures may be known.
pub fn is_inhabited(graph: &Graph, range: &Binding) -> bool {
    range.lower == range.upper || !range.inner::<Tight>(graph).is_empty()
}
