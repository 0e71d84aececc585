//! Where to split a node. The default is the relative smear rule, damped by the relative width. Only that the parts
//! cover the node bears on soundness.

use std::sync::Arc;

use super::bounding::{Partial, Workspace};
use super::node::Node;
use super::program::Program;
use super::tuning::{
    DISCRETE_PRIORITY, MAX_DISCRETE_VALUES, MIN_ABSOLUTE_WIDTH, MIN_BLAMED_SMEAR, MIN_FACTOR_WIDTH, MIN_FRACTION,
    MIN_RELATIVE_WIDTH, SMEAR_WEIGHT, SWEEP_HALVINGS,
};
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
}

impl<B: Backend> SmearRanking<B> {
    pub fn new(context: &Context<B>, program: &Arc<Program<B>>) -> Self {
        let unknowns_among = |sides: Vec<usize>| sides.into_iter().filter(|&side| side < program.unknowns()).collect();
        Self {
            program: program.clone(),
            argument_sides: unknowns_among(program.argument_sides()),
            quantified_sides: unknowns_among(program.quantified_sides(&context.model.graph)),
            widths: Vec::new(),
        }
    }
}

impl<B: Backend> Contract<Workspace<B>> for SmearRanking<B> {
    fn narrow(&mut self, workspace: &mut Workspace<B>) -> Result<(), Empty> {
        let Self { program, widths, .. } = self;
        let (sides, scores) = (workspace.lifted.sides(), &mut workspace.smears);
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

/// Two parts that cover a node.
pub enum Branching<B: Backend> {
    Side(Split<B>),
    /// The split of one of these ranges, which enclose the factors on the node.
    Factor(Split<B>, Box<[Interval<B>]>),
}

impl<B: Backend> Branching<B> {
    pub fn children(self, node: Node<B>) -> [Node<B>; 2] {
        match self {
            Self::Side(split) => split.children(node, |node| &mut node.sides),
            Self::Factor(split, factors) => split.children(Node { factors, ..node }, |node| &mut node.factors),
        }
    }
}

/// For the node that the workspace last saw. A discrete unknown at a value that it cannot take goes first, then what is
/// to blame for the relaxation's gap, and then the ranking.
pub fn choose<B: Backend>(
    program: &Program<B>,
    catalogues: &[Vec<f64>],
    node: &Node<B>,
    workspace: &Workspace<B>,
) -> Option<Branching<B>> {
    let ranked = &workspace.lifted.order;
    let is_discrete = |side: usize| {
        let (range, catalogue) = (node.sides[side], &catalogues[side]);
        let has_entries = || catalogue.iter().filter(|&&value| range.widened().contains(value)).count() > 1;
        if program.domains[side].integer { range.width() < MAX_DISCRETE_VALUES } else { has_entries() }
    };
    let fractional = || {
        let point = workspace.relaxed_minimiser.as_ref()?;
        let gap =
            |side: usize| discrete_gap(program.domains[side].integer, &catalogues[side], node.sides[side], point[side]);
        let score = |side: usize| gap(side).map_or(0.0, |(_, depth)| workspace.smears[side] * depth);
        let side = best_side(ranked.iter().copied().filter(|&side| is_discrete(side)), 0.0, score)?;
        Some(Branching::Side(Split { side, parts: gap(side)?.0 }))
    };
    let by_rank = || {
        let score = |side: usize| workspace.smears[side] * if is_discrete(side) { DISCRETE_PRIORITY } else { 1.0 };
        let first = best_side(ranked.iter().copied(), 0.0, score);
        split(program, node, first.as_slice()).or_else(|| split(program, node, ranked)).map(Branching::Side)
    };
    fractional().or_else(|| by_blame(program, node, workspace)).or_else(by_rank)
}

/// The parts of a side below and above a value that its unknown cannot take, and how deep in that gap the value lies.
fn discrete_gap<B: Backend>(
    is_integer: bool,
    catalogue: &[f64],
    side: Interval<B>,
    value: f64,
) -> Option<([Interval<B>; 2], f64)> {
    let next = catalogue.partition_point(|&own| own < value);
    let [below, above] = if is_integer {
        [value.floor(), value.ceil()]
    } else {
        [*catalogue.get(next.checked_sub(1)?)?, *catalogue.get(next)?]
    };
    let depth = (value - below).min(above - value) / (above - below);
    // The catalogue is not exact, so the parts of a real side meet.
    let [last, first] = if is_integer { [below, above] } else { [0.5 * (below + above); 2] };
    let is_inside = side.lo() <= last && last < side.hi() && side.lo() < first && first <= side.hi();
    (depth > MIN_FRACTION && is_inside)
        .then(|| ([Interval::new(side.lo(), last), Interval::new(first, side.hi())], depth))
}

fn by_blame<B: Backend>(program: &Program<B>, node: &Node<B>, workspace: &Workspace<B>) -> Option<Branching<B>> {
    let Workspace { blame, smears, lifted, factors, .. } = workspace;
    let total: f64 = smears.iter().sum();
    let score = |side: usize| blame[side] + SMEAR_WEIGHT * smears[side] / total;
    // A side's blame need not fall as it shrinks. Its smear does, which keeps it from starving the others.
    let least = MIN_BLAMED_SMEAR * smears[*lifted.order.first().filter(|_| !blame.is_empty())?];
    let side = best_side(lifted.order.iter().copied().filter(|&side| smears[side] >= least), 0.0, score)?;
    let of_factor = |factor: usize| blame[lifted.propagator.column(factors.start + factor)];
    let factor = best_side(0..factors.len(), score(side), of_factor).and_then(|factor| {
        let ranges = workspace.factor_ranges();
        let range = Some(ranges[factor]).filter(|range| range.width() > MIN_FACTOR_WIDTH * range.mag())?;
        Some(Branching::Factor(Split { side: factor, parts: halves(range, false)? }, ranges))
    });
    factor.or_else(|| split(program, node, &[side]).map(Branching::Side))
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
