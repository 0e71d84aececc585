use fastrand::Rng;

use super::Root;
use crate::tasks::{Cause, Outcome};
use crate::{Options, Solution, Solver, Status};

fn solver(text: &str) -> Solver {
    Solver::new(&crate::read(&text.replace("; ", "\n"), None).unwrap(), &Options::default()).unwrap()
}

fn roots_of(solution: Solution) -> Vec<Root> {
    let Outcome::Roots(found) = solution.outcome else { panic!("the task is not roots") };
    found.roots
}

fn solve(text: &str) -> Vec<Root> {
    let mut solver = solver(text);
    solver.step(|| false);
    assert_eq!(solver.solution().status(), Status::Complete, "{text}");
    roots_of(solver.solution())
}

/// The numbers of unique roots and of clusters.
fn count(roots: &[Root]) -> [usize; 2] {
    [true, false].map(|unique| roots.iter().filter(|root| root.unique == unique).count())
}

fn encloses(root: &Root, point: &[f64]) -> bool {
    root.r#box.iter().zip(point).all(|(side, x)| (side.lo..=side.hi).contains(x))
}

fn assert_counts(cases: &[(&str, [usize; 2])]) {
    for (text, expected) in cases {
        let roots = solve(text);
        assert_eq!(count(&roots), *expected, "{text}: {roots:?}");
    }
}

#[test]
fn roots_on_an_edge_are_settled_exactly_where_they_can_be() {
    assert_counts(&[
        ("var x in [0.1, 1]; (10*x - 1)*(x - 1) = 0", [2, 0]),
        ("var x in [0, 1], y in [0, 2]; x*y + sin(x) = 0; y^2 + x = 2", [1, 0]),
        ("var x in [0, pi]; sin(x) = 0", [1, 1]),
        ("var x in [-3, 3]; x^3 = x; x > 0", [1, 0]),
        ("var x in [-3, 3]; x^3 = x; x >= 0", [2, 0]),
        ("var x in [-9, 9]; sqrt(x - 2)*(x - 1) = 1", [1, 0]),
    ]);
}

#[test]
fn a_root_just_outside_the_domain_is_never_claimed() {
    assert_eq!(count(&solve("var x in [0, 0.1]; x = 0.10000000000000000001"))[0], 0);
    assert_eq!(count(&solve("var x in [0, 1.4142135623730950488]; x^2 = 2"))[0], 0);
}

#[test]
fn spare_equations_must_hold_exactly() {
    assert_counts(&[("var x, y in [-3, 3]; x + y = 1; x - y = 0.2; x*y = 0.24", [1, 0])]);
    assert_eq!(count(&solve("var x, y in [-3, 3]; x + y = 1; x - y = 0.2; x*y = 0.24 + 1e-30"))[0], 0);
}

#[test]
fn poles_and_jumps_are_not_roots() {
    assert_counts(&[
        ("var x in [0, 4]; tan(2*x) = 1", [3, 0]),
        ("var x in [-3, 3]; x + floor(x) = 1.5", [0, 0]),
        ("var x in [-2, 2]; (if x < 0 then x + 1 else x - 1) = 0", [2, 0]),
        ("var x in [-2, 2]; 1/x = x", [2, 0]),
    ]);
}

#[test]
fn unbounded_domains_are_cleared() {
    assert_counts(&[
        ("var x in [-inf, inf]; x^3 - 3*x^2 + 2*x = 0", [3, 0]),
        ("var x in [-inf, inf]; exp(x) = x + 2", [2, 0]),
        ("var x in [-inf, inf]; log(x) = x - 5", [2, 0]),
        ("var x, y in [-inf, inf]; x^2 - y^2 = 1; x - 2*y = 0.5", [2, 0]),
        ("var x in [-inf, inf]; x^3 - 1e30*x^2 + x = 1e30", [1, 0]),
        ("var x in [0, inf]; exp(x/1000) = x^3", [2, 0]),
    ]);
}

#[test]
fn what_cannot_be_proved_makes_one_cluster() {
    assert_counts(&[
        ("var x in [-3, 3]; x^4 - 4*x^3 + 6*x^2 - 4*x + 1 = 0", [0, 1]),
        ("var x, y in [-3, 3]; x^2 + y^2 = 1; 2*x^2 + 2*y^2 = 2", [0, 1]),
        ("var x in [-10, 10]; tan(x) = x", [4, 1]),
        ("var x in [-3, 3]; floor(x) = 1", [0, 1]),
    ]);
}

