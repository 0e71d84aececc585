//! The result of the optimum task.

use serde::{Deserialize, Serialize};

use crate::interval::{Backend, Interval};
use crate::solve::bounds::Number;
use crate::solve::{Bounds, BoxList};

const MOST_CANDIDATES: usize = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Optimum {
    /// `None` if proved infeasible.
    pub optimum: Option<Bounds>,
    /// Proved to hold a feasible point that good.
    pub point: Option<Vec<Bounds>>,
    /// Whether `point` is better than 1e300 in size, while no bound is known.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unbounded: bool,
    /// Boxes that cover every point at which the optimum is reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub candidates: Option<BoxList>,
    /// Rows of the cells examined and the two bounds at that time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<Vec<Number>>,
}

/// The boxes, with neighbours replaced by their hull as far as there are too many.
pub(super) fn cover<B: Backend>(mut boxes: Vec<&[Interval<B>]>) -> BoxList {
    let mut list = BoxList::default();
    gather(&mut boxes, MOST_CANDIDATES, &mut list);
    list
}

fn gather<B: Backend>(boxes: &mut [&[Interval<B>]], room: usize, list: &mut BoxList) {
    if boxes.len() <= room {
        return boxes.iter().for_each(|sides| list.push(sides));
    }
    let along = |axis: usize| boxes.iter().fold(Interval::EMPTY, |hull, sides| hull.hull(sides[axis]));
    let hull: Vec<Interval<B>> = (0..boxes[0].len()).map(along).collect();
    let widest = (0..hull.len()).max_by(|&a, &b| hull[a].width().total_cmp(&hull[b].width()));
    let Some(axis) = widest.filter(|_| room > 1) else { return list.push(&hull) };
    boxes.select_nth_unstable_by(boxes.len() / 2, |a, b| a[axis].mid().total_cmp(&b[axis].mid()));
    let (left, right) = boxes.split_at_mut(boxes.len() / 2);
    gather(left, room / 2, list);
    gather(right, room / 2, list);
}
