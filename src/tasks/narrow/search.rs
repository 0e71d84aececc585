//! Propagation, and then passes of the stronger contractors and over the maps of unknown sets, in steps short enough to pause between.

use super::mapping::Mapping;
use super::outcome::Narrowed;
use super::tuning::{
    ALLOWANCE, COARSEST_PRECISION, DEFAULT_PRECISION, MOST_ROUNDS, MOST_SIDES_TO_SHAVE, STEP_OVERHEAD,
};
use crate::contract::{
    BoxConsistency, BoxNode, Contract, Empty, FullShaving, LiftedBox, Loops, MeanGain, Progress, Propagator,
    Relaxation, Sequence, share_products,
};
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::model::VariableId;
use crate::search::Budget;
use crate::tasks::{Bounds, Options, Outcome, Search, Sink, Started, Step};

#[derive(Clone, Copy)]
enum Phase {
    Propagating,
    /// Each round of propagation goes on through the long loops.
    InLoops,
    /// A pass takes each side in turn, and then all together.
    OneSide(usize),
    AllSides,
    /// A pass over the map of the set at this place.
    Mapping(usize),
    Done,
    Empty,
}

struct Narrowing<B: Backend> {
    /// Its sides are the unknowns, and then the distances from sets.
    node: LiftedBox<B>,
    unknowns: usize,
    loops: Option<Loops<B>>,
    mappings: Vec<Mapping<B>>,
    on_one_side: Sequence<LiftedBox<B>>,
    on_all_sides: Sequence<LiftedBox<B>>,
    /// Whether the present pass earns another.
    progress: MeanGain<B>,
    phase: Phase,
    work: Work,
    /// The work of the first round of propagation, once that is done.
    first_round: Option<u64>,
    /// The work before the present propagation, and the set whose pass came before it.
    resumed: (u64, Option<usize>),
}

pub fn start<B: Backend>(mut context: Context<B>, _: &Options) -> Started {
    context.model.constraint = share_products(&mut context.model.graph, &context.model.constraint);
    let model = &mut context.model;
    let precision = model.precision.unwrap_or(DEFAULT_PRECISION).min(COARSEST_PRECISION);
    let (sets, mut watched) = (std::mem::take(&mut model.sets), Vec::new());
    let distances = sets.iter().flat_map(|set| &set.distances).map(|own| (own.0, Interval::new(0.0, f64::INFINITY)));
    let unknowns = model.unknowns.iter().map(|unknown| (unknown.variable, unknown.outer(&model.graph)));
    let (variables, domain): (Vec<VariableId>, Vec<Interval<B>>) = unknowns.chain(distances).unzip();
    let mappings = sets.into_iter().map(|set| Mapping::new(model, set, &mut watched, precision)).collect();
    let loops = Loops::new(&mut context, &variables, precision);
    let mut propagator = Propagator::new(&context, &context.model.constraint, &variables, &watched);
    propagator.set_sensitivity(precision);
    propagator.load(&domain);
    let is_empty = propagator.sides().iter().any(|side| side.is_empty());
    Ok(Box::new(Narrowing {
        node: LiftedBox::new(propagator),
        unknowns: context.model.unknowns.len(),
        loops,
        mappings,
        on_one_side: Sequence::of(FullShaving::default()).then(BoxConsistency { share: precision }),
        on_all_sides: Sequence::of(Relaxation::default()),
        // The sides together must lose as much as the precision asks of one.
        progress: MeanGain::above(precision / domain.len().max(1) as f64),
        phase: if is_empty { Phase::Empty } else { Phase::Propagating },
        work: context.work,
        first_round: None,
        resumed: (0, None),
    }))
}

impl<B: Backend> Narrowing<B> {
    fn propagation_limit(&self) -> u64 {
        self.first_round.map_or(0, |work| work.saturating_mul(MOST_ROUNDS)).max(ALLOWANCE)
    }

    fn end_round(&mut self) -> Phase {
        self.first_round.get_or_insert(self.work.total());
        let is_settled = self.node.propagator.is_settled() && self.loops.as_ref().is_none_or(Loops::is_settled);
        match self.resumed {
            (before, _) if !is_settled && self.work.total() - before < self.propagation_limit() => Phase::Propagating,
            (_, None) if is_settled && self.loops.is_none() => self.start_pass(),
            _ => self.next_map(),
        }
    }

    /// Begins a pass for the next set that has one left.
    fn next_map(&mut self) -> Phase {
        let (first, count) = (self.resumed.1.map_or(0, |last| last + 1), self.mappings.len());
        let mut sets = (first..first + count).map(|set| set % count);
        sets.find(|&set| self.mappings[set].begin_pass(&self.node.propagator)).map_or(Phase::Done, Phase::Mapping)
    }

    fn start_pass(&mut self) -> Phase {
        self.progress.start(&self.node);
        if (1..=MOST_SIDES_TO_SHAVE).contains(&self.node.sides().len()) { Phase::OneSide(0) } else { self.next_map() }
    }

    /// Does one piece of work, and gives the phase that follows.
    fn advance(&mut self) -> Result<Phase, Empty> {
        let dimension = self.node.sides().len();
        Ok(match self.phase {
            Phase::Empty => Phase::Empty,
            Phase::Propagating => {
                Empty::unless(self.node.propagator.round())?;
                if self.loops.is_some() { Phase::InLoops } else { self.end_round() }
            }
            Phase::InLoops => {
                let is_over = self.loops.as_mut().map_or(Ok(true), |loops| loops.advance(&mut self.node.propagator))?;
                if is_over { self.end_round() } else { Phase::InLoops }
            }
            Phase::OneSide(side) if self.work.total() < ALLOWANCE => {
                self.node.order = vec![side];
                self.on_one_side.apply(&mut self.node)?;
                if side + 1 < dimension { Phase::OneSide(side + 1) } else { Phase::AllSides }
            }
            Phase::AllSides => {
                self.node.order = (0..dimension).collect();
                self.on_all_sides.apply(&mut self.node)?;
                if self.progress.has_paid(&self.node) { self.start_pass() } else { self.next_map() }
            }
            Phase::OneSide(_) => self.next_map(),
            Phase::Mapping(set) => {
                self.resumed = (self.work.total(), Some(set));
                if self.mappings[set].advance(&mut self.node.propagator)? { Phase::Propagating } else { self.phase }
            }
            Phase::Done => Phase::Done,
        })
    }
}

impl<B: Backend> Search for Narrowing<B> {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        loop {
            self.phase = self.advance().unwrap_or(Phase::Empty);
            if matches!(self.phase, Phase::Done | Phase::Empty) {
                return Step::Complete;
            }
            self.work.add(STEP_OVERHEAD);
            if budget.is_spent(&self.work) {
                return Step::Paused;
            }
        }
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        let hull = (!matches!(self.phase, Phase::Empty)).then(|| Bounds::of_box(&self.node.sides()[..self.unknowns]));
        let sets = self.mappings.iter().filter(|_| boxes && hull.is_some()).map(Mapping::outcome).collect();
        Outcome::Narrow(Narrowed { hull, sets })
    }

    fn fraction(&self) -> f64 {
        let slowest = self.mappings.iter().map(Mapping::fraction).reduce(f64::min);
        slowest.unwrap_or(self.work.total() as f64 / self.propagation_limit() as f64)
    }

    fn memory(&self) -> usize {
        let maps: usize = self.mappings.iter().map(Mapping::memory).sum();
        self.node.propagator.memory() + self.loops.as_ref().map_or(0, Loops::memory) + maps
    }
}
