//! A monitor: no run of the recurrence explains the window of an alarm, and the envelopes bound the predictions.

use super::estimate;
pub use super::estimate::Estimates;
use super::field::{Field, confined};
use super::reader::Choice;
use super::record::Record;
use super::set::Set;
use super::trial::Judge;
use crate::check::boxes::{Sides, halves, is_within, show};
use crate::check::evaluator::Selection;
use crate::check::report::{Fault, Report, require};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::statement::{Monitor, VariableId};

/// The most boxes for one claim, and how many runs are tried against it beyond the corners.
const MOST_BOXES: usize = 2000;
const TRIALS: usize = 48;
/// A run that tries to explain a window picks the inputs of each row from so many.
const INPUT_TRIES: usize = 6;

/// Rows count from 1.
pub struct Alarms<B: Backend> {
    pub rows: usize,
    pub total_rows: Option<usize>,
    pub is_complete: bool,
    pub alarms: Vec<usize>,
    pub windows: Vec<usize>,
    /// For each row, its window and an envelope for each state.
    pub samples: Option<Vec<(usize, Vec<Envelope<B>>)>>,
    pub estimates: Option<Estimates<B>>,
}

pub struct Envelope<B: Backend> {
    pub reading: Option<Interval<B>>,
    pub outer: Option<Interval<B>>,
    pub inner: Option<[f64; 2]>,
}

pub fn check<B: Backend>(
    judge: &mut Judge<B>,
    monitor: &Monitor,
    result: &Alarms<B>,
    report: &mut Report,
) -> Result<(), Fault> {
    let Alarms { rows, alarms, windows, .. } = result;
    let mut record = Record::new(judge, monitor);
    let (total, meter) = (record.rows.len(), record.judge.reader.theory.meter);
    require(result.total_rows.is_none_or(|claimed| claimed == total), || {
        format!("the data has {} rows", result.total_rows.unwrap_or(0))
    })?;
    require(*rows == total || (*rows < total && !result.is_complete), || {
        format!("{rows} rows were examined, of {total}")
    })?;
    let are_in_order = alarms.is_sorted_by(|a, b| a < b) && alarms.last().is_none_or(|last| last <= rows);
    require(are_in_order, || "the alarms are rows that were examined, in order".into())?;
    require(windows.len() == alarms.len(), || "each alarm has its window".into())?;
    for (&row, &window) in alarms.iter().zip(windows) {
        require(monitor.has_window(window, row), || format!("the window of {window} proves the fault at row {row}"))?;
    }
    require(result.estimates.is_some() == monitor.outliers.is_some(), || "only `outliers` gives estimates".into())?;
    if let Some((bound, estimates)) = monitor.outliers.zip(result.estimates.as_ref()) {
        let fits = estimates.boxes.iter().all(|(_, sides)| sides.len() == record.states.len());
        require(fits, || "an estimate has a side for each state".into())?;
        let are_examined = estimates.outliers.iter().all(|row| (1..=*rows).contains(row));
        require(are_examined, || "the outliers are rows that were examined".into())?;
        estimate::test(&mut record, bound, estimates, *rows, alarms.first().copied())?;
        report.record("task", false, "the estimates, the outliers and the alarms follow from the data".into());
        return Ok(());
    }
    record.impose_formulas();

    let mut unproved = Vec::new();
    for (place, (&row, &window)) in alarms.iter().zip(windows).enumerate() {
        let claim = || format!("the window of {window} proves the fault at row {row}");
        let share = meter.remaining() / (alarms.len() - place).min(20) as u64 / 4;
        if !meter.within(share, || record.proves(row - 1 - window, row - 1, None)) {
            if let Some(run) = meter.within(share, || record.explanation(row - 1 - window, row - 1)) {
                return Err(Fault(format!("{}. Yet every reading is met by {run} at row {}", claim(), row - window)));
            }
            unproved.push(row);
        }
    }
    let claim = match unproved.first() {
        Some(first) => format!("there is a fault at {} of the alarms, first at row {first}", unproved.len()),
        None => format!("there is a fault at each of the {} alarms, within its window", alarms.len()),
    };
    report.record("alarms", unproved.is_empty(), claim);

    let Some(samples) = &result.samples else { return Ok(()) };
    require(samples.len() == *rows, || "there is a sample for each row".into())?;
    let mut are_proved = true;
    for (last, (window, envelopes)) in samples.iter().enumerate() {
        let is_own = alarms
            .binary_search(&(last + 1))
            .map_or(*window == 0 || monitor.windows.contains(window), |at| windows[at] == *window);
        let is_sound = is_own && *window <= last && envelopes.len() == record.states.len();
        require(is_sound, || format!("row {} shows its window, and an envelope for each state", last + 1))?;
        let share = meter.remaining() / (rows - last).min(20) as u64;
        are_proved &= meter.within(share, || record.bears_out(last - window, last, envelopes))?;
    }
    report.record(
        "samples",
        are_proved,
        "the samples show the readings, and their envelopes bound the predictions".into(),
    );
    Ok(())
}

