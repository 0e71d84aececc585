//! Makes the [trace](super::trace) of a round, and holds other rounds against it.

use num_rational::BigRational;

use super::expansion::Expansion;
use super::trace::{Cell, Content, Table, Trace};
use super::value::{List, Scope, Value, no_element};
use crate::interval::{Binary, Interval, Tight};
use crate::model::draft::{Draft, Excerpt, Uses};
use crate::model::error::{Result, fail};
use crate::model::limits::INDICES;
use crate::model::problem::{Expr, Span};
use crate::model::statement::{Entry, Formula, FormulaId, Id, Node, Range, Relation, ShortDecimal, Term, TermId};

/// One index may read a vector or a matrix of up to this many elements.
const MOST_ELEMENTS: usize = 64;

impl<'a> Expansion<'a> {
    /// For what a trace cannot express.
    pub fn refuse_in_trace(&self, span: Span) -> Result<()> {
        if self.trace.is_some() { cannot_trace(span) } else { Ok(()) }
    }

    /// Whether a node of a trace would be constant in each round, though not the same in all.
    pub fn is_constant_by_round(&self, id: impl Into<Id> + Copy) -> bool {
        self.trace.is_some() && self.draft.uses(id, Uses::ROUND) && !self.draft.uses(id, Uses::VARIABLE)
    }

    /// Decides a formula that is constant by round as the sample round does, under a guard.
    #[inline(never)]
    pub fn decided_in_sample(&mut self, formula: FormulaId) -> Option<bool> {
        let (excerpt, trace) = (Excerpt::of(&self.draft.statement, formula), self.trace.as_mut()?);
        let holds = trace.decide(&self.draft, &excerpt)?;
        trace.guards.push((excerpt, holds));
        Some(holds)
    }

    /// Where it is a fault for two constants to be in the wrong order, a trace guards against that.
    #[inline(never)]
    pub fn guard_order(&mut self, lower: Option<TermId>, upper: Option<TermId>) {
        let (Some(lower), Some(upper), true) = (lower, upper, self.trace.is_some()) else { return };
        let is_reversed = self.draft.formula(Formula::Compare(lower, Relation::Greater, upper));
        if self.is_constant_by_round(is_reversed)
            && let Some(trace) = &mut self.trace
        {
            trace.guards.push((Excerpt::of(&self.draft.statement, is_reversed), false));
        }
    }

    pub fn guard_radius(&mut self, radius: TermId) {
        let zero = self.trace.is_some().then(|| self.draft.integer(0));
        self.guard_order(zero, Some(radius));
    }

