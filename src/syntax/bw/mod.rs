//! The `.bw` language: its reader and its printer.

mod expression;
mod lexer;
mod print;
mod statement;
mod tokens;

pub(super) use expression::{is_callable, signed};
pub(super) use lexer::is_name;
pub use print::print;
pub(super) use print::{comment, quoted, starts_with_word};

use super::error::Result;
use crate::model::problem::Problem;
use lexer::Lexer;
use tokens::Parser;

/// Reads `.bw` text. A comment beside or inside a statement moves above it.
pub(super) fn read(text: &str) -> Result<Problem> {
    let mut lexer = Lexer::new(text);
    let mut statements = Vec::new();
    loop {
        let tokens = lexer.statement()?;
        let last_line = tokens.as_ref().and_then(|tokens| tokens.last()).map_or(u32::MAX, |token| token.span.line);
        let above = lexer.comments.partition_point(|(_, span)| span.line <= last_line);
        statements.extend(lexer.comments.drain(..above).map(|(text, span)| (comment(text), span)));
        let Some(tokens) = tokens else { return Ok(Problem { statements }) };
        statements.extend(Parser::new(tokens).statements()?);
    }
}
