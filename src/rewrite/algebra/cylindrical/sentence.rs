//! A closed formula over polynomials, with all its quantifiers in front.

use super::polynomial::Polynomial;
use crate::model::{Quantifier, Relation, VariableId};

pub struct Sentence {
    /// By level, outermost first. Each variable runs over all reals.
    pub(super) prefix: Vec<Quantifier>,
    pub(super) matrix: Matrix,
    pub(super) polynomials: Vec<Polynomial>,
    /// The variables of the formula's outermost quantifier, each with its level.
    pub(super) outermost: Vec<(VariableId, usize)>,
}

/// A formula without quantifiers. It has no negation, so it can only gain by a part that turns true.
#[derive(Clone, PartialEq)]
pub enum Matrix {
    /// The product of these polynomials stands in the relation to zero.
    Sign([usize; 2], Relation),
    AtLeast(usize, Vec<Matrix>),
}

impl Matrix {
    pub fn all(parts: Vec<Self>) -> Self {
        Self::AtLeast(parts.len(), parts)
    }

    pub fn any(parts: Vec<Self>) -> Self {
        Self::AtLeast(1, parts)
    }

    pub fn size(&self) -> usize {
        if let Self::AtLeast(_, parts) = self { 1 + parts.iter().map(Self::size).sum::<usize>() } else { 1 }
    }
}
