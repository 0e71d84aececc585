//! A smooth nonlinear program over the outputs of a tape.

use crate::guess::quadratic::Row;

/// A coordinate of the point or an output of the tape, and the range in which it must lie.
#[derive(Clone, Copy)]
pub struct Bounded {
    pub index: usize,
    pub range: [f64; 2],
}

impl Bounded {
    /// The distance from a value to the range; NaN for NaN.
    pub fn violation(&self, value: f64) -> f64 {
        let [lo, hi] = self.range;
        if value.is_nan() { f64::NAN } else { (lo - value).max(value - hi).max(0.0) }
    }

    /// The finite point of the range that is nearest to a value.
    pub fn clamp(&self, value: f64) -> f64 {
        value.max(self.range[0]).min(self.range[1]).clamp(-f64::MAX, f64::MAX)
    }
}

/// The part of a problem that local search sees: integers are fixed, and one branch of each disjunction is chosen.
#[derive(Clone)]
pub struct LocalNlp {
    /// The coordinates that may move. The others keep their values.
    pub variables: Vec<Bounded>,
    pub constraints: Vec<Bounded>,
    pub epigraph: Option<Epigraph>,
}

/// A smooth stand-in for a cost that is the greatest of some pieces: the least level that no piece exceeds.
#[derive(Clone)]
pub struct Epigraph {
    /// The level as a coordinate of the point, and as an output of the tape.
    pub level: usize,
    pub cost: usize,
    /// The outputs that give each piece less the level.
    pub rows: Vec<usize>,
}

impl LocalNlp {
    /// The unit of length for each variable: its magnitude, but at least 1 and at most the width of its range.
    pub fn scales(&self, point: &[f64]) -> Vec<f64> {
        let scale = |&Bounded { index, range: [lo, hi] }| (hi - lo).min(f64::abs(point[index]).max(1.0));
        self.variables.iter().map(scale).collect()
    }

    /// The size of the terms of a linearised constraint, to which the rounding error of its value is proportional.
    pub fn term_magnitude(&self, row: &Row, scales: &[f64], point: &[f64]) -> f64 {
        let magnitude = |column: usize| scales[column].max(point[self.variables[column].index].abs());
        row.terms.iter().map(|&(column, derivative)| derivative.abs() * magnitude(column)).sum()
    }
}
