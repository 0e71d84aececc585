//! The integration of one box of seeds, as far as it has been needed. Its steps do not depend on what was asked.

use std::ops::Range;

use super::boxes::{self, Sides};
use super::flow::Flow;
use super::handover::Handover;
use super::sensitivity::Sensitivity;
use super::step::Step;
use super::system::System;
use crate::interval::{Backend, Interval, Regularity};

/// The bytes that a record may take before it counts as stuck.
pub const RECORD_MEMORY: usize = 48 << 20;

/// A crossing that takes more than this share of all time is replaced by a handover, so many times at most.
const LONG_CROSSING: f64 = 1.0 / 100.0;
const HANDOVERS: usize = 8;

pub struct Record<B: Backend> {
    /// `None` if no flow could start.
    flow: Option<Flow<B>>,
    until: f64,
    is_stuck: bool,
    steps: Vec<Step<B>>,
    /// How regular the states are after each number of steps.
    regularities: Vec<Regularity>,
    /// After each number of steps, one for each seed.
    sensitivities: Vec<Vec<Sensitivity<B>>>,
    /// The time of a handover, and what follows it. The steps above hold a trajectory only up to its own such time.
    sequel: Option<(Interval<B>, Box<Self>)>,
    handovers_left: usize,
    memory: usize,
}

impl<B: Backend> Record<B> {
    /// `sensitivities` are those at the start, if the states are Lipschitz in the seeds.
    pub fn new(flow: Option<Flow<B>>, until: f64, sensitivities: Option<Vec<Sensitivity<B>>>) -> Self {
        let regularity = match &flow {
            Some(flow) if flow.is_total && sensitivities.is_some() => Regularity::Lipschitz,
            Some(flow) if flow.is_total => Regularity::Defined,
            _ => Regularity::Partial,
        };
        Self {
            flow,
            until,
            is_stuck: false,
            steps: Vec::new(),
            regularities: vec![regularity],
            sensitivities: sensitivities.into_iter().collect(),
            sequel: None,
            handovers_left: HANDOVERS,
            memory: 0,
        }
    }

    pub fn memory(&self) -> usize {
        self.memory + self.sequel.as_ref().map_or(0, |sequel| sequel.1.memory())
    }

    pub fn step_count(&self) -> usize {
        self.steps.len() + self.sequel.as_ref().map_or(0, |sequel| sequel.1.step_count())
    }

    /// Integrates up to a time, or as far as it can.
    pub fn extend(&mut self, system: &mut System<B>, time: f64) {
        while let Some(flow) = self.flow.as_mut().filter(|flow| flow.time < time.min(self.until) && !self.is_stuck) {
            let may_hand_over = system.has_guards() && !system.discrete && self.handovers_left > 0;
            let before = may_hand_over.then(|| flow.resumed());
            let Ok(step) = flow.advance(system, self.until) else {
                self.is_stuck = true;
                break;
            };
            let is_long = step.end() - step.start > flow.accuracy.span * LONG_CROSSING;
            let is_lossy = step.plan.may_switch && (is_long || !step.has_slopes());
            let handover = before.filter(|_| is_lossy).and_then(|before| Handover::new(system, before, &step));
            let Some(Handover { steps, before, arrival, after }) = handover else {
                self.push(step);
                continue;
            };
            steps.into_iter().for_each(|step| self.push(step));
            let rest = (Interval::<B>::point(self.until) - arrival).hi();
            let sequel = Self { handovers_left: self.handovers_left - 1, ..Self::new(Some(after), rest, None) };
            (self.flow, self.is_stuck, self.sequel) = (Some(before), true, Some((arrival, Box::new(sequel))));
        }
        if let Some((arrival, sequel)) = &mut self.sequel {
            sequel.extend(system, (Interval::point(time) - *arrival).hi());
        }
    }

