//! Starts the integration of a box of seeds.

use super::record::Record;
use super::sensitivity::Sensitivity;
use crate::interval::polynomial::product_cost;
use crate::interval::{Backend, Interval};
use crate::ode::boxes;
use crate::ode::field::VectorField;
use crate::ode::flow_set::FlowSet;
use crate::ode::start::{Launch, StartMap};
use crate::ode::stepper::Accuracy;
use crate::ode::tuning::record as tuning;

pub struct Integrator<B: Backend> {
    /// Its count of work is its own: what of that a search is charged is decided at each reading.
    pub field: VectorField<B>,
    pub start: StartMap<B>,
    /// The enclosures of the first and of the last time.
    pub ends: [Interval<B>; 2],
    /// The coordinate that each of a state's arguments after the time stands for.
    pub seed_coordinates: Vec<usize>,
    /// The error of a step from a point.
    pub tolerance: f64,
    /// Whether the sets are of higher degree. Their records have no derivatives.
    pub is_curved: bool,
}

impl<B: Backend> Integrator<B> {
    pub fn span(&self) -> Interval<B> {
        self.ends[0].hull(self.ends[1])
    }

    /// `None` if no flow can start.
    pub fn launch<S: FlowSet<B>>(&mut self, seeds: &[Interval<B>], needs_jacobian: bool) -> Option<Launch<B, S>> {
        let mut start_box = boxes::filled(Interval::ZERO, self.field.coordinates);
        self.seed_coordinates.iter().zip(seeds).for_each(|(&coordinate, &seed)| start_box[coordinate] = seed);
        start_box.push(self.ends[0]);
        // A linear set overestimates by about the square of its width, so a far smaller remainder would be wasted.
        let width = boxes::relative_width(seeds);
        let unnoticed = (tuning::NEGLIGIBLE * width * width).min(tuning::MAX_RAISED_TOLERANCE);
        let accuracy = Accuracy {
            tolerance: self.tolerance.max(if self.is_curved { tuning::MAX_TOLERANCE } else { unnoticed }),
            span: self.span().width(),
            resolution: tuning::RESOLUTION,
            needs_jacobian,
            is_sample: false,
            degree: if self.is_curved { affordable_degree(seeds) } else { 1 },
        };
        self.start.launch(&mut self.field, &start_box, accuracy).ok()
    }

    /// A record that has yet to take a step.
    pub fn record<S: FlowSet<B>>(&mut self, seeds: &[Interval<B>]) -> Record<B, S> {
        let Some(Launch { flow, jacobian }) = self.launch(seeds, !self.is_curved) else {
            return Record::new(None, self.span().hi(), None);
        };
        let sensitivities = jacobian.filter(|_| !self.is_curved).map(|jacobian| {
            self.seed_coordinates.iter().map(|&seed| Sensitivity::new(&jacobian, self.field.states, seed)).collect()
        });
        Record::new(Some(flow), self.span().hi(), sensitivities)
    }
}

fn affordable_degree<B: Backend>(seeds: &[Interval<B>]) -> usize {
    let wide = seeds.iter().filter(|seed| seed.width() > tuning::POINT_WIDTH * seed.mag()).count();
    (3..=tuning::MAX_DEGREE).rfind(|&degree| product_cost(wide, degree) <= tuning::MAX_PRODUCT_COST).unwrap_or(2)
}
