//! From text to a [`Problem`] in each format, and from a problem to its [`crate::model::statement::Statement`].

mod algebra;
mod bw;
mod cursor;
pub mod data;
mod encoding;
mod expand;
mod functions;
mod json;
mod lexer;
#[cfg(any(target_arch = "wasm32", test))]
mod mathml;
mod minibex;
mod miso;
pub mod nl;
mod notation;
mod repair;
pub mod smtlib;
#[cfg(test)]
mod tests;
mod tokens;
mod unicode;

pub use bw::print;
pub use encoding::decode;
pub use expand::Inputs;
#[cfg(any(target_arch = "wasm32", test))]
pub use mathml::mathml;
#[cfg(any(target_arch = "wasm32", test))]
pub use repair::advice;

pub use crate::model::error::Error;
use crate::model::error::quote;
use crate::model::limits;
use crate::model::problem::Problem;
use crate::model::statement::Statement;

/// Reads a problem in any format: the one that the file name's extension names, or else the one the text looks like.
pub fn read(text: &str, file_name: Option<&str>) -> Result<Problem, Error> {
    limits::check_file_size(text.len())?;
    let text = text.trim_start_matches('\u{feff}');
    let extension = file_name.and_then(|name| name.rsplit_once('.')).map(|(_, extension)| extension.to_lowercase());
    let as_bw =
        || notation::read(text).map_err(|error| repair::with_fixes(error, Some(text), None, &Inputs::default()));
    let as_json = || {
        let resolve = |problem: Problem| if problem.built.is_some() { Ok(problem) } else { notation::resolve(problem) };
        json::read(text).and_then(resolve).map_err(without_fixes)
    };
    let as_miso = || miso::read(text).and_then(notation::without_free_names).map_err(without_fixes);
    let problem = match extension.as_deref() {
        Some("bch" | "mbx") => minibex::read(text).map_err(without_fixes),
        Some("smt2" | "smt") => smtlib::read(text),
        Some("nl") => nl::read(text),
        Some("miso") => as_miso(),
        Some("json") => as_json(),
        Some("bw") => as_bw(),
        _ if text.trim_start().starts_with('{') => as_json(),
        _ if smtlib::is_likely(text) => smtlib::read(text),
        _ if nl::is_likely(text) => nl::read(text),
        _ if minibex::is_likely(text) => minibex::read(text).map_err(without_fixes),
        _ if miso::is_likely(text) => as_miso(),
        _ => as_bw(),
    }?;
    let is_empty = problem.statements.is_empty() && problem.built.is_none();
    if is_empty { Err(Error::general(expand::NOTHING_TO_SOLVE)) } else { Ok(problem) }
}

/// The problem as `.bw`, unless it has no such form.
#[cfg(any(target_arch = "wasm32", feature = "cli"))]
pub fn to_bw(problem: &Problem) -> Result<String, Error> {
    use crate::model::problem::Language;
    Err(Error::general(match problem.built.as_ref().map(|built| built.language) {
        None => return Ok(print(problem)),
        Some(Language::SmtLib) => {
            "SMT-LIB cannot be written as .bw, where division by zero has another meaning; solve the script as it is"
        }
        Some(Language::Nl) => "an .nl model cannot be written as .bw; solve it as it is",
    }))
}

/// Fixes are written in `.bw`, and mend no other format.
fn without_fixes(mut error: Error) -> Error {
    error.take_fixes();
    error
}

/// The statement of a problem, or the first fault found in it.
pub fn expand(problem: &Problem, inputs: &Inputs) -> Result<Statement, Error> {
    expand_until(problem, inputs, &|| false)
}

/// The same, but it fails if `should_stop` says so, which is asked while long tables are read.
pub fn expand_until(problem: &Problem, inputs: &Inputs, should_stop: &dyn Fn() -> bool) -> Result<Statement, Error> {
    if let Some(built) = &problem.built {
        return match inputs.sliders.keys().next() {
            Some(name) => Err(Error::general(format!("there is no slider {}: SMT-LIB and .nl have none", quote(name)))),
            None => Ok(built.statement.clone()),
        };
    }
    let source = problem.notes.source.as_deref();
    expand::expand_until(problem, inputs, should_stop)
        .map_err(|error| repair::with_fixes(error, source, Some(problem), inputs))
}
