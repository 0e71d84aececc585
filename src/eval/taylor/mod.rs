//! Taylor coefficients of the solution of `x' = f(x, p, t)`, with their derivatives by the initial values and by `p`.

mod polynomials;
mod rules;
#[cfg(test)]
mod tests;

use std::ops::Range;

use smallvec::SmallVec;

use super::Work;
use crate::interval::{Backend, Binary, Dot, Interval, Regularity, Unary};
use crate::model::{Graph, NodeId};
pub use polynomials::PolynomialSeries;
pub use rules::MAX_ORDER;
use rules::{Builder, Function, Rule};

/// The parts of a segment on which a function's slope is bounded: a power of two, so that their shares are exact. With
/// eight the slope is an eighth wider than it must be.
const SLOPE_PARTS: usize = 8;
/// The slope is not worth those parts on an argument of a smaller relative width, or on one hardly wider than its anchor.
const THIN_ARGUMENT: f64 = 1e-3;
const MIN_WIDENING: f64 = 1.25;
/// The work of a function and its derivative.
const WORK_PER_SLOPE: usize = 16;

type Row<B> = [Interval<B>; MAX_ORDER + 1];

/// The variables are numbered: the states, the constants `p`, and the time.
pub struct Series<B: Backend> {
    states: usize,
    /// The number of states and constants.
    coordinates: usize,
    /// Each rule with the slot that it fills.
    rules: Vec<(usize, Rule)>,
    rates: Vec<usize>,
    /// The coefficients of a slot are zero past its degree.
    degrees: Vec<usize>,
    /// For each slot, a row of coefficients and then one for their derivatives by each coordinate.
    rows: Vec<Row<B>>,
    /// For each slot, its coefficients at the point that slopes are taken from. Empty while derivatives are taken.
    anchors: Vec<Row<B>>,
    reciprocals: Row<B>,
    /// The number of rules that multiply two series.
    convolutions: usize,
    /// The series by which functions are applied to polynomials, made when they are first needed.
    primitives: Vec<(Unary, Self)>,
    work: Work,
}

impl<B: Backend> Series<B> {
    /// `None` if the rates contain a choice.
    pub fn new(graph: &mut Graph, rates: &[NodeId], coordinates: usize) -> Option<Self> {
        let mut degrees = vec![MAX_ORDER; rates.len()];
        degrees.resize(coordinates, 0);
        degrees.push(1);
        let mut builder = Builder::new(graph, degrees);
        let rates = builder.compile(rates)?;
        let Builder { degrees, rules, constants, .. } = builder;
        let lanes = coordinates + 1;
        let mut rows = vec![[Interval::ZERO; MAX_ORDER + 1]; degrees.len() * lanes];
        constants.into_iter().for_each(|(slot, value)| rows[slot * lanes][0] = value);
        (0..coordinates).for_each(|slot| rows[slot * lanes + slot + 1][0] = Interval::ONE);
        rows[coordinates * lanes][1] = Interval::ONE;
        let reciprocals = std::array::from_fn(|k| (Interval::<B::Tight>::ONE / k as f64).cast());
        let convolutions = rules.iter().filter(|(_, rule)| is_convolution(rule, &degrees)).count();
        let (states, (anchors, primitives, work)) = (rates.len(), Default::default());
        Some(Self {
            states,
            coordinates,
            rules,
            rates,
            degrees,
            rows,
            anchors,
            reciprocals,
            convolutions,
            primitives,
            work,
        })
    }

    /// The same series, whose expansions count as this work.
    pub fn counted_in(self, work: &Work) -> Self {
        Self { work: work.clone(), ..self }
    }

    /// Encloses the coefficients up to `order` for every point of `start`: the states, the constants and the time.
    /// False unless the rates are proved analytic there.
    #[must_use]
    pub fn expand(&mut self, start: &[Interval<B>], order: usize, derivatives: bool) -> bool {
        let stride = self.coordinates + 1;
        (0..stride).for_each(|slot| self.rows[slot * stride][0] = start[slot]);
        self.work.add(self.work(order));
        if !self.begin() {
            return false;
        }
        for k in 0..order {
            if k > 0 {
                self.extend::<false>(k);
            }
            self.integrate(k, 0..1);
        }
        if derivatives {
            self.anchors.clear();
        }
        self.are_bounded(order, 0..1) && (!derivatives || (1..=order).all(|k| self.differentiate(k)))
    }

