//! Enclosures of trajectories on a fixed grid of times, so that those of different runs can be joined.

use std::sync::Arc;

use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{FlowSet, Gate, Step};

/// Increasing times from the first to the last; whole numbers for a recurrence.
pub type Grid = Arc<[f64]>;

pub fn grid(first: f64, last: f64, slices: usize, is_discrete: bool) -> Grid {
    let time = |j: usize| {
        let time = first + (last - first) * (j as f64 / slices as f64);
        if is_discrete { time.round() } else { time }
    };
    let mut times: Vec<f64> = (0..slices).map(time).filter(|&time| time < last).chain([last]).collect();
    times.dedup();
    if times.len() == 1 {
        times.push(last);
    }
    times.into()
}

#[derive(Clone)]
pub struct GridTube<B: Backend> {
    pub grid: Grid,
    states: usize,
    /// The states at each time of the grid; unbounded where nothing is recorded.
    gates: Vec<Interval<B>>,
    /// The hull of what is recorded from each time of the grid to the next.
    slices: Vec<Interval<B>>,
}

impl<B: Backend> GridTube<B> {
    pub fn new(grid: &Grid, states: usize) -> Self {
        let (gates, slices) =
            (vec![Interval::ENTIRE; grid.len() * states], vec![Interval::EMPTY; (grid.len() - 1) * states]);
        Self { grid: grid.clone(), states, gates, slices }
    }

    /// The tube of no trajectory, to which others are joined.
    pub fn empty(grid: &Grid, states: usize) -> Self {
        Self { gates: vec![Interval::EMPTY; grid.len() * states], ..Self::new(grid, states) }
    }

    pub fn gate(&self, index: usize) -> &[Interval<B>] {
        &self.gates[index * self.states..][..self.states]
    }

    pub fn slice(&self, index: usize) -> &[Interval<B>] {
        &self.slices[index * self.states..][..self.states]
    }

    /// The hull of the slices that cover some times.
    pub fn during(&self, early: f64, late: f64) -> IntervalBox<B> {
        let mut hull = boxes::filled(Interval::EMPTY, self.states);
        self.covering(early, late).for_each(|index| boxes::include(&mut hull, self.slice(index)));
        hull
    }

    /// Records the states at one time.
    pub fn record_gate(&mut self, time: f64, states: &[Interval<B>]) {
        let first = self.grid.partition_point(|&edge| edge < time);
        for index in (first..self.grid.len()).take_while(|&index| self.grid[index] == time) {
            boxes::intersect(&mut self.gates[index * self.states..][..self.states], states);
        }
    }

    /// Records states that enclose the trajectories from one time to another.
    pub fn record_slices(&mut self, early: f64, late: f64, states: &[Interval<B>]) {
        for index in self.covering(early, late) {
            boxes::include(&mut self.slices[index * self.states..][..self.states], states);
        }
    }

    /// Records that nothing is known from one time to a later one.
    pub fn forget(&mut self, early: f64, late: f64) {
        if early < late {
            self.record_slices(early, late, &boxes::filled(Interval::ENTIRE, self.states));
        }
    }

    /// Records a step that leads to the states `last`. Its times are the true ones times `direction`. Gives the number
    /// of slices met.
    pub fn record(&mut self, step: &Step<B, impl FlowSet<B>>, last: &[Interval<B>], direction: f64) -> usize {
        let ends = [step.start * direction, step.end() * direction];
        let (early, late) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        let inside = self.grid.partition_point(|&edge| edge <= early)..self.grid.partition_point(|&edge| edge < late);
        let mut gate = step.gate(step.start);
        for passed in 0..=inside.len() {
            let next = if passed == inside.len() {
                Gate { time: step.end(), states: last.into() }
            } else {
                let index = if direction > 0.0 { inside.start + passed } else { inside.end - 1 - passed };
                step.gate(direction * self.grid[index])
            };
            let ends = [gate.time * direction, next.time * direction];
            self.record_slices(ends[0].min(ends[1]), ends[0].max(ends[1]), &step.between(&gate, &next));
            self.record_gate(ends[1], &next.states);
            gate = next;
        }
        inside.len() + 1
    }

    /// The hull of the two.
    pub fn join(&mut self, other: &Self) {
        boxes::include(&mut self.gates, &other.gates);
        boxes::include(&mut self.slices, &other.slices);
    }

    /// The intersection of the two.
    pub fn meet(&mut self, other: &Self) {
        boxes::intersect(&mut self.gates, &other.gates);
        boxes::intersect(&mut self.slices, &other.slices);
    }

    pub fn memory(&self) -> usize {
        size_of::<Interval<B>>() * (self.gates.len() + self.slices.len())
    }

    /// The slices that overlap a stretch of time or, for a single time, all that contain it.
    pub fn covering(&self, early: f64, late: f64) -> std::ops::Range<usize> {
        let (starts, ends) = (&self.grid[..self.grid.len() - 1], &self.grid[1..]);
        if early == late {
            ends.partition_point(|&end| end < early)..starts.partition_point(|&start| start <= late)
        } else {
            ends.partition_point(|&end| end <= early)..starts.partition_point(|&start| start < late)
        }
    }
}
