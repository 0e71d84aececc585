//! The optimiser's examiner, put to several costs: it bounds their weighted sum on a node, and seeks designs by
//! minimising their greatest excess over an aim (Pascoletti and Serafini's scalarisation).

use std::sync::Arc;
use std::task::{Poll, ready};

use super::cut::Cut;
use super::staircase::{Costs, Design, MOST_COSTS};
use super::tolerance::Tolerance;
use super::tuning::*;
use crate::contract::Empty;
use crate::eval::{Context, Evaluator};
use crate::interval::{Backend, Interval};
use crate::model::{Formula, Relation};
use crate::rewrite::presolve::Minimisation;
use crate::search::Split;
use crate::tasks::Bounds;
use crate::tasks::optimum::{self, Examiner, ExchangeStep, GapTolerance, Node, Scalarised, Steering};
use crate::tasks::refutation::is_refuted;

/// A search for a design that beats an aim. It can pause while inner optima are solved.
pub struct Attempt<B: Backend> {
    exchange: Option<ExchangeStep<B>>,
}

pub struct CostExaminer<B: Backend> {
    context: Arc<Context<B>>,
    examiner: Examiner<B>,
    steering: Steering,
    /// The costs on a box.
    costs: Evaluator<B>,
    /// The same with tight rounding, unless the costs read states.
    tight_costs: Option<Evaluator<B::Tight>>,
    pub is_whole: [bool; MOST_COSTS],
}

impl<B: Backend> CostExaminer<B> {
    /// The costs are the problem's `parts`.
    pub fn new(mut context: Context<B>, problem: Minimisation) -> Self {
        let Scalarised { weighted_sum, excess, steering } = optimum::scalarise(&mut context, problem);
        let costs = excess.evaluator(&context, &excess.parts);
        let is_whole =
            std::array::from_fn(|cost| excess.parts.get(cost).is_some_and(|&own| context.model.is_whole(own)));
        let context = Arc::new(context);
        Self {
            tight_costs: (!costs.tape().has_states()).then(|| Evaluator::new(costs.tape().clone(), None)),
            costs,
            is_whole,
            examiner: optimum::examiner_of_parts(&context, Arc::new(weighted_sum), Arc::new(excess)),
            context,
            steering,
        }
    }

    /// The node of the whole domain, unless that is empty.
    pub fn root(&mut self) -> Option<Node<B>> {
        let Steering { weights, aims, level } = &self.steering;
        let sides = &mut self.examiner.parts.certifier.root_box;
        weights.iter().chain(aims).chain([level]).for_each(|&side| sides[side] = Interval::ZERO);
        self.examiner.restart(&[])
    }

    pub fn unknowns(&self) -> usize {
        self.examiner.program.unknowns()
    }

    pub fn has_equations(&self) -> bool {
        self.examiner.program.has_exact_equations()
    }

    /// Narrows a node to the points that meet the cut, and gives a point to start a search from. The node's `cost`
    /// then encloses the weighted sum.
    pub fn contract(&mut self, node: &mut Node<B>, cut: &Cut) -> Result<Vec<f64>, Empty> {
        self.load(node, cut);
        node.cost = Interval::ENTIRE;
        node.depth += 1;
        self.examiner.contract(node, cut.cutoff)
    }

    fn load(&mut self, node: &mut Node<B>, cut: &Cut) {
        self.steering.weights.iter().zip(cut.weights).for_each(|(&side, weight)| node.sides[side] = weight.into());
        self.examiner.workspace.ceilings.iter_mut().zip(cut.ceilings).for_each(|(own, ceiling)| *own = ceiling);
    }

    /// Narrows the node last contracted by its inner optima, which need be known no better than `step`.
    pub fn contract_inner_optima(&mut self, node: &mut Node<B>, cut: &Cut, step: f64) -> Result<(), Empty> {
        self.examiner.contract_inner_optima(node, cut.cutoff, AIM_SHARE * step)
    }

    /// The least and the greatest of each cost on what the last contraction left.
    pub fn ranges(&self) -> [Costs; 2] {
        let workspace = &self.examiner.workspace;
        let range = |cost| if cost < workspace.ceilings.len() { workspace.part(cost).bounds() } else { [0.0; 2] };
        [0, 1].map(|end| std::array::from_fn(|cost| range(cost)[end]))
    }

    /// The bisection of the node last contracted.
    pub fn split(&self, node: &Node<B>) -> Option<Split<B>> {
        self.examiner.split(node)
    }

    pub fn split_if_wide(&self, node: &Node<B>) -> Option<Split<B>> {
        self.examiner.split_if_wide(node)
    }

    /// Whether the prover of truths shows that no feasible point of a box has costs at most the target. Bisection cannot
    /// where a cost jumps at a tie, or two constraints touch.
    pub fn refutes(&self, sides: &[Interval<B>], target: &Costs) -> bool {
        let program = &self.examiner.program;
        if !program.inner.is_empty() || self.context.trajectories.is_some() {
            return false;
        }
        let mut context = Context::clone(&self.context);
        let graph = &mut context.model.graph;
        let mut conditions = vec![program.propagated.clone(), program.quantified.clone(), graph.domain(&program.parts)];
        let mut limits: Vec<_> =
            program.parts.iter().zip(target).map(|(&cost, &most)| (cost, Relation::LessEqual, most)).collect();
        for (&variable, side) in program.variables[..program.unknowns()].iter().zip(sides) {
            let unknown = graph.variable(variable);
            limits.extend([(unknown, Relation::GreaterEqual, side.lo()), (unknown, Relation::LessEqual, side.hi())]);
        }
        limits.retain(|(_, _, bound)| bound.is_finite());
        conditions.extend(limits.into_iter().map(|(node, relation, bound)| graph.compare(node, relation, bound)));
        is_refuted(&mut context, &program.bindings, Formula::all(conditions))
    }

