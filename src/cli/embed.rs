//! What the commands do, for a program that embeds them: the Python binding. No part of the public interface.
//!
//! Options, outlines and results cross as JSON text, as they do to JavaScript.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde_json::json;

use super::summary;
use crate::export::{self, Figure, Scope};
use crate::model::problem::Line;
use crate::model::{Model, Task};
use crate::tasks::outline::Outline;
use crate::tasks::paving::Boxes;
use crate::tasks::{Bounds, BoxList, Outcome};
use crate::{Batch, Error, Fix, Options, Problem, Solution, Solver, solver, syntax, threads};

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);
const BETWEEN_BATCHES: Duration = Duration::from_millis(20);

/// Data files by name.
pub type Files = BTreeMap<String, Vec<u8>>;

/// Why nothing was done.
pub enum Refusal {
    /// A fault in the problem, as JSON with its place, its fixes and the `text` that the command prints.
    Problem(String),
    /// Any other, in words.
    Usage(String),
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::Usage(cause)
    }
}

/// A result on its way in or out.
pub struct Packed {
    /// Result JSON.
    pub json: String,
    /// The inner and the boundary boxes of a paving, which would be slow and large as text: the bytes of their bounds.
    pub boxes: Option<[Vec<u8>; 2]>,
}

/// Takes the share of the work that is done, the headline, and result JSON without boxes.
pub type OnProgress<'a> = &'a (dyn Fn(f64, String, String) + Sync);
/// Takes the kind of some boxes, their dimension, and the bytes of their bounds.
pub type OnBatch<'a> = &'a (dyn Fn(String, usize, Vec<u8>) + Sync);

/// How a search is run and watched.
pub struct Run<'a> {
    /// In seconds.
    pub timeout: Option<f64>,
    /// The most threads to use.
    pub threads: usize,
    /// Whether the option `boxes` also applies to an optimum, whose search it slows.
    pub wants_candidates: bool,
    /// Cancels the search.
    pub stop: &'a AtomicBool,
    /// Called about ten times a second.
    pub on_progress: OnProgress<'a>,
    /// Called if the options ask for a `stream`, which takes one thread.
    pub on_batch: OnBatch<'a>,
}

/// A problem that has been read.
pub struct Source {
    name: String,
    text: String,
    problem: Problem,
}

impl Source {
    /// Reads the bytes of a file, whose name tells the format and stands in messages.
    pub fn read(bytes: &[u8], name: String) -> Result<Self, Refusal> {
        on_deep_stack(|| {
            let text = syntax::decode(bytes).map_err(|error| refusal(&error, &name, ""))?;
            let problem = syntax::read(&text, Some(&name)).map_err(|error| refusal(&error, &name, &text))?;
            Ok(Self { name, text, problem })
        })
    }

    /// The problem as it was written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The names of the data files that it reads.
    pub fn data_files(&self) -> Vec<String> {
        self.problem.data_files()
    }

    /// Fails at the line that names a data file, which the caller could not read.
    pub fn unread(&self, file: &str, cause: &str) -> Refusal {
        let names_it = |line: &_| matches!(line, Line::Data(name) if name == file);
        let message = format!("cannot read `{file}`: {cause}");
        match self.problem.statements.iter().find(|(line, _)| names_it(line)) {
            Some((_, span)) => self.refusal(&Error::new(*span, message)),
            None => message.into(),
        }
    }

    /// The problem as `json` or as `bw`.
    pub fn convert(&self, to: &str) -> Result<String, Refusal> {
        on_deep_stack(|| match to {
            "json" => Ok(self.problem.to_json()),
            "bw" => Ok(syntax::to_bw(&self.problem).map_err(|error| error.message().to_owned())?),
            _ => Err(format!("a problem converts to `bw` or `json`, not to `{to}`").into()),
        })
    }

    /// The outline, as JSON.
    pub fn describe(&self, options: &str, files: Files) -> Result<String, Refusal> {
        let options = Options { files, ..parse(options, "a bad option")? };
        on_deep_stack(|| Ok(self.outline(&solver::lower(&self.problem, &options).map_err(|it| self.refusal(&it))?)))
    }

    /// The result, and the outline unless the run ended while the problem was read.
    pub fn solve(&self, options: &str, files: Files, run: &Run) -> Result<(Packed, Option<String>), Refusal> {
        let options = Options { files, ..parse(options, "a bad option")? };
        let start = Instant::now();
        on_deep_stack(|| {
            let model = solver::lower_until(&self.problem, &options, &|| run.is_over(start));
            let model = model.map_err(|it| self.refusal(&it))?;
            let outline = model.as_ref().ok().map(|model| self.outline(model));
            let mut solution = match model {
                Ok(model) => run.search(model, &self.problem, options, start).map_err(|it| self.refusal(&it))?,
                Err(unread) => unread,
            };
            solution.seconds = start.elapsed().as_secs_f64();
            if !run.is_stopped() {
                solution.stop_at_time_limit();
            }
            Ok((pack(solution), outline))
        })
    }

    /// The checker's verdict, as JSON. `effort` is in very rough seconds.
    pub fn verify(
        &self,
        result: Packed,
        files: Files,
        effort: Option<f64>,
        stop: &AtomicBool,
    ) -> Result<String, Refusal> {
        let (result, options) = (unpack(result)?, Options { files, ..Options::default() });
        let seconds = effort.unwrap_or_else(|| crate::verify::patience(&result));
        on_deep_stack(|| {
            let verdict =
                crate::verify_within(&self.problem, &result, &options, seconds, || stop.load(Ordering::Relaxed));
            Ok(json!(verdict.map_err(|error| self.refusal(&error))?).to_string())
        })
    }

