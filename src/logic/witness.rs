//! Guessing a witness in floating point, and proving it.

use smallvec::SmallVec;

use super::block::{Block, Point};
use super::finding::Finding;
use super::linear::{Linear, half_width};
use super::region::Region;
use super::scope::Scope;
use super::system::{Rows, Solved};
use super::tree::{Memory, Test, count};
use crate::interval::{Backend, Interval, Limit};
use crate::model::VariableId;

const INFLATIONS: usize = 3;
/// How much wider than its linear prediction the first box for a solution is.
const MARGIN: f64 = 1.3;
/// A box whose image is this much wider will not come to hold it.
const RUNAWAY: f64 = 2.0;

/// What comes of trying a guess.
pub struct Attempt<B: Backend> {
    /// The points of the box outside for which a witness is proved.
    pub region: Region<B>,
    /// Whether floating point solved the equations for the centre of that box, within the ranges.
    pub plausible: bool,
}

impl<B: Backend> Block<B> {
    /// A point of the box just examined at which the body is likeliest to hold, the variables outside being central.
    pub fn guess(&self, finding: &Finding<B>, bounds: &[Interval<B>]) -> Point {
        let side = |index: usize| bounds[self.ranges[index].variable.index()];
        let leaning = |index: usize| {
            let lean = finding.influence(self.ranges[index].variable).map_or(0.0, |influence| influence.lean);
            side(index).mid() + if side(index).is_bounded() { lean * half_width(side(index)) } else { 0.0 }
        };
        let mut point: Point = (0..self.ranges.len()).map(leaning).collect();
        // One comparison's own curvature guides better than its tangent plane.
        let guided = finding.influences.iter().any(|influence| influence.lean != 0.0) && !self.is_nested();
        let enough = usize::from(guided);
        if finding.holds.halves().len() > enough && finding.holds.is_intersection() {
            self.balance(&finding.holds, 1.0, &mut point, bounds);
        } else if finding.fails.halves().len() > enough && finding.fails.is_union() {
            self.balance(&finding.fails, -1.0, &mut point, bounds);
        }
        for (index, (value, range)) in point.iter_mut().zip(&self.ranges).enumerate() {
            let rounded = if range.integer { value.round() } else { *value };
            *value = clamp(clamp(rounded, side(index)), range.inner);
        }
        point
    }

    /// Tries to prove `guess` a witness, or a solution of the equations near it, which then replaces the guess.
    /// `known` is a piece's memory with its sides.
    pub fn attempt(
        &mut self,
        guess: &mut Point,
        known: Option<(&Memory<B>, &[Interval<B>])>,
        scope: &mut Scope<B>,
    ) -> Attempt<B> {
        scope.pieces += self.weight;
        let mut plausible = false;
        if let Some(equations) = self.system.as_ref().map(|system| system.equations) {
            let mut region = Region::NOWHERE;
            if self.unknowns.len() >= equations {
                if self.approach(guess, scope) {
                    plausible = guess.iter().zip(&self.ranges).all(|(&value, range)| range.inner.contains(value));
                    region = self.prove_solution(guess, scope).unwrap_or(region);
                }
                if region.is_nowhere() && !self.is_sharp(scope) {
                    region = self.prove_crossing(guess, scope).unwrap_or(region);
                }
            }
            // An exact solution needs no theorem, but can only serve a single point outside.
            if !region.is_nowhere() || !self.is_sharp(scope) {
                return Attempt { region, plausible };
            }
        }
        self.enter_point(guess, scope);
        let covers = |sides: &[Interval<B>]| sides.iter().zip(&*guess).all(|(side, &value)| side.contains(value));
        let mut memory = known.filter(|known| covers(known.1)).map_or(Memory::Blank, |known| known.0.clone());
        let holds = self.body.examine(&mut memory, scope).holds;
        Attempt { region: self.for_some(holds, guess, &scope.bounds), plausible }
    }

    /// Makes the guess the block's sides of the box, and puts the centre of that box in the scope's point.
    pub fn enter_point(&self, guess: &Point, scope: &mut Scope<B>) {
        for (range, &value) in self.ranges.iter().zip(guess) {
            scope.bounds[range.variable.index()] = Interval::point(value);
        }
        for variable in self.system.iter().flat_map(|system| system.variables()) {
            scope.point[variable.index()] = scope.bounds[variable.index()].mid();
        }
    }

    /// Copies the unknowns from the scope's point.
    pub fn read_point(&self, guess: &mut Point, scope: &Scope<B>) {
        for (value, range) in guess.iter_mut().zip(&self.ranges) {
            if self.unknowns.iter().any(|unknown| unknown.variable == range.variable) {
                *value = scope.point[range.variable.index()];
            }
        }
    }

    /// The sides of the equations' variables that the block does not bind.
    fn outside<'a>(&'a self, scope: &'a Scope<B>) -> impl Iterator<Item = Interval<B>> + 'a {
        let variables = self.system.iter().flat_map(|system| system.variables());
        variables.filter(|&&variable| !self.binds(variable)).map(|variable| scope.bounds[variable.index()])
    }

