//! Each rewrite keeps the value and the domain, by an evaluator in floating point that shares nothing with it.
//!
//! Variables range over quarters, on which most operations are exact and the edges of domains are met. A rewrite
//! that is right over the reals is right over any such set.

use fastrand::Rng;

use super::*;
use crate::Options;
use crate::eval::Context;
use crate::interval::{Binary, Soft};
use crate::model::{Binding, Formula, Model, Node, NodeId, Quantifier, Relation, Sense, Task};

/// A value for each variable. NaN stands for an undefined value throughout.
type Point = Vec<f64>;

fn lower(text: &str) -> (Model, Minimisation) {
    let text = format!("var x, y in [-1, 1]; {text}").replace("; ", "\n");
    let written = crate::read(&text, None).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let model =
        crate::solver::lower(&written, &Options::default()).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let Task::Optimum(objective) = &model.task else { panic!("{text} has no cost") };
    let problem = Minimisation::new(model.unknowns.clone(), model.constraint.clone(), objective.cost);
    (model, problem)
}

fn value(model: &Model, node: NodeId, point: &Point) -> f64 {
    let of = |operand| value(model, operand, point);
    match *model.graph.node(node) {
        Node::Constant(_) => model.graph.enclosure(node).unwrap().mid(),
        Node::Variable(variable) => match model.extrema.iter().find(|extremum| extremum.value == variable) {
            Some(inner) => optimum(model, inner.sense, &inner.bindings, &inner.condition, inner.body, point),
            None => point[variable.index()],
        },
        Node::Unary(operator, x) => operator.approximate(of(x)),
        Node::Binary(operator, a, b) => operator.approximate(of(a), of(b)),
        Node::Test(relation, x) => {
            let x = of(x);
            f64::from(relation.holds_between(x, x)) - f64::from(relation.negated().holds_between(x, x))
        }
        Node::Select([condition, then, otherwise]) => match of(condition) {
            1.0 => of(then),
            -1.0 => of(otherwise),
            _ => f64::NAN,
        },
        Node::State(..) => unreachable!("these problems have no dynamics"),
    }
}

/// Every way to give the bindings values; `None` stands for a range with an undefined bound.
fn points(model: &Model, bindings: &[Binding], start: &Point) -> Vec<Option<Point>> {
    let Some((binding, rest)) = bindings.split_first() else { return vec![Some(start.clone())] };
    let [lo, hi] = [binding.lower, binding.upper].map(|bound| value(model, bound.unwrap(), start));
    if lo.is_nan() || hi.is_nan() {
        return vec![None];
    }
    let is_allowed = |x: &f64| (lo..=hi).contains(x) && (x.fract() == 0.0 || !model.variable(binding.variable).integer);
    let extend = |x| {
        let mut point = start.clone();
        point[binding.variable.index()] = x;
        points(model, rest, &point)
    };
    (-4..=4).map(|quarters| f64::from(quarters) / 4.0).filter(is_allowed).flat_map(extend).collect()
}

fn holds(model: &Model, formula: &Formula, point: &Point) -> bool {
    let count = || formula.parts().iter().filter(|part| holds(model, part, point)).count();
    match formula {
        Formula::Compare(node, relation) => {
            let x = value(model, *node, point);
            relation.holds_between(x, x) || *relation == Relation::Equal && x.abs() <= model.relaxation.unwrap_or(0.0)
        }
        Formula::And(parts) => count() == parts.len(),
        Formula::Or(_) => count() >= 1,
        Formula::AtLeast(least, _) => count() >= *least,
        Formula::Quantified(quantifier, bindings, body) => {
            let at = |point: Option<Point>| point.is_some_and(|point| holds(model, body, &point));
            let mut points = points(model, bindings, point).into_iter();
            if *quantifier == Quantifier::Forall { points.all(at) } else { points.any(at) }
        }
    }
}

/// Over the points where the condition holds, the body is defined and so is each inner optimum that it names.
fn optimum(model: &Model, sense: Sense, bindings: &[Binding], condition: &Formula, body: NodeId, start: &Point) -> f64 {
    let is_variable = |&node: &NodeId| matches!(model.graph.node(node), Node::Variable(_));
    let named: Vec<NodeId> = model.graph.reachable(&[body]).into_iter().filter(is_variable).collect();
    let is_feasible =
        |point: &Point| holds(model, condition, point) && named.iter().all(|&node| !value(model, node, point).is_nan());
    let values = points(model, bindings, start).into_iter().flatten().filter(is_feasible);
    values
        .map(|point| value(model, body, &point))
        .fold(f64::NAN, if sense == Sense::Minimize { f64::min } else { f64::max })
}

/// The least cost for given `x` and `y`, over any further unknowns.
fn least_at(model: &Model, problem: &Minimisation, point: &Point) -> f64 {
    optimum(model, Sense::Minimize, &problem.bindings[2..], &problem.constraint, problem.cost, point)
}

