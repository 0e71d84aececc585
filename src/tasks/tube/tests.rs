//! Tubes against closed forms, and against plain Runge-Kutta runs of seeded random systems.

use super::Tube;
use super::effort::Effort;
use super::problem::TubeProblem;
use super::search::TubeSearch;
use super::subtube::Method;
use crate::interval::Soft;
use crate::tasks::{Bounds, Cause, Outcome, Search, Sink};
use crate::{Options, Solution, Solver, Status, read};

fn solver(text: &str) -> Solver {
    Solver::new(&read(text, None).unwrap(), &Options { boxes: true, slices: Some(200), ..Options::default() }).unwrap()
}

fn solution(text: &str) -> Solution {
    let mut solver = solver(text);
    solver.step(|| false);
    solver.solution()
}

fn tube_of(solution: Solution) -> Tube {
    let Outcome::Tube(tube) = solution.outcome else { panic!("no tube") };
    tube
}

fn tube(text: &str) -> Tube {
    let solution = solution(text);
    assert_eq!(solution.status, Status::Complete, "{text}: {:?}", solution.reason);
    tube_of(solution)
}

fn holds(side: Bounds, value: f64, slack: f64) -> bool {
    let slack = slack * value.abs().max(1.0);
    side.lo <= value + slack && value - slack <= side.hi
}

/// Checks a trajectory at the ends of every slice and inside it.
#[track_caller]
fn assert_follows(tube: &Tube, trajectory: impl Fn(f64) -> Vec<f64>) {
    let slices = tube.slices.as_ref().unwrap();
    assert!(slices.windows(2).all(|pair| pair[0].time.hi == pair[1].time.lo) && slices.len() > 10);
    for slice in slices {
        for share in [0.0, 0.37, 1.0] {
            let time = slice.time.lo + share * (slice.time.hi - slice.time.lo);
            for (side, value) in slice.r#box.iter().zip(trajectory(time)) {
                assert!(holds(*side, value, 1e-13), "{value} at {time} is outside {side:?}");
            }
        }
    }
}

/// The last box encloses the true range and sticks out by at most `excess`; the inner estimate lies in that range.
#[track_caller]
fn assert_ends(tube: &Tube, state: usize, [lo, hi]: [f64; 2], excess: f64) {
    let side = tube.r#final.as_ref().unwrap()[state];
    assert!(holds(side, lo, 1e-14) && holds(side, hi, 1e-14), "{side:?} misses [{lo}, {hi}]");
    assert!(side.lo >= lo - excess && side.hi <= hi + excess, "{side:?} is far wider than [{lo}, {hi}]");
    if let Some(spread) = &tube.spread {
        assert!(spread[state].lo >= lo - 1e-12 && spread[state].hi <= hi + 1e-12, "{spread:?} passes [{lo}, {hi}]");
    }
}

#[test]
fn a_coarse_step_still_encloses_the_solution_by_its_remainder() {
    // Every term of this series is positive, so its polynomial alone falls short.
    let tube = tube("time t in [0, 3]\nprecision 0.001\nx' = x\nx(0) = 1");
    assert_ends(&tube, 0, [3f64.exp(); 2], 0.5);
    assert_follows(&tube, |t| vec![t.exp()]);
}

#[test]
fn every_function_has_the_right_series() {
    let functions = [
        "sqrt(u)",
        "cbrt(u)",
        "exp(u)",
        "log(u)",
        "log2(u)",
        "log10(u)",
        "sin(u)",
        "cos(u)",
        "tan(u)",
        "asin(u)",
        "acos(u)",
        "atan(u)",
        "sinh(u)",
        "cosh(u)",
        "tanh(u)",
        "asinh(u)",
        "acosh(1 + u)",
        "atanh(u)",
        "u^5",
        "u^-3",
        "u^1.5",
        "u^u",
        "2^u",
        "hypot(u, 1 - u)",
        "atan2(u, 1 - u)",
        "u/(1 + u^2)",
    ];
    for function in functions {
        // A state that integrates the function's value must match one that is told its derivative.
        let text = format!(
            "time t in [0, 1]\nlet f(u) = {function}\nu' = u/2\nv' = diff(f(u), u)*u/2\nw' = f(u)\nz' = v\n\
             u(0) in [0.3, 0.3001]\nv(0) = f(u(0))\nw(0) = 0\nz(0) = 0"
        );
        let last = tube(&text).r#final.unwrap();
        let (w, z) = (last[2], last[3]);
        let width = (w.hi - w.lo).max(z.hi - z.lo);
        assert!((w.lo - z.lo).abs() < 0.05 * width + 1e-7 && width < 0.05, "{function}: {w:?} and {z:?}");
    }
}

