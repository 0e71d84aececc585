//! The cost vectors that are attained, and the corners between them. Less is better.
//!
//! Invariant: a vector in the window that no design beats strictly in every cost is at most some standing corner.

use std::ops::Range;

use crate::order::Order;
use crate::tasks::Bounds;

pub const MOST_COSTS: usize = crate::model::statement::MOST_COSTS;

/// With fewer costs, the last entries are zero.
pub type Costs = [f64; MOST_COSTS];

/// A place in the list of all corners, standing or not.
pub type CornerId = u32;

pub fn is_at_most(left: &Costs, right: &Costs) -> bool {
    left.iter().zip(right).all(|(left, right)| left <= right)
}

/// The places of the vectors that no other is at most, and of one among equals, by rising first entry.
pub fn minimal(vectors: &[Costs]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..vectors.len()).collect();
    places.order_by(|&a, &b| vectors[a].partial_cmp(&vectors[b]).expect("no cost is NaN"));
    // The minimal pairs of later entries so far: the second entries rise, and the third fall (Kung's sweep).
    let mut steps: Vec<[f64; 2]> = Vec::new();
    places.retain(|&place| {
        let [_, second, third] = vectors[place];
        let is_beaten = steps[..steps.partition_point(|step| step[0] <= second)].last().is_some_and(|s| s[1] <= third);
        if !is_beaten {
            let first = steps.partition_point(|step| step[0] < second);
            let beaten = steps[first..].partition_point(|step| step[1] >= third);
            steps.splice(first..first + beaten, [[second, third]]);
        }
        !is_beaten
    });
    places
}

pub struct Design {
    pub costs: Costs,
    /// Contains a feasible point whose costs are at most those. It has the unknowns that presolve adds, too.
    pub point: Vec<Bounds>,
}

pub struct Corner {
    /// Infinite where no design limits a cost.
    pub at: Costs,
    /// The design that made it, from which local search starts.
    pub origin: usize,
    /// The lower corners that took its place when a design beat it; `None` while it stands.
    heirs: Option<Range<CornerId>>,
}

pub struct Staircase {
    count: usize,
    /// The lower end of the window. Nothing is gained by going below it.
    floor: Costs,
    /// All that were ever taken, beaten since or not.
    pub designs: Vec<Design>,
    /// A tree, whose root is the first.
    pub corners: Vec<Corner>,
}

impl Corner {
    pub fn is_standing(&self) -> bool {
        self.heirs.is_none()
    }
}

impl Staircase {
    pub const ROOT: CornerId = 0;

    pub fn new(count: usize, floor: Costs) -> Self {
        let at = std::array::from_fn(|cost| if cost < count { f64::INFINITY } else { 0.0 });
        Self { count, floor, designs: Vec::new(), corners: vec![Corner { at, origin: 0, heirs: None }] }
    }

    pub fn at(&self, corner: CornerId) -> &Costs {
        &self.corners[corner as usize].at
    }

    /// The standing corners that descend from these and pass a test, which no heir may pass if its ancestor fails.
    pub fn standing(&self, mut pending: Vec<CornerId>, mut passes: impl FnMut(&Costs) -> bool) -> Vec<CornerId> {
        let mut found = Vec::new();
        while let Some(id) = pending.pop() {
            match &self.corners[id as usize] {
                corner if !passes(&corner.at) => {}
                Corner { heirs: Some(heirs), .. } => pending.extend(heirs.clone()),
                _ => found.push(id),
            }
        }
        found
    }

    /// Takes a design if it beats a corner strictly in every cost, and tells whether it does.
    ///
    /// What it leaves of such a corner lies below one heir for each cost: the corner with that cost lowered to the
    /// design's. An heir that is at most another corner is left out.
    pub fn insert(&mut self, mut design: Design) -> bool {
        (0..self.count).for_each(|cost| design.costs[cost] = design.costs[cost].max(self.floor[cost]));
        let costs = design.costs;
        let above = self.standing(vec![Self::ROOT], |at| is_at_most(&costs, at));
        let (beaten, touched): (Vec<_>, Vec<_>) =
            above.into_iter().partition(|&id| (0..self.count).all(|cost| costs[cost] < self.at(id)[cost]));
        for &id in &beaten {
            let first = self.corners.len() as CornerId;
            for cost in 0..self.count {
                let mut at = *self.at(id);
                at[cost] = costs[cost];
                // Standing corners are pairwise incomparable, so no two heirs are equal.
                let mut others = beaten.iter().chain(&touched).filter(|&&other| other != id);
                if at[cost] > self.floor[cost] && !others.any(|&other| is_at_most(&at, self.at(other))) {
                    self.corners.push(Corner { at, origin: self.designs.len(), heirs: None });
                }
            }
            self.corners[id as usize].heirs = Some(first..self.corners.len() as CornerId);
        }
        self.designs.extend((!beaten.is_empty()).then_some(design));
        !beaten.is_empty()
    }

    /// The designs that no other matches in every cost, by rising first cost.
    pub fn best(&self) -> Vec<&Design> {
        let costs: Vec<Costs> = self.designs.iter().map(|design| design.costs).collect();
        minimal(&costs).into_iter().map(|place| &self.designs[place]).collect()
    }

    pub fn memory(&self) -> usize {
        let design = size_of::<Design>() + self.designs.first().map_or(0, |design| size_of_val(&*design.point));
        // A report copies the designs.
        2 * design * self.designs.len() + size_of_val(&*self.corners)
    }
}
