//! How much effort narrowing gets. No value here can make a result wrong.

/// Unless the problem sets a precision, a change is followed up if it takes this share off a width.
pub const DEFAULT_PRECISION: f64 = 1e-3;
/// A precision is a share of a width here, and at 1 or more no change would be followed up.
pub const COARSEST_PRECISION: f64 = 0.5;

/// Propagation stops after the work of this many first rounds, since it can creep on for ever.
pub const MOST_ROUNDS: u64 = 100;

/// Any problem may take this much work, a few tenths of a second. What propagation leaves goes to shaving.
pub const ALLOWANCE: u64 = 30_000_000;

/// Shaving a side copies the whole box, so it suits only problems up to this size.
pub const MOST_SIDES_TO_SHAVE: usize = 1000;

/// The work charged for each step besides its contractors', so that steps that find nothing to do still end.
pub const STEP_OVERHEAD: usize = 10;

/// The public box consistency stops at slices of this share of a side: some twenty bisections for each end.
pub const THIN_SLICE: f64 = 1e-6;

// The map of an unknown set.

/// The first map's cells are this share of the mean distance wide. Coarse passes are cheap, and do the coarse narrowing.
pub const COARSEST_CELL: f64 = 1.0 / 16.0;
/// The cells are halved until their share of the mean distance is at most this many times the precision.
pub const FINEST_CELL: f64 = 4.0;
/// Or until a map would have more cells than this. Its free boxes then take a few megabytes in a result.
pub const MOST_CELLS: usize = 100_000;
/// While the cells can be halved, that comes before a pass that would take less than this share off the mean width.
pub const USEFUL_PASS: f64 = 0.01;
/// Passes can creep on for ever, as propagation can, so each size of cell gets this many at most.
pub const MOST_PASSES: usize = 40;
/// A distance whose lower bound is below this share of its upper one is no reading, and is worth narrowing itself.
pub const LOOSE_DISTANCE: f64 = 0.75;
/// The cells that are drawn between two chances to pause.
pub const CELLS_PER_STEP: usize = 64;
