//! One fresh set around several, whose errors become seeds again.

use super::boxes::{self, IntervalBox, dot};
use super::flow::Flow;
use super::flow_set::FlowSet;
use super::projection::project;
use super::transfer::Transfer;
use super::tuning::set as tuning;
use crate::guess::factor::orthogonal_factor;
use crate::interval::{Backend, Interval, Matrix};
use crate::order::Order;

impl<B: Backend, S: FlowSet<B>> Flow<B, S> {
    /// A flow for the trajectories of these that lie in a set. They are at one time, in a field without guards or
    /// recorded signals. `None` if the field has jumps.
    pub fn regrouped(flows: &[&Self], set: S) -> Option<Self> {
        let first = *flows.first()?;
        flows.iter().all(|flow| flow.events.parts.is_empty() && flow.events.watches.is_empty()).then_some(())?;
        let mut flow = Self::new(set, first.time, first.accuracy);
        flow.is_total = flows.iter().all(|flow| flow.is_total);
        // Without guards this only knows how long and how precise steps should be.
        flow.taylor = first.taylor.clone();
        Some(flow)
    }
}

/// A set that encloses all these: a box in a frame that lies along the first, and that leans with the constants as the
/// first does. `None` if one of them is unbounded.
///
/// Let `w` be the offset of the coordinates from an origin, `z` and `k` its states and constants. For any matrices
/// `Q`, `P` and `R`, and `r = R w`, `z = Q r + P k + ([I, -P] - Q R) w`. So no inverse has to be proved.
pub fn merged<B: Backend, S: FlowSet<B>>(sets: &[&S], degree: usize) -> Option<S> {
    let first = *sets.first()?;
    let mut hull = first.coordinates();
    sets.iter().for_each(|set| boxes::include(&mut hull, &set.coordinates()));
    let (states, coordinates) = (first.hull().len(), hull.len());
    let origin = boxes::is_bounded(&hull).then(|| boxes::middle(&hull))?;

    let frame = frame_along::<B>(first);
    let lean = |i: usize, j: usize| first.trend(i, j);
    // The matrix `[I, -P]`.
    let upright = |i: usize, j: usize| if j < states { f64::from(i == j) } else { -lean(i, j) };
    let entry = |row: usize, j: usize| (0..states).map(|i| frame[(i, row)] * upright(i, j)).sum::<f64>();
    let rows = Matrix::from_fn(states, coordinates, entry);
    rows.entries().iter().chain(frame.entries()).all(|entry| entry.is_finite()).then_some(())?;
    let rows = rows.map(Interval::<B>::point);

    let mut seeds = boxes::filled(Interval::EMPTY, states);
    sets.iter().for_each(|&set| boxes::include(&mut seeds, &project(set, &rows, &origin)));
    seeds.extend_from_slice(&hull[states..]);
    boxes::is_bounded(&seeds).then_some(())?;

    let jacobian = Matrix::from_fn(states, coordinates, |i, j| {
        Interval::point(if j < states { frame[(i, j)] } else { lean(i, j) })
    });
    let image = |i: usize| {
        let at_middle =
            |j: usize| if j < states { Interval::<B>::point(seeds[j].mid()) } else { -origin[j] + seeds[j].mid() };
        let defect = |j: usize| -dot((0..states).map(|row| (rows[(row, j)], frame[(i, row)]))) + upright(i, j);
        origin[i]
            + dot((0..coordinates).map(|j| (jacobian[(i, j)], at_middle(j))))
            + dot((0..coordinates).map(|j| (defect(j), hull[j] - origin[j])))
    };
    let image: IntervalBox<B> = (0..states).map(image).collect();
    let start = Transfer { image, jacobian, range: hull[..states].into() };
    Some(S::of_degree(
        &seeds,
        coordinates - states,
        start,
        tuning::STEPS_KEPT * states.min(tuning::MAX_STATES_KEPT),
        degree,
    ))
}

/// Nearly orthogonal columns, the first along the set's longest edge (Lohner's QR method).
fn frame_along<B: Backend>(set: &impl FlowSet<B>) -> Matrix<f64> {
    let states = set.hull().len();
    let edge = |state: usize, seed: usize| set.trend(state, seed) * set.seeds()[seed].width();
    let length = |seed: usize| (0..states).map(|state| edge(state, seed).abs()).sum::<f64>();
    let mut order: Vec<usize> = (0..states).collect();
    order.order_by(|&a, &b| length(b).total_cmp(&length(a)));
    orthogonal_factor(&Matrix::from_fn(states, states, |state, place| edge(state, order[place])))
}
