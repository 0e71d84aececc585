//! A part of the starts, and what is proved of the trajectories from it. Both are plain data.

use super::findings::Findings;
use super::grid_tube::{Grid, GridTube};
use super::switches::Switches;
use super::tuning::POINT_WIDTH;
use crate::interval::{Backend, Interval};
use crate::ode::Obstacle;
use crate::ode::boxes::{self, IntervalBox};

#[derive(Clone)]
pub struct StartBox<B: Backend> {
    /// The index of the initial set to which it belongs.
    pub initial_set: usize,
    /// The states, the constants and the time.
    pub sides: IntervalBox<B>,
}

impl<B: Backend> StartBox<B> {
    /// Whether this is one start, but for rounding.
    pub fn is_point(&self) -> bool {
        !self.sides.iter().copied().any(is_uncertain)
    }
}

/// Whether a side contains more than one start, beyond rounding.
pub fn is_uncertain<B: Backend>(side: Interval<B>) -> bool {
    !side.is_bounded() || side.width() > POINT_WIDTH * side.mag()
}

/// How the trajectories from a start box are followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    /// That of the set in its seeds.
    pub degree: usize,
    /// False once a higher degree has been tried in vain.
    pub may_rise: bool,
    /// With this, it is split and merged on the way, for so much work at most.
    pub fleet_work: Option<u64>,
}

impl Default for Method {
    fn default() -> Self {
        Self { degree: 1, may_rise: true, fleet_work: None }
    }
}

/// What is proved of the trajectories from a start box that fit the observations.
#[derive(Clone)]
pub struct Subtube<B: Backend> {
    pub start: StartBox<B>,
    /// The time up to which they are enclosed, their states then, and what stopped them if that is not the last time.
    pub reached: f64,
    pub last: IntervalBox<B>,
    pub obstacle: Option<Obstacle>,
    /// Encloses the states from the time of the start to `reached`.
    pub extent: IntervalBox<B>,
    /// One for each grid, the coarse one first.
    pub tubes: Vec<GridTube<B>>,
    /// Encloses every time at which a trajectory may change its branch.
    pub switches: Switches,
    /// Whether, from any start in the box, a trajectory is proved to exist and to fit.
    pub is_proved: bool,
    /// Whether a trajectory may end on the way, at a gap or a domain's edge that did not stop the run.
    pub may_end: bool,
    /// An unproved estimate of how much each state grows across each seed's side, at each time of the coarse grid.
    pub trends: Vec<f32>,
    /// The [`FlowSet::peak`](crate::ode::FlowSet::peak)s of each state at the last time, the lower first, if any.
    pub peaks: Vec<f32>,
    /// The greatest share of a state's width, after any step, that is error and not due to the seeds.
    pub error_share: f64,
    pub findings: Findings<B>,
    /// How it was followed, and at what cost, but for drawing.
    pub method: Method,
    pub work: u64,
}

impl<B: Backend> Subtube<B> {
    /// One of which nothing is proved yet.
    pub fn new(start: StartBox<B>, method: Method, grids: &[Grid], states: usize, first_time: f64) -> Self {
        Self {
            start,
            reached: first_time,
            last: boxes::filled(Interval::ENTIRE, states),
            obstacle: None,
            extent: boxes::filled(Interval::ENTIRE, states),
            tubes: grids.iter().map(|grid| GridTube::new(grid, states)).collect(),
            switches: Switches::default(),
            is_proved: false,
            may_end: false,
            trends: Vec::new(),
            peaks: Vec::new(),
            error_share: 0.0,
            findings: Findings::default(),
            method,
            work: 0,
        }
    }

    /// Takes in what another run from the same starts has proved, if both reach the end.
    pub fn meet(&mut self, other: &Self) {
        if self.obstacle.is_none() && other.obstacle.is_none() {
            boxes::intersect(&mut self.last, &other.last);
            boxes::intersect(&mut self.extent, &other.extent);
            self.tubes[0].meet(&other.tubes[0]);
        }
    }

    pub fn memory(&self) -> usize {
        self.tubes.iter().map(GridTube::memory).sum::<usize>()
            + size_of::<f32>() * (self.trends.len() + self.peaks.len())
            + self.switches.memory()
    }
}
