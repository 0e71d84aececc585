//! The boxes that a paving has settled: their numbers, volumes and hull, and if asked for the boxes themselves.

use super::column_split::{ColumnSplit, SplitColumn};
use super::outcome::{Boxes, Count, Paving, Volume};
use super::trim::kind_where;
use crate::interval::sum::{RoundedSum, VolumeSum};
use crate::interval::{Backend, Interval, Soft};
use crate::parcel::{Packer, Unpacker};
use crate::tasks::bounds::Number;
use crate::tasks::{BatchKind, Bounds, Sink};

/// The number and the volume of the boxes of one kind.
#[derive(Clone, Copy, Default)]
struct Totals {
    count: u64,
    /// Of the bounded boxes.
    volume: VolumeSum,
    is_infinite: bool,
}

impl Totals {
    #[inline]
    fn add_rounded(&mut self, volumes: RoundedSum) {
        self.count += u64::from(volumes.terms());
        self.volume.add_rounded(volumes);
    }

    /// Adds any box, by interval arithmetic. An integer side counts its values.
    #[cold]
    fn add_enclosed<B: Backend>(&mut self, sides: &[Interval<B>], is_integer: &[bool]) {
        self.count += 1;
        let is_flat = sides.iter().zip(is_integer).any(|(side, &is_integer)| side.is_point() && !is_integer);
        if is_flat {
            return;
        }
        if !sides.iter().all(|side| side.is_bounded()) {
            self.is_infinite = true;
            return;
        }
        let lengths = sides.iter().zip(is_integer).map(|(side, &is_integer)| {
            Interval::point(side.hi()) - Interval::point(side.lo()) + Interval::point(f64::from(is_integer))
        });
        self.volume.add_enclosed(lengths.fold(Interval::ONE, |volume, length| volume * length));
    }
}

pub struct Subpaving {
    is_integer: Vec<bool>,
    is_all_real: bool,
    inner: Totals,
    boundary: Totals,
    /// Of the inner and the boundary boxes.
    hull: Vec<Interval<Soft>>,
    boxes: Option<Boxes>,
}

impl Subpaving {
    pub fn new(is_integer: &[bool], keep_boxes: bool) -> Self {
        Self {
            is_integer: is_integer.to_vec(),
            is_all_real: !is_integer.contains(&true),
            inner: Totals::default(),
            boundary: Totals::default(),
            hull: vec![Interval::EMPTY; is_integer.len()],
            boxes: keep_boxes.then(Boxes::default),
        }
    }

    /// Gives all that is settled away, for another subpaving to [absorb](Self::absorb).
    pub fn hand_over(&mut self, to: &mut Packer) {
        for Totals { count, volume, is_infinite } in [self.inner, self.boundary] {
            to.put(&count).put(&volume.enclosure()).put(&is_infinite);
        }
        to.put(&self.hull).put(&self.boxes);
        *self = Self::new(&self.is_integer, self.boxes.is_some());
    }

    pub fn absorb(&mut self, from: &mut Unpacker) {
        for totals in [&mut self.inner, &mut self.boundary] {
            totals.count += from.take::<u64>();
            totals.volume.add_enclosed(from.take());
            totals.is_infinite |= from.take::<bool>();
        }
        self.hull.iter_mut().zip(from.take::<Vec<Interval<Soft>>>()).for_each(|(hull, side)| *hull = hull.hull(side));
        if let (Some(boxes), Some(more)) = (&mut self.boxes, from.take::<Option<Boxes>>()) {
            boxes.inner.append(more.inner);
            boxes.boundary.append(more.boundary);
        }
    }

    #[inline(always)]
    pub fn record<B: Backend>(&mut self, kind: BatchKind, sides: &[Interval<B>], sink: &mut Sink) {
        self.list(kind, sides, sink);
        let totals = match kind {
            BatchKind::Inner => &mut self.inner,
            BatchKind::Boundary => &mut self.boundary,
            _ => return,
        };
        match RoundedSum::of_box(sides) {
            Some(volume) if self.is_all_real => totals.add_rounded(volume),
            _ => totals.add_enclosed(sides, &self.is_integer),
        }
    }

    /// Records the columns of a box in which the formula is `holds` below and above the slab.
    pub fn record_columns<B: Backend>(
        &mut self,
        sides: &[Interval<B>],
        columns: &ColumnSplit,
        holds: [bool; 2],
        sink: &mut Sink,
    ) {
        let [mut below, mut crossed, mut above] = [RoundedSum::default(); 3];
        columns.for_each(|column| {
            below.add_rectangle(column.span, column.below);
            crossed.add_rectangle(column.span, column.crossed);
            above.add_rectangle(column.span, column.above);
        });
        self.boundary.add_rounded(crossed);
        for (areas, holds) in [(below, holds[0]), (above, holds[1])] {
            if holds {
                self.inner.add_rounded(areas);
            }
        }
        let is_in_hull = sides.iter().zip(&self.hull).all(|(side, hull)| side.cast().is_subset(*hull));
        if is_in_hull && self.boxes.is_none() && !sink.is_wanted() {
            return;
        }
        let [kind_below, kind_above] = holds.map(kind_where);
        columns.for_each(|SplitColumn { span: [left, right], below, crossed, above }| {
            for (kind, [lo, hi]) in [(kind_below, below), (BatchKind::Boundary, crossed), (kind_above, above)] {
                let (along, across) = (Interval::<B>::new(lo, hi), Interval::new(left, right));
                if lo < hi {
                    self.list(kind, &if columns.axis == 0 { [along, across] } else { [across, along] }, sink);
                }
            }
        });
    }

    /// Streams a box, and adds it to the lists and the hull, but not to the totals.
    #[inline(always)]
    fn list<B: Backend>(&mut self, kind: BatchKind, sides: &[Interval<B>], sink: &mut Sink) {
        sink.push(kind, sides);
        if kind == BatchKind::Outside {
            return;
        }
        if let Some(boxes) = &mut self.boxes {
            (if kind == BatchKind::Inner { &mut boxes.inner } else { &mut boxes.boundary }).push(sides);
        }
        sides.iter().zip(&mut self.hull[..sides.len()]).for_each(|(side, hull)| *hull = hull.hull(side.cast()));
    }

    /// The result, with the boxes still `pending` counted as boundary.
    pub fn report<'a, B: Backend>(&self, pending: impl Iterator<Item = &'a [Interval<B>]>, boxes: bool) -> Paving {
        let boxes = self.boxes.as_ref().filter(|_| boxes).cloned();
        let mut all = Self { is_integer: self.is_integer.clone(), hull: self.hull.clone(), boxes, ..*self };
        pending.for_each(|sides| all.record(BatchKind::Boundary, sides, &mut Sink::default()));
        let Self { inner, boundary, hull, boxes, .. } = all;
        let (inner_volume, boundary_volume) = (inner.volume.enclosure(), boundary.volume.enclosure());
        let reported = |is_infinite, volume: f64| Number(if is_infinite { f64::INFINITY } else { volume.max(0.0) });
        Paving {
            volume: Volume {
                inner: reported(inner.is_infinite, inner_volume.lo()),
                boundary: reported(boundary.is_infinite, boundary_volume.hi()),
                outer: reported(inner.is_infinite || boundary.is_infinite, (inner_volume + boundary_volume).hi()),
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
