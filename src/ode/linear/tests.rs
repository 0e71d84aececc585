//! Tubes with inputs against Runge-Kutta runs, whose bang-bang inputs drive a state as far as it can go.

use fastrand::Rng;

use crate::tasks::tube::Tube;
use crate::tasks::{Bounds, Outcome};
use crate::{Options, Solver, Status, read};

const END: f64 = 4.0;
const STEPS: usize = 1600;
const SLICES: usize = 50;

/// `x' = A x + B w + c sin(3 t) + bend sin(x[0])`, with `w` in `[-0.1, 0.3]` and `x(0)` in `[0.4, 0.6]`.
struct System {
    a: Vec<Vec<f64>>,
    b: Vec<Vec<f64>>,
    c: Vec<f64>,
    bend: f64,
}

impl System {
    fn random(rng: &mut Rng, stiffness: f64, bend: f64) -> Self {
        let (states, inputs) = (rng.usize(1..=3), rng.usize(1..=2));
        let mut row = |length: usize| (0..length).map(|_| f64::from(rng.i8(-12..=12)) / 8.0).collect::<Vec<_>>();
        let (mut a, b): (Vec<_>, _) = (0..states).map(|_| (row(states), row(inputs))).unzip();
        (0..states).for_each(|i| a[i][i] -= if i == 0 { stiffness } else { 1.0 });
        Self { a, b, c: row(states), bend }
    }

    fn text(&self) -> String {
        let sum =
            |name: &str, row: &[f64]| row.iter().enumerate().map(|(j, x)| format!(" + ({x})*{name}{j}")).collect();
        let mut text = format!("time t in [0, {END}]\n");
        (0..self.b[0].len()).for_each(|j| text += &format!("input w{j} in [-0.1, 0.3]\n"));
        for (i, c) in self.c.iter().enumerate() {
            let (states, inputs): (String, String) = (sum("x", &self.a[i]), sum("w", &self.b[i]));
            let bend = if self.bend == 0.0 { String::new() } else { format!(" + {}*sin(x0)", self.bend) };
            text += &format!("x{i}' = ({c})*sin(3*t){states}{inputs}{bend}\nx{i}(0) in [0.4, 0.6]\n");
        }
        text
    }

    /// The states after each step of the run that, but for the bend, takes a state furthest at the step `last`.
    fn extreme(&self, state: usize, sign: f64, last: usize) -> Vec<Vec<f64>> {
        let (size, h) = (self.c.len(), END / STEPS as f64);
        let column = |rows: &[Vec<f64>], by: &[f64], j: usize| (0..size).map(|i| by[i] * rows[i][j]).sum::<f64>();
        let mut adjoints = vec![(0..size).map(|i| sign * f64::from(i == state)).collect::<Vec<_>>()];
        for k in 0..last {
            adjoints.push(runge_kutta(
                &|_, p| (0..size).map(|j| column(&self.a, p, j)).collect(),
                0.0,
                &adjoints[k],
                h,
            ));
        }
        let mut run = vec![adjoints[last].iter().map(|p| 0.5 + 0.1 * p.signum()).collect::<Vec<_>>()];
        for k in 0..last {
            let input = |j| 0.1 + 0.2 * column(&self.b, &adjoints[last - k], j).signum();
            let inputs: Vec<f64> = (0..self.b[0].len()).map(input).collect();
            let dot = |row: &[f64], by: &[f64]| row.iter().zip(by).map(|(a, b)| a * b).sum::<f64>();
            let rates = |t: f64, x: &[f64]| {
                let forcing = |i: usize| self.c[i] * (3.0 * t).sin() + self.bend * x[0].sin();
                (0..size).map(|i| dot(&self.a[i], x) + dot(&self.b[i], &inputs) + forcing(i)).collect()
            };
            run.push(runge_kutta(&rates, k as f64 * h, &run[k], h));
        }
        run
    }
}

type Rates<'a> = &'a dyn Fn(f64, &[f64]) -> Vec<f64>;

fn runge_kutta(rates: Rates, t: f64, x: &[f64], h: f64) -> Vec<f64> {
    let stage = |by: f64, k: &[f64]| rates(t + by, &x.iter().zip(k).map(|(x, k)| x + by * k).collect::<Vec<_>>());
    let k1 = rates(t, x);
    let k2 = stage(h / 2.0, &k1);
    let k3 = stage(h / 2.0, &k2);
    let k4 = stage(h, &k3);
    (0..x.len()).map(|i| x[i] + h / 6.0 * (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i])).collect()
}

