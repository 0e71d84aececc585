//! What a safety question adds to the picture of its tube: the limits, and the trajectory that breaks one.

use super::decimal;
use super::layers::{CURVE_WIDTH, thinned};
use super::plot::{Plot, Span};
use super::sheet::Sheet;
use super::slice::{Axes, face, side};
use super::svg::{Paint, colour};
use crate::tasks::Bounds;
use crate::tasks::truth::Truth;
use crate::tasks::tube::{Limit, Offender, Plane, Slice};

/// A limit further from the tube than this many times its height stays out of sight. The page has the same.
const FARTHEST: f64 = 5.0;
const MOST_VALUES: usize = 12;

/// By default there is none, as for a plain tube.
#[derive(Default)]
pub struct Question<'a> {
    pub limits: &'a [Limit],
    pub offender: Option<&'a Offender>,
}

/// A corner of a polygon, and whether a limit's edge runs from it to the next.
type Vertex = ([f64; 2], bool);

impl Question<'_> {
    /// The states that the limits speak of.
    pub fn states(&self) -> impl Iterator<Item = usize> {
        self.limits.iter().flat_map(|limit| limit.states.iter().copied())
    }

    /// The phase plane, if every limit is on the same two states.
    pub fn plane(&self) -> Option<Axes> {
        let &[x, y] = &self.limits.first()?.states[..] else { return None };
        self.limits.iter().all(|limit| limit.states == [x, y] && !limit.edges.is_empty()).then_some([Some(x), Some(y)])
    }

    /// Widens the range of a state to the offender, and to the limits near it.
    pub fn widened(&self, state: usize, tube: impl Iterator<Item = Span>) -> Vec<Span> {
        let offender = self.slices().iter().map(|slice| side(slice, Some(state))).map(|side| [side.lo, side.hi]);
        let finite = tube.chain(offender).flatten().filter(|end| end.is_finite());
        let [lo, hi] = finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[lo, hi], end| [lo.min(end), hi.max(end)]);
        let mut spans = vec![[lo, hi]];
        for limit in self.limits {
            for [weight, slope, constant] in limit.edges.iter().filter_map(|edge| line(edge, [Some(state), None])) {
                let levels = limit.during.map(|time| -(constant + slope * time) / weight);
                let is_near = |level: &f64| (lo - level).max(level - hi) <= FARTHEST * (hi - lo);
                spans.extend(levels.into_iter().filter(is_near).map(|level| [level; 2]));
            }
        }
        spans
    }

    /// Tells for each limit whether it is drawn. `times` is the whole span.
    pub fn draw(&self, sheet: &mut Sheet, plot: &Plot, axes: Axes, times: Option<Span>) -> Vec<bool> {
        let regions: Vec<_> = self.limits.iter().map(|limit| region(limit, plot, axes, times)).collect();
        let polygons = regions.iter().flatten().filter(|region| !region.is_empty());
        let tints = polygons.clone().map(|region| region.iter().map(|&(at, _)| plot.point(at)).collect::<Vec<_>>());
        sheet.svg.draw(tints, Paint::flat(colour::ALARM).faded(0.14));
        for region in polygons {
            let edges = region.iter().zip(region.iter().cycle().skip(1)).filter(|(from, _)| from.1);
            let edges = edges.map(|(from, to)| vec![plot.point(from.0), plot.point(to.0)]);
            sheet.svg.lines(edges, colour::ALARM, CURVE_WIDTH);
        }
        let path = self.slices().iter().filter_map(|slice| plot.place(face(slice, axes))).collect();
        sheet.svg.draw(thinned(path, plot), Paint::bold(colour::INK, 0.8));
        if let Some(Offender { time, state, .. }) = self.offender {
            let offence = Slice { time: Bounds { lo: *time, hi: *time }, r#box: state.clone() };
            plot.place(face(&offence, axes)).into_iter().for_each(|rect| sheet.svg.dot(rect.centre(), colour::INK));
        }
        regions.iter().map(Option::is_some).collect()
    }

    fn slices(&self) -> &[Slice] {
        self.offender.and_then(|offender| offender.slices.as_deref()).unwrap_or_default()
    }
}

