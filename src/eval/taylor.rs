//! Taylor coefficients of the solution of `x' = f(x, p, t)`, with their derivatives by the initial values and by `p`.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::interval::{Backend, Binary, Dot, Interval, Regularity, Unary};
use crate::model::{Graph, Node, NodeId};

/// The highest order of a series.
pub const MAX_ORDER: usize = 24;

type Row<B> = [Interval<B>; MAX_ORDER + 1];

#[derive(Clone, Copy)]
enum Function {
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

#[derive(Clone)]
enum Rule {
    Add(usize, usize),
    Sub(usize, usize),
    Neg(usize),
    Mul(usize, usize),
    Sqr(usize),
    Div(usize, usize),
    /// Any other function `w`, by `w' = sum of g u'` over the pairs `[u, g]`. A coefficient of `w` needs only lower
    /// ones of `g`, so `g` may be made of `w` itself.
    Chain(Function, SmallVec<[[usize; 2]; 2]>),
}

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
    reciprocals: Row<B>,
}

impl<B: Backend> Series<B> {
    /// `None` if the rates hold a choice.
    pub fn new(graph: &mut Graph, rates: &[NodeId], coordinates: usize) -> Option<Self> {
        let mut degrees = vec![MAX_ORDER; rates.len()];
        degrees.resize(coordinates, 0);
        degrees.push(1);
        let mut builder = Builder { graph, degrees, slots: FxHashMap::default(), rules: vec![], constants: vec![] };
        let rates = builder.compile(rates)?;
        let Builder { degrees, rules, constants, .. } = builder;
        let lanes = coordinates + 1;
        let mut rows = vec![[Interval::ZERO; MAX_ORDER + 1]; degrees.len() * lanes];
        constants.into_iter().for_each(|(slot, value)| rows[slot * lanes][0] = value);
        (0..coordinates).for_each(|slot| rows[slot * lanes + slot + 1][0] = Interval::ONE);
        rows[coordinates * lanes][1] = Interval::ONE;
        let reciprocals = std::array::from_fn(|k| (Interval::<B::Tight>::ONE / k as f64).cast());
        Some(Self { states: rates.len(), coordinates, rules, rates, degrees, rows, reciprocals })
    }

    /// Encloses the coefficients up to `order` for every start in `place`: the states, the constants and the time.
    /// False unless the rates are proved analytic there.
    #[must_use]
    pub fn expand(&mut self, place: &[Interval<B>], order: usize, derivatives: bool) -> bool {
        let stride = self.coordinates + 1;
        (0..stride).for_each(|slot| self.rows[slot * stride][0] = place[slot]);
        if !self.begin() {
            return false;
        }
        for k in 0..order {
            if k > 0 {
                self.extend::<false>(k);
            }
            self.integrate(k, 0..1);
        }
        self.are_bounded(order, 0..1) && (!derivatives || (1..=order).all(|k| self.differentiate(k)))
    }

    /// Encloses the derivatives of the coefficients of one order, after those of all lower ones, and within the order
    /// of the last expansion. False if they are unbounded.
    #[must_use]
    pub fn differentiate(&mut self, order: usize) -> bool {
        let lanes = 1..self.coordinates + 1;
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
        !self.rules.iter().any(|(_, rule)| self.is_convolution(rule))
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
        let convolutions = self.rules.iter().filter(|(_, rule)| self.is_convolution(rule)).count();
        order * (self.states + self.rules.len() + convolutions * order / 4)
    }

