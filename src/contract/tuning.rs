//! The constants that trade the contractors' strength against their cost. No value here can make a result wrong.

use std::ops::Range;

use crate::guess::newton::Stopping;

// Propagation.

/// A column wakes its readers when it shrinks below this share of its width. Smaller changes seldom lead anywhere.
pub const PROPAGATION_RATIO: f64 = 0.9;
/// Propagation can creep on for ever, as on `x <= y - 1` and `y <= x` over a wide box.
pub const PROPAGATION_ROUNDS: usize = 50;
/// A sum is written out through this many nodes at most, so that running totals do not cost quadratic space.
pub const LONGEST_SUM: usize = 400;

/// A long loop is looked through for this many rows between two chances to pause: a millisecond at most for a usual body.
pub const ROWS_PER_STEP: usize = 128;
/// With more parts to keep than this for each column of its table, a loop would take far more memory than its data.
pub const KEPT_PARTS_PER_COLUMN: usize = 2;

// Shaving and box consistency.

/// The first slice at each end has this share of the side's width: thin enough to be refuted, wide enough to matter.
pub const FIRST_SLICE: f64 = 0.125;
/// Each refuted slice makes the next one this much wider, so that five slices cover a side.
pub const SLICE_GROWTH: f64 = 1.3;
/// The first `LEARNING_CALLS` of each `LEARNING_PERIOD` calls learn the depth, which changes as a search goes deeper.
pub const LEARNING_PERIOD: usize = 256;
pub const LEARNING_CALLS: usize = 16;
/// Shaving a side pays if it takes this share off the mean side.
pub const USEFUL_SHAVING: f64 = 0.01;
/// A call shaves no further side after this much work, so that a large system stays responsive.
pub const SHAVING_WORK: u64 = 10_000_000;
/// Box consistency tries this many slices at an end: refuted slices may be countless where a variable recurs.
pub const SLICES_PER_END: usize = 64;

// The linear relaxation.

/// With more columns than this, two programmes for each side cost more than splitting does.
pub const MOST_TIGHTENED_COLUMNS: usize = 500;
/// The narrowing of sides cannot pause, so it starts no further programme after this much work.
pub const TIGHTENING_WORK: u64 = 30_000_000;
/// A bound is not worth a linear programme if it can move by less than this share of its side's radius.
pub const LEAST_RELAXATION_GAIN: f64 = 0.05;
/// A column whose radius is below this share of its size is mostly rounding error, and counts as a constant.
pub const LP_RELATIVE_RADIUS: f64 = 1e-13;
/// So does a column whose radius lies outside this range, in which a product of two radii is still a normal double.
pub const LP_RADII: Range<f64> = 1e-150..1e150;
/// A power is tied to the square of its base up to this degree. The tie's cost grows with the degree.
pub const HIGHEST_TIED_POWER: i32 = 32;
/// An exponent or a base this narrow is a rounded constant, so tangents and a chord are tighter than the mean-value form.
pub const CONSTANT_EXPONENT: f64 = 1e-12;
/// A tangent must cut off this share of its column's range, or the simplex method would not notice.
pub const LEAST_CUT_DEPTH: f64 = 2e-9;
/// It must also promise this share of what the mean tangent does.
pub const LEAST_CUT_SHARE: f64 = 0.05;
/// A second tangent is taken this share of the way from the relaxation's solution to the best point known.
pub const ANCHOR_PULL: f64 = 0.9;
/// A tangent keeps this share of a range away from an end, where it may be vertical.
pub const TANGENT_MARGIN: f64 = 1e-7;

// The search for a root's enclosure.

/// Near a simple root the error is the square of the last step, so this accuracy leaves only rounding. A start far from
/// the root may take some longer steps before they shrink.
pub const POINT_NEWTON: Stopping = Stopping { accuracy: 1e-10, free_steps: 5, most_steps: 30 };
/// Steps towards a root at zero are measured against this, since they are never small beside the root.
pub const LEAST_SCALE: f64 = 1e-190;
/// The attempts at Krawczyk's test. The first few widen the image by a small share, which keeps the box in the region
/// where the operator contracts; the others double the image.
pub const INFLATIONS: usize = 12;
pub const GENTLE_INFLATIONS: usize = 4;
pub const GENTLE_INFLATION: f64 = 0.25;
/// Each also widens by a few rounding errors, and by a little even at zero, so that the box has an interior.
pub const ROUNDING_INFLATION: f64 = 4.0 * f64::EPSILON;
pub const ABSOLUTE_INFLATION: f64 = 1e-100;
