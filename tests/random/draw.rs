//! Random expressions, formulas and domains.

use fastrand::Rng;

use crate::oracle::{Expr, Formula, NAMES, Real};

const SMOOTH: [&str; 6] = ["sin", "cos", "atan", "tanh", "asinh", "exp"];
const ROUGH: [&str; 16] = [
    "abs", "sign", "sqrt", "cbrt", "log", "log2", "log10", "tan", "asin", "acos", "sinh", "cosh", "acosh", "atanh",
    "floor", "ceil",
];

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Often a multiple of a half, so that edges and jumps fall on cutting planes.
pub fn hundredths(rng: &mut Rng) -> i32 {
    if rng.bool() { 50 * rng.i32(-4..=4) } else { rng.i32(-300..=300) }
}

pub fn join(a: Expr, operator: &'static str, b: Expr) -> Expr {
    Expr::Binary(operator, a.into(), b.into())
}

/// A `smooth` expression is analytic everywhere.
pub fn expression(rng: &mut Rng, variables: usize, depth: u32, smooth: bool) -> Expr {
    if depth == 0 || rng.u8(..8) == 0 {
        return if rng.u8(..4) == 0 { Expr::Number(hundredths(rng)) } else { Expr::Variable(rng.usize(..variables)) };
    }
    let [a, b] = [(); 2].map(|()| expression(rng, variables, depth - 1, smooth));
    match rng.u8(..if smooth { 12 } else { 20 }) {
        0..8 => join(a, pick(rng, &["+", "-", "*"]), b),
        8..10 => Expr::Call(pick(rng, &SMOOTH), a.into()),
        10..12 => Expr::Power(a.into(), rng.i32(2..5)),
        12..15 => Expr::Call(pick(rng, &ROUGH), a.into()),
        15..18 => join(a, pick(rng, &["/", "/", "^", "min", "max", "hypot", "atan2"]), b),
        18 => Expr::Power(a.into(), rng.i32(-3..0)),
        _ => Expr::If(comparison(rng, variables, 1, true).into(), a.into(), b.into()),
    }
}

pub fn any_expression(rng: &mut Rng, variables: usize) -> Expr {
    let (depth, smooth) = (rng.u32(1..4), rng.u8(..3) == 0);
    expression(rng, variables, depth, smooth)
}

fn comparison(rng: &mut Rng, variables: usize, depth: u32, equations: bool) -> Formula {
    let relation = pick(rng, &["<", "<=", ">", ">=", "<=", ">=", "!=", "="][..if equations { 8 } else { 7 }]);
    Formula::Compare(expression(rng, variables, depth, false), relation, expression(rng, variables, 1, false))
}

pub fn formula(rng: &mut Rng, variables: usize, equations: bool) -> Formula {
    let depth = rng.u32(1..4);
    let first = comparison(rng, variables, depth, equations);
    match rng.u8(..5) {
        0 => first.and(formula(rng, variables, equations)),
        1 => first.or(formula(rng, variables, equations)),
        _ => first,
    }
}

