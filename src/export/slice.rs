//! A slice of a tube as a plot sees it.

use super::plot::{EVERYWHERE, Span};
use crate::tasks::Bounds;
use crate::tasks::tube::Slice;

/// A state for each axis, or `None` for the time.
pub type Axes = [Option<usize>; 2];

/// A state's enclosure, or the time.
pub fn side(slice: &Slice, state: Option<usize>) -> Bounds {
    let [lo, hi] = EVERYWHERE;
    state.map_or(slice.time, |index| slice.r#box.get(index).copied().unwrap_or(Bounds { lo, hi }))
}

pub fn face(slice: &Slice, axes: Axes) -> [Span; 2] {
    axes.map(|state| side(slice, state)).map(|side| [side.lo, side.hi])
}
