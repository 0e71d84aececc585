//! One search on several threads or workers that share no memory.
//!
//! One solver leads, and the result is its alone. A helper is a second solver of the same problem. It borrows some of the
//! leader's pending nodes, works on them for a moment, and repays what it has proved and the nodes that are left. The
//! leader counts lent nodes as pending, so its result holds whether or not a loan comes back.

use std::collections::VecDeque;

use crate::parcel::{Packer, Parcel, Unpacker};
use crate::search::Budget;
use crate::tasks::Sink;
use crate::{Batch, Solver};

/// Whether the leader has enough pending to employ a helper.
pub fn can_lend(leader: &mut Solver) -> bool {
    leader.lending().is_some_and(|search| search.can_lend())
}

/// Some of the leader's work, for one of `members` that work together. Each loan must reach a helper.
pub fn lend(leader: &mut Solver, members: usize) -> Option<Parcel> {
    let search = leader.lending().filter(|search| search.can_lend())?;
    let mut loan = Packer::default();
    search.lend(members, &mut loan);
    Some(loan.into_parcel())
}

/// A leader that is done has no use for a repayment.
pub fn take_back(leader: &mut Solver, repayment: &[f64]) {
    if let Some(search) = leader.lending() {
        search.take_back(&mut Unpacker::new(repayment));
    }
}

/// The loans that a helper holds.
#[derive(Default)]
pub struct Debts {
    untouched: VecDeque<Parcel>,
    /// Whether the helper is in the middle of one.
    is_begun: bool,
}

impl Debts {
    pub fn add(&mut self, loan: Parcel) {
        self.untouched.push_back(loan);
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub fn is_empty(&self) -> bool {
        !self.is_begun && self.untouched.is_empty()
    }

    /// Works on the oldest loan until it is finished or `should_pause` says so. Gives the boxes to stream, and the
    /// repayment unless the work has paused in the middle of a node.
    pub fn work(
        &mut self,
        helper: &mut Solver,
        mut should_pause: impl FnMut() -> bool,
    ) -> (Vec<Batch>, Option<Parcel>) {
        let mut sink = Sink::new(helper.is_streamed());
        let Some(search) = helper.lending() else { return Default::default() };
        if !self.is_begun {
            let Some(loan) = self.untouched.pop_front() else { return Default::default() };
            search.borrow(&mut Unpacker::new(&loan));
        }
        self.is_begun = !search.help(&mut Budget::until(&mut should_pause), &mut sink);
        let repayment = (!self.is_begun).then(|| {
            let mut repayment = Packer::default();
            search.repay(&mut repayment);
            repayment.into_parcel()
        });
        (sink.into_batches(), repayment)
    }
}

#[cfg(test)]
mod tests;
