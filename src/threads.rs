//! Runs a search on the calling thread, and on helper threads once it has work to [share](crate::share).

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use crate::parcel::Parcel;
use crate::share::{self, Debts};
use crate::{Error, Solver};

/// The longest time between two questions to the caller. A search that ends within the first slice starts no thread.
const SLICE: Duration = Duration::from_millis(5);
/// The time for which a helper keeps a loan.
const TERM: Duration = Duration::from_millis(12);
/// Formulas are walked by recursion. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// Works on up to `threads` threads until the search is over or `goes_on` says no. `new_solver` sets the same search up
/// again, for each helper. The solver that comes back is for its solution: a loan of its may never be repaid.
pub fn run(
    mut leader: Solver,
    threads: usize,
    new_solver: impl Fn() -> Result<Solver, Error> + Sync,
    mut goes_on: impl FnMut(&Solver) -> bool,
) -> Result<Solver, Error> {
    let desk = &Desk::default();
    thread::scope(|scope| {
        let closing = Closing(desk);
        let mut helpers: Vec<ScopedJoinHandle<_>> = Vec::new();
        // A helper that ends early has failed, and its loan would be awaited for ever.
        while !leader.is_done() && !helpers.iter().any(ScopedJoinHandle::is_finished) && goes_on(&leader) {
            let pause = Instant::now() + SLICE;
            leader.step(|| desk.needs_leader.load(Relaxed) || Instant::now() >= pause);
            if helpers.is_empty() && share::can_lend(&mut leader) {
                for _ in 1..threads {
                    helpers.push(spawn(scope, || new_solver().map(|helper| desk.help(helper)))?);
                }
            }
            desk.serve(&mut leader, helpers.len());
        }
        drop(closing);
        helpers.into_iter().try_for_each(join)
    })?;
    desk.serve(&mut leader, 0);
    Ok(leader)
}

/// Where loans and repayments change hands.
#[derive(Default)]
struct Desk {
    trays: Mutex<Trays>,
    has_changed: Condvar,
    /// A tray has been filled or emptied by a helper.
    needs_leader: AtomicBool,
    /// The leader has nothing else to do, or is leaving.
    wants_repayment: AtomicBool,
}

#[derive(Default)]
struct Trays {
    /// One is kept ready for each helper, so that none waits while the leader examines a slow node.
    loans: VecDeque<Parcel>,
    repayments: Vec<Parcel>,
    /// The helpers that have set their search up.
    ready: usize,
    is_closed: bool,
}

impl Desk {
    fn trays(&self) -> MutexGuard<'_, Trays> {
        self.trays.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The leader's turn: it takes the repayments, and replaces the loans that were taken.
    fn serve(&self, leader: &mut Solver, helpers: usize) {
        self.needs_leader.store(false, Relaxed);
        let mut trays = self.trays();
        if helpers > 0 && leader.is_waiting() {
            self.wants_repayment.store(true, Relaxed);
            let waited = self.has_changed.wait_timeout_while(trays, SLICE, |trays| trays.repayments.is_empty());
            trays = waited.unwrap_or_else(PoisonError::into_inner).0;
            self.wants_repayment.store(false, Relaxed);
        }
        let (repayments, wanted) = (std::mem::take(&mut trays.repayments), trays.ready.min(helpers));
        let missing = wanted.saturating_sub(trays.loans.len());
        drop(trays);
        repayments.iter().for_each(|repayment| share::take_back(leader, repayment));
        for loan in std::iter::from_fn(|| share::lend(leader, helpers + 1)).take(missing) {
            self.trays().loans.push_back(loan);
            self.has_changed.notify_all();
        }
    }

    /// A helper's whole life.
    fn help(&self, mut helper: Solver) {
        let mut debts = Debts::default();
        let mut trays = self.trays();
        trays.ready += 1;
        self.needs_leader.store(true, Relaxed);
        loop {
            let is_idle = |trays: &mut Trays| debts.is_empty() && trays.loans.is_empty() && !trays.is_closed;
            trays = self.has_changed.wait_while(trays, is_idle).unwrap_or_else(PoisonError::into_inner);
            if trays.is_closed {
                return;
            }
            if debts.is_empty() {
                trays.loans.pop_front().into_iter().for_each(|loan| debts.add(loan));
                self.needs_leader.store(true, Relaxed);
            }
            drop(trays);
            let pause = Instant::now() + TERM;
            let (_, repayment) =
                debts.work(&mut helper, || self.wants_repayment.load(Relaxed) || Instant::now() >= pause);
            trays = self.trays();
            if let Some(repayment) = repayment {
                trays.repayments.push(repayment);
                self.needs_leader.store(true, Relaxed);
                self.has_changed.notify_all();
            }
        }
    }
}

/// Sends the helpers home however the leader leaves, a panic included.
struct Closing<'a>(&'a Desk);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.trays().is_closed = true;
        self.0.wants_repayment.store(true, Relaxed);
        self.0.has_changed.notify_all();
    }
}

/// Starts a thread with a stack that is deep enough for any problem within the limits.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Error> {
    let started = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
    started.map_err(|cause| Error::general(format!("cannot start a thread: {cause}")))
}

pub fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
