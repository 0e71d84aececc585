//! Taylor coefficients of a solution, by automatic differentiation.

use rustc_hash::FxHashMap;

use crate::check::evaluator::{Evaluator, elementary_work};
use crate::check::meter::Meter;
use crate::check::number::Number;
use crate::interval::{Backend, Binary, Interval, Unary};
use crate::model::statement::{Dynamics, Term, TermId, VariableId};

/// Operands are places of earlier operations.
#[derive(Clone, Copy)]
enum Operation<B: Backend> {
    Constant(Interval<B>),
    Variable(VariableId),
    /// One of `+ - * /`.
    Arithmetic(Binary, usize, usize),
    /// A function of the first place, and the place of its derivative there, which may come later.
    Chain(Unary, usize, usize),
}

/// The right sides on a box on which they are smooth, with every branch and kink resolved.
pub struct Program<B: Backend> {
    operations: Vec<Operation<B>>,
    places: FxHashMap<TermId, usize>,
    outputs: Vec<usize>,
}

impl<B: Backend> Program<B> {
    /// `terms` are those that the right sides need on the evaluator's box, operands first.
    pub fn new(dynamics: &Dynamics, terms: &[TermId], evaluator: &mut Evaluator<Interval<B>>) -> Option<Self> {
        let mut program = Self { operations: Vec::new(), places: FxHashMap::default(), outputs: Vec::new() };
        for &term in terms {
            let place = program.translate(term, evaluator)?;
            program.places.insert(term, place);
        }
        program.outputs = dynamics.states.iter().map(|(_, right)| program.places[right]).collect();
        Some(program)
    }

