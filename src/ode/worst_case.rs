//! Rewrites a model with `var`s and dynamics into one about functions. Nothing is integrated here.
//!
//! Each state gets as arguments all that its trajectory depends on. The uncertain initial values and the parameters
//! among these become variables of a `forall` round the constraints, and of a worst case round the cost.

use rustc_hash::FxHashMap;

use super::boxes;
use super::conditions::Conditions;
use super::initial::as_bound;
use crate::eval::Work;
use crate::interval::{Backend, Interval};
use crate::model::{Binding, Extremum, Formula, Model, Node, NodeId, Quantifier, Relation, Sense, Task, VariableId};
use crate::rewrite::{existence_in_cost, existence_in_formula, range_hull};

/// The arguments of a state become its time, the `free_states` at the start, and the `constants`. The worst case is
/// taken over the `parameters` and the free states that satisfy `condition`. Gives their ranges. Call
/// [`demand_existence`] first.
pub fn take_worst_case<B: Backend>(
    model: &mut Model,
    parameters: &[Binding],
    free_states: &[VariableId],
    constants: &[VariableId],
    condition: &Formula,
) -> Result<Vec<Binding>, String> {
    let starts = free_states.iter().map(|&variable| Binding { variable, lower: None, upper: None });
    let uncertain = parameters.iter().copied().chain(starts).collect();
    let uncertainty = Uncertainty::new::<B>(model, uncertain, condition, [free_states, constants].concat());
    let ranges = uncertainty.bindings.clone();
    uncertainty.apply(model).map(|()| ranges)
}

/// Adds the constraint that every state which is read has a value.
pub fn demand_existence(model: &mut Model) {
    let constraint = std::mem::take(&mut model.constraint);
    let mut parts = vec![existence_in_formula(model, &constraint)];
    for cost in model.task.costs_mut().to_vec() {
        parts.push(existence_in_cost(model, cost));
    }
    model.constraint = Formula::all([constraint].into_iter().chain(parts));
}

/// The values over which the worst case is taken.
struct Uncertainty {
    bindings: Vec<Binding>,
    /// What the values satisfy beside their bounds.
    condition: Formula,
    /// What must hold of the `var`s for there to be such values at all, but for the condition.
    demands: Vec<Formula>,
    /// Whether the demands leave open that a range of whole numbers contains none.
    may_lack_integers: bool,
    /// The arguments of a state after its time.
    arguments: Vec<VariableId>,
}

impl Uncertainty {
    /// Sorts the conjuncts of `rest` into bounds of single variables, demands on the `var`s alone, and the condition.
    /// A bound that is still missing is found by contraction.
    fn new<B: Backend>(
        model: &mut Model,
        mut bindings: Vec<Binding>,
        rest: &Formula,
        arguments: Vec<VariableId>,
    ) -> Self {
        let mut hull = boxes::filled(Interval::<B>::ENTIRE, model.variables.len());
        for binding in bindings.iter().chain(&model.unknowns) {
            hull[binding.variable.index()] = binding.outer(&model.graph);
        }
        let graph = &mut model.graph;
        let is_possible = Conditions::new(graph, std::slice::from_ref(rest), &Work::default()).contract(0, &mut hull);
        let own: Vec<VariableId> = bindings.iter().map(|binding| binding.variable).collect();
        let (mut condition, mut demands) = (Vec::new(), Vec::new());
        for part in rest.conjuncts() {
            let variables = graph.variables_of(&part.expressions());
            let mut involved = bindings.iter_mut().filter(|binding| variables.contains(&binding.variable));
            let bound = match (involved.next(), involved.next()) {
                (None, _) => {
                    demands.push(part.clone());
                    continue;
                }
                (Some(binding), None) => match as_bound(graph, part, binding.variable) {
                    Some((Relation::GreaterEqual, bound)) => Some((&mut binding.lower, bound)),
                    Some((Relation::LessEqual, bound)) => Some((&mut binding.upper, bound)),
                    _ => None,
                },
                _ => None,
            };
            match bound {
                Some((end @ None, bound)) => *end = Some(bound),
                _ => condition.push(part.clone()),
            }
        }
        for (binding, variable) in bindings.iter_mut().zip(own) {
            let side = if is_possible { hull[variable.index()] } else { Interval::ENTIRE };
            binding.lower = binding.lower.or_else(|| side.lo().is_finite().then(|| graph.number(side.lo())));
            binding.upper = binding.upper.or_else(|| side.hi().is_finite().then(|| graph.number(side.hi())));
            demands.push(graph.domain(&binding.bounds().collect::<Vec<_>>()));
            if let Some((lower, upper)) = binding.lower.zip(binding.upper) {
                let width = graph.sub(upper, lower);
                if !graph.enclosure(width).is_some_and(|width| width.lo() >= 0.0) {
                    demands.push(Formula::Compare(width, Relation::GreaterEqual));
                }
            }
        }
        let may_lack_integers =
            bindings.iter().any(|own| model.variable(own.variable).integer && !model.is_inhabited(own));
        Self { bindings, condition: Formula::all(condition), demands, may_lack_integers, arguments }
    }

