//! The bounds on the effort of exact algebra.

/// The operations on fractions for a rule that runs before every search: a millisecond or two.
pub const PRESOLVE_FUEL: usize = 4_000;
/// The same for a rule that runs once a search is stuck: about a tenth of a second.
pub const SEARCH_FUEL: usize = 200_000;
/// A larger graph is not looked over for identities or squares, as the look alone would take milliseconds.
pub const MAX_IDENTITY_NODES: usize = 20_000;
/// Values that differ by more than this share of the largest term are not worth expanding as an identity.
pub const IDENTITY_TOLERANCE: f64 = 1e-9;
/// A multiple of an angle is expanded up to this one. The terms of a product of such sines multiply.
pub const MAX_ANGLE_MULTIPLE: i32 = 12;
/// The sign of a product is split into cases for at most this many factors, as each doubles the formula.
pub const MAX_SIGNED_FACTORS: usize = 4;
/// The most choices on one path of a decision, each of which takes a frame of the stack.
pub const MAX_CHOICES: usize = 200;
/// A guess is taken for a simple fraction within these relative distances: what local search reaches at a regular
/// solution, and at a double root.
pub const SNAP_DISTANCES: [f64; 2] = [1e-12, 1e-7];
/// The most comparisons from which a variable is eliminated. The result has up to twice the square of that many.
pub const MAX_ELIMINATED_COMPARISONS: usize = 40;
/// A decomposition grows doubly exponentially with its variables, and with more than these it is not begun.
pub const MAX_CYLINDRICAL_VARIABLES: usize = 8;
/// The deepest expression that is turned into a polynomial. Each level takes a few frames of the stack.
pub const MAX_CYLINDRICAL_DEPTH: usize = 200;
/// A formula whose polynomials cost more than this to write out is too large to decompose.
pub const TRANSLATION_FUEL: usize = 40_000;
