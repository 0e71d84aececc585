//! The heuristics on the unit circle, where the answers are known.

use super::*;
use crate::eval::Context;
use crate::interval::Soft;
use crate::model::Model;

/// Runs a heuristic on `minimize x + y` subject to `x^2 + y^2 = 1`, with both variables in `range`.
fn propose(mut heuristic: impl PrimalHeuristic<Soft>, range: [f64; 2], mut point: [f64; 2]) -> Option<[f64; 2]> {
    let mut model = Model::default();
    let [x, y] = ["x", "y"].map(|name| model.add_variable(name, false)).map(|own| model.graph.variable(own));
    let [xx, yy] = [x, y].map(|own| model.graph.mul(own, own));
    let outputs = [model.graph.add(x, y), model.graph.add(xx, yy)];
    let context = Context::<Soft>::new(model);
    let mut solver = LocalSolver::new(context.point_evaluator(&outputs), 2, &context.work);
    let nlp = LocalNlp {
        epigraph: None,
        variables: [0, 1].map(|index| Bounded { index, range }).into(),
        constraints: vec![Bounded { index: 1, range: [1.0, 1.0] }],
    };
    heuristic.propose(&mut solver, &nlp, &mut point, &|_| 1e-12).then_some(point)
}

#[test]
fn projection_finds_the_nearest_feasible_point() {
    let [x, y] = propose(Projection, [-2.0, 2.0], [0.3, 0.4]).unwrap();
    assert!((x - 0.6).abs() < 1e-12 && (y - 0.8).abs() < 1e-12, "{x}, {y}");
    assert_eq!(propose(Projection, [-0.5, 0.5], [0.3, 0.4]), None);
}

#[test]
fn descent_finds_the_local_minimiser() {
    let point = propose(Descent, [-2.0, 2.0], [-1.0, 0.5]).unwrap();
    assert!(point.iter().all(|value| (value + 0.5f64.sqrt()).abs() < 1e-5), "{point:?}");
}
