//! The checker alone, with no fresh solve, on claims about dynamics.

use serde_json::{Value, json};

use super::run::Checking;
use super::{claims, hints};
use crate::check::{Meter, Subject, check};
use crate::interval::Interval;
use crate::solver::expand;
use crate::{Options, Solution, Status, read, solve};

/// The fields that are left unproved, or the fault.
fn examine(text: &str, options: &Options, result: &Value, work: u64) -> Result<Vec<Subject>, String> {
    let statement = expand(&read(text, None).unwrap(), options).unwrap();
    let saved: Solution = serde_json::from_value(result.clone()).unwrap();
    let claims = claims::of::<Checking>(&saved.outcome, saved.status == Status::Complete).unwrap();
    let region = vec![Interval::ENTIRE; statement.unknowns.len()];
    let report = check(&statement, &region, &claims, &hints::advise, &Meter::new(work, &|| false));
    Ok(report.map_err(|fault| fault.0)?.unproved.into_iter().map(|(subject, _)| subject).collect())
}

#[track_caller]
fn proves(text: &str, result: &Value) {
    assert_eq!(examine(text, &Options::default(), result, 30_000_000), Ok(Vec::new()), "{text}");
}

#[track_caller]
fn refutes(text: &str, result: &Value, expected: &str) {
    let fault = examine(text, &Options::default(), result, 500_000_000).expect_err(text);
    assert!(fault.contains(expected), "{text}\n{fault}");
}

fn solved(text: &str, options: &Options) -> Value {
    serde_json::from_str(&solve(&read(text, None).unwrap(), options).unwrap().to_json()).unwrap()
}

fn tube(reached: f64, last: Value) -> Value {
    json!({"format": 1, "status": "complete", "variables": [], "backend": "soft", "seconds": 0.0, "task": "tube",
        "reached": reached, "final": last})
}

#[test]
fn wrong_results_of_an_earlier_release_are_refuted() {
    macro_rules! refute {
        ($name:literal, $expected:literal) => {
            let result = serde_json::from_str(include_str!(concat!("../../tests/faults/", $name, ".json"))).unwrap();
            refutes(include_str!(concat!("../../tests/faults/", $name, ".bw")), &result, $expected);
        };
    }
    refute!("guarded-root-tube", "x(0) = -1.0");
    refute!("undefined-start", "It fails at a = ");
    refute!("escape-feasible", "x(0) = 1.0");
}

/// Simpson's rule on the standard library's functions is the oracle for the series of each.
#[test]
fn every_function_is_integrated_closely() {
    type Oracle = fn(f64) -> f64;
    let functions: [(&str, Oracle); 9] = [
        ("exp(t) + log(t) + 2*log2(t) + 3*log10(t)", |t| t.exp() + t.ln() + 2.0 * t.log2() + 3.0 * t.log10()),
        ("sin(3*t) + cos(t^2) + tan(t)", |t| (3.0 * t).sin() + (t * t).cos() + t.tan()),
        ("asin(t) + 3*acos(t) + atan(t)", |t| t.asin() + 3.0 * t.acos() + t.atan()),
        ("sinh(t) + 2*cosh(t) + tanh(t)", |t| t.sinh() + 2.0 * t.cosh() + t.tanh()),
        ("asinh(t) + acosh(1 + t) + atanh(t)", |t| t.asinh() + (1.0 + t).acosh() + t.atanh()),
        ("sqrt(t) + cbrt(-t)", |t| t.sqrt() - t.cbrt()),
        ("t^5 + t^-3 + t^t + t^1.5", |t| t.powi(5) + t.powi(-3) + t.powf(t) + t.powf(1.5)),
        ("hypot(t, 1)/(1 + t)", |t| t.hypot(1.0) / (1.0 + t)),
        ("abs(t - 1) + min(t, 2) + 3*max(t^2, t) + floor(t + 1)", |t| 1.0 - t + t + 3.0 * t + 1.0),
    ];
    for (rate, oracle) in functions {
        let weight = |i: i32| if i % 2000 == 0 { 1.0 } else { f64::from(2 + i % 2 * 2) };
        let integral = (0..=2000).map(|i| weight(i) * oracle(0.5 + f64::from(i) / 8000.0)).sum::<f64>() / 24_000.0;
        let text = format!("time t in [0.5, 0.75]\nx' = {rate}\nx(0.5) = 0");
        proves(&text, &tube(0.75, json!([[integral - 1e-11, integral + 1e-11]])));
    }
}

/// The exact last range of the first state is proved with a small margin, and refuted if either end is moved in.
#[test]
fn tubes_are_held_to_their_exact_ranges() {
    let e = std::f64::consts::E;
    for (text, [lo, hi], is_provable) in [
        ("time t in [0, 1]\nx' = -x^2\nx(0) in [1, 2]", [0.5, 2.0 / 3.0], true),
        ("time t in [0, 1]\nparam k in [1, 2]\nx' = -k*x\nx(0) = k", [2.0 / (e * e), 1.0 / e], true),
        ("time t in [0, 1]\nx' = x\nx(0.5) in [1, 2]", [e.sqrt(), 2.0 * e.sqrt()], true),
        ("time t in [0, 1]\nx' = 1\nx([0.25, 0.5]) in [0, 1]", [0.5, 1.75], true),
        ("time t in [0, 1]\nx' = 0\nexists a in [0, 2]: x(0) = sin(a)", [0.0, 1.0], true),
        ("steps k in 0..1\nnext x = x*(1 - x)\nx(0) in [0.25, 1]", [0.0, 0.25], true),
        ("time t in [0, 1]\ninput w in [1, 2]\nx' = w - x\nx(0) = 0", [1.0 - 1.0 / e, 2.0 - 2.0 / e], false),
        ("time t in [0, 1]\nx' = cases(x >= 0: -4, x <= 0: 1)\nx(0) in [1, 5]", [0.0, 1.0], false),
        ("time t in [0, 1]\nx' = cases(x >= 0: 1, x >= -1: 2)\nx(0) = 1", [2.0, 3.0], false),
    ] {
        let claim = |lo: f64, hi: f64| {
            let mut result = tube(1.0, json!([[lo, hi]]));
            result["switches"] = json!([[0.0, 1.0]]);
            result
        };
        if is_provable {
            proves(text, &claim(lo - 1e-5, hi + 1e-5));
        }
        refutes(text, &claim(lo + 1e-4, hi + 1.0), "every trajectory lies in");
        refutes(text, &claim(lo - 1.0, hi - 1e-4), "every trajectory lies in");
    }
}

