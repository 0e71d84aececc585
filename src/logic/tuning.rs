//! The constants that steer the quantifiers' searches. They bear on speed and on what stays undecided, never on what
//! is true.

// Effort on one box.

/// Limits on the search of one box, in sub-boxes.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Once this many sub-boxes have been examined, by all quantifiers together, none is bisected any more.
    pub max_sub_boxes: usize,
    /// The bisections that one quantifier may make on one box.
    pub max_bisections: usize,
    /// A bound variable is bisected only while its smear exceeds this multiple of the parameters' total smear.
    pub min_smear_ratio: f64,
    /// A quantifier's search ends once no more than this share of the box is undecided.
    pub gap: f64,
    /// Whether work may be left to the parts of the box.
    pub may_defer: bool,
}

impl Effort {
    /// For a box that will be bisected. Its parts inherit the sub-boxes, so a few bisections on each level add up.
    pub const INTERMEDIATE: Self =
        Self { max_sub_boxes: 400, max_bisections: 12, min_smear_ratio: 1.0, gap: 0.02, may_defer: true };
    /// For a box that is not bisected again. Only a decision on all of it counts, so a thin gap is not worth thinning.
    pub const FINAL: Self =
        Self { max_sub_boxes: 1000, max_bisections: 20, min_smear_ratio: 0.5, gap: 0.25, may_defer: false };
    /// For a box on which the verdict of a closed formula hangs. Such boxes are few, and each may be costly.
    pub const UTMOST: Self =
        Self { max_sub_boxes: 5000, max_bisections: 400, min_smear_ratio: 0.25, gap: 0.0, may_defer: false };

    /// [`Self::INTERMEDIATE`], for a caller that sees no detail below the share `resolution` of the box's width.
    pub fn intermediate(resolution: f64) -> Self {
        Self { gap: Self::INTERMEDIATE.gap.max(GAP_PER_RESOLUTION * resolution), ..Self::INTERMEDIATE }
    }
}

/// A gap of this share of the caller's resolution hardly shows in a paving.
const GAP_PER_RESOLUTION: f64 = 0.2;
/// A sub-box counts once more for each so many nodes of the body, so that a large formula cannot hold a pause up.
pub const NODES_PER_SUB_BOX: usize = 1000;
/// This much work counts as one more sub-box: that of some thirty steps of an integration. Near an escape to infinity
/// the steps are so many that one decision could otherwise take seconds.
pub const WORK_PER_SUB_BOX: u64 = 150_000;
/// A comparison whose trajectory may not exist counts as this many more sub-boxes. The integration is charged only once,
/// but past an escape no bisection of the time decides anything.
pub const SUB_BOXES_PER_FAILED_INTEGRATION: usize = 3;

// Work beyond the passes over a tape, which evaluators count.

/// The bookkeeping around one evaluation of a comparison.
pub const WORK_PER_EVALUATION: usize = 20;
/// The operations on the regions that come of one affine form.
pub const WORK_PER_AFFINE_FORM: usize = 80;
/// The bookkeeping around one node of a closed formula's search.
pub const WORK_PER_NODE: usize = 20;

// Comparisons.

/// The weight of the linear part in a smear. Planes carry that part exactly, so bisection gains little from it.
pub const LINEAR_SMEAR_WEIGHT: f64 = 0.02;
/// The margin of a comparison that has no affine form. It is below zero, so that a witness is sought elsewhere first.
pub const MARGIN_WITHOUT_DERIVATIVES: f64 = -0.25;
/// Caps a side's relative width, so that sums of them stay finite.
pub const MAX_RELATIVE_WIDTH: f64 = 1e6;

// Regions. Fourier-Motzkin elimination squares the number of planes at each variable, unless it is capped.

/// The planes that a region keeps.
pub const MAX_PLANES: usize = 8;
/// The planes of a union that a quantifier passes on. Its caller keeps only one from each sub-box.
pub const MAX_PROJECTED_PLANES: usize = 3;
/// Along how many of a quantifier's variables planes are combined in pairs.
pub const MAX_PAIRED_VARIABLES: usize = 6;

// Pruning and bisecting a sub-box.

/// A sub-box is examined again if a side shrank to this share of its width, which is more than a bisection gains.
pub const REEXAMINATION_RATIO: f64 = 0.35;
/// Bounds that fixed-point iteration, which need not end on a side that shrinks towards zero.
pub const MAX_EXAMINATIONS: usize = 4;
/// Bisecting an unknown gains nothing once its error is below this share of how far the other variables move it.
pub const DETERMINED_ERROR_RATIO: f64 = 0.1;
/// More variables than this cannot all be bisected. In a larger block, a variable is bisected only if it has more than
/// an equal share among this many of the block's smear.
pub const MAX_BISECTED_VARIABLES: usize = 8;
/// The least smear of an integer variable. Planes say nothing of the gaps between integers, so only bisection does.
pub const MIN_INTEGER_SMEAR: f64 = 0.5;
/// A side that is this narrow beside its magnitude spans some tens of doubles, and counts as a point.
pub const POINT_WIDTH: f64 = 1e-14;
/// Puts the sub-boxes that refute nothing ahead of all others, whose priorities are at most 1.
pub const UNREFUTED_PRIORITY: f64 = 3.0;
/// At about this depth a sub-box has lost half a unit of priority, so that a good margin cannot starve the wide ones.
pub const HALF_PRIORITY_DEPTH: f64 = 8.0;

