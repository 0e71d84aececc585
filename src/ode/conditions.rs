//! Formulas on a box: guards, initial values and observations. A quantified subformula stays undecided.
//!
//! The expressions that the formulas compare with zero are their *switching functions*. A caller may assume the sign of
//! one, to learn which formulas hold on either side of its zero.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::boxes::{self, IntervalBox};
use super::tuning::guards as tuning;
use crate::contract::{AnyGain, Contract, Empty, FixedPoint, contract_formula};
use crate::eval::{Analysis, Circuit, Evaluator, GateId, Tape, Truth, Work};
use crate::interval::{Backend, Binary, Interval, Regularity, Unary};
use crate::model::{Formula, Graph, Node, NodeId, Relation};

/// The sign of a function that has no value: it stands in no relation to zero.
const UNDEFINED: f64 = f64::NAN;

/// Whether at every point of a box one of some formulas holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cover {
    /// A point is found at which none holds.
    Gap,
    Unproved,
    Proved,
}

/// Formulas that share their switching functions. Call [`Self::evaluate`] first; the other methods speak of that box.
pub struct Conditions<B: Backend> {
    circuit: Circuit,
    formulas: Vec<GateId>,
    /// Where each switching function of the formulas is defined. The functions that only these compare stand last, and
    /// have no entry.
    domains: Vec<GateId>,
    evaluator: Evaluator<B::Tight>,
    bounds: Vec<Interval<B::Tight>>,
    /// The signs that functions are taken to have, whatever their values.
    assumed: Vec<Option<f64>>,
}

impl<B: Backend> Conditions<B> {
    pub fn new(graph: &mut Graph, formulas: &[Formula], work: &Work) -> Self {
        let mut circuit = Circuit::default();
        let formulas = formulas.iter().map(|formula| circuit.add(&oriented_formula(graph, formula))).collect();
        let domains: Vec<Formula> = circuit.expressions().iter().map(|&function| graph.domain(&[function])).collect();
        let domains = domains.iter().map(|domain| circuit.add(&oriented_formula(graph, domain))).collect();
        let evaluator = Evaluator::new(Arc::new(Tape::new(graph, circuit.expressions()).counted_in(work)), None);
        Self { formulas, assumed: vec![None; circuit.expressions().len()], circuit, domains, evaluator, bounds: vec![] }
    }

    pub fn functions(&self) -> &[NodeId] {
        self.circuit.expressions()
    }

    pub fn evaluate(&mut self, bounds: &[Interval<B>]) {
        self.bounds.clear();
        self.bounds.extend(bounds.iter().map(|side| side.cast()));
        self.evaluator.evaluate(&self.bounds);
    }

    pub fn truth(&self, formula: usize) -> Truth {
        self.truth_of(self.formulas[formula])
    }

    /// Decides as if a function had the given sign, until it is given `None`.
    pub fn assume(&mut self, function: usize, sign: Option<f64>) {
        self.assumed[function] = sign;
    }

    /// The functions of unknown sign that leave one of these formulas undecided.
    pub fn open_functions(&self, formulas: impl DoubleEndedIterator<Item = usize>) -> Vec<usize> {
        self.open_functions_of(formulas.map(|formula| self.formulas[formula]))
    }

    pub fn value(&self, function: usize) -> Interval<B> {
        self.evaluator.value(function).cast()
    }

    /// The gradient of a function by every side of the box, if the function is at least this regular.
    pub fn gradient(&mut self, function: usize, regularity: Regularity) -> Option<IntervalBox<B>> {
        if self.evaluator.regularity(function) < regularity {
            return None;
        }
        let tape = self.evaluator.tape().clone();
        let mut gradient = boxes::filled(Interval::ZERO, self.bounds.len());
        for (variable, derivative) in tape.variables.iter().zip(self.evaluator.gradient(function)) {
            gradient[variable.index()] = derivative.cast();
        }
        Some(gradient)
    }

    /// Encloses the points of the box where the formula holds, whatever is assumed; `None` if there are none.
    pub fn contracted(&mut self, formula: usize) -> Option<IntervalBox<B>> {
        let mut bounds = self.bounds.clone();
        contract_formula(&self.circuit, self.formulas[formula], &mut self.evaluator, &mut bounds).ok()?;
        Some(bounds.iter().map(|side| side.cast()).collect())
    }

    /// Encloses the zeros of a function in the box; `None` if there are none.
    pub fn zeros(&mut self, function: usize) -> Option<IntervalBox<B>> {
        self.preimage(function, Interval::ZERO)
    }

    /// Encloses the points of the box at which a function has one of these values; `None` if there are none.
    pub fn preimage(&mut self, function: usize, values: Interval<B>) -> Option<IntervalBox<B>> {
        let mut bounds = self.bounds.clone();
        let is_possible = self.evaluator.contract([(function, values.cast())], &mut bounds);
        is_possible.then(|| bounds.iter().map(|side| side.cast()).collect())
    }

    /// Evaluates and contracts while that pays. False if the formula holds nowhere on the box.
    #[must_use]
    pub fn contract(&mut self, formula: usize, bounds: &mut [Interval<B>]) -> bool {
        let once = |bounds: &mut [Interval<B>]| {
            self.evaluate(bounds);
            bounds.copy_from_slice(&self.contracted(formula).ok_or(Empty)?);
            Ok(())
        };
        FixedPoint::new(once, AnyGain::above(tuning::MIN_GAIN), tuning::MAX_ROUNDS).apply(bounds).is_ok()
    }

