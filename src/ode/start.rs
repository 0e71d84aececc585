//! The states at the start, as functions of the seeds.
//!
//! A *start box* has a side for each state, each constant and the time. That of a state defined by others is zero.

use std::sync::Arc;

use super::boxes::{self, IntervalBox};
use super::field::{APrioriEnclosure, Equations, Linearisation, VectorField};
use super::flow::Flow;
use super::flow_set::FlowSet;
use super::initial::InitialCondition;
use super::obstacle::Obstacle;
use super::stepper::Accuracy;
use super::transfer::{ExpansionPoint, Transfer};
use super::tuning::set as tuning;
use crate::eval::taylor::Series;
use crate::eval::{Evaluator, Tape, Work};
use crate::interval::{Backend, Interval, Matrix, Regularity};
use crate::model::NodeId;

/// A flow that has yet to take a step.
pub struct Launch<B: Backend, S: FlowSet<B>> {
    pub flow: Flow<B, S>,
    /// The derivative of its states by the seeds, if they are Lipschitz in them.
    pub jacobian: Option<Matrix<Interval<B>>>,
}

pub struct StartMap<B: Backend> {
    values: Evaluator<B::Tight>,
    /// The same map for sets of higher degree, if a state is more than a seed or a number.
    series: Option<Series<B>>,
}

impl<B: Backend> StartMap<B> {
    pub fn new(equations: &mut Equations, initial: &InitialCondition, work: &Work) -> Self {
        let values: Vec<NodeId> = initial.values.iter().map(|&value| equations.renumbered(value)).collect();
        let is_computed = |&value: &NodeId| !equations.graph.node(value).operands().is_empty();
        let series = || Series::new(&mut equations.graph.clone(), &values, equations.coordinates());
        Self {
            series: values.iter().any(is_computed).then(series).flatten().map(|series| series.counted_in(work)),
            values: Evaluator::new(Arc::new(Tape::new(&equations.graph, &values).counted_in(work)), None),
        }
    }

    /// Encloses the states on a start box; a side is empty if its state is defined nowhere.
    pub fn states(&mut self, start_box: &[Interval<B>]) -> IntervalBox<B> {
        self.values.evaluate_with(|variable| start_box[variable.index()].cast());
        (0..self.values.tape().outputs.len()).map(|state| self.values.value(state).cast()).collect()
    }

    /// The flow at the earliest time of a start box, for trajectories that have its states at any of its times.
    pub fn launch<S: FlowSet<B>>(
        &mut self,
        field: &mut VectorField<B>,
        start_box: &[Interval<B>],
        accuracy: Accuracy,
    ) -> Result<Launch<B, S>, Obstacle> {
        let (states, coordinates) = (field.states, field.coordinates);
        let (seeds, times) = (&start_box[..coordinates], start_box[coordinates]);
        let (mut transfer, regularity) = self.mean_value_form(start_box)?;
        let mut jacobian = (regularity >= Regularity::Lipschitz).then(|| transfer.jacobian.clone());
        let mut is_total = regularity >= Regularity::Defined;
        if !times.is_point() {
            // No jump comes at the first time, but one may at any other.
            if field.jumps.as_ref().is_some_and(|jumps| !times.is_subset(jumps.first_time.cast())) {
                return Err(Obstacle::Width);
            }
            // One first-order step backwards takes every trajectory to the earliest time.
            let back = -(times - times.lo());
            let start: IntervalBox<B> = transfer.range.iter().chain(&seeds[states..]).copied().collect();
            let enclosure = APrioriEnclosure::new(field, &start, times, back)?;
            transfer.image = boxes::moved(&transfer.image, back, &enclosure.field.rates);
            transfer.range = boxes::moved(&transfer.range, back, &enclosure.field.rates);
            is_total &= enclosure.field.is_total;
            jacobian = jacobian.filter(|_| accuracy.needs_jacobian && field.inputs.is_empty()).and_then(|jacobian| {
                let of_flow =
                    Linearisation::new(field, &field.guards.mode()?, &enclosure.arguments)?.flow_jacobian(back)?;
                let entry = |i: usize, j: usize| if i < states { jacobian[(i, j)] } else { f64::from(i == j).into() };
                Some(Matrix::product(&of_flow, &Matrix::from_fn(coordinates, coordinates, entry)))
            });
        }
        let steps_kept = if field.inputs.is_empty() { tuning::STEPS_KEPT } else { tuning::STEPS_KEPT_WITH_INPUTS };
        let max_generators = (steps_kept * states.min(tuning::MAX_STATES_KEPT)).max(2 * states);
        let (constants, degree) = (coordinates - states, accuracy.degree);
        let curved = self.series.as_mut().filter(|_| degree > 1 && times.is_point()).and_then(|series| {
            let departures = boxes::filled(Interval::ZERO, states);
            S::of_seeds(seeds, constants, max_generators, degree).mapped_by(
                series,
                times.lo(),
                &departures,
                &transfer.range,
            )
        });
        let set = curved.unwrap_or_else(|| S::of_degree(seeds, constants, transfer, max_generators, degree));
        let mut flow = Flow::new(set, times.lo(), accuracy);
        flow.is_total = is_total;
        Ok(Launch { flow, jacobian })
    }

    /// The states about the seeds' midpoint, at any of the box's times, and their least regularity.
    fn mean_value_form(&mut self, start_box: &[Interval<B>]) -> Result<(Transfer<B>, Regularity), Obstacle> {
        let coordinates = start_box.len() - 1;
        let mut about = ExpansionPoint { centre: boxes::middle(&start_box[..coordinates]), domain: start_box.into() };
        about.centre.push(start_box[coordinates]);
        let at_centre = self.states(&about.centre);
        let range = self.states(start_box);
        if let Some(state) = range.iter().position(|side| side.is_empty()) {
            return Err(Obstacle::Domain(state));
        }
        let mut transfer = Transfer::from_range(range, coordinates);
        let (tape, mut regularity) = (self.values.tape().clone(), Regularity::Smooth);
        for (state, at_centre) in at_centre.into_iter().enumerate() {
            regularity = regularity.min(self.values.regularity(state));
            if let Some(gradient) = self.values.lipschitz_gradient(state) {
                let sides = tape.variables.iter().map(|variable| variable.index());
                transfer.linearise(state, &about, at_centre, sides.zip(gradient.iter().map(|partial| partial.cast())));
            }
        }
        Ok((transfer, regularity))
    }
}
