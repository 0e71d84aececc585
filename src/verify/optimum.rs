//! Checks an optimum's bounds, its point and its candidates.

use super::afresh::Runner;
use super::finding::{Caveats, Checked, Doubt, Fault, have_sides, proved, require, show, sides};
use crate::check::{covers, meet};
use crate::interval::{Interval, Soft};
use crate::model::{Model, Sense};
use crate::tasks::optimum::Optimum;
use crate::tasks::{Bounds, BoxList, Outcome};

/// Two costs this close, relative to their size, are a tie at the default precision.
const TIE: f64 = 2e-6;
/// How many fresh candidates that lie apart from all the saved ones are searched.
const MOST_STRAYS: usize = 16;

/// The flags say whether the bounds, and whether the candidates, are in doubt.
pub fn check(
    runner: &Runner,
    model: &Model,
    fresh: &Optimum,
    saved: &Optimum,
    sense: Sense,
    [has_open_bounds, has_open_candidates]: [bool; 2],
) -> Checked {
    proved(fresh.proved_unbounded || !saved.proved_unbounded, || "the cost has no bound".into())?;
    if has_open_bounds || saved.point.is_none() {
        bound(fresh, saved, sense)?;
    }
    let Some(claimed) = saved.candidates.as_ref().filter(|_| has_open_candidates) else {
        return Ok(Caveats::default());
    };
    candidates(runner, model, fresh, claimed, sense)
}

/// The optimum's enclosure as that of a minimum; infinite if infeasible.
fn as_minimum(result: &Optimum, sense: Sense) -> [f64; 2] {
    match (result.optimum, sense) {
        (None, _) => [f64::INFINITY; 2],
        (Some(Bounds { lo, hi }), Sense::Minimize) => [lo, hi],
        (Some(Bounds { lo, hi }), Sense::Maximize) => [-hi, -lo],
    }
}

/// No feasible point is better than the saved bound. The other bound rests on the saved point, if there is one.
fn bound(fresh: &Optimum, saved: &Optimum, sense: Sense) -> Checked {
    let claim = || match saved.optimum {
        Some(bounds) => format!("the optimum lies in {}", show(&[bounds])),
        None => "no point is feasible".into(),
    };
    let ([fresh_lo, fresh_hi], [lo, hi]) = (as_minimum(fresh, sense), as_minimum(saved, sense));
    require(lo <= hi && fresh_hi >= lo && fresh_lo <= hi, claim)?;
    proved(fresh_lo >= lo && (saved.point.is_some() || fresh_hi <= hi), claim)
}

/// The saved boxes hold every optimal point if they cover the fresh ones. Two sound runs leave different boxes around
/// one optimal point, so a fresh box is held against them only if it lies well apart and holds a point as good as any.
fn candidates(runner: &Runner, model: &Model, fresh: &Optimum, saved: &BoxList, sense: Sense) -> Checked {
    have_sides(saved.iter(), model.unknowns.len())?;
    let unconfirmed = Caveats::unless(Some("`candidates`, which do not cover those of a fresh run".into()));
    let Some(found) = &fresh.candidates else { return Ok(unconfirmed) };
    let integer: Vec<bool> = model.unknowns.iter().map(|unknown| model.variable(unknown.variable).integer).collect();
    let claimed: Vec<_> = saved.iter().map(sides).collect();
    let cover: Vec<&[Interval<Soft>]> = claimed.iter().map(Vec::as_slice).collect();
    let uncovered: Vec<_> = found.iter().filter(|found| !covers(&cover, &sides(found), &integer)).collect();
    if uncovered.is_empty() {
        return Ok(Caveats::default());
    }

    // Near a smooth minimum, a gap in the cost spreads the candidates by its square root.
    let [lo, best] = as_minimum(fresh, sense);
    let spread = ((best - lo) / (1.0 + best.abs())).min(1.0).sqrt().max(1e-5);
    let is_stray = |found: &&[Bounds]| {
        let around = |side: Interval<Soft>| side.inflate(0.0, spread * (1.0 + side.mig()));
        let near: Vec<_> = sides(found).into_iter().map(around).collect();
        !cover.iter().any(|claimed| meet(claimed, &near))
    };
    for stray in uncovered.into_iter().filter(is_stray).take(MOST_STRAYS) {
        let Some(confined) = confined(model, stray) else { continue };
        let Outcome::Optimum(local) = runner.run(&confined, runner.options)? else { continue };
        let ties = local.point.is_some() && as_minimum(&local, sense)[1] <= best + TIE * (1.0 + best.abs());
        proved(!ties, || format!("the candidates cover every optimal point in {}", show(stray)))?;
    }
    Ok(unconfirmed)
}

/// The saved box holds a feasible point as good as the saved bound.
pub fn point(runner: &Runner, model: &Model, saved: &Optimum, sense: Sense) -> Checked {
    let Some(point) = &saved.point else { return Ok(Caveats::default()) };
    let claim = || format!("{} holds a feasible point as good as the bound", show(point));
    let confined = confined(model, point).ok_or_else(|| Fault { doubt: Doubt::False, claim: claim() })?;
    let [_, bound] = as_minimum(saved, sense);
    runner.until(&confined, |fresh| {
        let Outcome::Optimum(fresh) = fresh else { return proved(false, claim) };
        let [lo, hi] = as_minimum(fresh, sense);
        require(lo <= bound, claim)?;
        proved(fresh.point.is_some() && hi <= bound, claim)
    })
}

/// The problem within a box; `None` if that is no box of its domain.
pub fn confined(model: &Model, sides: &[Bounds]) -> Option<Model> {
    let mut model = model.clone();
    let fits = sides.len() == model.unknowns.len();
    (fits && sides.iter().enumerate().all(|(index, side)| model.confine(index, side.interval()))).then_some(model)
}
