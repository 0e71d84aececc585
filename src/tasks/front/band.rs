//! The two staircases, as a pass leaves them.

use super::staircase::{Costs, Staircase, minimal};
use super::tolerance::Tolerance;
use crate::interval::{Interval, Tight};

/// All of it speaks of cost vectors in the window.
pub struct Band {
    /// A vector that is at least the costs of a feasible point is at least one of these.
    pub bound: Vec<Costs>,
    /// A vector that is at most none of these lies strictly above the costs of a feasible point.
    pub corners: Vec<Costs>,
    /// Each vector of `bound`, raised by this, is at least the costs of a design.
    pub gap: Costs,
    /// Whether every target was refuted.
    pub is_closed: bool,
}

/// The outer staircase. `open` has a lower bound on the costs in each node that has targets left.
///
/// Costs that are at least the bound of no design fall short of each such bound in some entry. Then they lie strictly
/// below the bound of a corner, and so are at most its target, which only an open node can reach.
pub fn outer_staircase(designs: &[Costs], tolerance: &Tolerance, open: &[Costs]) -> Vec<Costs> {
    let vectors: Vec<Costs> = designs.iter().map(|costs| tolerance.bound(costs)).chain(open.iter().copied()).collect();
    minimal(&vectors).into_iter().map(|place| vectors[place]).collect()
}

impl Band {
    pub fn new(staircase: &Staircase, designs: &[Costs], tolerance: &Tolerance, open: &[Costs]) -> Self {
        let distance = |design: &Costs, bound: &Costs| {
            tolerance.each(|cost| match bound[cost] {
                f64::NEG_INFINITY => f64::INFINITY,
                bound => (Interval::<Tight>::point(design[cost]) - Interval::point(bound.min(f64::MAX))).hi(),
            })
        };
        let step = tolerance.step();
        let in_steps = |gap: &Costs| (0..tolerance.count).map(|cost| gap[cost] / step[cost]).fold(0.0, f64::max);
        let mut gap = tolerance.each(|_| 0.0);
        let mut include = |own: Costs| gap = tolerance.each(|cost| gap[cost].max(own[cost]));
        designs.iter().for_each(|design| include(distance(design, &tolerance.bound(design))));
        for lower in minimal(open).into_iter().map(|place| &open[place]) {
            let nearest = designs.iter().map(|design| distance(design, lower));
            let nearest = nearest.min_by(|a, b| in_steps(a).total_cmp(&in_steps(b)));
            include(nearest.unwrap_or(tolerance.each(|_| f64::INFINITY)));
        }
        let corners = staircase.corners.iter().filter(|corner| corner.is_standing()).map(|corner| corner.at).collect();
        Self { bound: outer_staircase(designs, tolerance, open), corners, gap, is_closed: open.is_empty() }
    }

    pub fn memory(&self) -> usize {
        size_of::<Costs>() * (self.bound.len() + self.corners.len())
    }
}
