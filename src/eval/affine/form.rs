//! An affine function with point coefficients, and an interval offset that covers the error on a box.

use smallvec::SmallVec;

use super::centred::{CentredForm, Term};
use crate::interval::{Backend, Dot, Interval};
use crate::model::VariableId;
use crate::parcel::{Packer, Portable, Unpacker, portable};

/// At each point `z` of its box, the function lies in `offset + Σ coefficient·z[variable]`.
#[derive(Debug)]
pub struct AffineForm<B: Backend> {
    pub terms: SmallVec<[(VariableId, f64); 4]>,
    pub offset: Interval<B>,
}
portable!([B: Backend] AffineForm<B> { terms, offset });

impl Portable for VariableId {
    fn pack(&self, to: &mut Packer) {
        to.put(&self.index());
    }

    fn unpack(from: &mut Unpacker) -> Self {
        Self::new(from.take())
    }
}

/// A derived `Clone` would copy the terms one by one.
impl<B: Backend> Clone for AffineForm<B> {
    #[inline]
    fn clone(&self) -> Self {
        let (mut inline, length) = ([(VariableId::new(0), 0.0); 4], self.terms.len());
        inline.iter_mut().zip(&self.terms[..]).for_each(|(copy, term)| *copy = *term);
        let terms =
            if length <= inline.len() { SmallVec::from_buf_and_len(inline, length) } else { self.terms[..].into() };
        Self { terms, offset: self.offset }
    }
}

impl<B: Backend> AffineForm<B> {
    /// A centred form on the same box, with the midpoints of its derivatives as coefficients.
    pub fn of_centred(form: &CentredForm<B>) -> Self {
        Self::of_terms(form.at_centre, form.terms.iter().copied())
    }

    #[inline]
    pub(super) fn of_terms(at_centre: Interval<B>, terms: impl ExactSizeIterator<Item = Term<B>>) -> Self {
        let mut form = Self { terms: SmallVec::with_capacity(terms.len()), offset: at_centre };
        for term in terms {
            let (coefficient, rest) = term.split();
            form.offset += rest - term.centre * coefficient;
            if coefficient != 0.0 {
                form.terms.push((term.variable, coefficient));
            }
        }
        form
    }

    #[inline]
    pub fn coefficient(&self, variable: VariableId) -> f64 {
        self.terms.iter().find(|term| term.0 == variable).map_or(0.0, |term| term.1)
    }

    /// Removes a term, and gives its coefficient.
    #[inline]
    pub fn take(&mut self, variable: VariableId) -> f64 {
        let index = self.terms.iter().position(|term| term.0 == variable);
        index.map_or(0.0, |index| self.terms.swap_remove(index).1)
    }

    /// Moves a term into the offset, its variable lying in `side`.
    #[inline]
    pub fn absorb(&mut self, variable: VariableId, side: Interval<B>) {
        let coefficient = self.take(variable);
        if coefficient != 0.0 {
            self.offset += side * coefficient;
        }
    }

    pub fn negated(&self) -> Self {
        let mut terms = self.clone().terms;
        terms.iter_mut().for_each(|term| term.1 = -term.1);
        Self { terms, offset: -self.offset }
    }

    /// Encloses the sum of the terms on a box, without the offset.
    #[inline(never)]
    pub fn span(&self, bounds: &[Interval<B>]) -> Interval<B> {
        Dot::dot(self.terms.iter().map(|&(variable, coefficient)| (bounds[variable.index()], coefficient)))
    }

    /// About half the width of the span.
    #[inline]
    pub fn spread(&self, bounds: &[Interval<B>]) -> f64 {
        self.terms.iter().map(|&(variable, a)| a.abs() * half_width(bounds[variable.index()])).sum()
    }

    /// About the cosine of the angle between two gradients, the box being scaled to a cube.
    pub fn cosine(&self, other: &Self, bounds: &[Interval<B>]) -> f64 {
        let dot = |a: &Self, b: &Self| -> f64 {
            let scale = |variable: VariableId| half_width(bounds[variable.index()]).powi(2);
            a.terms.iter().map(|&(variable, own)| own * b.coefficient(variable) * scale(variable)).sum()
        };
        dot(self, other) / (dot(self, self) * dot(other, other)).sqrt().max(f64::MIN_POSITIVE)
    }

    /// A weighted sum. The terms in `cancelled`, which the caller knows to add up to zero, are left out.
    pub fn combine<'a>(
        parts: impl IntoIterator<Item = (Interval<B>, &'a Self)>,
        cancelled: Option<VariableId>,
        bounds: &[Interval<B>],
    ) -> Self {
        let mut offset = Interval::ZERO;
        let mut sums: SmallVec<[(VariableId, Interval<B>); 8]> = SmallVec::new();
        for (weight, part) in parts {
            offset += weight * part.offset;
            for &(variable, coefficient) in part.terms.iter().filter(|term| Some(term.0) != cancelled) {
                match sums.iter_mut().find(|sum| sum.0 == variable) {
                    Some(sum) => sum.1 += weight * coefficient,
                    None => sums.push((variable, weight * coefficient)),
                }
            }
        }
        let mut terms = SmallVec::new();
        for (variable, sum) in sums {
            let coefficient = if sum.contains(0.0) { 0.0 } else { sum.mid() };
            offset += (sum - coefficient) * bounds[variable.index()];
            if coefficient != 0.0 {
                terms.push((variable, coefficient));
            }
        }
        // Dividing by a weight of zero leaves nothing, which must not pass for a proof.
        if offset.is_empty() {
            Self { terms: SmallVec::new(), offset: Interval::ENTIRE }
        } else {
            Self { terms, offset }
        }
    }

    /// Replaces a variable by an enclosure of its value.
    pub fn substitute(&mut self, variable: VariableId, value: &Self, bounds: &[Interval<B>]) {
        let coefficient = self.take(variable);
        if coefficient != 0.0 {
            *self = Self::combine([(Interval::ONE, &*self), (Interval::point(coefficient), value)], None, bounds);
        }
    }
}

/// Not rounded outward: for guesses only.
#[inline]
pub fn half_width<B: Backend>(side: Interval<B>) -> f64 {
    0.5 * side.hi() - 0.5 * side.lo()
}
