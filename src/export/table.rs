//! Results as CSV. Numbers read back as the same doubles.

use std::iter::once;

use super::decimal;
use super::figure::NEEDS_BOXES;
use super::headline::{rows_examined, verdict};
use crate::tasks::monitor::Alarms;
use crate::tasks::solution::Solution;
use crate::tasks::{Bounds, Outcome};

pub fn csv(solution: &Solution) -> Result<String, String> {
    let names = || solution.variables.iter().map(String::as_str);
    let mut table = Table::default();
    match &solution.outcome {
        Outcome::Paving(paving) => {
            let boxes = paving.boxes.as_ref().ok_or(NEEDS_BOXES)?;
            table.row(once(text("kind")).chain(headings(names())));
            boxes.inner.iter().for_each(|sides| table.labelled("inner", sides));
            boxes.boundary.iter().for_each(|sides| table.labelled("boundary", sides));
        }
        Outcome::Roots(result) => {
            table.row(once(text("kind")).chain(headings(names())));
            for root in &result.roots {
                table.labelled(if root.unique { "unique" } else { "cluster" }, &root.r#box);
            }
        }
        Outcome::Tube(tube) => {
            table.row(headings(once("time").chain(names())));
            for slice in tube.slices.as_ref().ok_or(NEEDS_BOXES)? {
                table.row(numbers(once(&slice.time).chain(&slice.r#box)));
            }
        }
        Outcome::Optimum(result) => {
            let point = names().zip(result.point.iter().flatten().copied());
            table.named(result.optimum.map(|optimum| ("optimum", optimum)).into_iter().chain(point));
        }
        Outcome::Front(front) => {
            let costs = front.costs.iter().map(|label| text(label));
            table.row(once(text("kind")).chain(costs).chain(headings(names())));
            for design in &front.attained {
                let costs = design.costs.iter().map(|&cost| decimal::exact(cost));
                table.row(once(text("attained")).chain(costs).chain(numbers(&design.point)));
            }
            for vector in &front.bound {
                let costs = vector.iter().map(|cost| decimal::exact(cost.0));
                table.row(once(text("bound")).chain(costs).chain(headings(names()).map(|_| String::new())));
            }
        }
        Outcome::Range(range) => table.named(["lower", "upper"].into_iter().zip(range.ends().into_iter().flatten())),
        Outcome::Narrow(result) => table.named(names().zip(result.hull.iter().flatten().copied())),
        Outcome::Truth(result) => {
            table.row(["name", "value"].map(text));
            table.row([text("truth"), verdict(result.truth).to_lowercase()]);
            for (name, &value) in result.witness.iter().flatten() {
                table.row([text(name), decimal::exact(value)]);
            }
        }
        Outcome::Monitor(Alarms { samples: Some(samples), alarms, .. }) => {
            let parts = names().flat_map(|name| ["reading", "outer", "inner"].map(|part| format!("{name}_{part}")));
            let parts: Vec<String> = parts.collect();
            table.row(
                ["row", "alarm", "window"].map(text).into_iter().chain(headings(parts.iter().map(String::as_str))),
            );
            for (sample, row) in samples.iter().zip(1..) {
                let counts =
                    [row, alarms.binary_search(&row).is_ok().into(), sample.window].map(|count| count.to_string());
                let sides = sample.states.iter().flat_map(|own| [own.reading, own.outer, own.inner]);
                let ends =
                    sides.flat_map(|side| side.map(|side| [side.lo, side.hi].map(decimal::exact)).unwrap_or_default());
                table.row(counts.into_iter().chain(ends));
            }
        }
        Outcome::Monitor(result) => {
            table.row([text("alarm_row")]);
            result.alarms.iter().for_each(|row| table.row([row.to_string()]));
        }
    }
    // A table of rows would otherwise pass for the whole record.
    if let Outcome::Monitor(result) = &solution.outcome {
        rows_examined(result)
            .into_iter()
            .for_each(|rows| table.row([format!("# Stopped early: only {rows} were examined")]));
    }
    Ok(table.0)
}

#[derive(Default)]
struct Table(String);

impl Table {
    fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0 += &cells.into_iter().collect::<Vec<_>>().join(",");
        self.0.push('\n');
    }

    fn labelled(&mut self, label: &str, sides: &[Bounds]) {
        self.row(once(text(label)).chain(numbers(sides)));
    }

    /// A whole table of one interval a row.
    fn named<'a>(&mut self, rows: impl IntoIterator<Item = (&'a str, Bounds)>) {
        self.row(["name", "lo", "hi"].map(text));
        rows.into_iter().for_each(|(name, bounds)| self.labelled(name, &[bounds]));
    }
}

fn headings<'a>(names: impl Iterator<Item = &'a str>) -> impl Iterator<Item = String> {
    names.flat_map(|name| ["lo", "hi"].map(|end| text(&format!("{name}_{end}"))))
}

fn numbers<'a>(sides: impl IntoIterator<Item = &'a Bounds>) -> impl Iterator<Item = String> {
    sides.into_iter().flat_map(|side| [side.lo, side.hi].map(decimal::exact))
}

/// A cell that a spreadsheet takes as text: never as a formula, and never as two cells.
fn text(content: &str) -> String {
    let guard = if content.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if content.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{guard}{}\"", content.replace('"', "\"\""))
    } else {
        format!("{guard}{content}")
    }
}
