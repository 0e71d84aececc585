//! Works out the value of a piece of syntax: arithmetic, lists, ranges and calls.

use std::cmp::Ordering;

use super::expansion::{Expansion, Use};
use super::matrix::common_size;
use super::tracing::cannot_trace;
use super::value::{Origin, Scope, Value, mismatch};
use crate::interval::{Binary as Operator, Unary as Function};
use crate::model::decimal;
use crate::model::draft::Uses;
use crate::model::error::{Result, fail};
use crate::model::problem::{Binary, Chain, Expr, Kind, Name, Span, Unary};
use crate::model::statement::{Range, TermId};
use crate::syntax::bw::quoted;
use crate::syntax::functions::{count, outlasts_declaration};

/// Chains longer than this are joined as a tree, which keeps the statement shallow.
const RUN: usize = 32;

// The functions that recurse are kept apart (`inline(never)`), so that a level of nesting costs little stack.
impl<'a> Expansion<'a> {
    pub fn value(&mut self, expr: &'a Expr, scope: Scope) -> Result<Value<'a>> {
        self.nested(expr.span, |this| match &expr.kind {
            Kind::Number(digits) => this.numeral(digits, expr.span).map(Value::Number),
            Kind::Name(name) => this.look_up(name, expr.span, scope),
            Kind::Text(_) => Ok(Value::Text),
            Kind::List(items) => this.values(items, scope).map(|values| Value::List(this.list(values))),
            Kind::Call(head, arguments) => this.call(expr, head, arguments, scope),
            Kind::Index(base, indices) => this.index(base, indices, scope),
            Kind::Unary(Unary::Negate, operand) => this.negate(operand, scope),
            Kind::Unary(Unary::Prime | Unary::Next, operand) => this.rate(expr, operand, scope),
            Kind::Binary(Binary::Power, operands) => this.power(&operands[0], &operands[1], scope),
            Kind::Binary(Binary::Around, operands) => this.around(expr, operands, scope),
            Kind::Binary(operator @ (Binary::Interval | Binary::Integers), operands) => {
                this.range_of(expr, *operator, operands, scope).map(Value::Range)
            }
            Kind::Binary(Binary::Open(open), ends) => this.open_range(expr, ends, *open, scope),
            Kind::Chain(chain @ (Chain::Sum | Chain::Product), operands) => this.chain(*chain, expr, operands, scope),
            Kind::If(parts) if !expr.is_formula() => this.conditional(expr, parts, scope),
            Kind::Cases(branches) => this.cases(expr, branches, scope),
            Kind::Binding(binding) if !binding.form.is_quantifier() => this.aggregate(binding, expr.span, scope),
            _ => Ok(Value::Formula(expr, scope)),
        })
    }

    #[inline(never)]
    pub fn values(&mut self, exprs: &'a [Expr], scope: Scope) -> Result<Vec<Value<'a>>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.value(expr, scope)?);
        }
        Ok(values)
    }

    #[inline(never)]
    fn numeral(&mut self, digits: &'a str, span: Span) -> Result<TermId> {
        self.spend(digits.len() / 64, span)?;
        if let Ok(whole) = digits.parse() {
            return Ok(self.draft.integer(whole));
        }
        if let Some(&known) = self.numerals.get(digits) {
            return Ok(known);
        }
        let value = decimal::parse(digits).or_else(|cause| fail(span, cause))?;
        self.spend(cost(value.numer().bits() + value.denom().bits()), span)?;
        let term = self.draft.fraction(value);
        self.numerals.insert(digits, term);
        Ok(term)
    }

    /// Pays for exact arithmetic on these operands.
    pub fn spend_on(&mut self, operands: &[TermId], span: Span) -> Result<()> {
        let exact = operands.iter().map(|&operand| self.draft.exact(operand));
        let bits: Option<u64> = exact.map(|value| value.map(|value| value.numer().bits() + value.denom().bits())).sum();
        self.spend(bits.map_or(0, cost), span)
    }

    pub fn binary(&mut self, operator: Operator, left: TermId, right: TermId, span: Span) -> Result<TermId> {
        self.spend_on(&[left, right], span)?;
        Ok(self.draft.binary(operator, left, right))
    }

    pub fn unary(&mut self, function: Function, operand: TermId, span: Span) -> Result<TermId> {
        let result = self.draft.unary(function, operand);
        self.spend_on(&[operand, result], span)?;
        Ok(result)
    }

    #[inline(never)]
    pub fn power(&mut self, base: &'a Expr, written: &'a Expr, scope: Scope) -> Result<Value<'a>> {
        match [self.value(base, scope)?, self.value(written, scope)?] {
            [Value::Number(base), Value::Number(exponent)] => {
                self.real_power(base, exponent, written).map(Value::Number)
            }
            values => self.matrix_power(values, [base, written]),
        }
    }

    #[inline(never)]
    pub fn real_power(&mut self, base: TermId, exponent: TermId, written: &Expr) -> Result<TermId> {
        let power = self
            .draft
            .power(base, exponent)
            .or_else(|unclear| fail(written.span, unclear.message(&quoted(written))))?;
        self.spend_on(&[base, power], written.span)?;
        Ok(power)
    }

    #[inline(never)]
    fn negate(&mut self, operand: &'a Expr, scope: Scope) -> Result<Value<'a>> {
        match self.value(operand, scope)? {
            Value::Number(term) => self.unary(Function::Neg, term, operand.span).map(Value::Number),
            Value::Infinite { negative } => Ok(Value::Infinite { negative: !negative }),
            other => self.arithmetic(Chain::Sum, &[(true, other, operand)], operand.span),
        }
    }

    #[inline(never)]
    fn chain(&mut self, chain: Chain, whole: &Expr, operands: &'a [Expr], scope: Scope) -> Result<Value<'a>> {
        let mark = if chain == Chain::Sum { Unary::Negate } else { Unary::Reciprocal };
        let mut links = Vec::with_capacity(operands.len());
        for operand in operands {
            let written = operand.under(mark).unwrap_or(operand);
            links.push((operand.under(mark).is_some(), self.value(written, scope)?, written));
        }
        self.arithmetic(chain, &links, whole.span)
    }

    /// A sum or a product. Each link says whether it is subtracted or divides, and how it was written.
    #[inline(never)]
    pub fn arithmetic(&mut self, chain: Chain, links: &[(bool, Value<'a>, &Expr)], span: Span) -> Result<Value<'a>> {
        let operators =
            if chain == Chain::Sum { [Operator::Add, Operator::Sub] } else { [Operator::Mul, Operator::Div] };
        let real = |&(is_inverse, value, _): &(bool, Value, _)| match value {
            Value::Number(term) => Some((operators[usize::from(is_inverse)], term)),
            _ => None,
        };
        if let Some(reals) = links.iter().map(real).collect() {
            return self.join_links(operators[0], reals, span).map(Value::Number);
        }
        let matrices =
            links.iter().map(|&(is_inverse, value, written)| Ok((is_inverse, self.as_matrix(value, written)?)));
        let matrices = matrices.collect::<Result<_>>()?;
        self.matrix_chain(chain, matrices, span)
    }

    /// Joins numbers with an associative operator. With none, a sum is 0 and a product 1.
    pub fn join(&mut self, operator: Operator, operands: &[TermId], span: Span) -> Result<TermId> {
        if operands.is_empty() && !matches!(operator, Operator::Add | Operator::Mul) {
            return fail(span, "there are no values here to take the least or greatest of");
        }
        self.join_links(operator, operands.iter().map(|&operand| (operator, operand)).collect(), span)
    }

    /// Each link is an operand with `operator` or its inverse.
    #[inline(never)]
    pub fn join_links(&mut self, operator: Operator, mut links: Vec<(Operator, TermId)>, span: Span) -> Result<TermId> {
        while links.len() > RUN {
            let runs = links.chunks(RUN).map(|run| Ok((operator, self.join_run(operator, run, span)?)));
            links = runs.collect::<Result<_>>()?;
        }
        self.join_run(operator, &links, span)
    }

    fn join_run(&mut self, operator: Operator, run: &[(Operator, TermId)], span: Span) -> Result<TermId> {
        let (first, rest) = match run {
            [(link, first), rest @ ..] if *link == operator => (*first, rest),
            _ => (self.draft.integer(i64::from(operator == Operator::Mul)), run),
        };
        rest.iter().try_fold(first, |total, &(link, operand)| self.binary(link, total, operand, span))
    }

    #[inline(never)]
    fn call(&mut self, whole: &'a Expr, head: &'a Expr, arguments: &'a [Expr], scope: Scope) -> Result<Value<'a>> {
        let callee = match head.as_name() {
            Some(name) => match self.find(name, head.span, scope)? {
                Some(function @ Value::Function(..)) => function,
                Some(Value::Number(term)) if self.draft.uses(term, Uses::STATE | Uses::RATE) => Value::Number(term),
                Some(states @ Value::Family(_)) => states,
                Some(other) if !outlasts_declaration(name) => other,
                _ => return self.built_in(name, whole, arguments, scope),
            },
            None => self.value(head, scope)?,
        };
        match (callee, arguments) {
            (Value::Function(parameters, body), _) if parameters.len() == arguments.len() => {
                let inner = self.bind_arguments(parameters, arguments, scope)?;
                self.value(body, inner)
            }
            (Value::Number(term), [time]) if self.draft.uses(term, Uses::STATE | Uses::RATE) => {
                self.reading(callee, head, time, scope)
            }
            (Value::List(_) | Value::Family(_), [time]) if self.has_states(callee, head) => {
                self.reading(callee, head, time, scope)
            }
            _ => bad_call(whole, head, callee, arguments.len()),
        }
    }

    /// The scope of a function's body in one call.
    pub fn bind_arguments(&mut self, parameters: &'a [Name], arguments: &'a [Expr], scope: Scope) -> Result<Scope> {
        let mut inner = Scope::GLOBAL;
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let value = self.value(argument, scope)?;
            inner = self.bind(inner, parameter, value, Origin::Argument(argument, scope));
        }
        Ok(inner)
    }

    /// `if` between numbers. A condition on constants picks its branch here, so that the other may be out of range.
    #[inline(never)]
    fn conditional(&mut self, whole: &'a Expr, parts: &'a [Expr; 3], scope: Scope) -> Result<Value<'a>> {
        let [condition, then, otherwise] = parts;
        let formula = self.formula_as(Use::Test, condition, scope)?;
        if let Some(holds) = self.decided(formula, Use::Test) {
            return self.value(if holds { then } else { otherwise }, scope);
        }
        let first = match self.value(then, scope)? {
            Value::Formula(..) => return Ok(Value::Formula(whole, scope)),
            value @ (Value::Number(_) | Value::Complex(_) | Value::List(_) | Value::Family(_)) => value,
            other => return Err(mismatch(then, other, "a number or a formula")),
        };
        let second = self.value(otherwise, scope)?;
        self.select_value(formula, [(first, then), (second, otherwise)], condition)
    }

    /// `centre +- radius`. Round a vector it is a list of ranges.
    #[inline(never)]
    fn around(&mut self, whole: &Expr, written: &'a [Expr; 2], scope: Scope) -> Result<Value<'a>> {
        let operands = [self.matrix(&written[0], scope)?, self.matrix(&written[1], scope)?];
        let size = common_size("make ranges of", &operands, whole.span)?;
        let [centres, radii] = [operands[0].reals(&written[0])?, operands[1].reals(&written[1])?];
        let mut ranges = Vec::new();
        for (&centre, &radius) in centres.iter().cycle().zip(radii.iter().cycle()).take(size[0] * size[1]) {
            if self.draft.is_negative(radius) {
                return fail(written[1].span, format!("the radius {} is negative", quoted(&written[1])));
            }
            self.guard_radius(radius);
            let lower = self.binary(Operator::Sub, centre, radius, whole.span)?;
            let upper = self.binary(Operator::Add, centre, radius, whole.span)?;
            ranges.push(Value::Range(Range { lower: Some(lower), upper: Some(upper), integer: false }));
        }
        Ok(self.arranged(size, ranges))
    }

    #[inline(never)]
    fn range_of(&mut self, whole: &Expr, operator: Binary, ends: &'a [Expr; 2], scope: Scope) -> Result<Range> {
        let integer = operator == Binary::Integers;
        let lower = self.end(&ends[0], true, integer, scope)?;
        let range = Range { lower, upper: self.end(&ends[1], false, integer, scope)?, integer };
        // `2..n - 1` may rightly be empty; `5..1` is a slip.
        let literals = ends.each_ref().map(|end| match &end.under(Unary::Negate).unwrap_or(end).kind {
            Kind::Number(digits) => Some(digits),
            _ => None,
        });
        if !integer || literals.iter().all(Option::is_some) {
            self.check_order(range, whole)?;
        }
        if integer && literals.into_iter().flatten().any(|digits| digits.contains('.')) {
            let hint = "a range of reals is written `[lo, hi]`";
            self.warn(whole.span, format!("{} holds whole numbers only; {hint}", quoted(whole)));
        }
        Ok(range)
    }

    pub fn end(&mut self, expr: &'a Expr, is_lower: bool, integer: bool, scope: Scope) -> Result<Option<TermId>> {
        match self.value(expr, scope)? {
            Value::Number(term) if integer && self.is_constant_by_round(term) => cannot_trace(expr.span),
            Value::Number(term)
                if integer && self.draft.enclosure(term).is_some() && self.draft.as_whole(term).is_none() =>
            {
                fail(expr.span, format!("{} must be a whole number; a range of reals is `[lo, hi]`", quoted(expr)))
            }
            Value::Number(term) => Ok(Some(term)),
            Value::Infinite { negative } if negative == is_lower => Ok(None),
            Value::Infinite { .. } => fail(
                expr.span,
                format!("{} cannot be the {} bound", quoted(expr), if is_lower { "lower" } else { "upper" }),
            ),
            other => Err(mismatch(expr, other, "a number")),
        }
    }

    pub fn check_order(&mut self, range: Range, written: &Expr) -> Result<()> {
        self.guard_order(range.lower, range.upper);
        let order = range.lower.zip(range.upper).and_then(|(lower, upper)| self.draft.order(lower, upper));
        if order == Some(Ordering::Greater) {
            return fail(
                written.span,
                format!("the range {} is reversed; the lower bound comes first", quoted(written)),
            );
        }
        Ok(())
    }
}

/// What exact arithmetic on rationals of this many bits costs, in terms: its greatest common divisors are quadratic.
pub fn cost(bits: u64) -> usize {
    (bits / 16 + bits * bits / 16_384) as usize
}

#[cold]
fn bad_call<'a>(whole: &Expr, head: &Expr, callee: Value, given: usize) -> Result<Value<'a>> {
    let name = quoted(head);
    let message = match callee {
        Value::Function(parameters, _) => {
            format!("{name} takes {}, not {given}", count(parameters.len()))
        }
        Value::List(_) | Value::Family(_) => format!("{name} is a list; its index goes in square brackets"),
        _ => format!("{name} is not a function, nor a state with a time; to multiply, write `*` before the bracket"),
    };
    fail(whole.span, message)
}
