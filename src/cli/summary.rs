//! A result for people to read. Every interval is rounded outward.

use crate::export::{Scope, decimal, headline_in};
use crate::tasks::front::{Direction, Front};
use crate::tasks::roots::Root;
use crate::tasks::solution::{Solution, Status};
use crate::tasks::tube::Tube;
use crate::tasks::wording::counted;
use crate::tasks::{Bounds, Outcome};

/// Longer lists are cut short; `--json` has them whole.
const MOST_LINES: usize = 60;
/// How many designs of a front are listed, and how many unknowns of each.
const MOST_DESIGNS: usize = 12;
const MOST_UNKNOWNS: usize = 8;

pub fn summary(solution: &Solution, title: Option<&str>, scope: &Scope) -> String {
    let mut lines: Vec<String> = title.map(|title| title.replace(char::is_control, " ")).into_iter().collect();
    lines.push(format!("{}.", headline_in(solution, scope)));
    lines.extend(scope.conditions(solution));
    let details = details(solution);
    lines.extend(details.iter().take(MOST_LINES).map(|line| format!("  {line}")));
    if details.len() > MOST_LINES {
        lines.push(format!("  ... and {}; --json prints all", counted(details.len() - MOST_LINES, "more line")));
    }
    lines.push(ending(solution));
    lines.join("\n") + "\n"
}

