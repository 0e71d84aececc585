//! A formula broken into primitive constraints on a lifted box.
//!
//! The lifted box has a column for each variable, then one for each nonlinear node of the graph and for each sum that
//! such a node reads. Constraints that share a node share its column, and so what either learns about it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::tuning::LONGEST_SUM;
use crate::eval::{Context, Evaluator, Tape};
use crate::interval::{Backend, Binary, Interval, Unary};
use crate::model::{Formula, Node, NodeId, Quantifier, Relation, VariableId};
use crate::order::Order;

/// Nodes, each with its factor.
type Summands<B> = SmallVec<[(NodeId, Interval<B>); 2]>;

/// A place in the lifted box.
pub(super) type Column = u32;

/// A multiple of a column. `factor` encloses one real number; `inverse` is the whole line if that may be zero.
#[derive(Clone, Copy)]
pub(super) struct Term<B: Backend> {
    pub column: Column,
    pub factor: Interval<B>,
    pub inverse: Interval<B>,
}

/// `S` is the type of the subsystems under `or` and `atleast`.
pub(super) enum Primitive<B: Backend, S> {
    /// The sum of the terms lies in the interval. That may define one of their columns.
    Linear(Box<[Term<B>]>, Interval<B>, Option<Column>),
    /// The result, then the operand.
    Unary(Unary, [Column; 2]),
    /// The result, then the operands.
    Binary(Binary, [Column; 3]),
    NonZero(Column),
    /// An expression that need not be defined in all its parts, such as a conditional: its variables, then its result.
    Whole(Box<Evaluator<B>>, Box<[Column]>),
    /// At least this many of the subsystems hold; the variables of each are these columns.
    AtLeast(usize, Vec<S>, Box<[Column]>),
}

impl<B: Backend, S> Primitive<B, S> {
    /// The column that this defines. It comes after the primitives that define its other columns.
    pub fn result(&self) -> Option<Column> {
        match *self {
            Self::Linear(.., result) => result,
            Self::Unary(_, [result, _]) | Self::Binary(_, [result, ..]) => Some(result),
            Self::Whole(_, ref columns) => columns.last().copied(),
            Self::NonZero(_) | Self::AtLeast(..) => None,
        }
    }

    pub fn columns(&self) -> SmallVec<[Column; 4]> {
        match self {
            Self::Linear(terms, ..) => terms.iter().map(|term| term.column).collect(),
            Self::Unary(_, columns) => SmallVec::from_slice(columns),
            Self::Binary(_, columns) => SmallVec::from_slice(columns),
            Self::NonZero(column) => smallvec![*column],
            Self::Whole(_, columns) | Self::AtLeast(_, _, columns) => SmallVec::from_slice(columns),
        }
    }
}

/// A tape that reads each variable from the side that `side_of` names.
pub fn tape_on<B: Backend>(
    context: &Context<B>,
    outputs: &[NodeId],
    mut side_of: impl FnMut(VariableId) -> usize,
) -> Arc<Tape> {
    let mut tape = Tape::new(&context.model.graph, outputs).counted_in(&context.work);
    tape.variables.iter_mut().for_each(|variable| *variable = VariableId::new(side_of(*variable)));
    Arc::new(tape)
}

/// A sum of multiples of nodes that are not sums, and a constant.
type Sum<B> = (Vec<(NodeId, Interval<B>)>, Interval<B>);

/// Builds the subsystem for one part of a disjunction, on a box of these variables.
type Subsystem<B, S> = fn(&Context<B>, &Formula, &[VariableId]) -> S;

pub(super) struct Builder<'a, B: Backend, S> {
    context: &'a Context<B>,
    subsystem: Subsystem<B, S>,
    variables: FxHashMap<VariableId, Column>,
    nodes: FxHashMap<NodeId, Column>,
    /// Nodes that have a column but not yet the primitive that defines it.
    undefined: Vec<NodeId>,
    /// What is known of each column before any box is.
    pub ranges: Vec<Interval<B>>,
    /// Whether each column is an integer variable.
    pub integer: Vec<bool>,
    pub primitives: Vec<Primitive<B, S>>,
}

