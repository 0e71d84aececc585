//! Which branches and pieces of the equations may apply on a box.

use std::ops::Range;

use super::mode::{Law, Mode};
use crate::eval::{Truth, Work};
use crate::interval::{Backend, Interval};
use crate::model::{Branch, Formula, Graph};
use crate::ode::boxes::IntervalBox;
use crate::ode::conditions::{Conditions, Cover};
use crate::ode::tuning::{SMALLEST_MARGIN, guards as tuning};

/// The indices, among the conditions, of a piece's guard and of its branch's.
#[derive(Clone, Copy)]
struct PieceGuard {
    own: usize,
    branch: usize,
}

/// Call [`Self::evaluate`] first; the other methods speak of that box.
pub struct Guards<B: Backend> {
    pub conditions: Conditions<B>,
    /// For each state, the indices of its guards as they were written.
    branches: Vec<Vec<usize>>,
    /// For each state, its pieces in the order of their branches.
    pieces: Vec<Vec<PieceGuard>>,
    /// The arguments that change continuously: the states that are not held and last the time, or none in a recurrence.
    moving: Vec<usize>,
    work: Work,
}

impl<B: Backend> Guards<B> {
    /// `states` lists, for each state, its branches, each with its pieces.
    pub fn new(graph: &mut Graph, states: &[Vec<(&Branch, Vec<Branch>)>], moving: Vec<usize>, work: &Work) -> Self {
        let (mut formulas, mut branches, mut pieces): (Vec<Formula>, Vec<_>, Vec<_>) = Default::default();
        for state in states {
            let first = formulas.len();
            formulas.extend(state.iter().map(|(branch, _)| branch.guard.clone()));
            branches.push((first..formulas.len()).collect());
            let mut guards = Vec::new();
            for (branch, (_, cut)) in (first..).zip(state) {
                guards.extend((formulas.len()..).take(cut.len()).map(|own| PieceGuard { own, branch }));
                formulas.extend(cut.iter().map(|piece| piece.guard.clone()));
            }
            pieces.push(guards);
        }
        Self { conditions: Conditions::new(graph, &formulas, work), branches, pieces, moving, work: work.clone() }
    }

    /// Whether any guard compares anything.
    pub fn can_vary(&self) -> bool {
        !self.conditions.functions().is_empty()
    }

    /// The states that flow are widened a little, since a field also acts on the edge of its region.
    pub fn evaluate(&mut self, arguments: &[Interval<B>]) {
        if !self.can_vary() {
            return;
        }
        let mut widened: IntervalBox<B> = arguments.into();
        for &state in self.moving.iter().filter(|&&side| side < self.pieces.len()) {
            widened[state] = widened[state].inflate(0.0, SMALLEST_MARGIN);
        }
        self.conditions.evaluate(&widened);
        self.work.add(tuning::WORK_PER_FUNCTION * self.conditions.functions().len());
    }

    /// The piece of a state that applies on all of the box, if no other applies anywhere.
    pub fn only_piece(&self, state: usize) -> Option<usize> {
        self.only_one(self.pieces[state].iter().map(|piece| piece.own))
    }

    /// A piece of the branch that applies on all of the box, if no other branch applies anywhere.
    pub fn piece_of_only_branch(&self, state: usize) -> Option<usize> {
        let branch = self.branches[state][self.only_one(self.branches[state].iter().copied())?];
        self.pieces[state].iter().position(|piece| piece.branch == branch)
    }

    /// The mode on all of the box, if the guards leave no choice.
    pub fn mode(&self) -> Option<Mode> {
        (0..self.pieces.len()).map(|state| self.only_piece(state).map(Law::Piece)).collect()
    }

    /// [`Self::mode`], if a switching function had this sign.
    pub fn mode_with_sign(&mut self, function: usize, sign: f64) -> Option<Mode> {
        self.conditions.assume(function, Some(sign));
        let mode = self.mode();
        self.conditions.assume(function, None);
        mode
    }

    /// The switching functions that leave a choice.
    pub fn open_functions(&self) -> Vec<usize> {
        self.conditions.open_functions(self.pieces.iter().flatten().map(|piece| piece.own))
    }

    /// The first of some pieces that may apply.
    pub fn first_possible(&self, state: usize, mut pieces: Range<usize>) -> Option<usize> {
        pieces.find(|&piece| !self.conditions.truth(self.pieces[state][piece].own).fails())
    }

    /// All pieces of the branch to which one belongs.
    pub fn siblings(&self, state: usize, piece: usize) -> Range<usize> {
        let (pieces, branch) = (&self.pieces[state], self.pieces[state][piece].branch);
        pieces.partition_point(|own| own.branch < branch)..pieces.partition_point(|own| own.branch <= branch)
    }

    /// Encloses the part of the box, given again as `arguments`, where a piece applies; `None` if there is none.
    pub fn region(&mut self, state: usize, piece: usize, arguments: &[Interval<B>]) -> Option<IntervalBox<B>> {
        self.region_of(self.pieces[state][piece].own, arguments)
    }

    /// Likewise for the piece's whole branch.
    pub fn branch_region(&mut self, state: usize, piece: usize, arguments: &[Interval<B>]) -> Option<IntervalBox<B>> {
        self.region_of(self.pieces[state][piece].branch, arguments)
    }

    /// Whether a branch of the state applies at every point.
    pub fn cover(&mut self, state: usize) -> Cover {
        self.conditions.cover(&self.branches[state], &self.moving)
    }

    fn region_of(&mut self, guard: usize, arguments: &[Interval<B>]) -> Option<IntervalBox<B>> {
        match self.conditions.truth(guard) {
            Truth::Fails => None,
            Truth::Undecided if self.can_vary() => self.conditions.contracted(guard),
            _ => Some(arguments.into()),
        }
    }

    /// The position of the guard that holds on all of the box, if the others hold nowhere.
    fn only_one(&self, guards: impl Iterator<Item = usize>) -> Option<usize> {
        let truths = guards.map(|guard| self.conditions.truth(guard));
        let mut possible = truths.enumerate().filter(|(_, truth)| !truth.fails());
        match (possible.next(), possible.next()) {
            (Some((position, Truth::Holds)), None) => Some(position),
            _ => None,
        }
    }
}
