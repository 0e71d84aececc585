//! Best-first branch and bound on one program.
//!
//! Invariant: the minimum is at least the least of the incumbent's cost, the least cutoff, and the lower bounds of the
//! pending and the unsplittable nodes.

use std::task::Poll;

use super::branching::Branching;
use super::candidates::refine;
use super::examiner::{Examiner, Finding};
use super::node::Node;
use super::outcome::InnerPoint;
use super::parametric_search::ParametricSearch;
use super::primal::Incumbent;
use super::rescue::Rescue;
use super::termination::{GapTolerance, Status, UNBOUNDED_BELOW};
use super::tuning::{MAX_STALLED_NODES, NODES_WHEN_UNBOUNDED, WORK_PER_NODE};
use crate::eval::Work;
use crate::interval::{Backend, Interval};
use crate::parcel::{Packer, Unpacker};
use crate::search::{BestFirst, Budget, Driver, Lending, OpenList, Strategy};

struct BranchAndBound<B: Backend> {
    examiner: Examiner<B>,
    /// The nodes that bisection cannot decide. Their bounds still count.
    unsplittable: BestFirst<Node<B>>,
    /// How many nodes had been examined when the incumbent last improved by the gap, or the first node got
    /// unsplittable.
    last_progress: u64,
}

impl<B: Backend> Strategy for BranchAndBound<B> {
    type Node = Node<B>;
    type Open = BestFirst<Node<B>>;
    type Environment = ();

    const WORK_PER_NODE: usize = WORK_PER_NODE;

    fn process(&mut self, batch: &mut Vec<Node<B>>, open: &mut Self::Open, (): &mut ()) {
        let Some(mut node) = batch.pop() else { return };
        debug_assert!(self.examiner.program.has_whole_integers(&node.sides));
        let (upper_before, is_sweeping) = (self.examiner.bound.value(), self.has_waited() && self.is_outermost());
        if is_sweeping && !self.examiner.is_paused() && self.examiner.split_if_wide(&node).is_none() {
            return self.unsplittable.push(node);
        }
        match self.examiner.examine(&mut node) {
            Poll::Pending => batch.push(node),
            Poll::Ready(Finding::Discarded) => {}
            Poll::Ready(finding) => self.requeue(node, finding, open),
        }
        self.note_progress(upper_before, is_sweeping, open);
    }
}

impl<B: Backend> BranchAndBound<B> {
    /// A much better incumbent may prune the nodes that a sweep has set aside.
    fn note_progress(&mut self, upper_before: f64, is_sweeping: bool, open: &mut BestFirst<Node<B>>) {
        let bound = &self.examiner.bound;
        if bound.value() < upper_before - bound.tolerance.at(bound.value()) {
            self.last_progress = self.examiner.examined;
            if is_sweeping {
                self.unsplittable.take_all().into_iter().for_each(|node| open.push(node));
            }
        }
    }

    fn set_aside(&mut self, node: Node<B>) {
        if self.unsplittable.is_empty() {
            self.last_progress = self.examiner.examined;
        }
        self.unsplittable.push(node);
    }

    /// Whether the best nodes have long led nowhere. An inner search then ends. The outermost one sets the narrow nodes
    /// aside, and sweeps the wide ones for a better incumbent.
    fn has_waited(&self) -> bool {
        !self.unsplittable.is_empty() && self.examiner.examined > self.last_progress + MAX_STALLED_NODES
    }

    fn is_outermost(&self) -> bool {
        self.examiner.program.parameters.is_empty()
    }

    /// Queues a node again, whole or in halves, or sets it aside as unsplittable.
    fn requeue(&mut self, node: Node<B>, finding: Finding, open: &mut BestFirst<Node<B>>) {
        let wide = self.has_waited().then(|| self.examiner.split_if_wide(&node)).flatten();
        let examiner = &mut self.examiner;
        let deserves_retry = examiner.parts.lower_level.take_retry();
        if finding == Finding::Improved || node.cost.lo() >= examiner.bound.threshold() {
            return open.push(node);
        }
        let branching = wide.map(Branching::Side).or_else(|| examiner.branch(&node));
        match branching.filter(|_| !examiner.is_at_point_accuracy(&node)) {
            Some(branching) => branching.children(node).into_iter().for_each(|child| open.push(child)),
            None if deserves_retry => open.push(node),
            None => self.set_aside(node),
        }
    }
}

