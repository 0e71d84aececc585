//! A stretch of time over which a set has been followed, and what is known inside it.

use std::borrow::Borrow;

use super::boxes::{self, IntervalBox};
use super::field::{Drift, Faces};
use super::flow_set::FlowSet;
use super::linear::LinearStep;
use super::taylor_step::TaylorStep;
use super::transfer::Transfer;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix};

/// A smooth flow, and how far every trajectory departs from it.
pub struct Reference<B: Backend, S: FlowSet<B>> {
    pub expansion: S::Expansion,
    pub drift: Drift<B>,
    /// A better way to the set at the end of the smooth flow: a map, and then a zonotope to add.
    pub passage: Option<Box<(Transfer<B>, Zonotope)>>,
}

/// How the set moves.
pub enum Course<B: Backend, S: FlowSet<B>> {
    Smooth(S::Expansion),
    Linear(LinearStep),
    FirstOrder {
        reference: Option<Reference<B, S>>,
        faces: Faces<B>,
    },
    /// Across a guard. The transfer is the whole step's; `meanwhile` encloses the flow's Jacobian at any time of it.
    Crossing {
        transfer: Transfer<B>,
        meanwhile: Matrix<Interval<B>>,
    },
    /// At once, as in a recurrence. If the map is Lipschitz, the transfer encloses its Jacobian.
    Map {
        transfer: Transfer<B>,
        is_lipschitz: bool,
    },
}

/// A step before it is taken.
pub struct Plan<B: Backend, S: FlowSet<B>> {
    pub end: f64,
    pub course: Course<B, S>,
    /// Enclose the states, and their derivatives by time, throughout.
    pub range: IntervalBox<B>,
    pub rates: IntervalBox<B>,
    /// Whether every trajectory is proved to go on to the end.
    pub is_total: bool,
    /// Whether a trajectory may change its branch or piece: in a recurrence, take another than in the step before.
    pub may_switch: bool,
}

impl<B: Backend, S: FlowSet<B>> Plan<B, S> {
    pub fn smooth(expansion: S::Expansion) -> Self {
        let step: &TaylorStep<B> = expansion.borrow();
        let (end, range, rates) = (step.end, step.range.clone(), step.rates.clone());
        Self { end, range, rates, course: Course::Smooth(expansion), is_total: true, may_switch: false }
    }
}

/// The states at one time.
pub struct Gate<B: Backend> {
    pub time: f64,
    pub states: IntervalBox<B>,
}

pub struct Step<B: Backend, S: FlowSet<B>> {
    pub start: f64,
    pub from: S,
    pub plan: Plan<B, S>,
}

impl<B: Backend, S: FlowSet<B>> Step<B, S> {
    pub fn end(&self) -> f64 {
        self.plan.end
    }

    /// The set at the end.
    pub fn to(&self) -> S {
        let elapsed = self.elapsed(self.end());
        match &self.plan.course {
            Course::Smooth(expansion) => self.from.advance(expansion, elapsed, &self.range_at(elapsed)),
            Course::Linear(linear) if linear.end == self.end() => linear.applied_to(&self.from),
            Course::Linear(_) => self.from.map(&self.shift(elapsed).within(&self.gate(self.end()).states)),
            Course::FirstOrder { reference: Some(Reference { expansion, passage: Some(passage), .. }), .. }
                if expansion.borrow().end == self.end() =>
            {
                let mut set = self.from.map(&passage.0);
                set.add(
                    &boxes::filled(Interval::ZERO, self.plan.range.len()),
                    &passage.1,
                    &self.gate(self.end()).states,
                );
                set
            }
            Course::FirstOrder { reference: None, .. } => self.from.map(&self.shift(elapsed)),
            Course::FirstOrder { reference: Some(Reference { expansion, drift, .. }), .. } => {
                let mut set = self.from.advance(expansion, elapsed, &expansion.borrow().range);
                let as_box = || (drift.hull(elapsed), Zonotope::origin(self.plan.range.len()));
                let (offset, spread) = drift.at(elapsed).unwrap_or_else(as_box);
                set.add(&offset, &spread, &self.range_at(elapsed));
                set
            }
            Course::Crossing { transfer, .. } | Course::Map { transfer, .. } => self.from.map(transfer),
        }
    }

