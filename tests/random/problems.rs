//! A random problem for each task, with the test of its result.

use std::cmp::Ordering::{Greater, Less};

use fastrand::Rng;
use serde_json::Value;

use crate::claims::{Checked, Sides, bounds, ensure, list, may_hold, number, point_of, reals, sides};
use crate::draw::{self, Domain, any_expression, expression, hundredths, join, pick};
use crate::oracle::{Expr, Formula, Gap, NAMES, Real};

type Check = dyn Fn(&Value, &mut Rng) -> Checked;

pub struct Case {
    pub text: String,
    /// The content of `data.csv`.
    pub data: String,
    pub check: Box<Check>,
}

fn case(text: String, check: impl Fn(&Value, &mut Rng) -> Checked + 'static) -> Case {
    Case { text, data: String::new(), check: Box::new(check) }
}

fn exact(hundredths: i32) -> Real {
    Real::Exact((hundredths, 100).into())
}

pub fn paving(rng: &mut Rng) -> Case {
    let dimension = pick(rng, &[1, 2, 2, 2, 3]);
    let formula = draw::formula(rng, dimension, true);
    paving_of(rng, dimension, formula)
}

pub fn quantified_paving(rng: &mut Rng) -> Case {
    let dimension = rng.usize(1..=2);
    let formula = draw::quantified(rng, dimension);
    paving_of(rng, dimension, formula)
}

fn paving_of(rng: &mut Rng, dimension: usize, formula: Formula) -> Case {
    let mut domain = Domain::new(rng, dimension, true);
    domain.0[0].integer = false;
    let precision = [pick(rng, &[1e-3, 1e-17]), 0.05, 0.4][dimension - 1];
    // A real variable and a disjunction keep it from being a search for roots.
    case(format!("{}precision {precision:e}\n{formula} or x > 99", domain.declared()), move |result, rng| {
        let [inner, boundary]: [Vec<Sides>; 2] =
            ["inner", "boundary"].map(|kind| list(&result["boxes"][kind]).iter().map(sides).collect());
        let near = |boxes: &[Sides], rng: &mut Rng| {
            let chosen = &boxes[rng.usize(..boxes.len())];
            let point = point_of(rng, chosen).into_iter().zip(&domain.0);
            point.map(|(x, side)| if side.integer { x.round() } else { x }).collect::<Vec<_>>()
        };
        let (mut checked, mut samples) = (0, domain.samples(rng, 40));
        for _ in 0..inner.len().min(15) * 4 {
            let point = near(&inner, rng);
            let may_solve = domain.holds(&point) && formula.at(&reals(&point)) != Some(false);
            checked += ensure(may_solve, || format!("an inner box holds {point:?}"))?;
        }
        for _ in 0..boundary.len().min(15) * 4 {
            let beside = near(&boundary, rng).into_iter().map(|x| pick(rng, &[x.next_down(), x, x.next_up()]));
            samples.push(beside.collect());
        }
        for point in samples.iter().filter(|point| domain.holds(point) && formula.at(&reals(point)) == Some(true)) {
            let covers = |sides: &Sides| sides.iter().zip(point).all(|([lo, hi], x)| lo <= x && x <= hi);
            checked += ensure(inner.iter().chain(&boundary).any(covers), || format!("{point:?} is lost"))?;
        }
        Ok(checked)
    })
}

pub fn truth(rng: &mut Rng) -> Case {
    let dimension = rng.usize(1..=2);
    let (domain, exists) = (Domain::new(rng, dimension, true), rng.bool());
    let formula = if rng.bool() { draw::formula(rng, dimension, true) } else { draw::quantified(rng, dimension) };
    let text = format!("{} {}: {formula}", if exists { "exists" } else { "forall" }, domain.ranges().join(", "));
    case(text, move |result, rng| {
        if result["truth"] == !exists {
            let refutes = |point: &Vec<f64>| formula.at(&reals(point)) == Some(exists);
            let found = domain.samples(rng, 200).into_iter().find(refutes);
            return ensure(found.is_none(), || format!("{found:?} shows the opposite"));
        }
        let witness: Option<Vec<f64>> =
            NAMES[..dimension].iter().map(|name| result["witness"][name].as_f64()).collect();
        // A witness of an equation is an approximation.
        let is_exact = ![" = ", " != "].iter().any(|relation| formula.to_string().contains(relation));
        match witness.filter(|_| is_exact) {
            Some(point) => {
                ensure(domain.holds(&point) && formula.at(&reals(&point)) != Some(!exists), || "bad witness".into())
            }
            None => Ok(0),
        }
    })
}

/// Equations `f(x) = f(p)`, with the root `p` planted in the domain.
fn planted(rng: &mut Rng, domain: &Domain) -> (Vec<[Expr; 2]>, Vec<Real>, String) {
    let dimension = domain.0.len();
    let root: Vec<i32> = domain.0.iter().map(|side| hundredths(rng).clamp(side.lo, side.hi)).collect();
    let (numbers, root): (Vec<_>, Vec<_>) = root.into_iter().map(|x| (Expr::Number(x), exact(x))).unzip();
    let mut equations = Vec::new();
    while equations.len() < dimension {
        let own = join(Expr::Number(hundredths(rng)), "*", Expr::Variable(equations.len()));
        let left = join(any_expression(rng, dimension), "+", own);
        if left.at(&root).is_ok() {
            equations.push([left.clone(), left.of(&numbers)]);
        }
    }
    let text = equations.iter().map(|[left, right]| format!("{left} = {right}\n")).collect();
    (equations, root, text)
}