    /// Makes the point `c` of the last expansion the anchor. Until an expansion asks for derivatives, those that
    /// [`Self::differentiate`] gives need then only be slopes: some `s` with `f(x) = f(c) + s·(x - c)` for each `x`.
    ///
    /// They follow from `a·b - a(c)·b(c) = (a - a(c))·b(c) + a·(b - b(c))`, and are about half as wide. The anchor may
    /// be a box, for slopes from each of its points; the boxes that are differentiated must contain it.
    pub fn anchor(&mut self, is_wanted: bool) {
        self.anchors.clear();
        if is_wanted {
            self.anchors.extend(self.rows.iter().step_by(self.coordinates + 1));
        }
    }

    /// Encloses the derivatives of the coefficients of one order, after those of all lower ones, and within the order
    /// of the last expansion. False if they are unbounded.
    #[must_use]
    pub fn differentiate(&mut self, order: usize) -> bool {
        let lanes = 1..self.coordinates + 1;
        // The product rule doubles the work, for each coordinate.
        self.work.add(2 * self.coordinates * (self.work(order) - self.work(order - 1)));
        if order == 1 {
            self.begin_derivatives();
        } else {
            self.extend::<true>(order - 1);
        }
        self.integrate(order - 1, lanes.clone());
        self.are_bounded(order, lanes)
    }

    /// Whether no two series are multiplied, so that the work grows only in step with the order.
    pub fn is_linear(&self) -> bool {
        self.convolutions == 0
    }

    /// The coefficients of a state, from order 0 up.
    pub fn coefficients(&self, state: usize) -> &[Interval<B>] {
        &self.rows[state * (self.coordinates + 1)]
    }

    /// The derivatives of a state's coefficients by a coordinate.
    pub fn derivatives(&self, state: usize, coordinate: usize) -> &[Interval<B>] {
        &self.rows[state * (self.coordinates + 1) + coordinate + 1]
    }

    /// Roughly the interval operations of one expansion without derivatives.
    pub fn work(&self, order: usize) -> usize {
        order * (self.states + self.rules.len() + self.convolutions * order / 4)
    }

    /// The states' coefficients of order `k + 1`, from the rates' of order `k`.
    #[inline(always)]
    fn integrate(&mut self, k: usize, lanes: Range<usize>) {
        let stride = self.coordinates + 1;
        for (state, &rate) in self.rates.iter().enumerate() {
            for lane in lanes.clone() {
                let coefficient = self.rows[rate * stride + lane][k];
                self.rows[state * stride + lane][k + 1] =
                    if k == 0 { coefficient } else { coefficient * self.reciprocals[k + 1] };
            }
        }
    }

    fn are_bounded(&self, order: usize, lanes: Range<usize>) -> bool {
        let mut states = self.rows.chunks_exact(self.coordinates + 1).take(self.states);
        states.all(|rows| rows[lanes.clone()].iter().all(|row| row[order].is_bounded()))
    }

    /// The coefficients of order zero.
    fn begin(&mut self) -> bool {
        let stride = self.coordinates + 1;
        for (slot, rule) in &self.rules {
            // The rates at a point decide how fast rounding errors gather, so they get the tightest arithmetic.
            let value = |slot: usize| self.rows[slot * stride][0].cast::<B::Tight>();
            let checked = |operator: Binary, a, b| (operator.enclose(a, b), operator.regularity(a, b));
            let (result, regularity) = match *rule {
                Rule::Add(a, b) => (value(a) + value(b), Regularity::Smooth),
                Rule::Sub(a, b) => (value(a) - value(b), Regularity::Smooth),
                Rule::Neg(a) => (-value(a), Regularity::Smooth),
                Rule::Mul(a, b) => (value(a) * value(b), Regularity::Smooth),
                Rule::Sqr(a) => (value(a).sqr(), Regularity::Smooth),
                Rule::Div(a, b) => checked(Binary::Div, value(a), value(b)),
                Rule::Chain(Function::Binary(operator, a, b), _) => checked(operator, value(a), value(b)),
                Rule::Chain(Function::Unary(operator, a), _) => {
                    (operator.enclose(value(a).cast::<B>()).cast(), operator.regularity(value(a)))
                }
            };
            if regularity != Regularity::Smooth {
                return false;
            }
            self.rows[slot * stride][0] = result.cast();
        }
        true
    }

