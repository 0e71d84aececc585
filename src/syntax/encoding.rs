//! Turns a file's bytes into text, however an editor saved them.

use super::nl;
use crate::model::error::{Result, fail};
use crate::model::limits;
use crate::model::problem::Span;

/// What Windows-1252 puts at 0x80 to 0x9F. Elsewhere it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Reads a problem file saved as UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. A binary `.nl`
/// file becomes text too.
pub fn decode(bytes: &[u8]) -> Result<String> {
    // UTF-16 takes two bytes for a character, so the text itself is measured when it is read.
    limits::check_file_size(bytes.len() / 2)?;
    let text = if nl::is_binary(bytes) { nl::to_text(bytes)? } else { to_text(bytes) };
    if text.contains('\0') {
        return fail(Span::START, "this is not a text file; save the problem as plain text");
    }
    Ok(text)
}

/// The text in `bytes`, without its byte-order mark. What is neither UTF-16 nor UTF-8 is taken as Windows-1252.
fn to_text(bytes: &[u8]) -> String {
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => single_bytes(rest),
        _ if is_mostly_zero(bytes, 1) => utf16(bytes, u16::from_le_bytes),
        _ if is_mostly_zero(bytes, 0) => utf16(bytes, u16::from_be_bytes),
        _ => single_bytes(bytes),
    }
}

/// Whether most pairs of bytes have a zero at `position`, as unmarked UTF-16 of mostly Latin text does.
fn is_mostly_zero(bytes: &[u8], position: usize) -> bool {
    let pairs = bytes.as_chunks::<2>().0.iter().take(512);
    2 * pairs.clone().filter(|pair| pair[position] == 0).count() > pairs.count()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let whole = char::decode_utf16(pairs.iter().copied().map(unit));
    let characters = whole.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER));
    characters.chain(odd.iter().map(|_| char::REPLACEMENT_CHARACTER)).collect()
}

pub(super) fn single_bytes(bytes: &[u8]) -> String {
    let windows = |&byte: &u8| match byte {
        0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    // UTF-8 with a few stray bytes, as pasting between editors leaves it, keeps its own characters.
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|own| !own.is_ascii()).count();
    if wide > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() {
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(windows))).collect()
    } else {
        bytes.iter().map(windows).collect()
    }
}
