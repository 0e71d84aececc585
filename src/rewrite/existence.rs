//! The demand that trajectories exist at every time that is read.
//!
//! A reading that a formula does not need, as in `k >= 2 or x(1) <= 1`, or that an inner optimum would pass over, must
//! have a value all the same. Only a condition on the time itself takes a reading away: `s > 5 or x(s) <= 1`.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::need::{needs, where_needed};
use crate::interval::{Binary, Tight, Unary};
use crate::model::{Binding, Formula, Graph, Model, Node, NodeId, Quantifier, VariableId};

/// What the formula's holding leaves to be demanded.
pub fn existence_in_formula(model: &mut Model, formula: &Formula) -> Formula {
    let demand = demand(model, formula, true);
    model.derived(&demand)
}

/// What the cost's having a value leaves to be demanded.
pub fn existence_in_cost(model: &mut Model, cost: NodeId) -> Formula {
    let demand = of_expression(model, cost, true);
    model.derived(&demand)
}

/// `is_needed` says that the formula must hold, so that the readings it cannot do without have a value anyway.
fn demand(model: &mut Model, formula: &Formula, is_needed: bool) -> Formula {
    let (parts, is_needed) = match formula {
        Formula::Compare(node, _) => return of_expression(model, *node, is_needed),
        Formula::Quantified(quantifier, bindings, body) => {
            let bounds: Vec<_> = bindings.iter().flat_map(Binding::bounds).collect();
            let inner = [of_expressions(model, &bounds, is_needed), demand(model, body, is_needed)];
            return quantified(model, *quantifier, bindings, Formula::all(inner));
        }
        Formula::And(parts) => (parts, is_needed),
        Formula::Or(parts) | Formula::AtLeast(_, parts) => (parts, false),
    };
    let demands = Formula::all(parts.iter().map(|part| demand(model, part, is_needed)).collect::<Vec<_>>());
    let alternatives = match formula {
        Formula::Or(_) => parts.clone(),
        Formula::And(_) if !is_needed && demands != Formula::TRUE => {
            let demanded = model.demanded(formula);
            alternatives_to(&mut model.graph, &demanded)
        }
        _ => Vec::new(),
    };
    unless_excused(model, &alternatives, demands)
}

/// The ways in which a conjunction may fail without a state being read.
fn alternatives_to(graph: &mut Graph, formula: &Formula) -> Vec<Formula> {
    let plain: Vec<_> =
        formula.conjuncts().iter().filter(|part| readings(graph, &part.expressions()).is_empty()).collect();
    plain.into_iter().map(|part| graph.complement(part)).collect()
}

/// The variables that set the times of a demand.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Clock(Vec<VariableId>);

impl Clock {
    fn of(graph: &Graph, demand: &Formula) -> Self {
        Self(graph.variables_of(&demand.expressions()))
    }

    /// Whether a condition speaks of these times, and reads no state.
    fn is_in(&self, graph: &Graph, roots: &[NodeId]) -> bool {
        mentions(graph, roots, &self.0) && readings(graph, roots).is_empty()
    }
}

/// Each part of the demand, or one of the alternatives that speak of its times.
fn unless_excused(model: &mut Model, alternatives: &[Formula], demand: Formula) -> Formula {
    let demand = latest(model, demand);
    let excused = |part: &Formula| {
        let clock = Clock::of(&model.graph, part);
        let excuses = alternatives.iter().filter(|own| clock.is_in(&model.graph, &own.expressions()));
        Formula::any(excuses.cloned().chain([part.clone()]))
    };
    Formula::all(demand.conjuncts().iter().map(excused))
}

/// The demands of parts of an expression, each excused by the `if`s on its times.
fn unless_protected(model: &mut Model, root: NodeId, demands: Vec<(NodeId, Formula)>) -> Formula {
    let mut by_clock: BTreeMap<Clock, (Vec<NodeId>, Vec<Formula>)> = BTreeMap::new();
    for (part, demand) in demands {
        for own in demand.conjuncts() {
            by_clock.entry(Clock::of(&model.graph, own)).or_default().extend([(part, own.clone())]);
        }
    }
    let mut protected = Vec::new();
    for (clock, (parts, demands)) in by_clock {
        let protects = |graph: &Graph, condition| clock.is_in(graph, &[condition]);
        let needs = needs(&mut model.graph, root, &parts, protects);
        protected.extend(needs.into_iter().zip(demands).map(|(need, own)| where_needed(&model.graph, need, own)));
    }
    latest(model, Formula::all(protected))
}

/// The same demand with one part for each clock, as far as can be: what lasts until the latest time lasts until all.
fn latest(model: &mut Model, demand: Formula) -> Formula {
    let (mut times, mut others) = (BTreeMap::new(), Vec::new());
    for part in demand.conjuncts() {
        let Formula::Compare(node, _) = part else {
            others.push(part.clone());
            continue;
        };
        let (clock, time) =
            (Clock::of(&model.graph, part), readings(&model.graph, &[*node]).pop().expect("a demand reads a state").1);
        times.entry(clock).and_modify(|known| *known = model.graph.binary(Binary::Max, *known, time)).or_insert(time);
    }
    Formula::all(times.into_values().map(|time| has_states_at(&mut model.graph, time)).chain(others))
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
        parts.push((reading, lasts_until(model, time)));
    }
    let used = model.graph.variables_of(&[root]);
    for extremum in model.extrema.clone().into_iter().filter(|extremum| used.contains(&extremum.value)) {
        let selected = model.demanded(&extremum.condition);
        let alternatives = alternatives_to(&mut model.graph, &selected);
        let inner =
            Formula::all([demand(model, &extremum.condition, false), of_expression(model, extremum.body, false)]);
        let bounds: Vec<_> = extremum.bindings.iter().flat_map(Binding::bounds).collect();
        let inner = Formula::all([of_expressions(model, &bounds, false), unless_excused(model, &alternatives, inner)]);
        parts.push((
            model.graph.variable(extremum.value),
            quantified(model, Quantifier::Forall, &extremum.bindings, inner),
        ));
    }
    unless_protected(model, root, parts)
}

/// Holds where the trajectories exist at a time.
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
    Formula::any([graph.domain(&[time]).negated(), has_states_at(graph, time)])
}

/// All the states exist together, so the first stands for them.
fn has_states_at(graph: &mut Graph, time: NodeId) -> Formula {
    let reading = graph.state(0, &[time]);
    graph.operator_domain(reading)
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
