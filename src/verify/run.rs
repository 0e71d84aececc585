//! Hands a result to the checker, and what the checker leaves unproved to a fresh solve.

use std::cell::RefCell;

use super::afresh::Runner;
use super::finding::{Caveats, Doubt, Fault, sides_in};
use super::verdict::{Standing, Verdict};
use super::{claims, header, hints, implication};
use crate::check::{self, Advisor, Meter, Report};
use crate::interval::{Backend, Interval};
use crate::solver::{expand, lower};
use crate::tasks::solution::FORMAT;
use crate::tasks::truth::Truth;
use crate::{Arithmetic, Error, Options, Outcome, Problem, Solution};

#[cfg(hardware)]
pub type Checking = check::Remembering<crate::interval::Hardware>;
#[cfg(not(hardware))]
pub type Checking = check::Remembering<crate::interval::Tight>;

/// There is no clock, so seconds are turned into work at about the rates of a 3 GHz processor: the checker's units, and a
/// search's questions whether to pause.
const WORK_PER_SECOND: f64 = 1e8;
const LOOKS_PER_SECOND: f64 = 3e4;
/// How many of the unproved claims the words list.
const MOST_NAMED: usize = 5;

/// Checks a result against its problem with a checker that shares no search with the solver.
///
/// A paving needs its boxes. `options` supplies the data files; the sliders and the region are those of the result. The
/// effort grows with the result's `seconds`.
///
/// ```
/// let problem = boxwise::read("var x in [-3, 3]\nx^2 = 2", None)?;
/// let options = boxwise::Options::default();
/// let verdict = boxwise::verify(&problem, &boxwise::solve(&problem, &options)?, &options)?;
/// assert_eq!(verdict.standing, boxwise::Standing::Verified);
/// # Ok::<(), boxwise::Error>(())
/// ```
pub fn verify(problem: &Problem, result: &Solution, options: &Options) -> Result<Verdict, Error> {
    verify_within(problem, result, options, patience(result), || false)
}

/// The seconds that [`verify`] allows itself.
pub(crate) fn patience(result: &Solution) -> f64 {
    (60.0 * result.seconds).clamp(10.0, 86_400.0)
}

/// [`verify`] with the work of very roughly so many `seconds` for the checker, and twice that for fresh solves. It ends
/// early if `should_stop`, which is asked often, says so.
pub fn verify_within(
    problem: &Problem,
    result: &Solution,
    options: &Options,
    seconds: f64,
    should_stop: impl FnMut() -> bool,
) -> Result<Verdict, Error> {
    let (should_stop, has_stopped) = (RefCell::new(should_stop), std::cell::Cell::new(false));
    let should_stop = || {
        has_stopped.set(has_stopped.get() || should_stop.borrow_mut()());
        has_stopped.get()
    };
    Ok(match examine(problem, result, options, seconds, &hints::advise, &should_stop)? {
        Ok((report, caveats)) => passed(result, report, caveats),
        Err(fault) => failed(fault),
    })
}

