//! Fleets against closed forms. The starts are far too wide for one set, and the flow then draws them together.

use super::{Fleet, Method, Running, Subtube, TubeProblem};
use crate::interval::Soft;
use crate::ode::TaylorModel;
use crate::tasks::tube::grid_tube::grid;
use crate::{Options, read};

/// Follows `x' = x - x³` and further equations, which takes splits. Also tells whether pieces were merged.
fn sailed(further: &str) -> (Subtube<Soft>, bool) {
    let text = format!("time t in [0, 8]\nx' = x - x^3\nx(0) in [0.0625, 2]\n{further}");
    let model = crate::solver::lower(&read(&text, None).unwrap(), &Options::default()).unwrap();
    let mut problem = TubeProblem::<Soft>::new(&model, model.dynamics.as_ref().unwrap(), &[]).unwrap();
    let start = problem.whole_starts().next().unwrap();
    let method = Method::fleet(&problem, &start, u64::MAX).unwrap();
    let mut fleet =
        Fleet::<Soft, TaylorModel<Soft>>::new(&problem, start, method, u64::MAX, &[grid(0.0, 8.0, 50, false)]);
    let mut most = 0;
    while fleet.advance(&mut problem) == Ok(false) {
        most = most.max(fleet.arrived.len());
    }
    assert!(fleet.subtube.reached == 8.0 && most > 1, "{most} pieces reach {}", fleet.subtube.reached);
    (fleet.subtube, fleet.arrived.len() < most)
}

fn solution(start: f64, time: f64) -> f64 {
    (1.0 + (start.powi(-2) - 1.0) * (-2.0 * time).exp()).sqrt().recip()
}

/// `second` is the second state, from the time.
fn assert_follows(subtube: &Subtube<Soft>, second: impl Fn(f64) -> f64) {
    let tube = &subtube.tubes[0];
    for (index, ends) in tube.grid.windows(2).enumerate() {
        let inside = ends[0] + 0.37 * (ends[1] - ends[0]);
        let enclosures = [(inside, tube.slice(index)), (inside, &subtube.extent), (ends[1], tube.gate(index + 1))];
        for (start, (time, sides)) in [0.0625, 0.3, 1.0, 2.0].into_iter().flat_map(|x| enclosures.map(|own| (x, own))) {
            for (side, value) in sides.iter().zip([solution(start, time), second(time)]) {
                assert!(side.inflate(0.0, 1e-14).contains(value), "{value} at {time} is outside {side:?}");
            }
        }
    }
    assert!(subtube.last[0].width() < 2.0 * (solution(2.0, 8.0) - solution(0.0625, 8.0)), "{:?}", subtube.last);
}

#[test]
fn pieces_are_merged_where_the_flow_contracts() {
    let (subtube, has_merged) = sailed("y' = 1\ny(0) = 0");
    assert_follows(&subtube, |time| time);
    assert!(has_merged && subtube.last[1].width() < 1e-6);
}

#[test]
fn pieces_keep_the_effect_of_an_input() {
    let (subtube, _) = sailed("input w in [-0.125, 0.125]\ny' = w - y\ny(0) = 0");
    for sign in [-1.0, 1.0] {
        assert_follows(&subtube, |time| sign * 0.125 * (1.0 - (-time).exp()));
    }
}
