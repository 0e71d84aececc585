//! Known optima, and seeded random problems against sampling with an evaluator of their own.

use fastrand::Rng;

use super::{GapTolerance, Optimum, SeparableSum};
use crate::eval::Context;
use crate::interval::Soft;
use crate::model::{Objective, Task};
use crate::rewrite::presolve::Minimisation;
use crate::tasks::{Bounds, Cause, Outcome};
use crate::{Options, Solution, Solver, Status};

/// Solves for a bounded number of looks at the clock.
fn solve(text: &str, boxes: bool, mut looks: u32) -> Solution {
    let problem = crate::read(text, Some("test.bw")).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let mut solver = Solver::new(&problem, &Options { boxes, ..Options::default() }).unwrap();
    solver.step(|| {
        looks = looks.saturating_sub(1);
        looks == 0
    });
    solver.solution()
}

fn optimum_of(solution: Solution) -> Optimum {
    let Outcome::Optimum(optimum) = solution.outcome else { panic!("not an optimum") };
    optimum
}

fn complete(text: &str, boxes: bool) -> Solution {
    let solution = solve(text, boxes, 20_000);
    assert_eq!(solution.status, Status::Complete, "{text}: {}", solution.to_json());
    solution
}

fn assert_encloses(bounds: Option<Bounds>, value: f64, text: &str) {
    let Bounds { lo, hi } = bounds.unwrap_or_else(|| panic!("{text} came out infeasible"));
    let size = value.abs().max(1.0);
    assert!(lo <= value + 1e-14 * size && value - 1e-14 * size <= hi && hi - lo <= 1e-6 * size, "{text}: [{lo}, {hi}]");
}

#[test]
fn finds_known_optima() {
    let (root2, e) = (2f64.sqrt(), 1f64.exp());
    let cases = [
        // Kinks, jumps and edges of domains on a cutting plane.
        ("var x in [-1, 1]\nminimize abs(x) + 1", 1.0),
        ("var x in [-2, 2]\nminimize floor(x) - 2*x + 4*abs(x)", -1.0),
        ("var x in [-1, 1]\nminimize sqrt(x) + x", 0.0),
        ("var x in [0, 2]\nminimize if x < 1 then 3 - x else x", 1.0),
        ("var x in [0, 1]\nminimize x*log(x)", -1.0 / e),
        // Decimal bounds, and an infimum that is not reached.
        ("var x in [0.1, 0.3]\nvar y in [0.7, 0.7]\nmaximize x + y", 1.0),
        ("var x in [0, 2]\nx > 1\nminimize x", 1.0),
        ("var x, y in [-inf, inf]\nminimize (x - 3)^2 + (x + y)^2 + 2", 2.0),
        // Equations: curved, exact at a corner, and under `or`.
        ("var x, y in [-2, 2]\nx^2 + y^2 = 1\nmaximize x + y", root2),
        ("var x, y in [0, 1]\nx*y = 0\nmaximize x + 2*y", 2.0),
        ("var x in [-3, 3]\nx^2 = 2 or x = 1\nminimize abs(x - 1.3)", root2 - 1.3),
        // Parts that share no unknown, with minima that cancel; and a polynomial that cancels within itself.
        ("var x[30] in [-2, 2]\nminimize sum(i in 1..30: x[i]^4 - 2*x[i]^2)", -30.0),
        ("var x, y in [0, 4]\ny >= 1\nminimize 1000*(cos(x) + y^2)", 0.0),
        ("var x, y in [-2, 2]\nminimize x^4*y^2 + x^2*y^4 - 3*x^2*y^2", -1.0),
        ("var p, q in [0, 1]\np + q = 1\nmaximize -p*log2(p) - q*log2(q)", 1.0),
        // Two inequalities that leave no room.
        ("var x, y in [-2, 2]\nx + y in [0.3, 0.3]\nminimize x^2 + y^2", 0.045),
        // Integers.
        ("var a, b in 0..20\n3*a + 5*b = 22\nminimize a + b", 6.0),
        ("var n in 1..9\nvar x in [0, 9]\nx^2 = n\nminimize abs(x - 1.5)", 1.5 - root2),
        (
            "var q in 0..4\nvar x in [0, 9]\nconst ys = {1, 1.5, 5, 1.2}\natleast 4 - q of i in 1..4: x in ys[i] +- 0.3\nminimize q",
            1.0,
        ),
        // Through dynamics.
        ("var k in [0, 3]\ntime t in [0, 1]\nx' = -k*x\nx(0) = 1\nx(1) = 0.5\nminimize k", 2f64.ln()),
        ("var a, b in [-2, 2]\nsteps k in 0..3\nnext x = x + a + b*k\nx(0) = 0\nx(3) >= 3\nminimize a^2 + b^2", 0.5),
        // Quantified constraints.
        ("var a, b in [-5, 5]\nforall t in [0, 1]: a + b*t >= t^2\nminimize a + b/2", 0.5),
        ("var x, y in [-2, 2]\nforall t in [0, 7]: x*cos(t) + y*sin(t) <= 1\nmaximize x + y", root2),
        ("var x in [-2, 2]\nexists t in [0, 2]: x = t*(1 - t)\nmaximize x", 0.25),
        ("var x in [0, 3]\nforall t in [0, x]: t^2 <= 2\nmaximize x", root2),
        ("var x in [0, 3]\nforall u in [0, 1]: exists v in [-2, 2]: v = x*u\nmaximize x", 2.0),
        // Inner optima: with ties, conditions, equations, integers, nesting, and on the minimiser's side.
        ("var u in [-4, 4]\nminimize max(v in [-1, 2]: (u - v)^2)", 2.25),
        ("var a, b, c, d in [-2, 2]\nminimize max(t in [-1, 1]: abs(t^4 - a - b*t - c*t^2 - d*t^3))", 0.125),
        ("var u in [0, 4]\nminimize max(v in [0, 2] where v >= u - 1: v - u)", -1.0),
        ("var u in [-1, 2]\nminimize max(v, w in [-2, 2] where v^2 + w^2 = 1: u*v + w)", 1.0),
        ("var u in [0, 3]\nmaximize min(k in 0..3: abs(u - k))", 0.5),
        ("var u in [0, 1]\nminimize max(v in [0, 1]: min(w in [0, 1]: (u - v)^2 + (w - v)^2))", 0.25),
        ("var u in [0, 1]\nminimize u + min(v in [-u, 2]: 3*v)", -2.0),
        ("var u in [0, 2]\nminimize abs(max(v in [0, 1]: u*v) - 1) + u/2", 0.5),
        ("var x in [-3, 3]\nparam p in [1, 2]\nminimize (x - p)^2", 0.25),
    ];
    for (text, value) in cases {
        for boxes in [false, true] {
            assert_encloses(optimum_of(complete(text, boxes)).optimum, value, text);
        }
    }
}

