//! A box that may contain a minimiser, and the order in which such boxes are examined.

use std::cmp::Ordering;

use crate::interval::{Backend, Interval};
use crate::logic::WarmStart;
use crate::parcel::portable;
use crate::search::{Ranked, SearchNode};

#[derive(Clone)]
pub struct Node<B: Backend> {
    /// One for each side of the program.
    pub sides: Box<[Interval<B>]>,
    /// Empty until the value of a factor is split. From then on the node is only that part of its box in which each
    /// factor lies in its entry.
    pub factors: Box<[Interval<B>]>,
    /// Encloses the cost at the feasible points of the box that no cutoff or optimality test has excluded.
    pub cost: Interval<B>,
    /// How often the node and its ancestors were examined.
    pub depth: u32,
    /// For the quantified constraints; `None` once they are proved to hold on the box.
    pub warm_start: Option<Box<WarmStart<B>>>,
}
portable!([B: Backend] Node<B> { sides, factors, cost, depth, warm_start });

impl<B: Backend> Node<B> {
    pub fn has_undecided_quantifiers(&self) -> bool {
        self.warm_start.is_some()
    }

    pub fn has_empty_side(&self) -> bool {
        self.sides.iter().any(|side| side.is_empty())
    }
}

impl<B: Backend> SearchNode for Node<B> {
    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.sides)
            + size_of_val(&*self.factors)
            + self.warm_start.as_ref().map_or(0, |warm_start| warm_start.memory())
    }
}

/// The least lower bound goes first; among equals the least upper bound, then the least depth.
impl<B: Backend> Ranked for Node<B> {
    fn compare_priority(&self, other: &Self) -> Ordering {
        let by_lower = other.cost.lo().total_cmp(&self.cost.lo());
        by_lower.then(other.cost.hi().total_cmp(&self.cost.hi())).then(other.depth.cmp(&self.depth))
    }
}