#[test]
fn integers_and_close_roots_are_told_apart() {
    assert_counts(&[
        ("var n in 1..5; var x in [-9, 9]; x^2 = n; x > 0", [5, 0]),
        ("var a, b, c in 1..20; a^2 + b^2 = c^2; a <= b", [6, 0]),
        ("var x in [-1, 1]; (x - 1e-10)*(x - 2e-10) = 0", [2, 0]),
    ]);
}

#[test]
fn a_blurred_root_is_a_limit_only_if_a_precision_was_asked_for() {
    let solved = |setting: &str| {
        let mut solver = solver(&format!("var x in [0, 2]; (x + 1e10) - 1e10 = 0.1*x^2 + 0.3; {setting}"));
        solver.step(|| false);
        solver.solution()
    };
    let (unasked, asked) = (solved(""), solved("precision 1e-8"));
    assert_eq!((unasked.status, unasked.warnings.len()), (Status::Complete, 1));
    assert_eq!((asked.status, asked.cause, asked.warnings.len()), (Status::Limit, Some(Cause::Precision), 0));
    assert_eq!(count(&roots_of(unasked)), [1, 0]);
}

#[test]
fn a_long_chain_is_solved_block_by_block() {
    let roots = solve("var x[3000] in [-9, 9]; x[1]^2 = 2; all i in 2..3000: x[i] = cos(x[i - 1])");
    assert_eq!(count(&roots), [2, 0]);
    assert!(roots.iter().all(|root| (root.r#box[2999].lo - 0.739_085_133_215_160_7).abs() < 1e-8));
}

/// A system whose roots are known: each of some independent linear forms takes one of a few whole values.
fn planted(rng: &mut Rng) -> (String, Vec<Vec<f64>>) {
    let size = rng.usize(1..=3);
    let (mut forms, mut points) = (Vec::new(), vec![Vec::new()]);
    for i in 0..size {
        let weights: Vec<f64> = (0..i).map(|_| f64::from(rng.i32(-2..=2)) / 2.0).collect();
        let form =
            weights.iter().zip(1..).fold(format!("x[{}]", i + 1), |form, (w, j)| format!("{form} + ({w})*x[{j}]"));
        let values: Vec<f64> =
            rng.choose_multiple(-4..=4, 3).into_iter().map(f64::from).take(rng.usize(1..=3)).collect();
        forms.push(values.iter().map(|value| format!("({form} - ({value}))")).collect::<Vec<_>>().join("*"));
        let extend = |point: &Vec<f64>, value: f64| {
            let rest: f64 = weights.iter().zip(point).map(|(w, x)| w * x).sum();
            [point.as_slice(), &[value - rest]].concat()
        };
        points = points.iter().flat_map(|point| values.iter().map(move |&value| extend(point, value))).collect();
    }
    // Adding a multiple of the last equation to the first keeps the roots, and makes the system one block.
    if size > 1 && rng.bool() {
        forms[0] = format!("{} + sin(x[1])*{}", forms[0], forms[size - 1]);
    }
    let reach = rng.i32(2..=8);
    points.retain(|point| point.iter().all(|x| x.abs() <= f64::from(reach)));
    (format!("var x[{size}] in [-{reach}, {reach}]; {} = 0", forms.join(" = 0; ")), points)
}

#[test]
fn planted_roots_are_each_found_once() {
    for seed in 0..120 {
        let (text, points) = planted(&mut Rng::with_seed(seed));
        let roots = solve(&text);
        assert_eq!(count(&roots), [points.len(), 0], "{text}");
        assert!(points.iter().all(|point| roots.iter().any(|root| encloses(root, point))), "{text}");
        assert!(roots.iter().flat_map(|root| &root.r#box).all(|side| side.hi - side.lo <= 1e-8), "{text}");
    }
}

const LATTICE: &str = "var x, y in [-16, 16]; sin(pi*(x + y)/2) = 0; sin(pi*(x - y)/2) = 0; hypot(x, y) < 15.9";

fn lattice() -> impl Iterator<Item = [f64; 2]> {
    let points = (-16..=16).flat_map(|x| (-16..=16).map(move |y| [x, y]));
    points.filter(|[x, y]| (x + y) % 2 == 0 && x * x + y * y < 253).map(|point| point.map(f64::from))
}

#[test]
fn a_stopped_search_still_covers_every_root() {
    let mut solver = solver(LATTICE);
    while !solver.is_done() {
        let roots = roots_of(solver.solution());
        assert!(lattice().all(|point| roots.iter().any(|root| encloses(root, &point))));
        solver.step(|| true);
    }
}
