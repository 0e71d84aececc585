//! One step that takes all of a set through a jump, and keeps its shape.
//!
//! Where the level `g` rises at a positive speed, the time of the jump is a Lipschitz function of the start, and so are
//! the states afterwards. Their Jacobian is that of the flow before, times the saltation matrix, times that of the flow
//! after. With a reset `R` and the rates `f` before and `F` after it, that matrix is
//! `DR + (F - DR f - dR/dt) grad(g) / g'`. A clock's time does not depend on the start, which leaves `DR`.

use num_rational::BigRational;
use smallvec::SmallVec;

use super::firing::{Landing, Leg, Tally, candidates, duration};
use crate::interval::{Backend, Interval, Matrix};
use crate::ode::boxes::{self, IntervalBox, dot};
use crate::ode::field::{APrioriEnclosure, Event, Jumps, Linearisation, SurfaceTrigger, VectorField, Watch};
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::step::{Course, Plan, Step};
use crate::ode::stepper::Accuracy;
use crate::ode::transfer::{ExpansionPoint, Transfer};
use crate::ode::tuning::{crossing, jump as tuning};

/// A stretch of time in which every point of a box goes through the same jumps at one instant, and through no other.
///
/// The box is the domain of a mean-value form. For its points that are on no trajectory, other events are left out.
struct Passage<B: Backend> {
    firing: SmallVec<[usize; 4]>,
    /// The way to the jump, and the time that it takes.
    approach: APrioriEnclosure<B>,
    wait: Interval<B>,
    landing: Landing<B>,
    end: f64,
}

impl<B: Backend, S: FlowSet<B>> Flow<B, S> {
    /// Through the next tick, which is over by `end`. `None` if another event may come between.
    pub(super) fn pass_tick(
        &mut self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        end: f64,
    ) -> Option<Step<B, S>> {
        let about = self.set.expansion_point(&[])?;
        let (leg, approach) = self.leg_from(field, &about.domain, end)?;
        let firing = candidates(&jumps.outlooks(&leg));
        let mut ticks = firing.iter().map(|&event| match &mut jumps.events[event] {
            Event::Clock(clock) => {
                clock.tick(leg.watches[event].count).filter(|own| own.enclosure.hi() <= end).cloned()
            }
            Event::Surface(_) => None,
        });
        let first = ticks.next()??;
        if !ticks.all(|tick| tick.is_some_and(|tick| tick.exact.is_some() && tick.exact == first.exact)) {
            return None;
        }
        self.pass(field, jumps, &about, (leg, approach))
    }

    /// Through the surface of a trigger. `None` unless all of the set is proved to meet it at an angle by `until`.
    pub(super) fn pass_surface(
        &mut self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        until: f64,
    ) -> Option<Step<B, S>> {
        let about = self.set.expansion_point(&[]).filter(|_| field.inputs.is_empty())?;
        let start: IntervalBox<B> = about.domain.iter().copied().chain([self.time.into()]).collect();
        let mut length = self.accuracy.negligible_step(self.time);
        for _ in 0..tuning::MAX_ATTEMPTS {
            let (mut leg, approach) = self.leg_from(field, &about.domain, until.min(self.time + length))?;
            // The event that may fire soonest, with its level on all of the domain.
            let mut soonest: Option<(usize, Interval<B>, Interval<B>)> = None;
            for (event, trigger) in jumps.events.iter_mut().enumerate() {
                let Event::Surface(trigger) = trigger else { continue };
                let (Some(level), speed) = (trigger.level(&start), trigger.speed(&leg.arguments, &leg.rates)) else {
                    continue;
                };
                let is_sooner = soonest.is_none_or(|known| (-level / speed).lo() < (-known.1 / known.2).lo());
                if level.hi() < 0.0 && speed.lo() > 0.0 && is_sooner {
                    soonest = Some((event, level, speed));
                }
            }
            let (event, level, speed) = soonest.filter(|own| own.2.hi() < tuning::MAX_SPEED_RATIO * own.2.lo())?;
            let wait = -level / speed;
            if wait.hi() < duration::<B>(leg.start, leg.end).lo() {
                leg.watches[event] = Watch { level, is_armed: true, ..Watch::new(leg.watches[event].count) };
                let is_alone = candidates(&jumps.outlooks(&leg))[..] == [event];
                return is_alone.then(|| self.pass(field, jumps, &about, (leg, approach)))?;
            }
            if leg.end == until || wait.lo() > wait.width() + crossing::LONG * self.accuracy.negligible_step(self.time)
            {
                return None;
            }
            length = crossing::OVERSHOOT * wait.hi().max(length);
        }
        None
    }

