//! The inner estimate: how far apart trajectories are proved to lie.

use std::sync::Arc;

use super::grid_tube::Grid;
use super::outcome::{Slice, Spread};
use super::problem::TubeProblem;
use super::run::RunOptions;
use super::signal::{allowed_inputs, steered};
use super::subtube::{StartBox, Subtube};
use super::tuning::inner as tuning;
use crate::interval::{Backend, Interval, Tight};
use crate::ode::{LinearRequest, boxes};
use crate::tasks::Bounds;

/// For each state, a level that some trajectory is at or below and one that some trajectory is at or above.
pub struct InnerEstimate {
    grid: Grid,
    /// At each time of the grid, and at the last time. Empty until a run has shown any.
    on_grid: Vec<Bounds>,
    last: Vec<Bounds>,
    /// At the same times, how far inputs are proved to move each state either way from where their midpoints take it.
    /// Empty unless the equations are linear. Every run that is taken in must then allow those midpoints.
    margins: Vec<f64>,
}

impl InnerEstimate {
    pub fn new(grid: &Grid) -> Self {
        Self { grid: grid.clone(), on_grid: Vec::new(), last: Vec::new(), margins: Vec::new() }
    }

    /// For linear equations, finds what the best inputs add to every trajectory. Gives the inputs' midpoints, with which
    /// one run from a start then shows all that others could.
    pub fn superpose_inputs<B: Backend>(&mut self, problem: &mut TubeProblem<B>) -> Option<Vec<f64>> {
        (!problem.looks_back && problem.equations.jumps.is_empty()).then_some(())?;
        let allowed = allowed_inputs(&problem.equations).filter(|allowed| !allowed.is_empty())?;
        let request = LinearRequest {
            time: problem.first_time(),
            until: problem.last_time(),
            inputs: boxes::cast(&problem.fields[0].forward.input_ranges).into_vec(),
            span: problem.accuracy.span,
            resolution: problem.accuracy.resolution,
            is_sample: false,
        };
        let elapsed = |time: f64| (Interval::<Tight>::point(time) - problem.ends[0].hi()).lo().max(0.0);
        let last = problem.ends[1].lo();
        let lengths: Vec<f64> = self.grid.iter().chain([&last]).map(|&time| elapsed(time.min(last))).collect();
        // Once there are margins, every later run must take the midpoints too.
        if self.margins.is_empty() {
            let margins = problem.fields[0].forward.linear.as_mut()?.attained(&request, &allowed, &lengths)?;
            self.margins = margins.entries().to_vec();
        }
        Some(request.inputs.iter().map(|input| input.mid()).collect())
    }

    /// Takes in a run, if a trajectory is proved to lie in it. Of one on another grid only the last time counts.
    pub fn add<B: Backend>(&mut self, subtube: &Subtube<B>) {
        if !subtube.is_proved {
            return;
        }
        let (on_grid, last) = self.margins.split_at(self.margins.len().saturating_sub(subtube.last.len()));
        extend(&mut self.last, &subtube.last, last);
        if let Some(tube) = subtube.tubes.iter().find(|tube| Arc::ptr_eq(&tube.grid, &self.grid)) {
            let sides: Vec<_> = (0..self.grid.len()).flat_map(|gate| tube.gate(gate)).copied().collect();
            extend(&mut self.on_grid, &sides, on_grid);
        }
    }

    pub fn last(&self) -> Option<Spread> {
        (!self.last.is_empty()).then(|| self.last.clone())
    }

    pub fn instants(&self) -> Option<Vec<Slice>> {
        let instant =
            |(&time, levels): (&f64, &[Bounds])| Slice { time: Bounds { lo: time, hi: time }, r#box: levels.into() };
        let instants = || self.grid.iter().zip(self.on_grid.chunks(self.last.len())).map(instant).collect();
        (!self.on_grid.is_empty()).then(instants)
    }
}

/// Moves the levels out to a trajectory that lies in these sides, and beyond it by the margins, if there are any.
fn extend<B: Backend>(levels: &mut Vec<Bounds>, sides: &[Interval<B>], margins: &[f64]) {
    levels.resize(sides.len(), Bounds { lo: f64::INFINITY, hi: f64::NEG_INFINITY });
    for (index, (levels, side)) in levels.iter_mut().zip(sides).enumerate().filter(|(_, (_, side))| !side.is_empty()) {
        let (side, margin) = (side.cast::<Tight>(), margins.get(index).copied().unwrap_or(0.0));
        (levels.lo, levels.hi) = (levels.lo.min((side - margin).hi()), levels.hi.max((side + margin).lo()));
    }
}

/// For each bound of the last box, a run from the sample that goes furthest, with inputs that push it further.
pub fn steered_runs<B: Backend>(
    problem: &mut TubeProblem<B>,
    samples: &[&Subtube<B>],
) -> Vec<(StartBox<B>, RunOptions)> {
    let bounds = (0..problem.states().min(tuning::STEERED_STATES)).flat_map(|state| [(state, false), (state, true)]);
    let run = |(state, is_upper): (usize, bool)| {
        let reach = |sample: &Subtube<B>| if is_upper { sample.last[state].hi() } else { -sample.last[state].lo() };
        let start = &samples.iter().max_by(|a, b| reach(a).total_cmp(&reach(b)))?.start;
        let signal = steered(problem, start, (state, is_upper), problem.last_time())?;
        Some((start.clone(), RunOptions { signal: Some(Arc::new(signal)), ..RunOptions::sample() }))
    };
    bounds.filter_map(run).collect()
}
