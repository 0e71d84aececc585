//! Turns a guess into a small box that is proved to contain a point satisfying the constraints without quantifiers.
//!
//! Inequalities are proved by evaluation, and equations by an existence test. The local solver only moves the guess.

use std::sync::Arc;

use crate::eval::{Context, Evaluator, Truth};
use crate::guess::factor::Pivoting;
use crate::guess::sqp::{Bounded, LocalNlp, LocalSolver};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Formula, Relation};
use crate::order::Order;
use crate::rewrite::algebra::snapped;
use crate::tasks::optimum::atoms::{Atom, Atoms, COST};
use crate::tasks::optimum::discrete::pinned;
use crate::tasks::optimum::newton_cache::NewtonCache;
use crate::tasks::optimum::program::Program;
use crate::tasks::optimum::tuning::{
    BOUND_CLEARANCE, CLEARANCES, MAX_ROUNDING_VIOLATION, ROUNDING_ERROR_SHARE, WORK_PER_WASTED_SNAP,
};

/// An equation that holds where a side has one value of its domain, and an enclosure of that value.
struct Pin<B: Backend> {
    atom: usize,
    side: usize,
    value: Interval<B>,
}

pub struct FeasibilityProver<B: Backend> {
    context: Arc<Context<B>>,
    program: Arc<Program<B>>,
    atoms: Arc<Atoms>,
    evaluator: Evaluator<B>,
    /// For a point on the very boundary of the feasible set. `None` if the program has states.
    tight: Option<Evaluator<B::Tight>>,
    newtons: NewtonCache<B>,
    pivoting: Pivoting,
    /// Those of the proof under way. Their sides count as parameters, and their equations as solved.
    pins: Vec<Pin<B>>,
    /// The work of the attempts in fractions that failed.
    wasted: u64,
}

impl<B: Backend> FeasibilityProver<B> {
    pub fn new(context: &Arc<Context<B>>, program: &Arc<Program<B>>, atoms: &Arc<Atoms>) -> Self {
        Self {
            context: context.clone(),
            program: program.clone(),
            atoms: atoms.clone(),
            evaluator: Evaluator::new(atoms.tape.clone(), context.trajectories.clone()),
            tight: (!atoms.tape.has_states()).then(|| Evaluator::new(atoms.tape.clone(), None)),
            newtons: NewtonCache::new(context, program),
            pivoting: Pivoting::default(),
            pins: Vec::new(),
            wasted: 0,
        }
    }

    /// Sets the unknowns of `sides` to a box near `point` that, for every value of the parameters in `sides`, contains
    /// a point of the domain at which the constraints hold. `nlp` names the atoms to aim at. False if the proof fails.
    pub fn prove(
        &mut self,
        solver: &mut LocalSolver<B>,
        nlp: &LocalNlp,
        point: &mut [f64],
        sides: &mut [Interval<B>],
    ) -> bool {
        self.pins.clear();
        self.fix_unknowns(point, sides);
        if self.holds(sides, &[]) {
            return true;
        }
        let (guess, rest) = (point.to_vec(), self.pin(nlp, point));
        self.prove_with_clearance(solver, rest.as_ref().unwrap_or(nlp), point, sides)
            || self.prove_in_fractions(nlp, &guess, sides)
    }

    /// Takes each unknown that an equation gives a constant value out of the local problem, together with that equation.
    /// `None` if there is no such unknown.
    fn pin(&mut self, nlp: &LocalNlp, point: &mut [f64]) -> Option<LocalNlp> {
        for constraint in &nlp.constraints {
            let Atom { node, relation, .. } = self.atoms.list[constraint.index];
            if relation == Relation::Equal
                && self.program.slack_of(node).is_none()
                && let Some((side, value)) = pinned(&self.context.model.graph, &self.program, node)
                && self.pins.iter().all(|pin| pin.side != side)
            {
                self.pins.push(Pin { atom: constraint.index, side, value });
                point[side] = value.mid();
            }
        }
        let mut rest = (!self.pins.is_empty()).then(|| nlp.clone())?;
        rest.constraints.retain(|constraint| self.pins.iter().all(|pin| pin.atom != constraint.index));
        rest.variables.retain(|variable| self.pins.iter().all(|pin| pin.side != variable.index));
        Some(rest)
    }

