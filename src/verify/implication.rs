//! For each task, what a fresh result must show for a saved one to follow.

use super::afresh::Runner;
use super::finding::{
    Caveats, Checked, Doubt, Fault, enclosed, have_sides, inside, proved, require, show, sides, truth,
};
use super::{front, monitor, optimum, paving, roots, safety, tube, witness};
use crate::check::{Subject, covers, is_within};
use crate::interval::Soft;
use crate::model::{Model, Task};
use crate::tasks::Outcome;
use crate::tasks::narrow::Narrowed;
use crate::tasks::range::Range;
use crate::{Solution, Status};

/// A range converges, but a saved bound may be exact where the fresh one is rounded.
const ROUNDING_EXCESS: f64 = 1e-6;

/// `unproved` has the claims that the checker has left. The field `task` stands for all of them.
pub fn check(runner: &Runner, model: &Model, solution: &Solution, unproved: &[(Subject, String)]) -> Checked {
    let is_open = |field| unproved.iter().any(|(subject, _)| [field, "task"].map(Subject::Field).contains(subject));
    if let Outcome::Paving(_) = solution.outcome {
        return paving::check(runner, model, unproved);
    }
    if let (Outcome::Truth(saved), Some(_)) = (&solution.outcome, &model.safety) {
        return safety::check(runner, model, saved, &is_open);
    }
    let (saved, dimension) = (&solution.outcome, solution.variables.len());
    let is_complete = solution.status == Status::Complete;
    let caveats = runner.until(model, |fresh| match (fresh, saved, &model.task) {
        (Outcome::Roots(fresh), Outcome::Roots(saved), _) => roots::check(&fresh.roots, &saved.roots, dimension),
        (Outcome::Truth(fresh), Outcome::Truth(saved), _) => {
            truth(fresh.truth, saved.truth.filter(|_| is_open("truth")))
        }
        (Outcome::Range(fresh), Outcome::Range(saved), _) => range(fresh, saved),
        (Outcome::Optimum(fresh), Outcome::Optimum(saved), Task::Optimum(goal)) => {
            optimum::check(runner, model, fresh, saved, goal.sense, ["optimum", "candidates"].map(is_open))
        }
        (Outcome::Front(fresh), Outcome::Front(saved), _) => {
            front::check(runner, model, fresh, saved, ["bound", "attained"].map(is_open))
        }
        (Outcome::Tube(fresh), Outcome::Tube(saved), _) => tube::check(fresh, saved, dimension, is_complete),
        (Outcome::Narrow(fresh), Outcome::Narrow(saved), _) => narrowing(fresh, saved, dimension, is_open("sets")),
        (Outcome::Monitor(fresh), Outcome::Monitor(saved), Task::Monitor(task)) => {
            monitor::check(fresh, saved, task, is_complete)
        }
        _ => Err(Fault { doubt: Doubt::False, claim: "the result is of this problem's task".into() }),
    })?;
    Ok(caveats.and(match (saved, &model.task) {
        (Outcome::Optimum(saved), Task::Optimum(goal)) if is_open("point") => {
            optimum::point(runner, model, saved, goal.sense)?
        }
        (Outcome::Truth(saved), _) if is_open("witness") => witness::check(runner, model, saved)?,
        _ => Caveats::default(),
    }))
}

fn narrowing(fresh: &Narrowed, saved: &Narrowed, dimension: usize, are_sets_open: bool) -> Checked {
    have_sides(saved.hull.as_deref(), dimension)?;
    for (name, set) in saved.sets.iter().filter(|_| are_sets_open && fresh.hull.is_some()) {
        let cleared: Vec<_> = fresh.sets.get(name).iter().flat_map(|own| &own.free).map(|own| sides(own)).collect();
        let cleared: Vec<_> = cleared.iter().map(Vec::as_slice).collect();
        // A fresh solve mostly repeats the saved boxes in their order.
        let is_repeated = |place: usize, claimed: &[_]| cleared.get(place).is_some_and(|own| is_within(claimed, own));
        for (place, free) in set.free.iter().enumerate() {
            let claimed = sides(free);
            let is_cleared = is_repeated(place, &claimed) || covers(&cleared, &claimed, &vec![false; claimed.len()]);
            proved(is_cleared, || format!("{} holds no point of `{name}`", show(free)))?;
        }
    }
    enclosed(fresh.hull.as_deref(), saved.hull.as_deref(), "every solution lies in")
}

fn range(fresh: &Range, saved: &Range) -> Checked {
    require(saved.lower.is_some() == saved.upper.is_some(), || "the range has one end and lacks the other".into())?;
    match (fresh.ends(), saved.ends()) {
        (Some(fresh), Some(saved)) => inside(&fresh, &saved, ROUNDING_EXCESS, "the range's two ends lie in"),
        (fresh, None) => proved(fresh.is_none(), || "the expression is defined nowhere".into()),
        // A search that has met no value yet leaves an end unbounded.
        (None, Some(ends)) => {
            let is_open = ends.iter().any(|end| !end.interval::<Soft>().is_bounded());
            require(is_open, || format!("the range's two ends lie in {}", show(&ends))).map(|()| Caveats::default())
        }
    }
}
