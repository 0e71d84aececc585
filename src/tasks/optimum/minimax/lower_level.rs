//! The lower-level problems of one program: solved at a point, or bounded over a node.

use std::ops::Range;
use std::sync::Arc;
use std::task::Poll;

use crate::contract::Empty;
use crate::eval::{Context, ModalEvaluator, Ternary, Truth, Work};
use crate::guess::sqp::{Bounded, LocalNlp};
use crate::interval::{Backend, Interval};
use crate::tasks::Bounds;
use crate::tasks::optimum::node::Node;
use crate::tasks::optimum::outcome::InnerPoint;
use crate::tasks::optimum::parametric_search::ParametricSearch;
use crate::tasks::optimum::primal::Incumbent;
use crate::tasks::optimum::program::{InnerOptimum, Program, Sample};
use crate::tasks::optimum::termination::Status;
use crate::tasks::optimum::tuning::*;

/// What the outer search makes of an enclosure of its cost at a point.
#[derive(Clone, Copy, PartialEq)]
pub enum Assessment {
    /// The point will not become the incumbent.
    Rejected,
    Accurate,
    TooWide,
}

/// How far the solution of the lower-level problems at one point has come.
pub struct PointSolve {
    /// How many nodes each search examines before the cost is assessed again.
    nodes: u64,
    tightenings: u32,
    spent: u64,
}

/// The search for one inner optimum.
struct Subproblem<B: Backend> {
    search: Box<dyn ParametricSearch<B>>,
    /// How far below zero a trial point aims to keep the violation of a semi-infinite constraint. The cuts alone would
    /// give only infeasible points.
    restriction: f64,
    /// The inner cost, if the inner set is a box of reals and each of them occurs in the cost once.
    modal: Option<ModalEvaluator<B>>,
}

pub struct LowerLevel<B: Backend> {
    program: Arc<Program<B>>,
    /// One for each inner optimum of the program.
    subproblems: Vec<Subproblem<B>>,
    /// The limit on the work for one point.
    point_work: u64,
    /// Whether a point is proved feasible only by many integrations.
    pub is_costly: bool,
    /// Whether the last point ran into that limit, which was then raised.
    has_raised_limit: bool,
    work: Work,
}

impl<B: Backend> Subproblem<B> {
    fn restart(&mut self, inner: &InnerOptimum<B>, sides: &[Interval<B>], outer_gap: f64) {
        self.search.tolerance().absolute = INNER_GAP_SHARE * outer_gap;
        self.search.restart(&inner.arguments.iter().map(|&side| sides[side]).collect::<Vec<_>>());
    }

    /// Examines up to this many nodes, within one slice of work.
    fn advance(&mut self, nodes: u64, work: &Work) {
        let end = work.total() + WORK_SLICE;
        for _ in 0..nodes {
            if work.total() >= end || self.search.status() != Status::Running {
                break;
            }
            self.search.advance();
        }
    }

    /// Encloses the inner optimum wherever its set is not empty.
    fn value(&self, inner: &InnerOptimum<B>) -> Interval<B> {
        let mut minimum = self.search.minimum();
        if self.search.incumbent().is_none() {
            minimum = minimum.intersect(self.search.candidate_costs());
        }
        if inner.sign > 0.0 { minimum } else { -minimum }
    }

    /// Whether the outer point is feasible for this inner optimum: the semi-infinite constraint holds, whose set is
    /// never empty, or else the inner set has a point.
    fn feasibility(&self, inner: &InnerOptimum<B>) -> Truth {
        let value = self.value(inner);
        match inner.semi_infinite {
            Some(relation) => Truth::of_comparison(relation, value, true),
            None if self.search.incumbent().is_some() => Truth::Holds,
            None if value.is_empty() => Truth::Fails,
            None => Truth::Undecided,
        }
    }

    /// Encloses the inner optimum on a whole box, on the side that samples bound. Unlike a sample, the inner point may
    /// answer to each outer one.
    fn modal_bound(&mut self, inner: &InnerOptimum<B>, sides: &[Interval<B>]) -> Interval<B> {
        let Some(modal) = &mut self.modal else { return Interval::ENTIRE };
        let chosen = inner.program.domains.iter().map(|domain| domain.inner);
        let own: Vec<_> = chosen.chain(inner.arguments.iter().map(|&side| sides[side])).collect();
        let reached = modal.evaluate(&own).map_or(f64::INFINITY, |extension| extension.bounds()[1]);
        let minimum = Interval::new(f64::NEG_INFINITY, reached);
        if inner.sign > 0.0 { minimum } else { -minimum }
    }

    /// Whether the bounds are as close as the spread of the parameters allows.
    fn has_reached_spread(&self) -> bool {
        let is_close = |best: &Incumbent<B>| self.search.minimum().width() <= INNER_SPREAD_FACTOR * best.cost.width();
        self.search.incumbent().is_some_and(is_close)
    }

