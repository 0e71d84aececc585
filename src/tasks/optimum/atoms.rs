//! The cost, the comparisons and the cuts of a program, as the outputs of one tape.

use std::ops::Range;
use std::sync::Arc;

use super::exact;
use super::program::Program;
use crate::eval::{Analysis, Circuit, Context, Evaluator, Gate, GateId, Tape, Truth};
use crate::guess::sqp::Bounded;
pub use crate::guess::sqp::COST;
use crate::interval::{Backend, Interval, Regularity, Tight};
use crate::model::{Model, NodeId, Relation};
use crate::order::Order;

/// The output of the circuit's first comparison.
const FIRST_COMPARISON: usize = COST + 1;

/// An output of the tape, and how it must compare with zero.
pub struct Atom {
    pub node: NodeId,
    pub relation: Relation,
    /// The decimal by which an equation is relaxed, and an enclosure of that decimal.
    slack: Option<(f64, Interval<Tight>)>,
    /// The sides on which the atom depends, in the order of their variables.
    pub sides: Vec<usize>,
    /// Whether those are all integers.
    pub is_discrete: bool,
}

/// Atom `k` is output `k` of the tape. The relation of atom [`COST`] means nothing.
pub struct Atoms {
    pub list: Vec<Atom>,
    pub tape: Arc<Tape>,
    /// For each inner optimum, the cuts of all its samples.
    pub cuts: Vec<Range<usize>>,
    /// The costs of a front.
    pub parts: Range<usize>,
    /// The level of the program's epigraph and then its rows, if it has one.
    pub epigraph: Range<usize>,
    /// The constraints without quantifiers.
    circuit: Circuit,
    root: GateId,
}

impl Atoms {
    pub fn new<B: Backend>(context: &Context<B>, program: &Program<B>) -> Self {
        let mut circuit = Circuit::default();
        let root = circuit.add(&program.constraint);
        let mut compared = vec![(program.cost, Relation::NotEqual)];
        compared.extend(circuit.atoms().iter().map(|atom| (atom.expression, atom.relation)));
        let mut cuts = Vec::new();
        for inner in &program.inner {
            let first = compared.len();
            let own = inner.samples.iter().flat_map(|sample| &sample.cuts);
            compared.extend(own.map(|&cut| (cut, Relation::LessEqual)));
            cuts.push(first..compared.len());
        }
        let mut append = |nodes: &[NodeId]| {
            compared.extend(nodes.iter().map(|&node| (node, Relation::LessEqual)));
            compared.len() - nodes.len()..compared.len()
        };
        let parts = append(&program.parts);
        let epigraph =
            append(&program.epigraph.as_ref().map_or(Vec::new(), |own| [&[own.level], &own.rows[..]].concat()));
        let tape = program.tape(context, &compared.iter().map(|&(node, _)| node).collect::<Vec<_>>());
        let model = &context.model;
        let atom = |(node, relation): (NodeId, Relation)| {
            let slack = program.slack_of(node).filter(|_| relation == Relation::Equal);
            let sides = program.sides_of(&model.graph, node);
            let is_discrete = sides.iter().all(|&side| model.variable(program.variables[side]).integer);
            Atom { node, relation, slack: slack.map(|slack| (slack, exact::decimal(slack))), sides, is_discrete }
        };
        Self { list: compared.into_iter().map(atom).collect(), tape, cuts, parts, epigraph, circuit, root }
    }

    /// The truth of an atom on the box that an evaluator of the tape last saw.
    pub fn truth<B: Backend>(&self, evaluator: &Evaluator<B>, index: usize) -> Truth {
        let atom = &self.list[index];
        let Some((_, slack)) = atom.slack else { return evaluator.truth(index, atom.relation) };
        let value = evaluator.value(index);
        if value.is_empty() || value.mig() > slack.hi() {
            Truth::Fails
        } else if value.mag() <= slack.lo() && evaluator.regularity(index) >= Regularity::Defined {
            Truth::Holds
        } else {
            Truth::Undecided
        }
    }

