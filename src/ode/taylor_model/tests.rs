//! Sets of higher degree against trajectories in plain floating point: by Runge and Kutta's method, or by iteration.

use fastrand::Rng;

use super::TaylorModel;
use crate::eval::Work;
use crate::interval::{Interval, Matrix, Soft};
use crate::ode::{Accuracy, Equations, Flow, FlowSet, InitialCondition, StartMap, Transfer, VectorField, boxes};
use crate::{Options, read};

type Set = TaylorModel<Soft>;
/// The rates or the next values of `x` and `y`, from those, the constant `p`, the time and the input `w`.
type Field = fn([f64; 5]) -> [f64; 2];

/// The error that the reference trajectories may have.
const SLACK: f64 = 1e-9;
const FREE_START: &str = "x(0) in [-9, 9]\ny(0) in [-9, 9]";

/// The flow from the seeds `x(0)`, `y(0)` and `p`.
fn launch(text: &str, seeds: [[f64; 2]; 3], degree: usize, tolerance: f64) -> (VectorField<Soft>, Flow<Soft, Set>) {
    let problem = read(&format!("param p in [-9, 9]\n{text}"), None).unwrap();
    let mut model = crate::solver::lower(&problem, &Options::default()).unwrap();
    let (dynamics, work) = (model.dynamics.clone().unwrap(), Work::default());
    let states: Vec<_> = dynamics.states.iter().map(|state| state.variable).collect();
    let initial = InitialCondition::new(&mut model.graph, &dynamics.initial, &states);
    let mut equations = Equations::new(&model, &dynamics, &[dynamics.parameters[0].variable]);
    let mut start = StartMap::new(&mut equations, &initial, &work);
    let mut field = VectorField::new(&equations, &work);
    let start_box: Vec<Interval> = seeds.iter().chain(&[[0.0; 2]]).map(|&[lo, hi]| Interval::new(lo, hi)).collect();
    let accuracy = Accuracy { tolerance, span: 1.0, resolution: 16.0, needs_jacobian: false, is_sample: false, degree };
    let Ok(launch) = start.launch(&mut field, &start_box, accuracy) else { panic!("no launch of {text}") };
    (field, launch.flow)
}

/// The corners, and some points inside.
fn samples(rng: &mut Rng, seeds: [[f64; 2]; 3]) -> Vec<[f64; 3]> {
    let mut point = |index: usize| {
        std::array::from_fn(|i| {
            let [lo, hi] = seeds[i];
            if index < 8 { seeds[i][index >> i & 1] } else { lo + (hi - lo) * rng.f64() }
        })
    };
    (0..12).map(&mut point).collect()
}

fn integrate(field: Field, [x, y, p]: &mut [f64; 3], [from, to]: [f64; 2], input: f64) {
    let steps = ((to - from) / 0.002).ceil();
    let h = (to - from) / steps;
    for step in 0..steps as usize {
        let t = from + step as f64 * h;
        let at =
            |share: f64, k: [f64; 2]| field([*x + share * h * k[0], *y + share * h * k[1], *p, t + share * h, input]);
        let k1 = at(0.0, [0.0; 2]);
        let k2 = at(0.5, k1);
        let k3 = at(0.5, k2);
        let k4 = at(1.0, k3);
        let change = |i: usize| h * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]) / 6.0;
        (*x, *y) = (*x + change(0), *y + change(1));
    }
}

/// The point lies in the set, and the part of the set that has its seeds holds it too: that tests the polynomials
/// and the errors, where the hull would hide a fault.
#[track_caller]
fn assert_holds(set: &Set, seed: [f64; 3], point: [f64; 3]) {
    let part = set.narrowed(&seed.map(Interval::point)).expect("the set has kept its degree");
    for hull in [set.hull(), part.hull()] {
        let holds = hull.iter().zip(point).all(|(side, x)| side.inflate(0.0, SLACK).contains(x));
        assert!(holds, "{point:?} from {seed:?} is outside {hull:?}");
    }
}

