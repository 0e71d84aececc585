//! Starts a run by the method that it is given.

use super::fleet::Fleet;
use super::grid_tube::Grid;
use super::problem::TubeProblem;
use super::run::{Run, RunOptions};
use super::running::Running;
use super::subtube::StartBox;
use crate::interval::Backend;
use crate::ode::TaylorModel;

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
