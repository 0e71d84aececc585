//! Puts the optimiser together. A new bound is one entry in [`contractor`], and a new heuristic one in [`heuristics`].

use std::sync::Arc;

use super::atoms::Atoms;
use super::bounding::{
    BernsteinBound, BoundGain, CentredBound, Differentiation, ExponentialFit, LimitBound, LinearBound, Monotonicity,
    SquaresBound, Stationarity, TaylorBound, Workspace,
};
use super::branching::SmearRanking;
use super::examiner::{Examiner, Parts};
use super::minimax::LowerLevel;
use super::minimiser::Minimiser;
use super::parametric_search::ParametricSearch;
use super::primal::{Certifier, Heuristic, UpperBounder};
use super::program::{InnerOptimum, Program};
use super::termination::{GapTolerance, Retention};
use super::tuning::{BACKOFF, DESCENT_SHARE, MIN_FORM_GAIN, MIN_RELAXATION_GAIN, PROJECTION_SHARE};
use crate::contract::{AnyGain, Propagation, Sequence, Shaving, WithBackoff};
use crate::eval::Context;
use crate::guess::sqp::{Descent, Projection};
use crate::interval::Backend;

/// For a search whose user sets the tolerance at each start, and may tighten it.
const UNSET: GapTolerance = GapTolerance { relative: 0.0, absolute: 0.0 };

/// The search for a program's minimum, with a search of the same kind for each inner optimum.
pub fn minimiser<B: Backend>(
    context: &Arc<Context<B>>,
    program: Arc<Program<B>>,
    tolerance: GapTolerance,
    retention: Retention,
) -> Minimiser<B> {
    let atoms = Arc::new(Atoms::new(context, &program));
    let workspace = Workspace::new(context, &program);
    let parts = parts(context, contractor(context, &program, &atoms, &workspace, retention), &program, &atoms);
    Minimiser::new(Examiner::new(context, program, workspace, parts, tolerance, retention), &context.work)
}

/// For a front: it bounds the cost of one program, and seeks points at which that of the other is negative.
pub fn examiner_of_parts<B: Backend>(
    context: &Arc<Context<B>>,
    bounded: Arc<Program<B>>,
    sought: Arc<Program<B>>,
) -> Examiner<B> {
    let [bounded_atoms, sought_atoms] = [&bounded, &sought].map(|program| Arc::new(Atoms::new(context, program)));
    let workspace = Workspace::new(context, &bounded);
    let contractor = contractor(context, &bounded, &bounded_atoms, &workspace, Retention::Infimum);
    let parts = parts(context, contractor, &sought, &sought_atoms);
    let mut examiner = Examiner::new(context, bounded, workspace, parts, UNSET, Retention::Infimum);
    examiner.bound.ceiling = 0.0;
    examiner
}

fn parts<B: Backend>(
    context: &Arc<Context<B>>,
    contractor: Sequence<Workspace<B>>,
    program: &Arc<Program<B>>,
    atoms: &Arc<Atoms>,
) -> Parts<B> {
    let inner_search = |inner: &InnerOptimum<B>| -> Box<dyn ParametricSearch<B>> {
        Box::new(minimiser(context, inner.program.clone(), UNSET, Retention::Infimum))
    };
    Parts {
        contractor,
        upper_bounder: UpperBounder::new(heuristics(), &context.work),
        certifier: Certifier::new(context, program, atoms),
        lower_level: LowerLevel::new(context, program, program.inner.iter().map(inner_search).collect()),
    }
}

/// What is done to each node, the cheap methods first.
fn contractor<B: Backend>(
    context: &Arc<Context<B>>,
    program: &Arc<Program<B>>,
    atoms: &Arc<Atoms>,
    workspace: &Workspace<B>,
    retention: Retention,
) -> Sequence<Workspace<B>> {
    // Each slice would cost an integration, or meet only the cuts of an inner optimum.
    let is_worth_shaving = !atoms.tape.has_states() && program.inner.is_empty();
    let fits = ExponentialFit::all(context, program).into_iter();
    let fits = fits.map(|fit| WithBackoff::new(fit, AnyGain::above(MIN_RELAXATION_GAIN), BACKOFF));
    fits.fold(Sequence::of(Propagation), Sequence::then)
        .then(Differentiation::new(context, program, atoms))
        .then(SmearRanking::new(context, program))
        .then(Monotonicity::new(context, program, retention))
        .then(CentredBound::new(context, program))
        .then_all(SquaresBound::new(context, program))
        .then_all(LimitBound::new(context, program))
        .then_all(Stationarity::new(context, program))
        .then_all(TaylorBound::new(context, program).map(while_it_pays))
        .then_all(BernsteinBound::new(context, program).map(while_it_pays))
        .then(Propagation)
        .then_all(is_worth_shaving.then(Shaving::default))
        .then(LinearBound::new(workspace.convex_functions(context, program)))
}

fn while_it_pays<C>(bound: C) -> WithBackoff<C, BoundGain> {
    WithBackoff::new(bound, BoundGain::above(MIN_FORM_GAIN), BACKOFF)
}

/// What is tried from a point of each node that remains.
fn heuristics<B: Backend>() -> Vec<Heuristic<B>> {
    vec![Heuristic::repairing(Projection, PROJECTION_SHARE), Heuristic::improving(Descent, DESCENT_SHARE)]
}
