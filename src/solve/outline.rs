//! What a page needs to know of a problem before solving it.

use serde::Serialize;

use super::{Bounds, paving, tube};
use crate::interval::Tight;
use crate::model::{Binding, Model, Plot, Slider, Task};

#[derive(Clone, Debug, Serialize)]
pub struct Outline {
    pub title: Option<String>,
    pub task: &'static str,
    /// As in the result: the `var`s, the states of a tube or monitor, or the variables of a range.
    pub variables: Vec<Axis>,
    /// The time or step variable.
    pub time: Option<Axis>,
    /// The problem's own precision or, for a paving, the default.
    pub precision: Option<f64>,
    pub sliders: Vec<Slider>,
    pub plot: Option<Plot>,
    /// Whether the constraints have quantifiers, so that a point of the set may have a witness.
    pub quantified: bool,
    /// Whether `time` counts the steps of a recurrence.
    pub discrete: bool,
    /// The number of top-level equations.
    pub equations: usize,
    /// The names of the data files that the problem reads.
    pub files: Vec<String>,
    pub marks: Option<tube::Marks>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Axis {
    pub name: String,
    pub range: Bounds,
    pub integer: bool,
}

impl Outline {
    pub fn of(model: &Model, files: Vec<String>) -> Self {
        let axis = |binding: &Binding| {
            let variable = model.variable(binding.variable);
            let range = binding.outer::<Tight>(&model.graph).into();
            Axis { name: variable.name.clone(), range, integer: variable.integer }
        };
        let is_paving = matches!(model.task, Task::Paving);
        Self {
            title: model.title.clone(),
            task: model.task.name(),
            variables: reported(model).iter().map(axis).collect(),
            time: model.dynamics.as_ref().map(|dynamics| axis(&dynamics.time)),
            precision: model.precision.or_else(|| is_paving.then(|| paving::default_precision(model))),
            sliders: model.sliders.clone(),
            plot: model.plot.clone(),
            quantified: !model.constraint.is_quantifier_free(),
            discrete: model.dynamics.as_ref().is_some_and(|dynamics| dynamics.discrete),
            equations: model.equations().count(),
            files,
            marks: matches!(model.task, Task::Tube).then(|| tube::Marks::of(model)),
        }
    }
}

/// The variables that a result names, in its order.
pub fn reported(model: &Model) -> Vec<Binding> {
    match (&model.task, &model.dynamics) {
        (Task::Tube | Task::Monitor(_), Some(dynamics)) => {
            dynamics.states.iter().map(|state| Binding { variable: state.variable, lower: None, upper: None }).collect()
        }
        (Task::Range(range), _) => range.bindings.iter().map(|&(binding, _)| binding).collect(),
        _ => model.unknowns.clone(),
    }
}
