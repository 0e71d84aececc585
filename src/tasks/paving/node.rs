//! A box that is still to be decided.

use super::storage::BoxStorage;
use crate::interval::Backend;
use crate::logic::WarmStart;
use crate::parcel::{Portable, portable};
use crate::search::SearchNode;

/// What a separator has learned of a box, and hands down to its parts.
pub trait Inherited: Clone + Send + Portable {
    /// For a box of which nothing is known.
    fn empty() -> Self;

    /// Roughly the bytes held outside the value itself.
    fn heap_bytes(&self) -> usize;
}

impl Inherited for () {
    fn empty() {}

    fn heap_bytes(&self) -> usize {
        0
    }
}

impl<B: Backend> Inherited for WarmStart<B> {
    fn empty() -> Self {
        WarmStart::empty()
    }

    fn heap_bytes(&self) -> usize {
        self.memory()
    }
}

pub struct Node<S, W> {
    pub sides: S,
    pub warm_start: W,
    /// The box meets the precision, and is not split again.
    pub is_last: bool,
    /// The box was cut from an unbounded one.
    pub is_far: bool,
    /// The formula holds on the box, but the box is not proved to lie in the domain.
    pub is_sliver: bool,
}
portable!([S: Portable, W: Portable] Node<S, W> { sides, warm_start, is_last, is_far, is_sliver });

impl<S: BoxStorage, W: Inherited> Node<S, W> {
    pub fn new(sides: S) -> Self {
        Self { sides, warm_start: W::empty(), is_last: false, is_far: false, is_sliver: false }
    }
}

impl<S: BoxStorage, W: Clone> Clone for Node<S, W> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { sides: S::of(&self.sides), warm_start: self.warm_start.clone(), ..*self }
    }
}

impl<S: Send, W: Inherited> SearchNode for Node<S, W> {
    fn heap_bytes(&self) -> usize {
        self.warm_start.heap_bytes()
    }
}