impl<'a, B: Backend, S> Builder<'a, B, S> {
    pub fn new(context: &'a Context<B>, variables: &[VariableId], subsystem: Subsystem<B, S>) -> Self {
        let (nodes, undefined, ranges, integer, primitives) = Default::default();
        let mut builder =
            Self { context, subsystem, variables: FxHashMap::default(), nodes, undefined, ranges, integer, primitives };
        for &variable in variables {
            builder.variable(variable);
        }
        builder
    }

    /// Adds primitives that hold wherever the formula does.
    pub fn require(&mut self, formula: &Formula) {
        match formula {
            Formula::And(parts) => parts.iter().for_each(|part| self.require(part)),
            Formula::Or(parts) => self.require_at_least(1, parts),
            Formula::AtLeast(count, parts) => self.require_at_least(*count, parts),
            Formula::Compare(node, Relation::NotEqual) => {
                let column = self.watch(*node);
                self.primitives.push(Primitive::NonZero(column));
            }
            Formula::Compare(node, relation) => {
                let (terms, constant) = self.sum(*node);
                let target = (relation.closure::<B::Tight>() - constant).cast();
                let linear = self.linear(&terms, None, target);
                self.define_all();
                self.primitives.extend(linear);
            }
            // A variable that is bound a second time may need another witness than the one in its column.
            Formula::Quantified(_, bindings, _)
                if bindings.iter().any(|binding| self.variables.contains_key(&binding.variable)) => {}
            Formula::Quantified(Quantifier::Exists, bindings, body) => {
                for binding in bindings {
                    let column = self.variable(binding.variable);
                    self.ranges[column as usize] = binding.outer(&self.context.model.graph);
                    self.require_bound(binding.lower, Relation::LessEqual, column);
                    self.require_bound(binding.upper, Relation::GreaterEqual, column);
                }
                self.require(body);
            }
            Formula::Quantified(Quantifier::Forall, ..) => {}
        }
    }

    /// The column for the node's value.
    pub fn watch(&mut self, node: NodeId) -> Column {
        let column = self.column(node);
        self.define_all();
        column
    }

    /// A bound stands in the relation to its variable's column. A constant one is in the column's range already.
    fn require_bound(&mut self, bound: Option<NodeId>, relation: Relation, column: Column) {
        let Some(bound) = bound.filter(|&bound| self.context.model.graph.enclosure(bound).is_none()) else { return };
        let (terms, constant) = self.sum(bound);
        let linear = self.linear(&terms, Some(column), (relation.closure::<B::Tight>() - constant).cast());
        self.define_all();
        self.primitives.extend(linear);
    }

    fn require_at_least(&mut self, count: usize, parts: &[Formula]) {
        let expressions: Vec<NodeId> = parts.iter().flat_map(Formula::expressions).collect();
        let mut shared = self.context.model.graph.variables_of(&expressions);
        shared.retain(|variable| self.variables.contains_key(variable));
        let subsystems = parts.iter().map(|part| (self.subsystem)(self.context, part, &shared)).collect();
        let columns = shared.iter().map(|variable| self.variables[variable]).collect();
        self.primitives.push(Primitive::AtLeast(count, subsystems, columns));
    }

    fn add_column(&mut self, range: Interval<B>) -> Column {
        self.ranges.push(range);
        self.integer.push(false);
        self.ranges.len() as Column - 1
    }

    fn variable(&mut self, variable: VariableId) -> Column {
        if let Some(&column) = self.variables.get(&variable) {
            return column;
        }
        let column = self.add_column(Interval::ENTIRE);
        self.variables.insert(variable, column);
        self.integer[column as usize] = self.context.model.variable(variable).integer;
        column
    }

    fn column(&mut self, node: NodeId) -> Column {
        let graph = &self.context.model.graph;
        if let Node::Variable(variable) = graph.node(node) {
            return self.variable(*variable);
        }
        if let Some(&column) = self.nodes.get(&node) {
            return column;
        }
        let constant = graph.enclosure(node);
        let column = self.add_column(constant.map_or(Interval::ENTIRE, Interval::cast));
        self.nodes.insert(node, column);
        if constant.is_none() {
            self.undefined.push(node);
        }
        column
    }

