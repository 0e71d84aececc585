//! Products of powers.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::found::Ranges;
use crate::interval::{Binary, Interval, Tight, Unary};
use crate::model::{Graph, Node, NodeId};
use crate::tasks::optimum::tuning::MAX_MONOMIAL_NODES;

/// Wherever its expression is defined, that is `coefficient` times the product of `base^exponent`. No base is negative
/// on the domain, and one with a negative exponent is not zero there either.
pub struct Monomial {
    pub coefficient: Interval<Tight>,
    pub powers: BTreeMap<NodeId, BigRational>,
    /// The operators that it is made of.
    pub operators: Vec<NodeId>,
    /// Whether every factor is positive throughout the domain.
    pub is_positive: bool,
}

impl Monomial {
    pub fn of(graph: &mut Graph, ranges: &Ranges, root: NodeId) -> Option<Self> {
        let mut monomial =
            Self { coefficient: Interval::ONE, powers: BTreeMap::new(), operators: Vec::new(), is_positive: true };
        // Each factor with its exponent, and whether only products lie above it, so that its sign can be taken out.
        let mut pending = vec![(root, BigRational::one(), true)];
        while let Some((id, exponent, is_plain)) = pending.pop() {
            (monomial.operators.len() < MAX_MONOMIAL_NODES).then_some(())?;
            let whole = |n: i64| BigRational::from_integer(n.into());
            let is_signed = |node| ranges[&node].lo() < 0.0;
            let power = match *graph.node(id) {
                Node::Constant(_) => {
                    let value = graph.enclosure(id).filter(|own| own.lo() > 0.0 || is_plain && own.hi() < 0.0)?;
                    monomial.coefficient *=
                        if is_plain { value } else { value.pow(Interval::from_rational(&exponent)) };
                    continue;
                }
                Node::Unary(Unary::Neg, x) if is_plain => {
                    monomial.coefficient = -monomial.coefficient;
                    pending.push((x, exponent, true));
                    continue;
                }
                Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) => {
                    let is_product = operator == Binary::Mul;
                    pending.push((a, exponent.clone(), is_plain));
                    pending.push((b, if is_product { exponent } else { -exponent }, is_plain && is_product));
                    monomial.operators.extend((!super::found::is_sum(graph, id)).then_some(id));
                    continue;
                }
                Node::Unary(Unary::Sqr, x) if is_signed(x) => {
                    monomial.add(graph.unary(Unary::Abs, x), exponent * whole(2), false);
                    monomial.operators.push(id);
                    continue;
                }
                Node::Unary(Unary::Sqr, x) => Some((x, whole(2))),
                Node::Unary(Unary::Sqrt, x) => Some((x, whole(2).recip())),
                Node::Unary(Unary::Powi(n), x) if n != 0 => Some((x, whole(n.into()))),
                Node::Unary(Unary::Root(n @ 1..), x) => Some((x, whole(n.into()).recip())),
                Node::Binary(Binary::Pow, x, by) => {
                    graph.exact(by).filter(|by| !by.is_zero()).map(|by| (x, by.clone()))
                }
                Node::Unary(Unary::Exp, x) => as_multiple_of_logarithm(graph, x),
                _ => None,
            };
            match power.filter(|&(x, _)| !is_signed(x)) {
                Some((x, by)) => {
                    pending.push((x, exponent * by, false));
                    monomial.operators.push(id);
                }
                None if is_signed(id) => return None,
                None => monomial.add(id, exponent, ranges[&id].lo() > 0.0),
            }
        }
        monomial.powers.retain(|_, exponent| !exponent.is_zero());
        let is_regular = monomial.coefficient.is_bounded() && !monomial.coefficient.contains(0.0);
        (is_regular && !monomial.powers.is_empty()).then_some(monomial)
    }

    fn add(&mut self, base: NodeId, exponent: BigRational, is_positive: bool) {
        *self.powers.entry(base).or_default() += exponent;
        self.is_positive &= is_positive;
    }

    /// 1 if it is convex in its bases, and -1 if concave. By Maranas and Floudas, a product of powers is concave if the
    /// exponents are positive and add up to 1 at most; and convex if all are negative, or all but one and they add up to
    /// 1 at least.
    pub fn curvature(&self) -> Option<f64> {
        let positive = self.powers.values().filter(|exponent| exponent.is_positive()).count();
        let (sum, sign) = (self.powers.values().sum::<BigRational>(), self.coefficient.lo().signum());
        if positive == self.powers.len() && sum <= BigRational::one() {
            return Some(-sign);
        }
        (positive == 0 || positive == 1 && sum >= BigRational::one()).then_some(sign)
    }
}

/// `x` and the fraction `c`, if the node is `c·log(x)`.
fn as_multiple_of_logarithm(graph: &Graph, id: NodeId) -> Option<(NodeId, BigRational)> {
    let Node::Binary(Binary::Mul, a, b) = *graph.node(id) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(logarithm, factor)| match *graph.node(logarithm) {
        Node::Unary(Unary::Log, x) => graph.exact(factor).filter(|by| !by.is_zero()).map(|by| (x, by.clone())),
        _ => None,
    })
}
