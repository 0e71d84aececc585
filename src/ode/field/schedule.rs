//! Cuts the time into stretches, on each of which equations that read recorded signals or lists are small and smooth.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::equations::Equations;
use super::excerpt::{Excerpt, Indices, enclose, is_step};
use crate::eval::{Evaluator, Tape};
use crate::interval::{Backend, Interval, Regularity, Tight, Unary};
use crate::model::{Node, NodeId};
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
    /// Whether the stretches decide tests of the time. Otherwise each lasts for ever.
    is_timed: bool,
    /// The held states and whole constants on which steps depend.
    indexing: Vec<usize>,
    /// By the times that were asked for, the reach and the indices. Each is a function of those, so keeping it changes
    /// no result.
    stretches: FxHashMap<([u64; 3], Indices), Stretch<F>>,
}

impl<F> Schedule<F> {
    /// `None` if the time and the indices decide so few steps that cutting the equations into pieces will do.
    pub fn new(equations: &Equations) -> Option<Self> {
        let (graph, time) = (&equations.graph, equations.coordinates());
        let is_index = |side: usize| equations.held.contains(&side) || equations.whole_constants.contains(&side);
        // For each node that reads nothing else, whether it reads the time, and whether an index.
        let mut reads: FxHashMap<NodeId, [bool; 2]> = FxHashMap::default();
        let (mut timed, mut indexed, mut has_stairs) = (0, Vec::new(), false);
        for id in graph.reachable(&equations.expressions()) {
            let node = graph.node(id);
            let own = match node {
                Node::Variable(own) => {
                    Some([own.index() == time, is_index(own.index())]).filter(|own| own.contains(&true))
                }
                _ => node.operands().iter().try_fold([false; 2], |[time, index], operand| {
                    reads.get(operand).map(|own| [time || own[0], index || own[1]])
                }),
            };
            let Some([reads_time, reads_index]) = own else { continue };
            reads.insert(id, [reads_time, reads_index]);
            timed += usize::from(reads_time && is_step(node));
            indexed.extend((reads_index && is_step(node)).then_some(id));
            has_stairs |= reads_time && matches!(node, Node::Unary(Unary::Floor | Unary::Ceil, _));
        }
        let is_timed = timed > tuning::MAX_STEPS_AS_GUARDS || has_stairs && !equations.is_discrete;
        (is_timed || indexed.len() > tuning::MAX_STEPS_AS_GUARDS).then(|| Self {
            equations: equations.clone(),
            is_timed,
            indexing: graph.variables_of(&indexed).iter().map(|own| own.index()).filter(|&side| side != time).collect(),
            stretches: FxHashMap::default(),
        })
    }

    pub fn indices<B: Backend>(&self, coordinates: &[Interval<B>]) -> Indices {
        let known = self.indexing.iter().filter(|&&side| coordinates[side].is_point());
        Indices(known.map(|&side| (side, coordinates[side].lo().to_bits())).collect())
    }

    /// The stretch that covers some times, and goes on beyond them for at most `reach`.
    pub fn stretch(
        &mut self,
        times: Interval<Tight>,
        indices: Indices,
        reach: f64,
        field_of: impl FnOnce(&Equations) -> F,
    ) -> &mut Stretch<F> {
        let times = self.is_timed.then_some(times);
        let key = (times.map_or([0; 3], |times| [times.lo(), times.hi(), reach].map(f64::to_bits)), indices);
        if self.stretches.len() >= tuning::MAX_KEPT && !self.stretches.contains_key(&key) {
            self.stretches.clear();
        }
        self.stretches.entry(key).or_insert_with_key(|(_, indices)| {
            let mut excerpt = Excerpt::new(&self.equations, times, indices);
            let equations = excerpt.of(&self.equations);
            let end = match times {
                None => f64::INFINITY,
                Some(times) if excerpt.is_blurred || reach == 0.0 => times.hi(),
                Some(times) => last_decided(&equations, &excerpt.steps, (times, indices), reach),
            };
            Stretch { field: field_of(&equations), end, is_blurred: excerpt.is_blurred }
        })
    }
}

/// A time up to which some steps are proved to keep the values that they have during `times`, found by bisection.
fn last_decided(
    equations: &Equations,
    steps: &[(Node, NodeId)],
    (times, indices): (Interval<Tight>, &Indices),
    reach: f64,
) -> f64 {
    let operands: Vec<NodeId> = steps.iter().map(|step| step.1).collect();
    let mut evaluator = Evaluator::<Tight>::new(Arc::new(Tape::new(&equations.graph, &operands)), None);
    let mut is_decided = |end: f64| {
        evaluator.evaluate_with(|variable| indices.value(variable).unwrap_or(Interval::new(times.lo(), end)));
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
