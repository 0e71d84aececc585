//! Several costs as programs of one cost each, which further sides of the box steer.

use super::compile::{add_side, compile, differentiate};
use super::program::{Epigraph, Program};
use super::sum::confine_to_periods;
use crate::eval::Context;
use crate::interval::{Backend, Binary};
use crate::model::{Graph, NodeId};
use crate::rewrite::presolve::Minimisation;

/// The sides that are no unknowns, and that the caller fixes.
pub struct Steering {
    /// One of each for each cost.
    pub weights: Vec<usize>,
    pub aims: Vec<usize>,
    /// The level of the [`Epigraph`].
    pub level: usize,
}

/// Two programs that differ only in their cost.
pub struct Scalarised<B: Backend> {
    /// The sum of `weight·cost`.
    pub weighted_sum: Program<B>,
    /// The greatest of `weight·cost - aim`.
    pub excess: Program<B>,
    pub steering: Steering,
}

/// For the costs in the problem's `parts`.
pub fn scalarise<B: Backend>(context: &mut Context<B>, mut problem: Minimisation) -> Scalarised<B> {
    let model = &mut context.model;
    let [weights, aims] =
        ["weight", "aim"].map(|name| Vec::from_iter(problem.parts.iter().map(|_| model.add_variable(name, false))));
    let level = model.add_variable("level", false);
    let [weight_nodes, aim_nodes] =
        [&weights, &aims].map(|own| Vec::from_iter(own.iter().map(|&own| model.graph.variable(own))));

    // Presolve sees a cost that rises with each part, and in which the aims keep the parts from cancelling.
    let shifted = pairwise(&mut model.graph, Binary::Sub, &problem.parts, &aim_nodes);
    problem.cost = joined(&mut model.graph, Binary::Max, &shifted);
    confine_to_periods(model, &mut problem, &context.work);
    let mut program = compile(context, problem);
    let [weights, aims] = [weights, aims].map(|own| own.into_iter().map(|own| add_side(&mut program, own)).collect());
    let steering = Steering { weights, aims, level: add_side(&mut program, level) };
    // No constraint reads these sides, and they are points, so nothing need treat them as parameters.
    program.parameters = program.unknowns()..program.unknowns();
    (program.gradient, program.pieces, program.squares) = (Vec::new(), Vec::new(), None);

    let graph = &mut context.model.graph;
    let weighted = pairwise(graph, Binary::Mul, &weight_nodes, &program.parts);
    let (excesses, level) = (pairwise(graph, Binary::Sub, &weighted, &aim_nodes), graph.variable(level));
    let epigraph =
        Epigraph { level, side: steering.level, rows: excesses.iter().map(|&own| graph.sub(own, level)).collect() };
    let excess = Program { cost: joined(graph, Binary::Max, &excesses), epigraph: Some(epigraph), ..program.clone() };
    program.cost = joined(graph, Binary::Add, &weighted);
    differentiate(&mut program, graph);
    Scalarised { weighted_sum: program, excess, steering }
}

fn pairwise(graph: &mut Graph, operator: Binary, left: &[NodeId], right: &[NodeId]) -> Vec<NodeId> {
    left.iter().zip(right).map(|(&left, &right)| graph.binary(operator, left, right)).collect()
}

fn joined(graph: &mut Graph, operator: Binary, operands: &[NodeId]) -> NodeId {
    operands[1..].iter().fold(operands[0], |joined, &next| graph.binary(operator, joined, next))
}
