//! Brings inner optima into the one form that the search knows.
//!
//! The search passes over inner points at which the body is undefined, and takes a point for infeasible if any inner
//! set of its cost is empty. The language differs in two ways. A [strict](Extremum::is_strict) optimum may pass over
//! no point, which becomes a `forall` among the constraints. And an optimum in a branch that is not taken does not
//! count, so there it is given a set of one point.

use rustc_hash::FxHashMap;

use super::hull;
use crate::interval::{Binary, Interval, Unary};
use crate::model::{Binding, Extremum, Formula, Model, Node, NodeId, Quantifier, Relation, Sense, Task, VariableId};

/// Afterwards no inner optimum is strict, and the cost is undefined wherever one that it names is.
pub fn settle_extrema(model: &mut Model) {
    let Task::Optimum(mut objective) = model.task.clone() else { return };
    if model.extrema.is_empty() {
        return;
    }
    let written = std::mem::take(&mut model.extrema).into_iter().map(|extremum| (extremum.value, extremum)).collect();
    let mut settling = Settling { model, written, settled: FxHashMap::default() };
    let (cost, demands) = settling.expression(objective.cost);
    objective.cost = cost;
    model.task = Task::Optimum(objective);
    model.constraint = Formula::all([std::mem::take(&mut model.constraint), demands]);
    flatten(model, cost);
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
        let guards: FxHashMap<_, _> =
            self.named_in(root).into_iter().filter_map(|value| Some((value, self.settle(value).guard?))).collect();
        let root = self.model.graph.rewrite(&[root], |graph, node| {
            let Node::Variable(value) = node else { return None };
            let (guard, own) = (*guards.get(value)?, graph.variable(*value));
            Some(graph.where_defined(own, guard))
        })[0];
        let (mut demands, mut renamed) = (Vec::new(), FxHashMap::default());
        for (value, need) in self.needs(root) {
            let Settled { extremum, demand, .. } = self.settle(value);
            if demand != Formula::TRUE {
                demands.push(self.model.derived(&self.where_needed(need, demand)));
            }
            let extremum = if self.model.graph.is(need, 1.0) { extremum } else { self.protected(extremum, need) };
            renamed.insert(value, self.model.graph.variable(extremum.value));
            if self.model.extrema.iter().all(|known| known.value != extremum.value) {
                self.model.extrema.push(extremum);
            }
        }
        (self.model.graph.substitute(root, |variable| renamed.get(&variable).copied()), Formula::all(demands))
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
        let settled = Settled { extremum: Extremum { body, condition, is_strict: false, ..written }, demand, guard };
        self.settled.entry(value).or_insert(settled).clone()
    }

    /// The inner optima that an expression names itself, innermost first.
    fn named_in(&self, root: NodeId) -> Vec<VariableId> {
        let mut variables = self.model.graph.variables_of(&[root]);
        variables.retain(|variable| self.written.contains_key(variable));
        variables
    }

    /// For each of those, an expression that is 1 where the root needs its value and -1 where no branch leads to it. It
    /// is undefined only where a condition on the way is, and so the root too.
    fn needs(&mut self, root: NodeId) -> Vec<(VariableId, NodeId)> {
        let named = self.named_in(root);
        let graph = &mut self.model.graph;
        let mut leading: Vec<NodeId> = named.iter().map(|&value| graph.variable(value)).collect();
        let mut needs: FxHashMap<NodeId, Option<NodeId>> = leading.iter().map(|&node| (node, None)).collect();
        for id in graph.reachable(&[root]) {
            if graph.node(id).operands().iter().any(|operand| needs.contains_key(operand)) {
                needs.insert(id, None);
                leading.push(id);
            }
        }
        let [yes, no] = [1.0, -1.0].map(|value| graph.number(value));
        needs.insert(root, Some(yes));
        for &id in leading.iter().rev() {
            let (need, node) = (needs[&id].unwrap_or(no), graph.node(id).clone());
            for (place, operand) in node.operands().into_iter().enumerate() {
                let Some(known) = needs.get_mut(&operand) else { continue };
                let through = match node {
                    Node::Select([condition, ..]) => {
                        let is_taken = if place == 1 {
                            graph.select(condition, yes, no)
                        } else {
                            graph.select(condition, no, yes)
                        };
                        graph.if_positive(need, is_taken, no)
                    }
                    _ => need,
                };
                *known = Some(match *known {
                    Some(other) if other != yes && through != yes => graph.binary(Binary::Max, other, through),
                    Some(_) => yes,
                    None => through,
                });
            }
        }
        named.into_iter().map(|value| (value, needs[&graph.variable(value)].unwrap_or(no))).collect()
    }

    fn where_needed(&self, need: NodeId, formula: Formula) -> Formula {
        if formula == Formula::TRUE || self.model.graph.is(need, 1.0) {
            return formula;
        }
        Formula::any([Formula::Compare(need, Relation::Less), formula])
    }

    /// The same optimum where it is needed, and elsewhere zero, over a set that is not empty.
    fn protected(&mut self, extremum: Extremum, need: NodeId) -> Extremum {
        let zero = self.model.graph.number(0.0);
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
        let value = self.model.add_partial_variable("protected", Interval::ENTIRE);
        Extremum { value, bindings, condition: self.where_needed(need, extremum.condition), body, ..extremum }
    }

    /// Holds where the optimum passes over no point that it may not. `None` if no formula can say that.
    fn totality(&mut self, extremum: &Extremum) -> Option<Formula> {
        let defined = if extremum.is_strict { self.domain(extremum.body)? } else { Formula::TRUE };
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
            parts.push(self.where_needed(need, defined));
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
        let value = self.model.add_partial_variable("defined", Interval::ENTIRE);
        self.written.insert(value, Extremum { value, sense, bindings, condition, body, is_strict: false });
        self.model.graph.variable(value)
    }
}
