//! A run of any method, as the searches see it.

use super::problem::TubeProblem;
use super::run::{Refuted, Run};
use super::subtube::Subtube;
use crate::interval::Backend;
use crate::ode::FlowSet;

pub trait Running<B: Backend>: Send {
    /// Does one step's work. True once the subtube is finished.
    fn advance(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted>;

    fn subtube(&self) -> &Subtube<B>;

    fn into_subtube(self: Box<Self>) -> Subtube<B>;

    /// Whether the subtube is valid as far as it has come.
    fn is_presentable(&self, problem: &TubeProblem<B>) -> bool;

    fn looks_stiff(&self) -> bool;
}

impl<B: Backend, S: FlowSet<B>> Running<B> for Run<B, S> {
    fn advance(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted> {
        Run::advance(self, problem)
    }

    fn subtube(&self) -> &Subtube<B> {
        &self.subtube
    }

    fn into_subtube(self: Box<Self>) -> Subtube<B> {
        self.subtube
    }

    fn is_presentable(&self, problem: &TubeProblem<B>) -> bool {
        Run::is_presentable(self, problem)
    }

    fn looks_stiff(&self) -> bool {
        Run::looks_stiff(self)
    }
}
