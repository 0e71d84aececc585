//! Which constraints make a problem with dynamics and no `var` a safety question.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::expansion::Expansion;
use crate::model::draft::Uses;
use crate::model::error::{Result, fail};
use crate::model::problem::Span;
use crate::model::statement::{Formula, FormulaId, Node, Quantifier, Term, TermId, VariableId};

impl Expansion<'_> {
    /// Whether a formula has a `forall` over a real range on which the time of a reading depends. An `exists` under a
    /// `not` is one too.
    pub fn is_safety_demand(&mut self, formula: FormulaId, span: Span) -> Result<bool> {
        if !self.draft.uses(formula, Uses::QUANTIFIER) {
            return Ok(false);
        }
        let readings = self.using([formula.0], Uses::READING, span)?;
        let time_of = |id| match self.draft.statement.node(id) {
            &Node::Term(Term::At(_, time)) => Some(time),
            _ => None,
        };
        let times: Vec<TermId> = readings.into_iter().filter_map(time_of).collect();
        // The range of one variable may depend on another, as in `forall s in [0, 9]: x([s, s + 1]) < 2`.
        let timing = self.variables_of(times.iter().map(|time| time.0), Uses::BOUND, span)?;
        let mut moments = self.universals(formula, span)?;
        moments.retain(|moment| timing.contains(moment) && !self.variable(*moment).range.integer);
        for &moment in moments.iter().filter(|&&moment| times.contains(&self.variable(moment).term)) {
            self.check_range_of_times(moment)?;
        }
        Ok(!moments.is_empty())
    }

    /// The variables that a formula binds for all values, once its negations are moved inwards.
    fn universals(&mut self, formula: FormulaId, span: Span) -> Result<Vec<VariableId>> {
        let (mut pending, mut seen, mut found) = (vec![(formula, true)], FxHashSet::default(), Vec::new());
        while let Some((id, positive)) = pending.pop() {
            self.spend(1, span)?;
            if !self.draft.uses(id, Uses::QUANTIFIER) || !seen.insert((id, positive)) {
                continue;
            }
            let formula = self.draft.statement.formula(id);
            match formula {
                Formula::Quantified(quantifier, variables, _) if (*quantifier == Quantifier::Forall) == positive => {
                    found.extend(variables.iter());
                }
                Formula::If([test, ..]) => pending.push((*test, !positive)),
                _ => {}
            }
            let polarity = positive != matches!(formula, Formula::Not(_));
            pending.extend(formula.parts().iter().map(|&part| (part, polarity)));
        }
        Ok(found)
    }

    /// No trajectory has a value outside the range of the time, so a demand there could only be false.
    fn check_range_of_times(&self, moment: VariableId) -> Result<()> {
        let (own, Some(clock)) = (self.variable(moment), self.motion.time) else { return Ok(()) };
        let clock = self.variable(clock);
        let passes = |own: Option<TermId>, end: Option<TermId>, side| {
            end.is_some_and(|end| own.is_none_or(|own| self.draft.order(own, end) == Some(side)))
        };
        if passes(own.range.lower, clock.range.lower, Ordering::Less)
            || passes(own.range.upper, clock.range.upper, Ordering::Greater)
        {
            let (name, time) = (&own.name, &clock.name);
            let hint = format!("give `{name}` a range within that of `{time}`");
            return fail(own.span, format!("the time `{name}` reaches outside the range of `{time}`; {hint}"));
        }
        Ok(())
    }
}
