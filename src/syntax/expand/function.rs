//! Calls of the functions that the language provides.

use super::expansion::Expansion;
use super::value::{Scope, Value, mismatch};
use crate::interval::{Binary, Unary};
use crate::model::draft::Uses;
use crate::model::error::{Error, Result, fail};
use crate::model::problem::{Chain, Expr, Line, Span};
use crate::model::statement::{Range, TermId};
use crate::syntax::bw::quoted;
use crate::syntax::functions::{JOINING, OF_TWO, count, is_function};

impl<'a> Expansion<'a> {
    #[inline(never)]
    pub fn built_in(&mut self, name: &str, call: &'a Expr, arguments: &'a [Expr], scope: Scope) -> Result<Value<'a>> {
        let plain = Unary::NAMED.iter().find(|(known, _)| *known == name);
        let joining = JOINING.iter().find(|(known, _)| *known == name);
        let node = match (name, arguments, plain, joining) {
            (_, [argument], Some((_, function)), _) => {
                let operand = self.value(argument, scope)?;
                return self.apply(*function, operand, argument, call);
            }
            ("sum" | "prod", [_, ..], ..) => {
                let chain = if name == "sum" { Chain::Sum } else { Chain::Product };
                let links = self.operands(arguments, call.span, scope)?;
                return self.arithmetic(chain, &links, call.span);
            }
            (_, [_, ..], _, Some((_, operator))) => self.joined(*operator, arguments, call.span, scope),
            ("pow", [base, exponent], ..) => return self.power(base, exponent, scope),
            ("root", [radicand, degree], ..) => self.root(radicand, degree, scope),
            ("diff", [expression, variable], ..) => self.differentiate(expression, variable, scope).and_then(|term| {
                let cause = "`diff` cannot look inside the distance from an unknown set";
                if self.draft.uses(term, Uses::DISTANCE) { fail(expression.span, cause) } else { Ok(term) }
            }),
            ("distance", ..) if self.lines().any(|line| matches!(line, Line::Set { .. })) => {
                self.distance(call, arguments, scope)
            }
            ("between", [lower, upper], ..) => self.between([lower, upper], call, scope),
            ("atan2" | "arctan2", [y, x], ..) => {
                let [y, x] = [self.number(y, scope)?, self.number(x, scope)?];
                self.binary(Binary::Atan2, y, x, call.span)
            }
            ("len", [list], ..) => self.length(list, scope).map(|length| self.draft.integer(length as i64)),
            ("column", [column], ..) => return self.column(column),
            _ => match self.sugar(name, call, arguments, scope)? {
                Some(value) => return Ok(value),
                None => Err(self.misused(name, call, arguments.len(), scope)),
            },
        };
        node.map(Value::Number)
    }

    #[inline(never)]
    fn length(&mut self, list: &'a Expr, scope: Scope) -> Result<usize> {
        if let Some(column) = self.column_named(list, scope)? {
            return Ok(self.columns.entries[column].len());
        }
        match self.value(list, scope)? {
            Value::List(list) => Ok(list.length),
            Value::Family(family) => self.members(family, list).map(|all| all.len()),
            other => Err(mismatch(list, other, "a list")),
        }
    }

    /// A function of the table.
    #[inline(never)]
    fn apply(&mut self, function: Unary, operand: Value, written: &Expr, call: &Expr) -> Result<Value<'a>> {
        let result = match operand {
            Value::Number(term) => Some(Value::Number(self.unary(function, term, call.span)?)),
            Value::Complex(number) => self.complex_function(function, number, call.span)?.map(Value::from),
            Value::List(_) | Value::Family(_) if function == Unary::Abs => {
                let hint = "write `norm` for its length, or pick an element with `[i]`";
                return fail(written.span, format!("expected a number, but {} is a list; {hint}", quoted(written)));
            }
            _ => return Err(mismatch(written, operand, "a number")),
        };
        result.ok_or_else(|| mismatch(written, operand, "a real number"))
    }

    #[cold]
    fn misused(&self, name: &str, call: &Expr, given: usize, scope: Scope) -> Error {
        let hint = match name {
            "pi" => return Error::new(call.span, "`pi` is not a function; to multiply, write `*` before the bracket"),
            _ if !is_function(name) => {
                let span = Span { length: call.span.length.min(name.chars().count() as u32), ..call.span };
                return self.unknown("function", name, span, scope);
            }
            "ln" if given == 2 => "; to another base, write `log(x, base)`",
            "atan" if given == 2 => "; did you mean `atan2`?",
            _ => "",
        };
        let wanted = match name {
            "log" | "norm" => "1 or 2 arguments".to_owned(),
            "clamp" => count(3),
            _ => count(if OF_TWO.contains(&name) { 2 } else { 1 }),
        };
        let more = if JOINING.iter().any(|(known, _)| *known == name) { " or more" } else { "" };
        Error::new(call.span, format!("`{name}` takes {wanted}{more}, not {given}{hint}"))
    }

    /// The arguments with their lists taken apart, as the links of a chain.
    #[inline(never)]
    fn operands(
        &mut self,
        arguments: &'a [Expr],
        span: Span,
        scope: Scope,
    ) -> Result<Vec<(bool, Value<'a>, &'a Expr)>> {
        let mut operands = Vec::new();
        for argument in arguments {
            let value = self.value(argument, scope)?;
            self.spend(1, span)?;
            for value in self.items_of(value, argument)?.unwrap_or_else(|| vec![value]) {
                if !matches!(value, Value::Number(_) | Value::Complex(_)) {
                    return Err(mismatch(argument, value, "a number"));
                }
                operands.push((false, value, argument));
            }
        }
        Ok(operands)
    }

    #[inline(never)]
    fn joined(&mut self, operator: Binary, arguments: &'a [Expr], span: Span, scope: Scope) -> Result<TermId> {
        let real = |(_, value, written)| match value {
            Value::Number(term) => Ok(term),
            other => Err(mismatch(written, other, "a real number")),
        };
        let operands = self.operands(arguments, span, scope)?.into_iter().map(real).collect::<Result<Vec<_>>>()?;
        match (operator, &operands[..]) {
            (Binary::Hypot, &[only]) => self.unary(Unary::Abs, only, span),
            _ => self.join(operator, &operands, span),
        }
    }

    #[inline(never)]
    fn root(&mut self, radicand: &'a Expr, degree: &'a Expr, scope: Scope) -> Result<TermId> {
        let operand = self.number(radicand, scope)?;
        let whole = self.whole(degree, scope)?;
        let Some(size) = i32::try_from(whole.unsigned_abs()).ok().filter(|&size| size > 0) else {
            return fail(
                degree.span,
                format!("the degree {} of a root must be from 1 to {}", quoted(degree), i32::MAX),
            );
        };
        let root = self.unary(Unary::Root(size.unsigned_abs()), operand, radicand.span)?;
        self.unary(Unary::Powi(whole.signum() as i32), root, radicand.span)
    }

    /// One fixed number of which only bounds are known. Whatever is proved holds for each value that it may have.
    #[inline(never)]
    fn between(&mut self, ends: [&'a Expr; 2], call: &Expr, scope: Scope) -> Result<TermId> {
        let lower = self.end(ends[0], true, false, scope)?;
        let range = Range { lower, upper: self.end(ends[1], false, false, scope)?, integer: false };
        range.bounds().try_for_each(|bound| self.check_constant(bound, call))?;
        self.check_order(range, call)?;
        Ok(self.draft.between([range.lower, range.upper]))
    }
}
