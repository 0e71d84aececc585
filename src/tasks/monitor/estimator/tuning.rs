//! The constants that steer the estimator. They bear on how narrow its boxes are, and how fast it is.

use crate::contract::Backoff;
use crate::model::statement::Outliers;

/// Each slot of a batched tape takes a kilobyte.
pub const MAX_SLOTS: usize = 50_000;

/// How far back the cells are drawn afresh, unless `windows` says. It takes `count + 1` false rows to drop a cell, and
/// the cells are redrawn after half the lag. Longer lags leave wider boxes, as the cells overlap.
///
/// A state that no reading shows at once, such as a speed, needs more rows to tell. So a short lag has a long one beside it.
pub fn default_lags(count: usize) -> Vec<usize> {
    const SHORTEST: usize = 4;
    const LONG: usize = 24;
    let lag = (2 * (count + 1)).max(SHORTEST);
    if 2 * lag <= LONG { vec![lag, LONG] } else { vec![lag] }
}

/// The cells of a cover with this many sides: a few along each. On a robot with four states, four times as many make the
/// estimate a fifth narrower. Drawing them afresh cannot pause, so a long lag gets fewer.
pub fn cells(dimension: usize, lag: usize) -> usize {
    const MOST_CELL_STEPS: usize = 250_000;
    [16, 16, 128, 256, 512].get(dimension).copied().unwrap_or(1024).min(MOST_CELL_STEPS / lag)
}

/// As [`cells`], while the estimate is lost: enough to find a robot anywhere in its pool. In one or two dimensions the
/// usual cells are fine enough, and few are dropped only if the estimate is sharp.
pub fn cells_when_lost(dimension: usize, lag: usize) -> usize {
    const MOST_CELLS: usize = 32_768;
    const MOST_CELL_STEPS: usize = 1_000_000;
    if dimension > 2 && lag >= 16 { MOST_CELLS.min(MOST_CELL_STEPS / lag) } else { cells(dimension, lag) }
}

/// An estimate counts as lost if less than this share of the cells is dropped between two drawings.
pub const LOST_SHARE: f64 = 0.25;
/// Or if its cells have, on average, this share of the false rows that they may have. In a pool it is about two thirds for a
/// lost robot, and about a tenth for one that is tracked.
pub const SCATTERED_SHARE: f64 = 0.55;
/// An attempt to find it costs as much as this many rows. The readings may never tell, so after the first three there is
/// only one in so many rows.
pub const ROWS_PER_ATTEMPT: usize = 1000;
pub const MOST_CREDIT: usize = 3 * ROWS_PER_ATTEMPT;

/// The rows of a block: one bounds what is measured, two its speed, and as many as there are states all that propagation
/// can bound. A window must have more blocks than false rows.
pub fn block_lengths(states: usize, Outliers { count, window }: Outliers) -> impl Iterator<Item = usize> {
    const LONGEST: usize = 8;
    let longest = states.min(LONGEST).min(window / (count + 1));
    (1..=longest).filter(move |&rows| rows <= 2 || rows == longest)
}

/// A side narrower than this share of its size is as good as a point, and is not split.
pub const MIN_RELATIVE_WIDTH: f64 = 1e-12;

/// A contraction costs dozens of batched tests. It pays if it takes this share off a side, and is skipped while it fails to.
pub const USEFUL_CONTRACTION: f64 = 0.5;
pub const CONTRACTION_BACKOFF: Backoff = Backoff::new(4, 64);

/// The probe of a side's influence has this share of its width, which is about that of a cell; and at least this share
/// of its size, so that rounding does not hide it.
pub const PROBE_SHARE: f64 = 1.0 / 32.0;
pub const LEAST_PROBE: f64 = 1e-10;
/// The votes that each side starts with, so that a formula which is flat at the probe still has its cells split.
pub const LEAST_INFLUENCE: f64 = 1e-3;
