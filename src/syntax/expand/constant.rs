//! The places where a number, a constant or a whole number is needed.

use super::expansion::Expansion;
use super::value::{Scope, Value, mismatch};
use crate::model::draft::Uses;
use crate::model::error::{Error, Result, fail};
use crate::model::problem::Expr;
use crate::model::statement::{Node, Term, TermId};
use crate::syntax::bw::quoted;

impl<'a> Expansion<'a> {
    pub fn number(&mut self, expr: &'a Expr, scope: Scope) -> Result<TermId> {
        match self.value(expr, scope)? {
            Value::Number(term) => Ok(term),
            other => Err(mismatch(expr, other, "a number")),
        }
    }

    /// A number that depends on no variable and is defined.
    pub fn constant(&mut self, expr: &'a Expr, scope: Scope) -> Result<TermId> {
        let term = self.number(expr, scope)?;
        self.check_constant(term, expr)?;
        Ok(term)
    }

    pub fn check_constant(&self, term: TermId, expr: &Expr) -> Result<()> {
        if self.draft.enclosure(term).is_some() {
            return Ok(());
        }
        let origin = self.draft.origin_of(term, Uses::VARIABLE);
        match origin.map(|id| self.draft.statement.node(id)) {
            Some(Node::Term(Term::Variable(variable))) => {
                let name = &self.variable(*variable).name;
                fail(expr.span, format!("{} must be constant, but depends on `{name}`", quoted(expr)))
            }
            _ => fail(expr.span, format!("{} is undefined, or cannot be proved to have a value", quoted(expr))),
        }
    }

    pub fn whole(&mut self, expr: &'a Expr, scope: Scope) -> Result<i64> {
        let term = self.number(expr, scope)?;
        self.as_whole(term, expr)
    }

    pub fn as_whole(&mut self, term: TermId, expr: &Expr) -> Result<i64> {
        self.check_constant(term, expr)?;
        let whole = self.draft.as_whole(term);
        whole.ok_or_else(|| Error::new(expr.span, format!("{} must be a whole number", quoted(expr))))
    }

    pub fn positive(&mut self, written: &'a Expr) -> Result<f64> {
        let term = self.constant(written, Scope::GLOBAL)?;
        let value = self.draft.approximate(term);
        if value > 0.0 && value.is_finite() {
            return Ok(value);
        }
        fail(written.span, format!("{} must be greater than zero, and within the range of doubles", quoted(written)))
    }
}