#[test]
fn finds_known_ranges() {
    let cases = [
        ("range x in [-1, 2]: x^3 - x", [-2.0 / 27f64.sqrt(), 6.0]),
        ("range x in dual [-1, 2]: x^2", [4.0, 0.0]),
        ("range u in [-1, 1], v in dual [-1, 1]: (u + v)^2", [1.0, 0.0]),
        ("range u in [1, 3], v in dual [0, 1]: u - v", [1.0, 2.0]),
        ("range x in [-4, 4]: sqrt(x)", [0.0, 2.0]),
        ("range x in [0, 2]: x^5 - 5*x^4 + 10*x^3 - 10*x^2 + 5*x + (1 - x)^5", [1.0, 1.0]),
    ];
    for (text, [lower, upper]) in cases {
        let Outcome::Range(range) = complete(text, false).outcome else { panic!("not a range") };
        assert_encloses(range.lower, lower, text);
        assert_encloses(range.upper, upper, text);
    }
}

#[test]
fn the_slack_of_an_equation_is_a_decimal() {
    // The double nearest to a tenth is larger than a tenth.
    let found = optimum_of(complete("var x in [0, 1]\nrelax 0.1\nx = 0\nmaximize x", false));
    assert!(found.optimum.is_some_and(|Bounds { lo, hi }| lo < 0.1 && 0.1 <= hi), "{:?}", found.optimum);
}

#[test]
fn reports_infeasible_problems() {
    let cases = [
        "var x, y in [-2, 2]\nx^2 + y^2 <= 1\nx + y >= 1.5\nminimize x",
        "var a, b in 0..9\n2*a + 4*b = 7\nminimize a",
        "var x in [-2, -1]\nminimize sqrt(x)",
        "var u in [0, 1]\nminimize max(v in [0, 1] where v > u + 2: v)",
        "var x in [0, 1]\nforall t in [0, 2]: x >= t\nminimize x",
    ];
    for text in cases {
        assert_eq!(optimum_of(complete(text, false)).optimum, None, "{text}");
    }
}

