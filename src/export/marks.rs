//! Pictures of results that are a few points or intervals: roots, optima, ranges, verdicts and alarms.

use super::decimal;
use super::headline::verdict;
use super::plot::{Plot, span_around};
use super::sheet::{Sheet, face};
use super::svg::{Paint, Rect, Type, colour};
use crate::solve::optimum::Optimum;
use crate::solve::roots::Root;
use crate::solve::truth::Truth;
use crate::solve::{Bounds, BoxList};

const LINE_HEIGHT: f64 = 22.0;

pub fn roots(sheet: &mut Sheet, roots: &[Root]) -> Result<(), String> {
    let colour = |root: &Root| if root.unique { colour::INSIDE } else { colour::UNDECIDED };
    scatter(sheet, &roots.iter().map(|root| (root.r#box.as_slice(), colour(root))).collect::<Vec<_>>())?;
    sheet.legend(&[
        (colour::INSIDE, "exactly one solution"),
        (colour::UNDECIDED, "undecided"),
        (colour::OUTSIDE, "no solution"),
    ]);
    Ok(())
}

pub fn optimum(sheet: &mut Sheet, result: &Optimum) -> Result<(), String> {
    if !sheet.names.is_empty() {
        let candidates = result.candidates.iter().flat_map(BoxList::iter).map(|sides| (sides, colour::UNDECIDED));
        let point = result.point.as_deref().map(|point| (point, colour::INSIDE));
        scatter(sheet, &candidates.chain(point).collect::<Vec<_>>())?;
        sheet.legend(&[(colour::INSIDE, "a feasible point that good"), (colour::UNDECIDED, "may hold an optimum")]);
    }
    Ok(())
}

/// Each box to scale, with a dot on it unless it is large enough to see.
fn scatter(sheet: &mut Sheet, boxes: &[(&[Bounds], &'static str)]) -> Result<(), String> {
    let axes @ (x, y) = sheet.axes()?;
    let names = sheet.names;
    let axis =
        |axis, index: usize| (names[index].as_str(), sheet.span(axis, boxes.iter().map(|(sides, _)| sides[index])));
    let (x_axis, y_axis) = (axis(0, x), y.map(|y| axis(1, y)));
    let plot = sheet.plot(x_axis, y_axis);
    for &(sides, colour) in boxes {
        match plot.place(face(sides, axes)) {
            Some(rect) if rect.width() < 8.0 && (rect.height() < 8.0 || y.is_none()) => {
                sheet.svg.dot(rect.centre(), colour)
            }
            rect => sheet.svg.draw(rect, Paint::bold(colour, 2.0)),
        }
    }
    Ok(())
}

pub fn range(sheet: &mut Sheet, lower: Bounds, upper: Bounds) {
    let plot = sheet.strip(("value", span_around([lower.lo, lower.hi, upper.lo, upper.hi])));
    let (first, last) = if lower.lo <= upper.lo { (lower, upper) } else { (upper, lower) };
    let between = (first.hi < last.lo).then_some([first.hi, last.lo]);
    draw_bars(sheet, &plot, between, 0.4, Paint::flat(colour::INSIDE));
    draw_bars(sheet, &plot, [lower, upper].map(|end| [end.lo, end.hi]), 0.8, Paint::bold(colour::UNDECIDED, 3.0));
    sheet.legend(&[(colour::INSIDE, "between the ends"), (colour::UNDECIDED, "holds an end")]);
}

pub fn alarms(sheet: &mut Sheet, rows: &[usize]) {
    let last = rows.last().map_or(1.0, |&row| row as f64);
    let plot = sheet.strip(("row", [0.0, 1.05 * last + 1.0]));
    let runs = rows.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0] as f64 - 0.5, run[run.len() - 1] as f64 + 0.5]);
    draw_bars(sheet, &plot, runs, 1.0, Paint::bold(colour::ALARM, 0.5));
    sheet.legend(&[(colour::ALARM, "a fault is proved")]);
}

fn draw_bars(sheet: &mut Sheet, plot: &Plot, spans: impl IntoIterator<Item = [f64; 2]>, height: f64, paint: Paint) {
    sheet.svg.draw(spans.into_iter().filter_map(|span| plot.place([span, [-height, height]])), paint);
}

pub fn truth(sheet: &mut Sheet, result: &Truth) {
    let (x, y) = sheet.body.centre();
    let badge = Rect { left: x - 110.0, top: y - 36.0, right: x + 110.0, bottom: y + 36.0 };
    let fill = result.truth.map_or(colour::UNDECIDED, |holds| if holds { colour::TUBE } else { colour::OUTSIDE });
    sheet.svg.draw([badge], Paint::bold(fill, 16.0));
    sheet.svg.text((x, y + 15.0), verdict(result.truth), Type::VERDICT.centred());
    let room = if sheet.figure.thumbnail { 0.0 } else { (sheet.body.bottom - badge.bottom) / LINE_HEIGHT - 1.0 };
    for (line, (name, &value)) in result.witness.iter().flatten().take(room as usize).enumerate() {
        let place = (x, badge.bottom + (line + 2) as f64 * LINE_HEIGHT);
        sheet.svg.text(place, &format!("{name} = {}", decimal::exact(value)), Type::BODY.centred());
    }
}

/// Every variable's enclosure as an upright bar, in the order declared.
pub fn enclosures(sheet: &mut Sheet, hull: &[Bounds]) {
    let values = span_around(hull.iter().flat_map(|side| [side.lo, side.hi]));
    let plot = sheet.plot(("variable, in the order declared", [0.0, hull.len() as f64 + 1.0]), Some(("value", values)));
    let bar = |(side, place): (&Bounds, u32)| {
        plot.place([[-0.25, 0.25].map(|half| f64::from(place) + half), [side.lo, side.hi]])
    };
    sheet.svg.draw(hull.iter().zip(1..).filter_map(bar), Paint::bold(colour::INSIDE, 2.0));
    sheet.legend(&[(colour::INSIDE, "holds the value in every solution")]);
}