/// Follows a set and samples of it up to the time 1. An input `w` is switched between its ends at random.
fn follow(equations: &str, reference: Field, seeds: [[f64; 2]; 3], degree: usize, tolerance: f64) -> Set {
    let text = format!("time t in [0, 1]\n{equations}\n{FREE_START}");
    let ((mut field, mut flow), mut rng) = (launch(&text, seeds, degree, tolerance), Rng::with_seed(degree as u64));
    let starts = samples(&mut rng, seeds);
    let mut points = starts.clone();
    while flow.time < 1.0 {
        let Ok(step) = flow.advance(&mut field, 1.0) else { panic!("{equations} ends at {}", flow.time) };
        let middle = step.gate(0.5 * (step.start + step.end()));
        for (index, (point, &start)) in points.iter_mut().zip(&starts).enumerate() {
            let input = if index % 3 == 0 && rng.bool() || index % 3 == 1 { 0.05 } else { -0.05 };
            integrate(reference, point, [step.start, middle.time], input);
            assert!(middle.states.iter().zip(*point).all(|(side, x)| side.inflate(0.0, SLACK).contains(x)));
            integrate(reference, point, [middle.time, step.end()], input);
            assert_holds(&flow.set, start, *point);
        }
    }
    flow.set
}

const SMOOTH: [(&str, Field); 7] = [
    ("x' = y\ny' = p*(1 - x^2)*y - x", |[x, y, p, ..]| [y, p * (1.0 - x * x) * y - x]),
    ("x' = -x^3 + t*y\ny' = p/(1 + x*y) - y/x", |[x, y, p, t, _]| [t * y - x.powi(3), p / (1.0 + x * y) - y / x]),
    ("x' = sin(x*y + t)\ny' = p*exp(-x) - tan(y/2)", |[x, y, p, t, _]| {
        [(x * y + t).sin(), p * (-x).exp() - (y / 2.0).tan()]
    }),
    ("x' = sqrt(y) - log(1 + x)\ny' = cos(p) - atan(x*y)", |[x, y, p, ..]| {
        [y.sqrt() - (1.0 + x).ln(), p.cos() - (x * y).atan()]
    }),
    ("x' = y^p - x^1.5\ny' = (1 + x)^(-2)", |[x, y, p, ..]| [y.powf(p) - x.powf(1.5), (1.0 + x).powi(-2)]),
    ("x' = atan2(y, -x)/4\ny' = hypot(x, p) - y", |[x, y, p, ..]| [y.atan2(-x) / 4.0, x.hypot(p) - y]),
    ("x' = tanh(y) - x\ny' = min(x, 9)*max(p, -y) - y", |[x, y, p, ..]| [y.tanh() - x, x * p - y]),
];
const SEEDS: [[f64; 2]; 3] = [[0.95, 1.05], [0.65, 0.75], [0.9, 1.0]];

#[test]
fn sets_hold_the_trajectories_of_every_kind_of_field() {
    for (equations, reference) in SMOOTH {
        // A coarse tolerance makes the remainder in time matter.
        let [low, high] =
            [(2, 1e-3), (4, 1e-9)].map(|(degree, tolerance)| follow(equations, reference, SEEDS, degree, tolerance));
        for state in 0..2 {
            let (error, width) = (high.error_width(state), high.hull()[state].width());
            assert!(error < 0.005 * width && error < low.error_width(state), "{equations}: {error} of {width}");
        }
    }
}

#[test]
fn a_set_holds_the_trajectories_of_a_switched_input() {
    let equations = "input w in [-0.05, 0.05]\nx' = y\ny' = w*x - p*sin(x)";
    follow(equations, |[x, y, p, _, w]| [y, w * x - p * x.sin()], [[0.5, 1.5], [0.0, 0.0], [1.0, 1.0]], 3, 1e-8);
}

#[test]
fn a_set_keeps_its_polynomials_across_a_guard() {
    // `x` passes 1.5 at the time `1.5 - x(0)`, so `y(1) = y(0) + p (1.5 - x(0))`.
    let text = format!("time t in [0, 1]\nx' = 1\ny' = if x < 1.5 then p else 0\n{FREE_START}");
    let (mut field, mut flow) = launch(&text, SEEDS, 3, 1e-9);
    while flow.time < 1.0 {
        assert!(flow.advance(&mut field, 1.0).is_ok());
    }
    for [x, y, p] in samples(&mut Rng::with_seed(1), SEEDS) {
        assert_holds(&flow.set, [x, y, p], [x + 1.0, y + p * (1.5 - x), p]);
    }
    assert!(flow.set.error_width(1) < 0.05, "{}", flow.set.error_width(1));
}

