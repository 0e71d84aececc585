//! Checks the points that a result names, by solving the problem confined to them.

use super::afresh::Runner;
use super::implication::{as_minimum, proved, truth};
use super::{Fault, require, show};
use crate::interval::{Backend, Interval};
use crate::model::{Binding, Formula, Graph, Model, Quantifier, Relation, Sense};
use crate::solve::optimum::Optimum;
use crate::solve::truth::Truth;
use crate::solve::{Bounds, Outcome};

/// A witness that solves an equation is only near the value that is proved to exist.
const WITNESS_SLACK: f64 = 1e-5;

/// The saved box holds a feasible point as good as the saved bound.
pub fn point<B: Backend>(runner: &Runner, model: &Model, saved: &Optimum, sense: Sense) -> Result<(), Fault> {
    let Some(point) = &saved.point else { return Ok(()) };
    let claim = || format!("{} holds a feasible point as good as the bound", show(point));
    let mut confined = model.clone();
    require(point.len() == model.unknowns.len(), claim)?;
    require(point.iter().enumerate().all(|(index, side)| confined.confine(index, side.interval())), claim)?;
    let [_, bound] = as_minimum(saved, sense);
    runner.until::<B, _>(&confined, |fresh| {
        let Outcome::Optimum(fresh) = fresh else { return proved(false, claim) };
        let [lo, hi] = as_minimum(fresh, sense);
        require(lo <= bound, claim)?;
        proved(fresh.point.is_some() && hi <= bound, claim)
    })?;
    Ok(())
}

/// The formula keeps its truth when the variables of the witness, or counterexample, keep near the saved values.
pub fn example<B: Backend>(runner: &Runner, model: &Model, saved: &Truth) -> Result<(), Fault> {
    let (Some(is_true), Some(witness)) = (saved.truth, &saved.witness) else { return Ok(()) };
    let quantifier = if is_true { Quantifier::Exists } else { Quantifier::Forall };
    let fresh_truth = |fresh: &Outcome| if let Outcome::Truth(fresh) = fresh { fresh.truth } else { None };
    let shows_within = |slack: f64| {
        let value_of = |binding: &Binding| {
            let value = *witness.get(&model.variable(binding.variable).name)?;
            let side = Interval::<B>::point(value).inflate(0.0, slack * (1.0 + value.abs()));
            Some(Bounds { lo: side.lo().max(f64::MIN), hi: side.hi().min(f64::MAX) })
        };
        let mut confined = model.clone();
        confined.constraint = confine(&model.constraint, quantifier, &value_of, &mut confined.graph);
        runner.until::<B, _>(&confined, |fresh| truth(fresh_truth(fresh), saved.truth))
    };
    let named = |fault: Fault| Fault { claim: format!("the witness shows that {}", fault.claim), ..fault };
    shows_within(0.0).or_else(|_| shows_within(WITNESS_SLACK)).map_err(named)?;
    Ok(())
}

/// Narrows the outermost binders of one kind. Their old ranges become conditions, so a value outside them shows nothing.
fn confine(
    formula: &Formula,
    kind: Quantifier,
    value_of: &impl Fn(&Binding) -> Option<Bounds>,
    graph: &mut Graph,
) -> Formula {
    let mut all = |parts: &[Formula]| parts.iter().map(|part| confine(part, kind, value_of, graph)).collect();
    match formula {
        Formula::And(parts) => Formula::And(all(parts)),
        Formula::Or(parts) => Formula::Or(all(parts)),
        Formula::Quantified(quantifier, bindings, body) if *quantifier == kind => {
            let (mut bindings, mut in_range) = (bindings.clone(), Vec::new());
            for binding in &mut bindings {
                let Some(value) = value_of(binding) else { continue };
                let variable = graph.variable(binding.variable);
                for (end, relation) in [(binding.lower, Relation::GreaterEqual), (binding.upper, Relation::LessEqual)] {
                    in_range.extend(end.map(|end| Formula::Compare(graph.sub(variable, end), relation)));
                }
                (binding.lower, binding.upper) = (Some(graph.number(value.lo)), Some(graph.number(value.hi)));
            }
            let (in_range, body) = (Formula::all(in_range), confine(body, kind, value_of, graph));
            let body = match kind {
                Quantifier::Exists => Formula::all([in_range, body]),
                Quantifier::Forall => Formula::any([in_range.negated(), body]),
            };
            Formula::Quantified(kind, bindings, Box::new(body))
        }
        other => other.clone(),
    }
}
