//! One step of a monitor's recurrence, as the outputs of a tape.
//!
//! The unknowns of a window stand in one order everywhere: the parameters, then the states and inputs of each row.

use std::ops::Range;

use super::context::Context;
use super::forward::Evaluator;
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Dynamics, Formula, NodeId, VariableId};

#[derive(Clone)]
pub struct Recurrence {
    pub parameters: usize,
    pub states: usize,
    /// The states and inputs of one row.
    pub width: usize,
    /// The parameters, states and inputs: what one step reads.
    pub variables: Vec<VariableId>,
    /// The guard and then the value of each branch, and last the condition on the parameters.
    pub outputs: Vec<NodeId>,
    /// For each state, the outputs of its branches.
    branches: Vec<Range<usize>>,
    /// The place in `variables` of each variable of the model.
    places: Vec<usize>,
    /// The place in `variables` of each variable of the outputs' tape.
    pub gradient_places: Vec<usize>,
}

impl Recurrence {
    pub fn new<B: Backend>(context: &mut Context<B>, dynamics: &Dynamics) -> Result<Self, String> {
        let states: Vec<VariableId> = dynamics.states.iter().map(|state| state.variable).collect();
        let graph = &mut context.model.graph;
        let mut condition =
            |formula: &Formula| graph.condition(formula).ok_or("a monitor takes no quantifiers on its parameters");
        let (mut outputs, mut branches) = (Vec::new(), Vec::new());
        for state in &dynamics.states {
            branches.push(outputs.len()..outputs.len() + 2 * state.branches.len());
            for branch in &state.branches {
                outputs.extend([condition(&branch.guard)?, branch.value]);
            }
        }
        outputs.push(condition(&dynamics.initial)?);

        let parameters = dynamics.parameters.iter().map(|binding| binding.variable);
        let inputs = dynamics.inputs.iter().map(|binding| binding.variable);
        let variables: Vec<VariableId> = parameters.chain(states.iter().copied()).chain(inputs).collect();
        let mut places = vec![usize::MAX; context.model.variables.len()];
        variables.iter().enumerate().for_each(|(place, variable)| places[variable.index()] = place);
        let tape = context.tape(&outputs);
        let gradient_places: Vec<_> = tape.variables.iter().map(|variable| places[variable.index()]).collect();
        if gradient_places.contains(&usize::MAX) {
            return Err("a monitor's equations may use only states, inputs and parameters".into());
        }
        let (parameters, states) = (dynamics.parameters.len(), states.len());
        let width = variables.len() - parameters;
        Ok(Self { parameters, states, width, variables, outputs, branches, places, gradient_places })
    }

    /// Where, among the unknowns of a window, the step from `row` finds the variable at `place`.
    #[inline]
    pub fn unknown(&self, row: usize, place: usize) -> usize {
        if place < self.parameters { place } else { place + row * self.width }
    }

    /// Where a state stands among the unknowns of a window.
    #[inline]
    pub fn state(&self, row: usize, state: usize) -> usize {
        self.parameters + row * self.width + state
    }

    /// The index of a variable in `variables`, if a step reads it.
    pub fn place(&self, variable: VariableId) -> Option<usize> {
        self.places.get(variable.index()).copied().filter(|&place| place != usize::MAX)
    }

    /// The outputs of each branch of a state: its guard, which is positive where it holds, and its value.
    pub fn branches(&self, state: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.branches[state].clone().step_by(2).map(|guard| (guard, guard + 1))
    }

    /// The output that is positive where the parameters meet their constraints.
    pub fn condition(&self) -> usize {
        self.outputs.len() - 1
    }

    /// What the step from `row` reads for each variable, among the unknowns of a window.
    pub fn arguments<T: Copy>(&self, row: usize, unknowns: &[T]) -> impl Fn(VariableId) -> T {
        move |variable| unknowns[self.unknown(row, self.places[variable.index()])]
    }

    /// Encloses a next value of a state that exists at every point of the box just evaluated.
    pub fn sure_value<B: Backend>(&self, evaluator: &Evaluator<B>, state: usize) -> Option<Interval<B>> {
        let is_sure = |&(guard, value): &(usize, usize)| {
            evaluator.value(guard).lo() > 0.0 && evaluator.regularity(value) >= Regularity::Defined
        };
        self.branches(state).find(is_sure).map(|(_, value)| evaluator.value(value))
    }
}
