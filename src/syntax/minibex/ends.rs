//! The exact ends of a range that is computed from interval constants, such as `3*[0.1, 0.2]`.
//!
//! Ends rounded outward would let in numbers that are no solutions. Each function here gives `None` where it cannot
//! write the ends down, and takes for granted that the operation is defined throughout.

use super::scalar::{Builder, Scalar, Width};
use crate::model::problem::{Chain, Span};
use crate::syntax::error::Result;

/// The most nodes of one end.
const LARGEST: usize = 100;

type Ends = Result<Option<[Scalar; 2]>>;

/// A constant itself, or the two finite ends of an interval.
fn corners(scalar: &Scalar) -> Option<&[Scalar]> {
    let corners = match &scalar.width {
        Width::Thin => std::slice::from_ref(scalar),
        Width::Ends(ends) => &ends[..],
        Width::Computed => return None,
    };
    corners.iter().all(|corner| corner.value.is_some() && corner.size <= LARGEST).then_some(corners)
}

impl Builder {
    /// The four operations are monotone in each operand, so they take their extremes at the corners.
    #[inline(never)]
    pub fn ends_of_chain(&mut self, chain: Chain, links: &[(bool, Scalar)], span: Span) -> Ends {
        if links.iter().all(|(_, own)| own.is_thin()) || links.iter().any(|(_, own)| corners(own).is_none()) {
            return Ok(None);
        }
        let mut total = corners(&links[0].1).unwrap_or_default().to_vec();
        for (inverse, operand) in &links[1..] {
            let mut values = Vec::new();
            for left in &total {
                for right in corners(operand).unwrap_or_default() {
                    values.push(self.chain(chain, vec![(false, left.clone()), (*inverse, right.clone())], span)?);
                }
            }
            let Some(ends) = self.hull(&values, span)? else { return Ok(None) };
            total = ends.into();
        }
        Ok(total.try_into().ok())
    }

    /// For a function that is monotone on each side of zero: its extremes are at the ends, or at the point nearest zero.
    #[inline(never)]
    pub fn image(
        &mut self,
        operand: &Scalar,
        span: Span,
        mut function: impl FnMut(&mut Self, Scalar) -> Result<Scalar>,
    ) -> Ends {
        let Some([lower, upper]) = corners(operand) else { return Ok(None) };
        let zero = self.number("0", span)?;
        let capped = self.extreme("min", &[upper.clone(), zero], span)?;
        let nearest = self.extreme("max", &[lower.clone(), capped], span)?;
        let points = [lower.clone(), upper.clone(), nearest];
        let values = points.into_iter().map(|point| function(self, point)).collect::<Result<Vec<_>>>()?;
        self.hull(&values, span)
    }

    fn hull(&mut self, values: &[Scalar], span: Span) -> Ends {
        if values.iter().any(|value| corners(value).is_none()) {
            return Ok(None);
        }
        Ok(Some([self.extreme("min", values, span)?, self.extreme("max", values, span)?]))
    }

    /// The `min` or `max` of constants, less those that are proved to be beaten or repeated.
    fn extreme(&mut self, which: &str, values: &[Scalar], span: Span) -> Result<Scalar> {
        let is_at_most = |left: &Scalar, right: &Scalar| {
            let (left, right) = (left.value?, right.value?);
            Some(match self.graph.exact(left).zip(self.graph.exact(right)) {
                Some((left, right)) => left <= right,
                None => left == right || self.graph.enclosure(left)?.hi() <= self.graph.enclosure(right)?.lo(),
            })
        };
        let beats =
            |own, other| if which == "min" { is_at_most(own, other) } else { is_at_most(other, own) } == Some(true);
        let mut kept: Vec<&Scalar> = Vec::new();
        for value in values {
            if !kept.iter().any(|own| beats(own, value)) {
                kept.retain(|own| !beats(value, own));
                kept.push(value);
            }
        }
        let mut kept: Vec<_> = kept.into_iter().cloned().collect();
        if kept.len() == 1 { Ok(kept.remove(0)) } else { self.call(which, kept, span) }
    }
}
