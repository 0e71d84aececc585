//! Results as CSV. Numbers read back as the same doubles.

use std::iter::once;

use super::decimal;
use super::figure::NEEDS_BOXES;
use super::headline::{rows_examined, verdict};
use crate::tasks::monitor::Alarms;
use crate::tasks::narrow::Narrowed;
use crate::tasks::solution::Solution;
use crate::tasks::truth::Truth;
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
            for (name, &side) in result.inner.iter().flat_map(|inner| inner.variables.iter().zip(&inner.point)) {
                table.labelled(&format!("inner {name}"), &[side]);
            }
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
        Outcome::Narrow(result) => narrowed(&mut table, &solution.variables, result),
        Outcome::Truth(result @ Truth { tube: Some(tube), offender, .. }) => {
            table.row(once(text("kind")).chain(headings(once("time").chain(names()))));
            let path = offender.as_ref().and_then(|offender| offender.slices.as_ref());
            for (kind, slices) in [("tube", tube.slices.as_ref()), ("counterexample", path)] {
                for slice in slices.into_iter().flatten() {
                    table.row(once(text(kind)).chain(numbers(once(&slice.time).chain(&slice.r#box))));
                }
            }
            table.row([format!("# {}", verdict(result.truth))]);
            for (name, &value) in result.witness.iter().flatten() {
                table.row([text(&format!("# {name} = {}", decimal::exact(value)))]);
            }
        }
        Outcome::Truth(result) => {
            table.row(["name", "value"].map(text));
            table.row([text("truth"), verdict(result.truth).to_lowercase()]);
            for (name, &value) in result.witness.iter().flatten() {
                table.row([text(name), decimal::exact(value)]);
            }
        }
        Outcome::Monitor(Alarms { samples, alarms, outliers: Some(outliers), .. }) => {
            table.row(["row", "alarm", "false"].map(text).into_iter().chain(headings(names())));
            for (sample, row) in samples.as_ref().ok_or(NEEDS_BOXES)?.iter().zip(1..) {
                let flags = [alarms, outliers].map(|rows| usize::from(rows.binary_search(&row).is_ok()));
                let counts = once(row).chain(flags).map(|count| count.to_string());
                table.row(counts.chain(sample.states.iter().flat_map(|own| ends(own.estimate))));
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
                table.row(counts.into_iter().chain(sides.flat_map(ends)));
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

/// Each variable, then each free box, whose further sides take further columns.
fn narrowed(table: &mut Table, names: &[String], result: &Narrowed) {
    let sides = result.sets.values().flat_map(|set| &set.free).map(Vec::len).fold(1, usize::max);
    let further = (2..=sides).flat_map(|side| [format!("lo_{side}"), format!("hi_{side}")]);
    table.row(["name", "lo", "hi"].map(text).into_iter().chain(further));
    let mut row = |label: &str, own: &[Bounds]| {
        table.row(once(text(label)).chain((0..sides).flat_map(|side| ends(own.get(side).copied()))));
    };
    names.iter().zip(result.hull.iter().flatten()).for_each(|(name, &side)| row(name, &[side]));
    for (name, set) in &result.sets {
        set.free.iter().for_each(|free| row(&format!("free of {name}"), free));
    }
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

/// Two cells, which are empty if there is no interval.
fn ends(side: Option<Bounds>) -> [String; 2] {
    side.map(|side| [side.lo, side.hi].map(decimal::exact)).unwrap_or_default()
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
