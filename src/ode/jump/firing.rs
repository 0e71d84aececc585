//! Encloses in boxes all that the jumps may do to some trajectories within one short step.

use smallvec::SmallVec;

use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::{APrioriEnclosure, Event, Jumps, Outlook, ResetJacobian, VectorField, Watch};
use crate::ode::flow_set::FlowSet;
use crate::ode::memory::Watches;
use crate::ode::obstacle::Obstacle;
use crate::ode::step::{Gate, Step};
use crate::ode::tuning::jump as tuning;

/// Some trajectories from one of the times `start` up to `end`, as they would go on without a further jump.
pub struct Leg<B: Backend> {
    pub start: Interval<B>,
    pub end: f64,
    /// At the start.
    pub watches: Watches<B>,
    /// Enclose the arguments and the rates throughout, and the states at the end.
    pub arguments: IntervalBox<B>,
    pub rates: IntervalBox<B>,
    pub last: IntervalBox<B>,
}

pub type Outlooks<B> = SmallVec<[Outlook<B>; 2]>;

/// The jump of some trajectories, and their way on.
pub struct Landing<B: Backend> {
    /// The arguments just before and just after.
    pub before: IntervalBox<B>,
    pub after: IntervalBox<B>,
    pub jacobian: ResetJacobian<B>,
    pub onward: APrioriEnclosure<B>,
    pub leg: Leg<B>,
}

/// Trajectories at the end of a step.
pub struct Arrival<B: Backend> {
    pub watches: Watches<B>,
    pub states: IntervalBox<B>,
}

/// All trajectories of a step.
pub struct Tally<B: Backend> {
    /// Those that have jumped.
    pub arrivals: Vec<Arrival<B>>,
    /// As in a plan. A state that may have jumped has an unbounded rate.
    pub range: IntervalBox<B>,
    pub rates: IntervalBox<B>,
    pub is_total: bool,
    pub landings: usize,
}

impl<B: Backend> Tally<B> {
    pub fn new(states: usize) -> Self {
        let nothing = boxes::filled(Interval::EMPTY, states);
        Self { arrivals: Vec::new(), range: nothing.clone(), rates: nothing, is_total: true, landings: 0 }
    }

    pub fn add_landing(&mut self, jumps: &Jumps<B>, firing: &[usize], landing: &Landing<B>) {
        jumps.reset_states(firing).for_each(|state| self.rates[state] = Interval::ENTIRE);
        self.is_total &= landing.onward.field.is_total;
        self.landings += 1;
    }
}

/// `later - earlier`, which is not negative.
pub fn duration<B: Backend>(earlier: Interval<B>, later: f64) -> Interval<B> {
    (Interval::point(later) - earlier.cast::<B::Tight>()).intersect(Interval::new(0.0, f64::INFINITY)).cast()
}

/// The part of a usual step between two of its gates.
pub fn leg_of<B: Backend, S: FlowSet<B>>(
    field: &mut VectorField<B>,
    step: &Step<B, S>,
    [early, late]: [&Gate<B>; 2],
    watches: &Watches<B>,
) -> Leg<B> {
    let times = Interval::new(early.time, late.time);
    let mut arguments = field.arguments(&step.between(early, late), step.from.constants(), times);
    field.held.iter().for_each(|&state| arguments[state] = step.from.hull()[state]);
    let mut rates = step.plan.rates.clone();
    if times != Interval::new(step.start, step.end()) {
        // An empty side would only say that no trajectory is there.
        let local = field.during(Interval::new(step.start, step.end()), &arguments).enclose(&arguments).rates;
        if rates.iter().zip(&local).all(|(rate, local)| !rate.intersect(*local).is_empty()) {
            boxes::intersect(&mut rates, &local);
        }
    }
    let (start, last) = (early.time.into(), late.states.clone());
    Leg { start, end: late.time, watches: watches.clone(), arguments, rates, last }
}

