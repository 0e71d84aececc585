//! The tuning constants of safety questions. They trade work against the chance of a verdict, never against its truth.

/// The share of its first width down to which a side is split, where the problem names no precision.
pub const PRECISION: f64 = 1e-6;
/// The work after which the answer is "unknown" if there is no time limit: some ten seconds.
pub const MAX_WORK: u64 = 1_500_000_000;
/// Once no proof is possible, the search for an offender gets this much more, about a second, and so many boxes.
pub const LAST_WORK: u64 = 100_000_000;
pub const LAST_BOXES: usize = 256;
/// The most points of one box that are tried in a row, each at the corner to which the last one's slopes point.
pub const CLIMB_STEPS: usize = 4;
/// The slices of the grid of a run. Only with observations is it read, to settle what they have narrowed afterwards.
pub const PLAIN_SLICES: usize = 1;
pub const OBSERVED_SLICES: usize = 1024;
/// The slices of the offending trajectory, about one for each pixel.
pub const OFFENDER_SLICES: usize = 1024;
/// The most boxes of a proof that are followed again to draw its tube.
pub const MAX_DRAWN_BOXES: usize = 512;
/// The work of keeping the books for one step.
pub const WORK_PER_STEP: usize = 100;
/// A higher degree that gets no further is kept only if it leaves less than this share of the errors.
pub const ERRORS_LEFT: f64 = 0.5;