pub struct Minimiser<B: Backend> {
    driver: Driver<BranchAndBound<B>>,
    /// The greatest lower bound proved since the last start.
    lower: f64,
    /// Only for a search that starts once.
    pub rescue: Option<Rescue<B>>,
    examined_when_borrowed: u64,
}

impl<B: Backend> Minimiser<B> {
    /// Call [`ParametricSearch::restart`] before anything else.
    pub fn new(examiner: Examiner<B>, work: &Work) -> Self {
        let strategy = BranchAndBound { examiner, unsplittable: BestFirst::default(), last_progress: 0 };
        Self {
            driver: Driver::new(strategy, BestFirst::default(), work),
            lower: f64::NEG_INFINITY,
            rescue: None,
            examined_when_borrowed: 0,
        }
    }

    pub fn examiner(&self) -> &Examiner<B> {
        &self.driver.strategy.examiner
    }

    /// The nodes that may contain a point as good as the incumbent.
    pub fn candidates(&self) -> impl Iterator<Item = &Node<B>> {
        let upper = self.examiner().bound.value();
        self.driver
            .pending()
            .chain(self.driver.strategy.unsplittable.iter())
            .filter(move |node| node.cost.lo() <= upper)
    }

    /// The gap may close while the nodes are still wide. Bisects them for a picture, with about `allowance` work.
    pub fn refine_candidates(&mut self, allowance: u64, work: &Work) {
        let nodes = self.driver.take_pending();
        let refined = refine(&mut self.driver.strategy.examiner, nodes, allowance, work);
        refined.into_iter().for_each(|node| self.driver.open.push(node));
    }

    fn raise_lower(&mut self) {
        let BranchAndBound { examiner, unsplittable, .. } = &self.driver.strategy;
        let leading = self.driver.open.peek().into_iter().chain(unsplittable.peek()).chain(self.driver.paused());
        let leading = leading.chain(self.driver.loans().flat_map(<[_]>::first));
        let outside_nodes = examiner.least_cut_off.min(examiner.bound.value());
        self.lower = self.lower.max(leading.map(|node| node.cost.lo()).fold(outside_nodes, f64::min));
    }

    /// Tries algebra from time to time, and before the search ends with an open gap.
    fn try_rescue(&mut self) {
        let (status, examiner) = (self.status(), &mut self.driver.strategy.examiner);
        let is_last = matches!(status, Status::Stalled | Status::Unbounded);
        let is_due = |rescue: &&mut Rescue<B>| is_last || status == Status::Running && rescue.is_due(examiner.examined);
        let Some(rescue) = self.rescue.as_mut().filter(|rescue| !rescue.is_unbounded).filter(is_due) else { return };
        self.lower = rescue.attempt(examiner, self.lower, is_last);
        if self.lower == f64::INFINITY {
            self.driver.take_pending();
            self.driver.strategy.unsplittable.take_all();
        }
    }

    /// Whether the cost is proved to have no lower bound.
    pub fn is_proved_unbounded(&self) -> bool {
        self.rescue.as_ref().is_some_and(|rescue| rescue.is_unbounded)
    }

    /// Whether the next node's bound still misses the tolerance.
    fn has_open_gap(&self) -> bool {
        self.driver.open.peek().is_some_and(|node| node.cost.lo() < self.examiner().bound.threshold())
    }

    /// Whether all that is left to do is lent.
    pub fn is_waiting(&self) -> bool {
        self.driver.loans().next().is_some() && self.driver.paused().is_empty() && !self.has_open_gap()
    }

    fn tell_best(&self, to: &mut Packer) {
        to.put(&self.examiner().bound.incumbent).put(&self.examiner().inner_points);
    }

    fn hear_best(&mut self, from: &mut Unpacker) {
        let (examiner, (incumbent, inner_points)) = (&mut self.driver.strategy.examiner, from.take::<(Option<_>, _)>());
        if incumbent.is_some_and(|incumbent| examiner.bound.adopt(incumbent)) {
            examiner.inner_points = inner_points;
        }
    }

    fn is_stalled(&self) -> bool {
        let strategy @ BranchAndBound { examiner, .. } = &self.driver.strategy;
        // If no open node lies below the threshold, then an unsplittable node or an earlier cutoff keeps the gap open.
        let has_open_gap = self.has_open_gap() || self.driver.loans().next().is_some();
        let has_overflowed = self.lower > -UNBOUNDED_BELOW && examiner.bound.incumbent.is_none();
        let has_waited = strategy.has_waited() && !strategy.is_outermost();
        self.driver.paused().is_empty() && (!has_open_gap || has_overflowed || has_waited)
    }
}

