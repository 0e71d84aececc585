//! The picture of a monitor: for each state, its readings over the envelopes of its prediction, with the alarms.
//! With `outliers`, its estimate and the false rows.

use super::plot::{EVERYWHERE, Plot, Span, span_around};
use super::sheet::{Sheet, WINDOW};
use super::svg::{Paint, Rect, colour};
use crate::tasks::Bounds;
use crate::tasks::monitor::{Alarms, Envelope, Sample};

const PANEL_HEIGHT: f64 = 90.0;
const LEAST_PITCH: f64 = 3.0;
const OUTLIER_MARK: f64 = 9.0;

type Part = fn(&Envelope) -> Option<Bounds>;

pub fn draw(sheet: &mut Sheet, samples: &[Sample], result: &Alarms) {
    let names = sheet.names;
    let count = names.len().min((sheet.body.height() / PANEL_HEIGHT).ceil().max(1.0) as usize);
    let ends = |state: usize| {
        let envelopes = samples.iter().filter_map(move |sample| sample.states.get(state));
        envelopes
            .flat_map(|own| [own.reading, own.estimate.or(own.outer)])
            .flatten()
            .flat_map(|side| [side.lo, side.hi])
    };
    let y_axes: Vec<(&str, Span)> = (0..count).map(|state| (names[state].as_str(), span_around(ends(state)))).collect();
    let all = all_rows(result);
    let rows = sheet.span(0, Some(all), []);
    if all[0] < rows[0] || rows[1] < all[1] {
        sheet.depicts(WINDOW.into());
    }
    if count < names.len() {
        sheet.depicts(format!("The picture shows {count} of {} states.", names.len()));
    }
    let has = |part: Part| samples.iter().flat_map(|sample| &sample.states).any(|own| part(own).is_some());
    let has_inner = has(|own| own.inner);
    sheet.ground = Some([all, EVERYWHERE]);
    for (state, plot) in sheet.panels(("row", rows), &y_axes).iter().enumerate() {
        mark_rows(sheet, plot, result, colour::ALARM_GROUND);
        let bars = |part: Part, width: f64, join: fn(Rect, Rect) -> Rect| bars(plot, samples, state, part, width, join);
        if result.outliers.is_some() {
            sheet.svg.draw(bars(|own| own.estimate, 1.0, hull), Paint::bold(colour::TUBE, 1.0));
            mark_outliers(sheet, plot, result);
        } else {
            let outer = if has_inner { colour::UNDECIDED } else { colour::TUBE };
            sheet.svg.draw(bars(|own| own.outer, 1.0, hull), Paint::bold(outer, 0.5));
            sheet.svg.draw(bars(|own| own.inner, 1.0, meet), Paint::flat(colour::TUBE));
        }
        // Bars that touch would hide the envelopes, so they become a veil.
        let is_crowded = plot.area.width() < LEAST_PITCH * (rows[1] - rows[0]);
        let (width, opacity) = if is_crowded { (1.0, 0.45) } else { (0.5, 1.0) };
        sheet.svg.draw(bars(|own| own.reading, width, hull), Paint::bold(colour::INK, 0.2).faded(opacity));
    }
    let mut entries = Vec::from_iter(has(|own| own.reading).then_some((colour::INK, "reading")));
    entries.extend(match result.outliers {
        Some(_) => vec![(colour::TUBE, "holds the state")],
        None if !has_inner => vec![(colour::TUBE, "holds every prediction")],
        None => vec![(colour::TUBE, "inner envelope"), (colour::UNDECIDED, "outer envelope")],
    });
    legend(sheet, result, entries, colour::ALARM_GROUND);
}

/// What the claims of an estimate rest on.
pub fn assumption(result: &Alarms) -> Option<String> {
    let sentence = if result.alarms.is_empty() {
        "This holds so long as no more rows are false than the problem allows."
    } else {
        "Boxes in the window before an alarm may be wrong. Later ones rest on the rows outside it."
    };
    result.outliers.as_ref().map(|_| sentence.into())
}