fn tube(text: &str) -> Tube {
    let options = Options { boxes: true, slices: Some(SLICES), ..Options::default() };
    let mut solver = Solver::new(&read(text, None).unwrap(), &options).unwrap();
    solver.step(|| false);
    let solution = solver.solution();
    assert_eq!(solution.status, Status::Complete, "{text}");
    let Outcome::Tube(tube) = solution.outcome else { panic!("no tube") };
    tube
}

/// Checks that the extreme runs stay in the tube, and gives their hull at the end.
fn assert_encloses(system: &System, tube: &Tube, rng: &mut Rng) -> Vec<Bounds> {
    let holds = |side: Bounds, x: f64| side.lo - 1e-6 * (1.0 + x.abs()) <= x && x <= side.hi + 1e-6 * (1.0 + x.abs());
    let slices = tube.slices.as_ref().unwrap();
    let mut end_of = |state: usize, sign: f64| {
        let runs = [rng.usize(1..STEPS), STEPS].map(|last| system.extreme(state, sign, last));
        for (k, states) in runs.iter().flat_map(|run| run.iter().enumerate().skip(1)) {
            let sides = &slices[(k - 1) / (STEPS / SLICES)].r#box;
            assert!(sides.iter().zip(states).all(|(side, &x)| holds(*side, x)), "{}step {k}", system.text());
        }
        assert!(holds(tube.r#final.as_ref().unwrap()[state], runs[1][STEPS][state]), "{}", system.text());
        runs[1][STEPS][state]
    };
    (0..system.c.len()).map(|state| Bounds { lo: end_of(state, -1.0), hi: end_of(state, 1.0) }).collect()
}

#[test]
fn a_linear_tube_is_within_a_percent_of_its_extreme_runs_from_both_sides() {
    let mut rng = Rng::with_seed(1);
    for round in 0..12 {
        let system = System::random(&mut rng, [1.0, 0.0, 30.0][round % 3], 0.0);
        let tube = tube(&system.text());
        for (state, truth) in assert_encloses(&system, &tube, &mut rng).into_iter().enumerate() {
            let (outer, inner) = (tube.r#final.as_ref().unwrap()[state], tube.spread.as_ref().unwrap()[state]);
            let width = truth.hi - truth.lo + 1e-6;
            assert!(outer.hi - outer.lo <= 1.01 * width, "{}{outer:?} for {truth:?}", system.text());
            // The runs switch only at their steps, and so fall a little short.
            assert!(inner.lo >= truth.lo - 1e-3 * width && inner.hi <= truth.hi + 1e-3 * width, "{}", system.text());
            assert!(inner.hi - inner.lo >= 0.9 * (truth.hi - truth.lo), "{}{inner:?} for {truth:?}", system.text());
        }
    }
}

#[test]
fn long_steps_of_a_nearly_linear_field_enclose_its_extreme_runs() {
    let mut rng = Rng::with_seed(2);
    for round in 0..6 {
        let system = System::random(&mut rng, 1.0, [1e-6, 0.01][round % 2]);
        let tube = tube(&system.text());
        for (truth, outer) in assert_encloses(&system, &tube, &mut rng).into_iter().zip(tube.r#final.unwrap()) {
            assert!(outer.hi - outer.lo <= 1.1 * (truth.hi - truth.lo), "{}{outer:?} for {truth:?}", system.text());
        }
    }
}

#[test]
fn a_linear_set_keeps_its_shape_from_one_step_to_the_next() {
    // The observations hold anyway, and only end the steps. The input's effect on x is the integral of |sin| / 10.
    let stops: String = (1..6).map(|time| format!("x({time}) <= 100\n")).collect();
    let tube = tube(&format!("time t in [0, 2*pi]\ninput w in [-0.1, 0.1]\nx'' = w - x\nx(0) = 1\nx'(0) = 0\n{stops}"));
    let last = tube.r#final.unwrap()[0];
    assert!((0.59..=0.6).contains(&last.lo) && (1.4..1.41).contains(&last.hi), "{last:?}");
}
