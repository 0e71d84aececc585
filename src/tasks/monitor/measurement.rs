//! What the readings and the declarations allow a quantity to be.

use crate::guess::shooting;
use crate::interval::{Backend, Interval, Tight};
use crate::model::{Binding, Model, Monitor, VariableId};

/// A range whose ends are real numbers, and need not be doubles.
#[derive(Clone, Copy)]
pub struct AdmissibleRange<B: Backend> {
    /// Encloses the range.
    pub outer: Interval<B>,
    /// Lies in the range.
    inner: Interval<B>,
    /// Whether the range is proved not to be empty.
    is_inhabited: bool,
    is_integer: bool,
}

impl<B: Backend> AdmissibleRange<B> {
    pub const FREE: Self =
        Self { outer: Interval::ENTIRE, inner: Interval::ENTIRE, is_inhabited: true, is_integer: false };

    pub fn declared(model: &Model, binding: &Binding) -> Self {
        let (outer, inner) = (model.outer(binding), model.inner::<B>(binding));
        let is_integer = model.variable(binding.variable).integer;
        let is_inhabited = !inner.is_empty() || (!is_integer && binding.lower == binding.upper);
        Self { outer, inner, is_inhabited, is_integer }
    }

    /// The part of the range within `margin` of a reading.
    fn around(self, reading: Interval<Tight>, margin: Interval<Tight>) -> Self {
        let (below, above) = (reading - margin, reading + margin);
        let (outer, inner) = (Interval::new(below.lo(), above.hi()), Interval::new(below.hi(), above.lo()));
        let inner = if self.is_integer { self.inner.intersect(inner).integers() } else { self.inner.intersect(inner) };
        let is_inhabited = !inner.is_empty() || (!self.is_integer && outer.is_subset(self.inner));
        Self { outer: self.outer.intersect(outer), inner, is_inhabited, is_integer: self.is_integer }
    }

    /// The range where a formula holds too, which confines it to `outer`. No value is proved to meet that formula.
    pub fn constrained(self, outer: Interval<B>) -> Self {
        Self { outer, inner: Interval::EMPTY, is_inhabited: false, ..self }
    }

    /// The range as floating-point shooting sees it.
    pub fn approximate(&self) -> shooting::Range {
        shooting::Range { bounds: self.outer.bounds(), is_integer: self.is_integer }
    }

    /// A narrow interval near `value` that is proved to enclose a member of the range.
    pub fn member_near(self, value: f64) -> Option<Interval<B>> {
        if self.inner.is_empty() {
            return self.is_inhabited.then_some(self.outer);
        }
        let value = if self.is_integer { value.round() } else { value };
        value.is_finite().then(|| Interval::point(value.clamp(self.inner.lo(), self.inner.hi())))
    }
}

/// Turns a row of readings into ranges of the states and then the inputs.
pub struct ErrorModel<B: Backend> {
    declared: Vec<AdmissibleRange<B>>,
    /// For each reading, its place among those, and its relative and its absolute error.
    errors: Vec<(usize, [Interval<Tight>; 2])>,
}

impl<B: Backend> ErrorModel<B> {
    pub fn new(model: &Model, monitor: &Monitor, states: &[VariableId], inputs: &[Binding]) -> Self {
        let variables = || states.iter().copied().chain(inputs.iter().map(|input| input.variable));
        let errors = monitor.measures.iter().map(|measure| {
            let place =
                variables().position(|variable| variable == measure.variable).expect("a state or an input is measured");
            let bound = |node| model.graph.enclosure(node).unwrap_or(Interval::ENTIRE).abs();
            (place, [measure.relative, measure.absolute].map(bound))
        });
        let inputs = inputs.iter().map(|input| AdmissibleRange::declared(model, input));
        Self {
            declared: states.iter().map(|_| AdmissibleRange::FREE).chain(inputs).collect(),
            errors: errors.collect(),
        }
    }

    /// Appends the ranges of a row. An unknown reading is the whole line.
    pub fn append(&self, readings: &[Interval<Tight>], rows: &mut Vec<AdmissibleRange<B>>) {
        let start = rows.len();
        rows.extend(&self.declared);
        for (&(place, [relative, absolute]), &reading) in self.errors.iter().zip(readings) {
            if reading.is_bounded() {
                rows[start + place] = self.declared[place].around(reading, relative * reading.abs() + absolute);
            }
        }
    }
}
