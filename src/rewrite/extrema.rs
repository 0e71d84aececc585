//! Brings inner optima into the one form that the search knows.
//!
//! The search passes over inner points at which the body is undefined, and takes a point for infeasible if any inner
//! set of its cost is empty. The language differs in two ways. A [strict](Extremum::is_strict) optimum may pass over
//! no point, which becomes a `forall` among the constraints. And an optimum in a branch that is not taken does not
//! count, so there it is given a set of one point.

use rustc_hash::FxHashMap;

use super::hull;
use super::need::{needs, where_needed};
use crate::interval::{Interval, Unary};
use crate::model::{Binding, Extremum, Formula, Graph, Model, Node, NodeId, Quantifier, Sense, VariableId};

/// The names of the values of the optima that are added here.
const PROTECTED: &str = "protected";
const DEFINED: &str = "defined";

/// Whether an inner optimum was added here, so that its best point need mean nothing in the problem as it is written.
pub fn is_auxiliary(model: &Model, value: VariableId) -> bool {
    [PROTECTED, DEFINED].contains(&model.variable(value).name.as_str())
}

/// Afterwards a point is infeasible wherever an inner optimum that its cost names is undefined.
pub fn settle_extrema(model: &mut Model) {
    let Some((_, costs)) = model.task.costs().filter(|_| !model.extrema.is_empty()) else { return };
    let costs = costs.to_vec();
    let written = std::mem::take(&mut model.extrema).into_iter().map(|extremum| (extremum.value, extremum)).collect();
    let mut settling = Settling { model, written, settled: FxHashMap::default() };
    let (costs, demands): (Vec<_>, Vec<_>) = costs.into_iter().map(|cost| settling.expression(cost)).unzip();
    model.task.costs_mut().copy_from_slice(&costs);
    model.constraint = Formula::all([std::mem::take(&mut model.constraint)].into_iter().chain(demands));
    if let [cost] = costs[..] {
        flatten(model, cost);
    }
}

/// A greatest value of greatest values is one search over both sets.
fn flatten(model: &mut Model, cost: NodeId) {
    while let [.., inner, outer] = &model.extrema[..]
        && *model.graph.node(cost) == Node::Variable(outer.value)
        && *model.graph.node(outer.body) == Node::Variable(inner.value)
        && inner.sense == outer.sense
    {
        let joined = Extremum {
            bindings: [&outer.bindings[..], &inner.bindings].concat(),
            condition: Formula::all([outer.condition.clone(), inner.condition.clone()]),
            body: inner.body,
            is_strict: outer.is_strict && inner.is_strict,
            ..*outer
        };
        model.extrema.truncate(model.extrema.len() - 2);
        model.extrema.push(joined);
    }
}

/// An inner optimum whose body is settled. It has the value of the written one where `demand` holds and `guard` is
/// defined; elsewhere that one has none.
#[derive(Clone)]
struct Settled {
    extremum: Extremum,
    demand: Formula,
    guard: Option<NodeId>,
}

struct Settling<'a> {
    model: &'a mut Model,
    written: FxHashMap<VariableId, Extremum>,
    settled: FxHashMap<VariableId, Settled>,
}