pub(super) fn examine(
    problem: &Problem,
    saved: &Solution,
    options: &Options,
    seconds: f64,
    advisor: &Advisor,
    should_stop: &dyn Fn() -> bool,
) -> Result<Result<(Report, Caveats), Fault>, Error> {
    if saved.format != FORMAT {
        return Err(Error::general(format!("the result has format {}, which needs a later release", saved.format)));
    }
    let own = Options {
        sliders: saved.sliders.clone(),
        exact_sliders: saved.exact_sliders.clone(),
        region: saved.region.clone(),
        files: options.files.clone(),
        memory: options.memory,
        boxes: true,
        // The same arithmetic repeats the saved result most nearly.
        backend: if cfg!(hardware) && saved.backend == "hardware" { Arithmetic::Hardware } else { Arithmetic::Soft },
        slices: Some(fresh_slices(saved)),
        ..Options::default()
    };
    let (model, statement) = match expand(problem, &own).and_then(|it| Ok((crate::rewrite::lower(&it)?, it))) {
        Ok(read) => read,
        Err(error) => return lower(problem, options).map(|_| Err(header::unfit(error.message()))),
    };
    let fits = header::check(&statement, saved)
        .and_then(|()| own.apply(&mut model.clone()).map_err(|cause| header::unfit(&cause)));
    if let Err(fault) = fits {
        return Ok(Err(fault));
    }

    let claims = match &saved.outcome {
        Outcome::Truth(truth) if statement.is_safety() => claims::of_safety(truth),
        outcome => claims::of::<Checking>(outcome, saved.status == crate::Status::Complete)?,
    };
    let region = saved.region.as_deref().map_or(vec![Interval::ENTIRE; statement.unknowns.len()], sides_in);
    let meter = Meter::new((seconds * WORK_PER_SECOND) as u64, should_stop);
    let mut report = match check::check(&statement, &region, &claims, advisor, &meter) {
        Ok(report) => report,
        Err(fault) => return Ok(Err(Fault { doubt: Doubt::False, claim: fault.0 })),
    };
    // The checker has no rule for infinity.
    if matches!(&saved.outcome, Outcome::Optimum(optimum) if optimum.proved_unbounded) {
        report.record("provedUnbounded", false, "the cost has no bound".into());
    }
    if report.unproved.is_empty() {
        return Ok(Ok((report, Caveats::default())));
    }
    let runner = Runner { options: &own, looks: ((2.0 * seconds * LOOKS_PER_SECOND) as u64).into(), should_stop };
    Ok(implication::check(&runner, &model, saved, &report.unproved).map(|caveats| (report, caveats)))
}

/// Slices within the saved ones depend less on where the steps happen to end. Where they would straddle the saved ones, it
/// is better to cut the time as before.
fn fresh_slices(saved: &Solution) -> usize {
    const FINE: usize = 8192;
    let (Outcome::Tube(tube) | Outcome::Truth(Truth { tube: Some(tube), .. })) = &saved.outcome else { return FINE };
    let count = tube.slices.as_ref().map_or(0, Vec::len);
    if saved.status == crate::Status::Complete && count > 0 && !FINE.is_multiple_of(count) { count } else { FINE }
}

fn arithmetic() -> &'static str {
    if cfg!(hardware) { "inari" } else { "the soft backend" }
}

fn passed(saved: &Solution, report: Report, caveats: Caveats) -> Verdict {
    let unproved: Vec<String> = report.unproved.into_iter().map(|(_, claim)| claim).collect();
    let (conditions, proved) = (header::conditions(saved), report.proved.join("; "));
    let mut lines = Vec::new();
    if unproved.is_empty() {
        let proved = if proved.is_empty() { "the result claims nothing" } else { &proved };
        lines.push(format!("Verified with {}: {proved}{conditions}", arithmetic()));
    } else {
        let exception =
            if caveats.excess > 0.0 || !caveats.unconfirmed.is_empty() { ", but as noted below" } else { "" };
        lines.push(format!(
            "Tested with {}: a fresh solve bears out what the checker could not prove{conditions}{exception}",
            arithmetic()
        ));
        lines.extend(unproved.iter().take(MOST_NAMED).map(|claim| format!("Not proved: {claim}")));
        lines.extend(
            (unproved.len() > MOST_NAMED).then(|| format!("Not proved: {} more claims", unproved.len() - MOST_NAMED)),
        );
        lines.extend((!proved.is_empty()).then(|| format!("Proved: {proved}")));
    }
    if caveats.excess > 0.0 {
        lines.push(format!(
            "Slack: the fresh bounds lie outside the saved ones by {:.1e} of their width",
            1.1 * caveats.excess
        ));
    }
    lines.extend(caveats.unconfirmed.iter().map(|claim| format!("Not confirmed: {claim}")));
    lines.push(format!("Not checked: {}.", header::unchecked_fields(saved)));
    let standing = if unproved.is_empty() { Standing::Verified } else { Standing::Tested };
    Verdict { standing, backend: Checking::NAME, unproved, text: lines.join(".\n") }
}

fn failed(Fault { doubt, claim }: Fault) -> Verdict {
    let (standing, cause) = match doubt {
        Doubt::False => (Standing::Refuted, "is false"),
        Doubt::Unproved => (Standing::Unconfirmed, "could not be proved again"),
    };
    let text = format!("Not verified: this claim {cause}: {claim}.\nThe checker computed with {}.", arithmetic());
    Verdict { standing, backend: Checking::NAME, unproved: vec![claim], text }
}
