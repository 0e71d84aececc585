//! A result in one sentence, its figures rounded outward.

use super::decimal;
use super::scope::Scope;
use crate::tasks::front::Front;
use crate::tasks::monitor::Alarms;
use crate::tasks::optimum::Optimum;
use crate::tasks::roots::Root;
use crate::tasks::solution::Solution;
use crate::tasks::wording::counted;
use crate::tasks::{Bounds, Outcome};

/// The headline of a result whose problem is not at hand.
#[cfg(not(target_arch = "wasm32"))]
pub fn headline(solution: &Solution) -> String {
    headline_in(solution, &Scope::default())
}

pub fn headline_in(solution: &Solution, scope: &Scope) -> String {
    let numbers = if scope.is_discrete() { " in whole numbers" } else { "" };
    let ranges = if solution.region.is_some() { "the region solved" } else { "the given ranges" };
    let within = format!("{numbers} within {ranges}");
    let set = if scope.worst_case { "worst-case set" } else { "set" };
    match &solution.outcome {
        Outcome::Paving(paving) if paving.hull.is_none() => format!("The {set} is empty{within}"),
        Outcome::Paving(_) if scope.is_curve(solution) => format!("A curve: every solution{within} is enclosed"),
        Outcome::Paving(paving) => {
            let size = extent(Bounds { lo: paving.volume.inner.0, hi: paving.volume.outer.0 });
            let measure = ["Length", "Area", "Volume"][solution.variables.len().clamp(1, 3) - 1];
            let measure = if scope.is_discrete() { "Number of points" } else { measure };
            let of = if scope.worst_case { " of the worst-case set" } else { "" };
            format!("{measure}{of} {size}{}", if solution.region.is_some() { &within } else { "" })
        }
        Outcome::Roots(result) => roots(&result.roots) + &within,
        Outcome::Truth(result) if result.truth.is_none() => verdict(None).into(),
        Outcome::Truth(result) => format!("{} for {ranges}", verdict(result.truth)),
        Outcome::Optimum(result) => optimum(result, scope.worst_case, &within),
        Outcome::Front(result) => front(result, scope.worst_case, &within),
        Outcome::Range(range) => {
            let Some(ends) = range.ends() else { return format!("The expression is defined nowhere{within}") };
            let [lower, upper] = ends.map(|end| decimal::interval(end.lo, end.hi));
            format!("Lower end in {lower}, upper end in {upper}")
        }
        Outcome::Tube(tube) if tube.r#final.is_none() => format!("No trajectory fits{within}"),
        Outcome::Tube(tube) => {
            let end = scope.time.as_ref().map(|time| time.range.hi).filter(|&end| tube.reached < end);
            let short = end.map_or(String::new(), |end| format!(", short of {}", decimal::exact(end)));
            format!("Every trajectory is enclosed up to {}{short}", decimal::exact(tube.reached))
        }
        Outcome::Monitor(result) => monitor(result),
        Outcome::Narrow(result) => match &result.hull {
            Some(hull) => format!("Every solution{within} is enclosed, in {}", counted(hull.len(), "variable")),
            None => format!("There is no solution{within}"),
        },
    }
}

fn optimum(result: &Optimum, is_worst_case: bool, within: &str) -> String {
    let (subject, cases) = if is_worst_case { ("Worst-case optimum", " in the worst case") } else { ("Optimum", "") };
    match result.optimum {
        None => format!("No point is feasible{cases}{within}"),
        Some(_) if result.proved_unbounded => format!("{subject} unbounded{within}"),
        Some(_) if result.unbounded => format!("{subject} unbounded, or beyond 1e300,{within}"),
        Some(bounds) if result.point.is_none() => {
            format!("{subject} {}{within}, if any point is feasible", extent(bounds))
        }
        Some(bounds) => format!("{subject} {}{within}", extent(bounds)),
    }
}

fn front(result: &Front, is_worst_case: bool, within: &str) -> String {
    let (subject, cases) = if is_worst_case { ("Worst-case front", " in the worst case") } else { ("Front", "") };
    let designs = counted(result.attained.len(), "design");
    let gaps: Vec<_> = result.gap.iter().map(|gap| decimal::directed(gap.0, 2, true)).collect();
    match &result.gap[..] {
        _ if result.bound.is_empty() => format!("No point is feasible{cases}{within}"),
        _ if result.attained.is_empty() => format!("No feasible point is known{cases}{within}"),
        gap if gap.iter().all(|gap| gap.0 == 0.0) => format!("{subject} of exactly {designs}{within}"),
        gap if gap.iter().any(|gap| gap.0.is_infinite()) => {
            format!("{subject} not enclosed, with {designs} found{within}")
        }
        _ if gaps.iter().all(|gap| *gap == gaps[0]) => {
            format!("{subject} of {designs}, enclosed to {}{within}", gaps[0])
        }
        _ => format!("{subject} of {designs}, enclosed to {}{within}", gaps.join(" by ")),
    }
}

fn monitor(result: &Alarms) -> String {
    let examined = rows_examined(result);
    if let Some(outliers) = &result.outliers {
        let rows = examined.unwrap_or_else(|| counted(result.rows, "row"));
        return match result.alarms.first() {
            Some(first) => format!("Too many of {rows} are false, first at row {first}"),
            None => format!("An estimate through {rows}, with {} proved false", outliers.len()),
        };
    }
    let Some(first) = result.alarms.first() else {
        return format!("No fault is proved in {}", examined.unwrap_or_else(|| counted(result.rows, "row")));
    };
    let among = examined.map_or(String::new(), |rows| format!(" of {rows}"));
    format!("A fault is proved at {}{among}, first at row {first}", counted(result.alarms.len(), "row"))
}

/// "the first 40 of 100 rows", if a monitor has left some unexamined.
pub fn rows_examined(result: &Alarms) -> Option<String> {
    let total = result.total_rows.filter(|&total| result.rows < total)?;
    Some(format!("the first {} of {}", result.rows, counted(total, "row")))
}

pub fn verdict(truth: Option<bool>) -> &'static str {
    match truth {
        Some(true) => "True",
        Some(false) => "False",
        None => "Unknown",
    }
}

fn extent(Bounds { lo, hi }: Bounds) -> String {
    match decimal::ends(lo, hi) {
        (lo, hi) if lo == hi => format!("exactly {lo}"),
        (lo, hi) => format!("between {lo} and {hi}"),
    }
}

fn roots(roots: &[Root]) -> String {
    let unique = roots.iter().filter(|root| root.unique).count();
    let (proved, undecided) = (counted(unique, "solution"), counted(roots.len() - unique, "undecided cluster"));
    match (unique, roots.len() - unique) {
        (0, 0) => "There is no solution".into(),
        (_, 0) => format!("Exactly {proved}"),
        (0, _) => format!("No solution outside {undecided}"),
        _ => format!("{proved} proved, and {undecided},"),
    }
}
