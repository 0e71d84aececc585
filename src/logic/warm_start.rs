//! What the examination of a box hands down to the boxes inside it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::region::Region;
use crate::interval::{Backend, Interval};
use crate::parcel::{Packer, Portable, Unpacker, portable};
use crate::search::bisect::Split;

/// A value for each variable of a quantifier.
pub type Point = SmallVec<[f64; 3]>;

/// What is proved of a subformula on a box, and so on every box inside that one. Its shape follows the subformula's.
#[derive(Clone, Default)]
pub enum WarmStart<B: Backend> {
    #[default]
    Empty,
    Decided(bool),
    /// One for each part of a connective.
    Parts(Arc<[WarmStart<B>]>),
    /// Of a quantifier.
    Cover(Arc<Cover<B>>),
}

impl<B: Backend> WarmStart<B> {
    /// For a box that lies in no box examined before.
    pub fn empty() -> Self {
        Self::Empty
    }

    /// Roughly the bytes held, each owner of shared data counting its share.
    pub fn memory(&self) -> usize {
        match self {
            Self::Empty | Self::Decided(_) => 0,
            Self::Parts(parts) => {
                let bytes = size_of_val(&**parts) + parts.iter().map(Self::memory).sum::<usize>();
                bytes / Arc::strong_count(parts)
            }
            Self::Cover(cover) => cover.bytes / Arc::strong_count(cover),
        }
    }

    /// The warm start of one part of a connective.
    pub(super) fn part(&self, index: usize) -> &Self {
        if let Self::Parts(parts) = self { &parts[index] } else { &Self::Empty }
    }

    /// Sets the warm start of one part of a connective that has `count` parts.
    pub(super) fn set_part(&mut self, index: usize, count: usize, part: Self) {
        match (&mut *self, part) {
            (Self::Parts(parts), part) => Arc::make_mut(parts)[index] = part,
            (_, Self::Empty) => {}
            (_, part) => {
                let parts = (0..count).map(|other| if other == index { part.clone() } else { Self::Empty });
                *self = Self::Parts(parts.collect());
            }
        }
    }
}

impl<B: Backend> Portable for WarmStart<B> {
    fn pack(&self, to: &mut Packer) {
        match self {
            Self::Empty => to.put(&0u8),
            Self::Decided(truth) => to.put(&1u8).put(truth),
            Self::Parts(parts) => to.put(&2u8).put(parts),
            Self::Cover(cover) => to.put(&3u8).put(cover),
        };
    }

    fn unpack(from: &mut Unpacker) -> Self {
        match from.take::<u8>() {
            0 => Self::Empty,
            1 => Self::Decided(from.take()),
            2 => Self::Parts(from.take()),
            _ => Self::Cover(from.take()),
        }
    }
}

/// A box of values for the variables of a quantifier.
#[derive(Clone)]
pub struct SubBox<B: Backend> {
    pub sides: SmallVec<[Interval<B>; 2]>,
    /// Of the quantifier's body.
    pub warm_start: WarmStart<B>,
    /// The number of bisections that led to this sub-box.
    pub depth: u32,
}
portable!([B: Backend] SubBox<B> { sides, warm_start, depth });

impl<B: Backend> SubBox<B> {
    pub fn bisect(mut self, split: Split<B>) -> [Self; 2] {
        self.depth += 1;
        split.children(self, |sub_box| &mut sub_box.sides)
    }

    /// Roughly the bytes held outside the value itself.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.sides[..]) + self.warm_start.memory()
    }
}

/// A sub-box, with parameters for which it is proved to contain no witness.
#[derive(Clone)]
pub struct CachedBox<B: Backend> {
    pub sub_box: SubBox<B>,
    pub refuted: Region<B>,
}
portable!([B: Backend] CachedBox<B> { sub_box, refuted });

/// What is left of a quantifier's ranges. Invariant: for each value of the parameters that has a witness, one of the
/// sub-boxes contains a witness.
pub struct Cover<B: Backend> {
    pub boxes: Vec<CachedBox<B>>,
    /// The candidate witness that proved the most.
    pub witness: Option<Point>,
    /// On how many nested boxes in a row the sub-boxes have gone unexamined.
    pub deferrals: usize,
    bytes: usize,
}
portable!([B: Backend] Cover<B> { boxes, witness, deferrals, bytes });

impl<B: Backend> Cover<B> {
    pub fn new(boxes: Vec<CachedBox<B>>, witness: Option<Point>, deferrals: usize) -> Self {
        let bytes_of = |cached: &CachedBox<B>| {
            size_of_val(cached) + cached.sub_box.heap_bytes() + size_of_val(cached.refuted.half_spaces())
        };
        Self { bytes: size_of::<Self>() + boxes.iter().map(bytes_of).sum::<usize>(), boxes, witness, deferrals }
    }
}
