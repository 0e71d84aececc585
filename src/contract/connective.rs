//! Contraction through `and`, `or` and `atleast`, by the relaxed intersection of boxes (Jaulin).

use super::contractor::Empty;
use crate::interval::{Backend, Interval};
use crate::order::Order;

/// Narrows `sides`, keeping each point at which at least `count` of the parts hold. `narrow` contracts for one part.
///
/// The parts of a conjunction run in sequence; those of any other connective each run on a copy of the box.
pub fn contract_connective<B: Backend, P>(
    count: usize,
    mut parts: impl ExactSizeIterator<Item = P>,
    sides: &mut [Interval<B>],
    mut narrow: impl FnMut(P, &mut [Interval<B>]) -> Result<(), Empty>,
) -> Result<(), Empty> {
    if count == parts.len() {
        return parts.try_for_each(|part| narrow(part, sides));
    }
    contract_in_parallel(count, parts, sides, narrow)
}

/// Like [`contract_connective`], but each part is always given the same box.
pub(super) fn contract_in_parallel<B: Backend, P>(
    count: usize,
    parts: impl Iterator<Item = P>,
    sides: &mut [Interval<B>],
    mut narrow: impl FnMut(P, &mut [Interval<B>]) -> Result<(), Empty>,
) -> Result<(), Empty> {
    let mut survivors = Vec::new();
    for part in parts {
        let mut copy = sides.to_vec();
        if narrow(part, &mut copy).is_ok() {
            survivors.push(copy);
        }
    }
    Empty::unless(intersect_at_least(count, &survivors, sides))
}

/// Narrows `sides`, keeping each point that lies in at least `count` of the boxes. False if there is none.
///
/// The exact hull is NP-hard, so this works axis by axis: such a point's coordinate lies in `count` of the sides. A side
/// that is empty beforehand belongs to a variable out of scope, and is passed over.
pub fn intersect_at_least<B: Backend>(
    count: usize,
    boxes: &[impl AsRef<[Interval<B>]>],
    sides: &mut [Interval<B>],
) -> bool {
    if count == 0 || boxes.len() < count {
        return count == 0;
    }
    let (mut starts, mut ends) = (Vec::new(), Vec::new());
    sides.iter_mut().enumerate().filter(|(_, side)| !side.is_empty()).all(|(axis, side)| {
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
