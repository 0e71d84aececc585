//! A front: each design's box holds a feasible point as good as its costs, and every feasible point is no better than
//! some vector of the bound.

use crate::check::audit::{Audit, have_sides};
use crate::check::boxes::{Sides, show};
use crate::check::extremum::compare;
use crate::check::goal::{Goal, Signs};
use crate::check::hints::Advisor;
use crate::check::prover::UNLIMITED;
use crate::check::report::{Fault, Report, require};
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::{Sense, TermId};

/// The costs of a front that is maximised are negated, so that less is better.
pub struct Front<B: Backend> {
    pub sense: Sense,
    pub attained: Vec<(Vec<f64>, Sides<B>)>,
    pub bound: Vec<Vec<f64>>,
    pub gap: Vec<f64>,
}

impl<B: Backend> Front<B> {
    /// The costs of a design as the result gives them.
    pub fn as_given(&self, costs: &[f64]) -> Vec<f64> {
        costs.iter().map(|&cost| if self.sense == Sense::Minimize { cost } else { -cost }).collect()
    }
}

pub fn check<B: Backend>(
    theory: &mut Theory,
    advisor: &Advisor,
    region: &[Interval<B>],
    (sense, costs): (Sense, &[TermId]),
    front: &Front<B>,
    report: &mut Report,
) -> Result<(), Fault> {
    require(front.sense == sense, || "the costs improve in the direction that the result says".into())?;
    let mut vectors = front.attained.iter().map(|design| &design.0).chain(&front.bound).chain([&front.gap]);
    require(vectors.all(|vector| vector.len() == costs.len()), || "each vector has an entry for each cost".into())?;
    have_sides(front.attained.iter().map(|design| &design.1), region.len())?;
    check_gap(front)?;

    let at_most = |theory: &mut Theory, limits: &[f64], is_strict: bool| {
        let better = if sense == Sense::Minimize { Signs::NEGATIVE } else { Signs::POSITIVE };
        let signs = if is_strict { better } else { better | Signs::ZERO };
        let limits = costs.iter().zip(front.as_given(limits));
        let parts: Vec<_> = limits.map(|(&cost, limit)| compare(theory, cost, signs, limit, &[])).collect();
        theory.goals.all(parts)
    };
    let mut corners = corners(&front.bound, costs.len());
    // An inner optimum can be proved to reach a number, but not to stay short of it.
    let just_below = |limits: &[f64]| Vec::from_iter(limits.iter().map(|limit| limit.next_down()));
    let too_good = [
        below_some(theory, &mut corners, 0, &|theory, limits| at_most(theory, limits, true)),
        below_some(theory, &mut corners, 0, &|theory, limits| at_most(theory, &just_below(limits), false)),
    ];
    let too_good = too_good.map(|goal| theory.feasible_and(goal));
    let good_enough = front.attained.iter().map(|(limits, _)| at_most(theory, limits, false)).collect::<Vec<_>>();
    let good_enough: Vec<_> = good_enough.into_iter().map(|goal| theory.feasible_and(goal)).collect();

    let audit = &mut Audit::new(theory, advisor, region);
    let mut unproved = 0;
    audit.spending(4, |audit| {
        for ((limits, point), &goal) in front.attained.iter().zip(&good_enough) {
            if audit.spending(2, |audit| audit.find(goal, point, UNLIMITED)).is_none() {
                let is_refuted = audit.spending(1, |audit| audit.refute(goal, point, Vec::new())).is_ok();
                require(!is_refuted, || {
                    format!("{} holds a feasible point as good as {:?}", show(point), front.as_given(limits))
                })?;
                unproved += 1;
            }
        }
        Ok(())
    })?;
    let count = front.attained.len();
    if count > 0 {
        let which = match (count, unproved) {
            (1, _) => "the design".into(),
            (_, 0) => format!("each of the {count} designs"),
            _ => format!("each of {unproved} designs among the {count}"),
        };
        report.record("attained", unproved == 0, format!("{which} is feasible and as good as its costs"));
    }
    let claim = if front.bound.is_empty() { "no point is feasible" } else { "no feasible point beats the bound" };
    report.record("bound", audit.exclude_or_show(claim, too_good, &[])?, claim.into());
    Ok(())
}

fn check_gap<B: Backend>(Front { attained, bound, gap, .. }: &Front<B>) -> Result<(), Fault> {
    let is_near = |design: &[f64], vector: &[f64]| {
        let mut entries = design.iter().zip(vector).zip(gap);
        entries.all(|((&cost, &bound), &gap)| {
            // The difference is worked out exactly only where its rounding could matter.
            let exact = || (Interval::<B>::point(cost) - Interval::point(bound)).hi();
            cost - bound < gap || gap == f64::INFINITY || cost - bound == gap && exact() <= gap
        })
    };
    let is_void = gap.iter().all(|&gap| gap == f64::INFINITY);
    let is_attained = |vector: &Vec<f64>| attained.iter().any(|(design, _)| is_near(design, vector));
    require(is_void || bound.iter().all(is_attained), || format!("the staircases lie within {gap:?} of each other"))
}

/// Costs that are at least no vector of the bound lie strictly below one of these, by induction over the vectors: they
/// fall short of each in some entry.
fn corners(bound: &[Vec<f64>], count: usize) -> Vec<Vec<f64>> {
    let mut corners = vec![vec![f64::INFINITY; count]];
    let is_at_most = |left: &[f64], right: &[f64]| left.iter().zip(right).all(|(left, right)| left <= right);
    for vector in bound {
        let is_beaten = |corner: &mut Vec<f64>| vector.iter().zip(&*corner).all(|(own, limit)| own < limit);
        let beaten: Vec<_> = corners.extract_if(.., is_beaten).collect();
        let first_new = corners.len();
        for (corner, cost) in beaten.iter().flat_map(|corner| (0..count).map(move |cost| (corner, cost))) {
            let mut lowered = corner.clone();
            lowered[cost] = vector[cost];
            if !corners.iter().any(|other| is_at_most(&lowered, other)) {
                corners.extract_if(first_new.., |other| is_at_most(other, &lowered)).for_each(drop);
                corners.push(lowered);
            }
        }
    }
    corners
}

/// That the costs lie below some corner, as a tree in which a branch's greatest entries speak for all its corners.
fn below_some(
    theory: &mut Theory,
    corners: &mut [Vec<f64>],
    depth: usize,
    below: &dyn Fn(&mut Theory, &[f64]) -> Goal,
) -> Goal {
    let Some(count) = corners.first().map(Vec::len) else { return Goal::FALSE };
    let greatest = |cost: usize| corners.iter().map(|corner| corner[cost]).fold(f64::NEG_INFINITY, f64::max);
    let below_all = below(theory, &Vec::from_iter((0..count).map(greatest)));
    if corners.len() == 1 {
        return below_all;
    }
    corners.sort_by(|a, b| a[depth % count].total_cmp(&b[depth % count]));
    let halves: [_; 2] = corners.split_at_mut(corners.len() / 2).into();
    let halves = halves.map(|half| below_some(theory, half, depth + 1, below));
    let below_one = theory.goals.any(halves);
    theory.goals.all([below_all, below_one])
}