/// The points of `x` and `y`, with room for the variables that a rewrite adds.
fn grid(model: &Model) -> Vec<Point> {
    points(model, &model.unknowns, &vec![0.0; model.variables.len() + 16]).into_iter().flatten().collect()
}

#[track_caller]
fn assert_same(before: f64, after: f64, text: &str, point: &[f64]) {
    let is_same = before.is_nan() && after.is_nan() || (before - after).abs() <= 1e-9 * (1.0 + before.abs());
    assert!(is_same, "{text}: {before} became {after} at {:?}", &point[..2]);
}

/// Fills each `E` of a pattern with an expression in the names, each `C` with a comparison of two.
fn fill(rng: &mut Rng, pattern: &str, names: &[&str], depth: u32) -> String {
    const FORMS: [&str; 12] = [
        "(E + E)",
        "(E - E)",
        "(E*E)",
        "(E/(x - y))",
        "(-E)",
        "(2*E)",
        "abs(E)",
        "min(E, E)",
        "max(E, E)",
        "sqrt(x*E + y)",
        "(E + 0*log(x + y))",
        "(if C then E else E)",
    ];
    let fill_one = |letter| match letter {
        'E' if depth == 0 || rng.u8(..4) == 0 => {
            format!("({} - {})", rng.choice(names).unwrap(), f64::from(rng.u8(..3)) / 4.0)
        }
        'E' => {
            let form = rng.choice(FORMS).unwrap();
            fill(rng, form, names, depth - 1)
        }
        'C' => {
            let form = format!("E {} E", rng.choice(["<", "<=", ">", ">=", "=", "!="]).unwrap());
            fill(rng, &form, names, depth)
        }
        other => other.to_string(),
    };
    pattern.chars().map(fill_one).collect()
}

fn samples(patterns: &[&str], count: u64) -> Vec<String> {
    let sample = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let pattern = rng.choice(patterns).unwrap();
        fill(rng, pattern, &["x", "y"], 2)
    };
    (0..count).map(sample).collect()
}

#[test]
fn merging_and_branching_keep_the_cost_of_each_point() {
    let patterns = [
        "minimize E + 2*min(v in [E, 1] where v >= E: v*E)",
        "minimize E - max(v in [0, E]: E*sqrt(v - x))",
        "minimize min(v in [x, 1]: v + E)*y + max(v in [0, 1]: v*E)",
        "let m = min(v in [x, y]: v + E); minimize m + min(w in [0, 1] where w*E <= 0: exp(m) - w)",
        "minimize if C then min(v in [0, 1]: E + sqrt(v - x - y)) else E",
        "let a = C; minimize if a then max(v in [if a then x else 0, 1] where not a or v <= y: if a then v else 0) else E",
        "let a = C or C; minimize if a then min(v in [0, 1] where a: if a then v*E else 0) else E",
        "let a = C; relax 0.3; minimize if a then max(v in [0, 1] where a or v = x: if a then v else y) else E",
        "exists v in [E, 1]: v*E >= x and (exists n in -1..1: n = v); minimize E",
    ];
    let (mut merged, mut branched) = (0, 0);
    for text in samples(&patterns, 150) {
        let (original, before) = lower(&text);
        let (mut model, mut after) = lower(&text);
        merge_cooperative_variables(&mut model, &mut after);
        let added =
            after.bindings[2..].iter().filter(|binding| binding.variable.index() >= original.variables.len()).count();
        (merged, branched) = (merged + after.bindings.len() - 2 - added, branched + added);
        for point in grid(&original) {
            assert_same(least_at(&original, &before, &point), least_at(&model, &after, &point), &text, &point);
        }
    }
    assert!(merged >= 50 && branched >= 25, "{merged} variables were merged and {branched} guards branched on");
}

#[test]
fn semi_infinite_constraints_hold_where_their_universal_does() {
    let patterns = [
        "forall v in [0, 1]: v*E <= E; minimize x",
        "forall v in [-1, 1]: v < E and v*E >= -1; minimize x",
        "forall n in 0..1: forall v in [0, 1]: n > E or v > E; minimize x",
        "forall v in [0, 1]: v <= E or sqrt(v - 0.5) <= 1; minimize x",
        "forall v in [0, E]: v <= E; minimize x",
    ];
    let mut extracted = 0;
    for text in samples(&patterns, 200) {
        let (model, problem) = lower(&text);
        let mut context = Context::<Soft>::new(model);
        let mut others = problem.constraint.conjuncts().to_vec();
        let constraints = extract_semi_infinite(&mut context, &mut others);
        extracted += constraints.len();
        let model = &context.model;
        for point in grid(model) {
            let is_met = |SemiInfinite { violation: inner, relation }: &SemiInfinite| {
                let worst = optimum(model, inner.sense, &inner.bindings, &inner.condition, inner.body, &point);
                relation.holds_between(worst, worst)
            };
            let after = constraints.iter().all(is_met) && others.iter().all(|other| holds(model, other, &point));
            assert_eq!(holds(model, &problem.constraint, &point), after, "{text} at {:?}", &point[..2]);
        }
    }
    assert!(extracted >= 40, "only {extracted} were extracted");
}