#[test]
fn a_turning_square_does_not_wrap() {
    let tube = tube("time t in [0, 100]\nx'' = -x\nx(0) in [0.9, 1.1]\nx'(0) in [-0.1, 0.1]");
    let radius = 0.1 * (100f64.cos().abs() + 100f64.sin().abs());
    assert_ends(&tube, 0, [100f64.cos() - radius, 100f64.cos() + radius], 1e-8);
    assert_follows(&tube, |t| vec![1.1 * t.cos() - 0.1 * t.sin(), -1.1 * t.sin() - 0.1 * t.cos()]);
    let spread = tube.spread.unwrap()[0];
    assert!(spread.hi - spread.lo > 1.99 * radius);
}

#[test]
fn unions_parameters_and_decimal_times_are_enclosed() {
    let tube = tube("time t in [0.1, 2.3]\nparam k in [0.5, 1.5]\nx' = -k*x\nx(0.1) in [1, 2] or x(0.1) in [5, 6]");
    assert_ends(&tube, 0, [(-3.3f64).exp(), 6.0 * (-1.1f64).exp()], 0.05);
    assert_eq!(tube.reached, 2.3);
}

#[test]
fn an_input_may_change_at_any_time() {
    // Pushing with the swing gains 2 in each half turn; no constant input gains anything in whole turns.
    let tube = tube("time t in [0, 4*pi]\ninput w in [-1, 1]\nx'' = w - x\nx(0) = 0\nx'(0) = 0");
    assert_ends(&tube, 0, [-8.0, 8.0], 0.4);
    assert!(tube.spread.unwrap()[0].hi > 7.5);
}

#[test]
fn the_falling_ball_is_held_at_its_apex_and_through_the_band() {
    let tube =
        tube("time t in [0, 9]\nh' = v\nv' = cases(h >= -1: -9, h <= 1: -9 - 2*v)\nh(0) in [10, 15]\nv(0) in [10, 11]");
    for (height, speed, level) in [(15.0, 11.0, 1.0), (10.0, 10.0, -1.0), (15.0, 11.0, -1.0), (10.0, 10.0, 1.0)] {
        let entry = f64::sqrt(speed * speed + 18.0 * (height - level));
        assert_follows(&tube, |t| {
            let since = t - (speed + entry) / 9.0;
            let v = if since < 0.0 { speed - 9.0 * t } else { (4.5 - entry) * (-2.0 * since).exp() - 4.5 };
            vec![if since < 0.0 { height + (speed - 4.5 * t) * t } else { level + (speed - v) / 2.0 - 4.5 * t }, v]
        });
    }
    let [times] = tube.switches[..] else { panic!("{:?}", tube.switches) };
    assert!((2.7..2.9096).contains(&times.lo) && (3.4693..3.7).contains(&times.hi), "{times:?}");
}

#[test]
fn a_sharp_guard_is_crossed_again_and_again_without_loss() {
    // The period is 4 sqrt(2), and the first crossing at sqrt(2).
    let tube = tube("time t in [0, 12*sqrt(2)]\nx'' = -sign(x)\nx(0) = 1\nx'(0) = 0");
    assert_ends(&tube, 0, [1.0; 2], 1e-6);
    assert_eq!(tube.switches.len(), 6);
    assert!(holds(tube.switches[0], 2f64.sqrt(), 0.0) && tube.switches[0].hi - tube.switches[0].lo < 1e-9);
}