    fn is_convolution(&self, rule: &Rule) -> bool {
        match *rule {
            Rule::Mul(a, b) => self.degrees[a].min(self.degrees[b]) > 1,
            Rule::Add(..) | Rule::Sub(..) | Rule::Neg(_) => false,
            _ => true,
        }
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
            for lane in 1..stride {
                let value = |slot: usize| self.rows[slot * stride][0];
                let slope = |slot: usize| self.rows[slot * stride + lane][0];
                self.rows[slot * stride + lane][0] = match *rule {
                    Rule::Add(a, b) => slope(a) + slope(b),
                    Rule::Sub(a, b) => slope(a) - slope(b),
                    Rule::Neg(a) => -slope(a),
                    Rule::Mul(a, b) => slope(a) * value(b) + value(a) * slope(b),
                    Rule::Sqr(a) => slope(a) * value(a) * 2.0,
                    Rule::Div(a, b) => (slope(a) - value(*slot) * slope(b)) / value(b),
                    Rule::Chain(_, ref pairs) => pairs.iter().map(|&[u, g]| slope(u) * value(g)).sum(),
                };
            }
        }
    }

    /// The coefficients of order `k >= 1` of every rule, or else their derivatives.
    fn extend<const DERIVATIVES: bool>(&mut self, k: usize) {
        let stride = self.coordinates + 1;
        let lanes = if DERIVATIVES { 1..stride } else { 0..1 };
        let (rows, degrees) = (self.rows.as_mut_slice(), self.degrees.as_slice());
        for &(slot, ref rule) in self.rules.iter().filter(|(slot, _)| degrees[*slot] >= k) {
            for lane in lanes.clone() {
                let value = |slot: usize| &rows[slot * stride];
                let own = |slot: usize| &rows[slot * stride + lane];
                // The terms from `first` on of coefficient `k` of a product, or of its derivative.
                let product = |a: usize, b: usize, first: usize| {
                    let (first, last) = (first.max(k.saturating_sub(degrees[b])), k.min(degrees[a]));
                    let half = convolve(own(a), value(b), first, last, k);
                    if !DERIVATIVES { half } else { half + convolve(value(a), own(b), first, last, k) }
                };
                rows[slot * stride + lane][k] = match *rule {
                    Rule::Add(a, b) => own(a)[k] + own(b)[k],
                    Rule::Sub(a, b) => own(a)[k] - own(b)[k],
                    Rule::Neg(a) => -own(a)[k],
                    Rule::Mul(a, b) => product(a, b, 0),
                    Rule::Sqr(a) if !DERIVATIVES => {
                        let half = convolve(value(a), value(a), 0, (k - 1) / 2, k);
                        if k.is_multiple_of(2) { half + half + value(a)[k / 2].sqr() } else { half + half }
                    }
                    Rule::Sqr(a) => convolve(own(a), value(a), 0, k, k) * 2.0,
                    Rule::Div(a, b) if !DERIVATIVES => (own(a)[k] - product(b, slot, 1)) / value(b)[0],
                    Rule::Div(a, b) => (own(a)[k] - product(b, slot, 1) - own(b)[0] * value(slot)[k]) / value(b)[0],
                    Rule::Chain(_, ref pairs) => {
                        let term = |&[u, g]: &[usize; 2]| {
                            let last = k.min(degrees[u]);
                            if !DERIVATIVES {
                                let terms = (1..=last).map(|j| (value(u)[j] * j as f64, value(g)[k - j]));
                                dot(terms) * self.reciprocals[k]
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

struct Builder<'a, B: Backend> {
    graph: &'a mut Graph,
    degrees: Vec<usize>,
    slots: FxHashMap<NodeId, usize>,
    rules: Vec<(usize, Rule)>,
    constants: Vec<(usize, Interval<B>)>,
}

impl<B: Backend> Builder<'_, B> {
    /// Gives the slots of the roots, after making rules for them and for the derivatives that their chains need.
    fn compile(&mut self, roots: &[NodeId]) -> Option<Vec<usize>> {
        let mut chains: Vec<(usize, NodeId, NodeId)> = Vec::new();
        let mut wanted = roots.to_vec();
        while !wanted.is_empty() {
            for id in self.graph.reachable(&std::mem::take(&mut wanted)) {
                if self.slots.contains_key(&id) {
                    continue;
                }
                let slot = self.add_node(id)?;
                self.slots.insert(id, slot);
                if matches!(self.rules.last(), Some((last, Rule::Chain(..))) if *last == slot) {
                    for [operand, slope] in partials(self.graph, id) {
                        chains.push((self.rules.len() - 1, operand, slope));
                        wanted.push(slope);
                    }
                }
            }
        }
        for (rule, operand, slope) in chains {
            if let Rule::Chain(_, pairs) = &mut self.rules[rule].1 {
                pairs.push([self.slots[&operand], self.slots[&slope]]);
            }
        }
        Some(roots.iter().map(|root| self.slots[root]).collect())
    }

    fn add_node(&mut self, id: NodeId) -> Option<usize> {
        let rule = match *self.graph.node(id) {
            Node::Variable(variable) => return Some(variable.index()),
            Node::Constant(_) => {
                self.constants.push((self.degrees.len(), self.graph.enclosure(id)?.cast()));
                self.degrees.push(0);
                return Some(self.degrees.len() - 1);
            }
            Node::Unary(operator, operand) => match (operator, self.slots[&operand]) {
                (Unary::Neg, a) => Rule::Neg(a),
                (Unary::Sqr, a) => Rule::Sqr(a),
                (Unary::Powi(n @ 1..), a) => return Some(self.power(a, n)),
                (_, a) => Rule::Chain(Function::Unary(operator, a), smallvec![]),
            },
            Node::Binary(operator, left, right) => match (operator, self.slots[&left], self.slots[&right]) {
                (Binary::Add, a, b) => Rule::Add(a, b),
                (Binary::Sub, a, b) => Rule::Sub(a, b),
                (Binary::Mul, a, b) => Rule::Mul(a, b),
                (Binary::Div, a, b) => Rule::Div(a, b),
                (_, a, b) => Rule::Chain(Function::Binary(operator, a, b), smallvec![]),
            },
            Node::Test(..) | Node::Select(_) | Node::State(..) => return None,
        };
        Some(self.add_rule(rule))
    }

    fn power(&mut self, base: usize, exponent: i32) -> usize {
        (0..exponent.ilog2()).rev().fold(base, |power, bit| {
            let square = self.add_rule(Rule::Sqr(power));
            if exponent >> bit & 1 == 1 { self.add_rule(Rule::Mul(square, base)) } else { square }
        })
    }

    fn add_rule(&mut self, rule: Rule) -> usize {
        let degree = |slot: usize| self.degrees[slot];
        let degree = match rule {
            Rule::Add(a, b) | Rule::Sub(a, b) => degree(a).max(degree(b)),
            Rule::Neg(a) => degree(a),
            Rule::Mul(a, b) => degree(a) + degree(b),
            Rule::Sqr(a) => 2 * degree(a),
            Rule::Div(a, b) => degree(a) + degree(b) * MAX_ORDER,
            Rule::Chain(Function::Unary(_, a), _) => degree(a) * MAX_ORDER,
            Rule::Chain(Function::Binary(_, a, b), _) => (degree(a) + degree(b)) * MAX_ORDER,
        };
        self.rules.push((self.degrees.len(), rule));
        self.degrees.push(degree.min(MAX_ORDER));
        self.degrees.len() - 1
    }
}

/// Each operand that varies, with the node's derivative by it wherever both are analytic. Taking derivatives again and
/// again leads to finitely many nodes.
fn partials(graph: &mut Graph, w: NodeId) -> Vec<[NodeId; 2]> {
    let (one, half) = (graph.number(1.0), graph.number(0.5));
    let pairs = match *graph.node(w) {
        Node::Unary(operator, u) => unary_partial(graph, operator, u, w).map(|g| [u, g]).into_iter().collect(),
        Node::Binary(Binary::Pow, a, b) => {
            let (scaled, log) = (graph.mul(b, w), graph.unary(Unary::Log, a));
            vec![[a, graph.div(scaled, a)], [b, graph.mul(w, log)]]
        }
        Node::Binary(Binary::Hypot, a, b) => vec![[a, graph.div(a, w)], [b, graph.div(b, w)]],
        Node::Binary(Binary::Atan2, a, b) => {
            let [first, second] = [a, b].map(|side| graph.mul(side, side));
            let (square, opposite) = (graph.add(first, second), graph.neg(a));
            vec![[a, graph.div(b, square)], [b, graph.div(opposite, square)]]
        }
        Node::Binary(operator, a, b) => {
            let lead = if operator == Binary::Max { graph.sub(a, b) } else { graph.sub(b, a) };
            let sign = graph.unary(Unary::Sign, lead);
            let (first, second) = (graph.add(one, sign), graph.sub(one, sign));
            vec![[a, graph.mul(half, first)], [b, graph.mul(half, second)]]
        }
        _ => Vec::new(),
    };
    pairs.into_iter().filter(|&[operand, _]| graph.enclosure(operand).is_none()).collect()
}

/// The derivative of `w = operator(u)`; `None` where it is zero.
fn unary_partial(graph: &mut Graph, operator: Unary, u: NodeId, w: NodeId) -> Option<NodeId> {
    let one = graph.number(1.0);
    let (u_squared, w_squared) = (graph.mul(u, u), graph.mul(w, w));
    let times = |graph: &mut Graph, factor: f64, node| {
        let factor = graph.number(factor);
        graph.mul(factor, node)
    };
    let (numerator, denominator) = match operator {
        Unary::Sign | Unary::Floor | Unary::Ceil => return None,
        Unary::Neg => (graph.neg(one), one),
        Unary::Sqr => (times(graph, 2.0, u), one),
        Unary::Powi(n) => (times(graph, n.into(), w), u),
        Unary::Root(n) => (w, times(graph, n.into(), u)),
        Unary::Sqrt => (graph.number(0.5), w),
        Unary::Abs => (graph.unary(Unary::Sign, u), one),
        Unary::Exp => (w, one),
        Unary::Log => (one, u),
        Unary::Log2 | Unary::Log10 => {
            let base = graph.number(if operator == Unary::Log2 { 2.0 } else { 10.0 });
            let log = graph.unary(Unary::Log, base);
            (one, graph.mul(log, u))
        }
        Unary::Sin => (graph.unary(Unary::Cos, u), one),
        Unary::Cos => {
            let sine = graph.unary(Unary::Sin, u);
            (graph.neg(sine), one)
        }
        Unary::Tan => (graph.add(one, w_squared), one),
        Unary::Asin | Unary::Acos => {
            let rest = graph.sub(one, u_squared);
            (graph.number(if operator == Unary::Asin { 1.0 } else { -1.0 }), graph.unary(Unary::Sqrt, rest))
        }
        Unary::Atan => (one, graph.add(one, u_squared)),
        Unary::Sinh => (graph.unary(Unary::Cosh, u), one),
        Unary::Cosh => (graph.unary(Unary::Sinh, u), one),
        Unary::Tanh => (graph.sub(one, w_squared), one),
        Unary::Asinh => (one, graph.unary(Unary::Cosh, w)),
        Unary::Acosh => (one, graph.unary(Unary::Sinh, w)),
        Unary::Atanh => (one, graph.sub(one, u_squared)),
    };
    Some(graph.div(numerator, denominator))
}
