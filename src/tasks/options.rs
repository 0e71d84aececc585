//! What a caller may set beside the problem.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::bounds::Bounds;
use super::sketch::{self, Claim, Part};
use crate::model::{Binding, Model, Task};

/// Which arithmetic proves the result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Arithmetic {
    /// Round to nearest, then push outward. Available everywhere, and the faster.
    #[default]
    Soft,
    /// inari's directed rounding and MPFR. Native builds only.
    Hardware,
}

/// How to solve. Start from [`Options::default`] and set the fields that you need.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Options {
    /// Replaces the problem's `precision`.
    pub precision: Option<f64>,
    /// Keep the boxes of a paving and the slices of a tube, and put them in the result.
    pub boxes: bool,
    /// Hand out batches of boxes as they are proved.
    pub stream: bool,
    /// Which arithmetic to use.
    pub backend: Arithmetic,
    /// Values for `slider`s, by name.
    pub sliders: BTreeMap<String, f64>,
    /// The same as decimals, which may have more digits than a double. They win over `sliders`.
    pub(crate) exact_sliders: BTreeMap<String, String>,
    /// The content of data files, by the name that the problem gives them.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The bytes that the search may occupy before it stops at a limit; 512 MiB if not set.
    pub memory: Option<usize>,
    /// The caller will stop the search at a time limit. A tube or a safety question then goes on for as long as that
    /// pays, and not only for a fixed amount of work.
    pub has_time_limit: bool,
    /// Solve only this part of the domain: one `[lo, hi]` for each `var`.
    pub(crate) region: Option<Vec<Bounds>>,
    /// Replaces a paving's precision with one for each `var`.
    pub(crate) resolution: Option<Vec<f64>>,
    /// The number of slices of a tube.
    pub(crate) slices: Option<usize>,
    /// Split a tube's starts further than usual, so that it lies within one that was split otherwise.
    #[serde(skip)]
    pub(crate) is_thorough: bool,
    /// Decide the formula at this point, and give its witness, instead of the problem's own task.
    pub(crate) witness_at: Option<Vec<f64>>,
    /// Pave this top-level equation alone, counted from 0, instead of the problem's own task.
    pub(crate) curve: Option<usize>,
    /// Pave this part of the problem, instead of its own task.
    pub(crate) pave: Option<Part>,
    /// Pave the decimal logarithms of the `var`s at these places. `region` and `resolution` speak of those too.
    pub(crate) logarithmic: Vec<usize>,
}

impl Options {
    pub(crate) fn memory_limit(&self) -> usize {
        self.memory.unwrap_or(512 << 20)
    }

    /// The decimal that each slider is given. A double means its shortest decimal, so 0.1 is one tenth.
    pub(crate) fn slider_decimals(&self) -> BTreeMap<String, String> {
        let shortest = self.sliders.iter().map(|(name, value)| (name.clone(), format!("{value:e}")));
        shortest.chain(self.exact_sliders.clone()).collect()
    }

    /// What the result calls the sides of its boxes, given the variables of the problem's own task.
    pub(crate) fn side_names(&self, model: &Model, own: Vec<Binding>) -> Vec<String> {
        let claim = Claim::of(model).filter(|_| matches!(self.pave, Some(Part::Claim)));
        let name = |(place, binding): (usize, &Binding)| {
            let name = &model.variable(binding.variable).name;
            if self.logarithmic.contains(&place) { format!("log10({name})") } else { name.clone() }
        };
        claim.map_or(own, |claim| claim.bindings).iter().enumerate().map(name).collect()
    }

    /// Checks the options, and writes the precision and the region into the model, where searches read them.
    pub(crate) fn apply(&self, model: &mut Model) -> Result<(), String> {
        let mut widths = self.precision.iter().chain(self.resolution.iter().flatten());
        if let Some(width) = widths.find(|width| !(width.is_finite() && **width > 0.0)) {
            return Err(format!("the precision must be a positive number, not {width}"));
        }
        let mut given = self.sliders.keys().chain(self.exact_sliders.keys());
        if let Some(name) = given.find(|&name| model.sliders.iter().all(|slider| slider.name != *name)) {
            return Err(format!("a value is given for `{name}`, which is not a slider of this problem"));
        }
        if (self.pave.is_some() || self.curve.is_some() || self.witness_at.is_some()) && !model.has_plain_constraint() {
            return Err("a problem with an unknown set or a very long loop can only be narrowed".into());
        }
        if let Some(part) = self.pave {
            part.isolate(model)?;
        }
        let lengths = [
            ("region", self.region.as_ref().map(Vec::len)),
            ("resolution", self.resolution.as_ref().map(Vec::len)),
            ("witnessAt", self.witness_at.as_ref().map(Vec::len)),
        ];
        let dimension = model.unknowns.len();
        if let Some((name, _)) = lengths.iter().find(|(_, length)| length.is_some_and(|length| length != dimension)) {
            return Err(format!("`{name}` needs one entry for each of the {dimension} variables"));
        }
        if self.witness_at.iter().flatten().any(|value| !value.is_finite()) {
            return Err("`witnessAt` needs finite numbers".into());
        }
        if let Some(index) = self.curve {
            let equation = model.equations().nth(index).cloned();
            model.constraint = equation.ok_or("`curve` is past the last equation")?;
            model.task = Task::Paving;
        }
        for unknown in self.logarithmic.iter().collect::<BTreeSet<_>>() {
            sketch::take_logarithm(model, *unknown)?;
        }
        if self.witness_at.is_some() && model.task.costs().is_some() {
            model.task = Task::Truth;
        }
        if let (Task::Optimum(objective), Some(precision)) = (&mut model.task, self.precision) {
            // Otherwise the problem's absolute gap would end the search before the precision asked for.
            objective.absolute_gap = objective.absolute_gap.map(|gap| gap.min(precision));
        }
        model.precision = self.precision.or(model.precision);
        for (index, side) in self.region.iter().flatten().enumerate() {
            if !model.confine(index, side.interval()) {
                let name = &model.variable(model.unknowns[index].variable).name;
                return Err(format!("the region misses the range of `{name}`"));
            }
        }
        Ok(())
    }
}
