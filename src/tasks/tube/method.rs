//! How the trajectories from a start box are enclosed, and what to try when that is not good enough.
//!
//! Errors feed on themselves, and splitting pays for that with a factor for every seed. So the degree is raised first.

use super::problem::TubeProblem;
use super::subtube::{StartBox, Subtube, is_uncertain};
use super::tuning::method as tuning;
use crate::interval::Backend;
use crate::ode::{boxes, product_cost};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    /// That of the set in its seeds.
    pub degree: usize,
    /// False once a higher degree has been tried in vain.
    pub may_rise: bool,
    /// With this, it is split and merged on the way, for so much work at most.
    pub fleet_work: Option<u64>,
    /// False once that has been tried in vain.
    pub may_be_fleet: bool,
}

impl Default for Method {
    fn default() -> Self {
        Self { degree: 1, may_rise: true, fleet_work: None, may_be_fleet: true }
    }
}

impl Method {
    /// The next degree for a run whose errors matter, and a guess at the work of that.
    pub fn raised<B: Backend>(subtube: &Subtube<B>) -> Option<(Self, u64)> {
        let Subtube { start, method, .. } = subtube;
        let has_errors = subtube.error_share > tuning::NOTICEABLE_ERROR || subtube.obstacle.is_some();
        let seeds = wide_seeds(start);
        if !method.may_rise
            || method.fleet_work.is_some()
            || !has_errors
            || seeds == 0
            || !boxes::is_bounded(&start.sides)
        {
            return None;
        }
        let degree =
            tuning::TIERS.into_iter().filter_map(|tier| highest(seeds, tier)).find(|&degree| degree > method.degree)?;
        let cost = |degree: usize| (tuning::FIXED_COST + product_cost(seeds, degree)) as u64;
        let factor = if method.degree == 1 { tuning::CURVED_FACTOR } else { 1 };
        Some((Self { degree, ..*method }, subtube.work / cost(method.degree) * cost(degree) * factor))
    }

    /// A fleet, for a run that has grown too wide although a single trajectory gets through.
    pub fn fleet<B: Backend>(problem: &TubeProblem<B>, subtube: &Subtube<B>, affordable: u64) -> Option<(Self, u64)> {
        let (method, seeds) = (subtube.method, subtube.start.sides.len() - 1);
        let is_lost = subtube.obstacle.is_some() && subtube.reached > problem.first_time();
        let is_possible = problem.is_smooth() && !problem.looks_back && boxes::is_bounded(&subtube.start.sides);
        // The rest is kept for splitting the starts, in case the fleet fails.
        let work = affordable / 2;
        let degree = first_degree(seeds).filter(|_| is_lost && is_possible && method.may_be_fleet)?;
        (work > subtube.work).then_some((Self { degree, fleet_work: Some(work), may_be_fleet: false, ..method }, work))
    }

    /// The same, never to be changed into the one that has just been tried.
    pub fn ruling_out(self, tried: Self) -> Self {
        if tried.fleet_work.is_some() { Self { may_be_fleet: false, ..self } } else { Self { may_rise: false, ..self } }
    }
}

/// The degree of the first tier for so many seeds.
pub fn first_degree(seeds: usize) -> Option<usize> {
    highest(seeds, tuning::TIERS[0])
}

fn highest(seeds: usize, (most_cost, most): (usize, usize)) -> Option<usize> {
    (2..=most).rfind(|&degree| product_cost(seeds, degree) <= most_cost)
}

fn wide_seeds<B: Backend>(start: &StartBox<B>) -> usize {
    start.sides[..start.sides.len() - 1].iter().filter(|&&side| is_uncertain(side)).count()
}
