//! Bounds a worst-case cost from below, where inputs or overlapping guards leave a choice.
//!
//! The enclosure of all trajectories bounds the worst case only from above. But any one admissible rule gives a
//! trajectory, whose cost the worst case is at least. So the cost becomes the worst of its own enclosure and its values
//! under some rules, which is the same worst case with a far better lower bound.

use crate::eval::Work;
use crate::interval::{Backend, Binary, Interval, Tight};
use crate::model::{Binding, Formula, Graph, Model, Node, NodeId, Sense, Task};
use crate::ode::boxes;
use crate::ode::conditions::Conditions;
use crate::ode::field::Equations;

/// Rewrites the cost, and gives the equations under each rule: the first branch for as long as it may apply, with the
/// inputs at their least; and the last branch as soon as it may, with the inputs at their greatest.
pub fn bound_cost_by_rules<B: Backend>(model: &mut Model, equations: &Equations) -> Option<[Equations; 2]> {
    let reads_state = |roots: &[NodeId]| {
        model.graph.reachable(roots).into_iter().any(|id| matches!(model.graph.node(id), Node::State(..)))
    };
    let mut inner: Vec<NodeId> = model.extrema.iter().map(|extremum| extremum.body).collect();
    inner.extend(model.extrema.iter().flat_map(|extremum| extremum.condition.expressions()));
    inner.extend(model.extrema.iter().flat_map(|extremum| &extremum.bindings).flat_map(|binding| binding.bounds()));
    let Task::Optimum(objective) = &model.task else { return None };
    (reads_state(&[objective.cost]) && !reads_state(&inner)).then_some(())?;
    (!equations.inputs.is_empty() || has_overlap::<B>(equations)).then_some(())?;

    let allowed = |input: &Binding| {
        Some(input.inner::<Tight>(&equations.graph)).filter(|range| range.is_bounded() && !range.is_empty())
    };
    let ranges: Vec<_> = equations.inputs.iter().map(allowed).collect::<Option<_>>()?;
    let rules = [0, 1].map(|end| {
        under_rule(equations, &ranges.iter().map(|range| range.bounds()[end]).collect::<Vec<_>>(), end == 1)
    });
    let Task::Optimum(objective) = &mut model.task else { return None };
    let worse = if objective.sense == Sense::Minimize { Binary::Max } else { Binary::Min };
    // The third group of readings is the enclosure of all trajectories, which only the cost at a point needs.
    let [first, last, all] =
        [1, 2, 3].map(|group| shifted(&mut model.graph, objective.cost, group * equations.states.len()));
    let by_rules = model.graph.binary(worse, first, last);
    objective.cost = model.graph.binary(worse, all, by_rules);
    Some(rules)
}

/// The branch that a rule takes last loses its guard, so that one sharp guard is left of an overlap. That only adds
/// trajectories, and a lower bound needs no more than that an admissible one is among those enclosed.
fn under_rule(equations: &Equations, inputs: &[f64], prefers_last: bool) -> Equations {
    let mut equations = equations.clone();
    for branches in equations.states.iter_mut().filter(|branches| branches.len() > 1) {
        let fallback = if prefers_last { 0 } else { branches.len() - 1 };
        branches[fallback].guard = Formula::TRUE;
    }
    equations.resolved(inputs, prefers_last)
}

/// The same expression of later readings.
fn shifted(graph: &mut Graph, root: NodeId, offset: usize) -> NodeId {
    graph.rewrite(&[root], |graph, node| match node {
        Node::State(state, arguments) => Some(graph.state(*state as usize + offset, arguments)),
        _ => None,
    })[0]
}

/// Whether two guards of a state may hold together on more than their edges. Unproved.
fn has_overlap<B: Backend>(equations: &Equations) -> bool {
    let mut graph = equations.graph.clone();
    let mut overlap = |guards: [&Formula; 2]| {
        let mut both = Conditions::<B>::new(&mut graph, &[Formula::all(guards.map(Formula::clone))], &Work::default());
        let mut bounds = boxes::filled(Interval::ENTIRE, equations.coordinates() + 1 + equations.inputs.len());
        let is_possible = both.contract(0, &mut bounds);
        both.evaluate(&boxes::filled(Interval::ENTIRE, bounds.len()));
        let functions = both.functions().len();
        let fails_off_edge = |function: usize| {
            let fails = [-1.0, 1.0].into_iter().all(|sign| {
                both.assume(function, Some(sign));
                both.truth(0).fails()
            });
            both.assume(function, None);
            fails
        };
        is_possible && !(0..functions).any(fails_off_edge)
    };
    equations
        .states
        .iter()
        .any(|branches| (0..branches.len()).any(|i| (0..i).any(|j| overlap([&branches[i].guard, &branches[j].guard]))))
}
