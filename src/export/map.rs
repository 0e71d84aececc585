//! Maps: narrowed positions over the free space of an unknown set, and the track of an estimate.

use super::layers::{TINT, thinned};
use super::plot::{EVERYWHERE, Plot, Span};
use super::sheet::Sheet;
use super::svg::{Paint, Rect, colour};
use crate::tasks::Bounds;
use crate::tasks::monitor::{Alarms, Sample};
use crate::tasks::narrow::{Narrowed, UnknownSet};
use crate::tasks::wording::counted;

const LAYER_COLOURS: [&str; 3] = [colour::TUBE, colour::ALARM, colour::INSIDE];
const FREE_SPACE: &str = "#d2e8de";
/// The language knows nothing of robots, so a heading and a sonar are told by their names. The page has the same.
const HEADINGS: [&str; 4] = ["th", "theta", "θ", "heading"];
const SONAR: [&str; 2] = ["angle", "echo"];

type Face = [Span; 2];

/// Two names, and the box of each pair of variables that they stand for.
struct Positions<'a> {
    names: [&'a str; 2],
    faces: Vec<Face>,
}

/// False, with nothing drawn, if `plot` names no pair and there is no set in a plane.
pub fn narrowed(sheet: &mut Sheet, result: &Narrowed) -> bool {
    let hull = result.hull.as_deref().unwrap_or_default();
    let set = result.sets.iter().find(|(_, set)| set.frame.len() == 2);
    let mut layers = plotted(sheet, hull);
    if layers.is_empty() {
        layers.extend(set.map(|(_, set)| viewpoints(sheet.names, hull, set)));
    }
    let Some(first) = layers.first() else { return false };
    let free: Vec<Face> = set.iter().flat_map(|(_, set)| &set.free).filter_map(|sides| face(sides, 0, 1)).collect();
    let all: Vec<Face> = layers.iter().flat_map(|layer| &layer.faces).chain(&free).copied().collect();
    let plot = sheet.map(first.names, &all);
    sheet.svg.draw(placed(&plot, &free), Paint::flat(colour::CURVES[2]).faded(TINT));
    let mut legend = Vec::new();
    for (place, (Positions { names: [x, y], faces }, ink)) in layers.iter().zip(LAYER_COLOURS).enumerate() {
        sheet.svg.draw(thinned(placed(&plot, faces), &plot), Paint::bold(ink, 2.0 * (1 + place) as f64));
        legend.push((ink, format!("each {x}, {y} lies in its box")));
    }
    legend.extend(set.map(|(name, _)| (FREE_SPACE, format!("holds no point of {name}"))));
    sheet.legend(&legend.iter().map(|(ink, meaning)| (*ink, meaning.as_str())).collect::<Vec<_>>());
    true
}

/// `plot x, y, mx, my` has a layer of the boxes `x[i], y[i]` and one of `mx[i], my[i]`.
fn plotted<'a>(sheet: &Sheet<'a>, hull: &[Bounds]) -> Vec<Positions<'a>> {
    let members = |vector: &str| -> Vec<usize> {
        (0..sheet.names.len())
            .filter(|&index| [stem(&sheet.names[index]), &sheet.names[index]].contains(&vector))
            .collect()
    };
    let layer = |names: &'a [String]| {
        let pairs = members(&names[0]).into_iter().zip(members(&names[1]));
        Positions { names: [&names[0], &names[1]], faces: pairs.filter_map(|(x, y)| face(hull, x, y)).collect() }
    };
    let pairs = sheet.figure.scope.plot.iter().flat_map(|plot| plot.axes.chunks_exact(2));
    pairs.map(layer).filter(|layer| !layer.faces.is_empty()).collect()
}

/// The places from which the distance to a set was read.
fn viewpoints<'a>(names: &'a [String], hull: &[Bounds], set: &UnknownSet) -> Positions<'a> {
    let name = |axis: usize| Some(stem(names.get(*set.points.first()?.get(axis)?)?));
    let faces = set.points.iter().filter_map(|point| face(hull, *point.first()?, *point.get(1)?)).collect();
    Positions { names: [name(0).unwrap_or("x"), name(1).unwrap_or("y")], faces }
}

/// The boxes of two states at every row, with the last on top, and the ends of a sonar's echoes.
pub fn track(sheet: &mut Sheet, samples: &[Sample], result: &Alarms) -> Result<(), String> {
    let (x, Some(y)) = sheet.axes()? else { return Err("the map of an estimate needs two different states".into()) };
    let estimate = |sample: &Sample, state: usize| {
        sample.states.get(state).and_then(|own| own.estimate).map_or(EVERYWHERE, |side| [side.lo, side.hi])
    };
    let heading = sheet.names.iter().position(|name| HEADINGS.contains(&name.as_str()));
    let sonar = SONAR.map(|name| result.columns.iter().position(|column| column == name));
    let echo = |sample: &Sample| {
        let [bearing, distance] = sonar.map(|column| *sample.readings.get(column?)?);
        let [x, y, heading] = [x, y, heading.filter(|&state| state != x && state != y)?].map(|state| {
            let [lo, hi] = estimate(sample, state);
            lo.midpoint(hi)
        });
        let angle = heading + bearing?;
        let end = [x + distance? * fpmath::cos(angle), y + distance? * fpmath::sin(angle)];
        end.iter().all(|at| at.is_finite()).then(|| end.map(|at| [at; 2]))
    };
    let outliers = result.outliers.as_deref().unwrap_or_default();
    let [echoes, false_echoes] = [false, true].map(|are_false| {
        let rows = samples.iter().zip(1..).filter(|(_, row)| outliers.binary_search(row).is_ok() == are_false);
        rows.filter_map(|(sample, _)| echo(sample)).collect::<Vec<Face>>()
    });
    let mut boxes: Vec<Face> = samples.iter().map(|sample| [x, y].map(|state| estimate(sample, state))).collect();
    let last = boxes.last().copied();
    boxes.retain(|face| face.as_flattened().iter().all(|end| end.is_finite()));
    if boxes.len() < samples.len() {
        sheet.remarks(format!("Unbounded boxes are left out, at {}.", counted(samples.len() - boxes.len(), "row")));
    }

    // A false echo may end anywhere.
    let plot = sheet.map([x, y].map(|state| sheet.names[state].as_str()), &[&boxes[..], &echoes].concat());
    sheet.svg.draw(thinned(placed(&plot, &boxes), &plot), Paint::bold(colour::TUBE, 2.0));
    sheet.svg.draw(last.and_then(|last| plot.place(last)), Paint::bold(colour::INSIDE, 3.0));
    sheet.svg.spots(placed(&plot, &echoes), colour::INK, 3.2);
    sheet.svg.spots(placed(&plot, &false_echoes), colour::ALARM, 5.0);
    let mut legend = vec![(colour::INSIDE, "holds the last position"), (colour::TUBE, "the boxes before it")];
    legend.extend((!echoes.is_empty()).then_some((colour::INK, "echo, drawn from the middle of its box")));
    legend.extend((!false_echoes.is_empty()).then_some((colour::ALARM, "echo proved false")));
    sheet.legend(&legend);
    Ok(())
}

/// The name of a vector, from that of an element.
fn stem(name: &str) -> &str {
    name.split_once('[').map_or(name, |(stem, _)| stem)
}

fn face(sides: &[Bounds], x: usize, y: usize) -> Option<Face> {
    Some([sides.get(x)?, sides.get(y)?].map(|side| [side.lo, side.hi]))
}

fn placed(plot: &Plot, faces: &[Face]) -> Vec<Rect> {
    faces.iter().filter_map(|&face| plot.place(face)).collect()
}