#[test]
fn a_recurrence_keeps_its_curvature() {
    let maps: [(&str, Field, f64); 2] = [
        (
            "next x = p*x*(2 - y)\nnext y = sin(x) + k/100",
            |[x, y, p, k, _]| [p * x * (2.0 - y), x.sin() + k / 100.0],
            1e-3,
        ),
        (
            "input w in [0, 0.001]\nnext x = cos(y) + w*x\nnext y = p*x^2",
            |[x, y, p, _, w]| [y.cos() + w * x, p * x * x],
            0.05,
        ),
    ];
    let mut rng = Rng::with_seed(2);
    for (equations, reference, most) in maps {
        let (mut field, mut flow) = launch(&format!("steps k in 0..5\n{equations}\n{FREE_START}"), SEEDS, 6, 1e-9);
        let starts = samples(&mut rng, SEEDS);
        let mut points = starts.clone();
        for k in 0..5 {
            assert!(flow.advance(&mut field, 5.0).is_ok());
            for (point, &start) in points.iter_mut().zip(&starts) {
                let [x, y] = reference([point[0], point[1], point[2], k.into(), [0.0, 0.001][rng.usize(..2)]]);
                *point = [x, y, point[2]];
                assert_holds(&flow.set, start, *point);
            }
        }
        assert!(flow.set.error_width(0) < most, "{equations}: {}", flow.set.error_width(0));
    }
}

#[test]
fn a_start_on_an_arc_stays_thin() {
    let text = "time t in [0, 1]\nx' = y\ny' = x\nx(0) = cos(p)\ny(0) = sin(p)";
    let (_, flow) = launch(text, [[0.0; 2], [0.0; 2], [0.0, 2.0]], 8, 1e-9);
    for p in [0.0, 0.3, 1.6, 2.0_f64] {
        assert_holds(&flow.set, [0.0, 0.0, p], [p.cos(), p.sin(), p]);
    }
    assert!(flow.set.error_width(0) < 1e-4 && flow.set.error_width(1) < 1e-4);
}

#[test]
fn a_restricted_set_keeps_the_trajectories_in_the_box_and_narrows_its_seeds() {
    let (equations, reference) = SMOOTH[0];
    let set = follow(equations, reference, SEEDS, 4, 1e-9);
    for seed in samples(&mut Rng::with_seed(3), SEEDS) {
        let (mut part, mut point) = (set.clone(), seed);
        integrate(reference, &mut point, [0.0, 1.0], 0.0);
        assert!(part.restrict(&point.map(|x| Interval::point(x).inflate(0.0, 1e-4))));
        assert!(part.seeds().iter().zip(seed).all(|(side, x)| side.contains(x)), "{seed:?}: {:?}", part.seeds());
        assert!(part.seeds()[0].width() < 0.1);
        assert_holds(&part, seed, point);
    }
}

#[test]
fn a_set_that_becomes_unbounded_keeps_its_range_and_its_seeds() {
    let seeds = [Interval::new(1.0, 2.0), Interval::new(3.0, 4.0)];
    let set = Set::of_seeds(&seeds, 1, 8, 3);
    let range = boxes::filled(Interval::new(0.0, f64::INFINITY), 1);
    let set = set.map(&Transfer { image: range.clone(), jacobian: Matrix::zeros(1, 2), range: range.clone() });
    assert!(set.centre().is_none() && set.hull() == &range[..] && set.seeds() == seeds);
}

#[test]
fn a_degree_is_lowered_until_it_is_affordable() {
    let degree = |seeds: usize, side: Interval| Set::of_seeds(&vec![side; seeds], 0, 8, 99).degree();
    let wide = Interval::new(1.0, 2.0);
    assert_eq!([degree(2, wide), degree(7, wide), degree(2, Interval::ONE)], [12, 7, 1]);
}
