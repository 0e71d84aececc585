//! The inner estimate: how far apart trajectories are proved to lie.

use super::outcome::{Slice, Spread};
use super::run::Piece;
use super::trace::Grid;
use crate::interval::{Backend, Interval};
use crate::ode::Equations;
use crate::solve::Bounds;

/// For each state at each time of a grid, and then at the last time, a level that some trajectory is at or below and
/// one that some trajectory is at or above.
pub struct Inner {
    grid: Grid,
    states: usize,
    levels: Vec<Bounds>,
}

impl Inner {
    pub fn new(grid: &Grid, states: usize) -> Self {
        Self { grid: grid.clone(), states, levels: Vec::new() }
    }

    /// Takes in a run on this grid, if a trajectory is proved to lie in it.
    pub fn add<B: Backend>(&mut self, piece: &Piece<B>) {
        let Some(trace) = piece.traces.last().filter(|_| piece.is_proved) else { return };
        self.levels.resize((self.grid.len() + 1) * self.states, Bounds { lo: f64::INFINITY, hi: f64::NEG_INFINITY });
        let sides = (0..self.grid.len()).flat_map(|gate| trace.gate(gate)).chain(&piece.last);
        for (levels, side) in self.levels.iter_mut().zip(sides).filter(|(_, side)| !side.is_empty()) {
            (levels.lo, levels.hi) = (levels.lo.min(side.hi()), levels.hi.max(side.lo()));
        }
    }

    pub fn last(&self) -> Option<Spread> {
        self.levels.rchunks(self.states).next().map(<[Bounds]>::to_vec)
    }

    pub fn instants(&self) -> Option<Vec<Slice>> {
        let instant =
            |(&time, levels): (&f64, &[Bounds])| Slice { time: Bounds { lo: time, hi: time }, r#box: levels.into() };
        (!self.levels.is_empty()).then(|| self.grid.iter().zip(self.levels.chunks(self.states)).map(instant).collect())
    }
}

/// Equations that leave no choice, and whose trajectories are far apart among those of the given ones.
pub fn extreme_choices(equations: &Equations) -> Vec<Equations> {
    let ranges: Vec<Interval> = equations.inputs.iter().map(|input| input.inner(&equations.graph)).collect();
    if ranges.iter().any(|range| range.is_empty() || !range.is_bounded()) {
        return Vec::new();
    }
    let has_branches = equations.states.iter().any(|branches| branches.len() > 1);
    let bits = ranges.len().min(3);
    let choice = |pattern: usize| {
        let end = |(index, range): (usize, &Interval)| range.bounds()[pattern >> (index % bits) & 1];
        equations.resolved(&ranges.iter().enumerate().map(end).collect::<Vec<_>>(), pattern >> bits == 1)
    };
    (0..1 << (bits + usize::from(has_branches))).map(choice).collect()
}
