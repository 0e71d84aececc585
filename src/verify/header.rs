//! The fields of a result that say which problem was solved, and those that only describe the run.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use super::finding::{Doubt, Fault, require, show};
use crate::Solution;
use crate::model::statement::{Statement, Task};

/// Those of every result, and then each task's own.
const CHECKED_FIELDS: [&[&str]; 10] = [
    &["format", "task", "variables", "relaxed", "sliders", "exactSliders", "region"],
    &["volume", "count", "hull", "boxes"],
    &["roots"],
    &["sets"],
    &["truth", "witness", "undecided", "obstacle", "tube"],
    &["optimum", "point", "unbounded", "provedUnbounded", "candidates"],
    &["sense", "attained", "bound", "gap"],
    &["lower", "upper"],
    &["reached", "final", "extent", "slices", "spread", "inner", "switches"],
    &["alarms", "alarmWindows", "rows", "totalRows", "samples", "outliers", "columns"],
];

pub fn unfit(cause: &str) -> Fault {
    Fault { doubt: Doubt::False, claim: format!("the result's sliders and region fit the problem ({cause})") }
}

pub fn check(statement: &Statement, saved: &Solution) -> Result<(), Fault> {
    let variables = match (&statement.task, &statement.dynamics) {
        (Task::Tube | Task::Truth | Task::Monitor(_), Some(dynamics)) => {
            dynamics.states.iter().map(|state| state.0).collect()
        }
        (Task::Range { variables, .. }, _) => variables.iter().map(|own| own.0).collect(),
        _ => statement.unknowns.clone(),
    };
    let names = variables.iter().map(|&variable| &statement.variable(variable).name);
    require(names.eq(&saved.variables), || format!("the variables are {}", saved.variables.join(", ")))?;
    require(saved.relaxed == statement.relaxation, || "equations are relaxed as the result says".into())?;
    let sliders = &statement.remarks.sliders;
    for slider in sliders {
        let Some(&value) = saved.sliders.get(&slider.name) else { continue };
        // The statement shows the middle of an enclosure, where the value is no double.
        let is_taken = (value.next_down()..=value.next_up()).contains(&slider.value);
        require(is_taken, || format!("the slider `{}` has the value {value}", slider.name))?;
    }
    for (name, decimal) in &saved.exact_sliders {
        let is_taken = sliders.iter().any(|slider| slider.name == *name && slider.exact.is_some());
        require(is_taken && saved.sliders.contains_key(name), || {
            format!("the slider `{name}` has the value {decimal}")
        })?;
    }
    Ok(())
}

/// The sliders, the relaxation and the region, each as a clause to follow a claim.
pub fn conditions(saved: &Solution) -> String {
    let mut words = Vec::new();
    for (name, value) in &saved.sliders {
        words.push(format!(", with {name} = {}", saved.exact_sliders.get(name).unwrap_or(&value.to_string())));
    }
    words.extend(saved.relaxed.map(|tolerance| format!(", with equations relaxed by {tolerance:e}")));
    words.extend(saved.region.iter().map(|region| format!(", within {}", show(region))));
    words.concat()
}

/// The fields are read off the result, so that a new one is named until it gets its check.
pub fn unchecked_fields(saved: &Solution) -> String {
    let fields: BTreeMap<String, IgnoredAny> = serde_json::from_str(&saved.to_json()).unwrap_or_default();
    // The `inner` of an optimum is a guess, unlike that of a tube.
    let is_guess = |field: &String| field == "inner" && matches!(saved.outcome, crate::Outcome::Optimum(_));
    let is_checked =
        |field: &String| !is_guess(field) && CHECKED_FIELDS.iter().any(|group| group.contains(&field.as_str()));
    fields.keys().filter(|field| !is_checked(field)).map(|field| format!("`{field}`")).collect::<Vec<_>>().join(", ")
}
