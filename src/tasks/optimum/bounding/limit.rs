//! Bounds the cost towards infinity, and near a pole or a 0/0, where every other enclosure is too wide or has no end.

use std::sync::Arc;

use super::workspace::Workspace;
use crate::contract::{BoxNode, Contract, Empty};
use crate::eval::asymptotic::{Behaviour, Limits, has_singularities};
use crate::eval::{Context, Evaluator, Tape};
use crate::interval::{Backend, Interval, Regularity};
use crate::tasks::optimum::program::Program;
use crate::tasks::optimum::tuning::MIN_FORM_GAIN;

pub struct LimitBound {
    tape: Arc<Tape>,
    limits: Limits,
    is_singular: bool,
}

impl LimitBound {
    /// `None` if the cost is defined throughout a bounded domain, or has parameters or inner optima.
    pub fn new<B: Backend>(context: &Context<B>, program: &Program<B>) -> Option<Self> {
        let tape = Some(program.tape(context, &[program.cost])).filter(|tape| !tape.has_states())?;
        let mut on_domain = Evaluator::<B>::new(tape.clone(), None);
        on_domain.evaluate(&program.root_box());
        let is_singular = on_domain.regularity(0) == Regularity::Partial && has_singularities(&tape);
        let is_bounded = tape
            .variables
            .iter()
            .filter_map(|side| program.domains.get(side.index()))
            .all(|own| own.outer.is_bounded());
        (program.inner.is_empty() && program.parameters.is_empty() && (is_singular || !is_bounded)).then(|| Self {
            tape,
            limits: Limits::new(&context.work),
            is_singular,
        })
    }
}

impl<B: Backend> Contract<Workspace<B>> for LimitBound {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let Self { tape, limits, is_singular } = self;
        let (sides, cutoff) = (workspace.sides(), workspace.cutoff);
        let (before, mut lower) = (workspace.cost().lo(), f64::NEG_INFINITY);
        let least_cost = |outputs: &[Behaviour]| match outputs[0].range {
            range if range.is_empty() => f64::INFINITY,
            range => range.lo(),
        };
        limits.while_it_pays(&mut |limits| {
            limits.load(tape, sides);
            lower = limits.at_infinity(tape, &least_cost, cutoff.next_up());
            if *is_singular && lower <= cutoff {
                lower = lower.max(limits.near_singularities(tape, &least_cost, cutoff.next_up()));
            }
            lower > before && (before == f64::NEG_INFINITY || lower - before > MIN_FORM_GAIN * (cutoff - before))
        });
        Empty::unless(lower <= cutoff && lower < f64::INFINITY)?;
        workspace.bound_cost(Interval::new(lower, f64::INFINITY))
    }
}

/// The cost as a sum of squares, which bounds a convex quadratic on an unbounded box and confines its level sets.
pub struct SquaresBound<B: Backend>(Evaluator<B>);

impl<B: Backend> SquaresBound<B> {
    pub fn new(context: &Context<B>, program: &Program<B>) -> Option<Self> {
        program.squares.map(|squares| Self(program.evaluator(context, &[squares])))
    }
}

impl<B: Backend> Contract<Workspace<B>> for SquaresBound<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let mut sides = workspace.sides().to_vec();
        self.0.evaluate(&sides);
        workspace.bound_cost(self.0.value(0))?;
        Empty::unless(self.0.contract([(0, Interval::new(f64::NEG_INFINITY, workspace.cutoff))], &mut sides))?;
        workspace.cut(&sides)
    }
}
