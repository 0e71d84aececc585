//! Recognises the question which costs can be met: `exists z: c(z) and f1(z) <= y1 and f2(z) <= y2`, for unknowns `y`.

use super::minimisation::{Minimisation, free_variables};
use super::structure::signed_terms;
use crate::interval::Binary;
use crate::model::{Formula, Graph, Model, Node, NodeId, Quantifier, Relation, VariableId};

/// The unknowns, each times its sign, are thresholds for the `parts` of a problem. They meet the constraint if a
/// feasible point has its parts strictly below them, and only if one has its parts at most them.
pub struct Thresholds {
    pub problem: Minimisation,
    pub signs: Vec<f64>,
}

/// `None` unless the model's constraint has that form, and reads each unknown only as a threshold.
pub fn as_thresholds(model: &mut Model) -> Option<Thresholds> {
    let unknowns: Vec<VariableId> = model.unknowns.iter().map(|unknown| unknown.variable).collect();
    let (mut bindings, mut conditions) = (Vec::new(), Vec::new());
    let mut costs: Vec<Option<(f64, NodeId)>> = vec![None; unknowns.len()];
    let (graph, mut pending) = (&mut model.graph, vec![&model.constraint]);
    while let Some(formula) = pending.pop() {
        let read = free_variables(graph, formula);
        match (formula, unknowns.iter().position(|unknown| read.contains(unknown))) {
            (_, None) => conditions.push(formula.clone()),
            (Formula::And(parts), _) => pending.extend(parts.iter().rev()),
            (Formula::Quantified(Quantifier::Exists, own, body), _) => {
                bindings.extend_from_slice(own);
                pending.push(body);
            }
            (&Formula::Compare(node, relation), Some(place)) => {
                let (sign, cost) = as_threshold(graph, node, relation, unknowns[place])?;
                costs[place] = match costs[place] {
                    None => Some((sign, cost)),
                    Some((own, other)) if own == sign => Some((sign, graph.binary(Binary::Max, cost, other))),
                    Some(_) => return None,
                };
            }
            _ => return None,
        }
    }
    let (signs, parts): (Vec<_>, Vec<_>) = costs.into_iter().collect::<Option<Vec<_>>>()?.into_iter().unzip();
    let bounds = bindings.iter().flat_map(|binding| binding.bounds());
    let read = graph.variables_of(&Vec::from_iter(bounds.chain(parts.iter().copied())));
    // A `let` that is used twice brings the same bound variables twice, though they stand for different values.
    let is_repeated = |place: usize| bindings[..place].iter().any(|own| own.variable == bindings[place].variable);
    if unknowns.iter().any(|unknown| read.contains(unknown)) || (0..bindings.len()).any(is_repeated) {
        return None;
    }
    let problem = Minimisation { bindings, constraint: Formula::all(conditions), cost: *parts.first()?, parts };
    Some(Thresholds { problem, signs })
}

/// The sign and the cost for which a comparison with zero says `cost <= sign·unknown`, or `<`.
fn as_threshold(graph: &mut Graph, node: NodeId, relation: Relation, unknown: VariableId) -> Option<(f64, NodeId)> {
    let excess = match relation {
        Relation::Less | Relation::LessEqual => node,
        Relation::Greater | Relation::GreaterEqual => graph.neg(node),
        Relation::Equal | Relation::NotEqual => return None,
    };
    let mut terms = signed_terms(graph, excess)?;
    terms.retain(|&(_, term)| graph.variables_of(&[term]).contains(&unknown));
    let [(sign, term)] = terms[..] else { return None };
    let (variable, [zero, one]) = (graph.variable(unknown), [0.0, 1.0].map(|value| graph.number(value)));
    let factor = match *graph.node(term) {
        Node::Variable(_) => one,
        Node::Binary(Binary::Mul, a, b) if a == variable => b,
        Node::Binary(Binary::Mul, a, b) if b == variable => a,
        Node::Binary(Binary::Div, a, b) if a == variable => graph.div(one, b),
        _ => return None,
    };
    graph.enclosure(factor).filter(|value| value.lo() > 0.0 && graph.is_total(factor))?;
    // The excess is `rest + sign·factor·unknown`.
    let rest = graph.substitute(excess, |own| (own == unknown).then_some(zero));
    Some((-sign, graph.div(rest, factor)))
}
