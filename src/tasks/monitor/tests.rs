use fastrand::Rng;

use super::Alarms;
use crate::tasks::Outcome;
use crate::{Options, Solver};

pub(super) fn solver(model: &str, data: &str) -> Result<Solver, crate::Error> {
    let options = Options { boxes: true, files: [("d".into(), data.into())].into(), ..Options::default() };
    Solver::new(&crate::read(&format!("data \"d\"\n{model}"), None)?, &options)
}

pub(super) fn review(model: &str, data: &str) -> Alarms {
    let mut solver = solver(model, data).unwrap();
    while !solver.is_done() {
        solver.step(|| true);
    }
    let Outcome::Monitor(alarms) = solver.solution().outcome else { panic!("not a monitor") };
    alarms
}

/// As often at an end of `[-1, 1]` as between them.
pub(super) fn extreme(rng: &mut Rng) -> f64 {
    0.9999 * [-1.0, 1.0, 2.0 * rng.f64() - 1.0][rng.usize(..3)]
}

type Step = fn([f64; 2], f64, f64) -> [f64; 2];

/// Each with `a` in [0.9, 1] and a measured input `u`.
pub(super) const SYSTEMS: [(&str, Step); 4] = [
    ("next x = a*(0.8*x - 0.6*y) + u\nnext y = a*(0.6*x + 0.8*y)", |[x, y], a, u| {
        [a * (0.8 * x - 0.6 * y) + u, a * (0.6 * x + 0.8 * y)]
    }),
    ("next x = x + 0.2*y\nnext y = a*y - 0.2*sin(x) + u*cos(x)", |[x, y], a, u| {
        [x + 0.2 * y, a * y - 0.2 * x.sin() + u * x.cos()]
    }),
    ("next x = cases(y >= 0: a*x + u, y <= 0: -x/2)\nnext y = x - y/2", |[x, y], a, u| {
        [if y >= 0.0 { a * x + u } else { -x / 2.0 }, x - y / 2.0]
    }),
    ("next x = x - a*sqrt(abs(x))/4 + 0.3 + u^2\nnext y = max(x, y/2)/(1 + a)", |[x, y], a, u| {
        [x - a * x.abs().sqrt() / 4.0 + 0.3 + u * u, x.max(y / 2.0) / (1.0 + a)]
    }),
];

#[test]
fn a_healthy_system_raises_no_alarm_and_stays_in_the_outer_envelope() {
    let mut rng = Rng::with_seed(1);
    for round in 0..48 {
        let (equations, step) = SYSTEMS[round % SYSTEMS.len()];
        let (a, mut state) = (0.95 + 0.05 * extreme(&mut rng), [rng.f64(), rng.f64()]);
        let (mut data, mut truth) = ("x,y,u\n".to_owned(), Vec::new());
        for _ in 0..30 {
            let u = 0.3 * extreme(&mut rng);
            let cells = [state[0], state[1], u].map(|value| match rng.u8(..15) {
                0 => "NA".to_owned(),
                _ => (value + 0.02 * extreme(&mut rng)).to_string(),
            });
            data += &(cells.join(",") + "\n");
            truth.push(state);
            state = step(state, a, u);
        }
        let second = if round % 3 == 0 { "" } else { "measure y error 0.02" };
        let model =
            format!("measure x error 0.02\n{second}\nmeasure u error 0.02\nparam a in [0.9, 1]\nwindows 1, 7, 12");
        let found = review(&format!("{model}\n{equations}"), &data);
        assert_eq!(found.alarms, [0; 0], "{equations}\n{data}");
        for (sample, state) in found.samples.unwrap().iter().zip(truth).skip(1) {
            for (envelope, value) in sample.states.iter().zip(state) {
                let outer = envelope.outer.unwrap();
                assert!(outer.lo - 1e-12 <= value && value <= outer.hi + 1e-12, "{equations}\n{data}");
                assert!(envelope.inner.is_none_or(|inner| outer.lo <= inner.lo && inner.hi <= outer.hi));
            }
        }
    }
}

