//! The node under examination, with what its contractors pass on to each other.

use super::derivatives::Derivatives;
use crate::contract::{BoxNode, Contract, Empty, LiftedBox, LiftedNode, Propagator};
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::tasks::optimum::node::Node;
use crate::tasks::optimum::program::Program;

/// The propagator watches the cost, and then its parts.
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
    /// The minimiser of the linear relaxation, if that was solved for this node.
    pub relaxed_minimiser: Option<Vec<f64>>,
}

impl<B: Backend> Workspace<B> {
    pub fn new(context: &Context<B>, program: &Program<B>) -> Self {
        let watched = [&[program.cost], &program.parts[..]].concat();
        Self {
            ceilings: vec![f64::INFINITY; program.parts.len()],
            lifted: LiftedBox::new(Propagator::new(context, &program.propagated, &program.variables, &watched)),
            cost: Interval::ENTIRE,
            cutoff: f64::INFINITY,
            has_undecided_quantifiers: false,
            derivatives: Derivatives::new(program.variables.len()),
            relaxed_minimiser: None,
        }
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
        self.relaxed_minimiser = None;
        self.lifted.propagator.load(&node.sides);
        for (watched, &most) in [cutoff].iter().chain(&self.ceilings).enumerate() {
            Empty::unless(self.lifted.propagator.restrict(watched, Interval::new(f64::NEG_INFINITY, most)))?;
        }
        contractor.apply(self)?;
        node.sides.copy_from_slice(self.sides());
        node.cost = self.cost();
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
