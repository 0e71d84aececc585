//! Reading result JSON, and what two sound results of one problem must have in common.

use serde_json::Value;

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

pub fn boxes(value: &Value) -> Vec<Sides> {
    list(value).iter().map(sides).collect()
}

fn meet(a: [f64; 2], b: [f64; 2]) -> bool {
    a[0] <= b[1] && b[0] <= a[1]
}

fn boxes_meet(a: &Sides, b: &Sides) -> bool {
    !a.is_empty() && !b.is_empty() && a.iter().zip(b).all(|(&a, &b)| meet(a, b))
}

/// Boxes that are said to hold every solution, if the task is a set.
pub fn cover(result: &Value) -> Option<Vec<Sides>> {
    match result["task"].as_str()? {
        "paving" => Some([boxes(&result["boxes"]["inner"]), boxes(&result["boxes"]["boundary"])].concat()),
        "roots" => Some(list(&result["roots"]).iter().map(|root| sides(&root["box"])).collect()),
        "narrow" => Some(Some(sides(&result["hull"])).filter(|hull| !hull.is_empty()).into_iter().collect()),
        _ => None,
    }
}

/// Some boxes that are each said to hold a solution.
fn occupied(result: &Value) -> Vec<Sides> {
    let inner = boxes(&result["boxes"]["inner"]);
    let corners = |it: &Sides| [0, 1].map(|end| it.iter().map(|side| [side[end]; 2]).collect());
    let unique = list(&result["roots"]).iter().filter(|root| root["unique"] == true).map(|root| sides(&root["box"]));
    inner.iter().step_by(1 + inner.len() / 20).flat_map(corners).chain(unique).collect()
}

/// Whether an inner estimate, whose ends some trajectories reach or pass, fits an enclosure of them all.
fn fits(inner: &Value, outer: &Value) -> bool {
    inner.is_null() || !outer.is_null() && bounds(outer)[0] <= bounds(inner)[0] && bounds(inner)[1] <= bounds(outer)[1]
}

/// Whether the bound of `b` allows every design of `a`.
fn fronts_agree(a: &Value, b: &Value) -> bool {
    let sign = if a["sense"] == "minimize" { 1.0 } else { -1.0 };
    let allows = |vector: &Value, costs: &Value| {
        list(vector).iter().zip(list(costs)).all(|(bound, cost)| sign * number(bound) <= sign * number(cost))
    };
    list(&a["attained"]).iter().all(|design| list(&b["bound"]).iter().any(|vector| allows(vector, &design["costs"])))
}

fn tubes_agree(a: &Value, b: &Value) -> bool {
    let spread = list(&a["spread"]);
    a["reached"] != b["reached"] || spread.iter().enumerate().all(|(state, inner)| fits(inner, &b["final"][state]))
}

fn monitors_agree(a: &Value, b: &Value) -> bool {
    let rows_agree = |(row, (first, second)): (usize, (&Value, &Value))| {
        let states = || list(&first["states"]).iter().zip(list(&second["states"]));
        // With one state and no reading in between, a prediction within the reading explains the row.
        let is_explained = |state: &Value| {
            let within = |end: &f64| bounds(&state["reading"])[0] < *end && *end < bounds(&state["reading"])[1];
            let [inner, reading] = ["inner", "reading"].map(|field| !state[field].is_null());
            inner && reading && bounds(&state["inner"]).iter().all(within) && bounds(&state["outer"]).iter().any(within)
        };
        let is_denied = first["window"] == 1
            && matches!(list(&first["states"]), [only] if is_explained(only))
            && list(&b["alarms"]).contains(&(row + 1).into());
        first["window"] != second["window"] || !is_denied && states().all(|(a, b)| fits(&a["inner"], &b["outer"]))
    };
    (a["status"] != "complete" || number(&a["rows"]) >= number(&b["rows"]))
        && list(&a["samples"]).iter().zip(list(&b["samples"])).enumerate().all(rows_agree)
}

/// Whether nothing that `a` proves is denied by `b`.
fn is_upheld(a: &Value, b: &Value) -> bool {
    let ends_meet =
        |field: &str| a[field].is_null() || b[field].is_null() || meet(bounds(&a[field]), bounds(&b[field]));
    if let Some(cover) = cover(b) {
        let are_pavings = a["task"] == "paving" && b["task"] == "paving";
        return occupied(a).iter().all(|sure| cover.iter().any(|other| boxes_meet(sure, other)))
            && !(are_pavings && number(&a["volume"]["inner"]) > number(&b["volume"]["outer"]));
    }
    match a["task"].as_str() {
        _ if a["task"] != b["task"] => false,
        Some("truth") => a["truth"] != true || b["truth"] != false,
        Some("range") => ends_meet("lower") && ends_meet("upper"),
        Some("optimum") => a["point"].is_null() || !b["optimum"].is_null() && ends_meet("optimum"),
        Some("front") => fronts_agree(a, b),
        Some("tube") => tubes_agree(a, b),
        _ => monitors_agree(a, b),
    }
}

pub fn agree(first: &Value, second: &Value) -> Checked {
    ensure(is_upheld(first, second) && is_upheld(second, first), || "two results contradict each other".into())
}
