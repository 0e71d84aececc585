//! Walks through a text and keeps count of the place, for every lexer.

use crate::model::problem::Span;

/// A place in a text. Copy it to mark where a token starts.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a str,
    place: Span,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, place: Span::START }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Moves over `bytes` bytes. A line ends at LF, CR LF or CR.
    pub fn advance(&mut self, bytes: usize) -> &'a str {
        let passed = &self.rest[..bytes];
        for (at, character) in passed.char_indices() {
            self.place.offset += 1;
            self.place.column += 1;
            if character == '\n' || character == '\r' && !self.rest[at + 1..].starts_with('\n') {
                self.place.line += 1;
                self.place.column = 1;
            }
        }
        self.rest = &self.rest[bytes..];
        passed
    }

    pub fn bump(&mut self) -> &'a str {
        self.advance(self.peek().map_or(0, char::len_utf8))
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest.bytes().next() == prefix.bytes().next() && self.rest.starts_with(prefix);
        if found {
            self.advance(prefix.len());
        }
        found
    }

    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|character| !keep(character)).unwrap_or(self.rest.len()))
    }

    pub fn take_line(&mut self) -> &'a str {
        self.take_while(|character| !is_line_break(character))
    }

    /// Takes an unsigned decimal such as `12`, `.5`, `3.` or `1E-2`, if one starts here. `1..3` starts with `1`.
    pub fn take_number(&mut self) -> Option<String> {
        let start = *self;
        let is_digit = |character: char| character.is_ascii_digit();
        if !self.rest.strip_prefix('.').unwrap_or(self.rest).starts_with(is_digit) {
            return None;
        }
        self.take_while(is_digit);
        if !self.rest.starts_with("..") && self.eat(".") {
            self.take_while(is_digit);
        }
        if let Some(exponent) = self.rest.strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-', '−', '–']).unwrap_or(exponent);
            if digits.starts_with(is_digit) {
                self.advance(self.rest.len() - digits.len());
                self.take_while(is_digit);
            }
        }
        Some(self.text_from(start).replace(['−', '–'], "-"))
    }

    pub fn span_from(&self, start: Self) -> Span {
        Span { length: self.place.offset - start.place.offset, ..start.place }
    }

    pub fn text_from(&self, start: Self) -> &'a str {
        &start.rest[..start.rest.len() - self.rest.len()]
    }
}

/// Word processors break lines with Unicode's own separators, and a comment must end there too.
pub fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

/// White space, with the invisible marks that come with pasted text and the end-of-file mark of DOS.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' | '\u{1a}')
}

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

pub fn starts_name(character: char) -> bool {
    character == '_' || character.is_alphabetic()
}

/// Letters, digits, subscript digits and combining accents.
pub fn continues_name(character: char) -> bool {
    starts_name(character) || matches!(character, '0'..='9' | '₀'..='₉' | '\u{300}'..='\u{36f}')
}
