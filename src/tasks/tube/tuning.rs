//! The tuning constants of tubes. They trade width against work: any positive values give a true tube.

/// The error of a step where the problem names no precision. It leaves four digits above rounding.
pub const PRECISION: f64 = 1e-12;
/// The least number of first-order steps to the span: one for each slice of a picture.
pub const RESOLUTION: f64 = 1024.0;
/// The most initial sets into which unions are taken apart. Their number multiplies with each `or` under an `and`.
pub const MAX_INITIAL_SETS: usize = 256;
/// A side whose relative width is below this is the enclosure of one number, and is not split.
pub const POINT_WIDTH: f64 = 1e-13;
/// A guard's coefficient whose relative width is below this is drawn as one number.
pub const CONSTANT_WIDTH: f64 = 1e-9;
/// The most ranges of switching times that one run keeps apart, which bounds its memory. Later ones widen the last.
pub const MAX_SWITCH_RANGES: usize = 10_000;

pub mod search {
    /// The slices of the grid on which tightness is judged. Every subtube keeps these, so they are few.
    pub const COARSE_SLICES: usize = 32;
    /// The usual number of slices that are reported, about one for each pixel, and the most.
    pub const SLICES: usize = 1024;
    pub const MAX_SLICES: usize = 100_000;
    /// The most subtubes. Each round of refinement compares all of them.
    pub const MAX_SUBTUBES: usize = 8192;
    /// The most runs for the inner estimate. None is begun once they have cost half as much as the subtubes, or this
    /// work if that is more. Drawing them may cost as much again.
    pub const MAX_WITNESSES: usize = 48;
    pub const WITNESS_WORK: u64 = 60_000_000;
    /// From this work for each subtube on, drawing a refinement costs less than repeating it would.
    pub const DRAWN_WORK: u64 = 20_000_000;
    /// The work of keeping the books for one step, and for one subtube between stages.
    pub const WORK_PER_STEP: usize = 100;
    pub const WORK_PER_SUBTUBE: usize = 200;
    /// The progress that is shown at the start, and after covering, refining and drawing.
    pub const PROGRESS: [f64; 4] = [0.0, 0.3, 0.8, 0.95];
}

pub mod effort {
    /// The work of the first round, so that a tube ends within seconds without a time limit. One that ends early gets
    /// twice as much, since reaching the end matters more.
    pub const TIGHTENING_WORK: u64 = 300_000_000;
    pub const REACHING_FACTOR: u64 = 2;
    /// Without a time limit, a tube that is near its aim gets only this much.
    pub const POLISHING_WORK: u64 = 150_000_000;
    /// The work for the tube that goes with a safety question.
    pub const BRIEF_WORK: u64 = 60_000_000;
    /// Each round multiplies the work by this, so that drawing the tube after each adds a bounded share.
    pub const GROWTH: u64 = 3;
    /// A round pays if it takes this share off the width of a state, or the second off the time that is not reached.
    /// At a slower rate, a gain that anybody sees would take a hundred times as long.
    pub const WIDTH_GAIN: f64 = 0.02;
    pub const TIME_GAIN: f64 = 0.05;
}

pub mod method {
    /// A higher degree can only remove errors, so it is not tried while they are below this share of every width.
    pub const NOTICEABLE_ERROR: f64 = 0.005;
    /// The degrees that are tried in turn are the highest whose products cost at most so much, up to a cap. Within the
    /// first tier, the degree hardly changes the cost of a run.
    pub const TIERS: [(usize, usize); 2] = [(3500, 8), (30_000, 12)];
    /// A step costs about as much as products of this cost besides its own, and a run above degree 1 so many times
    /// more, as its steps are shorter.
    pub const FIXED_COST: usize = 4000;
    pub const CURVED_FACTOR: u64 = 3;
    /// A degree is kept if it takes this share off a width, or off the time that is not reached. Less does not pay for
    /// its cost in all the halves.
    pub const GAIN: f64 = 0.03;
}

pub mod fleet {
    /// The legs of the span. A piece that loses much takes a leg again in halves, so they are short.
    pub const LEGS: usize = 128;
    /// The errors that a piece may have, as a share of the fleet's width. Halves inherit them, so they must be small.
    pub const TOLERATED_ERRORS: f64 = 1e-5;
    /// Once the work would not last to the end, smaller errors than these are let be.
    pub const URGENT_ERRORS: f64 = 0.02;
    /// Halves are halved again only if they have less than this share of the errors of the whole. Else they are let be
    /// until their errors have grown by the second factor.
    pub const ERRORS_LEFT: f64 = 0.7;
    pub const BACK_OFF: f64 = 2.0;
    /// From this share of errors in its size, a piece is given new seeds before it is halved.
    pub const BLURRED: f64 = 0.25;
    /// Pieces are merged up to this share of the smallest size that had to be halved, so that the two do not alternate.
    pub const MERGED_SIZE: f64 = 0.25;
    /// The most halvings of a piece in one leg, beyond which its width is not what stops it; and the most pieces.
    pub const MAX_DEPTH: usize = 12;
    pub const MAX_PIECES: usize = 1024;
    /// A width below this share of a state's size, or of 1, is put down to the errors of steps.
    pub const NOISE: f64 = 1e-6;
    /// The work of a split, in maps of the set.
    pub const MAPS_PER_SPLIT: usize = 4;
}

