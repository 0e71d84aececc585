//! One step of a differential equation: by Taylor's theorem where the field is smooth, and else by its bounds.

use super::field::{Branches, Field};
use super::series::Program;
use super::set::{Image, Set};
use crate::check::boxes::{Sides, intersection};
use crate::check::number::Gradient;
use crate::interval::{Backend, Interval};

/// The orders for a wide set, whose curvature costs more than the remainder, and for a thin one.
const ORDERS: [usize; 2] = [12, 18];
/// A set is wide if a side's width is more than this share of its size.
const WIDE: f64 = 1e-6;
/// The remainder of a step is kept within these shares of a state's width and of its size.
const TOLERANCES: [f64; 2] = [1e-11, 4e-18];

pub struct Step<B: Backend> {
    /// Encloses the time at which it starts. It may run backwards.
    pub start: Interval<B>,
    pub end: f64,
    pub set: Set<B>,
    pub inputs: Sides<B>,
    /// Encloses every state during the step.
    pub enclosure: Sides<B>,
    /// If all trajectories take the same branches throughout.
    pub branches: Option<Branches>,
    pub rule: Rule<B>,
}

pub enum Rule<B: Backend> {
    /// The series of each state.
    Taylor(Vec<Coefficients<B>>),
    /// In the direction of the step, the speeds of a lower and an upper bound on each state.
    Bounds(Vec<[f64; 2]>),
    /// A recurrence has no states between its steps.
    Leap,
    /// Every trajectory jumps at one of the times `moment`. Only the enclosure holds within the step, and `last` at its end.
    Jump { moment: Interval<B>, last: Sides<B> },
}

/// From the first on: at the centre, with the remainder's as the last; the same on the hull; and the derivatives of those
/// but the last, by each state and source.
type Coefficients<B> = (Sides<B>, Sides<B>, Vec<Sides<B>>);

/// The sum of `coefficients[k] * x^(k + 1)`.
fn increment<B: Backend>(coefficients: &[Interval<B>], x: Interval<B>) -> Interval<B> {
    coefficients.iter().rev().fold(Interval::ZERO, |sum, &coefficient| (sum + coefficient) * x)
}

impl<B: Backend> Step<B> {
    pub fn times(&self) -> Interval<B> {
        self.start.hull(Interval::point(self.end))
    }

    /// Takes Lagrange's remainder on the enclosure, and shortens the step until that is small.
    pub fn expand(&mut self, field: &Field<B>, program: &Program<B>) {
        let (dynamics, meter, hull) = (field.dynamics, field.evaluator.theory.meter, &self.set.hull);
        let size = self.enclosure.iter().fold(0.0, |most, side| side.mag().max(most));
        let order = ORDERS[usize::from(hull.iter().all(|side| side.width() <= WIDE * size))];
        let centre: Sides<B> = self.set.centre.iter().map(|&centre| Interval::point(centre)).collect();
        let [centre, around, during] = [
            field.point(self.start, &centre, true),
            field.point(self.start, hull, false),
            field.point(self.times(), &self.enclosure, false),
        ];
        let at_centre = program.coefficients(dynamics, order - 1, meter, |own| centre[own.index()]);
        let on_hull =
            program.coefficients(dynamics, order - 1, meter, |own| field.differentiable(own, around[own.index()]));
        let remainders = program.coefficients(dynamics, order, meter, |own| during[own.index()]);

        let mut length = self.end - self.start.mid();
        let mut series = Vec::new();
        for (i, (at_centre, on_hull)) in at_centre.iter().zip(&on_hull).enumerate() {
            let remainder = remainders[i][order];
            let tolerance = TOLERANCES[0] * hull[i].width() + TOLERANCES[1] * self.enclosure[i].mag().max(1e-3 * size);
            let error = |length: f64| (0..order).fold(remainder.width(), |error, _| error * length.abs());
            while error(length) > tolerance && 8.0 * length.abs() > self.times().width() {
                length *= 0.9;
            }
            let column = |j| on_hull[1..].iter().map(|it: &Gradient<B>| it.partials.coefficient(j)).collect();
            series.push((
                at_centre[1..].iter().copied().chain([remainder]).collect(),
                on_hull[1..].iter().map(|it| it.value).chain([remainder]).collect(),
                (0..hull.len() + field.sources.len()).map(column).collect(),
            ));
        }
        let end = self.start.mid() + length;
        if length.abs() < 0.95 * self.times().width() && self.times().contains(end) && !self.start.contains(end) {
            self.end = end;
        }
        self.rule = Rule::Taylor(series);
    }

