//! A minimisation in the form that the search takes: constant ranges, and inner optima as programs of their own.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::structure::Structure;
use super::tuning::{MIN_RECHECK_MAGNITUDE, RECHECK_FACTOR};
use crate::contract::tape_on;
use crate::eval::{Context, Evaluator, Tape};
use crate::interval::{Backend, Interval};
use crate::model::{Binding, Formula, Graph, Model, NodeId, Quantifier, Relation, VariableId};
use crate::rewrite::algebra::{Point, holds_at};
use crate::rewrite::presolve::free_variables;

/// The values that an unknown may take.
#[derive(Clone, Copy)]
pub struct Domain<B: Backend> {
    /// Encloses all of them.
    pub outer: Interval<B>,
    /// Contains nothing else, but for fractions if the unknown is an integer. Empty if they lie between two doubles.
    pub inner: Interval<B>,
    pub integer: bool,
}

/// The least `cost` over the unknowns that satisfy the constraints, for given parameters.
#[derive(Clone)]
pub struct Program<B: Backend> {
    /// The sides of a box: the unknowns, the parameters, then the value and the samples of each inner optimum.
    pub variables: Vec<VariableId>,
    /// The inverse of `variables`.
    pub side_of: FxHashMap<VariableId, usize>,
    /// One for each unknown.
    pub domains: Vec<Domain<B>>,
    /// The exact range of each unknown.
    pub bindings: Vec<Binding>,
    pub parameters: Range<usize>,
    pub cost: NodeId,
    /// The costs of a front, from which `cost` is made; empty for an optimum.
    pub parts: Vec<NodeId>,
    pub epigraph: Option<Epigraph>,
    /// The constraints without quantifiers.
    pub constraint: Formula,
    /// The constraints with quantifiers, but for the semi-infinite ones.
    pub quantified: Formula,
    /// Holds at each feasible point: `constraint` with its slack, the cuts and the semi-infinite constraints.
    pub propagated: Formula,
    /// By how much the sides of an equation in `constraint` may differ.
    pub slack: Option<f64>,
    /// The equations that stand for two inequalities, and so have no slack.
    pub exact_equations: Vec<NodeId>,
    pub inner: Vec<InnerOptimum<B>>,
    /// The partial derivative of the cost by each unknown; empty if they are not available or too large.
    pub gradient: Vec<NodeId>,
    /// Smooth expressions whose pointwise minimum is the cost; empty likewise.
    pub pieces: Vec<Piece>,
    /// The cost with its squares completed, if it has any and the domain is unbounded.
    pub squares: Option<NodeId>,
    /// Empty but for a search that starts once.
    pub structure: Structure,
}

/// The smooth form of a cost that is the greatest of some pieces: the least `level` at which every row is at most zero.
#[derive(Clone)]
pub struct Epigraph {
    pub level: NodeId,
    /// The side of the level.
    pub side: usize,
    /// Each piece less the level.
    pub rows: Vec<NodeId>,
}

/// An expression with its partial derivative by each unknown.
#[derive(Clone)]
pub struct Piece {
    pub value: NodeId,
    pub gradient: Vec<NodeId>,
}

/// A side whose value, times `sign`, is the minimum of a lower-level program.
#[derive(Clone)]
pub struct InnerOptimum<B: Backend> {
    pub program: Arc<Program<B>>,
    pub side: usize,
    pub sign: f64,
    /// The side that gives each parameter of `program`.
    pub arguments: Vec<usize>,
    /// How the value must compare with zero, if it is the greatest violation of a semi-infinite constraint.
    pub semi_infinite: Option<Relation>,
    /// Whether every point of the inner domain is feasible, whatever the arguments.
    pub is_unconstrained: bool,
    /// Whether a lower inner minimum can only make an outer point worse, so that the cuts give a relaxation.
    pub is_adversarial: bool,
    pub samples: Vec<Sample>,
    /// The names of the first unknowns of `program`, if the problem itself has this optimum over them.
    pub names: Vec<String>,
}

/// A copy of the inner unknowns. For every feasible point of a node, these sides contain a feasible inner point.
#[derive(Clone)]
pub struct Sample {
    pub sides: Range<usize>,
    /// Each is at most zero, as the inner minimum is at most the inner cost at the sample.
    pub cuts: Vec<NodeId>,
}

impl<B: Backend> InnerOptimum<B> {
    /// Whether any inner point is a valid sample for every node, and samples alone bound the side that matters.
    pub fn is_discretisable(&self) -> bool {
        self.is_unconstrained && self.is_adversarial
    }
}

impl<B: Backend> Program<B> {
    /// The number of unknowns, which are the first sides.
    pub fn unknowns(&self) -> usize {
        self.domains.len()
    }

    /// The decimal by which the expression of an equation in `constraint` may differ from zero.
    pub fn slack_of(&self, equation: NodeId) -> Option<f64> {
        self.slack.filter(|_| !self.exact_equations.contains(&equation))
    }

