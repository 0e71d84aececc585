//! What a name or a piece of syntax stands for.

use crate::model::draft::Uses;
use crate::model::error::Error;
use crate::model::problem::{Expr, Line, Name, Span};
use crate::model::statement::{Range, TermId};
use crate::syntax::bw::quoted;

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Number(TermId),
    Complex(Complex),
    Infinite {
        negative: bool,
    },
    Text,
    List(List),
    Range(Range),
    /// A range of reals less one or both of its finite ends, which are marked.
    Open(Range, [bool; 2]),
    /// Expanded only where it is used, so one that is never used cannot be at fault.
    Formula(&'a Expr, Scope),
    /// A `let` with parameters.
    Function(&'a [Name], &'a Expr),
    /// Indexed states whose names start alike, by the place of that start among all families.
    Family(usize),
    /// An unknown set, by its place among the statement's.
    Set(usize),
}

#[derive(Clone, Copy)]
pub struct Complex {
    /// The real and the imaginary part. Each may have a value where the number has none.
    pub parts: [TermId; 2],
    /// A term that is undefined exactly where the number is. Its value means nothing.
    pub domain: TermId,
    /// The modulus by factors, with exactly the number's domain. It names each factor once, and so encloses tightly.
    pub modulus: Option<TermId>,
}

/// A stretch of the items of all lists.
#[derive(Clone, Copy, PartialEq)]
pub struct List {
    pub start: usize,
    pub length: usize,
}

/// The innermost local name, by its place among all locals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scope(pub Option<u32>);

impl Scope {
    pub const GLOBAL: Self = Self(None);
}

pub struct Local<'a> {
    pub name: &'a str,
    pub value: Value<'a>,
    pub origin: Origin<'a>,
    pub outer: Scope,
}

/// The syntax that gave a local name its value, with the scope of that syntax.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// The range or list of a binder.
    Binder(&'a Expr, Scope),
    Argument(&'a Expr, Scope),
    /// A parameter of a `let` that is only looked at, with what its argument names.
    Naming(Uses),
}

pub struct Global<'a> {
    pub span: Span,
    pub meaning: Meaning<'a>,
    /// What a `let` says, as written.
    pub body: Option<&'a Expr>,
}

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    /// A `const`, `slider` or `let` that is worked out when first needed.
    Pending(&'a Line),
    Resolving,
    /// A variable of any kind that is still to be made; only constants are worked out before that.
    Unmade,
    Known(Value<'a>),
}

/// `index` gave `place`, and the list `base` has this length.
#[cold]
pub fn no_element(base: &Expr, index: &Expr, place: i64, length: usize) -> Error {
    Error::new(index.span, format!("{} has no element {place}; its index runs from 1 to {length}", quoted(base)))
}

/// `expr` gave `value`, where `wanted` was needed.
#[cold]
pub fn mismatch(expr: &Expr, value: Value, wanted: &str) -> Error {
    let (found, hint) = match value {
        Value::Number(_) if wanted == "a formula" => ("a number", "; compare it with something"),
        Value::Number(_) => ("a number", ""),
        Value::Complex(_) => ("complex", "; `abs`, `re`, `im` and `arg` give real numbers"),
        Value::Infinite { .. } => ("infinite", "; `inf` can be a bound, but takes part in no arithmetic"),
        Value::Text => ("a text", ""),
        Value::List(_) => ("a list", "; pick an element with `[i]`"),
        Value::Family(_) => ("a list of states", "; pick one with `[i]`"),
        Value::Open(..) if wanted.starts_with("a range") => ("open at an end", "; only square brackets can stand here"),
        Value::Range(_) | Value::Open(..) if wanted == "a formula" => (
            "a range",
            "; write `in` to say that something lies in it, and put a union in brackets: `x in ([0, 1] or [2, 3])`",
        ),
        Value::Range(_) | Value::Open(..) => {
            ("a range", "; write `in` to say that something lies in it, or `between(lo, hi)` for one number in it")
        }
        Value::Set(_) => ("an unknown set", "; it can only be the first argument of `distance`"),
        Value::Formula(..) => ("a formula", ""),
        Value::Function(..) => ("a function", "; give it arguments in round brackets"),
    };
    Error::new(expr.span, format!("expected {wanted}, but {} is {found}{hint}", quoted(expr)))
}
