//! How the sides of a box are stored. In a plane the compiler knows their number, which halves the cost of each box.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use crate::interval::{Backend, Interval};
use crate::parcel::{Packer, Portable, Unpacker};

pub trait BoxStorage: Send + Portable + DerefMut + 'static {
    /// A copy of the sides.
    fn of(sides: &Self::Target) -> Self;
}

/// A stored box of intervals.
pub trait StoredBox<B: Backend>: BoxStorage<Target = [Interval<B>]> {}

impl<B: Backend, S: BoxStorage<Target = [Interval<B>]>> StoredBox<B> for S {}

pub type IntervalBox<B> = SmallVec<[Interval<B>; 3]>;

impl<B: Backend> BoxStorage for IntervalBox<B> {
    #[inline]
    fn of(sides: &[Interval<B>]) -> Self {
        Self::from_slice(sides)
    }
}

pub struct PlanarBox<B: Backend>([Interval<B>; 2]);

impl<B: Backend> BoxStorage for PlanarBox<B> {
    #[inline(always)]
    fn of(sides: &[Interval<B>]) -> Self {
        Self([sides[0], sides[1]])
    }
}

impl<B: Backend> Portable for PlanarBox<B> {
    fn pack(&self, to: &mut Packer) {
        to.put(&self.0);
    }

    fn unpack(from: &mut Unpacker) -> Self {
        Self(from.take())
    }
}

impl<B: Backend> Deref for PlanarBox<B> {
    type Target = [Interval<B>];

    #[inline(always)]
    fn deref(&self) -> &[Interval<B>] {
        &self.0
    }
}

impl<B: Backend> DerefMut for PlanarBox<B> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Interval<B>] {
        &mut self.0
    }
}
