//! Stores each term and formula once, and notes its traits as it is added.

use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::Uses;
use crate::interval::{Binary, Interval, Regularity, Tight, Wholeness};
use crate::model::problem::Span;
use crate::model::statement::{Formula, FormulaId, Id, Node, Range, Statement, Term, TermId, Variable, VariableId};
use crate::model::{Graph, NodeId};

#[derive(Default)]
pub struct Draft {
    pub statement: Statement,
    interned: FxHashMap<Node, Id>,
    fractions: FxHashMap<(BigInt, BigInt), TermId>,
    /// The counters of loops are found here without making a fraction.
    integers: FxHashMap<i64, TermId>,
    /// By [`Id`].
    traits: Vec<Traits>,
    /// The values of the constants, in which `2*pi` and `pi*2` are one node.
    pub(super) values: Graph,
    /// By [`VariableId`].
    kinds: Vec<Uses>,
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    uses: Uses,
    /// A term's node in [`Draft::values`], if it is constant and defined.
    pub constant: Option<NodeId>,
    /// What the constants in a formula make of it.
    pub truth: Option<bool>,
    /// The levels of connectives and quantifiers in a formula.
    pub height: u16,
}

impl Draft {
    pub fn term(&mut self, term: Term) -> TermId {
        TermId(self.intern(Node::Term(term)))
    }

    pub fn formula(&mut self, formula: Formula) -> FormulaId {
        FormulaId(self.intern(Node::Formula(formula)))
    }

    pub fn fraction(&mut self, value: BigRational) -> TermId {
        let key = value.clone().into_raw();
        if let Some(&known) = self.fractions.get(&key) {
            return known;
        }
        let term = self.statement.add_number(value.clone());
        let constant = self.values.rational(value);
        let id = TermId(self.push(Node::Term(term), Some(constant)));
        self.fractions.insert(key, id);
        id
    }

    pub fn integer(&mut self, value: i64) -> TermId {
        if let Some(&known) = self.integers.get(&value) {
            return known;
        }
        let id = self.fraction(BigRational::from_integer(value.into()));
        self.integers.insert(value, id);
        id
    }

    /// A number that no earlier [`Term::Between`] or [`Term::Cases`] has.
    pub fn serial(&self) -> u32 {
        self.statement.node_count() as u32
    }

    pub fn add_variable(&mut self, name: String, range: Range, kind: Uses, span: Span) -> VariableId {
        let variable = VariableId::new(self.kinds.len());
        self.kinds.push(if range.integer { kind } else { kind | Uses::REAL });
        let term = TermId(self.push(Node::Term(Term::Variable(variable)), None));
        self.statement.variables.push(Variable { name, range, term, span });
        variable
    }

    pub fn is_kind(&self, variable: VariableId, kinds: Uses) -> bool {
        self.kinds[variable.index()].meets(kinds)
    }

    pub fn as_variable(&self, term: TermId) -> Option<VariableId> {
        self.statement.as_variable(term)
    }

    pub fn uses(&self, id: impl Into<Id>, kinds: Uses) -> bool {
        self.traits(id).uses.meets(kinds)
    }

    /// A variable, reading, optimum or `cases` through which a node uses one of these kinds.
    pub fn origin_of(&self, id: impl Into<Id>, mut kinds: Uses) -> Option<Id> {
        let mut id = Some(id.into()).filter(|&id| self.uses(id, kinds))?;
        loop {
            kinds = kinds & self.traits(id).uses;
            let is_origin = own_uses(self.statement.node(id)).meets(kinds);
            match self.statement.beneath(id).find(|&operand| self.uses(operand, kinds)) {
                Some(operand) if !is_origin => id = operand,
                _ => return Some(id),
            }
        }
    }

    /// The nodes from the roots down that use one of these kinds.
    pub fn using(&self, roots: impl IntoIterator<Item = Id>, kinds: Uses) -> Vec<Id> {
        let (mut pending, mut seen, mut found) = (Vec::from_iter(roots), FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            if self.uses(id, kinds) && seen.insert(id) {
                found.push(id);
                pending.extend(self.statement.beneath(id));
            }
        }
        found
    }

