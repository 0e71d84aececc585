//! Natural enclosures alone, on a batch of boxes: the cheapest test there is, for formulas of thousands of terms.

use rustc_hash::FxHashMap;

use super::batch::BatchEvaluator;
use super::circuit::{Analysis, Circuit, GateId};
use super::context::Context;
use super::tape::Tape;
use super::truth::BatchTruth;
use crate::interval::{Backend, Binary, Column, Interval};
use crate::model::{Formula, Graph, NodeId, Quantifier, VariableId};

/// Expressions on a batch of boxes.
pub struct BatchNatural<B: Backend> {
    evaluator: BatchEvaluator<B>,
    /// The place on the tape of each variable that the boxes have, and its axis.
    axes: Vec<(usize, usize)>,
}

impl<B: Backend> BatchNatural<B> {
    /// Boxes have a side for each of `variables`. Any other variable runs over all reals.
    pub fn new(context: &Context<B>, outputs: &[NodeId], variables: &[VariableId]) -> Self {
        Self::on(Tape::new(&context.model.graph, outputs).counted_in(&context.work), variables, &FxHashMap::default())
    }

    fn on(tape: Tape, variables: &[VariableId], ranges: &FxHashMap<VariableId, Interval<B>>) -> Self {
        let read = tape.variables.clone();
        let (mut evaluator, mut axes) = (BatchEvaluator::new(tape), Vec::new());
        for (place, variable) in read.iter().enumerate() {
            axes.extend(variables.iter().position(|own| own == variable).map(|axis| (place, axis)));
            *evaluator.side_mut(place) = Column::splat(ranges.get(variable).copied().unwrap_or(Interval::ENTIRE));
        }
        Self { evaluator, axes }
    }

    /// Evaluates on `len` boxes, at most a batch, from `side_of(lane, axis)`.
    pub fn evaluate(&mut self, len: usize, side_of: &dyn Fn(usize, usize) -> Interval<B>) {
        for &(place, axis) in &self.axes {
            let column = self.evaluator.side_mut(place);
            (0..len).for_each(|lane| column.set(lane, side_of(lane, axis)));
        }
        self.evaluator.evaluate_all(len);
    }

    /// Encloses an output on a lane's box, wherever it is defined.
    #[inline]
    pub fn value(&self, output: usize, lane: usize) -> Interval<B> {
        self.evaluator.value(output).get(lane)
    }
}

/// A formula on a batch of boxes.
///
/// The variables of an `exists` are taken with their whole ranges: a body that fails on those has no witness. A `forall`
/// is left undecided. So a formula with quantifiers is at best proved to fail.
pub struct Screen<B: Backend> {
    /// Its outputs are the expressions that the formula compares.
    pub natural: BatchNatural<B>,
    circuit: Circuit,
    root: GateId,
    analysis: Analysis<BatchTruth>,
    pub has_quantifiers: bool,
}

impl<B: Backend> Screen<B> {
    /// `None` if the formula reads a state, or its tape has more than `most_slots`, of a kilobyte each.
    pub fn new(
        context: &mut Context<B>,
        formula: &Formula,
        variables: &[VariableId],
        most_slots: usize,
    ) -> Option<Self> {
        let (graph, mut ranges, mut circuit) = (&mut context.model.graph, FxHashMap::default(), Circuit::default());
        let root = circuit.add(&opened(graph, formula, &mut ranges));
        let tape = Tape::new(graph, circuit.expressions()).counted_in(&context.work);
        (tape.size() <= most_slots && !tape.has_states()).then(|| Self {
            natural: BatchNatural::on(tape, variables, &ranges),
            analysis: Analysis::default(),
            has_quantifiers: !formula.is_quantifier_free(),
            circuit,
            root,
        })
    }

    /// The formula's truth on `len` boxes, from `side_of(lane, axis)`. Later lanes mean nothing.
    pub fn decide(&mut self, len: usize, side_of: &dyn Fn(usize, usize) -> Interval<B>) -> BatchTruth {
        self.natural.evaluate(len, side_of);
        let (evaluator, atoms) = (&self.natural.evaluator, self.circuit.atoms());
        let of_atom = |atom: usize| {
            let (output, relation) = (atoms[atom].output, atoms[atom].relation);
            BatchTruth::of_comparison(relation, evaluator.value(output), len, !evaluator.irregular(output).partial)
        };
        let truth = self.circuit.analyse(self.root, of_atom, &mut self.analysis);
        BatchTruth { holds: if self.has_quantifiers { 0 } else { truth.holds }, ..truth }
    }

    /// The number of expressions that the formula compares.
    pub fn expressions(&self) -> usize {
        self.circuit.expressions().len()
    }

    /// The number of comparisons on which the formula still depends, on a lane of the last batch.
    pub fn pivotal_atoms(&self, lane: usize) -> usize {
        (0..self.circuit.atoms().len()).filter(|&atom| self.analysis.pivotal_lanes(atom) >> lane & 1 == 1).count()
    }
}

/// The formula with the body of each `exists` in its place. Notes intervals that hold the ranges of their variables.
///
/// A variable is clamped to the bounds that are not constant. That leaves each witness as it is, and its enclosure on a box
/// is then the hull of its ranges there.
fn opened<B: Backend>(
    graph: &mut Graph,
    formula: &Formula,
    ranges: &mut FxHashMap<VariableId, Interval<B>>,
) -> Formula {
    match formula {
        Formula::Quantified(Quantifier::Exists, bindings, body) => {
            let mut body = opened(graph, body, ranges);
            // A bound may name the variables before it.
            for binding in bindings.iter().rev() {
                let range = ranges.entry(binding.variable).or_insert(Interval::EMPTY);
                *range = range.hull(binding.outer(graph));
                let own = graph.variable(binding.variable);
                let mut clamped = own;
                for (operator, bound) in [(Binary::Min, binding.upper), (Binary::Max, binding.lower)] {
                    if let Some(bound) = bound.filter(|&bound| graph.enclosure(bound).is_none()) {
                        clamped = graph.binary(operator, clamped, bound);
                    }
                }
                if clamped != own {
                    let value_of = |variable| (variable == binding.variable).then_some(clamped);
                    body = body.map_expressions(&mut |root| graph.substitute(root, value_of));
                }
            }
            body
        }
        Formula::Quantified(Quantifier::Forall, ..) => formula.clone(),
        _ => formula.map_parts(|part| opened(graph, part, ranges)),
    }
}