    fn outline(&self, model: &Model) -> String {
        json!(Outline::of(model, self.problem.data_files())).to_string()
    }

    fn refusal(&self, error: &Error) -> Refusal {
        refusal(error, &self.name, &self.text)
    }
}

impl Run<'_> {
    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn is_over(&self, start: Instant) -> bool {
        self.is_stopped() || self.timeout.is_some_and(|seconds| start.elapsed().as_secs_f64() >= seconds)
    }

    fn search(&self, model: Model, problem: &Problem, options: Options, start: Instant) -> Result<Solution, Error> {
        let boxes = options.boxes && (self.wants_candidates || !matches!(model.task, Task::Optimum(_)));
        let options = Options { boxes, ..options };
        let mut solver = Solver::of(model, &options)?;
        let mut due = Instant::now() + BETWEEN_REPORTS;
        let mut goes_on = |solver: &Solver| {
            if Instant::now() >= due {
                self.report(solver.fraction(), solver.figures(), start);
                due = Instant::now() + BETWEEN_REPORTS;
            }
            !self.is_over(start)
        };
        if !options.stream {
            return Ok(threads::run(solver, self.threads, || Solver::new(problem, &options), goes_on)?.solution());
        }
        while !solver.is_done() && goes_on(&solver) {
            let pause = Instant::now() + BETWEEN_BATCHES;
            solver.step(|| Instant::now() >= pause).iter().for_each(|batch| self.hand_over(batch));
        }
        Ok(solver.solution())
    }

    fn report(&self, fraction: f64, figures: Solution, start: Instant) {
        let figures = Solution { seconds: start.elapsed().as_secs_f64(), ..figures };
        (self.on_progress)(fraction, export::headline(&figures), figures.to_json());
    }

    fn hand_over(&self, batch: &Batch) {
        let kind = json!(batch.kind).as_str().unwrap_or_default().to_owned();
        (self.on_batch)(kind, batch.dimension, bytes(batch.boxes.iter().copied()));
    }
}

/// A result as `svg`, as `csv`, as the `summary` that the command prints, or as a picture's `caption`.
pub fn render(result: Packed, format: &str, figure: &str, outline: Option<&str>) -> Result<String, Refusal> {
    let solution = unpack(result)?;
    let scope: Scope = outline.map(|json| parse(json, "not an outline")).transpose()?.unwrap_or_default();
    let figure = Figure { scope, ..parse(figure, "a bad option")? };
    let headline = || format!("{}.", export::headline_in(&solution, &figure.scope));
    Ok(match format {
        "svg" => export::picture(&solution, &figure)?,
        "csv" => export::csv(&solution)?,
        "summary" => summary::summary(&solution, figure.title.as_deref(), &figure.scope),
        "caption" => [vec![headline()], figure.scope.conditions(&solution)].concat().join("\n"),
        _ => return Err(format!("there is no format `{format}`").into()),
    })
}

fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Refusal> + Send) -> Result<T, Refusal> {
    std::thread::scope(|scope| threads::join(threads::spawn(scope, work).map_err(|error| error.message().to_owned())?))
}

fn parse<T: DeserializeOwned>(json: &str, what: &str) -> Result<T, String> {
    // Through a value, so that the message names no place in a text that the user never saw.
    serde_json::from_str(json).and_then(serde_json::from_value).map_err(|cause| format!("{what}: {cause}"))
}

fn refusal(error: &Error, name: &str, text: &str) -> Refusal {
    let fix =
        |fix: &Fix| json!({ "title": fix.title(), "span": [fix.span().start, fix.span().end], "text": fix.text() });
    let fault = json!({
        "text": error.render(name, text),
        "message": error.message(),
        "line": error.line(),
        "column": error.column(),
        "length": error.length(),
        "fixes": error.fixes().iter().map(fix).collect::<Vec<_>>(),
    });
    Refusal::Problem(fault.to_string())
}

/// Adding zero turns -0 into 0, as result JSON does.
fn bytes(numbers: impl Iterator<Item = f64>) -> Vec<u8> {
    numbers.flat_map(|number| (number + 0.0).to_ne_bytes()).collect()
}

fn pack(mut solution: Solution) -> Packed {
    let flat = |list: BoxList| bytes(list.iter().flatten().flat_map(|side| [side.lo, side.hi]));
    let boxes = match &mut solution.outcome {
        Outcome::Paving(paving) => paving.boxes.take().map(|boxes| [boxes.inner, boxes.boundary].map(flat)),
        _ => None,
    };
    Packed { json: solution.to_json(), boxes }
}

fn unpack(result: Packed) -> Result<Solution, String> {
    let mut solution = Solution::from_json(&result.json).map_err(|error| error.message().to_owned())?;
    let dimension = solution.variables.len();
    let list = |bytes: Vec<u8>| {
        let numbers: Vec<f64> = bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number)).collect();
        BoxList::from_sides(dimension, numbers.as_chunks().0.iter().map(|&[lo, hi]| Bounds { lo, hi }).collect())
    };
    if let (Outcome::Paving(paving), Some([inner, boundary])) = (&mut solution.outcome, result.boxes) {
        paving.boxes = Some(Boxes { inner: list(inner), boundary: list(boundary) });
    }
    Ok(solution)
}
