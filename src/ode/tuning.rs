//! The integrator's tuning constants. They trade width against work: any positive values give true enclosures.

/// An absolute margin that gives a point an interior, and is too small to show in any result.
pub const SMALLEST_MARGIN: f64 = 1e-300;

/// The right sides.
pub mod field {
    /// The most pieces into which `abs`, `min`, `max`, `sign` and `if` cut one branch. Each kink doubles their number.
    pub const MAX_PIECES: usize = 64;
    /// The most combinations of values of whole inputs that are tried one by one, each at the cost of an evaluation.
    pub const MAX_WHOLE_VALUES: f64 = 64.0;
    /// The work of finding a piece's region, beside the evaluation of its tape.
    pub const WORK_PER_PIECE: usize = 30;
    /// The work of turning to a stretch of a schedule. It is counted whether or not the stretch was kept.
    pub const WORK_PER_STRETCH: usize = 100;
}

/// Guards and other conditions.
pub mod guards {
    /// The most switching functions on whose signs the test for a gap branches; it costs up to three to this power.
    pub const MAX_COVER_DEPTH: usize = 6;
    /// Contraction is repeated while some side loses this share of its width, so many times at most: slow convergence
    /// is left to bisection.
    pub const MIN_GAIN: f64 = 0.1;
    pub const MAX_ROUNDS: usize = 16;
    /// The work of the tight rounding and of the formulas, beside one pass over the tape.
    pub const WORK_PER_FUNCTION: usize = 36;
}

/// Picard iterations for a priori enclosures and for linear responses.
pub mod picard {
    /// The share by which a candidate grows beyond its image, so that the next image can fall inside it.
    pub const INFLATION: f64 = 0.125;
    /// The rounds before a shorter step is tried. One more is allowed for each state, as motion passes down a chain of
    /// equations one state a round.
    pub const ROUNDS: usize = 8;
    pub const RESPONSE_ROUNDS: usize = 12;
    /// The work of one entry of a Jacobian, beside the series' own.
    pub const WORK_PER_ENTRY: usize = 12;
}

/// The lengths of all steps.
pub mod step {
    /// The shortest step, as a share of the span and in units of the time's rounding: both near the limit of doubles.
    pub const MIN_SHARE: f64 = 1e-15;
    pub const MIN_ULPS: f64 = 4.0;
    /// A step is negligible below this share of the span times the tolerance, so that a few dozen lose no more than
    /// the tolerance. A coarse tolerance counts as the finer one here, as crossings should stay sharp.
    pub const NEGLIGIBLE_SHARE: f64 = 1.0 / 64.0;
    pub const NEGLIGIBLE_TOLERANCE: f64 = 1e-6;
}

/// The choice of a Taylor step.
pub mod taylor {
    /// The most that a step grows over the last, since a failed validation costs as much as a step.
    pub const GROWTH: f64 = 1.5;
    /// Lower orders would need very many steps even for a coarse tolerance.
    pub const MIN_ORDER: usize = 4;
    /// Without guards, inputs or sensitivities, half a step's cost is fixed, so fewer steps of higher order pay.
    pub const PLAIN_EXTRA_ORDER: f64 = 5.0;
    /// Below this tolerance it is divided further, so that truncation error stays under rounding error.
    pub const ROUNDING_LEVEL: f64 = 1e-14;
    pub const BELOW_ROUNDING: f64 = 256.0;
    /// A finer tolerance gains nothing in doubles, and with a coarser one the remainder's box is hard to validate.
    pub const MIN_TOLERANCE: f64 = 1e-20;
    pub const MAX_TOLERANCE: f64 = 1e-2;
    /// A remainder below this share of what a step overestimates anyway is not worth work. The tolerance is raised so
    /// far at most, as remainders add up over the steps.
    pub const NEGLIGIBLE: f64 = 0.01;
    pub const MAX_RAISED_TOLERANCE: f64 = 1e-7;
    /// States that are all below this count as zero, and set no scale for the tolerance.
    pub const SMALLEST_UNIT: f64 = 1e-100;
    /// A set is at a guard once this share of its radius separates them: going nearer would hardly shorten the crossing.
    pub const NEAR: f64 = 0.125;
    /// The most strides towards a guard: enough to halve down to the precision of doubles several times.
    pub const MAX_STRIDES: usize = 400;
    /// The work of a step that does not grow with its order.
    pub const STEP_OVERHEAD: usize = 200;
    /// The work of one stride, for each state.
    pub const WORK_PER_STRIDE: usize = 100;
}