    /// Encloses the states at a tick that is no double, after its jumps, if the last step has passed just that tick.
    pub fn after_tick(&self, time: &BigRational) -> Option<IntervalBox<B>> {
        let (_, _, rates) = self.events.last_tick.as_ref().filter(|own| own.0 == *time && own.1 == self.time)?;
        Some(boxes::moved(self.set.hull(), Interval::from_rational(time) - self.time, rates))
    }

    /// The leg up to `end` of all points of a box of coordinates.
    fn leg_from(
        &self,
        field: &mut VectorField<B>,
        domain: &[Interval<B>],
        end: f64,
    ) -> Option<(Leg<B>, APrioriEnclosure<B>)> {
        let (start, times) = (Interval::point(self.time), Interval::new(self.time, end));
        let elapsed = duration(start, end);
        let enclosure =
            APrioriEnclosure::new(field.during(times, domain), domain, times, elapsed.hull(Interval::ZERO)).ok()?;
        let (mut arguments, rates) = (enclosure.arguments.clone(), enclosure.field.rates.clone());
        boxes::intersect(&mut arguments, &boxes::moved(domain, elapsed.hull(Interval::ZERO), &rates));
        let (watches, last) = (self.events.watches.clone(), boxes::moved(domain, elapsed, &rates));
        Some((Leg { start, end, watches, arguments, rates, last }, enclosure))
    }

    /// The step, given that every point of the leg fires all of its candidates at once.
    fn pass(
        &mut self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        about: &ExpansionPoint<B>,
        (mut leg, approach): (Leg<B>, APrioriEnclosure<B>),
    ) -> Option<Step<B, S>> {
        let outlooks = jumps.outlooks(&leg);
        let (firing, mut tally) = (candidates(&outlooks), Tally::new(field.states));
        jumps.finish(&leg, &outlooks, &mut tally);
        // What is known of the other events holds for the trajectories, but not for all of the domain.
        let known = jumps.land(field, &leg, &outlooks, &firing).ok()??;
        for (_, watch) in leg.watches.iter_mut().enumerate().filter(|(event, _)| !firing.contains(event)) {
            *watch = Watch::new(watch.count);
        }
        let landing = jumps.land(field, &leg, &outlooks, &firing).ok()??;
        let onward = jumps.outlooks(&known.leg);
        if !candidates(&onward).is_empty() {
            return None;
        }
        let mut range = std::mem::replace(&mut tally.range, boxes::filled(Interval::EMPTY, field.states));
        tally.add_landing(jumps, &firing, &known);
        let arrival = jumps.finish(&known.leg, &onward, &mut tally)?;

        let is_total = tally.is_total && approach.field.is_total;
        let passage = Passage { wait: outlooks[firing[0]].wait, firing, approach, landing, end: leg.end };
        let jacobians = passage.jacobians(field, jumps, &about.domain, self.time);
        let tick = match &mut jumps.events[passage.firing[0]] {
            Event::Clock(clock) => clock.tick(leg.watches[passage.firing[0]].count).cloned(),
            Event::Surface(_) => None,
        };
        let course = match jacobians {
            Some([jacobian, meanwhile]) => {
                let image = passage.image::<S>(field, jumps, &about.centre, self.time, self.accuracy)?;
                Course::Crossing { transfer: Transfer { image, jacobian, range: arrival.states }, meanwhile }
            }
            None if tick.is_some() => {
                let transfer = passage.rough_transfer(jumps, &about.centre, self.time, arrival.states)?;
                Course::Map { transfer, is_lipschitz: false }
            }
            None => return None,
        };
        // Since its jump, each trajectory has been on its way to the set at the end, which is tighter than a reset box.
        if let Course::Crossing { transfer, .. } | Course::Map { transfer, .. } = &course {
            let back = -duration(known.leg.start, leg.end).hull(Interval::ZERO);
            boxes::intersect(&mut tally.range, &boxes::moved(&self.set.hull_after(transfer), back, &known.leg.rates));
        }
        boxes::include(&mut range, &tally.range);
        let plan = Plan { end: leg.end, course, range, rates: tally.rates, is_total, may_switch: true };
        self.restart();
        self.events.watches = arrival.watches;
        self.events.last_tick = tick.and_then(|tick| tick.exact).map(|time| (time, leg.end, known.leg.rates));
        Some(self.take(field, plan))
    }
}

