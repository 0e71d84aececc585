//! The state of an expansion, and the limits on its size.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::trace::Trace;
use super::value::{Global, List, Local, Scope, Value};
use crate::model::draft::{Draft, Uses};
use crate::model::error::{self, Result};
use crate::model::limits;
use crate::model::problem::{Expr, Line, Problem, Span};
use crate::model::statement::{Entry, FormulaId, Id, Range, Source, TermId, Variable, VariableId};
use crate::syntax::algebra::Size;
use crate::syntax::bw::quoted;

/// What a problem takes from outside its text.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// Values for `slider`s, by name, as decimals.
    pub sliders: BTreeMap<String, String>,
    /// The contents of data files, by the names that the problem gives them.
    pub files: BTreeMap<String, Vec<u8>>,
    /// If set, `narrow` may keep a loop of this many rounds or more as a table. Otherwise all are written out.
    pub shortest_rolled_loop: Option<usize>,
}

pub struct Expansion<'a> {
    pub problem: &'a Problem,
    pub inputs: &'a Inputs,
    pub draft: Draft,
    pub globals: FxHashMap<&'a str, Global<'a>>,
    /// Every scope and every list, in arenas: values are then plain copies, and dropping them never recurses.
    pub locals: Vec<Local<'a>>,
    items: Vec<Value<'a>>,
    pub numerals: FxHashMap<&'a str, TermId>,
    /// The formulas that have a name, so that each is expanded once however often it is used.
    pub named_formulas: FxHashMap<(*const Expr, Scope, Use), FormulaId>,
    /// The `w` of the latest `(j*w)^n`. Complex sums are arranged by its powers.
    pub frequency: Option<TermId>,
    pub motion: Motion<'a>,
    pub uncertain: UncertainTimes,
    /// The number of each part's site, by the site round it and its syntax.
    pub sites: FxHashMap<(usize, *const Expr), usize>,
    /// For each variable whose range leaves an end out, the formula that keeps it off that end.
    pub off_ends: FxHashMap<VariableId, FormulaId>,
    /// The term of each distance, by the place of its set and its point.
    pub distances: FxHashMap<(usize, Vec<TermId>), TermId>,
    /// The rounds of the shortest loop to be rolled, if this problem allows any.
    pub rolling: Option<usize>,
    pub columns: Columns<'a>,
    /// Set while a round of such a loop is expanded with variables for its values.
    pub trace: Option<Box<Trace>>,
    /// The entries of the kept columns and of the rolled loops.
    pub tabled: usize,
    pub should_stop: &'a dyn Fn() -> bool,
    /// What the formula at hand is for.
    pub usage: Use,
    /// The work done, in terms, and the depth of recursion.
    spent: usize,
    depth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Use {
    /// It must hold, and its equations count towards a system.
    Demand,
    /// It stands under `not`, before `->` or after `where`; positive if that makes an even number of negations.
    Premise { positive: bool },
    /// It chooses a branch, so `relax` does not apply to it.
    Test,
}

impl Use {
    /// `None` where `relax` does not apply.
    pub fn polarity(self) -> Option<bool> {
        match self {
            Self::Demand => Some(true),
            Self::Premise { positive } => Some(positive),
            Self::Test => None,
        }
    }

    /// The use of a premise inside a formula that has this use.
    pub fn premise(self, is_negated: bool) -> Self {
        self.polarity().map_or(Self::Test, |positive| Self::Premise { positive: positive != is_negated })
    }
}

/// The columns of the data file that are kept as digits.
#[derive(Default)]
pub struct Columns<'a> {
    pub entries: Vec<Vec<Entry>>,
    /// Their places, by the names of their `const`s.
    pub places: FxHashMap<&'a str, usize>,
}

