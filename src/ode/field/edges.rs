//! Proves that trajectories stay in the domain of the equations although their enclosure meets its edge, as a tank's
//! level does when it fills from empty.
//!
//! Let the domain be `g >= 0` for some functions `g`. If on each zero of each the field points inwards, strictly unless
//! `g` is affine, then it lies in the domain's tangent cone, and every trajectory in the domain goes on (Nagumo).

use std::sync::Arc;

use super::equations::Equations;
use crate::eval::{Evaluator, Tape, Work};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Branch, Formula, Graph, NodeId, Relation, VariableId};
use crate::ode::boxes::{self, IntervalBox};

/// The domain demands that a function stands in a relation to zero.
struct Edge {
    relation: Relation,
    /// The output that is the function's derivative along the field, and the relation to zero that it must have on
    /// the edge; `None` if the edge is no part of the domain, or moves with an input.
    speed: Option<(usize, Relation)>,
}

pub struct Edges<B: Backend> {
    edges: Vec<Edge>,
    /// The first outputs are the edges' functions. A speed that is zero on an edge must come out exactly so.
    evaluator: Evaluator<B::Tight>,
}

impl<B: Backend> Edges<B> {
    /// `None` unless each state has one unguarded rate, and the domain is a conjunction with some closed edge.
    pub fn new(equations: &Equations, work: &Work) -> Option<Self> {
        let only_rate = |branches: &Vec<Branch>| match &branches[..] {
            [branch] if branch.guard == Formula::TRUE && !equations.is_discrete => Some(branch.value),
            _ => None,
        };
        let rates: Vec<NodeId> = equations.states.iter().map(only_rate).collect::<Option<_>>()?;
        rates.iter().any(|&rate| !equations.graph.is_total(rate)).then_some(())?;
        let mut graph = equations.graph.clone();
        let domain = graph.domain(&rates);
        let (mut edges, mut functions, mut speeds) = (Vec::new(), Vec::new(), Vec::new());
        for part in domain.conjuncts() {
            let &Formula::Compare(function, relation) = part else { return None };
            let strict = match relation {
                Relation::GreaterEqual => Some(Relation::Greater),
                Relation::LessEqual => Some(Relation::Less),
                _ => None,
            };
            let speed = strict.and_then(|strict| {
                let (speed, is_affine) = speed_of(&mut graph, function, &rates, equations.coordinates())?;
                speeds.push(speed);
                Some((domain.conjuncts().len() + speeds.len() - 1, if is_affine { relation } else { strict }))
            });
            functions.push(function);
            edges.push(Edge { relation, speed });
        }
        (!speeds.is_empty()).then_some(())?;
        let tape = Tape::new(&graph, &[functions, speeds].concat()).counted_in(work);
        Some(Self { edges, evaluator: Evaluator::new(Arc::new(tape), None) })
    }

    /// Encloses the part of a box of arguments that lies in the domain, if no trajectory can end in there.
    pub fn confine(&mut self, arguments: &[Interval<B>]) -> Option<IntervalBox<B>> {
        let whole: Vec<Interval<B::Tight>> = arguments.iter().map(|side| side.cast()).collect();
        let (mut inside, evaluator) = (whole.clone(), &mut self.evaluator);
        let holds = |relation: Relation, value: Interval<B::Tight>| {
            !value.is_empty() && relation.holds_between(value.lo(), value.hi())
        };
        for (function, edge) in self.edges.iter().enumerate() {
            evaluator.evaluate(&whole);
            if holds(edge.relation, evaluator.value(function)) {
                continue;
            }
            let (speed, inwards) = edge.speed.filter(|_| evaluator.regularity(function) == Regularity::Smooth)?;
            let allowed = Interval::new(0.0, f64::INFINITY);
            let allowed = if edge.relation == Relation::GreaterEqual { allowed } else { -allowed };
            evaluator.contract([(function, allowed)], &mut inside).then_some(())?;
            let mut zeros = whole.clone();
            if evaluator.contract([(function, Interval::ZERO)], &mut zeros) {
                evaluator.evaluate(&zeros);
                holds(inwards, evaluator.value(speed)).then_some(())?;
            }
        }
        Some(inside.iter().map(|side| side.cast()).collect()).filter(|inside: &IntervalBox<B>| !boxes::is_empty(inside))
    }
}

/// A function's derivative along the rates, and whether the function is affine. `None` if it reads an input.
fn speed_of(graph: &mut Graph, function: NodeId, rates: &[NodeId], time: usize) -> Option<(NodeId, bool)> {
    let (mut speed, mut is_affine) = (graph.number(0.0), true);
    for variable in graph.variables_of(&[function]).into_iter().map(VariableId::index) {
        let rate = match rates.get(variable) {
            Some(&rate) => rate,
            None if variable < time => continue,
            None if variable == time => graph.number(1.0),
            None => return None,
        };
        let partial = graph.derivative(function, VariableId::new(variable))?;
        let term = graph.mul(partial, rate);
        (speed, is_affine) = (graph.add(speed, term), is_affine && graph.enclosure(partial).is_some());
    }
    Some((speed, is_affine))
}
