//! Tubes and monitors: every trajectory is enclosed, and every inner estimate is reached.

use serde_json::{Value, json};

use super::{Judge, expect, may_hold, within};
use crate::claims::{Checked, Sides, bounds, ensure, list, number, sides};
use crate::oracle::{Gap, Real, Truth};
use crate::recording::Recording;

impl Judge<'_, '_> {
    pub fn tube(&mut self) -> Checked {
        let (result, slices) = (self.result, list(&self.result["slices"]));
        let reached = number(&result["reached"]);
        let mut checked = self.enclosure(reached, &sides(&result["final"]))?;
        for _ in 0..slices.len().min(4) {
            let slice = &slices[self.rng.usize(..slices.len())];
            let time = within(self.rng, bounds(&slice["time"]));
            checked +=
                self.enclosure(if self.problem.is_discrete() { time.round() } else { time }, &sides(&slice["box"]))?;
        }
        let time = within(self.rng, [0.0, reached]);
        checked +=
            self.enclosure(if self.problem.is_discrete() { time.round() } else { time }, &sides(&result["extent"]))?;
        for estimate in list(&result["inner"]).iter().take(2) {
            checked += self.spread(number(&estimate["time"][0]), &sides(&estimate["box"]))?;
        }
        Ok(checked + self.spread(reached, &sides(&result["spread"]))?)
    }

    fn enclosure(&mut self, time: f64, enclosure: &Sides) -> Checked {
        let (switches, mut claims) = (sides(&self.result["switches"]), Vec::new());
        let is_told = |at: &Real| at.may_lie_in([time; 2]) || switches.iter().any(|&it| at.may_lie_in(it));
        let is_warned = self.result["warnings"].to_string().contains("may end early");
        let is_vacuous = is_warned || enclosure.is_empty() || enclosure.iter().flatten().any(|end| end.is_infinite());
        let is_empty = self.oracle.afresh().for_all_allowed(&mut |oracle| {
            claims.push(match oracle.trajectory(time) {
                Err(Gap::Unknown) => Ok(0),
                Err(Gap::Undefined) => ensure(is_vacuous, || format!("a trajectory ends before {time}")),
                Ok((states, _)) if !may_hold(enclosure, &states) => Err(format!("{states:?} is lost at {time}")),
                Ok((_, changes)) => {
                    ensure(changes.iter().all(is_told), || format!("`switches` misses one of {changes:?}"))
                }
            });
            Truth::FALSE
        });
        claims.into_iter().chain([Ok(usize::from(enclosure.is_empty() && is_empty == Truth::TRUE))]).sum()
    }

    fn spread(&mut self, time: f64, spread: &Sides) -> Checked {
        let mut checked = 0;
        for (place, &[lo, hi]) in spread.iter().enumerate() {
            for (relation, bound) in [("<=", lo), (">=", hi)] {
                let oracle = self.oracle.afresh();
                let is_missed = oracle.for_all_allowed(&mut |it| it.state_is(place, time, relation, bound).not());
                checked += expect(is_missed.not(), || format!("state {place} is never {relation} {bound} at {time}"))?;
            }
        }
        Ok(checked)
    }
}

pub fn monitor(recording: &Recording, result: &Value) -> Checked {
    let rows = number(&result["rows"]) as usize;
    let is_counted = if result["status"] == "complete" { rows == recording.rows } else { rows <= recording.rows };
    ensure(is_counted, || format!("{rows} rows of {} are examined", recording.rows))?;
    let mut checked = 0;
    for row in list(&result["outliers"]).iter().map(|row| number(row) as usize) {
        checked += ensure(recording.outliers.contains(&row), || format!("the true row {row} is called false"))?;
    }
    for (row, (truths, sample)) in recording.states.iter().zip(list(&result["samples"])).enumerate() {
        let is_misread = recording.outliers.contains(&(row + 1));
        let is_quiet = !list(&result["alarms"]).contains(&json!(row + 1));
        checked += ensure(is_quiet, || format!("a false alarm at row {}", row + 1))?;
        for (truth, state) in truths.iter().zip(list(&sample["states"])) {
            let holds = |field: &str| state[field].is_null() || truth.may_lie_in(bounds(&state[field]));
            let is_kept = (is_misread || holds("reading")) && holds("outer") && holds("estimate");
            checked += ensure(is_kept, || format!("{truth:?} is lost at row {}", row + 1))?;
        }
    }
    Ok(checked)
}
