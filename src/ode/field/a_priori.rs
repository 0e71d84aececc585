//! The first-order a priori enclosure, found by Picard iteration with epsilon-inflation.

use super::vector_field::{FieldEnclosure, VectorField};
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::obstacle::Obstacle;
use crate::ode::tuning::{SMALLEST_MARGIN, picard as tuning};

/// A box of the field's arguments that encloses every trajectory for a while, however it switches.
pub struct APrioriEnclosure<B: Backend> {
    pub arguments: IntervalBox<B>,
    /// The field on that box.
    pub field: FieldEnclosure<B>,
}

impl<B: Backend> APrioriEnclosure<B> {
    /// For trajectories from `start`, a box of states and constants, that run within `times` for a time in `elapsed`,
    /// which contains zero. If `start + elapsed * rates(box)` lies in the box's interior, none can reach its edge.
    pub fn new(
        field: &mut VectorField<B>,
        start: &[Interval<B>],
        times: Interval<B>,
        elapsed: Interval<B>,
    ) -> Result<Self, Obstacle> {
        Self::by_iteration(field, start, times, elapsed, false)
    }

    /// Likewise for trajectories that start in the equations' domain, forwards. Their box may meet an edge that none can
    /// cross.
    pub fn up_to_edges(
        field: &mut VectorField<B>,
        start: &[Interval<B>],
        times: Interval<B>,
        elapsed: Interval<B>,
    ) -> Option<Self> {
        let mut enclosure = Self::by_iteration(field, start, times, elapsed, true).ok()?;
        enclosure.arguments = field.edges.as_mut()?.confine(&enclosure.arguments)?;
        (enclosure.field.is_total, enclosure.field.obstacle) = (field.inputs_exist, None);
        Some(enclosure)
    }

    fn by_iteration(
        field: &mut VectorField<B>,
        start: &[Interval<B>],
        times: Interval<B>,
        elapsed: Interval<B>,
        may_meet_edge: bool,
    ) -> Result<Self, Obstacle> {
        debug_assert!(elapsed.contains(0.0));
        let (states, constants) = start.split_at(field.states);
        let is_bounded = boxes::is_bounded(start) && boxes::is_bounded(&field.inputs);
        let mut arguments = field.arguments(states, constants, times);
        for _ in 0..tuning::ROUNDS + field.states {
            let mut enclosure = field.enclose(&arguments);
            // An unbounded set is sure to meet the edge of any domain; the trajectories that go on are still enclosed.
            match enclosure.obstacle {
                Some(obstacle) if is_bounded && !may_meet_edge || boxes::is_empty(&enclosure.rates) => {
                    return Err(obstacle);
                }
                _ => enclosure.is_total &= is_bounded,
            }
            let image = boxes::moved(states, elapsed, &enclosure.rates);
            if is_bounded && !boxes::is_bounded(&image) {
                break;
            }
            // A held state has no edge to reach, and keeps its side as a constant does.
            let is_inside =
                |state: usize, side: Interval<B>| is_within(image[state], side) || field.held.contains(&state);
            if (0..image.len()).all(|state| is_inside(state, arguments[state])) {
                return Ok(Self { arguments, field: enclosure });
            }
            for (state, image) in image.iter().copied().enumerate() {
                if !is_inside(state, arguments[state]) {
                    let travel = elapsed * enclosure.rates[state];
                    let outward = |distance: f64| tuning::INFLATION * distance + SMALLEST_MARGIN;
                    let margin = Interval::new(-outward(-travel.lo()), outward(travel.hi()));
                    arguments[state] = arguments[state].hull(image + margin).inflate(0.0, SMALLEST_MARGIN);
                }
            }
        }
        Err(Obstacle::Width)
    }
}

/// Whether `inner` keeps away from each finite bound of `outer`.
fn is_within<B: Backend>(inner: Interval<B>, outer: Interval<B>) -> bool {
    (outer.lo() < inner.lo() || outer.lo() == f64::NEG_INFINITY)
        && (inner.hi() < outer.hi() || outer.hi() == f64::INFINITY)
}
