//! All the functions of the dynamics that a model reads. After the states themselves come the states under each rule
//! that settles the choices, the states once more for use at points, and the least distance to each goal.

use std::sync::Mutex;

use super::approach::Approach;
use super::cache::Cache;
use crate::eval::{Trajectories, Work};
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
    pub work: Work,
}

impl<B: Backend, S: FlowSet<B>> Readings<B, S> {
    /// The index of the first reading after the states of so many sets of equations, and those for use at points.
    pub fn first_goal(states: usize, caches: usize) -> usize {
        states * (caches + 1)
    }

    fn least_distance(&self, reading: usize, arguments: &[Interval<B>]) -> (Interval<B>, Regularity) {
        let goal = reading - Self::first_goal(self.states, self.caches.len());
        let mut approach = self.approaches[goal].lock().expect("no integration has panicked");
        let before = approach.integrator.field.work.total();
        let least = approach.least::<S>(arguments[0], &arguments[1..]);
        self.work.add((tuning::LAUNCH_WORK + approach.integrator.field.work.total() - before) as usize);
        least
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
        if reading / self.states == self.caches.len() && arguments[1..].iter().zip(&self.is_unknown).any(is_wide) {
            return (Interval::ENTIRE, Regularity::Partial);
        }
        match self.source(reading) {
            Some((cache, state)) if reading < self.states => {
                self.improved(cache.enclose(state, arguments), state, arguments)
            }
            Some((cache, state)) => cache.enclose(state, arguments),
            None => self.least_distance(reading, arguments),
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
    }

    fn approximate(&self, reading: usize, arguments: &[f64], derivatives: Option<&mut [f64]>) -> f64 {
        if let Some((cache, state)) = self.source(reading) {
            return cache.approximate(state, arguments, derivatives);
        }
        derivatives.into_iter().for_each(|derivatives| derivatives.fill(f64::NAN));
        f64::NAN
    }
}
