//! Interval boxes, and the operations that act on each of their sides.

use smallvec::SmallVec;

use crate::interval::{Backend, Dot, Interval};

pub type IntervalBox<B> = SmallVec<[Interval<B>; 6]>;

pub fn filled<B: Backend>(side: Interval<B>, size: usize) -> IntervalBox<B> {
    smallvec::smallvec![side; size]
}

/// Whether the box is bounded and not empty.
pub fn is_bounded<B: Backend>(sides: &[Interval<B>]) -> bool {
    sides.iter().all(|side| side.is_bounded() && !side.is_empty())
}

pub fn is_empty<B: Backend>(sides: &[Interval<B>]) -> bool {
    sides.iter().any(|side| side.is_empty())
}

/// Intersects the sides that both boxes have. False if nothing is left.
pub fn intersect<B: Backend>(sides: &mut [Interval<B>], other: &[Interval<B>]) -> bool {
    sides.iter_mut().zip(other).for_each(|(side, other)| *side = side.intersect(*other));
    !is_empty(sides)
}

/// Takes the hull of the sides that both boxes have.
pub fn include<B: Backend>(sides: &mut [Interval<B>], other: &[Interval<B>]) {
    sides.iter_mut().zip(other).for_each(|(side, other)| *side = side.hull(*other));
}

/// `start + time * rates`, for as many sides as there are rates. A side at rest is not rounded.
pub fn moved<B: Backend>(start: &[Interval<B>], time: Interval<B>, rates: &[Interval<B>]) -> IntervalBox<B> {
    start
        .iter()
        .zip(rates)
        .map(|(&side, &rate)| if rate == Interval::ZERO { side } else { side + time * rate })
        .collect()
}

/// The same box, computing with another backend.
pub fn cast<B: Backend, C: Backend>(sides: &[Interval<B>]) -> IntervalBox<C> {
    sides.iter().map(|side| side.cast()).collect()
}

/// The midpoint, as a box.
pub fn middle<B: Backend>(sides: &[Interval<B>]) -> IntervalBox<B> {
    sides.iter().map(|side| Interval::point(side.mid())).collect()
}

/// Encloses a sum of products.
#[inline]
pub fn dot<B: Backend, C>(terms: impl Iterator<Item = (Interval<B>, C)> + Clone) -> Interval<B>
where
    Interval<B>: Dot<Interval<B>, C>,
{
    Dot::dot(terms)
}

pub fn symmetric<B: Backend>(radius: f64) -> Interval<B> {
    Interval::new(-radius, radius)
}

pub fn is_subset<B: Backend>(inner: &[Interval<B>], outer: &[Interval<B>]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner.is_subset(*outer))
}

/// The greatest width of a side, relative to its magnitude or to 1.
pub fn relative_width<B: Backend>(sides: &[Interval<B>]) -> f64 {
    sides.iter().map(|side| side.width() / side.mag().max(1.0)).fold(0.0, f64::max)
}
