//! How the search for roots spends its effort. No value here can make a result wrong.

use crate::contract::Backoff;

/// The width of a root's box unless the problem sets one: about half the digits of a double.
pub const DEFAULT_PRECISION: f64 = 1e-8;
/// Where doubles are coarser than the precision, a root's box may be this wide beside its distance from zero.
pub const ROUNDING_WIDTH: f64 = 64.0 * f64::EPSILON;
/// Clusters closer than the precision are merged, but a coarse precision merges none farther apart than this.
pub const WIDEST_CLUSTER_GAP: f64 = 1e-6;
/// Repeated roots are merged whenever their number has doubled and grown by this, so merging takes amortised time.
pub const ROOTS_BETWEEN_MERGES: usize = 64;

// The tree.

/// The search is breadth first until this many nodes are open, so that there are large ones to lend...
pub const BREADTH: usize = 128;
/// ...or until they take this many bytes.
pub const BREADTH_BYTES: usize = 32 << 20;
/// The work of copying and queueing a node.
pub const WORK_PER_NODE: usize = 100;
/// Newton's method keeps several dense matrices of a block's size, and factors them in cubic time.
pub const LARGEST_BLOCK: usize = 2000;

// Contraction.

/// The contractors run again on a box while they take this share off its mean side: less is cheaper had by splitting.
pub const GAIN_TO_REPEAT: f64 = 0.4;
/// Bounds on that repetition, so that the search can pause soon.
pub const ROUNDS_PER_BOX: usize = 20;
pub const WORK_PER_BOX: u64 = 10_000_000;
/// A Newton step is cheaper than the other contractors, so a smaller gain earns another.
pub const NEWTON_GAIN_TO_REPEAT: f64 = 0.2;
/// Convergence is quadratic, so these are enough to reach the last digit.
pub const NEWTON_STEPS: usize = 8;
/// The relaxation is the costliest contractor. It is tried less often while it takes less than this off the mean side.
pub const USEFUL_RELAXATION: f64 = 0.1;
pub const RELAXATION_BACKOFF: Backoff = Backoff::new(1, 32);

// Proof.

/// The isolating boxes to try, widest first, as a number of the root's radii and a margin relative to its size. A wide
/// one lets a root that is found from two neighbouring boxes be recognised as the same.
pub const ISOLATION_MARGINS: [(f64, f64); 4] = [(32.0, 1e-7), (32.0, 1e-11), (32.0, 0.0), (1.0, 0.0)];
/// A proof on all unknowns at once takes cubic time for each root, so it is tried on at most this many.
pub const LARGEST_JOINT_PROOF: usize = 400;
/// The turns that the quantified constraints get on a root's box. They may stay undecided for ever.
pub const QUANTIFIER_TURNS: usize = 16;

// Splitting.

/// A side is cut a little off its middle, since roots are often found there.
pub const CUT: f64 = 0.4873;
/// Derivatives and widths are capped at this, so that sums of their products stay finite.
pub const LARGEST_FACTOR: f64 = 1e150;
/// An unbounded side scores this over its distance from zero, which exceeds any sum of relative smears.
pub const UNBOUNDED_SCORE: f64 = 1e300;
/// A side is not split while another is this much wider, whatever its smear: derivatives can mislead.
pub const WIDEST_ASPECT: f64 = 1e6;

// The least width, relative to a side's distance from zero.

/// The least width starts at this share of the precision, within `FINEST_WIDTHS`: fine enough to tell close roots apart,
/// and coarser than the doubles.
pub const FINEST_SHARE: f64 = 1e-3;
pub const FINEST_WIDTHS: [f64; 2] = [1e-15, 1e-11];
/// In a cluster it grows by this factor with each so many undecided boxes, so a cluster takes bounded work.
pub const GROWTH: f64 = 4.0;
pub const BOXES_PER_GROWTH: usize = 2000;
/// A box counts once for each dimension up to this, as it costs about so much more.
pub const MOST_BOX_WEIGHT: usize = 10;
/// Beyond this distance from zero it is rounding that leaves boxes undecided and finer ones would not help, so a box
/// counts for more.
pub const FAR_OUT: f64 = 1e15;
pub const FAR_BOX_WEIGHT: usize = 50;
/// The least width grows only in a cluster this many times wider. One that is merely met again, under another root of an
/// earlier block, does not coarsen.
pub const BOXES_ACROSS: f64 = 16.0;
/// A box belongs to a cluster within this many of the cluster's widths.
pub const CLUSTER_REACH: f64 = 4.0;
/// A cluster wider than this reaches far out and grows very coarse. So that it swallows nothing near zero, its least
/// width there is capped at `COARSEST_NEAR_ZERO`.
pub const VAST_CLUSTER: f64 = 1e9;
pub const COARSEST_NEAR_ZERO: f64 = 1e-3;
/// The search is depth first, so only the latest clusters are near its present box.
pub const CLUSTERS_KEPT: usize = 16;

/// Each cluster that is put to the prover of truths may take some tens of milliseconds, without a pause.
pub const MOST_CLUSTERS_TO_REFUTE: usize = 4;
