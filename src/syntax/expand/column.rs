//! The columns of a data file, as lists of constants.
//!
//! Where loops are rolled, a `const` that names a column is kept as plain digits for as long as it is only indexed. So
//! a reading becomes a term of the statement only if a part that is written out needs it.

use super::expansion::Expansion;
use super::value::{Meaning, Scope, Value};
use crate::model::error::{Result, fail, quote};
use crate::model::problem::{Expr, Kind, Line};
use crate::model::statement::{Entry, TermId};
use crate::syntax::data;

/// What an element of a list costs, in terms.
const ELEMENT: usize = 4;

impl<'a> Expansion<'a> {
    /// `column(name)`
    #[inline(never)]
    pub fn column(&mut self, written: &Expr) -> Result<Value<'a>> {
        let (entries, reading_cost) = self.read_column(written)?;
        self.spend(ELEMENT * entries.len() + reading_cost, written.span)?;
        let values: Vec<_> = entries.into_iter().map(|entry| Value::Number(self.draft.entry(entry))).collect();
        Ok(Value::List(self.list(values)))
    }

    /// The entries, and what it cost to find them, in terms.
    fn read_column(&mut self, written: &Expr) -> Result<(Vec<Entry>, usize)> {
        let (Kind::Name(name) | Kind::Text(name)) = &written.kind else {
            return fail(written.span, "`column` takes the name of a column, bare or in double quotes");
        };
        let Some((file, span)) = self.data_file()? else {
            return fail(written.span, "`column` needs a line such as `data \"readings.csv\"`");
        };
        let Some(bytes) = self.inputs.files.get(file) else {
            return fail(span, format!("the data file {} has not been provided", quote(file)));
        };
        let (mut entries, mut long, mut gap) = (Vec::new(), Vec::new(), None);
        let take = |mut row: data::Row| match row.pop().flatten() {
            None => gap = gap.or(Some(entries.len() + long.len() + 1)),
            Some(value) => match value.short() {
                Some(short) => entries.push(Entry::Decimal(short)),
                None => long.push((entries.len(), value)),
            },
        };
        let warnings = data::read(bytes, &[name], take)
            .or_else(|cause| fail(written.span, format!("in {}: {cause}", quote(file))))?;
        warnings.iter().for_each(|warning| self.warn(written.span, warning.trim_end_matches('.')));
        if let Some(row) = gap {
            let (file, name) = (quote(file), quote(name));
            let cause = format!("in {file}: row {row} of column {name} is empty, and a list has no gaps");
            return fail(written.span, cause);
        }
        self.spend(ELEMENT * long.len(), written.span)?;
        // Each decimal that is too long for an entry goes back to its row, as a term.
        let (mut column, mut taken) = (Vec::with_capacity(entries.len() + long.len()), 0);
        for (before, value) in long {
            column.extend(&entries[std::mem::replace(&mut taken, before)..before]);
            column.push(Entry::Term(self.draft.fraction(value.exact())));
        }
        column.extend(&entries[taken..]);
        Ok((column, bytes.len() / 64 + self.problem.statements.len() / 16))
    }

    fn keeps_columns(&self) -> bool {
        self.rolling.is_some() && !self.inputs.files.is_empty()
    }

    /// The place of the column that a global name stands for, if it is kept as digits.
    pub fn kept_column(&mut self, name: &str) -> Result<Option<usize>> {
        if !self.keeps_columns() {
            return Ok(None);
        }
        if let Some(&place) = self.columns.places.get(name) {
            return Ok(Some(place));
        }
        let meaning = self.globals.get(name).map(|global| global.meaning);
        let Some(Meaning::Pending(Line::Const(name, Expr { kind: Kind::Call(head, arguments), .. }))) = meaning else {
            return Ok(None);
        };
        let ([written], Some("column"), false) = (&arguments[..], head.as_name(), self.globals.contains_key("column"))
        else {
            return Ok(None);
        };
        let (entries, reading_cost) = self.read_column(written)?;
        self.spend_on_tables(entries.len().max(reading_cost), written.span)?;
        self.poll(written.span)?;
        self.columns.places.insert(&name.text, self.columns.entries.len());
        self.columns.entries.push(entries);
        Ok(Some(self.columns.entries.len() - 1))
    }

    /// The same for a name as it stands in the text.
    pub fn column_named(&mut self, expr: &Expr, scope: Scope) -> Result<Option<usize>> {
        match expr.as_name() {
            Some(name) if self.keeps_columns() && self.origin(name, scope).is_none() => self.kept_column(name),
            _ => Ok(None),
        }
    }

    /// An element of a kept column, counted from 1.
    pub fn in_column(&mut self, column: usize, place: i64) -> Option<TermId> {
        let entry = *self.columns.entries[column].get(usize::try_from(place.checked_sub(1)?).ok()?)?;
        Some(self.draft.entry(entry))
    }
}
