//! The constants that steer a monitor. They bear on which faults are found, and how fast; an alarm is a proof at any
//! value.

/// The most terms of all the windows, written out. Every one is held in memory, and may be visited at each row.
pub const MAX_TERMS: usize = 2_000_000;
/// The work of taking in a row or of splitting a box, which copy a few sides.
pub const WORK_PER_ROW: usize = 10;
pub const WORK_PER_NODE: usize = 10;

/// Over fewer steps than this, boxes lose too little for a balance of the states to be worth its cost.
pub const MIN_BALANCED_WINDOW: usize = 8;

// A refutation must keep up with the rows, so it gives up at the first of these limits.

/// The work after which no box is split. It binds only on long windows, whose relaxations are costly.
pub const MAX_WORK: u64 = 20_000_000;
/// The boxes of one refutation.
pub const MAX_NODES: usize = 200;
/// A box that survives this many bisections most likely encloses a solution.
pub const MAX_DEPTH: usize = 12;

/// A parameter acts at every step, so its relative width counts for this many times a state's.
pub const PARAMETER_WEIGHT: f64 = 8.0;
/// The relative width that stands in for that of an unbounded side. It is divided by the depth, so that the bounded
/// sides get their turn.
pub const UNBOUNDED_SHARE: f64 = 0.1;
/// A side narrower than this share of its size is as good as a point, and is not split.
pub const MIN_RELATIVE_WIDTH: f64 = 1e-9;

/// The steps whose errors keep generators of their own in a prediction. Each step's cost grows with it.
pub const REMEMBERED_STEPS: usize = 64;
/// An outer envelope that exceeds the inner one by less than this share differs from it by little more than rounding, so
/// a zonotope has nothing to gain.
pub const SHARP_EXCESS: f64 = 1e-9;
