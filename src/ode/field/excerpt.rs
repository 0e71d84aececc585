//! The equations of motion as they stand during some times, with every choice made that the time and the known
//! indices decide.
//!
//! Only the branches that are taken are visited, so an excerpt of a log of `n` entries costs about `log n`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::equations::Equations;
use crate::interval::{Interval, Regularity, Tight, Wholeness};
use crate::model::{Binding, Branch, Graph, Node, NodeId, VariableId};
use crate::ode::tuning::schedule::MAX_ASSUMED;

/// Whether a node is a step function of its operand.
pub fn is_step(node: &Node) -> bool {
    match node {
        Node::Unary(operator, _) => operator.wholeness() == Wholeness::Always,
        _ => matches!(node, Node::Test(..)),
    }
}

/// Coordinates that do not flow and have one value, such as a counter or a whole `param`, each with the bits of that.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Indices(pub SmallVec<[(usize, u64); 2]>);

impl Indices {
    pub fn value(&self, variable: VariableId) -> Option<Interval<Tight>> {
        self.0.iter().find(|known| known.0 == variable.index()).map(|known| f64::from_bits(known.1).into())
    }
}

pub struct Excerpt<'a> {
    whole: &'a Graph,
    time: VariableId,
    /// `None` for all times.
    times: Option<Interval<Tight>>,
    indices: &'a Indices,
    /// The step of a recurrence becomes a number, so that what follows from it is exact.
    is_discrete: bool,
    graph: Graph,
    copies: FxHashMap<NodeId, NodeId>,
    /// Encloses each copy that is proved to be defined during the times, and reads only the time and the indices.
    values: FxHashMap<NodeId, Interval<Tight>>,
    /// The steps that read nothing else, each with the copy of its operand.
    pub steps: Vec<(Node, NodeId)>,
    /// Whether one of those steps was left undecided. Each such step has become a constant that encloses
    /// it, so the equations then prove only what holds for coefficients that vary in time.
    pub is_blurred: bool,
    /// The innermost step that has just been left between two values, with those; and the values taken for others.
    open: Option<(NodeId, [f64; 2])>,
    assumed: Vec<(NodeId, f64)>,
}

impl<'a> Excerpt<'a> {
    pub fn new(equations: &'a Equations, times: Option<Interval<Tight>>, indices: &'a Indices) -> Self {
        let (graph, copies, values, steps) = Default::default();
        let time = VariableId::new(equations.coordinates());
        let (whole, is_discrete) = (&equations.graph, equations.is_discrete);
        Self {
            whole,
            time,
            times,
            indices,
            is_discrete,
            graph,
            copies,
            values,
            steps,
            is_blurred: false,
            open: None,
            assumed: Vec::new(),
        }
    }

    pub fn of(&mut self, equations: &Equations) -> Equations {
        let mut branch = |branch: &Branch| Branch {
            guard: branch.guard.map_expressions(&mut |root| self.mixture(root)),
            value: self.mixture(branch.value),
        };
        let states = equations.states.iter().map(|branches| branches.iter().map(&mut branch).collect()).collect();
        let input = |input: &Binding| {
            let [lower, upper] = [input.lower, input.upper].map(|bound| Some(self.copy(bound?)));
            Binding { lower, upper, ..*input }
        };
        let inputs = equations.inputs.iter().map(input).collect();
        equations.on_graph(std::mem::take(&mut self.graph), states, inputs)
    }

    /// A copy in which a step that has one of two values is taken for each in turn. So `mod(floor(t), 3)` stays within
    /// 0 to 2, which an enclosure of `floor(t)` would not show.
    fn mixture(&mut self, root: NodeId) -> NodeId {
        let copy = self.copy(root);
        let Some((step, values)) = self.open.take().filter(|_| self.assumed.len() < MAX_ASSUMED) else { return copy };
        let [first, second] = values.map(|value| {
            self.assumed.push((step, value));
            self.copies.clear();
            let copy = self.mixture(root);
            self.assumed.pop();
            copy
        });
        self.copies.clear();
        let either = self.graph.enclosed(Interval::new(-1.0, 1.0));
        if first == second { first } else { self.choice(&[either, first, second]) }
    }

