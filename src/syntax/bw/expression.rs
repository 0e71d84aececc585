//! Parses expressions and formulas by precedence climbing.

use super::grammar::{Level, relation, signed};
use crate::model::error::{Result, fail};
use crate::model::limits::{self, check_height};
use crate::model::problem::{Binary, Chain, Expr, Kind, Relation, Span, Unary};
use crate::syntax::lexer::Lexeme;
use crate::syntax::tokens::Parser;
use crate::syntax::unicode::composed;

/// The chain that a symbol continues, and what it does to the next operand.
fn link(lexeme: &Lexeme) -> Option<(Chain, Option<Unary>)> {
    let Lexeme::Symbol(symbol) = lexeme else { return None };
    Some(match *symbol {
        "or" => (Chain::Or, None),
        "and" => (Chain::And, None),
        "+" => (Chain::Sum, None),
        "-" => (Chain::Sum, Some(Unary::Negate)),
        _ => return None,
    })
}

// The functions that recurse are kept apart (`inline(never)`), so that a level of nesting costs little stack.
impl Parser<'_> {
    pub fn formula(&mut self) -> Result<Expr> {
        self.expression(Level::Quantifier)
    }

    /// Reads as far as operators of at least this level reach.
    pub fn expression(&mut self, level: Level) -> Result<Expr> {
        let start = self.span();
        self.depth += 1;
        if self.depth > limits::RECURSION {
            return Err(limits::too_deep(start));
        }
        let mut left = self.operand()?;
        loop {
            left = check_height(left)?;
            left = match self.operator_level(&left) {
                Some(found) if found < level => break,
                None => break,
                Some(Level::Postfix) => self.postfix(left, start),
                Some(Level::Compare) => self.comparison(left, start),
                Some(Level::Implies | Level::Range | Level::Power) => self.binary(left, start),
                Some(Level::Product) => self.product(left, start),
                Some(_) => self.chain(left, start),
            }?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operator_level(&self, left: &Expr) -> Option<Level> {
        match self.peek() {
            Lexeme::Symbol("(") if is_callable(left) && !self.multiplies(left.span) => Some(Level::Postfix),
            _ if self.is_juxtaposed() => Some(Level::Product),
            Lexeme::Superscript(_) | Lexeme::Symbol("[" | "'" | "''" | "°") => Some(Level::Postfix),
            Lexeme::Symbol("*" | "/") => Some(Level::Product),
            Lexeme::Symbol("^") => Some(Level::Power),
            Lexeme::Symbol(".." | "+-") => Some(Level::Range),
            Lexeme::Symbol("->") => Some(Level::Implies),
            Lexeme::Symbol("not") if *self.ahead(1) == Lexeme::Symbol("in") => Some(Level::Compare),
            Lexeme::Symbol("∉") => Some(Level::Compare),
            other if relation(other).is_some() => Some(Level::Compare),
            other => link(other).map(|(chain, _)| Level::of_chain(chain).0),
        }
    }

    #[inline(never)]
    fn binary(&mut self, left: Expr, start: Span) -> Result<Expr> {
        let (operator, level) = match self.peek() {
            Lexeme::Symbol("^") => (Binary::Power, Level::Negate),
            Lexeme::Symbol("..") => (Binary::Integers, Level::Sum),
            Lexeme::Symbol("+-") => (Binary::Around, Level::Sum),
            _ => (Binary::Implies, Level::Implies),
        };
        self.advance();
        let opening = self.span();
        let right = self.expression(level)?;
        if operator == Binary::Power {
            self.check_exponent([&left, &right], [start, opening])?;
        }
        Ok(Expr::binary(operator, left, right, self.since(start)))
    }

    #[inline(never)]
    fn chain(&mut self, first: Expr, start: Span) -> Result<Expr> {
        let chain = link(self.peek()).map_or(Chain::Sum, |(chain, _)| chain);
        let mut operands = Vec::with_capacity(2);
        operands.push(first);
        while let Some((_, inverse)) = link(self.peek()).filter(|(next, _)| *next == chain) {
            let sign = self.span();
            self.advance();
            let operand = self.expression(Level::of_chain(chain).1)?;
            operands.push(match inverse {
                Some(inverse) => Expr::unary(inverse, operand, self.since(sign)),
                None => operand,
            });
        }
        Ok(Expr::chain(chain, operands, self.since(start)))
    }

    #[inline(never)]
    fn comparison(&mut self, first: Expr, start: Span) -> Result<Expr> {
        let negated = self.eat("not") || self.at("∉");
        let (mut operands, mut relations) = (vec![first], Vec::new());
        if self.eat("∉") {
            relations.push(Relation::In);
            operands.push(self.expression(Level::Range)?);
        }
        while let Some(relation) = relation(self.peek()) {
            self.advance();
            relations.push(relation);
            operands.push(self.expression(Level::Range)?);
        }
        let comparison = Expr::new(Kind::Compare(operands, relations), self.since(start));
        Ok(if negated { Expr::unary(Unary::Not, comparison, self.since(start)) } else { comparison })
    }

    #[inline(never)]
    fn postfix(&mut self, base: Expr, start: Span) -> Result<Expr> {
        let (lexeme, span) = (self.peek().clone(), self.span());
        self.advance();
        let kind = match lexeme {
            Lexeme::Superscript(digits) => Kind::Binary(Binary::Power, Box::new([base, signed(&digits, span)])),
            Lexeme::Symbol("(") => self.call(base)?,
            Lexeme::Symbol("°") => {
                let divisor = Expr::unary(Unary::Reciprocal, Expr::number(180, span), span);
                Kind::Chain(Chain::Product, vec![base, Expr::name("pi", span), divisor])
            }
            Lexeme::Symbol("[") => Kind::Index(Box::new(base), self.indices()?),
            Lexeme::Symbol("'") => Kind::Unary(Unary::Prime, Box::new(base)),
            _ => Kind::Unary(Unary::Prime, Box::new(Expr::unary(Unary::Prime, base, self.since(start)))),
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    /// `stable(s: p)` is a call whose first argument names the variable of the second.
    fn call(&mut self, head: Expr) -> Result<Kind> {
        let mut arguments = Vec::new();
        if head.as_name() == Some("stable")
            && matches!([self.peek(), self.ahead(1)], [Lexeme::Word(_), Lexeme::Symbol(":")])
        {
            arguments.push(self.leaf()?);
            self.advance();
        }
        arguments.append(&mut self.items(")")?);
        arguments.shrink_to_fit();
        Ok(Kind::Call(Box::new(head), arguments))
    }

    /// What stands between two brackets, of which the first is taken. A last comma is allowed.
    pub fn items(&mut self, closer: &str) -> Result<Vec<Expr>> {
        let mut items = Vec::with_capacity(1);
        while !self.at(closer) {
            items.push(self.formula()?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(closer)?;
        Ok(items)
    }

    pub fn indices(&mut self) -> Result<Vec<Expr>> {
        if self.at("]") { Err(self.expected("an index")) } else { self.items("]") }
    }

    fn operand(&mut self) -> Result<Expr> {
        match (self.peek(), self.ahead(1)) {
            (Lexeme::Symbol("("), _) => self.bracketed(),
            (Lexeme::Symbol("["), _) => self.interval(),
            (Lexeme::Symbol("{"), _) => self.list(),
            (Lexeme::Symbol("|" | "or"), _) if self.opens_bar() => self.bars(),
            (Lexeme::Word(_), Lexeme::Symbol("^") | Lexeme::Superscript(_)) if self.raises_function() => {
                self.function_power()
            }
            (Lexeme::Symbol("+" | "-" | "not"), _) => self.prefixed(),
            (Lexeme::Word("next"), _) if self.name_is_ahead() => self.next_value(),
            (Lexeme::Symbol("√"), _) => self.radical(),
            (Lexeme::Symbol("if"), _) => self.conditional(),
            (Lexeme::Word("cases"), Lexeme::Symbol("(")) => self.cases(),
            _ => match self.form() {
                Some(form) => self.binding(form),
                None => self.leaf(),
            },
        }
    }

    #[inline(never)]
    fn leaf(&mut self) -> Result<Expr> {
        let kind = match self.peek() {
            Lexeme::Number(digits) => Kind::Number(digits.clone()),
            Lexeme::Word(name) => Kind::Name(composed(name)),
            Lexeme::Text(text) => Kind::Text((*text).to_owned()),
            Lexeme::Symbol("+-") => return fail(self.span(), "`+-` needs a centre before it, as in `0 +- 0.1`"),
            _ => return Err(self.expected("a number, a name or `(`")),
        };
        let leaf = Expr::new(kind, self.span());
        self.advance();
        Ok(leaf)
    }

    #[inline(never)]
    fn prefixed(&mut self) -> Result<Expr> {
        let start = self.span();
        let (operator, level) = match self.peek() {
            Lexeme::Symbol("+") => (None, Level::Negate),
            Lexeme::Symbol("-") => (Some(Unary::Negate), Level::Negate),
            _ => (Some(Unary::Not), Level::Not),
        };
        self.advance();
        let operand = self.expression(level)?;
        Ok(match operator {
            Some(operator) => Expr::unary(operator, operand, self.since(start)),
            None => operand,
        })
    }

    /// `next x`, `next x[i]` or, in a jump, `next x'`
    #[inline(never)]
    fn next_value(&mut self) -> Result<Expr> {
        let start = self.span();
        self.advance();
        let name = self.span();
        let mut state = self.leaf()?;
        while ["[", "'", "''"].into_iter().any(|symbol| self.at(symbol)) {
            state = check_height(self.postfix(state, name)?)?;
        }
        Ok(Expr::unary(Unary::Next, state, self.since(start)))
    }

    /// `√x` takes a name, a number or a bracket. In `√x²` and `√x[i]` it takes what is attached to that, too.
    #[inline(never)]
    fn radical(&mut self) -> Result<Expr> {
        let start = self.span();
        self.advance();
        let (opening, is_bracketed) = (self.span(), self.at("("));
        let operand = if is_bracketed { self.bracketed() } else { self.expression(Level::Power) }?;
        if !is_bracketed && self.is_juxtaposed() && !self.at("√") {
            return Err(self.unclear_reach([start, opening]));
        }
        Ok(Expr::call("sqrt", vec![operand], self.since(start)))
    }

    /// After a number the `else` branch is a number too, so a comparison ends it.
    #[inline(never)]
    fn conditional(&mut self) -> Result<Expr> {
        let start = self.span();
        self.advance();
        let condition = self.formula()?;
        self.expect("then")?;
        let then = self.formula()?;
        self.expect("else")?;
        let otherwise = self.expression(if then.is_formula() { Level::Quantifier } else { Level::Sum })?;
        Ok(Expr::new(Kind::If(Box::new([condition, then, otherwise])), self.since(start)))
    }

    #[inline(never)]
    fn cases(&mut self) -> Result<Expr> {
        let start = self.span();
        self.advance();
        self.advance();
        let branches = self.separated(|parser| {
            let guard = parser.formula()?;
            parser.expect(":")?;
            Ok([guard, parser.formula()?])
        })?;
        self.expect(")")?;
        Ok(Expr::new(Kind::Cases(branches), self.since(start)))
    }
}

/// Whether brackets after it are a call, and not a product that lacks its `*`.
pub fn is_callable(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Name(_) | Kind::Index(..) | Kind::Unary(Unary::Prime, _))
}
