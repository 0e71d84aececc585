//! The node under examination, with what its contractors pass on to each other.

use std::ops::Range;

use super::derivatives::Derivatives;
use crate::contract::{BoxNode, Contract, ConvexFunction, Empty, LiftedBox, LiftedNode, Propagator, tape_on};
use crate::eval::{Context, Evaluator};
use crate::interval::{Backend, Interval};
use crate::model::{Formula, Relation};
use crate::tasks::optimum::node::Node;
use crate::tasks::optimum::program::Program;

/// The propagator watches the cost, its parts, the factors, and then each convex part with its arguments.
pub const WATCHED_COST: usize = 0;

pub struct Workspace<B: Backend> {
    /// The box. Its `order` ranks the unknowns for bisection.
    pub lifted: LiftedBox<B>,
    /// Encloses the cost, by all methods but the latest propagation.
    cost: Interval<B>,
    /// A point that costs more may be dropped.
    pub cutoff: f64,
    /// So may one at which a part of the cost exceeds its entry.
    pub ceilings: Vec<f64>,
    pub has_undecided_quantifiers: bool,
    /// Valid on the box and on every part of it, once [`Differentiation`](super::Differentiation) has run.
    pub derivatives: Derivatives<B>,
    /// Whether the node is less than its box, since the value of a factor was split.
    pub has_split_factors: bool,
    /// Their places among the watched expressions.
    pub factors: Range<usize>,
    /// The minimiser of the linear relaxation, if that was solved for this node.
    pub relaxed_minimiser: Option<Vec<f64>>,
    /// By column of the lifted box, its share in the gap of that relaxation; empty if the gap has other causes.
    pub blame: Vec<f64>,
    /// By unknown, the score that gave its rank.
    pub smears: Vec<f64>,
    /// The value of each column at a good point, where tangents are taken; empty if none is known.
    pub anchor: Vec<f64>,
}

impl<B: Backend> Workspace<B> {
    pub fn new(context: &Context<B>, program: &Program<B>) -> Self {
        let structure = &program.structure;
        let mut watched = [&[structure.restate(program.cost)], &program.parts[..], &structure.factors].concat();
        let factors = watched.len() - structure.factors.len()..watched.len();
        watched.extend(structure.convex_parts.iter().flat_map(|part| [&part.value].into_iter().chain(&part.arguments)));
        let identities = structure.identities.iter().map(|&zero| Formula::Compare(zero, Relation::Equal));
        let restated = |part: &Formula| match *part {
            Formula::Compare(node, relation) => Formula::Compare(structure.restate(node), relation),
            _ => part.clone(),
        };
        let formula = Formula::all(program.propagated.conjuncts().iter().map(restated).chain(identities));
        Self {
            ceilings: vec![f64::INFINITY; program.parts.len()],
            lifted: LiftedBox::new(Propagator::new(context, &formula, &program.variables, &watched)),
            cost: Interval::ENTIRE,
            cutoff: f64::INFINITY,
            has_undecided_quantifiers: false,
            derivatives: Derivatives::new(program.variables.len()),
            has_split_factors: false,
            factors,
            relaxed_minimiser: None,
            blame: Vec::new(),
            smears: vec![0.0; program.unknowns()],
            anchor: Vec::new(),
        }
    }

    /// The program's convex parts, on the columns of the lifted box.
    pub fn convex_functions(&self, context: &Context<B>, program: &Program<B>) -> Vec<ConvexFunction<B>> {
        let mut columns = (self.factors.end..).map(|watched| self.lifted.propagator.column(watched));
        let mut functions = Vec::new();
        for part in &program.structure.convex_parts {
            let place = |variable| part.variables.partition_point(|&other| other < variable);
            functions.push(ConvexFunction {
                value: columns.next().expect("each part is watched"),
                arguments: columns.by_ref().take(part.arguments.len()).collect(),
                evaluator: Evaluator::new(tape_on(context, &[part.function], place), None),
                sign: part.sign,
                is_on_orthant: part.is_on_orthant,
            });
        }
        functions
    }

    /// Takes a small box for the anchor.
    pub fn anchor_at(&mut self, sides: &[Interval<B>]) {
        let propagator = &mut self.lifted.propagator;
        propagator.load(sides);
        if propagator.round() {
            self.anchor = propagator.lifted().iter().map(|column| column.mid()).collect();
        }
    }

    /// Encloses each factor at the points that remain.
    pub fn factor_ranges(&self) -> Box<[Interval<B>]> {
        self.factors.clone().map(|watched| self.lifted.propagator.range(watched)).collect()
    }

    /// Applies a contractor to a node, under the further constraint that the cost is at most the cutoff.
    pub fn contract(
        &mut self,
        node: &mut Node<B>,
        cutoff: f64,
        contractor: &mut impl Contract<Self>,
    ) -> Result<(), Empty> {
        (self.cost, self.cutoff) = (node.cost, cutoff);
        self.has_undecided_quantifiers = node.has_undecided_quantifiers();
        self.has_split_factors = !node.factors.is_empty();
        self.relaxed_minimiser = None;
        self.blame.clear();
        self.lifted.propagator.load(&node.sides);
        for (watched, &range) in self.factors.clone().zip(&node.factors) {
            Empty::unless(self.lifted.propagator.restrict(watched, range))?;
        }
        for (watched, &most) in [cutoff].iter().chain(&self.ceilings).enumerate() {
            Empty::unless(self.lifted.propagator.restrict(watched, Interval::new(f64::NEG_INFINITY, most)))?;
        }
        contractor.apply(self)?;
        node.sides.copy_from_slice(self.sides());
        node.cost = self.cost();
        if self.has_split_factors {
            node.factors = self.factor_ranges();
        }
        Empty::unless(!node.cost.is_empty())
    }

    /// Encloses the cost at the points that remain.
    pub fn cost(&self) -> Interval<B> {
        self.cost.intersect(self.lifted.propagator.range(WATCHED_COST))
    }

    /// Encloses a part of the cost at the points that remain.
    pub fn part(&self, index: usize) -> Interval<B> {
        self.lifted.propagator.range(WATCHED_COST + 1 + index)
    }

    /// Adopts another enclosure of the cost.
    pub fn bound_cost(&mut self, enclosure: Interval<B>) -> Result<(), Empty> {
        self.cost = self.cost().intersect(enclosure);
        Empty::unless(!self.cost.is_empty())
    }

    /// Intersects the box with another. The next propagation follows up the changes.
    pub fn cut(&mut self, sides: &[Interval<B>]) -> Result<(), Empty> {
        Empty::unless(sides.iter().enumerate().all(|(index, &side)| self.lifted.propagator.cut(index, side)))
    }
}

impl<B: Backend> BoxNode for Workspace<B> {
    type Backend = B;

    fn sides(&self) -> &[Interval<B>] {
        self.lifted.sides()
    }
}

impl<B: Backend> LiftedNode for Workspace<B> {
    fn lifted(&self) -> &LiftedBox<B> {
        &self.lifted
    }

    fn lifted_mut(&mut self) -> &mut LiftedBox<B> {
        &mut self.lifted
    }
}
