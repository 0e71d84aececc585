//! The demand that trajectories exist at every time that is read.
//!
//! A reading that a formula does not need, as in `k >= 2 or x(1) <= 1`, or that an inner optimum would pass over, must
//! have a value all the same. Only a condition on the time itself takes a reading away: `s > 5 or x(s) <= 1`.

use rustc_hash::FxHashSet;

use super::need::{needs, where_needed};
use crate::interval::{Binary, Tight, Unary};
use crate::model::{Binding, Formula, Graph, Model, Node, NodeId, Quantifier, VariableId};

/// What the formula's holding leaves to be demanded.
pub fn existence_in_formula(model: &mut Model, formula: &Formula) -> Formula {
    let demand = demand(model, formula, true);
    finished(model, &demand)
}

/// What the cost's having a value leaves to be demanded.
pub fn existence_in_cost(model: &mut Model, cost: NodeId) -> Formula {
    let demand = of_expression(model, cost, true);
    finished(model, &demand)
}

/// Without the parts that repeat, as those of several states at one time do.
fn finished(model: &mut Model, demand: &Formula) -> Formula {
    let mut seen = FxHashSet::default();
    model.derived(&Formula::all(demand.conjuncts().iter().filter(|part| seen.insert(*part)).cloned()))
}

/// `is_needed` says that the formula must hold, so that the readings it cannot do without have a value anyway.
fn demand(model: &mut Model, formula: &Formula, is_needed: bool) -> Formula {
    match formula {
        Formula::Compare(node, _) => of_expression(model, *node, is_needed),
        Formula::And(parts) => {
            Formula::all(parts.iter().map(|part| demand(model, part, is_needed)).collect::<Vec<_>>())
        }
        Formula::AtLeast(_, parts) => {
            Formula::all(parts.iter().map(|part| demand(model, part, false)).collect::<Vec<_>>())
        }
        Formula::Or(parts) => {
            let demands: Vec<_> = parts.iter().map(|part| demand(model, part, false)).collect();
            unless_excused(model, parts, Formula::all(demands))
        }
        Formula::Quantified(quantifier, bindings, body) => {
            let bounds: Vec<_> = bindings.iter().flat_map(Binding::bounds).collect();
            let inner = [of_expressions(model, &bounds, is_needed), demand(model, body, is_needed)];
            quantified(model, *quantifier, bindings, Formula::all(inner))
        }
    }
}

/// Each part of the demand, or one of the alternatives that speak of its times.
fn unless_excused(model: &Model, alternatives: &[Formula], demand: Formula) -> Formula {
    let excused = |part: &Formula| {
        let clocks = model.graph.variables_of(&part.expressions());
        let excuses = alternatives
            .iter()
            .filter(|own| !clocks.is_empty() && speaks_of(&model.graph, &own.expressions(), &clocks));
        Formula::any(excuses.cloned().chain([part.clone()]))
    };
    Formula::all(demand.conjuncts().iter().map(excused))
}

/// Likewise for the demand of a part of an expression, which an `if` on its times excuses.
fn unless_protected(model: &mut Model, [root, part]: [NodeId; 2], demand: Formula) -> Formula {
    let graph = &mut model.graph;
    let protected = |own: &Formula| {
        let clocks = graph.variables_of(&own.expressions());
        if clocks.is_empty() {
            return own.clone();
        }
        let need = needs(graph, root, &[part], |graph, condition| speaks_of(graph, &[condition], &clocks))[0];
        where_needed(graph, need, own.clone())
    };
    Formula::all(demand.conjuncts().iter().map(protected).collect::<Vec<_>>())
}

/// Whether a condition depends on one of the variables that set a time, and reads no state.
fn speaks_of(graph: &Graph, roots: &[NodeId], clocks: &[VariableId]) -> bool {
    mentions(graph, roots, clocks) && readings(graph, roots).is_empty()
}