    /// A state can pass a bound only where it is at that bound or beyond, so only the rates there count (Müller's theorem).
    /// A bound that does not move inward leaves fewer such states, which keeps a sliding state on its surface.
    pub fn bound(&mut self, field: &mut Field<B>, direction: f64) {
        let (all, _) = field.rates(self.times(), &self.enclosure);
        let length = Interval::point(self.times().width());
        let mut outward_speed = |i: usize, outward: f64| {
            let (start, sign) = (self.set.hull[i] * outward, direction * outward);
            let [resting, retreating] = [Interval::ZERO, (all[i] * sign * length).hull(Interval::ZERO)].map(|moves| {
                let mut slab = self.enclosure.clone();
                slab[i] = slab[i].intersect(Interval::new((moves + start.hi()).lo(), f64::INFINITY) * outward);
                (field.rates(self.times(), &slab).0[i] * sign).hi()
            });
            resting.max(0.0).min(retreating.max((all[i] * sign).lo()))
        };
        let speeds = (0..all.len()).map(|i| [-outward_speed(i, -1.0), outward_speed(i, 1.0)]).collect();
        self.rule = Rule::Bounds(speeds);
    }

    /// The times since the start that a time of the step may stand for.
    fn durations(&self, time: f64) -> Interval<B> {
        (Interval::point(time) - self.start).intersect((Interval::point(self.end) - self.start).hull(Interval::ZERO))
    }

    /// The states at a time of the step.
    pub fn image(&self, time: f64, field: &Field<B>) -> Image<B> {
        let (duration, set) = (self.durations(time), &self.set);
        let Rule::Taylor(series) = &self.rule else {
            if let Rule::Jump { last, .. } = &self.rule {
                return set.image_within(if time == self.end { last } else { &self.enclosure }.clone());
            }
            let Rule::Bounds(speeds) = &self.rule else { return set.unmoved() };
            let moved = |(&side, &[down, up]): (&Interval<B>, &[f64; 2])| {
                Interval::new((side + duration.abs() * down).lo(), (side + duration.abs() * up).hi())
            };
            return set.image_within(intersection(
                &set.hull.iter().zip(speeds).map(moved).collect::<Sides<B>>(),
                &self.enclosure,
            ));
        };
        let (mut shift, mut direct, mut jacobian) = (Vec::new(), Vec::new(), Vec::new());
        for (i, (at_centre, on_hull, partials)) in series.iter().enumerate() {
            field
                .evaluator
                .theory
                .meter
                .add(80 + 2 * series.len() * set.errors.len() + 2 * at_centre.len() * (2 + partials.len()));
            shift.push(increment(at_centre, duration));
            direct.push((set.hull[i] + increment(on_hull, duration)).intersect(self.enclosure[i]));
            jacobian.push(partials.iter().map(|partial| increment(partial, duration)).collect::<Sides<B>>());
            jacobian[i][i] += 1.0;
        }
        set.image(set.centre.clone(), shift, &jacobian, &direct)
    }

    /// Encloses the states during some times of the step: they get there from both ends at the rates on the way.
    pub fn during(&self, times: Interval<B>, field: &mut Field<B>) -> Sides<B> {
        let first = self.image(times.lo(), field).hull;
        if times.is_point() {
            return first;
        }
        if let Rule::Jump { .. } = self.rule {
            return self.enclosure.clone();
        }
        let last = self.image(times.hi(), field).hull;
        let [from, to] = times.bounds().map(|time| self.durations(time));
        let (elapsed, clock) = ((to - from).hull(Interval::ZERO), self.start + from.hull(to));
        let mut enclosure = self.enclosure.clone();
        if let Rule::Taylor(series) = &self.rule {
            for (i, (_, on_hull, _)) in series.iter().enumerate() {
                enclosure[i] = enclosure[i].intersect(self.set.hull[i] + increment(on_hull, from.hull(to)));
            }
        }
        field.set_inputs(&self.inputs);
        for _ in 0..3 {
            let (rates, _) = field.rates(clock, &enclosure);
            let is_monotonic = |rate: &Interval<B>| rate.lo() >= 0.0 || rate.hi() <= 0.0;
            for (i, &rate) in rates.iter().enumerate() {
                let ends = first[i].hull(last[i]);
                let between = (first[i] + rate * elapsed).intersect(last[i] - rate * elapsed);
                enclosure[i] = enclosure[i].intersect(if is_monotonic(&rate) { ends } else { between });
            }
            if rates.iter().all(is_monotonic) {
                break;
            }
        }
        enclosure
    }
}
