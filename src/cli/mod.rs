//! The command line.

mod ampl;
mod arguments;
mod console;
pub mod embed;
mod failure;
mod follow;
mod input;
mod output;
mod progress;
mod run;
mod serve;
mod smt;
mod summary;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use crate::export::Scope;
use crate::tasks::outline::Outline;
use crate::threads;
use crate::{Arithmetic, Options, Solution, Solver, Status};
use arguments::{Backend, Command, Notation, Solve};
use console::{print, warn};
use failure::Failure;
use input::Source;
use output::Outputs;

const SUCCESS: u8 = 0;
const BAD_INPUT: u8 = 2;
const STOPPED_EARLY: u8 = 3;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    run_command(std::env::args_os().collect()).into()
}

/// Runs the command with these arguments, of which the first names the program, and gives its exit status.
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    let work = || match arguments.get(1..).filter(|words| ampl::is_meant(words)) {
        Some(words) => ampl::run(words).map(|()| SUCCESS),
        None => execute(Command::parse_from(&arguments)),
    };
    let outcome = std::thread::scope(|scope| threads::join(threads::spawn(scope, work).map_err(Failure::plain)?));
    outcome.unwrap_or_else(|Failure(message)| {
        // There is nowhere left to report a closed standard error.
        let _ = writeln!(std::io::stderr(), "{message}");
        BAD_INPUT
    })
}

fn execute(command: Command) -> Result<u8, Failure> {
    match command {
        Command::Solve(arguments) => return solve(&arguments),
        Command::Verify { file, result, strict } => return verify(&file, &result, strict),
        Command::Smt { file, timeout } => {
            return Ok(if smt::run(&file, timeout)? { SUCCESS } else { BAD_INPUT });
        }
        Command::Convert { file, to } => convert(&file, to)?,
        Command::Serve { port, site } => serve::serve(site, port)?,
    }
    Ok(SUCCESS)
}

fn solve(arguments: &Solve) -> Result<u8, Failure> {
    let source = Source::read(&arguments.file)?;
    let problem = source.problem_with_data(arguments.data.as_deref())?;
    let is_stream = arguments.data.as_deref() == Some(Path::new("-"));
    if is_stream && arguments.file == Path::new("-") {
        return Err(Failure::plain("standard input can carry the problem or its data, but not both"));
    }
    let options = Options {
        precision: arguments.precision,
        boxes: (arguments.json && arguments.boxes) || !arguments.output.is_empty(),
        backend: arithmetic(arguments.backend)?,
        sliders: arguments.set.iter().map(|own| (own.name.clone(), own.nearest)).collect(),
        exact_sliders: arguments.set.iter().map(|own| (own.name.clone(), own.decimal.clone())).collect(),
        files: if is_stream { Default::default() } else { source.data_files(&problem, arguments.data.as_deref())? },
        memory: arguments.memory.map(|megabytes| (megabytes * f64::from(1 << 20)) as usize),
        has_time_limit: arguments.timeout.is_some(),
        ..Options::default()
    };
    if is_stream {
        return follow::follow(&source, &problem, &options, arguments).map(|()| SUCCESS);
    }
    let start = Instant::now();
    let is_late = || arguments.timeout.is_some_and(|seconds| start.elapsed().as_secs_f64() >= seconds);
    let model =
        match crate::solver::lower_until(&problem, &options, &is_late).map_err(|error| source.failure(&error))? {
            Ok(model) => model,
            Err(unread) => return report_unread(unread, start, arguments),
        };
    // Only the summary and the files need the outline.
    let is_described = !arguments.json || !arguments.output.is_empty();
    let outline = is_described.then(|| Outline::of(&model, problem.data_files()));
    let mut inputs = source.data_paths(&problem);
    inputs.extend(arguments.data.iter().chain([&arguments.file]).cloned());
    let outputs = match &outline {
        Some(outline) if !arguments.output.is_empty() => Some(Outputs::plan(arguments, outline, &inputs)?),
        _ => None,
    };

    let first = Solver::of(model, &options).map_err(|error| source.failure(&error))?;
    let mut solution =
        run::solve(first, || Solver::new(&problem, &options), start, arguments.timeout, arguments.threads)?;
    warn(&solution.warnings);
    // The result is printed even if a file cannot be written.
    let written = outputs.map_or(Ok(()), |outputs| outputs.write(&solution));
    if !arguments.boxes {
        solution.drop_boxes();
    }
    print(&match &outline {
        Some(outline) if !arguments.json => summary::summary(&solution, problem.title(), &Scope::of(outline)),
        _ => solution.to_json() + "\n",
    })?;
    written?;
    Ok(if solution.status == Status::Complete { SUCCESS } else { STOPPED_EARLY })
}

/// The time ran out while the problem was read.
fn report_unread(mut solution: Solution, start: Instant, arguments: &Solve) -> Result<u8, Failure> {
    solution.seconds = start.elapsed().as_secs_f64();
    solution.stop_at_time_limit();
    let words = format!("Stopped early: {}.", solution.reason.as_deref().unwrap_or_default());
    print(&(if arguments.json { solution.to_json() } else { words } + "\n")).map(|()| STOPPED_EARLY)
}

fn arithmetic(backend: Backend) -> Result<Arithmetic, Failure> {
    match backend {
        Backend::Soft => Ok(Arithmetic::Soft),
        #[cfg(hardware)]
        Backend::Hardware => Ok(Arithmetic::Hardware),
        #[cfg(not(hardware))]
        Backend::Hardware => Err(Failure::plain(crate::solver::NO_HARDWARE)),
    }
}

fn verify(file: &Path, result: &Path, is_strict: bool) -> Result<u8, Failure> {
    const FAULT_FOUND: u8 = 1;
    let source = Source::read(file)?;
    let problem = source.problem()?;
    let options = Options { files: source.data_files(&problem, None)?, ..Options::default() };
    let saved = serde_json::from_str(&input::result_text(result)?).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
        Failure(format!(
            "{}:{}:{}: not result JSON: {cause}",
            result.display(),
            error.line().max(1),
            error.column().max(1)
        ))
    })?;
    let verdict = crate::verify(&problem, &saved, &options).map_err(|error| source.failure(&error))?;
    let passes =
        verdict.standing == crate::Standing::Verified || verdict.standing == crate::Standing::Tested && !is_strict;
    print(&format!("{verdict}\n")).map(|()| if passes { SUCCESS } else { FAULT_FOUND })
}

fn convert(file: &Path, notation: Notation) -> Result<(), Failure> {
    let source = Source::read(file)?;
    let problem = source.problem()?;
    let text = match notation {
        Notation::Json => problem.to_json(),
        Notation::Bw => crate::syntax::to_bw(&problem).map_err(|error| Failure::plain(error.message()))?,
    };
    print(&format!("{}\n", text.trim_end()))
}
