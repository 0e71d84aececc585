//! Answers the readings of states from the latest integrations, so that many times of one trajectory cost only one.

use std::sync::{Mutex, MutexGuard};

use super::charges::{Charges, Part};
use super::integrator::Integrator;
use super::record::Record;
use crate::eval::{Trajectories, Work};
use crate::interval::{Backend, Interval, Regularity};
use crate::ode::boxes::IntervalBox;
use crate::ode::field::VectorField;
use crate::ode::flow_set::FlowSet;
use crate::ode::tuning::record as tuning;

/// One search uses it, on one thread at a time; the lock only lets that search move to another.
pub struct Cache<B: Backend, S: FlowSet<B>>(Mutex<Integrations<B, S>>);

struct Integrations<B: Backend, S: FlowSet<B>> {
    integrator: Integrator<B>,
    /// The records with their seeds, the last used first.
    records: Vec<(IntervalBox<B>, Record<B, S>)>,
    charges: Charges<B>,
}

impl<B: Backend, S: FlowSet<B>> Cache<B, S> {
    pub fn new(integrator: Integrator<B>, work: &Work) -> Self {
        Self(Mutex::new(Integrations { integrator, records: Vec::new(), charges: Charges::new(work) }))
    }

    fn lock(&self) -> MutexGuard<'_, Integrations<B, S>> {
        self.0.lock().expect("no integration has panicked")
    }
}

impl<B: Backend, S: FlowSet<B>> Integrations<B, S> {
    /// Those of some times at which the states may have values; `None` if there are none.
    fn existing(&self, times: Interval<B>) -> Option<Interval<B>> {
        let times = times.intersect(self.integrator.span());
        let times = if self.integrator.field.is_discrete { times.integers() } else { times };
        (!times.is_empty()).then_some(times)
    }

    /// Calls `read` with the record of the seeds, extended to a time, and charges the work.
    fn read<T>(
        &mut self,
        seeds: &[Interval<B>],
        time: f64,
        part: Part,
        read: impl FnOnce(&mut VectorField<B>, &mut Record<B, S>) -> T,
    ) -> T {
        self.bring_to_front(seeds);
        let (field, record) = (&mut self.integrator.field, &mut self.records[0].1);
        record.extend(field, time);
        self.charges.raise_to(seeds, Part::States, tuning::LAUNCH_WORK + record.work_to(time));
        if let Part::Sensitivities = part {
            let each_step = tuning::SENSITIVITY_WORK * seeds.len() * field.states * field.coordinates;
            self.charges.raise_to(seeds, part, record.steps_to(time) as u64 * each_step as u64);
        }
        let work_before = field.work.total();
        let answer = read(field, record);
        self.charges.add(field.work.total() - work_before);
        answer
    }

    fn bring_to_front(&mut self, seeds: &[Interval<B>]) {
        if let Some(index) = self.records.iter().position(|(own, _)| own[..] == *seeds) {
            self.records[..=index].rotate_right(1);
            return;
        }
        let mut bytes = 0;
        self.records.truncate(tuning::REMEMBERED - 1);
        self.records.retain(|(_, record)| {
            bytes += record.memory();
            bytes < tuning::MAX_BYTES
        });
        self.records.insert(0, (seeds.into(), self.integrator.record(seeds)));
    }

    /// How regular a state can be as a function of its time, on these times.
    fn regularity_in_time(&self, times: Interval<B>) -> Regularity {
        let is_discrete = self.integrator.field.is_discrete;
        // Lowering leaves no step that is not whole, so what lies between steps is only rounding.
        let meant = if is_discrete { times.integers() } else { times };
        if !meant.is_subset(self.integrator.span()) {
            Regularity::Partial
        } else if is_discrete && !times.is_point() {
            Regularity::Defined
        } else {
            Regularity::Lipschitz
        }
    }
}

impl<B: Backend, S: FlowSet<B>> Trajectories<B> for Cache<B, S> {
    fn enclose(&self, state: usize, arguments: &[Interval<B>]) -> (Interval<B>, Regularity) {
        let mut integrations = self.lock();
        let Some(times) = integrations.existing(arguments[0]) else { return (Interval::EMPTY, Regularity::Partial) };
        let found = integrations.read(&arguments[1..], times.hi(), Part::States, |field, record| {
            let (states, regularity) = record.enclose(field, times)?;
            let is_continuous = record.is_continuous(field, state, times);
            Some((states, if is_continuous { regularity } else { regularity.min(Regularity::Defined) }))
        });
        match found {
            Some((states, regularity)) => {
                (states[state], regularity.min(integrations.regularity_in_time(arguments[0])))
            }
            None => (Interval::ENTIRE, Regularity::Partial),
        }
    }

    fn partials(&self, state: usize, arguments: &[Interval<B>], partials: &mut [Interval<B>]) {
        let mut integrations = self.lock();
        let found = integrations.existing(arguments[0]).and_then(|times| {
            let write = |field: &mut _, record: &mut Record<B, S>| record.partials(field, state, times, partials);
            integrations.read(&arguments[1..], times.hi(), Part::Sensitivities, write)
        });
        if found.is_none() {
            partials.fill(Interval::ENTIRE);
        }
    }

    fn forget_charges(&self) {
        self.lock().charges.clear();
    }

    fn approximate(&self, state: usize, arguments: &[f64], partials: Option<&mut [f64]>) -> f64 {
        if arguments.iter().any(|argument| !argument.is_finite()) {
            return f64::NAN;
        }
        let midpoint = |enclosure: Interval<B>| if enclosure.is_bounded() { enclosure.mid() } else { f64::NAN };
        let mut point: IntervalBox<B> = arguments.iter().map(|&argument| Interval::point(argument)).collect();
        if self.lock().integrator.field.is_discrete {
            point[0] = arguments[0].round().into();
        }
        if let Some(partials) = partials {
            let mut enclosures = point.clone();
            self.partials(state, &point, &mut enclosures);
            partials.iter_mut().zip(enclosures).for_each(|(partial, enclosure)| *partial = midpoint(enclosure));
        }
        midpoint(self.enclose(state, &point).0)
    }
}
