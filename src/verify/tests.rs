//! Honest results pass, and each kind of tampering is named.

use serde_json::{Value, json};

use crate::tasks::Bounds;
use crate::{Options, Solver, Standing, Verdict, read, verify_within};

/// Enough for each honest result here, and little for a claim that cannot be proved.
const SECONDS: f64 = 0.5;

fn words(verdict: Verdict) -> Result<String, String> {
    let passes = matches!(verdict.standing, Standing::Verified | Standing::Tested);
    if passes { Ok(verdict.to_string()) } else { Err(verdict.to_string()) }
}

struct Saved {
    text: &'static str,
    options: Options,
    result: Value,
}

impl Saved {
    fn honest(text: &'static str) -> Self {
        Self::with(text, Options::default())
    }

    fn with(text: &'static str, options: Options) -> Self {
        let options = Options { boxes: true, ..options };
        let mut solver = Solver::new(&read(text, None).unwrap(), &options).unwrap();
        solver.step(|| false);
        let saved = Self {
            text,
            options: Options { files: options.files, ..Options::default() },
            result: serde_json::from_str(&solver.solution().to_json()).unwrap(),
        };
        if let Err(fault) = saved.check(saved.result.clone()) {
            panic!("{text}\n{fault}");
        }
        saved
    }

    fn check(&self, result: Value) -> Result<String, String> {
        let saved = serde_json::from_value(result).unwrap();
        words(verify_within(&read(self.text, None).unwrap(), &saved, &self.options, SECONDS, || false).unwrap())
    }

    #[track_caller]
    fn refuses(&self, expected: &str, tamper: impl Fn(&mut Value)) {
        let mut result = self.result.clone();
        tamper(&mut result);
        let fault = self.check(result).expect_err("a tampered result passed");
        assert!(fault.contains(expected), "{fault}");
    }

    /// The result passes, but the words name what was changed.
    #[track_caller]
    fn names(&self, expected: &str, tamper: impl Fn(&mut Value)) {
        let mut result = self.result.clone();
        tamper(&mut result);
        let [honest, tampered] = [self.result.clone(), result].map(|result| self.check(result).unwrap());
        assert!(tampered.contains(expected) && !honest.contains(expected), "{honest}\n{tampered}");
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
    tube.refuses("4.0 is a time of the problem", |it| it["reached"] = json!(4));
}

#[test]
fn results_saved_by_the_first_release_pass() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/results");
    let text = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let options =
        Options { files: [("readings.csv".into(), text("readings.csv").into())].into(), ..Options::default() };
    for task in ["monitor", "narrow", "optimum", "paving", "range", "roots", "truth", "tube"] {
        let problem = read(&text(&format!("{task}.bw")), None).unwrap();
        let saved = serde_json::from_str(&text(&format!("{task}.json"))).unwrap();
        let finding = words(verify_within(&problem, &saved, &options, SECONDS, || false).unwrap());
        assert!(finding.is_ok(), "{task}: {finding:?}");
    }
}

#[test]
fn a_tampered_header_fails() {
    let options = Options {
        sliders: [("r".into(), 0.7), ("n".into(), 3.0)].into(),
        region: Some(vec![Bounds { lo: 0.0, hi: 2.0 }]),
        ..Options::default()
    };
    let text = "var x in [-3, 3]\nslider r = 1 in [0, 2]\nslider n = 1 in 1..4\nx^2 = r*n";
    let roots = Saved::with(text, options);
    roots.refuses("exactly one root", |it| it["sliders"]["r"] = json!(0.8));
    roots.refuses("slider", |it| it["sliders"]["n"] = json!(2.5));
    roots.refuses("the slider `r` has the value 0.7", |it| it["exactSliders"] = json!({ "r": "0.800000000000000001" }));
    roots.names("with r = 0.700000000000000001", |it| it["exactSliders"] = json!({ "r": "0.700000000000000001" }));
    roots.refuses("`q`, which is not a slider", |it| it["sliders"]["q"] = json!(1));
    roots.refuses("the boxes cover every root", |it| it["region"] = json!([[-2, 2]]));
    roots.refuses("the region misses", |it| it["region"] = json!([[4, 5]]));
    roots.refuses("one entry for each", |it| it["region"] = json!([[0, 2], [0, 2]]));
    roots.refuses("relaxed", |it| it["relaxed"] = json!(0.1));
    roots.refuses("only a unique root", |it| it["roots"][0]["unique"] = json!(false));
    roots.refuses("holds no other root", |it| it["roots"][0]["isolation"] = json!([[0.1, 0.2]]));
    roots.refuses("a side for each", |it| it["roots"][0]["isolation"] = json!([]));
    roots.names("`warnings`", |it| it["warnings"] = json!(["All is well."]));

    let band = Saved::honest("var x, y in [-1, 1]\nprecision 0.1\nrelax 0.25\nx = y");
    band.refuses("relaxed", |it| it["relaxed"] = Value::Null);
    band.refuses("relaxed", |it| it["relaxed"] = json!(0.5));
}

