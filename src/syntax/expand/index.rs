//! Elements of lists. At an index that varies, an element is a choice among all of them, by a balanced tree of `if`s.

use rustc_hash::FxHashSet;

use super::expansion::Expansion;
use super::trace::Table;
use super::value::{Scope, Value, mismatch, no_element};
use crate::interval::{Binary, Unary, Wholeness};
use crate::model::draft::Uses;
use crate::model::error::{Error, Result, fail};
use crate::model::problem::Expr;
use crate::model::statement::{Formula, Id, Node, Range, Relation, Term, TermId, VariableId};
use crate::syntax::bw::quoted;

/// An index that is deeper than this is not looked into.
const DEEPEST_INDEX: usize = 12;

impl<'a> Expansion<'a> {
    #[inline(never)]
    pub fn index(&mut self, base: &'a Expr, indices: &'a [Expr], scope: Scope) -> Result<Value<'a>> {
        if let Some(value) = self.read_kept(base, indices, scope)? {
            return Ok(value);
        }
        let value = self.value(base, scope)?;
        self.indexed(value, base, indices, scope)
    }

    fn indexed(&mut self, mut value: Value<'a>, base: &Expr, indices: &'a [Expr], scope: Scope) -> Result<Value<'a>> {
        for (done, index) in indices.iter().enumerate() {
            let term = self.number(index, scope)?;
            if self.draft.uses(term, Uses::VARIABLE | Uses::READING) {
                return self.varying_element(value, term, base, &indices[done..], scope);
            }
            value = match value {
                Value::List(list) if self.is_constant_by_round(term) => {
                    self.read_by_round(Table::List(list), term, base)
                }
                _ => self.as_whole(term, index).and_then(|place| self.element(value, place, base, index)),
            }?;
        }
        Ok(value)
    }

    #[inline(never)]
    fn element(&mut self, of: Value<'a>, place: i64, base: &Expr, index: &Expr) -> Result<Value<'a>> {
        match of {
            Value::List(list) if (1..=list.length as i64).contains(&place) => {
                Ok(self.elements(list)[place as usize - 1])
            }
            Value::List(list) => Err(no_element(base, index, place, list.length)),
            Value::Family(family) => self.member(family, place, index.span),
            Value::Number(_) => {
                fail(base.span.to(index.span), format!("{} has more indices than it takes", quoted(base)))
            }
            other => Err(mismatch(base, other, "a list")),
        }
    }

    /// `index` is the value of the first of the `indices`. The element is undefined where that is no place of the list.
    #[inline(never)]
    fn varying_element(
        &mut self,
        list: Value<'a>,
        index: TermId,
        base: &Expr,
        indices: &'a [Expr],
        scope: Scope,
    ) -> Result<Value<'a>> {
        let written = &indices[0];
        self.forbid(index, Uses::OPTIMUM | Uses::CASES, written.span)?;
        // In some round the unknowns may drop out of such an index, which is then held against the list at once.
        if self.draft.uses(index, Uses::ROUND) && self.draft.as_variable(index).is_none() {
            self.refuse_in_trace(written.span)?;
        }
        // A state may be a counter and a monitor's reading a label, though neither has a range to say so.
        let is_label = self.draft.uses(index, Uses::INPUT) && self.is_monitor()?;
        if self.draft.uses(index, Uses::REAL) && !self.draft.uses(index, Uses::STATE | Uses::READING) && !is_label {
            let hint = "round it with `floor`, or give its variable a range such as `1..8`";
            return fail(written.span, format!("the index {} must be a whole number; {hint}", quoted(written)));
        }
        let items = self.items_of(list, base)?.filter(|items| !items.is_empty());
        let Some(mut items) = items else { return self.element(list, 1, base, written) };
        self.spend(8 * items.len(), written.span)?;
        for item in &mut items {
            *item = self.nested(written.span, |this| this.indexed(*item, base, &indices[1..], scope))?;
        }
        let place = self.as_place(index, items.len());
        if let Some(miss) = self.miss_in_time(index, items.len(), base, written) {
            self.motion.misses.insert(place.0, miss);
        }
        if let [only] = items[..] {
            // Only a test makes the element undefined along with its index.
            items.push(only);
        }
        self.item_at(place, 1, &items, base)
    }

    /// The index where it is a whole number from 1 to `length`, and undefined elsewhere.
    fn as_place(&mut self, index: TermId, length: usize) -> TermId {
        let [lower, upper] = [0, length].map(|place| Some(self.half_past(place)));
        let range = Range { lower, upper, integer: !self.is_plainly_whole(index, DEEPEST_INDEX) };
        let (is_place, minus_one) = (self.draft.formula(Formula::InRange(index, range)), self.draft.integer(-1));
        let undefined = self.draft.unary(Unary::Sqrt, minus_one);
        self.draft.term(Term::If(is_place, index, undefined))
    }

    /// Whether the form of a term shows that its values are whole.
    fn is_plainly_whole(&self, term: TermId, depth: usize) -> bool {
        let is_whole = |operand| depth > 0 && self.is_plainly_whole(operand, depth - 1);
        match *self.draft.statement.term(term) {
            Term::Number(_) => self.draft.statement.number(term).is_some_and(|value| value.is_integer()),
            Term::Variable(variable) => self.variable(variable).range.integer,
            Term::Unary(operator, operand) => match operator.wholeness() {
                Wholeness::Always => true,
                Wholeness::AtIntegers => is_whole(operand),
                Wholeness::Seldom => false,
            },
            Term::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Min | Binary::Max, a, b)
            | Term::If(_, a, b) => is_whole(a) && is_whole(b),
            _ => false,
        }
    }

    /// A threshold between two places, which no rounding of a whole number reaches.
    fn half_past(&mut self, place: usize) -> TermId {
        self.draft.fraction(num_rational::BigRational::new_raw((2 * place + 1).into(), 2.into()))
    }

    /// The one of some items that stands at `place`, if the first of them stands at `first`.
    fn item_at(&mut self, place: TermId, first: usize, items: &[Value<'a>], base: &Expr) -> Result<Value<'a>> {
        if let [only] = items {
            return Ok(*only);
        }
        let (early, late) = items.split_at(items.len() / 2);
        let middle = first + early.len();
        // The outer test is made first, so that cutting at tests in their order gives one piece for each item.
        let threshold = self.half_past(middle - 1);
        let is_early = self.draft.formula(Formula::Compare(place, Relation::Less, threshold));
        let halves = [self.item_at(place, first, early, base)?, self.item_at(place, middle, late, base)?];
        self.select_value(is_early, halves.map(|half| (half, base)), base)
    }

    /// The fault of an index that leaves its list at the first or at the last time at which an equation is needed.
    fn miss_in_time(&mut self, index: TermId, length: usize, base: &Expr, written: &Expr) -> Option<Error> {
        let (time, Range { lower, upper, .. }) = (self.motion.time?, self.time_range());
        let unused = self.draft.integer(self.motion.discrete.into());
        let ends = [lower?, self.draft.binary(Binary::Sub, upper?, unused)];
        self.draft.order(ends[0], ends[1]).filter(|order| order.is_le())?;
        ends.into_iter().find_map(|end| {
            let place = self.at_time(index, time, end, DEEPEST_INDEX)?;
            let number = self.draft.exact(place)?.clone();
            let is_past = number > num_rational::BigRational::from_integer(length.into());
            let is_place = number.is_integer() && !is_past && number >= num_traits::one();
            let (name, end) = (&self.variable(time).name, self.draft.approximate(end));
            let hint = if is_past { format!(", and `min(..., {length})` holds the last") } else { String::new() };
            let (base, rule) = (quoted(base), format!("its index runs from 1 to {length}{hint}"));
            let message = format!("at {name} = {end}, {base} has no element {}; {rule}", self.draft.approximate(place));
            (!is_place).then(|| Error::new(written.span, message))
        })
    }

    /// A term that is plain arithmetic on the time, at one time.
    fn at_time(&mut self, term: TermId, time: VariableId, value: TermId, depth: usize) -> Option<TermId> {
        if self.draft.enclosure(term).is_some() {
            return Some(term);
        }
        let depth = depth.checked_sub(1)?;
        match *self.draft.statement.term(term) {
            Term::Variable(variable) if variable == time => Some(value),
            Term::Unary(operator, operand) => {
                let operand = self.at_time(operand, time, value, depth)?;
                Some(self.draft.unary(operator, operand))
            }
            Term::Binary(operator, left, right) => {
                let (left, right) = (self.at_time(left, time, value, depth)?, self.at_time(right, time, value, depth)?);
                Some(self.draft.binary(operator, left, right))
            }
            _ => None,
        }
    }

    /// Refuses a right side that reads past the end of a list whatever any condition says.
    pub fn refuse_misses(&mut self, right: TermId) -> Result<()> {
        let (mut pending, mut seen): (Vec<Id>, _) = (vec![right.0], FxHashSet::default());
        while let Some(id) = pending.pop().filter(|_| !self.motion.misses.is_empty()) {
            if let Some(miss) = self.motion.misses.remove(&id) {
                return Err(miss);
            }
            match self.draft.statement.node(id) {
                _ if !seen.insert(id) => {}
                Node::Term(Term::If(test, ..)) => pending.push(test.0),
                node @ (Node::Term(Term::Unary(..) | Term::Binary(..)) | Node::Formula(Formula::Compare(..))) => {
                    pending.extend(node.operands());
                }
                _ => {}
            }
        }
        Ok(())
    }
}
