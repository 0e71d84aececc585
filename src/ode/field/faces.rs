//! Bounds on how fast the faces of a box move, from the rates on those faces alone (Müller's theorem).
//!
//! The bounds need no derivative and no bounded set, and keep a set on a surface towards which all fields push.

use super::vector_field::VectorField;
use crate::interval::{Backend, Interval};
use crate::ode::boxes::{self, IntervalBox};

/// An upper bound `level` that moves. A trajectory above `level` rises no faster than `outer`; one above the lower
/// `floor`, no faster than `inner`.
struct Face {
    level: f64,
    outer: f64,
    floor: f64,
    inner: f64,
}

impl Face {
    fn after<B: Backend>(&self, elapsed: Interval<B>) -> f64 {
        let moved = |rate: f64| {
            let is_finite = rate.is_finite() && self.level.is_finite();
            if is_finite { (elapsed * rate + self.level).hi() } else { f64::INFINITY }
        };
        // Either the trajectory has stayed above the floor, or it has risen from there.
        moved(self.outer.max(0.0)).min(moved(self.inner).max(self.floor))
    }
}

/// The faces over a stretch of time.
struct Stage<B: Backend> {
    /// In the time since the step's start.
    elapsed: Interval<B>,
    /// For each state, the upper face of its negative and its own.
    faces: Vec<[Face; 2]>,
}

/// A face keeps one speed in a stage, so a long step has several.
pub struct Faces<B: Backend>(Vec<Stage<B>>);

impl<B: Backend> Faces<B> {
    /// For trajectories that start in `start` at `time`, and stay in `arguments` with these `rates` until `end`.
    pub fn new(
        field: &mut VectorField<B>,
        start: &[Interval<B>],
        arguments: &[Interval<B>],
        rates: &[Interval<B>],
        [time, end]: [f64; 2],
        count: usize,
    ) -> Self {
        let (mut stages, mut sides, length) =
            (Vec::new(), IntervalBox::from(start), (Interval::<B>::point(end) - time).hi());
        let edge = |stage: usize| if stage == count { length } else { length * (stage as f64 / count as f64) };
        for elapsed in (0..count).map(|stage| Interval::<B>::new(edge(stage), edge(stage + 1))) {
            let mut own: IntervalBox<B> = arguments.into();
            boxes::intersect(&mut own, &boxes::moved(&sides, elapsed - elapsed.lo(), rates));
            own[field.coordinates] = own[field.coordinates].intersect(elapsed + time);
            let stage = Stage { faces: Stage::faces(field, &sides, &own, rates, elapsed.width()), elapsed };
            sides = stage.after(elapsed.hi().into());
            stages.push(stage);
            // Faces that have left the enclosure tell nothing more.
            if !boxes::is_bounded(&sides) || boxes::is_subset(&arguments[..rates.len()], &sides) {
                break;
            }
            boxes::intersect(&mut sides, arguments);
        }
        Self(stages)
    }

    /// Encloses the states at a time since the start.
    pub fn after(&self, elapsed: Interval<B>) -> IntervalBox<B> {
        let mut hull = boxes::filled(Interval::EMPTY, self.0[0].faces.len());
        for stage in &self.0 {
            let own = elapsed.intersect(stage.elapsed);
            if !own.is_empty() {
                boxes::include(&mut hull, &stage.after(own));
            }
        }
        if elapsed.hi() > self.0[self.0.len() - 1].elapsed.hi() {
            hull.fill(Interval::ENTIRE);
        }
        hull
    }
}

impl<B: Backend> Stage<B> {
    fn faces(
        field: &mut VectorField<B>,
        start: &[Interval<B>],
        arguments: &[Interval<B>],
        rates: &[Interval<B>],
        length: f64,
    ) -> Vec<[Face; 2]> {
        let mut face = |state: usize, is_upper: bool| {
            let oriented = |side: Interval<B>| if is_upper { side } else { -side };
            let mut fastest_above = |level: f64| {
                let mut slab: IntervalBox<B> = arguments.into();
                slab[state] = slab[state].intersect(oriented(Interval::new(level, f64::INFINITY)));
                if slab[state].is_empty() {
                    return f64::INFINITY;
                }

                let rate = oriented(field.rate(state, &slab).value);
                if rate.is_empty() { 0.0 } else { rate.hi() }
            };
            let level = oriented(start[state]).hi();
            let outer = fastest_above(level);
            let floor = if outer < 0.0 { level + length * oriented(rates[state]).lo().max(2.0 * outer) } else { level };
            let floor = level.min(floor);
            Face { level, outer, floor, inner: if floor < level { fastest_above(floor) } else { f64::INFINITY } }
        };
        (0..rates.len()).map(|state| [face(state, false), face(state, true)]).collect()
    }

    fn after(&self, elapsed: Interval<B>) -> IntervalBox<B> {
        let since = (elapsed - self.elapsed.lo()).intersect(Interval::new(0.0, f64::INFINITY));
        self.faces.iter().map(|[lower, upper]| Interval::new(-lower.after(since), upper.after(since))).collect()
    }
}
