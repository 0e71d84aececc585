//! Puts each claim of a result to the oracle. A claim fails only where the oracle is sure.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::claims::{Checked, Sides, bounds, boxes, cover, ensure, list, number, sides};
use crate::draw::pick;
use crate::oracle::{Gap, Oracle, Real, Truth, consult};
use crate::print::decimal;
use crate::problem::{Declared, Problem, Task};
use crate::recording::Recording;
use crate::term::{Form, Op, Term, join};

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
    let inside = lo + (hi - lo) * rng.f64();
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
            Task::Minimize | Task::Maximize => judge.optimum(),
            Task::Range(duals) => judge.range(duals),
            Task::Tube => judge.tube(),
            Task::Monitor => monitor(recording, result),
        }
    })
}

fn echoes_settings(problem: &Problem, result: &Value) -> Checked {
    let relaxed = result["relaxed"].as_f64();
    ensure(relaxed == problem.relax.map(decimal), || format!("`relaxed` is {relaxed:?}"))?;
    let set = problem.sliders.iter().filter_map(|it| Some((it.name.to_string(), json!(decimal(it.set?)))));
    let numbers = |(name, value): (&String, &Value)| (name.clone(), json!(number(value)));
    let reported = result["sliders"].as_object().into_iter().flatten().map(numbers);
    ensure(reported.eq(set), || format!("`sliders` is {}", result["sliders"]))
}

