//! Jumps. A set is followed through one only if all of it meets one trigger at an angle, or ticks that surely coincide.

use num_rational::BigRational;

use super::anchor::beneath;
use super::field::{Field, confined};
use super::set::Set;
use crate::check::boxes::Sides;
use crate::interval::{Backend, Interval, Regularity};
use crate::model::statement::{TermId, Trigger};

/// A jump step lasts this many times the wait for its last trajectory, so that the set ends well clear of the trigger.
const CLEARANCE: f64 = 6.0;
/// A set is at a trigger once no more than this many of its widths, or of roundings of the time, separate them.
const NEAR: f64 = 8.0;

/// The time of a tick: an enclosure and, if it is a fraction, that.
type Tick<B> = (Interval<B>, Option<BigRational>);

/// A step through a jump.
pub struct Crossing<B: Backend> {
    pub end: f64,
    /// Encloses the time of the jump.
    pub moment: Interval<B>,
    /// Encloses the states during the step, before and after the jump.
    pub enclosure: Sides<B>,
    pub set: Set<B>,
}

pub enum Refusal {
    /// The set is not known to go through one jump together.
    Unclear,
    /// A reset may have no value.
    Undefined,
}

/// Encloses some trajectories, and their rates, during some times.
struct Stretch<B: Backend> {
    times: Interval<B>,
    states: Sides<B>,
    rates: Sides<B>,
}

/// How far a run from the first time has come on each clock.
pub struct Timetable<B: Backend> {
    /// For each jump, the number of its next tick, and that tick if it is an `every`.
    ticks: Vec<(u64, Option<Tick<B>>)>,
}

impl<B: Backend> Timetable<B> {
    pub fn new(field: &Field<B>) -> Self {
        Self { ticks: field.dynamics.jumps.iter().map(|jump| (1, tick(field, jump.trigger, 1))).collect() }
    }

    /// The last double before any further tick.
    pub fn eve(&self) -> f64 {
        let ticks = self.ticks.iter().filter_map(|(_, tick)| tick.as_ref());
        ticks.map(|tick| tick.0.lo().next_down()).fold(f64::INFINITY, f64::min)
    }

    /// The step from the eve of a tick to its end.
    pub fn cross_tick(
        &mut self,
        field: &mut Field<B>,
        time: Interval<B>,
        set: &Set<B>,
    ) -> Result<Crossing<B>, Refusal> {
        let pending = || self.ticks.iter().enumerate().filter_map(|(jump, (_, tick))| Some((jump, tick.as_ref()?)));
        let (first, (moment, exact)) =
            pending().min_by(|a, b| a.1.0.lo().total_cmp(&b.1.0.lo())).ok_or(Refusal::Unclear)?;
        let due: Vec<_> = pending().filter(|(_, tick)| tick.0.lo() <= moment.hi()).collect();
        let jumps = &field.dynamics.jumps;
        let coincides = |&(jump, tick): &(usize, &Tick<B>)| {
            jumps[jump].trigger == jumps[first].trigger || exact.is_some() && tick.1 == *exact
        };
        let before = Stretch::new(field, time, &set.hull, moment.hi())?;
        if !due.iter().all(coincides) || !before.is_quiet(field, &set.hull, |_| None, None) {
            return Err(Refusal::Unclear);
        }
        let firing: Vec<usize> = due.iter().map(|own| own.0).collect();
        let crossing = cross(field, set, &before, &firing, [*moment - time, *moment])?;
        for jump in firing {
            let count = self.ticks[jump].0 + 1;
            self.ticks[jump] = (count, tick(field, jumps[jump].trigger, count));
        }
        if self.eve() < crossing.end { Err(Refusal::Unclear) } else { Ok(crossing) }
    }
}

fn tick<B: Backend>(field: &Field<B>, trigger: Trigger<TermId>, count: u64) -> Option<Tick<B>> {
    let (Trigger::Every(period), theory) = (trigger, field.evaluator.theory) else { return None };
    let first = theory.statement.variable(field.dynamics.time).range.lower?;
    if let Some((first, period)) = theory.statement.number(first).zip(theory.statement.number(period)) {
        let exact = first + period * BigRational::from_integer(count.into());
        return Some((Interval::from_rational(&exact), Some(exact)));
    }
    let value = |term: TermId| theory.constant::<Interval<B>>(term.0).map_or(Interval::ENTIRE, |own| own.range());
    Some((value(first) + value(period) * count as f64, None))
}

/// Whether no `when` can fire on trajectories that start in `start`, and stay in `enclosure` during `times`.
pub fn is_quiet<B: Backend>(
    field: &mut Field<B>,
    times: Interval<B>,
    start: &[Interval<B>],
    enclosure: &[Interval<B>],
) -> bool {
    field.dynamics.jumps.iter().all(|jump| matches!(jump.trigger, Trigger::Every(_))) || {
        let stretch = Stretch { times, rates: field.rates(times, enclosure).0, states: enclosure.into() };
        stretch.is_quiet(field, start, |_| None, None)
    }
}

