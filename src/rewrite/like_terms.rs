//! Gathers the terms that are multiples of one variable.
//!
//! The natural enclosure of `v + h*(u - v)` widens `v` by `1 + h` where the function narrows it by `1 - h`. Over the
//! steps of a recurrence that difference grows exponentially.

use rustc_hash::FxHashMap;

use crate::interval::{Binary, Unary};
use crate::model::{Graph, Node, NodeId, VariableId};

/// The same function, with the same domain, as `factor*variable + rest`. Either may still depend on the variable.
pub fn gathered(graph: &mut Graph, root: NodeId, variable: VariableId) -> NodeId {
    let (own, zero, one) = (graph.variable(variable), graph.number(0.0), graph.number(1.0));
    // The factor and the rest of each node that has such terms.
    let mut forms = FxHashMap::from_iter([(own, [one, zero])]);
    let mut dependent = FxHashMap::default();
    for id in graph.reachable(&[root]) {
        let node = graph.node(id).clone();
        dependent.insert(id, id == own || node.operands().iter().any(|operand| dependent[operand]));
        let form_of = |operand| forms.get(&operand).copied();
        let form = match node {
            Node::Unary(Unary::Neg, x) => form_of(x).map(|form| form.map(|part| graph.neg(part))),
            Node::Binary(operator @ (Binary::Add | Binary::Sub), a, b) if form_of(a).or(form_of(b)).is_some() => {
                let [a, b] = [a, b].map(|operand| form_of(operand).unwrap_or([zero, operand]));
                Some([0, 1].map(|part| graph.binary(operator, a[part], b[part])))
            }
            Node::Binary(operator @ (Binary::Mul | Binary::Div), a, b) => {
                // Multiplying out would repeat a factor that depends on the variable, unless there is no rest.
                let scaled = |(x, by)| Some((form_of(x).filter(|form| form[1] == zero || !dependent[&by])?, by));
                let found = scaled((a, b)).or_else(|| scaled((b, a)).filter(|_| operator == Binary::Mul));
                found.map(|(form, by)| form.map(|part| graph.binary(operator, part, by)))
            }
            _ => None,
        };
        forms.extend(form.map(|form| (id, form)));
    }
    let Some(&[factor, rest]) = forms.get(&root) else { return root };
    let multiple = graph.mul(factor, own);
    graph.add(multiple, rest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::Context;
    use crate::interval::{Interval, Soft};

    /// The enclosures of an expression in `x` and `y`, as written and gathered.
    fn enclosures(expression: &str, sides: [Interval; 2]) -> [Interval; 2] {
        let problem = crate::read(&format!("var x, y in [-9, 9]\n{expression} < 0"), None).unwrap();
        let mut model = crate::solver::lower(&problem, &crate::Options::default()).unwrap();
        let (root, x) = (model.constraint.expressions()[0], model.unknowns[0].variable);
        let roots = [root, gathered(&mut model.graph, root, x)];
        let mut evaluator = Context::<Soft>::new(model).evaluator(&roots);
        evaluator.evaluate_with(|variable| sides[usize::from(variable != x)]);
        [evaluator.value(0), evaluator.value(1)]
    }

    #[test]
    fn the_function_and_its_domain_stay_the_same() {
        let mut rng = fastrand::Rng::with_seed(1);
        for expression in ["x + (y - x)/4", "x - y*x*(1 - x/3)", "y/(x + 1) - x", "-(x + 2)*sqrt(y) + x*sin(x)"] {
            for _ in 0..50 {
                let [written, new] = enclosures(expression, [0; 2].map(|_| Interval::point(6.0 * rng.f64() - 3.0)));
                assert_eq!(written.is_empty(), new.is_empty(), "{expression}");
                assert!(written.is_empty() || !written.intersect(new).is_empty(), "{expression}");
            }
        }
    }

    #[test]
    fn a_decay_narrows() {
        let [written, new] = enclosures("x + (y - x)/4", [Interval::new(0.0, 1.0), Interval::ZERO]);
        assert!(written.width() >= 1.25 && new.width() < 0.7501);
    }
}
