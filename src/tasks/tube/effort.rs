//! How much work goes into tightening a tube. It is spent in rounds, after each of which the result is whole.

use super::grid_tube::GridTube;
use super::tuning::effort as tuning;
use crate::interval::Backend;

pub struct Effort {
    /// Whether somebody else will stop the search, so that it may go on while that pays.
    is_patient: bool,
    /// The work of all runs since the first, but for drawing.
    pub spent: u64,
    /// The work by the end of this round, for a tube that reaches the end.
    allowance: u64,
    /// The tube after the last round.
    previous: Option<Standing>,
}

/// What rounds are meant to improve.
pub struct Standing {
    /// The time by which the tube falls short of the end.
    missing: f64,
    /// Of each state at the last time, and then summed over all times.
    widths: Vec<f64>,
}

impl Standing {
    pub fn of<B: Backend>(hull: &GridTube<B>, missing: f64) -> Self {
        let (gates, states) = (hull.grid.len(), hull.gate(0).len());
        let last = hull.gate(gates - 1).iter().map(|side| side.width());
        let summed = (0..states).map(|state| (0..gates).map(|gate| hull.gate(gate)[state].width()).sum());
        Self { missing, widths: last.chain(summed).collect() }
    }

    /// Whether it takes the first share off some width, or the second off the missing time.
    pub fn improves_on(&self, earlier: &Self, [of_width, of_time]: [f64; 2]) -> bool {
        let is_narrower = |(own, earlier): (&f64, &f64)| *own < (1.0 - of_width) * earlier;
        let reaches_as_far = self.missing <= earlier.missing;
        self.missing < (1.0 - of_time) * earlier.missing
            || reaches_as_far && self.widths.iter().zip(&earlier.widths).any(is_narrower)
    }
}

impl Effort {
    pub fn new(is_patient: bool) -> Self {
        Self { is_patient, spent: 0, allowance: tuning::TIGHTENING_WORK, previous: None }
    }

    /// No work at all.
    pub fn none() -> Self {
        Self { allowance: 0, ..Self::new(false) }
    }

    /// Enough for a picture that is not the result.
    pub fn brief() -> Self {
        Self { allowance: tuning::BRIEF_WORK, ..Self::new(false) }
    }

    /// The work that is left in this round.
    pub fn left(&self, reaches_end: bool) -> u64 {
        let factor = if reaches_end { 1 } else { tuning::REACHING_FACTOR };
        self.allowance.saturating_mul(factor).saturating_sub(self.spent)
    }

    /// Whether a tube that is nearly as tight as it should be is worth so much more work.
    pub fn may_polish(&self, work: u64) -> bool {
        self.is_patient || self.spent + work <= tuning::POLISHING_WORK
    }

    /// Begins another round that can afford so much work, if the last one has gained enough.
    pub fn renew(&mut self, standing: Standing, needed: u64) -> bool {
        let pays = self
            .previous
            .as_ref()
            .is_none_or(|previous| standing.improves_on(previous, [tuning::WIDTH_GAIN, tuning::TIME_GAIN]));
        self.previous = Some(standing);
        self.allowance =
            self.allowance.max(self.spent).saturating_mul(tuning::GROWTH).max(self.spent.saturating_add(needed));
        self.is_patient && pays
    }

    /// Whether a time limit would have let the search go on.
    pub fn was_cut_short(&self) -> bool {
        !self.is_patient && self.previous.is_some()
    }

    /// The share of the first round that is spent.
    pub fn share(&self) -> f64 {
        (self.spent as f64 / tuning::TIGHTENING_WORK as f64).min(1.0)
    }
}
