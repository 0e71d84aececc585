//! The examination of one node: contraction, upper bounding, and the bounds on its inner optima.

use std::sync::Arc;
use std::task::Poll;

use super::bounding::Workspace;
use super::branching::{self, Branching};
use super::discrete::catalogues;
use super::minimax::{ExchangeStep, LowerLevel};
use super::node::Node;
use super::outcome::InnerPoint;
use super::primal::{Certifier, Incumbent, PrimalBound, UpperBounder, probe};
use super::program::Program;
use super::termination::{GapTolerance, Retention};
use super::tuning::{
    FIRST_PROBE, LEVELS_PER_ACCURACY_TEST, POINT_WIDTH_SHARE, PROBE_SHARES, REQUEUE_BOUND_GAIN, REQUEUE_WIDTH_GAIN,
    WORK_PER_NODE,
};
use crate::contract::{Empty, Propagation, Sequence, gain};
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::logic::WarmStart;
use crate::search::Split;

/// Up to this size, every integer is a double.
const MAX_EXACT_INTEGER: f64 = 1.0 / f64::EPSILON;

/// The methods of one search.
pub struct Parts<B: Backend> {
    /// Must start by propagating, and rank the sides for bisection.
    pub contractor: Sequence<Workspace<B>>,
    pub upper_bounder: UpperBounder<B>,
    pub certifier: Certifier<B>,
    pub lower_level: LowerLevel<B>,
}

/// What an examination leaves of a node.
#[derive(PartialEq)]
pub enum Finding {
    Discarded,
    /// The node has improved so much that another examination is worth more than a bisection.
    Improved,
    Undecided,
}

/// An examination that has begun.
struct Examination<B: Backend> {
    exchange: Option<ExchangeStep<B>>,
    cutoff: f64,
    sides_before: Box<[Interval<B>]>,
    lower_before: f64,
}

pub struct Examiner<B: Backend> {
    pub program: Arc<Program<B>>,
    pub bound: PrimalBound<B>,
    /// No point that was dropped for its cost lay below this.
    pub least_cut_off: f64,
    /// The examinations begun since the last start.
    pub examined: u64,
    pub parts: Parts<B>,
    /// The best points of the inner optima at the incumbent.
    pub inner_points: Vec<InnerPoint>,
    pub workspace: Workspace<B>,
    /// The cost of the incumbent that is the workspace's anchor.
    anchored: f64,
    catalogues: Vec<Vec<f64>>,
    retention: Retention,
    has_integer_cost: bool,
    paused: Option<Examination<B>>,
    /// The incumbent of the last start, to be tried first.
    hint: Option<Vec<f64>>,
    /// The part of `work` that this search has caused, over all its starts.
    own_work: u64,
    work: Work,
}

impl<B: Backend> Examiner<B> {
    pub fn new(
        context: &Context<B>,
        program: Arc<Program<B>>,
        workspace: Workspace<B>,
        parts: Parts<B>,
        tolerance: GapTolerance,
        retention: Retention,
    ) -> Self {
        Self {
            bound: PrimalBound { incumbent: None, tolerance, ceiling: f64::INFINITY },
            least_cut_off: f64::INFINITY,
            examined: 0,
            inner_points: Vec::new(),
            parts,
            workspace,
            anchored: f64::INFINITY,
            catalogues: catalogues(&context.model.graph, &program),
            retention,
            has_integer_cost: context.model.is_whole(program.cost),
            paused: None,
            hint: None,
            own_work: 0,
            work: context.work.clone(),
            program,
        }
    }

    /// Forgets the bounds, and returns the root node for these parameters unless its box is empty.
    pub fn restart(&mut self, parameters: &[Interval<B>]) -> Option<Node<B>> {
        (self.least_cut_off, self.examined, self.paused) = (f64::INFINITY, 0, None);
        if let Some(last) = self.bound.incumbent.take() {
            self.hint = Some(midpoint(&last.sides));
        }
        let Certifier { root_box, quantified, .. } = &mut self.parts.certifier;
        root_box[self.program.parameters.clone()].iter_mut().zip(parameters).for_each(|(side, value)| *side = *value);
        let warm_start = quantified.is_some().then(|| Box::new(WarmStart::empty()));
        let root = Node {
            sides: root_box.as_slice().into(),
            factors: Box::default(),
            cost: Interval::ENTIRE,
            depth: 0,
            warm_start,
        };
        (!root.has_empty_side()).then_some(root)
    }

    /// Examines a node. After a pause, the next call must bring the same node, unless [`Self::abandon`] comes between.
    /// The node is valid at each pause.
    pub fn examine(&mut self, node: &mut Node<B>) -> Poll<Finding> {
        let start = self.work.total();
        let finding = self.try_examine(node);
        self.own_work += self.work.total() - start + WORK_PER_NODE as u64;
        finding.map(|finding| finding.unwrap_or(Finding::Discarded))
    }

