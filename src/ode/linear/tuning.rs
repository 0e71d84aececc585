//! The tuning constants of linear equations. Any positive values give true enclosures.

/// The most entries of the extended state. A product of matrices costs the cube of this, and cannot be paused.
pub const MAX_SIZE: usize = 320;
/// A coefficient whose relative width is above this is no single number. Its powers would wrap.
pub const THIN: f64 = 1e-12;
/// Without inputs, Taylor steps are more accurate. They are too slow from so many states on, or once the time is so
/// many time constants of a state's own decay.
pub const MANY_STATES: usize = 12;
pub const STIFFNESS: f64 = 5000.0;

/// The shortest stride, in time constants, and the order of its series: the remainder is then far below rounding.
pub const FINEST_TURN: f64 = 0.125;
pub const ORDER: usize = 12;
/// The powers from which the spectral radius is estimated. Units that differ by 1e10 then distort it by a factor of 2.
pub const POWER_ITERATIONS: usize = 32;
/// The least number of longest strides to a step. More keep the squarings, which wrap, few.
pub const MIN_STRIDES: usize = 16;
/// A step is shortened if a state grows by this factor in it, or its exponential has this error: the bounds on
/// rounding go with the square of the growth.
pub const MAX_GROWTH: f64 = 1e3;
pub const MAX_ERROR: f64 = 1e-6;
/// The share of its length to which such a step is cut, and the most cuts.
pub const CUT: f64 = 0.25;
pub const MAX_CUTS: usize = 12;

/// How far a curve may depart from its chord in one stride, as a share of its extent, times the resolution.
pub const SAG: f64 = 4.0;
/// For a sample, whose states between nodes hardly matter, that is multiplied by this.
pub const SAMPLE_SAG: f64 = 16.0;
/// A state counts as at least this share of the largest, so that one which is only rounding error sets no pace.
pub const NEGLIGIBLE: f64 = 1e-9;
/// A generator below this share of the set's size, or below the second number, is not followed but added to all times.
pub const ROUNDING: f64 = 1e-10;
pub const TINY: f64 = 1e-100;

/// The most products of doubles in the powers of a matrix, and in a walk. Neither can be paused.
pub const MAX_POWER_PRODUCTS: usize = 1 << 28;
pub const MAX_WALK_PRODUCTS: usize = 1 << 30;
/// The most sides that a walk records, at 32 bytes each, and the nodes that it is allowed in any case.
pub const MAX_SIDES: usize = 1 << 20;
pub const MIN_NODES: usize = 64;
/// The generators that a walk follows: so many for each state, or more while all the time takes so many products,
/// in the shortest strides or so many.
pub const GENERATORS_PER_STATE: usize = 4;
pub const GENERATOR_PRODUCTS: f64 = 1e8;
pub const USUAL_STRIDES: f64 = 1024.0;
/// The generators of the response at a step's end, unless that is less than for a walk.
pub const RESPONSE_GENERATORS: usize = 256;
/// The steps whose exponential and response are remembered. Runs from other starts take the same ones.
pub const REMEMBERED: usize = 4;
/// Roughly the work of a step that had to be cut, for each entry of the matrix.
pub const WORK_PER_CUT: usize = 10_000;
/// The work of a stride, for each state, beside its products.
pub const WORK_PER_SIDE: usize = 20;
