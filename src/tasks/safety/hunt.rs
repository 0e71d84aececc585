//! Picks single trajectories of a start box that may break a demand. Only their runs prove anything.

use std::collections::VecDeque;
use std::sync::Arc;

use super::tuning;
use crate::interval::Backend;
use crate::tasks::tube::findings::Approach;
use crate::tasks::tube::problem::TubeProblem;
use crate::tasks::tube::run::{RunOptions, Stop};
use crate::tasks::tube::signal::{extreme_choices, steered};
use crate::tasks::tube::starts::Sampler;
use crate::tasks::tube::subtube::{StartBox, Subtube};

/// A point, and which of its trajectories to follow.
pub type Trial<B> = (StartBox<B>, RunOptions);

pub struct Hunt<B: Backend> {
    start: StartBox<B>,
    trials: VecDeque<Trial<B>>,
    climbs: usize,
    /// The least margin of the trials so far.
    pub margin: Option<f64>,
}

impl<B: Backend> Hunt<B> {
    /// Begins at the corner that the run of the whole box points to, and at the middle if a corner is a poor guess.
    pub fn new(problem: &mut TubeProblem<B>, sampler: &mut Sampler, doubted: &Subtube<B>, is_first: bool) -> Self {
        let mut hunt = Self { start: doubted.start.clone(), trials: VecDeque::new(), climbs: 0, margin: None };
        if let Some(closest) = &doubted.findings.closest {
            hunt.try_corner(problem, sampler, closest);
        }
        if is_first || problem.looks_back || doubted.obstacle.is_some() {
            let middle = sampler.sample(problem, &hunt.start, |_| None);
            hunt.trials.extend(middle.map(|point| (point, all_choices())));
        }
        hunt
    }

    pub fn next_trial(&mut self) -> Option<Trial<B>> {
        self.trials.pop_front()
    }

    /// Takes in a trial, and plans what it suggests. `is_record` says that no trial of any box has come closer.
    pub fn follow_up(
        &mut self,
        problem: &mut TubeProblem<B>,
        sampler: &mut Sampler,
        (trial, options): (&Subtube<B>, &RunOptions),
        is_record: bool,
    ) {
        let Some(closest) = &trial.findings.closest else { return };
        if has_all_choices(options) {
            self.margin = Some(self.margin.map_or(closest.margin, |least| least.min(closest.margin)));
            if problem.equations.leaves_choices() && !trial.findings.doubts.is_empty() {
                self.try_choices(problem, &trial.start, closest);
            }
        }
        if is_record && self.climbs < tuning::CLIMB_STEPS {
            self.climbs += 1;
            self.try_corner(problem, sampler, closest);
        }
    }

    fn try_corner(&mut self, problem: &mut TubeProblem<B>, sampler: &mut Sampler, closest: &Approach) {
        let end = |side: usize| closest.by_seeds.get(side).filter(|slope| **slope != 0.0).map(|&slope| slope < 0.0);
        self.trials.extend(sampler.sample(problem, &self.start, end).map(|point| (point, all_choices())));
    }

    /// Inputs that push the state on which the margin depends most, and then constant inputs and single branches.
    fn try_choices(&mut self, problem: &mut TubeProblem<B>, point: &StartBox<B>, closest: &Approach) {
        let slopes = closest.by_states.iter().enumerate();
        let target = slopes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map(|(state, &slope)| (state, slope < 0.0));
        let single = RunOptions { stop: Stop::Offence, ..RunOptions::sample() };
        if let Some(signal) = target.and_then(|target| steered(problem, point, target, closest.time)) {
            self.trials.push_back((point.clone(), RunOptions { signal: Some(Arc::new(signal)), ..single.clone() }));
        }
        for (inputs, last_branch) in extreme_choices(&problem.equations) {
            let fields = problem.resolved_fields(&inputs, last_branch);
            self.trials.push_back((point.clone(), RunOptions { fields, ..single.clone() }));
        }
    }
}

fn all_choices() -> RunOptions {
    RunOptions { stop: Stop::Offence, ..RunOptions::sample() }
}

/// Whether a run follows every trajectory from its start box.
pub fn has_all_choices(options: &RunOptions) -> bool {
    options.fields == 0 && options.signal.is_none()
}
