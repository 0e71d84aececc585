//! Lowers a [`Problem`] to a [`Model`]: looks up names, writes out loops and `let`s, and pushes `not` down.

mod aggregate;
mod binder;
mod comparison;
mod condition;
mod declaration;
mod dynamics;
mod expression;
mod formula;
mod function;
mod mention;
mod moment;
mod monitor;
mod part;
mod power;
mod rate;
mod sample;
mod scope;
mod task;
mod uses;
mod value;
mod worst_case;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

pub(super) use expression::cost;
pub(super) use function::{PLAIN, count, is_function};
pub(super) use scope::{check_distinct, check_length};

use super::error::{Result, fail};
use super::limits;
use crate::interval::Interval;
use crate::model::problem::{Expr, Problem, Span};
use crate::model::{Binding, Branch, Model, NodeId, Values, VariableId};
use crate::rewrite::{hull, range_hull};
use dynamics::Motion;
use moment::Moments;
use scope::{Global, Local};
use uses::Uses;
use value::{Range, Value};

pub(super) const NOTHING_TO_SOLVE: &str = "there is nothing to solve; start with a line such as `var x in [-1, 1]`";

/// More warnings than this would not be read.
const WARNINGS: usize = 20;

/// What a problem takes from outside its text.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// Values for `slider`s, by name, as decimals.
    pub sliders: BTreeMap<String, String>,
    /// The contents of data files, by the names that the problem gives them.
    pub files: BTreeMap<String, Vec<u8>>,
}

/// The model of a problem, or the first fault found in it.
pub fn lower(problem: &Problem, inputs: &Inputs) -> Result<Model> {
    let mut lowering = Lowering::new(problem, inputs);
    lowering.declare()?;
    lowering.set_task()?;
    Ok(lowering.model)
}

struct Lowering<'a> {
    problem: &'a Problem,
    inputs: &'a Inputs,
    model: Model,
    globals: FxHashMap<&'a str, Global<'a>>,
    /// Every scope and every list, in arenas: values are then plain copies, and dropping them never recurses.
    locals: Vec<Local<'a>>,
    items: Vec<Value<'a>>,
    numerals: FxHashMap<&'a str, NodeId>,
    /// The kind of each variable, and the kinds on which each node seen so far depends.
    kinds: Vec<Uses>,
    node_uses: FxHashMap<NodeId, Uses>,
    /// All the kinds that have been made.
    present: Uses,
    motion: Motion<'a>,
    /// A `cases(...)` stands in the graph as a variable until its equation is split into branches.
    choices: FxHashMap<VariableId, Vec<Branch>>,
    /// So does an `x'` whose right side may jump, until it is clear where it is used.
    rates: FxHashMap<VariableId, NodeId>,
    moments: Moments,
    /// The powers that rely on a variable exponent being whole, with that exponent.
    whole_powers: Vec<(NodeId, NodeId)>,
    /// The number of each [`part::Part::site`], by the one round it and its syntax.
    sites: FxHashMap<(usize, *const Expr), usize>,
    /// Whether the formula at hand chooses a branch, where others are demanded.
    is_testing: bool,
    /// The work done, in terms, and the depth of recursion.
    spent: usize,
    depth: u32,
}

impl<'a> Lowering<'a> {
    fn new(problem: &'a Problem, inputs: &'a Inputs) -> Self {
        Self {
            problem,
            inputs,
            model: Model { title: problem.title().map(str::to_owned), ..Model::default() },
            globals: FxHashMap::default(),
            locals: Vec::new(),
            items: Vec::new(),
            numerals: FxHashMap::default(),
            kinds: Vec::new(),
            node_uses: FxHashMap::default(),
            present: Uses::NONE,
            motion: Motion::default(),
            choices: FxHashMap::default(),
            rates: FxHashMap::default(),
            moments: Moments::default(),
            whole_powers: Vec::new(),
            sites: FxHashMap::default(),
            is_testing: false,
            spent: 0,
            depth: 0,
        }
    }

    /// Counts work against the limit on the written-out size.
    fn spend(&mut self, terms: usize, span: Span) -> Result<()> {
        self.spent = self.spent.saturating_add(terms);
        let is_over = self.spent > limits::WRITTEN_OUT || self.model.graph.node_count() > limits::DISTINCT_TERMS;
        if is_over { Err(limits::too_large(span)) } else { Ok(()) }
    }

    /// Notes a reading of the text that may surprise. A loop may come by many times, and says it once.
    fn warn(&mut self, span: Span, message: impl AsRef<str>) {
        let warning = format!("Line {}: {}.", span.line, super::Error::new(span, message).message());
        let warnings = &mut self.model.warnings;
        if warnings.len() < WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Runs one level of recursion.
    fn nested<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1, span)?;
        if self.depth >= limits::RECURSION {
            return Err(too_deep(span));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn add_variable(&mut self, name: String, integer: bool, kind: Uses, span: Span) -> Result<VariableId> {
        self.add_kind(kind, span)?;
        Ok(self.model.add_variable(name, integer))
    }

    fn add_ranging(&mut self, name: String, range: Range, kind: Uses, span: Span) -> Result<Binding> {
        let variable = self.add_variable(name, range.integer, kind, span)?;
        for bound in range.bounds() {
            if self.model.graph.enclosure(bound).is_none() {
                self.reachable(&[bound], span)?;
            }
        }
        self.model.variables[variable.index()].hull = range_hull(&self.model, range.lower, range.upper);
        Ok(range.bind(variable))
    }

    /// A variable in the place of something that may have no value, or one that an option takes or approaches.
    fn add_stand_in(&mut self, name: &str, options: &[NodeId], kind: Uses, span: Span) -> Result<VariableId> {
        self.add_kind(kind, span)?;
        self.reachable(options, span)?;
        let hull = options.iter().map(|&option| hull(&self.model, option).0).reduce(Interval::hull);
        let values = options.iter().map(|&option| self.model.values(option)).max();
        let variable = self.model.add_partial_variable(name, hull.unwrap_or(Interval::ENTIRE));
        self.model.variables[variable.index()].values = values.unwrap_or(Values::Real);
        Ok(variable)
    }

    /// Records the kind of the variable that is added next.
    fn add_kind(&mut self, kind: Uses, span: Span) -> Result<()> {
        if self.kinds.len() >= limits::VARIABLES {
            return fail(span, format!("the problem has more than the limit of {} variables", limits::VARIABLES));
        }
        self.kinds.push(kind);
        self.present = self.present | kind;
        Ok(())
    }
}

#[cold]
fn too_deep(span: Span) -> super::Error {
    let limit = limits::RECURSION;
    super::Error::new(
        span,
        format!("written out, this is nested deeper than the limit of {limit} levels; does a `let` use itself?"),
    )
}