#[test]
fn bounded_entropies_keep_the_value() {
    let patterns = [
        "let p = x*E; minimize p*log(p) + E",
        "let p = x + E; minimize -p*log2(p)",
        "let p = x*y; minimize -E*p/E*log(p) + (0*p)*log(p)",
        "let p = y - E; minimize log10(p)*(3*p) - x*log(x)",
    ];
    for text in samples(&patterns, 100) {
        let (model, Minimisation { cost, .. }) = lower(&text);
        let mut context = Context::<Soft>::new(model);
        let bounded = bound_entropies(&mut context, cost);
        assert!(bounded != cost || !text.contains("x*log(x)"), "{text}");
        for point in grid(&context.model) {
            assert_same(value(&context.model, cost, &point), value(&context.model, bounded, &point), &text, &point);
        }
    }
}

#[test]
fn gathered_logarithms_keep_the_value_and_the_domain() {
    let patterns = [
        "minimize x*log(y) - (x + 1)*(log(y) - 2 + E) + log(y)*y/3",
        "let p = E; minimize x*log(p) + 2*y*log(p) - (x + 2*y)*log(p)",
        "minimize x*log(x/y) + (2*x + 2*y)*log(x + y) - x*log(x) + E",
        "minimize x*log(abs(x)/abs(y)) + y*log(y) - 0.5*y*log(x^2) + E",
        "var z in [0, 1]; minimize z*(log(z) - log(z + abs(y))) + z*log(z/abs(E))",
        "minimize x*(log(x) - log(x + y)) + y*(log(y) - log(x + y))",
    ];
    for text in samples(&patterns, 30) {
        let (mut model, Minimisation { cost, .. }) = lower(&text);
        let gathered = gather_logarithms(&mut model, cost);
        assert!(gathered != cost || !text.contains("log(x + y)) + y"), "{text}");
        for point in grid(&model) {
            assert_same(value(&model, cost, &point), value(&model, gathered, &point), &text, &point);
        }
    }
}

#[test]
fn a_cost_is_the_least_of_its_pieces() {
    for text in samples(&["minimize min(E, -abs(E))", "minimize -max(E, E)", "minimize abs(E)"], 200) {
        let (mut model, Minimisation { cost, .. }) = lower(&text);
        let pieces = pieces_of_minimum(&mut model.graph, cost);
        for point in grid(&model) {
            let values = pieces.iter().map(|&piece| value(&model, piece, &point));
            let least = values.reduce(|a, b| Binary::Min.approximate(a, b)).unwrap();
            assert_same(value(&model, cost, &point), least, &text, &point);
        }
    }
}

#[test]
fn a_monotone_direction_is_kept_and_so_is_the_domain() {
    let mut found = 0;
    for text in samples(&["minimize E", "minimize exp(E)/-2"], 400) {
        let (model, Minimisation { cost, bindings, .. }) = lower(&text);
        let Some(direction) = monotone_direction(&model.graph, cost, bindings[1].variable) else { continue };
        found += 1;
        for pair in grid(&model).windows(2).filter(|pair| pair[0][0] == pair[1][0]) {
            let [before, after] = [0, 1].map(|place| direction * value(&model, cost, &pair[place]));
            assert!(before <= after || before.is_nan() && after.is_nan(), "{text} at {:?}", &pair[0][..2]);
        }
    }
    assert!(found >= 50, "only {found} were monotone");
}

#[test]
fn only_weak_inequalities_on_one_expression_pair_up() {
    let (_, problem) = lower("x <= y^2; x >= y^2; y <= 0; y > 0; x <= 0; x >= 1; minimize x");
    let mut conjuncts = problem.constraint.conjuncts().to_vec();
    assert_eq!(extract_paired_inequalities(&mut conjuncts), problem.constraint.expressions()[..1]);
    assert_eq!(conjuncts, problem.constraint.conjuncts()[2..]);
}

#[test]
fn separate_parts_add_up_to_the_whole() {
    let mut separated = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let pattern = rng.choice(["A - 2*(B + sqrt(x))", "(A + B)/4 + 0*log(y)", "-(A - 3)*2 - B", "A*B"]).unwrap();
        let [a, b, c] = [("E", "x"), ("E", "y"), ("C", "y")].map(|(form, name)| fill(rng, form, &[name], 1));
        let text = format!("{c}; minimize {}", pattern.replace('A', &a).replace('B', &b));
        let (mut model, whole) = lower(&text);
        let start = vec![0.0; model.variables.len()];
        let least = |model: &Model, part: &Minimisation| {
            optimum(model, Sense::Minimize, &part.bindings, &part.constraint, part.cost, &start)
        };
        let before = least(&model, &whole);
        let parts = separate(&mut model.graph, whole);
        separated += parts.len() - 1;
        assert_same(before, parts.iter().map(|part| least(&model, part)).sum(), &text, &start);
    }
    assert!(separated >= 40, "only {separated} came apart");
}
