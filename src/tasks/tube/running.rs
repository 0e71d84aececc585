//! A run of any method, as the searches see it.

use super::fleet::Fleet;
use super::grid_tube::Grid;
use super::problem::TubeProblem;
use super::run::{Refuted, Run, RunOptions};
use super::subtube::{StartBox, Subtube};
use crate::interval::Backend;
use crate::ode::{FlowSet, TaylorModel};

pub trait Running<B: Backend>: Send {
    /// Does one step's work. True once the subtube is finished.
    fn advance(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted>;

    fn subtube(&self) -> &Subtube<B>;

    fn into_subtube(self: Box<Self>) -> Subtube<B>;

    /// Whether the subtube is valid as far as it has come.
    fn is_presentable(&self, problem: &TubeProblem<B>) -> bool;

    fn looks_stiff(&self) -> bool;
}

pub fn start_run<B: Backend>(
    problem: &TubeProblem<B>,
    start: StartBox<B>,
    options: RunOptions,
    grids: &[Grid],
) -> Box<dyn Running<B>> {
    match options.method.fleet_work {
        Some(max_work) => Box::new(Fleet::<B, TaylorModel<B>>::new(problem, start, options.method, max_work, grids)),
        None => Box::new(Run::<B, TaylorModel<B>>::new(problem, start, options, grids)),
    }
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
