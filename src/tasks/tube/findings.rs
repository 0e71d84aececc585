//! What a run has found out about the demands of a safety question. It is plain data.

use super::tuning::demands::MAX_DOUBTS;
use crate::interval::{Backend, Interval, Tight};
use crate::ode::boxes::IntervalBox;

#[derive(Clone, Default)]
pub struct Findings<B: Backend> {
    /// Up to the time that the run has reached, each demand is proved at all times but these.
    pub doubts: Vec<Doubt>,
    pub offence: Option<Offence<B>>,
    pub closest: Option<Approach>,
}

#[derive(Clone, Copy)]
pub struct Doubt {
    pub demand: usize,
    pub times: Interval<Tight>,
}

/// At a time to which a demand applies, it fails on all trajectories of the run.
#[derive(Clone)]
pub struct Offence<B: Backend> {
    pub demand: usize,
    pub time: f64,
    pub states: IntervalBox<B>,
}

/// Where the margin by which a demand holds was least. None of this is proved.
#[derive(Clone)]
pub struct Approach {
    pub margin: f64,
    pub time: f64,
    /// The margin's derivative by each state then, and by each seed.
    pub by_states: Vec<f64>,
    pub by_seeds: Vec<f64>,
}

impl<B: Backend> Findings<B> {
    pub fn doubt(&mut self, demand: usize, times: Interval<Tight>) {
        let is_full = self.doubts.len() >= MAX_DOUBTS;
        match self.doubts.iter_mut().rfind(|doubt| doubt.demand == demand) {
            _ if times.is_empty() => {}
            Some(last) if is_full || times.lo() <= last.times.hi() => last.times = last.times.hull(times),
            _ => self.doubts.push(Doubt { demand, times }),
        }
    }

    pub fn margin(&self) -> f64 {
        self.closest.as_ref().map_or(f64::INFINITY, |closest| closest.margin)
    }
}
