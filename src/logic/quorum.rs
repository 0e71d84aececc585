//! The points that lie in at least so many of some regions.

use super::region::Region;
use super::tuning::MIN_RELAXED_REGIONS;
use crate::contract::intersect_at_least;
use crate::eval::AffineForm;
use crate::interval::{Backend, Interval};
use crate::model::VariableId;
use crate::order::Order;

/// Points that lie in `count` of the regions: their union for 1. Else it is the intersection of the `count` largest or,
/// among many regions, what their relaxed intersection cuts off the box if that is more.
pub fn in_at_least<B: Backend>(count: usize, mut regions: Vec<Region<B>>, bounds: &[Interval<B>]) -> Region<B> {
    debug_assert!((1..=regions.len()).contains(&count));
    let is_crowded = regions.len() >= MIN_RELAXED_REGIONS && 1 < count && count < regions.len();
    let cut_off = is_crowded.then(|| beyond_relaxed_intersection(count, &regions, bounds));
    regions.order_by(|a, b| b.coverage().total_cmp(&a.coverage()));
    let mut result = Region::whole(count > 1);
    if count == 1 {
        regions.into_iter().for_each(|region| result.join(region));
    } else {
        regions.into_iter().take(count).for_each(|region| result.meet(region, bounds));
    }
    cut_off.into_iter().for_each(|region| result.join(region));
    result
}

/// Each region contracts the box to one that has every point outside it. A point in fewer than `count` of `n` regions is
/// in more than `n - count` of those boxes, and so in their relaxed intersection (Jaulin). This gives all beyond that.
fn beyond_relaxed_intersection<B: Backend>(count: usize, regions: &[Region<B>], bounds: &[Interval<B>]) -> Region<B> {
    let half_spaces = regions.iter().flat_map(Region::half_spaces);
    let mut variables: Vec<VariableId> = half_spaces.flat_map(|own| own.form.terms.iter().map(|term| term.0)).collect();
    variables.order();
    variables.dedup();
    let contracted = |region: &Region<B>| {
        let union = region.clone().into_union(bounds);
        let side = |&variable: &VariableId| {
            let trimmed = union.half_spaces().iter().map(|half_space| half_space.trim(variable, bounds));
            trimmed.fold(bounds[variable.index()], Interval::intersect)
        };
        let sides: Vec<_> = variables.iter().map(side).collect();
        (!sides.iter().any(|side| side.is_empty())).then_some(sides)
    };
    let boxes: Vec<_> = regions.iter().filter_map(contracted).collect();
    let mut kept: Vec<_> = variables.iter().map(|variable| bounds[variable.index()]).collect();
    if !intersect_at_least(regions.len() + 1 - count, &boxes, &mut kept) {
        return Region::EVERYWHERE;
    }
    let faces = variables
        .iter()
        .zip(kept)
        .flat_map(|(&variable, side)| [(variable, -1.0, side.lo()), (variable, 1.0, -side.hi())]);
    let beyond = |(variable, sign, offset)| AffineForm {
        terms: [(variable, sign)].into_iter().collect(),
        offset: Interval::point(offset),
    };
    Region::of(true, faces.filter(|face| face.2.is_finite()).map(beyond), bounds)
}
