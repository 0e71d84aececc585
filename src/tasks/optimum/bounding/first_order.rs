//! What the gradients prove of a node: monotonicity, a centred bound on the cost, and stationarity.

use std::sync::Arc;

use super::derivatives::Partial;
use super::workspace::Workspace;
use crate::contract::{BoxNode, Contract, Empty, FeasibleDirections, MonotonicityTest};
use crate::eval::{Analysis, CentredForm, Context, Evaluator, Truth};
use crate::interval::{Backend, Interval, Regularity};
use crate::tasks::optimum::atoms::{Atoms, COST};
use crate::tasks::optimum::newton_cache::NewtonCache;
use crate::tasks::optimum::program::Program;
use crate::tasks::optimum::termination::Retention;
use crate::tasks::optimum::tuning::{MAX_NEWTON_PARAMETER_WIDTH, MAX_NEWTON_WIDTH, NEIGHBOURHOOD_FLOOR};

/// Evaluates the cost and the constraints on a neighbourhood of the box, and fills in the workspace's derivatives.
/// The optimality tests compare a point of the box with points just outside, hence the neighbourhood.
pub struct Differentiation<B: Backend> {
    context: Arc<Context<B>>,
    program: Arc<Program<B>>,
    atoms: Arc<Atoms>,
    evaluator: Evaluator<B>,
    /// For each side that the tape reads, its index in a gradient.
    columns: Vec<usize>,
    analysis: Analysis<Truth>,
}

impl<B: Backend> Differentiation<B> {
    pub fn new(context: &Arc<Context<B>>, program: &Arc<Program<B>>, atoms: &Arc<Atoms>) -> Self {
        let mut columns = vec![usize::MAX; program.variables.len()];
        atoms.tape.variables.iter().enumerate().for_each(|(column, side)| columns[side.index()] = column);
        Self {
            context: context.clone(),
            program: program.clone(),
            atoms: atoms.clone(),
            evaluator: Evaluator::new(atoms.tape.clone(), context.trajectories.clone()),
            columns,
            analysis: Analysis::default(),
        }
    }

    /// Evaluates a little beyond the box, unless that would reach a jump or the edge of the cost's domain.
    fn evaluate_around(&mut self, sides: &[Interval<B>], neighbourhood: &mut Vec<Interval<B>>) {
        sides.clone_into(neighbourhood);
        // The integration of the box itself is remembered, and a larger box is no smoother.
        if self.atoms.tape.has_states() {
            self.evaluator.evaluate(sides);
            if self.evaluator.regularity(COST) < Regularity::Lipschitz {
                return;
            }
        }
        for (side, domain) in neighbourhood.iter_mut().zip(&self.program.domains) {
            if !domain.integer {
                *side = side.inflate(0.0, f64::EPSILON * side.mig() + NEIGHBOURHOOD_FLOOR).intersect(domain.outer);
            }
        }
        self.evaluator.evaluate(neighbourhood);
        // With states, a second integration would cost more than it is likely to gain.
        if self.evaluator.regularity(COST) < Regularity::Lipschitz && !self.atoms.tape.has_states() {
            neighbourhood.copy_from_slice(sides);
            self.evaluator.evaluate(sides);
        }
    }
}

