//! Inputs that are constant by stretches, for a run that follows single trajectories.

use super::problem::TubeProblem;
use super::subtube::StartBox;
use super::tuning::signal as tuning;
use crate::guess::steering::NominalTrajectory;
use crate::interval::{Backend, Tight};
use crate::ode::Equations;

/// Each value is one that is proved to be allowed, whatever guess has chosen it.
pub struct Signal {
    /// In the order of time. The first also covers all earlier times.
    pub stretches: Vec<Stretch>,
}

pub struct Stretch {
    pub from: f64,
    pub values: Vec<f64>,
    /// The index among the problem's fields of equations that have these values written in, and so allow Taylor steps;
    /// or else of the problem's own.
    pub fields: usize,
}

impl Signal {
    /// The stretch that goes on from a time, and when it ends.
    pub fn at(&self, time: f64) -> (&Stretch, f64) {
        let next = self.stretches.partition_point(|stretch| stretch.from <= time).max(1);
        (&self.stretches[next - 1], self.stretches.get(next).map_or(f64::INFINITY, |stretch| stretch.from))
    }
}

/// The least and the greatest value that each input is proved to be allowed.
pub fn allowed_inputs(equations: &Equations) -> Option<Vec<[f64; 2]>> {
    let ranges = equations.inputs.iter().map(|input| input.inner::<Tight>(&equations.graph));
    ranges.map(|range| (range.is_bounded() && !range.is_empty()).then(|| range.bounds())).collect()
}

/// The inputs that, to first order, push a state furthest up or down at the time `until`.
pub fn steered<B: Backend>(
    problem: &mut TubeProblem<B>,
    start: &StartBox<B>,
    (state, is_upper): (usize, bool),
    until: f64,
) -> Option<Signal> {
    let ranges = allowed_inputs(&problem.equations).filter(|ranges| !ranges.is_empty())?;
    let states = problem.initial_sets[start.initial_set].map.states(&start.sides);
    // A flow remembers guards by their numbers, which other equations may give out differently.
    let may_change_fields = problem.is_smooth();
    let field = &mut problem.fields[0].forward;
    let arguments = states.iter().chain(&start.sides[states.len()..]).chain(&field.inputs);
    let point: Vec<f64> = arguments.map(|side| side.mid()).collect();
    let (time, is_discrete) = (field.coordinates, field.is_discrete);
    let first = point[time];
    let nominal = NominalTrajectory::new(|point| field.approximate(point), point, time, until, is_discrete)?;
    let guess = nominal.steer(state, is_upper);

    let count = if is_discrete { (until - first) as usize } else { tuning::STRETCHES };
    let (length, mut stretches) = ((until - first) / count as f64, Vec::<Stretch>::new());
    for from in (0..count).map(|index| first + index as f64 * length) {
        let ends = guess.at(from + length / 2.0).iter().zip(&ranges);
        let values: Vec<f64> = ends.map(|(&is_upper, range)| range[usize::from(is_upper)]).collect();
        if stretches.last().is_none_or(|last| last.values != values) {
            let has_room = may_change_fields && problem.fields.len() < tuning::MAX_FIELDS;
            let fields = if has_room { problem.resolved_fields(&values, false) } else { 0 };
            stretches.push(Stretch { from, values, fields });
        }
    }
    Some(Signal { stretches })
}

/// Ways to leave no choice, whose trajectories are far apart: a constant for each input, and whether the last branch
/// that may apply is taken, or the first.
pub fn extreme_choices(equations: &Equations) -> Vec<(Vec<f64>, bool)> {
    let Some(ranges) = allowed_inputs(equations) else { return Vec::new() };
    let has_branches = equations.states.iter().any(|branches| branches.len() > 1);
    let bits = ranges.len().min(tuning::INDEPENDENT_INPUTS);
    let choice = |pattern: usize| {
        let end = |(index, range): (usize, &[f64; 2])| range[pattern >> (index % bits) & 1];
        (ranges.iter().enumerate().map(end).collect(), pattern >> bits == 1)
    };
    (0..1 << (bits + usize::from(has_branches))).map(choice).collect()
}
