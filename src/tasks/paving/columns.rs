//! Cutting a box into columns across a thin slab, each of which the slab divides without another evaluation.

use smallvec::{SmallVec, smallvec};

use super::domain::Domain;
use super::storage::StoredBox;
use super::trim::trim;
use super::tuning::{
    ColumnTuning, JUST_OVER, JUST_UNDER, LEVEL_GAIN, LEVEL_RISE, LEVEL_THICKNESS, MAX_COLUMNS, MAX_STEEPNESS,
    MIN_COLUMN_STRIP, REFINEMENT_MARGIN,
};
use crate::eval::BoundarySlab;
use crate::interval::{Backend, Interval, Limit};
use crate::tasks::BatchKind;

/// The least resolution, as a share of a side's size, at which there are columns. Steps of a few ulps could not be kept
/// even, nor in order.
const MIN_RELATIVE_RESOLUTION: f64 = 1e-11;

/// Columns along the slab's axis.
pub struct ColumnGrid {
    /// Into how many parts each side is cut.
    pub parts: SmallVec<[u32; 4]>,
    /// Whether the slab crosses each column within the precision. If not, the part crossed is evaluated again.
    pub is_final: bool,
}

impl ColumnGrid {
    /// `None` if the slab is too thick or too steep for columns, or the box unfit for them.
    #[inline]
    pub fn new<B: Backend, S: StoredBox<B>>(
        sides: &S,
        slab: &BoundarySlab<B>,
        domain: &Domain<B>,
        tuning: ColumnTuning,
    ) -> Option<Self> {
        let (resolution, tilt) = (&domain.resolution[..sides.len()], &slab.tilt[..sides.len()]);
        let (max_height, thickness) = (JUST_UNDER * resolution[slab.axis], slab.thickness(sides));
        let width = |axis: usize| sides[axis].hi() - sides[axis].lo();
        // The slab's rise across one resolution, and the widest side across the slab, in resolutions.
        let (mut rise, mut widest) = (0.0, 0.0);
        for (axis, side) in sides.iter().enumerate() {
            let is_resolvable = side.mag() * MIN_RELATIVE_RESOLUTION < resolution[axis];
            if !is_resolvable || domain.is_integer[axis] && !side.is_point() {
                return None;
            }
            if axis != slab.axis {
                rise += width(axis).at_most(resolution[axis]) * tilt[axis].mag();
                widest = (width(axis) / resolution[axis]).at_least(widest);
            }
        }
        let is_gentle = rise <= MAX_STEEPNESS * max_height;
        if !is_gentle {
            return None;
        }
        // The grid whose columns are `scale` resolutions wide.
        let grid = |scale: f64, is_final: bool| {
            let (mut parts, mut count): (SmallVec<[u32; 4]>, _) = (smallvec![1; sides.len()], 1.0);
            for axis in (0..sides.len()).filter(|&axis| axis != slab.axis && width(axis) > 0.0) {
                if width(axis) > resolution[axis] || scale < JUST_UNDER {
                    let along_axis = (width(axis) / (scale * width(axis).at_most(resolution[axis]))).ceil();
                    (parts[axis], count) = (along_axis as u32, count * along_axis);
                }
            }
            // A column's width may overflow, which would leave no columns at all.
            (1.0..=MAX_COLUMNS).contains(&count).then_some(Self { parts, is_final })
        };
        // Along a boundary that is parallel to the other axes, the thickness is all that stays undecided. One more
        // evaluation of the slab alone squares it, as a Newton step does, and costs less than the columns.
        let is_level = widest > 1.0 && rise <= LEVEL_RISE * thickness;
        let is_thick =
            || thickness > (LEVEL_THICKNESS * max_height).at_least(MIN_RELATIVE_RESOLUTION * sides[slab.axis].mag());
        if is_level && is_thick() && thickness + rise * widest <= LEVEL_GAIN * width(slab.axis) {
            return Some(Self { parts: smallvec![1; sides.len()], is_final: false });
        }
        let max_thickness = tuning.max_thickness * max_height;
        if thickness <= max_thickness {
            let max_rise = (max_height - thickness).at_most(tuning.max_rise * max_height);
            return grid(JUST_UNDER * (max_rise / rise).at_most(1.0), true);
        }
        // The thickness goes with the square of a column's width, until the column is much narrower than it is thick.
        let needed_parts = (REFINEMENT_MARGIN * (thickness / max_thickness).sqrt()).ceil().at_most(tuning.max_parts);
        let useful_parts = (2.0 * widest * max_height / thickness).at_most(widest).floor();
        let parts = useful_parts.at_most(needed_parts);
        if parts >= 2.0 { grid(JUST_OVER * widest / parts, false) } else { None }
    }

    /// Cuts a box into the columns, and each column into what lies below, in and above the slab.
    #[inline]
    pub fn cut<B: Backend, S: StoredBox<B>>(
        &self,
        sides: &mut S,
        slab: &BoundarySlab<B>,
        emit: &mut impl FnMut(BatchKind, &S),
    ) {
        if sides.len() > 1 {
            self.cut_from(0, slab.offset, sides, slab, emit);
        } else if trim(sides, slab, slab.offset.widened(), 0.0, emit) {
            emit(BatchKind::Boundary, sides);
        }
    }

    /// Cuts the axes from `first` on. `extent` is the slab's offset plus its terms for the earlier axes.
    fn cut_from<B: Backend, S: StoredBox<B>>(
        &self,
        first: usize,
        extent: Interval<B>,
        column: &mut S,
        slab: &BoundarySlab<B>,
        emit: &mut impl FnMut(BatchKind, &S),
    ) {
        let axis = first + usize::from(first == slab.axis);
        let is_last_axis = (axis + 1..column.len()).all(|later| later == slab.axis);
        let (side, height, parts) = (column[axis], column[slab.axis], self.parts[axis]);
        let (tilt, centre) = (slab.tilt[axis], Interval::point(slab.centre[axis]));
        let step = (side.hi() - side.lo()) / f64::from(parts);
        let min_strip = if self.is_final { 0.0 } else { MIN_COLUMN_STRIP };
        let mut lo = side.lo();
        for index in 1..=parts {
            let hi = if index == parts { side.hi() } else { side.lo() + step * f64::from(index) };
            debug_assert!(lo <= hi, "columns are in order");
            let across = Interval::new(lo, hi);
            (column[axis], lo) = (across, hi);
            let extent = extent + tilt * (across - centre);
            if !is_last_axis {
                self.cut_from(axis + 1, extent, column, slab, emit);
            } else if trim(column, slab, extent.widened(), min_strip, emit) {
                emit(BatchKind::Boundary, column);
            }
            column[slab.axis] = height;
        }
        column[axis] = side;
    }
}
