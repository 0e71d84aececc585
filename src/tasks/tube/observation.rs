//! Observations, as a run meets them.

use super::tuning::observation::{PARTS, WORK_PER_PART};
use crate::interval::{Backend, Interval, Tight};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{Conditions, FlowSet, Step, VectorField};

/// At some time, a formula holds.
#[derive(Clone, Copy)]
pub struct ObservationWindow {
    pub formula: usize,
    /// Encloses that time.
    pub window: Interval<Tight>,
    /// Any of these times would do.
    allowed: Interval<Tight>,
    /// Whether the window is proved to contain a time that would do.
    is_inhabited: bool,
}

impl ObservationWindow {
    /// A recurrence is seen at whole steps only, and a tracker must end at the last step that it looks at.
    ///
    /// `is_inhabited` says that the earliest time is proved not to pass the latest.
    pub fn new(
        formula: usize,
        [earliest, latest]: [Interval<Tight>; 2],
        is_inhabited: bool,
        is_discrete: bool,
    ) -> Self {
        let (earliest, latest) = if is_discrete { (earliest.ceil(), latest.floor()) } else { (earliest, latest) };
        let (window, allowed) = (Interval::new(earliest.lo(), latest.hi()), Interval::new(earliest.hi(), latest.lo()));
        Self { formula, window, allowed, is_inhabited: if is_discrete { !allowed.is_empty() } else { is_inhabited } }
    }
}

/// An observation during one sweep, whose times are the true ones times `direction`.
pub struct WindowTracker<B: Backend> {
    observation: ObservationWindow,
    direction: f64,
    pub window: Interval<Tight>,
    /// Encloses the present coordinates of the trajectories that may have fitted so far; `None` if none may.
    pub fitted: Option<IntervalBox<B>>,
    /// Whether the formula has held for all trajectories at an allowed time, or at all times so far.
    has_held: bool,
    has_always_held: bool,
}

impl<B: Backend> WindowTracker<B> {
    pub fn new(observation: ObservationWindow, direction: f64) -> Self {
        let window = observation.window * direction;
        Self {
            observation,
            direction,
            window,
            fitted: None,
            has_held: false,
            has_always_held: observation.is_inhabited,
        }
    }

    /// Whether every trajectory fits, once the window is past.
    pub fn is_proved(&self) -> bool {
        self.has_held || self.has_always_held
    }

    /// Looks at the states and constants at one time, if that is in the window.
    pub fn observe_instant(&mut self, observed: &mut Conditions<B>, time: f64, coordinates: &[Interval<B>]) {
        if self.window.contains(time) {
            // Of the trajectories that fitted earlier, nothing more is known than of all.
            let fitting = self.fitting(observed, time.into(), coordinates);
            self.fitted = if self.fitted.is_some() { Some(coordinates.into()) } else { fitting };
        }
    }

    /// Follows a step of a differential equation that ends no later than the window.
    pub fn follow(
        &mut self,
        observed: &mut Conditions<B>,
        field: &mut VectorField<B>,
        step: &Step<B, impl FlowSet<B>>,
    ) {
        let (first, constants) = (self.window.lo().max(step.start), step.from.constants());
        let parts = (PARTS * (step.end() - first) / self.window.width()).ceil().min(PARTS) as usize;
        if first >= step.end() {
            return;
        }
        let with_constants =
            |states: &[Interval<B>]| states.iter().chain(constants).copied().collect::<IntervalBox<B>>();
        let mut gate = step.gate(first);
        for part in 1..=parts {
            let time =
                if part == parts { step.end() } else { first + (step.end() - first) * (part as f64 / parts as f64) };
            let time = time.clamp(gate.time, step.end());
            let next = step.gate(time);
            let (times, states) = (Interval::new(gate.time, time), step.between(&gate, &next));
            if boxes::is_empty(&states) {
                return;
            }
            let arguments = field.arguments(&states, constants, times);
            let mut rates = field.during(times, &arguments).enclose(&arguments).rates;
            // A state that may jump in the step has an unbounded rate there.
            for (rate, _) in rates.iter_mut().zip(&step.plan.rates).filter(|(_, own)| **own == Interval::ENTIRE) {
                *rate = Interval::ENTIRE;
            }
            // Moves a box on to the next gate, by a step of first order.
            let carry = |mut coordinates: IntervalBox<B>, elapsed: Interval<B>| {
                coordinates.iter_mut().zip(&rates).for_each(|(side, &rate)| *side += elapsed * rate);
                boxes::intersect(&mut coordinates, &next.states).then_some(coordinates)
            };
            let earlier =
                self.fitted.take().and_then(|coordinates| carry(coordinates, Interval::point(time) - gate.time));
            let fitting = self.fitting(observed, times, &with_constants(&states));
            let fresh = fitting.and_then(|coordinates| carry(coordinates, times - gate.time));
            self.fitted = earlier.into_iter().chain(fresh).reduce(|mut hull, coordinates| {
                boxes::include(&mut hull, &coordinates);
                hull
            });
            field.work.add(WORK_PER_PART * field.states);
            if !self.has_held {
                self.fitting(observed, time.into(), &with_constants(&next.states));
            }
            gate = next;
        }
    }

    /// Encloses the coordinates that may fit at some times, and notes whether all are proved to.
    fn fitting(
        &mut self,
        observed: &mut Conditions<B>,
        times: Interval<B>,
        coordinates: &[Interval<B>],
    ) -> Option<IntervalBox<B>> {
        let times = if self.direction > 0.0 { times } else { -times };
        let mut coordinates: IntervalBox<B> = coordinates.iter().copied().chain([times]).collect();
        observed.evaluate(&coordinates);
        let holds = observed.truth(self.observation.formula).holds();
        self.has_always_held &= holds;
        self.has_held |= holds && !times.intersect(self.observation.allowed.cast()).is_empty();
        (holds || observed.contract(self.observation.formula, &mut coordinates))
            .then(|| coordinates[..coordinates.len() - 1].into())
    }
}
