//! Parses constraints as books list them: with commas between them, under `subject to`, or with the quantifier last.

use rustc_hash::FxHashSet;

use super::binder::Setting;
use super::grammar::{Level, relation};
use crate::model::error::{Error, Result, fail};
use crate::model::limits::check_height;
use crate::model::problem::{Expr, Fix, Form, Kind, Line, Relation, Span, Unary};
use crate::syntax::functions::is_function;
use crate::syntax::lexer::{Lexeme, Token, awaits_operand};
use crate::syntax::tokens::Parser;

impl Parser<'_> {
    /// Formulas with commas between them. In `x, y >= 0` the names share the comparison.
    pub fn constraints(&mut self) -> Result<Vec<(Line, Span)>> {
        let mut formulas: Vec<(Expr, Span)> = Vec::with_capacity(1);
        loop {
            let start = self.span();
            let formula = self.formula()?;
            let formula = self.with_last_quantifier(formula, start)?;
            if let Some((bound, sign)) = bound_on_name(&formula) {
                self.check_shared_bounds(&formulas, &formula, self.since(start))?;
                for (name, _) in formulas.iter_mut().rev().take_while(|(own, _)| is_name(own)) {
                    *name = check_height(Expr::compare(name.clone(), sign, bound.clone()))?;
                }
            }
            formulas.push((formula, self.since(start)));
            self.check_decimal_comma()?;
            if !self.eat(",") {
                check_quantified_items(&formulas)?;
                return Ok(formulas.into_iter().map(|(formula, span)| (Line::Require(formula), span)).collect());
            }
        }
    }

    /// `x^2 >= 0 for all x`
    fn with_last_quantifier(&mut self, formula: Expr, start: Span) -> Result<Expr> {
        let mut rest = self.tokens[self.position..].iter().skip(1).map(|token| &token.lexeme);
        let opens_body = |lexeme: &Lexeme| matches!(lexeme, Lexeme::Symbol(":" | "exists"));
        if self.at(",") && *self.ahead(1) == Lexeme::Symbol("forall") && !rest.any(opens_body) {
            self.advance();
        }
        let word = self.span();
        if !self.eat("forall") {
            return Ok(formula);
        }
        let mut has_exists = false;
        formula.walk(&mut |own| has_exists |= matches!(&own.kind, Kind::Binding(inner) if inner.form == Form::Exists));
        if has_exists {
            return fail(
                word,
                "this may stand inside the `exists` or outside it; write the quantifiers first, in order",
            );
        }
        let binders = self.binders(Setting::Free)?;
        check_height(Expr::binding(Form::Forall, binders, None, formula, self.since(start)))
    }

    /// Refuses `0 <= x, y <= 1` and `0 <= x, y, z <= 1`, which may bound each name on both sides.
    fn check_shared_bounds(&self, earlier: &[(Expr, Span)], last: &Expr, place: Span) -> Result<()> {
        use Relation::{Greater, GreaterEqual, Less, LessEqual};
        let Some(at) = earlier.iter().rposition(|(own, _)| !is_name(own)) else { return Ok(()) };
        let ((first, start), between) = (&earlier[at], &earlier[at + 1..]);
        let (Kind::Compare(left, relations), Kind::Compare(right, others)) = (&first.kind, &last.kind) else {
            return Ok(());
        };
        let is_monotone = matches!(
            (&relations[..], &others[..]),
            ([Less | LessEqual], [Less | LessEqual]) | ([Greater | GreaterEqual], [Greater | GreaterEqual])
        );
        // `x <= y, z <= 3` is plainly two constraints, and so is `2*y <= x, y <= b`.
        let is_numeric = |bound: &Expr| bound.names().iter().all(|&name| name == "pi" || is_function(name));
        let are_bounds = is_numeric(&left[0]) || left[0].under(Unary::Negate).is_some() || !is_numeric(&right[1]);
        let is_repeated = right[0].as_name().is_some_and(|name| first.names().contains(&name));
        if !is_monotone || !is_name(&left[1]) || !are_bounds || is_repeated {
            return Ok(());
        }
        let lower = self.text(start.until(left[1].span));
        let upper = self.text(place).strip_prefix(self.text(right[0].span)).unwrap_or_default();
        let later = between.iter().map(|(name, _)| name).chain([&right[0]]).map(|name| self.text(name.span));
        let (mut shared, mut apart) = (format!("{}{upper}", self.text(*start)), self.text(*start).to_owned());
        for name in later {
            shared += &format!(", {lower}{name}{upper}");
            apart += &format!(" and {name}{upper}");
        }
        Err(self.two_readings(start.to(place), [shared, apart]))
    }

    /// Refuses a comma between digits, if that comes next.
    pub fn check_decimal_comma(&self) -> Result<()> {
        let [before, comma, after] = match self.tokens.get(self.position.saturating_sub(1)..self.position + 2) {
            Some([before, comma, after]) if comma.source == "," => [before, comma, after],
            _ => return Ok(()),
        };
        let is_tight = before.span.end() + 1 == after.span.offset;
        if !is_tight || !matches!((&before.lexeme, &after.lexeme), (Lexeme::Number(_), Lexeme::Number(_))) {
            return Ok(());
        }
        let (span, [left, right]) = (before.span.to(after.span), [before.source, after.source]);
        let hint = format!("decimals take a point, as in `{left}.{right}`, and items a space, as in `{left}, {right}`");
        let mut error = Error::new(comma.span, format!("`{left},{right}` can be read in two ways; {hint}"));
        if right.len() == 3 && left != "0" {
            error = error.or_write(span, &format!("{left}{right}"));
        }
        Err(error.or_write(span, &format!("{left}.{right}")).or_write(span, &format!("{left}, {right}")))
    }

    /// Under `subject to`, a line that holds a whole comparison is a constraint of its own, however it is indented.
    pub fn separate_lines(&mut self) {
        let rest = self.tokens.split_off(self.position);
        let is_relation = |token: &Token| relation(&token.lexeme).is_some();
        let (mut brackets, mut is_whole) = (0, false);
        for line in rest.chunk_by(|token, next| token.span.line == next.span.line) {
            let starts_formula = match line[0].lexeme {
                Lexeme::Symbol(symbol) => matches!(symbol, "(" | "|" | "+" | "-" | "√" | "not" | "forall" | "exists"),
                ref other => *other != Lexeme::Word("where"),
            };
            let is_closed = brackets == 0 && self.tokens.last().is_some_and(|last| !awaits_operand(&last.lexeme));
            if is_whole && is_closed && starts_formula && line.iter().any(is_relation) {
                self.tokens.push(Token { lexeme: Lexeme::Symbol(","), source: "", span: line[0].span });
            }
            for token in line {
                brackets += i32::from(matches!(token.source, "(" | "[" | "{"));
                brackets -= i32::from(matches!(token.source, ")" | "]" | "}"));
                is_whole |= is_relation(token);
                self.tokens.push(token.clone());
            }
        }
    }

    /// A statement should have ended here. `start` is its place.
    #[cold]
    pub fn overrun(&mut self, start: Span) -> Error {
        let (error, next) = (self.unfinished("the end of the statement"), self.span());
        match *self.peek() {
            Lexeme::Symbol("%") => self
                .remainder()
                .into_iter()
                .fold(error, |error, (span, call)| Error::new(next, error.message()).or_write(span, &call)),
            Lexeme::Symbol("{") => match self.list() {
                Ok(Expr { kind: Kind::List(items), span, .. }) if items.len() == 1 && items[0].is_formula() => {
                    let condition = format!(" and {}", self.text(items[0].span));
                    Error::new(span, "a restriction is joined with `and`").or_write(span, &condition)
                }
                _ => error,
            },
            Lexeme::Word("for" | "where") | Lexeme::Symbol("if") => {
                let word = self.text(next);
                let hint = "join a further condition with `and`, or write `for all` for a quantifier";
                Error::new(next, format!("unexpected `{word}`; {hint}")).or_write(next, "and").or_write(next, "for all")
            }
            Lexeme::Symbol(",") => {
                let cause = "unexpected `,`; this statement takes nothing more, and decimals take a point";
                let fix = Fix::new("Start a new statement here", next, ";");
                self.check_decimal_comma().err().unwrap_or_else(|| Error::new(next, cause).with_fixes([fix]))
            }
            _ => error.with_fixes(
                (next.line == start.line && self.past_range == self.position)
                    .then(|| Fix::insert("Start a new statement here", self.last().span.end(), ";")),
            ),
        }
    }

    /// `a % b` with its place, as a call of `mod`, if the `%` that comes next stands between two plain operands.
    fn remainder(&mut self) -> Option<(Span, String)> {
        let (left, before) =
            (self.last().clone(), self.tokens.get(self.position.checked_sub(2)?).map(|own| own.source));
        let is_plain = matches!(left.lexeme, Lexeme::Word(_) | Lexeme::Number(_));
        self.advance();
        let (opening, is_number) = (self.span(), matches!(self.peek(), Lexeme::Number(_)));
        let divisor = self.expression(Level::Negate).ok()?;
        let is_letter = divisor.as_name().is_some_and(|name| name.chars().count() == 1);
        let is_whole = is_plain && !matches!(before, Some("*" | "/" | "^")) && (is_number || is_letter);
        is_whole.then(|| (self.since(left.span), format!("mod({}, {})", left.source, self.text(self.since(opening)))))
    }
}

