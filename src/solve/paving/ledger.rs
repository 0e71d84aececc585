//! The account of the boxes that a paving has settled.

use super::outcome::{Boxes, Count, Paving, Volume};
use crate::interval::{Backend, Interval, Soft};
use crate::solve::bounds::Number;
use crate::solve::{BatchKind, Bounds, Sink};

#[derive(Clone, Copy, Default)]
struct Tally {
    count: u64,
    /// Of the bounded boxes.
    volume: Interval<Soft>,
    unbounded: bool,
}

pub struct Ledger {
    integer: Vec<bool>,
    inner: Tally,
    boundary: Tally,
    hull: Vec<Interval<Soft>>,
    boxes: Option<Boxes>,
}

impl Ledger {
    pub fn new(integer: &[bool], keep_boxes: bool) -> Self {
        Self {
            integer: integer.to_vec(),
            inner: Tally::default(),
            boundary: Tally::default(),
            hull: vec![Interval::EMPTY; integer.len()],
            boxes: keep_boxes.then(Boxes::default),
        }
    }

    pub fn clear(&mut self) {
        *self = Self::new(&self.integer, self.boxes.is_some());
    }

    #[inline]
    pub fn record<B: Backend>(&mut self, kind: BatchKind, sides: &[Interval<B>], sink: &mut Sink) {
        sink.push(kind, sides);
        let (tally, list) = match kind {
            BatchKind::Inner => (&mut self.inner, self.boxes.as_mut().map(|boxes| &mut boxes.inner)),
            BatchKind::Boundary => (&mut self.boundary, self.boxes.as_mut().map(|boxes| &mut boxes.boundary)),
            _ => return,
        };
        if let Some(list) = list {
            list.push(sides);
        }
        let (mut volume, mut flat, mut bounded) = (Interval::ONE, false, true);
        for ((side, hull), &integer) in sides.iter().zip(&mut self.hull).zip(&self.integer) {
            *hull = hull.hull(side.cast());
            flat |= side.is_point() && !integer;
            bounded &= side.is_bounded();
            let width = Interval::point(side.hi()) - Interval::point(side.lo());
            volume *= if integer { width + Interval::ONE } else { width };
        }
        tally.count += 1;
        match (flat, bounded) {
            (true, _) => {}
            (false, true) => tally.volume += volume,
            (false, false) => tally.unbounded = true,
        }
    }

    /// The result, with the boxes still `pending` counted as boundary.
    pub fn report<'a, B: Backend>(&self, pending: impl Iterator<Item = &'a [Interval<B>]>, boxes: bool) -> Paving {
        let boxes = self.boxes.as_ref().filter(|_| boxes).cloned();
        let mut all = Self { integer: self.integer.clone(), hull: self.hull.clone(), boxes, ..*self };
        pending.for_each(|sides| all.record(BatchKind::Boundary, sides, &mut Sink::default()));
        let Self { inner, boundary, hull, boxes, .. } = all;
        let unless = |unbounded, volume: f64| Number(if unbounded { f64::INFINITY } else { volume.max(0.0) });
        let none = inner.volume == Interval::ZERO && boundary.volume == Interval::ZERO;
        let outer = if none { 0.0 } else { (inner.volume + boundary.volume).hi() };
        Paving {
            volume: Volume {
                inner: unless(inner.unbounded, inner.volume.lo()),
                boundary: unless(boundary.unbounded, boundary.volume.hi()),
                outer: unless(inner.unbounded || boundary.unbounded, outer),
            },
            count: Count { inner: inner.count, boundary: boundary.count },
            hull: (inner.count + boundary.count > 0).then(|| Bounds::of_box(&hull)),
            boxes,
        }
    }

    /// Reporting copies the lists, so they count twice.
    pub fn memory(&self) -> usize {
        self.boxes.as_ref().map_or(0, |boxes| 2 * (boxes.inner.memory() + boxes.boundary.memory()))
    }
}
