//! The seeds of a set, as functions of the variables of its polynomials.

use std::sync::Arc;

use super::tuning;
use crate::interval::polynomial::{Monomials, Polynomial, product_cost};
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};

/// A seed is `origin + radius * variable`, for one origin and one positive radius in these intervals.
#[derive(Clone)]
struct Axis<B: Backend> {
    seed: usize,
    origin: Interval<B>,
    radius: Interval<B>,
}

/// Each wide seed has a variable in `[-1, 1]`. The width of any other is an error.
#[derive(Clone)]
pub struct Seeds<B: Backend> {
    pub sides: IntervalBox<B>,
    pub monomials: Arc<Monomials>,
    axes: Vec<Axis<B>>,
}

impl<B: Backend> Seeds<B> {
    /// With the highest affordable degree up to the given one. `None` if that is 1, or no seed is wide.
    pub fn new(sides: &[Interval<B>], degree: usize) -> Option<Self> {
        (degree > 1 && boxes::is_bounded(sides)).then_some(())?;
        let wide = sides.iter().enumerate().filter(|(_, side)| side.radius() > tuning::THIN * side.mag());
        let axes: Vec<_> =
            wide.map(|(seed, side)| Axis { seed, origin: side.mid().into(), radius: side.radius().into() }).collect();
        let is_affordable = |&degree: &usize| product_cost(axes.len(), degree) <= tuning::MAX_PRODUCT_COST;
        let degree = (2..=degree.min(tuning::MAX_DEGREE)).rfind(is_affordable).filter(|_| !axes.is_empty())?;
        Some(Self { sides: sides.into(), monomials: Arc::new(Monomials::new(axes.len(), degree)), axes })
    }

    /// A seed less a number.
    pub fn offset(&self, seed: usize, from: f64) -> Polynomial {
        let Some(variable) = self.variable(seed) else { return Polynomial::constant(self.sides[seed] - from) };
        let Axis { origin, radius, .. } = self.axes[variable];
        let (one, own) = (Polynomial::constant(1.0), Polynomial::variable(&self.monomials, variable));
        Polynomial::sum(&self.monomials, &[((origin - from).into(), &one), (radius.into(), &own)], 1)
    }

    /// An unproved estimate of a polynomial's derivative by a seed.
    pub fn slope(&self, polynomial: &Polynomial, seed: usize) -> f64 {
        self.variable(seed).map_or(0.0, |variable| polynomial.slope(variable) / self.axes[variable].radius.hi())
    }

    /// As [`FlowSet::peak`](crate::ode::FlowSet::peak), for a sign times a polynomial.
    pub fn peak(&self, polynomial: &Polynomial, sign: f64) -> Vec<f64> {
        let point = polynomial.peak(&self.monomials, sign);
        (0..self.sides.len()).map(|seed| self.variable(seed).map_or(0.0, |variable| point[variable])).collect()
    }

    /// Keeps the seeds at which a polynomial may lie in `bounds`, by solving for each of its linear terms. False if
    /// there are none.
    #[must_use]
    pub fn contract(&mut self, polynomial: &Polynomial, bounds: Interval<B>) -> bool {
        let curved = boxes::symmetric::<B>(polynomial.tail(2)) + boxes::symmetric::<B>(polynomial.error());
        let linear = bounds - polynomial.centre() - curved;
        let mut values: IntervalBox<B> = (0..self.axes.len()).map(|variable| self.values(variable)).collect();
        for (variable, axis) in self.axes.iter().enumerate().filter(|&(variable, _)| polynomial.slope(variable) != 0.0)
        {
            let others = (0..values.len()).filter(|&other| other != variable);
            let term = linear - boxes::dot(others.map(|other| (values[other], polynomial.slope(other))));
            values[variable] = values[variable].intersect(term / polynomial.slope(variable));
            self.sides[axis.seed] = self.sides[axis.seed].intersect(axis.origin + axis.radius * values[variable]);
            if self.sides[axis.seed].is_empty() {
                return false;
            }
        }
        true
    }

    /// Stretches the variables whose seeds have been narrowed to all of `[-1, 1]` again, and expands the polynomials in
    /// them. Whether there was any.
    pub fn stretch(&mut self, polynomials: &mut [Polynomial]) -> bool {
        let mut is_changed = false;
        for variable in 0..self.axes.len() {
            // On the grid, the middle and the radius are exact.
            let [lo, hi] = self.values(variable).bounds().map(|bound| bound * tuning::GRID);
            let lo = lo.floor().min(tuning::GRID - 1.0);
            let hi = hi.ceil().max(lo + 1.0);
            let (middle, radius) = (0.5 * (lo + hi) / tuning::GRID, 0.5 * (hi - lo) / tuning::GRID);
            if radius > tuning::NOTICEABLY_NARROWED {
                continue;
            }
            for polynomial in polynomials.iter_mut() {
                *polynomial = polynomial.on_part(&self.monomials, variable, middle, radius);
            }
            let axis = &mut self.axes[variable];
            (axis.origin, axis.radius) = (axis.origin + axis.radius * middle, axis.radius * radius);
            is_changed = true;
        }
        is_changed
    }

    fn variable(&self, seed: usize) -> Option<usize> {
        self.axes.iter().position(|axis| axis.seed == seed)
    }

    /// Encloses the values that a variable may have.
    fn values(&self, variable: usize) -> Interval<B> {
        let (Axis { seed, origin, radius }, all) = (self.axes[variable].clone(), Interval::new(-1.0, 1.0));
        let values = ((self.sides[seed] - origin) / radius).intersect(all);
        if values.is_empty() { all } else { values }
    }
}