#[test]
fn trajectories_slide_and_branch() {
    assert_ends(&tube("time t in [0, 5]\nx' = cases(x >= 0: -1, x <= 0: 1)\nx(0) in [1, 2]"), 0, [0.0; 2], 0.02);
    assert_ends(&tube("time t in [0, 1]\nx' = cases(x >= 0: 1, x <= 0: -1)\nx(0) = 0"), 0, [-1.0, 1.0], 0.01);
    // The line x + v = 0 is met at t = sqrt(2) - 1, and x decays along it.
    let slanted = tube("time t in [0, 3]\nx' = v\nv' = -sign(x + v)\nx(0) = 0.5\nv(0) = 0");
    let met = 2f64.sqrt() - 1.0;
    assert_ends(&slanted, 0, [met * (met - 3.0).exp(); 2], 1e-6);
}

#[test]
fn observations_narrow_both_ways() {
    let observed = tube("time t in [0, 2]\nx' = -x\nx(0) in [1, 3]\nx(1) in [0.7, 0.8]");
    assert_ends(&observed, 0, [0.7 / 1f64.exp(), 0.8 / 1f64.exp()], 0.002);
    assert_follows(&observed, |t| vec![0.8 * (1.0 - t).exp()]);
    assert!(observed.slices.unwrap()[0].r#box[0].hi < 2.2);

    let returning = tube("time t in [0, 2]\ninput w in [-1, 1]\nx' = w\nx(0) = 0\nx(2) = 0");
    assert_follows(&returning, |t| vec![t.min(2.0 - t)]);
    assert!(returning.slices.unwrap()[150].r#box[0].hi < 0.52);
}

#[test]
fn a_sighting_may_be_at_an_unknown_time_and_replace_the_initial_value() {
    let sighted = tube("time t in [0, 5]\nx' = 1\nx([1, 2]) in [0, 0.1]");
    assert_ends(&sighted, 0, [3.0, 4.1], 0.05);
    assert_follows(&sighted, |t| vec![t - 2.0]);
    assert!(sighted.slices.unwrap()[0].r#box[0].lo > -2.1);
    assert_ends(&tube("time t in [0, 5]\nx' = 1\nx(0) in [-9, 9]\nx([1, 2]) in [0, 0.1]"), 0, [3.0, 4.1], 0.1);
    assert_ends(
        &tube("time t in [0, 2]\nx'' = -x\nx(0) = 0\nx'(0) in [-99, 99]\nx(1) = sin(1)"),
        0,
        [2f64.sin(); 2],
        1e-3,
    );
}

#[test]
fn it_is_proved_that_no_trajectory_fits() {
    for facts in ["x(0) in [1, 2]\nx(1) >= 0.8", "x(0) > 1\nx(0) < 0", "x(0) in [1, 2]\nx([1, 2]) = 0.1"] {
        assert!(tube(&format!("time t in [0, 2]\nx' = -x\n{facts}")).r#final.is_none(), "{facts}");
    }
}

#[test]
fn a_tube_that_ends_early_says_when_and_why() {
    for (equation, end, word) in [
        ("x' = 1 + x^2\nx(0) = 0", std::f64::consts::FRAC_PI_2, "infinity"),
        ("x' = x^2\nx(0) in [0.5, 1]", 1.0, "infinity"),
        ("x' = -1\ny' = log(x)\nx(0) = 1\ny(0) = 0", 1.0, "domain"),
        ("x' = cases(x <= 1: 1, x >= 2: 1)\nx(0) = 0", 1.0, "gap"),
        ("x' = cases(sqrt(x) < 5: -1)\nx(0) in [1, 3]", 1.0, "gap"),
        ("x' = if sqrt(x) < 5 then -1 else 1\nx(0) in [1, 3]", 1.0, "domain"),
        ("x' = -sign(1 + sqrt(x))\nx(0) in [1, 3]", 1.0, "domain"),
    ] {
        let solution = solution(&format!("time t in [0, 2]\n{equation}"));
        assert!(
            solution.reason.as_ref().is_some_and(|reason| reason.contains(word)),
            "{equation}: {:?}",
            solution.reason
        );
        assert_eq!(solution.cause, Some(Cause::Method));
        let reached = tube_of(solution).reached;
        assert!(0.98 * end < reached && reached <= end, "{equation}: {reached}");
    }
}

#[test]
fn a_stiff_problem_is_named_so_and_holds_where_it_is_stopped() {
    let (mut solver, mut looks) = (solver("time t in [0, 100]\nx' = 1e8*(cos(t) - x)*(1 + x^2)\nx(0) = 1"), 0..);
    solver.step(|| looks.next() > Some(1500));
    let solution = solver.solution();
    assert!(solution.reason.as_ref().is_some_and(|reason| reason.contains("stiff")));
    let tube = tube_of(solution);
    assert!(tube.reached > 0.0 && holds(tube.r#final.unwrap()[0], tube.reached.cos(), 1e-8));
}

#[test]
fn a_set_that_inputs_swell_is_given_up_and_not_called_stiff() {
    let text = "time t in [0, 15]\ninput u in [-0.01, 0.01]\nx' = 1 + x^2*y - 2.5*x + u\ny' = 1.5*x - x^2*y\n\
                x(0) in [0.8, 1]\ny(0) in [0, 0.2]";
    let model = crate::solver::lower(&read(text, None).unwrap(), &Options::default()).unwrap();
    let problem = TubeProblem::<Soft>::new(&model, model.dynamics.as_ref().unwrap(), &[]).unwrap();
    let cover = problem.whole_starts().map(|start| (start, Method::default())).collect();
    let mut search = TubeSearch::new(problem, cover, &Options::default(), Effort::none(), false);
    while !search.is_done() {
        search.advance(&mut Sink::default());
        assert!(search.hindrance().is_none() && search.problem.work.total() < 100_000_000);
    }
}

#[test]
fn the_extent_is_close_where_a_step_spans_many_time_constants() {
    // x = a (exp(-t/50) - exp(-3 t)), whose peak is 0.96048 a.
    let extent =
        tube("time t in [0, 100]\ny' = -y/50\nx' = 2.98*y - 3*x\ny(0) in [1, 1.125]\nx(0) = 0").extent.unwrap()[1];
    assert!((-0.05..=0.0).contains(&extent.lo) && (1.0805..1.13).contains(&extent.hi), "{extent:?}");
}

#[test]
fn the_inner_estimate_finds_an_extreme_inside_the_starts() {
    let tube = tube("time t in [0, 1]\nparam p in [-1, 1]\nx' = p - p^2\nx(0) = 0");
    assert_ends(&tube, 0, [-2.0, 0.25], 0.05);
    assert!(tube.spread.unwrap()[0].hi > 0.24);
}

#[test]
fn recurrences_do_not_wrap_and_are_narrowed_backwards() {
    let turning = tube(
        "steps k in 0..40\nparam p in [0.4, 0.7]\nnext x = p*(x + y)\nnext y = p*(y - x)\nx(0) in [-1, 1]\ny(0) in [-1, 1]",
    );
    assert_ends(&turning, 0, [-(0.98f64.powi(20)), 0.98f64.powi(20)], 0.1);
    let folded = tube("steps k in 0..30\nnext x = 3.7*x*(1 - x)\nx(0) in [0.2, 0.3]").r#final.unwrap()[0];
    assert!((0.2..0.2567).contains(&folded.lo) && (0.925..0.95).contains(&folded.hi), "{folded:?}");
    let slices = tube("steps k in 0..5\nnext x = 2*x + 1\nx(3) = 15").slices.unwrap();
    assert_eq!(slices.len(), 6);
    for (slice, value) in slices.iter().zip([1.0, 3.0, 7.0, 15.0, 31.0, 63.0]) {
        assert!(holds(slice.r#box[0], value, 0.0) && slice.r#box[0].hi - slice.r#box[0].lo < 1e-9);
    }
}

/// A term of a random right side, as text and as a function of `[x, y, p, t, w]`.
type Term = (&'static str, fn([f64; 5]) -> f64);

const TERMS: [Term; 12] = [
    ("x", |z| z[0]),
    ("y", |z| z[1]),
    ("p*x", |z| z[2] * z[0]),
    ("sin(x*y)", |z| (z[0] * z[1]).sin()),
    ("cos(t + p*y)", |z| (z[3] + z[2] * z[1]).cos()),
    ("x/(1 + y^2)", |z| z[0] / (1.0 + z[1] * z[1])),
    ("exp(-x^2)", |z| (-z[0] * z[0]).exp()),
    ("atan(y - p)", |z| (z[1] - z[2]).atan()),
    ("abs(x - y)", |z| (z[0] - z[1]).abs()),
    ("max(y, t - 1)", |z| z[1].max(z[3] - 1.0)),
    ("w", |z| z[4]),
    ("w*y", |z| z[4] * z[1]),
];

#[test]
fn random_systems_stay_inside_every_slice() {
    const STEPS: usize = 2000;
    let mut random = fastrand::Rng::with_seed(4);
    for case in 0..18 {
        let kinds = [8, 10, 12][case % 3];
        let mut term = || (f64::from(random.i32(-8..=8)) / 8.0, TERMS[random.usize(..kinds)]);
        let sides = [[term(), term(), term()], [term(), term(), term()]];
        let [x, y] = sides.map(|terms| terms.map(|(factor, term)| format!("({factor})*{}", term.0)).join(" + "));
        let input = if kinds == 12 { "input w in [-0.0625, 0.0625]" } else { "" };
        let text = format!(
            "time t in [0, 2]\nparam p in [0.5, 0.53125]\n{input}\nx' = {x}\ny' = {y}\nx(0) in [1, 1.0625]\ny(0) = -0.5"
        );
        let tube = tube(&text);
        for _ in 0..8 {
            let mut share = || (2.0 * random.f64() - 0.5).clamp(0.0, 1.0);
            let (mut z, p, flip) = ([1.0 + share() / 16.0, -0.5], 0.5 + share() / 32.0, share() * STEPS as f64);
            let (h, sign) = (2.0 / STEPS as f64, if share() < 0.5 { -1.0 } else { 1.0 });
            for step in 0..STEPS {
                let (t, w) = (step as f64 * h, if step as f64 >= flip { sign / 16.0 } else { -sign / 16.0 });
                let slice = &tube.slices.as_ref().unwrap()[step / 10];
                assert!((0..2).all(|i| holds(slice.r#box[i], z[i], 1e-6)), "{text}\n{z:?} at {t} is outside {slice:?}");
                let rate = |by: f64, along: [f64; 2]| {
                    let place = [z[0] + by * along[0], z[1] + by * along[1], p, t + by, w];
                    sides.map(|terms| terms.iter().map(|(factor, term)| factor * term.1(place)).sum::<f64>())
                };
                let a = rate(0.0, [0.0; 2]);
                let b = rate(h / 2.0, a);
                let c = rate(h / 2.0, b);
                let d = rate(h, c);
                z = [0, 1].map(|i| z[i] + h * (a[i] + 2.0 * (b[i] + c[i]) + d[i]) / 6.0);
            }
            assert!((0..2).all(|i| holds(tube.r#final.as_ref().unwrap()[i], z[i], 1e-6)), "{text}");
        }
    }
}

#[test]
fn an_observation_at_whole_times_alone_is_refused() {
    let problem = crate::read("time t in [0, 3]\nx' = 1\nx(0) = 0\nexists k in 1..2: x(k) = 1.5", None).unwrap();
    let refusal = crate::Solver::new(&problem, &crate::Options::default()).err().unwrap();
    assert!(refusal.to_string().contains("cannot narrow a tube"), "{refusal}");
}

#[test]
fn a_recurrence_is_observed_at_the_whole_steps_of_a_range() {
    let counter = |conditions: &str| tube(&format!("steps k in 0..6\nnext x = x + 1\n{conditions}"));
    for times in ["[1, 3.5]", "[0.5, pi]", "3 +- 1.5", "[2.5, 3.5]"] {
        assert_ends(&counter(&format!("x(0) in [0, 2]\nx({times}) >= 0")), 0, [6.0, 8.0], 1e-9);
    }
    assert_ends(&counter("x([1.5, 3.5]) = 0"), 0, [3.0, 4.0], 1e-9);
    assert!(counter("x(0) = 0\nx([2.2, 2.8]) >= 0").r#final.is_none());
}

#[test]
fn a_single_chaotic_trajectory_is_lost_for_want_of_digits() {
    let solution = solution(
        "time t in [0, 200]\nprecision 1e-6\nx' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z\nx(0) = 15\ny(0) = 15\nz(0) = 36",
    );
    assert_eq!(solution.cause, Some(Cause::Precision), "{:?}", solution.reason);
}

#[test]
fn switches_hold_the_changes_of_branch_and_little_else() {
    let ranges = |text: &str| tube(text).switches.iter().map(|times| [times.lo, times.hi]).collect::<Vec<_>>();
    for (right, expected) in [
        // 0, 1, 2, 3, 2, 3, 2
        ("cases(x < 2.5: x + 1, x >= 2.5: x - 1)", vec![[3.0, 5.0]]),
        ("if x < 2.5 then x + 1 else x - 1", vec![[3.0, 5.0]]),
        ("x - sign(x - 2.5)", vec![[3.0, 5.0]]),
        // 0, 1, 2, 2.5, 2.5, 2.5, 2.5
        ("min(x + 1, 2.5)", vec![[2.0, 2.0]]),
        ("abs(x + 1)", vec![]),
    ] {
        assert_eq!(ranges(&format!("steps k in 0..6\nnext x = {right}\nx(0) = 0")), expected, "{right}");
    }
    // Steps end at the observation, where neither guard holds.
    let strict = "time t in [0, 1]\ninput w in [0, 0.1]\nx' = cases(t < 0.5: w, t > 0.5: -w)\nx(0.5) = 0";
    let [[early, late]] = ranges(strict)[..] else { panic!("{:?}", ranges(strict)) };
    assert!((0.49..=0.5).contains(&early) && (0.5..0.51).contains(&late));
}

#[test]
fn no_trajectory_is_claimed_from_a_range_that_may_hold_no_value() {
    let spread = |facts: &str| tube(&format!("time t in [0, 0.01]\nx' = w\nx(0) = 0\n{facts}")).spread;
    assert!(spread("param w in [0.1, 0.1]").is_some());
    for facts in [
        "param w in [between(0, 1), 1]\nw <= 0",
        "param w in [between(0, 2), 1]",
        "input w in [between(0, 2), 1]",
        "const w = 1\nx([between(0, 0.01), between(0, 0.01)]) > -1",
    ] {
        assert!(spread(facts).is_none(), "{facts}");
    }
}

#[test]
fn warnings_say_what_may_mislead() {
    let warnings = |text: &str| solution(&format!("steps k in 0..2\n{text}")).warnings;
    for (text, words) in [
        ("next x = y\nnext y = x\nx(0) = 0", "No condition bounds `y` at the start"),
        ("param p in [-2, -1]\nnext x = x\nx(0) = sqrt(p)", "contradict each other or are undefined"),
        ("next x = x/3\nx(0) = 1\nx(1) = 0.333", "must be met exactly"),
        ("next x = x\nx(0) in [0, 2]\nforall u in [0, 1]: x(1) >= u", "narrows nothing"),
        // The tube ends as [0, 1.25]. Trajectories are proved to end at or below 0.25, and at or above 1.
        ("input w in [0, 1]\nnext x = w + between(0, 0.25)\nx(0) = 0", "up to 67% wider"),
    ] {
        let found = warnings(text);
        assert!(found.len() == 1 && found[0].contains(words), "{text}: {found:?}");
    }
    for text in ["next x = x/3\nx(0) = 1", "next x = x/3\nx(0) in [1, 2]", "next x = x\nx(0) in [1, 2]\nx(1) > 3"] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}