pub mod refinement {
    /// How far a bound may stick out of the samples' hull: a share of the state's width then, or of its greatest width
    /// if that is more. The last time is stricter, as its box is the result.
    pub const LAST_SHARES: [f64; 2] = [0.02, 2e-5];
    pub const EARLIER_SHARES: [f64; 2] = [0.05, 0.01];
    /// A thorough search multiplies those shares by this.
    pub const THOROUGH_LENIENCY: f64 = 0.125;
    /// Splitting cannot go below the width of a run from a point. Where that width is the error of steps, this multiple
    /// of it is allowed. Where it comes from inputs or branches it is mostly true, and only this share is.
    pub const ROUNDING_NOISE: f64 = 4.0;
    pub const CHOICE_NOISE: f64 = 0.15;
    /// The samples' hull is trusted as a scale once it is this many times that allowance; before, the tube's is used.
    pub const SIGNAL_TO_NOISE: f64 = 10.0;
    /// An excess that is always allowed, as no split removes rounding: relative to the state's size, which without a
    /// sample counts as at least the second, and absolute.
    pub const RELATIVE_FLOOR: f64 = 1e-10;
    pub const SMALLEST_SCALE: f64 = 1e-3;
    pub const ABSOLUTE_FLOOR: f64 = 1e-100;
    /// The share of the time by which a tube may fall short of a sample that is itself stopped: no set of positive
    /// width gets quite as far.
    pub const SHORTFALL: f64 = 0.005;
    /// Of the subtubes that stop early, those in this first share of the missing time are split.
    pub const EARLY_SHARE: f64 = 0.5;
    /// A tube is near its aim if no bound sticks out by more than this multiple of what is allowed.
    pub const POLISH: f64 = 4.0;
    /// A fleet is not tried while halving leaves less than this share of the missing time.
    pub const MISSING_LEFT: f64 = 0.7;
    /// Halving the starts gets this much work before that, as it is the cheaper way where a few halvings do.
    pub const HALVING_WORK: u64 = 300_000_000;
    /// The share of the work left that a fleet may do. The rest is for halving, in case it fails.
    pub const FLEET_SHARE: f64 = 0.75;
    /// The most sides whose ends are combined in every way for samples without a trend.
    pub const CORNER_BITS: usize = 6;
    /// A round splits the subtubes whose excess is at least this share of the worst. Halving quarters an excess that
    /// is of second order, so the others would still not be the worst.
    pub const SPLIT_SHARE: f64 = 0.25;
    /// A sample counts as a gain if it widens the hull by this share of its radius. Each gain earns two more samples,
    /// up to the base and one for each state, so sampling stops when it shows nothing new.
    pub const NOTICEABLE_GAIN: f64 = 0.02;
    pub const BASE_QUOTA: usize = 6;
    /// The least quota with observations, which refute most samples, and the subtubes that earn one sample.
    pub const OBSERVED_QUOTA: usize = 8;
    pub const SUBTUBES_PER_SAMPLE: usize = 16;
    /// The shares of the way from a box's midpoint to its corner that are tried in turn for a point that is a start:
    /// the corner, just inside a strict bound, the corner of a square in a disc, and the midpoint.
    pub const SAMPLE_OFFSETS: [f64; 4] = [1.0, 1.0 - 1e-9, 0.7, 0.0];
    /// A bounded side is split down to this share of its first width, and an unbounded one no further out than the
    /// second, so that a hopeless refinement ends.
    pub const MIN_SIDE: f64 = 1e-12;
    pub const FAR: f64 = 1e9;
    /// A side's score is its influence, at most 1, plus this weight of its squared relative width, so that every side
    /// gets its turn. The time has no estimate of influence, and is scored by its width alone.
    pub const WIDTH_WEIGHT: f64 = 0.1;
    pub const TIME_WEIGHT: f64 = 0.5;
    /// Above any such score: for an unbounded side, and for a time so wide that no flow could start.
    pub const FIRST_SCORE: f64 = 2.0;
}

pub mod run {
    /// A run is repeated when observations narrow a seed to this share, since a narrower set overestimates less; so
    /// many times at most.
    pub const NARROWED: f64 = 0.75;
    pub const MAX_REPEATS: usize = 12;
    /// A state whose width is below this share of its size, or of 1, may well be all rounding.
    pub const THIN: f64 = 1e-9;
    /// The most steps of a recurrence that are narrowed backwards, as each keeps its box.
    pub const MAX_RETRACED_STEPS: f64 = 1e6;
    /// A sample's steps may err by this share of the initial set's relative width, up to the second: far below the
    /// excess that refinement aims at.
    pub const SAMPLE_SHARE: f64 = 1e-6;
    pub const MAX_SAMPLE_TOLERANCE: f64 = 1e-8;
}

