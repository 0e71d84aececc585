//! The trigger of a `when`: a *level* `g`, which sets a jump off as it rises to zero.

use std::sync::Arc;

use super::equations::Equations;
use crate::eval::{Evaluator, Tape, Work};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Formula, Graph, NodeId, VariableId};
use crate::ode::boxes::{self, IntervalBox, dot};

/// The outputs of the tape.
const LEVEL: usize = 0;
const SPEED: usize = 1;

/// What is known of some trajectories and one event, beyond what their states show.
#[derive(Clone, Copy)]
pub struct Watch<B: Backend> {
    /// How often the event has fired.
    pub count: u64,
    /// Encloses the level, wherever that is defined.
    pub level: Interval<B>,
    /// Whether the trigger is false on all of them, so that none gets past it without a jump.
    pub is_armed: bool,
    /// Whether on each the level is at least zero, or has been and is strictly concave since.
    pub is_spent: bool,
    /// Whether on each both the level and its speed are at least zero, as they are when it fires.
    pub is_rising: bool,
}

impl<B: Backend> Watch<B> {
    pub fn new(count: u64) -> Self {
        Self { count, level: Interval::ENTIRE, is_armed: false, is_spent: false, is_rising: false }
    }

    /// Widens this to be true of other trajectories too, which have the same count.
    pub fn include(&mut self, other: &Self) {
        self.level = self.level.hull(other.level);
        self.is_armed &= other.is_armed;
        self.is_spent &= other.is_spent;
        self.is_rising &= other.is_rising;
    }
}

/// What may happen to the trajectories of a watch on a leg of their way, if no other event comes first.
#[derive(Clone, Copy)]
pub struct Outlook<B: Backend> {
    /// Encloses the time from the start of the leg to a firing; empty if there is none.
    pub wait: Interval<B>,
    /// Encloses the level's derivative by time.
    pub speed: Interval<B>,
    /// The watch at the end of the leg, for those that have not fired; `None` if all have.
    pub after: Option<Watch<B>>,
}

pub struct SurfaceTrigger<B: Backend> {
    evaluator: Evaluator<B::Tight>,
    is_strict: bool,
    coordinates: usize,
}

impl<B: Backend> SurfaceTrigger<B> {
    pub fn new(graph: &mut Graph, equations: &Equations, level: NodeId, is_strict: bool, work: &Work) -> Self {
        let speed = lie_derivative(graph, equations, level).unwrap_or_else(|| graph.undefined());
        let evaluator = Evaluator::new(Arc::new(Tape::new(graph, &[level, speed]).counted_in(work)), None);
        Self { evaluator, is_strict, coordinates: equations.coordinates() }
    }

    /// Encloses the level on a box of arguments; `None` if it may be undefined there.
    pub fn level(&mut self, arguments: &[Interval<B>]) -> Option<Interval<B>> {
        self.evaluator.evaluate_with(|variable| arguments[variable.index()].cast());
        (self.evaluator.regularity(LEVEL) >= Regularity::Defined).then(|| self.evaluator.value(LEVEL).cast())
    }

    /// Encloses the level's gradient by the coordinates and the time, if it is Lipschitz.
    pub fn gradient(&mut self, arguments: &[Interval<B>]) -> Option<IntervalBox<B>> {
        self.level(arguments)?;
        self.gradient_of(LEVEL)
    }

    /// Encloses the level's derivative by time, for trajectories in a box that have these rates.
    pub fn speed(&mut self, arguments: &[Interval<B>], rates: &[Interval<B>]) -> Interval<B> {
        self.level(arguments);
        let by_gradient = self.along(LEVEL, rates);
        if self.has_speed() { by_gradient.intersect(self.evaluator.value(SPEED).cast()) } else { by_gradient }
    }

    /// Adds to a watch what the arguments at one instant show. False if no trajectory is left.
    #[must_use]
    pub fn observe(&mut self, watch: &mut Watch<B>, arguments: &[Interval<B>]) -> bool {
        let Some(level) = self.level(arguments) else { return true };
        watch.level = watch.level.intersect(level);
        watch.is_armed |= watch.level.hi() < 0.0;
        watch.is_spent |= !watch.is_armed && watch.level.lo() >= 0.0;
        if watch.is_armed {
            watch.level = watch.level.intersect(at_most_zero());
        }
        !(watch.level.is_empty() || watch.is_armed && !self.is_strict && watch.level.lo() == 0.0)
    }

