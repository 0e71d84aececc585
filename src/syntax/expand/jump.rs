//! Jumps: `when` and `every`.

use super::expansion::{Expansion, Use};
use super::part::Part;
use super::value::Scope;
use crate::interval::Binary;
use crate::model::draft::Uses;
use crate::model::error::{Result, fail, quote};
use crate::model::problem::{self, Expr, Kind, Line, Relation as Written, Span, Unary};
use crate::model::statement::{Formula, Jump, Relation, TermId, Trigger};
use crate::syntax::algebra::describe;
use crate::syntax::bw::quoted;

/// What has no value at the instant of a jump.
const TIMELESS: [Uses; 3] = [Uses::READING, Uses::OPTIMUM, Uses::CASES];

impl<'a> Expansion<'a> {
    /// In the order written. The equations of motion have been expanded.
    pub fn expand_jumps(&mut self) -> Result<Vec<Jump<TermId>>> {
        let mut jumps = Vec::new();
        for (line, span) in &self.problem.statements {
            let Line::Jump { trigger, resets: written } = line else { continue };
            let trigger = match trigger {
                problem::Trigger::When(condition) => self.when(condition)?,
                problem::Trigger::Every(period) => self.every(period)?,
            };
            let mut resets = Vec::new();
            for reset in written {
                for Part { expr, scope, .. } in self.parts(reset)? {
                    self.reset(expr, scope, &mut resets)?;
                }
            }
            self.spend(resets.len(), *span)?;
            jumps.push(Jump { trigger, resets });
        }
        Ok(jumps)
    }

    /// Refuses a jump where there is no differential equation.
    pub fn check_jumps_have_flow(&self) -> Result<()> {
        let jump = self.problem.statements.iter().find(|(line, _)| matches!(line, Line::Jump { .. }));
        match jump {
            Some((_, span)) if self.motion.discrete => {
                fail(*span, "a jump needs `time`; in a recurrence, write `next x = if ... then ... else ...`")
            }
            Some((_, span)) if self.motion.states.is_empty() => {
                fail(*span, "a jump needs `time` and a differential equation; a held value has `u' = 0`")
            }
            _ => Ok(()),
        }
    }

    fn when(&mut self, written: &'a Expr) -> Result<Trigger<TermId>> {
        let condition = self.formula_as(Use::Test, written, Scope::GLOBAL)?;
        let comparison = match *self.draft.statement.formula(condition) {
            Formula::Compare(left, relation, right) => Some((left, relation, right)),
            Formula::Not(inner) => match *self.draft.statement.formula(inner) {
                Formula::Compare(left, relation, right) => Some((left, relation.negated(), right)),
                _ => None,
            },
            _ => None,
        };
        let (more, less, is_strict) = match comparison {
            Some((left, relation @ (Relation::Greater | Relation::GreaterEqual), right)) => {
                (left, right, relation == Relation::Greater)
            }
            Some((left, relation @ (Relation::Less | Relation::LessEqual), right)) => {
                (right, left, relation == Relation::Less)
            }
            Some(_) => {
                return fail(
                    written.span,
                    "`when` takes one inequality; write `<=` or `>=` for the side that is entered",
                );
            }
            None => {
                let hint = "for `a >= 0 and b >= 0` write `min(a, b) >= 0`, and for `or` write `max`";
                return fail(written.span, format!("`when` takes one inequality; {hint}"));
            }
        };
        let level = self.binary(Binary::Sub, more, less, written.span)?;
        self.check_instant(level, written.span)?;
        if self.draft.uses(level, Uses::INPUT) {
            return fail(
                written.span,
                "an `input` may change at any moment, so it cannot set a jump off; use a `param`",
            );
        }
        if !self.draft.uses(level, Uses::STATE | Uses::TIME) {
            self.warn(written.span, format!("{} never changes in time, so this jump never comes", quoted(written)));
        }
        Ok(Trigger::When { level, is_strict })
    }

    fn every(&mut self, written: &'a Expr) -> Result<Trigger<TermId>> {
        let period = self.number(written, Scope::GLOBAL)?;
        let is_sharp = |value: crate::interval::Interval<_>| value.width() <= Trigger::<TermId>::SHARP * value.mag();
        if self.draft.uses(period, Uses::VARIABLE) || self.draft.enclosure(period).is_some_and(|own| !is_sharp(own)) {
            let hint = "for another period p, add a state with `c' = 1` and write `when c >= p: next c = 0, ...`";
            return fail(written.span, format!("the period {} must be a known constant; {hint}", quoted(written)));
        }
        self.positive(written)?;
        Ok(Trigger::Every(period))
    }

    /// Adds the states of one `next x = e`, each with its new value.
    fn reset(&mut self, written: &'a Expr, scope: Scope, resets: &mut Vec<(usize, TermId)>) -> Result<()> {
        let sides = match &written.kind {
            Kind::Compare(sides, relations) if relations[..] == [Written::Equal] => {
                sides[0].under(Unary::Next).map(|target| (target, &sides[1]))
            }
            _ => None,
        };
        let Some((target, right)) = sides else {
            return fail(written.span, "a jump gives states their new values, as in `next v = -0.75*v`");
        };
        let hint = "a value that only jumps needs an equation too, such as `u' = 0`";
        let no_state = || fail(target.span, format!("{} is no state; {hint}", quoted(target)));
        if let Some(name) = target.as_name()
            && self.find(name, target.span, scope)?.is_none()
        {
            return no_state();
        }
        let (states, values) = (self.matrix(target, scope)?, self.matrix(right, scope)?);
        if !self.fits(&values, states.size) {
            let (found, wanted) = (describe(values.size), describe(states.size));
            return fail(right.span, format!("{} is {found}, but its state is {wanted}", quoted(right)));
        }
        for (state, &value) in states.reals(target)?.into_iter().zip(values.reals(right)?.iter().cycle()) {
            let variable = self.draft.as_variable(state);
            let Some(&place) = variable.and_then(|own| self.motion.places.get(&own)) else { return no_state() };
            if resets.iter().any(|known| known.0 == place) {
                let name = quote(&self.variable(self.motion.states[place].0).name);
                return fail(target.span, format!("this jump gives {name} a new value already"));
            }
            self.check_instant(value, right.span)?;
            resets.push((place, value));
        }
        Ok(())
    }

    fn check_instant(&self, term: TermId, span: Span) -> Result<()> {
        if self.draft.uses(term, Uses::RATE) {
            return fail(
                span,
                "a jump can use states, but not the right sides of their equations; write that side out",
            );
        }
        TIMELESS.into_iter().try_for_each(|kind| self.forbid(term, kind, span))
    }
}