    /// Gives up a paused examination.
    pub fn abandon(&mut self) {
        self.paused = None;
    }

    /// The bisection of the node last examined.
    pub fn split(&self, node: &Node<B>) -> Option<Split<B>> {
        branching::split(&self.program, node, &self.workspace.lifted.order)
    }

    /// As [`Self::split`], but heeding the relaxation. This may split the value of a factor.
    pub fn branch(&self, node: &Node<B>) -> Option<Branching<B>> {
        branching::choose(&self.program, &self.catalogues, node, &self.workspace)
    }

    pub fn split_if_wide(&self, node: &Node<B>) -> Option<Split<B>> {
        branching::split_if_wide(&self.program, node)
    }

    /// Whether an examination has begun and not ended.
    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    fn try_examine(&mut self, node: &mut Node<B>) -> Poll<Result<Finding, Empty>> {
        if self.paused.is_none() {
            self.paused = Some(self.begin(node)?);
        }
        let mut examination = self.paused.take().expect("the examination has begun");
        if examination.exchange.as_mut().is_some_and(|exchange| self.resume(exchange, node).is_pending()) {
            self.paused = Some(examination);
            return Poll::Pending;
        }
        Poll::Ready(self.finish(node, &examination))
    }

    /// Contracts the node, and tries points of it.
    fn begin(&mut self, node: &mut Node<B>) -> Result<Examination<B>, Empty> {
        self.examined += 1;
        node.depth += 1;
        if self.program.parameters.is_empty() && self.program.inner.is_empty() && self.program.parts.is_empty() {
            self.prepare(node);
        }
        let (sides_before, lower_before, cutoff) = (node.sides.clone(), node.cost.lo(), self.cutoff());
        let is_exact = self.has_integer_cost && cutoff.abs() < MAX_EXACT_INTEGER;
        self.least_cut_off = self.least_cut_off.min(if is_exact { cutoff.floor() + 1.0 } else { cutoff });
        let start = self.contract(node, cutoff)?;
        if let Some(hint) = self.hint.take().filter(|_| self.program.inner.is_empty()) {
            self.try_point(node, hint, Some(self.own_work));
        }
        let exchange = self.try_point(node, start, Some(self.own_work));
        Ok(Examination { exchange, cutoff, sides_before, lower_before })
    }

    /// Probes for a better incumbent now and then, and anchors the tangents at the best.
    fn prepare(&mut self, node: &Node<B>) {
        if self.examined >= FIRST_PROBE
            && self.examined.is_power_of_two()
            && node.cost.lo().is_finite()
            && self.parts.certifier.quantified.is_none()
        {
            let [lower, upper] = [node.cost.lo(), node.cost.hi().min(self.bound.value())];
            let aims = PROBE_SHARES.map(|share| lower + self.bound.tolerance.at(lower).max(share * (upper - lower)));
            let propagator = &mut self.workspace.lifted.propagator;
            // The node's bound is the least of all, but others may share it.
            let mut whole = node.clone();
            if self.examined == FIRST_PROBE {
                whole.sides.copy_from_slice(&self.parts.certifier.root_box);
            }
            if let Some(start) = aims.into_iter().find_map(|aim| probe(&self.program, propagator, &whole.sides, aim)) {
                self.try_point(&whole, start, None);
            }
        }
        if let Some(best) = self.bound.incumbent.as_ref().filter(|best| best.cost.hi() != self.anchored) {
            self.anchored = best.cost.hi();
            self.workspace.anchor_at(&best.sides);
        }
    }

    /// Narrows a node to where the cost may be at most the cutoff, and gives a point of it to try.
    pub fn contract(&mut self, node: &mut Node<B>, cutoff: f64) -> Result<Vec<f64>, Empty> {
        let Parts { contractor, certifier, .. } = &mut self.parts;
        if let Some(quantified) = &mut certifier.quantified {
            self.workspace.contract(node, cutoff, &mut Propagation)?;
            quantified.contract(node)?;
        }
        self.workspace.contract(node, cutoff, contractor)?;

        // The relaxation knows nothing of the quantified constraints, and its minimiser tends to break them.
        let prefers_midpoint = node.has_undecided_quantifiers() && node.depth.is_multiple_of(2);
        let relaxed_minimiser = self.workspace.relaxed_minimiser.clone().filter(|_| !prefers_midpoint);
        Ok(relaxed_minimiser.unwrap_or_else(|| midpoint(&node.sides)))
    }

    /// Seeks a better incumbent from a start, with the heuristics held to their shares of `search_work`. With inner
    /// optima it only begins, and the step must be [resumed](Self::resume) until it is ready.
    pub fn try_point(&mut self, node: &Node<B>, start: Vec<f64>, search_work: Option<u64>) -> Option<ExchangeStep<B>> {
        let Parts { upper_bounder, certifier, lower_level, .. } = &mut self.parts;
        if !self.program.inner.is_empty() {
            return Some(ExchangeStep::start(lower_level, certifier, &self.bound, node, start));
        }
        upper_bounder.search(certifier, &mut self.bound, node, start, search_work);
        None
    }

