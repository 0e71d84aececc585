//! The limits of the truth task.

/// The width below which a bound variable is not bisected, unless the problem sets its precision.
pub const DEFAULT_PRECISION: f64 = 1e-6;
/// The work that may go into a witness beyond what the verdict took. The verdict stands without a witness, and may be
/// true although none can be named.
pub const WITNESS_WORK: u64 = 20_000_000;
/// The work that may go into the verdict at a given point. It answers a click on a picture, which may hit the boundary.
pub const POINT_WORK: u64 = 200_000_000;
/// The work after which exact algebra is tried: some milliseconds, in which most easy formulas are decided.
pub const WORK_BEFORE_ALGEBRA: u64 = 300_000;
/// The attempt on the simplified formula takes one part in this many of the work, while the first goes on.
pub const WORK_PER_SECOND_ATTEMPT: u64 = 4;
/// The work after which each exact decomposition starts, and its fuel. Each may take about as long as all before it, and
/// the last a few tenths of a second, which a Stop has to wait for.
pub const DECOMPOSITION_ROUNDS: [(u64, usize); 3] = [(1_000_000, 25_000), (6_000_000, 150_000), (30_000_000, 750_000)];
