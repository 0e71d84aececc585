//! Optima and ranges: nothing passes the outer bound, and something reaches the inner one.

use serde_json::Value;

use super::{Judge, expect, may_hold};
use crate::claims::{Checked, bounds, boxes, sides};
use crate::draw::pick;
use crate::oracle::{Oracle, Real, Truth};
use crate::problem::{Declared, Task};

/// The enclosure of a least or a greatest value.
struct Extreme {
    /// That of a value to a bound which it reaches.
    relation: &'static str,
    outer: f64,
    /// The first double past the outer bound.
    beyond: f64,
    inner: f64,
}

impl Extreme {
    /// Where there is no value at all, every value passes the outer bound.
    fn new(enclosure: &Value, is_least: bool) -> Self {
        let nothing = if is_least { f64::INFINITY } else { f64::NEG_INFINITY };
        let [lo, hi] = if enclosure.is_null() { [nothing; 2] } else { bounds(enclosure) };
        match is_least {
            true => Self { relation: "<=", outer: lo, beyond: lo.next_down(), inner: hi },
            false => Self { relation: ">=", outer: hi, beyond: hi.next_up(), inner: lo },
        }
    }
}

/// Whether the goal reaches a bound for some value of the proper variables and every value of the dual ones.
fn reaches(oracle: &mut Oracle, vars: &[Declared], duals: usize, relation: &str, bound: f64) -> Truth {
    let [var, rest @ ..] = vars else { return oracle.goal_is(relation, bound) };
    let as_proper = |truth: Truth| if rest.len() < duals { truth.not() } else { truth };
    as_proper(oracle.for_some(var.name, &var.range, &mut |it| as_proper(reaches(it, rest, duals, relation, bound))))
}

impl Judge<'_, '_> {
    fn falls_short(&mut self, point: &[Real], relation: &str, bound: f64) -> Checked {
        let is_reached = self.oracle.afresh().at(point, |it| it.is_solution(&mut |it| it.goal_is(relation, bound)));
        expect(is_reached.not(), || format!("{point:?} is feasible, with a value {relation} {bound:e}"))
    }

    pub fn optimum(&mut self) -> Checked {
        let Extreme { relation, outer, beyond, inner } =
            Extreme::new(&self.result["optimum"], self.problem.task == Task::Minimize);
        let (best, candidates) = (sides(&self.result["point"]), boxes(&self.result["candidates"]));
        let (mut samples, mut checked) = (self.samples(), 0);
        if !best.is_empty() {
            let mut is_good = |oracle: &mut Oracle| oracle.is_solution(&mut |it| it.goal_is(relation, inner));
            let found = self.oracle.afresh().somewhere_in(&best, &mut is_good);
            checked += expect(found, || format!("{best:?} holds no feasible point as good as {inner}"))?;
            let nudge = |rng: &mut _, x| x + pick(rng, &[-1.0, 1.0]) * pick(rng, &[1e-2, 1e-5, 1e-9]);
            samples.extend([(); 3].map(|()| self.point_in(&best, nudge)));
        }
        for point in &samples {
            // Outside the candidates, a point may not even reach the bound.
            let bound = if candidates.iter().any(|it| may_hold(it, point)) { beyond } else { outer };
            checked += self.falls_short(point, relation, bound)?;
        }
        Ok(checked)
    }

    pub fn range(&mut self, duals: usize) -> Checked {
        let (vars, mut checked) = (&self.problem.vars, 0);
        let samples = if duals == 0 { self.samples() } else { Vec::new() };
        for (field, inward) in [("lower", 1.0), ("upper", -1.0)] {
            let Extreme { relation, outer, beyond, inner } = Extreme::new(&self.result[field], field == "lower");
            let is_passed = reaches(self.oracle.afresh(), vars, duals, relation, beyond);
            checked += expect(is_passed.not(), || format!("the {field} end is beyond {outer}"))?;
            for point in &samples {
                checked += self.falls_short(point, relation, beyond)?;
            }
            if inner.is_finite() {
                // An end need not be attained.
                let near = inner + inward * 1e-9 * (1.0 + inner.abs());
                let is_neared = reaches(self.oracle.afresh(), vars, duals, relation, near);
                checked += expect(is_neared, || format!("the {field} end falls short of {inner}"))?;
            }
        }
        Ok(checked)
    }
}