/// A formula with quantifiers whose elimination is known, over random expressions.
pub fn quantified(rng: &mut Rng, variables: usize) -> Formula {
    let [e, f] = [(); 2].map(|()| any_expression(rng, variables));
    let is = |e: &Expr, relation, hundredths| Formula::Compare(e.clone(), relation, Expr::Number(hundredths));
    let within = |e: &Expr, lo, hi| is(e, ">=", lo).and(is(e, "<=", hi));
    let square = |e: &Expr| Expr::Power(e.clone().into(), 2);
    let (text, equivalent) = match rng.u8(..12) {
        0 => (format!("exists u in [-1, 2]: u^3 + u = {e}"), within(&e, -200, 1000)),
        1 => (format!("exists u in [-1, 2]: 1/u = {e}"), is(&e, "<=", -100).or(is(&e, ">=", 50))),
        2 => {
            let size = Expr::Call("abs", e.clone().into());
            (
                format!("exists u in [-1, 1]: sign(u) + u = {e}"),
                is(&size, ">", 100).and(is(&size, "<=", 200)).or(is(&e, "=", 0)),
            )
        }
        3 => (format!("exists u in [-2, 1]: u^2 = {e}"), within(&e, 0, 400)),
        4 => (format!("exists u in [-9, 9]: sin(u) = {e} and u >= 1"), within(&e, -100, 100)),
        5 => {
            let text = format!("exists u, v in [-1, 1]: u + v = {e} and u - v = {f}");
            (text, within(&join(e.clone(), "+", f.clone()), -200, 200).and(within(&join(e, "-", f), -200, 200)))
        }
        6 => {
            let text = format!("exists r in [0.5, 2], a in [-4, 4]: r*cos(a) = {e} and r*sin(a) = {f}");
            (text, within(&join(square(&e), "+", square(&f)), 25, 400))
        }
        7 => (
            format!("forall u in [-1, 1]: {e}*u + {f} <= 1"),
            is(&join(Expr::Call("abs", e.into()), "+", f), "<=", 100),
        ),
        8 => (format!("forall u in [0, 1]: exists v in [-1, 2]: v - u = {e}"), within(&e, -100, 100)),
        9 => (format!("exists u in [0, 1]: forall v in [-0.5, 0.5]: u + v < {e}"), is(&e, ">", 50)),
        10 => (format!("forall u in [0, 1]: u != {e}"), is(&e, "<", 0).or(is(&e, ">", 100))),
        _ => (
            format!("exists u in [{e}, {f}]: sqrt(u) <= 1"),
            Formula::Compare(e.clone(), "<=", f.clone()).and(is(&e, "<=", 100)).and(is(&f, ">=", 0)),
        ),
    };
    let known = Formula::Known(text, equivalent.into());
    match rng.u8(..6) {
        0 => known.and(formula(rng, variables, true)),
        1 => known.or(formula(rng, variables, true)),
        _ => known,
    }
}

/// Bounds in hundredths.
pub struct Side {
    pub lo: i32,
    pub hi: i32,
    pub integer: bool,
}

pub struct Domain(pub Vec<Side>);

impl Domain {
    pub fn new(rng: &mut Rng, dimension: usize, integers: bool) -> Self {
        let side = |_| {
            let (a, b) = (hundredths(rng), hundredths(rng));
            match integers && rng.u8(..8) == 0 {
                true => Side { lo: -200, hi: 300, integer: true },
                false => Side { lo: a.min(b) - 50, hi: a.max(b) + 50, integer: false },
            }
        };
        Self((0..dimension).map(side).collect())
    }

    /// Such as `x in [0, 1]`, for each variable.
    pub fn ranges(&self) -> Vec<String> {
        let range = |(side, name): (&Side, &str)| match side.integer {
            true => format!("{name} in {}..{}", side.lo / 100, side.hi / 100),
            false => format!("{name} in [{}, {}]", Expr::Number(side.lo), Expr::Number(side.hi)),
        };
        self.0.iter().zip(NAMES).map(range).collect()
    }

    pub fn declared(&self) -> String {
        self.ranges().iter().map(|range| format!("var {range}\n")).collect()
    }

    pub fn holds(&self, point: &[f64]) -> bool {
        self.0.iter().zip(point).all(|(side, &x)| {
            let [lo, hi] = [side.lo, side.hi].map(|end| Real::Exact((end, 100).into()).against(x));
            lo.is_ok_and(|lo| lo.is_le()) && hi.is_ok_and(|hi| hi.is_ge()) && (!side.integer || x.fract() == 0.0)
        })
    }

    /// Points of the domain, many of them on its faces and on a coarse grid.
    pub fn samples(&self, rng: &mut Rng, count: usize) -> Vec<Vec<f64>> {
        let mut coordinate = |side: &Side| {
            let [lo, hi] = [side.lo, side.hi].map(|end| f64::from(end) / 100.0);
            let x = lo + (hi - lo) * rng.f64();
            if side.integer { x.round() } else { pick(rng, &[x, x, x, x, (2.0 * x).round() / 2.0, lo, hi]) }
        };
        let points = (0..count).map(|_| self.0.iter().map(&mut coordinate).collect::<Vec<_>>());
        points.filter(|point| self.holds(point)).collect()
    }
}
