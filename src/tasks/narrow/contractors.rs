//! Makes the public [`Contractor`]s from a problem, out of the parts that the tasks use.

use crate::contract::{
    BoxConsistency, Contract, Contractor, LiftedBox, Lifting, Newton, Propagation, Propagator, Relaxation, Sequence,
    Shaving, intersect, share_products,
};
use crate::eval::Context;
use crate::interval::{Interval, Soft};
use crate::model::problem::Problem;
use crate::model::{Formula, VariableId};
use crate::syntax::{self, Error, Inputs};

use super::tuning::THIN_SLICE;

/// A problem's constraints, ready to be contracted.
struct Constraints {
    context: Context<Soft>,
    variables: Vec<VariableId>,
    domain: Vec<Interval>,
}

impl Constraints {
    fn of(problem: &Problem) -> Result<Self, Error> {
        let mut model = crate::rewrite::lower(&syntax::expand(problem, &Inputs::default())?)?;
        if model.unknowns.is_empty() || model.dynamics.is_some() {
            return Err(Error::general("a contractor needs a problem with a `var` and without dynamics"));
        }
        if !model.sets.is_empty() {
            return Err(Error::general("a contractor takes no problem with an unknown `set`"));
        }
        if let Some(tolerance) = model.relaxation {
            model.constraint = model.constraint.relaxed(&mut model.graph, tolerance);
        }
        model.constraint = share_products(&mut model.graph, &model.constraint);
        let variables = model.unknowns.iter().map(|unknown| unknown.variable).collect();
        let domain = model.unknowns.iter().map(|unknown| model.outer(unknown)).collect();
        Ok(Self { context: Context::new(model), variables, domain })
    }

    /// Cuts a box down to the domain, and then applies the parts in turn.
    fn contractor<C: Contract<[Interval]> + 'static>(&self, parts: impl IntoIterator<Item = C>) -> Contractor {
        let domain = self.domain.clone();
        let in_domain = move |sides: &mut [Interval]| intersect(sides, &domain);
        Contractor::new(self.domain.len(), Sequence::of(in_domain).then_all(parts))
    }

    /// Applies a schedule to the lifted box of a formula, on the sides that the formula mentions.
    fn lifting<C>(&self, formula: &Formula, contractor: C) -> Lifting<Soft, C> {
        let mentioned = self.context.model.graph.variables_of(&formula.expressions());
        let is_mentioned = |side: &usize| mentioned.binary_search(&self.variables[*side]).is_ok();
        let order = (0..self.variables.len()).filter(is_mentioned).collect();
        let propagator = Propagator::new(&self.context, formula, &self.variables, &[]);
        Lifting { lifted: LiftedBox { propagator, order }, contractor }
    }

    /// Applies a schedule to all the constraints together.
    fn together(&self, schedule: Sequence<LiftedBox<Soft>>) -> Contractor {
        self.contractor([self.lifting(&self.context.model.constraint, schedule)])
    }
}

impl Contractor {
    /// Forward-backward propagation, in which constraints share what they learn of a common subexpression.
    pub fn propagation(problem: &Problem) -> Result<Self, Error> {
        Ok(Constraints::of(problem)?.together(Sequence::of(Propagation)))
    }

    /// Box consistency: for each constraint alone, each bound moves in to the first thin slice that is not refuted.
    /// Stronger than propagation where a variable occurs more than once in a constraint.
    pub fn box_consistency(problem: &Problem) -> Result<Self, Error> {
        let constraints = Constraints::of(problem)?;
        let schedule = || Sequence::of(Propagation).then(BoxConsistency { share: THIN_SLICE });
        let conjuncts = constraints.context.model.constraint.conjuncts();
        Ok(constraints.contractor(conjuncts.iter().map(|conjunct| constraints.lifting(conjunct, schedule()))))
    }

    /// Propagation on slices of each side, keeping the hull of what is left. It learns how many sides are worth shaving.
    pub fn shaving(problem: &Problem) -> Result<Self, Error> {
        Ok(Constraints::of(problem)?.together(Sequence::of(Propagation).then(Shaving::default())))
    }

    /// Propagation, then the hull of a linear relaxation, with each bound checked in interval arithmetic.
    pub fn linear_relaxation(problem: &Problem) -> Result<Self, Error> {
        Ok(Constraints::of(problem)?.together(Sequence::of(Propagation).then(Relaxation::default())))
    }

    /// One step of the interval Newton method. The problem needs at least as many equations as variables.
    pub fn newton(problem: &Problem) -> Result<Self, Error> {
        let constraints = Constraints::of(problem)?;
        let equations: Vec<_> = constraints.context.model.equations().flat_map(Formula::expressions).collect();
        let unknowns: Vec<usize> = (0..constraints.variables.len()).collect();
        if equations.len() < unknowns.len() {
            return Err(Error::general("Newton's method needs at least as many equations as variables"));
        }
        Ok(constraints.contractor([Newton::new(&constraints.context, &equations, &constraints.variables, &unknowns)]))
    }
}
