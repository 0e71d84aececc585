//! The monitor as a search: a scan of the rows of a file, which can pause after any row.

use std::sync::Arc;

use super::coverage::Coverage;
use super::observer::Observer;
use super::outcome::{Alarms, Sample};
use super::tuning::WORK_PER_ROW;
use crate::interval::{Interval, Tight};
use crate::model::Monitor;
use crate::search::Budget;
use crate::tasks::{Bounds, Outcome, Search, Sink, Step};

const CONTRADICTION: &str = "No values of the parameters meet their constraints, so every window raises an alarm.";
const NO_START: &str = "No parameters and first states meet their constraints, so every row raises an alarm.";

pub struct Scan {
    observer: Box<dyn Observer>,
    /// Row after row.
    readings: Arc<Vec<Interval<Tight>>>,
    columns: usize,
    states: Vec<String>,
    found: Alarms,
    warnings: Vec<String>,
    samples: Option<Vec<Sample>>,
}

impl Scan {
    pub fn new(
        observer: Box<dyn Observer>,
        monitor: Monitor,
        states: Vec<String>,
        keep_samples: bool,
    ) -> Result<Self, String> {
        let mut coverage = Coverage::new(&monitor);
        let missing = || format!("the data file `{}` has not been provided", monitor.file);
        let (readings, columns) = (monitor.readings.clone().ok_or_else(missing)?, monitor.measures.len());
        readings.chunks_exact(columns).for_each(|row| coverage.count(row));
        let cause = if monitor.outliers.is_some() { NO_START } else { CONTRADICTION };
        let contradiction = observer.is_contradictory().then(|| cause.into());
        let mut found = Alarms { total_rows: Some(readings.len() / columns), ..Alarms::default() };
        if monitor.outliers.is_some() {
            found.outliers = Some(Vec::new());
            found.columns = monitor.columns().into_iter().map(str::to_owned).collect();
        }
        Ok(Self {
            found,
            states,
            warnings: contradiction.into_iter().chain(coverage.warnings()).collect(),
            samples: keep_samples.then(Vec::new),
            observer,
            readings,
            columns,
        })
    }
}

/// Of the two doubles around a decimal, the one that prints shorter; `None` for a missing reading.
fn as_written(cell: Interval<Tight>) -> Option<f64> {
    cell.bounds().into_iter().min_by_key(|bound| bound.to_string().len()).filter(|_| cell.is_bounded())
}

impl Search for Scan {
    fn step(&mut self, budget: &mut Budget, _: &mut Sink) -> Step {
        for row in self.readings[self.found.rows * self.columns..].chunks_exact(self.columns) {
            let alarm = self.observer.examine(row);
            self.found.rows += 1;
            if let Some(window) = alarm {
                self.found.alarms.push(self.found.rows);
                self.found.alarm_windows.push(window);
            }
            if let Some(outliers) = &mut self.found.outliers {
                for &outlier in self.observer.new_outliers() {
                    outliers.insert(outliers.partition_point(|&own| own < outlier), outlier);
                }
            }
            if let Some(samples) = &mut self.samples {
                let readings = row.iter().take(self.found.columns.len()).map(|&cell| as_written(cell)).collect();
                samples.push(Sample { readings, ..self.observer.sample(alarm) });
            }
            self.observer.work().add(WORK_PER_ROW);
            if budget.is_spent(self.observer.work()) {
                break;
            }
        }
        if self.found.rows * self.columns == self.readings.len() { Step::Complete } else { Step::Paused }
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        let samples = self.samples.as_ref().filter(|_| boxes).cloned();
        Outcome::Monitor(Alarms { samples, r#final: self.observer.estimate(), ..self.found.clone() })
    }

    fn warnings(&self) -> Vec<String> {
        let estimate = self.observer.estimate().filter(|_| self.found.total_rows == Some(self.found.rows));
        let is_unbounded = |side: &Bounds| side.lo.is_infinite() || side.hi.is_infinite();
        let unbounded = self.states.iter().zip(estimate.iter().flatten()).find(|(_, side)| is_unbounded(side));
        let advice = unbounded.map(|(name, _)| {
            format!(
                "The estimate of `{name}` has no bound. A start such as `{name}(0) in [-100, 100]` may give it one."
            )
        });
        self.warnings.iter().cloned().chain(advice).collect()
    }

    fn fraction(&self) -> f64 {
        (self.found.rows * self.columns) as f64 / self.readings.len().max(1) as f64
    }

    fn memory(&self) -> usize {
        let sample = self.samples.iter().flatten().next();
        let per_row = sample.map_or(0, |sample| size_of::<Sample>() + size_of_val(&sample.states[..]));
        self.observer.memory() + self.found.rows * per_row + 2 * size_of_val(&self.found.alarms[..])
    }
}
