//! Guessing a witness in floating point, and proving it.

use smallvec::SmallVec;

use super::block::{Block, Point};
use super::finding::Finding;
use super::linear::{Linear, half_width};
use super::region::Region;
use super::scope::Scope;
use super::tree::{Memory, Test, count};
use crate::interval::{Backend, Interval};
use crate::model::VariableId;

const INFLATIONS: usize = 3;

impl<B: Backend> Block<B> {
    /// A point of the box just examined at which the body is likeliest to hold, the variables outside being central.
    pub fn guess(&self, finding: &Finding<B>, bounds: &[Interval<B>]) -> Point {
        let side = |index: usize| bounds[self.ranges[index].variable.index()];
        let leaning = |index: usize| {
            let lean = finding.influence(self.ranges[index].variable).map_or(0.0, |influence| influence.lean);
            side(index).mid() + if side(index).is_bounded() { lean * half_width(side(index)) } else { 0.0 }
        };
        let mut point: Point = (0..self.ranges.len()).map(leaning).collect();
        if finding.holds.halves().len() > 1 && finding.holds.is_intersection() {
            self.balance(&finding.holds, 1.0, &mut point, bounds);
        } else if finding.fails.halves().len() > 1 && finding.fails.is_union() {
            self.balance(&finding.fails, -1.0, &mut point, bounds);
        }
        for (index, (value, range)) in point.iter_mut().zip(&self.ranges).enumerate() {
            let rounded = if range.integer { value.round() } else { *value };
            *value = clamp(clamp(rounded, side(index)), range.inner);
        }
        point
    }

    /// The points of the box outside for which `guess`, or a solution of the equations near it, is proved a witness.
    /// That solution replaces the guess. `known` is a piece's memory with its sides.
    pub fn attempt(
        &mut self,
        guess: &mut Point,
        known: Option<(&Memory<B>, &[Interval<B>])>,
        scope: &mut Scope<B>,
    ) -> Region<B> {
        scope.pieces += 1;
        let sides: SmallVec<[_; 4]> = guess.iter().map(|&value| Interval::point(value)).collect();
        self.enter(&sides, scope);
        if self.system.is_some() {
            if let Some(region) = self.attempt_equations(guess, scope) {
                return region;
            }
            // An exact solution needs no theorem, but can only serve a single point outside.
            let sides: SmallVec<[_; 4]> = guess.iter().map(|&value| Interval::point(value)).collect();
            self.enter(&sides, scope);
            let mut variables = self.system.iter().flat_map(|system| system.variables());
            if !variables.all(|variable| scope.bounds[variable.index()].is_point()) {
                return Region::NOWHERE;
            }
        }
        let covers = |sides: &[Interval<B>]| sides.iter().zip(&*guess).all(|(side, &value)| side.contains(value));
        let mut memory = known.filter(|known| covers(known.1)).map_or(Memory::Blank, |known| known.0.clone());
        let holds = self.body.examine(&mut memory, scope).holds;
        self.for_some(holds, guess, &scope.bounds)
    }

    /// Krawczyk's test on a box inflated around a floating-point solution; spare witnesses stay points.
    fn attempt_equations(&mut self, guess: &mut Point, scope: &mut Scope<B>) -> Option<Region<B>> {
        let system = self.system.as_mut()?;
        let (equations, point) = (system.equations, &mut scope.point);
        system.variables().iter().for_each(|variable| point[variable.index()] = scope.bounds[variable.index()].mid());
        if self.unknowns.len() < equations || !system.approach(&self.unknowns, point, &mut scope.work) {
            return None;
        }
        for (value, range) in guess.iter_mut().zip(&self.ranges) {
            if self.unknowns.iter().any(|unknown| unknown.variable == range.variable) {
                *value = point[range.variable.index()];
                scope.bounds[range.variable.index()] = Interval::point(*value);
            }
        }
        let reaches = system.sensitivities(&self.unknowns, point, &scope.bounds)?;
        for &(variable, reach) in &reaches {
            let side = scope.bounds[variable.index()];
            let inflated = side.inflate(0.0, 1.3 * reach + 1e-12 * (side.mag() + scope.scale(variable).min(1.0)));
            let range = self.ranges.iter().find(|range| range.variable == variable)?;
            if !inflated.is_bounded() || inflated.intersect(range.inner).is_empty() {
                return None;
            }
            scope.bounds[variable.index()] = inflated;
        }
        let pivots: SmallVec<[VariableId; 4]> = reaches.iter().map(|reach| reach.0).collect();
        let solved = self.enclose_solution(&pivots, scope)?;

        let Test::Count(_, parts) = &mut self.body else { return None };
        let others = &mut parts[equations..];
        let mut region = count(others.len(), others, &mut Memory::Blank, scope).holds.into_intersection();
        for range in self.ranges.iter().filter(|range| pivots.contains(&range.variable)) {
            for (sign, end) in [(1.0, range.inner.lo()), (-1.0, range.inner.hi())] {
                if end.is_finite() {
                    let terms = smallvec::smallvec![(range.variable, sign)];
                    let within = Linear { terms, offset: Interval::point(-sign * end) };
                    region.meet(Region::positive(within, &scope.bounds), &scope.bounds);
                }
            }
        }
        for (variable, value) in &solved {
            region = region.substitute(*variable, value, &scope.bounds);
        }
        Some(self.for_some(region, guess, &scope.bounds))
    }