#[test]
fn an_integer_side_counts_its_values() {
    let steps = Saved::honest("var x in [0, 4]\nvar n in 1..3\nprecision 0.01\nx <= n");
    steps.refuses("inner volume", |it| it["volume"]["inner"] = json!(6.001));
    steps.refuses("the set's volume", |it| it["volume"]["outer"] = json!(5.999));
    steps.refuses("is a box of this problem", |it| it["boxes"]["inner"][0][1] = json!([1.5, 2]));
}

#[test]
fn tampered_candidates_fail() {
    let twins = Saved::honest("var x in [-2, 2]\nminimize (x^2 - 2)^2 + 1");
    let on_the_right = |sides: &Value| sides[0][0].as_f64() > Some(0.0);
    twins.refuses("cover every optimal point", |it| list(&mut it["candidates"]).retain(on_the_right));
    twins.refuses("cover every optimal point", |it| it["candidates"] = json!([]));
    twins.refuses("a side for each", |it| it["candidates"] = json!([[[-2, 2], [-2, 2]]]));
    twins.refuses("with no bound", |it| it["unbounded"] = json!(true));
    twins.refuses("the cost has no bound", |it| it["provedUnbounded"] = json!(true));
    let level = Saved::honest("var x in [-2, 2]\nminimize max(abs(x), 1)");
    level.refuses("cover every optimal point. It fails at x = ", |it| it["candidates"] = json!([[[-0.999, 2]]]));
    assert_eq!(Saved::honest("var x in [-inf, inf]\nminimize x").result["unbounded"], true);
}

#[test]
fn each_value_of_a_witness_is_checked() {
    let pair = Saved::honest("(exists t in [0, 1]: t > 0.7) and (exists t in [0, 1]: t < 0.2)");
    pair.refuses("the witness shows", |it| it["witness"]["t (2)"] = json!(0.9));
    pair.refuses("the witness names", |it| it["witness"]["u"] = json!(0.9));
    pair.refuses("the witness shows a verdict", |it| it["truth"] = Value::Null);
    let either = Saved::honest("(exists x in [0, 1]: x > 0.5) or (exists y in [0, 1]: y > 0.5)");
    either.refuses("the witness shows", |it| it["witness"] = json!({ "x": 0.25 }));
    let most = Saved::honest("atleast 2 of i in 1..4: exists y in [0, 3]: y^2 = 12 - 2*i");
    most.refuses("the witness shows", |it| it["witness"]["y (2)"] = json!(3));
    let both = Saved::honest("(forall x in [0, 1]: x < 2) and (forall x in [0, 3]: x < 2)");
    both.refuses("the witness shows", |it| it["witness"]["x"] = json!(0.5));
    let undefined = Saved::honest("forall x in [0, 1], y in [sqrt(x - 0.5), 2]: y >= 0");
    undefined.refuses("the witness shows", |it| it["witness"]["x"] = json!(-1));
}

#[test]
fn the_ends_of_an_empty_range_fail() {
    let nowhere = Saved::honest("range u in [0, 1]: sqrt(u - 2)");
    nowhere.refuses("two ends", |it| (it["lower"], it["upper"]) = (json!([0, 0]), json!([1, 1])));
    nowhere.refuses("lacks the other", |it| it["lower"] = json!([0, 0]));
}

#[test]
fn tampered_switches_and_inner_estimates_fail() {
    let tube = Saved::honest("time t in [0, 2]\nx' = cases(x <= 1: 1, x >= 1: 2)\nx(0) in [0, 0.5]");
    tube.refuses("every change of branch", |it| it["switches"] = json!([]));
    tube.refuses("every change of branch", |it| it["switches"] = json!([[0.5, 0.75]]));
    tube.refuses("every change of branch", |it| it["switches"] = json!([[0.51, 1.01]]));
    tube.refuses("a side for each", |it| it["spread"] = json!([]));
    tube.refuses("is complete at 1", |it| (it["reached"], it["final"]) = (json!(1), json!([[0, 9]])));
    tube.refuses("at 3.0 trajectories reach", |it| it["inner"][0]["time"] = json!([3, 3]));

    let none = Saved::honest("time t in [0, 1]\nx' = 1\nx(0) = 0\nx(1) = 5");
    none.refuses("some trajectory fits", |it| it["spread"] = json!([[0, 0]]));
}

#[test]
fn an_honest_sliding_tube_passes() {
    let tube = Saved::honest("time t in [0, 5]\nx' = cases(x >= 0: -1, x <= 0: 1)\nx(0) in [1, 2]");
    assert!(tube.result["switches"].is_array());
}

