//! The points and the halves of start boxes.

use rustc_hash::FxHashSet;

use super::problem::TubeProblem;
use super::subtube::{StartBox, is_uncertain};
use super::tuning::refinement as tuning;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::IntervalBox;
use crate::search::bisect;

/// Hands out points of start boxes, each only once.
#[derive(Default)]
pub struct Sampler {
    /// The bits of every point so far.
    tried: FxHashSet<Vec<u64>>,
}

impl Sampler {
    /// As [`Self::sample_at`], for the upper end, the lower end or the middle of each side.
    pub fn sample<B: Backend>(
        &mut self,
        problem: &mut TubeProblem<B>,
        start: &StartBox<B>,
        end: impl Fn(usize) -> Option<bool>,
    ) -> Option<StartBox<B>> {
        self.sample_at(problem, start, &|side| end(side).map_or(0.0, |is_upper| if is_upper { 1.0 } else { -1.0 }))
    }

    /// The point of a box whose `position` in each side runs from -1 to 1, or one nearer the middle if that point is no
    /// start. `None` if it has been tried.
    pub fn sample_at<B: Backend>(
        &mut self,
        problem: &mut TubeProblem<B>,
        start: &StartBox<B>,
        position: &dyn Fn(usize) -> f64,
    ) -> Option<StartBox<B>> {
        let initial_set = &mut problem.initial_sets[start.initial_set];
        for offset in tuning::SAMPLE_OFFSETS {
            let side = |(index, side): (usize, &Interval<B>)| {
                let allowed = side.intersect(initial_set.allowed[index]);
                if allowed.is_empty() {
                    return initial_set.hull[index];
                }
                let (far, share) =
                    (allowed.bounds()[usize::from(position(index) > 0.0)], offset * position(index).abs());
                let is_off_middle = far.is_finite() && share > 0.0;
                let value = if is_off_middle { far + (1.0 - share) * (allowed.mid() - far) } else { allowed.mid() };
                Interval::point(if initial_set.is_whole[index] { value.round() } else { value })
            };
            let sides: IntervalBox<B> = start.sides.iter().enumerate().map(side).collect();
            initial_set.condition.evaluate(&sides);
            if initial_set.condition.truth(0).holds() || offset == 0.0 {
                let key = sides.iter().map(|side| side.lo().to_bits()).chain([start.initial_set as u64]).collect();
                return self.tried.insert(key).then_some(StartBox { initial_set: start.initial_set, sides });
            }
        }
        None
    }
}

/// Halves the side that most affects the states, of those that are wider than the share `finest` of their first width.
/// `influence` gives a seed's effect, from 0 to 1, if a flow could start. A side that has long been passed over gets its
/// turn too, since influence is only guessed to first order.
pub fn halves<B: Backend>(
    problem: &TubeProblem<B>,
    start: &StartBox<B>,
    finest: f64,
    influence: Option<&dyn Fn(usize) -> f64>,
) -> Option<[StartBox<B>; 2]> {
    let (initial_set, sides) = (&problem.initial_sets[start.initial_set], &start.sides);
    let is_open = |&index: &usize| {
        let (side, whole) = (sides[index], initial_set.hull[index]);
        if side.is_bounded() {
            is_uncertain(side) && (!whole.is_bounded() || side.width() > finest * whole.width())
        } else {
            side.mig() < tuning::FAR && !problem.observations.is_empty()
        }
    };
    let open: Vec<usize> = (0..sides.len()).filter(is_open).collect();
    let relative_width = |index: usize| {
        let whole = initial_set.hull[index].width();
        sides[index].width() / if whole.is_finite() { whole } else { sides[index].mig().max(1.0) }
    };
    // While a side that is not split stays unbounded, so does the tube.
    if open.iter().all(|&index| sides[index].is_bounded()) && sides.iter().any(|side| !side.is_bounded()) {
        return None;
    }
    let time = sides.len() - 1;
    let score = |index: usize| match sides[index] {
        side if !side.is_bounded() => tuning::FIRST_SCORE + 1.0 / (1.0 + side.mig()),
        _ if index == time && influence.is_none() => tuning::FIRST_SCORE,
        _ if index == time => tuning::TIME_WEIGHT * relative_width(index),
        _ => {
            influence.map_or(0.0, |influence| influence(index))
                + tuning::WIDTH_WEIGHT * relative_width(index) * relative_width(index)
        }
    };
    let index = open.iter().copied().max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
    let halves = bisect::halves(sides[index], initial_set.is_whole[index])?;
    Some(halves.map(|half| {
        let mut start = start.clone();
        start.sides[index] = half;
        start
    }))
}