/// The step through the trigger at which a set stands, if that ends by `until`. `None` if it stands at none.
pub fn cross_surface<B: Backend>(
    field: &mut Field<B>,
    time: Interval<B>,
    set: &Set<B>,
    until: f64,
) -> Option<Result<Crossing<B>, Refusal>> {
    let (jumps, (rates, _)) = (&field.dynamics.jumps, field.rates(time, &set.hull));
    let rounding = f64::EPSILON * time.mag();
    let (trigger, level, wait) = jumps.iter().find_map(|jump| {
        let Trigger::When { level, .. } = jump.trigger else { return None };
        let (value, speed) = field.level(level, time, &set.hull, &rates);
        let wait = -value / speed?;
        let is_near = value.hi() < 0.0 && wait.lo() > 0.0 && wait.lo() <= NEAR * (wait.width() + rounding);
        is_near.then_some((jump.trigger, (level, value), wait))
    })?;
    let step = |field: &mut Field<B>| {
        let end = until.min(time.hi() + CLEARANCE * (wait.hi() + rounding));
        let before = Stretch::new(field, time, &set.hull, end)?;
        let speed = field.level(level.0, before.times, &before.states, &before.rates).1;
        // The level rises all the time, and by the mean value theorem is zero after this wait.
        let wait = -level.1 / speed.filter(|speed| !speed.is_empty() && speed.lo() > 0.0).ok_or(Refusal::Unclear)?;
        if (time + wait).hi() >= end || !before.is_quiet(field, &set.hull, |_| None, Some(trigger)) {
            return Err(Refusal::Unclear);
        }
        let firing: Vec<usize> = (0..jumps.len()).filter(|&jump| jumps[jump].trigger == trigger).collect();
        cross(field, set, &before, &firing, [wait, time + wait])
    };
    Some(step(field))
}

/// Moves a set for `wait` up to `moment`, applies some jumps in order, and moves it on to the end of `before`.
fn cross<B: Backend>(
    field: &mut Field<B>,
    set: &Set<B>,
    before: &Stretch<B>,
    firing: &[usize],
    [wait, moment]: [Interval<B>; 2],
) -> Result<Crossing<B>, Refusal> {
    let (theory, dynamics, end) = (field.evaluator.theory, field.dynamics, before.times.hi());
    let mut set = confined(set.shifted(wait, &before.rates), &before.states).ok_or(Refusal::Unclear)?;
    let mut changed = Vec::new();
    for jump in firing.iter().map(|&jump| &dynamics.jumps[jump]) {
        let mut terms: Vec<_> = dynamics.states.iter().map(|own| theory.statement.variable(own.0).term).collect();
        changed.extend(jump.resets.iter().map(|&(state, value)| std::mem::replace(&mut terms[state], value).0));
        let image = field.map(moment, &set, &terms).filter(|(_, regularity)| *regularity >= Regularity::Defined);
        set = image.ok_or(Refusal::Undefined)?.0;
    }
    let after = Stretch::new(field, moment, &set.hull, end)?;
    // The level that has just fired is still zero, unless one of its states has changed.
    let fired = dynamics.jumps[firing[0]].trigger;
    let is_kept = !beneath(theory, [fired.term().0]).iter().any(|id| changed.contains(id));
    if !after.is_quiet(field, &set.hull, |trigger| (trigger == fired && is_kept).then_some(Interval::ZERO), None) {
        return Err(Refusal::Unclear);
    }
    let since = (Interval::point(end) - moment).intersect(Interval::new(0.0, f64::INFINITY));
    let enclosure = before.states.iter().zip(&after.states).map(|(a, &b)| a.hull(b)).collect();
    Ok(Crossing { end, moment, enclosure, set: set.shifted(since, &after.rates) })
}

impl<B: Backend> Stretch<B> {
    /// For trajectories that are in `start` at one of the times `from`.
    fn new(field: &mut Field<B>, from: Interval<B>, start: &[Interval<B>], end: f64) -> Result<Self, Refusal> {
        let (times, durations) = (Interval::new(from.lo(), end), (Interval::point(end) - from).hull(Interval::ZERO));
        let durations = durations.intersect(Interval::new(0.0, f64::INFINITY));
        let states = field.picard(times, start, durations).ok_or(Refusal::Unclear)?;
        Ok(Self { times, rates: field.rates(times, &states).0, states })
    }

    /// Whether no `when` but the one left `aside` can fire. `known` may give a level at the start.
    fn is_quiet(
        &self,
        field: &mut Field<B>,
        start: &[Interval<B>],
        known: impl Fn(Trigger<TermId>) -> Option<Interval<B>>,
        aside: Option<Trigger<TermId>>,
    ) -> bool {
        field.dynamics.jumps.iter().all(|jump| {
            let Trigger::When { level, is_strict } = jump.trigger else { return true };
            let (values, speed) = field.level(level, self.times, &self.states, &self.rates);
            let Some(speed) = speed else { return !values.contains(0.0) };
            let mut at_start = || known(jump.trigger).unwrap_or_else(|| field.level(level, self.times, start, &[]).0);
            aside == Some(jump.trigger)
                || !values.contains(0.0)
                || speed.hi() < 0.0
                || !is_strict && speed.hi() <= 0.0
                || speed.lo() > 0.0 && at_start().lo() >= 0.0
        })
    }
}
