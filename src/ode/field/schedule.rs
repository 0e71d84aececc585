//! Cuts the time into stretches, on each of which equations that read recorded signals are small and smooth.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::Equations;
use super::excerpt::{Excerpt, enclose, is_step};
use crate::eval::{Evaluator, Tape};
use crate::interval::{Interval, Regularity, Tight, Unary};
use crate::model::{Node, NodeId, VariableId};
use crate::ode::tuning::schedule as tuning;

/// A field that equals the whole one for a while.
pub struct Stretch<F> {
    pub field: F,
    /// The field is valid from the times that were asked for up to this one.
    pub end: f64,
    /// As in [`Excerpt::is_blurred`]: only steps of first order may be taken.
    pub is_blurred: bool,
}

pub struct Schedule<F> {
    equations: Equations,
    /// By the times that were asked for and the reach. Each is a function of those, so keeping it changes no result.
    stretches: FxHashMap<[u64; 3], Stretch<F>>,
}

impl<F> Schedule<F> {
    /// `None` if the equations change with the time so seldom that cutting them into pieces will do.
    pub fn new(equations: &Equations) -> Option<Self> {
        let (graph, time) = (&equations.graph, VariableId::new(equations.coordinates()));
        let (mut of_time, mut steps, mut has_stairs) = (FxHashSet::default(), 0, false);
        for id in graph.reachable(&equations.expressions()) {
            let node = graph.node(id);
            let reads_only_time = match node {
                Node::Variable(variable) => *variable == time,
                _ => node.operands().iter().all(|operand| of_time.contains(operand)),
            };
            if reads_only_time {
                of_time.insert(id);
                steps += usize::from(is_step(node));
                has_stairs |= matches!(node, Node::Unary(Unary::Floor | Unary::Ceil, _));
            }
        }
        (steps > tuning::MAX_STEPS_AS_GUARDS || has_stairs && !equations.is_discrete)
            .then(|| Self { equations: equations.clone(), stretches: FxHashMap::default() })
    }

    /// The stretch that covers some times, and goes on beyond them for at most `reach`.
    pub fn stretch(
        &mut self,
        times: Interval<Tight>,
        reach: f64,
        field_of: impl FnOnce(&Equations) -> F,
    ) -> &mut Stretch<F> {
        let key = [times.lo(), times.hi(), reach].map(f64::to_bits);
        if self.stretches.len() >= tuning::MAX_KEPT && !self.stretches.contains_key(&key) {
            self.stretches.clear();
        }
        self.stretches.entry(key).or_insert_with(|| {
            let mut excerpt = Excerpt::new(&self.equations, times);
            let equations = excerpt.of(&self.equations);
            let is_final = excerpt.is_blurred || reach == 0.0;
            let end = if is_final { times.hi() } else { last_decided(&equations, &excerpt.steps, times, reach) };
            Stretch { field: field_of(&equations), end, is_blurred: excerpt.is_blurred }
        })
    }
}

/// A time up to which some steps are proved to keep the values that they have during `times`, found by bisection.
fn last_decided(equations: &Equations, steps: &[(Node, NodeId)], times: Interval<Tight>, reach: f64) -> f64 {
    let operands: Vec<NodeId> = steps.iter().map(|step| step.1).collect();
    let mut evaluator = Evaluator::<Tight>::new(Arc::new(Tape::new(&equations.graph, &operands)), None);
    let mut is_decided = |end: f64| {
        evaluator.evaluate_with(|_| Interval::new(times.lo(), end));
        steps.iter().enumerate().all(|(output, (step, _))| {
            evaluator.regularity(output) >= Regularity::Defined
                && enclose(step, evaluator.value(output)).is_some_and(Interval::is_point)
        })
    };
    let (mut proved, mut beyond) = (times.hi(), times.hi() + reach);
    if is_decided(beyond) {
        return beyond;
    }
    for _ in 0..tuning::BISECTIONS {
        let middle = proved.midpoint(beyond);
        if middle == proved || middle == beyond {
            break;
        }
        *(if is_decided(middle) { &mut proved } else { &mut beyond }) = middle;
    }
    proved
}
