//! The constants that steer a paving. They bear on speed and on the number of boxes; none bears on what is proved.

/// The work of settling or splitting one box: a few interval operations.
pub const WORK_PER_BOX: usize = 8;

// The batched separator.

/// With more variables, contraction gains more than batching does.
pub const MAX_BATCHED_VARIABLES: usize = 4;
/// Each slot of a batched tape takes a kilobyte, so this is 20 MB.
pub const MAX_BATCHED_SLOTS: usize = 20_000;
/// The most slots that all outputs may need, a shared one counting each time. Each batch walks them all.
pub const MAX_BATCHED_VISITS: usize = 200_000;

// Crowds.

/// An `atleast` of this many parts is a crowd. With fewer, sharper tests of each part are affordable from the start.
pub const CROWD: usize = 16;
/// Each slot of a screen takes a kilobyte, so this is 120 MB.
pub const MAX_SCREENED_SLOTS: usize = 120_000;
/// Bounds the time that it takes to write a recurrence out.
pub const MAX_UNROLLED_TERMS: usize = 2_000_000;
/// The points at which a screen is probed, and the share of each side by which they are moved and widened.
pub const PROBES: usize = 12;
pub const PROBE_SHARE: f64 = 1e-4;
/// Enclosures that are more than four times too wide cost more in boxes than they save on each.
pub const MIN_SHARPNESS: f64 = 0.25;
/// One side is halved down to at most this many times fewer resolutions than another, in case the probes mislead.
pub const MAX_WEIGHT: f64 = 32.0;
/// With no more comparisons open than this, their planes can settle most of a box.
pub const FEW_PIVOTAL_ATOMS: usize = 8;
/// After this much work on the boxes near the set, the rest of a batch waits for the next round, so that a search can pause.
pub const ROUND_WORK: u64 = 4_000_000;

// How many boxes may wait before the search turns from the coarsest to the finest, which bounds its memory.

/// A node is a few words.
pub const BATCHED_BREADTH: usize = 16_384;
/// A node carries the undecided pieces of its quantified ranges, so fewer may wait.
pub const QUANTIFIED_BREADTH: usize = 4096;

// Trimming.

/// A decided strip thinner than this share of its side is not worth a box of its own, as a bisection follows anyway.
pub const MIN_STRIP: f64 = 0.2;
/// The same for a box that is not split again, whose strip would otherwise stay undecided.
pub const MIN_LAST_STRIP: f64 = 0.05;
/// The same for a column that is evaluated again, and then trimmed by a thinner slab.
pub const MIN_COLUMN_STRIP: f64 = 0.1;

// Columns.

/// How a boundary box's height is shared between the slab's thickness and its rise, in resolutions. Both choices leave
/// about the same area undecided.
#[derive(Clone, Copy)]
pub struct ColumnTuning {
    /// A slab at most this thick is cut into final columns; a thicker one is worth another evaluation.
    pub max_thickness: f64,
    /// The most that the slab may rise across one column.
    pub max_rise: f64,
    /// The most parts into which a side is cut at once for another evaluation.
    pub max_parts: f64,
}

/// Where an evaluation is cheap, or narrow columns would be too many, as in more than two dimensions.
pub const FEW_COLUMNS: ColumnTuning = ColumnTuning { max_thickness: 0.3, max_rise: 1.0, max_parts: 8.0 };
/// Where an evaluation takes as long as settling dozens of boxes.
pub const FEW_EVALUATIONS: ColumnTuning = ColumnTuning { max_thickness: 0.7, max_rise: 0.25, max_parts: 4.0 };

/// A slab that rises by more resolutions than this across one resolution needs too many columns.
pub const MAX_STEEPNESS: f64 = 3.5;
/// A slab is level if it rises across one resolution by less than this share of its thickness.
pub const LEVEL_RISE: f64 = 1e-3;
/// A level slab is evaluated again until it is this thin, in resolutions...
pub const LEVEL_THICKNESS: f64 = 1e-9;
/// ...or takes more than this share of its box's height.
pub const LEVEL_GAIN: f64 = 0.25;
/// Parts are cut this much finer than predicted, as one that falls just short costs two more evaluations.
pub const REFINEMENT_MARGIN: f64 = 1.1;
/// Bounds the work on one box, and so the time between two pauses.
pub const MAX_COLUMNS: f64 = 1024.0;
/// Columns aim at this share of the resolution, so that rounding does not carry one past it.
pub const JUST_UNDER: f64 = 0.999;
/// Keeps rounding from adding a part to a side that is to be cut into a whole number of them.
pub const JUST_OVER: f64 = 1.001;

// The domain.

/// Slivers along the domain's faces are cut to the precision unless that takes more boxes than this.
pub const MAX_SLIVER_BOXES: f64 = 4e6;
/// For its turn among integer sides, an unbounded real side counts as this many resolutions wide.
pub const UNBOUNDED_CUTS: f64 = 1e3;
/// Caps the [`horizon`] of an integer side, whose values within it are each a box.
pub const MAX_INTEGER_HORIZON: f64 = 1e6;
/// For the default resolution, an unbounded side counts as this long.
pub const UNBOUNDED_LENGTH: f64 = 10.0;

/// How many resolutions from zero the boxes cut from an unbounded side begin to grow. The boundary within the horizon
/// takes about its power `dimension - 1` of boxes, so it falls with the number of real sides.
pub fn horizon(dimension: usize) -> f64 {
    [1e15, 1e15, 1e4, 200.0].get(dimension).copied().unwrap_or(20.0)
}

/// Into how many resolutions a side is divided by default, for a sharp picture in about a second. Quantifiers and
/// dynamics make a box costly.
pub fn default_cuts(dimension: usize, is_costly: bool) -> f64 {
    let cuts = if is_costly { [1e4, 1e4, 250.0, 30.0, 10.0] } else { [1e6, 1e6, 1000.0, 100.0, 20.0] };
    cuts.get(dimension).copied().unwrap_or(if dimension < 8 { 6.0 } else { 2.0 })
}
