//! Deciding an outermost "exists" that has no parameters, by best-first branch and prune.

use std::cmp::Ordering;

use super::block::Block;
use super::contact::Finding;
use super::pruning::{PrunedBox, prune};
use super::scope::Scope;
use super::tuning::{
    CONTACT_ALLOWANCE, DIVE_PERIOD, DIVE_PRIORITY, DIVE_STEPS, EAGER_STEPS, Effort, LAST_GROWTHS, LOOK_AROUND_SHARE,
    MAX_BREADTH, MAX_RETRIES, MAX_STEPS_AFTER_GIVING_UP, STEPS_BEFORE_CONTACTS, STEPS_PER_ATTEMPT, WORK_PER_NODE,
};
use super::warm_start::{Point, SubBox};
use super::witness::try_witness;
use crate::eval::{Truth, Work};
use crate::interval::{Backend, Interval};
use crate::model::VariableId;
use crate::parcel::{Packer, Unpacker, portable};
use crate::search::bisect::Split;
use crate::search::{BestFirst, Budget, Driver, Lending, OpenList, Ranked, SearchNode, Strategy};

pub struct WitnessSearch<B: Backend>(Driver<WitnessStrategy<B>>);

impl<B: Backend> WitnessSearch<B> {
    /// If `needs_point`, only a witness that can be named counts as a proof.
    pub fn new(block: Block<B>, needs_point: bool, work: &Work) -> Self {
        let strategy = WitnessStrategy {
            block,
            needs_point,
            steps: 0,
            first_given_up: None,
            is_proved: false,
            witness: None,
            finished_share: 0.0,
            stuck: Vec::new(),
            next_look_around: 0,
            fruitless_work: 0,
            open_elsewhere: 0,
        };
        Self(Driver::new(strategy, BestFirst::default(), work))
    }

    /// Processes one node, and gives the answer once the search is over.
    pub fn advance(&mut self, scope: &mut Scope<B>) -> Option<Truth> {
        if self.is_waiting() {
            return None;
        }
        let driver = &mut self.0;
        driver.strategy.steps += 1;
        if driver.strategy.steps == 1 {
            let root = driver.strategy.block.whole();
            driver.strategy.add(root, 1.0, 0, &mut driver.open, scope);
        } else if !driver.strategy.is_proved {
            driver.round(scope);
        }
        if !driver.is_finished() {
            None
        } else if driver.strategy.is_proved {
            Some(Truth::Holds)
        } else if driver.strategy.first_given_up.is_none() && driver.is_exhausted() {
            Some(Truth::Fails)
        } else {
            Some(Truth::Undecided)
        }
    }

    /// The block's variables with their values, if a witness was named.
    pub fn witness(&self) -> impl Iterator<Item = (VariableId, f64)> {
        let WitnessStrategy { block, witness, .. } = &self.0.strategy;
        block.variables().zip(witness.iter().flatten().copied())
    }

    pub fn block(&self) -> &Block<B> {
        &self.0.strategy.block
    }

    /// Where the search has failed, or else where it has gone deepest: a side for each of the block's variables.
    pub fn undecided(&self) -> Vec<(VariableId, Interval<B>)> {
        let WitnessStrategy { block, stuck, .. } = &self.0.strategy;
        let deepest = || self.0.pending().max_by_key(|node| node.sub_box.depth).map(|node| &node.sub_box.sides[..]);
        let sides = if stuck.is_empty() { deepest().unwrap_or_default() } else { &stuck[..] };
        block.variables().zip(sides.iter().copied()).collect()
    }

    /// The share of the ranges that is refuted or given up.
    pub fn fraction(&self) -> f64 {
        self.0.strategy.finished_share
    }

    /// Roughly the bytes held.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }

    pub fn open_count(&self) -> usize {
        self.0.open.len()
    }

    /// Whether all that is left to do is lent.
    pub fn is_waiting(&self) -> bool {
        self.0.is_waiting() && !self.0.is_finished()
    }
}