    /// Whether the constraints have an equation that `relax` would ease.
    pub fn has_exact_equations(&self) -> bool {
        let mut pending = vec![&self.constraint, &self.quantified];
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Compare(node, Relation::Equal) if !self.exact_equations.contains(node) => {
                    return self.slack.is_none();
                }
                _ => pending.extend(formula.parts()),
            }
        }
        false
    }

    /// The unknowns of a proved point. Sides that an existence test gave get room in which a checker can repeat it.
    pub fn with_room_to_recheck(&self, sides: &[Interval<B>]) -> Vec<Interval<B>> {
        let sides = &sides[..self.unknowns()];
        let magnitude = |side: &Interval<B>| side.mag().max(MIN_RECHECK_MAGNITUDE);
        let relative_width = sides.iter().map(|side| side.width() / magnitude(side)).fold(0.0, f64::max);
        let widened = |(side, domain): (&Interval<B>, &Domain<B>)| {
            let margin = RECHECK_FACTOR * relative_width * magnitude(side);
            if side.is_point() { *side } else { side.inflate(0.0, margin).intersect(domain.outer) }
        };
        sides.iter().zip(&self.domains).map(widened).collect()
    }

    /// Whether each integer's side has whole bounds, as it must before a face of the box can stand for the box.
    pub fn has_whole_integers(&self, sides: &[Interval<B>]) -> bool {
        self.domains.iter().zip(sides).all(|(domain, &side)| !domain.integer || side == side.integers())
    }

    /// Whether a point is proved to lie in the domain and to satisfy a constraint.
    pub fn is_feasible_at(&self, model: &mut Model, constraint: &Formula, point: &Point) -> bool {
        holds_at(
            model,
            &Formula::Quantified(Quantifier::Exists, self.bindings.clone(), constraint.clone().into()),
            point,
        )
    }

    /// The sides on which the quantified constraints depend.
    pub fn quantified_sides(&self, graph: &Graph) -> Vec<usize> {
        free_variables(graph, &self.quantified).iter().map(|variable| self.side_of[variable]).collect()
    }

    /// The sides on which the inner optima depend; a side is listed once for each.
    pub fn argument_sides(&self) -> Vec<usize> {
        self.inner.iter().flat_map(|inner| &inner.arguments).copied().collect()
    }

    /// The sides on which an expression depends, in the order of their variables.
    pub fn sides_of(&self, graph: &Graph, node: NodeId) -> Vec<usize> {
        graph.variables_of(&[node]).iter().map(|variable| self.side_of[variable]).collect()
    }

    /// A tape that reads the program's boxes.
    pub fn tape(&self, context: &Context<B>, outputs: &[NodeId]) -> Arc<Tape> {
        tape_on(context, outputs, |variable| self.side_of[&variable])
    }

    pub fn evaluator(&self, context: &Context<B>, outputs: &[NodeId]) -> Evaluator<B> {
        Evaluator::new(self.tape(context, outputs), context.trajectories.clone())
    }

    /// The box of the first node, with the whole line for each parameter and each inner optimum.
    pub fn root_box(&self) -> Vec<Interval<B>> {
        let mut sides = vec![Interval::ENTIRE; self.variables.len()];
        sides.iter_mut().zip(&self.domains).for_each(|(side, domain)| *side = domain.outer);
        for inner in &self.inner {
            let count = inner.samples.len();
            for (index, sample) in inner.samples.iter().enumerate() {
                for (axis, (side, domain)) in sample.sides.clone().zip(&inner.program.domains).enumerate() {
                    // A lattice spreads the first samples over the inner domain, if each of its points is feasible.
                    let share = ((index * (2 * axis + 1) + axis) % count) as f64 / (count - 1) as f64;
                    sides[side] = if inner.is_unconstrained { domain.point_at(share).into() } else { domain.outer };
                }
            }
        }
        sides
    }
}

impl<B: Backend> Domain<B> {
    /// A side's width against the lesser of the domain's width and twice the side's magnitude, taken as at least 1. The
    /// result is at most 1 for a bounded side; for an unbounded one it is above 1, and falls as the side moves out.
    pub fn relative_width(&self, side: Interval<B>) -> f64 {
        let unit = (self.outer.hi() - self.outer.lo()).min(2.0 * side.mag().max(1.0));
        match side.hi() - side.lo() {
            0.0 => 0.0,
            f64::INFINITY => 1.0 + fpmath::ln(2.0 + side.mig()).recip(),
            width => width / unit.min(f64::MAX),
        }
    }

    /// A value of the domain, about this share of the way through. The inner domain must not be empty.
    fn point_at(&self, share: f64) -> f64 {
        let [lo, hi] = self.inner.bounds();
        let value = if (hi - lo).is_finite() { (lo + share * (hi - lo)).min(hi) } else { self.inner.mid() };
        if self.integer { value.round() } else { value }
    }
}