    fn translate(&mut self, term: TermId, evaluator: &mut Evaluator<Interval<B>>) -> Option<usize> {
        let theory = evaluator.theory;
        if let Some(constant) = theory.constant::<Interval<B>>(term.0) {
            return Some(self.push(Operation::Constant(constant.range())));
        }
        let mut range = |term| evaluator.term(term).range();
        Some(match *theory.statement.term(term) {
            Term::Variable(variable) => self.push(Operation::Variable(variable)),
            Term::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _) => self.push(Operation::Constant(range(term))),
            Term::Unary(Unary::Abs, x) if range(x).lo() >= 0.0 => self.places[&x],
            Term::Unary(Unary::Abs, x) => self.unary(Unary::Neg, self.places[&x])?,
            Term::Unary(Unary::Sinc(0), x) if !range(x).contains(0.0) => {
                let sine = self.unary(Unary::Sin, self.places[&x])?;
                self.arithmetic(Binary::Div, sine, self.places[&x])
            }
            Term::Unary(function, x) => self.unary(function, self.places[&x])?,
            Term::Binary(Binary::Min, a, b) => self.places[if range(a).hi() <= range(b).lo() { &a } else { &b }],
            Term::Binary(Binary::Max, a, b) => self.places[if range(a).hi() <= range(b).lo() { &b } else { &a }],
            Term::Binary(operator, a, b) => self.binary(operator, self.places[&a], self.places[&b])?,
            Term::DiscretePower(base, exponent) => match range(exponent).lo() as i32 {
                whole if range(exponent) == Interval::point(whole.into()) => self.power(self.places[&base], whole),
                _ => self.binary(Binary::Pow, self.places[&base], self.places[&exponent])?,
            },
            Term::If(..) | Term::Cases(..) => self.places[evaluator.branches(term).first()?],
            Term::Rate(right) => self.places[&right],
            _ => return None,
        })
    }

    fn push(&mut self, operation: Operation<B>) -> usize {
        self.operations.push(operation);
        self.operations.len() - 1
    }

    fn number(&mut self, value: f64) -> usize {
        self.push(Operation::Constant(Interval::point(value)))
    }

    fn arithmetic(&mut self, operator: Binary, a: usize, b: usize) -> usize {
        self.push(Operation::Arithmetic(operator, a, b))
    }

    fn with_number(&mut self, number: f64, operator: Binary, x: usize) -> usize {
        let number = self.number(number);
        self.arithmetic(operator, number, x)
    }

    fn power(&mut self, x: usize, exponent: i32) -> usize {
        match exponent {
            0 => self.number(1.0),
            1 => x,
            -1 => self.with_number(1.0, Binary::Div, x),
            _ => {
                let half = self.power(x, exponent / 2);
                let square = self.arithmetic(Binary::Mul, half, half);
                let operator = if exponent > 0 { Binary::Mul } else { Binary::Div };
                if exponent % 2 == 0 { square } else { self.arithmetic(operator, square, x) }
            }
        }
    }

    fn binary(&mut self, operator: Binary, a: usize, b: usize) -> Option<usize> {
        match operator {
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Div => Some(self.arithmetic(operator, a, b)),
            Binary::Pow => {
                let logarithm = self.unary(Unary::Log, a)?;
                let product = self.arithmetic(Binary::Mul, b, logarithm);
                self.unary(Unary::Exp, product)
            }
            Binary::Hypot => {
                let [a, b] = [a, b].map(|leg| self.power(leg, 2));
                let sum = self.arithmetic(Binary::Add, a, b);
                self.unary(Unary::Sqrt, sum)
            }
            _ => None,
        }
    }

    fn unary(&mut self, function: Unary, x: usize) -> Option<usize> {
        use Binary::{Add, Div, Mul, Sub};
        use Unary::*;
        match function {
            Neg => return Some(self.with_number(-1.0, Mul, x)),
            Sqr => return Some(self.power(x, 2)),
            Powi(exponent) => return Some(self.power(x, exponent)),
            Root(1) => return Some(x),
            _ => {}
        }
        let value = self.push(Operation::Chain(function, x, 0));
        let mut one_and_square = |operator, base| {
            let square = self.power(base, 2);
            self.with_number(1.0, operator, square)
        };
        let derivative = match function {
            Tan => one_and_square(Add, value),
            Tanh => one_and_square(Sub, value),
            Atan | Atanh => {
                let denominator = one_and_square(if function == Atan { Add } else { Sub }, x);
                self.power(denominator, -1)
            }
            Asin | Acos | Asinh | Acosh => {
                let sum = one_and_square(if function == Asinh { Add } else { Sub }, x);
                let radicand = if function == Acosh { self.unary(Neg, sum)? } else { sum };
                let root = self.unary(Sqrt, radicand)?;
                self.with_number(if function == Acos { -1.0 } else { 1.0 }, Div, root)
            }
            Exp => value,
            Log => self.power(x, -1),
            Log2 | Log10 => {
                let factor = self.push(Operation::Constant(function.enclose(Interval::<B>::ONE.exp())));
                self.arithmetic(Div, factor, x)
            }
            Sqrt => self.with_number(0.5, Div, value),
            Root(degree) => {
                let multiple = self.with_number(degree.into(), Mul, x);
                self.arithmetic(Div, value, multiple)
            }
            Sin => {
                let minus_sine = self.unary(Neg, value)?;
                self.push(Operation::Chain(Cos, x, minus_sine))
            }
            Cos => {
                let sine = self.push(Operation::Chain(Sin, x, value));
                self.unary(Neg, sine)?
            }
            Sinh => self.push(Operation::Chain(Cosh, x, value)),
            Cosh => self.push(Operation::Chain(Sinh, x, value)),
            Erf | Erfc => {
                let square = self.power(x, 2);
                let exponent = self.unary(Neg, square)?;
                let bell = self.unary(Exp, exponent)?;
                let factor = Interval::<B>::point(if function == Erf { 2.0 } else { -2.0 }) / Interval::PI.sqrt();
                let factor = self.push(Operation::Constant(factor));
                self.arithmetic(Mul, factor, bell)
            }
            _ => return None,
        };
        self.operations[value] = Operation::Chain(function, x, derivative);
        Some(value)
    }

    /// For each state, its coefficients from the zeroth to that of `order`. `start` gives each variable's value.
    pub fn coefficients<N: Number<Backend = B>>(
        &self,
        dynamics: &Dynamics,
        order: usize,
        meter: &Meter,
        start: impl Fn(VariableId) -> N,
    ) -> Vec<Vec<N>> {
        let whole = |number: usize| N::enclosing(Interval::point(number as f64));
        let mut states: Vec<Vec<N>> = dynamics.states.iter().map(|&(state, _)| vec![start(state)]).collect();
        // A series ends where all its later coefficients are zero.
        let mut series: Vec<Vec<N>> = vec![Vec::new(); self.operations.len()];
        for k in 0..order {
            for (place, &operation) in self.operations.iter().enumerate() {
                let next = match operation {
                    Operation::Constant(value) => (k == 0).then(|| N::enclosing(value)),
                    Operation::Variable(variable) => match dynamics.states.iter().position(|own| own.0 == variable) {
                        Some(state) => Some(states[state][k].clone()),
                        None if k == 0 => Some(start(variable)),
                        None => (k == 1 && variable == dynamics.time).then(|| whole(1)),
                    },
                    Operation::Chain(function, x, _) if k == 0 => {
                        meter.add(2 * elementary_work::<B>());
                        Some(N::unary(function, &series[x][0]))
                    }
                    // u' = g'(x) x'
                    Operation::Chain(_, x, derivative) => {
                        let product = |j| N::binary(Binary::Mul, &series[x][j], &series[derivative][k - j]);
                        let terms = pairs(1, k, &series[x], &series[derivative], meter);
                        let sum = total(terms.map(|j| N::binary(Binary::Mul, &whole(j), &product(j))));
                        sum.map(|sum| N::binary(Binary::Div, &sum, &whole(k)))
                    }
                    Operation::Arithmetic(Binary::Mul, a, b) if k == 0 && a == b => {
                        Some(N::unary(Unary::Sqr, &series[a][0]))
                    }
                    Operation::Arithmetic(Binary::Mul, a, b) => convolution(0, k, &series[a], &series[b], meter),
                    // u b = a
                    Operation::Arithmetic(Binary::Div, a, b) => {
                        let known = convolution(1, k, &series[b], &series[place], meter);
                        let rest = combine(Binary::Sub, series[a].get(k), known.as_ref());
                        rest.map(|rest| N::binary(Binary::Div, &rest, &series[b][0]))
                    }
                    Operation::Arithmetic(operator, a, b) => combine(operator, series[a].get(k), series[b].get(k)),
                };
                if let Some(next) = next {
                    meter.add(2 * next.cost()[0]);
                    series[place].resize(k, whole(0));
                    series[place].push(next);
                }
            }
            for (state, &output) in states.iter_mut().zip(&self.outputs) {
                state.push(series[output].get(k).map_or(whole(0), |rate| N::binary(Binary::Div, rate, &whole(k + 1))));
            }
        }
        states
    }
}

