//! Expressions that are convex or concave although their operators, one by one, do not show it.

use rustc_hash::FxHashSet;

use super::found::{ConvexPart, Ranges, Structure, is_sum};
use super::monomial::Monomial;
use crate::interval::{Binary, Unary};
use crate::model::{Model, Node, NodeId};
use crate::rewrite::algebra::is_convex;
use crate::rewrite::presolve::Entropy;
use crate::tasks::optimum::tuning::{MAX_CONVEXITY_TESTS, MAX_LOGARITHMIC_FORMS, MIN_LOGARITHMIC_FACTORS};

/// Looks through `nodes`, in which users come first.
pub fn find_parts(model: &mut Model, ranges: &Ranges, nodes: &[NodeId], structure: &mut Structure) {
    let (mut covered, mut in_logarithms) = (FxHashSet::default(), FxHashSet::default());
    let (mut tests, mut logarithmic) = (0, Vec::new());
    for &id in nodes {
        if is_sum(&model.graph, id) || model.graph.node(id).operands().is_empty() || covered.contains(&id) {
            continue;
        }
        if let Some(entropy) = Entropy::of(&mut model.graph, id).filter(|own| own.is_convex(|x| ranges[&x])) {
            covered.extend(model.graph.node(id).operands().into_iter().filter(|&own| own == entropy.product));
            structure.convex_parts.push(entropy_part(model, id, entropy));
            continue;
        }
        let is_composite = matches!(
            model.graph.node(id),
            Node::Unary(Unary::Sqrt | Unary::Log | Unary::Log2 | Unary::Log10, _) | Node::Binary(Binary::Hypot, ..)
        );
        tests += usize::from(is_composite);
        if is_composite && tests <= MAX_CONVEXITY_TESTS && is_convex(&model.graph, id) {
            structure.convex_parts.push(whole_part(model, id));
            continue;
        }
        // A single power has its tangents already, and a single product has none.
        let is_simple = |own: NodeId| model.graph.node(own).operands().is_empty();
        let hides_power = matches!(model.graph.node(id), Node::Binary(Binary::Div, ..) | Node::Unary(Unary::Exp, _));
        if !hides_power && model.graph.node(id).operands().into_iter().all(is_simple) {
            continue;
        }
        let monomial = Monomial::of(&mut model.graph, ranges, id);
        let Some(monomial) = monomial.filter(|own| own.operators.len() + usize::from(hides_power) > 1) else {
            continue;
        };
        if monomial.is_positive && monomial.powers.len() >= MIN_LOGARITHMIC_FACTORS && !in_logarithms.contains(&id) {
            in_logarithms.extend(monomial.operators.iter().copied());
            logarithmic.push(logarithmic_form(model, id, &monomial));
        }
        if let Some(sign) = monomial.curvature() {
            covered.extend(monomial.operators.iter().copied());
            structure.convex_parts.push(monomial_part(model, id, &monomial, sign));
        }
    }
    if logarithmic.len() <= MAX_LOGARITHMIC_FORMS {
        structure.identities.extend(logarithmic);
    }
}

/// A function of new variables, which stand for these arguments.
fn on_orthant(
    model: &mut Model,
    (value, arguments, sign): (NodeId, Vec<NodeId>, f64),
    function: impl FnOnce(&mut Model, &[NodeId]) -> NodeId,
) -> ConvexPart {
    let variables: Vec<_> = arguments.iter().map(|_| model.add_variable("argument", false)).collect();
    let nodes: Vec<_> = variables.iter().map(|&variable| model.graph.variable(variable)).collect();
    ConvexPart { value, arguments, function: function(model, &nodes), variables, sign, is_on_orthant: true }
}

/// `x·log(x)` is convex, and so is its perspective `x·log(x/y)`.
fn entropy_part(model: &mut Model, value: NodeId, entropy: Entropy) -> ConvexPart {
    let arguments = [entropy.x].into_iter().chain(entropy.y).collect();
    on_orthant(model, (value, arguments, 1.0), |Model { graph, .. }, own| {
        let ratio = own.get(1).map_or(own[0], |&y| graph.div(own[0], y));
        let logarithm = graph.unary(entropy.logarithm, ratio);
        graph.mul(own[0], logarithm)
    })
}

fn monomial_part(model: &mut Model, value: NodeId, monomial: &Monomial, sign: f64) -> ConvexPart {
    on_orthant(model, (value, monomial.powers.keys().copied().collect(), sign), |Model { graph, .. }, bases| {
        let coefficient = graph.enclosed(monomial.coefficient);
        bases.iter().zip(monomial.powers.values()).fold(coefficient, |product, (&base, exponent)| {
            let exponent = graph.rational(exponent.clone());
            let power = match graph.small_integer(exponent) {
                Some(whole) => graph.unary(Unary::Powi(whole as i32), base),
                None => graph.binary(Binary::Pow, base, exponent),
            };
            graph.mul(product, power)
        })
    })
}

/// For an expression that is convex on the whole space, such as a norm or the logarithm of a sum of exponentials.
fn whole_part(model: &mut Model, value: NodeId) -> ConvexPart {
    let variables = model.graph.variables_of(&[value]);
    let arguments = variables.iter().map(|&variable| model.graph.variable(variable)).collect();
    ConvexPart { value, arguments, function: value, variables, sign: 1.0, is_on_orthant: false }
}

/// The logarithm of a positive product less the sum of those of its factors, which is zero. Each term has one operand.
fn logarithmic_form(Model { graph, .. }: &mut Model, value: NodeId, monomial: &Monomial) -> NodeId {
    let size = if monomial.coefficient.lo() > 0.0 { value } else { graph.neg(value) };
    let coefficient = graph.enclosed(monomial.coefficient.abs());
    let [whole, constant] = [size, coefficient].map(|node| graph.unary(Unary::Log, node));
    monomial.powers.iter().fold(graph.sub(whole, constant), |rest, (&base, exponent)| {
        let (exponent, logarithm) = (graph.rational(exponent.clone()), graph.unary(Unary::Log, base));
        let term = graph.mul(exponent, logarithm);
        graph.sub(rest, term)
    })
}
