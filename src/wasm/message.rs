//! Requests and replies.

use js_sys::{Array, Float64Array};
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::preserve;
use wasm_bindgen::JsValue;

use super::refusal::Refusal;
use super::source::Source;
use crate::export::Figure;
use crate::{BatchKind, Options};

/// Results and outlines travel as JSON text, so that they are exactly what the command line prints.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Request {
    Open { id: u32, source: Source, options: Box<Options> },
    Step { id: u32, milliseconds: f64, report: bool },
    Exchange { id: u32, repayment: Option<Numbers>, members: Option<usize> },
    Help { id: u32, loan: Option<Numbers>, milliseconds: f64 },
    Finish { id: u32, out_of_time: bool },
    Close { id: u32 },
    Sample { source: Source, options: Box<Options>, points: Numbers },
    Timestamps { source: Source, options: Box<Options> },
    Describe { source: Source, options: Box<Options> },
    Verify { source: Source, result: String, seconds: Option<f64> },
    Convert { source: Source, to: Notation },
    Render { result: String, format: Picture, figure: Box<Figure>, outline: Option<String>, whole: Option<String> },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Notation {
    Json,
    Bw,
    Mathml,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Picture {
    Svg,
    Csv,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Reply {
    Answered { answer: Answer, memory: f64 },
    Refused { refusal: Refusal },
    Crashed { crash: String },
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Answer {
    Nothing,
    Text(String),
    Texts(Vec<String>),
    Numbers(Numbers),
    Stepped(Stepped),
    Helped(Helped),
    Part(Part),
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Stepped {
    pub done: bool,
    pub batches: Vec<Batch>,
    pub can_lend: bool,
    /// Whether all that is left to do is lent.
    pub waiting: bool,
    pub report: Option<Report>,
    /// Set on the step that ends the search, which saves asking for it.
    pub part: Option<Part>,
}

#[derive(Serialize)]
pub struct Helped {
    pub batches: Vec<Batch>,
    pub repayment: Option<Numbers>,
}

#[derive(Serialize)]
pub struct Batch {
    pub kind: BatchKind,
    pub dimension: usize,
    pub boxes: Numbers,
}

#[derive(Serialize)]
pub struct Report {
    pub fraction: f64,
    pub result: String,
}

/// What a search has proved.
#[derive(Serialize)]
pub struct Part {
    pub result: String,
    /// The inner and the boundary boxes of a paving, which would be slow and large as text.
    pub boxes: Option<[Numbers; 2]>,
}

/// A typed array that moves to the other thread without a copy.
#[derive(Serialize, Deserialize)]
pub struct Numbers(#[serde(with = "preserve")] pub Float64Array);

impl Numbers {
    pub fn new(values: &[f64], transfers: &Array) -> Self {
        let array = Float64Array::from(values);
        transfers.push(&array.buffer());
        Self(array)
    }
}

pub fn to_js(reply: &Reply) -> JsValue {
    serde_wasm_bindgen::to_value(reply).expect("a reply holds no number past 2^53")
}