#[test]
fn reports_unbounded_problems() {
    for text in [
        "var x in [-inf, inf]\nminimize x",
        "var x in [-1, 1]\nminimize 1/x",
        "var x, y in [0, inf]\ny <= x\nmaximize y",
    ] {
        let solution = complete(text, false);
        assert!(solution.warnings.iter().any(|warning| warning.contains("It is proved")), "{text}");
        let optimum = optimum_of(solution);
        assert!(optimum.unbounded && optimum.proved_unbounded, "{text}");
    }
    // No double takes a logarithm past 1e300, so only the proof shows this one.
    let slow = solve("var x in [0, 1]\nminimize log(x)", false, 20_000);
    assert_eq!(slow.status, Status::Complete);
    let slow = optimum_of(slow);
    assert!(slow.proved_unbounded && !slow.unbounded);
    assert_eq!(slow.optimum.unwrap().lo, f64::NEG_INFINITY);
}

#[test]
fn a_limit_tells_rounding_from_what_no_digits_would_mend() {
    let cases = [
        ("var x in [0, 2]\nprecision 1e-18\nminimize x*sin(x) + 3*exp(-x)", Cause::Precision),
        ("var n in 0..inf\nn > 2^53\nminimize n - 2^53", Cause::Precision),
        ("var x in [0, 2]\nminimize if x^2 = 2 then 0 else 1", Cause::Method),
        ("var x in [0, 2]\n(x^2 - 2)^2 <= 0\nminimize x", Cause::Method),
    ];
    for (text, cause) in cases {
        assert_eq!(solve(text, false, 20_000).cause, Some(cause), "{text}");
    }
}

/// The worst input changes its sign halfway, so no constant one attains the bound.
#[test]
fn stops_where_an_input_widens_the_cost() {
    let text = "var k in [0, 1]\ninput w in [-1, 1]\ntime t in [0, 1]\nx' = k + w*(t - 0.5)\nx(0) = 0\nminimize x(1)";
    let solution = solve(text, false, 20_000);
    assert_eq!(solution.cause, Some(Cause::Method));
    let Bounds { lo, hi } = optimum_of(solution).optimum.unwrap();
    assert!(lo <= 0.25 && (0.25..0.5).contains(&hi), "[{lo}, {hi}]");
}

#[test]
fn candidates_cover_every_minimiser() {
    let found = optimum_of(complete("var x, y in [-2, 2]\nminimize (x^2 - 1)^2 + (y - x)^2", true)).candidates.unwrap();
    let covers = |value: f64| found.iter().any(|sides| sides.iter().all(|side| side.lo <= value && value <= side.hi));
    assert!(covers(1.0) && covers(-1.0) && !covers(0.0));
}

#[test]
fn no_candidate_is_listed_twice() {
    let text = "var n in -3..3\nminimize if n != 0 then min(y in [0, 1] where y > 0: y + abs(n)) else 1";
    let found = optimum_of(complete(text, true)).candidates.unwrap();
    assert_eq!(found.iter().filter(|sides| [sides[0].lo, sides[0].hi] == [0.0; 2]).count(), 1);
}

#[test]
fn candidates_cover_minimisers_whose_inner_optimum_is_not_reached() {
    let found = optimum_of(complete("var n in 0..1\nminimize min(v in [1, inf]: n/v)", true)).candidates.unwrap();
    assert!([0.0, 1.0].iter().all(|n| found.iter().any(|sides| (sides[0].lo..=sides[0].hi).contains(n))));
}

/// An expression in `x` and `y`, as text and as a function that is NaN where it is undefined.
struct Sampled(String, Box<dyn Fn(f64, f64) -> f64>);

