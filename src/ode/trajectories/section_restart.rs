//! Takes a wide set through a guard by restarting it from the guard's surface, a Poincaré section.
//!
//! Such a set needs so long to cross that no one linear map describes it. But where the equations do not read the time,
//! all trajectories may restart together from the box in which they meet the surface, each late by its time of arrival.

use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::field::VectorField;
use crate::ode::flow::Flow;
use crate::ode::flow_set::FlowSet;
use crate::ode::step::{Course, Step};
use crate::ode::stepper::{Accuracy, ForcedSide, ModeRule};
use crate::ode::tuning::{section as tuning, set::STEPS_KEPT_WITH_INPUTS};

pub struct SectionRestart<B: Backend, S: FlowSet<B>> {
    /// The first mode, followed until all of the set has passed the surface, and the flow at the end of those steps.
    pub steps: Vec<Step<B, S>>,
    pub before: Flow<B, S>,
    /// Encloses the time at which each trajectory meets the surface.
    pub arrival: Interval<B>,
    /// The surface, and the side of it on which each stays during those steps until then.
    pub side: ForcedSide,
    /// The trajectories from there on, in the time since.
    pub after: Flow<B, S>,
}

impl<B: Backend, S: FlowSet<B>> SectionRestart<B, S> {
    /// For a flow that is about to meet a guard in the step `ahead`. `None` unless all of it is proved to go across.
    pub fn new(field: &mut VectorField<B>, mut flow: Flow<B, S>, ahead: &Step<B, S>) -> Option<Self> {
        let is_sliding = matches!(flow.taylor.rule, ModeRule::Sliding(_));
        if !field.is_autonomous || field.is_discrete || !field.inputs.is_empty() || is_sliding {
            return None;
        }
        flow.taylor.is_at_guard = false;
        let constants: IntervalBox<B> = flow.set.constants().into();
        let evaluate_guards = |field: &mut VectorField<B>, states: &[Interval<B>]| {
            let arguments = field.arguments(states, &constants, Interval::ZERO);
            field.guards.evaluate(&arguments);
            arguments
        };
        evaluate_guards(field, &ahead.plan.range);
        let [function] = field.guards.open_functions()[..] else { return None };
        let start = evaluate_guards(field, flow.set.hull());
        let value = field.guards.conditions.value(function);
        if value.is_empty() || value.contains(0.0) {
            return None;
        }
        let forced = ForcedSide { function, side: value.lo().signum(), direction: -value.lo().signum() };
        let rates = field.enclose(&start).rates;
        let length = value.mag() / forced.forward_speed(&mut field.guards, &rates)?.mid() / tuning::STEPS_TO_PASS;

        let (mut steps, mut arrival) = (Vec::new(), Interval::EMPTY);
        let mut section = boxes::filled(Interval::EMPTY, field.states);
        while steps.len() < tuning::MAX_STEPS {
            flow.taylor.rule = ModeRule::Forced(forced);
            let step = flow.advance(field, flow.time + length.max(flow.accuracy.negligible_step(flow.time))).ok()?;
            if !matches!(step.plan.course, Course::Smooth(_)) {
                return None;
            }
            if let Some((times, on_surface)) = meeting(field, forced, &step) {
                // No field that may act on the surface may let a trajectory stay there or turn back.
                let enclosure = field.enclose(&on_surface);
                if !enclosure.is_total || forced.forward_speed(&mut field.guards, &enclosure.rates).is_none() {
                    return None;
                }
                boxes::include(&mut section, &on_surface);
                arrival = arrival.hull(times);
            }
            steps.push(step);
            evaluate_guards(field, flow.set.hull());
            if forced.is_past(&field.guards) && boxes::is_bounded(&section) {
                evaluate_guards(field, &section);
                let enters_overlap = field.guards.mode_with_sign(function, forced.direction).is_none();
                let steps_kept = if enters_overlap { STEPS_KEPT_WITH_INPUTS } else { tuning::STEPS_KEPT };
                let set = S::of_box(&section, &constants, steps_kept * field.states);
                let mut after = Flow::new(set, 0.0, Accuracy { needs_jacobian: false, ..flow.accuracy });
                after.taylor.rule = ModeRule::Forced(ForcedSide { side: forced.direction, ..forced });
                after.is_total = flow.is_total;
                return Some(Self { steps, before: flow, arrival, side: forced, after });
            }
        }
        None
    }
}

/// Encloses when, and with which arguments, trajectories meet the surface in a smooth step. `None` if none does.
///
/// Only those can meet it that start within the step's travel of it. Narrowing the set to them keeps, say, the speed
/// of the early ones apart from that of the late ones.
fn meeting<B: Backend, S: FlowSet<B>>(
    field: &mut VectorField<B>,
    forced: ForcedSide,
    step: &Step<B, S>,
) -> Option<(Interval<B>, IntervalBox<B>)> {
    let (times, constants) = (Interval::new(step.start, step.end()), step.from.constants());
    field.guards.evaluate(&field.arguments(&step.during(times), constants, Interval::ZERO));
    let speed = forced.forward_speed(&mut field.guards, &step.plan.rates);
    let mut on_surface = field.guards.conditions.zeros(forced.function)?;
    let Some(speed) = speed else { return Some((times, on_surface)) };
    let elapsed = (times - step.start).intersect(Interval::new(0.0, f64::INFINITY));
    field.guards.evaluate(&field.arguments(step.from.hull(), constants, Interval::ZERO));
    let distance = field.guards.conditions.value(forced.function) * forced.side;
    let near = field.guards.conditions.preimage(forced.function, elapsed * speed * forced.side)?;
    let (mut part, wait) = (step.from.clone(), elapsed.intersect(distance / speed));
    field.work.add(part.map_work());
    (!wait.is_empty() && part.restrict(&near[..field.coordinates])).then_some(())?;
    let is_met = boxes::intersect(&mut on_surface, &boxes::moved(part.hull(), wait, &step.plan.rates));
    is_met.then(|| (times.intersect(wait + step.start), on_surface))
}