    /// For trajectories that stay in a box, at these rates, for a time in `elapsed`.
    pub fn outlook(
        &mut self,
        watch: Watch<B>,
        arguments: &[Interval<B>],
        rates: &[Interval<B>],
        elapsed: Interval<B>,
    ) -> Outlook<B> {
        let (speed, during) = (self.speed(arguments, rates), elapsed.hull(Interval::ZERO));
        let (values, regularity) = (self.evaluator.value(LEVEL).cast::<B>(), self.evaluator.regularity(LEVEL));
        if regularity < Regularity::Lipschitz {
            let may_be_false = values.lo() < 0.0 || self.is_strict && values.lo() == 0.0;
            let wait = if may_be_false && values.hi() >= 0.0 { during } else { Interval::EMPTY };
            let is_armed = watch.is_armed && regularity >= Regularity::Defined;
            return Outlook { wait, speed, after: Some(Watch { is_armed, ..Watch::new(watch.count) }) };
        }
        // Once at zero, a level that is strictly concave cannot rise to it again, and a convex one that rises cannot fall.
        let may_graze = (watch.is_spent || watch.is_rising) && self.has_speed();
        let bend = if may_graze { self.along(SPEED, rates) } else { Interval::ENTIRE };
        let (is_spent, is_rising) = (watch.is_spent && bend.hi() < 0.0, watch.is_rising && bend.lo() > 0.0);
        let never_rises = speed.hi() < 0.0 || !self.is_strict && speed.hi() <= 0.0;
        let never_falls = speed.lo() > 0.0 || !self.is_strict && speed.lo() >= 0.0;
        let stays_true = !watch.is_armed && watch.level.lo() >= 0.0 && never_falls;
        let may_meet = values.intersect(watch.level + during * speed).contains(0.0);
        // By the mean value theorem, `level + wait * speed = 0`.
        let wait = match may_meet && !(is_spent || is_rising || never_rises || stays_true) {
            false => Interval::EMPTY,
            true if speed.lo() > 0.0 => during.intersect(-watch.level / speed),
            true if watch.level.hi() < 0.0 && speed.hi() > 0.0 => {
                let soonest = Interval::<B>::point(-watch.level.hi()) / Interval::new(0.0, speed.hi());
                during.intersect(soonest)
            }
            true => during,
        };
        let is_armed = watch.is_armed || watch.level.hi() <= 0.0 && speed.hi() < 0.0 && elapsed.lo() > 0.0;
        let level = values.intersect(watch.level + elapsed * speed);
        let level = if is_armed { level.intersect(at_most_zero()) } else { level };
        let level = if is_rising || stays_true { level.intersect(-at_most_zero()) } else { level };
        let after = Watch { level, is_armed, is_spent, is_rising, ..watch };
        Outlook { wait, speed, after: (!level.is_empty()).then_some(after) }
    }

    /// Whether the level keeps its value from a point of one box to a point of another that differs only in some states.
    pub fn is_flat_between(&mut self, [first, second]: [&[Interval<B>]; 2], states: &[usize]) -> bool {
        let mut both = IntervalBox::from(first);
        boxes::include(&mut both, second);
        self.gradient(&both).is_some_and(|gradient| states.iter().all(|&state| gradient[state] == Interval::ZERO))
    }

    /// Whether the level has a continuous speed on a box, which new values for some states leave as it is.
    pub fn keeps_speed(&mut self, arguments: &[Interval<B>], states: &[usize]) -> bool {
        self.level(arguments);
        self.has_speed() && self.evaluator.variables().iter().all(|variable| !states.contains(&variable.index()))
    }

    /// Narrows a box to the points at which the trigger may fire. False if there are none. The second result says
    /// whether the level is zero at a firing.
    pub fn contract_to_firing(&mut self, arguments: &mut [Interval<B>]) -> (bool, bool) {
        self.level(arguments);
        if self.evaluator.regularity(LEVEL) < Regularity::Continuous {
            return (true, false);
        }
        (self.contract(Interval::ZERO, arguments), true)
    }

    /// Narrows a box to the points at which the trigger is false, or about to fire. False if there are none.
    #[must_use]
    pub fn contract_to_armed(&mut self, arguments: &mut [Interval<B>]) -> bool {
        self.level(arguments);
        self.evaluator.regularity(LEVEL) < Regularity::Continuous
            || self.evaluator.value(LEVEL).hi() <= 0.0
            || self.contract(at_most_zero(), arguments)
    }

    fn contract(&mut self, target: Interval<B::Tight>, arguments: &mut [Interval<B>]) -> bool {
        let mut bounds: IntervalBox<B::Tight> = arguments.iter().map(|side| side.cast()).collect();
        let is_possible = self.evaluator.contract([(LEVEL, target)], &mut bounds);
        arguments.iter_mut().zip(bounds).for_each(|(side, bound)| *side = bound.cast());
        is_possible
    }

    /// Whether the second output is the speed on the box. Where a right side jumps, a state may slide at another rate.
    fn has_speed(&self) -> bool {
        self.evaluator.regularity(LEVEL) == Regularity::Smooth
            && self.evaluator.regularity(SPEED) >= Regularity::Lipschitz
    }

    fn gradient_of(&mut self, output: usize) -> Option<IntervalBox<B>> {
        let (tape, mut gradient) = (self.evaluator.tape().clone(), boxes::filled(Interval::ZERO, self.coordinates + 1));
        for (variable, partial) in tape.variables.iter().zip(self.evaluator.lipschitz_gradient(output)?) {
            gradient[variable.index()] = partial.cast();
        }
        Some(gradient)
    }

    /// The derivative of an output by time, by the chain rule.
    fn along(&mut self, output: usize, rates: &[Interval<B>]) -> Interval<B> {
        let Some(gradient) = self.gradient_of(output) else { return Interval::ENTIRE };
        dot(gradient.iter().copied().zip(rates.iter().copied())) + gradient[self.coordinates]
    }
}

fn at_most_zero<B: Backend>() -> Interval<B> {
    Interval::new(f64::NEG_INFINITY, 0.0)
}

/// The derivative of an expression along the field, if the states in it have short equations without choices or inputs.
pub fn lie_derivative(graph: &mut Graph, equations: &Equations, root: NodeId) -> Option<NodeId> {
    let time = VariableId::new(equations.coordinates());
    let mut sum = graph.derivative(root, time)?;
    for variable in graph.variables_of(&[root]) {
        let Some(branches) = equations.states.get(variable.index()) else { continue };
        let [branch] = &branches[..] else { return None };
        let nodes = graph.reachable(&[branch.value]);
        let has_choice = nodes.iter().any(|&id| super::excerpt::is_step(graph.node(id)));
        if has_choice || branch.guard != Formula::TRUE || graph.variables_of(&[branch.value]).last() > Some(&time) {
            return None;
        }
        let partial = graph.derivative(root, variable)?;
        let term = graph.mul(partial, branch.value);
        sum = graph.add(sum, term);
    }
    Some(sum)
}
