//! A problem as JavaScript hands it over, and its errors as JavaScript wants them.

use std::collections::BTreeMap;
use std::rc::Rc;

use js_sys::Uint8Array;
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::preserve;
use wasm_bindgen::JsValue;

use super::clock::now;
use super::last::Last;
use super::refusal::{Edit, Place, Refusal};
use crate::model::{Model, Task};
use crate::tasks::outline::Outline;
use crate::{Error, Fix, Options, Problem, Solution, Solver, Verdict, solver, syntax};

/// A problem's text, and the name of its file.
type Text = (String, Option<String>);
/// All that a model depends on: the text, the sliders and the data.
type Recipe = (Text, BTreeMap<String, String>, BTreeMap<String, Vec<u8>>);

thread_local! {
    /// A slider's move keeps the text. Its value is folded into constants and may shape the model, so that is made anew.
    static PROBLEM: Last<Text, Problem> = const { Last::new() };
    /// Another precision, region or picture keeps the model.
    static MODEL: Last<Recipe, Model> = const { Last::new() };
}

#[derive(Deserialize)]
pub struct Source {
    /// A string, or the bytes of a file.
    #[serde(with = "preserve")]
    content: JsValue,
    name: Option<String>,
    files: Vec<File>,
}

/// Apart from the options, where its bytes would be read one at a time.
#[derive(Deserialize)]
struct File {
    name: String,
    #[serde(with = "preserve")]
    bytes: Uint8Array,
}

/// An outline, with edits for what the problem's warnings speak of.
#[derive(Serialize)]
pub struct Description {
    #[serde(flatten)]
    outline: Outline,
    fixes: Vec<Edit>,
}

impl Source {
    pub fn problem(&self) -> Result<Rc<Problem>, Refusal> {
        self.read(|problem, _| Ok(problem))
    }

    pub fn outline(&self, options: Options) -> Result<Description, Refusal> {
        self.read(|problem, text| {
            let options = self.with_files(options);
            let outline = solver::describe(&problem, lowered(&problem, text, &options)?);
            let fixes = syntax::advice(&problem, &syntax::Inputs { files: options.files, ..Default::default() });
            let text = self.content.as_string().or_else(|| problem.notes.source.clone()).unwrap_or_default();
            Ok(Description { outline, fixes: edits(&fixes, &text) })
        })
    }

    pub fn model(&self, options: Options) -> Result<Model, Refusal> {
        self.read(|problem, text| lowered(&problem, text, &self.with_files(options)))
    }

    /// Those of a monitor's rows.
    pub fn timestamps(&self, options: Options) -> Result<Vec<String>, Refusal> {
        let Task::Monitor(monitor) = self.model(options)?.task else { return Ok(Vec::new()) };
        let Some(file) = self.files.iter().find(|file| file.name == monitor.file) else { return Ok(Vec::new()) };
        Ok(syntax::data::timestamps::read(&file.bytes.to_vec(), &monitor.columns())
            .map_err(|cause| cause.to_string())?)
    }

    /// The solver, and the time on [`now`] at which reading ended and solving began.
    pub fn solver(&self, options: Options) -> Result<(Solver, f64), Refusal> {
        self.read(|problem, text| {
            let (start, options) = (now(), self.with_files(options));
            Ok((Solver::of(lowered(&problem, text, &options)?, &options)?, start))
        })
    }

    /// It cannot pause: the caller stops a check by ending its worker.
    pub fn verdict(&self, result: &Solution, seconds: Option<f64>) -> Result<Verdict, Refusal> {
        let options = self.with_files(Options::default());
        self.read(|problem, _| match seconds {
            Some(seconds) => crate::verify_within(&problem, result, &options, seconds, || false),
            None => crate::verify(&problem, result, &options),
        })
    }

    fn with_files(&self, options: Options) -> Options {
        Options { files: self.files.iter().map(|file| (file.name.clone(), file.bytes.to_vec())).collect(), ..options }
    }

    fn read<T>(&self, then: impl FnOnce(Rc<Problem>, &Text) -> Result<T, Error>) -> Result<T, Refusal> {
        let text = match self.content.as_string() {
            Some(text) => text,
            None => syntax::decode(&Uint8Array::new(&self.content).to_vec()).map_err(|error| refusal(&error, ""))?,
        };
        let text = (text, self.name.clone());
        let problem = PROBLEM.with(|last| last.get(text.clone(), |(text, name)| syntax::read(text, name.as_deref())));
        problem.and_then(|problem| then(problem, &text)).map_err(|error| refusal(&error, &text.0))
    }
}

fn lowered(problem: &Problem, text: &Text, options: &Options) -> Result<Model, Error> {
    let recipe = (text.clone(), options.slider_decimals(), options.files.clone());
    MODEL.with(|last| last.get(recipe, |_| solver::lower(problem, options))).map(|model| Model::clone(&model))
}

/// The length in UTF-16 of a text's first characters.
fn units(text: &str, characters: usize) -> usize {
    text.chars().take(characters).map(char::len_utf16).sum()
}

fn edits(fixes: &[Fix], text: &str) -> Vec<Edit> {
    let marks = text.chars().take_while(|&character| character == '\u{feff}').count();
    let edit = |fix: &Fix| {
        let span = [fix.span().start, fix.span().end].map(|characters| units(text, marks + characters));
        Edit { title: fix.title().into(), span, text: fix.text().into() }
    };
    fixes.iter().map(edit).collect()
}

fn refusal(error: &Error, text: &str) -> Refusal {
    let line = from_line(text, error.line());
    let before = units(&text[..text.len() - line.len()], usize::MAX);
    let first = error.column() - 1;
    let span = [first, first + error.length()].map(|characters| before + units(line, characters));
    let place = Place { line: error.line(), column: error.column(), span, fixes: edits(error.fixes(), text) };
    Refusal { message: error.message().into(), place: Some(place) }
}

/// The text from the start of a line, counted from 1, whatever ends the lines before it.
fn from_line(text: &str, line: usize) -> &str {
    (1..line).fold(text.trim_start_matches('\u{feff}'), |rest, _| match rest.find(['\n', '\r']) {
        Some(end) => rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]),
        None => "",
    })
}