impl<B: Backend> Contract<Workspace<B>> for Differentiation<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let (sides, derivatives) = (workspace.lifted.sides(), &mut workspace.derivatives);
        debug_assert!(self.program.has_whole_integers(sides));
        self.evaluate_around(sides, &mut derivatives.neighbourhood);
        let Self { context, program, atoms, evaluator, columns, analysis } = self;
        let truth = |atom| atoms.truth(evaluator, atom).or_try(|| atoms.exact_truth(&context.model, sides, atom));
        // The costs of a front count as constraints, so the optimality tests give a point up only for one that is as
        // good in each. Along a chain of such steps no weighted sum rises, so it cannot return to a box for ever.
        let pivotal: Vec<usize> = atoms.pivotal(truth, analysis).ok_or(Empty)?.chain(atoms.parts.clone()).collect();

        let unknowns_of =
            |atom: usize| atoms.list[atom].sides.iter().copied().filter(|&side| side < program.unknowns());
        let entry = |gradient: Option<&[Interval<B>]>, side: usize| {
            gradient.map_or(Interval::ENTIRE, |gradient| gradient[columns[side]])
        };
        derivatives.clear_rows();
        for &atom in &pivotal {
            let gradient = evaluator.lipschitz_gradient(atom);
            let row = unknowns_of(atom).map(|side| Partial { side, derivative: entry(gradient, side) });
            derivatives.push_constraint_row(atoms.list[atom].relation, row);
        }
        let gradient = evaluator.lipschitz_gradient(COST);
        atoms.list[COST].sides.iter().for_each(|&side| derivatives.cost_gradient[side] = entry(gradient, side));
        derivatives.push_cost_row(unknowns_of(COST));
        // The passes over the sides and the rows, here and in the contractors that read them.
        context.work.add(2 * sides.len() + (pivotal.len() + 1) * sides.len() / 2);

        let natural = evaluator.value(COST);
        derivatives.cost_regularity = evaluator.regularity(COST);
        derivatives.is_cost_bounded_below = natural.lo().is_finite();
        workspace.bound_cost(natural)
    }
}

/// Applies the [`MonotonicityTest`] to each unknown.
pub struct Monotonicity<B: Backend> {
    program: Arc<Program<B>>,
    keeps_ties: bool,
    /// The sides that the inner optima read, and those that the quantified constraints read. No derivative is known by
    /// either kind.
    argument_sides: Vec<usize>,
    quantified_sides: Vec<usize>,
    /// By side.
    directions: Vec<FeasibleDirections>,
}

impl<B: Backend> Monotonicity<B> {
    pub fn new(context: &Context<B>, program: &Arc<Program<B>>, retention: Retention) -> Self {
        Self {
            program: program.clone(),
            keeps_ties: retention == Retention::AllMinimisers,
            argument_sides: program.argument_sides(),
            quantified_sides: program.quantified_sides(&context.model.graph),
            directions: vec![FeasibleDirections::BOTH; program.variables.len()],
        }
    }

    fn find_directions(&mut self, workspace: &Workspace<B>) {
        self.directions.fill(FeasibleDirections::BOTH);
        let undecided = if workspace.has_undecided_quantifiers { &self.quantified_sides[..] } else { &[] };
        for &side in self.argument_sides.iter().chain(undecided) {
            self.directions[side] = FeasibleDirections::NONE;
        }
        for (relation, row) in workspace.derivatives.constraint_rows() {
            row.iter().for_each(|partial| self.directions[partial.side].respect(relation, partial.derivative));
        }
    }
}

impl<B: Backend> Contract<Workspace<B>> for Monotonicity<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        // A step to a face of the box may leave a node that is less than its box.
        if workspace.derivatives.cost_regularity < Regularity::Lipschitz || workspace.has_split_factors {
            return Ok(());
        }
        self.find_directions(workspace);
        let Workspace { lifted, derivatives, .. } = workspace;
        for (index, domain) in self.program.domains.iter().enumerate() {
            let test = MonotonicityTest {
                derivative: derivatives.cost_gradient[index],
                directions: self.directions[index],
                neighbourhood: derivatives.neighbourhood[index],
                inner_domain: domain.inner,
                // Quantified constraints are proved on the box at best, never on its neighbourhood.
                may_discard: derivatives.is_cost_bounded_below && !self.quantified_sides.contains(&index),
                keeps_ties: self.keeps_ties,
            };
            let mut side = lifted.sides()[index];
            Empty::unless(test.contract(&mut side) && lifted.propagator.cut(index, side))?;
        }
        Ok(())
    }
}

