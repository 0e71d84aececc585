//! The functions that are written out in others, each with exactly its own domain.

use std::cmp::Ordering;

use super::expansion::Expansion;
use super::matrix::Matrix;
use super::scalar::Scalar;
use super::value::{Scope, Value, mismatch};
use crate::interval::{Binary, Unary};
use crate::model::error::{Result, fail};
use crate::model::problem::{Expr, Span};
use crate::model::statement::TermId;
use crate::syntax::algebra::{Algebra, describe, misfit, square};
use crate::syntax::bw::quoted;

impl<'a> Expansion<'a> {
    /// `None` if no such function takes this many arguments.
    #[inline(never)]
    pub fn sugar(
        &mut self,
        name: &str,
        call: &'a Expr,
        arguments: &'a [Expr],
        scope: Scope,
    ) -> Result<Option<Value<'a>>> {
        let span = call.span;
        let term = match (name, arguments) {
            ("stable", _) => return Ok(Some(Value::Formula(call, scope))),
            ("transpose" | "det" | "trace" | "conj", [operand]) => {
                let matrix = self.matrix(operand, scope)?;
                return self.of_matrix(name, matrix, span).map(Some);
            }
            ("dot", [left, right]) => {
                let vectors = [self.matrix(left, scope)?, self.matrix(right, scope)?];
                return self.dot(vectors, span).map(Some);
            }
            ("norm", [vector] | [vector, _]) => self.norm(vector, arguments.get(1), scope),
            ("re" | "im" | "arg", [operand]) => {
                let value = self.value(operand, scope)?;
                let z = self.as_complex(Scalar::of(value).ok_or_else(|| mismatch(operand, value, "a number"))?);
                match name {
                    "arg" => self.argument(z, span),
                    _ => self.rectangular(z, span).map(|parts| parts[usize::from(name == "im")]),
                }
            }
            ("sec" | "csc" | "cot" | "round", [operand]) => {
                let x = self.number(operand, scope)?;
                if name == "round" { self.rounded(x, span) } else { self.reciprocal_ratio(name, x, span) }
            }
            ("log" | "mod", [left, right]) => {
                let [left, right] = [self.number(left, scope)?, self.number(right, scope)?];
                if name == "log" { self.logarithm(left, right, span) } else { self.remainder(left, right, span) }
            }
            ("clamp", [operand, lower, upper]) => self.clamp(operand, [lower, upper], scope),
            _ => return Ok(None),
        };
        Ok(Some(Value::Number(term?)))
    }

    fn of_matrix(&mut self, name: &str, matrix: Matrix, span: Span) -> Result<Value<'a>> {
        match name {
            "transpose" => self.transposed(&matrix, span).map(|turned| self.matrix_value(turned)),
            "det" => {
                square("`det`", matrix.size, span)?;
                self.determinant(&matrix, span).map(Value::from)
            }
            "trace" => {
                let trace = self.trace(&matrix, span)?;
                self.restricted(trace, &matrix.cells, span).map(Value::from)
            }
            _ => self.map_cells(matrix, &mut |this, cell| match cell {
                Scalar::Complex(z) => this.conjugate(z, span).map(Scalar::Complex),
                real => Ok(real),
            }),
        }
    }

    fn dot(&mut self, vectors: [Matrix; 2], span: Span) -> Result<Value<'a>> {
        if !vectors.iter().all(Matrix::is_vector) || vectors[0].cells.len() != vectors[1].cells.len() {
            return misfit("take the dot product of", vectors[0].size, vectors[1].size, span);
        }
        let [left, right] = vectors.map(|vector| Matrix { size: [vector.cells.len(), 1], ..vector });
        Ok(self.multiply(&left, &right, span)?.cells[0].into())
    }

    fn norm(&mut self, written: &'a Expr, kind: Option<&'a Expr>, scope: Scope) -> Result<TermId> {
        let (vector, span) = (self.matrix(written, scope)?, written.span);
        if !vector.is_vector() {
            return fail(span, format!("`norm` takes a vector, and {} is {}", quoted(written), describe(vector.size)));
        }
        let [one, two] = [1, 2].map(|whole| self.draft.integer(whole));
        let operator = match kind.map(|kind| Ok((kind, self.value(kind, scope)?))).transpose()? {
            None => Binary::Hypot,
            Some((_, Value::Number(term))) if term == two => Binary::Hypot,
            Some((_, Value::Number(term))) if term == one => Binary::Add,
            Some((_, Value::Infinite { negative: false })) => Binary::Max,
            Some((kind, _)) => return fail(kind.span, format!("a norm is 1, 2 or `inf`, not {}", quoted(kind))),
        };
        let mut sizes = Vec::new();
        for &cell in &vector.cells {
            sizes.push(match cell {
                Scalar::Real(term) if operator == Binary::Hypot && vector.cells.len() > 1 => term,
                Scalar::Real(term) => self.unary(Unary::Abs, term, span)?,
                Scalar::Complex(z) => self.modulus(z, span)?,
            });
        }
        self.join(operator, &sizes, span)
    }

    /// `cot` is cos/sin, since 1/tan has no value where it is zero.
    fn reciprocal_ratio(&mut self, name: &str, x: TermId, span: Span) -> Result<TermId> {
        let above = if name == "cot" { self.unary(Unary::Cos, x, span)? } else { self.draft.integer(1) };
        let below = self.unary(if name == "sec" { Unary::Cos } else { Unary::Sin }, x, span)?;
        self.binary(Binary::Div, above, below, span)
    }

    /// Halves go away from zero. As a sum of two rising steps it encloses tightly, and has no jump at zero.
    fn rounded(&mut self, x: TermId, span: Span) -> Result<TermId> {
        let [zero, one, two] = [0, 1, 2].map(|whole| self.draft.integer(whole));
        let half = self.draft.binary(Binary::Div, one, two);
        let mut side = |shift, step, cut| {
            let shifted = self.binary(shift, x, half, span)?;
            let whole = self.unary(step, shifted, span)?;
            self.binary(cut, whole, zero, span)
        };
        let [above, below] =
            [side(Binary::Add, Unary::Floor, Binary::Max)?, side(Binary::Sub, Unary::Ceil, Binary::Min)?];
        self.binary(Binary::Add, above, below, span)
    }

    fn logarithm(&mut self, x: TermId, base: TermId, span: Span) -> Result<TermId> {
        for (whole, function) in [(2, Unary::Log2), (10, Unary::Log10)] {
            if base == self.draft.integer(whole) {
                return self.unary(function, x, span);
            }
        }
        let [above, below] = [self.unary(Unary::Log, x, span)?, self.unary(Unary::Log, base, span)?];
        self.binary(Binary::Div, above, below, span)
    }

    /// It has the divisor's sign.
    fn remainder(&mut self, x: TermId, divisor: TermId, span: Span) -> Result<TermId> {
        let ratio = self.binary(Binary::Div, x, divisor, span)?;
        let quotient = self.unary(Unary::Floor, ratio, span)?;
        let multiple = self.binary(Binary::Mul, divisor, quotient, span)?;
        let remainder = self.binary(Binary::Sub, x, multiple, span)?;
        // It lies between zero and the divisor. Saying so keeps its enclosure there over many periods.
        let zero = self.draft.integer(0);
        let [lower, upper] =
            [self.binary(Binary::Min, divisor, zero, span)?, self.binary(Binary::Max, divisor, zero, span)?];
        self.clamped(remainder, [Some(lower), Some(upper)], span)
    }

    fn clamp(&mut self, operand: &'a Expr, ends: [&'a Expr; 2], scope: Scope) -> Result<TermId> {
        let x = self.number(operand, scope)?;
        let (lower, upper) = (self.end(ends[0], true, false, scope)?, self.end(ends[1], false, false, scope)?);
        self.guard_order(lower, upper);
        if lower.zip(upper).and_then(|(lower, upper)| self.draft.order(lower, upper)) == Some(Ordering::Greater) {
            return fail(
                ends[0].span.to(ends[1].span),
                "the bounds of `clamp` are reversed; the lower one comes first",
            );
        }
        self.clamped(x, [lower, upper], operand.span)
    }

    fn clamped(&mut self, x: TermId, [lower, upper]: [Option<TermId>; 2], span: Span) -> Result<TermId> {
        let raised = lower.map_or(Ok(x), |lower| self.binary(Binary::Max, x, lower, span))?;
        upper.map_or(Ok(raised), |upper| self.binary(Binary::Min, raised, upper, span))
    }
}
