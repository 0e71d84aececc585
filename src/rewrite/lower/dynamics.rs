//! Splits equations of motion into branches, and sorts the conditions into initial values and observations.

use super::formula::Negation;
use super::lowering::Lowering;
use crate::model::error::{Result, fail};
use crate::model::limits::BRANCHES;
use crate::model::statement::{self, TermId};
use crate::model::{Binding, Branch, Dynamics, Formula, Node, NodeId, Observation, Quantifier, Relation, State};
use crate::order::Order;

impl Lowering<'_> {
    pub fn dynamics(&mut self, stated: &statement::Dynamics) -> Result<Dynamics> {
        let time = self.binding(stated.time);
        let mut states = Vec::with_capacity(stated.states.len());
        for &(variable, right) in &stated.states {
            states.push(State { variable, branches: self.branches(right)? });
        }
        let (mut initial, mut observations) = (Vec::new(), Vec::new());
        for &condition in &stated.conditions {
            let written = self.turn_to(condition);
            for conjunct in self.formula(condition, true, Negation::Unused)?.conjuncts() {
                let (times, formula) = (self.times_in(conjunct)?, self.model.demanded(conjunct));
                if times.iter().all(|&at| Some(at) == time.lower) {
                    initial.push(self.on_state_variables(&formula, &states, None)?);
                } else if let Some(observation) = self.observation(&formula, &times, &states, stated)? {
                    self.check_within_time(&observation, time, written)?;
                    observations.push(observation);
                } else {
                    let rule =
                        "each condition on a tube reads the states at one time, as in `x(4) < 1` or `x([4, 5]) < 1`";
                    return fail(
                        self.span,
                        format!("{written} cannot narrow a tube: {rule}; with a `var`, it may read many"),
                    );
                }
            }
        }
        Ok(Dynamics {
            discrete: stated.discrete,
            is_widened: !self.bridges.is_empty(),
            time,
            states,
            jumps: stated.jumps.iter().map(|jump| jump.map(|term| self.node(term))).collect(),
            held: stated.held(self.statement),
            parameters: self.bindings(&stated.parameters),
            inputs: [self.bindings(&stated.inputs), self.bridges.clone()].concat(),
            initial: Formula::all(initial),
            observations,
        })
    }

    /// One branch for each way through the `cases` in a right side.
    fn branches(&mut self, right: TermId) -> Result<Vec<Branch>> {
        self.turn_to(right);
        let (mut pending, mut branches) = (vec![Branch { guard: Formula::TRUE, value: self.node(right) }], Vec::new());
        while let Some(Branch { guard, value }) = pending.pop() {
            if pending.len() + branches.len() >= BRANCHES {
                return fail(self.span, format!("this equation has more than the limit of {BRANCHES} branches"));
            }
            let variables = if self.has_cases[right.0.index()] { self.variables_of(&[value])? } else { Vec::new() };
            let Some(&choice) = variables.iter().rfind(|variable| self.choices.contains_key(variable)) else {
                branches.extend(self.with_rates_in_a_branch(Branch { guard, value })?);
                continue;
            };
            for option in self.choices[&choice].clone().into_iter().rev() {
                self.reachable(&[value])?;
                let value = self.model.graph.substitute(value, |variable| (variable == choice).then_some(option.value));
                let guard = Formula::all([guard.clone(), option.guard]);
                self.spend(guard.expressions().len())?;
                pending.push(Branch { guard, value });
            }
        }
        Ok(branches)
    }

    pub fn times_in(&mut self, formula: &Formula) -> Result<Vec<NodeId>> {
        let nodes = self.reachable(&formula.expressions())?;
        let time =
            |id| if let Node::State(_, arguments) = self.model.graph.node(id) { Some(arguments[0]) } else { None };
        let mut times: Vec<_> = nodes.into_iter().filter_map(time).collect();
        times.order();
        times.dedup();
        Ok(times)
    }

    /// The formula with the state variables in place of states at a time, and with the first of `renamed` as the second.
    pub fn on_state_variables(
        &mut self,
        formula: &Formula,
        states: &[State],
        renamed: Option<[NodeId; 2]>,
    ) -> Result<Formula> {
        self.rewrite_formula(formula, |graph, node| match (node, renamed) {
            (Node::State(place, _), _) => Some(graph.variable(states[*place as usize].variable)),
            (_, Some([old, new])) if node == graph.node(old) => Some(new),
            _ => None,
        })
    }

    /// The formula as an observation, if it reads the states at one constant time, or at some time in a constant range.
    fn observation(
        &mut self,
        formula: &Formula,
        times: &[NodeId],
        states: &[State],
        stated: &statement::Dynamics,
    ) -> Result<Option<Observation>> {
        let is_constant = |node: NodeId| self.model.graph.enclosure(node).is_some();
        let &[at] = times else { return Ok(None) };
        if is_constant(at) {
            let formula = self.on_state_variables(formula, states, None)?;
            return Ok(Some(Observation { earliest: at, latest: at, formula }));
        }
        if let Formula::Quantified(Quantifier::Exists, bindings, body) = formula
            && let &[Binding { variable, lower: Some(earliest), upper: Some(latest) }] = &bindings[..]
            && *self.model.graph.node(at) == Node::Variable(variable)
            // An observation may be met at any time of its range, not only at the whole ones.
            && (stated.discrete || !self.model.variable(variable).integer)
            && is_constant(earliest)
            && is_constant(latest)
        {
            let clock = self.model.graph.variable(stated.time);
            let formula = self.on_state_variables(body, states, Some([at, clock]))?;
            return Ok(Some(Observation { earliest, latest, formula }));
        }
        Ok(None)
    }

    fn check_within_time(&mut self, observation: &Observation, time: Binding, written: &str) -> Result<()> {
        for at in [observation.earliest, observation.latest] {
            for (earlier, later) in [time.lower.zip(Some(at)), Some(at).zip(time.upper)].into_iter().flatten() {
                let is_in_order = self.offset(earlier, Relation::LessEqual, later);
                if self.decided(&is_in_order) == Some(false) {
                    let name = &self.model.variable(time.variable).name;
                    return fail(self.span, format!("the time {written} lies outside the range of `{name}`"));
                }
            }
        }
        Ok(())
    }
}
