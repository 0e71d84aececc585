//! Hands a set to the steps of linear equations, where those pay.

use super::accuracy::StepStart;
use crate::interval::Backend;
use crate::ode::boxes;
use crate::ode::field::VectorField;
use crate::ode::flow_set::FlowSet;
use crate::ode::linear::LinearRequest;
use crate::ode::step::{Course, Plan};

pub fn plan_linear<B: Backend, S: FlowSet<B>>(
    field: &mut VectorField<B>,
    &StepStart { set, time, accuracy }: &StepStart<S>,
    until: f64,
) -> Option<Plan<B, S>> {
    let stepper = field.linear.as_mut().filter(|stepper| !accuracy.needs_jacobian && stepper.pays(accuracy.span))?;
    let (centre, generators) = set.zonotope()?;
    let request = LinearRequest {
        time,
        until,
        inputs: boxes::cast(&field.inputs).into_vec(),
        span: accuracy.span,
        resolution: accuracy.resolution,
        is_sample: accuracy.is_sample,
    };
    let step = stepper.step(&boxes::cast(&centre), generators, &request)?;
    let (end, range, rates) = (step.end, boxes::cast(&step.range), boxes::cast(&step.rates));
    Some(Plan { end, range, rates, course: Course::Linear(step), is_total: field.inputs_exist, may_switch: false })
}
