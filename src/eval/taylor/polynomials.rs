//! The Taylor coefficients in time of the solutions whose starts are polynomials in some seeds.

use super::rules::{Function, Rule};
use super::{MAX_ORDER, Series};
use crate::interval::polynomial::{Monomials, Polynomial, Weight, product_cost};
use crate::interval::{Backend, Binary, Interval, Regularity, Unary};
use crate::model::{Graph, VariableId};

/// The multiplications of coefficients that take as long as one interval operation, and the work of an operation on
/// polynomials, for each operand, that does not grow with their size.
const PRODUCTS_PER_WORK: usize = 8;
const WORK_PER_OPERAND: usize = 12;

/// An expansion in progress. Each coefficient is a Taylor model.
pub struct PolynomialSeries<'a, B: Backend> {
    series: &'a mut Series<B>,
    monomials: &'a Monomials,
    /// The degree of the coefficients that are being found.
    degree: usize,
    /// The coefficients of each slot, as far as they are known and not sure to be zero.
    rows: Vec<Vec<Polynomial>>,
    /// For each slot that is a divisor, the reciprocal of its first coefficient.
    reciprocals: Vec<Option<Polynomial>>,
}

impl<'a, B: Backend> PolynomialSeries<'a, B> {
    /// The coefficients of orders 0 and 1, from the states, the constants and the time. `None` unless the rates are
    /// proved analytic on all of their values.
    pub fn new(series: &'a mut Series<B>, monomials: &'a Monomials, start: Vec<Polynomial>) -> Option<Self> {
        let (slots, stride) = (series.degrees.len(), series.coordinates + 1);
        let mut rows: Vec<Vec<Polynomial>> = start.into_iter().map(|value| vec![value]).collect();
        rows[series.coordinates].push(Polynomial::constant(1.0));
        // The slots that no rule fills are numbers.
        rows.extend((stride..slots).map(|slot| vec![Polynomial::constant(series.rows[slot * stride][0])]));
        let mut expansion =
            Self { series, monomials, degree: monomials.degree(), rows, reciprocals: vec![None; slots] };
        for index in 0..expansion.series.rules.len() {
            let (slot, rule) = expansion.series.rules[index].clone();
            expansion.rows[slot][0] = expansion.value(slot, &rule)?;
        }
        expansion.integrate(0);
        Some(expansion)
    }

    /// Finds the coefficients of the next order, up to a degree.
    pub fn extend(&mut self, degree: usize) {
        let k = self.rows[0].len() - 1;
        debug_assert!(k < MAX_ORDER);
        self.degree = degree;
        for (slot, rule) in self.series.rules.iter().filter(|(slot, _)| self.series.degrees[*slot] >= k) {
            let coefficient = self.coefficient(*slot, rule, k);
            self.rows[*slot].push(coefficient);
        }
        self.integrate(k);
    }

    /// The coefficients of each state, from order 0 up.
    pub fn states(&self) -> &[Vec<Polynomial>] {
        &self.rows[..self.series.states]
    }

    pub fn into_states(mut self) -> Vec<Vec<Polynomial>> {
        self.rows.truncate(self.series.states);
        self.rows
    }

    /// The states' coefficients of order `k + 1`, from the rates' of order `k`.
    fn integrate(&mut self, k: usize) {
        let share = if k == 0 { Weight::from(1.0) } else { self.series.reciprocals[k + 1].into() };
        for state in 0..self.series.states {
            let coefficient = self.combination(&[(share, self.series.rates[state])], k);
            self.rows[state].push(coefficient);
        }
    }

    /// The coefficient of order zero.
    fn value(&mut self, slot: usize, rule: &Rule) -> Option<Polynomial> {
        match *rule {
            Rule::Div(_, b) if self.reciprocals[b].is_none() => {
                self.reciprocals[b] = Some(self.unary(Unary::Powi(-1), &self.rows[b][0].clone())?);
                self.value(slot, rule)
            }
            Rule::Chain(Function::Unary(operator, a), _) => self.unary(operator, &self.rows[a][0].clone()),
            Rule::Chain(Function::Binary(operator, a, b), _) => {
                self.binary(operator, self.rows[a][0].clone(), self.rows[b][0].clone())
            }
            _ => Some(self.coefficient(slot, rule, 0)),
        }
    }

