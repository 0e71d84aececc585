//! The step of the recurrence and the test of a row, on many boxes at once.

use super::log::{Log, Sides};
use super::tuning::{LEAST_INFLUENCE, LEAST_PROBE, MAX_SLOTS, PROBE_SHARE};
use crate::contract::Propagator;
use crate::eval::{BatchNatural, BatchTruth, Context, Recurrence, Screen};
use crate::interval::{BATCH, Backend, Interval};
use crate::model::{Dynamics, Formula, Monitor, Relation};
use crate::rewrite::gathered;
use crate::search::bisect::add_relative_smears;

/// Its boxes have the parameters and the states. A row's *givens* follow them: the inputs, then the states' readings.
pub struct System<B: Backend> {
    pub recurrence: Recurrence,
    /// Whether each side of a box is an integer.
    pub is_integer: Vec<bool>,
    /// The outputs of the recurrence, and then each again with its like terms gathered.
    step: BatchNatural<B>,
    /// Both are for the formula that a row is true.
    test: Screen<B>,
    contractor: Propagator<B>,
}

/// The side of a box that goes on with a row's givens.
#[inline]
fn side<B: Backend>(sides: &[Interval<B>], givens: &[Interval<B>], axis: usize) -> Interval<B> {
    sides.get(axis).copied().unwrap_or_else(|| givens[axis - sides.len()])
}

impl<B: Backend> System<B> {
    pub fn new(context: &mut Context<B>, dynamics: &Dynamics, monitor: &Monitor) -> Result<Self, String> {
        let recurrence = Recurrence::new(context, dynamics)?;
        let (model, mut variables) = (&mut context.model, recurrence.variables.clone());
        let (mut parts, mut regrouped) = (monitor.relations.clone(), recurrence.outputs.clone());
        for (place, state) in dynamics.states.iter().enumerate() {
            let reading = model.add_variable("", false);
            variables.push(reading);
            if monitor.measures.iter().any(|measure| measure.variable == state.variable) {
                let [own, reading] = [state.variable, reading].map(|variable| model.graph.variable(variable));
                parts.push(Formula::Compare(model.graph.sub(own, reading), Relation::Equal));
            }
            for (_, value) in recurrence.branches(place) {
                regrouped[value] = gathered(&mut model.graph, regrouped[value], state.variable);
            }
        }
        let (is_true, outputs) = (Formula::all(parts), [recurrence.outputs.clone(), regrouped].concat());
        let moving = &variables[..recurrence.parameters + recurrence.states];
        let is_integer = moving.iter().map(|&variable| model.variable(variable).integer).collect();
        let test = Screen::new(context, &is_true, &variables, MAX_SLOTS);
        let Some(test) = test.filter(|_| context.tape(&outputs).size() <= MAX_SLOTS) else {
            return Err(format!("with `outliers`, the formulas of a row may have at most {MAX_SLOTS} terms"));
        };
        Ok(Self {
            step: BatchNatural::new(context, &outputs, &variables),
            contractor: Propagator::new(context, &is_true, &variables, &[]),
            recurrence,
            is_integer,
            test,
        })
    }

    /// Moves at most a batch of boxes on from a row. One that leads nowhere gets an empty side.
    pub fn advance<T: AsRef<[Interval<B>]> + AsMut<[Interval<B>]>>(&mut self, boxes: &mut [T], givens: &[Interval<B>]) {
        self.step.evaluate(boxes.len(), &|lane, axis| side(boxes[lane].as_ref(), givens, axis));
        let (step, recurrence) = (&self.step, &self.recurrence);
        for (lane, sides) in boxes.iter_mut().enumerate() {
            let may_hold = |condition| step.value(condition, lane).hi() > 0.0;
            let value =
                |output| step.value(output, lane).intersect(step.value(recurrence.outputs.len() + output, lane));
            let is_admissible = may_hold(recurrence.condition());
            for (state, next) in sides.as_mut()[recurrence.parameters..].iter_mut().enumerate() {
                let taken = recurrence.branches(state).filter(|&(guard, _)| is_admissible && may_hold(guard));
                *next = taken.fold(Interval::EMPTY, |hull, (_, output)| hull.hull(value(output)));
            }
        }
    }

    /// Whether a row is true, on each of at most a batch of boxes.
    pub fn test<T: AsRef<[Interval<B>]>>(&mut self, boxes: &[T], givens: &[Interval<B>]) -> BatchTruth {
        self.test.decide(boxes.len(), &|lane, axis| side(boxes[lane].as_ref(), givens, axis))
    }

    /// A part of the box that has each of its points at which the row is true; `None` if there is none.
    pub fn contract(&mut self, sides: &[Interval<B>], givens: &[Interval<B>]) -> Option<Sides<B>> {
        self.contractor.load(&[sides, givens].concat());
        self.contractor.propagate().then(|| self.contractor.sides()[..sides.len()].into())
    }

    /// A guess at how much a unit of each side's width blurs the tests of the next `steps` rows.
    ///
    /// The middle of a box is widened a little along each side in turn, and followed through the remembered rows from
    /// `first`, over and over if they are few. Each comparison shares one vote among the sides, by its widths.
    pub fn influences(&mut self, log: &Log<B>, first: usize, steps: usize) -> Vec<f64> {
        let middle = |side: &Interval<B>| if side.is_empty() { *side } else { Interval::point(side.mid()) };
        let probe = |side: &Interval<B>| {
            let width = if side.is_bounded() { side.width() } else { 1.0 };
            (PROBE_SHARE * width).max(LEAST_PROBE * (1.0 + side.mid().abs()))
        };
        let around = &log[first].hindsight;
        let radii: Vec<f64> = around.iter().map(probe).collect();
        let probed = radii.len().min(BATCH - 1);
        let mut boxes: Vec<Sides<B>> = vec![around.iter().map(middle).collect(); probed + 1];
        (0..probed).for_each(|axis| boxes[axis][axis] = boxes[axis][axis].inflate(0.0, radii[axis]));
        let mut votes = vec![LEAST_INFLUENCE; radii.len()];
        for row in (first..log.end()).cycle().take(steps) {
            let givens: Vec<_> = log[row].givens.iter().map(middle).collect();
            self.test(&boxes, &givens);
            for output in 0..self.test.expressions() {
                let width = |lane| self.test.natural.value(output, lane).width();
                let growths = (0..probed).map(|axis| (axis, width(axis) - width(probed)));
                add_relative_smears(&mut votes, growths.filter(|(_, growth)| growth.is_finite() && *growth > 0.0));
            }
            self.advance(&mut boxes, &givens);
        }
        votes.iter().zip(radii).map(|(votes, radius)| votes / radius).collect()
    }
}