    /// Widens the pivots' sides until they are proved to hold a solution for each value of the other variables.
    fn enclose_solution(&mut self, pivots: &[VariableId], scope: &mut Scope<B>) -> Option<super::system::Solved<B>> {
        for _ in 0..INFLATIONS {
            let Test::Count(_, parts) = &mut self.body else { return None };
            for part in &mut parts[..pivots.len()] {
                if part.examine(&mut Memory::Blank, scope).truth().is_some() {
                    return None;
                }
            }
            let solved = self.solve(pivots, &scope.bounds)?;
            let images: SmallVec<[_; 4]> =
                solved.iter().map(|(_, value)| value.span(&scope.bounds) + value.offset).collect();
            let sides = || solved.iter().map(|entry| entry.0.index()).zip(&images);
            if sides().all(|(index, image)| !image.is_empty() && image.is_interior(scope.bounds[index])) {
                return Some(solved);
            }
            for (index, image) in sides() {
                let side = &mut scope.bounds[index];
                if !image.is_bounded() || (image.width() > 4.0 * side.width() && side.width() > 1e-6 * side.mag()) {
                    return None;
                }
                *side = image.hull(*side).inflate(0.2, 0.0);
            }
        }
        None
    }

    /// Raises the least of some planes, each times `sign`, by moving one variable at a time.
    fn balance(&self, planes: &Region<B>, sign: f64, point: &mut Point, bounds: &[Interval<B>]) {
        let at = |variable: VariableId, point: &Point| {
            let own = self.ranges.iter().position(|range| range.variable == variable);
            own.map_or_else(|| bounds[variable.index()].mid(), |index| point[index])
        };
        // The scale and the value of each plane.
        let mut heights: SmallVec<[(f64, f64); 8]> = SmallVec::new();
        for half in planes.halves() {
            let scale = sign / half.form.spread(bounds).max(f64::MIN_POSITIVE);
            let terms = half.form.terms.iter().map(|&(variable, coefficient)| coefficient * at(variable, point));
            heights.push((scale, scale * (half.form.offset.lo() + terms.sum::<f64>())));
        }
        let sweeps = self.ranges.len().min(3);
        for (index, range) in (0..sweeps).flat_map(|_| self.ranges.iter().enumerate()) {
            let side = bounds[range.variable.index()];
            let rate = |(half, height): (&super::region::Half<B>, &(f64, f64))| {
                height.0 * half.form.coefficient(range.variable)
            };
            let rates: SmallVec<[f64; 8]> = planes.halves().iter().zip(&heights).map(rate).collect();
            let lines = || rates.iter().copied().zip(heights.iter().map(|height| height.1));
            // The top is where the last rising line has met a falling one.
            let meeting = |(up, low): (f64, f64)| {
                let falling = lines().filter(|line| line.0 < 0.0);
                falling.map(|(down, high)| (high - low) / (up - down)).fold(f64::INFINITY, f64::min)
            };
            let step = lines().filter(|line| line.0 > 0.0).map(meeting).fold(f64::NEG_INFINITY, f64::max);
            let moved = clamp(point[index] + step, side);
            if rates.iter().any(|&rate| rate != 0.0) && moved.is_finite() {
                heights.iter_mut().zip(&rates).for_each(|(height, rate)| height.1 += rate * (moved - point[index]));
                point[index] = moved;
            }
        }
    }
}

/// The nearest number in a side that is not empty; NaN becomes its lower bound.
fn clamp<B: Backend>(value: f64, side: Interval<B>) -> f64 {
    value.max(side.lo()).min(side.hi())
}
