use super::Narrowed;
use crate::Solver;
use crate::tasks::{Bounds, Options, Outcome};

fn narrow(text: &str) -> Option<Vec<Bounds>> {
    let mut solver = Solver::new(&crate::read(text, None).unwrap(), &Options::default()).unwrap();
    solver.step(|| false);
    let Outcome::Narrow(Narrowed { hull, .. }) = solver.solution().outcome else { panic!("the task is not narrow") };
    hull
}

#[test]
fn the_circuit_is_narrowed_to_its_hull() {
    let hull = narrow(include_str!("../../../www/examples/estimation/circuit.bw")).unwrap();
    let current = [124.0 / 26.0, 130.0 / 24.0];
    let resistances = [[10.0 / current[1], 11.0 * 26.0 / 124.0], [14.0 / current[1], 16.0 / current[0]]];
    for (side, [lo, hi]) in hull[hull.len() - 2..].iter().zip(resistances) {
        assert!(side.lo <= lo && hi <= side.hi && (side.hi - side.lo) - (hi - lo) < 1e-3, "{hull:?}");
    }
}

#[test]
fn a_change_travels_the_length_of_a_chain_both_ways() {
    let chain = "var x[5001] in [-inf, inf]\nnarrow\nall i in 1..5000: x[i + 1] - x[i] in [1, 2]\nx[1] = 0\n";
    let middle = narrow(&format!("{chain}x[5001] = 5001")).unwrap()[2500];
    assert!((2500.0 - 1e-6..=2500.0).contains(&middle.lo) && (2501.0..2501.0 + 1e-6).contains(&middle.hi));
    assert_eq!(narrow(&format!("{chain}x[5001] = 4999")), None);
}

#[test]
fn creeping_bounds_come_to_an_end() {
    let hull = narrow("var x, y in [0, inf]\nnarrow\nprecision 1e-300\nx >= y + 1\ny >= x");
    assert!(hull.is_none_or(|hull| hull[0].lo > 100.0));
}

const CHAIN: &str = "const n = 3000\nvar x[n], y[n] in [-inf, inf]\nnarrow\nx[1] = 0 and y[1] = 0\n";

/// The rows of each rolled loop.
fn rolled(constraints: &str) -> Vec<usize> {
    let problem = crate::read(&format!("{CHAIN}{constraints}"), None).unwrap();
    let statement = crate::solver::expand(&problem, &Options::default()).unwrap();
    statement.loops.iter().map(|own| own.counts.len()).collect()
}

#[test]
fn a_long_loop_is_rolled_once_for_each_way_through_its_body() {
    assert_eq!(rolled("all k in 2..n: exists u in k +- 1/k: x[k] = x[k - 1] + u"), [2999]);
    assert_eq!(rolled("all k in 1..n where mod(k, 10) = 0: x[k] > k"), [300]);
    assert_eq!(rolled("all k in 1..n: x[k] = (if k > 1 then x[k - 1] else 0) + 2^(-k)"), [1, 2999]);
    assert_eq!(rolled("all i in 1..2: y[i] < 9 and all k in 1..n, j in 1..3: x[k] > i*j*k"), [3000, 3000]);
    assert_eq!(rolled("all k in 1..n: mod(k, 3) = 0 and x[k] > 0 or mod(k, 3) != 0 and x[k] < 0"), [2000, 1000]);
}

#[test]
fn a_rolled_loop_reads_a_list_at_an_integer_unknown() {
    let sights = "var m[n] in 0..9\nconst marks = {2, 5, 11}\nall k in 2..n: x[k] = marks[m[k]] + k";
    assert_eq!(rolled(sights), [2999]);
    let hull = narrow(&format!("{CHAIN}{sights}\nx[n] in [n + 3, n + 7]")).unwrap();
    assert!(hull[2999].contains(3005.0) && hull[8999].contains(2.0), "{:?}", hull[2999]);
    assert!(hull[9].contains(12.0) && hull[9].contains(21.0) && hull[9].hi - hull[9].lo < 9.001, "{:?}", hull[9]);
}

#[test]
fn what_a_table_would_change_is_written_out() {
    for constraint in [
        "all k in 1..n: x[k] < between(1, 2)",
        "all k in 1..n: diff(x[1]*x[k], x[k]) < 1",
        "all k in 1..n: x[k]^k < 1",
        "all k in 1..n: x[k] < sum(i in {k} or {1}: i)",
        "const c = {1, 2}; all k in 1..n: x[k] < c[floor((k - 1)*y[k]) + 1]",
        "all k in 1..n: all j in 1..min(k, 2): x[k] < y[j]",
        "all k in 1..n: atleast min(k, 2) of j in 1..3: x[k] < y[j]",
        "all k in 1..n: stable(s: (k - 1)*s^2 + s + x[k])",
        "y[2] > 0 or all k in 1..n: x[k] < 1",
        "exists u in [0, 1]: all k in 1..n: x[k] < u",
    ] {
        assert!(rolled(constraint).is_empty(), "{constraint}");
    }
}

#[test]
fn a_chain_through_two_loops_is_followed_to_its_end() {
    let loops = "all k in 2..n: x[k] - y[k - 1] in [1, 2]\nall k in 2..n: y[k] = x[k]";
    let last = narrow(&format!("{CHAIN}{loops}")).unwrap()[2999];
    assert!((2998.999..=2999.0).contains(&last.lo) && (5998.0..5998.001).contains(&last.hi), "{last:?}");
    assert_eq!(narrow(&format!("{CHAIN}{loops}\ny[n] < 2998")), None);
}

#[test]
fn what_a_row_learns_of_its_own_variables_reaches_its_other_unknowns() {
    // Each step of x is at least 0.999, so each angle is below 0.0448.
    let moves = "all k in 2..n: exists a in [0, 1]: x[k] = x[k - 1] + cos(a) and y[k] = y[k - 1] + sin(a)";
    let last = narrow(&format!("{CHAIN}{moves}\nx[n] >= n - 1.001")).unwrap()[5999];
    assert!(last.contains(0.0) && last.hi < 0.045 * 3000.0, "{last:?}");
}

#[test]
fn a_set_is_refused_where_it_has_no_meaning() {
    for (text, cause) in [
        ("distance(walls, x, y) < 1", "only the task `narrow`"),
        ("narrow; distance(walls, x) < 1", "has dimension 2"),
        ("narrow; distance(x, x, y) < 1", "expected a `set`"),
        ("narrow; walls + x < 1", "is an unknown set"),
        ("narrow; exists u in [0, 1]: distance(walls, u, y) < 1", "depends on more than `var`s"),
        ("narrow; distance(walls, sqrt(x), y) < 1 or x < 0", "may have no value"),
        ("narrow; diff(distance(walls, x, y), x) < 1", "cannot look inside"),
        ("narrow; set pegs in 1..3", "whole numbers only"),
    ] {
        let problem = crate::read(&format!("var x, y in [-1, 1]; set walls in [0, 5], [0, 5]; {text}"), None).unwrap();
        let error = crate::solver::lower(&problem, &Options::default()).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
    }
}
