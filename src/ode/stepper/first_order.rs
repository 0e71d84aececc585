//! Steps for inputs, for guards that leave a choice, and for whatever has no Taylor series.
//!
//! The set takes a Taylor step of one smooth reference mode, and is widened by the drift that any field which may act
//! can cause. That bound is of first order in how much the fields vary over the step. So steps are short where branches
//! change, and otherwise grow for as long as they lose little.

use std::borrow::Borrow;

use super::accuracy::{Accuracy, StepStart};
use super::band::plan_band;
use super::forcing::forcing;
use super::taylor::TaylorStepper;
use crate::interval::{Backend, Interval, Regularity};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::{APrioriEnclosure, Drift, Faces, Law, Linearisation, Mode, VectorField};
use crate::ode::flow_set::FlowSet;
use crate::ode::obstacle::Obstacle;
use crate::ode::step::{Course, Plan, Reference};
use crate::ode::taylor_step::TaylorStep;
use crate::ode::tuning::first_order as tuning;

#[derive(Clone)]
pub struct FirstOrderStepper {
    /// The time since which all steps have been of first order.
    since: Option<f64>,
    /// The length that the next step should not pass.
    max_length: f64,
    /// How many times longer than a short step the next may be.
    stretch: f64,
    /// Whether the last step met an edge of the domain, within which it is proved to keep every trajectory.
    is_at_edge: bool,
}

impl FirstOrderStepper {
    pub fn new() -> Self {
        Self { since: None, max_length: f64::INFINITY, stretch: 1.0, is_at_edge: false }
    }

    /// Notes that a step of another kind has been taken.
    pub fn interrupt(&mut self) {
        (self.since, self.stretch, self.is_at_edge) = (None, 1.0, false);
    }

    pub fn plan<B: Backend, S: FlowSet<B>>(
        &mut self,
        field: &mut VectorField<B>,
        taylor: &TaylorStepper,
        start: &StepStart<S>,
        until: f64,
    ) -> Result<Plan<B, S>, Obstacle> {
        if self.since.is_none()
            && let Some(plan) = plan_band(field, taylor, start, until)
        {
            return Ok(plan);
        }
        let coordinates = start.set.coordinates();
        let (end, enclosure) = self.enclose(field, start, &coordinates, until)?;
        let stages = self.stretch.ceil() as usize;
        let reference = self.reference(field, taylor, start, &enclosure, end);
        let APrioriEnclosure { mut arguments, field: mut enclosure } = enclosure;
        let end = reference.as_ref().map_or(end, |reference| reference.expansion.borrow().end);
        match &reference {
            Some(Reference { expansion, drift, .. }) if stages > 1 => {
                let drift = drift.hull(Interval::new(start.time, end) - start.time);
                boxes::intersect(&mut arguments, &boxes::moved(&expansion.borrow().range, Interval::ONE, &drift));
                boxes::intersect(&mut enclosure.rates, &field.enclose(&arguments).rates);
            }
            Some(_) => {}
            None => self.stretch = 1.0,
        }
        let faces = Faces::new(field, &coordinates, &arguments, &enclosure.rates, [start.time, end], stages);
        Ok(Plan {
            end,
            course: Course::FirstOrder { reference, faces },
            range: arguments[..field.states].into(),
            rates: enclosure.rates,
            is_total: enclosure.is_total,
            may_switch: field.can_switch() && enclosure.mode.is_none(),
        })
    }