    /// For a feasible set with no room around it: at a degenerate vertex, a double root, or a bound that is no double.
    fn prove_in_fractions(&mut self, nlp: &LocalNlp, guess: &[f64], sides: &mut [Interval<B>]) -> bool {
        let Self { context, program, atoms, wasted, .. } = self;
        let start = context.work.total();
        let applies = program.slack.is_none() && program.parameters.is_empty() && !atoms.tape.has_states();
        if !applies || WORK_PER_WASTED_SNAP * *wasted > start {
            return false;
        }
        let mut model = context.model.clone();
        context.work.add(10 * model.graph.node_count());
        let aims = nlp.constraints.iter().map(|constraint| &atoms.list[constraint.index]);
        let aims: Vec<_> = aims.map(|atom| Formula::Compare(atom.node, atom.relation)).collect();
        let point = snapped(&mut model, &program.bindings, &aims, guess, &context.work);
        let Some(point) = point.filter(|point| program.is_feasible_at(&mut model, &program.constraint, point)) else {
            *wasted += context.work.total() - start;
            return false;
        };
        for (side, binding) in sides.iter_mut().zip(&program.bindings) {
            *side = Interval::from_rational(&point[&binding.variable]);
        }
        true
    }

    /// Moves the point away from the inequalities by growing margins, and proves a root of the equations there.
    fn prove_with_clearance(
        &mut self,
        solver: &mut LocalSolver<B>,
        nlp: &LocalNlp,
        point: &mut [f64],
        sides: &mut [Interval<B>],
    ) -> bool {
        let errors = self.rounding_errors(solver, nlp, point);
        let mut equations = nlp.clone();
        equations.constraints.retain(|constraint| self.atoms.list[constraint.index].relation == Relation::Equal);
        for clearance in CLEARANCES {
            let mut restricted = nlp.clone();
            for (constraint, error) in restricted.constraints.iter_mut().zip(&errors) {
                constraint.range = shrunk(constraint.range, clearance * error);
            }
            if clearance > BOUND_CLEARANCE && !equations.constraints.is_empty() {
                for (variable, scale) in restricted.variables.iter_mut().zip(nlp.scales(point)) {
                    variable.range = shrunk(variable.range, clearance * f64::EPSILON * scale);
                    point[variable.index] = variable.clamp(point[variable.index]);
                }
            }
            let has_converged = solver.project(&restricted, point);
            self.fix_unknowns(point, sides);
            if self.holds(sides, &[]) || has_converged && self.enclose_root(solver, &equations, point, sides) {
                return true;
            }
            if !has_converged {
                break;
            }
        }
        false
    }

    /// Whether integers meet an atom exactly although its rounded `value` does not. No step could mend that violation.
    pub fn is_violated_by_rounding(&self, atom: usize, value: f64, point: &[f64]) -> bool {
        let violation = self.atoms.violation(atom, value);
        if violation == 0.0 || violation > MAX_ROUNDING_VIOLATION || !self.atoms.list[atom].is_discrete {
            return false;
        }
        let sides: Vec<Interval<B>> = point.iter().map(|&value| value.into()).collect();
        self.atoms.exact_truth(&self.context.model, &sides, atom).holds()
    }

    /// Encloses the cost on a box; `None` unless the cost is defined throughout.
    pub fn cost(&mut self, sides: &[Interval<B>]) -> Option<Interval<B>> {
        let Some(tight) = &mut self.tight else {
            self.evaluator.evaluate(sides);
            return (self.evaluator.regularity(COST) >= Regularity::Defined).then(|| self.evaluator.value(COST));
        };
        evaluate_tightly(tight, sides);
        (tight.regularity(COST) >= Regularity::Defined).then(|| tight.value(COST).cast())
    }

    /// Sets each unknown to the value of its domain that is nearest to the point, or to the outer domain if no double
    /// is proved to lie in the domain.
    fn fix_unknowns(&self, point: &[f64], sides: &mut [Interval<B>]) {
        for ((side, domain), &value) in sides.iter_mut().zip(&self.program.domains).zip(point) {
            let value = if domain.integer { value.round() } else { value };
            let inside = value.max(domain.inner.lo()).min(domain.inner.hi()).clamp(-f64::MAX, f64::MAX);
            *side = if domain.inner.is_empty() { domain.outer } else { Interval::point(inside) };
        }
        self.pins.iter().for_each(|pin| sides[pin.side] = pin.value);
    }

