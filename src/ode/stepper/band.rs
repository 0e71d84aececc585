//! A step that takes a wide set through a band in which two branches overlap, and keeps its shape.
//!
//! Short steps would let every trajectory deviate for as long as any is in the band. Here the distance `G` to the band's
//! far side, which falls along every field, serves as each trajectory's own clock. A trajectory differs from the flow of
//! the later mode by the integral over `G` of the difference of the modes, per unit of speed, while it keeps the earlier
//! mode. It does so from its start until it is somewhere in the band, that is for `G(start)` less up to the band's width.

use std::borrow::Borrow;

use super::accuracy::{Accuracy, StepStart};
use super::forcing::forcing;
use super::taylor::TaylorStepper;
use crate::interval::zonotope::Zonotope;
use crate::interval::{Backend, Interval, Matrix, Regularity};
use crate::ode::boxes::{self, IntervalBox, dot, symmetric};
use crate::ode::field::{APrioriEnclosure, Drift, Faces, Law, Linearisation, Mode, VectorField};
use crate::ode::flow_set::FlowSet;
use crate::ode::step::{Course, Plan, Reference};
use crate::ode::taylor_step::TaylorStep;
use crate::ode::transfer::Transfer;
use crate::ode::tuning::{band as tuning, first_order::REFERENCE_TOLERANCE};

/// One side of the band. `sign` times the switching function is the distance to it, which is negative beyond it.
struct Side<B: Backend> {
    function: usize,
    sign: f64,
    /// The distance's gradient on the step's enclosure.
    gradient: IntervalBox<B>,
}

impl<B: Backend> Side<B> {
    /// The guards have been evaluated on the enclosure. `None` unless every field there crosses the side.
    fn new(field: &mut VectorField<B>, function: usize, rates: &[Interval<B>]) -> Option<Self> {
        let gradient = field.guards.conditions.gradient(function, Regularity::Lipschitz)?;
        let mut side = Self { function, sign: 1.0, gradient };
        if side.speed(rates).lo() <= 0.0 {
            side.sign = -1.0;
            side.gradient.iter_mut().for_each(|partial| *partial = -*partial);
        }
        (side.speed(rates).lo() > 0.0 && boxes::is_bounded(&[side.speed(rates)])).then_some(side)
    }

    /// How fast the distance falls. The time is the last argument.
    fn speed(&self, rates: &[Interval<B>]) -> Interval<B> {
        -(dot(self.gradient.iter().copied().zip(rates.iter().copied())) + self.gradient[self.gradient.len() - 1])
    }

    fn distance(&self, field: &mut VectorField<B>, arguments: &[Interval<B>]) -> Interval<B> {
        field.guards.evaluate(arguments);
        field.guards.conditions.value(self.function) * self.sign
    }
}

struct Band<B: Backend> {
    exit: Side<B>,
    /// Bounds how much further the exit is than the entry, which is proved never to be the further one.
    width: f64,
    before: Mode,
    after: Mode,
}

impl<B: Backend> Band<B> {
    /// `None` unless just two modes act on the enclosure: one before both sides of a band, and one after both.
    fn new(field: &mut VectorField<B>, enclosure: &APrioriEnclosure<B>) -> Option<Self> {
        let (arguments, rates) = (&enclosure.arguments, &enclosure.field.rates);
        field.guards.evaluate(arguments);
        let [first, second] = field.guards.open_functions()[..] else { return None };
        let sides = [Side::new(field, first, rates)?, Side::new(field, second, rates)?];
        let [before, after] = [1.0, -1.0].map(|place: f64| {
            sides.iter().for_each(|side| field.guards.conditions.assume(side.function, Some(place * side.sign)));
            let mode = field.guards.mode();
            sides.iter().for_each(|side| field.guards.conditions.assume(side.function, None));
            mode
        });
        let (before, after) = (before?, after?);
        let is_either = |state: usize, piece: usize| [before[state], after[state]].contains(&Law::Piece(piece));
        let mut pieces = enclosure.field.pieces.iter().enumerate();
        pieces.all(|(state, pieces)| pieces.iter().all(|&piece| is_either(state, piece))).then_some(())?;

        // The mean-value form of the difference of the two distances.
        let ([first, second], middle) = (sides, boxes::middle(arguments));
        let term = |k: usize| (first.gradient[k] - second.gradient[k], arguments[k] - middle[k]);
        let gap = first.distance(field, &middle) - second.distance(field, &middle) + dot((0..middle.len()).map(term));
        let exit = if gap.lo() > 0.0 { first } else { second };
        (boxes::is_bounded(&[gap]) && !gap.contains(0.0)).then_some(Self { exit, width: gap.mag(), before, after })
    }

