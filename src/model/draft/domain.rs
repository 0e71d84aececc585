//! Gives a term the domain of others that have cancelled out of it.

use rustc_hash::FxHashSet;

use super::arena::Draft;
use super::uses::Uses;
use crate::interval::Binary;
use crate::model::statement::{Id, Node, Term, TermId};

impl Draft {
    /// The same value, undefined also where any of `others` is, and the number of nodes that were looked at.
    ///
    /// It adds zero times each part of the others that may be undefined, unless the term needs that part already.
    pub fn defined_with(&mut self, mut term: TermId, others: &[TermId]) -> (TermId, usize) {
        let mut pending: Vec<_> = others.iter().copied().filter(|&other| self.uses(other, Uses::PARTIAL)).collect();
        let mut needed = FxHashSet::default();
        if !pending.is_empty() {
            self.note_needs(term, &mut needed);
        }
        while let Some(part) = pending.pop() {
            if !self.uses(part, Uses::PARTIAL) || self.enclosure(part).is_some() || needed.contains(&part) {
                continue;
            }
            let operands = self.strict_operands(part);
            if !operands.is_empty() && !self.is_partial(self.statement.term(part)) {
                needed.insert(part);
                pending.extend(operands);
            } else {
                self.note_needs(part, &mut needed);
                let zero = self.integer(0);
                let nothing = self.binary(Binary::Mul, zero, part);
                term = self.binary(Binary::Add, term, nothing);
            }
        }
        (term, needed.len() + others.len())
    }

    /// Whether a term plainly has a value everywhere, and the number of nodes that were looked at.
    pub fn is_total(&self, term: TermId) -> (bool, usize) {
        let parts = self.using([term.0], Uses::PARTIAL);
        let may_fail = |&id: &Id| match self.statement.node(id) {
            Node::Term(own) => self.is_partial(own) && self.enclosure(TermId(id)).is_none(),
            Node::Formula(_) => false,
        };
        (!parts.iter().any(may_fail), parts.len())
    }

    /// Notes the parts that may be undefined and without which `root` has no value.
    fn note_needs(&self, root: TermId, needed: &mut FxHashSet<TermId>) {
        let mut pending = vec![root];
        while let Some(part) = pending.pop() {
            if self.uses(part, Uses::PARTIAL) && needed.insert(part) {
                pending.extend(self.strict_operands(part));
            }
        }
    }

    /// The operands of an operator. Any other term is taken as a whole.
    fn strict_operands(&self, term: TermId) -> Vec<TermId> {
        match *self.statement.term(term) {
            Term::Unary(_, operand) => vec![operand],
            Term::Binary(_, left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }
}
