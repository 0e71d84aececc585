//! Proving a solution of equations where two solutions are about to merge.
//!
//! Newton's method needs a regular Jacobian, and at the edge of a projection that is just what is lost. But all the
//! equations but one still describe a regular curve, and along it the last one changes sign.

use smallvec::SmallVec;

use super::block::{Block, Point};
use super::region::Region;
use super::scope::Scope;
use super::system::{Crossing, Rows};
use crate::interval::{Backend, Interval};
use crate::model::VariableId;

impl<B: Backend> Block<B> {
    /// The points of the box outside for which a solution is proved near `guess`, which moves along with the search.
    ///
    /// Let `s(t)` run along the segment between the ends' spare variables, and let Krawczyk's map `K` for the kept
    /// equations take the pivots' box into itself. By Brouwer's theorem, `(y, t) -> (K(y, s(t)), clamp(t - f))` has a
    /// fixed point, where `f` is the last equation. There the kept equations hold, and `f` is zero unless `t` is at an
    /// end with `f` of the wrong sign, which is ruled out for every solution in the box.
    pub fn prove_crossing(&mut self, guess: &mut Point, scope: &mut Scope<B>) -> Option<Region<B>> {
        self.enter_point(guess, scope);
        let system = self.system.as_mut()?;
        let Crossing { kept, released, pivots, ends, margins } =
            system.find_crossing(&self.unknowns, &mut scope.point, &scope.bounds, &mut scope.work)?;
        for (at, unknown) in self.unknowns.iter().enumerate() {
            let side = Interval::point(ends[0][at]).hull(Interval::point(ends[1][at]));
            let index = unknown.variable.index();
            scope.bounds[index] = match pivots.iter().position(|&pivot| pivot == unknown.variable) {
                Some(place) => side.hull(Interval::point(scope.point[index])).inflate(0.3, margins[place]),
                None => side,
            };
            if !scope.bounds[index].is_bounded() {
                return None;
            }
        }
        self.read_point(guess, scope);
        let solved = self.enclose_solution(&kept, &pivots, scope)?;
        if !self.is_continuous(released, scope) {
            return None;
        }
        let mut region = self.admissible(&solved, scope);
        let whole: SmallVec<[_; 4]> = self.ranges.iter().map(|range| scope.bounds[range.variable.index()]).collect();
        for (end, sign) in ends.iter().zip([-1.0, 1.0]) {
            if region.is_nowhere() {
                return None;
            }
            for (unknown, &value) in self.unknowns.iter().zip(end).filter(|entry| !pivots.contains(&entry.0.variable)) {
                scope.bounds[unknown.variable.index()] = Interval::point(value);
            }
            for (variable, value) in &solved {
                let image = value.span(&scope.bounds) + value.offset;
                scope.bounds[variable.index()] = scope.bounds[variable.index()].intersect(image);
            }
            let signed = self.where_signed(&kept, &pivots, released, sign, scope)?;
            region.meet(signed, &scope.bounds);
            self.enter(&whole, scope);
        }
        Some(region)
    }

    /// Where the released equation has this sign at every solution of the kept ones in the box.
    fn where_signed(
        &mut self,
        kept: &Rows,
        pivots: &[VariableId],
        released: usize,
        sign: f64,
        scope: &mut Scope<B>,
    ) -> Option<Region<B>> {
        let mut looks = 0;
        let solved = loop {
            if pivots.iter().any(|pivot| scope.bounds[pivot.index()].is_empty()) {
                return None;
            }
            let solved = self.solve_afresh(kept, pivots, scope)?;
            let mut shrunk = false;
            for (variable, value) in &solved {
                let side = scope.bounds[variable.index()];
                let narrowed = side.intersect(value.span(&scope.bounds) + value.offset);
                shrunk |= narrowed.width() < 0.25 * side.width();
                scope.bounds[variable.index()] = if narrowed.is_empty() { side } else { narrowed };
            }
            looks += 1;
            if !shrunk || looks == 2 {
                break solved;
            }
        };
        let form = self.equation(released)?.enclose(scope)?;
        let mut form = if sign > 0.0 { form.clone() } else { form.negated() };
        solved.iter().for_each(|(variable, value)| form.substitute(*variable, value, &scope.bounds));
        self.ranges.iter().for_each(|range| form.absorb(range.variable, scope.bounds[range.variable.index()]));
        Some(Region::positive(form, &scope.bounds))
    }

    fn is_continuous(&mut self, row: usize, scope: &mut Scope<B>) -> bool {
        self.equation(row).is_some_and(|atom| atom.is_continuous(scope))
    }
}