    pub(super) fn traits(&self, id: impl Into<Id>) -> &Traits {
        &self.traits[id.into().index()]
    }

    fn intern(&mut self, node: Node) -> Id {
        if let Some(&known) = self.interned.get(&node) {
            return known;
        }
        let constant = if let Node::Term(term) = &node { self.value_of(term) } else { None };
        let id = self.push(node.clone(), constant);
        self.interned.insert(node, id);
        id
    }

    fn push(&mut self, node: Node, constant: Option<NodeId>) -> Id {
        let id = self.statement.add_node(node);
        let node = self.statement.node(id);
        let is_inexact = constant.is_some() && !matches!(node, Node::Term(Term::Number(_)));
        let mut traits = Traits {
            uses: self.uses_of(id) | if is_inexact { Uses::INEXACT } else { Uses::NONE },
            constant,
            truth: None,
            height: 0,
        };
        if let Node::Formula(formula) = node {
            let tallest = formula.parts().iter().map(|&part| self.traits(part).height).max().unwrap_or(0);
            traits.height = tallest.saturating_add((!matches!(formula, Formula::Not(_))).into());
            traits.truth = self.truth_of(formula);
        }
        self.traits.push(traits);
        id
    }

    fn uses_of(&self, id: Id) -> Uses {
        let node = self.statement.node(id);
        let beneath = self.statement.beneath(id).fold(Uses::NONE, |all, operand| all | self.traits(operand).uses);
        let Node::Term(term) = node else { return beneath.without(Uses::REAL) | own_uses(node) };
        let of = |term: TermId| self.traits(term).uses;
        let inherited = match *term {
            Term::Variable(variable) => self.kinds[variable.index()],
            Term::Unary(operator, _) if operator.wholeness() == Wholeness::Always => beneath.without(Uses::REAL),
            Term::Binary(Binary::Mul, a, b) if self.is_zero(a) || self.is_zero(b) => beneath.without(Uses::REAL),
            Term::At(read, time) => of(read).without(Uses::STATE | Uses::RATE | Uses::TIME) | of(time),
            Term::Optimum(ref optimum) => {
                beneath & (Uses::UNKNOWN | Uses::PARAMETER | Uses::READING) | of(optimum.body) & Uses::REAL
            }
            _ => beneath,
        };
        inherited | own_uses(node) | if self.is_partial(term) { Uses::PARTIAL } else { Uses::NONE }
    }

    /// Whether a term may be undefined where its operands are defined.
    pub(super) fn is_partial(&self, term: &Term) -> bool {
        let values = |operand| self.statement.number(operand).and(self.enclosure(operand)).unwrap_or(Interval::ENTIRE);
        match *term {
            Term::Number(_) | Term::Pi | Term::Between(..) | Term::Variable(_) | Term::If(..) => false,
            Term::Unary(operator, _) => operator.regularity::<Tight>(Interval::ENTIRE) < Regularity::Defined,
            Term::Binary(operator, left, right) => {
                operator.regularity(values(left), values(right)) < Regularity::Defined
            }
            Term::DiscretePower(..) | Term::Derivative(..) | Term::Optimum(_) => true,
            Term::At(..) | Term::Rate(_) | Term::Cases(..) => true,
        }
    }
}

/// What a node uses whatever its operands are.
fn own_uses(node: &Node) -> Uses {
    match node {
        Node::Term(Term::At(..)) => Uses::READING,
        Node::Term(Term::Rate(_)) => Uses::RATE,
        Node::Term(Term::Optimum(_)) => Uses::OPTIMUM,
        Node::Term(Term::Cases(..)) => Uses::CASES,
        Node::Formula(Formula::Quantified(..)) => Uses::QUANTIFIER,
        _ => Uses::NONE,
    }
}