/// The weights of the two axes and the constant, if a plane depends on nothing else.
fn line(plane: &Plane, axes: Axes) -> Option<[f64; 3]> {
    let weight = |axis: Option<usize>| axis.map_or(plane.time, |state| plane.states.get(state).copied().unwrap_or(0.0));
    let mut others = (0..plane.states.len()).map(Some).chain([None]).filter(|axis| !axes.contains(axis));
    (axes[0] != axes[1] && others.all(|axis| weight(axis) == 0.0))
        .then(|| [weight(axes[0]), weight(axes[1]), plane.constant])
}

/// The visible part of what a limit forbids, if these axes can show it. Without a time axis it must last throughout.
fn region(limit: &Limit, plot: &Plot, axes: Axes, times: Option<Span>) -> Option<Vec<Vertex>> {
    let [from, to] = limit.during;
    let mut view = plot.view;
    match axes.iter().position(Option::is_none) {
        Some(axis) => view[axis] = [view[axis][0].max(from), view[axis][1].min(to)],
        None => times.filter(|times| from <= times[0] && times[1] <= to).map(drop)?,
    }
    let [[left, right], [bottom, top]] = view;
    let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
    let mut polygon: Vec<_> =
        corners.into_iter().filter(|_| left <= right && bottom <= top).map(|at| (at, false)).collect();
    for (planes, is_edge) in [(&limit.seams, false), (&limit.edges, true)] {
        for plane in planes {
            polygon = clipped(&polygon, line(plane, axes)?, is_edge);
        }
    }
    (!limit.edges.is_empty()).then_some(polygon)
}

/// The part of a convex polygon on which an affine function is positive, after Sutherland and Hodgman.
fn clipped(polygon: &[Vertex], [a, b, constant]: [f64; 3], is_edge: bool) -> Vec<Vertex> {
    let mut kept = Vec::new();
    for (&(from, was_edge), &(to, _)) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [before, after] = [from, to].map(|[x, y]| constant + a * x + b * y);
        kept.extend((before > 0.0).then_some((from, was_edge)));
        if (before > 0.0) != (after > 0.0) {
            let crossing = [0, 1].map(|axis| from[axis] + before / (before - after) * (to[axis] - from[axis]));
            kept.push((crossing, if before > 0.0 { is_edge } else { was_edge }));
        }
    }
    kept
}

/// The counterexample or the place where the proof fails, as sentences.
pub fn evidence(result: &Truth) -> Vec<String> {
    let values = result.witness.iter().flatten().map(|(name, &value)| format!("{name} = {}", decimal::exact(value)));
    let signal = |(name, changes): (&String, &Vec<[f64; 2]>)| match changes[..] {
        [[_, value]] => format!("{name} = {}", decimal::exact(value)),
        _ => format!("an input {name} of {} constant pieces", changes.len()),
    };
    let inputs = result.offender.iter().flat_map(|offender| &offender.inputs).map(signal);
    let places = result.undecided.iter().flatten();
    let places = places.map(|(name, side)| format!("{name} in {}", decimal::interval(side.lo, side.hi)));
    let mut parts: Vec<_> = values.chain(inputs).chain(places).collect();
    if parts.len() > MOST_VALUES {
        let rest = parts.split_off(MOST_VALUES);
        parts.push(format!("and {} more", rest.len()));
    }
    let lead = result.truth.map_or("It is undecided for", |holds| if holds { "It holds with" } else { "It fails for" });
    let sentence = (!parts.is_empty()).then(|| format!("{lead} {}.", parts.join(", ")));
    sentence.into_iter().chain(result.obstacle.as_ref().map(|obstacle| obstacle.replace('`', ""))).collect()
}
