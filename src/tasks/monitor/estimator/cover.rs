//! Boxes that cover the states which the rows allow, each with the rows that must then be false.
//!
//! Invariant: every run that meets the bound on outliers is, at the row in hand, in some cell all of whose `failed` rows
//! are false on that run; and it was in that cell's `checkpoint` at the next anchor. A cell with too many false rows in
//! a window is dropped. What is left is Jaulin's relaxed intersection, built up one row at a time.

use smallvec::SmallVec;

use super::log::{Log, Sides};
use super::system::System;
use super::tuning::{
    self, CONTRACTION_BACKOFF, LOST_SHARE, MIN_RELATIVE_WIDTH, MOST_CREDIT, ROWS_PER_ATTEMPT, SCATTERED_SHARE,
    USEFUL_CONTRACTION,
};
use crate::contract::{Backoff, intersect};
use crate::eval::Truth;
use crate::interval::{BATCH, Backend, Interval};
use crate::search::{Split, bisect};

#[derive(Clone)]
struct Cell<B: Backend> {
    sides: Sides<B>,
    checkpoint: Sides<B>,
    /// Open rows of the latest window, in order.
    failed: SmallVec<[usize; 10]>,
}

impl<B: Backend> AsRef<[Interval<B>]> for Cell<B> {
    fn as_ref(&self) -> &[Interval<B>] {
        &self.sides
    }
}

impl<B: Backend> AsMut<[Interval<B>]> for Cell<B> {
    fn as_mut(&mut self) -> &mut [Interval<B>] {
        &mut self.sides
    }
}

/// Cells widen with each step, and their halves overlap more and more. So every `period` rows they are drawn afresh,
/// from one box at the *anchor*, `lag` rows back, and taken through the rows since.
pub struct Cover<B: Backend> {
    cells: Vec<Cell<B>>,
    /// How many cells there may be: now, as a rule, and while the estimate is lost.
    capacity: usize,
    usual_capacity: usize,
    lost_capacity: usize,
    /// Earned by each row, and spent on drawing the cells at `lost_capacity`.
    credit: usize,
    /// The cells that have had too many false rows since they were last drawn, and the row from which that was.
    dropped: usize,
    anchor: usize,
    lag: usize,
    period: usize,
    /// The row at which the cells are next drawn afresh, and the anchor that they will then have.
    renewal: usize,
    next_anchor: usize,
    influences: Vec<f64>,
    backoff: Backoff,
}

fn is_bounded<B: Backend>(sides: &[Interval<B>]) -> bool {
    sides.iter().all(|side| side.is_bounded())
}

impl<B: Backend> Cover<B> {
    pub fn new(lag: usize, dimension: usize) -> Self {
        Self {
            cells: Vec::new(),
            capacity: tuning::cells(dimension, lag),
            usual_capacity: tuning::cells(dimension, lag),
            lost_capacity: tuning::cells_when_lost(dimension, lag),
            credit: MOST_CREDIT,
            dropped: 0,
            anchor: 0,
            period: lag.div_ceil(2),
            renewal: 0,
            next_anchor: 0,
            influences: Vec::new(),
            backoff: CONTRACTION_BACKOFF,
            lag,
        }
    }

    /// Forgets all before a row. The cells are drawn from there when the next row comes.
    pub fn restart(&mut self, row: usize) {
        self.cells.clear();
        (self.renewal, self.anchor, self.next_anchor) = (row, row, row);
    }

    /// Takes in the latest row of the log. Gives a box that holds the cells; `None` if none is left.
    pub fn follow(&mut self, system: &mut System<B>, log: &mut Log<B>) -> Option<Sides<B>> {
        let latest = log.end() - 1;
        let mut first = latest;
        if latest >= self.renewal {
            first = self.renew(system, log)?;
        } else {
            self.advance(system, log, latest);
        }
        for row in first..=latest {
            if row > first {
                self.advance(system, log, row);
            }
            self.split(&system.is_integer);
            self.test(system, log, row)?;
            if row == self.next_anchor {
                self.cells.iter_mut().for_each(|cell| cell.checkpoint.clone_from(&cell.sides));
            }
        }
        self.hull(|cell| &cell.sides)
    }

    fn hull(&self, part: fn(&Cell<B>) -> &Sides<B>) -> Option<Sides<B>> {
        let mut hull = part(self.cells.first()?).clone();
        for cell in &self.cells {
            hull.iter_mut().zip(part(cell)).for_each(|(hull, &side)| *hull = hull.hull(side));
        }
        Some(hull)
    }

    /// Leaves one cell at the anchor, and gives that row.
    fn renew(&mut self, system: &mut System<B>, log: &mut Log<B>) -> Option<usize> {
        let anchor = self.next_anchor;
        if let Some(hull) = self.hull(|cell| &cell.checkpoint) {
            intersect(&mut log[anchor].hindsight, &hull).ok()?;
        }
        let sides = log[anchor].hindsight.clone();
        self.resize(log, is_bounded(&sides));
        (self.dropped, self.anchor) = (0, anchor);
        self.cells = vec![Cell { checkpoint: sides.clone(), sides, failed: SmallVec::new() }];
        self.renewal = log.end() - 1 + self.period;
        self.next_anchor = self.renewal.saturating_sub(self.lag).max(anchor);
        self.influences = system.influences(log, anchor, self.lag);
        Some(anchor)
    }

