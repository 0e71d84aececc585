//! Formulas as nodes of the graph: the conditions of [`Graph::select`], made of tests joined by `min` and `max`.

use super::{Formula, Graph, NodeId, Relation};
use crate::interval::Binary;

impl Graph {
    /// The formula as a condition for [`Self::select`]; `None` if it has quantifiers.
    pub fn condition(&mut self, formula: &Formula) -> Option<NodeId> {
        let parts = formula.parts().iter().map(|part| self.condition(part)).collect::<Option<Vec<_>>>()?;
        let mut join = |operator, identity| {
            let joined = parts.iter().copied().reduce(|a, b| self.binary(operator, a, b));
            joined.unwrap_or_else(|| self.number(identity))
        };
        match formula {
            Formula::And(_) => Some(join(Binary::Min, 1.0)),
            Formula::Or(_) => Some(join(Binary::Max, -1.0)),
            Formula::Compare(operand, relation) => Some(self.test(*relation, *operand)),
            Formula::AtLeast(count, _) => Some(self.ranked(*count, &parts)),
            Formula::Quantified(..) => None,
        }
    }

    /// The `rank`th largest of some conditions, by insertion into a sorted list.
    fn ranked(&mut self, rank: usize, conditions: &[NodeId]) -> NodeId {
        let mut largest = vec![self.number(-1.0); rank + 1];
        largest[0] = self.number(1.0);
        for &condition in conditions {
            for place in (1..=rank).rev() {
                let displaced = self.binary(Binary::Min, largest[place - 1], condition);
                largest[place] = self.binary(Binary::Max, largest[place], displaced);
            }
        }
        largest[rank]
    }

    /// The conjunction of two conditions.
    pub(super) fn both(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(Binary::Min, 1.0, a, b)
    }

    /// Their disjunction.
    pub(super) fn either(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(Binary::Max, -1.0, a, b)
    }

    fn connect(&mut self, operator: Binary, neutral: f64, a: NodeId, b: NodeId) -> NodeId {
        if self.is(a, neutral) || self.is(b, -neutral) {
            b
        } else if self.is(b, neutral) || self.is(a, -neutral) {
            a
        } else {
            self.binary(operator, a, b)
        }
    }

    /// `then` where a number is positive, and `otherwise` where it is not.
    pub fn if_positive(&mut self, x: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let test = self.test(Relation::Greater, x);
        self.select(test, then, otherwise)
    }
}
