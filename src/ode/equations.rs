//! Equations of motion on variables numbered for the integrator: the states, the constants, the time, the inputs.

use rustc_hash::FxHashMap;

use crate::interval::{Binary, Unary};
use crate::model::{Binding, Branch, Dynamics, Formula, Graph, Model, Node, NodeId, Relation, VariableId};
use crate::order::Order;

/// The most pieces into which `abs`, `min`, `max`, `sign` and `if` cut one branch.
const PIECES: usize = 64;

#[derive(Clone)]
pub struct Equations {
    pub graph: Graph,
    pub discrete: bool,
    /// The branches of each state.
    pub states: Vec<Vec<Branch>>,
    pub constants: usize,
    pub inputs: Vec<Binding>,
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
            discrete: dynamics.discrete,
            states: dynamics.states.iter().map(|state| state.branches.clone()).collect(),
            constants: constants.len(),
            inputs: dynamics.inputs.clone(),
            numbers: order.zip(0..).collect(),
        };
        let numbers = equations.numbers.clone();
        equations.replace(|graph, variable| Some(graph.variable(VariableId::new(*numbers.get(&variable)?))));
        equations
    }

    /// The number of states and constants, which is also the place of the time.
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
        reversed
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
        for branches in &mut resolved.states {
            if last_branch {
                branches.reverse();
            }
            let mut earlier_fail = Vec::new();
            for branch in branches {
                let negated = branch.guard.negated();
                branch.guard = Formula::all(earlier_fail.iter().chain([&branch.guard]).cloned());
                earlier_fail.push(negated);
            }
        }
        resolved
    }

    fn replace(&mut self, value_of: impl Fn(&mut Graph, VariableId) -> Option<NodeId>) {
        for branch in self.states.iter_mut().flatten() {
            branch.value = substituted(&mut self.graph, branch.value, &value_of);
            branch.guard = branch.guard.map_expressions(&mut |root| substituted(&mut self.graph, root, &value_of));
        }
    }
}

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

/// The branch cut at its kinks and jumps, so that each piece has a Taylor series; uncut if that makes too many.
pub fn smooth_pieces(graph: &mut Graph, branch: &Branch) -> Vec<Branch> {
    let (mut pending, mut pieces) = (vec![branch.clone()], Vec::new());
    while let Some(piece) = pending.pop() {
        if pending.len() + pieces.len() >= PIECES {
            return vec![branch.clone()];
        }
        let mut nodes = graph.reachable(&[piece.value]);
        // Tests go first: the minima and maxima that join them then fold away.
        nodes.order_by_key(|&id| !matches!(graph.node(id), Node::Test(..)));
        let Some((kink, (atom, sides))) = nodes.into_iter().find_map(|id| Some((id, sides_of(graph, id)?))) else {
            pieces.push(piece);
            continue;
        };
        let kink = graph.node(kink).clone();
        for (relation, side) in sides {
            let value = graph.rewrite(&[piece.value], |_, node| (*node == kink).then_some(side))[0];
            pending
                .push(Branch { guard: Formula::all([piece.guard.clone(), Formula::Compare(atom, relation)]), value });
        }
    }
    pieces
}

/// The expression on whose sign a node depends, and the node's value for each sign.
fn sides_of(graph: &mut Graph, id: NodeId) -> Option<(NodeId, Vec<(Relation, NodeId)>)> {
    let [minus_one, zero, one] = [-1.0, 0.0, 1.0].map(|value| graph.number(value));
    Some(match *graph.node(id) {
        Node::Test(relation, x) => (x, vec![(relation, one), (relation.negated(), minus_one)]),
        Node::Unary(Unary::Abs, x) => (x, vec![(Relation::GreaterEqual, x), (Relation::Less, graph.neg(x))]),
        Node::Unary(Unary::Sign, x) => {
            (x, vec![(Relation::Greater, one), (Relation::Equal, zero), (Relation::Less, minus_one)])
        }
        Node::Binary(Binary::Max, a, b) => (graph.sub(a, b), vec![(Relation::GreaterEqual, a), (Relation::Less, b)]),
        Node::Binary(Binary::Min, a, b) => (graph.sub(a, b), vec![(Relation::GreaterEqual, b), (Relation::Less, a)]),
        _ => return None,
    })
}