    /// A case analysis on the signs of the open functions. The zero of a function that is strictly monotone in one of
    /// the sides `moving` needs no cover: the fields on either side of that surface extend to it.
    pub fn cover(&mut self, formulas: &[usize], moving: &[usize]) -> Cover {
        if formulas.iter().any(|&formula| self.truth(formula).holds()) {
            return Cover::Proved;
        }
        let open = self.open_functions(formulas.iter().copied());
        let may_branch = self.assumed.iter().flatten().count() < tuning::MAX_COVER_DEPTH;
        let Some(&function) = open.first().filter(|_| may_branch) else { return self.look_for_gap(formulas) };
        let Some((function, signs)) = self.possible_signs(function, moving) else { return Cover::Unproved };
        let mut cover = Cover::Proved;
        for sign in signs {
            self.assume(function, Some(sign));
            cover = cover.min(self.cover(formulas, moving));
        }
        self.assume(function, None);
        cover
    }

    /// A function to branch on, and its possible signs: the given one or, while that may be undefined, one that its
    /// domain compares.
    fn possible_signs(&mut self, mut function: usize, moving: &[usize]) -> Option<(usize, SmallVec<[f64; 3]>)> {
        let is_defined = |function: &usize| self.evaluator.regularity(*function) >= Regularity::Defined;
        if !is_defined(&function) {
            let domain = *self.domains.get(function)?;
            match self.truth_of(domain) {
                Truth::Holds => {}
                Truth::Fails => return Some((function, smallvec![UNDEFINED])),
                Truth::Undecided => {
                    function = self.open_functions_of([domain].into_iter()).into_iter().find(is_defined)?
                }
            }
        }
        let gradient = self.gradient(function, Regularity::Lipschitz);
        let is_monotone = gradient.is_some_and(|gradient| moving.iter().any(|&side| !gradient[side].contains(0.0)));
        let value = self.evaluator.value(function);
        let signs = [(-1.0, value.lo() < 0.0), (1.0, value.hi() > 0.0), (0.0, !is_monotone)];
        Some((function, signs.into_iter().filter_map(|(sign, occurs)| occurs.then_some(sign)).collect()))
    }

    /// No formula is known to hold under the signs assumed. Refutes those signs by contraction, or else tests the
    /// midpoint of what is left.
    fn look_for_gap(&mut self, formulas: &[usize]) -> Cover {
        let half_line = |sign: f64| Interval::new(0.0, f64::INFINITY) * sign;
        let signs = self.assumed.iter().map(|sign| sign.filter(|sign| !sign.is_nan()));
        let targets = signs.enumerate().filter_map(|(function, sign)| Some((function, half_line(sign?))));
        let mut bounds = self.bounds.clone();
        if !self.evaluator.contract(targets, &mut bounds) {
            return Cover::Proved;
        }
        self.evaluator.evaluate_with(|variable| Interval::point(bounds[variable.index()].mid()));
        let fails = |&formula: &usize| self.circuit.decide_on(self.formulas[formula], &self.evaluator).fails();
        let is_gap = formulas.iter().all(fails);
        self.evaluator.evaluate(&self.bounds);
        if is_gap { Cover::Gap } else { Cover::Unproved }
    }

    fn open_functions_of(&self, gates: impl DoubleEndedIterator<Item = GateId>) -> Vec<usize> {
        let (mut functions, mut analysis) = (Vec::new(), Analysis::default());
        for gate in gates.rev().filter(|&gate| !self.truth_of(gate).is_decided()) {
            self.circuit.analyse(gate, |atom| self.truth_of_atom(atom), &mut analysis);
            for function in analysis.pivotal_atoms().rev().map(|atom| self.circuit.atoms()[atom].output) {
                if !functions.contains(&function) {
                    functions.push(function);
                }
            }
        }
        functions
    }

    fn truth_of(&self, gate: GateId) -> Truth {
        self.circuit.decide(gate, |atom| self.truth_of_atom(atom))
    }

    fn truth_of_atom(&self, atom: usize) -> Truth {
        let atom = self.circuit.atoms()[atom];
        match self.assumed[atom.output] {
            Some(sign) => atom.relation.holds_between(sign, sign).into(),
            None => self.evaluator.truth(atom.output, atom.relation),
        }
    }
}

/// The same formula, on the switching functions that [`Conditions::new`] makes of it.
pub fn oriented_formula(graph: &mut Graph, formula: &Formula) -> Formula {
    match *formula {
        Formula::Compare(node, relation) => {
            let (node, relation) = oriented(graph, node, relation);
            Formula::Compare(node, relation)
        }
        Formula::Quantified(..) => formula.clone(),
        _ => formula.map_parts(|part| oriented_formula(graph, part)),
    }
}

/// The same comparison, in a form that `a - b` shares with `b - a`.
pub fn oriented(graph: &mut Graph, node: NodeId, relation: Relation) -> (NodeId, Relation) {
    match *graph.node(node) {
        Node::Binary(Binary::Sub, a, b) if a > b => (graph.sub(b, a), mirrored(relation)),
        Node::Unary(Unary::Neg, a) => (a, mirrored(relation)),
        _ => (node, relation),
    }
}

/// The relation of `-x` to zero, given that of `x`.
pub fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::LessEqual => Relation::GreaterEqual,
        Relation::Greater => Relation::Less,
        Relation::GreaterEqual => Relation::LessEqual,
        Relation::Equal | Relation::NotEqual => relation,
    }
}
