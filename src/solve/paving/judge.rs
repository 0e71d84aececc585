//! What a paving asks about its boxes.

use super::space::Sides;
use crate::interval::Backend;
use crate::logic::{Decider, Knowledge, Verdict};

/// A box that is still to be decided.
#[derive(Clone)]
pub struct Cell<B: Backend, K> {
    pub sides: Sides<B>,
    pub knowledge: K,
    /// It is fine enough, and will not be split again.
    pub last: bool,
    /// It was cut from an unbounded box.
    pub far: bool,
    /// The formula holds on it, but it is not proved to lie in the domain.
    pub sliver: bool,
}

pub trait Judge<B: Backend>: 'static {
    /// What a box hands down to its parts.
    type Knowledge: Clone;
    /// The most boxes to judge at once.
    const AT_ONCE: usize;
    /// How many boxes may wait before the search turns from the coarsest to the finest, which bounds its memory.
    const BREADTH: usize;
    /// Whether one verdict takes as long as settling dozens of boxes.
    const IS_COSTLY: bool;

    fn ignorance(&self) -> Self::Knowledge;

    /// The bytes held outside the value itself.
    fn memory(knowledge: &Self::Knowledge) -> usize;

    /// Appends a verdict for each cell, which depends on that cell alone, and returns the work done.
    fn judge(&mut self, cells: &mut [Cell<B, Self::Knowledge>], verdicts: &mut Vec<Verdict<B>>) -> usize;
}

impl<B: Backend> Judge<B> for Decider<B> {
    type Knowledge = Knowledge<B>;
    const AT_ONCE: usize = 1;
    const BREADTH: usize = 4096;
    const IS_COSTLY: bool = true;

    fn ignorance(&self) -> Knowledge<B> {
        Decider::ignorance(self)
    }

    fn memory(knowledge: &Knowledge<B>) -> usize {
        knowledge.memory()
    }

    fn judge(&mut self, cells: &mut [Cell<B, Knowledge<B>>], verdicts: &mut Vec<Verdict<B>>) -> usize {
        verdicts.extend(cells.iter_mut().map(|cell| self.decide(&cell.sides, &mut cell.knowledge, cell.last)));
        self.take_work()
    }
}