impl<B: Backend> Lending<Scope<B>> for WitnessSearch<B> {
    /// Once a sub-box is given up, the search has only a few steps left.
    fn can_lend(&self) -> bool {
        self.0.can_lend() && self.0.strategy.first_given_up.is_none() && !self.0.is_finished()
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        self.0.lend(members, loan);
        loan.put(&self.0.strategy.steps).put(&self.0.open.len());
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        self.0.borrow(loan);
        let strategy = &mut self.0.strategy;
        // That is past the first step, which would open the root.
        (strategy.steps, strategy.open_elsewhere) = (strategy.steps.max(loan.take()), loan.take());
        (strategy.first_given_up, strategy.stuck, strategy.finished_share) = (None, Vec::new(), 0.0);
    }

    fn help(&mut self, budget: &mut Budget, scope: &mut Scope<B>) -> bool {
        while self.advance(scope).is_none() && !budget.is_spent(&scope.work) {}
        true
    }

    fn repay(&mut self, repayment: &mut Packer) {
        self.0.repay(repayment);
        let WitnessStrategy { is_proved, witness, finished_share, first_given_up, stuck, .. } = &self.0.strategy;
        repayment.put(is_proved).put(witness).put(finished_share).put(&first_given_up.is_some()).put(stuck);
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        if !self.0.take_back(repayment) || self.0.strategy.is_proved {
            return;
        }
        let strategy = &mut self.0.strategy;
        (strategy.is_proved, strategy.witness) = repayment.take();
        strategy.finished_share += repayment.take::<f64>();
        if repayment.take() {
            strategy.give_up(&repayment.take::<Vec<_>>());
        }
    }
}

struct Node<B: Backend> {
    priority: f64,
    sub_box: SubBox<B>,
    split: Option<Split<B>>,
    candidate: Point,
    /// The share of the whole ranges that the node stands for.
    share: f64,
    /// How often the same sub-box has been examined before.
    retries: usize,
}
portable!([B: Backend] Node<B> { priority, sub_box, split, candidate, share, retries });

impl<B: Backend> SearchNode for Node<B> {
    fn heap_bytes(&self) -> usize {
        self.sub_box.heap_bytes() + size_of_val(&self.candidate[..])
    }
}

impl<B: Backend> Ranked for Node<B> {
    fn compare_priority(&self, other: &Self) -> Ordering {
        self.priority.total_cmp(&other.priority)
    }
}

/// Invariant: until a sub-box is given up or a witness is proved, an open node contains a witness if there is any.
struct WitnessStrategy<B: Backend> {
    block: Block<B>,
    needs_point: bool,
    steps: usize,
    /// The step at which a sub-box could first be neither decided nor bisected.
    first_given_up: Option<usize>,
    is_proved: bool,
    witness: Option<Point>,
    finished_share: f64,
    /// The hull of the first sub-box given up, and of later ones that touch it.
    stuck: Vec<Interval<B>>,
    /// The step from which new contacts are sought again.
    next_look_around: usize,
    /// The work on contacts that decided nothing.
    fruitless_work: u64,
    /// In a helper, the nodes that its leader holds.
    open_elsewhere: usize,
}

impl<B: Backend> Strategy for WitnessStrategy<B> {
    type Node = Node<B>;
    type Open = BestFirst<Node<B>>;
    type Environment = Scope<B>;

    const WORK_PER_NODE: usize = WORK_PER_NODE;

    fn process(&mut self, batch: &mut Vec<Node<B>>, open: &mut Self::Open, scope: &mut Scope<B>) {
        let Some(Node { sub_box, split, mut candidate, share, retries, .. }) = batch.pop() else { return };
        if self.steps < EAGER_STEPS || self.steps.is_multiple_of(STEPS_PER_ATTEMPT) || split.is_none() {
            scope.begin(Effort::FINAL);
            if try_witness(&mut self.block, &mut candidate, Some(&sub_box), scope).proved.is_everywhere() {
                (self.is_proved, self.witness) = (true, Some(candidate));
                return;
            }
        }
        match self.try_contacts(&sub_box, split.is_none(), scope) {
            Some(Finding::Refuted) => return self.finished_share += share,
            Some(Finding::Witness(point)) => return (self.is_proved, self.witness) = (true, Some(point)),
            Some(Finding::Obstructed) | None => {}
        }
        if let Some(split) = split {
            sub_box.bisect(split).into_iter().for_each(|half| self.add(half, 0.5 * share, 0, open, scope));
        } else if self.block.is_nested() && retries < MAX_RETRIES && self.first_given_up.is_none() {
            self.add(sub_box, share, retries + 1, open, scope);
        } else {
            self.give_up(&sub_box.sides);
            self.finished_share += share;
        }
    }

