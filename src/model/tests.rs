//! Domains, complements and kinks of random expressions, against plain recursion at the points of a grid.

use fastrand::Rng;

use super::{Formula, Graph, Node, NodeId, Relation, Smoothness, VariableId};
use crate::interval::{Binary, Interval, Tight, Unary};

const RELATIONS: [Relation; 6] = {
    use Relation::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual]
};

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Constants are small whole numbers and appear only beside a variable, so that floating point hits edges exactly.
fn expression(graph: &mut Graph, rng: &mut Rng, depth: u32) -> NodeId {
    use Unary::{Abs, Acosh, Asin, Atanh, Ceil, Floor, Log, Neg, Powi, Root, Sign, Sqr, Sqrt};
    if depth == 0 {
        let (variable, offset) = (graph.variable(VariableId::new(rng.usize(..2))), graph.integer(rng.i64(-1..=1)));
        return graph.sub(variable, offset);
    }
    let [a, b] = [depth - 1, rng.u32(..depth)].map(|below| expression(graph, rng, below));
    match rng.u8(..5) {
        0 | 1 => {
            let operators = [Abs, Acosh, Asin, Atanh, Ceil, Floor, Log, Neg, Powi(-1), Root(3), Sign, Sqr, Sqrt];
            graph.unary(pick(rng, &operators), a)
        }
        2 | 3 => {
            use Binary::{Add, Atan2, Div, Hypot, Max, Min, Mul, Pow};
            graph.binary(pick(rng, &[Add, Atan2, Div, Hypot, Max, Min, Mul, Pow]), a, b)
        }
        _ => {
            let formula = formula(graph, rng, depth - 1);
            let condition = graph.condition(&formula).unwrap();
            graph.select(condition, a, b)
        }
    }
}

fn formula(graph: &mut Graph, rng: &mut Rng, depth: u32) -> Formula {
    let count = rng.usize(1..=3);
    let parts: Vec<_> =
        (0..count).map(|_| Formula::Compare(expression(graph, rng, depth), pick(rng, &RELATIONS))).collect();
    Formula::at_least(rng.usize(1..=count), parts)
}

/// NaN where it is undefined.
fn value(graph: &Graph, id: NodeId, point: [f64; 2]) -> f64 {
    let of = |operand| value(graph, operand, point);
    match *graph.node(id) {
        Node::Constant(_) => graph.enclosure(id).unwrap().mid(),
        Node::Variable(variable) => point[variable.index()],
        Node::Unary(operator, x) => operator.approximate(of(x)),
        Node::Binary(operator, a, b) => operator.approximate(of(a), of(b)),
        Node::Test(relation, x) => match of(x) {
            x if x.is_nan() => 0.0,
            x if relation.holds_between(x, x) => 1.0,
            _ => -1.0,
        },
        Node::Select([condition, then, otherwise]) => match of(condition) {
            1.0 => of(then),
            -1.0 => of(otherwise),
            _ => f64::NAN,
        },
        Node::State(..) => unreachable!(),
    }
}

fn holds(graph: &Graph, formula: &Formula, point: [f64; 2]) -> bool {
    let count = formula.parts().iter().filter(|part| holds(graph, part, point)).count();
    match *formula {
        Formula::Compare(node, relation) => {
            relation.holds_between(value(graph, node, point), value(graph, node, point))
        }
        Formula::And(ref parts) => count == parts.len(),
        Formula::Or(_) => count > 0,
        Formula::AtLeast(needed, _) => count >= needed,
        Formula::Quantified(..) => unreachable!(),
    }
}

fn grid() -> impl Iterator<Item = [f64; 2]> {
    (-4..=4).flat_map(|x| (-2..=2).map(move |y| [f64::from(x) / 2.0, f64::from(y)]))
}

#[test]
fn a_region_keeps_a_bound_that_may_be_tighter() {
    let problem = crate::read("var x in [between(0, 0.5), 1]; x < 2", None).unwrap();
    let mut model = crate::solver::lower(&problem, &crate::Options::default()).unwrap();
    assert!(model.confine(0, Interval::new(0.25, 0.75)));
    assert_eq!(model.outer::<Tight>(&model.unknowns[0]).bounds(), [0.25, 0.75]);
    assert_eq!(model.inner::<Tight>(&model.unknowns[0]).bounds(), [0.5, 0.75]);
}

#[test]
fn a_domain_holds_exactly_where_there_is_a_value() {
    let mut undefined = 0;
    for seed in 0..400 {
        let mut graph = Graph::default();
        let root = expression(&mut graph, &mut Rng::with_seed(seed), 3);
        let domain = graph.domain(&[root]);
        for point in grid() {
            let is_defined = !value(&graph, root, point).is_nan();
            let verdicts = [&domain, &domain.negated()].map(|formula| holds(&graph, formula, point));
            assert_eq!(verdicts, [is_defined, !is_defined], "seed {seed} at {point:?}");
            undefined += usize::from(!is_defined);
        }
    }
    assert!((3000..15_000).contains(&undefined), "{undefined} of 18,000");
}

#[test]
fn a_complement_holds_exactly_where_its_formula_does_not() {
    let mut neither = 0;
    for seed in 0..300 {
        let mut graph = Graph::default();
        let formula = formula(&mut graph, &mut Rng::with_seed(seed), 2);
        let complement = graph.complement(&formula);
        for point in grid() {
            let [own, negation, other] = [&formula, &formula.negated(), &complement].map(|it| holds(&graph, it, point));
            assert_ne!(own, other, "seed {seed} at {point:?}");
            neither += usize::from(!own && !negation);
        }
    }
    assert!(neither > 1000, "{neither}");
}

#[test]
fn off_the_kinks_the_derivative_is_the_slope_on_both_sides() {
    const STEP: f64 = 1e-8;
    let (x, mut counts) = (VariableId::new(0), [0; 2]);
    for seed in 0..600 {
        let mut graph = Graph::default();
        let root = expression(&mut graph, &mut Rng::with_seed(seed), 2);
        let rate = graph.derivative(root, x).unwrap();
        let smooth = graph.smooth_points(root, |own| own == x, Smoothness::Differentiable);
        for point in grid().filter(|&point| !value(&graph, root, point).is_nan()) {
            let verdict = value(&graph, smooth, point);
            assert_eq!(verdict.abs(), 1.0, "seed {seed} at {point:?}");
            counts[usize::from(verdict > 0.0)] += 1;
            for step in [-STEP, STEP].into_iter().filter(|_| verdict > 0.0) {
                let slope = (value(&graph, root, [point[0] + step, point[1]]) - value(&graph, root, point)) / step;
                let error = (slope - value(&graph, rate, point)).abs();
                assert!(error <= 1e-3 * slope.abs().max(1.0), "seed {seed} at {point:?}");
            }
        }
    }
    assert!(counts[0] > 500 && counts[1] > 10_000, "{counts:?}");
}
