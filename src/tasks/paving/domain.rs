//! The domain of a paving, its resolution, and its bisector: the widest side in resolutions first.

use super::storage::IntervalBox;
use super::tuning::{self, MAX_INTEGER_HORIZON, MAX_SLIVER_BOXES, MAX_WEIGHT, UNBOUNDED_CUTS, UNBOUNDED_LENGTH};
use crate::interval::{Backend, Interval, Limit};
use crate::model::Model;
use crate::search::{Split, bisect};

/// Any width below 1 leaves a single integer.
const INTEGER_RESOLUTION: f64 = 0.5;

pub struct Domain<B: Backend> {
    /// Encloses the declared domain, whose bounds need not be doubles.
    pub outer: IntervalBox<B>,
    /// Lies in the declared domain.
    pub inner: IntervalBox<B>,
    /// Whether `inner` is `outer`. If not, what lies between them is undecided slivers.
    pub is_exact: bool,
    /// Whether the slivers are few enough to be cut to the precision.
    pub bisects_slivers: bool,
    pub is_integer: Vec<bool>,
    /// The widest that each side of a boundary box may be.
    pub resolution: Vec<f64>,
    /// What each side's width is multiplied by to choose the one to halve. Integer sides need few cuts, yet must not
    /// wait until the real ones are nearly fine.
    weights: Vec<f64>,
    /// See [`tuning::horizon`].
    horizon: f64,
}

impl<B: Backend> Domain<B> {
    pub fn new(model: &Model, resolution: Option<&[f64]>) -> Self {
        let unknowns = || model.unknowns.iter();
        let is_integer: Vec<bool> = unknowns().map(|unknown| model.variable(unknown.variable).integer).collect();
        let outer: IntervalBox<B> = unknowns().map(|unknown| model.outer(unknown)).collect();
        let inner: IntervalBox<B> = unknowns().map(|unknown| model.inner(unknown)).collect();
        let dimension = (0..outer.len()).filter(|&axis| !outer[axis].is_point() && !is_integer[axis]).count();
        let is_costly = model.dynamics.is_some() || !model.constraint.is_quantifier_free();
        let cuts = tuning::default_cuts(dimension, is_costly);
        let default = |&side| model.precision.unwrap_or_else(|| round_resolution(side, cuts));
        let resolution: Vec<f64> = resolution.map_or_else(|| outer.iter().map(default).collect(), <[f64]>::to_vec);
        let mut domain = Self {
            is_exact: inner == outer,
            bisects_slivers: false,
            weights: weights(&outer, &is_integer, &resolution),
            horizon: tuning::horizon(dimension),
            outer,
            inner,
            is_integer,
            resolution,
        };
        domain.bisects_slivers = domain.sliver_boxes() <= MAX_SLIVER_BOXES;
        domain
    }

    /// Has a real side halved the sooner, the more influence its whole range has. Integer sides keep up with the first.
    pub fn weigh(&mut self, influences: &[f64]) {
        let of_resolution = |axis: usize| influences[axis] * self.resolution[axis] / self.outer[axis].width();
        let effects: Vec<f64> = (0..influences.len()).map(of_resolution).collect();
        let is_real = |axis: &usize| !self.is_integer[*axis] && effects[*axis].is_finite();
        let greatest = (0..effects.len()).filter(is_real).map(|axis| effects[axis]).fold(f64::MIN_POSITIVE, f64::max);
        for (axis, weight) in self.weights.iter_mut().enumerate() {
            *weight *= if is_real(&axis) { (MAX_WEIGHT * effects[axis] / greatest).max(1.0) } else { MAX_WEIGHT };
        }
    }

    /// Whether a part of `outer` is proved to lie in the declared domain.
    #[inline]
    pub fn surely_encloses(&self, sides: &[Interval<B>]) -> bool {
        self.is_exact || sides.iter().zip(&self.inner).all(|(side, &inner)| side.is_subset(inner))
    }

    /// `None` if the box is fine enough, or as fine as doubles allow.
    ///
    /// An unbounded boundary has no finite cover at one precision. So a box that `is_far`, cut from an unbounded one,
    /// is measured in `1/x` beyond the horizon.
    #[inline(always)]
    pub fn split(&self, sides: &[Interval<B>], is_far: bool) -> Option<Split<B>> {
        let score = |axis: usize| {
            let excess = self.excess(axis, sides[axis], is_far);
            if excess > 1.0 && self.has_halves(axis, sides[axis]) { excess * self.weights[axis] } else { 0.0 }
        };
        let side = bisect::best_side(0..sides.len(), 1.0, score)?;
        Some(Split { side, parts: self.halves(side, sides[side])? })
    }

    /// Whether [`Self::split`] finds nothing to halve.
    #[inline(always)]
    pub fn is_fine(&self, sides: &[Interval<B>], is_far: bool) -> bool {
        for (axis, &side) in sides.iter().enumerate() {
            if self.excess(axis, side, is_far) > 1.0 && self.has_halves(axis, side) {
                return false;
            }
        }
        true
    }

