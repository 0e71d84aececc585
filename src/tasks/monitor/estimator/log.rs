//! The latest rows, with what is proved of them.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use smallvec::SmallVec;

use crate::interval::{Backend, Interval};
use crate::model::statement::Outliers;

/// A box of the parameters and then the states.
pub type Sides<B> = SmallVec<[Interval<B>; 4]>;

pub struct Row<B: Backend> {
    /// What the readings allow the inputs to be, and then the states.
    pub givens: Vec<Interval<B>>,
    /// Holds the truth, by this row and those before it.
    pub estimate: Sides<B>,
    /// Holds the truth, by the later rows too.
    pub hindsight: Sides<B>,
    /// Whether the row is to be tested. It is not once it is proved false, or waived by an alarm.
    pub is_open: bool,
}

/// Rows count from 0.
pub struct Log<B: Backend> {
    pub outliers: Outliers,
    rows: VecDeque<Row<B>>,
    first: usize,
    most_rows: usize,
    /// The rows that are proved false, in order.
    convicted: VecDeque<usize>,
}

impl<B: Backend> Log<B> {
    /// It remembers `lag` rows before the latest, and a window before those.
    pub fn new(outliers: Outliers, lag: usize) -> Self {
        let most_rows = lag + outliers.window + 1;
        Self { outliers, rows: VecDeque::new(), first: 0, most_rows, convicted: VecDeque::new() }
    }

    pub fn push(&mut self, row: Row<B>) {
        if self.rows.len() == self.most_rows {
            self.forget_before(self.first + 1);
        }
        self.rows.push_back(row);
    }

    pub fn forget_before(&mut self, row: usize) {
        self.rows.drain(..row - self.first);
        self.convicted.drain(..self.convicted.partition_point(|&own| own < row));
        self.first = row;
    }

    /// The number of rows so far.
    pub fn end(&self) -> usize {
        self.first + self.rows.len()
    }

    pub fn convict(&mut self, row: usize) {
        self[row].is_open = false;
        self.convicted.insert(self.convicted.partition_point(|&own| own < row), row);
    }

    /// The first row of the window that ends at this one.
    pub fn window_start(&self, row: usize) -> usize {
        (row + 1).saturating_sub(self.outliers.window)
    }

    /// How many open rows may be false in the window that ends at this row. `None` if too many are convicted already.
    pub fn allowance(&self, row: usize) -> Option<usize> {
        let before = |end: usize| self.convicted.partition_point(|&own| own < end);
        self.outliers.count.checked_sub(before(row + 1) - before(self.window_start(row)))
    }

    pub fn memory(&self) -> usize {
        self.rows.len() * self.rows.front().map_or(0, |row| size_of_val(row) + 3 * size_of_val(&row.givens[..]))
    }
}

impl<B: Backend> Index<usize> for Log<B> {
    type Output = Row<B>;

    fn index(&self, row: usize) -> &Row<B> {
        &self.rows[row - self.first]
    }
}

impl<B: Backend> IndexMut<usize> for Log<B> {
    fn index_mut(&mut self, row: usize) -> &mut Row<B> {
        &mut self.rows[row - self.first]
    }
}
