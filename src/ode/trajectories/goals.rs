//! Finds the questions "is a goal ever reached?" whose answers do not depend on the guards that lie beyond the goal.
//!
//! Two fields that agree outside the goal have the same trajectories until those first reach it. So the branches that
//! apply only within the goal may be dropped, and with them a contact or a stop that no enclosure would get through.

use crate::eval::{Truth, Work};
use crate::interval::{Backend, Interval, Regularity, Tight};
use crate::model::{Binding, Dynamics, Formula, Graph, Model, Node, NodeId, Quantifier, Relation, VariableId};
use crate::ode::boxes;
use crate::ode::conditions::Conditions;
use crate::ode::field::Equations;
use crate::ode::tuning::SMALLEST_MARGIN;

pub struct Goal {
    pub equations: Equations,
    pub question: Question,
}

/// Whether a goal is reached, or else avoided.
#[derive(Clone, Copy)]
pub struct Question {
    /// Of the states, the constants and the time, in the equations' numbering. It is negative within the goal.
    pub distance: NodeId,
    /// Whether a distance of zero reaches the goal too.
    is_closed: bool,
    must_be_reached: bool,
}

impl Question {
    /// Turns the enclosure of a miss into that of the violation.
    pub fn violation<B: Backend>(self, miss: Interval<B>, is_total: bool) -> Interval<B> {
        let signed = if self.must_be_reached { miss } else { -miss };
        let touching_fails = self.is_closed != self.must_be_reached && miss.contains(0.0);
        let lasting = if touching_fails { signed.hull(SMALLEST_MARGIN.into()) } else { signed };
        if is_total { lasting } else { lasting.hull(Interval::ONE) }
    }
}

pub struct GoalFinder<'a> {
    pub dynamics: &'a Dynamics,
    pub constants: &'a [VariableId],
    /// The index of the reading that stands for the violation of the first question.
    pub first_reading: usize,
    pub goals: Vec<Goal>,
}

impl GoalFinder<'_> {
    /// The formula with a bound on the violation in place of each such quantifier.
    pub fn rewritten<B: Backend>(&mut self, model: &mut Model, formula: &Formula) -> Formula {
        match formula {
            Formula::Compare(..) => formula.clone(),
            Formula::Quantified(quantifier, bindings, body) => {
                self.comparison::<B>(model, *quantifier, bindings, body).unwrap_or_else(|| formula.clone())
            }
            _ => formula.map_parts(|part| self.rewritten::<B>(model, part)),
        }
    }

    fn comparison<B: Backend>(
        &mut self,
        model: &mut Model,
        quantifier: Quantifier,
        bindings: &[Binding],
        body: &Formula,
    ) -> Option<Formula> {
        let (&[Binding { variable, lower, upper: Some(until) }], &Formula::Compare(node, relation)) = (bindings, body)
        else {
            return None;
        };
        let may_apply =
            !model.variable(variable).integer && self.dynamics.states.iter().any(|state| state.branches.len() > 1);
        let graph = &mut model.graph;
        let (times, span) = (graph.enclosure(until)?, self.dynamics.time.inner::<Tight>(graph));
        let is_in_time = Some(until) == self.dynamics.time.upper || times.is_subset(span);
        (lower == self.dynamics.time.lower && is_in_time && may_apply && !self.dynamics.discrete).then_some(())?;
        // A `forall` says that the goal of its negation is never reached.
        let (distance, is_closed) = match if quantifier == Quantifier::Exists { relation } else { relation.negated() } {
            Relation::LessEqual => (node, true),
            Relation::Less => (node, false),
            Relation::GreaterEqual => (graph.neg(node), true),
            Relation::Greater => (graph.neg(node), false),
            Relation::Equal | Relation::NotEqual => return None,
        };
        let distance = self.of_states(graph, distance, variable)?;
        // The equations are renumbered anew, as their graph must contain the distance.
        let mut equations = Equations::new(model, self.dynamics, self.constants);
        let distance = equations.renumbered(distance);
        drop_branches::<B>(&mut equations, distance, is_closed)?;
        let violation = model.graph.state(self.first_reading + self.goals.len(), &[until]);
        let question = Question { distance, is_closed, must_be_reached: quantifier == Quantifier::Exists };
        self.goals.push(Goal { equations, question });
        Some(Formula::Compare(violation, Relation::LessEqual))
    }

    /// An expression that reads the states at the time `clock` alone, as a function of the field's arguments.
    fn of_states(&self, graph: &mut Graph, root: NodeId, clock: VariableId) -> Option<NodeId> {
        let (now, time) = (graph.variable(clock), graph.variable(self.dynamics.time.variable));
        let is_known = |id: NodeId| match graph.node(id) {
            Node::State(_, arguments) => arguments[..] == [now],
            Node::Variable(variable) => *variable == clock || self.constants.contains(variable),
            _ => true,
        };
        let nodes = graph.reachable(&[root]);
        let reads_state = nodes.iter().any(|&id| matches!(graph.node(id), Node::State(..)));
        (reads_state && nodes.into_iter().all(is_known)).then_some(())?;
        let rewritten = graph.rewrite(&[root], |graph, node| match *node {
            Node::State(state, _) => Some(graph.variable(self.dynamics.states[state as usize].variable)),
            _ => (*node == Node::Variable(clock)).then_some(time),
        });
        Some(rewritten[0])
    }
}

/// Decides the guards on the set where the goal is not reached. `None` unless that removes a branch.
fn drop_branches<B: Backend>(equations: &mut Equations, distance: NodeId, is_closed: bool) -> Option<()> {
    let guards = equations.states.iter().flatten().map(|branch| branch.guard.clone());
    let missed = Formula::Compare(distance, if is_closed { Relation::Greater } else { Relation::GreaterEqual });
    let formulas: Vec<Formula> = [missed].into_iter().chain(guards).collect();
    let mut conditions = Conditions::<B>::new(&mut equations.graph, &formulas, &Work::default());
    let mut outside = boxes::filled(Interval::<B>::ENTIRE, equations.coordinates() + 1 + equations.inputs.len());
    conditions.evaluate(&outside);
    conditions.gradient(0, Regularity::Continuous)?;
    conditions.contract(0, &mut outside).then_some(())?;
    if is_closed {
        conditions.evaluate(&outside);
        // The first function is the distance or its negative. A guard that compares it is decided even on the edge.
        [1.0, -1.0].into_iter().find(|&sign| {
            conditions.assume(0, Some(sign));
            conditions.truth(0).holds()
        })?;
    } else {
        // Trajectories may dwell on the edge, where the fields on both sides act.
        outside.iter_mut().for_each(|side| *side = side.inflate(0.0, SMALLEST_MARGIN));
        conditions.evaluate(&outside);
    }
    let (mut truths, mut has_dropped) = ((1..formulas.len()).map(|formula| conditions.truth(formula)), false);
    for branches in &mut equations.states {
        branches.retain_mut(|branch| {
            let truth = truths.next().unwrap_or(Truth::Undecided);
            if truth.holds() {
                branch.guard = Formula::TRUE;
            }
            has_dropped |= truth.fails();
            !truth.fails()
        });
    }
    (has_dropped && equations.states.iter().all(|branches| !branches.is_empty())).then_some(())
}
