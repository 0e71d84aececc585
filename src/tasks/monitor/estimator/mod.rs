//! A box of states at every row, although some rows are false: Jaulin's robust observer.

mod blocks;
mod cover;
mod log;
mod system;
#[cfg(test)]
mod tests;
mod tuning;

use self::blocks::Blocks;
use self::cover::Cover;
use self::log::{Log, Row, Sides};
use self::system::System;
use super::measurement::{AdmissibleRange, ErrorModel};
use super::observer::Observer;
use super::outcome::{Envelope, Sample};
use super::window::Window;
use crate::contract::{Propagator, intersect};
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval, Tight};
use crate::model::statement::Outliers;
use crate::model::{Dynamics, Formula, Monitor};
use crate::order::Order;
use crate::tasks::Bounds;

pub struct Estimator<B: Backend> {
    system: System<B>,
    error_model: ErrorModel<B>,
    log: Log<B>,
    /// One for each lag. Each holds the truth, so their boxes are intersected.
    covers: Vec<Cover<B>>,
    /// One for each length of block. They rest while the estimate is bounded.
    blocks: Vec<Blocks<B>>,
    /// The first row or that of the last alarm, and a box that holds the truth there whatever that row says.
    origin: (usize, Sides<B>),
    is_contradictory: bool,
    new_outliers: Vec<usize>,
    work: Work,
}

impl<B: Backend> Estimator<B> {
    pub fn new(
        mut context: Context<B>,
        dynamics: &Dynamics,
        monitor: &Monitor,
        outliers: Outliers,
    ) -> Result<Self, String> {
        let system = System::new(&mut context, dynamics, monitor)?;
        let (recurrence, relation) = (&system.recurrence, Formula::all(monitor.relations.clone()));
        let lengths = tuning::block_lengths(recurrence.states, outliers);
        let blocks =
            lengths.map(|rows| Blocks::new(Window::new(&mut context, dynamics, recurrence, &relation, rows - 1)));
        let (blocks, model) = (blocks.collect(), &context.model);
        let moving = &recurrence.variables[..recurrence.parameters + recurrence.states];
        let mut prior: Sides<B> = dynamics.parameters.iter().map(|binding| model.outer(binding)).collect();
        prior.resize(moving.len(), Interval::ENTIRE);
        let conditions = Formula::all(monitor.start.iter().chain([&dynamics.initial]).cloned());
        let mut start = Propagator::new(&context, &conditions, moving, &[]);
        start.load(&prior);
        let is_contradictory = !start.propagate();
        if !is_contradictory {
            prior = start.sides().into();
        }
        let lags = if monitor.windows.is_empty() { &tuning::default_lags(outliers.count) } else { &monitor.windows };
        Ok(Self {
            error_model: ErrorModel::new(model, monitor, &moving[recurrence.parameters..], &dynamics.inputs),
            log: Log::new(outliers, lags.last().copied().unwrap_or(0)),
            covers: lags.iter().map(|&lag| Cover::new(lag, moving.len())).collect(),
            origin: (0, prior),
            new_outliers: Vec::new(),
            work: context.work.clone(),
            is_contradictory,
            blocks,
            system,
        })
    }

    fn take(&mut self, readings: &[Interval<Tight>]) {
        let mut ranges: Vec<AdmissibleRange<B>> = Vec::new();
        self.error_model.append(readings, &mut ranges);
        ranges.rotate_left(self.system.recurrence.states);
        let mut known = self.origin.1.clone();
        if self.log.end() > 0 {
            known[self.system.recurrence.parameters..].fill(Interval::ENTIRE);
        }
        let givens = ranges.iter().map(|range| range.outer).collect();
        self.log.push(Row { givens, estimate: known.clone(), hindsight: known, is_open: true });
    }

    /// Estimates the states at the latest row, and convicts what rows it can. `None` if too many are false.
    fn update(&mut self, row: usize, was_bounded: bool) -> Option<()> {
        for blocks in &mut self.blocks {
            if was_bounded { blocks.restart(row + 1) } else { blocks.follow(&mut self.system, &mut self.log)? }
        }
        for cover in &mut self.covers {
            let hull = cover.follow(&mut self.system, &mut self.log)?;
            intersect(&mut self.log[row].hindsight, &hull).ok()?;
        }
        self.log[row].estimate = self.log[row].hindsight.clone();
        self.new_outliers = self.covers.iter().flat_map(Cover::false_rows).collect();
        self.new_outliers.order();
        self.new_outliers.dedup();
        for outlier in &mut self.new_outliers {
            self.log.convict(*outlier);
            self.covers.iter_mut().for_each(|cover| cover.close(*outlier));
            *outlier += 1;
        }
        Some(())
    }

    /// After an alarm the rows of its window are trusted no more. The estimate from before them is carried forward by
    /// the recurrence alone, and all starts again from there.
    fn recover(&mut self, row: usize) {
        let trusted = row.checked_sub(self.log.outliers.window).filter(|&before| before >= self.origin.0);
        let (first, sides) = trusted.map_or(self.origin.clone(), |before| (before, self.log[before].estimate.clone()));
        let mut predicted = [sides];
        for step in first..row {
            self.system.advance(&mut predicted, &self.log[step].givens);
            if predicted[0].iter().any(|side| side.is_empty()) {
                predicted[0][self.system.recurrence.parameters..].fill(Interval::ENTIRE);
            }
        }
        let [predicted] = predicted;
        self.log.forget_before(row);
        let latest = &mut self.log[row];
        (latest.estimate, latest.hindsight, latest.is_open) = (predicted.clone(), predicted.clone(), false);
        self.covers.iter_mut().for_each(|cover| cover.restart(row));
        self.blocks.iter_mut().for_each(|blocks| blocks.restart(row + 1));
        self.origin = (row, predicted);
    }

    /// Of the states, at the latest row.
    fn latest_estimate(&self) -> &[Interval<B>] {
        let sides = self.log.end().checked_sub(1).map_or(&self.origin.1, |row| &self.log[row].estimate);
        &sides[self.system.recurrence.parameters..]
    }
}

impl<B: Backend> Observer for Estimator<B> {
    fn examine(&mut self, readings: &[Interval<Tight>]) -> Option<usize> {
        let (row, was_bounded) = (self.log.end(), self.latest_estimate().iter().all(|side| side.is_bounded()));
        self.take(readings);
        self.new_outliers.clear();
        if self.is_contradictory || self.update(row, was_bounded).is_none() {
            self.recover(row);
            return Some(self.log.outliers.window);
        }
        None
    }

    fn sample(&mut self, _: Option<usize>) -> Sample {
        let (givens, estimate) = (&self.log[self.log.end() - 1].givens, self.latest_estimate());
        let envelope = |(&reading, &estimate): (&Interval<B>, &Interval<B>)| Envelope {
            estimate: Some(estimate.into()),
            ..Envelope::of_reading(reading)
        };
        let states = givens[givens.len() - estimate.len()..].iter().zip(estimate).map(envelope).collect();
        Sample { window: self.log.outliers.window, states, readings: Vec::new() }
    }

    fn estimate(&self) -> Option<Vec<Bounds>> {
        Some(self.latest_estimate().iter().map(|&side| side.into()).collect())
    }

    fn new_outliers(&self) -> &[usize] {
        &self.new_outliers
    }

    fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    fn work(&self) -> &Work {
        &self.work
    }

    fn memory(&self) -> usize {
        self.log.memory() + self.covers.iter().map(Cover::memory).sum::<usize>()
    }
}
