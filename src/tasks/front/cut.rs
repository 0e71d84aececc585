//! What a node asks of the costs: one half-space and one ceiling for each cost, which together hold all its targets.

use super::staircase::{Costs, is_at_most};
use super::tuning::{FIT_DAMPING, MAX_WEIGHT};
use crate::interval::{Interval, Soft};

/// A point whose costs are at most some target has them at most the `ceilings`, and their weighted sum at most `cutoff`.
/// Any weights that are not negative would do; those normal to the front make the cut tight to second order.
pub struct Cut {
    pub weights: Costs,
    pub ceilings: Costs,
    pub cutoff: f64,
}

impl Cut {
    /// For a node on which the costs are at most `upper`. `step` is the length below which a cost's spread is noise.
    pub fn new(targets: &[Costs], upper: &Costs, step: &Costs) -> Self {
        let greatest = |cost: usize| targets.iter().fold(f64::NEG_INFINITY, |most, target| most.max(target[cost]));
        let ceilings: Costs = std::array::from_fn(|cost| greatest(cost).min(upper[cost]));
        let normal = normal(targets, step);
        let weights = std::array::from_fn(|cost| if ceilings[cost].is_finite() { normal[cost] } else { 0.0 });
        let mut cut = Self { weights, ceilings, cutoff: f64::NEG_INFINITY };
        cut.cutoff = targets.iter().map(|target| cut.level(target, upper)).fold(cut.cutoff, f64::max);
        cut
    }

    /// At least the weighted sum of any costs that are at most both the target and `upper`.
    pub fn level(&self, target: &Costs, upper: &Costs) -> f64 {
        let term = |cost: usize| {
            let most = target[cost].min(upper[cost]).min(self.ceilings[cost]).max(f64::MIN);
            Interval::<Soft>::point(most) * self.weights[cost]
        };
        (0..target.len()).filter(|&cost| self.weights[cost] > 0.0).map(term).sum::<Interval<Soft>>().hi()
    }

    /// Whether costs within `[lower, upper]`, whose weighted sum is at least `least_sum`, may be at most the target.
    pub fn may_reach(&self, target: &Costs, [lower, upper]: &[Costs; 2], least_sum: f64) -> bool {
        is_at_most(lower, target) && least_sum <= self.level(target, upper)
    }
}

/// The normal of the plane that fits the bounded targets best, without its negative entries. The weights `w` of least
/// variance among those of one sum solve `C·w = 1` for the covariance `C`.
fn normal(targets: &[Costs], step: &Costs) -> Costs {
    let bounded = || targets.iter().filter(|target| target.iter().all(|cost| cost.is_finite()));
    let count = bounded().count().max(1) as f64;
    let mean: Costs = std::array::from_fn(|cost| bounded().map(|target| target[cost] / count).sum());
    let spread = |cost: usize| bounded().map(|target| (target[cost] - mean[cost]).abs()).fold(0.0, f64::max);
    // An absent cost has the step zero, and gets no weight.
    let scale: Costs =
        std::array::from_fn(|cost| if step[cost] > 0.0 { (spread(cost) + step[cost]).recip() } else { 0.0 });
    let mut covariance = [[FIT_DAMPING, 0.0, 0.0], [0.0, FIT_DAMPING, 0.0], [0.0, 0.0, FIT_DAMPING]];
    for target in bounded() {
        let offset: Costs = std::array::from_fn(|cost| (target[cost] - mean[cost]) * scale[cost]);
        for (row, along) in covariance.iter_mut().zip(offset) {
            row.iter_mut().zip(offset).for_each(|(entry, across)| *entry += along * across / count);
        }
    }
    let entry = |row: usize, column: usize| covariance[row % 3][column % 3];
    let cofactor =
        |i: usize, j: usize| entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1);
    let solution: Costs =
        std::array::from_fn(|i| if scale[i] > 0.0 { (0..3).map(|j| cofactor(i, j)).sum() } else { 0.0 });
    let largest = solution.into_iter().fold(0.0, f64::max);
    let weight = |cost: usize| solution[cost] / largest * scale[cost];
    std::array::from_fn(|cost| if weight(cost) > 0.0 { weight(cost).min(MAX_WEIGHT) } else { 0.0 })
}
