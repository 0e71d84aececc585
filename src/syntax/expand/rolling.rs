//! Keeps a long loop among the constraints of `narrow` as one body over a table, instead of writing it out.
//!
//! The rounds are taken in order. Each becomes a row under a [trace](super::trace) whose guards it passes, or else is
//! written out. So a fault is always found, and worded, by writing its round out.

use super::binder::ROUND;
use super::expansion::Expansion;
use super::formula::Junction;
use super::trace::Trace;
use super::value::{Scope, Value};
use crate::model::draft::{Excerpt, Uses};
use crate::model::error::{Result, fail};
use crate::model::limits;
use crate::model::problem::{Chain, Expr, Form, Kind, Line, Role, Span};
use crate::model::statement::{FormulaId, Loop, Range};

/// How often one loop is traced. Each way through the `if`s and `where`s of its body takes a trace.
const MOST_TRACES: usize = 12;
/// With up to this many unknowns, a loop that is written out also gets shaving and linear relaxation.
const FEW_UNKNOWNS: usize = 1000;
/// With so few, a loop must be this many times longer to be rolled. By then those methods are too slow for it.
const LONGER_FOR_FEW: usize = 25;
/// The rounds between two questions whether to stop.
const ROUNDS_PER_POLL: i64 = 1024;

/// Expands a loop's body for one value of its counter. If the flag is set, loops within it may be rolled.
pub type Round<'r, 'a> = dyn Fn(&mut Expansion<'a>, Value<'a>, bool) -> Result<FormulaId> + 'r;

/// The rounds that have followed one trace.
struct Rolled {
    trace: Trace,
    /// `None` if the body plainly holds. It has the columns that the body uses.
    table: Option<Loop>,
    /// The place in the trace's row of each of those columns.
    places: Vec<usize>,
}

impl<'a> Expansion<'a> {
    /// Only `narrow` can take a rolled loop, and only as a plain demand.
    pub fn allow_rolling(&mut self) {
        let is_obstacle = |line: &Line| matches!(line, Line::Relax(_) | Line::Declare(Role::Param, _));
        if self.lines().any(|line| matches!(line, Line::Narrow)) && !self.lines().any(is_obstacle) && !self.has_motion()
        {
            self.rolling = self.inputs.shortest_rolled_loop;
        }
    }

    /// Whether the text has anything of dynamics.
    pub fn has_motion(&self) -> bool {
        self.lines().any(|line| matches!(line, Line::Time(..) | Line::Steps(..)))
            || self.requirements().any(|requirement| !super::equations(requirement).is_empty())
    }

    /// A formula that must hold outright. The loops that it leaves out are in the statement's own list.
    pub fn demand(&mut self, expr: &'a Expr, scope: Scope) -> Result<FormulaId> {
        let formula = match &expr.kind {
            _ if self.rolling.is_none() => return self.formula(expr, scope),
            Kind::Chain(Chain::And, parts) => {
                self.nested(expr.span, |this| this.connect(true, parts, scope, Self::demand))
            }
            Kind::Binding(binding) if matches!(binding.form, Form::All | Form::Forall) => {
                self.nested(expr.span, |this| this.quantified(binding, scope, true))
            }
            _ => return self.formula(expr, scope),
        }?;
        if self.draft.is_too_deep(formula) { Err(limits::too_deep_written_out(expr.span)) } else { Ok(formula) }
    }

    /// The first and the last count of a loop that is long enough to be rolled.
    pub fn long_loop(&mut self, domain: Value) -> Option<[i64; 2]> {
        let (Value::Range(range), Some(shortest)) = (domain, self.rolling) else { return None };
        let has_few = self.draft.statement.unknowns.len() <= FEW_UNKNOWNS;
        let shortest = if has_few { LONGER_FOR_FEW * shortest } else { shortest };
        let (first, last) = self.whole_ends(range)?;
        (last - first + 1 >= shortest as i64).then_some([first, last])
    }

