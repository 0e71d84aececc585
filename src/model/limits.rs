//! How large a problem may be. Each limit keeps time, memory or the stack bounded on hostile input.

use super::error::{Error, Result, fail};
use crate::model::problem::{Expr, Span};

/// Bytes of a problem's text.
pub const FILE_SIZE: usize = 16 << 20;
/// Names, numbers and symbols in that text.
pub const TOKENS: usize = 4_000_000;
/// Levels of one expression's tree.
pub const NESTING: u32 = 250;
/// Levels of recursion in a parser or in expansion: brackets and `let`s add to those of the tree.
pub const RECURSION: u32 = 2 * NESTING + 10;
/// Terms of a problem once `all`, `sum` and `let` are written out.
pub const WRITTEN_OUT: usize = 10_000_000;
/// Different terms among them, which is what takes memory.
pub const DISTINCT_TERMS: usize = 2_000_000;
/// Different terms and formulas before they are simplified.
pub const STATEMENT_NODES: usize = 3 * DISTINCT_TERMS / 2;
/// Indices of one array.
pub const INDICES: usize = 8;
/// The degree of a polynomial in `stable`.
pub const DEGREE: usize = 40;
/// Ways through the `cases` of one equation.
pub const BRANCHES: usize = 256;
/// Rows of a monitor's window.
pub const WINDOW: usize = 10_000;
/// Variables of all kinds, each element of an array counted. A browser has less memory to give.
pub const VARIABLES: usize = if cfg!(target_arch = "wasm32") { 1_000_000 } else { 2_000_000 };
/// Readings in kept columns, and entries in the tables of loops that are not written out.
pub const TABLE_ENTRIES: usize = if cfg!(target_arch = "wasm32") { 5_000_000 } else { 40_000_000 };
/// Reading is not stopped before this many of those, so that a short problem always has a result.
pub const UNINTERRUPTED_ENTRIES: usize = 100_000;
/// Characters of one number.
pub const DIGITS: usize = 2_000;
/// The size of a number's decimal exponent.
pub const EXPONENT: i64 = 5_000;
/// Characters of one name.
pub const NAME_LENGTH: usize = 100;

pub fn check_file_size(bytes: usize) -> Result<()> {
    if bytes > FILE_SIZE {
        return fail(Span::START, format!("the problem is larger than the limit of {} MB", FILE_SIZE >> 20));
    }
    Ok(())
}

/// Passes on a tree that is safe to recurse on.
pub fn check_height(expr: Expr) -> Result<Expr> {
    if expr.height > NESTING { Err(too_deep(expr.span)) } else { Ok(expr) }
}

pub fn too_deep(span: Span) -> Error {
    Error::new(span, format!("this is nested deeper than the limit of {NESTING} levels; name a part of it with `let`"))
}

#[cold]
pub fn too_deep_written_out(span: Span) -> Error {
    let cause = format!("written out, this is nested deeper than the limit of {RECURSION} levels");
    Error::new(span, format!("{cause}; does a `let` use itself?"))
}

pub fn too_many_variables(span: Span) -> Error {
    Error::new(span, format!("the problem has more than the limit of {VARIABLES} variables"))
}

pub fn too_many_entries(span: Span) -> Error {
    Error::new(span, format!("the data and the rounds of loops are past the limit of {TABLE_ENTRIES} numbers"))
}

pub fn too_many_tokens(span: Span) -> Error {
    Error::new(span, format!("the problem is past the limit of {TOKENS} names, numbers and symbols"))
}

pub fn too_large(span: Span) -> Error {
    Error::new(
        span,
        format!("written out, this is past the limit of {WRITTEN_OUT} terms, {DISTINCT_TERMS} of them different"),
    )
}
