//! `boxwise STUB -AMPL`: solves `STUB.nl` and writes `STUB.sol`, as AMPL, Pyomo and JuMP expect of a solver.

mod settings;
mod sol;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use super::console::{print, warn};
use super::failure::Failure;
use super::input::Source;
use super::run;
use crate::syntax::nl;
use crate::{Options, Solver};
use settings::Settings;
use sol::Answer;

const NAME: &str = concat!("Boxwise ", env!("CARGO_PKG_VERSION"));

/// Whether these arguments, which follow the program's name, are in the style of AMPL's solvers.
pub fn is_meant(arguments: &[OsString]) -> bool {
    arguments == ["-v"] || arguments.iter().any(|argument| argument == "-AMPL")
}

pub fn run(arguments: &[OsString]) -> Result<(), Failure> {
    if arguments == ["-v"] {
        return print(&format!("{NAME}\n"));
    }
    let start = Instant::now();
    let mut words = arguments.iter().filter(|word| *word != "-AMPL" && *word != "-s");
    let stub = PathBuf::from(words.next().ok_or_else(|| Failure::plain("usage: boxwise STUB -AMPL [NAME=VALUE ...]"))?);
    let given = std::env::var_os("boxwise_options").into_iter().chain(words.cloned());
    let settings =
        Settings::read(&given.map(|word| word.to_string_lossy().into_owned()).collect::<Vec<_>>().join(" "))?;

    // A stub may have dots of its own.
    let mut model = stub.into_os_string();
    if !model.as_encoded_bytes().ends_with(b".nl") {
        model.push(".nl");
    }
    let model = PathBuf::from(model);
    let source = Source::read(&model)?;
    let program = nl::parse(source.text()).map_err(|error| source.failure(&error))?;
    let statement = nl::translate(&program, settings.question).map_err(|error| source.failure(&error))?;
    let options = Options { memory: settings.memory, ..Options::default() };
    let new_solver = || Solver::for_statement(&statement, &options);
    let solver = new_solver().map_err(|error| source.failure(&error))?;
    let solution = run::solve(solver, new_solver, start, settings.timeout, settings.threads)?;
    warn(solution.warnings());

    let answer = Answer::of(&solution, &program.header, NAME);
    let path = model.with_extension("sol");
    let bytes = if source.is_binary_nl { answer.to_binary() } else { answer.to_text().into_bytes() };
    std::fs::write(&path, bytes).map_err(|cause| Failure::file("write", &path, cause))?;
    print(&format!("{}\n", answer.message))
}
