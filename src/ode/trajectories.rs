//! The states as functions of the time and the seeds, for evaluators to call.

use std::cell::RefCell;
use std::ops::Range;

use super::boxes::{self, Sides};
use super::flow::{Accuracy, Flow};
use super::sensitivity::Sensitivity;
use super::start::{Launch, Start};
use super::step::Step;
use super::system::System;
use crate::eval::Trajectories;
use crate::interval::{Backend, Interval, Regularity};

/// How many integrations are remembered, and the bytes that one may take before it counts as stuck.
const RECORDS: usize = 12;
const RECORD_MEMORY: usize = 48 << 20;

/// The integration of one box of seeds, as far as it has been needed. Its steps do not depend on what was asked.
struct Record<B: Backend> {
    seeds: Sides<B>,
    /// `None` if no flow could start.
    flow: Option<Flow<B>>,
    is_stuck: bool,
    steps: Vec<Step<B>>,
    /// How regular the states are after each number of steps.
    regularities: Vec<Regularity>,
    /// After each number of steps, one for each seed.
    sensitivities: Vec<Vec<Sensitivity<B>>>,
    memory: usize,
}

pub struct Integrator<B: Backend> {
    pub system: System<B>,
    pub start: Start<B>,
    /// The enclosures of the first and of the last time.
    pub ends: [Interval<B>; 2],
    /// The side of a cell that each argument after the time fills.
    pub sides: Vec<usize>,
    /// The error of a step from a point.
    pub tolerance: f64,
}

pub struct Cache<B: Backend>(RefCell<(Integrator<B>, Vec<Box<Record<B>>>)>);

impl<B: Backend> Cache<B> {
    pub fn new(integrator: Integrator<B>) -> Self {
        Self(RefCell::new((integrator, Vec::new())))
    }

    /// Calls `read` with the record of the seeds, taken up to the times, and with those of the times that exist.
    fn with<T>(
        &self,
        arguments: &[Interval<B>],
        read: impl FnOnce(&mut Integrator<B>, &mut Record<B>, Interval<B>) -> T,
    ) -> T {
        let (integrator, records) = &mut *self.0.borrow_mut();
        let seeds = &arguments[1..];
        if let Some(index) = records.iter().position(|record| record.seeds[..] == *seeds) {
            records[..=index].rotate_right(1);
        } else {
            let mut memory = 0;
            records.truncate(RECORDS - 1);
            records.retain(|record| {
                memory += record.memory;
                memory < RECORD_MEMORY
            });
            records.insert(0, Box::new(integrator.record(seeds)));
        }
        let times = arguments[0].intersect(integrator.span());
        let times = if integrator.system.discrete { times.integers() } else { times };
        if !times.is_empty() {
            integrator.extend(&mut records[0], times.hi());
        }
        read(integrator, &mut records[0], times)
    }
}

impl<B: Backend> Integrator<B> {
    fn span(&self) -> Interval<B> {
        self.ends[0].hull(self.ends[1])
    }

    fn record(&mut self, seeds: &[Interval<B>]) -> Record<B> {
        let mut cell = boxes::filled(Interval::ZERO, self.system.coordinates);
        self.sides.iter().zip(seeds).for_each(|(&side, &seed)| cell[side] = seed);
        cell.push(self.ends[0]);
        // A wide box loses far more to its width than to any remainder.
        let width = seeds.iter().map(|side| side.width() / side.mag().max(1.0)).fold(0.0, f64::max);
        let tolerance = self.tolerance.max((0.01 * width * width).min(1e-5));
        let accuracy = Accuracy { tolerance, span: self.span().width(), resolution: 128.0, slopes: true };
        let (mut regularity, mut sensitivities) = (Regularity::Partial, Vec::new());
        let flow = self.start.launch(&mut self.system, &cell, accuracy).ok().map(|Launch { flow, slopes }| {
            if flow.is_total {
                regularity = if slopes.is_some() { Regularity::Lipschitz } else { Regularity::Defined };
            }
            let first =
                |slopes| self.sides.iter().map(|&side| Sensitivity::new(&slopes, self.system.states, side)).collect();
            sensitivities.extend(slopes.map(first));
            flow
        });
        let regularities = vec![regularity];
        Record { seeds: seeds.into(), flow, is_stuck: false, steps: Vec::new(), regularities, sensitivities, memory: 0 }
    }

    fn extend(&mut self, record: &mut Record<B>, time: f64) {
        let until = self.span().hi();
        self.system.work = 0;
        while let Some(flow) = record.flow.as_mut().filter(|flow| flow.time < time && !record.is_stuck) {
            let Ok(step) = flow.advance(&mut self.system, until) else {
                record.is_stuck = true;
                break;
            };
            let own = if step.has_slopes() { Regularity::Lipschitz } else { Regularity::Defined };
            let own = if flow.is_total { own } else { Regularity::Partial };
            record.regularities.push(own.min(record.regularities[record.steps.len()]));
            record.memory += step.memory();
            record.is_stuck = record.memory > RECORD_MEMORY;
            record.steps.push(step);
        }
    }
}

impl<B: Backend> Record<B> {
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

impl<B: Backend> Trajectories<B> for Cache<B> {
    fn enclose(&self, state: usize, arguments: &[Interval<B>]) -> (Interval<B>, Regularity) {
        self.with(arguments, |integrator, record, times| {
            if times.is_empty() {
                return (Interval::EMPTY, Regularity::Partial);
            }
            let Some(steps) = record.covering(times) else { return (Interval::ENTIRE, Regularity::Partial) };
            let is_discrete = integrator.system.discrete;
            let of_time = match arguments[0] {
                asked if !asked.is_subset(integrator.span()) => Regularity::Partial,
                asked if is_discrete && !asked.is_point() => Regularity::Defined,
                _ => Regularity::Lipschitz,
            };
            (record.states(steps.clone(), times, is_discrete)[state], record.regularities[steps.end].min(of_time))
        })
    }

    fn slopes(&self, state: usize, arguments: &[Interval<B>], slopes: &mut [Interval<B>]) {
        let found = self.with(arguments, |integrator, record, times| {
            let system = &mut integrator.system;
            let steps = record.covering(times).filter(|_| !times.is_empty())?;
            slopes[0] = Interval::ZERO;
            if !system.discrete {
                let states = record.states(steps.clone(), times, false);
                let place = system.place(&states, record.flow.as_ref()?.set.constants(), times);
                system.look_at(&place);
                slopes[0] = system.rate(state, &place).0;
            }
            record.seed_slopes(state, steps, times, &mut slopes[1..])
        });
        if found.is_none() {
            slopes.fill(Interval::ENTIRE);
        }
    }

    fn approximate(&self, state: usize, arguments: &[f64], slopes: Option<&mut [f64]>) -> f64 {
        if arguments.iter().any(|argument| !argument.is_finite()) {
            return f64::NAN;
        }
        let guess = |enclosure: Interval<B>| if enclosure.is_bounded() { enclosure.mid() } else { f64::NAN };
        let mut point: Sides<B> = arguments.iter().map(|&argument| Interval::point(argument)).collect();
        if self.0.borrow().0.system.discrete {
            point[0] = arguments[0].round().into();
        }
        if let Some(slopes) = slopes {
            let mut enclosures = point.clone();
            self.slopes(state, &point, &mut enclosures);
            slopes.iter_mut().zip(enclosures).for_each(|(slope, enclosure)| *slope = guess(enclosure));
        }
        guess(self.enclose(state, &point).0)
    }
}