    /// The least share of a side that its resolution is, and at most 1.
    pub fn relative_resolution(&self, sides: &[Interval<B>]) -> f64 {
        let shares = sides.iter().enumerate().map(|(axis, side)| self.max_width(axis) / (side.hi() - side.lo()));
        shares.fold(1.0, |least, share| share.at_most(least))
    }

    /// Roughly the share of the domain that a box fills. An unbounded axis is measured by its arc tangent.
    pub fn relative_volume(&self, sides: &[Interval<B>]) -> f64 {
        let relative_length = |axis: usize| {
            let whole = self.outer[axis];
            let length = |side: Interval<B>| match whole.is_bounded() {
                true => 0.5 * side.hi() - 0.5 * side.lo() + if self.is_integer[axis] { 0.5 } else { 0.0 },
                false => side.hi().atan() - side.lo().atan(),
            };
            if length(whole) > 0.0 { length(sides[axis]) / length(whole) } else { 1.0 }
        };
        (0..sides.len()).map(relative_length).product()
    }

    #[inline(always)]
    fn has_halves(&self, axis: usize, side: Interval<B>) -> bool {
        // A shortcut: a real side that is dozens of ulps wide has a double inside.
        let is_wide = !self.is_integer[axis] && side.hi() - side.lo() > 1e-14 * side.mag() + 1e-300;
        is_wide || self.halves(axis, side).is_some()
    }

    /// The volume counts the values of an integer side, so its halves must be disjoint.
    #[inline(always)]
    fn halves(&self, axis: usize, side: Interval<B>) -> Option<[Interval<B>; 2]> {
        if self.is_integer[axis] { bisect::disjoint_integer_halves(side) } else { bisect::halves(side, false) }
    }

    #[inline(always)]
    fn max_width(&self, axis: usize) -> f64 {
        if self.is_integer[axis] { INTEGER_RESOLUTION } else { self.resolution[axis] }
    }

    /// The side's width in resolutions. It is above 1 exactly if the side is too wide.
    #[inline(always)]
    fn excess(&self, axis: usize, side: Interval<B>, is_far: bool) -> f64 {
        let resolution = self.max_width(axis);
        if is_far && !self.outer[axis].is_bounded() {
            return self.far_excess(axis, side, resolution);
        }
        let width = side.hi() - side.lo();
        // The quotient can round to 1 although the side is too wide.
        if width > resolution { (width / resolution).at_least(1.0f64.next_up()) } else { 0.0 }
    }

    #[cold]
    fn far_excess(&self, axis: usize, side: Interval<B>, resolution: f64) -> f64 {
        let horizon = self.horizon.min(if self.is_integer[axis] { MAX_INTEGER_HORIZON } else { f64::MAX }) * resolution;
        if side.mig() <= horizon {
            return self.excess(axis, side, false);
        }
        (horizon / side.mig() - horizon / side.mag()) * horizon / resolution
    }

    /// How many boxes of the precision it takes to tile the slivers.
    fn sliver_boxes(&self) -> f64 {
        let tiles = |axis: usize| self.excess(axis, self.outer[axis], false).max(1.0);
        let all_tiles: f64 = (0..self.outer.len()).map(tiles).product();
        let inexact_axes = (0..self.outer.len()).filter(|&axis| self.inner[axis] != self.outer[axis]);
        inexact_axes.map(|axis| 2.0 * all_tiles / tiles(axis)).sum()
    }
}

/// Scales each integer side up to as many resolutions as the widest real side has.
fn weights<B: Backend>(outer: &[Interval<B>], is_integer: &[bool], resolution: &[f64]) -> Vec<f64> {
    let cuts = |axis: usize| {
        let cuts = outer[axis].width() / resolution[axis];
        if cuts.is_finite() { cuts } else { UNBOUNDED_CUTS }
    };
    let real_axes = (0..outer.len()).filter(|&axis| !is_integer[axis]);
    let most_cuts = real_axes.map(cuts).fold(1.0, f64::max);
    let integer_weight = |axis: usize| (most_cuts / outer[axis].width().max(1.0)).max(1.0);
    (0..outer.len()).map(|axis| if is_integer[axis] { integer_weight(axis) } else { 1.0 }).collect()
}

/// The largest round number, 1, 2 or 5 times a power of ten, that divides a side into at least `cuts` parts.
fn round_resolution<B: Backend>(side: Interval<B>, cuts: f64) -> f64 {
    let length = if side.is_bounded() { side.hi() / cuts - side.lo() / cuts } else { UNBOUNDED_LENGTH / cuts };
    let length = length.max(f64::MIN_POSITIVE);
    let decade = length.log10().floor();
    let mut round_numbers = [5, 2, 1].into_iter().filter_map(|digit| format!("{digit}e{decade}").parse().ok());
    // A length that is round but for rounding is taken as it is.
    round_numbers.find(|&round: &f64| round <= length * 1.000_001).unwrap_or(length)
}
