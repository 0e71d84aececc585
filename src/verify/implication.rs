//! For each task but pavings, what a fresh result must show for a saved one to follow.

use super::afresh::Runner;
use super::cover::{Piece, Survey};
use super::prover::{Sides, meet};
use super::{Doubt, Fault, require, show, witness};
use crate::interval::{Backend, Interval, Soft};
use crate::model::{Model, Sense, Task};
use crate::solve::optimum::Optimum;
use crate::solve::roots::Root;
use crate::solve::tube::Tube;
use crate::solve::{Bounds, Outcome};

/// Tubes and narrowed ranges do not converge, so two sound runs differ a little. This much is reported, not refused.
const TOLERATED_EXCESS: f64 = 0.01;

/// How far the fresh bounds lie outside the saved ones, as a share of the saved width.
#[derive(Clone, Copy, Default)]
pub struct Excess(pub f64);

type Checked = Result<Excess, Fault>;

pub fn check<B: Backend>(runner: &Runner, model: &Model, saved: &Outcome) -> Checked {
    let excess = runner.until::<B, _>(model, |fresh| match (fresh, saved, &model.task) {
        (Outcome::Roots(fresh), Outcome::Roots(saved), _) => roots(&fresh.roots, &saved.roots),
        (Outcome::Truth(fresh), Outcome::Truth(saved), _) => truth(fresh.truth, saved.truth),
        (Outcome::Range(fresh), Outcome::Range(saved), _) => match (fresh.ends(), saved.ends()) {
            (Some(fresh), Some(saved)) => inside(&fresh, &saved, 0.0, "the range's two ends lie in"),
            (fresh, _) => proved(fresh.is_none(), || "the expression is defined nowhere".into()),
        },
        (Outcome::Optimum(fresh), Outcome::Optimum(saved), Task::Optimum(goal)) => bound(fresh, saved, goal.sense),
        (Outcome::Tube(fresh), Outcome::Tube(saved), _) => tube(fresh, saved),
        (Outcome::Narrow(fresh), Outcome::Narrow(saved), _) => {
            enclosed(fresh.hull.as_deref(), saved.hull.as_deref(), "every solution lies in")
        }
        (Outcome::Monitor(fresh), Outcome::Monitor(saved), _) => {
            let unproved = saved.alarms.iter().find(|row| fresh.alarms.binary_search(row).is_err());
            proved(unproved.is_none(), || format!("there is a fault at row {}", unproved.unwrap_or(&0)))
        }
        _ => Err(Fault { doubt: Doubt::False, claim: "the result is of this problem's task".into() }),
    })?;
    match (saved, &model.task) {
        (Outcome::Optimum(saved), Task::Optimum(goal)) => witness::point::<B>(runner, model, saved, goal.sense)?,
        (Outcome::Truth(saved), _) => witness::example::<B>(runner, model, saved)?,
        _ => {}
    }
    Ok(excess)
}

pub fn proved(holds: bool, claim: impl FnOnce() -> String) -> Checked {
    if holds { Ok(Excess::default()) } else { Err(Fault { doubt: Doubt::Unproved, claim: claim() }) }
}

fn sides(bounds: &[Bounds]) -> Sides<Soft> {
    bounds.iter().map(|side| side.interval()).collect()
}

fn is_within(inner: &[Interval<Soft>], outer: &[Interval<Soft>]) -> bool {
    inner.iter().zip(outer).all(|(inner, &outer)| inner.is_subset(outer))
}

fn inside(fresh: &[Bounds], saved: &[Bounds], tolerance: f64, subject: &str) -> Checked {
    let claim = || format!("{subject} {}", show(saved));
    require(fresh.len() == saved.len() && meet(&sides(fresh), &sides(saved)), claim)?;
    let beyond = |(fresh, saved): (&Bounds, &Bounds)| match (saved.lo - fresh.lo).max(fresh.hi - saved.hi) {
        overhang if overhang > 0.0 && (saved.hi - saved.lo).is_finite() => {
            (overhang / (saved.hi - saved.lo)).max(f64::MIN_POSITIVE)
        }
        overhang if overhang > 0.0 => f64::INFINITY,
        _ => 0.0,
    };
    let excess = fresh.iter().zip(saved).map(beyond).fold(0.0, f64::max);
    proved(excess <= tolerance, claim).map(|_| Excess(excess))
}

/// Two enclosures of a set that may be empty, so that they cannot contradict each other.
fn enclosed(fresh: Option<&[Bounds]>, saved: Option<&[Bounds]>, subject: &str) -> Checked {
    match (fresh, saved) {
        (None, _) => Ok(Excess::default()),
        (Some(_), None) => proved(false, || format!("{subject} the empty set")),
        (Some(fresh), Some(saved)) => {
            inside(fresh, saved, TOLERATED_EXCESS, subject).map_err(|fault| Fault { doubt: Doubt::Unproved, ..fault })
        }
    }
}

