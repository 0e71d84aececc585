//! The tuning constants of Taylor models. They trade width against work.

pub use crate::interval::polynomial::MAX_DEGREE;

/// A seed whose radius is below this share of its size encloses one number, and gets no variable.
pub const THIN: f64 = 1e-13;
/// The most multiplications in one product of polynomials. A step cannot be paused, and has hundreds of products.
pub const MAX_PRODUCT_COST: usize = 150_000;
/// A bound of a polynomial is sought to within this share of its radius, a tenth of the excess that tubes aim at, with
/// so many halvings of the cube at most.
pub const RANGE_SHARE: f64 = 0.002;
pub const MAX_HALVINGS: usize = 12;
/// The work of summing and bounding the polynomials, for each of their terms.
pub const WORK_PER_TERM: usize = 12;

/// The parts into which `[0, 1]` is cut for the ends of a narrowed variable. A power of two, so that they are exact.
pub const GRID: f64 = (1 << 30) as f64;
/// The polynomials are expanded anew once a variable has no more than this share of its range.
pub const NOTICEABLY_NARROWED: f64 = 0.99;
/// The most rounds in which a restriction narrows the seeds. Near a solution each squares their width.
pub const MAX_CONTRACTIONS: usize = 6;

/// What the later orders of the slopes may add to the growth of the errors in a step: a share of what the first order
/// does, and a growth that would take hundreds of steps to show.
pub const LATER_SLOPES: f64 = 0.25;
pub const UNNOTICED_GROWTH: f64 = 0.002;
/// The terms of a degree are dropped from the later orders once they are below this share of a step's errors.
pub const DROPPED_SHARE: f64 = 0.05;
