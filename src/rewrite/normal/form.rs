//! A formula's normal form, with what is needed to read its results back.

use super::clause::Clause;
use super::domain::Domain;
use super::guards::trust_guards;
use super::miniscoping::{Miniscoping, Preserve};
use super::translation::{ChangeOfVariable, translate};
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::model::{Formula, VariableId};

pub struct NormalForm<B: Backend> {
    pub clause: Clause,
    /// Encloses the range of each variable, by its index.
    pub domain: Vec<Interval<B>>,
    /// Whether the clause is equivalent to the formula only where the free variables lie in `domain`.
    pub assumes_domain: bool,
    /// The bound variables whose values in a witness of the clause give a witness of the formula.
    pub witness_variables: Vec<ChangeOfVariable>,
    /// All the bound variables, in reading order.
    pub changes: Vec<ChangeOfVariable>,
}

impl<B: Backend> NormalForm<B> {
    /// A clause that is equivalent to the formula, where the `fixed` variables have their values.
    pub fn new(context: &mut Context<B>, formula: &Formula, fixed: &[(VariableId, f64)]) -> Self {
        Self::of_part(context, formula, fixed, Preserve::Truth, |clause| clause)
    }

    /// For a formula that is proved to have this `truth`: a clause whose witnesses are witnesses of the formula, or
    /// counterexamples to it. Conjuncts that have no outermost "exists" are left out.
    pub fn for_witness(context: &mut Context<B>, formula: &Formula, fixed: &[(VariableId, f64)], truth: bool) -> Self {
        Self::of_part(context, formula, fixed, Preserve::Witnesses, |clause| {
            let proved = if truth { clause } else { clause.complement() };
            Clause::all(proved.into_conjuncts().into_iter().filter(has_outermost_exists))
        })
    }

    fn of_part(
        context: &mut Context<B>,
        formula: &Formula,
        fixed: &[(VariableId, f64)],
        preserve: Preserve,
        select_part: impl FnOnce(Clause) -> Clause,
    ) -> Self {
        let mut domain = Domain::new(&context.model, fixed);
        let (mut translated, changes) = translate(context, &mut domain, formula);
        trust_guards(context, &domain, &mut translated);
        let mut miniscoping = Miniscoping::new(context, &mut domain);
        let clause = miniscoping.rewrite(select_part(translated), preserve);
        let mut witness_variables = changes.clone();
        witness_variables.retain(|change| miniscoping.preserves_witnesses_of(change.new));
        Self { clause, domain: domain.ranges, assumes_domain: domain.is_assumed, witness_variables, changes }
    }
}

fn has_outermost_exists(clause: &Clause) -> bool {
    match clause {
        Clause::Exists { negated, .. } => !negated,
        _ => clause.parts().iter().any(has_outermost_exists),
    }
}
