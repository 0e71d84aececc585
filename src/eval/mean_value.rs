//! The centred form `f(c) + f'(X)·(X - c)`, whose excess shrinks with the square of the box's width.

use super::Evaluator;
use crate::interval::{Backend, Interval, Regularity};

#[derive(Clone)]
pub struct MeanValue<B: Backend> {
    pub on_box: Evaluator<B>,
    pub at_centre: Evaluator<B>,
    /// `X - c`, in the order of the tape's variables.
    offsets: Vec<Interval<B>>,
}

impl<B: Backend> MeanValue<B> {
    pub fn new(evaluator: Evaluator<B>) -> Self {
        Self { at_centre: evaluator.clone(), on_box: evaluator, offsets: Vec::new() }
    }

    /// Evaluates on the box and at its midpoint.
    pub fn evaluate(&mut self, bounds: &[Interval<B>]) {
        self.on_box.evaluate(bounds);
        self.at_centre.evaluate_with(|variable| Interval::point(bounds[variable.index()].mid()));
        let sides = self.on_box.variables().iter().map(|variable| bounds[variable.index()]);
        self.offsets.clear();
        self.offsets.extend(sides.map(|side| side - Interval::point(side.mid())));
    }

    /// The natural enclosure, cut down by the centred form where that is valid.
    pub fn value(&mut self, output: usize) -> Interval<B> {
        let natural = self.on_box.value(output);
        if self.on_box.regularity(output) < Regularity::Lipschitz {
            return natural;
        }
        let terms = self.on_box.gradient(output).iter().zip(&self.offsets).map(|(&slope, &offset)| slope * offset);
        natural.intersect(terms.fold(self.at_centre.value(output), |sum, term| sum + term))
    }
}