    fn update_restriction(&mut self, inner: &InnerOptimum<B>) {
        let violation = self.value(inner);
        self.restriction = match self.feasibility(inner) {
            Truth::Holds => self.restriction / RESTRICTION_DECAY,
            Truth::Fails => violation.lo().min(MAX_RESTRICTION),
            Truth::Undecided => self.restriction.max(violation.hi().min(self.search.tolerance().absolute)),
        };
    }
}

impl<B: Backend> LowerLevel<B> {
    /// `searches` has one for each inner optimum of the program.
    pub fn new(context: &Context<B>, program: &Arc<Program<B>>, searches: Vec<Box<dyn ParametricSearch<B>>>) -> Self {
        debug_assert_eq!(searches.len(), program.inner.len());
        let subproblem = |(search, inner): (_, &InnerOptimum<B>)| {
            let own = &inner.program;
            let is_box = inner.is_unconstrained && own.domains.iter().all(|domain| !domain.integer);
            let modal = is_box.then(|| ModalEvaluator::new(own.evaluator(context, &[own.cost]), own.unknowns()));
            Subproblem { search, restriction: 0.0, modal: modal.flatten() }
        };
        let integrates = |inner: &InnerOptimum<B>| context.tape(&[inner.program.cost]).has_states();
        let is_costly = program.inner.iter().any(|inner| inner.semi_infinite.is_some() && integrates(inner));
        Self {
            program: program.clone(),
            subproblems: searches.into_iter().zip(&program.inner).map(subproblem).collect(),
            point_work: if is_costly { FIRST_POINT_WORK_WITH_STATES } else { FIRST_POINT_WORK },
            is_costly,
            has_raised_limit: false,
            work: context.work.clone(),
        }
    }

    /// Whether the last point deserves another attempt, as the limit on work has been raised. Asking clears that.
    pub fn take_retry(&mut self) -> bool {
        std::mem::take(&mut self.has_raised_limit)
    }

    pub fn memory(&self) -> usize {
        self.subproblems.iter().map(|subproblem| subproblem.search.memory()).sum()
    }

    /// The best points of the last searches, each followed by those of its own inner optima.
    pub fn best_points(&self) -> Vec<InnerPoint> {
        let mut points = Vec::new();
        for (InnerOptimum { names, .. }, Subproblem { search, .. }) in self.program.inner.iter().zip(&self.subproblems)
        {
            if let Some(best) = search.incumbent().filter(|_| !names.is_empty()) {
                points.push(InnerPoint { variables: names.clone(), point: Bounds::of_box(&best.sides[..names.len()]) });
                points.extend_from_slice(search.inner_points());
            }
        }
        points
    }

    /// The master problem of the exchange method, in which the `cuts` stand in for the inner optima, if they can.
    pub fn discretised(&self, nlp: &LocalNlp, cuts: &[Range<usize>]) -> Option<LocalNlp> {
        if !self.program.inner.iter().all(InnerOptimum::is_discretisable) {
            return None;
        }
        let mut nlp = nlp.clone();
        for ((inner, subproblem), cuts) in self.program.inner.iter().zip(&self.subproblems).zip(cuts) {
            let most = if inner.semi_infinite.is_some() { -subproblem.restriction } else { f64::INFINITY };
            nlp.variables.push(Bounded { index: inner.side, range: [f64::NEG_INFINITY, most] });
            nlp.constraints.extend(cuts.clone().map(|index| Bounded { index, range: [f64::NEG_INFINITY, 0.0] }));
        }
        Some(nlp)
    }

    /// Starts the searches on the small box around a point, for a cost that is to be known to within `gap`.
    pub fn start_at(&mut self, sides: &[Interval<B>], gap: f64) -> PointSolve {
        for (inner, subproblem) in self.program.inner.iter().zip(&mut self.subproblems) {
            subproblem.restart(inner, sides, gap);
        }
        PointSolve { nodes: FIRST_INNER_NODES, tightenings: 0, spent: 0 }
    }

