//! States as functions, against closed forms.

use super::through_dynamics;
use crate::eval::Context;
use crate::interval::{Interval, Regularity, Soft};
use crate::ode::tuning::record::MAX_WORK;
use crate::solver::lower;
use crate::tasks::Outcome;
use crate::{Options, Solver, read};

fn context(text: &str) -> Context<Soft> {
    through_dynamics(lower(&read(text, None).unwrap(), &Options::default()).unwrap()).unwrap()
}

/// On random boxes of the time and two `var`s, the first state encloses the closed form, and its partials enclose the
/// difference between any two points. Gives how many boxes had partials.
fn check(text: &str, domain: [[f64; 2]; 3], exact: impl Fn([f64; 3]) -> f64) -> usize {
    let (trajectories, mut random) = (context(text).trajectories.unwrap(), fastrand::Rng::with_seed(7));
    let mut with_partials = 0;
    for case in 0..60 {
        let share = [1e-6, 1e-3, 0.02][case % 3];
        let sides = domain.map(|[lo, hi]| {
            let start = lo + random.f64() * (hi - lo) * (1.0 - share);
            Interval::<Soft>::new(start, start + share * (hi - lo))
        });
        let (value, regularity) = trajectories.enclose(0, &sides);
        let mut partials = sides;
        trajectories.partials(0, &sides, &mut partials);
        assert!(regularity >= Regularity::Defined && value.width() < 400.0 * share, "{value} on {sides:?}");
        for _ in 0..8 {
            let [a, b] = [(); 2].map(|()| sides.map(|side| side.bounds()[random.usize(..2)]));
            assert!(value.inflate(0.0, 1e-13).contains(exact(a)), "{value} on {sides:?}");
            let change: Interval = (0..3).map(|i| partials[i] * (a[i] - b[i])).sum();
            assert!(change.inflate(0.0, 1e-13).contains(exact(a) - exact(b)), "{partials:?} on {sides:?}");
        }
        with_partials += usize::from(
            regularity >= Regularity::Lipschitz && partials.iter().all(|slope| slope.width() < 500.0 * share),
        );
    }
    with_partials
}

#[test]
fn a_smooth_flow_has_partials() {
    let text = "var a, r in [0, 2]\ntime t in [0.1, 3]\nx' = r*x*(1 - x)\nx(0.1) = a^2\nx(3) <= 1";
    let logistic = |[t, a, r]: [f64; 3]| 1.0 / (1.0 + (1.0 / (a * a) - 1.0) * (-r * (t - 0.1)).exp());
    assert_eq!(check(text, [[0.1, 3.0], [0.3, 1.4], [0.0, 2.0]], logistic), 60);
}

#[test]
fn a_flow_keeps_its_partials_across_a_guard() {
    let text = "var a, l in [-9, 99]\ntime t in [0, 9]\nh' = v\nv' = cases(h >= l: -9, h <= l: -9 - 2*v)\nh(0) = a\nv(0) = 10\nh(9) <= 0";
    let dive = |[t, height, level]: [f64; 3]| {
        let entry = (100.0 + 18.0 * (height - level)).sqrt();
        let since = t - (10.0 + entry) / 9.0;
        let v = (4.5 - entry) * (-2.0 * since).exp() - 4.5;
        if since < 0.0 { height + (10.0 - 4.5 * t) * t } else { level + (10.0 - v) / 2.0 - 4.5 * t }
    };
    assert!(check(text, [[0.0, 9.0], [10.0, 20.0], [-2.0, 2.0]], dive) > 45);
    // A box too wide for partials restarts from the surface, and stays within a few times its true width.
    let (trajectories, starts) =
        (context(text).trajectories.unwrap(), [Interval::new(10.0, 20.0), Interval::new(-2.0, 2.0)]);
    for time in (0..=90).map(|tenths| f64::from(tenths) / 10.0) {
        let (value, regularity) = trajectories.enclose(0, &[time.into(), starts[0], starts[1]]);
        assert!(regularity >= Regularity::Defined && (time < 6.0 || value.width() < 16.0), "{value} at {time}");
        for [height, level] in [[10.0, -2.0], [10.0, 2.0], [20.0, -2.0], [20.0, 2.0], [14.0, 0.5]] {
            assert!(value.inflate(0.0, 1e-12).contains(dive([time, height, level])), "{value} at {time}");
        }
    }
}

#[test]
fn nothing_is_proved_past_an_escape_or_with_a_choice_left() {
    let regularity = |equation: &str, time: f64| {
        let context = context(&format!("var a in [0, 2]\ntime t in [0, 2]\n{equation}\nx(0) = a\nx(2) <= 1"));
        context.trajectories.unwrap().enclose(0, &[time.into(), Interval::new(0.9, 1.1)]).1
    };
    assert_eq!(regularity("x' = x^2", 0.5), Regularity::Lipschitz);
    assert_eq!(regularity("x' = x^2", 1.0), Regularity::Partial);
    assert_eq!(regularity("x' = -x", 2.5), Regularity::Partial);
    assert_eq!(regularity("input w in [0, 1]\nx' = w", 1.0), Regularity::Defined);
    assert_eq!(regularity("x' = cases(x <= 2: 1, x >= 3: 1)", 1.5), Regularity::Partial);
}