impl<'r, B: Backend> Record<'_, '_, 'r, B> {
    fn start(&self, sides: &[Interval<B>]) -> Option<(Field<'r, B>, Set<B>)> {
        let mut field = self.judge.reader.field(sides);
        let (set, _) = field.start(&vec![None; self.states.len()])?;
        Some((field, set))
    }

    /// Whether no run meets the readings from the first row to the last; or with `ends`, whether every prediction lies in
    /// that box. Rows count from 0 here.
    fn proves(&mut self, first: usize, last: usize, ends: Option<&[Interval<B>]>) -> bool {
        let reader = self.judge.reader;
        reader.choose(Choice::default());
        let (whole, sources) = (self.rows[first][0].clone(), &reader.anchor().sources);
        let mut pending = vec![whole.clone()];
        for _ in 0..MOST_BOXES {
            let Some(sides) = pending.pop() else { return true };
            if sources.iter().any(|source| sides[source.index()].is_empty()) || self.judge.excludes(&sides) {
                continue;
            }
            let run = self.start(&sides).and_then(|(mut field, set)| {
                (first..last).try_fold(set, |set, row| {
                    field.set_inputs(&self.of(&reader.dynamics.inputs, row, false));
                    let (next, _) = field.next(reader.span(), &set)?;
                    if ends.is_some() { Some(next) } else { confined(next, &self.of(&self.states, row + 1, false)) }
                })
            });
            if run.is_none_or(|set| ends.is_some_and(|ends| is_within(&set.hull, ends))) {
                continue;
            }
            let share = |source: VariableId| sides[source.index()].width() / whole[source.index()].width();
            let options = sources.iter().filter(|own| sides[own.index()].is_bounded());
            let options =
                options.filter_map(|&own| Some((own, halves(sides[own.index()], reader.theory.is_integer(own))?)));
            let widest = options.max_by(|a, b| share(a.0).total_cmp(&share(b.0)));
            let Some((source, parts)) = widest.filter(|_| !reader.theory.meter.is_spent()) else { return false };
            pending
                .extend(parts.map(|part| [&sides[..source.index()], &[part], &sides[source.index() + 1..]].concat()));
        }
        false
    }

