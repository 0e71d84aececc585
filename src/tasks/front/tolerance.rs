//! How far apart the two staircases may stay in one pass, and so what must be refuted below each corner.

use super::staircase::{Costs, MOST_COSTS};
use super::tuning::*;

/// Up to this size, every integer is a double, and so are its neighbours.
const MAX_EXACT_INTEGER: f64 = 1.0 / f64::EPSILON;

/// What a search is asked for.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The gap to reach in each cost. Without it, that is a share of the front's extent.
    pub gap: Option<Costs>,
    /// The least and the greatest costs that are of interest.
    pub window: [Costs; 2],
}

impl Accuracy {
    pub fn everywhere(gap: Option<f64>) -> Self {
        Self { gap: gap.map(|gap| [gap; MOST_COSTS]), window: [f64::NEG_INFINITY, f64::INFINITY].map(|end| [end; _]) }
    }
}

pub struct Tolerance {
    pub count: usize,
    /// Which costs take only whole values.
    pub is_whole: [bool; MOST_COSTS],
    accuracy: Accuracy,
    /// The passes before this one.
    pass: usize,
    /// The least and the greatest of each cost among the designs.
    span: Option<[Costs; 2]>,
    /// How far the bound lies below the designs. It never falls within a pass, so what is refuted stays so.
    slack: Costs,
}

impl Tolerance {
    pub fn new(count: usize, is_whole: [bool; MOST_COSTS], accuracy: Accuracy) -> Self {
        let mut tolerance = Self { count, is_whole, accuracy, pass: 0, span: None, slack: [0.0; _] };
        tolerance.widen();
        tolerance
    }

    /// A vector from its entries for the costs that there are.
    pub fn each(&self, entry: impl Fn(usize) -> f64) -> Costs {
        std::array::from_fn(|cost| if cost < self.count { entry(cost) } else { 0.0 })
    }

    /// Takes a new design into account.
    pub fn include(&mut self, costs: &Costs) {
        self.stretch(costs);
        self.widen();
    }

    /// Goes on to the next pass that is worth making, given the designs.
    pub fn refine(&mut self, designs: &[Costs]) {
        (self.pass, self.span, self.slack) = (self.pass + 1, None, [0.0; _]);
        designs.iter().for_each(|costs| self.stretch(costs));
        if (0..self.count).all(|cost| self.coarse_slack(cost) <= MIN_PASS_RATIO * self.final_slack(cost)) {
            self.pass = COARSE_SHARES.len();
        }
        self.widen();
    }

    /// Whether this pass gives the accuracy that was asked for.
    pub fn is_final(&self) -> bool {
        self.pass >= COARSE_SHARES.len() || (0..self.count).all(|cost| self.slack[cost] <= self.final_slack(cost))
    }

    /// A rough share of the passes that are done.
    pub fn fraction(&self) -> f64 {
        self.pass as f64 / (COARSE_SHARES.len() + 2) as f64
    }

    fn stretch(&mut self, costs: &Costs) {
        let [least, most] = self.span.unwrap_or([*costs; 2]);
        self.span = Some([self.each(|i| least[i].min(costs[i])), self.each(|i| most[i].max(costs[i]))]);
    }

    fn widen(&mut self) {
        self.slack = self.each(|cost| {
            let wanted = self.final_slack(cost).max(self.coarse_slack(cost));
            self.slack[cost].max(if self.is_whole[cost] { wanted.floor() } else { wanted })
        });
    }

    fn extent(&self, cost: usize) -> f64 {
        self.span.map_or(0.0, |[least, most]| (most[cost] - least[cost]).min(f64::MAX))
    }

    fn size(&self, cost: usize) -> f64 {
        self.span.map_or(0.0, |[least, most]| least[cost].abs().max(most[cost].abs()))
    }

    fn coarse_slack(&self, cost: usize) -> f64 {
        COARSE_SHARES.get(self.pass).map_or(0.0, |share| share * self.extent(cost))
    }

    fn final_slack(&self, cost: usize) -> f64 {
        let (extent, least_extent) = (self.extent(cost), POINT_EXTENT * self.size(cost).max(1.0));
        match self.accuracy.gap {
            Some(gap) => TARGET_GAP_SHARE * gap[cost],
            None if extent > least_extent => extent / default_steps(self.count),
            None => least_extent,
        }
    }

    /// The vector of the outer staircase that goes with a design.
    pub fn bound(&self, costs: &Costs) -> Costs {
        self.each(|cost| costs[cost] - self.slack[cost])
    }

    /// What lies in the window, and strictly below the [bound](Self::bound) of a corner, is at most this. Rounding is
    /// monotone, and the same in both, so it needs no direction.
    pub fn target(&self, corner: &Costs) -> Costs {
        self.each(|cost| {
            let bound = corner[cost] - self.slack[cost];
            let is_exact = self.is_whole[cost] && bound.abs() < MAX_EXACT_INTEGER;
            (bound - f64::from(u8::from(is_exact))).min(self.accuracy.window[1][cost])
        })
    }

    /// What a design must beat to be worth taking at a corner. It lies above the target, so that a target is either far
    /// enough from the front to be refuted, or gives way to a design.
    pub fn aim(&self, corner: &Costs) -> Costs {
        let target = self.target(corner);
        self.each(|cost| target[cost] + if self.is_whole[cost] { 0.5 } else { AIM_SHARE * self.slack[cost] })
    }

    /// The distance from a corner to its target.
    pub fn step(&self) -> Costs {
        self.each(|cost| (self.slack[cost] + f64::from(u8::from(self.is_whole[cost]))).max(f64::MIN_POSITIVE))
    }

    /// The scale of each cost, for local search.
    pub fn unit(&self) -> Costs {
        let step = self.step();
        self.each(|cost| step[cost].max(if self.extent(cost) > 0.0 { self.extent(cost) } else { self.size(cost) }))
    }
}