    pub fn resume(&mut self, exchange: &mut ExchangeStep<B>, node: &mut Node<B>) -> Poll<()> {
        let before = self.bound.value();
        let progress = exchange.resume(&mut self.parts.lower_level, &mut self.parts.certifier, &mut self.bound, node);
        if self.bound.value() < before {
            self.inner_points = self.parts.lower_level.best_points();
        }
        progress
    }

    /// Bounds the inner optima on a node to within about `gap`, and propagates them and the new samples.
    pub fn contract_inner_optima(&mut self, node: &mut Node<B>, cutoff: f64, gap: f64) -> Result<(), Empty> {
        if self.program.inner.is_empty() {
            return Ok(());
        }
        self.parts.lower_level.contract(node, gap)?;
        self.workspace.contract(node, cutoff, &mut Propagation)
    }

    /// Propagates the new samples, and compares the node with the incumbent.
    fn finish(&mut self, node: &mut Node<B>, examination: &Examination<B>) -> Result<Finding, Empty> {
        let Examination { cutoff, ref sides_before, lower_before, .. } = *examination;
        let has_inner = !self.program.inner.is_empty();
        self.contract_inner_optima(node, cutoff, self.bound.gap_within(node.cost))?;
        if self.has_integer_cost {
            node.cost = node.cost.integers();
        }
        let upper = self.bound.value();
        Empty::unless(!node.cost.is_empty() && node.cost.lo() <= upper)?;

        let has_risen = has_inner && node.cost.lo() - lower_before > REQUEUE_BOUND_GAIN * (upper - lower_before);
        let unfixed: Vec<_> = (0..self.program.unknowns()).filter(|&side| !sides_before[side].is_point()).collect();
        let has_shrunk = gain(sides_before, &node.sides, &unfixed) > REQUEUE_WIDTH_GAIN;
        Ok(if has_risen || has_shrunk { Finding::Improved } else { Finding::Undecided })
    }

    /// A point that costs more than this may be dropped.
    fn cutoff(&self) -> f64 {
        match self.retention {
            // At a minimiser, an inner optimum that was merged into the cost may be approached but never reached.
            Retention::AllMinimisers => self.bound.value().next_up(),
            Retention::Infimum => self.bound.value(),
            Retention::BeyondGap if self.has_integer_cost && self.bound.incumbent.is_some() => {
                self.bound.threshold().next_down().floor()
            }
            Retention::BeyondGap => self.bound.threshold(),
        }
    }

    /// Whether even at one point of the node the cost's enclosure misses the gap tolerance, and the node's bound is
    /// about as good as that enclosure. Bisection cannot help then.
    pub fn is_at_point_accuracy(&mut self, node: &Node<B>) -> bool {
        let Some(cost) = self.cost_at_a_point(node) else { return false };
        cost.lo() < self.bound.threshold() && node.cost.lo() >= cost.lo() - POINT_WIDTH_SHARE * cost.width()
    }

    fn cost_at_a_point(&mut self, node: &Node<B>) -> Option<Interval<B>> {
        let incumbent = self.bound.incumbent.as_ref().filter(|_| self.program.inner.is_empty())?;
        let certifier = &mut self.parts.certifier;
        if certifier.atoms.tape.has_states() {
            // Inputs and overlapping branches leave a state open at every point, not just at the incumbent.
            // Finding that out costs an integration, so it is seldom done while the incumbent is accurate.
            let is_accurate = incumbent.cost.width() <= self.bound.tolerance.at(incumbent.cost.hi());
            (!is_accurate || node.depth.is_multiple_of(LEVELS_PER_ACCURACY_TEST)).then_some(())?;
            let cost = certifier.prover.cost(&certifier.box_at(midpoint(&node.sides).into_iter()))?;
            return (cost.is_bounded() && cost.width() > self.bound.tolerance.at(cost.hi())).then_some(cost);
        }
        let unknowns = &incumbent.sides[..self.program.unknowns()];
        let is_inside = unknowns.iter().zip(&node.sides).all(|(point, &side)| point.is_subset(side));
        is_inside.then_some(incumbent.cost)
    }

    /// The width that rounding alone gives the incumbent's cost; zero if states or inner optima may widen it too.
    pub fn rounding_width(&self) -> f64 {
        let is_explicit = self.program.inner.is_empty() && !self.parts.certifier.atoms.tape.has_states();
        let Some(Incumbent { sides, cost }) = self.bound.incumbent.as_ref().filter(|_| is_explicit) else { return 0.0 };
        let skips_integers = sides.iter().any(|side| side.mag() > MAX_EXACT_INTEGER);
        if skips_integers { f64::INFINITY } else { cost.width() }
    }
}

fn midpoint<B: Backend>(sides: &[Interval<B>]) -> Vec<f64> {
    sides.iter().map(|side| side.mid()).collect()
}
