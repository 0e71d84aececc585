//! One step of branch and prune on a block of unknowns, those of earlier blocks being known to within small intervals.

use std::cmp::Ordering;
use std::sync::Arc;

use super::min_width::MinWidth;
use super::schedule::{self, BlockBox, Proof};
use super::tuning::{CUT, WIDEST_ASPECT};
use crate::contract::{Contract, Empty, LiftedBox, Newton, Propagation, Propagator, Sequence};
use crate::eval::Context;
use crate::eval::asymptotic::{Limits, has_singularities};
use crate::interval::{Backend, Interval};
use crate::model::{Formula, NodeId, VariableId};
use crate::parcel::portable;
use crate::search::{Split, bisect};

/// What became of a box. The boxes here have one side for each unknown of the block.
pub enum Examined<B: Backend> {
    Empty,
    /// The box has no other solution than this root.
    Solved(Proof<B>),
    /// This part of the box may have solutions, and is too small to split.
    Undecided(Vec<Interval<B>>),
    Split(Split<B>),
}

/// A propagated, lifted box with one side cut down to a range.
pub struct Part<B: Backend> {
    pub parent: Arc<[Interval<B>]>,
    pub side: usize,
    pub range: Interval<B>,
}
portable!([B: Backend] Part<B> { parent, side, range });

pub struct Stage<B: Backend> {
    /// For each side of the stage's boxes, that side's index in the problem's: first the block's own, then earlier ones.
    axes: Vec<usize>,
    /// The number of the block's own unknowns.
    size: usize,
    node: BlockBox<B>,
    schedule: Sequence<BlockBox<B>>,
    min_width: MinWidth<B>,
}

impl<B: Backend> Stage<B> {
    /// `variables` and `domain` are the problem's. `formula` prunes, and `equations` prove; the integers have none.
    pub fn new(
        context: &Context<B>,
        (variables, domain): (&[VariableId], &[Interval<B>]),
        (axes, size): (Vec<usize>, usize),
        formula: &Formula,
        equations: Option<&[NodeId]>,
        precision: f64,
    ) -> Self {
        let variables: Vec<VariableId> = axes.iter().map(|&axis| variables[axis]).collect();
        let order: Vec<usize> = (0..size).collect();
        let newton = equations.map(|equations| Newton::new(context, equations, &variables, &order));
        let is_singular = newton.as_ref().is_some_and(|newton| has_singularities(newton.tape()));
        let limits = is_singular.then(|| Limits::new(&context.work));
        let lifted = LiftedBox { propagator: Propagator::new(context, formula, &variables, &[]), order };
        Self {
            schedule: if newton.is_some() {
                schedule::for_reals(size, &context.work)
            } else {
                Sequence::of(Propagation)
            },
            node: BlockBox { lifted, newton, parameters: Vec::new(), proof: None, limits },
            min_width: MinWidth::new(axes[..size].iter().map(|&axis| domain[axis]), precision),
            axes,
            size,
        }
    }

    /// Writes the block's sides into one of the problem's boxes.
    pub fn scatter(&self, sides: &[Interval<B>], whole: &mut [Interval<B>]) {
        self.axes[..self.size].iter().zip(sides).for_each(|(&axis, &side)| whole[axis] = side);
    }

    /// Writes a part's sides into one of the problem's boxes.
    pub fn scatter_part(&self, part: &Part<B>, whole: &mut [Interval<B>]) {
        self.scatter(&part.parent, whole);
        whole[self.axes[part.side]] = part.range;
    }

    /// The lifted box last examined, as the parent of its parts.
    pub fn lifted(&self) -> &[Interval<B>] {
        self.node.lifted.propagator.lifted()
    }

    /// Roughly the memory held, in bytes. Newton's method keeps a dense matrix of intervals and four of doubles.
    pub fn memory(&self) -> usize {
        self.node.lifted.propagator.memory() + 48 * self.size.pow(2)
    }

    /// Examines a part, or else all of the block's sides in `known`: the problem's box, as the earlier stages left it.
    pub fn examine(&mut self, known: &[Interval<B>], part: Option<&Part<B>>) -> Examined<B> {
        self.contract_and_branch(known, part)
            .unwrap_or_else(|Empty| self.node.proof.take().map_or(Examined::Empty, Examined::Solved))
    }

    fn contract_and_branch(&mut self, known: &[Interval<B>], part: Option<&Part<B>>) -> Result<Examined<B>, Empty> {
        debug_assert!(self.node.proof.is_none(), "a proof of another box");
        let propagator = &mut self.node.lifted.propagator;
        if let Some(part) = part {
            propagator.restore(&part.parent);
            Empty::unless(propagator.cut(part.side, part.range))?;
        } else {
            propagator.load(&self.axes.iter().map(|&axis| known[axis]).collect::<Vec<_>>());
        }
        self.node.parameters.clear();
        self.node.parameters.extend(self.axes[self.size..].iter().map(|&axis| known[axis]));

        self.schedule.apply(&mut self.node)?;
        if self.node.newton.is_none() {
            return Ok(branch_on_integers(self.node.unknowns()));
        }
        if let Some(split) = self.choose_split() {
            return Ok(Examined::Split(split));
        }
        // The last contractors may have made the box small enough for a proof.
        schedule::newton_steps().apply(&mut self.node)?;
        self.min_width.record(self.node.unknowns());
        schedule::refute_at_last(&mut self.node)?;
        Ok(Examined::Undecided(self.node.unknowns().to_vec()))
    }

    /// The side with the largest smear among those that are wide enough.
    fn choose_split(&mut self) -> Option<Split<B>> {
        self.node.rank();
        let sides = self.node.unknowns();
        let width = |side: usize| self.min_width.relative_width(side, sides[side]);
        let widest = (0..self.size).map(width).fold(0.0, f64::max).min(1.0);
        let least = self.min_width.at(sides).max(widest / WIDEST_ASPECT);
        let wide_enough = self.node.lifted.order.iter().copied().filter(|&side| width(side) > least);
        bisect::first_split(wide_enough, |side| bisect::off_centre(sides[side], CUT))
    }
}

/// Splits the side with the fewest integers (first fail). The block is solved when each side is a single number.
fn branch_on_integers<B: Backend>(sides: &[Interval<B>]) -> Examined<B> {
    let split = |side: usize| Some(Split { side, parts: bisect::disjoint_integer_halves(sides[side])? });
    let size = |split: &Split<B>| (sides[split.side].width(), sides[split.side].mig());
    let splits = (0..sides.len()).filter_map(split);
    match splits.min_by(|a, b| size(a).partial_cmp(&size(b)).unwrap_or(Ordering::Equal)) {
        Some(split) => Examined::Split(split),
        None if sides.iter().all(|side| side.is_point()) => {
            Examined::Solved(Proof { root: sides.to_vec(), isolation: sides.to_vec() })
        }
        None => Examined::Undecided(sides.to_vec()),
    }
}
