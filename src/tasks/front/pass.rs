//! One branch and bound, which refutes the target of every corner or finds a design that takes the corner away.
//!
//! Invariant: if a feasible point has costs at most the target of a standing corner, then so has one in a pending or
//! unsplittable node that lists the corner or an ancestor of it.

use std::cmp::Ordering;
use std::task::Poll;

use super::cut::Cut;
use super::examiner::{Attempt, CostExaminer};
use super::staircase::{CornerId, Costs, Design, Staircase, is_at_most};
use super::tolerance::Tolerance;
use super::tuning::*;
use crate::contract::{Empty, gain};
use crate::eval::Work;
use crate::interval::{Backend, Interval};
use crate::order::Order;
use crate::search::{BestFirst, OpenList, Ranked, SearchNode, Strategy};
use crate::tasks::optimum::Node;

/// A box, and the corners whose targets it may reach.
#[derive(Clone)]
pub struct Cell<B: Backend> {
    node: Node<B>,
    corners: Vec<CornerId>,
    /// The least and the greatest costs of the points that reach one.
    pub ranges: [Costs; 2],
    /// How many steps below a target the costs may lie.
    promise: f64,
}

impl<B: Backend> SearchNode for Cell<B> {
    fn heap_bytes(&self) -> usize {
        self.node.heap_bytes() + size_of_val(&*self.corners)
    }
}

/// The greatest promise goes first, and among equals the least depth.
impl<B: Backend> Ranked for Cell<B> {
    fn compare_priority(&self, other: &Self) -> Ordering {
        self.promise.total_cmp(&other.promise).then(other.node.depth.cmp(&self.node.depth))
    }
}

/// An examination that has begun.
struct Examination<B: Backend> {
    cut: Cut,
    attempt: Attempt<B>,
    sides_before: Box<[Interval<B>]>,
    corners_before: usize,
}

pub struct Pass<B: Backend> {
    pub examiner: CostExaminer<B>,
    pub staircase: Staircase,
    pub tolerance: Tolerance,
    /// The cells that bisection cannot decide.
    pub unsplittable: Vec<Cell<B>>,
    /// The cells examined since the last design, if any is unsplittable.
    pub waited: u64,
    paused: Option<Examination<B>>,
    /// The work of all examinations.
    own_work: u64,
    work: Work,
}

impl<B: Backend> Strategy for Pass<B> {
    type Node = Cell<B>;
    type Open = BestFirst<Cell<B>>;
    type Environment = ();

    const WORK_PER_NODE: usize = WORK_PER_CELL;

    fn process(&mut self, batch: &mut Vec<Cell<B>>, open: &mut Self::Open, (): &mut ()) {
        let Some(mut cell) = batch.pop() else { return };
        if self.paused.is_none() && self.is_sweeping() && self.examiner.split_if_wide(&cell.node).is_none() {
            return self.unsplittable.push(cell);
        }
        let start = self.work.total();
        match self.examine(&mut cell) {
            Poll::Pending => batch.push(cell),
            Poll::Ready(Err(Empty)) => {}
            Poll::Ready(Ok(examination)) => self.requeue(cell, &examination, open),
        }
        self.own_work += self.work.total() - start + WORK_PER_CELL as u64;
    }
}

impl<B: Backend> Pass<B> {
    pub fn new(examiner: CostExaminer<B>, staircase: Staircase, tolerance: Tolerance, work: &Work) -> Self {
        let (unsplittable, work) = (Vec::new(), work.clone());
        Self { examiner, staircase, tolerance, unsplittable, waited: 0, paused: None, own_work: 0, work }
    }

    /// The cell of the whole domain with every corner, unless the domain is empty.
    pub fn root(&mut self) -> Option<Cell<B>> {
        let ranges = [f64::NEG_INFINITY, f64::INFINITY].map(|end| self.tolerance.each(|_| end));
        Some(Cell { node: self.examiner.root()?, corners: vec![Staircase::ROOT], ranges, promise: f64::INFINITY })
    }

