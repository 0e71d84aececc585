//! Drives a search on one thread or several, until it ends, time runs out, or Ctrl-C is pressed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::arguments::Solve;
use super::failure::Failure;
use super::input::Source;
use super::progress::Progress;
use crate::{Options, Problem, Solution, Solver};

/// Between two looks at whether the search can be shared yet. The other threads replay what came before.
const SOLO_SLICE: Duration = Duration::from_millis(2);
/// Between two progress reports.
const SLICE: Duration = Duration::from_millis(100);
/// Formulas are walked by recursion. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

pub fn solve(source: &Source, problem: &Problem, options: &Options, arguments: &Solve) -> Result<Solution, Failure> {
    let start = Instant::now();
    let new_solver = || Solver::new(problem, options).map_err(|error| source.failure(&error));
    let mut solver = new_solver()?;
    let timeout = arguments.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let run = &Run { start, timeout, interrupted: interruption()?, progress: Progress::new(start) };
    let count = arguments.threads.map_or_else(|| thread::available_parallelism().map_or(1, usize::from), usize::from);

    let parts = match (count > 1).then(|| run.until_divisible(&mut solver)).flatten() {
        None => vec![run.finish(0, solver)],
        Some(position) => thread::scope(|scope| {
            let share = move |index, mut solver: Solver| {
                solver.take_share(position, index, count);
                run.finish(index, solver)
            };
            run.progress.divide(count);
            let helper = |index| spawn(scope, move || Ok(share(index, new_solver()?)));
            let helpers = (1..count).map(helper).collect::<Result<Vec<_>, _>>()?;
            let first = share(0, solver);
            std::iter::once(Ok(first)).chain(helpers.into_iter().map(join)).collect::<Result<_, Failure>>()
        })?,
    };
    let mut solution = Solution::merge(parts).expect("there is at least one share");
    solution.seconds = start.elapsed().as_secs_f64();
    if !run.interrupted.load(Ordering::Relaxed) {
        solution.stop_at_limit("the time limit was reached");
    }
    Ok(solution)
}

struct Run {
    start: Instant,
    timeout: Option<Duration>,
    interrupted: Arc<AtomicBool>,
    progress: Progress,
}

impl Run {
    /// Works alone up to a position from which the search can be shared. `None` if it never gets to one.
    fn until_divisible(&self, solver: &mut Solver) -> Option<u64> {
        let mut reported = Instant::now();
        // The other threads' replay cannot be stopped, so it must fit in the time that is left.
        while self.advance(solver, SOLO_SLICE) && self.timeout.is_none_or(|all| 3 * self.start.elapsed() < all) {
            if let Some(position) = solver.position() {
                return Some(position);
            }
            if reported.elapsed() > SLICE {
                self.progress.report(0, solver);
                reported = Instant::now();
            }
        }
        None
    }

    fn finish(&self, share: usize, mut solver: Solver) -> Solution {
        while self.advance(&mut solver, SLICE) {
            self.progress.report(share, &solver);
        }
        self.progress.report(share, &solver);
        solver.solution()
    }

    /// Works for a slice of time, and tells whether to go on.
    fn advance(&self, solver: &mut Solver, slice: Duration) -> bool {
        let pause = (self.start.elapsed() + slice).min(self.timeout.unwrap_or(Duration::MAX));
        if !self.is_over() {
            solver.step(|| self.start.elapsed() >= pause);
        }
        !solver.is_done() && !self.is_over()
    }

    fn is_over(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.timeout.is_some_and(|all| self.start.elapsed() >= all)
    }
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

/// Starts a thread with a stack that is deep enough for any problem within the limits.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Failure> {
    let started = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
    started.map_err(|cause| Failure::plain(format!("cannot start a thread: {cause}")))
}

pub fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
