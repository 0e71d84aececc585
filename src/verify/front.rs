//! Holds a front against a fresh one.

use super::afresh::Runner;
use super::finding::{Caveats, Checked, Doubt, Fault, proved, require, show};
use super::optimum::confined;
use crate::model::Model;
use crate::tasks::bounds::Number;
use crate::tasks::front::{Design, Front};
use crate::tasks::{Bounds, Outcome};

/// Whether the first costs are at least as good as the second in each.
fn matches(front: &Front, costs: impl Iterator<Item = f64>, others: impl Iterator<Item = f64>) -> bool {
    let sign = front.sense.sign();
    costs.zip(others).all(|(cost, other)| sign * cost <= sign * other)
}

fn numbers(vector: &[Number]) -> impl Iterator<Item = f64> + Clone {
    vector.iter().map(|number| number.0)
}

fn is_bounded_by(front: &Front, costs: impl Iterator<Item = f64> + Clone) -> bool {
    front.bound.iter().any(|vector| matches(front, numbers(vector), costs.clone()))
}

/// The flags say whether the bound, and whether the designs, are in doubt.
pub fn check(
    runner: &Runner,
    model: &Model,
    fresh: &Front,
    saved: &Front,
    [has_open_bound, has_open_designs]: [bool; 2],
) -> Checked {
    if has_open_bound {
        let claim = || "no feasible point beats the bound".into();
        require(fresh.attained.iter().all(|design| is_bounded_by(saved, design.costs.iter().copied())), claim)?;
        proved(fresh.bound.iter().all(|vector| is_bounded_by(saved, numbers(vector))), claim)?;
    }
    for design in saved.attained.iter().filter(|design| has_open_designs && !bears_out(fresh, design)) {
        let claim = || format!("{} holds a feasible point as good as {:?}", show(&design.point), design.costs);
        let confined = confined(model, &design.point).ok_or_else(|| Fault { doubt: Doubt::False, claim: claim() })?;
        runner.until(&confined, |local| {
            let Outcome::Front(local) = local else { return proved(false, claim) };
            require(is_bounded_by(local, design.costs.iter().copied()), claim)?;
            proved(bears_out(local, design), claim)
        })?;
    }
    Ok(Caveats::default())
}

/// Whether a front has a design that is as good as this one, within its box.
fn bears_out(front: &Front, design: &Design) -> bool {
    let is_within = |(side, outer): (&Bounds, &Bounds)| outer.lo <= side.lo && side.hi <= outer.hi;
    front.attained.iter().any(|own| {
        matches(front, own.costs.iter().copied(), design.costs.iter().copied())
            && own.point.iter().zip(&design.point).all(is_within)
    })
}
