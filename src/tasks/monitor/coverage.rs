//! How much of the data could have shown a fault. Silence means little where readings are missing.

use crate::interval::{Interval, Tight};
use crate::model::Monitor;
use crate::tasks::wording::counted;

pub struct Coverage {
    rows: usize,
    /// Each measured column, with the number of rows in which it has no reading.
    gaps: Vec<(String, usize)>,
    shortest_window: usize,
}

impl Coverage {
    pub fn new(monitor: &Monitor) -> Self {
        let gaps = monitor.measures.iter().map(|measure| (measure.column.clone(), 0)).collect();
        let shortest_window = monitor.windows.first().copied().filter(|_| monitor.outliers.is_none());
        Self { rows: 0, gaps, shortest_window: shortest_window.unwrap_or(0) }
    }

    pub fn count(&mut self, readings: &[Interval<Tight>]) {
        self.rows += 1;
        for ((_, gaps), reading) in self.gaps.iter_mut().zip(readings) {
            *gaps += usize::from(!reading.is_bounded());
        }
    }

    /// Names each column that lacks half of its readings or more, and data too short for any window.
    pub fn warnings(&self) -> Vec<String> {
        let (rows, window) = (counted(self.rows, "row"), self.shortest_window);
        let sparse_columns = self.gaps.iter().filter(|(_, gaps)| *gaps > 0 && 2 * gaps >= self.rows);
        let sparse = sparse_columns.map(|(column, gaps)| {
            let lack =
                if *gaps == self.rows { "is empty".into() } else { format!("has no reading in {gaps} of {rows}") };
            format!("The column `{column}` {lack}, so a fault may go unnoticed.")
        });
        let short = (self.rows <= window).then(|| {
            format!("Nothing was tested: the shortest window needs {} rows, and the data has {rows}.", window + 1)
        });
        sparse.chain(short).collect()
    }
}
