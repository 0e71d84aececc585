//! Takes a safety question apart into demands that each read the states at one time.

use super::lowering::Lowering;
use crate::model::error::{Result, fail};
use crate::model::statement::FormulaId;
use crate::model::{Binding, Demand, Dynamics, Formula, Node, Quantifier, Safety};

/// What surrounds a part of a constraint: `forall bindings: excuses or part`.
#[derive(Clone, Default)]
struct Surroundings {
    bindings: Vec<Binding>,
    excuses: Vec<Formula>,
}

impl Lowering<'_> {
    /// `lowered` has one formula for each that is `stated`.
    pub fn safety(&mut self, stated: &[FormulaId], lowered: &[Formula], dynamics: &Dynamics) -> Result<Safety> {
        let mut demands = Vec::new();
        for (&id, formula) in stated.iter().zip(lowered) {
            let (written, formula) = (self.turn_to(id), self.model.demanded(formula));
            if self.gather_demands(&formula, Surroundings::default(), dynamics, &mut demands)? {
                continue;
            }
            if !dynamics.observations.is_empty() || !dynamics.initial.is_quantifier_free() {
                let case = "with an observation, or a quantifier in an initial condition,";
                let rule = "a safety question reads the states at one time, as in `forall s in [0, 1]: x(s) < 2`";
                return fail(self.span, format!("{written} cannot be asked here: {case} {rule}"));
            }
            return Ok(Safety::General);
        }
        Ok(Safety::Pointwise(demands))
    }

    /// Moves `forall` out of `or`, and distributes both over `and`. False if that leaves something other than demands.
    fn gather_demands(
        &mut self,
        formula: &Formula,
        mut around: Surroundings,
        dynamics: &Dynamics,
        demands: &mut Vec<Demand>,
    ) -> Result<bool> {
        self.spend(1 + around.bindings.len() + around.excuses.len())?;
        if formula.is_quantifier_free()
            && let Some(demand) = self.demand(formula, &around, dynamics)?
        {
            demands.push(demand);
            return Ok(true);
        }
        match formula {
            Formula::And(parts) => {
                for part in parts {
                    if !self.gather_demands(part, around.clone(), dynamics, demands)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Formula::Or(parts) => {
                let (plain, quantified): (Vec<_>, Vec<_>) = parts.iter().partition(|part| part.is_quantifier_free());
                let [only] = quantified[..] else { return Ok(false) };
                around.excuses.extend(plain.into_iter().cloned());
                self.gather_demands(only, around, dynamics, demands)
            }
            Formula::Quantified(Quantifier::Forall, own, body) if own.iter().all(|own| self.is_plain_range(own)) => {
                around.bindings.extend(own);
                self.gather_demands(body, around, dynamics, demands)
            }
            _ => Ok(false),
        }
    }

    fn is_plain_range(&self, binding: &Binding) -> bool {
        let is_number = |bound| self.model.graph.enclosure(bound).is_some_and(|value| !value.is_empty());
        binding.bounds().all(|bound| is_number(bound) && self.model.graph.is_total(bound))
            && self.model.is_inhabited(binding)
    }

    /// `None` unless the formula and its excuses read the states at one constant time, or at one real variable.
    fn demand(&mut self, formula: &Formula, around: &Surroundings, dynamics: &Dynamics) -> Result<Option<Demand>> {
        let formula = Formula::any(around.excuses.iter().chain([formula]).cloned());
        let at = match self.times_in(&formula)?[..] {
            [] => dynamics.time.lower.expect("time has a bounded range"),
            [at] => at,
            _ => return Ok(None),
        };
        let mut others = around.bindings.clone();
        let is_moment = |binding: &Binding| {
            *self.model.graph.node(at) == Node::Variable(binding.variable)
                && !self.model.variable(binding.variable).integer
        };
        let (moment, window, renamed) = match others.iter().position(is_moment).map(|place| others.remove(place)) {
            Some(own) => {
                let clock = self.model.graph.variable(dynamics.time.variable);
                (own.variable, own.lower.zip(own.upper), Some([at, clock]))
            }
            None => (dynamics.time.variable, self.model.graph.enclosure(at).map(|_| (at, at)), None),
        };
        let Some((earliest, latest)) = window else { return Ok(None) };
        let formula = self.on_state_variables(&formula, &dynamics.states, renamed)?;
        Ok(Some(Demand { earliest, latest, moment, others, formula }))
    }
}