#[test]
fn a_slice_must_enclose_a_peak_between_its_ends() {
    let text = "time t in [0, 1]\nx' = 1 - 3*t\nx(0) = 0";
    let with_peak = |peak: f64| {
        let mut result = tube(1.0, json!([[-0.6, -0.4]]));
        result["slices"] = json!([{"time": [0.0, 1.0], "box": [[-0.6, peak]]}]);
        result
    };
    proves(text, &with_peak(0.17));
    assert_ne!(examine(text, &Options::default(), &with_peak(0.166), 3_000_000), Ok(Vec::new()));
}

#[test]
fn a_missing_switch_is_refuted() {
    let before_anchor = "time t in [0, 3]\nx' = cases(t <= 0.5: 0, t >= 0.5: -x^2)\nx(3) in [0.1, 0.2]";
    refutes(before_anchor, &tube(3.0, json!([[0.0, 1.0]])), "changes it during");
    let recurrence = "steps k in 0..6\nnext x = cases(x < 2.5: x + 1, x >= 2.5: x - 1)\nx(0) = 0";
    let mut result = tube(6.0, json!([[2.0, 2.0]]));
    result["switches"] = json!([[4.0, 5.0]]);
    refutes(recurrence, &result, "changes it during [3.0, 3.0]");
    result["switches"] = json!([[3.0, 5.0]]);
    proves(recurrence, &result);
}

#[test]
fn a_paving_must_hold_on_every_input() {
    let text = |bound| {
        format!(
            "var u in [0, 2]\nprecision 0.1\nsteps k in 0..2\ninput w in [0, 1]\nnext x = x + u + w\nx(0) = 0\nx(2) <= {bound}"
        )
    };
    let result = solved(&text(4), &Options { boxes: true, ..Options::default() });
    proves(&text(4), &result);
    refutes(&text(3), &result, "w = 1.0");
    let narrower = solved(&text(2), &Options { boxes: true, ..Options::default() });
    refutes(&text(6), &narrower, "no solution lies in");
}

#[test]
fn an_alarm_that_a_run_explains_is_refuted() {
    let text = "data \"x.csv\"\nmeasure x error 0.1\nparam a in [0.4, 0.6]\nnext x = a*x\nwindows 1, 2";
    let options = Options { files: [("x.csv".into(), b"x\n8\n4\n2\n3\n".to_vec())].into(), ..Options::default() };
    let mut result = solved(text, &options);
    assert_eq!(result["alarms"], json!([4]));
    assert_eq!(examine(text, &options, &result, 10_000_000), Ok(Vec::new()));
    (result["alarms"], result["alarmWindows"]) = (json!([3, 4]), json!([2, 1]));
    assert!(examine(text, &options, &result, 10_000_000).unwrap_err().contains("every reading is met"));
}

#[test]
fn jumps_and_recorded_signals_are_followed() {
    // The ball lands at t = 1 with speed 2, and by t = 1.5 has risen for half a second from speed 1.
    let ball = "time t in [0, 1.5]\nh'' = -2\nwhen h <= 0: next h' = -h'/2\nh(0) = 1\nh'(0) = 0";
    let switching = |mut result: Value, switches: Value| {
        result["switches"] = switches;
        result
    };
    let landed = tube(1.5, json!([[0.2499999, 0.2500001], [-1e-7, 1e-7]]));
    proves(ball, &switching(landed.clone(), json!([[0.99, 1.01]])));
    refutes(ball, &landed, "every jump");
    refutes(ball, &tube(1.5, json!([[-1.26, -1.24], [-3.1, -2.9]])), "every trajectory lies in");
    // Three ticks halve x, and the last comes with the second jump, which is written later.
    let ticks = "time t in [0, 0.35]\nx' = 0\nevery 0.1: next x = x/2\nevery 0.3: next x = x + 1\nx(0) in [8, 16]";
    proves(ticks, &switching(tube(0.35, json!([[1.999, 3.001]])), json!([[0.09, 0.31]])));
    refutes(ticks, &switching(tube(0.35, json!([[1.499, 2.501]])), json!([[0.09, 0.31]])), "x(0) = 16.0");
    // A mode is no edge on which branches mix.
    let mode = "time t in [0, 1.5]\nx' = if m = 1 then 1 else -1\nm' = 0\nevery 1: next m = 0\nx(0) = 0\nm(0) = 1";
    proves(mode, &switching(tube(1.5, json!([[0.499, 0.501], [0, 0]])), json!([[0.99, 1.01]])));
    let log = "const a = {1, 5, 2}\nsteps k in 0..3\nnext x = 10*x + a[k + 1]\nx(0) = 0";
    refutes(log, &tube(3.0, json!([[153, 160]])), "every trajectory lies in");
}
