//! Deciding "exists" on a box, by a bounded best-first search through pieces of its ranges.

use std::rc::Rc;

use super::block::{Block, Piece, Point, Probe};
use super::finding::Finding;
use super::region::Region;
use super::scope::Scope;
use super::tree::Memory;
use super::witness::Attempt;
use crate::interval::Backend;
use crate::order::Order;

/// A piece that is this much less urgent than one that cannot be improved is not what holds the result back.
const SLACK: f64 = 0.05;
const SPLITS_PER_ATTEMPT: usize = 4;
/// On how many nested boxes in a row the pieces may be left as they are.
const MOST_DEFERRALS: usize = 2;

/// For each point of the box outside that has a witness, one of the pieces holds one.
pub struct Remainder<B: Backend> {
    pieces: Vec<Piece<B>>,
    /// The guess that proved the most.
    witness: Option<Point>,
    deferrals: usize,
    /// Roughly the bytes held.
    pub size: usize,
}

impl<B: Backend> Remainder<B> {
    fn new(pieces: Vec<Piece<B>>, witness: Option<Point>, deferrals: usize) -> Self {
        let own = |piece: &Piece<B>| size_of_val(piece) + size_of_val(&piece.sides[..]) + piece.memory.size();
        Self { size: size_of::<Self>() + pieces.iter().map(own).sum::<usize>(), pieces, witness, deferrals }
    }
}

/// The state of one search.
struct Hunt<B: Backend> {
    /// Each with whether its guess has been tried.
    probes: Vec<(Probe<B>, bool)>,
    holds: Region<B>,
    witness: Option<(Point, f64)>,
    /// Whether a witness seems to exist at the centre of the box.
    plausible: bool,
}

impl<B: Backend> Hunt<B> {
    fn add(&mut self, block: &mut Block<B>, piece: Piece<B>, scope: &mut Scope<B>) {
        if !self.holds.is_everywhere()
            && let Some(mut probe) = block.probe(piece, scope)
        {
            self.holds.join(std::mem::replace(&mut probe.finding.holds, Region::NOWHERE));
            self.probes.push((probe, false));
        }
    }

    fn most_urgent(&self, eligible: impl Fn(&Probe<B>) -> bool) -> Option<usize> {
        let candidates = self.probes.iter().enumerate().filter(|(_, entry)| eligible(&entry.0));
        candidates.max_by(|a, b| a.1.0.urgency().total_cmp(&b.1.0.urgency())).map(|(index, _)| index)
    }

    /// Tries the guess of the most urgent piece, unless that has been done.
    fn attempt(&mut self, block: &mut Block<B>, scope: &mut Scope<B>) {
        let Some(index) = self.most_urgent(|_| true).filter(|_| !self.holds.is_everywhere()) else { return };
        let (Probe { piece, guess, .. }, tried) = &mut self.probes[index];
        // On a piece that is a point, the probe was the attempt.
        let futile = block.system.is_none() && piece.sides.iter().all(|side| side.width() <= 1e-14 * side.mag());
        if !std::mem::replace(tried, true) && !futile {
            let mut guess = guess.clone();
            let region = block.attempt(&mut guess, Some((&piece.memory, &piece.sides)), scope);
            self.record(guess, region);
        }
    }

    /// Whether it is the width of the box that stands in the way: nothing is proved, and it cannot be refuted.
    fn is_premature(&self, scope: &Scope<B>) -> bool {
        self.plausible && self.holds.is_nowhere() && scope.effort.may_defer
    }

    fn record(&mut self, guess: Point, Attempt { region, plausible }: Attempt<B>) {
        self.plausible |= plausible;
        let merit = region.depth() + if plausible { 0.01 } else { 0.0 };
        if merit > self.witness.as_ref().map_or(-1.0, |witness| witness.1) {
            self.witness = Some((guess, merit));
        }
        self.holds.join(region);
    }

    /// The piece to split next.
    fn next(&self, scope: &Scope<B>) -> Option<usize> {
        let index = self.most_urgent(|probe| probe.split.is_some())?;
        let depth = |index: usize| self.probes[index].0.finding.fails.depth();
        let (holds, fails) = (self.holds.depth(), depth(index));
        if holds > -1.0 && fails > -1.0 && -0.5 * (holds + fails) < scope.effort.gap {
            return None;
        }
        let stuck = self.most_urgent(|probe| probe.split.is_none());
        stuck.is_none_or(|stuck| depth(index) <= depth(stuck) + SLACK).then_some(index)
    }
}

impl<B: Backend> Block<B> {
    pub fn search(&mut self, memory: &mut Memory<B>, scope: &mut Scope<B>) -> Finding<B> {
        let mut hunt = Hunt { probes: Vec::new(), holds: Region::NOWHERE, witness: None, plausible: false };
        if let Memory::Search(known) = std::mem::take(memory) {
            if let Some(mut guess) = known.witness.clone().filter(|_| known.pieces.len() > 2) {
                let region = self.attempt(&mut guess, None, scope);
                hunt.record(guess, region);
                // An outer quantifier needs the influences, which only the pieces give.
                if hunt.is_premature(scope) && scope.depth == 1 && known.deferrals < MOST_DEFERRALS {
                    let witness = hunt.witness.map(|witness| witness.0);
                    *memory =
                        Memory::Search(Rc::new(Remainder::new(known.pieces.clone(), witness, known.deferrals + 1)));
                    return Finding { fails: Region::NOWHERE, ..Finding::settled(false) };
                }
            }
            hunt.probes.reserve(known.pieces.len() + 2);
            known.pieces.iter().for_each(|piece| hunt.add(self, piece.clone(), scope));
        } else {
            hunt.add(self, self.whole(), scope);
        }
        for splits in 0..scope.effort.splits {
            if splits % SPLITS_PER_ATTEMPT == 0 {
                hunt.attempt(self, scope);
            }
            let done = hunt.holds.is_everywhere()
                || scope.pieces >= scope.effort.pieces
                || (splits > 0 && hunt.is_premature(scope));
            let Some(index) = hunt.next(scope).filter(|_| !done) else { break };
            let (Probe { piece, split, .. }, _) = hunt.probes.swap_remove(index);
            for half in split.map(|side| self.split(piece, side)).into_iter().flatten() {
                hunt.add(self, half, scope);
            }
        }
        hunt.attempt(self, scope);
        if hunt.holds.is_everywhere() || hunt.probes.is_empty() {
            return Finding::settled(hunt.holds.is_everywhere());
        }

        hunt.probes.order_by(|a, b| b.0.urgency().total_cmp(&a.0.urgency()));
        let mut total = Finding { holds: hunt.holds, ..Finding::settled(false) };
        let several = hunt.probes.len() > 1;
        let mut pieces = Vec::with_capacity(hunt.probes.len());
        for (Probe { piece, mut finding, .. }, _) in hunt.probes {
            total.depend_on(&finding.influences);
            total.promise = total.promise.max(finding.promise);
            if several {
                finding.fails.oppose(&total.holds, &scope.bounds);
            }
            total.fails.meet(finding.fails, &scope.bounds);
            pieces.push(piece);
        }
        total.fails.tidy(&scope.bounds);
        *memory = Memory::Search(Rc::new(Remainder::new(pieces, hunt.witness.map(|witness| witness.0), 0)));
        total
    }
}