/// For the outermost search. A repayment brings the helper's share of each term of the invariant.
impl<B: Backend> Lending<Work> for Minimiser<B> {
    fn can_lend(&self) -> bool {
        self.driver.can_lend()
            && self.has_open_gap()
            && !self.driver.strategy.has_waited()
            && self.status() == Status::Running
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        self.driver.lend(members, loan);
        self.tell_best(loan);
        loan.put(&self.examiner().bound.tolerance);
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        self.driver.borrow(loan);
        self.hear_best(loan);
        *self.tolerance() = loan.take();
        self.examined_when_borrowed = self.examined();
    }

    fn help(&mut self, budget: &mut Budget, work: &mut Work) -> bool {
        while self.has_open_gap() || !self.driver.paused().is_empty() {
            self.driver.round(&mut ());
            if budget.is_spent(work) {
                break;
            }
        }
        self.driver.paused().is_empty()
    }

    fn repay(&mut self, repayment: &mut Packer) {
        self.driver.repay(repayment);
        self.tell_best(repayment);
        let BranchAndBound { examiner, unsplittable, .. } = &mut self.driver.strategy;
        repayment.put(&(examiner.examined - self.examined_when_borrowed));
        repayment.put(&examiner.least_cut_off).put(&unsplittable.take_all());
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        let upper_before = self.examiner().bound.value();
        if !self.driver.take_back(repayment) {
            return;
        }
        self.hear_best(repayment);
        let strategy = &mut self.driver.strategy;
        let was_sweeping = strategy.has_waited();
        strategy.examiner.examined += repayment.take::<u64>();
        strategy.examiner.least_cut_off = strategy.examiner.least_cut_off.min(repayment.take());
        repayment.take::<Vec<_>>().into_iter().for_each(|node| strategy.set_aside(node));
        strategy.note_progress(upper_before, was_sweeping, &mut self.driver.open);
        self.raise_lower();
        self.try_rescue();
    }
}

impl<B: Backend> ParametricSearch<B> for Minimiser<B> {
    fn restart(&mut self, parameters: &[Interval<B>]) {
        self.driver.take_pending();
        let strategy = &mut self.driver.strategy;
        strategy.unsplittable.take_all();
        (strategy.last_progress, self.lower) = (0, f64::NEG_INFINITY);
        if let Some(root) = strategy.examiner.restart(parameters) {
            self.driver.open.push(root);
        }
        self.raise_lower();
    }

    fn advance(&mut self) {
        self.driver.round(&mut ());
        self.raise_lower();
        self.try_rescue();
    }

    fn status(&self) -> Status {
        let bound = &self.examiner().bound;
        let is_beyond_doubles = self.lower == f64::NEG_INFINITY && bound.value() < UNBOUNDED_BELOW;
        let has_searched_enough = || self.is_stalled() || self.examined() > NODES_WHEN_UNBOUNDED;
        if self.lower >= bound.threshold() {
            Status::Complete
        } else if is_beyond_doubles || self.is_proved_unbounded() && has_searched_enough() {
            Status::Unbounded
        } else if self.is_stalled() {
            Status::Stalled
        } else {
            Status::Running
        }
    }

    fn minimum(&self) -> Interval<B> {
        let upper = self.examiner().bound.value();
        if self.lower == f64::INFINITY { Interval::EMPTY } else { Interval::new(self.lower, upper) }
    }

    fn candidate_costs(&self) -> Interval<B> {
        self.candidates().fold(Interval::EMPTY, |hull, node| hull.hull(node.cost))
    }

    fn incumbent(&self) -> Option<&Incumbent<B>> {
        self.examiner().bound.incumbent.as_ref()
    }

    fn inner_points(&self) -> &[InnerPoint] {
        &self.examiner().inner_points
    }

    fn tolerance(&mut self) -> &mut GapTolerance {
        &mut self.driver.strategy.examiner.bound.tolerance
    }

    fn examined(&self) -> u64 {
        self.examiner().examined
    }

    fn memory(&self) -> usize {
        let BranchAndBound { examiner, unsplittable, .. } = &self.driver.strategy;
        self.driver.memory() + unsplittable.memory() + examiner.parts.lower_level.memory()
    }
}
