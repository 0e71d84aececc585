//! Which columns are to blame for the gap of a relaxation. This guides the choice of a split, and proves nothing.

use super::network::Column;
use super::propagator::{Primitive, Propagator};
use super::relaxation::Relaxation;
use super::tangents::Tangents;
use crate::interval::Backend;

impl<B: Backend> Relaxation<B> {
    /// By column, an estimate of how much of the gap a narrower range would close, after [`Self::read_solution`].
    ///
    /// An operator's error at the solution counts by the weight of its result, unless a tangent could mend it. The blame
    /// passes down to the operands, as far as the sides and the columns in `stops`.
    pub fn blame(&self, propagator: &Propagator<B>, tangents: &Tangents<B>, stops: &[usize], blame: &mut Vec<f64>) {
        let mut weights = self.weights.clone();
        for (column, sign) in tangents.bounded_columns() {
            weights[column] = sign * (sign * weights[column]).min(0.0);
        }
        blame.clear();
        blame.resize(self.columns.len(), 0.0);
        let value = |column: Column| self.solution[column as usize];
        let mut shares = Vec::new();
        for primitive in propagator.primitives.iter().rev() {
            let Some(result) = primitive.result().map(|result| result as usize) else { continue };
            let exact = match *primitive {
                _ if weights[result] == 0.0 => f64::NAN,
                Primitive::Unary(operator, [_, x]) => operator.approximate(value(x)),
                Primitive::Binary(operator, [_, a, b]) => operator.approximate(value(a), value(b)),
                _ => f64::NAN,
            };
            let error = (weights[result] * (exact - self.solution[result])).max(0.0);
            let total = if stops.contains(&result) { 0.0 } else { std::mem::take(&mut blame[result]) } + error;
            if !total.is_normal() {
                continue;
            }
            shares.clear();
            match primitive {
                Primitive::Linear(terms, ..) => shares.extend(terms.iter().map(|term| {
                    (term.column as usize, term.factor.mag() * self.columns[term.column as usize].width())
                })),
                _ => shares.extend(primitive.columns().iter().map(|&column| (column as usize, 1.0))),
            }
            shares.retain(|&(column, _)| column != result && self.varies(column));
            let sum: f64 = shares.iter().map(|share| share.1).sum();
            shares.iter().filter(|_| sum > 0.0).for_each(|&(column, share)| blame[column] += total * share / sum);
        }
    }
}
