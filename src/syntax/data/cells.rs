//! Cuts a record into cells.

/// Stands for any run of spaces and tabs.
pub const SPACES: char = ' ';

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// A quoted cell may go on in the next line.
    OpenQuote,
    TextAfterQuote,
}

/// The cells without their padding and quotes. A doubled quote inside one stays doubled: no number or name has any.
pub fn split(record: &str, separator: char) -> Result<Vec<&str>, Flaw> {
    let separates = |character: char| character == separator || (separator == SPACES && character == '\t');
    let pads = |character: char| character.is_whitespace() && (separator == SPACES || character != separator);
    let mut cells = Vec::new();
    let mut rest = record.trim_end_matches(pads);
    loop {
        rest = rest.trim_start_matches(pads);
        let quoted = rest.strip_prefix('"');
        if let Some(inside) = quoted {
            let end = closing_quote(inside).ok_or(Flaw::OpenQuote)?;
            cells.push(inside[..end].trim());
            rest = &inside[end + 1..];
        }
        let (cell, after) = rest.split_once(separates).map_or((rest, None), |(cell, after)| (cell, Some(after)));
        match quoted {
            None => cells.push(cell.trim()),
            Some(_) if cell.trim().is_empty() => {}
            Some(_) => return Err(Flaw::TextAfterQuote),
        }
        match after {
            Some(after) => rest = after,
            None => return Ok(cells),
        }
    }
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + inside[from..].find('"')?;
        if !inside[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