impl Settling<'_> {
    /// The expression over settled optima, and what must hold beside for it to be defined.
    fn expression(&mut self, root: NodeId) -> (NodeId, Formula) {
        let mut replaced = FxHashMap::default();
        for (value, need) in self.needs(root) {
            let node = self.model.graph.variable(value);
            let is_harmless = self.model.graph.is(need, 1.0) || self.domain(node) == Some(Formula::TRUE);
            let own = if is_harmless { value } else { self.protect(value, need) };
            let (guard, node) = (self.settle(own).guard, self.model.graph.variable(own));
            replaced.insert(value, guard.map_or(node, |guard| self.model.graph.where_defined(node, guard)));
        }
        let root = self.model.graph.substitute(root, |variable| replaced.get(&variable).copied());
        let mut demands = Vec::new();
        for value in self.named_in(root) {
            let Settled { extremum, demand, .. } = self.settle(value);
            demands.push(self.model.derived(&demand));
            if self.model.extrema.iter().all(|known| known.value != value) {
                self.model.extrema.push(extremum);
            }
        }
        (root, Formula::all(demands))
    }

    fn settle(&mut self, value: VariableId) -> Settled {
        if let Some(known) = self.settled.get(&value) {
            return known.clone();
        }
        let written = self.written[&value].clone();
        let (demand, guard) = match self.totality(&written) {
            Some(demand) => (demand, None),
            None => (Formula::TRUE, Some(self.totality_guard(&written))),
        };
        let (body, demands) = self.expression(written.body);
        let condition = Formula::all([written.condition.clone(), demands]);
        let settled = Settled { extremum: Extremum { body, condition, ..written }, demand, guard };
        self.settled.entry(value).or_insert(settled).clone()
    }

    /// The inner optima that an expression names itself, innermost first.
    fn named_in(&self, root: NodeId) -> Vec<VariableId> {
        let mut variables = self.model.graph.variables_of(&[root]);
        variables.retain(|variable| self.written.contains_key(variable));
        variables
    }

    /// Each of those with [where it is needed](needs).
    fn needs(&mut self, root: NodeId) -> Vec<(VariableId, NodeId)> {
        let named = self.named_in(root);
        let nodes: Vec<_> = named.iter().map(|&value| self.model.graph.variable(value)).collect();
        // Only a power has a condition on an inner optimum, and a power needs both its operands.
        let protects =
            |graph: &Graph, condition| graph.variables_of(&[condition]).iter().all(|own| !named.contains(own));
        named.iter().copied().zip(needs(&mut self.model.graph, root, &nodes, protects)).collect()
    }

    /// Adds an optimum that is the given one where that is needed, and elsewhere zero, over a set that is not empty.
    fn protect(&mut self, value: VariableId, need: NodeId) -> VariableId {
        let (extremum, zero) = (self.written[&value].clone(), self.model.graph.number(0.0));
        let mut bindings = extremum.bindings.clone();
        for binding in bindings.iter_mut().filter(|binding| !self.model.is_inhabited(binding)).collect::<Vec<_>>() {
            // A whole number near the range keeps the range's hull small.
            let hull = self.model.variable(binding.variable).hull;
            let idle = [hull.lo().ceil(), hull.hi().floor(), 0.0].into_iter().find(|end| end.is_finite());
            let idle = self.model.graph.number(idle.unwrap_or_default());
            for bound in [&mut binding.lower, &mut binding.upper].into_iter().flatten() {
                *bound = self.model.graph.if_positive(need, *bound, idle);
            }
        }
        let body = self.model.graph.if_positive(need, extremum.body, zero);
        let value = self.model.add_partial_variable(PROTECTED, Interval::ENTIRE);
        let condition = where_needed(&self.model.graph, need, extremum.condition);
        self.written.insert(value, Extremum { value, bindings, condition, body, ..extremum });
        value
    }

    /// Holds where the optimum passes over no point that it may not. `None` if no formula can say that.
    fn totality(&mut self, extremum: &Extremum) -> Option<Formula> {
        let defined = if extremum.is_strict { self.domain(extremum.body)? } else { Formula::TRUE };
        // No enclosure shows that `sqrt(p - 0.1)` is defined from the bound 0.1 on, as that is no double.
        let bounds: Vec<_> = extremum.bindings.iter().flat_map(|own| self.model.graph.within_bounds(own)).collect();
        let defined = Formula::all(defined.conjuncts().iter().filter(|part| !bounds.contains(part)).cloned());
        if defined == Formula::TRUE {
            return Some(defined);
        }
        let selected = self.model.demanded(&extremum.condition);
        let body = Formula::any([self.model.graph.complement(&selected), defined]);
        Some(Formula::Quantified(Quantifier::Forall, extremum.bindings.clone(), body.into()))
    }

    /// Holds where the expression is defined. `None` if that depends on the value of an inner optimum.
    fn domain(&mut self, root: NodeId) -> Option<Formula> {
        let mut parts = self.model.graph.domain(&[root]).conjuncts().to_vec();
        parts.retain(|part| !self.is_plain(part));
        if parts.iter().flat_map(Formula::expressions).any(|node| !self.named_in(node).is_empty()) {
            return None;
        }
        for (value, need) in self.needs(root) {
            let inner = self.written[&value].clone();
            let has_point = if inner.is_strict { Formula::TRUE } else { self.domain(inner.body)? };
            let has_point = Formula::all([self.model.demanded(&inner.condition), has_point]);
            let is_plain = has_point == Formula::TRUE && inner.bindings.iter().all(|own| self.model.is_inhabited(own));
            let has_point = match is_plain {
                true => Formula::TRUE,
                false => Formula::Quantified(Quantifier::Exists, inner.bindings.clone(), has_point.into()),
            };
            let defined = Formula::all([has_point, self.totality(&inner)?]);
            parts.push(where_needed(&self.model.graph, need, defined));
        }
        Some(Formula::all(parts))
    }

    /// Whether the ranges of the variables alone prove a formula.
    fn is_plain(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Compare(node, relation) => {
                let (value, is_defined) = hull(self.model, *node);
                relation.decide(value, is_defined) == Some(true)
            }
            Formula::Or(parts) => parts.iter().any(|part| self.is_plain(part)),
            _ => false,
        }
    }

    /// Defined where [`Self::totality`] would hold, and slower. The inner `max(b in 0..1: if b > 0 then 1 + 0*body else
    /// -1)` is 1 where the body is defined and -1 elsewhere, and the guard is the square root of its least value.
    fn totality_guard(&mut self, extremum: &Extremum) -> NodeId {
        let flag = self.model.add_variable("defined", true);
        let graph = &mut self.model.graph;
        let [yes, no, zero] = [1.0, -1.0, 0.0].map(|value| graph.number(value));
        let (choice, attempt) = (graph.variable(flag), graph.where_defined(yes, extremum.body));
        let body = graph.if_positive(choice, attempt, no);
        let bindings = vec![Binding { variable: flag, lower: Some(zero), upper: Some(yes) }];
        let indicator = self.add(Sense::Maximize, bindings, Formula::TRUE, body);
        let least = self.add(Sense::Minimize, extremum.bindings.clone(), extremum.condition.clone(), indicator);
        self.model.graph.unary(Unary::Sqrt, least)
    }

    fn add(&mut self, sense: Sense, bindings: Vec<Binding>, condition: Formula, body: NodeId) -> NodeId {
        let value = self.model.add_partial_variable(DEFINED, Interval::ENTIRE);
        self.written.insert(value, Extremum { value, sense, bindings, condition, body, is_strict: false });
        self.model.graph.variable(value)
    }
}
