//! The states at all times of a step, enclosed closely where they pass all that came before.

use super::tuning::extent as tuning;
use super::tuning::sweep::WORK_PER_SLICE;
use crate::eval::Work;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{FlowSet, Gate, Step};

/// The most halvings of a step that takes this share of all time.
pub fn halvings(share: f64) -> usize {
    tuning::STEP_HALVINGS + (share * tuning::SPAN_HALVINGS) as usize
}

/// Encloses the states throughout a step that leads to `last`. `visited` is a hull of gates, and takes in the step's.
/// The time is halved, so many times at most, where the enclosure sticks out of that hull.
pub fn of_step<B: Backend>(
    step: &Step<B, impl FlowSet<B>>,
    last: &[Interval<B>],
    visited: &mut IntervalBox<B>,
    mut halvings: usize,
    work: &Work,
) -> IntervalBox<B> {
    boxes::include(visited, last);
    let mut extent = boxes::filled(Interval::EMPTY, last.len());
    let (mut early, mut later) = (step.gate(step.start), vec![Gate { time: step.end(), states: last.into() }]);
    while let Some(late) = later.pop() {
        let (states, middle) = (step.between(&early, &late), early.time.midpoint(late.time));
        let sticks_out = |(side, known): (&Interval<B>, &Interval<B>)| {
            let allowed = tuning::EXCESS * known.width() + tuning::NOISE * known.mag();
            (side.hi() - known.hi()).max(known.lo() - side.lo()) > allowed
        };
        if halvings > 0 && early.time < middle && middle < late.time && states.iter().zip(&*visited).any(sticks_out) {
            let gate = step.gate(middle);
            work.add(WORK_PER_SLICE * last.len() * step.from.seeds().len());
            boxes::include(visited, &gate.states);
            later.extend([late, gate]);
            halvings -= 1;
        } else {
            boxes::include(&mut extent, &states);
            early = late;
        }
    }
    extent
}