/// A tick hangs from the top at each row that is proved false.
fn mark_outliers(sheet: &mut Sheet, plot: &Plot, result: &Alarms) {
    let columns = result.outliers.iter().flatten().filter_map(|&row| plot.place([[row as f64; 2], EVERYWHERE]));
    let mut ticks: Vec<_> = columns.map(|column| Rect { bottom: column.top + OUTLIER_MARK, ..column }).collect();
    ticks.dedup_by(|next, kept| next.left - kept.left < 0.5);
    sheet.svg.draw(ticks, Paint::bold(colour::ALARM, 1.5));
}

/// The alarms alone, for a result without samples.
pub fn draw_alarms(sheet: &mut Sheet, result: &Alarms) {
    let plot = sheet.strip(("row", all_rows(result)));
    let ground = if result.outliers.is_some() { colour::ALARM_GROUND } else { colour::ALARM };
    mark_rows(sheet, &plot, result, ground);
    mark_outliers(sheet, &plot, result);
    legend(sheet, result, Vec::new(), ground);
}

fn all_rows(result: &Alarms) -> Span {
    let last_alarm = result.alarms.last().copied().unwrap_or(1);
    [0.5, result.total_rows.unwrap_or(result.rows).max(last_alarm) as f64 + 0.5]
}

fn unexamined(result: &Alarms) -> Option<Span> {
    let total = result.total_rows.filter(|&total| result.rows < total)?;
    Some([result.rows as f64 + 0.5, total as f64 + 0.5])
}

/// Shades the rows that were not examined, and those with an alarm.
fn mark_rows(sheet: &mut Sheet, plot: &Plot, result: &Alarms, alarm_colour: &'static str) {
    let place = |rows| plot.place([rows, EVERYWHERE]);
    sheet.svg.draw(unexamined(result).and_then(place), Paint::flat(colour::UNEXAMINED));
    let runs = result.alarms.chunk_by(|a, b| a + 1 == *b);
    let spans = runs.map(|run| [run[0] as f64 - 0.5, run[run.len() - 1] as f64 + 0.5]);
    sheet.svg.draw(spans.filter_map(place), Paint::bold(alarm_colour, 0.5));
}

fn legend(sheet: &mut Sheet, result: &Alarms, mut entries: Vec<(&'static str, &str)>, alarm: &'static str) {
    if result.outliers.is_some() {
        entries.push((colour::ALARM, "a row proved false"));
        entries.extend(result.alarms.first().map(|_| (alarm, "too many rows are false")));
    } else {
        entries.push((alarm, "a fault is proved"));
    }
    entries.extend(unexamined(result).map(|_| (colour::UNEXAMINED, "not examined")));
    sheet.legend(&entries);
}

/// A bar for each row. Those that fall within one pixel are joined.
fn bars(
    plot: &Plot,
    samples: &[Sample],
    state: usize,
    part: Part,
    width: f64,
    join: fn(Rect, Rect) -> Rect,
) -> Vec<Rect> {
    let mut rects: Vec<Rect> = Vec::new();
    for (sample, row) in samples.iter().zip(1..) {
        let across = [-0.5, 0.5].map(|end| f64::from(row) + end * width);
        let placed = sample.states.get(state).and_then(part).and_then(|side| plot.place([across, [side.lo, side.hi]]));
        match (rects.last_mut(), placed) {
            (Some(last), Some(rect)) if rect.right - last.left < 1.0 => *last = join(*last, rect),
            (_, placed) => rects.extend(placed),
        }
    }
    rects.retain(|rect| rect.top <= rect.bottom);
    rects
}

fn hull(first: Rect, next: Rect) -> Rect {
    Rect { top: first.top.min(next.top), bottom: first.bottom.max(next.bottom), right: next.right, ..first }
}

fn meet(first: Rect, next: Rect) -> Rect {
    Rect { top: first.top.max(next.top), bottom: first.bottom.min(next.bottom), right: next.right, ..first }
}