impl Judge<'_, '_> {
    fn point_in(&mut self, sides: &[[f64; 2]], nudge: fn(&mut Rng, f64) -> f64) -> Point {
        let coordinate = |(&side, var): (&[f64; 2], &Declared)| {
            let x = within(self.rng, side);
            Real::of(if var.name.is_whole { x.round() } else { nudge(self.rng, x) })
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
        let end = |end: &Term| if let Op::Number(end) = end.op { decimal(end) } else { unreachable!() };
        let domain: Sides = self.problem.vars.iter().map(|var| [0, 1].map(|it| end(&var.range.args[it]))).collect();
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

    fn set(&mut self) -> Checked {
        let (result, mut checked) = (self.result, 0);
        for point in self.points_in(&boxes(&result["boxes"]["inner"]), |_, x| x) {
            checked += expect(self.solves(&point), || format!("an inner box holds {point:?}"))?;
        }
        let (cover, hull) = (cover(result).expect("a set"), sides(&result["hull"]));
        let mut samples = self.samples();
        samples.extend(self.points_in(&cover, |rng, x| pick(rng, &[x.next_down(), x.next_up()])));
        for point in &samples {
            if !cover.iter().any(|it| may_hold(it, point)) || result["task"] != "roots" && !may_hold(&hull, point) {
                checked += expect(self.solves(point).not(), || format!("{point:?} is lost"))?;
            }
        }
        let unique: Vec<_> = list(&result["roots"]).iter().filter(|root| root["unique"] == true).collect();
        for root in unique.iter().take(8) {
            checked += self.unique_root(&sides(&root["box"]), &sides(&root["isolation"]), &samples)?;
        }
        for point in
            samples.iter().filter(|it| unique.iter().filter(|root| may_hold(&sides(&root["box"]), it)).count() > 1)
        {
            checked += expect(self.solves(point).not(), || format!("{point:?} is counted twice"))?;
        }
        Ok(checked)
    }

    fn unique_root(&mut self, root: &Sides, isolation: &Sides, samples: &[Point]) -> Checked {
        let found = self.oracle.afresh().somewhere_in(root, &mut |oracle| oracle.is_solution(&mut no_test));
        let mut checked = expect(found, || format!("no root lies in {root:?}"))?;
        for point in samples.iter().filter(|point| may_hold(isolation, point) && !may_hold(root, point)) {
            checked += expect(self.solves(point).not(), || format!("{point:?} is a second root in {isolation:?}"))?;
        }
        // A root that is proved unique is a simple one, so a curved equation changes sign across its box.
        if let (&[side], [Term { op: Op::Compare("="), args }], None, []) =
            (&root[..], &self.problem.statements[..], self.problem.relax, &self.problem.params[..])
        {
            let residual = join(args[0].clone(), "-", args[1].clone());
            let [lo, hi] = side.map(|x| self.oracle.afresh().at(&[Real::of(x)], |it| it.value(&residual)?.sign()));
            let crosses = lo != hi || !lo.is_ok_and(|sign| sign.is_ne()) || found == Truth::TRUE;
            checked += ensure(crosses, || format!("no change of sign in {root:?}"))?;
        }
        Ok(checked)
    }

    fn truth(&mut self) -> Checked {
        let Some(verdict) = self.result["truth"].as_bool() else { return Ok(0) };
        let as_claimed = |truth: Truth| if verdict { truth } else { truth.not() };
        let checked = expect(as_claimed(self.solves(&[])), || format!("the formula is not {verdict}"))?;
        let [statement @ Term { op: Op::Bind(form, name), args }] = &self.problem.statements[..] else {
            return Ok(checked);
        };
        // A witness that an equation fixes is an approximation.
        let is_equation = |op| matches!(op, Op::Compare("=" | "!=") | Op::In | Op::Known(_));
        let is_exact = self.problem.params.is_empty() && !statement.has(&is_equation);
        let Some(witness) = self.result["witness"][name.to_string()].as_f64().filter(|_| is_exact) else {
            return Ok(checked);
        };
        let connective = if *form == Form::Exists { Op::And } else { Op::Implies };
        let (shown, range) = (connective.of(args[1..3].to_vec()), Op::In.of([name.term(), args[0].clone()]));
        let mut at = |x: f64, formula| self.oracle.afresh().given(&[*name], &[Real::of(x)], |it| it.holds(formula));
        // So is one at an end that no double hits.
        if at(witness, &range) == Truth::TRUE {
            return Ok(checked + expect(as_claimed(at(witness, &shown)), || format!("{witness} shows nothing"))?);
        }
        let is_near = [-1e-9, 1e-9].iter().any(|shift| at(witness + shift, &range) != Truth::FALSE);
        let is_thin = args[0].op != Op::Wholes && !name.is_whole;
        ensure(is_near || is_thin, || format!("the witness {witness} is outside its range"))
    }

    fn optimum(&mut self) -> Checked {
        let (result, is_least) = (self.result, self.problem.task == Task::Minimize);
        let (as_good, worst) = if is_least { ("<=", f64::INFINITY) } else { (">=", f64::NEG_INFINITY) };
        let [lo, hi] = if result["optimum"].is_null() { [worst; 2] } else { bounds(&result["optimum"]) };
        let (limit, reached) = if is_least { (lo, hi) } else { (hi, lo) };
        let beyond = if limit.is_infinite() {
            limit
        } else if is_least {
            limit.next_down()
        } else {
            limit.next_up()
        };
        let (best, candidates, mut checked) = (sides(&result["point"]), boxes(&result["candidates"]), 0);
        if !best.is_empty() {
            let is_good = self
                .oracle
                .afresh()
                .somewhere_in(&best, &mut |oracle| oracle.is_solution(&mut |oracle| oracle.goal_is(as_good, reached)));
            checked += expect(is_good, || format!("{best:?} holds no feasible point as good as {reached}"))?;
        }
        let mut samples = self.samples();
        for _ in 0..if best.is_empty() { 0 } else { 3 } {
            samples.push(self.point_in(&best, |rng, x| x + pick(rng, &[-1.0, 1.0]) * pick(rng, &[1e-2, 1e-5, 1e-9])));
        }
        for point in &samples {
            // Outside the candidates, a point may not even reach the bound.
            let bound = if candidates.iter().any(|it| may_hold(it, point)) { beyond } else { limit };
            let is_better = self.oracle.afresh().at(point, |it| it.is_solution(&mut |it| it.goal_is(as_good, bound)));
            checked += expect(is_better.not(), || format!("{point:?} is feasible, with a cost {as_good} {bound}"))?;
        }
        Ok(checked)
    }

    /// The lower end is the least, over the proper variables, of the greatest over the dual ones.
    fn range(&mut self, duals: usize) -> Checked {
        fn reaches(oracle: &mut Oracle, vars: &[Declared], duals: usize, relation: &str, bound: f64) -> Truth {
            let [var, rest @ ..] = vars else { return oracle.goal_is(relation, bound) };
            let as_proper = |truth: Truth| if rest.len() < duals { truth.not() } else { truth };
            as_proper(
                oracle.for_some(var.name, &var.range, &mut |it| as_proper(reaches(it, rest, duals, relation, bound))),
            )
        }
        let (vars, mut checked) = (&self.problem.vars, 0);
        let samples = if duals == 0 { self.samples() } else { Vec::new() };
        for (field, relation, outward) in [("lower", "<=", -1.0), ("upper", ">=", 1.0)] {
            let end = &self.result[field];
            let [lo, hi] = if end.is_null() { [-outward * f64::INFINITY; 2] } else { bounds(end) };
            let (outer, inner) = if outward < 0.0 { (lo, hi) } else { (hi, lo) };
            let beyond = if outer.is_infinite() {
                outer
            } else if outward < 0.0 {
                outer.next_down()
            } else {
                outer.next_up()
            };
            let is_passed = reaches(self.oracle.afresh(), vars, duals, relation, beyond);
            checked += expect(is_passed.not(), || format!("the {field} end is beyond {outer}"))?;
            for point in &samples {
                let is_passed =
                    self.oracle.afresh().at(point, |it| it.is_solution(&mut |it| it.goal_is(relation, beyond)));
                checked += expect(is_passed.not(), || format!("the value at {point:?} is lost"))?;
            }
            if inner.is_finite() {
                // An end need not be attained.
                let is_neared =
                    reaches(self.oracle.afresh(), vars, duals, relation, inner - outward * 1e-9 * (1.0 + inner.abs()));
                checked += expect(is_neared, || format!("the {field} end falls short of {inner}"))?;
            }
        }
        Ok(checked)
    }

    fn tube(&mut self) -> Checked {
        let (result, is_discrete) = (self.result, self.problem.is_discrete());
        let (reached, slices, switches) =
            (number(&result["reached"]), list(&result["slices"]), sides(&result["switches"]));
        let mut enclosures = vec![(reached, sides(&result["final"]))];
        for _ in 0..slices.len().min(4) {
            let slice = &slices[self.rng.usize(..slices.len())];
            let time = within(self.rng, bounds(&slice["time"]));
            enclosures.push((if is_discrete { time.round() } else { time }, sides(&slice["box"])));
        }
        let mut claims = Vec::new();
        for (time, sides) in &enclosures {
            self.oracle.afresh().for_all_allowed(&mut |oracle| {
                claims.push(match oracle.trajectory(*time) {
                    Err(Gap::Unknown) => Ok(0),
                    Err(Gap::Undefined) => {
                        let is_vacuous = sides.is_empty() || sides.iter().flatten().any(|end| end.is_infinite());
                        ensure(is_vacuous, || format!("a trajectory ends before {time}"))
                    }
                    Ok((states, _)) if !may_hold(sides, &states) => Err(format!("{states:?} is lost at {time}")),
                    Ok((_, changes)) => {
                        let is_told =
                            |at: &Real| at.may_lie_in([*time; 2]) || switches.iter().any(|&it| at.may_lie_in(it));
                        ensure(changes.iter().all(is_told), || format!("`switches` misses one of {changes:?}"))
                    }
                });
                Truth::TRUE
            });
        }
        let earlier = list(&result["inner"]).iter().take(2).map(|it| (number(&it["time"][0]), sides(&it["box"])));
        for (time, spread) in earlier.chain([(reached, sides(&result["spread"]))]) {
            for (place, [lo, hi]) in spread.into_iter().enumerate() {
                for (relation, bound) in [("<=", lo), (">=", hi)] {
                    let is_missed = |oracle: &mut Oracle| oracle.state_is(place, time, relation, bound).not();
                    let is_reached = self.oracle.afresh().for_all_allowed(&mut |it| is_missed(it)).not();
                    claims.push(expect(is_reached, || format!("no state {place} is {relation} {bound} at {time}")));
                }
            }
        }
        if result["final"].is_null() {
            let is_empty = self.oracle.afresh().for_all_allowed(&mut |_| Truth::FALSE);
            claims.push(Ok(usize::from(is_empty == Truth::TRUE)));
        }
        claims.into_iter().sum()
    }
}

fn monitor(recording: &Recording, result: &Value) -> Checked {
    let rows = number(&result["rows"]) as usize;
    let is_counted = if result["status"] == "complete" { rows == recording.rows } else { rows <= recording.rows };
    ensure(is_counted, || format!("{rows} rows of {} are examined", recording.rows))?;
    let mut checked = 0;
    for (row, (truths, sample)) in recording.states.iter().zip(list(&result["samples"])).enumerate().skip(1) {
        checked +=
            ensure(!list(&result["alarms"]).contains(&json!(row + 1)), || format!("a false alarm at row {}", row + 1))?;
        for (truth, state) in truths.iter().zip(list(&sample["states"])) {
            let holds = |field: &str| state[field].is_null() || truth.may_lie_in(bounds(&state[field]));
            checked += ensure(holds("reading") && holds("outer"), || format!("{truth:?} is lost at row {}", row + 1))?;
        }
    }
    Ok(checked)
}