pub fn roots(rng: &mut Rng) -> Case {
    let dimension = rng.usize(1..=3);
    let domain = Domain::new(rng, dimension, false);
    let (equations, root, text) = planted(rng, &domain);
    case(domain.declared() + &text, move |result, _| {
        let found = list(&result["roots"]);
        let holders = found.iter().filter(|it| may_hold(&sides(&it["box"]), &root));
        let mut checked = ensure(holders.clone().count() > 0, || "the planted root is lost".into())?;
        checked += ensure(holders.filter(|it| it["unique"] == true).count() < 2, || "counted twice".into())?;
        for side in found.iter().filter(|it| dimension == 1 && it["unique"] == true).map(|it| bounds(&it["box"][0])) {
            let residual = join(equations[0][0].clone(), "-", equations[0][1].clone());
            let values = side.map(|x| residual.at(&[Real::of(x)]));
            let signs = values.clone().map(|value| value?.against(0.0));
            let scale = equations[0][1].at(&[]).map_or(0.0, |right| right.float().to_f64().abs());
            let slack = 1e-4 * (1.0 + scale);
            let small = values.iter().flatten().any(|value| value.may_lie_in([-slack, slack]));
            let crosses = signs != [Ok(Less); 2] && signs != [Ok(Greater); 2];
            checked +=
                ensure(crosses && (small || signs.iter().any(Result::is_err)), || format!("no root in {side:?}"))?;
        }
        Ok(checked)
    })
}

pub fn narrow(rng: &mut Rng) -> Case {
    let domain = Domain::new(rng, 3, false);
    let (_, root, text) = planted(rng, &domain);
    case(format!("{}narrow\n{text}", domain.declared()), move |result, _| {
        ensure(may_hold(&sides(&result["hull"]), &root), || "the planted root is lost".into())
    })
}

pub fn optimum(rng: &mut Rng) -> Case {
    let dimension = rng.usize(1..=3);
    let (domain, cost) = (Domain::new(rng, dimension, true), any_expression(rng, dimension));
    let constraint = match rng.u8(..4) {
        0 => Formula::Compare(Expr::Variable(0), "<=", Expr::Number(900)),
        1 => draw::quantified(rng, dimension),
        _ => draw::formula(rng, dimension, true),
    };
    case(format!("{}minimize {cost}\n{constraint}", domain.declared()), move |result, rng| {
        let [lo, hi] = if result["optimum"].is_null() { [f64::INFINITY; 2] } else { bounds(&result["optimum"]) };
        let (mut checked, best) = (0, sides(&result["point"]));
        let mut samples = domain.samples(rng, 100);
        for step in [1e-2, 1e-4, 1e-6, 1e-9].repeat(5).into_iter().filter(|_| !best.is_empty()) {
            samples.push(best.iter().map(|[x, _]| x + step * f64::from(rng.i8(-1..=1))).collect());
        }
        for point in samples.iter().filter(|point| domain.holds(point) && constraint.at(&reals(point)) == Some(true)) {
            let better = cost.at(&reals(point)).and_then(|value| value.against(lo)) == Ok(Less);
            checked += ensure(!better, || format!("{point:?} is better than {lo}"))?;
        }
        if !best.is_empty() && best.iter().all(|[lo, hi]| lo == hi) {
            let point = point_of(rng, &best);
            let order = cost.at(&reals(&point)).and_then(|value| value.against(hi));
            let feasible = domain.holds(&point) && constraint.at(&reals(&point)) != Some(false);
            checked += ensure(feasible && order != Ok(Greater) && order != Err(Gap::Undefined), || "bad point".into())?;
        }
        Ok(checked)
    })
}

/// The inner maximum is known: `u*e + f - u^2` peaks at `e^2/4 + f` once the range of `u` holds `e/2`.
pub fn minimax(rng: &mut Rng) -> Case {
    let (domain, f) = (Domain::new(rng, 1, false), any_expression(rng, 1));
    let e = Expr::Call("sin", any_expression(rng, 1).into());
    let text = format!("{}minimize max(u in [-1, 2]: u*{e} + {f} - u^2)", domain.declared());
    let cost = join(join(Expr::Power(e.into(), 2), "*", Expr::Number(25)), "+", f);
    case(text, move |result, rng| {
        let [lo, hi] = if result["optimum"].is_null() { [f64::INFINITY; 2] } else { bounds(&result["optimum"]) };
        let order = |point: &[f64], bound| cost.at(&reals(point)).and_then(|value| value.against(bound));
        let better = domain.samples(rng, 100).into_iter().find(|point| order(point, lo) == Ok(Less));
        ensure(better.is_none(), || format!("{better:?} is better than {lo}"))?;
        let best = sides(&result["point"]);
        let worse = |&[a, b]: &[f64; 2]| a == b && [Ok(Greater), Err(Gap::Undefined)].contains(&order(&[a], hi));
        ensure(!best.iter().any(worse), || "bad point".into())
    })
}

