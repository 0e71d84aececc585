//! Pending nodes go to another search of the same problem, and what is left of them comes back.
//!
//! Invariant: a node counts as pending from when it is lent until its loan is repaid, and a repayment comes whole.

use super::budget::Budget;
use super::driver::{Driver, Strategy};
use super::open::OpenList;
use crate::parcel::{Packer, Portable, Unpacker};

/// About the work that a helper does on one loan: some milliseconds.
const WORK_PER_LOAN: u64 = 4_000_000;
/// A loan has one node for this many that the helper will process, so that packing costs little beside the work.
const PROCESSED_PER_LENT: u64 = 32;
/// Nodes with little below them are finished early. Loans then double, at most this often, until one comes back unfinished.
const MOST_DOUBLINGS: u32 = 4;

/// A search that leads helpers, or is a helper: see [`crate::share`]. A helper is asked for nothing else.
pub trait Lending<Environment> {
    /// Whether the leader has work to spare.
    fn can_lend(&self) -> bool;

    /// Writes down a fair part of that work for one of `members`, with what a helper should know.
    fn lend(&mut self, members: usize, loan: &mut Packer);

    /// Makes a loan the helper's only work.
    fn borrow(&mut self, loan: &mut Unpacker);

    /// Works on it until it is finished or the budget spent. False if it cannot be repaid without a loss of work.
    fn help(&mut self, budget: &mut Budget, environment: &mut Environment) -> bool;

    /// Hands over what is left of the loan, and all that was proved of the rest.
    fn repay(&mut self, repayment: &mut Packer);

    /// The leader makes that its own.
    fn take_back(&mut self, repayment: &mut Unpacker);
}

impl<S: Strategy<Node: Portable>> Driver<S> {
    /// Whether a node can be lent, and another kept.
    pub fn can_lend(&self) -> bool {
        self.open.len() >= 2
    }

    /// Lends the nodes that are most worth another's time, leaving enough for all the `members`.
    pub fn lend(&mut self, members: usize, loan: &mut Packer) {
        let processed = WORK_PER_LOAN * self.processed / self.work.total().max(1);
        let worthwhile = (processed / PROCESSED_PER_LENT).max(1) << self.loan_doublings;
        let count = (self.open.len() / (2 * members)).min(worthwhile as usize).max(1);
        let is_crowded = self.open.is_crowded(self.lent.iter().map(|(_, nodes)| nodes.len()).sum());
        let nodes = self.open.take_to_lend(count);
        self.loan_number += 1;
        loan.put(&self.loan_number).put(&is_crowded).put(&nodes);
        self.lent.push((self.loan_number, nodes));
    }

    /// Replaces the pending nodes with those of a loan.
    pub fn borrow(&mut self, loan: &mut Unpacker) {
        self.take_pending();
        self.loan_number = loan.take();
        self.open.set_crowded(loan.take());
        self.push_all(loan.take());
    }

    /// Gives every pending node back.
    pub fn repay(&mut self, repayment: &mut Packer) {
        repayment.put(&self.loan_number).put(&self.take_pending());
    }

    /// Replaces the nodes of a loan with what is left of them. False if the loan is void, as its nodes were
    /// [taken](Self::take_pending) meanwhile: what the helper has proved of them must then be left out.
    #[must_use]
    pub fn take_back(&mut self, repayment: &mut Unpacker) -> bool {
        let number: u64 = repayment.take();
        let Some(place) = self.lent.iter().position(|&(own, _)| own == number) else { return false };
        self.lent.remove(place);
        let left: Vec<_> = repayment.take();
        self.loan_doublings = if left.is_empty() {
            MOST_DOUBLINGS.min(self.loan_doublings + 1)
        } else {
            self.loan_doublings.saturating_sub(1)
        };
        self.push_all(left);
        true
    }

    fn push_all(&mut self, nodes: Vec<S::Node>) {
        nodes.into_iter().for_each(|node| self.open.push(node));
    }
}
