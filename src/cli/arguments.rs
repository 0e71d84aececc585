//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};

const EXAMPLES: &str = "\
Examples:
  boxwise solve ring.bw                           a summary of what is proved
  boxwise solve ring.bw --output ring.svg         and its picture
  echo 'var x in [0, 2]
  x^2 = 2' | boxwise solve -                      a problem from standard input
  boxwise solve ring.bw --json --boxes > ring.json
  boxwise verify ring.bw ring.json                prove a saved result again
  boxwise convert system.bch --to bw              translate one of IBEX's files
  boxwise smt lemma.smt2                          sat, unsat or unknown, as an SMT solver
  boxwise model -AMPL timelimit=60                solve model.nl and write model.sol, for AMPL, Pyomo or JuMP

Exit status:
  0  complete (also: empty, false, or unknown at this precision)
  1  `verify` found a fault, or with --strict left a claim unproved
  2  bad input or usage
  3  stopped at a limit or by Ctrl-C; the partial result is printed, and still holds";

/// An interval solver with quantifiers: proved sets, roots, optima and tubes.
#[derive(Parser)]
#[command(name = "boxwise", version, after_help = EXAMPLES)]
pub enum Command {
    /// Solve a problem
    #[command(after_help = EXAMPLES)]
    Solve(Solve),
    /// Prove a saved `--json --boxes` result again, with an independent checker
    Verify {
        /// The problem
        file: PathBuf,
        /// Its result, or `-` for standard input
        #[arg(value_name = "RESULT.json")]
        result: PathBuf,
        /// Fail unless the checker proves every claim
        #[arg(long)]
        strict: bool,
    },
    /// Run an SMT-LIB script, and answer sat, unsat or unknown
    Smt {
        /// The script, or `-` to answer standard input command by command
        #[arg(default_value = "-")]
        file: PathBuf,
        /// Answer unknown to a check that takes this long
        #[arg(long, value_name = "SECONDS", value_parser = positive, allow_negative_numbers = true)]
        timeout: Option<f64>,
    },
    /// Print a problem in another format
    Convert {
        /// The problem, or `-` for standard input
        file: PathBuf,
        /// The format to write
        #[arg(long)]
        to: Notation,
    },
    /// Serve the playground to this machine
    Serve {
        /// The port [default: 8000, or any free one]; 0 picks a free one
        #[arg(long)]
        port: Option<u16>,
        /// The built site [default: the checkout's `dist`]
        #[arg(long, value_name = "FOLDER")]
        site: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Solve {
    /// The problem (.bw, Minibex, MISO, SMT-LIB, .nl or JSON), or `-` for standard input
    pub file: PathBuf,
    /// Print result JSON instead of a summary
    #[arg(long)]
    pub json: bool,
    /// List the boxes of a paving, the slices of a tube or the envelopes of a monitor in the JSON
    #[arg(long)]
    pub boxes: bool,
    /// Replace the problem's precision
    #[arg(long, value_name = "P", value_parser = positive, allow_negative_numbers = true)]
    pub precision: Option<f64>,
    /// Stop after this long, and print what is proved by then
    #[arg(long, value_name = "SECONDS", value_parser = positive, allow_negative_numbers = true)]
    pub timeout: Option<f64>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Stop when the search holds this much [default: 512]
    #[arg(long, value_name = "MEGABYTES", value_parser = positive)]
    pub memory: Option<f64>,
    /// The arithmetic
    #[arg(long, default_value = "soft")]
    pub backend: Backend,
    /// Give a slider a value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<Assignment>,
    /// Read this in place of the problem's data file; with `-`, a monitor follows standard input
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// Also write a picture (.svg, .png), a table (.csv) or the result with its boxes (.json); may be repeated
    #[arg(long, short, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// The variables on the picture's axes
    #[arg(long, value_name = "X,Y", value_parser = pair, requires = "output")]
    pub axes: Option<(String, String)>,
    /// Cut the picture of a paving here, instead of projecting the variable away; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, requires = "output")]
    pub slice: Vec<Assignment>,
}

/// `NAME=VALUE`
#[derive(Clone)]
pub struct Assignment {
    pub name: String,
    /// As it was written.
    pub decimal: String,
    pub nearest: f64,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Backend {
    /// Round to nearest, then push outward; the faster
    Soft,
    /// inari's directed rounding, and MPFR
    Hardware,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Notation {
    Json,
    Bw,
}

fn finite(text: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| format!("`{text}` is not a number"))
}

fn positive(text: &str) -> Result<f64, String> {
    finite(text).and_then(|value| if value > 0.0 { Ok(value) } else { Err("it must be above zero".into()) })
}

fn assignment(text: &str) -> Result<Assignment, String> {
    let (name, value) = text.split_once('=').ok_or("write a name and a value, as in `r=1.5`")?;
    Ok(Assignment { name: name.trim().into(), decimal: value.trim().into(), nearest: finite(value)? })
}

/// Splits at the comma that no bracket encloses, since `p[1,2]` is a name.
fn pair(text: &str) -> Result<(String, String), String> {
    let balanced = |at: &usize| text[..*at].matches('[').count() == text[..*at].matches(']').count();
    let comma = text.match_indices(',').map(|(at, _)| at).find(balanced).ok_or("write two names, as in `x,y`")?;
    Ok((text[..comma].trim().into(), text[comma + 1..].trim().into()))
}
