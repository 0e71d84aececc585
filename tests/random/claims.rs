//! Reading result JSON, and what two sound results must have in common.

use fastrand::Rng;
use serde_json::Value;

use crate::draw::pick;
use crate::oracle::Real;

pub type Sides = Vec<[f64; 2]>;

/// `Err` says what is wrong; `Ok` counts the claims that were put to the test.
pub type Checked = Result<usize, String>;

pub fn ensure(holds: bool, wrong: impl FnOnce() -> String) -> Checked {
    if holds { Ok(1) } else { Err(wrong()) }
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().or_else(|| value.as_str()?.parse().ok()).unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn bounds(value: &Value) -> [f64; 2] {
    [number(&value[0]), number(&value[1])]
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn sides(value: &Value) -> Sides {
    list(value).iter().map(bounds).collect()
}

pub fn reals(point: &[f64]) -> Vec<Real> {
    point.iter().map(|&x| Real::of(x)).collect()
}

pub fn may_hold(sides: &[[f64; 2]], point: &[Real]) -> bool {
    !sides.is_empty() && sides.iter().zip(point).all(|(&side, x)| x.may_lie_in(side))
}

/// Mostly a corner, where a wrong box shows first.
pub fn point_of(rng: &mut Rng, sides: &[[f64; 2]]) -> Vec<f64> {
    let mut coordinate = |&[lo, hi]: &[f64; 2]| {
        let within = lo + (hi - lo) * rng.f64();
        pick(rng, &[lo, hi, lo, hi, within, (2.0 * within).round() / 2.0]).clamp(lo, hi)
    };
    sides.iter().map(&mut coordinate).collect()
}

pub fn agree(first: &Value, second: &Value) -> Checked {
    let meet = |a: &Value, b: &Value| bounds(a)[0] <= bounds(b)[1] && bounds(b)[0] <= bounds(a)[1];
    let boxes_meet = |a: &Value, b: &Value| list(a).iter().zip(list(b)).all(|(a, b)| meet(a, b));
    let one_way = |a: &Value, b: &Value| match a["task"].as_str() {
        Some("paving") => number(&a["volume"]["inner"]) <= number(&b["volume"]["outer"]),
        Some("truth") => a["truth"] != true || b["truth"] != false,
        Some("range") if a["lower"].is_null() || b["lower"].is_null() => true,
        Some("range") => meet(&a["lower"], &b["lower"]) && meet(&a["upper"], &b["upper"]),
        Some("optimum") if a["optimum"].is_null() => b["point"].is_null(),
        Some("optimum") => b["optimum"].is_null() || meet(&a["optimum"], &b["optimum"]),
        Some("tube") => a["reached"] != b["reached"] || boxes_meet(&a["final"], &b["final"]),
        Some("roots") => list(&a["roots"]).iter().all(|root| {
            root["unique"] == false || list(&b["roots"]).iter().any(|other| boxes_meet(&root["box"], &other["box"]))
        }),
        _ => a["task"] == b["task"],
    };
    ensure(one_way(first, second) && one_way(second, first), || "two results contradict each other".into())
}