    /// The states at some times to which the record has been extended; `None` if it could not be.
    pub fn enclose(&self, times: Interval<B>, is_discrete: bool) -> Option<(Sides<B>, Regularity)> {
        let own = |times: Interval<B>| {
            let steps = self.covering(times)?;
            Some((self.states(steps.clone(), times, is_discrete), self.regularities[steps.end]))
        };
        let Some((arrival, sequel)) = self.sequel.as_ref().filter(|sequel| times.hi() > sequel.0.lo()) else {
            return own(times);
        };
        let (mut states, regularity) =
            sequel.enclose((times - *arrival).intersect(Interval::new(0.0, sequel.until)), false)?;
        if times.lo() <= arrival.hi() {
            boxes::include(&mut states, &own(Interval::new(times.lo(), times.hi().min(arrival.hi())))?.0);
        }
        Some((states, regularity.min(Regularity::Defined)))
    }

    /// Writes the derivatives of a state by the time and by the seeds.
    pub fn slopes(
        &mut self,
        system: &mut System<B>,
        state: usize,
        times: Interval<B>,
        slopes: &mut [Interval<B>],
    ) -> Option<()> {
        let (states, regularity) = self.enclose(times, system.discrete)?;
        let steps = self.covering(times).filter(|_| regularity >= Regularity::Lipschitz)?;
        slopes[0] = Interval::ZERO;
        if !system.discrete {
            let place = system.place(&states, self.flow.as_ref()?.set.constants(), times);
            system.look_at(&place);
            slopes[0] = system.rate(state, &place).0;
        }
        self.seed_slopes(state, steps, times, &mut slopes[1..])
    }

    fn push(&mut self, step: Step<B>) {
        let own = if step.has_slopes() { Regularity::Lipschitz } else { Regularity::Defined };
        let own = if step.plan.is_total { own } else { Regularity::Partial };
        self.regularities.push(own.min(self.regularities[self.steps.len()]));
        self.memory += step.memory();
        self.is_stuck = self.memory > RECORD_MEMORY;
        self.steps.push(step);
    }

    /// The steps that cover some times; none if they are the time at which that many steps end.
    fn covering(&self, times: Interval<B>) -> Option<Range<usize>> {
        self.flow.as_ref().filter(|flow| flow.time >= times.hi())?;
        let first = self.steps.partition_point(|step| step.end() <= times.lo());
        Some(first..self.steps.partition_point(|step| step.start < times.hi()).max(first))
    }

    fn hull_after(&self, steps: usize) -> &[Interval<B>] {
        let set = self.steps.get(steps).map(|step| &step.from).or(self.flow.as_ref().map(|flow| &flow.set));
        set.map_or(&[], |set| &set.hull)
    }

    fn states(&self, steps: Range<usize>, times: Interval<B>, is_discrete: bool) -> Sides<B> {
        if is_discrete || steps.is_empty() {
            let mut hull: Sides<B> = self.hull_after(steps.start).into();
            (steps.start + 1..=steps.end).for_each(|count| boxes::include(&mut hull, self.hull_after(count)));
            return hull;
        }
        let mut hull = boxes::filled(Interval::EMPTY, self.hull_after(0).len());
        self.steps[steps].iter().for_each(|step| boxes::include(&mut hull, &step.during(times)));
        hull
    }

    /// Writes the derivatives of a state by the seeds.
    fn seed_slopes(
        &mut self,
        state: usize,
        steps: Range<usize>,
        times: Interval<B>,
        slopes: &mut [Interval<B>],
    ) -> Option<()> {
        while self.sensitivities.len() <= steps.start.max(steps.end.saturating_sub(1)) {
            let (last, step) = (self.sensitivities.last()?, &self.steps[self.sensitivities.len() - 1]);
            let matrix = step.slopes(step.end().into())?;
            let next: Vec<_> = last.iter().map(|sensitivity| sensitivity.after(&matrix)).collect();
            self.memory += next.iter().map(Sensitivity::memory).sum::<usize>();
            self.sensitivities.push(next);
        }
        let at_start = |seed: usize| self.sensitivities[steps.start][seed].value()[state];
        for (seed, slope) in slopes.iter_mut().enumerate() {
            *slope = if steps.is_empty() { at_start(seed) } else { Interval::EMPTY };
        }
        for (step, sensitivities) in self.steps[steps.clone()].iter().zip(&self.sensitivities[steps.start..]) {
            let matrix = step.slopes(times.intersect(Interval::new(step.start, step.end())))?;
            for (slope, sensitivity) in slopes.iter_mut().zip(sensitivities) {
                *slope = slope.hull(sensitivity.value_after(&matrix)[state]);
            }
        }
        Some(())
    }
}