/// The `j` from `first` to `k` for which `a[j]` and `b[k - j]` are both there.
fn pairs<N: Number>(first: usize, k: usize, a: &[N], b: &[N], meter: &Meter) -> std::ops::Range<usize> {
    let range = first.max((k + 1).saturating_sub(b.len()))..a.len().min(k + 1);
    meter.add(2 * range.len() * a.last().map_or(0, |last| last.cost()[0]));
    range
}

fn convolution<N: Number>(first: usize, k: usize, a: &[N], b: &[N], meter: &Meter) -> Option<N> {
    total(pairs(first, k, a, b, meter).map(|j| N::binary(Binary::Mul, &a[j], &b[k - j])))
}

fn total<N: Number>(terms: impl Iterator<Item = N>) -> Option<N> {
    terms.reduce(|sum, term| N::binary(Binary::Add, &sum, &term))
}

/// A sum or a difference, in which a missing number is zero.
fn combine<N: Number>(operator: Binary, a: Option<&N>, b: Option<&N>) -> Option<N> {
    match (a, b) {
        (Some(a), Some(b)) => Some(N::binary(operator, a, b)),
        (None, Some(b)) if operator == Binary::Sub => Some(N::unary(Unary::Neg, b)),
        _ => a.or(b).cloned(),
    }
}
