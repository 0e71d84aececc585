//! The `.bw` language: its reader and its printer.

mod binder;
mod bracket;
mod constraint;
mod expression;
mod grammar;
mod print;
mod product;
mod statement;

pub(super) use expression::is_callable;
pub(super) use grammar::signed;
pub use print::print;
pub(super) use print::{comment, printed, quoted, starts_with_word};
pub(super) use statement::{after_keyword, intended_keyword, reset};
#[cfg(any(target_arch = "wasm32", test))]
pub(super) use {grammar::Level, print::level_of};

use rustc_hash::FxHashSet;

use super::lexer::{Dialect, Lexer};
use super::tokens::{Blackboard, Parser};
use crate::model::error::Result;
use crate::model::problem::{Line, Problem, Span};

/// Parses `.bw` text, in which the names at the offsets `multipliers` multiply the bracket after them. A comment beside
/// or inside a statement moves above it.
pub(super) fn parse(source: &str, multipliers: &FxHashSet<u32>) -> Result<Problem> {
    let mut lexer = Lexer::new(source, Dialect::Bw);
    let mut statements = Vec::new();
    while let Some(tokens) = lexer.statement()? {
        let blackboard = Some(Blackboard { source, multipliers });
        statements.extend(Parser { blackboard, ..Parser::new(tokens) }.statements()?);
    }
    let mut problem = with_comments(statements, &lexer.comments);
    problem.notes.source = Some(source.to_owned());
    Ok(problem)
}

/// Puts each comment above the first statement that it does not follow, or that starts on its line.
pub(super) fn with_comments(written: Vec<(Line, Span)>, mut comments: &[(&str, Span)]) -> Problem {
    let as_statement = |(text, span): &(&str, Span)| (comment(text), *span);
    let mut statements = Vec::with_capacity(written.len() + comments.len());
    for (statement, span) in written {
        let is_above = |own: &Span| own.line <= span.line || own.offset < span.offset + span.length;
        let (above, below) = comments.split_at(comments.partition_point(|(_, own)| is_above(own)));
        statements.extend(above.iter().map(as_statement).chain([(statement, span)]));
        comments = below;
    }
    statements.extend(comments.iter().map(as_statement));
    Problem::new(statements)
}
