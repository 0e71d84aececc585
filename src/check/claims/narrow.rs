//! A narrowing: every solution lies in the hull, and in none of those does an unknown set have a point in a free box.

use crate::check::audit::{Audit, have_sides};
use crate::check::boxes::{Sides, show};
use crate::check::evaluator::Evaluator;
use crate::check::hints::Advisor;
use crate::check::report::{Fault, Report, require};
use crate::check::sweep::Sweep;
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::Set;

/// With more unknowns than this, sweeps are tried before the prover, whose time grows with their square.
const FEW_SIDES: usize = 20;

pub struct Narrow<B: Backend> {
    /// `None` if there is no solution.
    pub hull: Option<Sides<B>>,
    /// The names of sets, each with boxes that hold none of its points.
    pub free: Vec<(String, Vec<Sides<B>>)>,
}

pub fn check<B: Backend>(
    theory: &Theory,
    advisor: &Advisor,
    region: &[Interval<B>],
    Narrow { hull, free }: &Narrow<B>,
    report: &mut Report,
) -> Result<(), Fault> {
    let (statement, meter) = (theory.statement, theory.meter);
    have_sides(hull, region.len())?;
    for ((name, boxes), hull) in free.iter().zip(hull.iter().cycle()) {
        let set = statement.sets.iter().find(|set| set.name == *name);
        require(set.is_some(), || format!("the problem has a set `{name}`"))?;
        have_sides(boxes, set.map_or(0, |set| set.frame.len()))?;
        let is_proved = meter.within(meter.remaining() / 2, || {
            let Some(mut sweep) = Sweep::new(theory, hull) else { return true };
            sweep.revise_constraint().is_none()
                || set.is_some_and(|set| are_cleared(&mut sweep.propagator.evaluator, set, boxes))
        });
        let claim = format!("for the solutions in the hull, {} boxes hold no point of `{name}`", boxes.len());
        report.record("sets", is_proved, claim);
    }

    let claim = match hull {
        Some(hull) if hull.len() > FEW_SIDES => "every solution lies in the hull".into(),
        _ => format!("every solution lies in {}", hull.as_deref().map_or("the empty set".into(), show)),
    };
    // The prover knows nothing of rolled loops and sets, and so could seldom finish.
    let is_plain = statement.loops.is_empty() && statement.sets.is_empty();
    let sweep = || Sweep::new(theory, region).and_then(|mut sweep| sweep.reaches(hull.as_deref())).unwrap_or(true);
    let share = if is_plain { meter.remaining() / 2 } else { meter.remaining() };
    let is_proved = (!is_plain || region.len() > FEW_SIDES) && meter.within(share, sweep)
        || is_plain && Audit::new(theory, advisor, region).exclude(&claim, theory.constraint, hull.as_slice())?;
    report.record("hull", is_proved, claim);
    Ok(())
}

/// No point of a set is nearer to any point than their distance is. So a box is free if all of it is that near to one.
fn are_cleared<B: Backend>(evaluator: &mut Evaluator<Interval<B>>, set: &Set, boxes: &[Sides<B>]) -> bool {
    let (theory, mut balls) = (evaluator.theory, Vec::new());
    for distance in &set.distances {
        let least = evaluator.term(theory.statement.variable(distance.variable).term).range().lo();
        let centre: Sides<B> = distance.point.iter().map(|&own| evaluator.term(own).range()).collect();
        if least > 0.0 {
            balls.push((centre, Interval::<B>::point(least).sqr().lo()));
        }
    }
    // Neighbouring boxes often lie in the same ball, so each search starts where the last ended.
    let mut latest = 0;
    boxes.iter().all(|sides| {
        let holds = |&ball: &usize| {
            let (centre, least_square): &(Sides<B>, f64) = &balls[ball];
            theory.meter.add(3 * sides.len());
            let square = sides.iter().zip(centre).fold(Interval::ZERO, |sum, (&a, &b)| sum + (a - b).sqr());
            square.hi() < *least_square
        };
        let found = (latest..balls.len()).chain(0..latest).find(holds);
        latest = found.unwrap_or(0);
        found.is_some() && !theory.meter.is_spent()
    })
}