#[test]
fn constraints_hold_in_the_worst_case() {
    let doubling = 2f64.ln();
    for (text, length) in [
        ("time t in [0, 1]\nx' = a*x\nx(0) in [0.5, 1]\nx(1) <= 2", doubling),
        ("time t in [0, 1]\nparam p in [0.5, 2]\nx' = p*a*x\nx(0) = 1\nx(1) <= 2", doubling / 2.0),
        ("time t in [0, 3]\nx'' = -x\nx(0) = 0\nx'(0) = a\nforall s in [0, 3]: x(s) <= 0.6", 0.6),
        ("time t in [0, 3]\nx'' = -x\nx(0) = 0\nx'(0) = a\nexists s in [0, 3]: x(s) >= 0.6", 0.4),
        ("steps k in 0..2\nnext x = a*x\nx(0) in [1, 2] or x(0) in [3, 4]\nx(2) <= 1", 0.5),
    ] {
        let problem = read(&format!("var a in [0, 1]\nprecision 0.001\n{text}"), None).unwrap();
        let mut solver = Solver::new(&problem, &Options::default()).unwrap();
        solver.step(|| false);
        let Outcome::Paving(paving) = solver.solution().outcome else { panic!("no paving") };
        let volume = serde_json::to_value(paving).unwrap()["volume"].clone();
        let [inner, boundary] = ["inner", "boundary"].map(|part| volume[part].as_f64().unwrap());
        assert!(inner <= length && length <= inner + boundary && boundary < 0.02, "{text}: {volume}");
    }
}

/// The enclosure of the first state, and the work that reading it and its partials adds.
fn reading(context: &Context<Soft>, arguments: [f64; 2]) -> (Interval, Regularity, u64) {
    let (trajectories, before) = (context.trajectories.as_ref().unwrap(), context.work.total());
    let mut arguments = arguments.map(Interval::point);
    arguments[1] = arguments[1].inflate(0.0, 0.01);
    let (value, regularity) = trajectories.enclose(0, &arguments);
    trajectories.partials(0, &arguments, &mut arguments.clone());
    (value, regularity, context.work.total() - before)
}

#[test]
fn a_reading_and_its_work_do_not_depend_on_what_is_remembered() {
    let mut rng = fastrand::Rng::with_seed(8);
    for equation in
        ["x' = -x^3", "x' = x^2", "x' = cases(x <= 1.5: 0.1 + a/10, x >= 1.5: x)", "x' = abs(x - 1.2) + 0.1"]
    {
        let text = format!("var a in [0, 2]\ntime t in [0, 4]\n{equation}\nx(0) = a\nx(4) <= 1");
        let used = context(&text);
        for _ in 0..8 {
            let arguments = [4.0 * rng.f64(), [1.0, 1.4][rng.usize(..2)]];
            used.trajectories.as_ref().unwrap().forget_charges();
            assert_eq!(reading(&used, arguments), reading(&context(&text), arguments), "{equation} at {arguments:?}");
        }
    }
}

#[test]
fn an_integration_is_charged_once_and_by_its_length() {
    let context = context("var a in [0, 2]\ntime t in [0, 50]\nx'' = -x\nx(0) = a\nx'(0) = 0\nx(50) <= 1");
    let [short, long, again] = [5.0, 50.0, 50.0].map(|time| reading(&context, [time, 1.0]).2);
    assert!(long > 4 * short && again < short / 2, "{short}, {long}, {again}");
}

#[test]
fn a_time_out_of_reach_is_given_up_early_and_an_earlier_one_is_not() {
    let text = "var a in [0, 2]\ntime t in [0, 1]\nx' = -1e9*x\nx(0) = a\nx(1) <= 1";
    let used = context(text);
    let far = reading(&used, [1.0, 1.0]);
    assert!(far.1 == Regularity::Partial && far.2 < MAX_WORK / 20, "{far:?}");
    let near = reading(&used, [3e-6, 1.0]);
    assert!(near.1 == Regularity::Lipschitz && near.0.mag() < 1e-3, "{near:?}");
    used.trajectories.as_ref().unwrap().forget_charges();
    assert_eq!(reading(&used, [1.0, 1.0]), far);
}

#[test]
fn a_flow_keeps_its_partials_across_jumps_and_changes_of_a_signal() {
    let text =
        "var a, r in [0, 20]\ntime t in [0, 3]\nh'' = -9\nwhen h <= 0: next h' = -r*h'\nh(0) = a\nh'(0) = 0\nh(3) <= 1";
    let ball = |[t, height, r]: [f64; 3]| {
        let (fall, speed) = ((height / 4.5).sqrt(), (18.0 * height).sqrt());
        if t < fall { height - 4.5 * t * t } else { (r * speed - 4.5 * (t - fall)) * (t - fall) }
    };
    assert!(check(text, [[0.0, 3.0], [10.0, 12.0], [0.6, 0.9]], ball) > 45);
    let text =
        "var a, g in [0, 9]\ntime t in [0, 2]\nx' = u\nu' = 0\nevery 0.3: next u = -g*x\nx(0) = a\nu(0) = 0\nx(2) <= 1";
    let sampled = |[t, start, gain]: [f64; 3]| {
        let ticks = (t / 0.3).floor();
        let held = start * (1.0 - 0.3 * gain).powf(ticks - 1.0);
        if ticks == 0.0 { start } else { held * (1.0 - gain * (t - 0.3 * ticks)) }
    };
    assert!(check(text, [[0.0, 2.0], [1.0, 2.0], [0.0, 2.0]], sampled) > 45);
    let text = "var u[2] in [0, 9]\ntime t in [0, 1]\nx' = u[min(floor(t/0.3) + 1, 2)]*x\nx(0) = 1\nx(1) <= 1";
    let grown = |[t, first, second]: [f64; 3]| (first * t.min(0.3) + second * (t - 0.3).max(0.0)).exp();
    assert!(check(text, [[0.0, 1.0], [0.0, 1.0], [0.0, 1.0]], grown) > 45);
}
