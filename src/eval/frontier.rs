//! A thin, tilted slab that holds all of a set's boundary within a box.
//!
//! The slab's thickness shrinks with the square of the box's width. So a box far wider than the precision can be cut
//! into columns that meet the precision without evaluating anything again.

use smallvec::SmallVec;

use crate::interval::{Backend, Interval};
use crate::model::Relation;

/// Within its box, a formula is `below` at each point `x` whose coordinate on `axis` is less than all of
/// `offset + Σ tilt[i]·(x[i] - centre[i])`, and `above` at each point where it is greater than all of it.
#[derive(Clone, Debug)]
pub struct Frontier<B: Backend> {
    pub axis: usize,
    pub centre: SmallVec<[f64; 4]>,
    pub offset: Interval<B>,
    /// Zero on `axis`.
    pub tilt: SmallVec<[Interval<B>; 4]>,
    pub below: bool,
    pub above: bool,
}

impl<B: Backend> Frontier<B> {
    /// The frontier of `f relation 0` where `f` is defined and lies in `value + Σ slopes[i]·(x[i] - centre[i])`.
    /// `None` if `f` is not proved monotone along `axis`.
    ///
    /// At each `x`, some real slopes `g` and value `v` give `f(x) = g[axis]·(x[axis] - z)`, where
    /// `z = centre[axis] - (v + Σ g[i]·(x[i] - centre[i])) / g[axis]`, summed over the other axes, lies in the slab.
    pub fn of_linear_form(
        relation: Relation,
        value: Interval<B>,
        slopes: &[Interval<B>],
        centre: &[f64],
        axis: usize,
    ) -> Option<Self> {
        let pivot = slopes[axis];
        if pivot.contains(0.0) || !value.is_bounded() || !slopes.iter().all(|slope| slope.is_bounded()) {
            return None;
        }
        let scale = -pivot.recip();
        let tilt = |(index, &slope)| if index == axis { Interval::ZERO } else { slope * scale };
        let sign_above = pivot.lo().signum();
        Some(Self {
            axis,
            centre: SmallVec::from_slice(centre),
            offset: Interval::point(centre[axis]) + value * scale,
            tilt: slopes.iter().enumerate().map(tilt).collect(),
            below: relation.holds_between(-sign_above, -sign_above),
            above: relation.holds_between(sign_above, sign_above),
        })
    }

    /// The slab's extent along `axis` over a column of the box, widened so that its own ends are outside the slab.
    #[inline]
    pub fn crossing(&self, column: &[Interval<B>]) -> Interval<B> {
        let mut extent = self.offset;
        for (index, ((&side, &tilt), &centre)) in column.iter().zip(&self.tilt[..]).zip(&self.centre[..]).enumerate() {
            if index != self.axis {
                extent += tilt * (side - Interval::point(centre));
            }
        }
        extent.widened()
    }

    /// About the slab's greatest thickness along `axis` within the box.
    pub fn thickness(&self, cell: &[Interval<B>]) -> f64 {
        let spread = cell
            .iter()
            .zip(&self.tilt)
            .zip(&self.centre)
            .map(|((side, tilt), centre)| (tilt.hi() - tilt.lo()) * (side.hi() - centre).max(centre - side.lo()));
        self.offset.width() + spread.sum::<f64>()
    }
}
