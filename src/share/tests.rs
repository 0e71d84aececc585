//! A leader and two helpers take turns in a seeded order, as threads might.

use serde_json::Value;

use super::{Debts, lend, take_back};
use crate::{Options, Outcome, Solution, Solver, Status};

fn solver(text: &str) -> Solver {
    Solver::new(&crate::read(text, None).unwrap(), &Options { boxes: true, ..Options::default() }).unwrap()
}

fn alone(text: &str) -> Solution {
    let mut solver = solver(text);
    solver.step(|| false);
    solver.solution()
}

/// The final result. `at_pause` sees some on the way, while loans are out.
fn shared(text: &str, at_pause: impl Fn(&Solution)) -> Solution {
    let (mut leader, mut rng, mut repaid) = (solver(text), fastrand::Rng::with_seed(1), 0u32);
    let mut helpers = [(); 2].map(|()| (solver(text), Debts::default()));
    while !leader.is_done() {
        leader.step(|| true);
        let (helper, debts) = &mut helpers[rng.usize(..2)];
        if debts.untouched.len() < 2 {
            lend(&mut leader, 3).into_iter().for_each(|loan| debts.add(loan));
        }
        if let (_, Some(repayment)) = debts.work(helper, || rng.u8(..8) == 0) {
            repaid += 1;
            if repaid.is_power_of_two() {
                at_pause(&leader.solution());
            }
            take_back(&mut leader, &repayment);
        }
    }
    assert!(repaid > 2, "too little was shared of {text}");
    assert_eq!(leader.solution().status(), Status::Complete, "{text}");
    leader.solution()
}

#[test]
fn a_paving_is_the_same() {
    let sorted_boxes = |solution: &Solution| {
        let json: Value = serde_json::from_str(&solution.to_json()).unwrap();
        ["inner", "boundary"].map(|kind| {
            let mut boxes: Vec<_> = json["boxes"][kind].as_array().unwrap().iter().map(Value::to_string).collect();
            assert_eq!(json["count"][kind], boxes.len());
            boxes.sort();
            boxes
        })
    };
    let volume = |solution: &Solution| match solution.outcome() {
        Outcome::Paving(paving) => paving.volume,
        _ => panic!("no paving"),
    };
    for text in [
        "var x, y in [-6, 6]\nprecision 0.01\nsin(x*y) > 0.5",
        "var x, y in [-2, 2]\nprecision 0.002\nexists z in [-2, 2]: x^2 + y^2 + z^2 + x*y*z <= 1",
        "var x, y in [-2, 2]\nprecision 0.02\nforall u in [-1, 1]: exists v in [-1, 1]: (x - u*v)^2 + (y - v + u)^2 <= 1",
    ] {
        let own = alone(text);
        let together = shared(text, |early| assert!(volume(early).outer() >= volume(&own).inner()));
        assert!(sorted_boxes(&together) == sorted_boxes(&own), "{text}");
        assert!((volume(&together).outer() - volume(&own).outer()).abs() < 1e-9);
    }
}

#[test]
fn every_root_is_found_once() {
    let roots = |solution: &Solution| match solution.outcome() {
        Outcome::Roots(found) => found.roots.clone(),
        _ => panic!("no roots"),
    };
    let lattice = || (-7..=7).flat_map(|x| (-7..=7).map(move |y| [x, y])).filter(|[x, y]| (x + y) % 2 == 0);
    let covers_all = |solution: &Solution| {
        let found = roots(solution);
        let is_covered = |[x, y]: [i32; 2]| {
            found.iter().any(|root| root.r#box[0].contains(x.into()) && root.r#box[1].contains(y.into()))
        };
        assert!(lattice().all(is_covered));
    };
    let last = shared("var x, y in [-7.5, 7.5]\nsin(pi*(x + y)/2) = 0\nsin(pi*(x - y)/2) = 0", covers_all);
    covers_all(&last);
    assert_eq!(roots(&last).iter().map(|root| root.unique).collect::<Vec<_>>(), vec![true; lattice().count()]);
}

/// Its least value is zero, at the origin. Interval arithmetic does not see that the waves add up to a square.
const RUGGED: &str = "(x^2 + y^2 + z^2)/20 + 2 - 2*sin(x*y)*sin(z + x) - 2*cos(x*y)*cos(z + x)";

#[test]
fn an_optimum_keeps_its_bounds() {
    let holds = |solution: &Solution| {
        let Outcome::Optimum(found) = solution.outcome() else { panic!("no optimum") };
        assert!(found.optimum.unwrap().contains(0.0));
        assert!(
            found.candidates.iter().flat_map(|all| all.iter()).any(|sides| sides.iter().all(|side| side.contains(0.0)))
        );
    };
    holds(&shared(&format!("var x, y, z in [-3, 4]\nminimize {RUGGED}"), holds));
}

#[test]
fn a_truth_keeps_its_verdict() {
    let claim = |bound| {
        format!(
            "forall x, y, z in [-3, 3]: sin(x*y + z)*cos(x - y*z) - cos(x*y + z)*sin(x - y*z) + x*y*z/100 < {bound}"
        )
    };
    for (bound, verdict) in [("1.271", true), ("1.25", false)] {
        let truth = |solution: &Solution| match solution.outcome() {
            Outcome::Truth(found) => found.truth,
            _ => panic!("no truth"),
        };
        assert_eq!(truth(&shared(&claim(bound), |early| assert_ne!(truth(early), Some(!verdict)))), Some(verdict));
    }
}