    /// Whether the equations see a single point outside.
    fn is_sharp(&self, scope: &Scope<B>) -> bool {
        self.outside(scope).all(Interval::is_point)
    }

    /// Moves the guess to a floating-point solution for the centre of the box outside.
    fn approach(&mut self, guess: &mut Point, scope: &mut Scope<B>) -> bool {
        self.enter_point(guess, scope);
        // The error is about the square of the last step, and need only be small beside the box.
        let accuracy = self.outside(scope).map(|side| side.width() / (1.0 + side.mag())).fold(1e-9, f64::max).min(1e-3);
        let Some(system) = &mut self.system else { return false };
        let found = system.approach(&self.unknowns, &mut scope.point, accuracy, &mut scope.work);
        if found {
            self.read_point(guess, scope);
        }
        found
    }

    /// Krawczyk's test on a box inflated around that solution; spare witnesses stay points.
    fn prove_solution(&mut self, guess: &Point, scope: &mut Scope<B>) -> Option<Region<B>> {
        self.enter_point(guess, scope);
        let (pivots, margins) = self.system.as_mut()?.sensitivities(&self.unknowns, &scope.point, &scope.bounds)?;
        for (&variable, margin) in pivots.iter().zip(margins) {
            let (side, scale) = (scope.bounds[variable.index()], scope.scale(variable));
            let inflated = side.inflate(0.0, MARGIN * margin + 1e-12 * (side.mag() + scale.min(1.0)));
            let range = self.ranges.iter().find(|range| range.variable == variable)?;
            if !inflated.is_bounded() || inflated.intersect(range.inner).is_empty() {
                return None;
            }
            scope.bounds[variable.index()] = inflated;
        }
        let solved = self.enclose_solution(&(0..pivots.len()).collect(), &pivots, scope)?;
        Some(self.admissible(&solved, scope))
    }

    /// The points outside for which every solution in the box is in range and satisfies the rest of the body.
    pub fn admissible(&mut self, solved: &Solved<B>, scope: &mut Scope<B>) -> Region<B> {
        let equations = self.system.as_ref().map_or(0, |system| system.equations);
        let Test::Count(_, parts) = &mut self.body else { return Region::NOWHERE };
        let others = &mut parts[equations..];
        let mut region = count(others.len(), others, &mut Memory::Blank, scope).holds.into_intersection();
        let bounds = &scope.bounds;
        for range in self.ranges.iter().filter(|range| !bounds[range.variable.index()].is_subset(range.inner)) {
            for (sign, end) in [(1.0, range.inner.lo()), (-1.0, range.inner.hi())] {
                if end.is_finite() {
                    let terms = smallvec::smallvec![(range.variable, sign)];
                    region
                        .meet(Region::positive(Linear { terms, offset: Interval::point(-sign * end) }, bounds), bounds);
                }
            }
        }
        for (variable, value) in solved {
            region = region.substitute(*variable, value, bounds);
        }
        region.for_every(self.ranges.iter().map(|range| range.variable), &[], bounds)
    }

    /// Widens the pivots' sides until they are proved to hold a solution for each value of the other variables.
    pub fn enclose_solution(&mut self, rows: &Rows, pivots: &[VariableId], scope: &mut Scope<B>) -> Option<Solved<B>> {
        for _ in 0..INFLATIONS {
            let solved = self.solve_afresh(rows, pivots, scope)?;
            let image = |(_, value): &(VariableId, Linear<B>)| value.span(&scope.bounds) + value.offset;
            let images: SmallVec<[_; 4]> = solved.iter().map(image).collect();
            let sides = || solved.iter().map(|entry| entry.0.index()).zip(&images);
            if sides().all(|(index, image)| !image.is_empty() && image.is_interior(scope.bounds[index])) {
                return Some(solved);
            }
            for (index, image) in sides() {
                let side = &mut scope.bounds[index];
                let runaway = image.width() > RUNAWAY * side.width() && side.width() > 1e-6 * (1.0 + side.mag());
                if !image.is_bounded() || runaway {
                    return None;
                }
                *side = image.hull(*side).inflate(0.2, 0.0);
            }
        }
        None
    }

    /// Some equations on the scope's box, solved for the pivots.
    pub fn solve_afresh(&mut self, rows: &Rows, pivots: &[VariableId], scope: &mut Scope<B>) -> Option<Solved<B>> {
        for &row in rows {
            self.equation(row)?.enclose(scope)?;
        }
        self.solve(rows, pivots, &scope.bounds)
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
            let scale = sign / half.form.spread(bounds).at_least(f64::MIN_POSITIVE);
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
                falling
                    .map(|(down, high)| (high - low) / (up - down))
                    .fold(f64::INFINITY, |least, step| step.at_most(least))
            };
            let step = lines()
                .filter(|line| line.0 > 0.0)
                .map(meeting)
                .fold(f64::NEG_INFINITY, |most, step| step.at_least(most));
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
    value.at_least(side.lo()).at_most(side.hi())
}
