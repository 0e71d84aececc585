//! What a page needs to know of a problem before solving it.

use serde::{Deserialize, Serialize};

use super::sketch::{self, Claim};
use super::{Bounds, paving, tube};
use crate::interval::Tight;
use crate::model::{Binding, Model, Plot, Quantifier, Safety, Slider, Task};

/// More names than this are only counted.
const MOST_NAMES: usize = 6;

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Outline {
    pub title: Option<String>,
    pub task: &'static str,
    /// As in the result: the `var`s, the states of a tube or monitor, or the variables of a range.
    pub variables: Vec<Axis>,
    /// The time or step variable.
    pub time: Option<Axis>,
    /// The problem's own precision or, for a paving, the default.
    pub precision: Option<f64>,
    /// Whether the problem states that precision.
    pub states_precision: bool,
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
    /// Present if the result has a tube.
    pub marks: Option<tube::Marks>,
    /// Whether the answer is that of the worst case over `param`s, starts and inputs.
    pub worst_case: bool,
    /// Sentences that go with any answer: which variables are whole numbers, and that it is a worst case.
    pub premises: Vec<String>,
    /// Whether the set of a paving is best drawn as a curve.
    pub curve: bool,
    /// The places of the variables that were given no range. Theirs here is the window that is paved at first.
    pub unranged: Vec<usize>,
    /// Whether there are constraints.
    pub constrained: bool,
    /// The lines that constrain one or two unknowns, if they are few.
    pub relations: Vec<Relation>,
    /// Whether there is a function to sample for a graph.
    pub graph: bool,
    pub claim: Option<OpenClaim>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Relation {
    pub text: String,
    pub curve: bool,
}

/// The leading quantifiers of a closed formula.
#[derive(Clone, Debug, Serialize)]
pub struct OpenClaim {
    pub universal: bool,
    pub variables: Vec<Axis>,
    /// The number of comparisons and bounds under them.
    pub comparisons: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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
        // Its ends are those that a tube's `reached` is compared with, and not rounded outward.
        let time_axis = |binding: &Binding| {
            let (outer, nominal) = (axis(binding), |end: Option<_>| tube::nominal_time(&model.graph, end?));
            let ends = nominal(binding.lower).zip(nominal(binding.upper)).filter(|_| !outer.integer);
            Axis { range: ends.map_or(outer.range, |(lo, hi)| Bounds { lo, hi }), ..outer }
        };
        let has_tube = matches!(model.task, Task::Tube) || matches!(model.safety, Some(Safety::Pointwise(_)));
        let is_paving = matches!(model.task, Task::Paving);
        // A tube and a monitor speak of every case, and pick none.
        let worst_case = model.is_worst_case && !matches!(model.task, Task::Tube | Task::Monitor(_));
        let worst_case_premise = worst_case.then(|| worst_case_premise(&model.task));
        let relation = |(index, (text, _)): (usize, &(String, _))| Relation {
            text: text.trim_matches('`').to_owned(),
            curve: model.relation(index).is_some_and(|formula| sketch::is_curve(model, &formula)),
        };
        Self {
            curve: is_paving && sketch::is_curve(model, &model.constraint),
            unranged: model.unranged.clone(),
            constrained: !model.constraint.conjuncts().is_empty() || !model.loops.is_empty(),
            relations: model.relations.iter().enumerate().map(relation).collect(),
            graph: sketch::graphed(model).is_some(),
            claim: Claim::of(model).map(|claim| OpenClaim {
                universal: claim.quantifier == Quantifier::Forall,
                variables: claim.bindings.iter().map(axis).collect(),
                comparisons: claim.body.expressions().len(),
            }),
            title: model.title.clone(),
            task: model.task.name(),
            variables: reported(model).iter().map(axis).collect(),
            time: model.dynamics.as_ref().map(|dynamics| time_axis(&dynamics.time)),
            precision: model.precision.or_else(|| is_paving.then(|| paving::default_precision(model))),
            states_precision: model.precision.is_some(),
            sliders: model.sliders.clone(),
            plot: model.plot.clone(),
            quantified: !model.constraint.is_quantifier_free(),
            discrete: model.dynamics.as_ref().is_some_and(|dynamics| dynamics.discrete),
            equations: model.equations().count(),
            files,
            marks: has_tube.then(|| tube::Marks::of(model)),
            worst_case,
            premises: whole_number_premise(model).into_iter().chain(worst_case_premise).collect(),
        }
    }
}

/// Names the integer variables of any kind, less those that count the steps of a recurrence.
fn whole_number_premise(model: &Model) -> Option<String> {
    let step = model.dynamics.as_ref().map(|dynamics| &model.variable(dynamics.time.variable).name);
    let integers = model.variables.iter().filter(|variable| variable.integer && Some(&variable.name) != step);
    // The elements of a vector go by its name.
    let stems = integers.filter_map(|variable| variable.name.split('[').next());
    let mut seen = std::collections::BTreeSet::new();
    let names: Vec<&str> = stems.filter(|&name| seen.insert(name)).collect();
    let listed = match names.as_slice() {
        [] => return None,
        [name] => (*name).to_owned(),
        [first @ .., last] if names.len() <= MOST_NAMES => format!("{} and {last}", first.join(", ")),
        _ => format!("{} and {} more", names[..MOST_NAMES - 1].join(", "), names.len() + 1 - MOST_NAMES),
    };
    let is_measured = matches!(model.task, Task::Paving)
        && model.unknowns.iter().any(|unknown| model.variable(unknown.variable).integer);
    let cells = if is_measured { "; on an axis, each has width 1" } else { "" };
    Some(format!("Only whole numbers count for {listed}{cells}."))
}

fn worst_case_premise(task: &Task) -> String {
    let cost = if task.costs().is_some() { ", and the least favourable sets the cost" } else { "" };
    format!("This is the worst case: the constraints must hold for every allowed parameter, start and input{cost}.")
}

/// The variables that a result names, in its order.
pub fn reported(model: &Model) -> Vec<Binding> {
    match (&model.task, &model.dynamics) {
        (Task::Tube | Task::Truth | Task::Monitor(_), Some(dynamics)) => {
            dynamics.states.iter().map(|state| Binding { variable: state.variable, lower: None, upper: None }).collect()
        }
        (Task::Range(range), _) => range.bindings.iter().map(|&(binding, _)| binding).collect(),
        _ => model.unknowns.clone(),
    }
}
