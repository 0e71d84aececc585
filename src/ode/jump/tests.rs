//! Tubes with jumps and recorded signals, against plain Runge-Kutta runs that find each jump by bisection.

use crate::tasks::{Outcome, tube::Tube};
use crate::{Options, Solution, Status, read, solve};

type State = [f64; 3];
/// A level of the time and the states, and what its rise to zero does.
type When = (fn(f64, State) -> f64, fn(State) -> State);

struct System {
    field: fn(f64, State) -> State,
    jumps: &'static [When],
}

impl System {
    fn step(&self, time: f64, x: State, length: f64) -> State {
        let moved = |by: f64, rates: State| std::array::from_fn(|i| x[i] + by * rates[i]);
        let a = (self.field)(time, x);
        let b = (self.field)(time + length / 2.0, moved(length / 2.0, a));
        let c = (self.field)(time + length / 2.0, moved(length / 2.0, b));
        let d = (self.field)(time + length, moved(length, c));
        moved(length / 6.0, std::array::from_fn(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i]))
    }

    fn follow(&self, mut x: State, [mut time, end]: [f64; 2]) -> State {
        while time < end {
            let fires = |(level, _): &When, length| {
                level(time, x) < 0.0 && level(time + length, self.step(time, x, length)) >= 0.0
            };
            let [mut quiet, mut length] = [0.0, f64::min(1e-3, end - time)];
            while self.jumps.iter().any(|jump| fires(jump, length)) && length - quiet > 1e-14 {
                let middle = quiet.midpoint(length);
                *(if self.jumps.iter().any(|jump| fires(jump, middle)) { &mut length } else { &mut quiet }) = middle;
            }
            let firing = self.jumps.iter().filter(|jump| fires(jump, length));
            (x, time) = (firing.fold(self.step(time, x, length), |x, (_, reset)| reset(x)), time + length);
        }
        x
    }

    /// Holds trajectories from a box of starts against every slice and the last box.
    #[track_caller]
    fn assert_enclosed(&self, tube: &Tube, starts: [[f64; 2]; 3]) {
        let mut random = fastrand::Rng::with_seed(3);
        for trial in 0..12 {
            let mut x = starts.map(|[lo, hi]| lo + (hi - lo) * if trial < 2 { f64::from(trial) } else { random.f64() });
            let mut now = 0.0;
            let slices = tube.slices.iter().flatten().map(|slice| {
                (slice.time.lo + (0.01 + 0.98 * random.f64()) * (slice.time.hi - slice.time.lo), &slice.r#box)
            });
            for (time, sides) in slices.chain([(tube.reached, tube.r#final.as_ref().unwrap())]) {
                (x, now) = (self.follow(x, [now, time]), time);
                let is_inside = sides.iter().zip(x).all(|(side, x)| side.lo - 1e-7 <= x && x <= side.hi + 1e-7);
                assert!(is_inside, "{x:?} at {time} is outside {sides:?}");
            }
        }
    }
}

fn solution(text: &str) -> Solution {
    solve(&read(text, None).unwrap(), &Options { boxes: true, slices: Some(100), ..Options::default() }).unwrap()
}

#[track_caller]
fn tube(text: &str) -> Tube {
    let solution = solution(text);
    assert_eq!(solution.status, Status::Complete, "{:?}", solution.reason);
    let Outcome::Tube(tube) = solution.outcome else { panic!("no tube") };
    tube
}

fn last(tube: &Tube, state: usize) -> [f64; 2] {
    let side = tube.r#final.as_ref().unwrap()[state];
    [side.lo, side.hi]
}

#[track_caller]
fn assert_ends(tube: &Tube, state: usize, [lo, hi]: [f64; 2], excess: f64) {
    let [least, most] = last(tube, state);
    assert!(lo - excess <= least && least <= lo && hi <= most && most <= hi + excess, "[{least}, {most}]");
}

const BALL: System =
    System { field: |_, [_, v, _]| [v, -9.81, 0.0], jumps: &[(|_, [h, ..]| -h, |[h, v, n]| [h, -0.75 * v, n + 1.0])] };

fn ball(end: f64, heights: &str) -> String {
    let motion = "h'' = -9.81\nn' = 0\nwhen h <= 0: next h' = -0.75*h', next n = n + 1";
    format!("time t in [0, {end}]\n{motion}\nh(0) in {heights}\nh'(0) = 0\nn(0) = 0")
}

#[test]
fn some_balls_may_have_bounced_at_the_last_time() {
    let tube = tube(&ball(3.58, "[9.9, 10.2]"));
    BALL.assert_enclosed(&tube, [[9.9, 10.2], [0.0; 2], [0.0; 2]]);
    assert_ends(&tube, 2, [1.0, 2.0], 1e-9);
    assert!(last(&tube, 0)[0] > -1e-3 && last(&tube, 0)[1] < 0.4);
}

#[test]
fn bounces_that_pile_up_end_the_tube() {
    let solution = solution(&ball(12.0, "[10, 10]"));
    assert!(solution.reason.is_some_and(|reason| reason.contains("pile up")));
    let Outcome::Tube(tube) = solution.outcome else { panic!("no tube") };
    assert!((9.99..7.0 * (20.0_f64 / 9.81).sqrt()).contains(&tube.reached), "{}", tube.reached);
}

#[test]
fn a_graze_keeps_both_outcomes() {
    let swing = "time t in [0, 3]\nx'' = -x\nn' = 0\nwhen x >= 1: next n = n + 1\nx(0) = 0\nn(0) = 0\nx'(0) in";
    assert_ends(&tube(&format!("{swing} [1, 1]")), 2, [0.0, 1.0], 1e-9);
    let system =
        System { field: |_, [x, v, _]| [v, -x, 0.0], jumps: &[(|_, [x, ..]| x - 1.0, |[x, v, n]| [x, v, n + 1.0])] };
    let wide = tube(&format!("{swing} [0.98, 1.02]"));
    system.assert_enclosed(&wide, [[0.0; 2], [0.98, 1.02], [0.0; 2]]);
    assert_ends(&wide, 2, [0.0, 1.0], 1e-9);
}

#[test]
fn a_moving_floor_and_a_curved_field_keep_a_thin_set_thin() {
    let system = System {
        field: |_, [_, v, _]| [v, -9.81 - 0.02 * v * v * v, 0.0],
        jumps: &[(|t, [h, ..]| 0.1 * (3.0 * t).sin() - h, |[h, v, n]| [h, 0.5 - 0.9 * v, n])],
    };
    let motion = "h'' = -9.81 - 0.02*h'^3\nwhen h <= 0.1*sin(3*t): next h' = 0.5 - 0.9*h'";
    let tube = tube(&format!("time t in [0, 3]\n{motion}\nh(0) in [1, 1.001]\nh'(0) = 0"));
    system.assert_enclosed(&tube, [[1.0, 1.001], [0.0; 2], [0.0; 2]]);
    let ([lo, hi], spread) = (last(&tube, 0), tube.spread.as_ref().unwrap()[0]);
    assert!(hi - lo < 1.2 * (spread.hi - spread.lo));
}

#[test]
fn jumps_that_coincide_apply_in_the_order_written() {
    // At 0.3: x = 1. At 0.6: 2, then 4. At 0.9: 5. At 1.2: 6, then 12, then 2.
    let jumps = "every 0.3: next x = x + 1\nevery 0.6: next x = 2*x, next y = x\nwhen t >= 1.2: next x = x - 10";
    let tube = tube(&format!("time t in [0, 1.25]\nx' = 0\ny' = 0\n{jumps}\nx(0) = 0\ny(0) = 0"));
    assert_ends(&tube, 0, [2.0; 2], 1e-12);
    assert_ends(&tube, 1, [6.0; 2], 1e-12);
}

#[test]
fn no_jump_comes_at_the_first_time_or_through_another() {
    let jumps = "when x >= 0: next n = n + 1\nevery 1: next y = 5\nwhen y >= 3: next n = n + 10";
    let tube = tube(&format!("time t in [0, 2]\nx' = 1\ny' = 1\nn' = 0\n{jumps}\nx(0) = 0\ny(0) = 0\nn(0) = 0"));
    assert_ends(&tube, 2, [0.0; 2], 1e-12);
    assert_ends(&tube, 1, [5.0; 2], 1e-12);
}

#[test]
fn an_observation_is_carried_through_a_jump() {
    // It fits at t = 0.95, just before the reset.
    let tube = tube("time t in [0, 1.5]\nx' = 1\nwhen x >= 1: next x = 0\nx(0) = 0\nx([0.5, 1.2]) in [0.9, 0.96]");
    assert_ends(&tube, 0, [0.5; 2], 1e-6);
}

#[test]
fn the_switches_cover_the_jumps_before_a_late_start() {
    let tube = tube("time t in [0, 2.5]\nx' = 1\nevery 1: next x = 0\nx(1.5) = 0.5");
    assert!([1.0, 2.0].iter().all(|time| tube.switches.iter().any(|times| (times.lo..=times.hi).contains(time))));
}

#[test]
fn the_slice_at_a_tick_is_as_tight_as_the_set() {
    // The states x and y are equal, so that u stays zero. Their box does not show that.
    let tube = tube(
        "time t in [0, 1]\nparam p in [1, 2]\nx' = p\ny' = p\nu' = 0\nevery 0.4: next u = x - y\nx(0) = 0\ny(0) = 0\nu(0) = 0",
    );
    assert!(tube.slices.iter().flatten().all(|slice| slice.r#box[2].hi - slice.r#box[2].lo < 1e-9));
}

#[test]
fn a_jump_of_a_derivative_survives_json() {
    let problem = read(&ball(1.0, "[1, 1]"), None).unwrap();
    assert_eq!(read(&problem.to_json(), None).unwrap().to_json(), problem.to_json());
}

#[test]
fn a_log_is_integrated_to_rounding() {
    let entries: Vec<f64> = (0..200).map(|row| f64::from(row * row % 17) - 8.0).collect();
    let list = entries.iter().map(f64::to_string).collect::<Vec<_>>().join(", ");
    let read = "log_of_rates[min(floor(10*t) + 1, 200)]";
    let tube = tube(&format!("const log_of_rates = {{{list}}}\ntime t in [0, 20]\nx' = {read} - x\nx(0) = 0"));
    let exact = entries.iter().fold(0.0, |x, rate| rate + (x - rate) * (-0.1_f64).exp());
    assert_ends(&tube, 0, [exact; 2], 1e-9);
}