    /// Chooses the step's end, and encloses all trajectories until then.
    fn enclose<B: Backend, S: FlowSet<B>>(
        &mut self,
        field: &mut VectorField<B>,
        start: &StepStart<S>,
        coordinates: &[Interval<B>],
        until: f64,
    ) -> Result<(f64, APrioriEnclosure<B>), Obstacle> {
        let mut length = (start.accuracy.span / start.accuracy.resolution).min(self.max_length).max(start.min_step());
        let spell = start.time - *self.since.get_or_insert(start.time);
        let mut is_fitted = !field.inputs.is_empty() || !boxes::is_bounded(coordinates);
        let is_in_domain = field.edges.is_some() && boxes::is_bounded(coordinates) && {
            let now = field.arguments(start.set.hull(), start.set.constants(), start.time.into());
            self.is_at_edge || field.enclose(&now).is_total
        };
        loop {
            let end = until.min(start.time + self.stretch * length);
            let times = Interval::new(start.time, end);
            let mut found = APrioriEnclosure::new(field, coordinates, times, times - start.time);
            self.is_at_edge = is_in_domain && matches!(found, Err(Obstacle::Domain(_)));
            if self.is_at_edge {
                found = found.or_else(|obstacle| {
                    APrioriEnclosure::up_to_edges(field, coordinates, times, times - start.time).ok_or(obstacle)
                });
            }
            let enclosure = match found {
                Ok(enclosure) if self.stretch == 1.0 || enclosure.field.mode.is_some() => enclosure,
                _ if self.stretch > 1.0 => {
                    self.stretch = (self.stretch / 2.0).max(1.0);
                    continue;
                }
                Ok(enclosure) => enclosure,
                Err(obstacle) if length <= start.min_step() => return Err(obstacle),
                Err(_) => {
                    length = (length / tuning::LENGTH_FACTOR).max(start.min_step());
                    continue;
                }
            };
            if !std::mem::replace(&mut is_fitted, true) {
                // What a step loses should be small beside the set's width, or beside what earlier steps lost.
                let sides = start.set.hull().iter().zip(&enclosure.field.rates);
                let unnoticed = sides.map(|(side, rate)| tuning::LOSS_SHARE * side.width() / rate.width());
                // Well inside an overlap the width is the trajectories' own, and a step loses only to second order.
                let is_inside = enclosure.field.mode.is_none() && field.guards.open_functions().is_empty();
                let share = if is_inside { tuning::LENGTH_FACTOR } else { tuning::LOSS_SHARE };
                let fitted = unnoticed.fold(length, f64::min).max(start.negligible_step()).max(share * spell);
                if fitted < length {
                    length = fitted;
                    continue;
                }
            }
            self.max_length = tuning::LENGTH_FACTOR * length;
            return Ok((end, enclosure));
        }
    }

