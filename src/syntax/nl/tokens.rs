//! The words of an `.nl` file, as text or as bytes. Both encodings have the same words in the same order.

use std::fmt::{Display, Write};

use num_rational::BigRational;

use crate::model::decimal;
use crate::model::error::{Result, fail, quote};
use crate::model::problem::Span;

const CUT_SHORT: &str = "the file ends too soon";

/// A number's exact value, or else whether its infinity is positive.
pub type Number = std::result::Result<BigRational, bool>;

pub trait Tokens {
    /// Begins a line that opens with a letter or a digit, and gives that. `None` at the end of the file.
    fn try_key(&mut self) -> Result<Option<char>>;
    /// Begins a line of numbers alone.
    fn row(&mut self) -> Result<()>;
    /// A whole number, of so many bytes if the file is binary.
    fn integer(&mut self, bytes: usize) -> Result<i64>;
    fn decimal(&mut self) -> Result<String>;
    fn name(&mut self) -> Result<String>;
    /// That of the current line.
    fn comment(&self) -> &str;
    fn span(&self) -> Span;

    fn key(&mut self) -> Result<char> {
        self.try_key()?.map_or_else(|| fail(self.span(), CUT_SHORT), Ok)
    }

    fn count(&mut self) -> Result<usize> {
        let value = self.integer(4)?;
        usize::try_from(value).or_else(|_| fail(self.span(), format!("expected a count, but this is {value}")))
    }

    /// A place among `length` things of this `kind`.
    fn index(&mut self, length: usize, kind: &str) -> Result<usize> {
        match self.count()? {
            index if index < length => Ok(index),
            index => fail(self.span(), format!("there is no {kind} {index}: the header declares {length}, from 0 on")),
        }
    }

    fn bound(&mut self) -> Result<Number> {
        let text = self.decimal()?;
        match text.trim_start_matches(['+', '-']).to_lowercase().as_str() {
            "inf" | "infinity" => Ok(Err(!text.starts_with('-'))),
            _ => decimal::parse(&text).map(Ok).or_else(|cause| fail(self.span(), cause)),
        }
    }

    fn number(&mut self) -> Result<BigRational> {
        self.bound()?.or_else(|_| fail(self.span(), "only a bound may be infinite"))
    }
}

pub struct TextTokens<'a> {
    /// What follows the current line.
    rest: &'a str,
    /// What is left of that line, without its comment.
    words: &'a str,
    comment: &'a str,
    line: u32,
}

impl<'a> TextTokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, words: "", comment: "", line: 0 }
    }

    /// Whether the line has another word.
    pub fn has_word(&self) -> bool {
        !self.words.trim().is_empty()
    }

    pub fn skip_words(&mut self) {
        self.words = "";
    }

    fn word(&mut self, wanted: &str) -> Result<&'a str> {
        let words = self.words.trim_start();
        let (word, rest) = words.split_at(words.find(char::is_whitespace).unwrap_or(words.len()));
        self.words = rest;
        if word.is_empty() { fail(self.span(), format!("this line lacks {wanted}")) } else { Ok(word) }
    }

    /// Goes to the next line that is not blank, and tells whether there is one.
    fn advance(&mut self) -> Result<bool> {
        if self.has_word() {
            return fail(self.span(), format!("unexpected {} at the end of this line", quote(self.words.trim())));
        }
        while !self.rest.is_empty() && !self.has_word() {
            let (line, rest) = self.rest.split_at(self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()));
            self.rest = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or_default();
            (self.words, self.comment) = line.split_once('#').unwrap_or((line, ""));
            self.line += 1;
        }
        Ok(self.has_word())
    }
}

impl Tokens for TextTokens<'_> {
    fn try_key(&mut self) -> Result<Option<char>> {
        self.advance()?;
        let mut characters = self.words.trim().chars();
        let key = characters.next();
        self.words = characters.as_str();
        Ok(key)
    }

    fn row(&mut self) -> Result<()> {
        if self.advance()? { Ok(()) } else { fail(self.span(), CUT_SHORT) }
    }

    fn integer(&mut self, _: usize) -> Result<i64> {
        let word = self.word("a whole number")?;
        word.parse().or_else(|_| fail(self.span(), format!("expected a whole number, but this is {}", quote(word))))
    }

    fn decimal(&mut self) -> Result<String> {
        self.word("a number").map(str::to_owned)
    }

    fn name(&mut self) -> Result<String> {
        self.word("a name").map(str::to_owned)
    }

    fn comment(&self) -> &str {
        self.comment.trim()
    }

    fn span(&self) -> Span {
        Span { line: self.line.max(1), ..Span::START }
    }
}

/// Writes each word that it reads to a transcript, in the text encoding.
pub struct BinaryTokens<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
    transcript: String,
    /// Whether the next word joins the one before, as a key's first number does.
    is_joined: bool,
}

impl<'a> BinaryTokens<'a> {
    /// For the bytes after the `header`.
    pub fn new(bytes: &'a [u8], is_big_endian: bool, header: String) -> Self {
        Self { rest: bytes, is_big_endian, transcript: header, is_joined: true }
    }

    pub fn into_transcript(self) -> String {
        self.transcript + "\n"
    }

    fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).map_or_else(|| fail(Span::START, CUT_SHORT), Ok)
    }

    fn bits(&mut self, length: usize) -> Result<u64> {
        let (bytes, append) = (self.bytes(length)?.iter(), |bits: u64, &byte: &u8| bits << 8 | u64::from(byte));
        Ok(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    fn noted<Word: Display>(&mut self, word: Word) -> Word {
        let space = if std::mem::take(&mut self.is_joined) { "" } else { " " };
        write!(self.transcript, "{space}{word}").expect("a string takes any text");
        word
    }
}

impl Tokens for BinaryTokens<'_> {
    fn try_key(&mut self) -> Result<Option<char>> {
        let Some(&byte) = self.rest.split_off_first() else { return Ok(None) };
        self.row()?;
        let key = self.noted(char::from(byte));
        self.is_joined = !key.is_ascii_digit();
        Ok(Some(key))
    }

    fn row(&mut self) -> Result<()> {
        self.transcript.push('\n');
        self.is_joined = true;
        Ok(())
    }

    fn integer(&mut self, bytes: usize) -> Result<i64> {
        let unused = 64 - 8 * bytes;
        let value = (self.bits(bytes)? << unused) as i64 >> unused;
        Ok(self.noted(value))
    }

    fn decimal(&mut self) -> Result<String> {
        let value = f64::from_bits(self.bits(8)?);
        Ok(self.noted(format!("{value:?}")))
    }

    fn name(&mut self) -> Result<String> {
        let length = self.bits(4)? as usize;
        let name = String::from_utf8_lossy(self.bytes(length)?).replace(|own: char| own <= ' ' || own == '#', "_");
        Ok(self.noted(name))
    }

    fn comment(&self) -> &str {
        ""
    }

    fn span(&self) -> Span {
        Span::START
    }
}