    fn should_stop(&self, _: &Self::Open) -> bool {
        self.is_proved || self.first_given_up.is_some_and(|step| self.steps - step > MAX_STEPS_AFTER_GIVING_UP)
    }
}

impl<B: Backend> WitnessStrategy<B> {
    /// Turns to exact algebra once the search is slow or stuck, for as long as that wastes no more than half of the work.
    fn try_contacts(&mut self, sub_box: &SubBox<B>, is_last: bool, scope: &mut Scope<B>) -> Option<Finding> {
        let mut before = scope.work.total();
        let is_due = is_last || self.steps >= STEPS_BEFORE_CONTACTS;
        let is_affordable = 2 * self.fruitless_work <= before + CONTACT_ALLOWANCE;
        let is_last_chance = is_last && self.first_given_up.is_none();
        if !(is_due && is_affordable || is_last_chance) {
            return None;
        }
        let is_proof = |finding: &Finding| !matches!(finding, Finding::Obstructed);
        let mut finding = self.block.examine_contacts(&sub_box.sides, scope).filter(is_proof);
        if finding.is_none() && (is_last || self.steps >= self.next_look_around) {
            self.next_look_around = self.steps + 1 + self.steps / LOOK_AROUND_SHARE;
            self.block.enter(&sub_box.sides, scope);
            // A new chart is not wasted even if this box is too wide for it. There are only so many.
            if self.block.contacts.as_mut()?.look_around(&scope.bounds, &scope.work) {
                before = scope.work.total();
                finding = self.block.examine_contacts(&sub_box.sides, scope).filter(is_proof);
            }
        }
        // Next to a flat contact, a sub-box may be stuck many widths away. A box around it is nearer, and refutes it too.
        for growth in LAST_GROWTHS {
            if finding.is_none() && is_last {
                let mut sides = sub_box.sides.clone();
                for (side, range) in sides.iter_mut().zip(&self.block.ranges) {
                    let margin = growth * side.width().max(scope.min_width);
                    if margin.is_finite() && !range.is_integer {
                        *side = side.inflate(0.0, margin).intersect(range.outer);
                    }
                }
                finding = self.block.examine_contacts(&sides, scope).filter(is_proof);
            }
        }
        if finding.is_none() {
            self.fruitless_work += scope.work.total() - before;
        }
        finding
    }

    fn give_up(&mut self, sides: &[Interval<B>]) {
        if self.first_given_up.is_none() {
            (self.first_given_up, self.stuck) = (Some(self.steps), sides.to_vec());
        }
        if self.stuck.iter().zip(sides).all(|(stuck, &side)| !stuck.intersect(side).is_empty()) {
            self.stuck.iter_mut().zip(sides).for_each(|(stuck, &side)| *stuck = stuck.hull(side));
        }
    }

    /// Prunes a sub-box, and opens a node for what is left.
    fn add(
        &mut self,
        sub_box: SubBox<B>,
        share: f64,
        retries: usize,
        open: &mut BestFirst<Node<B>>,
        scope: &mut Scope<B>,
    ) {
        scope.begin(if retries > 0 { Effort::UTMOST } else { Effort::INTERMEDIATE });
        let Some(pruned) = prune(&mut self.block, sub_box, scope) else {
            self.finished_share += share;
            return;
        };
        self.is_proved |= pruned.separation.holds.is_everywhere() && !self.needs_point;
        let is_diving =
            open.len() + self.open_elsewhere >= MAX_BREADTH || self.steps % DIVE_PERIOD >= DIVE_PERIOD - DIVE_STEPS;
        let priority =
            pruned.priority() + if is_diving { DIVE_PRIORITY + f64::from(pruned.sub_box.depth) } else { 0.0 };
        let PrunedBox { sub_box, split, candidate, .. } = pruned;
        open.push(Node { priority, sub_box, split, candidate, share, retries });
    }
}