    /// Runs the searches for one slice of work, and writes the inner optima into `sides`. Is ready once the cost that
    /// `assess` finds is no longer too wide, and then gives that cost if the point is proved feasible.
    pub fn resume(
        &mut self,
        solve: &mut PointSolve,
        sides: &mut [Interval<B>],
        mut assess: impl FnMut(&[Interval<B>]) -> (Option<Interval<B>>, Assessment),
    ) -> Poll<Option<Interval<B>>> {
        let pause = solve.spent + WORK_SLICE;
        while solve.spent < pause {
            let start = self.work.total();
            let feasibility = self.advance_all(solve.nodes, sides);
            let is_idle = self.work.total() == start;
            solve.spent += self.work.total() - start;
            if feasibility.fails() {
                return Poll::Ready(None);
            }
            let (cost, assessment) = assess(sides);
            let is_settled = feasibility.holds() && assessment != Assessment::TooWide;
            let seeks_only_samples = self.is_costly && assessment == Assessment::Rejected;
            let is_over_limit =
                solve.spent > if seeks_only_samples { SAMPLE_WORK_WITH_STATES } else { self.point_work };
            if is_settled || is_over_limit || is_idle && solve.tightenings == MAX_TIGHTENINGS {
                let is_cut_short = is_over_limit && !is_settled && assessment != Assessment::Rejected;
                self.has_raised_limit = is_cut_short && self.point_work < MAX_POINT_WORK;
                if self.has_raised_limit {
                    self.point_work *= 2;
                }
                return Poll::Ready(cost.filter(|_| feasibility.holds()));
            }
            if is_idle {
                solve.tightenings += 1;
                self.subproblems.iter_mut().for_each(|own| own.search.tolerance().absolute /= TIGHTENING_FACTOR);
            }
            solve.nodes = (solve.nodes + solve.nodes / 2).min(WORK_SLICE);
        }
        Poll::Pending
    }

    /// Advances each search whose answer may still matter, and tells whether the point is feasible for all of them.
    fn advance_all(&mut self, nodes: u64, sides: &mut [Interval<B>]) -> Truth {
        let mut feasibility = Truth::Holds;
        for (inner, subproblem) in self.program.inner.iter().zip(&mut self.subproblems) {
            if inner.semi_infinite.is_none() || !subproblem.feasibility(inner).holds() {
                subproblem.advance(nodes, &self.work);
            }
            sides[inner.side] = subproblem.value(inner);
            feasibility = feasibility.and(subproblem.feasibility(inner));
        }
        feasibility
    }

    /// After the searches on the box `sides`: each best inner point replaces the node's sample whose cuts are the least
    /// active there, by `cut_value`.
    pub fn exchange_samples(
        &mut self,
        node: &mut Node<B>,
        sides: &[Interval<B>],
        cuts: &[Range<usize>],
        cut_value: impl Fn(usize) -> f64,
    ) {
        for ((inner, subproblem), cuts) in self.program.inner.iter().zip(&mut self.subproblems).zip(cuts) {
            // The searches saw the whole node if its arguments have shrunk to that box.
            if inner.arguments.iter().all(|&side| node.sides[side].is_subset(sides[side])) {
                node.sides[inner.side] = node.sides[inner.side].intersect(subproblem.value(inner));
            }
            subproblem.update_restriction(inner);
            // Under constraints, a point found for one outer point need not be feasible for the others.
            let Some(best) = subproblem.search.incumbent().filter(|_| inner.is_unconstrained) else { continue };
            let cuts_per_sample = cuts.len() / inner.samples.len();
            let activity = |sample: usize| {
                let first = cuts.start + sample * cuts_per_sample;
                (first..first + cuts_per_sample).map(&cut_value).fold(f64::NEG_INFINITY, f64::max)
            };
            let least_active = (0..inner.samples.len()).min_by(|&a, &b| activity(a).total_cmp(&activity(b)));
            set_sample(node, &inner.samples[least_active.unwrap_or(0)], best);
        }
    }

    /// Bounds the inner optima that need more than samples, by short searches with the whole node for parameters.
    pub fn contract(&mut self, node: &mut Node<B>, gap: f64) -> Result<(), Empty> {
        for (inner, subproblem) in self.program.inner.iter().zip(&mut self.subproblems) {
            node.sides[inner.side] = node.sides[inner.side].intersect(subproblem.modal_bound(inner, &node.sides));
            Empty::unless(!node.sides[inner.side].is_empty())?;
            if inner.is_discretisable() {
                continue;
            }
            subproblem.restart(inner, &node.sides, gap);
            let end = self.work.total() + MAX_NODE_WORK;
            while subproblem.search.examined() < max_inner_nodes(node.depth)
                && self.work.total() < end
                && subproblem.search.status() == Status::Running
                && !subproblem.has_reached_spread()
            {
                subproblem.search.advance();
            }
            node.sides[inner.side] = node.sides[inner.side].intersect(subproblem.value(inner));
            // This incumbent is feasible throughout the node, so it can replace the oldest sample.
            if let Some(best) = subproblem.search.incumbent()
                && !inner.samples.is_empty()
                && !inner.is_unconstrained
            {
                set_sample(node, &inner.samples[node.depth as usize % inner.samples.len()], best);
            }
        }
        Empty::unless(!node.has_empty_side())
    }
}

fn set_sample<B: Backend>(node: &mut Node<B>, sample: &Sample, inner_point: &Incumbent<B>) {
    node.sides[sample.sides.clone()].copy_from_slice(&inner_point.sides[..sample.sides.len()]);
}