fn details(solution: &Solution) -> Vec<String> {
    let names = &solution.variables;
    let under = |heading: &str, sides: &Option<Vec<Bounds>>| match sides {
        Some(sides) if !sides.is_empty() => [vec![heading.to_string()], enclosures(names, sides)].concat(),
        _ => Vec::new(),
    };
    match &solution.outcome {
        Outcome::Paving(paving) if paving.hull.is_some() => {
            let (count, undecided) = (paving.count, decimal::directed(paving.volume.boundary.0, 3, true));
            let boxes = format!("Boxes: {} inside, {} undecided (measuring {undecided})", count.inner, count.boundary);
            [vec![boxes], under("The set lies within", &paving.hull)].concat()
        }
        Outcome::Paving(_) | Outcome::Range(_) => Vec::new(),
        Outcome::Roots(result) => {
            result.roots.iter().zip(1..).flat_map(|(root, n)| root_lines(names, root, n)).collect()
        }
        Outcome::Truth(result) => {
            let role = if result.truth == Some(false) { "Counterexample" } else { "Witness" };
            let value = |(name, &value)| format!("{role}: {name} = {}", decimal::exact(value));
            let (names, sides): (Vec<_>, Vec<_>) = result.undecided.clone().into_iter().flatten().unzip();
            let heading = (!names.is_empty()).then(|| "The proof fails near".to_string());
            let impasse = heading.into_iter().chain(enclosures(&names, &sides)).chain(result.obstacle.clone());
            let inputs = result.offender.iter().flat_map(|offender| &offender.inputs).map(input_line);
            result.witness.iter().flatten().map(value).chain(inputs).chain(impasse).collect()
        }
        Outcome::Optimum(result) => {
            let mut lines = under("A feasible point whose cost is within those bounds lies in", &result.point);
            for inner in &result.inner {
                lines.push("There, the best point found for an inner optimum lies in".into());
                lines.extend(enclosures(&inner.variables, &inner.point));
            }
            lines
        }
        Outcome::Front(result) => design_lines(names, result),
        Outcome::Tube(tube) => {
            let extent = under("Until then it stays within", &tube.extent);
            [under("The state then lies within", &tube.r#final), extent, tube_notes(names, tube)].concat()
        }
        Outcome::Narrow(result) => under("Every solution lies within", &result.hull),
        Outcome::Monitor(result) => {
            let alarms = result.alarms.chunk_by(|a, b| a + 1 == *b).map(alarm_line).collect();
            let outliers = result.outliers.as_deref().into_iter().map(outlier_line);
            [under("The states at the last row lie within", &result.r#final), outliers.collect(), alarms].concat()
        }
    }
}

fn enclosures(names: &[String], sides: &[Bounds]) -> Vec<String> {
    let width = names.iter().take(MOST_LINES).map(|name| name.chars().count()).max().unwrap_or(0);
    let line = |(name, side): (&String, &Bounds)| format!("  {name:width$} in {}", decimal::interval(side.lo, side.hi));
    // Later lines are only counted, and a long log has millions.
    let mut lines: Vec<_> = names.iter().zip(sides).take(MOST_LINES).map(line).collect();
    lines.resize(names.len().min(sides.len()), String::new());
    lines
}

/// Designs spread evenly over the list. The costs are rounded to the worse side; the point is only near its box.
fn design_lines(names: &[String], front: &Front) -> Vec<String> {
    let (count, is_minimised) = (front.attained.len(), front.sense == Direction::Minimize);
    let shown = count.min(MOST_DESIGNS);
    let line = |place: usize| {
        let design = &front.attained[place * (count - 1) / (shown - 1).max(1)];
        let costs: Vec<_> = design.costs.iter().map(|&cost| decimal::directed(cost, 6, is_minimised)).collect();
        let value = |(name, side): (&String, &Bounds)| {
            format!("{name} = {}", decimal::directed(0.5 * side.lo + 0.5 * side.hi, 6, side.lo < 0.0))
        };
        let mut point: Vec<_> = names.iter().zip(&design.point).take(MOST_UNKNOWNS).map(value).collect();
        point.extend((names.len() > MOST_UNKNOWNS).then(|| "...".into()));
        format!("  {}  near {}", costs.join(", "), point.join(", "))
    };
    let labels = front.costs.join(", ").replace(char::is_control, " ");
    let heading = (count > 0).then(|| format!("Attained values of {labels}"));
    let rest = (count > shown).then(|| format!("  ... and {} between these; --json prints all", count - shown));
    heading.into_iter().chain((0..shown).map(line)).chain(rest).collect()
}

fn root_lines(names: &[String], root: &Root, number: usize) -> Vec<String> {
    let heading = format!("{number}. {}", if root.unique { "Exactly one solution" } else { "Undecided" });
    [vec![heading], enclosures(names, &root.r#box)].concat()
}

fn tube_notes(names: &[String], tube: &Tube) -> Vec<String> {
    let spread = |(name, side): (&String, &Bounds)| {
        // Rounded inward, as this is what trajectories are proved to reach.
        let (low, high) = (decimal::directed(side.lo, 6, true), decimal::directed(side.hi, 6, false));
        (side.hi - side.lo > 1e-4 * side.lo.abs())
            .then(|| format!("Some trajectory ends with {name} <= {low}, and some with {name} >= {high}"))
    };
    let switch = |time: &Bounds| format!("A branch may change in {}", decimal::interval(time.lo, time.hi));
    names.iter().zip(tube.spread.iter().flatten()).filter_map(spread).chain(tube.switches.iter().map(switch)).collect()
}

fn input_line((name, changes): (&String, &Vec<[f64; 2]>)) -> String {
    const MOST_CHANGES: usize = 6;
    let change = |&[time, value]: &[f64; 2]| format!("{} from {}", decimal::exact(value), decimal::exact(time));
    let listed: Vec<String> = changes.iter().take(MOST_CHANGES).map(change).collect();
    let more = if changes.len() > MOST_CHANGES { ", and so on; --json prints all" } else { "" };
    format!("Counterexample: {name} = {}{more}", listed.join(", "))
}

fn outlier_line(rows: &[usize]) -> String {
    const MOST_ROWS: usize = 12;
    let mut listed: Vec<String> = rows.iter().take(MOST_ROWS).map(usize::to_string).collect();
    listed.extend((rows.len() > MOST_ROWS).then(|| "...".into()));
    match rows {
        [] => "No row is proved false".into(),
        _ => format!("Proved false: {} ({})", counted(rows.len(), "row"), listed.join(", ")),
    }
}

fn alarm_line(run: &[usize]) -> String {
    match run {
        [first, .., last] => format!("Rows {first} to {last}"),
        _ => format!("Row {}", run[0]),
    }
}

fn ending(solution: &Solution) -> String {
    let took = format!("{:.3} s, {} backend", solution.seconds, solution.backend);
    if solution.status == Status::Complete {
        return match solution.warnings.len() {
            0 => format!("Complete ({took})."),
            count => format!("Complete, but with {} on standard error ({took}).", counted(count, "warning")),
        };
    }
    let reason = solution.reason.as_deref().unwrap_or("interrupted");
    format!("Stopped early: {reason} ({took}). What is printed still holds.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_comes_with_its_conditions_and_warnings() {
        let problem = crate::read("var s in 0.0..8.0\nslider c = 2 in [0, 9]\ns^2 = c", None).unwrap();
        let options = crate::Options::default();
        let scope = Scope::of(&crate::solver::describe(&problem, crate::solver::lower(&problem, &options).unwrap()));
        let text = summary(&crate::solve(&problem, &options).unwrap(), None, &scope);
        let expected = "There is no solution in whole numbers within the given ranges.\n\
                        Only whole numbers count for s.\nSolved for c = 2.\nComplete, but with 1 warning";
        assert!(text.starts_with(expected), "{text}");
    }
}
