//! Recognises linear equations, and writes them as `z' = z M` for a row `z` and a constant matrix `M`.
//!
//! The *extended state* `z` has the field's arguments (the inputs at their midpoints), the number 1, and the sines,
//! cosines and exponentials of the time that the equations read.

use rustc_hash::FxHashMap;

use super::tuning;
use crate::interval::{Binary, Interval, Matrix, Tight, Unary};
use crate::model::{Formula, Graph, Node, NodeId};
use crate::ode::field::Equations;

/// The coefficients of some entries of the extended state. An entry may occur several times.
type Terms = Vec<(usize, Interval<Tight>)>;

/// A function of the argument `rate * t + phase`.
#[derive(Clone, Copy, PartialEq)]
struct Signal {
    function: Unary,
    argument: NodeId,
    rate: Interval<Tight>,
    phase: Interval<Tight>,
}

pub struct LinearSystem {
    pub states: usize,
    /// The places of the time and of the number 1, between which the inputs lie.
    pub time: usize,
    pub one: usize,
    signals: Vec<Signal>,
    pub matrix: Matrix<Interval>,
    /// An unproved estimate of the spectral radius of the matrix of magnitudes.
    pub speed: f64,
}

impl LinearSystem {
    /// `None` unless each right side is a sum of constant multiples of entries of the extended state.
    pub fn new(equations: &Equations) -> Option<Self> {
        let (states, time) = (equations.states.len(), equations.coordinates());
        let one = Some(time + 1 + equations.inputs.len()).filter(|&one| one < tuning::MAX_SIZE)?;
        let mut system = Self { states, time, one, signals: Vec::new(), matrix: Matrix::default(), speed: 0.0 };
        let mut rates: Vec<(usize, Terms)> = vec![(time, vec![(one, Interval::ONE)])];
        for (state, branches) in equations.states.iter().enumerate() {
            let [branch] = &branches[..] else { return None };
            (branch.guard == Formula::TRUE).then_some(())?;
            rates.push((state, system.terms(&equations.graph, branch.value, true)?));
        }
        for (index, &Signal { function, rate, .. }) in system.signals.iter().enumerate() {
            let place = one + 1 + index;
            let term = match function {
                Unary::Sin => (place + 1, rate),
                Unary::Cos => (place - 1, -rate),
                _ => (place, rate),
            };
            rates.push((place, vec![term]));
        }
        let size = Some(one + 1 + system.signals.len()).filter(|&size| size <= tuning::MAX_SIZE)?;
        let mut matrix = Matrix::<Interval<Tight>>::zeros(size, size);
        for (entry, terms) in rates {
            terms.into_iter().for_each(|(source, coefficient)| matrix[(source, entry)] += coefficient);
        }
        system.matrix = matrix.map(Interval::cast);
        system.speed = spectral_radius(&system.matrix);
        let is_thin = |entry: &Interval| entry.is_bounded() && entry.width() <= tuning::THIN * entry.mag().max(1.0);
        (system.matrix.entries().iter().all(is_thin) && system.speed.is_finite()).then_some(system)
    }

    pub fn size(&self) -> usize {
        self.matrix.rows()
    }

    /// The entries of the extended state after the coordinates.
    pub fn further_entries(&self, time: Interval, inputs: &[Interval]) -> Vec<Interval> {
        let value = |signal: &Signal| signal.function.enclose(signal.rate * time.cast::<Tight>() + signal.phase).cast();
        [time].iter().chain(inputs).copied().chain([Interval::ONE]).chain(self.signals.iter().map(value)).collect()
    }

    /// The greatest rate at which a state decays by itself.
    pub fn fastest_decay(&self) -> f64 {
        (0..self.states).map(|state| -self.matrix[(state, state)].mid()).fold(0.0, f64::max)
    }

    /// Passes each node's coefficient down to its operands.
    fn terms(&mut self, graph: &Graph, root: NodeId, allows_signals: bool) -> Option<Terms> {
        let (mut terms, mut weights) = (Terms::new(), FxHashMap::default());
        weights.insert(root, Interval::<Tight>::ONE);
        for id in graph.reachable(&[root]).into_iter().rev() {
            let Some(weight) = weights.remove(&id) else { continue };
            let mut pass = |operand: NodeId, share| *weights.entry(operand).or_insert(Interval::ZERO) += share;
            match *graph.node(id) {
                Node::Constant(_) => terms.push((self.one, weight * graph.enclosure(id)?)),
                Node::Variable(variable) => terms.push((Some(variable.index()).filter(|&i| i < self.one)?, weight)),
                Node::Unary(Unary::Neg, x) => pass(x, -weight),
                Node::Unary(function @ (Unary::Sin | Unary::Cos | Unary::Exp), x) if allows_signals => {
                    terms.push((self.signal(graph, function, x)?, weight));
                }
                Node::Binary(operator @ (Binary::Add | Binary::Sub), a, b) => {
                    pass(a, weight);
                    pass(b, if operator == Binary::Add { weight } else { -weight });
                }
                Node::Binary(Binary::Mul, a, b) => match graph.enclosure(a) {
                    Some(factor) => pass(b, weight * factor),
                    None => pass(a, weight * graph.enclosure(b)?),
                },
                Node::Binary(Binary::Div, a, b) => pass(a, weight / graph.enclosure(b).filter(|b| !b.contains(0.0))?),
                _ => return None,
            }
        }
        Some(terms)
    }

    /// The place of a function of an argument, which must be linear in the time alone. A sine comes before its cosine.
    fn signal(&mut self, graph: &Graph, function: Unary, argument: NodeId) -> Option<usize> {
        let (mut rate, mut phase) = (Interval::ZERO, Interval::ZERO);
        for (entry, coefficient) in self.terms(graph, argument, false)? {
            (entry == self.time || entry == self.one).then_some(())?;
            *if entry == self.time { &mut rate } else { &mut phase } += coefficient;
        }
        let signal = Signal { function, argument, rate, phase };
        if !self.signals.contains(&signal) {
            let family: &[Unary] = if function == Unary::Exp { &[Unary::Exp] } else { &[Unary::Sin, Unary::Cos] };
            self.signals.extend(family.iter().map(|&function| Signal { function, ..signal }));
        }
        Some(self.one + 1 + self.signals.iter().position(|own| *own == signal)?)
    }
}

/// Gelfand's formula at one power.
fn spectral_radius(matrix: &Matrix<Interval>) -> f64 {
    let (magnitudes, mut vector, mut logarithm) = (matrix.map(Interval::mag), vec![1.0; matrix.rows()], 0.0);
    for _ in 0..tuning::POWER_ITERATIONS {
        vector = magnitudes.times(&vector).collect();
        let norm = vector.iter().copied().fold(0.0, f64::max);
        if norm == 0.0 {
            return 0.0;
        }
        vector.iter_mut().for_each(|entry| *entry /= norm);
        logarithm += fpmath::ln(norm);
    }
    fpmath::exp(logarithm / tuning::POWER_ITERATIONS as f64)
}