    /// By the same recurrences as for intervals. A chain has one from order 1 on.
    fn coefficient(&self, slot: usize, rule: &Rule, k: usize) -> Polynomial {
        let [plus, minus] = [1.0, -1.0].map(Weight::from);
        let term =
            |weight: f64, a: usize, b: usize, j: usize| Some((weight, self.rows[a].get(j)?, self.rows[b].get(k - j)?));
        let mut terms = Vec::with_capacity(k + 1);
        match *rule {
            Rule::Add(a, b) => return self.combination(&[(plus, a), (plus, b)], k),
            Rule::Sub(a, b) => return self.combination(&[(plus, a), (minus, b)], k),
            Rule::Neg(a) => return self.combination(&[(minus, a)], k),
            Rule::Mul(a, b) => terms.extend((0..=k).filter_map(|j| term(1.0, a, b, j))),
            Rule::Sqr(a) => terms.extend((0..=k / 2).filter_map(|j| term(if 2 * j == k { 1.0 } else { 2.0 }, a, a, j))),
            Rule::Div(a, b) => {
                let one = Polynomial::constant(1.0);
                let known = (1..=k).filter_map(|j| term(-1.0, b, slot, j));
                let terms: Vec<_> = known.chain(self.rows[a].get(k).map(|own| (1.0, own, &one))).collect();
                let reciprocal = self.reciprocals[b].as_ref().expect("the value of a quotient has been found");
                return self.product(&self.products(&terms), reciprocal);
            }
            Rule::Chain(_, ref pairs) => {
                for &[u, g] in pairs {
                    terms.extend((1..=k).filter_map(|j| term(j as f64, u, g, j)));
                }
                return self.sum(&[(self.series.reciprocals[k].into(), &self.products(&terms))]);
            }
        }
        self.products(&terms)
    }

    /// The function's Taylor polynomial about the argument's centre, with its remainder in Lagrange's form.
    fn unary(&mut self, operator: Unary, argument: &Polynomial) -> Option<Polynomial> {
        let range: Interval<B> = argument.rough_range(self.monomials);
        if argument.terms() == 1 {
            let value = Interval::<B>::point(argument.centre()) + Interval::new(-argument.error(), argument.error());
            return (operator.regularity(value) == Regularity::Smooth)
                .then(|| Polynomial::constant(operator.enclose(value)));
        }
        let (degree, centre) = (self.degree, Interval::point(argument.centre()));
        let primitive = self.series.primitive(operator)?;
        let mut derivatives = |at: Interval<B>| {
            primitive.expand(&[Interval::ZERO, at], degree + 2, false).then_some(())?;
            Some((1..=degree + 2).map(|k| primitive.coefficients(0)[k] * k as f64).collect::<Vec<_>>())
        };
        let mut coefficients = derivatives(centre)?;
        // In the integral form of the remainder, the points further than the share `θ` of the way from the centre have
        // the weight `(1 - θ)^(degree + 1)`.
        let (mut last, mut further) = (Interval::ZERO, Interval::ONE);
        for share in [0.125, 0.25, 0.5, 1.0] {
            let weight = Interval::point(1.0 - share).powi(degree as i32 + 1);
            let near = (centre + (range - centre) * share).intersect(range);
            last += (std::mem::replace(&mut further, weight) - weight) * derivatives(near)?[degree + 1];
        }
        coefficients[degree + 1] = last;
        let (offset, one) = (argument.centred(), Polynomial::constant(1.0));
        let mut value = Polynomial::constant(last);
        for &coefficient in coefficients[..=degree].iter().rev() {
            let constant = Polynomial::constant(coefficient);
            value = self.products(&[(1.0, &value, &offset), (1.0, &constant, &one)]);
        }
        let plain = Polynomial::constant(operator.enclose(range));
        Some(if value.error() < plain.error() { value } else { plain })
    }

