//! The settings of a picture.

use serde::Deserialize;

use super::plot::Span;
use super::scope::Scope;
use crate::tasks::solution::Solution;

/// The index that stands for time among the axes of a tube.
pub const TIME: isize = -1;

/// What a picture shows of a result.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Figure {
    pub title: Option<String>,
    /// Indices of variables. By default the first two, or every state of a tube against time. They make an estimate a map.
    pub axes: Option<[isize; 2]>,
    /// The range of each axis. By default it is that of the variable; one that is not finite is fitted to the result.
    pub view: Option<[Span; 2]>,
    /// For each variable of a paving, the value at which to cut through it; the rest are projected away.
    pub slice: Vec<Option<f64>>,
    /// The costs on the axes of a front, by default the first two.
    pub costs: Option<[usize; 2]>,
    /// Of three costs, the worst that the other may be. Without it, that cost is projected away.
    pub limit: Option<f64>,
    /// Whether the first axis of a paving is an angle in radians, and the second a radius.
    pub polar: bool,
    pub width: Option<f64>,
    pub height: Option<f64>,
    /// The picture alone: small, and without axes, words or background.
    pub thumbnail: bool,
    /// What to call the axes, in place of their variables' names.
    pub labels: Option<[String; 2]>,
    /// For each axis, whether its coordinate is a decimal logarithm, to be labelled with the powers of ten.
    pub decades: [bool; 2],
    /// Makes the picture of one variable a graph, with `view` for its axes, on which the result lies at this height.
    pub level: Option<f64>,
    /// Drawn under the result.
    pub layers: Vec<Layer>,
    /// Sentences to stand under the picture.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub scope: Scope,
    /// The result of the whole problem, whose figures are stated, where the one that is drawn is a closer look.
    #[serde(skip)]
    pub whole: Option<Solution>,
}

/// Something that the caller has worked out, in the coordinates of the axes.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Layer {
    /// For the legend, which should say whether it is proved.
    pub label: String,
    /// One of the colours of curves, counted from 0; without it, grey.
    pub colour: Option<usize>,
    /// Tinted.
    pub inner: Vec<[Span; 2]>,
    /// Drawn as a line, however thin they are.
    pub boundary: Vec<[Span; 2]>,
    /// Lines through points.
    pub paths: Vec<Vec<[f64; 2]>>,
}

/// The refusal to draw or list a result that was solved without its boxes.
pub const NEEDS_BOXES: &str = "this result does not list its boxes; solve the problem with `boxes`";
