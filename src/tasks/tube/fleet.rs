//! Follows a start box in pieces, which are halved on the way where they lose much, and merged where the flow contracts.
//!
//! Time is cut into legs. At the start of each, every trajectory lies in some piece; any choice of splits keeps that.

#[cfg(test)]
mod tests;

use super::extent::Surveyor;
use super::grid_tube::{Grid, GridTube};
use super::method::first_degree;
use super::pace::Pace;
use super::problem::TubeProblem;
use super::run::Refuted;
use super::running::Running;
use super::subtube::{Method, StartBox, Subtube};
use super::tuning::fleet as tuning;
use super::tuning::sweep::WORK_PER_SLICE;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{Accuracy, Flow, FlowSet, Obstacle, merged};

#[derive(Clone)]
struct Piece<B: Backend, S: FlowSet<B>> {
    flow: Flow<B, S>,
    /// The errors, relative to the fleet's width, above which it is halved.
    tolerated: f64,
    /// How often it has been halved in this leg, and the errors with which the last whole ended the leg.
    depth: usize,
    errors_of_whole: f64,
}

/// A piece on its way through a leg.
struct Attempt<B: Backend, S: FlowSet<B>> {
    piece: Piece<B, S>,
    flow: Flow<B, S>,
    record: Record<B>,
    surveyor: Surveyor<B>,
    pace: Pace,
}

/// What is proved of some pieces during a leg.
struct Record<B: Backend> {
    /// On the part of each grid that lies in the leg.
    tubes: Vec<GridTube<B>>,
    extent: IntervalBox<B>,
    /// The states at the last time of the problem.
    last: IntervalBox<B>,
    may_end: bool,
}

/// Only for differential equations without branches, recorded signals or observations.
pub struct Fleet<B: Backend, S: FlowSet<B>> {
    subtube: Subtube<B>,
    max_work: u64,
    /// The work before this leg, and whether the pace of the last would leave any to spare at the end.
    work_before: u64,
    has_spare_work: bool,
    /// The number of legs begun, the end of the last, and the grids within it.
    legs: usize,
    end: f64,
    grids: Vec<Grid>,
    waiting: Vec<Piece<B, S>>,
    attempt: Option<Attempt<B, S>>,
    arrived: Vec<Piece<B, S>>,
    record: Record<B>,
    /// It has visited the ends of all legs so far.
    surveyor: Surveyor<B>,
    /// For each state, the greatest width of the fleet so far.
    widest: Vec<f64>,
    /// The least [`Self::size`] of a piece that had to be halved.
    critical_size: f64,
}

impl<B: Backend> Record<B> {
    fn new(tubes: Vec<GridTube<B>>, states: usize) -> Self {
        let nothing = boxes::filled(Interval::EMPTY, states);
        Self { tubes, extent: nothing.clone(), last: nothing, may_end: false }
    }
}

impl<B: Backend, S: FlowSet<B>> Fleet<B, S> {
    /// It gives up after so much work.
    pub fn new(problem: &TubeProblem<B>, start: StartBox<B>, method: Method, max_work: u64, grids: &[Grid]) -> Self {
        let states = problem.states();
        Self {
            subtube: Subtube::new(start, method, grids, states, problem.first_time()),
            max_work,
            work_before: 0,
            has_spare_work: true,
            legs: 0,
            end: problem.first_time(),
            grids: Vec::new(),
            waiting: Vec::new(),
            attempt: None,
            arrived: Vec::new(),
            record: Record::new(Vec::new(), states),
            surveyor: Surveyor::new(states),
            widest: vec![0.0; states],
            critical_size: f64::INFINITY,
        }
    }

