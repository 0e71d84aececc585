//! The picture of a front: the band between what is attained and what is impossible, in the plane of two costs.

use super::decimal;
use super::plot::{Plot, Span, span_around};
use super::sheet::Sheet;
use super::svg::{Paint, Rect, colour};
use crate::order::Order;
use crate::tasks::front::Front;

/// In pixels: the band shows however thin it is, and designs closer than this are not marked one by one.
const LEAST_BAND: f64 = 1.6;
const DOT_PITCH: f64 = 9.0;
const LONGEST_NAME: usize = 60;

type Corner = [f64; 2];

pub fn draw(sheet: &mut Sheet, front: &Front) -> Result<(), String> {
    let (count, sign) = (front.costs.len(), front.sense.sign());
    let axes = sheet.figure.costs.unwrap_or([0, 1]);
    if axes[0] == axes[1] || axes.iter().any(|&cost| cost >= count) {
        return Err(format!("the axes must be two different costs, of the {count} that the front has"));
    }
    let attained: Vec<Vec<f64>> = front.attained.iter().map(|design| design.costs.clone()).collect();
    let bound: Vec<Vec<f64>> = front.bound.iter().map(|costs| costs.iter().map(|cost| cost.0).collect()).collect();
    if attained.iter().chain(&bound).any(|costs| costs.len() != count) || front.gap.len() != count {
        return Err(format!("each vector of this front must have {count} costs"));
    }
    if bound.is_empty() {
        sheet.shorten(0.0);
        return Ok(());
    }

    let other = (0..count).find(|cost| !axes.contains(cost));
    let limit = other.zip(sheet.figure.limit);
    if let Some((cost, worst)) = limit {
        let relation = if sign > 0.0 { "≤" } else { "≥" };
        let condition = format!("{} {relation} {}", front.costs[cost], decimal::exact(worst));
        sheet.depicts(format!("The picture is of the designs with {condition}."));
    } else if let Some(cost) = other {
        sheet.depicts(format!("The picture leaves out the cost {}, which may be anything.", front.costs[cost]));
    }
    let known = if attained.is_empty() { &bound } else { &attained };
    let view = [0, 1].map(|axis| {
        let [lo, hi] = span_around(known.iter().map(|costs| costs[axes[axis]]));
        // A front of one point would otherwise be lost in its band.
        let gap = front.gap[axes[axis]].0;
        let room = if gap.is_finite() && hi - lo < gap { 2.0 * gap } else { 0.0 };
        sheet.span(axis, None, [[lo - room, hi + room]])
    });
    let names = axes.map(|cost| shortened(&front.costs[cost]));
    sheet.shorten(0.8 * sheet.body.width());
    let plot = sheet.panels((&names[0], view[0]), &[(&names[1], view[1])]).remove(0);

    // A point within the limit is no better than some bound, so that bound is within the limit too.
    let [attained, bound] = [&attained, &bound].map(|vectors| {
        let within =
            vectors.iter().filter(|costs| limit.is_none_or(|(cost, worst)| sign * costs[cost] <= sign * worst));
        staircase(within.map(|costs| axes.map(|cost| costs[cost])).collect(), sign)
    });
    sheet.svg.draw(rim(&plot, &bound, sign), Paint::flat(colour::UNDECIDED));
    sheet.svg.draw(behind(&plot, &attained, sign), Paint::flat(colour::TUBE));
    let mut dots: Vec<_> = attained.iter().filter_map(|corner| plot.place(corner.map(|at| [at; 2]))).collect();
    dots.dedup_by(|next, kept| (next.left - kept.left).abs().max((next.top - kept.top).abs()) < DOT_PITCH);
    sheet.svg.spots(dots, colour::INSIDE, 4.4);
    sheet.legend(&[
        (colour::TUBE, "a design is at least this good"),
        (colour::UNDECIDED, if other.is_some() { "holds the front of these two" } else { "holds the front" }),
        (colour::OUTSIDE, "no design is this good"),
    ]);
    Ok(())
}

/// The corners that no other beats on both axes, the best along the first axis first.
fn staircase(mut corners: Vec<Corner>, sign: f64) -> Vec<Corner> {
    let compare = |a: f64, b: f64| (sign * a).total_cmp(&(sign * b));
    corners.order_by(|a, b| compare(a[0], b[0]).then(compare(a[1], b[1])));
    corners.dedup_by(|next, kept| compare(next[1], kept[1]).is_ge());
    corners
}

/// All that is no better than some corner, as a strip for each corner.
fn behind(plot: &Plot, corners: &[Corner], sign: f64) -> Vec<Rect> {
    let far = sign * f64::INFINITY;
    let strip = |(place, &[x, y]): (usize, &Corner)| {
        plot.place([between(x, corners.get(place + 1).map_or(far, |next| next[0])), between(y, far)])
    };
    corners.iter().enumerate().filter_map(strip).collect()
}

/// The same, grown a little towards the better costs.
fn rim(plot: &Plot, corners: &[Corner], sign: f64) -> Vec<Rect> {
    let [across, up] = [(0, plot.area.width()), (1, plot.area.height())]
        .map(|(axis, pixels)| sign * LEAST_BAND * (plot.view[axis][1] - plot.view[axis][0]) / pixels);
    behind(plot, &corners.iter().map(|&[x, y]| [x - across, y - up]).collect::<Vec<_>>(), sign)
}

fn between(a: f64, b: f64) -> Span {
    [a.min(b), a.max(b)]
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.into(),
    }
}
