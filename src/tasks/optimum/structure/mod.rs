//! What a whole expression shows and its single operators do not, for the propagator and the linear relaxation.
//!
//! Only expressions that every feasible point must define are looked at, so nothing here loses such a point.

mod convex;
mod found;
mod monomial;
mod multiples;
mod quadratic;

pub use found::Structure;
use found::{Ranges, is_sum};
use rustc_hash::FxHashSet;

use super::program::Program;
use super::tuning::{MAX_FACTORS, MAX_STRUCTURE_NODES, MIN_FACTOR_UNKNOWNS};
use crate::contract::share_products;
use crate::eval::Context;
use crate::interval::{Backend, Binary};
use crate::model::{Formula, Graph, Node, NodeId, Relation};

impl Structure {
    /// For a program without parameters.
    pub fn of<B: Backend>(context: &mut Context<B>, program: &Program<B>) -> Self {
        let mut structure = Self::default();
        if !program.inner.is_empty() || context.trajectories.is_some() {
            return structure;
        }
        // Each root, with 1 if only a lower bound on it is of use, -1 if only an upper one, and otherwise 0.
        let graph = &mut context.model.graph;
        let mut roots = vec![(program.cost, 1.0)];
        let mut equations = Vec::new();
        for (node, relation) in comparisons(&program.constraint) {
            roots.push(match relation {
                Relation::Less | Relation::LessEqual => (node, 1.0),
                Relation::Greater | Relation::GreaterEqual => (node, -1.0),
                Relation::Equal | Relation::NotEqual => (node, 0.0),
            });
            equations.extend((relation == Relation::Equal).then(|| (node, program.slack_of(node))));
        }
        let written: Vec<_> =
            roots.iter().map(|root| root.0).chain(comparisons(&program.propagated).map(|own| own.0)).collect();
        let shared = Formula::And(written.iter().map(|&node| Formula::Compare(node, Relation::NotEqual)).collect());
        let shared = share_products(graph, &shared).expressions();
        roots.iter_mut().zip(&shared).for_each(|(root, &shared)| root.0 = shared);
        let nodes = demanded(graph, roots.iter().map(|root| root.0).collect());
        if nodes.len() > MAX_STRUCTURE_NODES {
            return structure;
        }
        let mut evaluator = program.evaluator(context, &nodes);
        evaluator.evaluate(&program.root_box());
        let ranges: Ranges = nodes.iter().enumerate().map(|(index, &id)| (id, evaluator.value(index).cast())).collect();

        let graph = &mut context.model.graph;
        let mut seen = FxHashSet::default();
        let nonlinear = nodes.iter().filter(|&&id| is_strict(graph, id) && !is_sum(graph, id));
        let mut operands: Vec<_> = nonlinear.flat_map(|&id| graph.node(id).operands()).collect();
        operands.retain(|&operand| is_sum(graph, operand) && seen.insert(operand));
        let is_long = |&sum: &NodeId| {
            matches!(graph.node(sum), Node::Binary(Binary::Add | Binary::Sub, ..))
                && graph.variables_of(&[sum]).len() >= MIN_FACTOR_UNKNOWNS
        };
        structure.factors = operands.iter().copied().take(4 * MAX_FACTORS).filter(is_long).take(MAX_FACTORS).collect();
        quadratic::complete_squares(graph, &ranges, &roots, &operands, &mut structure, &context.work);
        if structure.restated.is_empty() {
            structure.identities.extend(multiples::multiplied_equations(graph, &nodes, &equations));
        }
        structure.restated =
            written.into_iter().zip(shared).map(|(node, own)| (node, structure.restate(own))).collect();
        convex::find_parts(&mut context.model, &ranges, &nodes, &mut structure);
        structure
    }
}

/// The conjuncts that are single comparisons.
fn comparisons(formula: &Formula) -> impl Iterator<Item = (NodeId, Relation)> {
    formula.conjuncts().iter().filter_map(|part| match *part {
        Formula::Compare(node, relation) => Some((node, relation)),
        _ => None,
    })
}

/// The expressions that are defined wherever the roots are, users first.
fn demanded(graph: &Graph, mut pending: Vec<NodeId>) -> Vec<NodeId> {
    let mut found = std::collections::BTreeSet::new();
    while let Some(id) = pending.pop() {
        if found.insert(id) && is_strict(graph, id) {
            pending.extend(graph.node(id).operands());
        }
    }
    found.into_iter().rev().collect()
}

/// Whether the node is defined only where all its operands are, unlike an `if`.
fn is_strict(graph: &Graph, id: NodeId) -> bool {
    matches!(graph.node(id), Node::Unary(..) | Node::Binary(..))
}
