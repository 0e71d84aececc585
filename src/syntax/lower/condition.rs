//! States at a time, and the sorting of constraints on them into initial values, observations and demands.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::dynamics::as_equation;
use super::scope::Scope;
use super::uses::Uses;
use super::value::{Value, mismatch};
use crate::interval::Binary;
use crate::model::problem::{Expr, Span};
use crate::model::{Binding, Dynamics, Formula, Node, NodeId, Observation, Quantifier};
use crate::order::Order;
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

/// A conjunct of the constraints, with the syntax that gave it and the times at which it reads states.
struct Conjunct<'a> {
    formula: Formula,
    source: &'a Expr,
    times: Vec<NodeId>,
}

impl<'a> Lowering<'a> {
    /// An expression of states, at a time or at some time in a range.
    #[inline(never)]
    pub fn sample(&mut self, root: NodeId, written: &'a Expr, scope: Scope) -> Result<NodeId> {
        let time = self.value(written, scope)?;
        self.sample_at(root, time, written)
    }

    #[inline(never)]
    fn sample_at(&mut self, root: NodeId, time: Value, written: &Expr) -> Result<NodeId> {
        let span = written.span;
        let time = match time {
            Value::Number(time) => self.checked_time(time, written)?,
            Value::Range(range) => {
                range.bounds().try_for_each(|bound| self.forbid(bound, Uses::MOMENT, span))?;
                range.bounds().try_for_each(|bound| self.check_within_time(bound, written))?;
                let name = self.motion.time.map_or("t", |time| &self.model.variable(time.variable).name).to_owned();
                let variable = self.add_variable(name, range.integer || self.motion.discrete, Uses::MOMENT, span)?;
                let (lower, upper) = self.motion.time.map_or((None, None), |time| (time.lower, time.upper));
                self.moments
                    .insert(variable, Binding { variable, lower: range.lower.or(lower), upper: range.upper.or(upper) });
                self.model.graph.variable(variable)
            }
            other => return Err(mismatch(written, other, "a time")),
        };
        self.forbid(root, Uses::INPUT | Uses::CHOICE, span)?;
        self.reachable(&[root], span)?;
        self.present = self.present | Uses::SAMPLE;
        let motion = &self.motion;
        Ok(self.model.graph.rewrite(&[root], |graph, node| match node {
            Node::Variable(variable) if motion.time.is_some_and(|own| own.variable == *variable) => Some(time),
            Node::Variable(variable) => motion.places.get(variable).map(|&place| graph.state(place, &[time])),
            _ => None,
        })[0])
    }

    fn checked_time(&mut self, time: NodeId, written: &Expr) -> Result<NodeId> {
        self.check_within_time(time, written)?;
        if self.motion.discrete {
            let variables = self.variables_of(&[time], Uses::BOUND | Uses::UNKNOWN | Uses::PARAMETER, written.span)?;
            let is_real = variables.into_iter().any(|variable| !self.model.variable(variable).integer);
            if is_real || self.model.graph.enclosure(time).is_some() && self.as_whole(time).is_none() {
                return fail(written.span, format!("the step {} must be a whole number", quoted(written)));
            }
        }
        Ok(time)
    }

    fn check_within_time(&mut self, time: NodeId, written: &Expr) -> Result<()> {
        if self.uses(time, Uses::RUNNING) {
            let hint = "an equation of motion uses states without a time, and a product needs its `*`";
            return fail(written.span, format!("{} cannot be the time of a state; {hint}", quoted(written)));
        }
        self.forbid(time, Uses::EXTREMUM, written.span)?;
        let Some(own) = self.motion.time.filter(|_| self.model.graph.enclosure(time).is_some()) else { return Ok(()) };
        for (earlier, later) in [own.lower.zip(Some(time)), Some(time).zip(own.upper)].into_iter().flatten() {
            let gap = self.binary(Binary::Sub, later, earlier, written.span)?;
            if self.sign(gap).is_some_and(|sign| sign.is_lt()) {
                let name = &self.model.variable(own.variable).name;
                return fail(written.span, format!("the time {} lies outside the range of `{name}`", quoted(written)));
            }
        }
        Ok(())
    }