fn expression(rng: &mut Rng, depth: u32, is_irregular: bool) -> Sampled {
    if depth == 0 {
        let (a, b) = (f64::from(rng.i8(-8..=8)) / 4.0, f64::from(rng.i8(-4..=4)) / 4.0);
        return match rng.bool() {
            true => Sampled(format!("({a}*x + {b})"), Box::new(move |x, _| a * x + b)),
            false => Sampled(format!("({a}*y + {b})"), Box::new(move |_, y| a * y + b)),
        };
    }
    type Operator = (&'static str, fn(f64, f64) -> f64);
    let operators: [Operator; 14] = [
        ("(A + B)", |a, b| a + b),
        ("(A - B)", |a, b| a - b),
        ("(A*B)", |a, b| a * b),
        ("(A^2 - B)", |a, b| a * a - b),
        ("(sin(2*A) + B)", |a, b| (2.0 * a).sin() + b),
        ("(atan(A)*B)", |a, b| a.atan() * b),
        ("(abs(A) - B)", |a, b| a.abs() - b),
        ("max(A, B)", f64::max),
        ("(A/(1 + B^2))", |a, b| a / (1.0 + b * b)),
        ("(sqrt(A) + B)", |a, b| a.sqrt() + b),
        ("(floor(A) - B)", |a, b| a.floor() - b),
        ("(A/B)", |a, b| if b == 0.0 { f64::NAN } else { a / b }),
        ("(log(A)*B)", |a, b| if a > 0.0 { a.ln() * b } else { f64::NAN }),
        ("(if A < 0 then B else A)", |a, b| if a < 0.0 { b } else { a }),
    ];
    let (pattern, apply) = operators[rng.usize(..if is_irregular { 14 } else { 9 })];
    let [Sampled(left, a), Sampled(right, b)] =
        [depth - 1, rng.u32(..depth)].map(|depth| expression(rng, depth, is_irregular));
    let value = move |x, y| {
        let (a, b) = (a(x, y), b(x, y));
        if a.is_nan() || b.is_nan() { f64::NAN } else { apply(a, b) }
    };
    Sampled(pattern.replace('A', &left).replace('B', &right), Box::new(value))
}

/// Points of [-2, 2] that keep clear of the dyadic numbers, where rounding would decide a jump.
fn grid(count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| 4.0 * (f64::from(step) + 0.5f64.sqrt()) / f64::from(count) - 2.0)
}

/// The greatest value that a pattern search finds within `radius` of a sample, which is a point and its value.
fn climb(value: impl Fn(f64) -> f64, mut best: (f64, f64), radius: f64) -> f64 {
    for halvings in 1..40 {
        for x in [-radius, radius].map(|step| (best.0 + step / 2f64.powi(halvings)).clamp(-2.0, 2.0)) {
            let found = value(x);
            best = if found > best.1 { (x, found) } else { best };
        }
    }
    best.1
}

/// The greatest value on [-2, 2] of a continuous function: each peak on a grid is closed in on.
fn greatest(value: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 4.0 / 1000.0;
    let at = |x: f64| value(x.clamp(-2.0, 2.0));
    let samples: Vec<_> = (-501..=501).map(|step| f64::from(step) * STEP).map(|x| (x, at(x))).collect();
    let is_peak =
        |near: &&[(f64, f64)]| near[0].1.max(near[2].1) <= near[1].1 && near[0].1.min(near[2].1) + 1e-12 < near[1].1;
    let peaks = samples.windows(3).filter(is_peak).map(|near| climb(at, near[1], STEP));
    peaks.chain(samples.iter().map(|sample| sample.1)).fold(f64::NEG_INFINITY, f64::max)
}

fn middle(side: Bounds) -> f64 {
    0.5 * (side.lo + side.hi)
}

#[test]
fn random_optima_agree_with_sampling() {
    let mut completed = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (is_irregular, is_integer, is_choice) = (seed % 2 == 0, seed % 5 == 0, seed % 3 == 0);
        let [cost, g, h] = [3, 2, 2].map(|depth| expression(rng, depth, is_irregular));
        let (range, join) = (if is_integer { "-2..2" } else { "[-2, 2]" }, if is_choice { "or" } else { "and" });
        let text = format!("var x in [-2, 2]\nvar y in {range}\n{} <= 0 {join} {} > -1\nminimize {}", g.0, h.0, cost.0);
        let holds = |x, y, margin: f64| {
            let (first, second) = (g.1(x, y) <= -margin, h.1(x, y) > margin - 1.0);
            if is_choice { first || second } else { first && second }
        };
        let solution = solve(&text, seed % 7 == 0, 300);
        completed += u32::from(solution.status == Status::Complete);
        let found = optimum_of(solution);
        let lower = found.optimum.map_or(f64::INFINITY, |bounds| bounds.lo);
        for (x, y) in grid(97).flat_map(|x| grid(89).map(move |y| (x, if is_integer { y.round() } else { y }))) {
            let value = cost.1(x, y);
            assert!(!(holds(x, y, 1e-9) && value + 1e-9 * (1.0 + value.abs()) < lower), "{text}: {value} at {x}, {y}");
        }
        if let Some(point) = found.point.filter(|_| !is_irregular) {
            let (x, y) = (middle(point[0]), middle(point[1]));
            assert!(
                holds(x, y, -1e-12) && x.abs() <= 2.0 && y.abs() <= 2.0 && (!is_integer || y == y.round()),
                "{text}"
            );
            assert!(cost.1(x, y) <= found.optimum.unwrap().hi + 1e-12, "{text}");
        }
    }
    assert!(completed >= 250, "only {completed} were completed");
}

