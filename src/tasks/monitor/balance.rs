//! Follows one linear combination of the states back through the rows.
//!
//! Boxes lose a quantity that the noise leaves alone while it moves each state, such as a mass that is shared between
//! two phases. For any weights `d`, the mean-value form of a step turns bounds on `d·x` at one row into bounds on `d'·x`
//! at the row before, where `d'` is about `d` times the Jacobian. If those miss what that row's readings allow, no run
//! joins the two rows. The weights are guessed, and need only be finite.

use std::collections::VecDeque;

use crate::eval::{Context, MeanValue, Recurrence, Work};
use crate::guess::direction::QuietDirection;
use crate::interval::{Backend, Interval, Matrix};

/// The mean-value form of one step, on a box that holds every run that fits the step's two rows.
struct Link<B: Backend> {
    /// The middle of the box, which has the parameters, the states and the inputs.
    centre: Vec<f64>,
    /// The box less its centre.
    offsets: Vec<Interval<B>>,
    /// The next states from the centre.
    image: Vec<Interval<B>>,
    /// For each side of the box, the derivative of each next state.
    derivatives: Matrix<Interval<B>>,
}

pub struct Balance<B: Backend> {
    recurrence: Recurrence,
    step: MeanValue<B>,
    /// The latest steps, without a gap.
    links: VecDeque<Link<B>>,
    most_links: usize,
    direction: QuietDirection,
    work: Work,
}

impl<B: Backend> Balance<B> {
    pub fn new(context: &Context<B>, recurrence: &Recurrence, most_links: usize) -> Self {
        Self {
            recurrence: recurrence.clone(),
            step: MeanValue::new(context.evaluator(&recurrence.outputs)),
            links: VecDeque::new(),
            direction: QuietDirection::new(recurrence.states, most_links),
            work: context.work.clone(),
            most_links,
        }
    }

    /// Takes the latest step, on a box of its parameters, states and inputs; `None` if no run makes that step.
    pub fn extend(&mut self, sides: Option<&[Interval<B>]>) {
        let Some(link) = sides.and_then(|sides| self.link(sides)) else { return self.links.clear() };
        let Recurrence { parameters, states, .. } = self.recurrence;
        let is_state = |place| (parameters..parameters + states).contains(&place);
        let transition = Matrix::from_fn(states, states, |i, j| link.derivatives[(parameters + j, i)].mid());
        let noise = Matrix::from_fn(states, link.offsets.len(), |i, place| {
            let derivative = link.derivatives[(place, i)];
            let effect = if is_state(place) { derivative.radius() } else { derivative.mid() };
            if effect == 0.0 { 0.0 } else { effect * link.offsets[place].radius() }
        });
        self.direction.step(&transition, &noise);
        self.work.add(states * states * (states + link.offsets.len()));
        if self.links.len() == self.most_links {
            self.links.pop_front();
        }
        self.links.push_back(link);
    }

    /// `None` unless each state takes one branch on the box, and is Lipschitz there.
    fn link(&mut self, sides: &[Interval<B>]) -> Option<Link<B>> {
        let recurrence = &self.recurrence;
        self.step.evaluate_with(recurrence.arguments(0, sides));
        let (mut image, mut derivatives) = (Vec::new(), Matrix::zeros(sides.len(), recurrence.states));
        for state in 0..recurrence.states {
            let mut possible =
                recurrence.branches(state).filter(|&(guard, _)| self.step.on_box.value(guard).hi() > 0.0);
            let (_, value) = possible.next().filter(|_| possible.next().is_none())?;
            let form = self.step.form(value)?;
            for (term, &place) in form.terms.iter().zip(&recurrence.gradient_places) {
                derivatives[(place, state)] = term.derivative;
            }
            image.push(form.at_centre);
        }
        let centre: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
        let offsets = sides.iter().zip(&centre).map(|(&side, &centre)| side - centre).collect();
        Some(Link { centre, offsets, image, derivatives })
    }

    /// The fewest steps back from the latest row, whose states lie in `last`, that no run is proved to fit.
    pub fn shortest_misfit(&mut self, last: &[Interval<B>]) -> Option<usize> {
        let Recurrence { parameters, states, .. } = self.recurrence;
        let radii: Vec<f64> = last.iter().map(|side| side.radius()).collect();
        let mut weights = self.direction.find(&radii)?.to_vec();
        let mut earlier = weights.clone();
        let weighted = |weights: &[f64], values: &[Interval<B>]| {
            values.iter().zip(weights).fold(Interval::<B>::ZERO, |sum, (&value, &weight)| sum + value * weight)
        };
        // Holds the weighted sum of the states at the row in hand, on every run that fits from there on.
        let mut sum = weighted(&weights, last);
        for (link, steps) in self.links.iter().rev().zip(1..) {
            self.work.add(2 * link.derivatives.entries().len());
            sum -= weighted(&weights, &link.image);
            let (mut allowed, mut at_centre) = (Interval::ZERO, Interval::ZERO);
            for (place, &offset) in link.offsets.iter().enumerate() {
                let mut slope = weighted(&weights, link.derivatives.row(place));
                if let Some(state) = place.checked_sub(parameters).filter(|&state| state < states) {
                    if !slope.is_bounded() || slope.is_empty() {
                        return None;
                    }
                    earlier[state] = slope.mid();
                    slope -= earlier[state];
                    allowed += offset * earlier[state];
                    at_centre += Interval::point(link.centre[place]) * earlier[state];
                }
                sum -= slope * offset;
            }
            if sum.is_empty() {
                return None;
            }
            sum = sum.intersect(allowed);
            if sum.is_empty() {
                return Some(steps);
            }
            sum += at_centre;
            std::mem::swap(&mut weights, &mut earlier);
        }
        None
    }

    pub fn memory(&self) -> usize {
        let bytes = |link: &Link<B>| size_of_val(link) + 2 * size_of_val(link.derivatives.entries());
        self.links.len() * self.links.front().map_or(0, bytes)
    }
}
