//! Linear inequalities that hold between the result of an operator and its operands, on a box.

use super::network::Column;
use super::propagator::Primitive;
use super::tuning::CONSTANT_EXPONENT;
use crate::eval::{AffineForm, Evaluator, MeanValue};
use crate::interval::{Backend, Binary, Interval, Regularity, Unary};

/// Takes a row: at each solution, for some number in each factor, the sum of the multiples lies in the range.
/// A row with an empty or unbounded factor is ignored.
pub(super) trait Rows<B: Backend>: FnMut(&[(Column, Interval<B>)], Interval<B>) {}

impl<B: Backend, F: FnMut(&[(Column, Interval<B>)], Interval<B>)> Rows<B> for F {}

/// The half-line from `x` upward if `sign` is positive, and downward otherwise. It encloses `x`.
pub(super) fn half_line<B: Backend>(x: Interval<B>, sign: f64) -> Interval<B> {
    if x.is_empty() {
        Interval::ENTIRE
    } else if sign > 0.0 {
        Interval::new(x.lo(), f64::INFINITY)
    } else {
        Interval::new(f64::NEG_INFINITY, x.hi())
    }
}

/// Rows for `z = operator(x)` on a side of `x`.
pub(super) fn unary<B: Backend>(operator: Unary, [z, x]: [Column; 2], side: Interval<B>, add: &mut impl Rows<B>) {
    let regularity = operator.regularity(side);
    if !side.is_bounded() || side.is_point() || regularity < Regularity::Continuous {
        return;
    }
    let value = operator.enclose(side);
    let mut add_line = |slope: Interval<B>, range: Interval<B>| add(&[(z, Interval::ONE), (x, -slope)], range);
    let at = |x: f64| (Interval::point(x), operator.enclose(Interval::<B>::point(x)));
    if let Some(sign) = operator.curvature(side, value) {
        tangents_and_chord(
            sign,
            [at(side.lo()), at(side.mid()), at(side.hi())],
            |x, value| operator.derivative(x, value),
            add_line,
        );
    } else if let Unary::Powi(degree @ 3..) = operator {
        // Across the inflection. A tangent at `p > 0` stays below an odd power as far left as `-p`, and below a cube as
        // far as `-2p`; likewise above for `p < 0`.
        let least_contact = if degree == 3 { 0.5 } else { 1.0 };
        for (sign, near, far) in [(1.0, side.hi(), side.lo()), (-1.0, side.lo(), side.hi())] {
            let first = ((least_contact * far).abs().next_up()).copysign(sign);
            for (p, value) in [Some(first), (near.abs() > first.abs()).then_some(near)].into_iter().flatten().map(at) {
                let slope = operator.derivative(p, value);
                add_line(slope, half_line(value - slope * p, sign));
            }
        }
    } else if regularity >= Regularity::Lipschitz {
        // From an end of the range, the function keeps between the lines of its least and its greatest derivative.
        let derivative = operator.derivative(side, value);
        for ((end, value), inward) in [(at(side.lo()), 1.0), (at(side.hi()), -1.0)] {
            for (slope, sign) in
                [(Interval::point(derivative.lo()), inward), (Interval::point(derivative.hi()), -inward)]
            {
                add_line(slope, half_line(value - slope * end, sign));
            }
        }
    }
}

/// Ties a higher power `z` to the square `q` of the same base, by parabolas that touch it at the midpoint `p` and meet it
/// at an end `e`. The error is a third divided difference times `(x - p)²(x - e)`, so it shrinks with the width cubed.
pub(super) fn power_by_square<B: Backend>(
    degree: i32,
    [z, x, q]: [Column; 3],
    side: Interval<B>,
    add: &mut impl Rows<B>,
) {
    let (p, n) = (Interval::<B>::point(side.mid()), f64::from(degree));
    let slope = p.powi(degree - 1) * n;
    let third = side.powi(degree - 3) * (n * (n - 1.0) * (n - 2.0) / 6.0);
    for e in side.bounds().map(Interval::<B>::point) {
        // The divided difference on `p, p, e` is the sum of `(k + 1) p^k e^(degree - 2 - k)`.
        let second = (1..=degree - 2).fold(Interval::ONE, |sum, k| sum * e + p.powi(k) * f64::from(k + 1));
        let error = third * (side - p).sqr() * (side - e);
        let range = p.powi(degree) - slope * p + second * p.sqr() + error;
        add(&[(z, Interval::ONE), (x, second * (p + p) - slope), (q, -second)], range);
    }
}

