use std::sync::Arc;

use super::*;
use crate::eval::{Evaluator, Tape};
use crate::interval::{Binary, Interval, Regularity, Tight, Unary};
use crate::model::{Graph, NodeId, VariableId};

const UNARY: [Unary; 16] = {
    use Unary::*;
    [Neg, Sqr, Powi(3), Powi(-2), Sqrt, Root(3), Abs, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Tanh]
};
const BINARY: [Binary; 8] = {
    use Binary::*;
    [Add, Sub, Mul, Div, Pow, Hypot, Min, Atan2]
};

fn random_expression(graph: &mut Graph, random: &mut fastrand::Rng, depth: usize) -> NodeId {
    match random.usize(if depth == 0 { 0..4 } else { 2..10 }) {
        0 => graph.rational(fraction(random.i64(-4..=6), random.i64(1..=4))),
        1 => {
            let (pi, multiple) = (graph.pi(), graph.rational(fraction(random.i64(-24..=24), 12)));
            graph.mul(pi, multiple)
        }
        2 | 3 => graph.variable(VariableId::new(0)),
        4..7 => {
            let x = random_expression(graph, random, depth - 1);
            graph.unary(UNARY[random.usize(..UNARY.len())], x)
        }
        _ => {
            let [a, b] = [(); 2].map(|()| random_expression(graph, random, depth - 1));
            graph.binary(BINARY[random.usize(..BINARY.len())], a, b)
        }
    }
}

/// The oracle is the natural enclosure of the symbolic derivative, which knows no identity.
#[test]
fn coefficients_agree_with_derivatives() {
    let mut random = fastrand::Rng::with_seed(17);
    let mut compared = 0;
    for round in 0..3000 {
        let mut graph = Graph::default();
        let expression = random_expression(&mut graph, &mut random, 4);
        let at = fraction(random.i64(-6..=8), 4);
        let sides = [enclose_fraction(&at)];
        let mut symbols = Symbols::new(&sides);
        let point = if round % 2 == 0 { at.into() } else { symbols.variable(0).unwrap() };
        let mut excerpt = Excerpt::new(&graph, &[expression]).unwrap();
        let (root, mut derivative, mut factorial) = (excerpt.roots[0], expression, 1.0);
        let mut series =
            Series::new(&mut excerpt, &mut symbols, vec![(point, vec![(Powers::of(0), Exact::integer(1))])]);
        let coefficient = |form: &Form<Exact>| form.first().map_or_else(Exact::default, |term| term.1.clone());
        let coefficients: Vec<_> = (0..4).map_while(|degree| series.form(root, degree).map(coefficient)).collect();
        for (degree, coefficient) in coefficients.iter().enumerate() {
            let mut oracle = Evaluator::<Tight>::new(Arc::new(Tape::new(&graph, &[expression, derivative])), None);
            oracle.evaluate(&sides);
            if oracle.regularity(0) < Regularity::Smooth || oracle.regularity(1) < Regularity::Defined {
                break;
            }
            let found = coefficient.enclose(&symbols.on_box(&sides)) * factorial;
            assert!(!found.intersect(oracle.value(1)).is_empty(), "round {round}, degree {degree}: {found:?}");
            derivative = graph.derivative(derivative, VariableId::new(0)).unwrap();
            factorial *= (degree + 1) as f64;
            compared += 1;
        }
    }
    assert!(compared > 4000, "{compared}");
}

#[test]
fn known_values_are_exact() {
    let mut symbols = Symbols::new(&[]);
    let sixth = symbols.pi().unwrap().times(&fraction(1, 6));
    let half = Exact::from(fraction(1, 2));
    assert_eq!(symbols.unary(Unary::Sin, &sixth), Some(half.clone()));
    assert_eq!(symbols.unary(Unary::Asin, &half), Some(sixth.clone()));
    let cosine = symbols.unary(Unary::Cos, &sixth).unwrap();
    assert_eq!(symbols.unary(Unary::Sqrt, &fraction(3, 4).into()), Some(cosine));
    let logarithm = symbols.unary(Unary::Log, &fraction(2, 3).into()).unwrap();
    assert_eq!(symbols.unary(Unary::Exp, &logarithm), Some(fraction(2, 3).into()));
}

#[test]
fn a_piece_is_constant_only_where_its_branch_is_proved() {
    let mut graph = Graph::default();
    let x = graph.variable(VariableId::new(0));
    let size = graph.unary(Unary::Abs, x);
    let excess = graph.sub(size, x);
    let mut pieces = Pieces::new(&graph, excess).unwrap();
    let mut on = |lo, hi| pieces.enclose::<Tight>(|_| Interval::new(lo, hi)).0;
    assert_eq!(on(0.0, 3.0), Interval::ZERO);
    assert!(on(-1e-300, 3.0).contains(2e-300));
}

#[test]
fn a_ceiling_ends_a_run_of_questions_that_each_fit() {
    let mut symbols = Symbols::new(&[Interval::ENTIRE]);
    let base = symbols.variable(0).unwrap().plus(&fraction(1, 3).into());
    let ask = |symbols: &mut Symbols| {
        symbols.begin();
        symbols.power(&base, 8).is_some()
    };
    assert!(ask(&mut symbols));
    symbols.ceiling = Some(3 * symbols.products);
    assert_eq!([(); 3].map(|()| ask(&mut symbols)), [true, true, false]);
}
