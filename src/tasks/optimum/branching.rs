//! Which side of a node to bisect: the relative smear rule, damped by the relative width. Nothing here proves.

use std::sync::Arc;

use super::bounding::{Partial, Workspace};
use super::node::Node;
use super::program::Program;
use super::tuning::{MIN_ABSOLUTE_WIDTH, MIN_RELATIVE_WIDTH, SWEEP_HALVINGS};
use crate::contract::{BoxNode, Contract, Empty};
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::search::Split;
use crate::search::bisect::{
    add_relative_smears, best_side, disjoint_integer_halves, first_split, halves, rank, relative_width, smear,
};

/// Ranks the unknowns for bisection, shaving and bound tightening. It needs the workspace's derivatives, and stands in
/// the list of contractors for that reason, but narrows nothing.
pub struct SmearRanking<B: Backend> {
    program: Arc<Program<B>>,
    /// The unknowns that the inner optima read, and those that the quantified constraints read. Neither kind has
    /// derivatives, so the widths stand in for the smears.
    argument_sides: Vec<usize>,
    quantified_sides: Vec<usize>,
    widths: Vec<f64>,
    scores: Vec<f64>,
}

impl<B: Backend> SmearRanking<B> {
    pub fn new(context: &Context<B>, program: &Arc<Program<B>>) -> Self {
        let unknowns_among = |sides: Vec<usize>| sides.into_iter().filter(|&side| side < program.unknowns()).collect();
        Self {
            program: program.clone(),
            argument_sides: unknowns_among(program.argument_sides()),
            quantified_sides: unknowns_among(program.quantified_sides(&context.model.graph)),
            widths: Vec::new(),
            scores: vec![0.0; program.unknowns()],
        }
    }
}

impl<B: Backend> Contract<Workspace<B>> for SmearRanking<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let Self { program, widths, scores, .. } = self;
        let sides = workspace.sides();
        widths.clear();
        widths.extend(program.domains.iter().zip(sides).map(|(domain, &side)| domain.relative_width(side)));
        let by_width = |side: usize| (side, widths[side]);
        let by_smear = |partial: &Partial<B>| (partial.side, smear(partial.derivative, sides[partial.side]));

        scores.fill(0.0);
        add_relative_smears(scores, self.argument_sides.iter().copied().map(by_width));
        if workspace.has_undecided_quantifiers {
            add_relative_smears(scores, self.quantified_sides.iter().copied().map(by_width));
        }
        let derivatives = &workspace.derivatives;
        for row in derivatives.constraint_rows().map(|(_, row)| row).chain([derivatives.cost_row()]) {
            let infinite = row.iter().map(by_smear).filter(|(_, smear)| !smear.is_finite());
            if infinite.clone().next().is_none() {
                add_relative_smears(scores, row.iter().map(by_smear));
            } else {
                add_relative_smears(scores, infinite.map(|(side, _)| by_width(side)));
            }
        }

        // A relative smear need not fall as its side shrinks. The fourth root of the width keeps one narrow side from
        // starving the others.
        scores.iter_mut().zip(widths).for_each(|(score, width)| *score *= width.sqrt().sqrt());
        let order = &mut workspace.lifted.order;
        order.clear();
        order.extend((0..scores.len()).filter(|&side| scores[side] > 0.0));
        rank(order, |side| scores[side]);
        Ok(())
    }
}

/// The bisection of the first of the `ranked` sides that is wide enough.
pub fn split<B: Backend>(program: &Program<B>, node: &Node<B>, ranked: &[usize]) -> Option<Split<B>> {
    first_split(ranked.iter().copied(), |index| {
        let (side, is_integer): (Interval<B>, _) = (node.sides[index], program.domains[index].integer);
        if side.width() > MIN_RELATIVE_WIDTH * side.mig() + MIN_ABSOLUTE_WIDTH {
            halves(side, is_integer)
        } else {
            is_integer.then(|| disjoint_integer_halves(side)).flatten()
        }
    })
}

/// The bisection of the relatively widest side, if the node is wide. An unbounded domain has no measure for that.
pub fn split_if_wide<B: Backend>(program: &Program<B>, node: &Node<B>) -> Option<Split<B>> {
    let narrow = 1.0 / f64::from(1 << (SWEEP_HALVINGS / program.unknowns().max(1)).max(1));
    let share = |side: usize| relative_width(node.sides[side], program.domains[side].outer).unwrap_or(0.0);
    split(program, node, &[best_side(0..program.unknowns(), narrow, share)?])
}
