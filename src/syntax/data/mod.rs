//! Data files: named columns of decimals, read as people save them. What could be read in two ways is refused.

mod cells;
mod header;
mod lines;
mod number;
mod reader;
#[cfg(test)]
mod tests;

use std::fmt;

use crate::interval::{Interval, Tight};
pub use number::Decimal;
pub use reader::Reader;

/// One value for each column asked for; `None` for an empty cell.
pub type Row = Vec<Option<Decimal>>;

/// Why a data file cannot be used.
#[derive(Clone, Debug)]
pub struct DataError(String);

impl fmt::Display for DataError {
    /// A file's text must not move the cursor of a terminal.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.replace(char::is_control, " "))
    }
}

/// Hands each row of a whole file to `take`.
pub fn read(bytes: &[u8], columns: &[&str], mut take: impl FnMut(Row)) -> Result<(), DataError> {
    let mut reader = Reader::new(columns);
    reader.push(bytes, &mut take)?;
    reader.finish(&mut take)
}

/// An empty cell could hold anything.
pub fn enclosures(row: Row) -> impl Iterator<Item = Interval<Tight>> {
    row.into_iter().map(|cell| cell.map_or(Interval::ENTIRE, |value| value.enclosure()))
}
