//! One line on the terminal that shows how far a search has come.

use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

use crate::Solver;
use crate::export::headline;

/// A search that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(400);
const BETWEEN_REPORTS: Duration = Duration::from_millis(100);
/// A line that wraps cannot be written over.
const WIDTH: usize = 79;
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Progress {
    start: Instant,
    /// When the next line is due; `None` if standard error is no terminal.
    due: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    pub fn new(start: Instant) -> Self {
        Self { start, due: stderr().is_terminal().then(|| start + QUIET), is_shown: false }
    }

    pub fn report(&mut self, solver: &Solver) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let (percent, seconds) = ((100.0 * solver.fraction()).floor(), self.start.elapsed().as_secs_f64());
        let line = format!("{percent:3}%  {seconds:.1} s  {}", headline(&solver.figures()));
        let _ = write!(stderr(), "{ERASE_LINE}{line:.WIDTH$}");
        (self.due, self.is_shown) = (Some(Instant::now() + BETWEEN_REPORTS), true);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = write!(stderr(), "{ERASE_LINE}");
        }
    }
}
