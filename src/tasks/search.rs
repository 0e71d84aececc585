//! What every task offers to the solver.

use super::batch::Sink;
use super::solution::{Cause, Outcome};
use crate::search::{Budget, Lending};

/// How a step ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// The budget ran out; another step goes on from here.
    Paused,
    /// All that is left to do is lent to helpers.
    Waiting,
    Complete,
    /// The search can get no further, for this reason: a sentence for the user, without a capital or a full stop.
    Limit(Cause, String),
}

impl Step {
    /// For a search that has more to do.
    pub fn unfinished(is_waiting: bool) -> Self {
        if is_waiting { Self::Waiting } else { Self::Paused }
    }
}

/// A task in progress, as the solver sees it.
pub trait Search: Send {
    /// Works until done or out of budget. Each call makes progress, and results do not depend on the pauses.
    fn step(&mut self, budget: &mut Budget, sink: &mut Sink) -> Step;

    /// What is proved so far; valid before the first step and after any. Quick unless `boxes` asks for the box lists.
    fn outcome(&self, boxes: bool) -> Outcome;

    /// What makes the search slow, if that is known: a sentence to go with a time limit.
    fn hindrance(&self) -> Option<String> {
        None
    }

    /// What is true of the result so far, but may mislead: whole sentences for the user.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// A rough share of the work done, from 0 to 1.
    fn fraction(&self) -> f64;

    /// Roughly the memory held, in bytes. The solver stops a search that passes the limit.
    fn memory(&self) -> usize;

    /// The search as one that several threads or workers can share, if it is one.
    fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        None
    }
}

/// A search, or the reason for which the problem is refused.
pub type Started = Result<Box<dyn Search>, String>;