/// The events that may fire.
pub fn candidates<B: Backend>(outlooks: &[Outlook<B>]) -> SmallVec<[usize; 4]> {
    (0..outlooks.len()).filter(|&event| !outlooks[event].wait.is_empty()).collect()
}

impl<B: Backend> Jumps<B> {
    /// Adds to the watches what the arguments at one instant show. False if no trajectory is left.
    #[must_use]
    pub(super) fn observe(&mut self, watches: &mut [Watch<B>], arguments: &[Interval<B>]) -> bool {
        self.events.iter_mut().zip(watches).all(|(event, watch)| match event {
            Event::Surface(trigger) => trigger.observe(watch, arguments),
            Event::Clock(_) => true,
        })
    }

    pub(super) fn outlooks(&mut self, leg: &Leg<B>) -> Outlooks<B> {
        let elapsed = duration(leg.start, leg.end);
        let outlook = |(event, &watch): (&mut Event<B>, &Watch<B>)| match event {
            Event::Surface(trigger) => trigger.outlook(watch, &leg.arguments, &leg.rates, elapsed),
            Event::Clock(clock) => {
                let tick = clock.tick(watch.count).map(|tick| tick.enclosure).filter(|tick| tick.lo() <= leg.end);
                let wait = tick.map_or(Interval::EMPTY, |tick| (tick - leg.start.cast::<B::Tight>().cast()).cast());
                let after = tick.is_none_or(|tick| tick.hi() > leg.end).then_some(watch);
                Outlook { wait: wait.intersect(elapsed.hull(Interval::ZERO)), speed: Interval::ONE, after }
            }
        };
        self.events.iter_mut().zip(&leg.watches).map(outlook).collect()
    }

    /// Follows a leg, and all that branch off from it by at most `depth` jumps one after another. Gives the trajectories
    /// that have not jumped; `None` if all have.
    pub(super) fn follow(
        &mut self,
        field: &mut VectorField<B>,
        (leg, outlooks): (&Leg<B>, &[Outlook<B>]),
        depth: usize,
        tally: &mut Tally<B>,
    ) -> Result<Option<Arrival<B>>, Obstacle> {
        let candidates = candidates(outlooks);
        if candidates.len() > tuning::MAX_COINCIDING {
            return Err(Obstacle::PileUp);
        }
        // Any of the events may be the first, and any of them may coincide.
        for subset in 1..1_usize << candidates.len() {
            let chosen = candidates.iter().enumerate().filter(|(place, _)| subset >> place & 1 == 1);
            let firing: SmallVec<[usize; 4]> = chosen.map(|(_, &event)| event).collect();
            let Some(landing) = self.land(field, leg, outlooks, &firing)? else { continue };
            if depth == 0 || tally.landings >= tuning::MAX_LANDINGS {
                return Err(Obstacle::PileUp);
            }
            tally.add_landing(self, &firing, &landing);
            let onward = self.outlooks(&landing.leg);
            let arrival = self.follow(field, (&landing.leg, &onward), depth - 1, tally)?;
            tally.arrivals.extend(arrival);
        }
        Ok(self.finish(leg, outlooks, tally))
    }

    /// Tallies the trajectories of a leg for as long as they do not jump.
    pub(super) fn finish(&mut self, leg: &Leg<B>, outlooks: &[Outlook<B>], tally: &mut Tally<B>) -> Option<Arrival<B>> {
        let states = leg.last.len();
        let (mut arguments, mut behind) = (leg.arguments.clone(), leg.watches.clone());
        // A level that starts at zero or below, and never rises, stays there as an armed one does.
        for (watch, outlook) in behind.iter_mut().zip(outlooks) {
            watch.is_armed |= watch.level.hi() <= 0.0 && outlook.speed.hi() <= 0.0;
        }
        if self.contract_to_armed(&behind, &mut arguments) {
            boxes::include(&mut tally.range, &arguments);
        }
        boxes::include(&mut tally.rates, &leg.rates);
        let mut watches: Watches<B> = outlooks.iter().map(|outlook| outlook.after).collect::<Option<_>>()?;
        arguments[self.time_side()] = leg.end.into();
        let is_inhabited = boxes::intersect(&mut arguments, &leg.last)
            && self.contract_to_armed(&watches, &mut arguments)
            && self.observe(&mut watches, &arguments);
        is_inhabited.then(|| Arrival { watches, states: arguments[..states].into() })
    }

