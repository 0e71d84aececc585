//! A constant part of one statement, worked out in another draft for given values of its variables.

use rustc_hash::FxHashSet;

use super::arena::Draft;
use crate::model::statement::{Formula, FormulaId, Id, Node, Range, Statement, Term, TermId, VariableId};
use crate::order::Order;

/// A node with all beneath it, operands first.
#[derive(Default)]
pub struct Excerpt(Vec<Id>);

impl Excerpt {
    pub fn of(statement: &Statement, root: impl Into<Id>) -> Self {
        let (mut pending, mut seen, mut ids) = (vec![root.into()], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                ids.push(id);
                pending.extend(statement.beneath(id));
            }
        }
        ids.order();
        Self(ids)
    }

    pub fn ids(&self) -> &[Id] {
        &self.0
    }
}

impl Draft {
    /// Writes the excerpt as expansion would have, had each variable been the term that `value_of` gives. `None` if it
    /// has more than arithmetic, comparisons and plain connectives.
    pub fn copy(
        &mut self,
        (source, Excerpt(ids)): (&Statement, &Excerpt),
        value_of: &mut dyn FnMut(&mut Self, VariableId) -> Option<TermId>,
    ) -> Option<Id> {
        let mut copies: Vec<Id> = Vec::with_capacity(ids.len());
        for &id in ids {
            let copied = |id: Id| copies[ids.partition_point(|&earlier| earlier < id)];
            let term = |own: &TermId| TermId(copied(own.0));
            let parts = |parts: &[FormulaId]| parts.iter().map(|part| FormulaId(copied(part.0))).collect();
            let copy = match source.node(id) {
                Node::Term(own) => match own {
                    Term::Number(_) => self.fraction(source.number(TermId(id))?.clone()),
                    Term::Pi => self.term(Term::Pi),
                    Term::Between(_, bounds) => self.between(bounds.map(|bound| bound.as_ref().map(term))),
                    Term::Variable(variable) => value_of(self, *variable)?,
                    Term::Unary(operator, operand) => self.unary(*operator, term(operand)),
                    Term::Binary(operator, left, right) => self.binary(*operator, term(left), term(right)),
                    Term::DiscretePower(base, exponent) => self.power(term(base), term(exponent)).ok()?,
                    _ => return None,
                }
                .into(),
                Node::Formula(own) => {
                    let formula = match own {
                        Formula::Compare(left, relation, right) => Formula::Compare(term(left), *relation, term(right)),
                        Formula::InRange(element, range) => {
                            let [lower, upper] = [range.lower, range.upper].map(|bound| bound.as_ref().map(term));
                            Formula::InRange(term(element), Range { lower, upper, ..*range })
                        }
                        Formula::InList(element, options) => {
                            Formula::InList(term(element), options.iter().map(term).collect())
                        }
                        Formula::Not(part) => Formula::Not(FormulaId(copied(part.0))),
                        Formula::And(own) => Formula::And(parts(own)),
                        Formula::Or(own) => Formula::Or(parts(own)),
                        _ => return None,
                    };
                    self.formula(formula).into()
                }
            };
            copies.push(copy);
        }
        copies.pop()
    }
}