    /// True once the last leg is done. Adds the work of drawing on the grids after the first to `drawing`.
    fn proceed(&mut self, problem: &mut TubeProblem<B>, drawing: &mut u64) -> Result<bool, Obstacle> {
        if self.legs == 0 {
            self.launch(problem)?;
        } else if let Some(attempt) = self.attempt.take() {
            self.step(problem, attempt, drawing)?;
        } else if let Some(piece) = self.waiting.pop() {
            let tubes = self.grids.iter().map(|grid| GridTube::new(grid, problem.states())).collect();
            let record = Record::new(tubes, problem.states());
            self.attempt = Some(Attempt {
                flow: piece.flow.clone(),
                piece,
                record,
                surveyor: self.surveyor.clone(),
                pace: Pace::default(),
            });
        } else {
            self.end_leg(problem);
            if self.end >= problem.last_time() {
                return Ok(true);
            }
            self.merge(problem);
            self.begin_leg(problem);
        }
        if self.subtube.work > self.max_work { Err(Obstacle::Width) } else { Ok(false) }
    }

    fn launch(&mut self, problem: &mut TubeProblem<B>) -> Result<(), Obstacle> {
        let (start, accuracy) =
            (&self.subtube.start, Accuracy { degree: self.subtube.method.degree, ..problem.accuracy });
        let map = &mut problem.initial_sets[start.initial_set].map;
        let flow: Flow<B, S> = map.launch(&mut problem.fields[0].forward, &start.sides, accuracy)?.flow;
        debug_assert!(flow.time == problem.first_time(), "without observations, runs start at the first time");
        let hull = flow.set.hull();
        (self.subtube.last, self.subtube.extent) = (hull.into(), hull.into());
        for tube in &mut self.subtube.tubes {
            tube.record_gate(flow.time, hull);
            tube.record_slices(flow.time, flow.time, hull);
        }
        self.arrived.push(Piece {
            flow,
            tolerated: tuning::TOLERATED_ERRORS,
            depth: 0,
            errors_of_whole: f64::INFINITY,
        });
        self.begin_leg(problem);
        Ok(())
    }

    fn begin_leg(&mut self, problem: &TubeProblem<B>) {
        let (start, last) = (self.end, problem.last_time());
        let of_leg = self.subtube.work - std::mem::replace(&mut self.work_before, self.subtube.work);
        let foreseen = of_leg * tuning::LEGS.saturating_sub(self.legs) as u64;
        self.has_spare_work = self.subtube.work + foreseen < self.max_work;
        self.legs += 1;
        let end = problem.first_time() + problem.accuracy.span * (self.legs as f64 / tuning::LEGS as f64);
        self.end = if self.legs < tuning::LEGS && start < end && end < problem.ends[1].lo() { end } else { last };
        let within = |tube: &GridTube<B>| {
            let inside = tube.grid.iter().copied().filter(|&time| start < time && time < self.end);
            std::iter::once(start).chain(inside).chain([self.end]).collect::<Grid>()
        };
        self.grids = self.subtube.tubes.iter().map(within).collect();
        let tubes = self.grids.iter().map(|grid| GridTube::empty(grid, problem.states())).collect();
        self.record = Record::new(tubes, problem.states());
        self.widest.iter_mut().zip(&self.subtube.last).for_each(|(widest, side)| *widest = widest.max(side.width()));
        let afresh = |piece: Piece<B, S>| Piece { depth: 0, errors_of_whole: f64::INFINITY, ..piece };
        self.waiting = self.arrived.drain(..).map(afresh).collect();
    }

    fn step(
        &mut self,
        problem: &mut TubeProblem<B>,
        mut attempt: Attempt<B, S>,
        drawing: &mut u64,
    ) -> Result<(), Obstacle> {
        let (last_time, field) = (problem.ends[1], &mut problem.fields[0].forward);
        let step = match attempt.flow.advance(field, self.end) {
            Ok(step) if !attempt.pace.is_hopeless && boxes::is_bounded(attempt.flow.set.hull()) => step,
            failure => {
                let obstacle = failure.err().unwrap_or(Obstacle::Width);
                return if self.halve(problem, &attempt.piece, f64::INFINITY) { Ok(()) } else { Err(obstacle) };
            }
        };
        let (set, record) = (&attempt.flow.set, &mut attempt.record);
        for (index, tube) in record.tubes.iter_mut().enumerate() {
            let work = tube.record(&step, set.hull(), 1.0) * WORK_PER_SLICE * field.states * field.coordinates;
            field.work.add(work);
            *drawing += if index > 0 { work as u64 } else { 0 };
        }
        let share = (step.end() - step.start) / problem.accuracy.span;
        let during = attempt.surveyor.extent(field, &step, set.hull(), share);
        boxes::include(&mut record.extent, &during);
        if step.end() >= last_time.lo() {
            boxes::include(&mut record.last, &step.during(last_time));
        }
        record.may_end |= !step.plan.is_total;
        if step.plan.may_switch {
            self.subtube.switches.add(step.start, step.end());
        }
        attempt.pace.note(&step, set, field, problem.accuracy, last_time.hi());
        if step.end() < self.end {
            self.attempt = Some(attempt);
        } else {
            self.arrive(problem, attempt);
        }
        Ok(())
    }

