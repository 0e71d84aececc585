//! Gathers the multiples of each logarithm in a sum. Models of entropy and free energy repeat `x·log(x)` many times over,
//! with factors that nearly cancel.

use std::collections::BTreeMap;

use super::structure::scaled_terms;
use crate::interval::{Binary, Unary};
use crate::model::{Graph, Model, Node, NodeId};
use crate::rewrite::hull;

/// A constant factor for each variable, and for the node 1.
type Affine = BTreeMap<NodeId, NodeId>;

/// The most terms of either side of a product that is multiplied out.
const MAX_FACTOR_TERMS: usize = 50;

/// The same function with the same domain, in which each logarithm has one affine factor. Entropies appear as
/// `x·log(x)`, or as `x·log(x/y)` as far as that takes up `-log(y)`.
pub fn gather_logarithms(model: &mut Model, root: NodeId) -> NodeId {
    let graph = &mut model.graph;
    if !graph.reachable(&[root]).into_iter().any(|id| matches!(graph.node(id), Node::Unary(Unary::Log, _))) {
        return root;
    }
    let mut sum = Gathering { one: graph.number(1.0), factors: BTreeMap::new(), rest: Vec::new(), products: 0 };
    for (term, factor) in scaled_terms(graph, root) {
        let is_gathered = match *model.graph.node(term) {
            Node::Binary(Binary::Mul, a, b) => sum.take(model, factor, a, b) || sum.take(model, factor, b, a),
            _ => false,
        };
        sum.rest.extend((!is_gathered).then_some((term, factor)));
    }
    if sum.products < 2 {
        return root;
    }
    sum.pair_entropies(model);
    sum.into_node(model)
}

struct Gathering {
    one: NodeId,
    /// By the argument of the logarithm.
    factors: BTreeMap<NodeId, Affine>,
    rest: Vec<(NodeId, NodeId)>,
    /// How many products have been taken apart.
    products: usize,
}

impl Gathering {
    /// Takes in `factor·multiple·sum`, if `multiple` is affine and some term of `sum` is a logarithm.
    fn take(&mut self, model: &mut Model, factor: NodeId, multiple: NodeId, sum: NodeId) -> bool {
        let terms = scaled_terms(&mut model.graph, sum);
        let argument_of = |graph: &Graph, term| match *graph.node(term) {
            Node::Unary(Unary::Log, argument) => Some(argument),
            _ => None,
        };
        if terms.len() > MAX_FACTOR_TERMS || terms.iter().all(|&(term, _)| argument_of(&model.graph, term).is_none()) {
            return false;
        }
        let Some(affine) = self.affine(&mut model.graph, multiple) else { return false };
        for (term, own) in terms {
            self.products += 1;
            let factor = model.graph.mul(factor, own);
            match argument_of(&model.graph, term) {
                None if model.graph.enclosure(term).is_some() => {
                    self.rest.push((multiple, model.graph.mul(factor, term)));
                }
                None => self.rest.push((model.graph.mul(multiple, term), factor)),
                Some(argument) => match *model.graph.node(argument) {
                    // Both forms are defined where both operands are positive.
                    Node::Binary(Binary::Div, a, b) if is_never_negative(model, a) && is_never_negative(model, b) => {
                        let opposite = model.graph.neg(factor);
                        self.add(&mut model.graph, a, factor, &affine);
                        self.add(&mut model.graph, b, opposite, &affine);
                    }
                    _ => self.add(&mut model.graph, argument, factor, &affine),
                },
            }
        }
        true
    }

    fn affine(&self, graph: &mut Graph, node: NodeId) -> Option<Affine> {
        let mut affine = Affine::new();
        for (term, factor) in Some(scaled_terms(graph, node)).filter(|terms| terms.len() <= MAX_FACTOR_TERMS)? {
            let (term, factor) = match graph.node(term) {
                Node::Constant(_) => (self.one, graph.mul(factor, term)),
                Node::Variable(_) if graph.is_total(term) => (term, factor),
                _ => return None,
            };
            add_term(graph, &mut affine, term, factor);
        }
        Some(affine)
    }