    /// Encloses how much faster a state changes in the earlier mode than in the later, per unit of speed. The two often
    /// vary together, so the box is cut along the side on which halving gains most.
    fn difference(&self, field: &mut VectorField<B>, state: usize, arguments: &[Interval<B>]) -> Option<Interval<B>> {
        let (Law::Piece(piece), states) = (self.before[state], field.states) else { return None };
        let mut in_parts = |side: usize, parts: usize| {
            let (mut part, [lo, hi]) = (IntervalBox::from(arguments), arguments[side].bounds());
            let edge = |k: usize| if k == parts { hi } else { (lo + (hi - lo) * (k as f64 / parts as f64)).min(hi) };
            (0..parts).fold(Interval::EMPTY, |hull: Interval<B>, k| {
                part[side] = Interval::new(edge(k), edge(k + 1));
                let speed = self.exit.speed(&field.enclose(&part).rates);
                hull.hull(field.deviation(state, piece, self.after[state], &part) / speed)
            })
        };
        let widths: Vec<f64> = (0..states).map(|side| in_parts(side, 2).width()).collect();
        let side = (0..states).min_by(|&a, &b| widths[a].total_cmp(&widths[b]))?;
        Some(in_parts(side, tuning::PARTS)).filter(|&difference| boxes::is_bounded(&[difference]))
    }

    /// The step's transfer, and the zonotope that is to be added. `carried` takes a forcing along the later mode.
    fn passage<S: FlowSet<B>>(
        &self,
        field: &mut VectorField<B>,
        start: &StepStart<S>,
        (step, arguments): (&TaylorStep<B>, &[Interval<B>]),
        carried: &Linearisation<B>,
    ) -> Option<(Transfer<B>, Zonotope)> {
        let (states, about) = (field.states, start.set.expansion_point(&[start.time.into()])?);
        let (at_centre, greatest) =
            (self.exit.distance(field, &about.centre), self.exit.distance(field, &about.domain).hi());
        let elapsed = Interval::<B>::point(step.end) - start.time;
        let mut transfer = Transfer { range: boxes::filled(Interval::ENTIRE, states), ..step.transfer(elapsed) };
        let (mut spread, half_width) = (Zonotope::origin(states), Interval::<B>::point(self.width) * 0.5);
        for state in (0..states).filter(|&state| self.before[state] != self.after[state]) {
            let mut unit = Matrix::zeros(states, 1);
            unit[(state, 0)] = self.difference(field, state, arguments)?;
            // The effect of one unit of distance. The first of its directions is its mean.
            let drift = Drift::new(carried, unit, elapsed.hull(Interval::ZERO))?;
            let (effect, rest) = drift.directions(elapsed.hi());
            for i in 0..states {
                transfer.image[i] += (at_centre - half_width) * effect[(i, 0)];
                let row = transfer.jacobian.row_mut(i).iter_mut().zip(&self.exit.gradient);
                row.for_each(|(entry, &partial)| *entry += partial * effect[(i, 0)]);
            }
            let distance = |j: usize| if j == 0 { half_width } else { Interval::point(greatest) };
            let columns = Matrix::from_fn(states, effect.columns(), |i, j| distance(j) * effect[(i, j)]);
            let side = |i: usize| {
                let rounding = columns.row(i).iter().map(|entry| symmetric::<B>(entry.radius()));
                symmetric::<B>(rest[i]) * greatest + rounding.sum::<Interval<B>>()
            };
            let own = Zonotope::new(columns.mid(), &(0..states).map(side).collect::<IntervalBox<B>>())?;
            spread = spread.plus(&own, &boxes::filled(Interval::<B>::ZERO, states), usize::MAX)?;
        }
        Some((transfer, spread))
    }
}

