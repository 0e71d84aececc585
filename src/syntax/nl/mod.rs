//! Reads AMPL's `.nl` format (Gay, "Writing .nl Files", 2005), which Pyomo and JuMP write too.
//!
//! `tokens` of either encoding make a `program`, and its `translation` is a statement. A binary file is first
//! [transcribed](to_text), so that errors have lines and a problem can be shown and stored.

mod header;
mod kinds;
mod operators;
mod program;
#[cfg(test)]
mod tests;
mod tokens;
mod translation;

pub use header::Header;
pub use program::Program;

use crate::model::error::Result;
use crate::model::problem::{Built, Language, Problem};
use tokens::{BinaryTokens, TextTokens};
pub use translation::{Question, translate};

/// Whether the text opens as a header does: `g`, some whole numbers, and a line of at least three more.
pub fn is_likely(text: &str) -> bool {
    opens_with(b'g', text.as_bytes())
}

pub fn is_binary(bytes: &[u8]) -> bool {
    opens_with(b'b', bytes)
}

fn opens_with(letter: u8, bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(&[letter]) else { return false };
    let lines =
        rest.split(|byte| b"\r\n".contains(byte)).enumerate().filter(|(index, line)| *index == 0 || !line.is_empty());
    let mut lines =
        lines.map(|(_, line)| String::from_utf8_lossy(line.split(|&byte| byte == b'#').next().unwrap_or_default()));
    let count =
        |line: &str| line.split_whitespace().map(|word| word.parse::<f64>().ok().map(|_| 1)).sum::<Option<usize>>();
    lines.next().is_some_and(|first| count(&first).is_some())
        && lines.next().and_then(|second| count(&second)) >= Some(3)
}

pub fn parse(text: &str) -> Result<Program> {
    let mut tokens = TextTokens::new(text);
    let header = Header::read(&mut tokens)?;
    Program::read(header, &mut tokens, text.len())
}

pub fn read(text: &str) -> Result<Problem> {
    let statement = translate(&parse(text)?, Question::default())?;
    Ok(Problem::built(Built { language: Language::Nl, text: text.to_owned(), statement }))
}

/// The text form of a binary file. A double becomes its shortest decimal, as AMPL would have written it.
pub fn to_text(bytes: &[u8]) -> Result<String> {
    let length = bytes.split_inclusive(|&byte| byte == b'\n').take(header::LINES).map(<[u8]>::len).sum();
    let head = format!("g{}", String::from_utf8_lossy(&bytes[1..length]).trim_end());
    let header = Header::read(&mut TextTokens::new(&head))?;
    let mut tokens = BinaryTokens::new(&bytes[length..], header.is_big_endian, head);
    Program::read(header, &mut tokens, bytes.len())?;
    Ok(tokens.into_transcript())
}