// Projecting on one box.

/// A witness is tried once in this many bisections, as the best guess changes little from one to the next.
pub const BISECTIONS_PER_ATTEMPT: usize = 4;
/// The parent's witness is tried first if there are more sub-boxes than this. Fewer are as cheap to examine.
pub const MAX_SUB_BOXES_WITHOUT_WARM_WITNESS: usize = 2;
/// On how many nested boxes in a row the sub-boxes may go unexamined. They must be in the end, or nothing is refuted.
pub const MAX_DEFERRALS: usize = 2;
/// With more sub-boxes than this, each keeps its refuted region, and is examined again only if it limits the result.
pub const MAX_SUB_BOXES_WITHOUT_CACHE: usize = 4;
/// A sub-box does not limit the result if its refuted region covers this much more of the box than another's does.
pub const COVERAGE_SLACK: f64 = 0.05;
/// Breaks ties between witnesses that prove equally much, in favour of one that solves the equations in floating point.
pub const PLAUSIBLE_WITNESS_BONUS: f64 = 0.01;
/// Coordinate ascent on a witness makes at most this many sweeps. It stalls at a kink, so more gain little.
pub const MAX_ASCENT_SWEEPS: usize = 3;

// Existence tests.

/// The range of the step at which Newton's method stops. Between these it is the parameters' relative width: the error
/// is about the square of the last step, and need only be small beside the box.
pub const NEWTON_ACCURACY: [f64; 2] = [1e-9, 1e-3];
/// Newton's steps may grow this many times, as the start is only a point of a wide sub-box.
pub const NEWTON_FREE_STEPS: usize = 2;
/// Quadratic convergence needs fewer steps than this. Slower convergence means a fold, where Krawczyk's test fails.
pub const MAX_NEWTON_STEPS: usize = 10;
/// The first box around a solution is this many times as wide as the linear prediction, to leave room for curvature.
pub const PREDICTION_FACTOR: f64 = 1.3;
/// That box is widened by this share of its magnitude, so that it has an interior even if the parameters are points.
pub const MIN_INFLATION: f64 = 1e-12;
/// The boxes on which Krawczyk's test is tried. The first is well predicted, and on a failure the parameters are bisected.
pub const MAX_INFLATIONS: usize = 3;
/// Each is the hull of the last box and its image, widened by this share of its radius to leave an interior.
pub const INFLATION: f64 = 0.2;
/// A box whose image is this many times as wide will not come to contain its image...
pub const RUNAWAY_RATIO: f64 = 2.0;
/// ...unless the box is below this relative width, where the image's width comes from rounding and Newton's error.
pub const NOISE_WIDTH: f64 = 1e-6;
/// The box around a path is widened by this share of its radius, as only three points of the path are known.
pub const PATH_INFLATION: f64 = 0.3;
/// At an end of a path, the Krawczyk step is repeated if it shrank a side to this share of its width.
pub const END_REFINEMENT_RATIO: f64 = 0.25;
/// The most such steps. They converge quadratically, down to the width that the parameters cause.
pub const MAX_END_REFINEMENTS: usize = 2;

// Closed formulas.

/// With this many nodes open, the search goes depth first, which bounds its memory.
pub const MAX_BREADTH: usize = 20_000;
/// Of each `DIVE_PERIOD` steps, the last `DIVE_STEPS` go depth first. The search then meets a sub-box that cannot be
/// decided long before it has seen all the wide ones.
pub const DIVE_PERIOD: usize = 1024;
pub const DIVE_STEPS: usize = 128;
/// Puts the nodes of a dive ahead of all others, whose priorities are at most `UNREFUTED_PRIORITY + 1`.
pub const DIVE_PRIORITY: f64 = 10.0;
/// A witness is tried at each of the first `EAGER_STEPS` steps, and then at one in `STEPS_PER_ATTEMPT`: a witness that
/// is easy to guess shows early.
pub const EAGER_STEPS: usize = 256;
pub const STEPS_PER_ATTEMPT: usize = 4;
/// How often a sub-box that cannot be bisected is examined again. Each time, the quantifiers inside get further.
pub const MAX_RETRIES: usize = 12;
/// The steps that may follow the first sub-box that is given up. Only a witness can still decide, and none may exist.
pub const MAX_STEPS_AFTER_GIVING_UP: usize = 50_000;
/// A search that ends within this many steps has no need of contacts, whose first chart costs about as much.
pub const STEPS_BEFORE_CONTACTS: usize = 24;
/// New contacts are sought each time the steps have grown by one part in this many.
pub const LOOK_AROUND_SHARE: usize = 16;
/// The work that contacts may waste beyond their share: some hundredths of a second.
pub const CONTACT_ALLOWANCE: u64 = 10_000_000;
/// A search that is stuck this far out is reported as stuck at infinity: doubles there are too coarse to see a margin.
pub const FAR_AWAY: f64 = 1e7;
/// Before a sub-box is given up, contacts are tried on boxes that reach this many of its widths beyond it.
pub const LAST_GROWTHS: [f64; 2] = [4.0, 32.0];

/// From this many undecided parts on, an `atleast` takes their relaxed intersection. Fewer seldom agree on a face to cut.
pub const MIN_RELAXED_REGIONS: usize = 8;
