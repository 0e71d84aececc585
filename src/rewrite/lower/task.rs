//! Lowers the constraints and the task, and warns where a result is a worst case.

use super::formula::Negation;
use super::lowering::Lowering;
use crate::model::error::Result;
use crate::model::problem::Span;
use crate::model::{Dynamics, Formula, FrontTask, Node, Objective, RangeTask, Relation, Sense, Task, statement};

impl Lowering<'_> {
    pub fn lower_question(&mut self) -> Result<()> {
        let statement = self.statement;
        self.model.unknowns = self.bindings(&statement.unknowns);
        if let Some(stated) = &statement.dynamics {
            let dynamics = self.dynamics(stated)?;
            self.check_differentiated(&dynamics)?;
            if !matches!(statement.task, statement::Task::Tube | statement::Task::Monitor(_)) && !statement.is_safety()
            {
                self.warn_of_free_starts(&dynamics);
            }
            self.model.is_worst_case |= !statement.unknowns.is_empty() && leaves_open(&dynamics);
            self.model.dynamics = Some(dynamics);
        }
        let constraints = statement.constraints.iter().map(|&formula| self.formula(formula, true, Negation::Unused));
        let constraints = constraints.collect::<Result<Vec<_>>>()?;
        let start = |place: usize| constraints[..place].iter().map(|own| own.conjuncts().len()).sum::<usize>();
        for (text, places) in &statement.remarks.relations {
            self.model.relations.push((text.clone(), start(places.start)..start(places.end)));
        }
        if let Some(dynamics) = self.model.dynamics.clone().filter(|_| statement.is_safety()) {
            self.model.safety = Some(self.safety(&statement.constraints, &constraints, &dynamics)?);
        }
        self.model.constraint = Formula::all(constraints);
        self.model.loops = statement.loops.iter().map(|own| self.lower_loop(own)).collect::<Result<_>>()?;
        self.model.sets = statement.sets.iter().map(|own| self.lower_set(own)).collect();
        self.model.task = self.task()?;
        self.warn_of_worst_cost();
        Ok(())
    }

    fn task(&mut self) -> Result<Task> {
        Ok(match &self.statement.task {
            statement::Task::Paving => Task::Paving,
            statement::Task::Roots => Task::Roots,
            statement::Task::Truth => Task::Truth,
            statement::Task::Tube => Task::Tube,
            statement::Task::Narrow => Task::Narrow,
            &statement::Task::Optimum { sense, cost, absolute_gap } => {
                Task::Optimum(Objective { sense, cost: self.node(cost), absolute_gap })
            }
            statement::Task::Front { sense, costs, labels } => {
                let costs = costs.iter().map(|&cost| self.node(cost)).collect();
                Task::Front(FrontTask { sense: *sense, costs, labels: labels.clone() })
            }
            statement::Task::Range { variables, term } => {
                let bindings = variables.iter().map(|&(variable, modality)| (self.binding(variable), modality));
                Task::Range(RangeTask { bindings: bindings.collect(), expression: self.node(*term) })
            }
            statement::Task::Monitor(monitor) => Task::Monitor(self.monitor(monitor)?),
        })
    }

    fn warn_of_free_starts(&mut self, dynamics: &Dynamics) {
        let named = self.model.graph.variables_of(&dynamics.initial.expressions());
        let Some(free) = dynamics.states.iter().find(|state| named.binary_search(&state.variable).is_err()) else {
            return;
        };
        let statement::Variable { name, span, .. } = self.statement.variable(free.variable);
        let rule = "a statement that also names a later time is a demand";
        self.warn(*span, format!("`{name}` has no initial condition, so the worst case is over every start; {rule}"));
    }

    fn warn_of_worst_cost(&mut self) {
        let model = &self.model;
        let Some((sense, costs)) = model.task.costs() else { return };
        let varies = |id| match model.graph.node(id) {
            Node::Variable(variable) => model.unknowns.iter().all(|unknown| unknown.variable != *variable),
            node => matches!(node, Node::State(..)),
        };
        if model.is_worst_case && model.graph.reachable(costs).into_iter().any(varies) {
            let [worst, other] = if sense == Sense::Minimize { ["highest", "lower"] } else { ["lowest", "higher"] };
            let over = if model.dynamics.is_some() { "starts, `param`s, inputs and branches" } else { "`param`s" };
            let [subject, result] = if costs.len() > 1 { ["each cost", "front"] } else { ["the cost", "optimum"] };
            let reading = format!("{subject} counts in the worst case, at its {worst} over all {over}");
            let span = self.statement.remarks.goal.unwrap_or(Span::START);
            self.warn(span, format!("{reading}; in a single case it may come out {other} than this {result}"));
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
