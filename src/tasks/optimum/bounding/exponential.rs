//! Refutes the rates of a sum of exponentials, whatever its coefficients.
//!
//! Where two rates nearly agree, huge terms can cancel, and no enclosure of the sum refutes anything. But the sum is also
//! a combination of the divided differences of `exp(r·h)` over its first one, two, ... rates, with `h` the time since
//! any one reading (Newton's basis). Those do not cancel, so Gaussian elimination shows when no combination fits.

use super::workspace::Workspace;
use crate::contract::{BoxNode, Contract, Empty};
use crate::eval::{Context, Evaluator, Work};
use crate::interval::{Backend, Interval};
use crate::order::Order;
use crate::rewrite::presolve::{ExponentialSum, exponential_sums};
use crate::tasks::optimum::program::Program;
use crate::tasks::optimum::tuning::{MAX_EXPONENTIAL_READINGS, RATE_SLICES, WORK_PER_EXPONENTIAL};

pub struct ExponentialFit<B: Backend> {
    /// The expressions of the rates that are not zero.
    expressions: Evaluator<B>,
    /// For each of those, its factor and whether it is taken as a reciprocal.
    scalings: Vec<(Interval<B>, bool)>,
    terms: usize,
    /// Times and values.
    readings: Vec<[Interval<B>; 2]>,
    /// The unknowns that the rates read.
    rate_sides: Vec<usize>,
    work: Work,
}

impl<B: Backend> ExponentialFit<B> {
    /// One for each sum that the program's constraints read more often than it has terms.
    pub fn all(context: &Context<B>, program: &Program<B>) -> Vec<Self> {
        let sums = exponential_sums(&context.model.graph, program.propagated.conjuncts());
        sums.into_iter().map(|sum| Self::new(context, program, &sum)).collect()
    }

    fn new(
        context: &Context<B>,
        program: &Program<B>,
        ExponentialSum { rates, readings, .. }: &ExponentialSum,
    ) -> Self {
        let varying = rates.iter().filter(|rate| rate.expression.is_some());
        let expressions = program.evaluator(context, &Vec::from_iter(rates.iter().filter_map(|rate| rate.expression)));
        let sides = expressions.variables().iter().map(|side| side.index());
        let spread = readings.iter().step_by(readings.len().div_ceil(MAX_EXPONENTIAL_READINGS));
        Self {
            rate_sides: sides.filter(|&side| side < program.unknowns()).collect(),
            expressions,
            scalings: varying.map(|rate| (Interval::from_rational(&rate.factor), rate.is_reciprocal)).collect(),
            terms: rates.len(),
            readings: spread.map(|(time, value)| [Interval::from_rational(time), value.cast()]).collect(),
            work: context.work.clone(),
        }
    }

    fn may_fit(&mut self, sides: &[Interval<B>]) -> bool {
        self.expressions.evaluate(sides);
        let mut rates = vec![Interval::ZERO; self.terms];
        for (output, (rate, &(factor, is_reciprocal))) in rates.iter_mut().zip(&self.scalings).enumerate() {
            let value = self.expressions.value(output);
            *rate = if is_reciprocal { factor / value } else { factor * value };
        }
        if !rates.iter().all(|rate| rate.is_bounded() && !rate.is_empty()) {
            return true;
        }
        rates.order_by(|a, b| a.mid().total_cmp(&b.mid()));
        let falling: Vec<_> = rates.iter().rev().copied().collect();
        // Any origin and any order are sound, and each has its own region in which the signs alone decide.
        (0..self.readings.len()).all(|origin| [&rates, &falling].iter().all(|rates| self.may_fit_about(origin, rates)))
    }

