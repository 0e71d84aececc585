//! The lower bound of a linear relaxation, and optimality-based bound tightening on the same relaxation.

use super::workspace::{WATCHED_COST, Workspace};
use crate::contract::{Backoff, BoxNode, Contract, ConvexFunction, Empty, MeanGain, Progress, Relaxation, Tangents};
use crate::interval::{Backend, Interval};
use crate::tasks::optimum::tuning::{
    BACKOFF, MAX_CUTTING_ROUNDS, MAX_EXTRA_FAILURES, MAX_SLOW_ROUNDS, MIN_BLAMED_SHARE, MIN_RELAXATION_GAIN,
    MIN_ROUND_GAIN, MIN_ROUND_PROMISE, WORK_PER_FAILURE,
};

/// Needs a propagated box. The tightening solves up to two programs for each side, so it backs off on its own; and the
/// relaxation is built as long as either of its uses pays.
pub struct LinearBound<B: Backend> {
    relaxation: Relaxation<B>,
    tangents: Tangents<B>,
    building: Backoff,
    /// For the tangents that promise nothing, since the multipliers do not see them yet.
    exploring: Backoff,
    tightening: Backoff,
    tightening_gain: MeanGain<B>,
}

impl<B: Backend> LinearBound<B> {
    pub fn new(functions: Vec<ConvexFunction<B>>) -> Self {
        Self {
            relaxation: Relaxation::default(),
            tangents: Tangents::new(functions),
            building: BACKOFF,
            exploring: BACKOFF,
            tightening: BACKOFF,
            tightening_gain: MeanGain::above(MIN_RELAXATION_GAIN),
        }
    }

    /// Builds and minimises the relaxation, and tells whether that paid.
    fn bound_cost(&mut self, workspace: &mut Workspace<B>) -> Result<bool, Empty> {
        let propagator = &workspace.lifted.propagator;
        let propagated = propagator.range(WATCHED_COST);
        self.relaxation.build(propagator, usize::MAX);
        self.tangents.start(&mut self.relaxation, propagator, &workspace.anchor);
        let (lower, has_solution) = self.cut_and_minimise(workspace, propagated.hi());
        Empty::unless(lower != f64::INFINITY)?;
        workspace.bound_cost(Interval::new(lower, f64::INFINITY))?;
        let mut minimiser = vec![0.0; workspace.sides().len()];
        self.relaxation.point(&mut minimiser);
        workspace.relaxed_minimiser = Some(minimiser);
        if has_solution {
            self.share_blame(workspace, lower);
        }
        Empty::unless(self.relaxation.contract_by_reduced_costs(&mut workspace.lifted.propagator, WATCHED_COST))?;
        Ok(lower - propagated.lo() > MIN_RELAXATION_GAIN * propagated.width())
    }

    /// Adds tangents while they close the gap to `upper`. Gives the bound, and whether the solution has been read.
    fn cut_and_minimise(&mut self, workspace: &Workspace<B>, upper: f64) -> (f64, bool) {
        let Self { relaxation, tangents, exploring, .. } = self;
        let (mut lower, mut slow_rounds) = (relaxation.lower_bound(WATCHED_COST), 0);
        for round in 0.. {
            if lower > upper || !relaxation.read_solution(WATCHED_COST) {
                return (lower, false);
            }
            let (gap, is_over) = (upper - lower, round == MAX_CUTTING_ROUNDS || slow_rounds == MAX_SLOW_ROUNDS);
            let Some(promise) = (!is_over).then(|| tangents.separate(relaxation)).flatten() else { break };
            let is_promising = promise > MIN_ROUND_PROMISE * gap;
            if !is_promising && (slow_rounds > 0 || !exploring.is_due()) {
                break;
            }
            tangents.add_cuts(relaxation, if is_promising { promise } else { 0.0 }, &workspace.anchor);
            let raised = lower.max(relaxation.lower_bound(WATCHED_COST));
            let has_paid = raised - lower > MIN_ROUND_GAIN * gap;
            if !is_promising {
                exploring.record(has_paid);
            }
            (lower, slow_rounds) = (raised, if has_paid { 0 } else { slow_rounds + 1 });
        }
        (lower, true)
    }

    /// Notes which columns cause the gap, if the errors of the relaxation at its solution account for that gap.
    fn share_blame(&self, workspace: &mut Workspace<B>, lower: f64) {
        let [best, upper] = workspace.cost().bounds();
        let Workspace { lifted, blame, factors, .. } = workspace;
        let stops: Vec<_> = factors.clone().map(|watched| lifted.propagator.column(watched)).collect();
        self.relaxation.blame(&lifted.propagator, &self.tangents, &stops, blame);
        let total: f64 = blame.iter().sum();
        if total.is_normal() && lower + total - best > MIN_BLAMED_SHARE * (upper - best) {
            blame.iter_mut().for_each(|own| *own /= total);
        } else {
            blame.clear();
        }
    }

    /// Narrows the sides to the relaxation if that is due, and tells whether it paid.
    fn tighten(&mut self, workspace: &mut Workspace<B>) -> Result<bool, Empty> {
        if !self.tightening.is_due() {
            return Ok(false);
        }
        self.tightening_gain.start(workspace);
        let start = workspace.lifted.propagator.work().total();
        let Workspace { lifted, factors, blame, .. } = workspace;
        let factors = factors.clone().map(|watched| lifted.propagator.column(watched));
        let columns: Vec<_> = factors
            .filter(|&own| blame.get(own).is_some_and(|&own| own > 0.0))
            .chain(lifted.order.iter().copied())
            .collect();
        let may_remain = self.relaxation.contract(&mut lifted.propagator, &columns);
        let has_paid = !may_remain || self.tightening_gain.has_paid(workspace);
        record(&mut self.tightening, has_paid, workspace.lifted.propagator.work().total() - start);
        Empty::unless(may_remain).map(|()| has_paid)
    }
}

impl<B: Backend> Contract<Workspace<B>> for LinearBound<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        Empty::unless(!workspace.cost().is_empty())?;
        if !self.building.is_due() {
            return Ok(());
        }
        let has_paid = self.bound_cost(workspace).and_then(|has_risen| Ok(self.tighten(workspace)? || has_risen));
        self.building.record(has_paid.unwrap_or(true));
        has_paid.map(|_| ())
    }
}

/// A costly failure counts as several.
fn record(backoff: &mut Backoff, has_paid: bool, work: u64) {
    let more = if has_paid { 0 } else { (work / WORK_PER_FAILURE).min(MAX_EXTRA_FAILURES) };
    (0..=more).for_each(|_| backoff.record(has_paid));
}
