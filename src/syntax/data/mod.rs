//! Data files: named columns of exact decimals.

use std::fmt;

use num_rational::BigRational;

use super::error::quote;
use super::{decimal, encoding};

/// Why a data file cannot be used.
#[derive(Clone, Debug)]
pub struct DataError(String);

impl fmt::Display for DataError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// A header and the rows below it.
pub struct Table {
    names: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn read(bytes: &[u8]) -> Result<Self, DataError> {
        let text = encoding::to_text(bytes);
        let cells = |line: &str| line.split(',').map(|cell| cell.trim().to_owned()).collect();
        let mut lines = text.lines().filter(|line| !line.trim().is_empty()).map(cells);
        let names = lines.next().ok_or_else(|| DataError("the file is empty".to_owned()))?;
        Ok(Self { names, rows: lines.collect() })
    }

    /// One value a row; `None` for an empty cell.
    pub fn column(&self, name: &str) -> Result<Vec<Option<BigRational>>, DataError> {
        let place = self.names.iter().position(|own| own == name);
        let place = place.ok_or_else(|| DataError(format!("there is no column {}", quote(name))))?;
        let cell = |(row, cells): (usize, &Vec<String>)| {
            let value = cells.get(place).filter(|cell| !cell.is_empty()).map(|cell| decimal::parse(cell));
            value.transpose().map_err(|cause| DataError(format!("row {}, column {}: {cause}", row + 1, quote(name))))
        };
        self.rows.iter().enumerate().map(cell).collect()
    }
}