/// Refuses a list in which one item's quantifier names a variable that another item uses, and may be meant for both.
fn check_quantified_items(items: &[(Expr, Span)]) -> Result<()> {
    let quantified = items.iter().filter(|(item, _)| matches!(item.kind, Kind::Binding(_)));
    let bound: FxHashSet<&str> = quantified.flat_map(|(item, _)| bound_in(item)).collect();
    for (item, span) in items.iter().filter(|_| items.len() > 1 && !bound.is_empty()) {
        let own = bound_in(item);
        if let Some(name) = item.names().into_iter().find(|name| bound.contains(name) && !own.contains(name)) {
            let hint = "join the items with `and` to put them all under it, or write this one on a line of its own";
            return fail(*span, format!("the quantifier for `{name}` may be meant for this item too; {hint}"));
        }
    }
    Ok(())
}

/// The names that the binders in an expression introduce.
fn bound_in(expr: &Expr) -> Vec<&str> {
    let mut names = Vec::new();
    expr.walk(&mut |inner| {
        if let Kind::Binding(binding) = &inner.kind {
            names.extend(binding.binders.iter().flat_map(|binder| &binder.names).map(|own| own.name.text.as_str()));
        }
    });
    names
}

/// `x` or `x[1]`
fn is_name(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Name(_) | Kind::Index(..))
}

/// The rest of a formula such as `y >= 0`.
fn bound_on_name(formula: &Expr) -> Option<(&Expr, Relation)> {
    match &formula.kind {
        Kind::Compare(sides, relations) if relations.len() == 1 && is_name(&sides[0]) => {
            Some((&sides[1], relations[0]))
        }
        _ => None,
    }
}