    /// `base[index]`, if that reads one element of a kept column.
    #[inline(never)]
    pub fn read_kept(&mut self, base: &'a Expr, indices: &'a [Expr], scope: Scope) -> Result<Option<Value<'a>>> {
        let (Some(column), [index]) = (self.column_named(base, scope)?, indices) else { return Ok(None) };
        let term = self.number(index, scope)?;
        if self.is_constant_by_round(term) {
            return self.read_by_round(Table::Column(column), term, base).map(Some);
        }
        let Some(place) = self.draft.as_whole(term) else { return Ok(None) };
        let length = self.columns.entries[column].len();
        let element = self.in_column(column, place).ok_or_else(|| no_element(base, index, place, length))?;
        Ok(Some(Value::Number(element)))
    }

    fn at(&self, list: List, place: i64) -> Option<Value<'a>> {
        self.elements(list).get(usize::try_from(place.checked_sub(1)?).ok()?).copied()
    }

    /// Gives cells of the shape that the sample round reads.
    #[inline(never)]
    pub fn read_by_round(&mut self, table: Table, index: TermId, base: &Expr) -> Result<Value<'a>> {
        let Some(mut trace) = self.trace.take() else { return cannot_trace(base.span) };
        let known = trace.reads.iter().find(|read| (read.0, read.1) == (table, index)).map(|read| read.2);
        let value = known.or_else(|| {
            let place = trace.whole(&self.draft, index, &Excerpt::of(&self.draft.statement, index))?;
            let value = self.add_cells(&mut trace, (table, index, place), &mut Vec::new(), base.span)?;
            trace.reads.push((table, index, value));
            Some(value)
        });
        self.trace = Some(trace);
        value.map_or_else(|| cannot_trace(base.span), Ok)
    }

    fn add_cells(
        &mut self,
        trace: &mut Trace,
        (table, index, place): (Table, TermId, i64),
        path: &mut Vec<(usize, usize)>,
        span: Span,
    ) -> Option<Value<'static>> {
        if let Table::List(list) = table
            && let Value::List(inner) = self.along(list, place, path)?
        {
            let elements = path.iter().map(|level| level.1).product::<usize>() * inner.length;
            if !(1..=MOST_ELEMENTS).contains(&elements) || path.len() >= INDICES {
                return None;
            }
            let mut values = Vec::new();
            for own in 0..inner.length {
                path.push((own, inner.length));
                values.push(self.add_cells(trace, (table, index, place), path, span)?);
                path.pop();
            }
            return Some(Value::List(self.list(values)));
        }
        let (entry, kind) = self.entry_at(table, place, path)?;
        let (name, integer, uses) = match (kind, entry) {
            (Content::Unknown { integer }, Entry::Term(term)) => {
                (self.variable(self.draft.as_variable(term)?).name.clone(), integer, Uses::ROUND | Uses::UNKNOWN)
            }
            _ => ("element".to_owned(), false, Uses::ROUND),
        };
        let variable = self.add_variable(name, Range { integer, ..Range::REALS }, uses, span).ok()?;
        let excerpt = Excerpt::of(&self.draft.statement, index);
        trace.cells.push(Cell { variable, table, index, excerpt, path: path.clone(), kind });
        trace.row.push(entry);
        Some(Value::Number(self.variable(variable).term))
    }

    /// An element of a list, and from there down a path, if the lists on the way have the lengths that it expects.
    fn along(&self, list: List, place: i64, path: &[(usize, usize)]) -> Option<Value<'a>> {
        path.iter().try_fold(self.at(list, place)?, |value, &(own, length)| match value {
            Value::List(inner) if inner.length == length => Some(self.elements(inner)[own]),
            _ => None,
        })
    }

    /// `None` if there is no such element, or it is neither a constant nor an unknown.
    fn entry_at(&self, table: Table, place: i64, path: &[(usize, usize)]) -> Option<(Entry, Content)> {
        let list = match table {
            Table::Column(column) => {
                let entry = self.columns.entries[column].get(usize::try_from(place.checked_sub(1)?).ok()?)?;
                return Some((*entry, Content::Constant));
            }
            Table::List(list) => list,
        };
        let Value::Number(term) = self.along(list, place, path)? else { return None };
        let kind = match self.draft.as_variable(term) {
            Some(own) if self.draft.is_kind(own, Uses::UNKNOWN) && !self.draft.is_kind(own, Uses::ROUND) => {
                Content::Unknown { integer: self.variable(own).range.integer }
            }
            _ => self.draft.enclosure(term).map(|_| Content::Constant)?,
        };
        Some((Entry::Term(term), kind))
    }

    /// Makes a round the trace's row at hand, and tells whether it passes the guards.
    pub fn follows(&self, trace: &mut Trace, count: i64) -> bool {
        trace.row.clear();
        trace.row.push(Entry::Decimal(ShortDecimal::whole(count)));
        for place in 0..trace.cells.len() {
            let index = trace.cells[place].index;
            let excerpt = std::mem::take(&mut trace.cells[place].excerpt);
            let whole = trace.whole(&self.draft, index, &excerpt);
            let cell = &mut trace.cells[place];
            cell.excerpt = excerpt;
            match whole.and_then(|whole| self.entry_at(cell.table, whole, &cell.path)) {
                Some((entry, kind)) if kind == cell.kind => trace.row.push(entry),
                _ => return false,
            }
        }
        let guards = std::mem::take(&mut trace.guards);
        let passes = guards.iter().all(|(excerpt, holds)| trace.decide(&self.draft, excerpt) == Some(*holds));
        trace.guards = guards;
        passes
    }

    /// Drops the guards that hold for every count between these and for all the values in the tables, as most do.
    pub fn drop_sure_guards(&self, trace: &mut Trace, counts: [i64; 2]) {
        if trace.guards.is_empty() {
            return;
        }
        let [first, last] = counts.map(|count| ShortDecimal::whole(count).enclosure::<Tight>());
        let hulls: Vec<_> =
            [first.hull(last)].into_iter().chain(trace.cells.iter().map(|own| self.hull(own))).collect();
        trace.work += trace.cells.iter().map(|cell| self.length_of(cell.table)).sum::<usize>();
        let somewhere = |scratch: &mut Draft, place: usize| {
            let ends = hulls[place].bounds().map(|end| BigRational::from_float(end).map(|end| scratch.fraction(end)));
            Some(scratch.between(ends))
        };
        let mut guards = std::mem::take(&mut trace.guards);
        guards.retain(|(excerpt, holds)| {
            let formula = trace.work_out(&self.draft, excerpt, &somewhere);
            formula.and_then(|formula| trace.scratch.decide(FormulaId(formula), None)) != Some(*holds)
        });
        trace.guards = guards;
    }

    fn length_of(&self, table: Table) -> usize {
        match table {
            Table::Column(column) => self.columns.entries[column].len(),
            Table::List(list) => list.length,
        }
    }

    /// Encloses every constant that a cell may stand for.
    fn hull(&self, cell: &Cell) -> Interval<Tight> {
        if cell.kind != Content::Constant {
            return Interval::ENTIRE;
        }
        let length = self.length_of(cell.table);
        let enclosures =
            (1..=length as i64).filter_map(|place| match self.entry_at(cell.table, place, &cell.path)?.0 {
                Entry::Decimal(decimal) => Some(decimal.enclosure()),
                Entry::Term(term) => self.draft.enclosure(term),
            });
        enclosures.fold(Interval::EMPTY, Interval::hull)
    }

    /// Whether the nodes of a trace, from `first` on, mean with variables what they would mean with values.
    pub fn is_faithful(&self, first: usize, body: &Excerpt, trace: &Trace) -> bool {
        let (draft, statement) = (&self.draft, &self.draft.statement);
        let is_faithful = |id: Id| match *statement.node(id) {
            // Which power is meant depends on the exponent's value, unless the base is positive.
            Node::Term(Term::Binary(Binary::Pow, base, exponent) | Term::DiscretePower(base, exponent)) => {
                !draft.uses(exponent, Uses::ROUND) || draft.enclosure(base).is_some_and(|base| base.lo() > 0.0)
            }
            Node::Term(Term::Number(_) | Term::Pi | Term::Variable(_)) => true,
            Node::Term(Term::Unary(..) | Term::Binary(..) | Term::If(..)) => true,
            // Each round has a `between` of its own, and a derivative depends on which elements are the same.
            Node::Term(_) => false,
            Node::Formula(Formula::AtLeast(count, _)) => !draft.uses(count, Uses::ROUND),
            Node::Formula(_) => true,
        };
        // An equation of constants stays in a conjunction after it is decided.
        let is_guarded = |id: Id| trace.guards.iter().any(|(guard, _)| guard.ids().binary_search(&id).is_ok());
        let is_undecided = |&id: &Id| {
            matches!(statement.node(id), Node::Formula(_))
                && !is_guarded(id)
                && draft.uses(id, Uses::ROUND)
                && !draft.uses(id, Uses::VARIABLE)
        };
        statement.ids().skip(first).all(is_faithful) && !body.ids().iter().any(is_undecided)
    }
}

/// The error is never shown, as the round is then written out.
pub fn cannot_trace<T>(span: Span) -> Result<T> {
    fail(span, "this must be written out")
}