    /// Demands that some values exist, and that the constraints hold for all of them.
    fn apply(mut self, model: &mut Model) -> Result<(), String> {
        let mut parts = std::mem::take(&mut self.demands);
        // A safety question is true if there are no such values.
        let is_safety = model.safety.is_some();
        if is_safety {
            self.condition = Formula::all(parts.drain(..).chain([self.condition.clone()]));
        } else if self.condition != Formula::TRUE || self.may_lack_integers {
            let binder = self.binder(model);
            parts.push(Formula::Quantified(
                Quantifier::Exists,
                binder.bindings.clone(),
                Box::new(binder.formula(model, &self.condition)),
            ));
        }
        let (binder, mut robust) = (self.binder(model), Vec::new());
        for part in model.constraint.clone().conjuncts() {
            let part = binder.formula(model, part);
            if is_safety || binder.occurs_in(model, &part.expressions()) { &mut robust } else { &mut parts }.push(part);
        }
        if !robust.is_empty() {
            // A value at which the condition is undefined does not count, though its negation does not hold there.
            let condition = binder.formula(model, &self.condition);
            let left_out = model.graph.complement(&condition);
            let body = Formula::any([model.derived(&left_out), Formula::all(robust)]);
            let is_bare = binder.bindings.is_empty();
            parts.push(if is_bare {
                body
            } else {
                Formula::Quantified(Quantifier::Forall, binder.bindings, body.into())
            });
        }
        model.constraint = Formula::all(parts);

        let binder = self.binder(model);
        let mut task = model.task.clone();
        let is_minimised = matches!(task.costs(), Some((Sense::Minimize, _)));
        for cost in task.costs_mut() {
            *cost =
                self.worst_cost(model, &binder, *cost, if is_minimised { Sense::Maximize } else { Sense::Minimize });
        }
        if let Task::Range(range) = &mut task {
            range.expression = binder.expression(model, range.expression);
            if binder.occurs_in(model, &[range.expression]) {
                return Err("a `range` through dynamics needs exact initial values and no `param`".into());
            }
        }
        model.task = task;
        Ok(())
    }

    /// The cost as an inner optimum over the uncertain values, if it depends on them.
    fn worst_cost(&self, model: &mut Model, binder: &Binder, cost: NodeId, sense: Sense) -> NodeId {
        let cost = binder.expression(model, cost);
        let (mut extrema, mut roots) = (std::mem::take(&mut model.extrema), vec![cost]);
        for extremum in &mut extrema {
            extremum.body = binder.expression(model, extremum.body);
            extremum.condition = binder.formula(model, &extremum.condition);
            let bounds = extremum.bindings.iter_mut().flat_map(|binding| [&mut binding.lower, &mut binding.upper]);
            for bound in bounds.flatten() {
                *bound = binder.expression(model, *bound);
                roots.push(*bound);
            }
            roots.extend(extremum.condition.expressions().into_iter().chain([extremum.body]));
        }
        let named = model.graph.variables_of(&[cost]);
        let has_inner_optimum = extrema.iter().any(|extremum| named.contains(&extremum.value));
        model.extrema = extrema;
        if !binder.occurs_in(model, if has_inner_optimum { &roots } else { &roots[..1] }) {
            return cost;
        }
        let (bindings, condition) = (binder.bindings.clone(), binder.formula(model, &self.condition));
        let value = model.add_partial_variable("worst case", Interval::ENTIRE);
        model.extrema.push(Extremum { value, sense, bindings, condition, body: cost, is_strict: true });
        model.graph.variable(value)
    }

    /// Fresh copies of the variables, as each quantifier needs its own.
    fn binder(&self, model: &mut Model) -> Binder {
        let mut binder =
            Binder { bindings: self.bindings.clone(), renamed: FxHashMap::default(), arguments: Vec::new() };
        for binding in &mut binder.bindings {
            let fresh = model.copy_variable(binding.variable);
            model.variables[fresh.index()].hull = range_hull(model, binding.lower, binding.upper);
            binder.renamed.insert(std::mem::replace(&mut binding.variable, fresh), fresh);
        }
        let argument = |variable| model.graph.variable(*binder.renamed.get(variable).unwrap_or(variable));
        binder.arguments = self.arguments.iter().map(argument).collect();
        binder
    }
}

/// The uncertain values as variables of one binder.
struct Binder {
    bindings: Vec<Binding>,
    renamed: FxHashMap<VariableId, VariableId>,
    arguments: Vec<NodeId>,
}

impl Binder {
    fn expression(&self, model: &mut Model, root: NodeId) -> NodeId {
        model.graph.rewrite(&[root], |graph, node| match node {
            Node::Variable(variable) => Some(graph.variable(*self.renamed.get(variable)?)),
            Node::State(state, time) => Some(graph.state(*state as usize, &[&time[..1], &self.arguments].concat())),
            _ => None,
        })[0]
    }

    fn formula(&self, model: &mut Model, formula: &Formula) -> Formula {
        formula.map_expressions(&mut |root| self.expression(model, root))
    }

    fn occurs_in(&self, model: &Model, roots: &[NodeId]) -> bool {
        let variables = model.graph.variables_of(roots);
        self.bindings.iter().any(|binding| variables.contains(&binding.variable))
    }
}