#[test]
fn a_tampered_monitor_fails() {
    let files = [("x.csv".into(), b"x\n1\n1\n1\n2\n2\n2\n2\n".to_vec())].into();
    let text = "data \"x.csv\"\nmeasure x error 0.1\nnext x = x\nwindows 1, 2";
    let monitor = Saved::with(text, Options { files, ..Options::default() });
    assert_eq!((&monitor.result["alarms"], &monitor.result["alarmWindows"]), (&json!([4, 5]), &json!([1, 2])));
    monitor.refuses("the fault at row 6", |it| it["alarms"][1] = json!(6));
    monitor.refuses("in order", |it| it["alarms"] = json!([4, 4]));
    monitor.refuses("the window of 1 proves the fault at row 5", |it| it["alarmWindows"][1] = json!(1));
    monitor.refuses("false: the window of 3", |it| it["alarmWindows"][1] = json!(3));
    monitor.refuses("each alarm has its window", |it| it["alarmWindows"] = json!([1]));
    monitor.refuses("6 rows were examined", |it| it["rows"] = json!(6));
    monitor.refuses("300 rows were examined", |it| it["rows"] = json!(300));
    monitor.refuses("the data has 9 rows", |it| it["totalRows"] = json!(9));
    monitor.refuses("a sample for each row", |it| drop(list(&mut it["samples"]).pop()));
    monitor.refuses("the reading shown at row 2", |it| it["samples"][1]["states"][0]["reading"] = json!([1.9, 2.1]));
    monitor.refuses("the outer envelope", |it| it["samples"][1]["states"][0]["outer"] = json!([0.95, 1.1]));
    monitor.refuses("the inner envelope", |it| it["samples"][1]["states"][0]["inner"] = json!([0.8, 1.1]));
    // Silence claims nothing.
    let mut quieter = monitor.result.clone();
    (quieter["alarms"], quieter["alarmWindows"]) = (json!([4]), json!([1]));
    assert!(monitor.check(quieter).is_ok());
}

#[test]
fn a_tube_is_not_verified_past_its_end_or_without_its_kinks_or_slices() {
    let is_verified = |saved: &Saved, tamper: &dyn Fn(&mut Value)| {
        let mut result = saved.result.clone();
        tamper(&mut result);
        saved.check(result).is_ok_and(|words| words.starts_with("Verified"))
    };
    let kink = Saved::honest("time t in [0, 2]\nx' = sign(t - 1)\nx(0) = 0");
    let loosely = |it: &mut Value| {
        it.as_object_mut().unwrap().retain(|field, _| !["slices", "spread", "inner"].contains(&field.as_str()));
        (it["final"], it["switches"]) = (json!([[-1, 1]]), json!([]));
    };
    assert!(!is_verified(&kink, &loosely));
    let ending = Saved::honest("steps k in 0..5\nnext x = sqrt(x) - 2\nx(0) = 1");
    assert!(!is_verified(&ending, &|it| {
        loosely(it);
        (it["status"], it["reached"], it["final"]) = (json!("complete"), json!(5), json!([[7, 8]]));
    }));
    let line = Saved::honest("time t in [0, 2]\nx' = 1\nx(0) = 1");
    line.refuses("the slices cover the time", |it| drop(list(&mut it["slices"]).remove(3)));
}

#[test]
fn an_exact_volume_passes_and_an_integer_witness_has_no_slack() {
    let whole = Saved::honest("var x in [0, 1]\nx >= 0");
    let mut split = whole.result.clone();
    split["boxes"] = json!({ "inner": [[[0, 1e-20]], [[1e-20, 1]]], "boundary": [] });
    split["count"] = json!({ "inner": 2, "boundary": 0 });
    split["volume"] = json!({ "inner": 1, "boundary": 0, "outer": 1 });
    assert!(whole.check(split).unwrap().starts_with("Verified"));
    let count = Saved::honest("exists n in 1..1000000: 2*n = 1000000");
    count.refuses("the witness", |it| it["witness"]["n"] = json!(500_004));
}

#[test]
fn free_space_is_proved_again() {
    let text = "var x in [-1, 2]\nset walls in [-9, 9], [-9, 9]\nnarrow\nprecision 0.02\n\
                distance(walls, 0, 0) in [3, 3.1]\ndistance(walls, x, 0) <= 1.2";
    let saved = Saved::honest(text);
    assert!(saved.check(saved.result.clone()).unwrap().contains("Proved: for the solutions in the hull"));
    let free = |result: &mut Value, sides| list(&mut result["sets"]["walls"]["free"]).push(sides);
    saved.refuses("holds no point of `walls`", |result| free(result, json!([[2.9, 3.0], [0.0, 0.1]])));
    saved.refuses("a side for each", |result| free(result, json!([[0.0, 0.1]])));
    saved.refuses("every solution lies in", |result| result["hull"][0][0] = json!(1.9));
}

#[test]
fn a_rolled_loop_is_checked() {
    let saved =
        Saved::honest("var x[2001] in [-inf, inf]\nnarrow\nx[1] = 0\nall k in 1..2000: x[k + 1] - x[k] in [1, 2]");
    assert!(saved.check(saved.result.clone()).unwrap().starts_with("Verified"));
    saved.refuses("every solution lies in", |result| result["hull"][2000][1] = json!(3000));
}