    fn begin_derivatives(&mut self) {
        let stride = self.coordinates + 1;
        for (slot, rule) in &self.rules {
            let slopes = match *rule {
                Rule::Chain(function, _) if !self.anchors.is_empty() => Some(self.function_slopes(function)),
                _ => None,
            };
            for lane in 1..stride {
                let value = |slot: usize| self.rows[slot * stride][0];
                let partial = |slot: usize| self.rows[slot * stride + lane][0];
                let anchor = |slot: usize| self.anchors.get(slot).map_or(value(slot), |row| row[0]);
                self.rows[slot * stride + lane][0] = match *rule {
                    Rule::Add(a, b) => partial(a) + partial(b),
                    Rule::Sub(a, b) => partial(a) - partial(b),
                    Rule::Neg(a) => -partial(a),
                    Rule::Mul(a, b) => partial(a) * anchor(b) + value(a) * partial(b),
                    Rule::Sqr(a) => partial(a) * (anchor(a) + value(a)),
                    Rule::Div(a, b) => (partial(a) - anchor(*slot) * partial(b)) / value(b),
                    Rule::Chain(_, ref pairs) => match &slopes {
                        Some(slopes) => slopes.iter().map(|&(u, slope)| partial(u) * slope).sum(),
                        None => pairs.iter().map(|&[u, g]| partial(u) * value(g)).sum(),
                    },
                };
            }
        }
    }

    /// Each operand of a function, with the function's slope by it from the anchor.
    ///
    /// A slope is the mean of the derivative along a segment, whose first parts stay near the anchor.
    fn function_slopes(&self, function: Function) -> SmallVec<[(usize, Interval<B>); 2]> {
        let value = |slot: usize| self.rows[slot * (self.coordinates + 1)][0];
        match function {
            Function::Binary(operator, a, b) => {
                let partials = operator.partials(value(a), value(b), operator.enclose(value(a), value(b)));
                [a, b].into_iter().zip(partials).collect()
            }
            Function::Unary(operator, a) => {
                let (anchor, value) = (self.anchors[a][0], value(a));
                let is_worth_parts = value.width() > (THIN_ARGUMENT * value.mag()).max(MIN_WIDENING * anchor.width());
                let parts = if is_worth_parts { SLOPE_PARTS } else { 1 };
                self.work.add(parts * WORK_PER_SLOPE);
                let derivative = |part: usize| {
                    let share = part as f64 / parts as f64;
                    let near =
                        if part == parts { value } else { anchor * (1.0 - share) + value * share }.intersect(value);
                    operator.derivative(near, operator.enclose(near))
                };
                smallvec::smallvec![(a, (1..=parts).map(derivative).sum::<Interval<B>>() / parts as f64)]
            }
        }
    }

