//! Staircases against brute force, and seeded random fronts against sampling with an evaluator of their own.

use fastrand::Rng;

use super::staircase::{Costs, Design, Staircase, is_at_most, minimal};
use super::{Direction, Front};
use crate::tasks::Outcome;
use crate::{Options, Solution, Solver, Standing, Status};

/// Solves for a bounded number of looks at the clock, pausing at every so many.
fn solve(text: &str, mut looks: u32, pause: u32) -> Solution {
    let problem = crate::read(text, None).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let mut solver = Solver::new(&problem, &Options::default()).unwrap();
    while looks > 0 && !solver.is_done() {
        solver.step(|| {
            looks = looks.saturating_sub(1);
            looks.is_multiple_of(pause)
        });
    }
    solver.solution()
}

fn front_of(solution: &Solution) -> &Front {
    let Outcome::Front(front) = &solution.outcome else { panic!("not a front") };
    front
}

fn complete(text: &str) -> Solution {
    let solution = solve(text, 20_000, u32::MAX);
    assert_eq!(solution.status, Status::Complete, "{text}: {:?}", solution.reason);
    solution
}

/// Whether the bound allows these costs, but for rounding in the test's own arithmetic.
fn allows(front: &Front, costs: &[f64]) -> bool {
    let sign = front.sense.sign();
    front.bound.iter().any(|vector| vector.iter().zip(costs).all(|(bound, cost)| sign * (bound.0 - cost) <= 1e-12))
}

#[test]
fn the_corners_cover_exactly_what_no_design_beats() {
    let mut rng = Rng::with_seed(1);
    for round in 0..200 {
        let count = 2 + round % 2;
        let mut draw = || -> Costs { std::array::from_fn(|cost| if cost < count { rng.u8(..6).into() } else { 0.0 }) };
        let vectors: Vec<Costs> = (0..12).map(|_| draw()).collect();
        let mut staircase = Staircase::new(count, [f64::NEG_INFINITY; 3]);
        for &costs in &vectors {
            staircase.insert(Design { costs, point: Vec::new() });
        }
        for probe in (0..50).map(|_| draw()) {
            let is_beaten = vectors.iter().any(|own| (0..count).all(|cost| own[cost] < probe[cost]));
            assert_eq!(staircase.standing(vec![Staircase::ROOT], |at| is_at_most(&probe, at)).is_empty(), is_beaten);
        }
        let kept: Vec<_> = minimal(&vectors).into_iter().map(|place| vectors[place]).collect();
        assert!(vectors.iter().all(|own| kept.iter().any(|best| is_at_most(best, own))));
        assert!(kept.iter().all(|own| kept.iter().filter(|other| is_at_most(other, own)).count() == 1));
    }
}

#[test]
fn random_fronts_hold_at_every_pause() {
    let mut rng = Rng::with_seed(2);
    for round in 0..40 {
        let (count, is_whole) = (2 + usize::from(round % 4 == 0), round % 3 == 0);
        let rows: Vec<[f64; 5]> = (0..=count).map(|_| [(); 5].map(|()| f64::from(rng.i8(-8..=8)) / 4.0)).collect();
        let value =
            |[a, b, c, d, e]: [f64; 5], [x, y]: [f64; 2]| a * x + b * y + c * x * y + d * (2.0 * x).sin() + e * y * y;
        let written =
            |[a, b, c, d, e]: &[f64; 5]| format!("({a})*x + ({b})*y + ({c})*x*y + ({d})*sin(2*x) + ({e})*y^2");
        let text = format!(
            "var x in [-2, 2]\nvar y in {}\n{} <= 1\nprecision 0.3\n{} {}",
            if is_whole { "-2..2" } else { "[-2, 2]" },
            written(&rows[0]),
            if rng.bool() { "minimize" } else { "maximize" },
            rows[1..].iter().map(written).collect::<Vec<_>>().join(", "),
        );
        let solution = if round % 2 == 0 { complete(&text) } else { solve(&text, rng.u32(1..6), u32::MAX) };
        let (front, costs) =
            (front_of(&solution), |point| Vec::from_iter(rows[1..].iter().map(|&row| value(row, point))));
        assert!(solution.status != Status::Complete || front.gap.iter().all(|gap| gap.0 <= 0.3), "{text}");
        for design in &front.attained {
            let point = [design.point[0].lo, design.point[1].lo];
            let mut pairs = costs(point).into_iter().zip(&design.costs);
            assert!(pairs.all(|(own, stated)| front.sense.sign() * (own - stated) <= 1e-9), "{text}");
            assert!(value(rows[0], point) <= 1.0 + 1e-9, "{text}");
        }
        for _ in 0..2000 {
            let [x, y] = [(); 2].map(|()| (5.0 * rng.f64() - 2.5).clamp(-2.0, 2.0));
            let point = [x, if is_whole { y.round() } else { y }];
            assert!(value(rows[0], point) > 1.0 - 1e-9 || allows(front, &costs(point)), "{point:?} in {text}");
        }
    }
}

#[test]
fn whole_costs_give_the_front_exactly() {
    let solution = complete("var a, b in 0..5\n2*a + 3*b <= 10\nmaximize a, b");
    let front = front_of(&solution);
    let attained: Vec<_> = front.attained.iter().map(|design| design.costs.clone()).collect();
    assert_eq!(attained, [[5.0, 0.0], [3.0, 1.0], [2.0, 2.0], [0.0, 3.0]]);
    assert_eq!((front.sense, front.bound.len(), front.gap[0].0, front.gap[1].0), (Direction::Maximize, 4, 0.0, 0.0));
}

#[test]
fn pauses_change_nothing() {
    let text = "var x in [-1, 2]\nparam p in [0, 0.5]\nprecision 0.1\nminimize (x - p)^2, (x - 1 - p)^2";
    assert_eq!(solve(text, 20_000, 1).to_json(), complete(text).to_json());
}

#[test]
fn the_checker_proves_a_front_and_refutes_a_forged_one() {
    let text = "var x, y in [-2, 2]\nx^2 + y^2 = 1\nprecision 0.1\nminimize x, y";
    let (problem, solution) = (crate::read(text, None).unwrap(), complete(text));
    let standing = |forge: fn(&mut Front)| {
        let mut forged = solution.clone();
        if let Outcome::Front(front) = &mut forged.outcome {
            forge(front);
        }
        crate::verify(&problem, &forged, &Options::default()).unwrap().standing
    };
    assert_eq!(standing(|_| {}), Standing::Verified);
    assert_eq!(standing(|front| front.attained[2].costs[0] -= 0.01), Standing::Refuted);
    assert_eq!(standing(|front| front.bound.iter_mut().for_each(|vector| vector[1].0 += 0.3)), Standing::Refuted);
    assert_eq!(standing(|front| front.gap[0].0 = 0.001), Standing::Refuted);
    assert_eq!(standing(|front| front.sense = Direction::Maximize), Standing::Refuted);
}
