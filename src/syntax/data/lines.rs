//! Cuts bytes into lines of text as they arrive, whatever their encoding and line ends.

use super::DataError;
use crate::syntax::encoding::single_bytes;

/// Bytes of one line.
const LONGEST: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
enum Encoding {
    /// Fewer than two bytes have come.
    #[default]
    Unknown,
    /// UTF-8 or Windows-1252, told apart line by line.
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

#[derive(Default)]
pub struct Lines {
    encoding: Encoding,
    /// The first byte of a pair.
    held: Option<u8>,
    units: Vec<u16>,
    /// Carriage returns in a row. Before a line feed they are one line end, however many they are.
    returns: usize,
}

pub type Take<'a> = dyn FnMut(&str) -> Result<(), DataError> + 'a;

impl Lines {
    pub fn push(&mut self, bytes: &[u8], take: &mut Take) -> Result<(), DataError> {
        let mut rest = bytes;
        while let Some((&byte, later)) = rest.split_first() {
            // Nearly all of a file is the inside of lines, which is taken a stretch at a time.
            if matches!(self.encoding, Encoding::Bytes)
                && self.returns == 0
                && byte > b'\r'
                && self.units.len() < LONGEST
            {
                let room = LONGEST - self.units.len();
                let plain;
                (plain, rest) = rest.split_at(rest.iter().take(room).take_while(|&&own| own > b'\r').count());
                self.units.extend(plain.iter().map(|&own| u16::from(own)));
                continue;
            }
            rest = later;
            match (self.encoding, self.held.take()) {
                (Encoding::Bytes, _) => self.unit(byte.into(), take)?,
                (_, None) => self.held = Some(byte),
                (Encoding::Utf16(unit), Some(first)) => self.unit(unit([first, byte]), take)?,
                (Encoding::Unknown, Some(first)) => {
                    self.encoding = match [first, byte] {
                        [0xff, 0xfe] | [1..=255, 0] => Encoding::Utf16(u16::from_le_bytes),
                        [0xfe, 0xff] | [0, 1..=255] => Encoding::Utf16(u16::from_be_bytes),
                        _ => Encoding::Bytes,
                    };
                    self.push(&[first, byte], take)?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, take: &mut Take) -> Result<(), DataError> {
        match (self.encoding, self.held.take()) {
            (Encoding::Utf16(_), Some(_)) => return Err(DataError("the file ends within a UTF-16 character".into())),
            (_, Some(byte)) => self.unit(byte.into(), take)?,
            _ => {}
        }
        if self.units.is_empty() { Ok(()) } else { self.end_line(take) }
    }

    fn unit(&mut self, unit: u16, take: &mut Take) -> Result<(), DataError> {
        let returns = std::mem::take(&mut self.returns);
        match unit {
            0x0a | 0x0d => {
                self.returns = if unit == 0x0d { returns + 1 } else { 0 };
                if returns == 0 { self.end_line(take) } else { Ok(()) }
            }
            0 => Err(DataError("this is not a text file; save the table as CSV".into())),
            _ if self.units.len() >= LONGEST => Err(DataError("a line is longer than the limit of 1 MB".into())),
            _ => {
                self.units.push(unit);
                (1..returns).try_for_each(|_| take(""))
            }
        }
    }

    fn end_line(&mut self, take: &mut Take) -> Result<(), DataError> {
        let text = match self.encoding {
            Encoding::Utf16(_) => String::from_utf16_lossy(&self.units),
            _ => {
                let bytes: Vec<u8> = self.units.iter().map(|&unit| unit as u8).collect();
                single_bytes(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes))
            }
        };
        self.units.clear();
        // Old DOS programs end a file with Ctrl-Z.
        take(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}'))
    }
}
