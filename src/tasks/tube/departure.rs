//! Proves that trajectories which may start right on a limit leave it to the safe side.
//!
//! Let `g` be a function of the states, and `g'`, `g''`, ... its derivatives along the flow. If the first `k` of these
//! are at most zero at the start, and the next is so throughout a stretch, then so is `g`, by Taylor's theorem.

use std::sync::Arc;

use super::tuning::demands as tuning;
use crate::eval::{Evaluator, Tape, Work};
use crate::interval::{Backend, Interval, Regularity, Tight};
use crate::model::{Formula, NodeId};
use crate::ode::boxes::IntervalBox;
use crate::ode::{Equations, oriented_formula};

pub struct Departure<B: Backend> {
    /// The function and its derivatives by time.
    derivatives: Evaluator<B::Tight>,
    /// Encloses the function's first value, by the initial conditions that compare it with zero. That is exact where
    /// the box of the starts has been rounded outward.
    stated: Interval<Tight>,
    inputs: IntervalBox<B>,
}

impl<B: Backend> Departure<B> {
    /// `initial` holds at the first time; like the function, it is in the numbering of the equations.
    pub fn new(equations: &mut Equations, function: NodeId, initial: &Formula, work: &Work) -> Self {
        let mut stated = Interval::ENTIRE;
        for conjunct in oriented_formula(&mut equations.graph, initial).conjuncts() {
            match *conjunct {
                Formula::Compare(node, relation) if node == function => stated = stated.intersect(relation.closure()),
                _ => {}
            }
        }
        let chain = std::iter::successors(Some(function), |&last| along_flow(equations, last));
        let chain: Vec<NodeId> = chain.take(tuning::MAX_DERIVATIVES + 1).collect();
        Self {
            derivatives: Evaluator::new(Arc::new(Tape::new(&equations.graph, &chain).counted_in(work)), None),
            stated,
            inputs: equations.inputs.iter().map(|input| input.outer(&equations.graph)).collect(),
        }
    }

    /// A sign that the function has wherever it is not zero, from the start to the end of a stretch. The boxes enclose
    /// the states, the constants and the time: at the start, and throughout.
    pub fn sign(&mut self, start: &[Interval<B>], stretch: &[Interval<B>]) -> Option<f64> {
        let mut at_start = self.values(start, Regularity::Defined);
        *at_start.first_mut()? = at_start.first()?.intersect(self.stated.cast());
        if start == stretch {
            return [-1.0, 1.0].into_iter().find(|&sign| has_sign(at_start[0], sign));
        }
        // Each is then defined, and all but the last can be differentiated.
        let throughout = self.values(stretch, Regularity::Smooth);
        let departs = |&sign: &f64| {
            let known = at_start.iter().take_while(|&&value| has_sign(value, sign)).count();
            throughout.iter().skip(1).take(known).any(|&value| has_sign(value, sign))
        };
        [-1.0, 1.0].into_iter().find(departs)
    }

    /// The function and its derivatives on a box, as far as they are so regular.
    fn values(&mut self, sides: &[Interval<B>], regularity: Regularity) -> Vec<Interval<B>> {
        let arguments: Vec<Interval<B::Tight>> = sides.iter().chain(&self.inputs).map(|side| side.cast()).collect();
        self.derivatives.evaluate(&arguments);
        let orders = 0..self.derivatives.tape().outputs.len();
        let regular = orders.take_while(|&order| self.derivatives.regularity(order) >= regularity);
        regular.map(|order| self.derivatives.value(order).cast()).collect()
    }
}

fn has_sign<B: Backend>(value: Interval<B>, sign: f64) -> bool {
    !value.is_empty() && if sign > 0.0 { value.lo() >= 0.0 } else { value.hi() <= 0.0 }
}

/// The Lie derivative. `None` if the function reads an input, which has none, or a state with several branches.
fn along_flow(equations: &mut Equations, function: NodeId) -> Option<NodeId> {
    let (time, graph) = (equations.coordinates(), &mut equations.graph);
    let mut sum = graph.number(0.0);
    for variable in graph.variables_of(&[function]) {
        let rate = match (equations.states.get(variable.index()).map(Vec::as_slice), variable.index()) {
            _ if graph.node_count() > tuning::MAX_NODES => return None,
            (Some([only]), _) if only.guard == Formula::TRUE => only.value,
            (None, index) if index < time => continue,
            (None, index) if index == time => graph.number(1.0),
            _ => return None,
        };
        let partial = graph.derivative(function, variable)?;
        let term = graph.mul(partial, rate);
        sum = graph.add(sum, term);
    }
    Some(sum)
}