    /// Completes the dynamics. In a tube every constraint describes the trajectories; else the later ones are demands.
    pub fn finish_dynamics(&mut self, time: Binding, is_tube: bool) -> Result<()> {
        self.lower_equations()?;
        let conjuncts = self.lower_conjuncts()?;
        let is_later = |conjunct: &Conjunct| conjunct.times.iter().any(|&at| Some(at) != time.lower);
        // In `all k in 0..9: x(k) < 2` the first is a demand like the others, and no initial value.
        let later: FxHashSet<*const Expr> = conjuncts
            .iter()
            .filter(|conjunct| is_later(conjunct))
            .map(|conjunct| &raw const *conjunct.source)
            .collect();
        let (mut initial, mut observations, mut demands) = (Vec::new(), Vec::new(), Vec::new());
        for conjunct in conjuncts {
            let is_demand = match conjunct.times[..] {
                [] => {
                    self.formula_uses(&conjunct.formula, Uses::UNKNOWN)
                        || !self.formula_uses(&conjunct.formula, Uses::PARAMETER)
                }
                _ => later.contains(&&raw const *conjunct.source),
            };
            if is_demand && !is_tube {
                demands.push(conjunct.formula);
            } else if is_later(&conjunct) {
                observations.push(self.observation(conjunct, time)?);
            } else {
                initial.push(self.on_state_variables(&conjunct.formula, None, conjunct.source.span)?);
            }
        }
        self.model.constraint = Formula::all(demands);
        self.model.dynamics = Some(Dynamics {
            discrete: self.motion.discrete,
            time,
            states: self.motion.states.clone(),
            parameters: self.motion.parameters.clone(),
            inputs: self.motion.inputs.clone(),
            initial: Formula::all(initial),
            observations,
        });
        Ok(())
    }

    fn lower_conjuncts(&mut self) -> Result<Vec<Conjunct<'a>>> {
        let mut found = Vec::new();
        for statement in self.requirements() {
            for (source, scope) in
                self.conjuncts(statement)?.into_iter().filter(|(expr, _)| as_equation(expr).is_none())
            {
                let whole = self.formula(source, scope, true)?;
                self.forbid_in_formula(&whole, Uses::RUNNING, source.span)?;
                for formula in whole.conjuncts() {
                    let times = self.times_in(formula, source.span)?;
                    found.push(Conjunct { formula: formula.clone(), source, times });
                }
            }
        }
        Ok(found)
    }

    fn times_in(&mut self, formula: &Formula, span: Span) -> Result<Vec<NodeId>> {
        let nodes = self.reachable(&formula.expressions(), span)?;
        let time =
            |id| if let Node::State(_, arguments) = self.model.graph.node(id) { Some(arguments[0]) } else { None };
        let mut times: Vec<_> = nodes.into_iter().filter_map(time).collect();
        times.order();
        times.dedup();
        Ok(times)
    }

    /// The formula with the state variables in place of states at a time, and with the first of `renamed` as the second.
    fn on_state_variables(&mut self, formula: &Formula, renamed: Option<[Binding; 2]>, span: Span) -> Result<Formula> {
        let states = std::mem::take(&mut self.motion.states);
        let result = self.rewrite_formula(formula, span, |graph, node| match (node, renamed) {
            (Node::State(place, _), _) => Some(graph.variable(states[*place as usize].variable)),
            (Node::Variable(variable), Some([old, new])) if *variable == old.variable => {
                Some(graph.variable(new.variable))
            }
            _ => None,
        });
        self.motion.states = states;
        result
    }

    fn observation(&mut self, Conjunct { formula, source, times }: Conjunct, time: Binding) -> Result<Observation> {
        let is_constant = |node: NodeId| self.model.graph.enclosure(node).is_some();
        if let &[at] = &times[..] {
            if is_constant(at) {
                let formula = self.on_state_variables(&formula, None, source.span)?;
                return Ok(Observation { earliest: at, latest: at, formula });
            }
            if let Formula::Quantified(Quantifier::Exists, bindings, body) = &formula
                && let &[own @ Binding { lower: Some(earliest), upper: Some(latest), .. }] = &bindings[..]
                && self.as_variable(at) == Some(own.variable)
                // An observation may be met at any time of its range, not only at the whole ones.
                && (self.motion.discrete || !self.model.variable(own.variable).integer)
                && is_constant(earliest)
                && is_constant(latest)
            {
                self.check_within_time(earliest, source)?;
                self.check_within_time(latest, source)?;
                let formula = self.on_state_variables(body, Some([own, time]), source.span)?;
                return Ok(Observation { earliest, latest, formula });
            }
        }
        let rule = "each condition on a tube reads the states at one time, as in `x(4) < 1` or `x([4, 5]) < 1`";
        fail(source.span, format!("{} cannot narrow a tube: {rule}; with a `var`, it may read many", quoted(source)))
    }
}
