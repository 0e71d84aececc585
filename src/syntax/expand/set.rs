//! Unknown sets, and distances from them.

use super::expansion::Expansion;
use super::value::{Meaning, Scope, Value, mismatch};
use crate::model::draft::Uses;
use crate::model::error::{Result, fail, quote};
use crate::model::problem::{Expr, Line};
use crate::model::statement::{Distance, Range, Set, TermId};
use crate::syntax::bw::quoted;

/// A map of boxes says next to nothing in more dimensions than this.
const MOST_SIDES: usize = 6;

impl<'a> Expansion<'a> {
    pub fn make_sets(&mut self) -> Result<()> {
        for (line, span) in &self.problem.statements {
            let Line::Set { name, sides } = line else { continue };
            if !self.lines().any(|own| matches!(own, Line::Narrow)) {
                return fail(*span, "only the task `narrow` can solve for an unknown set; add a line `narrow`");
            }
            if self.has_motion() {
                let hint = "write the moves between the elements of arrays, as in `x[k + 1] = x[k] + u[k]`";
                return fail(*span, format!("an unknown set does not go with equations of motion; {hint}"));
            }
            if let Some(extra) = sides.get(MOST_SIDES) {
                return fail(extra.span, format!("a set lies in a box of at most {MOST_SIDES} sides"));
            }
            let frame = sides.iter().map(|side| self.side_of_frame(side)).collect::<Result<_>>()?;
            let sets = &mut self.draft.statement.sets;
            sets.push(Set { name: name.text.clone(), frame, distances: Vec::new() });
            let place = sets.len() - 1;
            self.define(&name.text, Meaning::Known(Value::Set(place)));
        }
        Ok(())
    }

    fn side_of_frame(&mut self, written: &'a Expr) -> Result<Range> {
        let range = self.constant_range(written)?;
        if range.integer {
            let cause = "holds whole numbers only, and a set lies in ranges of reals such as `[-10, 10]`";
            return fail(written.span, format!("{} {cause}", quoted(written)));
        }
        Ok(range)
    }

    /// `distance(set, x, y)`, or with the point as a vector. The same point gives the same term.
    #[inline(never)]
    pub fn distance(&mut self, call: &'a Expr, arguments: &'a [Expr], scope: Scope) -> Result<TermId> {
        self.refuse_in_trace(call.span)?;
        let [set, coordinates @ ..] = arguments else {
            return fail(call.span, "`distance` takes a set and a point, as in `distance(walls, x, y)`");
        };
        let place = match self.value(set, scope)? {
            Value::Set(place) => place,
            other => return Err(mismatch(set, other, "a `set`")),
        };
        let mut point = Vec::new();
        for written in coordinates {
            let value = self.value(written, scope)?;
            for item in self.items_of(value, written)?.unwrap_or_else(|| vec![value]) {
                point.push(self.coordinate(item, written)?);
            }
        }
        let Set { name, frame, .. } = &self.draft.statement.sets[place];
        if point.len() != frame.len() {
            let (name, wanted, given) = (quote(name), frame.len(), point.len());
            let hint = "give one coordinate for each side of its box";
            return fail(call.span, format!("{name} has dimension {wanted}, and this point {given}; {hint}"));
        }
        let key = (place, point);
        if let Some(&known) = self.distances.get(&key) {
            return Ok(known);
        }
        let name = format!("distance({name}, ...)");
        let range = Range { lower: Some(self.draft.integer(0)), ..Range::REALS };
        let variable = self.add_variable(name, range, Uses::BOUND | Uses::DISTANCE, call.span)?;
        self.draft.statement.sets[place].distances.push(Distance { variable, point: key.1.clone() });
        let term = self.variable(variable).term;
        self.distances.insert(key, term);
        Ok(term)
    }

    /// Each distance must be one number in each solution, whether or not the formula round it needs its value.
    fn coordinate(&mut self, value: Value, written: &Expr) -> Result<TermId> {
        let Value::Number(term) = value else { return Err(mismatch(written, value, "a real number")) };
        let others = Uses::VARIABLE.without(Uses::UNKNOWN) | Uses::OPTIMUM | Uses::CASES;
        let (is_total, visited) = self.draft.is_total(term);
        self.spend(visited, written.span)?;
        let cause = match (self.draft.uses(term, others), is_total) {
            (true, _) => "depends on more than `var`s and constants",
            (false, false) => "may have no value",
            (false, true) => return Ok(term),
        };
        let hint = "declare a `var` for that coordinate, and give its value in an equation";
        fail(written.span, format!("{} {cause}, so no distance can be taken from it; {hint}", quoted(written)))
    }
}
