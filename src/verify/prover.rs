//! Proves that a formula holds, or fails, on all of a box.

use std::collections::VecDeque;

use super::Doubt;
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::logic::{Decider, Knowledge, Verdict};

/// The most parts of one box to examine.
const PATIENCE: usize = 100_000;

pub type Sides<B> = Vec<Interval<B>>;

pub struct Prover<B: Backend> {
    decider: Decider<B>,
    pub integer: Vec<bool>,
    scales: Vec<f64>,
}

impl<B: Backend> Prover<B> {
    pub fn new(context: &mut Context<B>) -> Self {
        let model = &context.model;
        let free: Vec<_> = model.unknowns.iter().map(|unknown| unknown.variable).collect();
        let integer = free.iter().map(|&variable| model.variable(variable).integer).collect();
        let widths = model.unknowns.iter().map(|unknown| unknown.outer::<B>(&model.graph).width());
        let scales = widths.map(|width| if width.is_normal() { width } else { 1.0 }).collect();
        let formula = model.constraint.clone();
        Self { decider: Decider::new(context, &formula, &free), integer, scales }
    }

    /// Proves that the formula is `expected` on the box, but for the `excused` boxes. Breadth first, so that a wrong
    /// claim meets its counterexample before the search is lost on the set's boundary.
    pub fn prove(&mut self, sides: Sides<B>, expected: bool, excused: &[&[Interval<B>]]) -> Result<(), Doubt> {
        let is_excused = |sides: &[Interval<B>]| {
            excused.iter().any(|other| sides.iter().zip(*other).all(|(side, &other)| side.is_subset(other)))
        };
        let mut queue = VecDeque::from([(sides, self.decider.ignorance())]);
        for _ in 0..PATIENCE {
            let Some((mut sides, mut knowledge)) = queue.pop_front() else { return Ok(()) };
            if is_excused(&sides) {
                continue;
            }
            let before = sides.clone();
            match self.narrow(&mut sides, &mut knowledge, expected) {
                Some(truth) if truth == expected => continue,
                Some(_) if excused.iter().all(|other| !meet(&sides, other)) => return Err(Doubt::False),
                _ if is_excused(&sides) => continue,
                _ => {}
            }
            match self.split(&sides, excused) {
                Some(halves) => queue.extend(halves.map(|half| (half, knowledge.clone()))),
                None if sides != before => queue.push_back((sides, knowledge)),
                None => return Err(Doubt::Unproved),
            }
        }
        Err(Doubt::Unproved)
    }

    /// The truth on all of the box if that is proved; otherwise drops parts on which it is as expected.
    fn narrow(&mut self, sides: &mut Sides<B>, knowledge: &mut Knowledge<B>, expected: bool) -> Option<bool> {
        let last = self.split(sides, &[]).is_none();
        let keep = match self.decider.decide(sides, knowledge, last) {
            Verdict::Holds => return Some(true),
            Verdict::Fails => return Some(false),
            Verdict::Open { possible, doubtful } => if expected { doubtful } else { possible }?,
            Verdict::Parted(frontier) => {
                let crossing = Some(frontier.crossing(sides)).filter(|crossing| !crossing.is_empty())?;
                let lo = if frontier.below == expected { crossing.lo().next_up() } else { f64::NEG_INFINITY };
                let hi = if frontier.above == expected { crossing.hi().next_down() } else { f64::INFINITY };
                let mut keep = sides.clone();
                keep[frontier.axis] = Interval::new(lo, hi);
                keep
            }
        };
        for ((side, keep), &integer) in sides.iter_mut().zip(keep).zip(&self.integer) {
            *side = side.intersect(if integer { keep.integers() } else { keep });
        }
        sides.iter().any(|side| side.is_empty()).then_some(expected)
    }

    /// Cuts along a face of an excused box where one crosses, since solutions may lie on those; else in the middle.
    fn split(&self, sides: &[Interval<B>], excused: &[&[Interval<B>]]) -> Option<[Sides<B>; 2]> {
        let near: Vec<_> = excused.iter().filter(|other| meet(sides, other)).collect();
        let faces = near.iter().filter(|_| near.len() <= 8).flat_map(|other| other.iter().enumerate());
        let faces = faces.flat_map(|(axis, side)| side.bounds().map(|at| (axis, at)));
        let mut middles: Vec<(usize, f64)> = (0..sides.len()).map(|axis| (axis, sides[axis].mid())).collect();
        let size = |axis: usize| sides[axis].width() / self.scales[axis];
        middles.sort_by(|a, b| size(b.0).total_cmp(&size(a.0)));
        faces.chain(middles).find_map(|(axis, at)| cut(sides, axis, at, self.integer[axis]))
    }
}

pub fn meet<B: Backend>(first: &[Interval<B>], second: &[Interval<B>]) -> bool {
    first.iter().zip(second).all(|(a, &b)| !a.intersect(b).is_empty())
}

/// The parts below and from `at`, if both are smaller than the box. Real parts share a face.
pub fn cut<B: Backend>(sides: &[Interval<B>], axis: usize, at: f64, integer: bool) -> Option<[Sides<B>; 2]> {
    let [lo, hi] = sides[axis].bounds();
    let (end, start) = if integer { (at.ceil() - 1.0, at.ceil()) } else { (at, at) };
    let whole = !integer || start - end == 1.0;
    (lo < start && end < hi && whole).then(|| {
        [Interval::new(lo, end), Interval::new(start, hi)].map(|side| {
            let mut part = sides.to_vec();
            part[axis] = side;
            part
        })
    })
}