impl<B: Backend> Passage<B> {
    /// The Jacobian of the whole step; and for the states that do not jump, one that holds at any time of it.
    fn jacobians(
        &self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        domain: &[Interval<B>],
        start: f64,
    ) -> Option<[Matrix<Interval<B>>; 2]> {
        let Landing { before, after, jacobian: reset, onward, .. } = &self.landing;
        if !field.inputs.is_empty() || reset.is_rough.contains(&true) {
            return None;
        }
        let (states, coordinates, length) = (field.states, field.coordinates, duration::<B>(start.into(), self.end));
        // A mode names the pieces of the field that it was found on, which a schedule makes anew for each leg.
        let mut linearise = |leg: &APrioriEnclosure<B>, start: &[Interval<B>], arguments: &[Interval<B>]| {
            Linearisation::new(field.during(leg.arguments[coordinates], start), leg.field.mode.as_ref()?, arguments)
        };
        let first = linearise(&self.approach, domain, &self.approach.arguments)?;
        let second = linearise(onward, after, &onward.arguments)?;
        if first.spectral_radius().max(second.spectral_radius()) * length.hi() > crossing::MAX_TURN {
            return None;
        }
        let mut saltation = Matrix::from_fn(coordinates, coordinates, |i, j| reset.matrix[(i, j)]);
        if let Event::Surface(trigger) = &mut jumps.events[self.firing[0]] {
            let arriving = linearise(&self.approach, domain, before)?.rates;
            let leaving = linearise(onward, after, after)?.rates;
            let (gradient, speed) = (trigger.gradient(before)?, trigger.speed(before, &arriving));
            if speed.is_empty() || speed.lo() <= 0.0 {
                return None;
            }
            for (i, leaving) in leaving.into_iter().enumerate() {
                let row = reset.matrix.row(i);
                let carried = dot(row.iter().copied().zip(arriving.iter().copied())) + row[coordinates];
                let change = (leaving - carried) / speed;
                saltation.row_mut(i).iter_mut().zip(&gradient).for_each(|(entry, &partial)| *entry += change * partial);
            }
        }
        let whole = |until: Interval<B>, since: Interval<B>| {
            let across: Matrix<Interval<B>> = Matrix::product(&saltation, &first.flow_jacobian(until)?);
            Some(Matrix::<Interval<B>>::product(&second.flow_jacobian(since)?, &across))
        };
        let during = length.hull(Interval::ZERO);
        let at_end = whole(self.wait, (length - self.wait).intersect(during))?;
        let (not_yet, already) = (first.flow_jacobian(during)?, whole(self.wait, during)?);
        Some([
            Matrix::from_fn(states, coordinates, |i, j| at_end[(i, j)]),
            Matrix::from_fn(states, coordinates, |i, j| not_yet[(i, j)].hull(already[(i, j)])),
        ])
    }

    /// For a tick, whose step is a few roundings long: each trajectory is shifted, reset and shifted again. A state
    /// whose reset is not Lipschitz keeps only its range.
    fn rough_transfer(
        &self,
        jumps: &mut Jumps<B>,
        centre: &[Interval<B>],
        start: f64,
        range: IntervalBox<B>,
    ) -> Option<Transfer<B>> {
        let during = duration::<B>(start.into(), self.end).hull(Interval::ZERO);
        let mut image = self.landing.before.clone();
        image[..centre.len()].copy_from_slice(centre);
        image[..range.len()].copy_from_slice(&boxes::moved(centre, during, &self.approach.field.rates));
        // The shifted centre and the shifted trajectories lie in this box, and so does every segment between them.
        let mut domain = self.landing.before.clone();
        boxes::include(&mut domain, &image);
        let reset = jumps.apply(&self.firing, &mut domain).ok()?;
        jumps.apply(&self.firing, &mut image).ok()?;
        let image = boxes::moved(&image, during, &self.landing.leg.rates);
        let mut transfer = Transfer::from_range(range, centre.len());
        for state in (0..image.len()).filter(|&state| !reset.is_rough[state]) {
            transfer.image[state] = image[state];
            transfer.jacobian.row_mut(state).copy_from_slice(&reset.matrix.row(state)[..centre.len()]);
        }
        Some(transfer)
    }

