//! Holds a monitor's saved alarms and envelopes against fresh ones.

use super::finding::{Caveats, Checked, Fault, proved, require, sides_in};
use crate::check::Estimates;
use crate::interval::{Backend, Interval, Soft};
use crate::model::Monitor;
use crate::tasks::Bounds;
use crate::tasks::monitor::{Alarms, Envelope, Sample};

/// The relative difference between two arithmetics' envelopes that passes without remark.
const ROUNDING: f64 = 1e-9;

/// The claims that only a monitor with `outliers` makes; `None` if the result has none.
pub fn estimates<B: Backend>(saved: &Alarms) -> Option<Estimates<B>> {
    let of_sample = |(sample, row): (&Sample, usize)| {
        let sides: Vec<Bounds> = sample.states.iter().filter_map(|state| state.estimate).collect();
        (!sides.is_empty()).then(|| (row, sides_in(&sides)))
    };
    let mut boxes: Vec<_> = saved.samples.iter().flatten().zip(1..).filter_map(of_sample).collect();
    boxes.extend(saved.r#final.as_deref().map(|last| (saved.rows, sides_in(last))));
    let has_any = !boxes.is_empty() || saved.outliers.is_some();
    has_any.then(|| Estimates { boxes, outliers: saved.outliers.clone().unwrap_or_default() })
}

pub fn check(fresh: &Alarms, saved: &Alarms, task: &Monitor, is_complete: bool) -> Checked {
    let total = task.rows().len();
    let Alarms { alarms, rows, total_rows, .. } = saved;
    require(total_rows.is_none_or(|claimed| claimed == total), || {
        format!("the data has {} rows", total_rows.unwrap_or(0))
    })?;
    require(*rows == total || (*rows < total && !is_complete), || format!("{rows} rows were examined, of {total}"))?;
    let are_in_order = alarms.is_sorted_by(|a, b| a < b) && alarms.last().is_none_or(|last| last <= rows);
    require(are_in_order, || "the alarms are rows that were examined, in order".into())?;
    let unproved = alarms.iter().find(|row| fresh.alarms.binary_search(row).is_err());
    proved(unproved.is_none(), || format!("there is a fault at row {}", unproved.unwrap_or(&0)))?;
    // Silence claims nothing, but a reader would take the list for all that can be proved.
    let unlisted = fresh.alarms.iter().find(|&row| row <= rows && alarms.binary_search(row).is_err());
    let unlisted =
        unlisted.map(|row| format!("that `alarms` lists every fault, as a fresh run proves one at row {row}"));
    estimation(fresh, saved, task)?;
    Ok(Caveats::unless(unlisted).and(windows(fresh, saved, task)?).and(samples(fresh, saved)?))
}

/// Each saved estimate must hold the fresh one of its row, and each saved outlier must be proved again.
fn estimation(fresh: &Alarms, saved: &Alarms, task: &Monitor) -> Checked {
    require(saved.columns.is_empty() || saved.columns == task.columns(), || "the columns are those measured".into())?;
    let Some(claimed) = estimates::<Soft>(saved) else { return Ok(Caveats::default()) };
    let found = estimates::<Soft>(fresh).unwrap_or(Estimates { boxes: Vec::new(), outliers: Vec::new() });
    for (row, sides) in &claimed.boxes {
        let own = found.boxes.get(found.boxes.partition_point(|own| own.0 < *row)).filter(|own| own.0 == *row);
        let is_within = |(&own, &side): (&Interval, &Interval)| is_nearly_within(Some(own.into()), Some(side.into()));
        let follows = own.is_some_and(|(_, own)| own.iter().zip(sides).all(is_within));
        proved(follows, || format!("the estimate at row {row} holds the states"))?;
    }
    for ((sample, cells), row) in saved.samples.iter().flatten().zip(task.rows()).zip(1..) {
        let is_read = |(shown, cell): (&Option<f64>, &Interval<_>)| shown.is_none_or(|shown| cell.contains(shown));
        require(sample.readings.iter().zip(cells).all(is_read), || format!("the data has the readings of row {row}"))?;
    }
    let unproved = claimed.outliers.iter().find(|row| found.outliers.binary_search(row).is_err());
    proved(unproved.is_none(), || format!("row {} is false", unproved.unwrap_or(&0)))
}

/// A fault that a window proves, any longer one proves too.
fn windows(fresh: &Alarms, saved: &Alarms, task: &Monitor) -> Checked {
    require(saved.alarm_windows.len() == saved.alarms.len(), || "each alarm has its window".into())?;
    let mut needless = None;
    for (&row, &window) in saved.alarms.iter().zip(&saved.alarm_windows) {
        let claim = || format!("the window of {window} proves the fault at row {row}");
        require(task.has_window(window, row), claim)?;
        let shortest = window_at(fresh, row);
        proved(shortest.is_some_and(|shortest| shortest <= window), claim)?;
        needless = needless.or((shortest < Some(window)).then_some(row));
    }
    Ok(Caveats::unless(
        needless.map(|row| format!("`alarmWindows`, as a shorter window proves the fault at row {row}")),
    ))
}

fn window_at(result: &Alarms, row: usize) -> Option<usize> {
    result.alarms.binary_search(&row).ok().map(|place| result.alarm_windows[place])
}

fn samples(fresh: &Alarms, saved: &Alarms) -> Checked {
    let Some(samples) = &saved.samples else { return Ok(Caveats::default()) };
    require(samples.len() == saved.rows, || "there is a sample for each row".into())?;
    let found = fresh.samples.as_deref().unwrap_or_default();
    let mut doubtful = Vec::new();
    for (sample, row) in samples.iter().zip(1..) {
        let window = window_at(saved, row);
        require(window.is_none_or(|own| own == sample.window), || format!("row {row} shows the window of its alarm"))?;
        let alike = found.get(row - 1).filter(|found| found.window == sample.window);
        if !alike.map_or(Ok(false), |found| follows(found, sample, row))? {
            doubtful.push(row);
        }
    }
    let count = doubtful.len();
    Ok(Caveats::unless(doubtful.first().map(|first| format!("`samples` at {count} of the rows, first at row {first}"))))
}

/// Whether a saved sample follows from a fresh one of the same window, but for rounding; a fault if they contradict.
fn follows(fresh: &Sample, saved: &Sample, row: usize) -> Result<bool, Fault> {
    require(fresh.states.len() == saved.states.len(), || format!("row {row} has an envelope for each state"))?;
    let mut follows = true;
    for (fresh, saved) in fresh.states.iter().zip(&saved.states) {
        let &Envelope { reading, outer, inner, .. } = saved;
        let same_reading = is_nearly_within(fresh.reading, reading) && is_nearly_within(reading, fresh.reading);
        require(same_reading, || format!("the data gives the reading shown at row {row}"))?;
        let can_be = |inner: Option<Bounds>, outer: Option<Bounds>| {
            inner.zip(outer).is_none_or(|(inner, outer)| outer.lo <= inner.lo && inner.hi <= outer.hi)
        };
        require(can_be(fresh.inner, outer), || format!("the outer envelope holds every prediction at row {row}"))?;
        require(can_be(inner, fresh.outer), || format!("predictions reach the inner envelope's ends at row {row}"))?;
        follows &= (outer.is_none() || is_nearly_within(fresh.outer, outer)) && is_nearly_within(inner, fresh.inner);
    }
    Ok(follows)
}

/// A missing interval is an empty one.
fn is_nearly_within(part: Option<Bounds>, whole: Option<Bounds>) -> bool {
    let [part, whole] = [part, whole].map(|side| side.map_or(Interval::<Soft>::EMPTY, Bounds::interval));
    part.is_subset(whole.inflate(0.0, ROUNDING * (1.0 + whole.mig())))
}
