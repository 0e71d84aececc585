//! The worst case over `param`s in a problem without dynamics, and the word that a result is a worst case.

use super::Lowering;
use super::uses::Uses;
use crate::model::problem::Span;
use crate::model::{Binding, Dynamics, Formula, Node, NodeId, Quantifier, Relation, Sense, Task};
use crate::syntax::error::Result;

impl Lowering<'_> {
    /// Without dynamics a `param` is a `forall` around each constraint that uses it.
    pub fn for_all_parameters(&mut self, formula: Formula, span: Span) -> Result<Formula> {
        if !self.formula_uses(&formula, Uses::PARAMETER) {
            return Ok(formula);
        }
        self.model.is_worst_case = true;
        let mut bindings = Vec::new();
        let mut copies = rustc_hash::FxHashMap::default();
        for parameter in self.variables_of(&formula.expressions(), Uses::PARAMETER, span)? {
            self.add_kind(Uses::BOUND, span)?;
            let variable = self.model.copy_variable(parameter);
            let place = self.motion.parameters.partition_point(|binding| binding.variable < parameter);
            bindings.push(Binding { variable, ..self.motion.parameters[place] });
            copies.insert(Node::Variable(parameter), self.model.graph.variable(variable));
        }
        let body = self.rewrite_formula(&formula, span, |_, node| copies.get(node).copied())?;
        Ok(Formula::Quantified(Quantifier::Forall, bindings, Box::new(body)))
    }

    pub fn worst_over_parameters(&mut self, sense: Sense, cost: NodeId, span: Span) -> Result<NodeId> {
        if !self.uses(cost, Uses::PARAMETER | Uses::EXTREMUM) {
            return Ok(cost);
        }
        self.model.is_worst_case = true;
        let worst = if sense == Sense::Minimize { Sense::Maximize } else { Sense::Minimize };
        self.add_extremum(worst, (self.motion.parameters.clone(), Formula::TRUE), cost, true, span)
    }

    pub fn note_worst_case(&mut self, span: Span) {
        let model = &mut self.model;
        model.is_worst_case |= !model.unknowns.is_empty() && model.dynamics.as_ref().is_some_and(leaves_open);
        let Task::Optimum(objective) = &model.task else { return };
        let is_varying = |this: &mut Self, node| this.uses(node, Uses::PARAMETER | Uses::SAMPLE | Uses::EXTREMUM);
        let (sense, cost) = (objective.sense, objective.cost);
        if self.model.is_worst_case && is_varying(self, cost) {
            let [worst, other] = if sense == Sense::Minimize { ["highest", "lower"] } else { ["lowest", "higher"] };
            let over = if self.model.dynamics.is_some() { "starts, `param`s, inputs and branches" } else { "`param`s" };
            let reading = format!("the cost counts in the worst case, at its {worst} over all {over}");
            self.warn(span, format!("{reading}; in a single case it may come out {other} than this optimum"));
        }
    }
}

/// Whether the `var`s may leave more than one trajectory.
fn leaves_open(dynamics: &Dynamics) -> bool {
    let equations =
        dynamics.initial.conjuncts().iter().filter(|part| matches!(part, Formula::Compare(_, Relation::Equal)));
    equations.count() < dynamics.states.len()
        || !dynamics.parameters.is_empty()
        || !dynamics.inputs.is_empty()
        || dynamics.states.iter().any(|state| state.branches.len() > 1)
}