    /// The costs at a point, in floating point; NaN where there is none.
    pub fn estimate(&mut self, point: &[f64]) -> Costs {
        let certifier = &mut self.examiner.parts.certifier;
        certifier.solver.evaluate(point);
        let mut costs = [0.0; MOST_COSTS];
        costs
            .iter_mut()
            .zip(certifier.atoms.parts.clone())
            .for_each(|(cost, atom)| *cost = certifier.solver.value(atom));
        costs
    }

    /// Whether the costs are nearly as uncertain at the middle of a node as on all of it, and too uncertain for a design.
    /// Inputs and overlapping branches leave a state open at every point, and then bisection cannot help.
    pub fn is_at_point_accuracy(&mut self, node: &Node<B>, lower: &Costs, step: &Costs) -> bool {
        if self.tight_costs.is_some() || !self.examiner.program.inner.is_empty() {
            return false;
        }
        let middle = node.sides.iter().map(|side| side.mid());
        self.costs.evaluate(&self.examiner.parts.certifier.box_at(middle));
        let at_middle = || (0..self.steering.aims.len()).map(|cost| (cost, self.costs.value(cost)));
        at_middle().any(|(cost, own)| own.is_bounded() && own.width() > AIM_SHARE * step[cost])
            && at_middle().all(|(cost, own)| own.lo() - lower[cost] <= POINT_WIDTH_SHARE * own.width() + step[cost])
    }

    /// Starts a search from a point of a node for costs below `aim`, with their excess over it measured in `unit`s. The
    /// heuristics keep to their shares of `search_work`, if that is given.
    pub fn attempt(
        &mut self,
        node: &mut Node<B>,
        mut start: Vec<f64>,
        [aim, unit, step]: [&Costs; 3],
        search_work: Option<u64>,
    ) -> Attempt<B> {
        let Self { examiner, steering, .. } = self;
        let mut finest = f64::INFINITY;
        for (cost, (&weight_side, &aim_side)) in steering.weights.iter().zip(&steering.aims).enumerate() {
            let weight = unit[cost].recip().min(MAX_WEIGHT);
            for (side, value) in [(weight_side, weight), (aim_side, (weight * aim[cost]).clamp(-NO_AIM, NO_AIM))] {
                (start[side], examiner.parts.certifier.root_box[side]) = (value, value.into());
            }
            finest = finest.min(step[cost] * weight);
        }
        start[steering.level] = 0.0;
        examiner.bound.incumbent = None;
        examiner.bound.tolerance = GapTolerance { relative: 0.0, absolute: AIM_SHARE * finest };
        Attempt { exchange: without_cost(node, |node| examiner.try_point(node, start, search_work)) }
    }

    /// Goes on with an attempt, and gives its design if there is one.
    pub fn resume(
        &mut self,
        attempt: &mut Attempt<B>,
        node: &mut Node<B>,
        tolerance: &Tolerance,
    ) -> Poll<Option<Design>> {
        if let Some(exchange) = &mut attempt.exchange {
            ready!(without_cost(node, |node| self.examiner.resume(exchange, node)));
        }
        Poll::Ready(self.examiner.bound.incumbent.take().and_then(|found| self.design(&found.sides, tolerance)))
    }

    /// For a box that is proved to contain a feasible point. The excess is defined on it, and so is each cost.
    fn design(&mut self, sides: &[Interval<B>], tolerance: &Tolerance) -> Option<Design> {
        match &mut self.tight_costs {
            Some(tight) => tight.evaluate_with(|side| sides[side.index()].cast()),
            None => self.costs.evaluate(sides),
        }
        let step = tolerance.step();
        let costs = tolerance.each(|cost| {
            let value = self.tight_costs.as_ref().map_or(self.costs.value(cost), |tight| tight.value(cost).cast());
            // A checker evaluates in another order, and needs a little room.
            let room = (RECHECK_WIDTHS * value.width()).min(MAX_RECHECK_SHARE * step[cost]);
            if self.is_whole[cost] { value.hi().floor() } else { value.hi() + room }
        });
        let point = Bounds::of_box(&self.examiner.program.with_room_to_recheck(sides));
        costs.iter().all(|cost| cost.is_finite()).then_some(Design { costs, point })
    }

    /// Moves the root node to a design, whose integers it keeps, and gives the point to start from.
    pub fn start_at(&self, scout: &mut Node<B>, design: &Design) -> Vec<f64> {
        let mut start: Vec<f64> = scout.sides.iter().map(|side| side.mid()).collect();
        for (index, (domain, side)) in self.examiner.program.domains.iter().zip(&design.point).enumerate() {
            start[index] = side.interval::<B>().mid();
            scout.sides[index] = if domain.integer { side.interval().integers() } else { domain.outer };
        }
        start
    }

    pub fn memory(&self) -> usize {
        self.examiner.parts.lower_level.memory()
    }
}

/// Hides a node's bounds on the weighted sum from a search that would take them for bounds on the excess.
fn without_cost<B: Backend, T>(node: &mut Node<B>, search: impl FnOnce(&mut Node<B>) -> T) -> T {
    let cost = std::mem::replace(&mut node.cost, Interval::ENTIRE);
    let found = search(node);
    node.cost = cost;
    found
}