/// A convex function (`sign` 1) lies above its tangents and below its chord. Takes its values at the ends and between.
fn tangents_and_chord<B: Backend>(
    sign: f64,
    points: [(Interval<B>, Interval<B>); 3],
    derivative_at: impl Fn(Interval<B>, Interval<B>) -> Interval<B>,
    mut add_line: impl FnMut(Interval<B>, Interval<B>),
) {
    for (p, value) in points {
        let slope = derivative_at(p, value);
        add_line(slope, half_line(value - slope * p, sign));
    }
    let [(lo, at_lo), _, (hi, at_hi)] = points;
    let slope = Interval::point((at_hi.mid() - at_lo.mid()) / (hi.lo() - lo.lo()));
    add_line(slope, half_line((at_lo - slope * lo).hull(at_hi - slope * hi), -sign));
}

/// Rows for `z = operator(x, y)` on the lifted box.
pub(super) fn binary<B: Backend>(
    operator: Binary,
    [z, x, y]: [Column; 3],
    columns: &[Interval<B>],
    add: &mut impl Rows<B>,
) {
    let (a, b, one) = (columns[x as usize], columns[y as usize], Interval::ONE);
    match operator {
        Binary::Mul => return product([z, x, y], columns, add),
        Binary::Div => return product([x, z, y], columns, add),
        Binary::Min | Binary::Max => {
            let range = half_line(Interval::ZERO, if operator == Binary::Max { 1.0 } else { -1.0 });
            add(&[(z, one), (x, -one)], range);
            add(&[(z, one), (y, -one)], range);
        }
        _ => {}
    }
    let regularity = operator.regularity(a, b);
    if !a.is_bounded() || !b.is_bounded() || regularity < Regularity::Continuous {
        return;
    }
    if let Some(bend) = Bend::of_power([z, x, y], columns).filter(|_| operator == Binary::Pow) {
        let side = columns[bend.operand as usize];
        let at = |x: f64| (Interval::point(x), bend.enclose(Interval::point(x)));
        let add_line = |slope: Interval<B>, range| add(&[(z, one), (bend.operand, -slope)], range);
        let points = [side.lo(), side.mid(), side.hi()].map(at);
        tangents_and_chord(bend.sign, points, |x, value| bend.derivative(x, value), add_line);
    } else if regularity >= Regularity::Lipschitz {
        // The mean-value form, with the midpoints of the derivatives as factors.
        let [by_a, by_b] = operator.partials(a, b, operator.enclose(a, b));
        let [p, q, s, t] = [a, b, by_a, by_b].map(|x| Interval::point(x.mid()));
        let range = operator.enclose(p, q) - s * p - t * q + (by_a - s) * (a - p) + (by_b - t) * (b - q);
        add(&[(z, one), (x, -s), (y, -t)], range);
    }
}

/// An operator that is convex (`sign` 1) or concave (-1) on the whole range of its one varying operand.
pub(super) struct Bend<B: Backend> {
    pub value: Column,
    pub operand: Column,
    pub sign: f64,
    function: Univariate<B>,
}

#[derive(Clone, Copy)]
enum Univariate<B: Backend> {
    Operator(Unary),
    /// With some exponent in this interval.
    Power(Interval<B>),
    /// With some base in this one.
    Exponential(Interval<B>),
}

impl<B: Backend> Bend<B> {
    pub fn of(primitive: &Primitive<B>, columns: &[Interval<B>]) -> Option<Self> {
        let bend = match *primitive {
            Primitive::Unary(operator, [value, operand]) => {
                let side = columns[operand as usize];
                (operator.regularity(side) >= Regularity::Continuous).then_some(())?;
                let sign = operator.curvature(side, operator.enclose(side))?;
                Self { value, operand, sign, function: Univariate::Operator(operator) }
            }
            Primitive::Binary(Binary::Pow, operands) => Self::of_power(operands, columns)?,
            _ => return None,
        };
        let side = columns[bend.operand as usize];
        (side.is_bounded() && !side.is_point()).then_some(bend)
    }