#[test]
fn both_envelopes_of_a_monotone_model_are_its_exact_range() {
    let model = "measure x error 10%\nmeasure u error 0.5\nparam a in [0.5, 0.75]\nnext x = a*x + u\nwindows 2";
    let found = review(model, "x,u\n10,1\n7,2\n6,0");
    let envelope = &found.samples.unwrap()[2].states[0];
    let [lo, hi] = [(0.5 * 9.0 + 0.5) * 0.5 + 1.5, (0.75 * 11.0 + 1.5) * 0.75 + 2.5];
    let (outer, inner) = (envelope.outer.unwrap(), envelope.inner.unwrap());
    assert!(outer.lo <= lo && lo <= inner.lo && inner.lo - outer.lo < 1e-12);
    assert!(inner.hi <= hi && hi <= outer.hi && outer.hi - inner.hi < 1e-12);
}

/// Only the first and the last row are read, so that nothing in between helps.
fn ends_only(header: &str, first: &str, length: usize, last: &str) -> String {
    format!("{header}\n{first}\n{}{last}", ",\n".repeat(length - 1))
}

#[test]
fn an_oscillation_is_followed_without_wrapping() {
    let model =
        "measure x error 0.01\nmeasure y error 0.01\nnext x = 0.8*x - 0.6*y\nnext y = 0.6*x + 0.8*y\nwindows 40";
    let (sine, cosine) = (40.0 * 0.75_f64.atan()).sin_cos();
    let reach = 0.01 * (1.0 + sine.abs() + cosine.abs());
    for (share, alarms) in [(0.98, vec![]), (1.02, vec![41])] {
        let last = format!("{},", cosine + share * reach);
        assert_eq!(review(model, &ends_only("x,y", "1,0", 40, &last)).alarms, alarms);
    }
}

#[test]
fn a_parameter_is_one_value_for_all_states_and_steps() {
    let model = "measure x error 0.01\nmeasure y error 0.01\nparam a in [0.5, 1.5]\nwindows 4";
    let model = format!("{model}\nnext x = x + sin(a)\nnext y = y + cos(a)");
    for (radius, alarms) in [(3.95, vec![5]), (4.0, vec![]), (4.05, vec![5])] {
        let last = format!("{},{}", radius * 1_f64.sin(), radius * 1_f64.cos());
        assert_eq!(review(&model, &ends_only("x,y", "0,0", 4, &last)).alarms, alarms);
    }
}

#[test]
fn a_slow_drift_needs_the_long_window_and_a_jump_only_the_short() {
    let found = review("measure x error 0.1\nnext x = x\nwindows 1, 3", "x\n0\n0.08\n0.16\n0.24\n1");
    assert_eq!((found.alarms, found.alarm_windows, found.rows), (vec![4, 5], vec![3, 1], 5));
}

#[test]
fn a_state_without_readings_is_learned_from_the_others() {
    let model = "measure x error 0.1\nnext x = x + v\nnext v = v\nwindows 3";
    assert_eq!(review(model, "x\n0\n5\n10\n15\n21").alarms, [5]);
}

#[test]
fn a_reading_exactly_at_its_bound_is_no_fault() {
    let model = "measure x error 0.1\nnext x = x + 0.1\nwindows 1";
    assert_eq!(review(model, "x\n0.1\n0.4\n0.7000001").alarms, [3]);
}

#[test]
fn constraints_bind_parameters() {
    let model = "measure x error 0.01\nparam a, b in [0, 1]\nnext x = x + a + b\nwindows 1";
    assert_eq!(review(&format!("{model}\na + b <= 1"), "x\n0\n0.9\n2.4").alarms, [3]);
    let warnings = |constraint| solver(&format!("{model}\n{constraint}"), "x\n0\n1").unwrap().solution().warnings;
    assert!(warnings("a + b <= 1").is_empty() && warnings("a + b >= 3")[0].contains("every window"));
}