    /// In terms of functions of one argument.
    fn binary(&mut self, operator: Binary, a: Polynomial, b: Polynomial) -> Option<Polynomial> {
        let [left, right]: [Interval<B>; 2] = [&a, &b].map(|operand| operand.rough_range(self.monomials));
        (operator.regularity(left, right) == Regularity::Smooth).then_some(())?;
        match operator {
            Binary::Pow => {
                let log = self.unary(Unary::Log, &a)?;
                self.unary(Unary::Exp, &self.product(&log, &b))
            }
            Binary::Hypot => self.unary(Unary::Sqrt, &self.products(&[(1.0, &a, &a), (1.0, &b, &b)])),
            // The angle from the centre's direction, which is acute while the dot product with it is positive.
            Binary::Atan2 => {
                let (y, x) = (a.centre(), b.centre());
                let across = self.sum(&[(x.into(), &a), ((-y).into(), &b)]);
                let along = self.sum(&[(y.into(), &a), (x.into(), &b)]);
                (along.rough_range::<B>(self.monomials).lo() > 0.0).then_some(())?;
                let reciprocal = self.unary(Unary::Powi(-1), &along)?;
                let turn = self.unary(Unary::Atan, &self.product(&across, &reciprocal))?;
                let angle = Polynomial::constant(Interval::<B>::point(y).atan2(Interval::point(x)));
                Some(self.sum(&[(1.0.into(), &angle), (1.0.into(), &turn)]))
            }
            // They are smooth only where the ranges do not overlap.
            Binary::Min | Binary::Max => {
                Some(if (left.hi() <= right.lo()) == (operator == Binary::Min) { a } else { b })
            }
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Div => None,
        }
    }

    /// A weighted sum of the coefficients of one order of some slots.
    fn combination(&self, slots: &[(Weight, usize)], k: usize) -> Polynomial {
        let terms = slots.iter().filter_map(|&(weight, slot)| Some((weight, self.rows[slot].get(k)?)));
        self.sum(&terms.collect::<smallvec::SmallVec<[_; 2]>>())
    }

    fn sum(&self, terms: &[(Weight, &Polynomial)]) -> Polynomial {
        let sum = Polynomial::sum(self.monomials, terms, self.degree);
        self.series.work.add((terms.len() + 1) * (WORK_PER_OPERAND + sum.terms() / PRODUCTS_PER_WORK));
        sum
    }

    fn product(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.products(&[(1.0, a, b)])
    }

    fn products(&self, terms: &[(f64, &Polynomial, &Polynomial)]) -> Polynomial {
        let full = product_cost(self.monomials.variables(), self.degree);
        let cost = |(_, a, b): &(f64, &Polynomial, &Polynomial)| full.min(a.terms() * b.terms()) / PRODUCTS_PER_WORK;
        self.series.work.add((terms.len() + 1) * WORK_PER_OPERAND + terms.iter().map(cost).sum::<usize>());
        Polynomial::sum_of_products(self.monomials, terms, self.degree)
    }
}

impl<B: Backend> Series<B> {
    /// The series of `y' = operator(t)`, whose coefficients give the operator's own.
    fn primitive(&mut self, operator: Unary) -> Option<&mut Self> {
        if self.primitives.iter().all(|(own, _)| *own != operator) {
            let mut graph = Graph::default();
            let time = graph.variable(VariableId::new(1));
            let rate = graph.unary(operator, time);
            self.primitives.push((operator, Self::new(&mut graph, &[rate], 1)?.counted_in(&self.work)));
        }
        self.primitives.iter_mut().find(|(own, _)| *own == operator).map(|(_, series)| series)
    }
}