    /// Whether the pass has waited in vain for a design, and only sees to the cells that are still wide.
    fn is_sweeping(&self) -> bool {
        self.waited > MAX_STALLED_CELLS
    }

    pub fn adopt(&mut self, design: Design) {
        self.work.add(WORK_PER_DESIGN);
        if self.staircase.insert(design) {
            self.tolerance.include(&self.staircase.designs[self.staircase.designs.len() - 1].costs);
            self.waited = 0;
        }
    }

    /// Once no cell is pending, puts one corner of the unsplittable ones to the prover of truths, on the hull of those that
    /// list it. Tells whether that took it from them.
    pub fn refute_a_corner(&mut self) -> bool {
        let mut cells = std::mem::take(&mut self.unsplittable);
        cells.retain_mut(|cell| self.refresh(cell).is_ok());
        self.unsplittable = cells;
        let Some(first) = self.unsplittable.first() else { return false };
        let (corner, mut hull) = (first.corners[0], first.node.sides.clone());
        for cell in self.unsplittable.iter().filter(|cell| cell.corners.contains(&corner)) {
            hull.iter_mut().zip(&cell.node.sides).for_each(|(hull, &side)| *hull = hull.hull(side));
        }
        let is_refuted = self.examiner.refutes(&hull, &self.tolerance.target(self.staircase.at(corner)));
        if is_refuted {
            self.unsplittable.iter_mut().for_each(|cell| cell.corners.retain(|&own| own != corner));
        }
        is_refuted
    }

    /// Brings a cell's corners up to date, less those that its ranges rule out, and gives their targets.
    pub fn refresh(&self, cell: &mut Cell<B>) -> Result<Vec<Costs>, Empty> {
        self.keep_corners(cell, |target, [lower, _]| is_at_most(lower, target))
    }

    fn keep_corners(
        &self,
        Cell { corners, ranges, .. }: &mut Cell<B>,
        may_reach: impl Fn(&Costs, &[Costs; 2]) -> bool,
    ) -> Result<Vec<Costs>, Empty> {
        let Self { staircase, tolerance, .. } = self;
        *corners = staircase.standing(std::mem::take(corners), |at| may_reach(&tolerance.target(at), ranges));
        self.work.add(WORK_PER_CORNER * corners.len());
        Empty::unless(!corners.is_empty())?;
        Ok(corners.iter().map(|&corner| tolerance.target(staircase.at(corner))).collect())
    }

    /// Adopts what the last contraction has shown of the costs, and drops the corners that this refutes.
    fn apply(&self, cell: &mut Cell<B>, cut: &Cut) -> Result<Vec<Costs>, Empty> {
        let ([lower, upper], [least, most]) = (cell.ranges, self.examiner.ranges());
        cell.ranges = [self.tolerance.each(|i| lower[i].max(least[i])), self.tolerance.each(|i| upper[i].min(most[i]))];
        let least_sum = cell.node.cost.lo();
        self.keep_corners(cell, |target, ranges| cut.may_reach(target, ranges, least_sum))
    }

    fn examine(&mut self, cell: &mut Cell<B>) -> Poll<Result<Examination<B>, Empty>> {
        let mut examination = match self.paused.take() {
            Some(examination) => examination,
            None => self.begin(cell)?,
        };
        match self.examiner.resume(&mut examination.attempt, &mut cell.node, &self.tolerance) {
            Poll::Pending => {
                self.paused = Some(examination);
                return Poll::Pending;
            }
            Poll::Ready(design) => design.into_iter().for_each(|design| self.adopt(design)),
        }
        let finest = self.tolerance.step()[..self.tolerance.count].iter().copied().fold(f64::INFINITY, f64::min);
        self.examiner.contract_inner_optima(&mut cell.node, &examination.cut, finest)?;
        Poll::Ready(Ok(examination))
    }

