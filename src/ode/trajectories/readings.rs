//! All the functions of the dynamics that a model reads. After the states themselves come the states under each rule
//! that settles the choices, the states once more for use at points, and the violation of each question about a goal.

use std::sync::{Mutex, MutexGuard};

use super::approach::Approach;
use super::cache::Cache;
use crate::eval::Trajectories;
use crate::interval::{Backend, Interval, Regularity};
use crate::ode::flow_set::FlowSet;
use crate::ode::tuning::record as tuning;

pub struct Readings<B: Backend, S: FlowSet<B>> {
    pub states: usize,
    /// The equations' own, and then one for each rule.
    pub caches: Vec<Cache<B, S>>,
    /// Whether each seed is a `var`.
    pub is_unknown: Vec<bool>,
    /// The range of each seed that is an uncertain start or a parameter, and sets of higher degree for those ranges.
    pub uncertain: Vec<Option<Interval<B>>>,
    pub curved: Option<Cache<B, S>>,
    pub approaches: Vec<Mutex<Approach<B>>>,
}

impl<B: Backend, S: FlowSet<B>> Readings<B, S> {
    /// The index of the first reading after the states of so many sets of equations, and those for use at points.
    pub fn first_goal(states: usize, caches: usize) -> usize {
        states * (caches + 1)
    }

    fn approach(&self, reading: usize) -> MutexGuard<'_, Approach<B>> {
        let goal = reading - Self::first_goal(self.states, self.caches.len());
        self.approaches[goal].lock().expect("no integration has panicked")
    }

    /// Narrows a poor enclosure by that for all uncertain values together, which one integration gives for every box.
    fn improved(
        &self,
        own: (Interval<B>, Regularity),
        state: usize,
        arguments: &[Interval<B>],
    ) -> (Interval<B>, Regularity) {
        let is_poor = own.1 == Regularity::Partial || own.0.width() > tuning::POOR_WIDTH * own.0.mag().max(1.0);
        let Some(curved) = self.curved.as_ref().filter(|_| is_poor) else { return own };
        let seeds = arguments[1..]
            .iter()
            .zip(&self.uncertain)
            .map(|(seed, range)| range.map_or(*seed, |range| range.hull(*seed)));
        let (value, regularity) = curved.enclose(state, &[arguments[0]].into_iter().chain(seeds).collect::<Vec<_>>());
        (own.0.intersect(value), own.1.max(regularity.min(Regularity::Defined)))
    }

    fn is_for_points(&self, reading: usize) -> bool {
        reading / self.states == self.caches.len()
    }

    /// The cache of a reading, and its state.
    fn source(&self, reading: usize) -> Option<(&Cache<B, S>, usize)> {
        let group = Some(reading / self.states).filter(|&group| group <= self.caches.len())?;
        Some((&self.caches[group % self.caches.len()], reading % self.states))
    }
}

impl<B: Backend, S: FlowSet<B>> Trajectories<B> for Readings<B, S> {
    fn enclose(&self, reading: usize, arguments: &[Interval<B>]) -> (Interval<B>, Regularity) {
        let is_wide =
            |(seed, &is_unknown): (&Interval<B>, &bool)| is_unknown && seed.width() > tuning::POINT_WIDTH * seed.mag();
        if self.is_for_points(reading) && arguments[1..].iter().zip(&self.is_unknown).any(is_wide) {
            return (Interval::ENTIRE, Regularity::Partial);
        }
        match self.source(reading) {
            Some((cache, state)) if reading < self.states => {
                self.improved(cache.enclose(state, arguments), state, arguments)
            }
            Some((cache, state)) => cache.enclose(state, arguments),
            None => (self.approach(reading).violation::<S>(arguments), Regularity::Defined),
        }
    }

    fn partials(&self, reading: usize, arguments: &[Interval<B>], derivatives: &mut [Interval<B>]) {
        match self.source(reading).filter(|_| reading / self.states < self.caches.len()) {
            Some((cache, state)) => cache.partials(state, arguments, derivatives),
            None => derivatives.fill(Interval::ENTIRE),
        }
    }

    fn forget_charges(&self) {
        self.caches.iter().chain(&self.curved).for_each(Cache::forget_charges);
        let first_goal = Self::first_goal(self.states, self.caches.len());
        (first_goal..first_goal + self.approaches.len()).for_each(|reading| self.approach(reading).charges.clear());
    }

    fn approximate(&self, reading: usize, arguments: &[f64], derivatives: Option<&mut [f64]>) -> f64 {
        // A guess needs no enclosure of all trajectories: the first rule's stands in for it.
        let reading = if self.is_for_points(reading) { self.states + reading % self.states } else { reading };
        match self.source(reading) {
            Some((cache, state)) => cache.approximate(state, arguments, derivatives),
            None => self.approach(reading).approximate::<S>(arguments, derivatives),
        }
    }
}