    /// Adds `factor·affine·log(argument)`.
    fn add(&mut self, graph: &mut Graph, argument: NodeId, factor: NodeId, affine: &Affine) {
        let sum = self.factors.entry(argument).or_default();
        for (&term, &own) in affine {
            let product = graph.mul(factor, own);
            add_term(graph, sum, term, product);
        }
    }

    /// Writes `-k·x·log(y)` as `k·x·log(x/y) - k·x·log(x)` wherever that leaves no negative multiple of `x·log(x)`, and
    /// nothing of `log(y)`. The relative entropy is convex, while its two terms are not both so.
    fn pair_entropies(&mut self, model: &mut Model) {
        for (y, affine) in self.factors.clone() {
            let mut is_covered = |(&x, &factor): (&NodeId, &NodeId)| {
                let Some(&own) = self.factors.get(&x).and_then(|own| own.get(&x)) else { return false };
                let left = model.graph.add(own, factor);
                let [left, factor] = [left, factor].map(|node| model.graph.enclosure(node).expect("a constant"));
                x != y && left.lo() >= 0.0 && factor.hi() < 0.0 && is_never_negative(model, x)
            };
            if affine.is_empty() || !affine.iter().all(&mut is_covered) || !is_never_negative(model, y) {
                continue;
            }
            let graph = &mut model.graph;
            for (x, factor) in affine {
                let (quotient, opposite) = (graph.div(x, y), graph.neg(factor));
                self.add(graph, quotient, opposite, &Affine::from([(x, self.one)]));
                self.add(graph, x, factor, &Affine::from([(x, self.one)]));
                self.add(graph, y, opposite, &Affine::from([(x, self.one)]));
            }
        }
    }

    fn into_node(mut self, model: &mut Model) -> NodeId {
        for (argument, mut affine) in std::mem::take(&mut self.factors) {
            let logarithm = model.graph.unary(Unary::Log, argument);
            if affine.is_empty() {
                // A logarithm that has cancelled must still be defined.
                let (range, is_defined) = hull(model, argument);
                self.rest.extend((!is_defined || range.lo() <= 0.0).then(|| (logarithm, model.graph.number(0.0))));
                continue;
            }
            let graph = &mut model.graph;
            self.rest.extend(affine.remove(&self.one).map(|constant| (logarithm, constant)));
            let (multiple, factor) = match (affine.first_key_value(), self.ratio(graph, &affine, argument)) {
                (None, _) => continue,
                (Some((&variable, &factor)), _) if affine.len() == 1 => (variable, factor),
                (_, Some(ratio)) => (argument, ratio),
                _ => (sum_of(graph, affine), self.one),
            };
            self.rest.push((graph.mul(multiple, logarithm), factor));
        }
        sum_of(&mut model.graph, self.rest)
    }

    /// The constant by which a node must be multiplied to give exactly `affine`.
    fn ratio(&self, graph: &mut Graph, affine: &Affine, node: NodeId) -> Option<NodeId> {
        let own = self.affine(graph, node).filter(|own| own.keys().eq(affine.keys()))?;
        let ratios: Vec<_> = affine.values().zip(own.values()).map(|(&a, &b)| graph.div(a, b)).collect();
        ratios.first().copied().filter(|&first| graph.exact(first).is_some() && ratios.iter().all(|&own| own == first))
    }
}

fn is_never_negative(model: &Model, node: NodeId) -> bool {
    hull(model, node).0.lo() >= 0.0
}

fn add_term(graph: &mut Graph, affine: &mut Affine, term: NodeId, factor: NodeId) {
    let sum = affine.remove(&term).map_or(factor, |before| graph.add(before, factor));
    affine.extend((!graph.is(sum, 0.0)).then_some((term, sum)));
}

fn sum_of(graph: &mut Graph, terms: impl IntoIterator<Item = (NodeId, NodeId)>) -> NodeId {
    let zero = graph.number(0.0);
    terms.into_iter().fold(zero, |sum, (term, factor)| {
        let multiple = graph.mul(factor, term);
        graph.add(sum, multiple)
    })
}
