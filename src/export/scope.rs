//! What a result speaks of, which only its problem tells: the ranges, the sliders and the premises.

use serde::Deserialize;

use super::decimal;
use super::plot::Span;
use crate::tasks::Bounds;
use crate::tasks::outline::Axis;
use crate::tasks::solution::{Outcome, Solution};
use crate::tasks::tube::Limit;

/// The largest share of the domain that the boxes of a curve may cover. The page has the same.
const THIN: f64 = 0.25;

/// The part of an outline that words and pictures need. By default, nothing is known.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Scope {
    pub variables: Vec<Axis>,
    pub time: Option<Axis>,
    pub sliders: Vec<Setting>,
    pub worst_case: bool,
    pub premises: Vec<String>,
    pub curve: bool,
    pub plot: Option<Plotted>,
    pub marks: Option<Limits>,
}

/// The names that the problem's `plot` gives.
#[derive(Clone, Debug, Deserialize)]
pub struct Plotted {
    pub axes: Vec<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Limits {
    pub limits: Vec<Limit>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Setting {
    pub name: String,
    pub value: f64,
}

impl Scope {
    #[cfg(not(target_arch = "wasm32"))]
    pub fn of(outline: &crate::tasks::outline::Outline) -> Self {
        let sliders = outline.sliders.iter().map(|slider| Setting { name: slider.name.clone(), value: slider.value });
        Self {
            variables: outline.variables.clone(),
            time: outline.time.clone(),
            sliders: sliders.collect(),
            worst_case: outline.worst_case,
            premises: outline.premises.clone(),
            curve: outline.curve,
            plot: outline.plot.as_ref().map(|plot| Plotted { axes: plot.axes.clone() }),
            marks: outline.marks.as_ref().map(|marks| Limits { limits: marks.limits.clone() }),
        }
    }

    /// Refuses a result of another problem.
    pub fn check(&self, solution: &Solution) -> Result<(), String> {
        let matches = self.variables.is_empty() || self.variables.iter().map(|axis| &axis.name).eq(&solution.variables);
        if matches { Ok(()) } else { Err("the outline and the result have different variables".into()) }
    }

    /// Whether a paving is drawn as a curve: it should be one, and it has turned out thin.
    pub fn is_curve(&self, solution: &Solution) -> bool {
        let Outcome::Paving(paving) = &solution.outcome else { return false };
        // The volume is that of the whole problem, also where a closer look is in decades.
        let width = |Axis { name, range, .. }: &Axis| match name.starts_with("log10(") {
            true => fpmath::pow(10.0, range.hi) - fpmath::pow(10.0, range.lo),
            false => range.hi - range.lo,
        };
        let domain: f64 = self.variables.iter().map(width).product();
        self.curve && paving.volume.inner.0 == 0.0 && paving.volume.outer.0 <= THIN * domain
    }

    pub fn is_integer(&self, variable: usize) -> bool {
        self.variables.get(variable).is_some_and(|axis| axis.integer)
    }

    /// Whether there are variables, and all take whole numbers.
    pub fn is_discrete(&self) -> bool {
        !self.variables.is_empty() && self.variables.iter().all(|axis| axis.integer)
    }

    /// A side of a box as it is drawn: each whole number is a cell of width one.
    pub fn drawn(&self, variable: usize, Bounds { lo, hi }: Bounds) -> Span {
        if self.is_integer(variable) { [lo.ceil() - 0.5, hi.floor() + 0.5] } else { [lo, hi] }
    }

    /// The sentences without which the figures of a result could be misread.
    pub fn conditions(&self, solution: &Solution) -> Vec<String> {
        let relaxed = solution.relaxed.map(|by| format!("Equations are relaxed by {}.", decimal::exact(by)));
        let region = solution.region.as_ref().map(|region| {
            let side = |(name, side): (&String, &Bounds)| {
                format!("{name} in [{}, {}]", decimal::exact(side.lo), decimal::exact(side.hi))
            };
            let sides: Vec<_> = solution.variables.iter().zip(region).map(side).collect();
            format!("Only the region {} was solved.", sides.join(", "))
        });
        self.premises.iter().cloned().chain(relaxed).chain(region).chain(self.slider_values(solution)).collect()
    }

    fn slider_values(&self, solution: &Solution) -> Option<String> {
        let declared = self.sliders.iter().map(|slider| (&slider.name, &slider.value));
        let mut values: Vec<_> = declared.filter(|(name, _)| !solution.sliders.contains_key(*name)).collect();
        values.extend(&solution.sliders);
        values.sort_by_key(|(name, _)| self.sliders.iter().position(|slider| slider.name == **name));
        let setting = |(name, &value): (&String, &f64)| {
            let exact = solution.exact_sliders.get(name).cloned();
            format!("{name} = {}", exact.unwrap_or_else(|| decimal::exact(value)))
        };
        let settings: Vec<_> = values.into_iter().map(setting).collect();
        (!settings.is_empty()).then(|| format!("Solved for {}.", settings.join(", ")))
    }
}