    /// Contracts a cell, and starts a search for a design at the corner that its point comes nearest to beating.
    fn begin(&mut self, cell: &mut Cell<B>) -> Result<Examination<B>, Empty> {
        let (step, unit) = (self.tolerance.step(), self.tolerance.unit());
        let cut = Cut::new(&self.refresh(cell)?, &cell.ranges[1], &step);
        self.waited += u64::from(!self.unsplittable.is_empty());
        let (sides_before, corners_before) = (cell.node.sides.clone(), cell.corners.len());
        let start = self.examiner.contract(&mut cell.node, &cut)?;
        self.apply(cell, &cut)?;

        let (estimate, count) = (self.examiner.estimate(&start), self.tolerance.count);
        let excess = |aim: &Costs| (0..count).map(|i| (estimate[i] - aim[i]) / step[i]).fold(f64::MIN, f64::max);
        let aims = cell.corners.iter().map(|&corner| self.tolerance.aim(self.staircase.at(corner)));
        let aim = aims.min_by(|a, b| excess(a).total_cmp(&excess(b))).ok_or(Empty)?;
        let attempt = self.examiner.attempt(&mut cell.node, start, [&aim, &unit, &step], Some(self.own_work));
        Ok(Examination { cut, attempt, sides_before, corners_before })
    }

    /// Queues a cell again: whole if it has gained much, and otherwise with its corners or its box halved.
    fn requeue(&mut self, mut cell: Cell<B>, examination: &Examination<B>, open: &mut BestFirst<Cell<B>>) {
        let Examination { cut, sides_before, corners_before, .. } = examination;
        let Ok(targets) = self.apply(&mut cell, cut) else { return };
        let ([lower, upper], step, count) = (cell.ranges, self.tolerance.step(), self.tolerance.count);
        let (least_sum, sum_step) = (cell.node.cost.lo(), (0..count).map(|i| cut.weights[i] * step[i]).sum::<f64>());
        let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
        cell.promise = 0.0;
        for target in &targets {
            let level = cut.level(target, &upper);
            (lowest, highest) = (lowest.min(level), highest.max(level));
            let depths = (0..count).map(|cost| (target[cost] - lower[cost]) / step[cost]);
            cell.promise = cell.promise.max(depths.chain([(level - least_sum) / sum_step]).fold(f64::MAX, f64::min));
        }

        let unfixed: Vec<_> = (0..self.examiner.unknowns()).filter(|&side| !sides_before[side].is_point()).collect();
        if gain(sides_before, &cell.node.sides, &unfixed) > REQUEUE_WIDTH_GAIN
            || (targets.len() as f64) < REQUEUE_CORNER_SHARE * *corners_before as f64
        {
            return open.push(cell);
        }
        let is_bent = highest - lowest > BEND_SHARE * (highest - least_sum);
        let is_stuck = self.examiner.is_at_point_accuracy(&cell.node, &lower, &step);
        let wide = self.examiner.split_if_wide(&cell.node).filter(|_| self.is_sweeping());
        match wide.or_else(|| self.examiner.split(&cell.node)).filter(|_| !is_stuck) {
            _ if is_bent && !is_stuck => {
                self.halve_corners(cell, &targets).into_iter().for_each(|half| open.push(half))
            }
            Some(split) => {
                split.children(cell, |cell| &mut cell.node.sides).into_iter().for_each(|half| open.push(half))
            }
            // A search tries one corner, so a single point may need another turn for another.
            None if !is_stuck && targets.len() > 1 => {
                self.halve_corners(cell, &targets).into_iter().for_each(|half| open.push(half));
            }
            None => self.unsplittable.push(cell),
        }
    }

    /// Parts two or more corners at the median of the cost in which they spread the most.
    fn halve_corners(&self, mut cell: Cell<B>, targets: &[Costs]) -> [Cell<B>; 2] {
        let unit = self.tolerance.unit();
        let spread = |cost: usize| {
            let values = || targets.iter().map(|target| target[cost].min(cell.ranges[1][cost]));
            (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)) / unit[cost]
        };
        let cost = (0..self.tolerance.count).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
        cell.corners.order_by(|&a, &b| self.staircase.at(a)[cost].total_cmp(&self.staircase.at(b)[cost]));
        let later = cell.corners.split_off(targets.len() / 2);
        [Cell { corners: later, node: cell.node.clone(), ..cell }, cell]
    }
}
