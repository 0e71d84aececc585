//! Parses what introduces names: quantifiers, sums and the like, and the names of a declaration with their ranges.

use super::grammar::{Level, relation};
use crate::model::error::{Error, Result};
use crate::model::limits::check_height;
use crate::model::problem::{Binder, Binding, Chain, Declared, Expr, Fix, Form, Kind, REALS, Relation, Span, Unary};
use crate::syntax::lexer::{Lexeme, SUBJECT_TO};
use crate::syntax::tokens::Parser;

/// Where binders stand, which decides what they may look like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    /// Each name needs `in` and a range.
    Plain,
    /// A range may be `dual`.
    Modal,
    /// A name may have an inequality for its range, or nothing for all reals.
    Free,
    /// As [`Self::Free`], and a comma may stand for the colon before the body.
    Quantifier,
}

impl Parser<'_> {
    /// The binding that starts here, if one does.
    pub fn form(&self) -> Option<Form> {
        match (self.peek(), self.ahead(1)) {
            (Lexeme::Symbol(word), _) => Form::from_word(word),
            (Lexeme::Word(word), _) if self.name_is_ahead() => {
                Form::from_word(word).filter(|form| form.is_quantifier())
            }
            (Lexeme::Word(word), Lexeme::Symbol("(")) => {
                Form::from_word(word).filter(|form| !form.is_quantifier() && self.binder_is_ahead(2))
            }
            _ => None,
        }
    }

    /// Whether a name comes after the next token, which makes a keyword of `all`, `any` or `next`.
    pub fn name_is_ahead(&self) -> bool {
        match self.ahead(1) {
            Lexeme::Word("of" | "where" | "polar") => matches!(self.ahead(2), Lexeme::Symbol("in" | "," | "=")),
            other => matches!(other, Lexeme::Word(_)),
        }
    }

    /// Whether names and then `in` come next, which tells `max(v, w in ...` from `max(v, w)`.
    fn binder_is_ahead(&self, from: usize) -> bool {
        let mut brackets = 0_usize;
        for distance in from.. {
            match self.ahead(distance) {
                Lexeme::End => break,
                Lexeme::Symbol("[") => brackets += 1,
                Lexeme::Symbol("]") if brackets > 0 => brackets -= 1,
                _ if brackets > 0 => {}
                Lexeme::Word(_) | Lexeme::Symbol(",") => {}
                other => return *other == Lexeme::Symbol("in"),
            }
        }
        false
    }

    #[inline(never)]
    pub fn binding(&mut self, form: Form) -> Result<Expr> {
        let start = self.span();
        self.advance();
        let mut count = None;
        if form == Form::AtLeast {
            count = Some(self.expression(Level::Sum)?);
            self.expect("of")?;
        } else if !form.is_quantifier() {
            self.advance();
        }
        let is_real = matches!(form, Form::Forall | Form::Exists);
        let binders = self.binders(if is_real { Setting::Quantifier } else { Setting::Plain })?;
        let condition = if self.eat("where") { Some(self.formula()?) } else { None };
        // Papers write `∀x ∈ X ∃y ∈ Y: ...` with one colon.
        let is_opened = self.at("forall")
            || self.at("exists")
            || is_real && self.eat(",")
            || form == Form::Exists && self.eat(SUBJECT_TO);
        if !is_opened {
            self.expect(":")?;
        }
        let body = self.formula()?;
        if !form.is_quantifier() {
            self.expect(")")?;
        }
        Ok(Expr::new(Kind::Binding(Box::new(Binding { form, count, binders, condition, body })), self.since(start)))
    }

    /// `x, y in [0, 1], p[3] in 1..8`
    #[inline(never)]
    pub fn binders(&mut self, setting: Setting) -> Result<Vec<Binder>> {
        let mut binders = Vec::new();
        loop {
            binders.push(self.binder(setting)?);
            if !self.goes_on(setting) || self.at("forall") || self.at("exists") {
                return Ok(binders);
            }
        }
    }

    fn binder(&mut self, setting: Setting) -> Result<Binder> {
        let is_free = matches!(setting, Setting::Free | Setting::Quantifier);
        let start = self.span();
        let lower = match self.peek() {
            Lexeme::Number(_) | Lexeme::Symbol("-") if is_free => Some(self.lower_end()?),
            _ => None,
        };
        let first = self.position;
        let mut names = vec![self.declared()?];
        while !matches!(self.ahead(1), Lexeme::Symbol("forall" | "exists")) && self.goes_on(setting) {
            names.push(self.declared()?);
        }
        if lower.is_none() && self.eat("in") {
            let dual = setting == Setting::Modal && self.eat("dual");
            return Ok(Binder { names, range: self.union()?, dual });
        }
        // `var x [1, 3]` lacks its `in`, and is no array.
        let mut pairs = self.tokens[first..self.position].windows(2);
        let spaced = pairs.find(|pair| pair[1].source == "[" && pair[0].span.end() < pair[1].span.offset);
        if let Some([_, bracket]) = spaced {
            return Err(Error::new(bracket.span, "expected `in` before the range").or_write(bracket.span, "in ["));
        }
        if setting == Setting::Free
            && matches!(self.peek(), Lexeme::Word(_))
            && self.last().span.line == self.span().line
        {
            let error = self.expected("`,` or `in`");
            return Err(error.with_fixes([Fix::insert("Insert `,`", self.last().span.end(), ",")]));
        }
        if !is_free || self.at("=") {
            let error = self.expected("`in` and a range, such as `in [0, 1]` or `in [-inf, inf]`,");
            return Err(match self.peek() {
                Lexeme::Symbol("=") if matches!(self.ahead(1), Lexeme::Symbol("[")) || first > 1 => {
                    error.or_write(self.span(), " in ")
                }
                Lexeme::Symbol("=") => {
                    let keyword = self.tokens[0].span;
                    error.or_write(self.span(), " in ").or_write(keyword, "const").or_write(keyword, "let")
                }
                _ => error.with_fixes([Fix::insert("Give it a range", self.last().span.end(), " in [0, 1]")]),
            });
        }
        Ok(Binder { names, range: self.inequality(lower, start)?, dual: false })
    }

    /// `[1, 3] or [6, 7]`, or one range.
    #[inline(never)]
    fn union(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut ranges = vec![self.expression(Level::Range)?];
        while self.eat("or") {
            ranges.push(self.expression(Level::Range)?);
        }
        check_height(Expr::chain(Chain::Or, ranges, self.since(start)))
    }

    /// The `0 <` of `0 < x < 1`, and whether it is strict.
    #[inline(never)]
    fn lower_end(&mut self) -> Result<(Expr, bool)> {
        let end = self.expression(Level::Sum)?;
        let is_strict = self.eat("<");
        if !is_strict && !self.eat("<=") {
            return Err(self.expected("`<` or `<=` and a name, as in `0 < x <= 1`,"));
        }
        Ok((end, is_strict))
    }

    /// The range that `> 0` or `<= 1` gives to the names before it. With neither end it is all reals.
    #[inline(never)]
    fn inequality(&mut self, mut lower: Option<(Expr, bool)>, start: Span) -> Result<Expr> {
        use Relation::{Greater, GreaterEqual, Less, LessEqual};
        let mut upper = None;
        let found = relation(self.peek());
        let side = match found {
            Some(Greater | GreaterEqual) if lower.is_none() => Some(&mut lower),
            Some(Less | LessEqual) => Some(&mut upper),
            _ => None,
        };
        if let Some(side) = side {
            self.advance();
            *side = Some((self.expression(Level::Sum)?, matches!(found, Some(Greater | Less))));
        }
        let span = self.since(start);
        if lower.is_none() && upper.is_none() {
            return Ok(Expr::name(REALS, span));
        }
        let infinity = || Expr::name("inf", span);
        let lower = lower.unwrap_or_else(|| (Expr::unary(Unary::Negate, infinity(), span), true));
        let upper = upper.unwrap_or_else(|| (infinity(), true));
        Ok(Expr::interval([lower.0, upper.0], [lower.1, upper.1], span))
    }

    /// Takes a comma, unless it opens the body of a quantifier.
    fn goes_on(&mut self, setting: Setting) -> bool {
        self.at(",") && (setting != Setting::Quantifier || !self.body_follows_comma()) && self.eat(",")
    }

    /// Tells `forall x in [0, 1], x >= 0` from `forall x in [0, 1], y >= 0: ...`.
    fn body_follows_comma(&self) -> bool {
        if !matches!(self.ahead(1), Lexeme::Word(_)) {
            return !matches!(self.ahead(1), Lexeme::Symbol("forall" | "exists"));
        }
        let (mut brackets, mut is_bounded) = (0_usize, false);
        for distance in 2.. {
            match self.ahead(distance) {
                Lexeme::Symbol("[") => brackets += 1,
                Lexeme::Symbol("(" | "{") if is_bounded || brackets > 0 => brackets += 1,
                Lexeme::Symbol(")" | "]" | "}") if brackets > 0 => brackets -= 1,
                Lexeme::End => return is_bounded,
                _ if brackets > 0 => {}
                Lexeme::Symbol("in") => return is_bounded,
                Lexeme::Symbol("," | ":" | "forall" | "exists" | SUBJECT_TO) | Lexeme::Word("where") => return false,
                Lexeme::Symbol("<" | "<=" | ">" | ">=") if !is_bounded => is_bounded = true,
                Lexeme::Word(_) | Lexeme::Number(_) | Lexeme::Symbol("+" | "-" | "*" | "/" | "^") if is_bounded => {}
                _ => break,
            }
        }
        true
    }

    fn declared(&mut self) -> Result<Declared> {
        let name = self.name()?;
        let mut sizes = Vec::new();
        while self.eat("[") {
            sizes.extend(self.indices()?);
        }
        Ok(Declared { name, sizes })
    }
}
