//! The picture of a monitor: for each state, its readings over the envelopes of its prediction, with the alarms.

use super::plot::{Plot, Span, span_around};
use super::sheet::Sheet;
use super::svg::{Paint, Rect, colour};
use crate::solve::Bounds;
use crate::solve::monitor::{Envelope, Sample};

const PANEL_HEIGHT: f64 = 90.0;
const ALARM_GROUND: &str = "#f3c9b3";

type Part = fn(&Envelope) -> Option<Bounds>;

pub fn draw(sheet: &mut Sheet, samples: &[Sample], alarms: &[usize]) {
    let names = sheet.names;
    let count = names.len().min((sheet.body.height() / PANEL_HEIGHT).ceil().max(1.0) as usize);
    let ends = |state: usize| {
        let envelopes = samples.iter().filter_map(move |sample| sample.states.get(state));
        envelopes.flat_map(|own| [own.reading, own.outer]).flatten().flat_map(|side| [side.lo, side.hi])
    };
    let y_axes: Vec<(&str, Span)> = (0..count).map(|state| (names[state].as_str(), span_around(ends(state)))).collect();
    let rows = sheet.span(0, [Bounds { lo: 1.0, hi: samples.len() as f64 }]);
    for (state, plot) in sheet.panels(("row", rows), &y_axes).iter().enumerate() {
        let runs =
            alarms.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0] as f64 - 0.5, run[run.len() - 1] as f64 + 0.5]);
        sheet.svg.draw(runs.filter_map(|run| plot.place([run, plot.view[1]])), Paint::bold(ALARM_GROUND, 0.5));
        let bars = |part: Part, width: f64, join: fn(Rect, Rect) -> Rect| bars(plot, samples, state, part, width, join);
        sheet.svg.draw(bars(|own| own.outer, 1.0, hull), Paint::bold(colour::UNDECIDED, 0.5));
        sheet.svg.draw(bars(|own| own.inner, 1.0, meet), Paint::flat(colour::TUBE));
        sheet.svg.draw(bars(|own| own.reading, 0.5, hull), Paint::bold(colour::INK, 0.2));
    }
    sheet.legend(&[
        (colour::INK, "reading"),
        (colour::TUBE, "inner envelope"),
        (colour::UNDECIDED, "outer envelope"),
        (ALARM_GROUND, "a fault is proved"),
    ]);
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
