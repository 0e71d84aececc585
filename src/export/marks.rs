//! Pictures of results that are a few points or intervals: roots, optima, ranges and verdicts.

use super::decimal;
use super::headline::verdict;
use super::layers;
use super::plot::{Plot, span_around};
use super::sheet::Sheet;
use super::svg::{Paint, Rect, TextStyle, colour};
use crate::tasks::optimum::Optimum;
use crate::tasks::roots::Root;
use crate::tasks::truth::Truth;
use crate::tasks::{Bounds, BoxList};

const LINE_HEIGHT: f64 = 22.0;

pub fn roots(sheet: &mut Sheet, roots: &[Root]) -> Result<(), String> {
    let marks = |unique, colour| {
        roots.iter().filter(move |root| root.unique == unique).map(move |root| (root.r#box.as_slice(), colour))
    };
    let found = found_colour(sheet);
    let boxes: Vec<_> = marks(false, colour::UNDECIDED).chain(marks(true, found)).collect();
    let cluster = roots.iter().any(|root| !root.unique).then_some((colour::UNDECIDED, "undecided"));
    let ground = sheet.figure.layers.is_empty().then_some((colour::OUTSIDE, "no solution"));
    scatter(sheet, &boxes, &[Some((found, "holds exactly one solution")), cluster, ground])
}

pub fn optimum(sheet: &mut Sheet, result: &Optimum) -> Result<(), String> {
    if !sheet.names.is_empty() {
        let candidates = result.candidates.iter().flat_map(BoxList::iter).map(|sides| (sides, colour::UNDECIDED));
        let point = result.point.as_deref().map(|point| (point, found_colour(sheet)));
        let best = point.map(|(_, found)| (found, "holds the best feasible point found"));
        let rest = result.candidates.as_ref().map(|_| (colour::UNDECIDED, "may hold an optimal point"));
        scatter(sheet, &candidates.chain(point).collect::<Vec<_>>(), &[best, rest])?;
    } else {
        sheet.shorten(0.0);
    }
    for inner in &result.inner {
        let side = |(name, side): (&String, &Bounds)| format!("{name} in {}", decimal::interval(side.lo, side.hi));
        let sides: Vec<_> = inner.variables.iter().zip(&inner.point).map(side).collect();
        sheet.remarks(format!("The best point found for an inner optimum has {}.", sides.join(", ")));
    }
    Ok(())
}

/// Layers take the blue.
fn found_colour(sheet: &Sheet) -> &'static str {
    if sheet.figure.layers.is_empty() { colour::INSIDE } else { colour::INK }
}

/// Each box to scale, with a dot on it unless it is large enough to see.
fn scatter(
    sheet: &mut Sheet,
    boxes: &[(&[Bounds], &'static str)],
    legend: &[Option<(&'static str, &str)>],
) -> Result<(), String> {
    let axes @ (x, y) = sheet.axes()?;
    if sheet.names.len() > 1 + usize::from(y.is_some()) {
        sheet.depicts("The other variables are projected away.".into());
    }
    let faces: Vec<_> = boxes.iter().map(|(sides, _)| sheet.face(sides, axes)).collect();
    let (x_axis, y_axis) = sheet.frame(axes, &[&faces]);
    let is_layered = !sheet.figure.layers.is_empty();
    sheet.ground = sheet.ground.filter(|_| !is_layered);
    let plot = sheet.plot(x_axis, y_axis);
    if is_layered {
        plot.draw_zero_lines(&mut sheet.svg);
    }
    let entries = layers::draw(sheet, &plot);
    let level = [sheet.figure.level.unwrap_or(0.0); 2];
    for (&face, &(sides, colour)) in faces.iter().zip(boxes) {
        // A single whole number is a point here, and not a cell.
        let bare = [Some(x), y].map(|axis| axis.map_or(level, |variable| [sides[variable].lo, sides[variable].hi]));
        match plot.place(bare) {
            Some(rect) if rect.width().max(rect.height()) < 8.0 => sheet.svg.dot(rect.centre(), colour),
            _ => sheet.svg.draw(plot.place(face), Paint::bold(colour, 2.0)),
        }
    }
    sheet.legend(&legend.iter().flatten().copied().chain(entries).collect::<Vec<_>>());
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

fn draw_bars(sheet: &mut Sheet, plot: &Plot, spans: impl IntoIterator<Item = [f64; 2]>, height: f64, paint: Paint) {
    sheet.svg.draw(spans.into_iter().filter_map(|span| plot.place([span, [-height, height]])), paint);
}

pub fn truth(sheet: &mut Sheet, result: &Truth) {
    let values = result.witness.as_ref().map_or(0, |witness| witness.len() + 1);
    sheet.shorten(2.0 * (60.0 + values as f64 * LINE_HEIGHT));
    let (x, y) = sheet.body.centre();
    let badge = Rect { left: x - 110.0, top: y - 36.0, right: x + 110.0, bottom: y + 36.0 };
    let fill = result.truth.map_or(colour::UNDECIDED, |holds| if holds { colour::TUBE } else { colour::OUTSIDE });
    sheet.svg.draw([badge], Paint::bold(fill, 16.0));
    sheet.svg.text((x, y + 15.0), verdict(result.truth), TextStyle::VERDICT.centred());
    let room = if sheet.figure.thumbnail { 0.0 } else { (sheet.body.bottom - badge.bottom) / LINE_HEIGHT - 1.0 };
    if values > room as usize + 1 {
        sheet.depicts(format!("The witness has {} values; the first are shown.", values - 1));
    }
    let role = if result.truth == Some(false) { "fails for" } else { "holds with" };
    for (line, (name, &value)) in result.witness.iter().flatten().take(room as usize).enumerate() {
        let place = (x, badge.bottom + (line + 2) as f64 * LINE_HEIGHT);
        let lead = if line == 0 { role } else { "and" };
        sheet.svg.text(place, &format!("{lead} {name} = {}", decimal::exact(value)), TextStyle::BODY.centred());
    }
}

/// Every variable's enclosure as an upright bar, in the order declared.
pub fn enclosures(sheet: &mut Sheet, hull: &[Bounds]) {
    let values = span_around(hull.iter().flat_map(|side| [side.lo, side.hi]));
    let plot = sheet.plot(("variable, in the order declared", [0.0, hull.len() as f64 + 1.0]), Some(("value", values)));
    let bar = |(side, place): (&Bounds, u32)| {
        plot.place([[-0.25, 0.25].map(|half| f64::from(place) + half), [side.lo, side.hi]])
    };
    let bars = hull.iter().zip(1..).filter_map(bar).collect();
    sheet.svg.draw(layers::thinned(bars, &plot), Paint::bold(colour::INSIDE, 2.0));
    sheet.legend(&[(colour::INSIDE, "holds the value in every solution")]);
}