/// The demand for all values of a `forall` and for one of an `exists`. Where there is no value, nothing is read.
fn quantified(model: &mut Model, quantifier: Quantifier, bindings: &[Binding], demand: Formula) -> Formula {
    let (graph, variables) = (&mut model.graph, bindings.iter().map(|binding| binding.variable).collect::<Vec<_>>());
    let (bound, mut parts): (Vec<_>, Vec<_>) =
        demand.conjuncts().iter().cloned().partition(|part| mentions(graph, &part.expressions(), &variables));
    if quantifier == Quantifier::Forall {
        parts.extend(bound.into_iter().map(|part| graph.quantified_or_unbounded(quantifier, bindings, part)));
    } else if !bound.is_empty() {
        let is_void = graph.quantified_or_unbounded(Quantifier::Forall, bindings, Formula::FALSE);
        parts.push(Formula::any([
            Formula::Quantified(quantifier, bindings.to_vec(), Formula::all(bound).into()),
            is_void,
        ]));
    }
    Formula::all(parts)
}

fn of_expressions(model: &mut Model, roots: &[NodeId], is_needed: bool) -> Formula {
    Formula::all(roots.iter().map(|&root| of_expression(model, root, is_needed)).collect::<Vec<_>>())
}

fn of_expression(model: &mut Model, root: NodeId, is_needed: bool) -> Formula {
    let implied = if is_needed { model.graph.always_evaluated(&[root]) } else { Vec::new() };
    let implied: FxHashSet<_> = implied.iter().filter_map(|&node| time_of(&model.graph, node)).collect();
    let mut parts = Vec::new();
    for (reading, time) in readings(&model.graph, &[root]).into_iter().filter(|(_, time)| !implied.contains(time)) {
        let demand = lasts_until(model, time);
        parts.push(unless_protected(model, [root, reading], demand));
    }
    let used = model.graph.variables_of(&[root]);
    for extremum in model.extrema.clone().into_iter().filter(|extremum| used.contains(&extremum.value)) {
        let selected = model.demanded(&extremum.condition);
        let left_out = model.graph.complement(&selected);
        let alternatives = if let Formula::Or(parts) = left_out { parts } else { vec![left_out] };
        let inner =
            Formula::all([demand(model, &extremum.condition, false), of_expression(model, extremum.body, false)]);
        let bounds: Vec<_> = extremum.bindings.iter().flat_map(Binding::bounds).collect();
        let inner = Formula::all([of_expressions(model, &bounds, false), unless_excused(model, &alternatives, inner)]);
        let (demand, value) =
            (quantified(model, Quantifier::Forall, &extremum.bindings, inner), model.graph.variable(extremum.value));
        parts.push(unless_protected(model, [root, value], demand));
    }
    Formula::all(parts)
}

/// Holds where the trajectories exist at a time. All the states exist together, so the first stands for them.
///
/// The time is moved into the range of the dynamics, out of which rounding alone would carry one that is at its end.
fn lasts_until(model: &mut Model, mut time: NodeId) -> Formula {
    let Some(dynamics) = &model.dynamics else { return Formula::TRUE };
    let graph = &mut model.graph;
    let span = dynamics.time.outer::<Tight>(graph).bounds();
    let undefined = graph.undefined();
    if !matches!(graph.node(time), Node::Variable(_) | Node::Constant(_)) {
        if let Node::Select([_, unguarded, otherwise]) = *graph.node(time)
            && otherwise == undefined
        {
            time = unguarded;
        }
        for (operator, end) in [Binary::Max, Binary::Min].into_iter().zip(span) {
            let end = graph.number(end);
            time = graph.binary(operator, time, end);
        }
        if dynamics.discrete {
            time = graph.unary(Unary::Floor, time);
        }
    }
    let reading = graph.state(0, &[time]);
    Formula::any([graph.domain(&[time]).negated(), graph.operator_domain(reading)])
}

/// The states that are read, each with its time.
fn readings(graph: &Graph, roots: &[NodeId]) -> Vec<(NodeId, NodeId)> {
    graph.reachable(roots).into_iter().filter_map(|node| Some((node, time_of(graph, node)?))).collect()
}

fn time_of(graph: &Graph, node: NodeId) -> Option<NodeId> {
    if let Node::State(_, arguments) = graph.node(node) { Some(arguments[0]) } else { None }
}

fn mentions(graph: &Graph, roots: &[NodeId], variables: &[VariableId]) -> bool {
    graph.variables_of(roots).iter().any(|variable| variables.contains(variable))
}
