//! The states at all times of a step, enclosed closely where they pass all that came before.

use super::tuning::extent as tuning;
use super::tuning::sweep::WORK_PER_SLICE;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{Course, FlowSet, Gate, Step, VectorField};

/// What one run remembers from step to step.
#[derive(Clone)]
pub struct Surveyor<B: Backend> {
    /// The hull of the states at all single times so far.
    pub visited: IntervalBox<B>,
    /// The halvings that it may still make. Each step earns some, and a sharp peak may use what others have left.
    halvings: usize,
}

impl<B: Backend> Surveyor<B> {
    pub fn new(states: usize) -> Self {
        Self { visited: boxes::filled(Interval::EMPTY, states), halvings: tuning::SPARE_HALVINGS }
    }

    /// Encloses the states throughout a step that leads to `last`, and takes a share of all time. The time is halved
    /// where the enclosure sticks out of all states so far.
    pub fn extent(
        &mut self,
        field: &mut VectorField<B>,
        step: &Step<B, impl FlowSet<B>>,
        last: &[Interval<B>],
        share: f64,
    ) -> IntervalBox<B> {
        let earned = tuning::STEP_HALVINGS + (share * tuning::SPAN_HALVINGS) as usize;
        self.halvings = self.halvings.min(tuning::SPARE_HALVINGS) + earned;
        let is_smooth = matches!(step.plan.course, Course::Smooth(_));
        let shortest = if is_smooth { (step.end() - step.start) / tuning::GROSS_PARTS } else { f64::INFINITY };
        boxes::include(&mut self.visited, step.from.hull());
        boxes::include(&mut self.visited, last);
        let mut extent = boxes::filled(Interval::EMPTY, last.len());
        let (mut early, mut later) = (step.gate(step.start), vec![Gate { time: step.end(), states: last.into() }]);
        while let Some(late) = later.pop() {
            let (mut states, middle) = (step.between(&early, &late), early.time.midpoint(late.time));
            let is_gross = late.time - early.time > shortest && self.sticks_out(&states, tuning::GROSS_EXCESS);
            let is_halved = is_gross || self.halvings > 0 && self.sticks_out(&states, tuning::EXCESS);
            if is_halved && early.time < middle && middle < late.time {
                let gate = step.gate(middle);
                field.work.add(WORK_PER_SLICE * last.len() * step.from.seeds().len());
                boxes::include(&mut self.visited, &gate.states);
                later.extend([late, gate]);
                self.halvings = self.halvings.saturating_sub(1);
            } else {
                self.narrow(field, step, [&early, &late], &mut states);
                boxes::include(&mut extent, &states);
                early = late;
            }
        }
        extent
    }

    /// Whether a side passes all states so far by more than a share of their range.
    fn sticks_out(&self, states: &[Interval<B>], share: f64) -> bool {
        states.iter().zip(&self.visited).any(|(side, known)| {
            let allowed = share * known.width() + tuning::NOISE * known.mag() + tuning::UNDERFLOW;
            (side.hi() - known.hi()).max(known.lo() - side.lo()) > allowed
        })
    }

    /// Narrows the states between two gates by the mean-value theorem, with the rates on those states alone. A step of
    /// many time constants knows its rates only coarsely.
    fn narrow(
        &self,
        field: &mut VectorField<B>,
        step: &Step<B, impl FlowSet<B>>,
        [early, late]: [&Gate<B>; 2],
        states: &mut IntervalBox<B>,
    ) {
        let is_plain = matches!(step.plan.course, Course::Smooth(_)) && boxes::is_bounded(&step.plan.rates);
        let times = Interval::new(early.time, late.time);
        for _ in 0..if is_plain && !field.can_switch() { tuning::NARROWINGS } else { 0 } {
            if !self.sticks_out(states, tuning::EXCESS) || boxes::is_empty(states) {
                return;
            }
            let arguments = field.arguments(states, step.from.constants(), times);
            let (rates, elapsed) = (field.enclose(&arguments).rates, times - early.time);
            for (i, (side, &rate)) in states.iter_mut().zip(&rates).enumerate() {
                let (first, last) = (early.states[i], late.states[i]);
                *side = side.intersect(first + elapsed * rate).intersect(last - elapsed * rate);
                if rate.lo() >= 0.0 || rate.hi() <= 0.0 {
                    *side = side.intersect(first.hull(last));
                }
            }
        }
    }
}