/// The validation of a Taylor step.
pub mod series {
    /// The share that the terms without derivatives may add to a step's error. They are the costliest to differentiate.
    pub const UNDIFFERENTIATED: f64 = 0.2;
    /// The relative error that one step may add to the flow's Jacobian, which only ever multiplies small widths.
    pub const JACOBIAN_TOLERANCE: f64 = 1e-5;
    /// The candidate box is wider by this share of its magnitude, a few roundings, so that the range can lie inside it.
    pub const ROUNDING_MARGIN: f64 = 1e-15;
    /// Where the field is not smooth on the candidate box, the length is divided by this.
    pub const RETREAT: f64 = 4.0;
    /// If the remainder allows less than this share of the length, a smaller box will give a better remainder. The new
    /// length is the geometric mean, within these shares of the old one.
    pub const TOO_LONG: f64 = 0.6;
    pub const MIN_CUT: f64 = 1.0 / 16.0;
    pub const MAX_CUT: f64 = 0.7;
    /// The least `1 - t^order |R|` in the bound on the Jacobian's remainder, which divides by it. It must be positive.
    pub const MIN_NEUMANN_MARGIN: f64 = 0.5;
}

/// When a flow is given up, and on what that is blamed.
pub mod divergence {
    /// A set is lost once its errors are this many times the largest state, and its steps so many times shorter than
    /// they were. Either alone also occurs in flows that recover.
    pub const WIDTH: f64 = 2.0;
    pub const SLOWDOWN: f64 = 12.0;
    /// An escape is blamed if the steps fell to the second share while the set's relative width was below the first:
    /// the width cannot then be their cause.
    pub const THIN: f64 = 0.01;
    pub const COLLAPSE: f64 = 1e-4;
}

/// First-order steps.
pub mod first_order {
    /// The factor by which a failed step shrinks, and by which the next step may grow.
    pub const LENGTH_FACTOR: f64 = 4.0;
    /// A step may lose this share of the set's width, or of what the first-order steps just before it lost.
    pub const LOSS_SHARE: f64 = 0.25;
    /// The steps to one time constant of the flow. The effect of an input is overestimated by about one part in this.
    pub const STEPS_PER_RADIAN: f64 = 32.0;
    /// The most that those steps are shorter than the resolution asks, which bounds their number.
    pub const MAX_REFINEMENT: f64 = 64.0;
    /// The next step may be this much longer than the time constant now allows, as that constant may change.
    pub const HEADROOM: f64 = 1.25;
    /// Steps with inputs grow while the motion within one adds less than this share to the drift: up to so many time
    /// constants, as the Jacobian on a wide set worsens with them, and so many short steps.
    pub const MOTION_LOSS: f64 = 0.003;
    pub const MAX_TURN: f64 = 0.25;
    pub const MAX_STRETCH: f64 = 32.0;
    /// Errors feed on the Jacobian's spread over the set, which a long step overestimates. So the time constants of a
    /// step, times that spread, stay below this.
    pub const MAX_SPREAD_TURN: f64 = 0.012;
    /// The inputs get generators of their own unless that makes a deviation this many times wider than a box does.
    pub const CORRELATION_WORTH: f64 = 1.1;
    /// The times at which the piece that follows an overlap is sought. Each is `LENGTH_FACTOR` times further ahead.
    pub const LOOKS_AHEAD: usize = 12;
    /// The finest tolerance of the reference flow, whose remainder is small beside the drift.
    pub const REFERENCE_TOLERANCE: f64 = 1e-8;
    /// A reference flow that lasts less than this share of the step is dropped, or it would set the pace.
    pub const MIN_REFERENCE_SHARE: f64 = 0.125;
}

/// Steps across a guard.
pub mod crossing {
    /// The most lengths that are tried: enough to grow from the shortest step to the span.
    pub const MAX_ATTEMPTS: usize = 32;
    /// While no guard is met, the length grows by this factor, up to this share of the span.
    pub const APPROACH_GROWTH: f64 = 4.0;
    pub const MAX_APPROACH: f64 = 1.0 / 64.0;
    /// A length exceeds the estimate by this factor, because the enclosure widens with it.
    pub const OVERSHOOT: f64 = 1.0625;
    /// The most time constants that a crossing lasts. Beyond that, first-order bounds on its Jacobian are too wide.
    pub const MAX_TURN: f64 = 0.5;
    /// Over more than this many negligible steps, a first-order image of the centre would lose more than the tolerance,
    /// so the centre is followed on its own: in so many steps at most, keeping the errors of the last few apart.
    pub const LONG: f64 = 64.0;
    pub const MAX_CENTRE_STEPS: usize = 64;
    pub const CENTRE_STEPS_KEPT: usize = 4;
}

