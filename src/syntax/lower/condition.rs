//! The sorting of constraints on states into initial values, observations and demands.
//!
//! It goes by what a statement names as written, so a term that cancels cannot turn a demand into an assumption.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::dynamics::as_equation;
use super::part::Part;
use super::uses::Uses;
use crate::model::problem::{Expr, Span};
use crate::model::{Binding, Dynamics, Formula, Node, NodeId, Observation, Quantifier};
use crate::order::Order;
use crate::syntax::bw::quoted;
use crate::syntax::error::{Result, fail};

/// A conjunct of the constraints, with the syntax that gave it and the times at which it reads states.
struct Conjunct<'a> {
    formula: Formula,
    part: Part<'a>,
    times: Vec<NodeId>,
}

impl<'a> Lowering<'a> {
    /// Completes the dynamics. In a tube every constraint describes the trajectories; else some are demands on them.
    pub fn finish_dynamics(&mut self, time: Binding) -> Result<()> {
        self.lower_equations()?;
        let conjuncts = self.lower_conjuncts()?;
        let demanding =
            if self.motion.is_tube { FxHashSet::default() } else { self.demanding_sites(&conjuncts, time)? };
        let (formulas, parts): (Vec<_>, Vec<_>) = conjuncts.into_iter().map(|own| (own.formula, own.part)).unzip();
        let (mut initial, mut observations, mut demands) = (Vec::new(), Vec::new(), Vec::new());
        let span = parts.first().map_or(Span::START, |part| part.expr.span);
        for (place, formula) in self.bind_moments(formulas, &[], span)? {
            let Part { expr: source, site, .. } = parts[place];
            if demanding.contains(&site) {
                demands.push(formula);
                continue;
            }
            let (times, formula) = (self.times_in(&formula, source.span)?, self.model.demanded(&formula));
            if times.iter().all(|&at| Some(at) == time.lower) {
                initial.push(self.on_state_variables(&formula, None, source.span)?);
            } else {
                observations.push(self.observation(formula, source, &times, time)?);
            }
        }
        let initial = Formula::all(initial);
        if !self.motion.is_tube {
            self.note_free_starts(&initial);
        }
        self.model.constraint = Formula::all(demands);
        self.model.dynamics = Some(Dynamics {
            discrete: self.motion.discrete,
            is_widened: self.motion.is_widened,
            time,
            states: self.motion.states.clone(),
            parameters: self.motion.parameters.clone(),
            inputs: self.motion.inputs.clone(),
            initial,
            observations,
        });
        Ok(())
    }

    fn note_free_starts(&mut self, initial: &Formula) {
        let named = self.model.graph.variables_of(&initial.expressions());
        let Some(free) = self.motion.states.iter().find(|state| named.binary_search(&state.variable).is_err()) else {
            return;
        };
        let name = self.model.variable(free.variable).name.clone();
        let span =
            self.globals.get(name.split(['[', '\'']).next().unwrap_or(&name)).map_or(Span::START, |own| own.span);
        let rule = "a statement that also names a later time is a demand";
        self.warn(span, format!("`{name}` has no initial condition, so the worst case is over every start; {rule}"));
    }

    /// A statement selects if it reads states at the first time only, or names `param`s alone. All others demand. The
    /// rounds of a loop go together: in `all k in 0..9: x(k) < 2` the first is a demand like the others.
    fn demanding_sites(&mut self, conjuncts: &[Conjunct<'a>], time: Binding) -> Result<FxHashSet<usize>> {
        let mut glossary = self.glossary()?;
        let mut sites: FxHashMap<usize, Uses> = FxHashMap::default();
        for Conjunct { part, times, .. } in conjuncts {
            let found = match sites.get(&part.site) {
                Some(&known) => known,
                None => self.mentions(part.expr, part.scope, &mut glossary)?,
            };
            let is_later = times.iter().any(|&at| Some(at) != time.lower);
            sites.insert(part.site, if is_later { found | Uses::LATER } else { found });
        }
        let is_demand = |found: Uses| {
            found.meets(Uses::LATER)
                || !found.meets(Uses::STATE) && (found.meets(Uses::UNKNOWN) || !found.meets(Uses::PARAMETER))
        };
        for Conjunct { formula, part, times } in conjuncts {
            if times.is_empty()
                && self.formula_uses(formula, Uses::PARAMETER)
                && !self.formula_uses(formula, Uses::UNKNOWN)
            {
                let reading = match is_demand(sites[&part.site]) {
                    true => {
                        "this names more than `param`s, so all of it is a demand for each of their values, and no assumption"
                    }
                    false => "what this says of the `param`s is an assumption on them, and no demand",
                };
                self.warn(part.expr.span, reading);
            }
        }
        Ok(sites.into_iter().filter(|&(_, found)| is_demand(found)).map(|(site, _)| site).collect())
    }

    fn lower_conjuncts(&mut self) -> Result<Vec<Conjunct<'a>>> {
        let mut found = Vec::new();
        for statement in self.requirements() {
            for written in self.parts(statement)?.into_iter().filter(|part| as_equation(part.expr).is_none()) {
                for part in self.parts_through_lets(written)? {
                    let whole = self.formula(part.expr, part.scope, true)?;
                    self.forbid_in_formula(&whole, Uses::RUNNING, part.expr.span)?;
                    for formula in whole.conjuncts() {
                        let times = self.times_in(formula, part.expr.span)?;
                        found.push(Conjunct { formula: formula.clone(), part, times });
                    }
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

    fn observation(&mut self, formula: Formula, source: &Expr, times: &[NodeId], time: Binding) -> Result<Observation> {
        let is_constant = |node: NodeId| self.model.graph.enclosure(node).is_some();
        if let &[at] = times {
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
