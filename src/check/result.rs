//! Checks a result against its statement.

use super::audit::{Audit, have_sides};
use super::boxes::show;
use super::claims::front::{self, Front};
use super::claims::narrow::{self, Narrow};
use super::claims::optimum::{self, Optimum};
use super::claims::paving::{self, Paving};
use super::claims::roots::{self, Root};
use super::claims::{range, truth};
use super::dynamics::monitor::{self, Alarms};
use super::dynamics::safety::{self, Safety};
use super::dynamics::tube::{self, Tube};
use super::dynamics::{Judge, Reader, worst_case};
use super::hints::Advisor;
use super::meter::Meter;
use super::report::{Fault, Report};
use super::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::{Statement, Task};

/// What a result claims.
pub enum Claims<B: Backend> {
    Paving(Paving<B>),
    Roots(Vec<Root<B>>),
    Truth(Option<bool>, Option<truth::Values>),
    Optimum(Optimum<B>),
    Front(Front<B>),
    /// Bounds on the lower and on the upper end.
    Range([Option<[f64; 2]>; 2]),
    Narrow(Narrow<B>),
    Tube(Tube<B>),
    Safety(Safety<B>),
    Monitor(Alarms<B>),
}

/// Proves what it can within the meter's limit, and tests the rest at points. `region` has a side for each unknown, and
/// the claims speak only of that part of the domain.
pub fn check<B: Backend>(
    statement: &Statement,
    region: &[Interval<B>],
    claims: &Claims<B>,
    advisor: &Advisor,
    meter: &Meter,
) -> Result<Report, Fault> {
    have_sides([&region.to_vec()], statement.unknowns.len())?;
    let mut report = Report::default();
    // Trajectories are followed in a theory of their own, since the other takes its readings from them.
    let plain = statement.dynamics.as_ref().map(|_| Theory::new::<B>(statement, meter));
    let reader = plain.as_ref().and_then(Reader::<B>::new);
    let readings = reader.as_ref().map(|reader| |term, sides: &[Interval]| reader.read(term, sides));
    let mut theory = Theory::new::<B>(statement, meter);
    let lemmas: Vec<_> = statement.lemmas.iter().map(|&lemma| theory.holds(lemma)).collect();
    let lemmas = theory.goals.all(lemmas);
    if !statement.lemmas.is_empty() || statement.has_tacit_lemmas {
        let claim = "the constants that were used to read the problem have the values taken for them";
        if statement.has_tacit_lemmas
            || !Audit::new(&theory, advisor, region).spending(2, |audit| audit.exclude(claim, !lemmas, &[]))?
        {
            report.record("lemmas", false, claim.into());
        }
    }

    if let Some((reader, readings)) = reader.as_ref().zip(readings.as_ref()) {
        theory.readings = Some(readings);
        let demand = worst_case::state(&mut theory, reader);
        match (claims, &statement.task) {
            (Claims::Front(claims), Task::Front { .. }) => {
                let points: Vec<_> = claims.attained.iter().map(|design| design.1.clone()).collect();
                let claim = |place: usize| format!("{} contains a feasible point", show(&points[place]));
                worst_case::test(&theory, reader, advisor, (demand, true), &points, claim)?;
            }
            (Claims::Safety(claims), Task::Truth) => {
                return safety::check(&mut theory, reader, advisor, demand, claims, &mut report).map(|()| report);
            }
            (Claims::Paving(claims), Task::Paving) => {
                let claim =
                    |place: usize| format!("inner box {}, {}, lies in the set", place + 1, show(&claims.inner[place]));
                worst_case::test(&theory, reader, advisor, (demand, false), &claims.inner, claim)?;
            }
            (
                Claims::Optimum(Optimum { bounds: Some(bounds), point: Some(point), .. }),
                &Task::Optimum { sense, cost, .. },
            ) => {
                let demand = worst_case::with_cost(&mut theory, demand, (sense, cost), *bounds);
                let claim = |_| format!("{} contains a feasible point as good as the bound", show(point));
                worst_case::test(&theory, reader, advisor, (demand, true), std::slice::from_ref(point), claim)?;
            }
            _ => {}
        }
    }

    match (claims, &statement.task) {
        (Claims::Paving(claims), Task::Paving) => {
            paving::check(&mut Audit::new(&theory, advisor, region), claims, &mut report)?;
        }
        (Claims::Roots(claims), Task::Roots) => {
            roots::check(&mut Audit::new(&theory, advisor, region), claims, &mut report)?;
        }
        (Claims::Truth(verdict, witness), Task::Truth) => {
            truth::check::<B>(&mut theory, advisor, *verdict, witness.as_ref(), &mut report)?;
        }
        (Claims::Optimum(claims), &Task::Optimum { sense, cost, .. }) => {
            optimum::check(&mut theory, advisor, region, (sense, cost), claims, &mut report)?;
        }
        (Claims::Front(claims), Task::Front { sense, costs, .. }) => {
            front::check(&mut theory, advisor, region, (*sense, costs), claims, &mut report)?;
        }
        (Claims::Range(ends), Task::Range { variables, term }) => {
            range::check::<B>(&mut theory, advisor, (variables, *term), *ends, &mut report)?;
        }
        (Claims::Narrow(claims), Task::Narrow) => narrow::check(&theory, advisor, region, claims, &mut report)?,
        (Claims::Tube(claims), Task::Tube) => match &reader {
            Some(reader) => tube::check(&mut Judge::new(&theory, reader, advisor), claims, &mut report)?,
            None => report.record("task", false, "the tube encloses every trajectory".into()),
        },
        (Claims::Safety(_), Task::Truth) => report.record("task", false, "the verdict holds".into()),
        (Claims::Monitor(claims), Task::Monitor(task)) => match &reader {
            Some(reader) => monitor::check(&mut Judge::new(&theory, reader, advisor), task, claims, &mut report)?,
            None => report.record("task", false, "there is a fault at each alarm".into()),
        },
        _ => return Err(Fault("the result is of this problem's task".into())),
    }
    Ok(report)
}
