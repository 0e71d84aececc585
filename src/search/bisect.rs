//! Bisectors: how a side is split, and which.
//!
//! Soundness rests on the splits alone, whose parts cover the side. The scores only choose among sides.

use crate::interval::{Backend, Interval};
use crate::order::Order;
use crate::parcel::portable;

/// A side of a box, and the lower and the upper part that cover it.
#[derive(Clone, Copy)]
pub struct Split<B: Backend> {
    pub side: usize,
    pub parts: [Interval<B>; 2],
}
portable!([B: Backend] Split<B> { side, parts });

impl<B: Backend> Split<B> {
    /// The lower and the upper child of a node, whose box `sides_of` gives.
    #[inline(always)]
    pub fn children<N: Clone>(self, mut node: N, sides_of: impl Fn(&mut N) -> &mut [Interval<B>]) -> [N; 2] {
        debug_assert!(self.parts[0].hull(self.parts[1]) == sides_of(&mut node)[self.side], "a split of another box");
        let mut lower = node.clone();
        sides_of(&mut lower)[self.side] = self.parts[0];
        sides_of(&mut node)[self.side] = self.parts[1];
        [lower, node]
    }
}

/// Two smaller parts that cover a side, or its integers; `None` if doubles allow no cut. The side may be unbounded.
///
/// Beyond 2^53 there are integers between neighbouring doubles, so there the parts of an integer side share a bound.
#[inline(always)]
pub fn halves<B: Backend>(side: Interval<B>, is_integer: bool) -> Option<[Interval<B>; 2]> {
    if is_integer && let Some(parts) = disjoint_integer_halves(side) {
        return Some(parts);
    }
    let (lower, upper) = side.bisect()?;
    Some(checked(side, [lower, upper], is_integer))
}

/// As [`halves`], for a caller that counts integers: `None` where the parts would share one.
#[inline]
pub fn disjoint_integer_halves<B: Backend>(side: Interval<B>) -> Option<[Interval<B>; 2]> {
    Some(checked(side, side.halve_integers()?, true))
}

/// As [`halves`] of a real side, but a cut that would fall on the midpoint leaves `share` of the width below it.
pub fn off_centre<B: Backend>(side: Interval<B>, share: f64) -> Option<[Interval<B>; 2]> {
    let halves = halves(side, false)?;
    let [lo, hi] = side.bounds();
    let cut = lo + share * (hi - lo);
    let can_move = side.is_bounded() && halves[0].hi() == side.mid() && lo < cut && cut < hi;
    Some(if can_move { checked(side, [Interval::new(lo, cut), Interval::new(cut, hi)], false) } else { halves })
}

#[inline(always)]
fn checked<B: Backend>(side: Interval<B>, parts: [Interval<B>; 2], is_integer: bool) -> [Interval<B>; 2] {
    let [lower, upper] = parts;
    let (gap, allowed_gap) = (upper.lo() - lower.hi(), if is_integer { 1.0 } else { 0.0 });
    debug_assert!(lower.lo() == side.lo() && upper.hi() == side.hi() && gap <= allowed_gap, "a split must cover");
    debug_assert!(lower != side && upper != side, "a split must make progress");
    debug_assert!(!is_integer || parts.iter().all(|&part| part.integers() == part), "integer sides are whole");
    parts
}

/// The side with the largest score above `floor`, the first among equals. NaN is no score.
///
/// With [`relative_width`] for the score this is the largest-first rule, and with [`smear`] Kearfott's rule.
#[inline(always)]
pub fn best_side(
    sides: impl IntoIterator<Item = usize>,
    floor: f64,
    mut score: impl FnMut(usize) -> f64,
) -> Option<usize> {
    let (mut best, mut best_score) = (None, floor);
    for side in sides {
        let score = score(side);
        if score > best_score {
            (best, best_score) = (Some(side), score);
        }
    }
    best
}

/// Sorts sides by falling score, and by index among equals.
pub fn rank(sides: &mut [usize], score: impl Fn(usize) -> f64) {
    sides.order_by(|&a, &b| score(b).total_cmp(&score(a)).then(a.cmp(&b)));
}

/// The split of the first of the `ranked` sides that `parts` can split.
pub fn first_split<B: Backend>(
    ranked: impl IntoIterator<Item = usize>,
    mut parts: impl FnMut(usize) -> Option<[Interval<B>; 2]>,
) -> Option<Split<B>> {
    ranked.into_iter().find_map(|side| Some(Split { side, parts: parts(side)? }))
}

/// A side's width as a share of the width of the `whole` range that it was cut from; `None` if that is not finite.
pub fn relative_width<B: Backend>(side: Interval<B>, whole: Interval<B>) -> Option<f64> {
    whole.width().is_finite().then(|| side.width() / whole.width())
}

/// How far a function can vary along a side, given an enclosure of its partial derivative. It may be infinite.
#[inline]
pub fn smear<B: Backend>(derivative: Interval<B>, side: Interval<B>) -> f64 {
    let (steepness, width) = (derivative.mag(), side.hi() - side.lo());
    if steepness > 0.0 && width > 0.0 { steepness * width } else { 0.0 }
}

/// Adds one function's finite smears, each with its side, to the scores, normalised to sum to 1 (the relative smear
/// rule). Every function then has the same say, whatever its scale.
pub fn add_relative_smears(scores: &mut [f64], smears: impl Iterator<Item = (usize, f64)> + Clone) {
    let total: f64 = smears.clone().map(|(_, smear)| smear).sum();
    if total > 0.0 {
        smears.for_each(|(side, smear)| scores[side] += smear / total.min(f64::MAX));
    }
}