    /// Gives the `and` of the rounds that had to be written out.
    #[inline(never)]
    pub fn roll(&mut self, counts @ [first, last]: [i64; 2], span: Span, round: &Round<'_, 'a>) -> Result<FormulaId> {
        self.spend_on_tables(usize::try_from((last - first + 1).max(0)).unwrap_or(usize::MAX), span)?;
        let (mut junction, mut groups, mut attempts) = (Junction::new(true), Vec::<Rolled>::new(), 0);
        for count in first..=last {
            if count % ROUNDS_PER_POLL == 0 {
                self.poll(span)?;
            }
            let mut followed = groups.iter_mut().position(|group| self.follows(&mut group.trace, count));
            if followed.is_none() && attempts < MOST_TRACES {
                attempts += 1;
                if let Some(mut group) = self.trace_round(count, counts, span, round)
                    && self.follows(&mut group.trace, count)
                {
                    followed = Some(groups.len());
                    groups.push(group);
                }
            }
            let guarding: usize = groups.iter_mut().map(|group| std::mem::take(&mut group.trace.work)).sum();
            let Some(Rolled { trace, table, places }) = followed.map(|place| &mut groups[place]) else {
                self.spend(ROUND + guarding, span)?;
                let value = Value::Number(self.draft.integer(count));
                let part = round(self, value, true)?;
                self.extend(&mut junction, part);
                if junction.is_settled {
                    break;
                }
                continue;
            };
            self.spend_on_tables(trace.row.len() + guarding / 4, span)?;
            if let Some(Loop { counts, columns, .. }) = table {
                counts.push(count);
                columns.iter_mut().zip(&*places).for_each(|((_, entries), &place)| entries.push(trace.row[place]));
            }
        }
        self.draft.statement.has_tacit_lemmas |= groups.iter().any(|group| group.trace.has_used_enclosures);
        self.draft.statement.loops.extend(groups.into_iter().filter_map(|group| group.table));
        Ok(self.finish(junction))
    }

    /// `None` if this round cannot be traced, or if constants make it false.
    fn trace_round(&mut self, sample: i64, counts: [i64; 2], span: Span, round: &Round<'_, 'a>) -> Option<Rolled> {
        let first_node = self.draft.statement.node_count();
        let counter = self.add_variable("round".to_owned(), Range::REALS, Uses::ROUND, span).ok()?;
        self.trace = Some(Trace::new(counter, sample).into());
        let value = Value::Number(self.variable(counter).term);
        let traced = round(self, value, false).map(|body| (body, self.decided(body, self.usage)));
        let mut trace = *self.trace.take()?;
        let (body, truth) = traced.ok().filter(|(_, truth)| *truth != Some(false))?;
        let excerpt = if truth.is_none() { Excerpt::of(&self.draft.statement, body) } else { Excerpt::default() };
        if !self.is_faithful(first_node, &excerpt, &trace) {
            return None;
        }
        self.drop_sure_guards(&mut trace, counts);
        let is_used = |own: &(usize, _)| excerpt.ids().binary_search(&self.variable(own.1).term.0).is_ok();
        let (places, columns) =
            trace.variables().enumerate().filter(is_used).map(|(place, own)| (place, (own, Vec::new()))).unzip();
        let table = truth.is_none().then_some(Loop { body, counts: Vec::new(), columns });
        Some(Rolled { trace, table, places })
    }

    /// Counts entries against the limit on the size of tables.
    pub fn spend_on_tables(&mut self, entries: usize, span: Span) -> Result<()> {
        self.tabled = self.tabled.saturating_add(entries);
        if self.tabled > limits::TABLE_ENTRIES { Err(limits::too_many_entries(span)) } else { Ok(()) }
    }

    /// Tables may take long to read, so whoever asks for rolled loops can stop that.
    pub fn poll(&self, span: Span) -> Result<()> {
        let is_long = self.tabled > limits::UNINTERRUPTED_ENTRIES;
        if is_long && (self.should_stop)() { fail(span, "reading was stopped here") } else { Ok(()) }
    }
}