/// The stretches of equations that read recorded signals.
pub mod schedule {
    /// So many tests of the time, or of indices, are left to the guards, which need no second field.
    pub const MAX_STEPS_AS_GUARDS: usize = 4;
    /// The stretches that are kept for later runs. Each takes some tens of kilobytes.
    pub const MAX_KEPT: usize = 1024;
    /// The undecided steps whose values are tried one by one. Each doubles the copies of the equations.
    pub const MAX_ASSUMED: usize = 3;
    /// Enough to find the end of a stretch to the last bit.
    pub const BISECTIONS: usize = 64;
    /// Stretches below this share of the span are too many to be followed one by one, and are blurred into longer ones.
    pub const SHORT_STRETCH: f64 = 1e-6;
}

/// Steps through jumps.
pub mod jump {
    /// A set is at a trigger once this share of its width separates them: going nearer would hardly shorten the passage.
    pub const NEAR: f64 = 0.05;
    /// The share of the way to the soonest firing that a stride takes. The rest is room for rounding.
    pub const SHORT_OF: f64 = 0.99;
    /// The most strides towards a trigger in one step. At a graze each only halves the way that is left.
    pub const MAX_STRIDES: usize = 200;
    pub const WORK_PER_STRIDE: usize = 100;
    /// The most lengths that are tried for a passage, or for a step that all parts can take.
    pub const MAX_ATTEMPTS: usize = 16;
    /// Where the level's speed varies by more than this factor, one linear map describes a passage worse than boxes do.
    pub const MAX_SPEED_RATIO: f64 = 1.5;
    /// The steps by which the centre closes in on its jump. Each about doubles the digits of that time.
    pub const NEWTON_ROUNDS: usize = 2;
    /// The steps in which a set goes through a jump in parts. Their boxes are too wide by about one part in this.
    pub const STEPS_TO_PASS: f64 = 16.0;
    /// The most events that may coincide, since each subset of them is followed.
    pub const MAX_COINCIDING: usize = 6;
    /// The most jumps of one trajectory in one step, and the most that are followed there in all, before the step is
    /// shortened. Jumps that pile up pass these at any length.
    pub const MAX_DEPTH: usize = 6;
    pub const MAX_LANDINGS: usize = 1024;
    /// The most histories that are followed side by side.
    pub const MAX_PARTS: usize = 64;
}

/// Steps through a band in which branches overlap.
pub mod band {
    /// The most lengths that are tried, and the factor by which each exceeds the estimate or the one before.
    pub const MAX_ATTEMPTS: usize = 12;
    pub const OVERSHOOT: f64 = 1.15;
    /// A set that spans less than this share of the band loses less in short steps, which follow one mode exactly.
    pub const MIN_WIDTH: f64 = 0.01;
    /// The most time constants that the step lasts. What it loses grows with their square.
    pub const MAX_TURN: f64 = 0.5;
    /// The parts of the enclosure on which the modes' difference is bounded. Its excess falls in step with their number.
    pub const PARTS: usize = 96;
    /// The stages of the faces, which bound the states within the step.
    pub const STAGES: usize = 8;
}

/// Restarts from a guard's surface.
pub mod section {
    /// The steps to the time that the set is expected to need to pass the surface. More give a tighter time of arrival.
    pub const STEPS_TO_PASS: f64 = 6.0;
    /// A set that needs eight times as many is slowing down, and may graze the surface.
    pub const MAX_STEPS: usize = 48;
    /// The steps whose errors stay apart afterwards. The set is wide, so they matter little.
    pub const STEPS_KEPT: usize = 8;
}

/// Steps of a recurrence.
pub mod recurrence {
    /// Once the Jacobian's radius passes this share of its magnitude, the map may fold the set, and its range is also
    /// bounded on parts of the set.
    pub const NONLINEARITY: f64 = 0.125;
    /// The bisections that make those parts; the cost doubles with each.
    pub const DEPTH: usize = 4;
}

/// The doubleton.
pub mod set {
    /// The steps whose errors have generators of their own before those are reduced to half as many. The errors that
    /// inputs add are large, and worth more directions.
    pub const STEPS_KEPT: usize = 64;
    pub const STEPS_KEPT_WITH_INPUTS: usize = 128;
    /// Beyond this many states the number of generators grows no further, as each costs the square of that number.
    pub const MAX_STATES_KEPT: usize = 8;
    /// Errors dominate a state once they make up this share of its width.
    pub const MOSTLY_ERROR: f64 = 0.75;
    /// A row of the affine form is dropped at this multiple of the hull's width. Dropping it loses its correlation with
    /// the other states, so a small excess is tolerated.
    pub const STALE_RATIO: f64 = 2.0;
    /// An excess below these is put down to rounding, so that a thin set keeps its rows.
    pub const RELATIVE_NOISE: f64 = 1e-14;
    pub const ABSOLUTE_NOISE: f64 = 1e-100;
    /// The work of a map, and the bytes of a set, that do not grow with the generators.
    pub const MAP_OVERHEAD: usize = 100;
    pub const BYTES_OVERHEAD: usize = 200;
    /// The products of doubles, in long rows, that take as long as one operation on intervals.
    pub const PRODUCTS_PER_OPERATION: usize = 4;
}