    fn copy(&mut self, root: NodeId) -> NodeId {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            if self.copies.contains_key(&id) {
                pending.pop();
            } else if let Some(operand) = self.needed(id).into_iter().find(|own| !self.copies.contains_key(own)) {
                pending.push(operand);
            } else {
                let copy = self.rebuilt(id);
                self.copies.insert(id, copy);
            }
        }
        self.copies[&root]
    }

    /// The operands of a node, less a branch that is known not to be taken.
    fn needed(&self, id: NodeId) -> SmallVec<[NodeId; 3]> {
        let mut operands = self.whole.node(id).operands();
        if let Node::Select([condition, ..]) = self.whole.node(id) {
            let is = |value| self.copies.get(condition).is_some_and(|&copy| self.graph.is(copy, value));
            if is(1.0) || is(-1.0) {
                operands.remove(if is(1.0) { 2 } else { 1 });
            }
        }
        operands
    }

    fn rebuilt(&mut self, id: NodeId) -> NodeId {
        let operands: SmallVec<[NodeId; 3]> = self.needed(id).iter().map(|own| self.copies[own]).collect();
        let value = |place: usize| self.values.get(&operands[place]).copied();
        let node = self.whole.node(id);
        let enclosure = match *node {
            Node::Constant(_) => self.whole.enclosure(id),
            Node::Variable(variable) if variable == self.time => self.times,
            Node::Variable(variable) => self.indices.value(variable),
            Node::Unary(..) | Node::Test(..) => value(0).and_then(|x| enclose(node, x)),
            Node::Binary(operator, ..) => (value(0).zip(value(1)))
                .filter(|&(a, b)| operator.regularity(a, b) >= Regularity::Defined)
                .map(|(a, b)| operator.enclose(a, b)),
            Node::Select(_) | Node::State(..) => None,
        };
        let copy = match (node, enclosure) {
            (Node::Constant(_), Some(value)) => match self.whole.exact(id) {
                Some(exact) => self.graph.rational(exact.clone()),
                None => self.graph.enclosed(value),
            },
            (_, Some(value)) if is_step(node) => {
                let assumed = self.assumed.iter().find(|known| known.0 == id);
                let value = assumed.map_or(value, |known| known.1.into());
                if value.width() == 1.0 || !value.is_point() && matches!(node, Node::Test(..)) {
                    self.open.get_or_insert((id, value.bounds()));
                }
                self.is_blurred |= !value.is_point();
                self.steps.push((node.clone(), operands[0]));
                self.graph.enclosed(value)
            }
            (&Node::Variable(variable), Some(time)) if variable == self.time && self.is_discrete && time.is_point() => {
                self.graph.number(time.lo())
            }
            (&Node::Variable(variable), _) => self.graph.variable(variable),
            (&Node::Unary(operator, _), _) => self.graph.unary(operator, operands[0]),
            (&Node::Binary(operator, ..), _) => self.graph.binary(operator, operands[0], operands[1]),
            (&Node::Test(relation, _), _) => self.graph.test(relation, operands[0]),
            (Node::Select(_), _) => self.choice(&operands),
            (Node::Constant(_) | Node::State(..), _) => unreachable!("an equation reads no state at a time"),
        };
        if let Some(value) = self.graph.enclosure(copy).or(enclosure) {
            self.values.insert(copy, value);
        }
        copy
    }

    /// A choice that a blurred step leaves open is some mixture of its branches, if both are defined everywhere.
    fn choice(&mut self, operands: &[NodeId]) -> NodeId {
        let &[condition, then, otherwise] = operands else { return operands[1] };
        let is_total = [then, otherwise].iter().all(|&branch| self.graph.is_total(branch));
        if !is_total || self.graph.enclosure(condition).is_none() {
            return self.graph.select(condition, then, otherwise);
        }
        if let Some((a, b)) = self.graph.enclosure(then).zip(self.graph.enclosure(otherwise)) {
            return self.graph.enclosed(a.hull(b));
        }
        let (share, difference) = (self.graph.enclosed(Interval::new(0.0, 1.0)), self.graph.sub(then, otherwise));
        let part = self.graph.mul(share, difference);
        self.graph.add(otherwise, part)
    }
}

/// Encloses a node of one operand, if it is defined on all of that.
pub fn enclose(node: &Node, x: Interval<Tight>) -> Option<Interval<Tight>> {
    match *node {
        Node::Unary(operator, _) => (operator.regularity(x) >= Regularity::Defined).then(|| operator.enclose(x)),
        Node::Test(relation, _) => Some(
            relation.decide(x, true).map_or(Interval::new(-1.0, 1.0), |holds| if holds { 1.0 } else { -1.0 }.into()),
        ),
        _ => None,
    }
}
