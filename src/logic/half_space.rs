//! The part of a box on one side of a plane.

use crate::eval::AffineForm;
use crate::interval::{Backend, Interval};
use crate::model::VariableId;
use crate::parcel::portable;

/// The points of a box at which all of an affine form is above zero.
#[derive(Clone, Debug)]
pub struct HalfSpace<B: Backend> {
    /// The offset is a point.
    pub form: AffineForm<B>,
    /// Roughly how much of the box lies in the half space, from -1 for none to 1 for all.
    pub coverage: f64,
}
portable!([B: Backend] HalfSpace<B> { form, coverage });

impl<B: Backend> HalfSpace<B> {
    /// The half space if its plane cuts the box, or else whether all of the box is proved to lie in it.
    #[inline]
    pub fn new(form: AffineForm<B>, bounds: &[Interval<B>]) -> Result<Self, bool> {
        let mut half_space = Self { form, coverage: 0.0 };
        half_space.measure(bounds).map(|()| half_space)
    }

    /// [`Self::new`] in place, after the form or the box has changed.
    pub fn measure(&mut self, bounds: &[Interval<B>]) -> Result<(), bool> {
        let form = &mut self.form;
        form.offset = Interval::point(form.offset.lo());
        let values = form.span(bounds) + form.offset;
        if values.lo() > 0.0 || !values.is_bounded() || values.hi() <= 0.0 || form.terms.is_empty() {
            return Err(!values.is_empty() && values.lo() > 0.0);
        }
        self.coverage = (values.hi() + values.lo()) / (values.hi() - values.lo());
        Ok(())
    }

    /// A `δ` by which this plane can be shifted so that, within the box, its half space lies in the other: for some
    /// `λ > 0`, `λ·other >= self - δ` on all of the box.
    pub fn shift_into(&self, other: &Self, bounds: &[Interval<B>]) -> f64 {
        let scale = self.form.spread(bounds) / other.form.spread(bounds);
        if !scale.is_normal() {
            return f64::INFINITY;
        }
        let parts = [(Interval::ONE, &self.form), (Interval::point(-scale), &other.form)];
        let difference = AffineForm::combine(parts, None, bounds);
        (difference.span(bounds) + difference.offset).hi()
    }

    /// A variable's side, contracted so that every point of the box outside the half space is kept.
    pub fn trim(&self, variable: VariableId, bounds: &[Interval<B>]) -> Interval<B> {
        let (side, coefficient) = (bounds[variable.index()], self.form.coefficient(variable));
        if coefficient == 0.0 {
            return side;
        }
        let other_terms = self.form.terms.iter().filter(|term| term.0 != variable);
        let rest = other_terms.fold(self.form.offset, |sum, &(other, factor)| sum + bounds[other.index()] * factor);
        if !rest.is_bounded() {
            return side.intersect(Interval::new(f64::NEG_INFINITY, -rest.lo()) / coefficient);
        }
        // The same, without the slow path that an unbounded quotient takes.
        let [lo, hi] = (Interval::<B>::point(-rest.lo()) / coefficient).bounds();
        side.intersect(if coefficient > 0.0 { Interval::new(side.lo(), hi) } else { Interval::new(lo, side.hi()) })
    }
}
