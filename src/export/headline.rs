//! A result in one sentence, its figures rounded outward.

use super::decimal;
use crate::solve::roots::Root;
use crate::solve::solution::Solution;
use crate::solve::{Bounds, Outcome};

pub fn headline(solution: &Solution) -> String {
    match &solution.outcome {
        Outcome::Paving(paving) if paving.hull.is_none() => "The set is empty".into(),
        Outcome::Paving(paving) => {
            let measure = ["Length", "Area", "Volume"][solution.variables.len().clamp(1, 3) - 1];
            between(measure, Bounds { lo: paving.volume.inner.0, hi: paving.volume.outer.0 })
        }
        Outcome::Roots(result) => roots(&result.roots),
        Outcome::Truth(result) => verdict(result.truth).into(),
        Outcome::Optimum(result) if result.unbounded => "The optimum is unbounded, or beyond 1e300".into(),
        Outcome::Optimum(result) => result.optimum.map_or("No point is feasible".into(), |at| between("Optimum", at)),
        Outcome::Range(range) => {
            let Some(ends) = range.ends() else { return "The expression is defined nowhere".into() };
            let [lower, upper] = ends.map(|end| decimal::interval(end.lo, end.hi));
            format!("Lower end in {lower}, upper end in {upper}")
        }
        Outcome::Tube(tube) if tube.r#final.is_none() => "No trajectory fits".into(),
        Outcome::Tube(tube) => format!("Every trajectory is enclosed up to {}", decimal::exact(tube.reached)),
        Outcome::Monitor(result) => match result.alarms.first() {
            Some(first) => {
                format!("A fault is proved at {}, first at row {first}", counted(result.alarms.len(), "row"))
            }
            None => format!("No fault is proved in {}", counted(result.rows, "row")),
        },
        Outcome::Narrow(result) => match &result.hull {
            Some(hull) => format!("Every solution is enclosed, in {}", counted(hull.len(), "variable")),
            None => "There is no solution".into(),
        },
    }
}

pub fn verdict(truth: Option<bool>) -> &'static str {
    match truth {
        Some(true) => "True",
        Some(false) => "False",
        None => "Unknown",
    }
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn between(what: &str, Bounds { lo, hi }: Bounds) -> String {
    match decimal::ends(lo, hi) {
        (lo, hi) if lo == hi => format!("{what} exactly {lo}"),
        (lo, hi) => format!("{what} between {lo} and {hi}"),
    }
}

fn roots(roots: &[Root]) -> String {
    let unique = roots.iter().filter(|root| root.unique).count();
    let (proved, undecided) = (counted(unique, "solution"), counted(roots.len() - unique, "undecided cluster"));
    match (unique, roots.len() - unique) {
        (0, 0) => "There is no solution".into(),
        (_, 0) => format!("Exactly {proved}"),
        (0, _) => format!("No solution outside {undecided}"),
        _ => format!("{proved} proved, and {undecided}"),
    }
}