    /// Keeps what a piece has proved, unless its halves are likely to do much better.
    fn arrive(&mut self, problem: &TubeProblem<B>, Attempt { piece, flow, record, .. }: Attempt<B, S>) {
        let scale = |state: usize| self.widest[state].max(flow.set.hull()[state].width()).max(self.floor(state));
        let errors = (0..self.widest.len()).map(|state| flow.set.error_width(state) / scale(state)).fold(0.0, f64::max);
        let has_paid = errors < tuning::ERRORS_LEFT * piece.errors_of_whole;
        let is_needed = self.has_spare_work || errors > tuning::URGENT_ERRORS;
        if errors > piece.tolerated && has_paid && is_needed && self.halve(problem, &piece, errors) {
            return;
        }
        let tolerated = if errors > piece.tolerated { tuning::BACK_OFF * errors } else { piece.tolerated };
        self.arrived.push(Piece { flow, tolerated, ..piece });
        self.record.tubes.iter_mut().zip(&record.tubes).for_each(|(all, own)| all.join(own));
        boxes::include(&mut self.record.extent, &record.extent);
        boxes::include(&mut self.record.last, &record.last);
        self.record.may_end |= record.may_end;
    }

    /// Puts the halves of a piece among those that wait. False if it has none, or there is no room.
    fn halve(&mut self, problem: &TubeProblem<B>, piece: &Piece<B, S>, errors: f64) -> bool {
        let has_room = piece.depth < tuning::MAX_DEPTH && self.waiting.len() + self.arrived.len() < tuning::MAX_PIECES;
        let set = &piece.flow.set;
        problem.work.add(tuning::MAPS_PER_SPLIT * set.map_work());
        // Halving the seeds leaves the errors whole, so where those are large they become seeds first.
        let longest = self.size(set.hull().iter().map(|side| side.width()));
        let is_blurred =
            self.size((0..self.widest.len()).map(|state| set.error_width(state))) > tuning::BLURRED * longest;
        let halves =
            || (!is_blurred).then(|| self.halves(set)).flatten().or_else(|| self.halves(&self.afresh(&[set])?));
        let flows = has_room.then(halves).flatten().map(|sets| sets.map(|set| Flow::regrouped(&[&piece.flow], set)));
        let Some([Some(lower), Some(upper)]) = flows else { return false };
        self.critical_size = self.critical_size.min(longest);
        let half = |flow| Piece { flow, tolerated: piece.tolerated, depth: piece.depth + 1, errors_of_whole: errors };
        self.waiting.extend([lower, upper].map(half));
        true
    }

    /// Across the seed that stretches the set most.
    fn halves(&self, set: &S) -> Option<[S; 2]> {
        let stretch = |seed: usize| {
            self.size((0..self.widest.len()).map(|state| set.trend(state, seed).abs() * set.seeds()[seed].width()))
        };
        let seed = (0..set.seeds().len()).max_by(|&a, &b| stretch(a).total_cmp(&stretch(b)))?;
        let (lower, upper) = set.seeds()[seed].bisect()?;
        let part = |half| {
            let mut seeds: IntervalBox<B> = set.seeds().into();
            seeds[seed] = half;
            set.narrowed(&seeds)
        };
        Some([part(lower)?, part(upper)?])
    }

