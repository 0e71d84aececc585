//! The symbols of exact numbers, with the arithmetic that needs to know what they stand for.

use num_rational::BigRational;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::number::{Exact, Monomial, bits, enclose_fraction, monomial_product};
use crate::interval::{Binary, Interval, Tight, Unary};
use crate::model::{Graph, Node, NodeId};

/// Numbers that outgrow one of these limits are given up, as powers and products can swell without bound.
const MAX_TERMS: usize = 300;
const MAX_BITS: usize = 4096;
const MAX_EXPONENT: i32 = 1000;
const MAX_SYMBOLS: usize = 1000;
/// The products of terms that one question may take: some tens of milliseconds.
const MAX_PRODUCTS: usize = 40_000;
/// Fractions with more bits than this count as several products.
const SHORT_BITS: usize = 128;

#[derive(Clone, PartialEq)]
pub(super) enum Symbol {
    Pi,
    Variable(usize),
    /// A constant of which only an enclosure is known.
    Constant(NodeId, Interval<Tight>),
    Unary(Unary, Exact),
    Binary(Binary, Exact, Exact),
}

/// The result of an operation equals its true value wherever that is defined, and the variables have their signs. It is
/// for the caller to prove both. `None` stands for a result that is undefined or too large.
#[derive(Clone, Default)]
pub struct Symbols {
    /// Each refers only to those before it.
    pub(super) table: Vec<Symbol>,
    /// Encloses each symbol, for all values of the variables.
    ranges: Vec<Interval<Tight>>,
    /// For each variable, the half line or the line that it is taken to lie in.
    signs: Vec<Interval<Tight>>,
    /// The products of terms so far, a measure of work.
    pub products: usize,
    products_at_begin: usize,
    /// A count of products at which every question is given up, for a caller that asks many without a pause.
    pub ceiling: Option<usize>,
}

impl Symbols {
    /// For variables that keep their sign if it is the same on all of their side.
    pub fn new(sides: &[Interval<Tight>]) -> Self {
        let sign = |side: &Interval<Tight>| side.sign().hull(Interval::ZERO) * Interval::new(0.0, f64::INFINITY);
        Self { signs: sides.iter().map(sign).collect(), ..Self::default() }
    }

    /// Whether results are valid for these values of a variable.
    pub fn admits(&self, variable: usize, side: Interval<Tight>) -> bool {
        side.is_subset(self.signs[variable])
    }

    /// Grants the work for another question.
    pub fn begin(&mut self) {
        self.products_at_begin = self.products;
    }

    pub fn pi(&mut self) -> Option<Exact> {
        self.intern(Symbol::Pi)
    }

    pub fn variable(&mut self, variable: usize) -> Option<Exact> {
        self.intern(Symbol::Variable(variable))
    }

    pub(super) fn intern(&mut self, symbol: Symbol) -> Option<Exact> {
        let known = self.table.iter().position(|other| *other == symbol);
        if known.is_none() {
            if self.table.len() == MAX_SYMBOLS {
                return None;
            }
            self.ranges.push(enclose_symbol(&symbol, &self.ranges, &self.signs));
            self.table.push(symbol);
        }
        Some(Exact::symbol(known.unwrap_or(self.table.len() - 1)))
    }

    /// The value of an expression at a point, whose coordinates may be symbols.
    pub fn value(&mut self, graph: &Graph, root: NodeId, point: &[Exact]) -> Option<Exact> {
        let mut values: FxHashMap<NodeId, Exact> = FxHashMap::default();
        for id in graph.reachable(&[root]) {
            let value = match graph.node(id) {
                Node::Constant(_) => self.constant(graph, id)?,
                Node::Variable(variable) => point[variable.index()].clone(),
                Node::Unary(operator, x) => self.unary(*operator, &values[x])?,
                Node::Binary(operator, a, b) => self.binary(*operator, &values[a], &values[b])?,
                Node::Test(..) | Node::Select(_) | Node::State(..) => return None,
            };
            values.insert(id, value);
        }
        values.remove(&root)
    }

    /// The value of a constant of the graph.
    pub fn constant(&mut self, graph: &Graph, id: NodeId) -> Option<Exact> {
        // Constants may share operands, so this recursion can be long although it multiplies nothing.
        self.spend(1)?;
        match *graph.origin(id) {
            Node::Unary(operator, x) => self.constant(graph, x).and_then(|x| self.unary(operator, &x)),
            Node::Binary(operator, a, b) => {
                let (a, b) = (self.constant(graph, a)?, self.constant(graph, b)?);
                self.binary(operator, &a, &b)
            }
            _ if graph.is_pi(id) => self.pi(),
            _ => match graph.exact(id) {
                Some(value) => Some(value.clone().into()),
                None => self.intern(Symbol::Constant(id, graph.enclosure(id)?)),
            },
        }
    }

    /// Encloses a number for all values of the variables.
    pub fn range(&self, number: &Exact) -> Interval<Tight> {
        number.enclose(&self.ranges)
    }

