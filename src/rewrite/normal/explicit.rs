//! Eliminating a witness that an equation gives explicitly: `exists y in Y: y = f and P(y)` is `f in Y and P(f)`.

use rustc_hash::FxHashSet;

use super::clause::{Clause, Comparison};
use crate::interval::{Binary, Unary};
use crate::model::{Binding, Graph, Model, Node, NodeId, Relation, VariableId};

/// Removes one real variable from `exists bindings: conjuncts`. False if no equation gives one explicitly.
pub fn eliminate_one(model: &mut Model, bindings: &mut Vec<Binding>, conjuncts: &mut Vec<Clause>) -> bool {
    for position in 0..conjuncts.len() {
        let Some(equation) = solvable_equation(&model.graph, &conjuncts[position]) else { continue };
        let variables = model.graph.variables_of(&[equation]);
        for index in (0..bindings.len()).rev() {
            let Binding { variable, lower, upper } = bindings[index];
            if model.variable(variable).integer || !variables.contains(&variable) {
                continue;
            }
            let graph = &mut model.graph;
            let Some(value) = isolate(graph, equation, variable) else { continue };
            conjuncts.remove(position);
            bindings.remove(index);
            conjuncts.iter_mut().for_each(|conjunct| conjunct.substitute(graph, variable, value));
            conjuncts.extend(Clause::between(graph, value, [lower, upper]));
            // The equation demanded that the value be defined. A comparison with a bound does so too.
            if lower.is_none() && upper.is_none() {
                conjuncts.push(Clause::is_defined(graph, value));
            }
            return true;
        }
    }
    false
}

/// Removes one real variable that has an unbounded range, and is only compared with expressions free of it, strictly at
/// least once. By Fourier and Motzkin, it exists exactly if each of its lower bounds is below each upper one. False if
/// there is none. A search would need witnesses ever closer to the open end.
pub fn eliminate_bounded(model: &mut Model, bindings: &mut Vec<Binding>, conjuncts: &mut Vec<Clause>) -> bool {
    for index in (0..bindings.len()).rev() {
        let Binding { variable, lower, upper } = bindings[index];
        if model.variable(variable).integer || (lower.is_some() && upper.is_some()) {
            continue;
        }
        let graph = &mut model.graph;
        let (own, rest): (Vec<_>, Vec<_>) =
            conjuncts.iter().cloned().partition(|conjunct| conjunct.variables(graph).contains(&variable));
        let limits: Option<Vec<_>> = own.iter().map(|conjunct| as_limit(graph, conjunct, variable)).collect();
        let is_worth_it =
            |limits: &Vec<Limit>| limits.len() <= MAX_LIMITS && limits.iter().any(|limit| limit.is_strict);
        let Some(mut limits) = limits.filter(is_worth_it) else { continue };
        for (end, is_upper) in [(lower, false), (upper, true)] {
            limits.extend(end.map(|value| Limit { value, is_upper, is_strict: false }));
        }
        *conjuncts = rest;
        for below in limits.iter().filter(|limit| !limit.is_upper) {
            for above in limits.iter().filter(|limit| limit.is_upper) {
                let relation =
                    if below.is_strict || above.is_strict { Relation::Greater } else { Relation::GreaterEqual };
                conjuncts.push(Clause::compare(graph.sub(above.value, below.value), relation));
            }
        }
        bindings.remove(index);
        return true;
    }
    false
}

/// The bounds of one variable that are paired. Their number is squared with each variable.
const MAX_LIMITS: usize = 4;

struct Limit {
    /// It is defined everywhere.
    value: NodeId,
    is_upper: bool,
    is_strict: bool,
}

/// The bound that a comparison puts on a variable which stands alone on one side.
fn as_limit(graph: &mut Graph, clause: &Clause, variable: VariableId) -> Option<Limit> {
    let Clause::Compare(Comparison { value, relation, .. }) = *clause else { return None };
    let target = graph.variable(variable);
    let (other, is_on_left) = match *graph.node(value) {
        _ if value == target => (graph.number(0.0), true),
        Node::Unary(Unary::Neg, inner) if inner == target => (graph.number(0.0), false),
        Node::Binary(Binary::Sub, left, right) if left == target => (right, true),
        Node::Binary(Binary::Sub, left, right) if right == target => (left, false),
        _ => return None,
    };
    let (is_less, is_strict) = match relation {
        Relation::Less => (true, true),
        Relation::LessEqual => (true, false),
        Relation::Greater => (false, true),
        Relation::GreaterEqual => (false, false),
        Relation::Equal | Relation::NotEqual => return None,
    };
    let is_plain = graph.is_total(other) && !graph.variables_of(&[other]).contains(&variable);
    is_plain.then_some(Limit { value: other, is_upper: is_less == is_on_left, is_strict })
}

/// The expression of an equation, unless substitution would change the meaning: the equation must be false where it is
/// undefined, and free of states, each of which may stand for many values.
fn solvable_equation(graph: &Graph, clause: &Clause) -> Option<NodeId> {
    let Clause::Compare(Comparison { value, relation: Relation::Equal, if_undefined }) = *clause else { return None };
    let has_state = || graph.reachable(&[value]).iter().any(|&node| matches!(graph.node(node), Node::State(..)));
    (graph.is_total(value) || !(if_undefined || has_state())).then_some(value)
}

/// The value of the variable at which the expression is zero, if the variable occurs once, among sums and constant factors.
/// That value is defined exactly where the expression is.
pub fn isolate(graph: &mut Graph, equation: NodeId, variable: VariableId) -> Option<NodeId> {
    let target = graph.variable(variable);
    let mut dependent = FxHashSet::from_iter([target]);
    for node in graph.reachable(&[equation]) {
        if graph.node(node).operands().iter().any(|operand| dependent.contains(operand)) {
            dependent.insert(node);
        }
    }
    let (mut node, mut value) = (equation, graph.number(0.0));
    while node != target {
        (node, value) = match *graph.node(node) {
            Node::Unary(Unary::Neg, inner) => (inner, graph.neg(value)),
            Node::Binary(operator, left, right) if dependent.contains(&left) != dependent.contains(&right) => {
                let on_left = dependent.contains(&left);
                let (inner, other) = if on_left { (left, right) } else { (right, left) };
                let is_factor = graph.enclosure(other).is_some_and(|constant| !constant.contains(0.0));
                match operator {
                    Binary::Add => (inner, graph.sub(value, other)),
                    Binary::Sub if on_left => (inner, graph.add(value, other)),
                    Binary::Sub => (inner, graph.sub(other, value)),
                    Binary::Mul if is_factor => (inner, graph.div(value, other)),
                    Binary::Div if is_factor && on_left => (inner, graph.mul(value, other)),
                    _ => return None,
                }
            }
            _ => return None,
        };
    }
    Some(value)
}