    /// A power is concave in its base for exponents from 0 to 1, and convex for the others; and convex in its exponent.
    fn of_power([value, x, y]: [Column; 3], columns: &[Interval<B>]) -> Option<Self> {
        let (base, exponent) = (columns[x as usize], columns[y as usize]);
        let (operand, sign, function) =
            if exponent.width() <= CONSTANT_EXPONENT && !exponent.contains(0.0) && !exponent.contains(1.0) {
                (x, if exponent.lo() > 0.0 && exponent.hi() < 1.0 { -1.0 } else { 1.0 }, Univariate::Power(exponent))
            } else if base.lo() > 0.0 && base.width() <= CONSTANT_EXPONENT * base.lo() {
                (y, 1.0, Univariate::Exponential(base))
            } else {
                return None;
            };
        let is_continuous = Binary::Pow.regularity(base, exponent) >= Regularity::Continuous;
        is_continuous.then_some(Self { value, operand, sign, function })
    }

    pub fn approximate(&self, x: f64) -> f64 {
        match self.function {
            Univariate::Operator(operator) => operator.approximate(x),
            Univariate::Power(exponent) => Binary::Pow.approximate(x, exponent.mid()),
            Univariate::Exponential(base) => Binary::Pow.approximate(base.mid(), x),
        }
    }

    fn enclose(&self, x: Interval<B>) -> Interval<B> {
        match self.function {
            Univariate::Operator(operator) => operator.enclose(x),
            Univariate::Power(exponent) => x.pow(exponent),
            Univariate::Exponential(base) => base.pow(x),
        }
    }

    fn derivative(&self, x: Interval<B>, value: Interval<B>) -> Interval<B> {
        match self.function {
            Univariate::Operator(operator) => operator.derivative(x, value),
            Univariate::Power(exponent) => Binary::Pow.partials(x, exponent, value)[0],
            Univariate::Exponential(base) => Binary::Pow.partials(base, x, value)[1],
        }
    }

    /// The point must lie in the operand's range.
    pub fn tangent(&self, at: f64, add: &mut impl Rows<B>) {
        let (p, value) = (Interval::point(at), self.enclose(Interval::point(at)));
        let slope = self.derivative(p, value);
        add(&[(self.value, Interval::ONE), (self.operand, -slope)], half_line(value - slope * p, self.sign));
    }
}

/// The mean-value form of an expression that is evaluated as a whole, such as a state.
pub(super) fn whole<B: Backend>(
    evaluator: &Evaluator<B>,
    operands: &[Column],
    columns: &[Interval<B>],
    add: &mut impl Rows<B>,
) {
    let Some((&z, variables)) = operands.split_last() else { return };
    let sides: Vec<_> = variables.iter().map(|&column| columns[column as usize]).collect();
    if !sides.iter().all(|side| side.is_bounded()) {
        return;
    }
    let mut mean_value = MeanValue::new(evaluator.clone());
    mean_value.evaluate(&sides);
    let Some(form) = mean_value.form(0).as_ref().map(AffineForm::of_centred) else { return };
    let mut terms = vec![(z, Interval::ONE)];
    terms.extend(form.terms.iter().map(|&(variable, factor)| (variables[variable.index()], Interval::point(-factor))));
    add(&terms, form.offset);
}

/// McCormick's planes: `(x - p)(y - q)` has a known sign when `(p, q)` is a corner of the box.
fn product<B: Backend>([z, x, y]: [Column; 3], columns: &[Interval<B>], add: &mut impl Rows<B>) {
    let (a, b) = (columns[x as usize], columns[y as usize]);
    for (p, q, sign) in [(a.lo(), b.lo(), 1.0), (a.hi(), b.hi(), 1.0), (a.lo(), b.hi(), -1.0), (a.hi(), b.lo(), -1.0)] {
        let (p, q) = (Interval::point(p), Interval::point(q));
        add(&[(z, Interval::ONE), (x, -q), (y, -p)], half_line(-(p * q), sign));
    }
}
