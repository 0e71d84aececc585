//! The branch-and-prune loop.
//!
//! Invariant: between two rounds, every point that the strategy has not decided lies in a [`Driver::pending`] node.
//! A search may therefore stop after any round, and report its pending nodes as undecided.

use super::budget::Budget;
use super::open::{OpenList, SearchNode};
use crate::eval::Work;

/// What a task does with its nodes: contraction, certification, heuristics and the choice of a split.
pub trait Strategy {
    /// A part of the search space.
    type Node: SearchNode;
    /// The order in which nodes are processed.
    type Open: OpenList<Self::Node>;
    /// What the caller lends to each round, such as a receiver of results.
    type Environment;

    /// The most nodes in one batch.
    const BATCH: usize = 1;
    /// The work of handling one node, apart from what evaluators and contractors count. It is positive, so that every
    /// search comes to a pause.
    const WORK_PER_NODE: usize;

    /// Takes nodes out of the batch, which is not empty, and pushes their undecided parts on the open list.
    ///
    /// Nodes that are left in the batch make up the next batch, so a long examination can pause.
    fn process(&mut self, batch: &mut Vec<Self::Node>, open: &mut Self::Open, environment: &mut Self::Environment);

    /// Whether the search ends although nodes are pending, as when a witness is found or a gap is closed.
    fn should_stop(&self, _open: &Self::Open) -> bool {
        false
    }
}

/// A resumable branch-and-prune search. The sequence of its rounds does not depend on where it pauses.
pub struct Driver<S: Strategy> {
    pub strategy: S,
    pub open: S::Open,
    /// Between rounds, the nodes whose examination has paused.
    batch: Vec<S::Node>,
    /// The nodes that [other searches hold](super::loan), by the number of their loan.
    pub(super) lent: Vec<(u64, Vec<S::Node>)>,
    /// That of the last loan made or taken.
    pub(super) loan_number: u64,
    pub(super) loan_doublings: u32,
    /// How many nodes the rounds have handled.
    pub(super) processed: u64,
    pub(super) work: Work,
}

impl<S: Strategy> Driver<S> {
    /// A search of the nodes in `open`. `work` is the counter that the strategy's evaluators add to.
    pub fn new(strategy: S, open: S::Open, work: &Work) -> Self {
        Self {
            strategy,
            open,
            batch: Vec::new(),
            lent: Vec::new(),
            loan_number: 0,
            loan_doublings: 0,
            processed: 0,
            work: work.clone(),
        }
    }

    /// Processes one batch, if any node is pending.
    #[inline]
    pub fn round(&mut self, environment: &mut S::Environment) {
        if self.batch.is_empty() {
            self.open.take(S::BATCH, &mut self.batch);
        }
        if !self.batch.is_empty() {
            self.processed += self.batch.len() as u64;
            self.work.add(S::WORK_PER_NODE * self.batch.len());
            self.strategy.process(&mut self.batch, &mut self.open, environment);
        }
    }

    /// Runs rounds until the search is finished or waiting or the budget spent, and tells whether it is finished.
    pub fn run(&mut self, budget: &mut Budget, environment: &mut S::Environment) -> bool {
        while !self.is_finished() {
            self.round(environment);
            if budget.is_spent(&self.work) || self.is_waiting() {
                return self.is_finished();
            }
        }
        true
    }

    /// Runs rounds until the search is finished or `allowance` more work is done, and tells whether it is finished.
    pub fn run_for(&mut self, allowance: u64, environment: &mut S::Environment) -> bool {
        let end = self.work.total().saturating_add(allowance);
        while !self.is_finished() && self.work.total() < end {
            self.round(environment);
        }
        self.is_finished()
    }

    /// Whether no node is pending, or the strategy has stopped the search.
    pub fn is_finished(&self) -> bool {
        self.is_exhausted() || self.strategy.should_stop(&self.open)
    }

    /// Whether no node is pending.
    pub fn is_exhausted(&self) -> bool {
        self.batch.is_empty() && self.open.is_empty() && self.lent.is_empty()
    }

    /// Whether nodes are pending, but all of them are lent.
    pub fn is_waiting(&self) -> bool {
        !self.lent.is_empty() && self.batch.is_empty() && self.open.is_empty()
    }

    /// The open nodes, those whose examination has paused, and those that are lent.
    pub fn pending(&self) -> impl Iterator<Item = &S::Node> {
        self.open.iter().chain(self.paused()).chain(self.loans().flatten())
    }

    /// The nodes of each loan, in the order of the open list.
    pub fn loans(&self) -> impl Iterator<Item = &[S::Node]> {
        self.lent.iter().map(|(_, nodes)| &nodes[..])
    }

    /// The nodes that the strategy left in the last batch.
    pub fn paused(&self) -> &[S::Node] {
        &self.batch
    }

    /// Removes every pending node, so that the search can start afresh or another can take them over. Loans are void then.
    pub fn take_pending(&mut self) -> Vec<S::Node> {
        let mut nodes = self.open.take_all();
        nodes.append(&mut self.batch);
        nodes.extend(self.lent.drain(..).flat_map(|(_, lent)| lent));
        nodes
    }

    /// Roughly the bytes that the pending nodes hold.
    pub fn memory(&self) -> usize {
        self.open.memory() + self.batch.iter().map(SearchNode::heap_bytes).sum::<usize>()
    }
}
