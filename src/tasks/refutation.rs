//! Puts what a search cannot settle to the prover of truths, which knows strictness, contact and exact algebra.

use crate::eval::Context;
use crate::interval::Backend;
use crate::logic::Prover;
use crate::model::{Binding, Formula, Quantifier};
use crate::rewrite::algebra::{cylindrical, simplified};

/// The work of one prover, which cannot pause: some tens of milliseconds.
const MOST_WORK: u64 = 2_000_000;
/// The fuel of an exact decomposition: about as long.
const DECOMPOSITION_FUEL: usize = 50_000;
/// The ties that matter are found in wide boxes, so the prover need not bisect below this.
const MIN_WIDTH: f64 = 1e-9;

/// Whether a condition, which has no other free variables, is proved to hold at no point of these ranges. Equations
/// count as written.
pub fn is_refuted<B: Backend>(context: &mut Context<B>, bindings: &[Binding], condition: Formula) -> bool {
    // A binder inside may have the same variable as one of these.
    let condition = context.model.with_own_variables(&condition);
    let claim = Formula::Quantified(Quantifier::Exists, bindings.to_vec(), condition.into());
    let simpler = simplified(&mut context.model, &claim, &context.work);
    let verdict = simpler.into_iter().chain([claim.clone()]).find_map(|claim| {
        let limit = context.work.total() + MOST_WORK;
        let mut prover = Prover::new(context, &claim, &[], MIN_WIDTH);
        std::iter::repeat_with(|| prover.advance())
            .take_while(|_| context.work.total() < limit)
            .flatten()
            .next()?
            .decided()
    });
    let exactly = || {
        let sentence = cylindrical::sentence_of(&mut context.model, &claim, &context.work)?;
        Some(cylindrical::decide(&sentence, DECOMPOSITION_FUEL, &context.work)?.holds)
    };
    verdict.or_else(exactly) == Some(false)
}