pub mod sweep {
    /// After this many steps a sweep extrapolates its pace, and ends if it would need more than the second number,
    /// which would take minutes.
    pub const FIRST_FORECAST: usize = 200_000;
    pub const MAX_STEPS: f64 = 1e8;
    /// A step is idle if no state moves by this share of its size plus this distance. A Taylor step of a field that is
    /// not stiff moves far more.
    pub const IDLE_SHARE: f64 = 0.01;
    pub const IDLE_DISTANCE: f64 = 1e-9;
    /// Stiffness is not suggested before this many steps, which take no noticeable time.
    pub const MIN_STIFF_STEPS: usize = 2000;
    /// The work of recording one slice, for each pair of a state and a coordinate.
    pub const WORK_PER_SLICE: usize = 20;
}

pub mod observation {
    /// The parts into which a window is cut, to see when the observation may have been made. Each is of first order.
    pub const PARTS: f64 = 64.0;
    /// The work of one part, for each state.
    pub const WORK_PER_PART: usize = 400;
}

pub mod inner {
    /// The most states towards whose bounds inputs are steered, at two runs for each.
    pub const STEERED_STATES: usize = 4;
}

pub mod signal {
    /// The times at which a steered input may switch: as many as the guess has.
    pub const STRETCHES: usize = 512;
    /// The most equations that are made for constant inputs. Their number could double with each input.
    pub const MAX_FIELDS: usize = 64;
    /// The most inputs whose ends are combined in every way; the runs double with each.
    pub const INDEPENDENT_INPUTS: usize = 3;
}

pub mod extent {
    /// How far the enclosure between two times may pass all states met so far: this share of their range, and of their
    /// size for rounding.
    pub const EXCESS: f64 = 0.005;
    pub const NOISE: f64 = 1e-9;
    pub const UNDERFLOW: f64 = 1e-100;
    /// With this much excess a Taylor step is cut into up to so many parts, whether or not halvings are left.
    pub const GROSS_EXCESS: f64 = 0.03;
    pub const GROSS_PARTS: f64 = 64.0;
    /// The halvings that each step earns, those for taking all of the time, and the most that are saved up. Each halving
    /// quarters the excess at a peak.
    pub const SPARE_HALVINGS: usize = 32;
    pub const STEP_HALVINGS: usize = 4;
    pub const SPAN_HALVINGS: f64 = 256.0;
    /// The most rounds in which a part that is not halved is narrowed by its own rates.
    pub const NARROWINGS: usize = 4;
}

pub mod pace {
    /// A set's pace is compared with a point's after this many steps, which adds little to their cost.
    pub const STEPS_COMPARED: usize = 32;
    /// With fewer steps to go than this, the pace does not matter.
    pub const MANY_STEPS: f64 = 1000.0;
    /// The width is blamed if a point steps this many times as far; in stiff equations it gains a factor of about two.
    /// At the second ratio the run is given up.
    pub const SLOWED: f64 = 8.0;
    pub const HOPELESS: f64 = 32.0;
    /// A set is swollen if errors make it this many times wider than any state has been large. If it is also that much
    /// slower than it was, so many times in a row, it is given up when the steps to go would take many seconds.
    pub const SWOLLEN: f64 = 2.0;
    pub const SWOLLEN_COMPARISONS: usize = 4;
    pub const TOO_MANY_STEPS: f64 = 1e5;
}

pub mod demands {
    /// The most halvings of a step's time: enough to close in on a peak to the precision of doubles. A step may have
    /// so many more for taking all of the time, and with it many peaks.
    pub const STEP_HALVINGS: usize = 64;
    pub const SPAN_HALVINGS: f64 = 4096.0;
    /// The times in the whole span at which a sample's margin is looked at, beside two in each step.
    pub const SPAN_LOOKS: f64 = 128.0;
    /// The most stretches of doubt that a run keeps apart. Later ones widen the last.
    pub const MAX_DOUBTS: usize = 64;
    /// For a trajectory that starts on a limit: the highest derivative that is looked at, which is enough for a chain
    /// of three integrators at rest; the most comparisons for which any are made; and the most that are tied at once,
    /// as their signs are tried in every combination.
    pub const MAX_DERIVATIVES: usize = 3;
    pub const MAX_DIFFERENTIATED: usize = 64;
    pub const MAX_TIES: usize = 4;
    /// No further derivative is made in a graph of this many nodes, as each may multiply them.
    pub const MAX_NODES: usize = 20_000;
    /// A derivative below this is a zero that has been rounded outward.
    pub const ROUNDED_ZERO: f64 = 1e-300;
    /// The work of the states at one time, for each pair of a state and a seed.
    pub const WORK_PER_GATE: usize = 20;
}

pub mod report {
    /// A set grows wide shortly before an obstacle, so a sample's obstacle is blamed within this share of the time.
    pub const NEAR_OBSTACLE: f64 = 0.02;
    /// A last box is called wide from this multiple of the inner estimate's width, ten times the excess aimed at.
    pub const WIDE: f64 = 1.2;
    /// Relative to a state's size or to 1: the excess that is put down to the errors of steps, at the default precision;
    /// and the width that is remarked on although no two trajectories are proved to differ.
    pub const NOISE: f64 = 1e-6;
    pub const VISIBLE: f64 = 0.01;
}