    /// The truth of an atom by exact arithmetic, if the atom reads only integers and the box fixes each.
    pub fn exact_truth<B: Backend>(&self, model: &Model, sides: &[Interval<B>], index: usize) -> Truth {
        let atom = &self.list[index];
        if !atom.is_discrete || !atom.sides.iter().all(|&side| sides[side].is_point()) {
            return Truth::Undecided;
        }
        let variables = model.graph.variables_of(&[atom.node]);
        let value_of = |variable| sides[atom.sides[variables.partition_point(|&other| other < variable)]].lo();
        let slack = atom.slack.map(|(decimal, _)| decimal);
        let relation = if slack.is_some() { Relation::LessEqual } else { atom.relation };
        let value = exact::value_at(&model.graph, atom.node, slack, value_of);
        value.map_or(Truth::Undecided, |value| Truth::of_comparison(relation, value, true))
    }

    /// The truth of the constraints, given that of each atom.
    pub fn decide(&self, of_atom: impl Fn(usize) -> Truth) -> Truth {
        self.circuit.decide(self.root, |comparison| of_atom(FIRST_COMPARISON + comparison))
    }

    /// The undecided atoms on which the constraints depend; `None` if the constraints fail.
    pub fn pivotal(
        &self,
        of_atom: impl Fn(usize) -> Truth,
        analysis: &mut Analysis<Truth>,
    ) -> Option<impl Iterator<Item = usize>> {
        let truth = self.circuit.analyse(self.root, |comparison| of_atom(FIRST_COMPARISON + comparison), analysis);
        (!truth.fails()).then(|| analysis.pivotal_atoms().map(|comparison| FIRST_COMPARISON + comparison))
    }

    /// An atom as a constraint of local search, with the closure of the values that satisfy the atom.
    pub fn as_constraint(&self, index: usize) -> Bounded {
        let atom = &self.list[index];
        let range = match atom.slack {
            Some((_, slack)) if slack.lo() > 0.0 => [-slack.lo(), slack.lo()],
            _ => atom.relation.closure::<Tight>().bounds(),
        };
        Bounded { index, range }
    }

    /// By how much a value misses an atom; infinite for NaN.
    pub fn violation(&self, index: usize, value: f64) -> f64 {
        if value.is_nan() { f64::INFINITY } else { self.as_constraint(index).violation(value) }
    }

    /// Atoms that together imply the constraints: of each disjunction, the branches that these values violate least.
    pub fn least_violated(&self, value_of: impl Fn(usize) -> f64) -> Vec<usize> {
        let mut chosen = Vec::new();
        self.choose(self.root, &|index| self.violation(index, value_of(index)), &mut chosen);
        chosen
    }

    /// Adds atoms that imply a gate, and returns their total violation.
    fn choose(&self, gate: GateId, violation: &impl Fn(usize) -> f64, chosen: &mut Vec<usize>) -> f64 {
        match self.circuit.gate(gate) {
            Gate::Atom(comparison) => {
                chosen.push(FIRST_COMPARISON + comparison);
                violation(FIRST_COMPARISON + comparison)
            }
            Gate::AtLeast(needed, inputs) if *needed == inputs.len() => {
                inputs.iter().map(|&input| self.choose(input, violation, chosen)).sum()
            }
            Gate::AtLeast(needed, inputs) if *needed < inputs.len() => {
                let branch = |&input: &GateId| {
                    let mut atoms = Vec::new();
                    (self.choose(input, violation, &mut atoms), atoms)
                };
                let mut branches: Vec<_> = inputs.iter().map(branch).collect();
                branches.order_by(|a, b| a.0.total_cmp(&b.0));
                chosen.extend(branches[..*needed].iter().flat_map(|(_, atoms)| atoms));
                branches[..*needed].iter().map(|(violation, _)| violation).sum()
            }
            Gate::AtLeast(..) | Gate::Quantified => f64::INFINITY,
        }
    }
}
