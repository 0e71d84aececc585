//! Drives a search until it ends, time runs out, or Ctrl-C is pressed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::failure::Failure;
use super::progress::Progress;
use crate::{Error, Solution, Solver, threads};

/// `new_solver` sets the same search up again, for each further thread.
pub fn solve(
    solver: Solver,
    new_solver: impl Fn() -> Result<Solver, Error> + Sync,
    start: Instant,
    timeout: Option<f64>,
    thread_count: Option<u16>,
) -> Result<Solution, Failure> {
    let (interrupted, mut progress) = (interruption()?, Progress::new(start));
    let count = thread_count.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from);
    let goes_on = |solver: &Solver| {
        progress.report(solver);
        let is_late = timeout.is_some_and(|seconds| start.elapsed().as_secs_f64() >= seconds);
        !is_late && !interrupted.load(Ordering::Relaxed)
    };
    let mut solution = threads::run(solver, count, new_solver, goes_on).map_err(Failure::plain)?.solution();
    solution.seconds = start.elapsed().as_secs_f64();
    if !interrupted.load(Ordering::Relaxed) {
        solution.stop_at_time_limit();
    }
    Ok(solution)
}

/// A flag that the first Ctrl-C sets. The second ends the process.
fn interruption() -> Result<Arc<AtomicBool>, Failure> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, interrupted.clone()).map_err(Failure::plain)?;
        flag::register(signal, interrupted.clone()).map_err(Failure::plain)?;
    }
    Ok(interrupted)
}
