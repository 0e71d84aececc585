//! From text to a [`Problem`] in each format, and from a problem to the [`crate::model::Model`] that solvers take.

mod bw;
mod cursor;
pub mod data;
mod decimal;
mod encoding;
mod error;
mod json;
mod limits;
mod lower;

pub use bw::print;
pub use encoding::decode;
pub use error::Error;
pub use lower::{Inputs, lower};

use crate::model::problem::Problem;

/// Reads a problem in any format: the one that the file name's extension names, or else the one the text looks like.
pub fn read(text: &str, file_name: Option<&str>) -> Result<Problem, Error> {
    limits::check_file_size(text.len())?;
    let text = text.trim_start_matches('\u{feff}');
    if file_name.is_some_and(|name| name.ends_with(".json")) || text.trim_start().starts_with('{') {
        json::read(text)
    } else {
        bw::read(text)
    }
}
