//! Attempts to decide a formula over polynomials exactly. One cannot pause, so each starts afresh with more fuel.

use super::tuning::DECOMPOSITION_ROUNDS;
use crate::eval::Work;
use crate::model::Model;
use crate::rewrite::algebra::cylindrical::{Sentence, Verdict, decide, sentence_of};

pub struct Decomposition {
    rounds: &'static [(u64, usize)],
    sentence: Option<Sentence>,
}

impl Decomposition {
    pub const OVER: Self = Self { rounds: &[], sentence: None };
    pub const WAITING: Self = Self { rounds: &DECOMPOSITION_ROUNDS, sentence: None };

    /// Whether another attempt is due after this much work.
    pub fn is_due(&self, work: u64) -> bool {
        self.rounds.first().is_some_and(|&(start, _)| work >= start)
    }

    /// Makes the next attempt on the model's constraint.
    pub fn advance(&mut self, model: &mut Model, work: &Work) -> Option<Verdict> {
        let (&(_, fuel), later) = self.rounds.split_first()?;
        let formula = model.constraint.clone();
        self.sentence = self.sentence.take().or_else(|| sentence_of(model, &formula, work));
        self.rounds = if self.sentence.is_some() { later } else { &[] };
        decide(self.sentence.as_ref()?, fuel, work)
    }
}
