//! The picture of a tube: its states against time, or two of them against each other.

use super::decimal;
use super::figure::{NEEDS_BOXES, TIME};
use super::plot::{EVERYWHERE, Plot, Span, span_around};
use super::raster::{Cell, Raster};
use super::safety::Question;
use super::sheet::{Sheet, WINDOW};
use super::slice::{face, side};
use super::svg::{Paint, colour};
use crate::tasks::Bounds;
use crate::tasks::tube::Tube;

const PANEL_HEIGHT: f64 = 90.0;
const STROKE_PITCH: f64 = 4.0;
const MOST_EXTENTS: usize = 4;

pub fn draw(sheet: &mut Sheet, tube: &Tube, question: &Question) -> Result<(), String> {
    let slices = tube.slices.as_ref().ok_or(NEEDS_BOXES)?;
    let (x, rows) = choose_axes(sheet, question)?;
    let (names, time) = (sheet.names, sheet.figure.scope.time.as_ref());
    let name = |state: Option<usize>| state.map_or("time", |index| names[index].as_str());
    let along = |state| slices.iter().map(move |slice| side(slice, state)).map(|side| [side.lo, side.hi]);
    let worth_showing = |axis: Option<usize>| match axis {
        Some(state) => question.widened(state, along(axis)),
        None => along(axis).collect(),
    };
    let sliced = slices.first().zip(slices.last()).map(|(first, last)| [first.time.lo, last.time.hi]);
    let times = time.map(|time| [time.range.lo, time.range.hi]).or(sliced);
    let whole = |state: Option<usize>| times.filter(|_| state.is_none());
    let x_axis = (name(x), sheet.span(0, whole(x), worth_showing(x)));
    let y_span = |y| match sheet.figure.axes {
        Some(_) => sheet.span(1, whole(y), worth_showing(y)),
        None => span_around(worth_showing(y).into_iter().flatten()),
    };
    let y_axes: Vec<(&str, Span)> = rows.iter().map(|&y| (name(y), y_span(y))).collect();

    let overflows = |state, [lo, hi]: Span| along(state).any(|side| side[0] < lo || hi < side[1]);
    if overflows(x, x_axis.1) || rows.iter().zip(&y_axes).any(|(&y, axis)| overflows(y, axis.1)) {
        sheet.depicts(WINDOW.into());
    }
    // The part of the plane that a span of time covers; all of it in the phase plane.
    let during = |span: Span| [x, rows.first().copied().flatten()].map(|state| state.map_or(span, |_| EVERYWHERE));
    sheet.ground = times.map(during);
    let against_time = x.is_none() || rows.contains(&None);
    // That no trajectory fits holds at all times.
    let unreached = times.filter(|times| tube.r#final.is_some() && against_time && tube.reached < times[1]);
    let unreached = unreached.map(|times| during([tube.reached, times[1]]));
    let (mut shows_spread, mut drawn_limits) = (false, vec![false; question.limits.len()]);
    for (plot, &y) in sheet.panels(x_axis, &y_axes).iter().zip(&rows) {
        sheet.svg.draw(unreached.and_then(|part| plot.place(part)), Paint::flat(colour::UNEXAMINED));
        draw_slices(sheet, plot, slices.iter().map(|slice| face(slice, [x, y])));
        if x.is_none() {
            let inner = tube.inner.iter().flatten();
            shows_spread |= draw_spread(sheet, plot, inner.map(|slice| [slice.time, side(slice, y)]));
        }
        let drawn = question.draw(sheet, plot, [x, y], times);
        drawn_limits.iter_mut().zip(drawn).for_each(|(before, now)| *before |= now);
    }
    if drawn_limits.contains(&false) {
        sheet.remarks("Only a limit that is straight on these axes is drawn.".into());
    }
    if times.is_some_and(|times| times[1] <= tube.reached) {
        state_extents(sheet, tube, [x].iter().chain(&rows).flatten().copied());
    }
    let mut legend =
        vec![(colour::TUBE, "holds every trajectory"), (colour::OUTSIDE, "holds none, up to the time reached")];
    legend.extend(shows_spread.then_some((colour::INSIDE, "trajectories spread this far")));
    legend.extend(drawn_limits.contains(&true).then_some((colour::ALARM_GROUND, "beyond a limit")));
    legend.extend(question.offender.map(|_| (colour::INK, "a trajectory that fails, at the dot")));
    legend.extend(unreached.map(|_| (colour::UNEXAMINED, "not reached")));
    sheet.legend(&legend);
    Ok(())
}

/// The horizontal axis, and the vertical one of each panel. The states that a question limits come first.
fn choose_axes(sheet: &mut Sheet, question: &Question) -> Result<(Option<usize>, Vec<Option<usize>>), String> {
    let count = sheet.names.len();
    let state = |axis| if axis == TIME { Ok(None) } else { sheet.variable(axis).map(Some) };
    if let Some([x, y]) = sheet.figure.axes {
        return Ok((state(x)?, vec![state(y)?]));
    }
    if let Some([x, y]) = question.plane().filter(|axes| axes.iter().all(|&axis| axis < Some(count))) {
        return Ok((x, vec![y]));
    }
    let (mut rows, room) = (Vec::new(), (sheet.body.height() / PANEL_HEIGHT).ceil() as usize);
    for state in question.states().chain(0..count).filter(|&state| state < count).map(Some) {
        rows.extend((rows.len() < room && !rows.contains(&state)).then_some(state));
    }
    if rows.len() < count {
        sheet.depicts(format!("The picture shows {} of {count} states.", rows.len()));
    }
    Ok((None, rows))
}

fn state_extents(sheet: &mut Sheet, tube: &Tube, states: impl Iterator<Item = usize>) {
    let stays = |state: usize| {
        let side = tube.extent.as_ref()?.get(state).filter(|side| side.lo.is_finite() || side.hi.is_finite())?;
        Some(format!("{} stays in {}", sheet.names[state], decimal::interval(side.lo, side.hi)))
    };
    let extents: Vec<_> = states.filter_map(stays).take(MOST_EXTENTS).collect();
    if !extents.is_empty() {
        sheet.remarks(format!("Throughout, {}.", extents.join(", ")));
    }
}

/// The inner estimate is proved at single times only, so it is drawn as upright strokes. Tells whether any shows.
fn draw_spread(sheet: &mut Sheet, plot: &Plot, faces: impl Iterator<Item = [Bounds; 2]>) -> bool {
    let proved = faces.filter(|[_, spread]| spread.lo < spread.hi);
    let strokes = proved.filter_map(|face| plot.place(face.map(|side| [side.lo, side.hi])));
    let mut strokes: Vec<_> = strokes.filter(|stroke| stroke.height() >= 1.0).collect();
    strokes.dedup_by(|next, kept| (next.left - kept.left).abs() < STROKE_PITCH);
    sheet.svg.draw(strokes.iter().copied(), Paint::bold(colour::INSIDE, 0.8));
    !strokes.is_empty()
}

fn draw_slices(sheet: &mut Sheet, plot: &Plot, faces: impl Iterator<Item = [Span; 2]>) {
    let mut rects: Vec<_> = faces.filter_map(|face| plot.place(face)).collect();
    if sheet.figure.thumbnail {
        let mut raster = Raster::new(plot.area, 1.0);
        rects.iter().for_each(|&rect| raster.paint_touched(rect, Cell::Undecided));
        rects = raster.rects(|cell| cell != Cell::Outside);
    }
    // A dark pass under a light one leaves an outline around the union alone.
    sheet.svg.draw(rects.iter().copied(), Paint::bold(colour::INSIDE, 1.4));
    sheet.svg.draw(rects, Paint::flat(colour::TUBE));
}