    /// The trajectories of a leg on which just these events fire first; `None` if there are none.
    pub(super) fn land(
        &mut self,
        field: &mut VectorField<B>,
        leg: &Leg<B>,
        outlooks: &[Outlook<B>],
        firing: &[usize],
    ) -> Result<Option<Landing<B>>, Obstacle> {
        let wait = firing.iter().fold(Interval::ENTIRE, |wait, &event| wait.intersect(outlooks[event].wait));
        let (mut before, time) = (leg.arguments.clone(), self.time_side());
        before[time] = before[time].intersect((leg.start.cast::<B::Tight>() + wait.cast::<B::Tight>()).cast());
        if wait.is_empty() || before[time].is_empty() || !self.contract_to_armed(&leg.watches, &mut before) {
            return Ok(None);
        }
        let (mut watches, reset): (_, SmallVec<[usize; 4]>) = (Watches::new(), self.reset_states(firing).collect());
        for (event, (watch, outlook)) in leg.watches.iter().zip(outlooks).enumerate() {
            let (fires, keeps_level) = (firing.contains(&event), self.keeps_level(event, firing));
            let mut next = Watch::new(watch.count + u64::from(fires));
            match &mut self.events[event] {
                Event::Surface(trigger) if fires => match trigger.contract_to_firing(&mut before) {
                    (false, _) => return Ok(None),
                    (true, true) if keeps_level => {
                        (next.level, next.is_rising) = (Interval::ZERO, trigger.keeps_speed(&leg.arguments, &reset));
                    }
                    (true, _) => {}
                },
                // Only a Lipschitz level has a bounded speed.
                Event::Surface(_) if keeps_level && outlook.speed.is_bounded() => {
                    (next.level, next.is_armed) = (watch.level + wait * outlook.speed, watch.is_armed);
                }
                Event::Clock(clock) if fires => {
                    let tick = clock.tick(watch.count).map_or(Interval::EMPTY, |tick| tick.enclosure.cast());
                    before[time] = before[time].intersect(tick);
                }
                _ => {}
            }
            watches.push(next);
        }
        if boxes::is_empty(&before) {
            return Ok(None);
        }
        let mut after = before.clone();
        let jacobian = self.apply(firing, &mut after)?;
        // A level such as `max(x, y)` may read a state that jumps, and yet not depend on it here.
        for &event in firing {
            if let Event::Surface(trigger) = &mut self.events[event]
                && watches[event].level != Interval::ZERO
                && outlooks[event].speed.is_bounded()
                && trigger.is_flat_between([&before, &after], &reset)
            {
                watches[event].level = Interval::ZERO;
            }
        }
        if !self.observe(&mut watches, &after) {
            return Ok(None);
        }
        let (start, end) = (after[time], leg.end);
        let (times, elapsed) = (Interval::new(start.lo(), end), duration(start, end));
        let onward =
            APrioriEnclosure::new(field.during(times, &after), &after[..time], times, elapsed.hull(Interval::ZERO))?;
        let (arguments, rates) = (onward.arguments.clone(), onward.field.rates.clone());
        let last = boxes::moved(&after, elapsed, &rates);
        Ok(Some(Landing { before, after, jacobian, onward, leg: Leg { start, end, watches, arguments, rates, last } }))
    }

    pub(super) fn contract_to_armed(&mut self, watches: &[Watch<B>], arguments: &mut [Interval<B>]) -> bool {
        self.events.iter_mut().zip(watches).all(|(event, watch)| match event {
            Event::Surface(trigger) if watch.is_armed => trigger.contract_to_armed(arguments),
            _ => true,
        })
    }
}
