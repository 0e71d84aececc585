//! What a piece of syntax stands for, and the demands that one kind of value be given.

use num_traits::ToPrimitive;

use super::Lowering;
use super::scope::Scope;
use crate::model::problem::{Expr, Name};
use crate::model::{Binding, NodeId, VariableId};
use crate::syntax::bw::quoted;
use crate::syntax::error::{Error, Result, fail};

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Number(NodeId),
    Infinite {
        negative: bool,
    },
    Text,
    List(List),
    Range(Range),
    /// Lowered afresh at each use, in the polarity of that use and with bound variables of its own.
    Formula(&'a Expr, Scope),
    /// A `let` with parameters.
    Function(&'a [Name], &'a Expr),
    /// Indexed states whose names start alike, by the place of that start in [`super::Motion::families`].
    Family(usize),
}

/// A stretch of [`Lowering::items`].
#[derive(Clone, Copy)]
pub struct List {
    pub start: usize,
    pub length: usize,
}

/// A missing bound is infinite.
#[derive(Clone, Copy)]
pub struct Range {
    pub lower: Option<NodeId>,
    pub upper: Option<NodeId>,
    pub integer: bool,
}

impl Range {
    pub fn bind(self, variable: VariableId) -> Binding {
        Binding { variable, lower: self.lower, upper: self.upper }
    }

    pub fn bounds(self) -> impl Iterator<Item = NodeId> {
        self.lower.into_iter().chain(self.upper)
    }
}

/// `expr` gave `value`, where `wanted` was needed.
#[cold]
pub fn mismatch(expr: &Expr, value: Value, wanted: &str) -> Error {
    let (found, hint) = match value {
        Value::Number(_) if wanted == "a formula" => ("a number", "; compare it with something"),
        Value::Number(_) => ("a number", ""),
        Value::Infinite { .. } => ("infinite", "; `inf` can be a bound, but takes part in no arithmetic"),
        Value::Text => ("a text", ""),
        Value::List(_) => ("a list", "; pick an element with `[i]`"),
        Value::Family(_) => ("a list of states", "; pick one with `[i]`"),
        Value::Range(_) => ("a range", "; to say that something lies in it, write `in`"),
        Value::Formula(..) => ("a formula", ""),
        Value::Function(..) => ("a function", "; give it arguments in round brackets"),
    };
    Error::new(expr.span, format!("expected {wanted}, but {} is {found}{hint}", quoted(expr)))
}

impl<'a> Lowering<'a> {
    pub fn list(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> List {
        let start = self.items.len();
        self.items.extend(values);
        List { start, length: self.items.len() - start }
    }

    pub fn elements(&self, list: List) -> &[Value<'a>] {
        &self.items[list.start..][..list.length]
    }

    pub fn number(&mut self, expr: &'a Expr, scope: Scope) -> Result<NodeId> {
        match self.value(expr, scope)? {
            Value::Number(node) => Ok(node),
            other => Err(mismatch(expr, other, "a number")),
        }
    }

    /// A number that depends on no variable and is defined.
    pub fn constant(&mut self, expr: &'a Expr, scope: Scope) -> Result<NodeId> {
        let node = self.number(expr, scope)?;
        self.check_constant(node, expr)?;
        Ok(node)
    }

    pub fn check_constant(&self, node: NodeId, expr: &Expr) -> Result<()> {
        if self.model.graph.enclosure(node).is_some() {
            return Ok(());
        }
        match self.model.graph.variables_of(&[node]).first() {
            Some(&variable) => {
                let name = &self.model.variable(variable).name;
                fail(expr.span, format!("{} must be constant, but depends on `{name}`", quoted(expr)))
            }
            None => fail(expr.span, format!("{} is undefined, or cannot be proved to have a value", quoted(expr))),
        }
    }

    /// The double nearest to a constant, for settings that need no more.
    pub fn approximate(&self, node: NodeId) -> f64 {
        let graph = &self.model.graph;
        let exact = graph.exact(node).and_then(ToPrimitive::to_f64);
        exact.or_else(|| graph.enclosure(node).map(|value| value.lo().midpoint(value.hi()))).unwrap_or(f64::NAN)
    }

    /// The value of a node that is exactly a whole number. Beyond 64 bits it saturates, which every limit then refuses.
    pub fn as_whole(&self, node: NodeId) -> Option<i64> {
        if let Some(small) = self.model.graph.small_integer(node) {
            return Some(small);
        }
        let value = self.model.graph.exact(node).filter(|value| value.is_integer())?.numer();
        Some(value.to_i64().unwrap_or(if value.sign() == num_bigint::Sign::Minus { i64::MIN } else { i64::MAX }))
    }

    pub fn whole(&mut self, expr: &'a Expr, scope: Scope) -> Result<i64> {
        let node = self.constant(expr, scope)?;
        self.as_whole(node).ok_or_else(|| Error::new(expr.span, format!("{} must be a whole number", quoted(expr))))
    }

    pub fn integer_node(&mut self, value: i64) -> NodeId {
        self.model.graph.integer(value)
    }
}
