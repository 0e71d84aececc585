//! The constants that steer the search for a front. None bears on soundness.

// Tolerance

/// The tolerance of each coarse pass, as a share of the front's extent. A pass has a picture to show, and tells the next
/// where the front lies. Refuting takes about the square root of the steps, so the coarse passes add about half.
pub const COARSE_SHARES: [f64; 3] = [1.0 / 8.0, 1.0 / 64.0, 1.0 / 1024.0];
/// A coarse pass is left out unless its tolerance is this many times the final one.
pub const MIN_PASS_RATIO: f64 = 4.0;
/// Without `precision`, the steps across the front in each cost: enough for a smooth picture of a curve or a surface.
pub const fn default_steps(costs: usize) -> f64 {
    if costs == 2 { 200.0 } else { 25.0 }
}
/// Without `precision`, a front is one point in a cost that varies by less than this times max(1, abs(cost)). That is
/// the default gap of an optimum.
pub const POINT_EXTENT: f64 = 1e-6;
/// The search aims at this share of the gap that was asked for, which leaves room for rounding.
pub const TARGET_GAP_SHARE: f64 = 0.99;
/// A design is taken if it comes within this share of the tolerance of a target. More makes more steps, and less leaves
/// targets so near the front that they are hard to refute.
pub const AIM_SHARE: f64 = 0.3;

// Termination

/// More designs than this make a result too large to draw or to send.
pub const MAX_DESIGNS: usize = 200_000;
/// Once a cell is unsplittable the pass may never close, so after this many cells without a new design it gives
/// up all but the wide ones.
pub const MAX_STALLED_CELLS: u64 = 5000;
/// A cell is unsplittable if its bounds lie within a step, and this share of the width, of the costs at its middle.
pub const POINT_WIDTH_SHARE: f64 = 0.1;

// Work

/// The work of queueing and copying a cell, of testing one of its corners, and of a change to the staircase.
pub const WORK_PER_CELL: usize = 100;
pub const WORK_PER_CORNER: usize = 8;
pub const WORK_PER_DESIGN: usize = 200;

// Bounding and branching

/// Added to the variances of the targets, which are at most 1, so that one or two of them fit a plane too.
pub const FIT_DAMPING: f64 = 1e-4;
/// Keeps the weights finite where a step is nearly zero.
pub const MAX_WEIGHT: f64 = 1e100;
/// A cell is examined again unsplit if its sides lost more than a bisection of each would take, or if less than this
/// share of its corners is left. Either way the next cut is much tighter.
pub const REQUEUE_WIDTH_GAIN: f64 = 0.5;
pub const REQUEUE_CORNER_SHARE: f64 = 0.5;
/// The corners are halved, and not the box, if their distance from one plane makes up this share of what the bound
/// lacks. No bisection of the box takes that part away.
pub const BEND_SHARE: f64 = 0.5;

// Designs

/// Stands for the aim in a cost that has none. It is beyond any weighted cost, and far from overflow.
pub const NO_AIM: f64 = 1e200;
/// The share of a step that polishing may give up in one cost for a gain in another.
pub const POLISH_SHARE: f64 = 0.05;
/// A design's costs are raised by this many widths of their enclosures, but at most by this share of a step.
pub const RECHECK_WIDTHS: f64 = 8.0;
pub const MAX_RECHECK_SHARE: f64 = 0.02;
