//! A clause as a tree of separators, and the connectives in that tree.

use smallvec::SmallVec;

use super::atom::Atom;
use super::quorum::in_at_least;
use super::scope::Scope;
use super::separation::Separation;
use super::warm_start::WarmStart;
use crate::contract::{Empty, contract_connective};
use crate::eval::{Ternary, Truth};
use crate::interval::{Backend, Interval};
use crate::order::Order;

/// An "exists" with its body, which is made of subformulas again.
pub trait Projection<B: Backend>: Send {
    /// Separates the parameters that have a witness from those that have none, on the scope's box.
    fn project(&mut self, warm_start: &mut WarmStart<B>, scope: &mut Scope<B>) -> Separation<B>;
}

pub enum Subformula<B: Backend> {
    Atom(Box<Atom<B>>),
    /// At least this many of the parts hold. "And" and "or" are the extreme cases.
    AtLeast(usize, Vec<Subformula<B>>),
    Exists {
        negated: bool,
        projection: Box<dyn Projection<B>>,
    },
}

impl<B: Backend> Subformula<B> {
    pub fn is_quantified(&self) -> bool {
        match self {
            Self::Atom(_) => false,
            Self::AtLeast(_, parts) => parts.iter().any(Self::is_quantified),
            Self::Exists { .. } => true,
        }
    }

    /// Examines the scope's box, which lies in the box of the warm start. The warm start then belongs to this box.
    pub fn separate(&mut self, warm_start: &mut WarmStart<B>, scope: &mut Scope<B>) -> Separation<B> {
        unless_decided(warm_start, |warm_start| match self {
            Self::Atom(atom) => atom.separate(scope),
            Self::AtLeast(needed, parts) => separate_at_least(*needed, parts, warm_start, scope),
            Self::Exists { negated, projection } => {
                scope.nesting += 1;
                let separation = projection.project(warm_start, scope);
                scope.nesting -= 1;
                if *negated { separation.complement() } else { separation }
            }
        })
    }

    /// Forward-backward contraction of the box that [`Self::separate`] has just left undecided, with the warm start as
    /// that call left it. It keeps the points where the subformula holds.
    ///
    /// Only conjunctions are contracted: any other connective would copy the box of all variables for each part.
    pub fn contract(&mut self, warm_start: &WarmStart<B>, bounds: &mut [Interval<B>]) -> Result<(), Empty> {
        match (self, warm_start) {
            (_, WarmStart::Decided(holds)) => Empty::unless(*holds),
            (Self::Atom(atom), _) => atom.contract(bounds),
            (Self::AtLeast(needed, parts), _) if *needed == parts.len() => contract_all(parts, warm_start, bounds),
            _ => Ok(()),
        }
    }
}

/// [`Subformula::separate`] for a conjunction.
pub fn separate_all<B: Backend>(
    conjuncts: &mut [Subformula<B>],
    warm_start: &mut WarmStart<B>,
    scope: &mut Scope<B>,
) -> Separation<B> {
    unless_decided(warm_start, |warm_start| separate_at_least(conjuncts.len(), conjuncts, warm_start, scope))
}

/// [`Subformula::contract`] for a conjunction.
pub fn contract_all<B: Backend>(
    conjuncts: &mut [Subformula<B>],
    warm_start: &WarmStart<B>,
    bounds: &mut [Interval<B>],
) -> Result<(), Empty> {
    contract_connective(conjuncts.len(), conjuncts.iter_mut().enumerate(), bounds, |(index, conjunct), bounds| {
        conjunct.contract(warm_start.part(index), bounds)
    })
}

/// Calls `separate` unless the warm start has the answer, and records an answer there.
#[inline]
fn unless_decided<B: Backend>(
    warm_start: &mut WarmStart<B>,
    separate: impl FnOnce(&mut WarmStart<B>) -> Separation<B>,
) -> Separation<B> {
    if let WarmStart::Decided(holds) = *warm_start {
        return Separation::decided(holds);
    }
    let separation = separate(warm_start);
    let Some(holds) = separation.truth().decided() else { return separation };
    *warm_start = WarmStart::Decided(holds);
    Separation::decided(holds)
}

fn separate_at_least<B: Backend>(
    needed: usize,
    parts: &mut [Subformula<B>],
    warm_start: &mut WarmStart<B>,
    scope: &mut Scope<B>,
) -> Separation<B> {
    let count = parts.len();
    let mut holding = 0;
    let mut undecided: SmallVec<[Separation<B>; 2]> = SmallVec::new();
    let truths = parts.iter_mut().enumerate().map(|(index, part)| {
        let truth = if let WarmStart::Decided(holds) = *warm_start.part(index) {
            Truth::from(holds)
        } else {
            let mut own_start = warm_start.part(index).clone();
            let separation = part.separate(&mut own_start, scope);
            warm_start.set_part(index, count, own_start);
            let truth = separation.truth();
            if !truth.is_decided() {
                undecided.push(separation);
            }
            truth
        };
        holding += usize::from(truth.holds());
        truth
    });
    if let Some(holds) = Truth::at_least(needed, truths).decided() {
        return Separation::decided(holds);
    }
    if undecided.len() == 1 {
        return undecided.remove(0);
    }

    // The result holds where this many undecided parts hold, and fails where so many fail that too few are left.
    let needed_to_hold = needed - holding;
    let needed_to_fail = undecided.len() + 1 - needed_to_hold;
    undecided.order_by(|a, b| b.margin.total_cmp(&a.margin));
    let mut result = Separation::undecided(undecided[needed_to_hold - 1].margin);
    let (mut holds, mut fails) = (Vec::with_capacity(undecided.len()), Vec::with_capacity(undecided.len()));
    for part in undecided {
        result.depend_on(&part.influences);
        holds.push(part.holds);
        fails.push(part.fails);
    }
    result.holds = in_at_least(needed_to_hold, holds, &scope.bounds);
    result.fails = in_at_least(needed_to_fail, fails, &scope.bounds);
    result
}
