//! A Minibex file as it was written.

use crate::model::problem::{Name, Relation, Span};

pub struct Term {
    pub shape: Shape,
    pub span: Span,
}

pub enum Shape {
    /// A decimal, which has a sign only if it was given as bits.
    Number(String),
    Name(String),
    Negate(Box<Term>),
    Transpose(Box<Term>),
    Power(Box<[Term; 2]>),
    /// Each term with whether it is subtracted.
    Sum(Vec<(bool, Term)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Term)>),
    /// `(a, b)`
    Row(Vec<Term>),
    /// `(a; b)`
    Column(Vec<Term>),
    /// `[lo, hi]`
    Interval(Box<[Term; 2]>),
    /// `<centre, radius>`
    Ball(Box<[Term; 2]>),
    /// `f(a, b)` or `x(i, j)`: only the meaning of the head tells a call from an index.
    Apply(Box<Term>, Vec<Term>),
    /// `x[i]`, which counts from zero.
    Offset(Box<[Term; 2]>),
    /// `first:last` as an index, or `:` for all.
    Slice(Option<Box<[Term; 2]>>),
    /// `sum(i = 1:n, term)`
    Series(Box<(Counter, Term)>),
}

/// `i = first:last`
pub struct Counter {
    pub name: Name,
    pub ends: [Term; 2],
}

/// `x`, `x[3]` or `x[3][2]`
pub struct Symbol {
    pub name: Name,
    pub sizes: Vec<Term>,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<Symbol>,
    pub assignments: Vec<(Name, Term)>,
    pub result: Term,
}

pub enum Constraint {
    /// Also `name = term`, which introduces a temporary if the name is new.
    Compare(Term, Relation, Term),
    Integer(Term),
    Loop(Counter, Vec<Constraint>),
}

pub enum Item {
    Constant(Symbol, Term),
    Variable(Symbol, Option<Term>),
    Function(Function),
    Minimize(Term),
    Constraints(Vec<Constraint>),
}