#[test]
fn a_relation_holds_at_every_row_and_a_start_at_the_first() {
    let model = "measure r error 0.1\nnext x = x + 1\nwindows 1\n2*x = r";
    assert_eq!(review(model, "r\n0\n2.2\n4.5").alarms, [3]);
    assert_eq!(review(&format!("{model}\nx(0) = 0"), "r\n0\n2\n4").alarms, [0; 0]);
    assert_eq!(review(&format!("{model}\nx(0) = 0.05"), "r\n0\n1.95\n3.9").alarms, [2]);
    assert_eq!(review(&format!("{model}\nx < 1.5"), "r\n0\n2\n4").alarms, [3]);
    for (formula, words) in [("x(1) = 1", "only its first row"), ("x >= x(0)", "both of the first row")] {
        let refusal = solver(&format!("{model}\n{formula}"), "r\n0").err().unwrap();
        assert!(refusal.message().contains(words), "{refusal}");
    }
}

/// The sum falls by 0.01 a row, and its two readings hide 0.4 of that. The flow between the states hides it from boxes.
#[test]
fn a_balance_finds_a_leak_between_any_two_rows_of_a_window() {
    let model =
        "measure x error 0.1\nmeasure y error 0.1\ninput w in [-1, 1]\nnext x = x + w\nnext y = y - w\nwindows 60";
    let level = |row: i32| if (10..=55).contains(&row) { 0.225 - 0.01 * f64::from(row - 10) } else { 0.0 };
    let rows = |scale: f64| (0..61).map(|row| format!("\n0,{}", scale * level(row))).collect::<String>();
    assert_eq!(review(model, &format!("x,y{}", rows(1.0))).alarms, [61]);
    assert_eq!(review(model, &format!("x,y{}", rows(0.88))).alarms, [0; 0]);
}

#[test]
fn data_that_can_show_little_is_named() {
    let model = "measure x error 0.1\nmeasure u error 0.1\nnext x = x + u\nwindows 2, 9";
    let warnings = |data: &str| solver(model, data).unwrap().solution().warnings;
    assert_eq!(warnings("x,u\n0,1\n1,\n2,1"), [""; 0]);
    for (data, words) in [
        ("x,u\n0,\n1,NA\n2,", "`u` is empty"),
        ("x,u\n0,1\n,1\n2,1\n,1", "`x` has no reading in 2 of 4 rows"),
        ("x,u\n0,1\n1,1", "needs 3 rows, and the data has 2 rows"),
    ] {
        let found = warnings(data);
        assert!(found.len() == 1 && found[0].contains(words), "{data}: {found:?}");
    }
}

#[test]
fn a_stopped_monitor_tells_how_many_rows_are_left() {
    let mut solver =
        solver("measure x error 0.1\nnext x = x\nwindows 1", &format!("x{}", "\n0".repeat(20_000))).unwrap();
    solver.step(|| true);
    let Outcome::Monitor(found) = solver.solution().outcome else { panic!("not a monitor") };
    assert!(found.rows < 20_000 && found.total_rows == Some(20_000), "{} of {:?}", found.rows, found.total_rows);
}

#[test]
fn a_gap_between_guards_or_an_undefined_value_is_a_fault_unless_an_if_protects_it() {
    let alarms =
        |right: &str| review(&format!("measure x error 0.01\nnext x = {right}\nwindows 1"), "x\n-1\n1\n1").alarms;
    assert_eq!(alarms("if x >= 0 and sqrt(x) < 5 then x else -x"), [0; 0]);
    assert_eq!(alarms("cases(sqrt(x) < 5: x, x < 0: -x)"), [0; 0]);
    for right in ["if sqrt(x) < 5 then x else -x", "cases(x >= 0: x)", "1 + 0*sqrt(x)"] {
        assert_eq!(alarms(right), [2], "{right}");
    }
}

#[test]
fn an_unbounded_state_leaves_the_others_their_zonotope() {
    let model = "measure x error 0.01\nmeasure y error 0.01\nnext x = 0.8*x - 0.6*y\nnext y = 0.6*x + 0.8*y";
    let found = review(&format!("{model}\nnext z = z + x\nwindows 40"), &ends_only("x,y", "1,0", 40, "0,0"));
    let [x, _, z] = [0, 1, 2].map(|state| found.samples.as_ref().unwrap()[40].states[state].outer.unwrap());
    assert!(x.hi - x.lo < 0.03 && (x.lo..x.hi).contains(&(40.0 * 0.75_f64.atan()).cos()), "{x:?}");
    assert_eq!((z.lo, z.hi), (f64::NEG_INFINITY, f64::INFINITY));
}