/// `None` unless the set is about to cross one band at an angle, in a time that is short for its fields.
pub fn plan_band<B: Backend, S: FlowSet<B>>(
    field: &mut VectorField<B>,
    taylor: &TaylorStepper,
    start: &StepStart<S>,
    until: f64,
) -> Option<Plan<B, S>> {
    let (&StepStart { set, time, accuracy }, states) = (start, field.states);
    (field.inputs.is_empty() && field.guards.conditions.functions().len() > 1).then_some(())?;
    let domain = set.expansion_point(&[time.into()])?.domain;
    let mut length = accuracy.span / accuracy.resolution;
    for _ in 0..tuning::MAX_ATTEMPTS {
        let end = Some(time + length).filter(|&end| time < end && end <= until)?;
        let times = Interval::new(time, end);
        let enclosure = APrioriEnclosure::new(field, &domain[..field.coordinates], times, times - time).ok()?;
        field.guards.evaluate(&enclosure.arguments);
        if field.guards.open_functions().len() == 1 {
            length *= 2.0;
            continue;
        }
        let band = Band::new(field, &enclosure)?;
        let distance = band.exit.distance(field, &domain);
        (boxes::is_bounded(&[distance]) && distance.lo() > 0.0).then_some(())?;
        (distance.width() > tuning::MIN_WIDTH * band.width).then_some(())?;
        let speed = band.exit.speed(&field.enclose(&domain).rates);
        if length * speed.mid() < distance.hi() {
            length = (tuning::OVERSHOOT * distance.hi() / speed.mid()).max(tuning::OVERSHOOT * length);
            continue;
        }

        let tolerance = accuracy.tolerance.max(REFERENCE_TOLERANCE);
        let coarse = StepStart { set, time, accuracy: Accuracy { tolerance, needs_jacobian: false, ..accuracy } };
        let expansion = taylor.expand(field, &coarse, &band.after, end)?;
        let step: &TaylorStep<B> = expansion.borrow();
        let APrioriEnclosure { mut arguments, field: enclosure } = enclosure;
        let mut both = arguments.clone();
        boxes::include(&mut both, &step.range);
        let carried = Linearisation::new(field, &band.after, &both)?;
        (step.end == end && carried.spectral_radius() * length <= tuning::MAX_TURN).then_some(())?;
        let drift = Drift::new(&carried, forcing(field, &enclosure.pieces, &band.after, &arguments), times - time)?;
        boxes::intersect(&mut arguments, &boxes::moved(&step.range, Interval::ONE, &drift.hull(times - time)));
        let drift = Drift::new(&carried, forcing(field, &enclosure.pieces, &band.after, &arguments), times - time)?;
        let elapsed = Interval::<B>::point(end) - time;
        let last = boxes::moved(&set.hull_at(&expansion, elapsed, &step.range), Interval::ONE, &drift.hull(elapsed));
        let last = field.arguments(&last[..states], set.constants(), end.into());
        let left = band.exit.distance(field, &last);
        if left.is_empty() || left.hi() >= 0.0 {
            length *= tuning::OVERSHOOT;
            continue;
        }
        let passage = band.passage(field, start, (step, &arguments), &carried)?;
        let faces = Faces::new(field, &set.coordinates(), &arguments, &enclosure.rates, [time, end], tuning::STAGES);
        let reference = Reference { expansion, drift, passage: Some(Box::new(passage)) };
        return Some(Plan {
            end,
            course: Course::FirstOrder { reference: Some(reference), faces },
            range: arguments[..states].into(),
            rates: enclosure.rates,
            is_total: enclosure.is_total,
            may_switch: true,
        });
    }
    None
}