    /// The states at a time of the step.
    pub fn gate(&self, time: f64) -> Gate<B> {
        debug_assert!(self.start <= time && time <= self.end());
        let elapsed = self.elapsed(time);
        let states = match &self.plan.course {
            _ if time == self.start => self.from.hull().into(),
            Course::Smooth(expansion) => self.from.hull_at(expansion, elapsed, &self.range_at(elapsed)),
            Course::Linear(linear) => boxes::cast(&linear.during(elapsed.cast())),
            Course::Crossing { transfer, .. } | Course::Map { transfer, .. } if time == self.end() => {
                self.from.hull_after(transfer)
            }
            Course::FirstOrder { reference: Some(Reference { expansion, drift, .. }), .. } => {
                let smooth = self.from.hull_at(expansion, elapsed, &expansion.borrow().range);
                let mut states: IntervalBox<B> =
                    smooth.iter().zip(drift.hull(elapsed)).map(|(&side, drift)| side + drift).collect();
                boxes::intersect(&mut states, &self.range_at(elapsed));
                states
            }
            _ => self.from.hull_after(&self.shift(elapsed)),
        };
        Gate { time, states }
    }

    /// The states at all times between two gates of the step.
    pub fn between(&self, early: &Gate<B>, late: &Gate<B>) -> IntervalBox<B> {
        if let Course::Linear(linear) = &self.plan.course {
            return boxes::cast(&linear.during(self.elapsed(early.time).hull(self.elapsed(late.time)).cast()));
        }
        let elapsed = Interval::<B>::new(early.time, late.time) - early.time;
        let side = |i: usize| {
            let (first, last, rate) = (early.states[i], late.states[i], self.plan.rates[i]);
            let ends = first.hull(last);
            let is_monotone = rate.lo() >= 0.0 || rate.hi() <= 0.0;
            if is_monotone {
                return ends;
            }
            let range = self.plan.range[i].intersect(first + elapsed * rate).intersect(last - elapsed * rate);
            let Course::Smooth(expansion) = &self.plan.course else { return range };
            // A function departs from its chord by `-x'' (t - a) (b - t) / 2`, and `(t - a) (b - t) <= (b - a)² / 4`.
            range.intersect(ends - elapsed.sqr() * 0.125 * expansion.borrow().curvature[i])
        };
        (0..early.states.len()).map(side).collect()
    }

    /// The states at all of these times that lie in the step.
    pub fn during(&self, times: Interval<B>) -> IntervalBox<B> {
        let [early, late] = times.intersect(Interval::new(self.start, self.end())).bounds();
        if early == late { self.gate(early).states } else { self.between(&self.gate(early), &self.gate(late)) }
    }

    /// Whether the states are Lipschitz in the coordinates at the start, so that [`Self::jacobian`] can be had.
    pub fn is_lipschitz(&self) -> bool {
        !matches!(
            self.plan.course,
            Course::Linear(_) | Course::FirstOrder { .. } | Course::Map { is_lipschitz: false, .. }
        )
    }

    /// Encloses the derivative of the states at these times by the coordinates at the start.
    pub fn jacobian(&self, times: Interval<B>) -> Option<Matrix<Interval<B>>> {
        match &self.plan.course {
            Course::Smooth(expansion) => expansion.borrow().flow_jacobian(times - self.start),
            Course::Crossing { transfer, .. } if times.lo() == self.end() => Some(transfer.jacobian.clone()),
            Course::Crossing { meanwhile, .. } => Some(meanwhile.clone()),
            Course::Map { transfer, is_lipschitz } => is_lipschitz.then(|| transfer.jacobian.clone()),
            Course::Linear(_) | Course::FirstOrder { .. } => None,
        }
    }

    pub fn memory(&self) -> usize {
        let expansion = match &self.plan.course {
            Course::Smooth(expansion) | Course::FirstOrder { reference: Some(Reference { expansion, .. }), .. } => {
                expansion.borrow().memory()
            }
            Course::Linear(linear) => linear.memory(),
            _ => 0,
        };
        size_of::<Self>() + self.from.memory() + expansion
    }

    fn elapsed(&self, time: f64) -> Interval<B> {
        (Interval::<B::Tight>::point(time) - self.start).cast()
    }

    /// What the rates and the faces alone prove of the states.
    fn range_at(&self, elapsed: Interval<B>) -> IntervalBox<B> {
        let mut range = boxes::moved(self.from.hull(), elapsed, &self.plan.rates);
        boxes::intersect(&mut range, &self.plan.range);
        if let Course::FirstOrder { faces, .. } = &self.plan.course {
            boxes::intersect(&mut range, &faces.after(elapsed));
        }
        range
    }

    fn shift(&self, elapsed: Interval<B>) -> Transfer<B> {
        self.from.shift(elapsed, &self.plan.rates).within(&self.range_at(elapsed))
    }
}
