//! Deciding a formula at one point of its free variables, if it has any, by a search that can pause.

use std::sync::Arc;

use super::atom::Atom;
use super::block::Block;
use super::compile::compile;
use super::scope::Scope;
use super::tuning::FAR_AWAY;
use super::witness_search::WitnessSearch;
use crate::eval::{Context, Evaluator, Tape, Ternary, Truth};
use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Formula, NodeId, VariableId};
use crate::parcel::{Packer, Unpacker};
use crate::rewrite::normal::{ChangeOfVariable, Clause, NormalForm};
use crate::search::{Budget, Lending};

/// Where a proof fails.
pub struct Impasse<B: Backend> {
    /// Some of the formula's bound variables, in reading order.
    pub sides: Vec<(VariableId, Interval<B>)>,
    pub obstacle: Obstacle,
}

/// The likeliest reason for an impasse.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Infinity,
    InnerQuantifier,
    Undefined,
    Jump,
    Singular,
    Tie,
}

pub struct Prover<B: Backend> {
    root: Goal<B>,
    scope: Scope<B>,
    witness_variables: Vec<ChangeOfVariable>,
    changes: Vec<ChangeOfVariable>,
    /// In a helper, the place of the loan's search among all.
    borrowed: usize,
}

impl<B: Backend> Prover<B> {
    /// Decides the formula where each free variable has its value in `at`, which lies in its range. No bound variable
    /// is bisected below `min_width`. All work is counted in the context's.
    pub fn new(context: &mut Context<B>, formula: &Formula, at: &[(VariableId, f64)], min_width: f64) -> Self {
        let form = NormalForm::new(context, formula, at);
        Self::of(context, form, min_width, false)
    }

    /// Looks for values of the outermost quantifiers that show a formula to have the `truth` already proved of it.
    pub fn for_witness(
        context: &mut Context<B>,
        formula: &Formula,
        at: &[(VariableId, f64)],
        min_width: f64,
        truth: bool,
    ) -> Self {
        let form = NormalForm::for_witness(context, formula, at, truth);
        Self::of(context, form, min_width, true)
    }

    fn of(context: &Context<B>, form: NormalForm<B>, min_width: f64, needs_points: bool) -> Self {
        let NormalForm { clause, domain, witness_variables, changes, .. } = form;
        let mut scope = Scope::new(context, domain);
        scope.min_width = min_width;
        // Every projection runs inside a witness search.
        scope.nesting = 1;
        Self { root: Goal::new(context, &clause, needs_points), scope, witness_variables, changes, borrowed: 0 }
    }

    /// Does a bounded amount of work, and gives the answer once the search is over.
    pub fn advance(&mut self) -> Option<Truth> {
        self.root.advance(&mut self.scope);
        self.root.answer
    }

    /// Whether all that is left to do is lent.
    pub fn is_waiting(&self) -> bool {
        self.root.is_waiting()
    }

    /// A rough share of the work done.
    pub fn fraction(&self) -> f64 {
        self.root.running_searches().iter().map(|search| search.fraction()).fold(1.0, f64::min)
    }

    /// Roughly the bytes held.
    pub fn memory(&self) -> usize {
        self.root.running_searches().iter().map(|search| search.memory()).sum()
    }