    /// Whether the constraints hold at every point of the box at which the atoms `solved` and the pins hold.
    fn holds(&mut self, sides: &[Interval<B>], solved: &[usize]) -> bool {
        let Self { context, atoms, evaluator, tight, pins, .. } = self;
        if atoms.decide(|_| Truth::Undecided).holds() {
            return true;
        }
        evaluator.evaluate(sides);
        let is_solved = |atom| solved.contains(&atom) || pins.iter().any(|pin| pin.atom == atom);
        let quick = |atom| if is_solved(atom) { Truth::Holds } else { atoms.truth(evaluator, atom) };
        match (atoms.decide(quick), tight) {
            (Truth::Undecided, Some(tight)) => {
                evaluate_tightly(tight, sides);
                let sharp = |atom| atoms.truth(tight, atom).or_try(|| atoms.exact_truth(&context.model, sides, atom));
                atoms.decide(|atom| quick(atom).or_try(|| sharp(atom))).holds()
            }
            (truth, _) => truth.holds(),
        }
    }

    /// An estimate of the rounding error in each constraint's value, after [`Self::holds`] on the point.
    fn rounding_errors(&self, solver: &mut LocalSolver<B>, nlp: &LocalNlp, point: &[f64]) -> Vec<f64> {
        solver.evaluate(point);
        let (rows, scales) = (solver.linearise(nlp, point), nlp.scales(point));
        let error = |(constraint, row): (&Bounded, _)| {
            self.evaluator.value(constraint.index).width()
                + ROUNDING_ERROR_SHARE * nlp.term_magnitude(row, &scales, point)
        };
        nlp.constraints.iter().zip(&rows).map(error).collect()
    }

    /// Widens `sides` to a box that is proved to contain a root of the independent equations, lies in the domain, and
    /// satisfies the other constraints.
    fn enclose_root(
        &mut self,
        solver: &mut LocalSolver<B>,
        equations: &LocalNlp,
        point: &[f64],
        sides: &mut [Interval<B>],
    ) -> bool {
        let (solved, unknowns) = self.square_subsystem(solver, equations, point);
        let nodes = solved.iter().map(|&atom| self.atoms.list[atom].node).collect();
        !solved.is_empty()
            && self.newtons.get(nodes, unknowns.clone()).enclose_root(sides)
            && unknowns.iter().all(|&side| sides[side].is_subset(self.program.domains[side].inner))
            && self.holds(sides, &solved)
    }

    /// As many equations as are independent, and as many unknowns, by complete pivoting. An unknown near one of its
    /// bounds is avoided.
    fn square_subsystem(
        &mut self,
        solver: &mut LocalSolver<B>,
        equations: &LocalNlp,
        point: &[f64],
    ) -> (Vec<usize>, Vec<usize>) {
        let (rows, scales) = (solver.linearise(equations, point), equations.scales(point));
        let mut jacobian = vec![vec![0.0; scales.len()]; equations.constraints.len()];
        for (entries, row) in jacobian.iter_mut().zip(rows) {
            for (column, derivative) in row.terms {
                let Bounded { index, range: [lo, hi] } = equations.variables[column];
                let room = scales[column].min(point[index] - lo).min(hi - point[index]);
                entries[column] = derivative * room;
            }
        }
        self.context.work.add(jacobian.len() * jacobian.len() * scales.len() / 4);
        let pivots = self.pivoting.choose(jacobian.len(), scales.len(), |i, j| jacobian[i][j]);
        let mut solved: Vec<usize> = pivots.iter().map(|&(row, _)| equations.constraints[row].index).collect();
        let mut unknowns: Vec<usize> = pivots.iter().map(|&(_, column)| equations.variables[column].index).collect();
        debug_assert!(unknowns.iter().all(|&side| !self.program.domains[side].integer));
        solved.order();
        unknowns.order();
        (solved, unknowns)
    }
}

/// The evaluator counts one pass, and tight arithmetic costs about three.
fn evaluate_tightly<B: Backend>(tight: &mut Evaluator<B::Tight>, sides: &[Interval<B>]) {
    tight.tape().work.add(2 * tight.tape().size());
    tight.evaluate_with(|side| sides[side.index()].cast());
}

/// A range less a margin at each end, or its midpoint if that leaves nothing.
fn shrunk([lo, hi]: [f64; 2], margin: f64) -> [f64; 2] {
    if hi - lo > 2.0 * margin {
        [lo + margin, hi - margin]
    } else if (hi - lo).is_finite() {
        [0.5 * (lo + hi); 2]
    } else {
        [lo, hi]
    }
}
