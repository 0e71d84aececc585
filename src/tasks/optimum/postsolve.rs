//! The values of the unknowns that presolve has eliminated.

use rustc_hash::FxHashMap;

use super::tuning::RECHECK_FACTOR;
use crate::contract::tape_on;
use crate::eval::{Context, Evaluator};
use crate::interval::{Backend, Interval};
use crate::model::{Binding, NodeId, VariableId};

pub struct Eliminated<B: Backend> {
    /// The place of each among the reported unknowns, and its outer domain.
    unknowns: Vec<(usize, Interval<B>)>,
    values: Evaluator<B>,
}

impl<B: Backend> Eliminated<B> {
    /// `places` gives that of each reported unknown.
    pub fn new(context: &Context<B>, places: &FxHashMap<VariableId, usize>, eliminated: &[(Binding, NodeId)]) -> Self {
        let values: Vec<_> = eliminated.iter().map(|own| own.1).collect();
        let unknown = |(binding, _): &(Binding, NodeId)| (places[&binding.variable], context.model.outer(binding));
        Self {
            unknowns: eliminated.iter().map(unknown).collect(),
            values: Evaluator::new(tape_on(context, &values, |variable| places[&variable]), None),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.unknowns.is_empty()
    }

    /// Completes a box that has a feasible point of the other unknowns. Leaves room for a checker's existence test.
    pub fn fill_in(&self, sides: &mut [Interval<B>]) {
        let mut values = self.values.clone();
        values.evaluate(sides);
        for (output, &(place, domain)) in self.unknowns.iter().enumerate() {
            sides[place] = values.value(output).inflate(2.0 * RECHECK_FACTOR, 0.0).intersect(domain);
        }
    }
}
