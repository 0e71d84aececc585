//! What follows a record row by row: a detector of faults, or an estimator of the states.

use super::outcome::Sample;
use crate::eval::Work;
use crate::interval::{Interval, Tight};
use crate::tasks::Bounds;

/// A monitor's model, on any backend.
pub trait Observer: Send {
    /// Takes the next row, one reading for each measure. Gives the shortest window that proves a fault there.
    fn examine(&mut self, readings: &[Interval<Tight>]) -> Option<usize>;

    /// What a picture shows of the row just examined, given the window of its alarm.
    fn sample(&mut self, alarm: Option<usize>) -> Sample;

    /// With `outliers`: a box that holds the states at the latest row, or at the first before any is examined.
    fn estimate(&self) -> Option<Vec<Bounds>> {
        None
    }

    /// The rows, counted from 1, that the latest row has proved false.
    fn new_outliers(&self) -> &[usize] {
        &[]
    }

    /// Whether propagation proves that no values of the parameters meet their constraints.
    fn is_contradictory(&self) -> bool;

    /// The count to which the observer adds its work.
    fn work(&self) -> &Work;

    /// Roughly the bytes held.
    fn memory(&self) -> usize;
}
