//! Recognises readings of one sum of exponentials: bounds on `c1*exp(r1*t) + c2*exp(r2*t) + ...` at several times `t`.

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::structure::signed_terms;
use crate::interval::{Binary, Interval, Tight, Unary};
use crate::model::{Formula, Graph, Node, NodeId};
use crate::order::Order;

/// More terms than this leave elimination in intervals nothing to show.
const MOST_TERMS: usize = 4;

/// `factor` times an expression, or times its reciprocal. Without an expression, the term is constant in time.
#[derive(Clone, PartialEq)]
pub struct Rate {
    pub expression: Option<NodeId>,
    pub is_reciprocal: bool,
    pub factor: BigRational,
}

/// At each solution there are coefficients with which the sum of `coefficient·exp(rate·time)` meets every reading.
pub struct ExponentialSum {
    pub rates: Vec<Rate>,
    /// Each time with the bounds on the sum then, by rising time. There are more of them than rates.
    pub readings: Vec<(BigRational, Interval<Tight>)>,
    /// The sign and the other factors of each term, which the readings share.
    coefficients: Vec<(f64, Vec<NodeId>)>,
}

/// A term with its exponent in the place of the rate.
type Term = (Rate, (f64, Vec<NodeId>));

pub fn exponential_sums(graph: &Graph, conjuncts: &[Formula]) -> Vec<ExponentialSum> {
    let mut sums: Vec<ExponentialSum> = Vec::new();
    for conjunct in conjuncts {
        let &Formula::Compare(node, relation) = conjunct else { continue };
        let Some(mut new) = reading(graph, node, relation.closure()) else { continue };
        let Some(sum) = sums.iter_mut().find(|sum| sum.rates == new.rates && sum.coefficients == new.coefficients)
        else {
            sums.push(new);
            continue;
        };
        let (time, range) = new.readings.remove(0);
        match sum.readings.binary_search_by(|(own, _)| own.cmp(&time)) {
            Ok(place) => sum.readings[place].1 = sum.readings[place].1.intersect(range),
            Err(place) => sum.readings.insert(place, (time, range)),
        }
    }
    sums.retain(|sum| sum.readings.len() > sum.rates.len());
    sums
}

/// That an expression lies in a range, as a sum with one reading.
fn reading(graph: &Graph, node: NodeId, mut range: Interval<Tight>) -> Option<ExponentialSum> {
    let mut varying = signed_terms(graph, node)?;
    varying.retain(|&(sign, term)| graph.enclosure(term).inspect(|&value| range -= value * sign).is_none());
    if let [(sign, only)] = varying[..] {
        let Node::Unary(Unary::Abs, inner) = *graph.node(only) else { return None };
        let most = (range * sign).hi().max(0.0);
        return reading(graph, inner, Interval::new(-most, most));
    }
    varying.len().le(&MOST_TERMS).then_some(())?;
    let mut terms: Vec<Term> =
        varying.into_iter().map(|(sign, node)| term(graph, sign, node)).collect::<Option<_>>()?;
    terms.order_by_key(|(rate, _)| std::cmp::Reverse(rate.expression));
    let (time, sign) = terms.first().map(|(rate, (sign, _))| (rate.factor.clone(), *sign))?;
    (!time.is_zero()).then_some(())?;
    for (rate, coefficient) in &mut terms {
        rate.factor /= &time;
        coefficient.0 *= sign;
    }
    let (rates, coefficients) = terms.into_iter().unzip();
    Some(ExponentialSum { rates, coefficients, readings: vec![(time, range * sign)] })
}

/// A product with at most one exponential among its factors.
fn term(graph: &Graph, mut sign: f64, node: NodeId) -> Option<Term> {
    let (mut pending, mut others, mut exponent) = (vec![node], Vec::new(), None);
    while let Some(factor) = pending.pop() {
        match *graph.node(factor) {
            _ if pending.len() + others.len() > 2 * MOST_TERMS => return None,
            Node::Binary(Binary::Mul, a, b) => pending.extend([a, b]),
            Node::Unary(Unary::Neg, x) => {
                sign = -sign;
                pending.push(x);
            }
            Node::Unary(Unary::Exp, x) if exponent.is_none() => exponent = Some(x),
            _ => others.push(factor),
        }
    }
    others.order();
    let constant = Rate { expression: None, is_reciprocal: false, factor: BigRational::zero() };
    Some((exponent.map_or(constant, |exponent| as_multiple(graph, exponent)), (sign, others)))
}

/// An expression as a fraction times another.
fn as_multiple(graph: &Graph, mut node: NodeId) -> Rate {
    let (mut factor, mut is_reciprocal) = (BigRational::one(), false);
    while !is_reciprocal {
        let exact = |node| graph.exact(node).filter(|value| !value.is_zero());
        (node, factor) = match *graph.node(node) {
            Node::Unary(Unary::Neg, x) => (x, -factor),
            Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) => match (exact(a), exact(b)) {
                (Some(by), _) => {
                    is_reciprocal = operator == Binary::Div;
                    (b, factor * by)
                }
                (_, Some(by)) => (a, if operator == Binary::Mul { factor * by } else { factor / by }),
                _ => break,
            },
            _ => break,
        };
    }
    Rate { expression: Some(node), is_reciprocal, factor }
}
