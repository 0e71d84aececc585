//! A truth: the formula is true, or it is not, and stays so with its outermost quantifiers confined to the witness.

use std::collections::BTreeMap;

use crate::check::audit::Audit;
use crate::check::goal::{Gate, Goal, Goals};
use crate::check::hints::Advisor;
use crate::check::report::{Fault, Report, require};
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};

/// A witness that solves an equation is only near the value that is proved to exist.
pub const WITNESS_SLACK: f64 = 1e-5;
/// Less than a half, so that an integer of the witness has no slack.
const WIDEST_SLACK: f64 = 0.25;
/// How many ways to match the values with binders of the same name are tried.
const MOST_PLACEMENTS: usize = 64;
/// A formula whose shared parts make more gates than this, when written out, is not searched for binders.
const MOST_GATES: usize = 100_000;

/// For each name, the values of the variables that bear it, in reading order.
pub type Values = BTreeMap<String, Vec<f64>>;

/// Values for some of the outermost binders, by their places in reading order.
type Placement = BTreeMap<usize, f64>;

pub fn check<B: Backend>(
    theory: &mut Theory,
    advisor: &Advisor,
    truth: Option<bool>,
    witness: Option<&Values>,
    report: &mut Report,
) -> Result<(), Fault> {
    require(truth.is_some() || witness.is_none(), || "the witness shows a verdict".into())?;
    let Some(truth) = truth else { return Ok(()) };
    let verdict = if truth { theory.constraint } else { !theory.constraint };
    let confined = witness.map_or(Vec::new(), |witness| confined(theory, verdict, witness));

    let audit = &mut Audit::<B>::new(theory, advisor, &[]);
    let mut holds = |goal: Goal, tenths| audit.spending(tenths, |audit| audit.refute(!goal, &[], Vec::new())).is_ok();
    let slack = confined.iter().find(|&&(goal, _)| holds(goal, 2)).map(|&(_, slack)| slack);
    let is_shown = slack.is_some();
    let claim = format!("the formula is {truth}");
    let is_proved = is_shown || holds(verdict, 7);
    require(is_proved || !holds(!verdict, 7), || claim.clone())?;
    report.record("truth", is_proved, claim.clone());
    if witness.is_some() {
        let words = match slack {
            Some(0.0) => "the witness shows it".into(),
            Some(slack) => format!("a point within a relative {slack:e} of the witness shows it"),
            None => format!("the witness shows that {claim}"),
        };
        report.record("witness", is_shown, words);
    }
    Ok(())
}

/// Goals that imply a verdict, with its outermost binders at the witness or within a slack of it, and that slack.
pub fn confined(theory: &mut Theory, verdict: Goal, witness: &Values) -> Vec<(Goal, f64)> {
    let mut confined = Vec::new();
    for values in &placements(theory, verdict, witness) {
        for slack in [0.0, WITNESS_SLACK] {
            confined.push((confine(&mut theory.goals, verdict, values, slack, &mut 0), slack));
        }
    }
    confined
}

/// A witness leaves out the binders that it does not need, so its values may fit several.
fn placements(theory: &Theory, verdict: Goal, witness: &Values) -> Vec<Placement> {
    let (mut names, mut pending) = (Vec::new(), vec![verdict]);
    for _ in 0..MOST_GATES {
        match pending.pop().map(|goal| theory.goals.gate(goal)) {
            Some(Gate::AtLeast(_, parts)) => pending.extend(parts.iter().rev()),
            Some(Gate::Exists(binders, body)) => {
                names.extend(binders.iter().map(|binder| &theory.statement.variable(binder.0).name));
                pending.push(*body);
            }
            Some(_) => {}
            None => break,
        }
    }
    let mut placements = Vec::from_iter(pending.is_empty().then(Placement::new));
    for (name, values) in witness {
        for &value in values {
            let places: Vec<usize> = (0..names.len()).filter(|&place| names[place] == name).collect();
            let extended = placements.iter().flat_map(|placed| {
                let taken = places.iter().rposition(|place| placed.contains_key(place));
                let later = &places[taken.map_or(0, |last| last + 1)..];
                later.iter().map(|&place| placed.clone().into_iter().chain([(place, value)]).collect())
            });
            placements = extended.take(MOST_PLACEMENTS).collect();
        }
    }
    placements
}

/// A goal that implies the given one, and in which each part with values must be true by itself. `passed` counts the
/// binders that come before it.
fn confine(goals: &mut Goals, goal: Goal, values: &Placement, slack: f64, passed: &mut usize) -> Goal {
    match goals.gate(goal).clone() {
        Gate::Exists(mut binders, body) => {
            for (_, within) in &mut binders {
                if let Some(&value) = values.get(passed) {
                    *within = Interval::point(value).inflate(0.0, (slack * (1.0 + value.abs())).min(WIDEST_SLACK));
                }
                *passed += 1;
            }
            let body = confine(goals, body, values, slack, passed);
            goals.add(Gate::Exists(binders, body))
        }
        Gate::AtLeast(count, parts) if goals.has_quantifier(goal) => {
            let (mut shown, mut others) = (Vec::new(), Vec::new());
            for part in parts {
                let first = *passed;
                let confined = confine(goals, part, values, slack, passed);
                if values.range(first..*passed).next().is_some() { shown.push(confined) } else { others.push(part) }
            }
            let rest = goals.at_least(count.saturating_sub(shown.len()), others);
            goals.all(shown.into_iter().chain([rest]))
        }
        _ => goal,
    }
}