    fn afresh(&self, sets: &[&S]) -> Option<S> {
        merged::<B, S>(sets, first_degree(sets.first()?.seeds().len())?)
    }

    /// The greatest of some lengths, one for each state, relative to how far that state has ranged.
    fn size(&self, lengths: impl Iterator<Item = f64>) -> f64 {
        let unit = |state: usize| self.subtube.extent[state].width().max(self.floor(state));
        lengths.enumerate().map(|(state, length)| length / unit(state)).fold(0.0, f64::max)
    }

    /// A width of a state that may be all rounding.
    fn floor(&self, state: usize) -> f64 {
        tuning::NOISE * self.subtube.extent[state].mag().max(1.0)
    }

    fn end_leg(&mut self, problem: &TubeProblem<B>) {
        let (subtube, record) = (&mut self.subtube, &self.record);
        for (tube, leg) in subtube.tubes.iter_mut().zip(&record.tubes) {
            for (index, ends) in leg.grid.windows(2).enumerate() {
                tube.record_slices(ends[0], ends[1], leg.slice(index));
                tube.record_gate(ends[1], leg.gate(index + 1));
            }
        }
        let at_end = record.tubes[0].gate(record.tubes[0].grid.len() - 1);
        subtube.last = if self.end < problem.last_time() { at_end.into() } else { record.last.clone() };
        (subtube.reached, subtube.may_end) = (self.end, subtube.may_end || record.may_end);
        boxes::include(&mut subtube.extent, &record.extent);
        boxes::include(&mut self.surveyor.visited, at_end);
    }

    /// Joins pieces that together are much smaller than any that has had to be halved.
    fn merge(&mut self, problem: &TubeProblem<B>) {
        let mut groups: Vec<(IntervalBox<B>, Vec<_>)> = Vec::new();
        for piece in std::mem::take(&mut self.arrived) {
            problem.work.add(groups.len() * problem.states());
            let hull = piece.flow.set.hull();
            let is_small = |group: &IntervalBox<B>| {
                let widths = group.iter().zip(hull).map(|(side, own)| side.hull(*own).width());
                self.size(widths) < tuning::MERGED_SIZE * self.critical_size
            };
            match groups.iter_mut().find(|(group, _)| is_small(group)) {
                Some((group, members)) => {
                    boxes::include(group, hull);
                    members.push(piece);
                }
                None => groups.push((hull.into(), vec![piece])),
            }
        }
        for (_, mut members) in groups {
            let sets: Vec<&S> = members.iter().map(|piece| &piece.flow.set).collect();
            problem.work.add(sets[1..].iter().map(|set| set.map_work()).sum());
            let flows: Vec<_> = members.iter().map(|piece| &piece.flow).collect();
            if let Some(flow) = (sets.len() > 1).then(|| Flow::regrouped(&flows, self.afresh(&sets)?)).flatten() {
                members =
                    vec![Piece { flow, tolerated: tuning::TOLERATED_ERRORS, depth: 0, errors_of_whole: f64::INFINITY }];
            }
            self.arrived.append(&mut members);
        }
    }
}

impl<B: Backend, S: FlowSet<B>> Running<B> for Fleet<B, S> {
    fn advance(&mut self, problem: &mut TubeProblem<B>) -> Result<bool, Refuted> {
        let (before, mut drawing) = (problem.work.total(), 0);
        let outcome = self.proceed(problem, &mut drawing);
        self.subtube.work += problem.work.total() - before - drawing;
        self.subtube.obstacle = outcome.err();
        if outcome.is_err() && self.legs == 0 {
            self.subtube.tubes.iter_mut().for_each(|tube| tube.forget(problem.first_time(), problem.last_time()));
        }
        Ok(outcome.unwrap_or(true))
    }

    fn subtube(&self) -> &Subtube<B> {
        &self.subtube
    }

    fn into_subtube(self: Box<Self>) -> Subtube<B> {
        self.subtube
    }

    fn is_presentable(&self, _: &TubeProblem<B>) -> bool {
        false
    }

    fn looks_stiff(&self) -> bool {
        false
    }
}