    /// A smooth flow from the set, and a bound on the drift from it.
    fn reference<B: Backend, S: FlowSet<B>>(
        &mut self,
        field: &mut VectorField<B>,
        taylor: &TaylorStepper,
        start: &StepStart<S>,
        enclosure: &APrioriEnclosure<B>,
        end: f64,
    ) -> Option<Reference<B, S>> {
        let (&StepStart { set, time, accuracy }, arguments) = (start, &enclosure.arguments);
        let mode = reference_mode(field, enclosure, &set.centre()?);
        let linearisation = Linearisation::new(field, &mode, arguments)?;
        let spectral_radius = linearisation.spectral_radius();
        // A set so wide that its time scale is far below the span's is left to its faces.
        let shortest = accuracy.span / (tuning::MAX_REFINEMENT * accuracy.resolution);
        let length = (tuning::STEPS_PER_RADIAN * spectral_radius).recip().max(shortest);
        let turn = tuning::MAX_TURN.min(tuning::MAX_SPREAD_TURN / linearisation.spread());
        let longest = (self.stretch * length).min(turn / spectral_radius).max(length);
        let end = end.min(time + longest.max(start.min_step()));
        let tolerance = accuracy.tolerance.max(tuning::REFERENCE_TOLERANCE);
        let coarse = StepStart { set, time, accuracy: Accuracy { tolerance, needs_jacobian: false, ..accuracy } };
        let expansion = taylor.expand(field, &coarse, &mode, end)?;
        let step: &TaylorStep<B> = expansion.borrow();
        if step.end - time < tuning::MIN_REFERENCE_SHARE * (end - time) {
            return None;
        }
        self.max_length = self.max_length.min(tuning::HEADROOM * length);

        // The Jacobian must be valid on the segments between true and reference trajectories.
        let drift_within = |field: &mut VectorField<B>, arguments: &[Interval<B>], smooth: &[Interval<B>]| {
            let mut both: IntervalBox<B> = arguments.into();
            boxes::include(&mut both, smooth);
            let forcing = forcing(field, &enclosure.field.pieces, &mode, arguments);
            Drift::new(&Linearisation::new(field, &mode, &both)?, forcing, Interval::new(time, step.end) - time)
        };
        let mut drift = drift_within(field, arguments, &step.range)?;
        if field.inputs.is_empty() || field.inputs != field.input_ranges || enclosure.field.mode.is_none() {
            self.stretch = 1.0;
            return Some(Reference { expansion, drift, passage: None });
        }
        let (taken, times) = (step.end - time, Interval::new(time, step.end));
        if self.stretch > 1.0 {
            // The enclosure of a long step is coarse, and this one is not.
            let mut narrower = field.arguments(
                &boxes::moved(&step.range, Interval::ONE, &drift.hull(times - time)),
                set.constants(),
                times,
            );
            boxes::intersect(&mut narrower, arguments);
            drift = drift_within(field, &narrower, &step.range)?;
        }
        // What the drift would lose even if nothing moved in the step is no reason to shorten it.
        let at_rest = drift_within(field, &field.arguments(set.hull(), set.constants(), time.into()), set.hull());
        let excess = |at_rest: Drift<B>| {
            let sides = drift.hull(taken.into()).into_iter().zip(set.hull()).enumerate();
            let share = |(i, (own, side)): (usize, (Interval<B>, &Interval<B>))| {
                (drift.loss(i, taken) - at_rest.loss(i, taken)) / (own.radius() + side.radius() * taken / accuracy.span)
            };
            sides.map(share).fold(0.0, f64::max) / tuning::MOTION_LOSS
        };
        let short = length.min(accuracy.span / accuracy.resolution);
        let allowed = at_rest.map_or(0.0, |at_rest| taken / short / excess(at_rest));
        let most = (turn / spectral_radius / short).min(tuning::MAX_STRETCH).min(2.0 * self.stretch);
        self.stretch = allowed.min(most).max(1.0);
        Some(Reference { expansion, drift, passage: None })
    }
}

/// For each state a piece that is smooth on all of the enclosure: if possible the one that the centre follows or, in an
/// overlap, the one that it is heading for. The trajectories that change to that piece at once then lose nothing.
fn reference_mode<B: Backend>(
    field: &mut VectorField<B>,
    enclosure: &APrioriEnclosure<B>,
    centre: &[Interval<B>],
) -> Mode {
    let mut point: IntervalBox<B> = boxes::middle(&enclosure.arguments);
    point[..centre.len()].copy_from_slice(centre);
    field.guards.evaluate(&point);
    let mut ahead = enclosure.arguments[field.coordinates].width();
    for _ in 0..tuning::LOOKS_AHEAD {
        if field.guards.mode().is_some() || !boxes::is_bounded(&enclosure.field.rates) {
            break;
        }
        let rates = boxes::middle(&enclosure.field.rates);
        point.iter_mut().zip(rates).for_each(|(side, rate)| *side += rate * ahead);
        point[field.coordinates] += ahead;
        field.guards.evaluate(&point);
        ahead *= tuning::LENGTH_FACTOR;
    }
    let law = |(state, possible): (usize, &[usize])| {
        let mut candidates = field
            .guards
            .only_piece(state)
            .filter(|piece| possible.contains(piece))
            .into_iter()
            .chain(possible.iter().copied());
        let is_smooth = |piece: &usize| {
            let evaluator = &mut field.pieces[state][*piece].evaluator;
            evaluator.evaluate(&enclosure.arguments);
            evaluator.regularity(0) == Regularity::Smooth
        };
        candidates.find(is_smooth).map_or(Law::Rest, Law::Piece)
    };
    enclosure.field.pieces.iter().map(|pieces| &pieces[..]).enumerate().map(law).collect()
}