    /// The estimate is lost if its cells are too coarse to tell false rows: over a whole lag hardly one was dropped, or
    /// those that are left fail many rows on which they do not agree. Then there are many more for a while.
    fn resize(&mut self, log: &Log<B>, is_bounded: bool) {
        let has_had_time = log.end() - self.anchor > self.lag.max(2 * log.outliers.count);
        let failures: usize = self.cells.iter().map(|cell| cell.failed.len()).sum();
        let is_scattered = failures as f64 > SCATTERED_SHARE * (log.outliers.count * self.cells.len()) as f64;
        let is_lost =
            is_bounded && has_had_time && (is_scattered || LOST_SHARE * self.capacity as f64 > self.dropped as f64);
        self.credit = (self.credit + self.period).min(MOST_CREDIT);
        if is_lost && self.credit >= ROWS_PER_ATTEMPT {
            self.credit -= ROWS_PER_ATTEMPT;
            self.capacity = self.lost_capacity;
        } else {
            self.capacity = (self.capacity / 2).max(self.usual_capacity);
        }
    }

    /// Moves the cells on to a row, within what is known of that row.
    fn advance(&mut self, system: &mut System<B>, log: &Log<B>, row: usize) {
        self.cells.chunks_mut(BATCH).for_each(|batch| system.advance(batch, &log[row - 1].givens));
        self.cells.retain_mut(|cell| intersect(&mut cell.sides, &log[row].hindsight).is_ok());
    }

    /// Halves every cell across its most blurring side, for as long as there is room.
    fn split(&mut self, is_integer: &[bool]) {
        while 2 * self.cells.len() <= self.capacity {
            let count = self.cells.len();
            for place in 0..count {
                let sides = &self.cells[place].sides;
                let score = |axis: usize| {
                    let width = sides[axis].hi() - sides[axis].lo();
                    let is_worth = width.is_finite() && width > MIN_RELATIVE_WIDTH * sides[axis].mag();
                    if is_worth { width * self.influences[axis] } else { 0.0 }
                };
                let halves = |side| Some(Split { side, parts: bisect::halves(sides[side], is_integer[side])? });
                if let Some(split) = bisect::best_side(0..sides.len(), 0.0, score).and_then(halves) {
                    let mut upper = self.cells[place].clone();
                    [self.cells[place].sides[split.side], upper.sides[split.side]] = split.parts;
                    self.cells.push(upper);
                }
            }
            if 2 * self.cells.len() < 3 * count || count == 0 {
                break;
            }
        }
    }

    /// Notes where a row is false, and drops the cells that then have too many such rows. `None` if all have.
    fn test(&mut self, system: &mut System<B>, log: &Log<B>, row: usize) -> Option<()> {
        let (allowance, start, givens) = (log.allowance(row)?, log.window_start(row), &log[row].givens);
        for cell in &mut self.cells {
            if cell.failed.first().is_some_and(|&oldest| oldest < start) {
                cell.failed.remove(0);
            }
        }
        for batch in self.cells.chunks_mut(BATCH).filter(|_| log[row].is_open) {
            let truths = system.test(batch, givens);
            for (lane, cell) in batch.iter_mut().enumerate() {
                // Where no further row may be false, this one is true.
                let must_hold = cell.failed.len() >= allowance;
                match truths.lane(lane) {
                    Truth::Fails => cell.failed.push(row),
                    Truth::Undecided if must_hold && (!is_bounded(&cell.sides) || self.backoff.is_due()) => {
                        let fitting = system.contract(&cell.sides, givens);
                        self.backoff.record(fitting.as_ref().is_none_or(|fitting| has_paid(&cell.sides, fitting)));
                        match fitting {
                            None => cell.failed.push(row),
                            Some(fitting) => cell.sides = fitting,
                        }
                    }
                    _ => {}
                }
            }
        }
        let count = self.cells.len();
        self.cells.retain(|cell| cell.failed.len() <= allowance);
        self.dropped += count - self.cells.len();
        (!self.cells.is_empty()).then_some(())
    }

    /// The rows that are false in every cell.
    pub fn false_rows(&self) -> Vec<usize> {
        let candidates = self.cells.first().into_iter().flat_map(|cell| cell.failed.iter().copied());
        candidates.filter(|row| self.cells.iter().all(|cell| cell.failed.binary_search(row).is_ok())).collect()
    }

    /// A row that the log has convicted counts there, and must not count again.
    pub fn close(&mut self, row: usize) {
        self.cells.iter_mut().for_each(|cell| cell.failed.retain(|own| *own != row));
    }

    pub fn memory(&self) -> usize {
        self.cells.capacity() * size_of::<Cell<B>>()
    }
}

fn has_paid<B: Backend>(before: &[Interval<B>], after: &[Interval<B>]) -> bool {
    before.iter().zip(after).any(|(before, after)| after.width() < (1.0 - USEFUL_CONTRACTION) * before.width())
}