    /// Defines the new columns, operands first.
    fn define_all(&mut self) {
        let mut definitions = Vec::new();
        while let Some(node) = self.undefined.pop() {
            definitions.extend(self.definition(node).map(|primitive| (node, primitive)));
        }
        definitions.order_by_key(|(node, _)| *node);
        self.primitives.extend(definitions.into_iter().map(|(_, primitive)| primitive));
    }

    fn definition(&mut self, node: NodeId) -> Option<Primitive<B, S>> {
        let (context, result) = (self.context, self.nodes[&node]);
        if self.summands(node).is_some() {
            let (terms, constant) = self.sum(node);
            return self.linear(&terms, Some(result), -constant.cast());
        }
        Some(match *context.model.graph.node(node) {
            Node::Unary(operator, x) => Primitive::Unary(operator, [result, self.column(x)]),
            Node::Binary(operator, a, b) => Primitive::Binary(operator, [result, self.column(a), self.column(b)]),
            _ => {
                let mut columns = Vec::new();
                let tape = tape_on(context, &[node], |variable| {
                    columns.push(self.variable(variable));
                    columns.len() - 1
                });
                columns.push(result);
                Primitive::Whole(Box::new(Evaluator::new(tape, context.trajectories.clone())), columns.into())
            }
        })
    }

    /// `terms - result` lies in `target`. A bound on a single column needs no primitive.
    fn linear(
        &mut self,
        terms: &[(NodeId, Interval<B::Tight>)],
        result: Option<Column>,
        target: Interval<B>,
    ) -> Option<Primitive<B, S>> {
        let mut columns: Vec<_> = terms.iter().map(|&(node, factor)| (self.column(node), factor)).collect();
        columns.extend(result.map(|column| (column, -Interval::ONE)));
        columns.retain(|&(_, factor)| factor != Interval::ZERO);
        if let [(column, factor)] = columns[..]
            && !factor.contains(0.0)
        {
            let range = &mut self.ranges[column as usize];
            *range = range.intersect((target.cast() / factor).cast());
            return None;
        }
        let term = |(column, factor): (Column, Interval<B::Tight>)| {
            let inverse = if factor.contains(0.0) { Interval::ENTIRE } else { factor.recip().cast() };
            Term { column, factor: factor.cast(), inverse }
        };
        Some(Primitive::Linear(columns.into_iter().map(term).collect(), target, result))
    }

    /// The node as a sum of multiples of its operands, if it is one.
    fn summands(&self, node: NodeId) -> Option<Summands<B::Tight>> {
        let graph = &self.context.model.graph;
        let constant = |node| graph.enclosure(node).map(Interval::cast::<B::Tight>);
        let one = Interval::ONE;
        Some(match *graph.node(node) {
            Node::Unary(Unary::Neg, x) => smallvec![(x, -one)],
            Node::Binary(Binary::Add, a, b) => smallvec![(a, one), (b, one)],
            Node::Binary(Binary::Sub, a, b) => smallvec![(a, one), (b, -one)],
            Node::Binary(Binary::Mul, a, b) => smallvec![constant(a).map(|a| (b, a)).or(constant(b).map(|b| (a, b)))?],
            Node::Binary(Binary::Div, a, b) => smallvec![(a, constant(b).filter(|b| !b.contains(0.0))?.recip())],
            _ => return None,
        })
    }

    /// Writes a sum out and gathers like terms. A term that cancels stays, with a factor of zero: that term must be defined.
    fn sum(&self, root: NodeId) -> Sum<B::Tight> {
        let (mut terms, mut constant) = (Vec::new(), Interval::ZERO);
        let mut unvisited = vec![(root, Interval::ONE)];
        let mut opened = 0;
        while let Some((node, factor)) = unvisited.pop() {
            if let Some(value) = self.context.model.graph.enclosure(node) {
                constant += factor * value.cast();
            } else if let Some(summands) = self.summands(node).filter(|_| opened < LONGEST_SUM) {
                opened += 1;
                unvisited.extend(summands.into_iter().map(|(operand, inner)| (operand, factor * inner)));
            } else {
                terms.push((node, factor));
            }
        }
        terms.order_by_key(|(node, _)| *node);
        terms.dedup_by(|(node, factor), (kept, total)| {
            if node == kept {
                *total += *factor;
            }
            node == kept
        });
        (terms, constant)
    }
}