    /// Without a verdict: where the first search that has none is stuck, and why.
    pub fn impasse(&self, context: &Context<B>) -> Impasse<B> {
        let Some(search) = self.root.undecided_search() else {
            return Impasse { sides: Vec::new(), obstacle: Obstacle::Tie };
        };
        let (found, mut bounds) = (search.undecided(), self.scope.domain.clone());
        found.iter().for_each(|&(variable, side)| bounds[variable.index()] = side);
        // This is asked at every pause, so it counts as no work and integrates nothing.
        let evaluated = |outputs: &[NodeId]| {
            let mut evaluator = Evaluator::new(Arc::new(Tape::new(&context.model.graph, outputs)), None);
            evaluator.evaluate(&bounds);
            evaluator
        };
        let is_found = |change: &&ChangeOfVariable| found.iter().any(|&(variable, _)| variable == change.new);
        let original_side = |change: &ChangeOfVariable| (change.original, evaluated(&[change.value]).value(0));
        let sides = self.changes.iter().filter(is_found).map(original_side).filter(|(_, side)| !side.is_empty());
        let block = search.block();
        let evaluator = evaluated(&block.compared);
        let has = |most: Regularity| (0..block.compared.len()).any(|output| evaluator.regularity(output) <= most);
        let obstacle = if found.iter().any(|(_, side)| side.mag() >= FAR_AWAY) {
            Obstacle::Infinity
        } else if block.is_nested() {
            Obstacle::InnerQuantifier
        } else if evaluator.tape().has_states() {
            Obstacle::Tie
        } else if has(Regularity::Partial) {
            Obstacle::Undefined
        } else if has(Regularity::Defined) {
            Obstacle::Jump
        } else if block.equations.is_some() {
            Obstacle::Singular
        } else {
            Obstacle::Tie
        };
        Impasse { sides: sides.collect(), obstacle }
    }

    /// After the answer "holds": the formula's own variables, with the values that show it. A value that solves an
    /// equation, or whose range depends on another variable, is rounded.
    pub fn witness(&self, context: &Context<B>) -> Vec<(VariableId, f64)> {
        let mut found = Vec::new();
        self.root.collect_witness(&mut found);
        let mut point: Vec<f64> = self.scope.domain.iter().map(|side| side.mid()).collect();
        found.iter().for_each(|&(variable, value)| point[variable.index()] = value);
        let is_found = |change: &&ChangeOfVariable| found.iter().any(|&(variable, _)| variable == change.new);
        let original_value = |change: &ChangeOfVariable| {
            let mut evaluator = context.point_evaluator(&[change.value]);
            evaluator.evaluate(&point);
            // Adding zero turns -0 into 0.
            (change.original, evaluator.value(0) + 0.0)
        };
        let values = self.witness_variables.iter().filter(is_found).map(original_value);
        values.filter(|(_, value)| value.is_finite()).collect()
    }
}

impl<B: Backend, Environment> Lending<Environment> for Prover<B> {
    fn can_lend(&self) -> bool {
        self.root.running_searches().iter().any(|search| search.can_lend())
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        let searches = self.root.searches(true).into_iter().enumerate();
        let lenders = searches.filter(|(_, (is_wanted, search))| *is_wanted && search.can_lend());
        let (place, (_, search)) =
            lenders.max_by_key(|(_, (_, search))| search.open_count()).expect("a search can lend");
        search.lend(members, loan.put(&place));
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        self.borrowed = loan.take();
        self.root.search(self.borrowed).borrow(loan);
    }

    fn help(&mut self, budget: &mut Budget, _: &mut Environment) -> bool {
        self.root.search(self.borrowed).help(budget, &mut self.scope)
    }

    fn repay(&mut self, repayment: &mut Packer) {
        self.root.search(self.borrowed).repay(repayment.put(&self.borrowed));
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        self.root.search(repayment.take()).take_back(repayment);
    }
}

/// A subformula outside every quantifier.
struct Goal<B: Backend> {
    kind: GoalKind<B>,
    /// `None` while the search goes on.
    answer: Option<Truth>,
}

enum GoalKind<B: Backend> {
    Atom(Box<Atom<B>>),
    AtLeast(usize, Vec<Goal<B>>),
    Exists { negated: bool, search: Box<WitnessSearch<B>> },
}