#[test]
fn random_optima_on_a_curve_agree_with_sampling() {
    for seed in 0..100 {
        let Sampled(cost, value) = expression(&mut Rng::with_seed(seed), 3, false);
        let text = format!("var x, y in [-2, 2]\nx^2 + 2*y^2 = 3\nminimize {cost}");
        let Bounds { lo, hi } = optimum_of(complete(&text, false)).optimum.unwrap();
        let at = |step: f64| value(3f64.sqrt() * (2.0 * step).cos(), 1.5f64.sqrt() * (2.0 * step).sin());
        let least = -greatest(|step| -at(step));
        assert!(lo <= least + 1e-9 && least - 1e-9 <= hi, "{text}: {least} against [{lo}, {hi}]");
    }
}

#[test]
fn random_minimax_problems_agree_with_sampling() {
    let mut completed = 0;
    for seed in 0..100 {
        let Sampled(body, value) = expression(&mut Rng::with_seed(seed), 3, false);
        let (condition, is_conditional) = if seed % 2 == 0 { (" where x^2 + y^2 <= 3", true) } else { ("", false) };
        let text = format!("precision 1e-4\nvar x in [-2, 2]\nminimize max(y in [-2, 2]{condition}: {body})");
        let solution = solve(&text, false, 1000);
        completed += u32::from(solution.status == Status::Complete);
        let found = optimum_of(solution);
        let worst = |x: f64| {
            let half_width = if is_conditional { (3.0 - x * x).sqrt() / 2.0 } else { 1.0 };
            (half_width >= 0.0).then(|| greatest(|y| value(x, half_width * y)))
        };
        let Bounds { lo, hi } = found.optimum.unwrap();
        let cost = |x: f64| worst(x.clamp(-2.0, 2.0)).unwrap_or(f64::INFINITY);
        let best_sample = grid(101).map(|x| (x, -cost(x))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let least = -climb(|x| -cost(x), best_sample, 4.0 / 101.0);
        assert!(lo <= least + 1e-7, "{text}: {least} against [{lo}, {hi}]");
        let attained = worst(middle(found.point.unwrap()[0]));
        assert!(attained.is_some_and(|value| lo - 1e-7 <= value && value <= hi + 1e-7), "{text}: {attained:?}");
    }
    assert!(completed >= 95, "only {completed} were completed");
}

#[test]
fn an_inner_optimum_pauses_and_the_bounds_hold_meanwhile() {
    // The inner cost is 1 everywhere, which its enclosures show only slowly.
    let text = "var x in [0, 1]\nprecision 1e-12\n\
        minimize x + max(u in [0, 3], v in [0, 3], w in [0, 3]: sin(u*v + w)^2 + cos(w + v*u)^2)";
    let model = crate::solver::lower(&crate::read(text, None).unwrap(), &Options::default()).unwrap();
    let Task::Optimum(Objective { sense, cost, .. }) = model.task else { unreachable!() };
    let problem = Minimisation::new(model.unknowns.clone(), model.constraint.clone(), cost);
    let context = Context::<Soft>::new(model);
    let (work, tolerance) = (context.work.clone(), GapTolerance { relative: 1e-12, absolute: 1e-12 });
    let mut sum = SeparableSum::new(context, problem, sense, tolerance, true);
    for _ in 0..300 {
        let start = work.total();
        sum.advance();
        assert!(work.total() - start < 200_000);
        assert!(sum.status == super::Status::Running && sum.optimum().contains(1.0));
        assert!(sum.candidates().unwrap().iter().any(|sides| sides[0].lo == 0.0));
    }
}
