//! One round of a loop, expanded with variables in the places of its counter and of the elements that it reads.
//!
//! Whatever expansion would decide from those values is decided as in a sample round, and noted as a *guard*. In any
//! round that passes the guards, writing out would take the same way through the text, meet no fault, and give the
//! traced formula with that round's values in it. Any other dependence on the values makes the trace fail.

use super::value::{List, Value};
use crate::interval::Binary;
use crate::model::draft::{Draft, Excerpt, Uses};
use crate::model::statement::{Entry, FormulaId, Id, ShortDecimal, Term, TermId, VariableId};

/// The draft in which guards are worked out is begun anew at this many nodes.
const SCRATCH_NODES: usize = 2000;
/// An index such as `2*k + 1` is worked out in machine integers if it has at most this many levels.
const PLAIN_INDEX_HEIGHT: u32 = 4;

pub struct Trace {
    counter: VariableId,
    pub cells: Vec<Cell>,
    /// Each formula must be decided as given.
    pub guards: Vec<(Excerpt, bool)>,
    /// What each index has given, so that it gives the same again.
    pub reads: Vec<(Table, TermId, Value<'static>)>,
    /// The counter and then each cell, in the round at hand: at first the sample.
    pub row: Vec<Entry>,
    pub scratch: Draft,
    /// The nodes and the elements that were looked at to work out guards and indices.
    pub work: usize,
    /// Whether a guard or an index took more than fractions.
    pub has_used_enclosures: bool,
}

/// A variable that stands for one element of a table.
pub struct Cell {
    pub variable: VariableId,
    pub table: Table,
    pub index: TermId,
    pub excerpt: Excerpt,
    /// If the index reads a list: the place of the element at each further level, and the length there.
    pub path: Vec<(usize, usize)>,
    pub kind: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Table {
    Column(usize),
    List(List),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Constant,
    Unknown { integer: bool },
}

impl Trace {
    pub fn new(counter: VariableId, sample: i64) -> Self {
        let (cells, guards, reads, scratch) = Default::default();
        Self {
            counter,
            cells,
            guards,
            reads,
            row: vec![Entry::Decimal(ShortDecimal::whole(sample))],
            scratch,
            work: 0,
            has_used_enclosures: false,
        }
    }

    /// Those of the entries of a row.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        [self.counter].into_iter().chain(self.cells.iter().map(|cell| cell.variable))
    }

    /// Copies a part of the traced formula to the scratch draft, with a value for each place in a row.
    pub fn work_out(
        &mut self,
        draft: &Draft,
        excerpt: &Excerpt,
        value_at: &dyn Fn(&mut Draft, usize) -> Option<TermId>,
    ) -> Option<Id> {
        if self.scratch.statement.node_count() > SCRATCH_NODES {
            self.scratch = Draft::default();
        }
        self.work += excerpt.ids().len();
        let variables: Vec<_> = self.variables().collect();
        self.scratch.copy((&draft.statement, excerpt), &mut |scratch, variable| {
            value_at(scratch, variables.iter().position(|&own| own == variable)?)
        })
    }

    /// The same with the values of the row at hand.
    fn work_out_in_row(&mut self, draft: &Draft, excerpt: &Excerpt) -> Option<Id> {
        let row = std::mem::take(&mut self.row);
        let copy = self.work_out(draft, excerpt, &|scratch, place| match *row.get(place)? {
            Entry::Term(term) => {
                scratch.copy((&draft.statement, &Excerpt::of(&draft.statement, term)), &mut |_, _| None).map(TermId)
            }
            decimal => Some(scratch.entry(decimal)),
        });
        self.row = row;
        self.has_used_enclosures |= copy.is_some_and(|copy| self.scratch.uses(copy, Uses::INEXACT));
        copy
    }

    pub fn decide(&mut self, draft: &Draft, excerpt: &Excerpt) -> Option<bool> {
        let formula = self.work_out_in_row(draft, excerpt)?;
        self.scratch.decide(FormulaId(formula), None)
    }

    /// The value of an index in the row at hand, if it is whole.
    pub fn whole(&mut self, draft: &Draft, index: TermId, excerpt: &Excerpt) -> Option<i64> {
        self.plain_whole(draft, index, PLAIN_INDEX_HEIGHT).or_else(|| {
            let copy = self.work_out_in_row(draft, excerpt)?;
            self.scratch.as_whole(TermId(copy))
        })
    }

    fn plain_whole(&self, draft: &Draft, term: TermId, height: u32) -> Option<i64> {
        let operand = |own| self.plain_whole(draft, own, height.checked_sub(1)?);
        match *draft.statement.term(term) {
            Term::Variable(variable) => match *self.row.get(self.variables().position(|own| own == variable)?)? {
                Entry::Decimal(decimal) => decimal.as_whole(),
                Entry::Term(own) => draft.small_integer(own),
            },
            Term::Binary(Binary::Add, left, right) => operand(left)?.checked_add(operand(right)?),
            Term::Binary(Binary::Sub, left, right) => operand(left)?.checked_sub(operand(right)?),
            Term::Binary(Binary::Mul, left, right) => operand(left)?.checked_mul(operand(right)?),
            _ => draft.small_integer(term),
        }
    }
}
