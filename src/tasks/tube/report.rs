//! What a tube search has proved so far, and why it ends early if it does.

use super::grid_tube::{Grid, GridTube};
use super::inner::InnerEstimate;
use super::outcome::{Slice, Tube};
use super::problem::TubeProblem;
use super::subtube::Subtube;
use super::switches::Switches;
use super::tuning::report as tuning;
use crate::interval::{Backend, Interval};
use crate::ode::Obstacle;
use crate::ode::boxes::{self, IntervalBox};
use crate::tasks::{Bounds, Cause};

pub const STIFF: &str = "the equations look stiff: a fast decay keeps the steps far shorter than the solution needs";

/// A view of a tube search.
pub struct Report<'a, B: Backend> {
    pub problem: &'a TubeProblem<B>,
    /// The coarse grid, and the fine one if slices are wanted.
    pub grids: &'a [Grid],
    /// Together these enclose every trajectory that fits, each as far as it reaches; `None` while nothing does.
    pub subtubes: Option<&'a [Subtube<B>]>,
    /// An enclosure on the fine grid, and the time up to which it is one.
    pub picture: Option<(&'a GridTube<B>, f64)>,
    pub inner: Option<&'a InnerEstimate>,
}

impl<B: Backend> Report<'_, B> {
    pub fn tube(&self, with_slices: bool) -> Tube {
        let Some(subtubes) = self.subtubes else { return self.nothing_yet(with_slices) };
        let states = self.problem.states();
        let reached = subtubes.iter().map(|subtube| subtube.reached).fold(self.problem.last_time(), f64::min);
        let mut last = boxes::filled(Interval::EMPTY, states);
        for subtube in subtubes {
            let own = if subtube.reached == reached {
                subtube.last.clone()
            } else {
                subtube.tubes[0].during(reached, reached)
            };
            boxes::include(&mut last, &own);
        }
        let step = f64::from(self.problem.equations.is_discrete);
        let is_whole = reached == self.problem.last_time();
        let inner = self.inner.filter(|_| is_whole);
        Tube {
            reached: if is_whole { self.problem.labels.last_time } else { reached },
            r#final: (!subtubes.is_empty()).then(|| Bounds::of_box(&last)),
            extent: (!subtubes.is_empty()).then(|| Bounds::of_box(&self.extent(subtubes, reached))),
            improvable: false,
            spread: inner.and_then(InnerEstimate::last),
            switches: Switches::joined(subtubes.iter().map(|subtube| &subtube.switches), reached, step),
            slices: with_slices.then(|| self.slices(subtubes, reached)),
            inner: inner.filter(|_| with_slices).and_then(InnerEstimate::instants),
        }
    }

    fn nothing_yet(&self, with_slices: bool) -> Tube {
        let unknown = Bounds::of_box(&boxes::filled(Interval::<B>::ENTIRE, self.problem.states()));
        let (reached, slices) = (self.problem.first_time(), with_slices.then(Vec::new));
        let (r#final, extent) = (Some(unknown.clone()), Some(unknown));
        Tube { reached, r#final, extent, improvable: false, spread: None, switches: Vec::new(), slices, inner: None }
    }

    /// A run's own extent is the tighter at a peak, and its slices where a later observation has narrowed them.
    fn extent(&self, subtubes: &[Subtube<B>], reached: f64) -> IntervalBox<B> {
        let mut extent = boxes::filled(Interval::EMPTY, self.problem.states());
        for subtube in subtubes {
            let mut own = subtube.tubes[0].during(self.problem.first_time(), reached);
            boxes::intersect(&mut own, &subtube.extent);
            boxes::include(&mut extent, &own);
        }
        extent
    }

    /// The hull of the subtubes, cut down by the picture as far as that reaches.
    fn slices(&self, subtubes: &[Subtube<B>], reached: f64) -> Vec<Slice> {
        let mut coarse = GridTube::empty(&self.grids[0], self.problem.states());
        subtubes.iter().for_each(|subtube| coarse.join(&subtube.tubes[0]));
        let grid = &self.grids[self.grids.len() - 1];
        let slice = |lo: f64, hi: f64, drawn: Option<&[Interval<B>]>| {
            let mut states: IntervalBox<B> = coarse.during(lo, hi);
            boxes::intersect(&mut states, drawn.unwrap_or_default())
                .then(|| Slice { time: Bounds { lo, hi }, r#box: Bounds::of_box(&states) })
        };
        let drawn_to = |time: f64| self.picture.and_then(|(tube, reached)| (time <= reached).then_some(tube));
        if self.problem.equations.is_discrete && grid.len() as f64 > self.problem.accuracy.span {
            let steps =
                grid.iter().enumerate().take(self.problem.accuracy.span as usize + 1).filter(|step| *step.1 <= reached);
            return steps
                .filter_map(|(index, &time)| slice(time, time, drawn_to(time).map(|tube| tube.gate(index))))
                .collect();
        }
        let stretches = grid.windows(2).enumerate().filter(|(_, ends)| ends[0] < reached || ends[1] == reached);
        let stretch = |(index, ends): (usize, &[f64])| {
            let late = ends[1].min(reached);
            slice(ends[0], late, drawn_to(late).map(|tube| tube.slice(index)))
        };
        stretches.filter_map(stretch).collect()
    }

    /// Why the finished tube ends early. `of_samples` is the first obstacle that a run from a point met, with its time.
    pub fn limit(&self, of_samples: Option<(f64, Obstacle)>, was_cut_short: bool) -> Option<(Cause, String)> {
        let stopped = self.subtubes?.iter().filter_map(|subtube| Some((subtube, subtube.obstacle?)));
        let (&Subtube { reached, ref start, .. }, own) = stopped.min_by(|a, b| a.0.reached.total_cmp(&b.0.reached))?;

        let is_near =
            |&(time, _): &(f64, Obstacle)| time - reached <= tuning::NEAR_OBSTACLE * (time - self.problem.first_time());
        let nearby = of_samples.filter(is_near);
        let obstacle = nearby.map_or(own, |(_, obstacle)| obstacle);
        // Only the errors of steps can widen the enclosure of a single trajectory.
        let is_single = nearby.is_some() || start.is_point();
        let lacks_digits = obstacle == Obstacle::Width && is_single && !self.problem.equations.leaves_choices();
        let advice = match obstacle {
            Obstacle::Width if lacks_digits => "; try a finer precision or a shorter time",
            Obstacle::Width if was_cut_short => "; allow more time with a time limit, or try narrower ranges",
            Obstacle::Width => "; try narrower ranges or a shorter time",
            _ => "",
        };
        let reason = obstacle_in_words(self.problem, reached, obstacle) + advice;
        Some((if lacks_digits { Cause::Precision } else { Cause::Method }, reason))
    }
}

/// What stops a run after a time: a sentence without a capital or a full stop.
pub fn obstacle_in_words<B: Backend>(problem: &TubeProblem<B>, reached: f64, obstacle: Obstacle) -> String {
    let when = format!("after {} = {}", problem.labels.time, shortened(reached));
    match obstacle {
        Obstacle::Domain(state) => {
            format!("{when} a trajectory may leave the domain of the equation for `{}`", problem.labels.states[state])
        }
        Obstacle::Gap(state) => {
            format!(
                "{when} a trajectory may enter a gap between the guards of `{}`, where no branch applies",
                problem.labels.states[state]
            )
        }
        Obstacle::PileUp => format!("{when} the jumps may pile up, so that they cannot be followed one by one"),
        Obstacle::Reset(state) => format!("{when} a jump may leave `{}` without a value", problem.labels.states[state]),
        Obstacle::Escape => format!("{when} a trajectory, or its speed, may escape to infinity"),
        Obstacle::Width => format!("{when} the enclosure grows too wide to go on"),
        Obstacle::Stiffness => format!("{when} the end is out of reach; {STIFF}"),
    }
}

/// A time to about six digits, rounded down.
pub fn shortened(time: f64) -> f64 {
    let nearest = |time: f64| format!("{time:.5e}").parse().unwrap_or(time);
    [nearest(time), nearest(time - 5e-6 * time.abs())].into_iter().find(|&short| short <= time).unwrap_or(time)
}