impl<B: Backend> Goal<B> {
    fn new(context: &Context<B>, clause: &Clause, needs_points: bool) -> Self {
        let goals = || clause.parts().iter().map(|part| Self::new(context, part, needs_points)).collect();
        let kind = match clause {
            Clause::Compare(comparison) => GoalKind::Atom(Box::new(Atom::new(context, *comparison))),
            Clause::All(parts) => GoalKind::AtLeast(parts.len(), goals()),
            Clause::Any(_) => GoalKind::AtLeast(1, goals()),
            Clause::AtLeast(count, _) => GoalKind::AtLeast(*count, goals()),
            Clause::Exists { negated, bindings, body } => {
                let block = Block::new(context, bindings, body, compile);
                let search = WitnessSearch::new(block, needs_points && !negated, &context.work);
                GoalKind::Exists { negated: *negated, search: Box::new(search) }
            }
        };
        Self { kind, answer: None }
    }

    /// The parts of a connective take turns, as the one that decides it may be the last.
    fn advance(&mut self, scope: &mut Scope<B>) {
        if self.answer.is_some() {
            return;
        }
        self.answer = match &mut self.kind {
            GoalKind::Atom(atom) => Some(atom.separate(scope).truth()),
            GoalKind::Exists { negated: false, search } => search.advance(scope),
            GoalKind::Exists { negated: true, search } => search.advance(scope).map(Truth::complement),
            GoalKind::AtLeast(needed, parts) => {
                parts.iter_mut().for_each(|part| part.advance(scope));
                let so_far = Truth::at_least(*needed, parts.iter().map(|part| part.answer.unwrap_or(Truth::Undecided)));
                let is_final = so_far.is_decided() || parts.iter().all(|part| part.answer.is_some());
                is_final.then_some(so_far)
            }
        };
    }

    fn running_searches(&self) -> Vec<&WitnessSearch<B>> {
        match &self.kind {
            _ if self.answer.is_some() => Vec::new(),
            GoalKind::Atom(_) => Vec::new(),
            GoalKind::AtLeast(_, parts) => parts.iter().flat_map(Self::running_searches).collect(),
            GoalKind::Exists { search, .. } => vec![search],
        }
    }

    /// Every search in a fixed order, with whether its answer is still wanted.
    fn searches(&mut self, is_wanted: bool) -> Vec<(bool, &mut WitnessSearch<B>)> {
        let is_wanted = is_wanted && self.answer.is_none();
        match &mut self.kind {
            GoalKind::Atom(_) => Vec::new(),
            GoalKind::AtLeast(_, parts) => parts.iter_mut().flat_map(|part| part.searches(is_wanted)).collect(),
            GoalKind::Exists { search, .. } => vec![(is_wanted, &mut **search)],
        }
    }

    fn search(&mut self, place: usize) -> &mut WitnessSearch<B> {
        self.searches(true).swap_remove(place).1
    }

    fn is_waiting(&self) -> bool {
        match &self.kind {
            _ if self.answer.is_some() => false,
            GoalKind::Atom(_) => false,
            GoalKind::AtLeast(_, parts) => {
                parts.iter().any(Self::is_waiting)
                    && parts.iter().all(|part| part.answer.is_some() || part.is_waiting())
            }
            GoalKind::Exists { search, .. } => search.is_waiting(),
        }
    }

    fn undecided_search(&self) -> Option<&WitnessSearch<B>> {
        match &self.kind {
            _ if self.answer.is_some_and(Truth::is_decided) => None,
            GoalKind::Atom(_) => None,
            GoalKind::AtLeast(_, parts) => parts.iter().find_map(Self::undecided_search),
            GoalKind::Exists { search, .. } => Some(search),
        }
    }

    fn collect_witness(&self, found: &mut Vec<(VariableId, f64)>) {
        match &self.kind {
            GoalKind::AtLeast(needed, parts) => {
                let true_parts = parts.iter().filter(|part| part.answer == Some(Truth::Holds));
                true_parts.take(*needed).for_each(|part| part.collect_witness(found));
            }
            GoalKind::Exists { negated: false, search } => found.extend(search.witness()),
            GoalKind::Atom(_) | GoalKind::Exists { negated: true, .. } => {}
        }
    }
}