/// The dynamics in the making.
#[derive(Default)]
pub struct Motion<'a> {
    pub time: Option<VariableId>,
    pub discrete: bool,
    /// Whether there is no `var` and no goal, so that every constraint describes the trajectories.
    pub is_tube: bool,
    /// Each state with its right side, once that is expanded.
    pub states: Vec<(VariableId, Option<TermId>)>,
    pub parameters: Vec<VariableId>,
    pub inputs: Vec<VariableId>,
    /// The place of each state, by its variable and by its name.
    pub places: FxHashMap<VariableId, usize>,
    pub named: BTreeMap<String, usize>,
    /// The starts of indexed states' names, such as `x[` or `x[2,`.
    pub families: Vec<String>,
    /// The right side of each equation as written, with the size of the left side and the places of its states.
    pub pending: Vec<(Size, Vec<usize>, &'a Expr, Scope)>,
    /// The indices that leave their lists at some time, each with the fault of an equation that needs it then.
    pub misses: FxHashMap<Id, error::Error>,
}

/// What makes `x([a, b])` the same reading: its place in the text, its round of the loops there, what it reads, and
/// its range.
pub type ReadingKey = (*const Expr, Vec<TermId>, TermId, Range);

/// The times of readings such as `x([a, b])`.
#[derive(Default)]
pub struct UncertainTimes {
    /// With the scope in which each was first met.
    pub known: FxHashMap<ReadingKey, (VariableId, Scope)>,
    /// Those that are still to be bound, each with the innermost bound variable for each of whose values there is a
    /// reading.
    pub anchors: FxHashMap<VariableId, Option<VariableId>>,
    /// Where the comparisons that use one are written.
    pub comparisons: FxHashMap<FormulaId, Span>,
}

impl<'a> Expansion<'a> {
    pub fn new(problem: &'a Problem, inputs: &'a Inputs, should_stop: &'a dyn Fn() -> bool) -> Self {
        let mut draft = Draft::default();
        draft.statement.remarks.title = problem.title().map(str::to_owned);
        Self {
            problem,
            inputs,
            draft,
            globals: FxHashMap::default(),
            locals: Vec::new(),
            items: Vec::new(),
            numerals: FxHashMap::default(),
            named_formulas: FxHashMap::default(),
            frequency: None,
            motion: Motion::default(),
            uncertain: UncertainTimes::default(),
            sites: FxHashMap::default(),
            off_ends: FxHashMap::default(),
            distances: FxHashMap::default(),
            rolling: None,
            columns: Columns::default(),
            trace: None,
            tabled: 0,
            should_stop,
            usage: Use::Demand,
            spent: 0,
            depth: 0,
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = &'a Line> + use<'a> {
        self.problem.statements.iter().map(|(line, _)| line)
    }

    /// Counts work against the limit on the written-out size.
    pub fn spend(&mut self, terms: usize, span: Span) -> Result<()> {
        self.spent = self.spent.saturating_add(terms);
        let is_over = self.spent > limits::WRITTEN_OUT || self.draft.statement.node_count() > limits::STATEMENT_NODES;
        if is_over { Err(limits::too_large(span)) } else { Ok(()) }
    }

    /// Runs one level of recursion.
    pub fn nested<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1, span)?;
        if self.depth >= limits::RECURSION {
            return Err(limits::too_deep_written_out(span));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    pub fn warn(&mut self, span: Span, message: impl AsRef<str>) {
        error::warn(&mut self.draft.statement.remarks.warnings, span, message);
    }

    /// Keeps the text of a part that the solver may have to refuse.
    pub fn note_source(&mut self, id: impl Into<Id>, written: &Expr) {
        let source = || Source { span: written.span, quote: quoted(written) };
        self.draft.statement.remarks.sources.entry(id.into()).or_insert_with(source);
    }

    pub fn add_variable(&mut self, name: String, range: Range, kind: Uses, span: Span) -> Result<VariableId> {
        if self.draft.statement.variables.len() >= limits::VARIABLES {
            return Err(limits::too_many_variables(span));
        }
        Ok(self.draft.add_variable(name, range, kind, span))
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        self.draft.statement.variable(id)
    }

    /// The range of the time or the steps; all the reals without dynamics.
    pub fn time_range(&self) -> Range {
        self.motion.time.map_or(Range::REALS, |time| self.variable(time).range)
    }

    pub fn list(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> List {
        let start = self.items.len();
        self.items.extend(values);
        List { start, length: self.items.len() - start }
    }

    pub fn elements(&self, list: List) -> &[Value<'a>] {
        &self.items[list.start..][..list.length]
    }
}