    /// The coefficients of order `k >= 1` of every rule, or else their derivatives.
    fn extend<const DERIVATIVES: bool>(&mut self, k: usize) {
        let stride = self.coordinates + 1;
        let lanes = if DERIVATIVES { 1..stride } else { 0..1 };
        let (rows, degrees, anchors) = (self.rows.as_mut_slice(), self.degrees.as_slice(), self.anchors.as_slice());
        for &(slot, ref rule) in self.rules.iter().filter(|(slot, _)| degrees[*slot] >= k) {
            for lane in lanes.clone() {
                let value = |slot: usize| &rows[slot * stride];
                let own = |slot: usize| &rows[slot * stride + lane];
                let anchor = |slot: usize| anchors.get(slot).filter(|_| DERIVATIVES).unwrap_or(value(slot));
                // Whether a factor changes neither with time nor with this lane's coordinate.
                let is_fixed = |slot: usize| degrees[slot] == 0 && (!DERIVATIVES || own(slot)[0] == Interval::ZERO);
                // The terms from `first` on of coefficient `k` of a product, or of its derivative.
                let product = |a: usize, b: usize, first: usize| {
                    let (first, last) = (first.max(k.saturating_sub(degrees[b])), k.min(degrees[a]));
                    let half = convolve(own(a), anchor(b), first, last, k);
                    if !DERIVATIVES { half } else { half + convolve(value(a), own(b), first, last, k) }
                };
                rows[slot * stride + lane][k] = match *rule {
                    Rule::Add(a, b) => own(a)[k] + own(b)[k],
                    Rule::Sub(a, b) => own(a)[k] - own(b)[k],
                    Rule::Neg(a) => -own(a)[k],
                    Rule::Mul(a, b) if is_fixed(a) => value(a)[0] * own(b)[k],
                    Rule::Mul(a, b) if is_fixed(b) => own(a)[k] * anchor(b)[0],
                    Rule::Mul(a, b) => product(a, b, 0),
                    Rule::Sqr(a) if !DERIVATIVES => {
                        let half = convolve(value(a), value(a), 0, (k - 1) / 2, k);
                        if k.is_multiple_of(2) { half + half + value(a)[k / 2].sqr() } else { half + half }
                    }
                    Rule::Sqr(a) => dot((0..k + 1).map(|j| (own(a)[j], anchor(a)[k - j] + value(a)[k - j]))),
                    Rule::Div(a, b) if !DERIVATIVES => (own(a)[k] - product(b, slot, 1)) / value(b)[0],
                    Rule::Div(a, b) => (own(a)[k] - product(b, slot, 1) - own(b)[0] * anchor(slot)[k]) / value(b)[0],
                    Rule::Chain(_, ref pairs) => {
                        let term = |&[u, g]: &[usize; 2]| {
                            let last = k.min(degrees[u]);
                            let weighted =
                                |u: &Row<B>, g: &Row<B>| dot((1..=last).map(|j| (u[j] * j as f64, g[k - j])));
                            if !DERIVATIVES {
                                weighted(value(u), value(g)) * self.reciprocals[k]
                            } else if !anchors.is_empty() {
                                (weighted(own(u), anchor(g)) + weighted(value(u), own(g))) * self.reciprocals[k]
                            } else {
                                // The derivative of `w` is the product of `g` and the derivative of `u`.
                                convolve(own(u), value(g), 0, last, k)
                            }
                        };
                        pairs.iter().map(term).sum()
                    }
                };
            }
        }
    }
}

fn is_convolution(rule: &Rule, degrees: &[usize]) -> bool {
    match *rule {
        Rule::Mul(a, b) => degrees[a].min(degrees[b]) > 1,
        Rule::Add(..) | Rule::Sub(..) | Rule::Neg(_) => false,
        Rule::Sqr(_) | Rule::Div(..) | Rule::Chain(..) => true,
    }
}

#[inline(always)]
fn dot<B: Backend>(terms: impl Iterator<Item = (Interval<B>, Interval<B>)> + Clone) -> Interval<B> {
    Dot::dot(terms)
}

/// The sum of `a[j] * b[k - j]` for `j` from `first` to `last`.
#[inline(always)]
fn convolve<B: Backend>(a: &Row<B>, b: &Row<B>, first: usize, last: usize, k: usize) -> Interval<B> {
    match first.cmp(&last) {
        std::cmp::Ordering::Greater => Interval::ZERO,
        std::cmp::Ordering::Equal => a[first] * b[k - first],
        std::cmp::Ordering::Less => {
            dot(a[first..=last].iter().copied().zip(b[k - last..=k - first].iter().rev().copied()))
        }
    }
}
