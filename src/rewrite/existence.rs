//! The demand that trajectories exist at every time that is read.
//!
//! A reading that a formula does not need, as in `k >= 2 or x(1) <= 1`, or that an inner optimum would pass over, must
//! have a value all the same. Only a condition on the time itself takes a reading away: `s > 5 or x(s) <= 1`.

use rustc_hash::FxHashSet;

use crate::model::{Binding, Formula, Model, Node, NodeId, Quantifier, VariableId};

/// What the formula's holding leaves to be demanded.
pub fn existence_in_formula(model: &mut Model, formula: &Formula) -> Formula {
    let demand = demand(model, formula, true);
    model.derived(&demand)
}

/// What the cost's having a value leaves to be demanded.
pub fn existence_in_cost(model: &mut Model, cost: NodeId) -> Formula {
    let demand = of_expressions(model, &[cost], true);
    model.derived(&demand)
}

/// `is_needed` says that the formula must hold, so that the readings it cannot do without have a value anyway.
fn demand(model: &mut Model, formula: &Formula, is_needed: bool) -> Formula {
    match formula {
        Formula::Compare(node, _) => of_expressions(model, &[*node], is_needed),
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

/// The demand, or one of the alternatives that speak of its times and read no state.
fn unless_excused(model: &Model, alternatives: &[Formula], demand: Formula) -> Formula {
    if demand == Formula::TRUE {
        return demand;
    }
    let times: Vec<_> = readings(model, &demand.expressions()).into_iter().map(|(_, time)| time).collect();
    let clocks = model.graph.variables_of(&times);
    let is_excuse = |part: &&Formula| {
        let roots = part.expressions();
        readings(model, &roots).is_empty() && mentions(model, &roots, &clocks)
    };
    Formula::any(alternatives.iter().filter(is_excuse).cloned().chain([demand]))
}

/// The demand for all values of a `forall` and for one of an `exists`. Where there is no value, nothing is read.
fn quantified(model: &mut Model, quantifier: Quantifier, bindings: &[Binding], demand: Formula) -> Formula {
    let variables: Vec<_> = bindings.iter().map(|binding| binding.variable).collect();
    if !mentions(model, &demand.expressions(), &variables) {
        return demand;
    }
    match quantifier {
        Quantifier::Forall => model.graph.quantified_or_unbounded(quantifier, bindings, demand),
        Quantifier::Exists => {
            let is_void = model.graph.quantified_or_unbounded(Quantifier::Forall, bindings, Formula::FALSE);
            Formula::any([Formula::Quantified(quantifier, bindings.to_vec(), demand.into()), is_void])
        }
    }
}

fn of_expressions(model: &mut Model, roots: &[NodeId], is_needed: bool) -> Formula {
    let implied = if is_needed { model.graph.always_evaluated(roots) } else { Vec::new() };
    let mut times: FxHashSet<_> = implied.iter().filter_map(|&node| time_of(model, node)).collect();
    let mut parts = Vec::new();
    // All the states exist together, so one reading for each time will do.
    for (reading, time) in readings(model, roots).into_iter().filter(|&(_, time)| times.insert(time)) {
        parts.push(Formula::any([model.graph.domain(&[time]).negated(), model.graph.operator_domain(reading)]));
    }
    let used = model.graph.variables_of(roots);
    for extremum in model.extrema.clone().into_iter().filter(|extremum| used.contains(&extremum.value)) {
        let in_body = of_expressions(model, &[extremum.body], false);
        let left_out = model.graph.complement(&extremum.condition);
        let alternatives = if let Formula::Or(parts) = left_out { parts } else { vec![left_out] };
        let bounds: Vec<_> = extremum.bindings.iter().flat_map(Binding::bounds).collect();
        let inner = Formula::all([demand(model, &extremum.condition, false), in_body]);
        let inner = Formula::all([of_expressions(model, &bounds, false), unless_excused(model, &alternatives, inner)]);
        parts.push(quantified(model, Quantifier::Forall, &extremum.bindings, inner));
    }
    Formula::all(parts)
}

/// The states that are read, each with its time.
fn readings(model: &Model, roots: &[NodeId]) -> Vec<(NodeId, NodeId)> {
    model.graph.reachable(roots).into_iter().filter_map(|node| Some((node, time_of(model, node)?))).collect()
}

fn time_of(model: &Model, node: NodeId) -> Option<NodeId> {
    if let Node::State(_, arguments) = model.graph.node(node) { Some(arguments[0]) } else { None }
}

fn mentions(model: &Model, roots: &[NodeId], variables: &[VariableId]) -> bool {
    model.graph.variables_of(roots).iter().any(|variable| variables.contains(variable))
}
