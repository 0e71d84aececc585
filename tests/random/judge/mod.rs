//! Puts each claim of a result to the oracle. A claim fails only where the oracle is sure.

mod dynamics;
mod extremes;
mod front;
mod sets;
mod truth;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::claims::{Checked, Sides, ensure, number};
use crate::draw::pick;
use crate::oracle::{Oracle, Real, Truth, consult};
use crate::print::decimal;
use crate::problem::{Declared, Problem, Task};
use crate::recording::Recording;

type Point = Vec<Real>;

/// A claim counts as tested only if the oracle could tell.
fn expect(truth: Truth, wrong: impl FnOnce() -> String) -> Checked {
    if truth == Truth::FALSE { Err(wrong()) } else { Ok(usize::from(truth == Truth::TRUE)) }
}

fn may_hold(sides: &[[f64; 2]], point: &[Real]) -> bool {
    !sides.is_empty() && sides.iter().zip(point).all(|(&side, x)| x.may_lie_in(side))
}

/// Mostly an end, where a wrong box shows first.
fn within(rng: &mut Rng, [lo, hi]: [f64; 2]) -> f64 {
    let reach = pick(rng, &[4.0, 4.0, 1e3, 1e12]);
    let lo = if lo.is_finite() { lo } else { hi.min(0.0) - reach };
    let hi = if hi.is_finite() { hi } else { lo.max(0.0) + reach };
    let share = rng.f64();
    let inside = lo * (1.0 - share) + hi * share;
    pick(rng, &[lo, hi, inside, (2.0 * inside).round() / 2.0]).clamp(lo, hi)
}

fn no_test(_: &mut Oracle) -> Truth {
    Truth::TRUE
}

struct Judge<'j, 'a> {
    problem: &'j Problem,
    result: &'j Value,
    oracle: &'j mut Oracle<'a>,
    rng: &'j mut Rng,
}

pub fn judge(problem: &Problem, recording: &Recording, result: &Value, rng: &mut Rng) -> Checked {
    echoes_settings(problem, result)?;
    consult(problem, |oracle| {
        let mut judge = Judge { problem, result, oracle, rng };
        match problem.task {
            Task::Set | Task::Narrow => judge.set(),
            Task::Truth => judge.truth(),
            Task::Minimize | Task::Maximize if problem.rival.is_some() => judge.front(),
            Task::Minimize | Task::Maximize => judge.optimum(),
            Task::Range(duals) => judge.range(duals),
            Task::Tube => judge.tube(),
            Task::Safety => judge.safety(),
            Task::Monitor => dynamics::monitor(recording, result),
        }
    })
}

fn echoes_settings(problem: &Problem, result: &Value) -> Checked {
    let relaxed = result["relaxed"].as_f64();
    ensure(relaxed == problem.relax.map(decimal), || format!("`relaxed` is {relaxed:?}"))?;
    let set = problem.sliders.iter().filter_map(|it| Some((it.name.to_string(), json!(decimal(it.taken()?)))));
    let numbers = |(name, value): (&String, &Value)| (name.clone(), json!(number(value)));
    let reported = result["sliders"].as_object().into_iter().flatten().map(numbers);
    ensure(reported.eq(set), || format!("`sliders` is {}", result["sliders"]))
}

impl Judge<'_, '_> {
    fn point_in(&mut self, sides: &[[f64; 2]], nudge: fn(&mut Rng, f64) -> f64) -> Point {
        let coordinate = |(&side, var): (&[f64; 2], &Declared)| {
            let x = within(self.rng, side);
            Real::of(if var.name.is_whole { x.round() } else { nudge(self.rng, x).clamp(f64::MIN, f64::MAX) })
        };
        sides.iter().zip(&self.problem.vars).map(coordinate).collect()
    }

    /// A few points from some of the boxes.
    fn points_in(&mut self, boxes: &[Sides], nudge: fn(&mut Rng, f64) -> f64) -> Vec<Point> {
        let mut point = |_| {
            let chosen = &boxes[self.rng.usize(..boxes.len())];
            self.point_in(chosen, nudge)
        };
        (0..(3 * boxes.len()).min(10)).map(&mut point).collect()
    }

    /// Points of the domain: at random, the planted one, and along a line where the problem's own edges cross it.
    fn samples(&mut self) -> Vec<Point> {
        let domain: Sides = self.problem.vars.iter().map(Declared::ends).collect();
        let mut samples: Vec<_> = (0..6 * domain.len()).map(|_| self.point_in(&domain, |_, x| x)).collect();
        samples.extend(self.problem.planted.iter().map(|root| root.iter().copied().map(Real::hundredths).collect()));
        for axis in 0..domain.len() {
            let (through, has_goal) = (samples[axis].clone(), self.problem.goal.is_some());
            let test = |oracle: &mut Oracle| if has_goal { oracle.goal_is("<=", f64::INFINITY) } else { Truth::TRUE };
            let mut marks = self.oracle.afresh().at(&through, |oracle| {
                oracle.landmarks(axis, &mut |oracle| oracle.is_solution(&mut |oracle| test(oracle)))
            });
            // The constants are small, so the edges among whole numbers come first.
            marks.truncate(if self.problem.vars[axis].name.is_whole { 10 } else { 20 });
            samples.extend(marks.into_iter().map(|mark| [&through[..axis], &[mark], &through[axis + 1..]].concat()));
        }
        samples.sort_by_cached_key(|point| point.iter().map(|x| x.approximate().to_bits()).collect::<Vec<_>>());
        samples.dedup_by(|a, b| a.iter().zip(b).all(|(a, b)| a.compare(b).is_ok_and(|order| order.is_eq())));
        samples
    }

    fn solves(&mut self, point: &[Real]) -> Truth {
        self.oracle.afresh().at(point, |oracle| oracle.is_solution(&mut no_test))
    }
}