    /// Eliminates the coefficients with the readings nearest to one of them, and tests the others.
    fn may_fit_about(&self, origin: usize, rates: &[Interval<B>]) -> bool {
        let mut nearest: Vec<usize> = (0..self.readings.len()).collect();
        nearest.order_by_key(|&place| place.abs_diff(origin));
        let mut pivots: Vec<Vec<Interval<B>>> = Vec::new();
        for place in nearest.into_iter().take(self.terms + 2) {
            let [time, value] = self.readings[place];
            let mut row =
                newton_basis(rates, if place == origin { Interval::ZERO } else { time - self.readings[origin][0] });
            row.push(value);
            self.work.add(WORK_PER_EXPONENTIAL * self.terms * self.terms);
            for (column, pivot) in pivots.iter().enumerate() {
                let multiplier = row[column] / pivot[column];
                row.iter_mut().zip(pivot).skip(column + 1).for_each(|(entry, &own)| *entry -= multiplier * own);
            }
            match row[pivots.len()].contains(0.0) {
                false if pivots.len() == self.terms => return false,
                false => pivots.push(row),
                true => {}
            }
        }
        true
    }
}

/// Encloses the divided differences of `r -> exp(r·h)` over the first one, two, ... rates.
///
/// By the formula of Hermite and Genocchi each is a mean of `h^k/k!·exp(r·h)`, with weights that do not depend on the
/// rates. So it is monotone in all of them at once, and its extremes lie at the lowest and at the highest rates.
fn newton_basis<B: Backend>(rates: &[Interval<B>], h: Interval<B>) -> Vec<Interval<B>> {
    let at_end = |end: usize| {
        let nodes: Vec<Interval<B>> = rates.iter().map(|rate| Interval::point(rate.bounds()[end])).collect();
        let values: Vec<_> = nodes.iter().map(|&node| (node * h).exp()).collect();
        let (mut table, mut power) = (values.clone(), Interval::<B>::ONE);
        for order in 1..nodes.len() {
            power = power * h / Interval::point(order as f64);
            for last in (order..nodes.len()).rev() {
                let mean =
                    power * values[last - order..=last].iter().fold(Interval::EMPTY, |hull, &own| hull.hull(own));
                let span = nodes[last] - nodes[last - order];
                table[last] =
                    if span.contains(0.0) { mean } else { mean.intersect((table[last] - table[last - 1]) / span) };
            }
        }
        table
    };
    at_end(0).into_iter().zip(at_end(1)).map(|(low, high)| low.hull(high)).collect()
}

impl<B: Backend> Contract<Workspace<B>> for ExponentialFit<B> {
    /// Takes off each end of a rate's unknown the largest of a half, a quarter, ... on which nothing fits.
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let mut sides = workspace.sides().to_vec();
        Empty::unless(self.may_fit(&sides))?;
        for (side, end) in self.rate_sides.clone().into_iter().flat_map(|side| [(side, 0), (side, 1)]) {
            let whole = sides[side];
            let mut kept = whole;
            for _ in 0..RATE_SLICES {
                let Some(halves) = sides[side].bisect().map(<[_; 2]>::from) else { break };
                sides[side] = halves[end];
                if !self.may_fit(&sides) {
                    let cut = halves[0].hi();
                    kept = if end == 0 { Interval::new(cut, whole.hi()) } else { Interval::new(whole.lo(), cut) };
                    break;
                }
            }
            sides[side] = kept;
        }
        workspace.cut(&sides)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::Soft;

    #[test]
    fn the_basis_encloses_the_divided_differences_of_any_rates_in_its_boxes() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let h = 6.0 * rng.f64() - 3.0;
            let [a, b, c] = [(); 3].map(|()| 4.0 * rng.f64() - 2.0);
            if [a - b, b - c, a - c].iter().any(|difference| difference.abs() < 0.01) {
                continue;
            }
            let first = |a: f64, b: f64| ((a * h).exp() - (b * h).exp()) / (a - b);
            let expected = [(a * h).exp(), first(a, b), (first(a, b) - first(b, c)) / (a - c)];
            let around =
                [a, b, c].map(|rate| Interval::<Soft>::new(rate - rng.f64().powi(4), rate + rng.f64().powi(4)));
            for (enclosure, value) in newton_basis(&around, h.into()).into_iter().zip(expected) {
                assert!(enclosure.inflate(0.0, 1e-8).contains(value), "{around:?} at {h}");
            }
        }
    }
}