pub fn truth(fresh: Option<bool>, saved: Option<bool>) -> Checked {
    let Some(saved) = saved else { return Ok(Excess::default()) };
    require(fresh != Some(!saved), || format!("the formula is {saved}"))?;
    proved(fresh.is_some(), || format!("the formula is {saved}"))
}

fn roots(fresh: &[Root], saved: &[Root]) -> Checked {
    let [found, claimed] = [fresh, saved].map(|roots| roots.iter().map(|root| sides(&root.r#box)).collect::<Vec<_>>());
    let dimension = found.iter().chain(&claimed).next().map_or(0, Vec::len);
    require(claimed.iter().all(|sides| sides.len() == dimension), || "each box has a side for each variable".into())?;

    let mut counted = vec![false; fresh.len()];
    for (root, sides) in saved.iter().zip(&claimed).filter(|(root, _)| root.unique) {
        let claim = || format!("{} holds exactly one root, counted once", show(&root.r#box));
        let near: Vec<usize> = (0..found.len()).filter(|&index| meet(&found[index], sides)).collect();
        let within = |&index: &usize| fresh[index].unique && is_within(&found[index], sides);
        require(!near.is_empty() && near.iter().filter(|index| within(index)).count() <= 1, claim)?;
        proved(near.len() == 1 && within(&near[0]), claim)?;
        require(!std::mem::replace(&mut counted[near[0]], true), claim)?;
        let Some(isolation) = &root.isolation else { continue };
        let claim = || format!("{} holds no other root than that in {}", show(isolation), show(&root.r#box));
        let isolation = self::sides(isolation);
        require(isolation.len() == dimension, claim)?;
        let mut others = (0..found.len()).filter(|&index| index != near[0] && meet(&found[index], &isolation));
        require(!others.clone().any(|index| fresh[index].unique && is_within(&found[index], &isolation)), claim)?;
        proved(others.next().is_none(), claim)?;
    }

    let cover: Vec<&[Interval<Soft>]> = claimed.iter().map(Vec::as_slice).collect();
    for ((root, sides), _) in fresh.iter().zip(&found).zip(counted).filter(|(_, counted)| !counted) {
        let claim = || format!("the boxes cover every root in {}", show(&root.r#box));
        require(!root.unique || cover.iter().any(|other| meet(sides, other)), claim)?;
        let mut pieces = Survey::new(sides.clone(), &vec![false; dimension], cover.clone());
        proved(!pieces.any(|piece| matches!(piece, Piece::Gap(..))), claim)?;
    }
    Ok(Excess::default())
}

/// The optimum's enclosure as that of a minimum; infinite if infeasible.
pub fn as_minimum(result: &Optimum, sense: Sense) -> [f64; 2] {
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

fn tube(fresh: &Tube, saved: &Tube) -> Checked {
    if fresh.r#final.is_none() {
        return Ok(Excess::default());
    }
    let slices = fresh.slices.as_deref().unwrap_or_default();
    // The slices that cover a span of time, or `None` past the end of the fresh tube.
    let during = |time: Bounds| {
        let first =
            slices.partition_point(|slice| slice.time.hi < time.lo || slice.time.hi == time.lo && time.lo < time.hi);
        let (mut hull, mut covered) = (Vec::new(), false);
        for slice in &slices[first..] {
            let next = sides(&slice.r#box);
            hull = if hull.is_empty() { next } else { next.iter().zip(hull).map(|(a, b)| a.hull(b)).collect() };
            covered = slice.time.hi >= time.hi;
            if covered {
                break;
            }
        }
        covered.then(|| Bounds::of_box(&hull))
    };
    let check = |time: Bounds, fresh: Option<Vec<Bounds>>, saved: Option<&[Bounds]>| {
        let subject = format!("during {} every trajectory lies in", show(&[time]));
        proved(fresh.is_some(), || format!("{subject} {}", show(saved.unwrap_or_default())))?;
        enclosed(fresh.as_deref(), saved, &subject)
    };
    let end = Bounds { lo: saved.reached, hi: saved.reached };
    let at_end = if fresh.reached == saved.reached { fresh.r#final.clone() } else { during(end) };
    let mut worst = check(end, at_end.clone(), saved.r#final.as_deref())?;
    for slice in saved.slices.iter().flatten() {
        worst.0 = worst.0.max(check(slice.time, during(slice.time), Some(&slice.r#box))?.0);
    }
    // Another run may try other trajectories, so an inner estimate is only held against the fresh tube.
    let instants = saved.inner.iter().flatten().map(|instant| (instant.time, &instant.r#box, during(instant.time)));
    for (time, spread, outer) in saved.spread.iter().map(|spread| (end, spread, at_end.clone())).chain(instants) {
        let is_within = |(spread, outer): (&Bounds, &Bounds)| outer.lo <= spread.lo && spread.hi <= outer.hi;
        let claim = || format!("during {} trajectories reach the ends of {}", show(&[time]), show(spread));
        require(spread.iter().zip(outer.iter().flatten()).all(is_within), claim)?;
    }
    Ok(worst)
}
