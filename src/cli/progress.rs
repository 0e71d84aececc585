//! One line on the terminal that shows how far a search has come.

use std::io::{IsTerminal, Write, stderr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Solution;
use crate::export::headline;
use crate::share::Share;

/// A search that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(400);
/// A line that wraps cannot be written over.
const WIDTH: usize = 79;
const ERASE_LINE: &str = "\r\x1b[K";

/// The part of a share's work that is done, and its figures.
type Report = (f64, Solution);

pub struct Progress {
    start: Instant,
    /// Each share's last report; `None` if standard error is no terminal.
    shares: Option<Mutex<Vec<Option<Report>>>>,
}

impl Progress {
    pub fn new(start: Instant) -> Self {
        Self { start, shares: stderr().is_terminal().then(|| Mutex::new(vec![None])) }
    }

    pub fn divide(&self, count: usize) {
        if let Some(Ok(mut shares)) = self.shares.as_ref().map(Mutex::lock) {
            *shares = vec![None; count];
        }
    }

    pub fn report(&self, index: usize, share: &Share) {
        let Some(Ok(mut shares)) = self.shares.as_ref().map(Mutex::lock) else { return };
        shares[index] = (!share.is_behind()).then(|| (share.solver.fraction(), share.solver.figures()));
        // The figures of some shares alone bound nothing.
        let Some((fractions, parts)) = shares.iter().cloned().collect::<Option<(Vec<_>, Vec<_>)>>() else { return };
        if let Some(figures) = Solution::merge(parts).filter(|_| self.start.elapsed() > QUIET) {
            let percent = (100.0 * fractions.iter().sum::<f64>() / fractions.len() as f64).floor();
            let line = format!("{percent:3}%  {:.1} s  {}", self.start.elapsed().as_secs_f64(), headline(&figures));
            let _ = write!(stderr(), "{ERASE_LINE}{line:.WIDTH$}");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shares.is_some() && self.start.elapsed() > QUIET {
            let _ = write!(stderr(), "{ERASE_LINE}");
        }
    }
}