pub fn range(rng: &mut Rng) -> Case {
    let dimension = rng.usize(1..=2);
    let (domain, smooth) = (Domain::new(rng, dimension, false), rng.bool());
    let expression = expression(rng, dimension, 3, smooth);
    case(format!("range {}: {expression}", domain.ranges().join(", ")), move |result, rng| {
        let outer = match result["lower"].is_null() {
            true => [f64::INFINITY, f64::NEG_INFINITY],
            false => [number(&result["lower"][0]), number(&result["upper"][1])],
        };
        let points = domain.samples(rng, 100);
        let values = points.iter().filter_map(|point| Some((point, expression.at(&reals(point)).ok()?)));
        values.map(|(point, value)| ensure(value.may_lie_in(outer), || format!("the value at {point:?} is lost"))).sum()
    })
}

fn holds_trajectory(
    result: &Value,
    rng: &mut Rng,
    whole_steps: bool,
    at: impl Fn(f64) -> Result<Vec<Real>, Gap>,
) -> Checked {
    let slices = list(&result["slices"]);
    let mut claims = vec![(number(&result["reached"]), sides(&result["final"]))];
    for _ in 0..slices.len().min(30) {
        let slice = &slices[rng.usize(..slices.len())];
        let time = point_of(rng, &[bounds(&slice["time"])])[0];
        claims.push((if whole_steps { time.round() } else { time }, sides(&slice["box"])));
    }
    let known = claims.iter().filter_map(|(time, sides)| Some((time, sides, at(*time).ok()?)));
    known
        .map(|(time, sides, state)| ensure(may_hold(sides, &state), || format!("the trajectory is lost at {time}")))
        .sum()
}

/// `x' = g'(t) + h(x) - h(g(t))` has the solution `g`, whatever `h` is.
pub fn tube(rng: &mut Rng) -> Case {
    let dimension = rng.usize(1..=2);
    let solution: Vec<Expr> = (0..dimension).map(|_| expression(rng, 1, 2, true)).collect();
    let in_time: Vec<Expr> = solution.iter().map(|g| g.of(&[Expr::Variable(3)])).collect();
    let mut text = format!("time t in [0, 2]\nprecision {}\n", pick(rng, &["1e-12", "1e-6", "1e-3"]));
    for (index, name) in NAMES[..dimension].iter().enumerate() {
        let (h, start) = (expression(rng, dimension, 2, true), solution[index].of(&[Expr::Number(0)]));
        text += &format!("{name}' = diff({}, t) + {h} - {}\n", in_time[index], h.of(&in_time));
        text += &format!("{name}(0) in [{start}, {start} + {}]\n", pick(rng, &["0", "0", "0.01"]));
    }
    case(text, move |result, rng| {
        holds_trajectory(result, rng, false, |time| solution.iter().map(|g| g.at(&[Real::of(time)])).collect())
    })
}

pub fn recurrence(rng: &mut Rng) -> Case {
    let next = [(); 2].map(|()| Expr::Call(pick(rng, &["sin", "atan"]), expression(rng, 2, 2, true).into()));
    let start = [(); 2].map(|()| hundredths(rng));
    let [x, y] = start.map(Expr::Number);
    let text =
        format!("steps k in 0..8\nnext x = {}\nnext y = {}\nx(0) in [{x}, {x} + 0.01]\ny(0) = {y}", next[0], next[1]);
    case(text, move |result, rng| {
        let advance = |state: Vec<Real>, _| next.iter().map(|next| next.at(&state)).collect();
        holds_trajectory(result, rng, true, |step| (0..step as u32).try_fold(start.map(exact).to_vec(), advance))
    })
}

/// Readings of a system without a fault, off by nearly as much as they may be.
pub fn monitor(rng: &mut Rng) -> Case {
    let (drive, rate) = (Expr::Call("sin", expression(rng, 2, 2, true).into()), pick(rng, &[0.5, 0.55, 0.6]));
    let (mut data, mut x) = (String::from("x,y\n"), rng.f64());
    for _ in 0..30 {
        let y = rng.f64();
        let [x_read, y_read] = [x, y].map(|truth| truth + pick(rng, &[-0.00999, 0.00999]));
        data += &format!("{x_read},{y_read}\n");
        let Ok(push) = drive.at(&reals(&[x, y])) else { break };
        x = rate * x + push.float().to_f64();
    }
    let text = "data \"data.csv\"\nmeasure x error 0.01\nmeasure y error 0.01\nparam a in [0.5, 0.6]\nwindows 1, 3\n";
    let check = |result: &Value, _: &mut Rng| ensure(list(&result["alarms"]).is_empty(), || "a false alarm".into());
    Case { data, ..case(format!("{text}next x = a*x + {drive}"), check) }
}
