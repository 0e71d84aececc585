//! Where expressions are defined, and where formulas fail to hold.
//!
//! The language's negation leaves out the points at which a comparison is undefined. Whoever needs "all the other
//! points" takes the [complement](Graph::complement) instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Formula, Graph, Node, NodeId, Relation};
use crate::interval::{Binary, Unary};
use crate::order::Order;

impl Graph {
    /// Holds exactly where all the roots are defined, and its negation holds everywhere else.
    ///
    /// Variables count as defined. Neither polarity holds where a state has no value, so no point is ever proved to
    /// lie outside a state's domain.
    pub fn domain(&mut self, roots: &[NodeId]) -> Formula {
        let mut parts = Vec::new();
        for id in self.always_evaluated(roots) {
            parts.push(match self.node(id) {
                Node::Select(_) => Formula::Compare(self.domain_indicator(id), Relation::Greater),
                _ => self.operator_domain(id),
            });
        }
        Formula::all(parts)
    }

    /// Holds exactly where `formula` does not: where its negation holds, and where neither does.
    pub fn complement(&mut self, formula: &Formula) -> Formula {
        let mut parts: Vec<_> = formula.parts().iter().map(|part| self.complement(part)).collect();
        match formula {
            Formula::Compare(node, _) => Formula::any([formula.negated(), self.domain(&[*node]).negated()]),
            Formula::And(_) => Formula::any(parts),
            Formula::Or(_) => Formula::all(parts),
            Formula::AtLeast(count, _) => Formula::at_least((parts.len() + 1).saturating_sub(*count), parts),
            Formula::Quantified(quantifier, bindings, _) => {
                // A range may depend on the bindings before it, so an undefined bound is noticed at its own level.
                let (mut body, mut end) = (parts.remove(0), bindings.len());
                for (start, binding) in bindings.iter().enumerate().rev() {
                    let unbounded = self.domain(&binding.bounds().collect::<Vec<_>>()).negated();
                    if start == 0 || unbounded != Formula::FALSE {
                        let level = Formula::Quantified(quantifier.dual(), bindings[start..end].to_vec(), body.into());
                        (body, end) = (Formula::any([unbounded, level]), start);
                    }
                }
                body
            }
        }
    }

    /// The nodes that may be undefined and that the roots need whatever any condition says, operands first.
    fn always_evaluated(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if !self.is_total(id) && seen.insert(id) {
                found.push(id);
                if !matches!(self.node(id), Node::Select(_)) {
                    pending.extend(self.node(id).operands());
                }
            }
        }
        found.order();
        found
    }

    /// What the node's own operator demands of its operands.
    fn operator_domain(&mut self, id: NodeId) -> Formula {
        use Relation::{Greater, GreaterEqual, Less, LessEqual, NotEqual};
        let parts = match self.node(id).clone() {
            Node::Unary(operator, x) => match operator {
                Unary::Powi(..0) => vec![(x, NotEqual, 0.0)],
                Unary::Root(n) if n % 2 == 0 => vec![(x, GreaterEqual, 0.0)],
                Unary::Sqrt => vec![(x, GreaterEqual, 0.0)],
                Unary::Log | Unary::Log2 | Unary::Log10 => vec![(x, Greater, 0.0)],
                Unary::Tan => vec![(self.unary(Unary::Cos, x), NotEqual, 0.0)],
                Unary::Asin | Unary::Acos => vec![(x, GreaterEqual, -1.0), (x, LessEqual, 1.0)],
                Unary::Atanh => vec![(x, Greater, -1.0), (x, Less, 1.0)],
                Unary::Acosh => vec![(x, GreaterEqual, 1.0)],
                Unary::Neg | Unary::Sqr | Unary::Powi(_) | Unary::Root(_) | Unary::Abs | Unary::Sign => vec![],
                Unary::Exp | Unary::Sin | Unary::Cos | Unary::Atan | Unary::Floor | Unary::Ceil => vec![],
                Unary::Sinh | Unary::Cosh | Unary::Tanh | Unary::Asinh => vec![],
            },
            Node::Binary(operator, a, b) => match operator {
                Binary::Div => vec![(b, NotEqual, 0.0)],
                Binary::Pow => {
                    let positive = [self.compare(a, Greater, 0.0), self.compare(b, Greater, 0.0)];
                    return Formula::all([self.compare(a, GreaterEqual, 0.0), Formula::any(positive)]);
                }
                Binary::Atan2 => return Formula::any([a, b].map(|x| self.compare(x, NotEqual, 0.0))),
                Binary::Add | Binary::Sub | Binary::Mul | Binary::Hypot | Binary::Min | Binary::Max => vec![],
            },
            Node::State(..) => {
                let one = self.number(1.0);
                vec![(self.where_defined(one, id), Greater, 0.0)]
            }
            Node::Constant(_) | Node::Variable(_) | Node::Test(..) | Node::Select(_) => vec![],
        };
        Formula::all(parts.into_iter().map(|(x, relation, bound)| self.compare(x, relation, bound)).collect::<Vec<_>>())
    }

    /// `x` against a number.
    pub fn compare(&mut self, x: NodeId, relation: Relation, bound: f64) -> Formula {
        let bound = self.number(bound);
        Formula::Compare(self.sub(x, bound), relation)
    }

    /// 1 where the root is defined and -1 elsewhere. Unlike a formula it shares its parts, so it is linear in size.
    fn domain_indicator(&mut self, root: NodeId) -> NodeId {
        let [yes, no] = [1.0, -1.0].map(|value| self.number(value));
        // For a number: its indicator. For a condition: those of its holding and of its negation's holding.
        let mut defined: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        let mut verdicts: FxHashMap<NodeId, [NodeId; 2]> = FxHashMap::default();
        for id in self.reachable(&[root]) {
            let node = self.node(id).clone();
            let verdict_of = |graph: &Self, condition: NodeId| match verdicts.get(&condition) {
                Some(&known) => known,
                None if graph.is(condition, 1.0) => [yes, no],
                None => [no, yes],
            };
            match node {
                Node::Test(relation, x) => {
                    let both = [relation, relation.negated()].map(|relation| {
                        let test = self.test(relation, x);
                        let holds = self.select(test, yes, no);
                        self.if_positive(defined[&x], holds, no)
                    });
                    verdicts.insert(id, both);
                }
                Node::Binary(operator, a, b) if verdicts.contains_key(&a) || verdicts.contains_key(&b) => {
                    let dual = if operator == Binary::Min { Binary::Max } else { Binary::Min };
                    let [a, b] = [a, b].map(|condition| verdict_of(self, condition));
                    verdicts.insert(id, [self.binary(operator, a[0], b[0]), self.binary(dual, a[1], b[1])]);
                }
                _ if self.is_total(id) => drop(defined.insert(id, yes)),
                Node::Select([condition, then, otherwise]) => {
                    let [holds, fails] = verdict_of(self, condition);
                    let second = self.if_positive(fails, defined[&otherwise], no);
                    let indicator = self.if_positive(holds, defined[&then], second);
                    defined.insert(id, indicator);
                }
                _ => {
                    let own = self.operator_domain(id);
                    let own = self.condition(&own).expect("an operator's domain has no quantifier");
                    let own = self.select(own, yes, no);
                    let operands = node.operands();
                    let indicator =
                        operands.iter().fold(own, |rest, operand| self.if_positive(defined[operand], rest, no));
                    defined.insert(id, indicator);
                }
            }
        }
        defined[&root]
    }

    fn if_positive(&mut self, indicator: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let test = self.test(Relation::Greater, indicator);
        self.select(test, then, otherwise)
    }
}