/// The mean-value form of the cost about Baumann's centre. Also cuts from each side what that form puts above the
/// cutoff.
pub struct CentredBound<B: Backend> {
    at_centre: Evaluator<B>,
    sides: Vec<Interval<B>>,
}

impl<B: Backend> CentredBound<B> {
    pub fn new(context: &Context<B>, program: &Program<B>) -> Self {
        Self { at_centre: program.evaluator(context, &[program.cost]), sides: Vec::new() }
    }
}

impl<B: Backend> Contract<Workspace<B>> for CentredBound<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        if workspace.derivatives.cost_regularity < Regularity::Lipschitz {
            return Ok(());
        }
        workspace.sides().clone_into(&mut self.sides);
        let form = CentredForm::for_lower_bound(&mut self.at_centre, &workspace.derivatives.cost_gradient, &self.sides);
        workspace.bound_cost(form.range())?;
        Empty::unless(form.contract_below(workspace.cutoff, &mut self.sides))?;
        workspace.cut(&self.sides)
    }
}

/// Fermat's condition. Where the constraints hold on a whole neighbourhood, a minimiser is a zero of the partial
/// derivative by each real unknown that is interior to its domain.
pub struct Stationarity<B: Backend> {
    program: Arc<Program<B>>,
    gradient: Evaluator<B>,
    newtons: NewtonCache<B>,
    sides: Vec<Interval<B>>,
}

impl<B: Backend> Stationarity<B> {
    /// `None` without a symbolic gradient, or if quantified constraints, which are never known on a neighbourhood, read
    /// some side.
    pub fn new(context: &Arc<Context<B>>, program: &Arc<Program<B>>) -> Option<Self> {
        let applies = !program.gradient.is_empty() && program.quantified_sides(&context.model.graph).is_empty();
        applies.then(|| Self {
            program: program.clone(),
            gradient: program.evaluator(context, &program.gradient),
            newtons: NewtonCache::new(context, program),
            sides: Vec::new(),
        })
    }

    /// The unknowns whose partial derivatives must vanish at a minimiser in the box.
    fn interior_unknowns(&self, workspace: &Workspace<B>) -> Vec<usize> {
        let (sides, derivatives, domains) = (workspace.sides(), &workspace.derivatives, &self.program.domains);
        let is_smooth = derivatives.cost_regularity == Regularity::Smooth && derivatives.is_cost_bounded_below;
        // On an unbounded box the infimum need not be attained.
        let is_compact = sides[..domains.len()].iter().all(|side| side.is_bounded());
        if !is_smooth || !is_compact || derivatives.constraint_rows().len() > 0 {
            return Vec::new();
        }
        let is_interior = |&index: &usize| {
            let feasible = derivatives.neighbourhood[index].intersect(domains[index].inner);
            !domains[index].integer && sides[index].is_interior(feasible)
        };
        (0..domains.len()).filter(is_interior).collect()
    }
}

impl<B: Backend> Contract<Workspace<B>> for Stationarity<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let interior = self.interior_unknowns(workspace);
        if interior.is_empty() {
            return Ok(());
        }
        let Self { program, gradient, newtons, sides } = self;
        workspace.sides().clone_into(sides);
        gradient.evaluate(sides);
        if interior.iter().any(|&index| gradient.regularity(index) < Regularity::Defined) {
            return Ok(());
        }
        Empty::unless(gradient.contract(interior.iter().map(|&index| (index, Interval::<B>::ZERO)), sides))?;

        let is_narrow = |index: usize| {
            let limit = if interior.contains(&index) { MAX_NEWTON_WIDTH } else { MAX_NEWTON_PARAMETER_WIDTH };
            program.domains[index].relative_width(workspace.sides()[index]) < limit
        };
        if (0..program.unknowns()).all(is_narrow) {
            let equations = interior.iter().map(|&index| program.gradient[index]).collect();
            newtons.get(equations, interior).apply(&mut sides[..])?;
        }
        workspace.cut(sides)
    }
}
