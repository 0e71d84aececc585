//! The picture of a paving: whole, cut through, or projected.

use super::decimal;
use super::plot::Plot;
use super::polar::Polar;
use super::raster::{Cell, Raster};
use super::sheet::{Sheet, face};
use super::svg::{Paint, Rect, colour};
use crate::solve::paving::Boxes;
use crate::solve::{Bounds, BoxList};

/// Up to this many boxes are written one by one, so that the picture stays exact at any zoom.
const MOST_BOXES: usize = 40_000;

pub fn draw(sheet: &mut Sheet, boxes: &Boxes) -> Result<(), String> {
    let (names, figure) = (sheet.names, sheet.figure);
    let axes @ (x, y) = sheet.axes()?;
    let hidden = (0..names.len()).filter(|&index| index != x && Some(index) != y);
    let cuts: Vec<_> = hidden.clone().filter_map(|index| Some((index, (*figure.slice.get(index)?)?))).collect();
    let projected = cuts.len() < hidden.count();

    let along =
        |index: usize| cut(&boxes.inner, &cuts).chain(cut(&boxes.boundary, &cuts)).map(move |sides| sides[index]);
    let x_axis = (names[x].as_str(), sheet.span(0, along(x)));
    let y_axis = y.map(|y| (names[y].as_str(), sheet.span(1, along(y))));
    let polar = y_axis.filter(|_| figure.polar).map(|radius| Polar::new(sheet, x_axis, radius));
    let plot = polar.as_ref().map_or_else(|| sheet.plot(x_axis, y_axis), Polar::unrolled);

    let place = |list| cut(list, &cuts).filter_map(|sides| plot.place(face(sides, axes))).collect();
    for (rects, paint) in layers(place(&boxes.inner), place(&boxes.boundary), &plot, projected, figure.thumbnail) {
        match &polar {
            Some(polar) => sheet.svg.draw(rects.into_iter().map(|rect| polar.sector(rect)), paint),
            None => sheet.svg.draw(rects, paint),
        }
    }

    let at: String =
        cuts.iter().map(|&(index, value)| format!(", {} = {}", names[index], decimal::exact(value))).collect();
    let inside = if projected { "inside, for some value of the other variables" } else { "inside" };
    let outside = format!("outside{at}");
    sheet.legend(&[(colour::INSIDE, inside), (colour::UNDECIDED, "undecided"), (colour::OUTSIDE, &outside)]);
    Ok(())
}

fn cut<'a>(list: &'a BoxList, cuts: &'a [(usize, f64)]) -> impl Iterator<Item = &'a [Bounds]> {
    list.iter().filter(|sides| cuts.iter().all(|&(index, value)| sides[index].lo <= value && value <= sides[index].hi))
}

/// What to paint, from the bottom up. Undecided boxes are widened so that none vanishes; inner boxes never are.
/// They lie on top, except in a projection, where one inner box over a point proves it whatever else is there.
fn layers(inner: Vec<Rect>, boundary: Vec<Rect>, plot: &Plot, projected: bool, small: bool) -> Vec<(Vec<Rect>, Paint)> {
    let inside = Paint::flat(colour::INSIDE);
    if !small && inner.len() + boundary.len() <= MOST_BOXES {
        let boundary = (boundary, Paint::bold(colour::UNDECIDED, 0.7));
        let inner = (inner, if projected { inside } else { inside.edged(colour::INSIDE_EDGE, 0.3) });
        return if projected { vec![boundary, inner] } else { vec![inner, boundary] };
    }
    let mut raster = Raster::new(plot.area, if small { 1.0 } else { 2.0 });
    let paint_boundary =
        |raster: &mut Raster| boundary.iter().for_each(|&rect| raster.paint_touched(rect, Cell::Undecided));
    paint_boundary(&mut raster);
    inner.iter().for_each(|&rect| raster.paint_centres(rect, Cell::Inside));
    if !projected {
        paint_boundary(&mut raster);
    }
    let cover = raster.rects(|cell| cell != Cell::Outside);
    vec![(cover, Paint::flat(colour::UNDECIDED)), (raster.rects(|cell| cell == Cell::Inside), inside)]
}
