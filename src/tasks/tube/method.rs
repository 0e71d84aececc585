//! How the trajectories from a start box are enclosed, and what to try when that is not good enough.
//!
//! Errors feed on themselves, and splitting pays for that with a factor for every seed. So the degree is raised first.

use super::problem::TubeProblem;
use super::subtube::{Method, StartBox, Subtube, is_uncertain};
use super::tuning::method as tuning;
use crate::interval::Backend;
use crate::ode::{boxes, product_cost};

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

    /// A fleet that may do so much work, if the problem and the start box allow one.
    pub fn fleet<B: Backend>(problem: &TubeProblem<B>, start: &StartBox<B>, work: u64) -> Option<Self> {
        let is_possible = problem.is_smooth()
            && problem.equations.jumps.is_empty()
            && !problem.looks_back
            && boxes::is_bounded(&start.sides);
        let degree = first_degree(start.sides.len() - 1)
            .filter(|_| is_possible && (wide_seeds(start) > 0 || problem.equations.leaves_choices()))?;
        Some(Self { degree, may_rise: false, fleet_work: Some(work) })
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
