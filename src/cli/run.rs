//! Drives a search on one thread or several, until it ends, time runs out, or Ctrl-C is pressed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::arguments::Solve;
use super::failure::Failure;
use super::progress::Progress;
use crate::share::{Division, Share};
use crate::{Solution, Solver};

/// Between two looks at whether the search can be shared yet. The other threads replay what came before.
const SOLO_SLICE: Duration = Duration::from_millis(2);
/// Between two progress reports.
const SLICE: Duration = Duration::from_millis(100);
/// Formulas are walked by recursion. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// `new_solver` sets the same search up again, for each further thread.
pub fn solve(
    solver: Solver,
    new_solver: impl Fn() -> Result<Solver, Failure> + Copy + Send,
    start: Instant,
    arguments: &Solve,
) -> Result<Solution, Failure> {
    let timeout = arguments.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let run = &Run { start, timeout, interrupted: interruption()?, progress: Progress::new(start) };
    let count = arguments.threads.map_or_else(|| thread::available_parallelism().map_or(1, usize::from), usize::from);

    let mut leader = Share::leader(solver, count);
    let mut parts = match run.until_divided(&mut leader) {
        None => vec![(false, leader.solver.solution())],
        Some(division) => thread::scope(|scope| {
            run.progress.divide(division.count);
            let follow = move |index| Ok(run.finish(index, Share::follower(new_solver()?, division, index)));
            let followers = (1..division.count).map(|index| spawn(scope, move || follow(index)));
            let followers = followers.collect::<Result<Vec<_>, _>>()?;
            let first = run.finish(0, leader);
            std::iter::once(Ok(first)).chain(followers.into_iter().map(join)).collect::<Result<_, Failure>>()
        })?,
    };
    let mut solution = match parts.iter().position(|&(behind, _)| behind) {
        Some(whole) => parts.swap_remove(whole).1,
        None => Solution::merge(parts.into_iter().map(|(_, part)| part).collect()).expect("there is a leader"),
    };
    solution.seconds = start.elapsed().as_secs_f64();
    if !run.interrupted.load(Ordering::Relaxed) {
        solution.stop_at_time_limit();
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
    /// Works alone until the search can be shared. `None` if the run ends first.
    fn until_divided(&self, leader: &mut Share) -> Option<Division> {
        let mut reported = Instant::now();
        while self.advance(leader, SOLO_SLICE) {
            if let Some(division) = leader.divide() {
                return Some(division);
            }
            if reported.elapsed() > SLICE {
                self.progress.report(0, leader);
                reported = Instant::now();
            }
        }
        None
    }

    /// Whether the share was still behind when the run ended, and its result.
    fn finish(&self, index: usize, mut share: Share) -> (bool, Solution) {
        while self.advance(&mut share, SLICE) {
            self.progress.report(index, &share);
        }
        self.progress.report(index, &share);
        (share.is_behind(), share.solver.solution())
    }

    /// Works for a slice of time, and tells whether to go on.
    fn advance(&self, share: &mut Share, slice: Duration) -> bool {
        let pause = (self.start.elapsed() + slice).min(self.timeout.unwrap_or(Duration::MAX));
        if !self.is_over() {
            share.step(|| self.start.elapsed() >= pause);
        }
        !share.solver.is_done() && !self.is_over()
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
