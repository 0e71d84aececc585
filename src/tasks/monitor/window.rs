//! The recurrence written out over a window, as a system of constraints. A fault is proved if it has no solution.

use crate::contract::{Contract, Empty, LiftedBox, Propagation, Propagator, Relaxation, Sequence};
use crate::eval::{Context, Recurrence};
use crate::interval::{Backend, Interval};
use crate::model::{Dynamics, Formula, Node, NodeId, Relation, VariableId};

pub struct Window<B: Backend> {
    /// The number of steps, which is one less than of rows.
    pub length: usize,
    lifted: LiftedBox<B>,
    contractors: Sequence<LiftedBox<B>>,
}

impl<B: Backend> Window<B> {
    /// `relation` holds at every row.
    pub fn new(
        context: &mut Context<B>,
        dynamics: &Dynamics,
        recurrence: &Recurrence,
        relation: &Formula,
        length: usize,
    ) -> Self {
        let model = &mut context.model;
        let (parameters, row_variables) = recurrence.variables.split_at(recurrence.parameters);
        let mut unknowns: Vec<VariableId> = parameters.to_vec();
        for &variable in (0..=length).flat_map(|_| row_variables) {
            unknowns.push(model.add_variable("", model.variable(variable).integer));
        }
        let relations: Vec<Formula> = (0..=length).map(|_| model.with_own_variables(relation)).collect();
        let graph = &mut model.graph;
        let nodes: Vec<NodeId> = unknowns.iter().map(|&unknown| graph.variable(unknown)).collect();
        let mut parts = vec![dynamics.initial.clone()];
        for (row, relation) in relations.iter().enumerate() {
            let shifted = |node: &Node| match node {
                Node::Variable(variable) => {
                    recurrence.place(*variable).map(|place| nodes[recurrence.unknown(row, place)])
                }
                _ => None,
            };
            parts.push(relation.map_expressions(&mut |root| graph.rewrite(&[root], |_, node| shifted(node))[0]));
            for (index, state) in dynamics.states.iter().enumerate().filter(|_| row < length) {
                let next = nodes[recurrence.state(row + 1, index)];
                let branches = state.branches.iter().map(|branch| {
                    let mut shift = |root| graph.rewrite(&[root], |_, node| shifted(node))[0];
                    let (guard, value) = (branch.guard.map_expressions(&mut shift), shift(branch.value));
                    Formula::all([guard, Formula::Compare(graph.sub(value, next), Relation::Equal)])
                });
                parts.push(Formula::any(branches));
            }
        }
        let propagator = Propagator::new(context, &Formula::all(parts), &unknowns, &[]);
        Self {
            length,
            lifted: LiftedBox { propagator, order: (0..recurrence.parameters + recurrence.states).collect() },
            contractors: Sequence::of(Propagation).then(Relaxation::default()),
        }
    }

    /// Whether propagation, forwards and backwards through the rows, leaves any of the box.
    pub fn survives_propagation(&mut self, unknowns: &[Interval<B>]) -> bool {
        self.lifted.propagator.load(unknowns);
        Propagation.apply(&mut self.lifted).is_ok()
    }

    /// The box after [`Self::survives_propagation`].
    pub fn sides(&self) -> &[Interval<B>] {
        self.lifted.propagator.sides()
    }

    /// What is left of the box after propagation and a linear relaxation, which sees all the rows at once and narrows
    /// the parameters and the first states.
    pub fn contract(&mut self, unknowns: &[Interval<B>]) -> Result<&[Interval<B>], Empty> {
        self.lifted.propagator.load(unknowns);
        self.contractors.apply(&mut self.lifted)?;
        Ok(self.lifted.propagator.sides())
    }

    pub fn memory(&self) -> usize {
        self.lifted.propagator.memory()
    }
}
