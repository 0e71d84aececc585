//! Holds the answer to a safety question against fresh ones.

use std::collections::BTreeMap;

use super::afresh::Runner;
use super::finding::{Caveats, Checked, Doubt, Fault, proved, truth};
use super::tube;
use crate::Options;
use crate::interval::{Interval, Tight};
use crate::model::{Formula, Model, Observation, Relation, Safety, Task, VariableId};
use crate::tasks::Outcome;
use crate::tasks::truth::Truth;

/// A witness is the double nearest to a start, or to a time.
const WITNESS_SLACK: f64 = 1e-9;

/// `is_open` tells the fields that the checker has not proved.
pub fn check(runner: &Runner, model: &Model, saved: &Truth, is_open: &dyn Fn(&'static str) -> bool) -> Checked {
    let verdict = |model: &Model| {
        let fresh = runner.run(model, &Options { boxes: false, has_time_limit: true, ..runner.options.clone() })?;
        truth(if let Outcome::Truth(fresh) = fresh { fresh.truth } else { None }, saved.truth)
    };
    let mut caveats = if is_open("truth") { verdict(model)? } else { Caveats::default() };
    if let Some(witness) = saved.witness.as_ref().filter(|_| is_open("witness")) {
        let of_witness = |fault: Fault| Fault { claim: format!("the witness shows that {}", fault.claim), ..fault };
        caveats = caveats.and(verdict(&confined(model, witness)?).map_err(of_witness)?);
    }
    let is_tube_open = ["final", "extent", "slices", "switches", "spread", "inner"].into_iter().any(is_open);
    let Some(claimed) = saved.tube.as_ref().filter(|_| is_tube_open) else { return Ok(caveats) };
    let states = model.dynamics.as_ref().map_or(0, |dynamics| dynamics.states.len());
    let of_tube = Model { task: Task::Tube, constraint: Formula::TRUE, safety: None, precision: None, ..model.clone() };
    let holds_against = |fresh: &Outcome| match fresh {
        Outcome::Tube(fresh) | Outcome::Truth(Truth { tube: Some(fresh), .. }) => {
            tube::check(fresh, claimed, states, false)
        }
        _ => proved(false, || "the tube encloses every trajectory".into()),
    };
    // The same proof draws the same tube again; a tube of its own may be tighter.
    let again = runner.run(model, runner.options).and_then(|fresh| holds_against(&fresh));
    Ok(caveats.and(again.or_else(|_| runner.until(&of_tube, holds_against))?))
}

/// The same question of the trajectories that start next to the witness, at the times next to its own.
fn confined(model: &Model, witness: &BTreeMap<String, f64>) -> Result<Model, Fault> {
    let mut confined = model.clone();
    let Model { graph, dynamics: Some(dynamics), safety, .. } = &mut confined else { return Ok(confined) };
    let around = |value: f64| Interval::<Tight>::point(value).inflate(0.0, WITNESS_SLACK * (1.0 + value.abs()));
    let name = |variable: VariableId| &model.variable(variable).name;
    for (key, &value) in witness {
        let state = dynamics.states.iter().find_map(|state| {
            let time = key.strip_prefix(name(state.variable))?.strip_prefix('(')?.strip_suffix(')')?;
            Some((state.variable, time.parse::<f64>().ok().filter(|time| time.is_finite())?))
        });
        let parameter = dynamics.parameters.iter().map(|own| own.variable).find(|&own| name(own) == key);
        let Some(variable) = state.map(|own| own.0).or(parameter) else { continue };
        let ends = around(value).bounds().into_iter().zip([Relation::GreaterEqual, Relation::LessEqual]);
        let own = graph.variable(variable);
        let formula = Formula::all(ends.map(|(end, relation)| {
            let end = graph.number(end.clamp(f64::MIN, f64::MAX));
            Formula::Compare(graph.sub(own, end), relation)
        }));
        let span = dynamics.time.outer::<Tight>(graph);
        let first = dynamics.time.lower.and_then(|first| graph.enclosure(first)).unwrap_or(span);
        match state.map(|own| own.1).filter(|&time| !first.contains(time)) {
            Some(time) if !span.contains(time) => {
                return Err(Fault {
                    doubt: Doubt::False,
                    claim: format!("`{key}` is a state at a time of the problem"),
                });
            }
            Some(time) => {
                let time = graph.decimal(time);
                dynamics.observations.push(Observation { earliest: time, latest: time, formula });
            }
            None => dynamics.initial = Formula::all([dynamics.initial.clone(), formula]),
        }
    }
    if let Some(Safety::Pointwise(demands)) = safety {
        demands.retain_mut(|demand| {
            let Some(&time) = witness.get(name(demand.moment)) else { return false };
            let inner = |end| graph.enclosure(end).unwrap_or(Interval::ENTIRE);
            let times = around(time).intersect(Interval::new(inner(demand.earliest).hi(), inner(demand.latest).lo()));
            if !times.is_empty() {
                [demand.earliest, demand.latest] = times.bounds().map(|end| graph.number(end));
            }
            !times.is_empty()
        });
    } else if !dynamics.observations.is_empty() {
        return Err(Fault { doubt: Doubt::False, claim: "the witness gives the states at the first time".into() });
    }
    Ok(confined)
}
