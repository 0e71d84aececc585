//! Cutting the decided parts off a box.

use smallvec::SmallVec;

use super::space::{Sides, Space};
use crate::eval::Frontier;
use crate::interval::{Backend, Interval};
use crate::solve::BatchKind;

/// How a boundary box's height is shared out, in resolutions. Both ways leave about the same area undecided.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// A slab at most this thick is cut into columns; a thicker one is worth another evaluation.
    thickness: f64,
    /// The most that the slab may rise across one column.
    rise: f64,
}

impl Allowance {
    pub const FEW_COLUMNS: Self = Self { thickness: 0.3, rise: 1.0 };
    pub const FEW_EVALUATIONS: Self = Self { thickness: 0.7, rise: 0.25 };
}

/// A slab that rises by more resolutions than this across one resolution needs too many columns.
const STEEPEST: f64 = 3.5;
/// Bounds the work on one box.
const MOST_COLUMNS: f64 = 1024.0;

pub fn decided(holds: bool) -> BatchKind {
    if holds { BatchKind::Inner } else { BatchKind::Outside }
}

/// Shrinks one side to `keep`, which must meet it, and emits the strips below and above with `false` and `true`.
/// Strips of less than the share `worth` of the side stay. Real strips share a face with the rest.
#[inline(always)]
pub fn peel<B: Backend>(
    sides: &mut [Interval<B>],
    axis: usize,
    (keep, integer): (Interval<B>, bool),
    worth: f64,
    mut emit: impl FnMut(bool, &[Interval<B>]),
) {
    let [mut lo, mut hi] = sides[axis].bounds();
    let least = if sides[axis].is_bounded() { worth * hi - worth * lo } else { 0.0 };
    let gap = if integer { 1.0 } else { 0.0 };
    if keep.lo() - lo > least {
        sides[axis] = Interval::new(lo, keep.lo() - gap);
        emit(false, sides);
        lo = keep.lo();
    }
    if hi - keep.hi() > least {
        sides[axis] = Interval::new(keep.hi() + gap, hi);
        emit(true, sides);
        hi = keep.hi();
    }
    sides[axis] = Interval::new(lo, hi);
}

/// Peels what lies beyond the slab off a box whose side on the slab's axis is real. `false` if nothing is left.
#[inline]
pub fn trim<B: Backend>(
    sides: &mut [Interval<B>],
    frontier: &Frontier<B>,
    worth: f64,
    emit: &mut impl FnMut(BatchKind, &[Interval<B>]),
) -> bool {
    trim_to(sides, frontier, frontier.crossing(sides), worth, emit)
}

#[inline(always)]
fn trim_to<B: Backend>(
    sides: &mut [Interval<B>],
    frontier: &Frontier<B>,
    crossing: Interval<B>,
    worth: f64,
    emit: &mut impl FnMut(BatchKind, &[Interval<B>]),
) -> bool {
    let kind = |above| decided(if above { frontier.above } else { frontier.below });
    let side = sides[frontier.axis];
    if crossing.is_empty() {
        return true;
    }
    if crossing.hi() <= side.lo() || crossing.lo() >= side.hi() {
        emit(kind(crossing.hi() <= side.lo()), sides);
        return false;
    }
    peel(sides, frontier.axis, (crossing, false), worth, |above, strip| emit(kind(above), strip));
    true
}

/// Into how many parts to cut each side so that the slab crosses each column within the precision. `None` if the slab
/// is too thick or the box too large for that.
pub fn grid<B: Backend>(
    sides: &[Interval<B>],
    frontier: &Frontier<B>,
    space: &Space<B>,
    allowance: Allowance,
) -> Option<SmallVec<[u32; 4]>> {
    let (allowed, thickness) = (0.999 * space.resolution[frontier.axis], frontier.thickness(sides));
    (thickness <= allowance.thickness * allowed).then_some(())?;
    let steps = sides.iter().zip(&space.resolution).map(|(side, resolution)| resolution.min(side.hi() - side.lo()));
    let rise: f64 = steps.clone().zip(&frontier.tilt).map(|(step, tilt)| step * tilt.mag()).sum();
    let scale = 0.999 * ((allowed - thickness).min(allowance.rise * allowed) / rise).min(1.0);
    let whole =
        sides.iter().zip(&space.integer).all(|(side, &integer)| side.is_bounded() && (!integer || side.is_point()));
    if !(rise <= STEEPEST * allowed && whole) {
        return None;
    }
    let parts = sides.iter().zip(steps).enumerate().map(|(axis, (side, step))| {
        let width = side.hi() - side.lo();
        let fits = width <= space.resolution[axis] && scale >= 0.999;
        if axis == frontier.axis || side.is_point() || fits { 1.0 } else { (width / (scale * step)).ceil() }
    });
    // Steps of a few ulps could not be kept even, nor in order.
    let even = sides.iter().zip(&space.resolution).all(|(side, &resolution)| side.mag() * 1e-11 < resolution);
    (even && parts.clone().product::<f64>() <= MOST_COLUMNS).then(|| parts.map(|parts| parts as u32).collect())
}

/// Cuts a box into the columns of a [`grid`], and each column into what lies below, in and above the slab.
pub fn columns<B: Backend>(
    sides: &[Interval<B>],
    frontier: &Frontier<B>,
    grid: &[u32],
    emit: &mut impl FnMut(BatchKind, &[Interval<B>]),
) {
    let mut column = Sides::from_slice(sides);
    if sides.len() > 1 {
        cut_from(0, frontier.offset, &mut column, frontier, grid, emit);
    } else if trim(&mut column, frontier, 0.0, emit) {
        emit(BatchKind::Boundary, &column);
    }
}

/// `extent` is that of the slab with the axes before `first` taken into account.
fn cut_from<B: Backend>(
    first: usize,
    extent: Interval<B>,
    column: &mut [Interval<B>],
    frontier: &Frontier<B>,
    grid: &[u32],
    emit: &mut impl FnMut(BatchKind, &[Interval<B>]),
) {
    let axis = first + usize::from(first == frontier.axis);
    let is_last = (axis + 1..grid.len()).all(|later| later == frontier.axis);
    let (side, height) = (column[axis], column[frontier.axis]);
    let (tilt, centre) = (frontier.tilt[axis], Interval::point(frontier.centre[axis]));
    let step = (side.hi() - side.lo()) / f64::from(grid[axis]);
    let mut lo = side.lo();
    for index in 1..=grid[axis] {
        let hi = if index == grid[axis] { side.hi() } else { side.lo() + step * f64::from(index) };
        column[axis] = Interval::new(lo, hi);
        lo = hi;
        let extent = extent + tilt * (column[axis] - centre);
        if !is_last {
            cut_from(axis + 1, extent, column, frontier, grid, emit);
        } else if trim_to(column, frontier, extent.widened(), 0.0, emit) {
            emit(BatchKind::Boundary, column);
        }
        column[frontier.axis] = height;
    }
    column[axis] = side;
}
