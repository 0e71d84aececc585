//! Honest results pass, and each kind of tampering is named.

use serde_json::{Value, json};

use super::{Finding, verify};
use crate::{Options, Solver, read};

#[cfg(hardware)]
type Second = crate::interval::Hardware;
#[cfg(not(hardware))]
type Second = crate::interval::Tight;

struct Saved {
    text: &'static str,
    result: Value,
}

impl Saved {
    fn honest(text: &'static str) -> Self {
        let options = Options { boxes: true, ..Options::default() };
        let mut solver = Solver::new(&read(text, None).unwrap(), &options).unwrap();
        solver.step(|| false);
        let saved = Self { text, result: serde_json::from_str(&solver.solution().to_json()).unwrap() };
        if let Err(fault) = saved.check(saved.result.clone()) {
            panic!("{text}\n{fault}");
        }
        saved
    }

    fn check(&self, result: Value) -> Finding {
        let saved = serde_json::from_value(result).unwrap();
        verify::<Second>(&read(self.text, None).unwrap(), &Options::default(), &saved).unwrap()
    }

    #[track_caller]
    fn refuses(&self, expected: &str, tamper: impl Fn(&mut Value)) {
        let mut result = self.result.clone();
        tamper(&mut result);
        let fault = self.check(result).expect_err("a tampered result passed").to_string();
        assert!(fault.contains(expected), "{fault}");
    }
}

fn list(value: &mut Value) -> &mut Vec<Value> {
    value.as_array_mut().unwrap()
}

#[test]
fn honest_pavings_pass() {
    for text in [
        "var x, y in [0.1, 0.9]\nprecision 0.05\nx + 3*y <= 2",
        "var x, y in [-4, 4]\nprecision 0.1\n(x - 1)*(y + 2) = 0",
        "var x in [-3, 3]\nvar n in 1..6\nprecision 0.01\nsin(n*x) > 0.3",
        "var x in [-inf, inf]\nprecision 0.01\nx^2 >= 2",
        "var x, y in [-2, 2]\nprecision 0.1\nexists z in [-2, 2]: x^2 + y^2 + z^2 = 1",
    ] {
        assert!(Saved::honest(text).result["count"]["boundary"].as_u64() > Some(0));
    }
}

#[test]
fn a_tampered_paving_fails() {
    let ring = Saved::honest("var x, y in [-3, 3]\nprecision 0.05\n1 <= x^2 + y^2 <= 2");
    ring.refuses("false: inner box 1,", |it| it["boxes"]["inner"][0] = it["boxes"]["boundary"][0].clone());
    ring.refuses("false: no solution lies in", |it| drop(list(&mut it["boxes"]["boundary"]).remove(7)));
    ring.refuses("false: no solution lies in", |it| drop(list(&mut it["boxes"]["inner"]).remove(3)));
    ring.refuses("do not overlap", |it| list(&mut it["boxes"]["boundary"]).push(json!([[1.1, 1.2], [0.0, 0.1]])));
    ring.refuses("is a box of this problem", |it| it["boxes"]["inner"][0][0] = json!([1.2, 1.1]));
    ring.refuses("inner volume", |it| it["volume"]["inner"] = json!(3.1));
    ring.refuses("boundary's volume", |it| it["volume"]["boundary"] = json!(1e-3));
    ring.refuses("there are 5 inner", |it| it["count"]["inner"] = json!(5));
    ring.refuses("hull", |it| it["hull"][0] = json!([-1.4, 1.4]));
    ring.refuses("variables", |it| it["variables"] = json!(["y", "x"]));
}

#[test]
fn tampered_roots_fail() {
    let roots = Saved::honest("var x, y in [-3, 3]\nx^2 + y^2 = 3\ny = exp(x)");
    roots.refuses("false: the boxes cover every root", |it| drop(list(&mut it["roots"]).pop()));
    roots.refuses("false: [1.0, 1.1]", |it| it["roots"][0]["box"][0] = json!([1.0, 1.1]));
    roots.refuses("exactly one root", |it| it["roots"] = json!([{ "box": [[-3, 3], [-3, 3]], "unique": true }]));
    roots.refuses("holds no other root", |it| it["roots"][0]["isolation"] = json!([[-3, 3], [-3, 3]]));
    roots.refuses("counted once", |it| it["roots"] = json!([it["roots"][0], it["roots"][1], it["roots"][0]]));
}

#[test]
fn a_tampered_optimum_fails() {
    let optimum = Saved::honest("var x, y in [-3, 3]\nminimize x + 2*y\nx^2 + y^2 <= 1");
    optimum.refuses("false: the optimum lies in", |it| it["optimum"] = json!([-2.2, -2.1]));
    optimum.refuses("false: no point is feasible", |it| it["optimum"] = Value::Null);
    optimum.refuses("holds a feasible point", |it| it["point"] = json!([[-1, -1], [-1, -1]]));
    optimum.refuses("holds a feasible point", |it| it["point"] = json!([[0, 0], [-1, -1]]));
    Saved::honest("var x, y in [-3, 3]\nmaximize x*y\nx^2 + 2*y^2 = 3");
}

#[test]
fn a_tampered_truth_or_range_fails() {
    let truth = Saved::honest("exists x in [0, 3]: x^2 >= 5");
    truth.refuses("false: the formula is false", |it| it["truth"] = json!(false));
    for stranger in [1, 4] {
        truth.refuses("the witness", |it| it["witness"]["x"] = json!(stranger));
    }
    for text in [
        "exists x in [0, 3]: x^2 = 2",
        "exists x, y in [-2, 2]: x^2 + y^2 = 3 and y = exp(x)",
        "exists x in [-2, 0.14]: x*x = x",
        "forall x in [-1.5, 1]: 2*x != 0.86^-3",
        "forall x in [0, 3], y in [x, 3]: x*y < 8",
    ] {
        assert!(Saved::honest(text).result["witness"].is_object(), "{text}");
    }
    let range = Saved::honest("range u in [0, 3]: u*(2 - u) + sin(u)");
    range.refuses("false: the range's two ends", |it| it["upper"] = json!([1.5, 1.6]));
}

#[test]
fn a_tampered_tube_fails() {
    let tube = Saved::honest("time t in [0, 3]\nx' = v\nv' = -sin(x)\nx(0) in [0.9, 1]\nv(0) = 0");
    tube.refuses("during [3.0, 3.0]", |it| it["final"][0] = json!([-0.95, -0.94]));
    tube.refuses("during [0.0, ", |it| it["slices"][0]["box"][0] = json!([0.93, 0.97]));
    tube.refuses("trajectories reach the ends", |it| it["spread"][0] = json!([-2, 2]));
    tube.refuses("trajectories reach the ends", |it| it["inner"][5]["box"][0][1] = json!(1.1));
    tube.refuses("during [4.0, 4.0]", |it| it["reached"] = json!(4));
}
