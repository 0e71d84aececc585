//! Holds a saved tube against a fresh one.

use super::finding::{Caveats, Checked, Fault, enclosed, have_sides, proved, require, show, sides};
use crate::check::covers;
use crate::interval::{Interval, Soft};
use crate::tasks::Bounds;
use crate::tasks::tube::{Slice, Tube};

/// Two sound runs end their steps at different times. These are the margins, as shares of the tube's duration, by which
/// the saved switches may be widened to cover the fresh ones.
const SWITCH_MARGINS: [f64; 6] = [0.0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-2];

pub fn check(fresh: &Tube, saved: &Tube, states: usize, is_complete: bool) -> Checked {
    let timed = saved.slices.iter().chain(&saved.inner).flatten().map(|slice| &slice.r#box);
    have_sides(timed.chain(&saved.r#final).chain(&saved.extent).chain(&saved.spread).map(Vec::as_slice), states)?;
    if fresh.r#final.is_none() {
        let shows_none = saved.spread.is_none() && saved.inner.iter().all(Vec::is_empty);
        return require(shows_none, || "some trajectory fits".into()).map(|()| Caveats::default());
    }
    require(!is_complete || saved.reached >= fresh.reached, || format!("the tube is complete at {}", saved.reached))?;
    let check = |time: Bounds, fresh: Option<Vec<Bounds>>, saved: Option<&[Bounds]>| {
        let subject = format!("during {} every trajectory lies in", show(&[time]));
        proved(fresh.is_some(), || format!("{subject} {}", show(saved.unwrap_or_default())))?;
        enclosed(fresh.as_deref(), saved, &subject)
    };
    let end = Bounds { lo: saved.reached, hi: saved.reached };
    let mut caveats = check(end, at(fresh, saved.reached), saved.r#final.as_deref())?;
    for slice in saved.slices.iter().flatten() {
        caveats = caveats.and(check(slice.time, during(fresh, slice.time), Some(&slice.r#box))?);
    }
    if let Some(extent) = &saved.extent {
        let first = fresh.slices.iter().flatten().next().map_or(saved.reached, |slice| slice.time.lo);
        let so_far = Bounds { lo: first, hi: saved.reached };
        let found = if fresh.reached == saved.reached { fresh.extent.clone() } else { during(fresh, so_far) };
        caveats = caveats.and(check(so_far, found, Some(extent))?);
    }
    Ok(caveats.and(spread(fresh, saved)?).and(inner(fresh, saved)?).and(switches(fresh, saved)?))
}

/// The hull of the slices that cover a span of time; `None` past the end of the tube.
fn during(tube: &Tube, time: Bounds) -> Option<Vec<Bounds>> {
    let slices = tube.slices.as_deref().unwrap_or_default();
    let first =
        slices.partition_point(|slice| slice.time.hi < time.lo || slice.time.hi == time.lo && time.lo < time.hi);
    let mut hull = Vec::new();
    for slice in &slices[first..] {
        let next = sides(&slice.r#box);
        hull = if hull.is_empty() { next } else { next.iter().zip(hull).map(|(a, b)| a.hull(b)).collect() };
        if slice.time.hi >= time.hi {
            return Some(Bounds::of_box(&hull));
        }
    }
    None
}

fn at(tube: &Tube, time: f64) -> Option<Vec<Bounds>> {
    if time == tube.reached { tube.r#final.clone() } else { during(tube, Bounds { lo: time, hi: time }) }
}

fn spread(fresh: &Tube, saved: &Tube) -> Checked {
    let Some(claimed) = &saved.spread else { return Ok(Caveats::default()) };
    let found = fresh.spread.as_deref().filter(|_| fresh.reached == saved.reached);
    Ok(short_by("spread", shortfall(fresh, saved.reached, claimed, found)?))
}

fn inner(fresh: &Tube, saved: &Tube) -> Checked {
    let instants = fresh.inner.as_deref().unwrap_or_default();
    let mut most: f64 = 0.0;
    for Slice { time, r#box: claimed } in saved.inner.iter().flatten() {
        require(time.lo == time.hi, || format!("the inner estimate's time {} is an instant", show(&[*time])))?;
        let place = instants.partition_point(|instant| instant.time.lo < time.lo);
        let found = instants.get(place).filter(|instant| instant.time == *time).map(|instant| &instant.r#box[..]);
        most = most.max(shortfall(fresh, time.lo, claimed, found)?);
    }
    Ok(short_by("inner", most))
}

/// How far the trajectories that the fresh run has `found` stay from the `claimed` levels. Another run may try other
/// trajectories, so only a level outside the fresh tube is a fault.
fn shortfall(fresh: &Tube, time: f64, claimed: &[Bounds], found: Option<&[Bounds]>) -> Result<f64, Fault> {
    let claim = || format!("at {time:?} trajectories reach the ends of {}", show(claimed));
    let outer = at(fresh, time);
    proved(outer.is_some(), claim)?;
    let is_within = |(claimed, outer): (&Bounds, &Bounds)| outer.lo <= claimed.lo && claimed.hi <= outer.hi;
    require(claimed.iter().zip(outer.iter().flatten()).all(is_within), claim)?;
    let short = |(found, claimed): (&Bounds, &Bounds)| (found.lo - claimed.lo).max(claimed.hi - found.hi);
    Ok(found.map_or(f64::INFINITY, |found| found.iter().zip(claimed).map(short).fold(0.0, f64::max)))
}

fn short_by(field: &str, shortfall: f64) -> Caveats {
    Caveats::unless(match shortfall {
        0.0 => None,
        f64::INFINITY => Some(format!("`{field}`, which only lies within a fresh tube")),
        _ => Some(format!("`{field}`, of which a fresh run falls short by {:.1e}", 1.1 * shortfall)),
    })
}

/// Every time at which the fresh run cannot rule a switch out lies in a saved range.
fn switches(fresh: &Tube, saved: &Tube) -> Checked {
    let first = fresh.slices.iter().flatten().next().map_or(saved.reached, |slice| slice.time.lo);
    let uncovered = |margin: f64| {
        let widened: Vec<[Interval<Soft>; 1]> =
            saved.switches.iter().map(|times| [times.interval().inflate(0.0, margin)]).collect();
        let cover: Vec<_> = widened.iter().map(|times| &times[..]).collect();
        let so_far = |times: &Bounds| Interval::new(times.lo, times.hi.min(saved.reached));
        fresh.switches.iter().find(|times| !covers(&cover, &[so_far(times)], &[false])).copied()
    };
    let margins = SWITCH_MARGINS.map(|share| share * (saved.reached - first).max(0.0));
    let missed = uncovered(margins[margins.len() - 1]);
    proved(missed.is_none(), || {
        format!("the switches cover every change of branch during {}", show(missed.as_slice()))
    })?;
    let needed = margins.into_iter().find(|&margin| uncovered(margin).is_none()).filter(|&margin| margin > 0.0);
    Ok(Caveats::unless(
        needed.map(|margin| format!("`switches`, which cover a fresh run's once widened by {margin:.1e}")),
    ))
}
