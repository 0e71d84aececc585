//! What the result of a safety question says beside its verdict, and what `verify` makes of it.

use crate::tasks::truth::Truth;
use crate::{Options, Outcome, Solution, Solver, Standing, Status, read, solve, verify};

const DECAY: &str = "time t in [0, 2]\nparam k in [0.5, 1]\nx' = -k*x\nx(0) in [1, 2]\n";

fn solution(text: &str, boxes: bool) -> Solution {
    let solution = solve(&read(text, None).unwrap(), &Options { boxes, ..Options::default() }).unwrap();
    assert_eq!(solution.status, Status::Complete, "{text}");
    solution
}

fn truth(solution: &mut Solution) -> &mut Truth {
    let Outcome::Truth(truth) = &mut solution.outcome else { panic!("no truth") };
    truth
}

fn standing(text: &str, solution: &Solution) -> Standing {
    verify(&read(text, None).unwrap(), solution, &Options::default()).unwrap().standing
}

#[test]
fn a_witness_gives_a_start_a_parameter_and_a_time_that_offend() {
    let mut solution = solution(&format!("{DECAY}forall s in [1, 2]: x(s) < 1.2"), true);
    let Truth { truth: Some(false), witness: Some(witness), offender: Some(offender), .. } = truth(&mut solution)
    else {
        panic!("no offender")
    };
    let [start, rate, time] = ["x(0)", "k", "s"].map(|name| witness[name]);
    assert!((1.0..=2.0).contains(&start) && (0.5..=1.0).contains(&rate) && (1.0..=2.0).contains(&time));
    assert!(start * (-rate * time).exp() >= 1.2 && offender.time == time);
    for slice in offender.slices.as_ref().unwrap() {
        let value = start * (-rate * slice.time.hi).exp();
        assert!(slice.r#box[0].lo - 1e-12 <= value && value <= slice.r#box[0].hi + 1e-12);
    }
}

#[test]
fn the_inputs_of_an_offender_drive_it_past_the_limit() {
    let text = "time t in [0, 7]\ninput w in [-1, 1]\nx'' = w - x\nx(0) = 0\nx'(0) = 0\nforall s in [0, 7]: x(s) < 3.5";
    let offender = truth(&mut solution(text, false)).offender.clone().unwrap();
    // Each change of the input adds a step response.
    let (mut reached, mut before) = (0.0, 0.0);
    for &[from, value] in offender.inputs["w"].iter().filter(|change| change[0] < offender.time) {
        reached += (value - before) * (1.0 - (offender.time - from).cos());
        before = value;
    }
    assert!(reached >= 3.5 && (reached - offender.state[0].lo).abs() < 1e-4, "{reached}");
}

#[test]
fn a_tie_is_undecided_at_its_place() {
    let mut solution = solution("time t in [0, 2]\nx' = cos(t)\nx(0) = 0\nforall s in [0, 2]: x(s) <= 1", false);
    let Truth { truth: None, undecided: Some(place), obstacle: Some(_), .. } = truth(&mut solution) else { panic!() };
    assert!([place["s"].lo, place["s"].hi].iter().all(|end| (end - std::f64::consts::FRAC_PI_2).abs() < 0.1));
}

#[test]
fn the_verdict_depends_neither_on_pauses_nor_on_the_picture() {
    let text = format!("{DECAY}forall s in [1, 2]: x(s) < 1.21");
    let mut solver = Solver::new(&read(&text, None).unwrap(), &Options { boxes: true, ..Options::default() }).unwrap();
    while !solver.is_done() {
        solver.step(|| true);
    }
    assert_eq!(solver.figures().to_json(), solution(&text, false).to_json());
}

#[test]
fn verify_proves_both_verdicts_and_refutes_their_opposites() {
    for (limit, verdict) in [(1.25, true), (1.2, false)] {
        let text = format!("{DECAY}forall s in [1, 2]: x(s) < {limit}");
        let mut solution = solution(&text, false);
        assert_eq!((truth(&mut solution).truth, standing(&text, &solution)), (Some(verdict), Standing::Verified));
        *truth(&mut solution) = Truth { truth: Some(!verdict), ..Truth::default() };
        assert_eq!(standing(&text, &solution), Standing::Refuted);
    }
}

#[test]
fn verify_refutes_a_witness_that_complies_and_an_extent_that_is_too_small() {
    let text = format!("{DECAY}forall s in [1, 2]: x(s) < 1.2");
    let honest = solution(&text, true);
    assert!(matches!(standing(&text, &honest), Standing::Verified | Standing::Tested));
    let mut forged = honest.clone();
    truth(&mut forged).witness.as_mut().unwrap().insert("x(0)".into(), 1.0);
    assert_eq!(standing(&text, &forged), Standing::Refuted);
    let mut forged = honest;
    truth(&mut forged).tube.as_mut().unwrap().extent.as_mut().unwrap()[0].lo = 0.2;
    assert_eq!(standing(&text, &forged), Standing::Refuted);
}
