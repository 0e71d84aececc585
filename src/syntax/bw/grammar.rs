//! What the parser and the printer must agree on.

use crate::model::problem::{Chain, Expr, Relation, Span, Unary};
use crate::syntax::lexer::Lexeme;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Quantifier,
    Implies,
    Or,
    And,
    Not,
    Compare,
    Range,
    Sum,
    Product,
    Negate,
    Power,
    Postfix,
}

impl Level {
    /// The level of a chain, and that of its operands.
    pub fn of_chain(chain: Chain) -> (Self, Self) {
        match chain {
            Chain::Or => (Self::Or, Self::And),
            Chain::And => (Self::And, Self::Not),
            Chain::Sum => (Self::Sum, Self::Product),
            Chain::Product => (Self::Product, Self::Negate),
        }
    }
}

/// The words that open a statement.
pub const KEYWORDS: [&str; 19] = [
    "var",
    "const",
    "slider",
    "let",
    "precision",
    "minimize",
    "maximize",
    "range",
    "time",
    "steps",
    "param",
    "input",
    "data",
    "measure",
    "windows",
    "plot",
    "narrow",
    "relax",
    "gap",
];

/// Words that open a statement only if the rest has its shape, as they are common names too.
pub const SOFT_KEYWORDS: [&str; 4] = ["when", "every", "set", "outliers"];

pub fn relation(lexeme: &Lexeme) -> Option<Relation> {
    if let Lexeme::Symbol(symbol) = lexeme { Relation::from_symbol(symbol) } else { None }
}

/// A decimal that may start with a minus sign.
pub fn signed(text: &str, span: Span) -> Expr {
    match text.strip_prefix('-') {
        Some(digits) => Expr::unary(Unary::Negate, Expr::number(digits, span), span),
        None => Expr::number(text, span),
    }
}