/// The miss of a goal.
pub mod approach {
    /// The work of one integration, which cannot be paused.
    pub const MAX_WORK: u64 = 20_000_000;
    /// The most times that the parts of one step are halved. A part is halved while the distance varies over it by so
    /// many times its width at one time.
    pub const HALVINGS: usize = 24;
    pub const SET_WIDTHS: f64 = 1.25;
    /// From a single start, a positive least distance is found to this share, so that it can guide a search.
    pub const POINT_ACCURACY: f64 = 0.9999;
    /// The relative step of a difference quotient, well above that accuracy.
    pub const DIFFERENCE: f64 = 1e-3;
    /// A box of seeds is left to be bisected once errors make a state this wide, relative to its size or to 1.
    pub const LOST: f64 = 0.25;
    /// The work of reading the states at one time, for each state.
    pub const WORK_PER_GATE: usize = 200;
}

/// The states as functions that a search calls.
pub mod record {
    /// The integrations that are remembered. A search returns to the same few seeds: a box, its midpoint, its corners.
    pub const REMEMBERED: usize = 12;
    /// The bytes of the steps of one integration, and of all remembered ones, so that they fit in a browser's tab.
    pub const MAX_BYTES: usize = 48 << 20;
    /// The work of one integration. It cannot be paused, so this bounds the overrun of a time limit.
    pub const MAX_WORK: u64 = 200_000_000;
    /// From this many steps on, and at each doubling, the pace of the later half is extrapolated. Fewer steps may be a
    /// passing phase, such as a close encounter.
    pub const FIRST_FORECAST: usize = 512;
    /// A time is given up once it lies this many times further ahead than the work that is left would reach at that
    /// pace. The margin allows for steps that lengthen again.
    pub const FORECAST_MARGIN: f64 = 4.0;
    /// A crossing that takes more than this share of all time is replaced by a restart from the guard's surface.
    pub const LONG_CROSSING: f64 = 0.01;
    /// The most such restarts. Each adds the uncertainty of its time of arrival to all later states.
    pub const MAX_RESTARTS: usize = 8;
    /// The precision that is assumed where a problem names none. A step's error is this share of the precision, as the
    /// errors of many steps add up, and lies within these limits.
    pub const PAVING_PRECISION: f64 = 1e-3;
    pub const OTHER_PRECISION: f64 = 1e-6;
    pub const PRECISION_SHARE: f64 = 1e-4;
    pub const MIN_TOLERANCE: f64 = 1e-15;
    pub const MAX_TOLERANCE: f64 = 1e-7;
    /// For a wide box that error is raised to this share of the square of the width, but no further than the second.
    pub const NEGLIGIBLE: f64 = 0.01;
    pub const MAX_RAISED_TOLERANCE: f64 = 1e-5;
    /// The least number of first-order steps to the span. It is below a tube's, as a search integrates many boxes.
    pub const RESOLUTION: f64 = 128.0;
    /// The steps whose errors a sensitivity keeps apart, and its most generators. It is a set for each seed and step.
    pub const SENSITIVITY_STEPS_KEPT: usize = 8;
    pub const MAX_SENSITIVITY_GENERATORS: usize = 64;
    /// A side whose relative width is below this is the enclosure of one number.
    pub const POINT_WIDTH: f64 = 1e-9;
    /// From so many uncertain starts and parameters on, bisection cannot pay for a set that is lost or, relative to its
    /// size or to 1, this wide. All of their ranges are then followed at once by a set of higher degree.
    pub const MANY_UNCERTAIN: usize = 2;
    pub const POOR_WIDTH: f64 = 0.25;
    /// The degree is the highest at which a product of polynomials takes so many multiplications, which leaves a few
    /// hundred steps within the limit on work.
    pub const MAX_DEGREE: usize = 6;
    pub const MAX_PRODUCT_COST: usize = 1000;
    /// The work of starting a flow.
    pub const LAUNCH_WORK: u64 = 500;
    /// The work of reading the states inside one step, for each pair of a state and a coordinate.
    pub const READING_WORK: usize = 100;
    /// The work of carrying one seed's derivative through one step, for each such pair.
    pub const SENSITIVITY_WORK: usize = 100;
}