    /// The end of one run that is proved to exist, and its start. With `fits` it meets every reading, and each row's inputs
    /// are those that lead closest to the next.
    fn run(&mut self, first: usize, last: usize, round: usize, fits: bool) -> Option<(Sides<B>, String)> {
        // The points that chance picks meet the readings, but are not proved to meet the formulas.
        if self.has_formulas(first) {
            return None;
        }
        let reader = self.judge.reader;
        let (sources, inputs) = (&reader.anchor().sources, &reader.dynamics.inputs);
        let choice =
            Choice { selection: if round % 5 == 4 { Selection::Last } else { Selection::First }, ..Choice::default() };
        reader.choose(choice.clone());
        let mut sides = self.rows[first][0].clone();
        for (place, &source) in sources.iter().enumerate() {
            sides[source.index()] = self.pick(source, first, round, place)?;
        }
        let (mut field, mut set) = self.start(&sides).filter(|_| self.judge.admits(&sides))?;
        for row in first..last {
            let mut options = Vec::new();
            for turn in 0..if fits && !inputs.is_empty() { INPUT_TRIES } else { 1 } {
                let pick = |(place, &input)| self.pick(input, row, round + turn, sources.len() + place);
                field.set_inputs(&inputs.iter().enumerate().map(pick).collect::<Option<Vec<_>>>()?);
                options.extend(
                    field.next(reader.span(), &set).filter(|next| next.1 >= Regularity::Defined).map(|next| next.0),
                );
            }
            let allowed = self.of(&self.states, row + 1, true);
            let miss = |set: &Set<B>| {
                let measured = set.centre.iter().zip(&allowed).filter(|(_, side)| side.is_bounded());
                measured
                    .map(|(centre, side)| (centre - side.mid()).abs() / side.width().max(f64::MIN_POSITIVE))
                    .sum::<f64>()
            };
            options.retain(|set| !fits || is_within(&set.hull, &allowed));
            set = options.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        }
        Some((set.hull, self.judge.describe(&sides, &choice)))
    }

    fn rounds(&self) -> impl Iterator<Item = usize> + use<'r, B> {
        let meter = self.judge.reader.theory.meter;
        (0..self.judge.corners() + TRIALS).take_while(move |_| !meter.is_spent())
    }

    fn explanation(&mut self, first: usize, last: usize) -> Option<String> {
        // The last row's inputs lead nowhere, but their readings must be possible too.
        for &input in &self.judge.reader.dynamics.inputs {
            self.pick(input, last, 0, 0)?;
        }
        self.rounds().find_map(|round| self.run(first, last, round, true)).map(|(_, start)| start)
    }

    /// Whether the envelopes of a row are proved. A fault if a prediction or a reading is outside them.
    fn bears_out(&mut self, first: usize, last: usize, envelopes: &[Envelope<B>]) -> Result<bool, Fault> {
        let mut shows_readings = true;
        let allowed = self.of(&self.states, last, false).into_iter().zip(self.of(&self.states, last, true));
        for (envelope, (outer, inner)) in envelopes.iter().zip(allowed) {
            let reading = envelope.reading.unwrap_or(Interval::ENTIRE);
            let is_near = reading.is_subset(outer.inflate(0.0, 1e-9 * (1.0 + outer.mig())));
            require(self.has_formulas(last) || inner.is_subset(reading) && is_near, || {
                format!("the data gives the reading shown at row {}", last + 1)
            })?;
            shows_readings &= outer.is_subset(reading);
        }
        let outer: Sides<B> = envelopes.iter().map(|envelope| envelope.outer.unwrap_or(Interval::ENTIRE)).collect();
        let is_enclosed = outer.iter().all(|&side| side == Interval::ENTIRE) || self.proves(first, last, Some(&outer));
        let mut levels: Vec<_> =
            envelopes.iter().map(|envelope| envelope.inner.map_or([None; 2], |ends| ends.map(Some))).collect();
        let are_reached = |levels: &[[Option<f64>; 2]]| levels.iter().flatten().all(Option::is_none);
        for round in self.rounds() {
            if is_enclosed && are_reached(&levels) {
                break;
            }
            let Some((end, start)) = self.run(first, last, round, false) else { continue };
            for ((side, outer), [lo, hi]) in end.iter().zip(&outer).zip(&mut levels) {
                let claim = || {
                    format!(
                        "the outer envelope at row {} encloses every prediction. Yet {start} ends in {}",
                        last + 1,
                        show(&end)
                    )
                };
                require(!side.intersect(*outer).is_empty(), claim)?;
                (*lo, *hi) = (lo.filter(|&lo| side.hi() > lo), hi.filter(|&hi| side.lo() < hi));
            }
        }
        Ok(shows_readings && is_enclosed && are_reached(&levels))
    }
}