    /// Encloses each symbol on a box, for [`Exact::enclose`].
    pub fn on_box(&self, sides: &[Interval<Tight>]) -> Vec<Interval<Tight>> {
        let mut values = Vec::with_capacity(self.table.len());
        for (symbol, &range) in self.table.iter().zip(&self.ranges) {
            let is_constant = range.width() <= 16.0 * f64::EPSILON * range.mig();
            values.push(if is_constant { range } else { enclose_symbol(symbol, &values, sides) });
        }
        values
    }

    fn spend(&mut self, products: usize) -> Option<()> {
        self.products += products;
        let limit = (self.products_at_begin + MAX_PRODUCTS).min(self.ceiling.unwrap_or(usize::MAX));
        (self.products <= limit).then_some(())
    }

    pub fn product(&mut self, a: &Exact, b: &Exact) -> Option<Exact> {
        // Reducing a fraction takes time in the square of its length.
        let bits = a.longest_coefficient() + b.longest_coefficient();
        self.spend(a.terms.len() * b.terms.len() * (1 + bits / SHORT_BITS + (bits / SHORT_BITS).pow(2) / 8))?;
        let mut product = Exact::default();
        for (left, first) in &a.terms {
            for (right, second) in &b.terms {
                self.add_reduced(&mut product, monomial_product(left, right), first * second)?;
            }
        }
        Some(product)
    }

    /// Adds a term, in which `sqrt(a)^2` becomes `a` and `cos(a)^2` becomes `1 - sin(a)^2`.
    fn add_reduced(&mut self, sum: &mut Exact, monomial: Monomial, coefficient: BigRational) -> Option<()> {
        if sum.terms.len() > MAX_TERMS
            || bits(&coefficient) > MAX_BITS
            || monomial.iter().any(|it| it.1.abs() > MAX_EXPONENT)
        {
            return None;
        }
        for &(symbol, exponent) in monomial.iter().filter(|factor| factor.1 != 1) {
            let (removed, square) = match self.table[symbol].clone() {
                Symbol::Unary(Unary::Sqrt, radicand) if exponent > 0 => (2, radicand),
                Symbol::Unary(Unary::Sqrt, radicand) if radicand.rational().is_some() => {
                    (-2, self.reciprocal(&radicand)?)
                }
                Symbol::Unary(Unary::Cos, angle) if exponent > 0 => {
                    let sine = self.unary(Unary::Sin, &angle)?;
                    (2, Exact::integer(1).minus(&self.product(&sine, &sine)?))
                }
                _ => continue,
            };
            let rest = monomial_product(&monomial, &Monomial::from_slice(&[(symbol, -removed)]));
            let reduced = self.product(&Exact::term(rest, coefficient), &square)?;
            *sum = std::mem::take(sum).plus(&reduced);
            return Some(());
        }
        sum.add_term(monomial, coefficient);
        Some(())
    }

    pub(super) fn reciprocal(&mut self, number: &Exact) -> Option<Exact> {
        match &number.terms[..] {
            [] => None,
            [(monomial, coefficient)] => {
                let mut reciprocal = Exact::default();
                let inverse = monomial.iter().map(|&(symbol, exponent)| (symbol, -exponent)).collect();
                self.add_reduced(&mut reciprocal, inverse, coefficient.recip())?;
                Some(reciprocal)
            }
            [.., (_, leading)] => {
                let scale = leading.recip();
                Some(self.intern(Symbol::Unary(Unary::Powi(-1), number.clone().times(&scale)))?.times(&scale))
            }
        }
    }

    pub(super) fn power(&mut self, base: &Exact, exponent: i32) -> Option<Exact> {
        let mut square = if exponent < 0 { self.reciprocal(base)? } else { base.clone() };
        let (mut power, mut left) = (Exact::from(BigRational::one()), exponent.unsigned_abs());
        while left > 0 {
            if left % 2 == 1 {
                power = self.product(&power, &square)?;
            }
            left /= 2;
            if left > 0 {
                square = self.product(&square, &square)?;
            }
        }
        Some(power)
    }
}

fn enclose_symbol(symbol: &Symbol, earlier: &[Interval<Tight>], sides: &[Interval<Tight>]) -> Interval<Tight> {
    match symbol {
        Symbol::Pi => Interval::PI,
        Symbol::Variable(variable) => sides[*variable],
        Symbol::Constant(_, enclosure) => *enclosure,
        Symbol::Unary(operator, x) => operator.enclose(x.enclose(earlier)),
        Symbol::Binary(operator, a, b) => operator.enclose(a.enclose(earlier), b.enclose(earlier)),
    }
}

impl Exact {
    /// Encloses the number wherever it is defined, from enclosures of the symbols.
    pub fn enclose(&self, symbols: &[Interval<Tight>]) -> Interval<Tight> {
        let times_power = |product: Interval<Tight>, &(symbol, exponent): &(usize, i32)| {
            product * if exponent == 1 { symbols[symbol] } else { symbols[symbol].powi(exponent) }
        };
        self.terms.iter().fold(Interval::ZERO, |sum, (monomial, coefficient)| {
            sum + monomial.iter().fold(enclose_fraction(coefficient), times_power)
        })
    }
}
