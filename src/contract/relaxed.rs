//! The relaxed intersection of boxes (Jaulin): the points that lie in all but a few.

use crate::interval::{Backend, Interval};
use crate::order::Order;

/// Narrows `sides`, keeping each point that lies in at least `count` of the boxes. False if there is none.
///
/// The exact hull is NP-hard, so this works side by side: such a point's coordinate lies in `count` of the sides.
pub(super) fn intersect_at_least<B: Backend>(
    count: usize,
    boxes: &[impl AsRef<[Interval<B>]>],
    sides: &mut [Interval<B>],
) -> bool {
    if count == 0 || boxes.len() < count {
        return count == 0;
    }
    let (mut starts, mut ends) = (Vec::new(), Vec::new());
    sides.iter_mut().enumerate().all(|(axis, side)| {
        let pieces = boxes.iter().map(|sides| sides.as_ref()[axis]);
        let covered = if count == 1 {
            pieces.fold(Interval::EMPTY, Interval::hull)
        } else {
            starts.clear();
            ends.clear();
            starts.extend(pieces.clone().map(Interval::lo));
            ends.extend(pieces.map(Interval::hi));
            starts.order_by(f64::total_cmp);
            ends.order_by(f64::total_cmp);
            // Past the start of rank `i + count - 1` and up to the end of rank `i`, `count` pieces are open.
            let stretches = starts[count - 1..].iter().zip(&ends).map(|(&lo, &hi)| Interval::new(lo, hi));
            stretches.fold(Interval::EMPTY, Interval::hull)
        };
        *side = side.intersect(covered);
        !side.is_empty()
    })
}
