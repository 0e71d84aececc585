//! The passage between floats and proofs: poses the local problem at a point, and certifies the point that comes back.

use std::sync::Arc;

use super::feasibility::FeasibilityProver;
use crate::eval::{Context, PointEvaluator};
use crate::guess::sqp::{Bounded, Epigraph, LocalNlp, LocalSolver};
use crate::interval::{Backend, Interval};
use crate::tasks::optimum::atoms::Atoms;
use crate::tasks::optimum::node::Node;
use crate::tasks::optimum::program::Program;
use crate::tasks::optimum::quantified::Quantified;
use crate::tasks::optimum::tuning::IDLE_ROW;

pub struct Certifier<B: Backend> {
    pub program: Arc<Program<B>>,
    pub atoms: Arc<Atoms>,
    pub solver: LocalSolver<B>,
    pub prover: FeasibilityProver<B>,
    pub quantified: Option<Quantified<B>>,
    /// The box of the first node, with the parameters of the present search.
    pub root_box: Vec<Interval<B>>,
}

impl<B: Backend> Certifier<B> {
    pub fn new(context: &Arc<Context<B>>, program: &Arc<Program<B>>, atoms: &Arc<Atoms>) -> Self {
        let evaluator = PointEvaluator::new(atoms.tape.clone(), context.trajectories.clone());
        Self {
            program: program.clone(),
            atoms: atoms.clone(),
            solver: LocalSolver::new(evaluator, program.variables.len(), &context.work),
            prover: FeasibilityProver::new(context, program, atoms),
            quantified: Quantified::new(context, program),
            root_box: program.root_box(),
        }
    }

    /// Rounds a point into the domain and evaluates there. Returns the smooth problem around that point.
    pub fn local_nlp(&mut self, node: &Node<B>, point: &mut [f64]) -> LocalNlp {
        let Self { program, atoms, solver, prover, .. } = self;
        // Local search does not see the quantified constraints, and the samples are chosen for this node.
        let stays_in_node = self.quantified.is_some() || !program.inner.is_empty();
        let mut variables = Vec::with_capacity(program.unknowns());
        for (index, domain) in program.domains.iter().enumerate() {
            let in_node = domain.inner.intersect(node.sides[index]);
            let range = if stays_in_node && !in_node.is_empty() { in_node } else { domain.inner };
            let value = if domain.integer { point[index].round() } else { point[index] };
            point[index] = if range.is_empty() { domain.outer.mid() } else { value.max(range.lo()).min(range.hi()) };
            if !domain.integer && range.lo() < range.hi() {
                variables.push(Bounded { index, range: range.bounds() });
            }
        }
        program.parameters.clone().for_each(|side| point[side] = self.root_box[side].mid());
        solver.evaluate(point);
        let mut chosen = atoms.least_violated(|atom| solver.value(atom));
        chosen.retain(|&atom| !prover.is_violated_by_rounding(atom, solver.value(atom), point));
        let epigraph = program.epigraph.as_ref().map(|own| Epigraph {
            level: own.side,
            cost: atoms.epigraph.start,
            rows: atoms.epigraph.clone().skip(1).filter(|&row| solver.value(row) > IDLE_ROW).collect(),
        });
        LocalNlp {
            variables,
            constraints: chosen.into_iter().map(|atom| atoms.as_constraint(atom)).collect(),
            epigraph,
        }
    }

    /// A box near the point that is proved to contain a point of the domain at which the constraints hold. The cost,
    /// the inner optima and the semi-infinite constraints are left to the caller.
    pub fn certify(&mut self, node: &Node<B>, nlp: &LocalNlp, point: &mut [f64]) -> Option<Vec<Interval<B>>> {
        let mut sides = self.root_box.clone();
        let is_proved = self.prover.prove(&mut self.solver, nlp, point, &mut sides)
            && self.quantified.as_mut().is_none_or(|quantified| quantified.hold_on(&sides, node));
        debug_assert!(!is_proved || self.program.has_whole_integers(&sides));
        is_proved.then_some(sides)
    }

    /// The root box with each unknown fixed at a value.
    pub fn box_at(&self, values: impl Iterator<Item = f64>) -> Vec<Interval<B>> {
        let mut sides = self.root_box.clone();
        sides[..self.program.unknowns()].iter_mut().zip(values).for_each(|(side, value)| *side = value.into());
        sides
    }
}