    /// Encloses the states of the centre at the end. Its own time of arrival comes from Newton's method.
    fn image<S: FlowSet<B>>(
        &self,
        field: &mut VectorField<B>,
        jumps: &mut Jumps<B>,
        centre: &[Interval<B>],
        mut time: f64,
        accuracy: Accuracy,
    ) -> Option<IntervalBox<B>> {
        let (states, constants) = centre.split_at(field.states);
        let (mut states, mut rates) = (IntervalBox::from(states), self.approach.field.rates.clone());
        let (mut wait, short) = (self.wait, crossing::LONG * accuracy.negligible_step(time));
        if let Event::Surface(trigger) = &mut jumps.events[self.firing[0]] {
            for round in (0..=tuning::NEWTON_ROUNDS).rev() {
                wait = newton_step(field, trigger, (&states, constants, time), wait, &mut rates)?;
                let next = (Interval::<B::Tight>::point(time) + wait.lo()).lo();
                if round == 0 || wait.hi() <= short {
                    break;
                }
                if next > time + short {
                    states = carry::<B, S>(field, (&states, constants, time), next, accuracy)?;
                    wait = (wait - duration::<B>(time.into(), next)).intersect(Interval::new(0.0, f64::INFINITY));
                    time = next;
                }
            }
        }
        let moment = (wait + time).intersect(self.landing.before[centre.len()]);
        let mut arguments = field.arguments(&boxes::moved(&states, wait, &rates), constants, moment);
        boxes::intersect(&mut arguments, &self.landing.before).then_some(())?;
        jumps.apply(&self.firing, &mut arguments).ok()?;
        let later = if self.end - moment.hi() > short { moment.hi() } else { self.end };
        let since = (duration::<B>(time.into(), later) - wait).intersect(Interval::new(0.0, f64::INFINITY));
        let states = boxes::moved(&arguments, since, &self.landing.leg.rates);
        carry::<B, S>(field, (&states, constants, later), self.end, accuracy).filter(|own| boxes::is_bounded(own))
    }
}

/// The states, the constants and the time of one trajectory.
type Point<'a, B> = (&'a [Interval<B>], &'a [Interval<B>], f64);

/// Narrows the time that a trajectory has left until its level is zero, and its rates until then.
fn newton_step<B: Backend>(
    field: &mut VectorField<B>,
    trigger: &mut SurfaceTrigger<B>,
    (states, constants, time): Point<B>,
    wait: Interval<B>,
    rates: &mut [Interval<B>],
) -> Option<Interval<B>> {
    let during = wait.hull(Interval::ZERO);
    let ahead = field.arguments(&boxes::moved(states, during, rates), constants, during + time);
    boxes::intersect(rates, &field.during(during + time, &ahead).enclose(&ahead).rates).then_some(())?;
    let level = trigger.level(&field.arguments(states, constants, time.into()))?;
    let speed = trigger.speed(&ahead, rates);
    Some(if speed.lo() > 0.0 { wait.intersect(-level / speed) } else { wait }).filter(|wait| !wait.is_empty())
}

/// Follows one trajectory up to `end`, through no jump.
fn carry<B: Backend, S: FlowSet<B>>(
    field: &mut VectorField<B>,
    (states, constants, time): Point<B>,
    end: f64,
    accuracy: Accuracy,
) -> Option<IntervalBox<B>> {
    if time == end {
        return Some(states.into());
    }
    let start = Transfer::from_range(states.into(), constants.len());
    let set = S::new(constants, constants.len(), start, crossing::CENTRE_STEPS_KEPT * states.len());
    let mut flow = Flow::<B, S>::new(set, time, Accuracy { needs_jacobian: false, ..accuracy });
    for _ in 0..crossing::MAX_CENTRE_STEPS {
        if flow.advance(field, end).ok()?.end() == end {
            return Some(flow.set.hull().into());
        }
    }
    None
}
