//! Parts of a box that are bounded by a few planes.
//!
//! A region stands for points at which something is proved, so every operation may lose points but never adds one.

#[cfg(test)]
mod tests;

use super::half_space::HalfSpace;
use super::tuning::{MAX_PAIRED_VARIABLES, MAX_PLANES, MAX_PROJECTED_PLANES};
use crate::eval::AffineForm;
use crate::interval::{Backend, Interval, Limit};
use crate::model::VariableId;
use crate::parcel::portable;

/// The union or the intersection of some half spaces. A single half space is both.
#[derive(Clone, Debug)]
pub struct Region<B: Backend> {
    union: bool,
    half_spaces: Vec<HalfSpace<B>>,
}
portable!([B: Backend] Region<B> { union, half_spaces });

impl<B: Backend> Region<B> {
    pub const NOWHERE: Self = Self { union: true, half_spaces: Vec::new() };
    pub const EVERYWHERE: Self = Self { union: false, half_spaces: Vec::new() };

    pub fn whole(everywhere: bool) -> Self {
        if everywhere { Self::EVERYWHERE } else { Self::NOWHERE }
    }

    /// Where all of the affine form is above zero.
    pub fn positive(form: AffineForm<B>, bounds: &[Interval<B>]) -> Self {
        HalfSpace::new(form, bounds)
            .map_or_else(Self::whole, |half_space| Self { union: true, half_spaces: vec![half_space] })
    }

    /// Where any of the affine forms is above zero if `union` is set, and else where each is.
    pub fn of(union: bool, forms: impl IntoIterator<Item = AffineForm<B>>, bounds: &[Interval<B>]) -> Self {
        let mut half_spaces = Vec::new();
        for form in forms {
            match HalfSpace::new(form, bounds) {
                Ok(half_space) => half_spaces.push(half_space),
                Err(whole) if whole == union => return Self::whole(whole),
                Err(_) => {}
            }
        }
        Self { union, half_spaces }
    }

    pub fn is_everywhere(&self) -> bool {
        self.half_spaces.is_empty() && !self.union
    }

    pub fn is_nowhere(&self) -> bool {
        self.half_spaces.is_empty() && self.union
    }

    pub fn half_spaces(&self) -> &[HalfSpace<B>] {
        &self.half_spaces
    }

    pub fn is_union(&self) -> bool {
        self.union || self.half_spaces.len() == 1
    }

    pub fn is_intersection(&self) -> bool {
        !self.union || self.half_spaces.len() == 1
    }

    /// Roughly how much of the box lies in the region, from -1 for none to 1 for all.
    pub fn coverage(&self) -> f64 {
        let coverages = self.half_spaces.iter().map(|half_space| half_space.coverage);
        if self.union {
            coverages.fold(-1.0, |most, coverage| coverage.at_least(most))
        } else {
            coverages.fold(1.0, |least, coverage| coverage.at_most(least))
        }
    }

    /// Unites two unions. If either region is an intersection, keeps the larger region.
    pub fn join(&mut self, other: Self) {
        if self.is_everywhere() || other.is_nowhere() {
        } else if self.is_nowhere() || other.is_everywhere() {
            *self = other;
        } else if self.is_union() && other.is_union() {
            self.union = true;
            self.half_spaces.extend(other.half_spaces);
            self.keep_largest(MAX_PLANES);
        } else if other.coverage() > self.coverage() {
            *self = other;
        }
    }

    /// Intersects with another region. Of a union, only the largest half space takes part.
    pub fn meet(&mut self, other: Self, bounds: &[Interval<B>]) {
        if self.is_nowhere() || other.is_everywhere() {
        } else if self.is_everywhere() || other.is_nowhere() {
            *self = other;
        } else {
            self.make_intersection();
            self.half_spaces.extend(other.into_intersection().half_spaces);
            if self.half_spaces.len() > 2 * MAX_PLANES {
                self.reduce_to(MAX_PLANES, bounds);
            }
        }
    }

    /// Of a union, keeps the half space that best covers what another region leaves of the box.
    pub fn keep_opposite(&mut self, other: &Self, bounds: &[Interval<B>]) {
        if !self.union || self.half_spaces.len() < 2 || other.half_spaces.is_empty() {
            return;
        }
        let by_coverage = |a: &&HalfSpace<B>, b: &&HalfSpace<B>| a.coverage.total_cmp(&b.coverage);
        let boundary = if other.union {
            other.half_spaces.iter().max_by(by_coverage)
        } else {
            other.half_spaces.iter().min_by(by_coverage)
        };
        let merit = |half_space: &HalfSpace<B>| {
            half_space.coverage - boundary.map_or(0.0, |plane| half_space.form.cosine(&plane.form, bounds))
        };
        let best = self.half_spaces.drain(..).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        self.half_spaces.extend(best);
    }

    /// A part of the region that is an intersection, or nowhere.
    pub fn into_intersection(mut self) -> Self {
        self.make_intersection();
        self
    }

    /// A part of the region that is a union, or everywhere.
    pub fn into_union(mut self, bounds: &[Interval<B>]) -> Self {
        if !self.is_union() {
            self.reduce_to(1, bounds);
        }
        self
    }

    /// A part of the region that has one plane at most.
    pub fn into_half_space(self, bounds: &[Interval<B>]) -> Self {
        self.into_union(bounds).into_intersection()
    }

    /// Drops the planes of an intersection that its tightest plane makes redundant.
    pub fn drop_redundant(&mut self, bounds: &[Interval<B>]) {
        if !self.is_union() {
            self.reduce_to(MAX_PLANES, bounds);
        }
    }

    /// The same region on a box inside the box for which the region was made.
    pub fn restricted_to(&self, bounds: &[Interval<B>]) -> Self {
        self.clone().map(bounds, |_| {})
    }

    /// The same region with a variable replaced by an enclosure of its value.
    pub fn substitute(self, variable: VariableId, value: &AffineForm<B>, bounds: &[Interval<B>]) -> Self {
        self.map(bounds, |form| form.substitute(variable, value, bounds))
    }

    /// The points that are in the region for some real values of the variables, each in a part of its side of the box.
    pub fn for_some(self, sides: impl Iterator<Item = (VariableId, Interval<B>)>, bounds: &[Interval<B>]) -> Self {
        let mut region = self.eliminate(false, sides, &[], bounds);
        region.drop_redundant(bounds);
        region
    }

    /// The points that are in the region for all values of the variables in the box. Planes are not paired along the
    /// `unpaired` variables, which saves time and may lose points.
    pub fn for_every(
        self,
        variables: impl Iterator<Item = VariableId>,
        unpaired: &[VariableId],
        bounds: &[Interval<B>],
    ) -> Self {
        let mut region =
            self.eliminate(true, variables.map(|variable| (variable, bounds[variable.index()])), unpaired, bounds);
        if region.union {
            region.keep_largest(MAX_PROJECTED_PLANES);
        }
        region
    }

    /// Fourier-Motzkin elimination. Each half space bounds a variable from one side. Such rays and a segment have a
    /// common point if each two of them have; and they cover the segment if one does, or two opposite ones overlap.
    fn eliminate(
        mut self,
        every: bool,
        sides: impl Iterator<Item = (VariableId, Interval<B>)>,
        unpaired: &[VariableId],
        bounds: &[Interval<B>],
    ) -> Self {
        if self.half_spaces.is_empty() {
            return self;
        }
        let mut paired = 0;
        for (variable, mut side) in sides {
            let mut sums = Vec::new();
            // A half space alone settles "for some" of a union, and "for every" of an intersection.
            let needs_pairs = self.union == every && self.half_spaces.len() > 1 && !side.is_point();
            if needs_pairs && !unpaired.contains(&variable) {
                // The forms whose coefficient has this sign, each with the weight that scales the coefficient to 1.
                let with_sign = |sign: f64| {
                    let forms = self.half_spaces.iter().map(|half_space| &half_space.form);
                    let signed = forms.map(move |form| (sign * form.coefficient(variable), form));
                    signed.filter(|&(size, _)| size > 0.0).map(|(size, form)| (Interval::point(size).recip(), form))
                };
                if paired < MAX_PAIRED_VARIABLES {
                    for rising in with_sign(1.0) {
                        let sum = |falling| AffineForm::combine([rising, falling], Some(variable), bounds);
                        sums.extend(with_sign(-1.0).map(sum));
                    }
                } else if !every && with_sign(1.0).next().is_some() && with_sign(-1.0).next().is_some() {
                    // Without pairs, opposite planes must agree on one witness.
                    side = Interval::point(side.mid());
                }
            }
            for HalfSpace { form, .. } in &mut self.half_spaces {
                let coefficient = form.take(variable);
                if coefficient != 0.0 {
                    let best = Interval::point(if coefficient > 0.0 { side.hi() } else { side.lo() });
                    form.offset += (if every { side } else { best }) * coefficient;
                }
            }
            if !sums.is_empty() {
                paired += 1;
                self = Self::of(
                    self.union,
                    self.half_spaces.into_iter().map(|half_space| half_space.form).chain(sums),
                    bounds,
                );
                if self.union {
                    self.keep_largest(MAX_PLANES);
                } else if self.half_spaces.len() > MAX_PLANES {
                    self.reduce_to(MAX_PLANES, bounds);
                }
            }
        }
        self.map(bounds, |_| {})
    }

    /// Changes each form, and drops the half spaces whose planes no longer cut the box.
    fn map(mut self, bounds: &[Interval<B>], change: impl Fn(&mut AffineForm<B>)) -> Self {
        let (union, mut is_whole) = (self.union, false);
        self.half_spaces.retain_mut(|half_space| {
            change(&mut half_space.form);
            half_space.measure(bounds).inspect_err(|&whole| is_whole |= whole == union).is_ok()
        });
        if is_whole { Self::whole(union) } else { self }
    }

    fn make_intersection(&mut self) {
        if self.union && !self.half_spaces.is_empty() {
            self.keep_largest(1);
            self.union = false;
        }
    }

    fn keep_largest(&mut self, count: usize) {
        while self.half_spaces.len() > count {
            self.half_spaces.swap_remove(self.smallest());
        }
    }

    fn smallest(&self) -> usize {
        let coverage = |index: usize| self.half_spaces[index].coverage;
        (1..self.half_spaces.len()).fold(0, |best, index| if coverage(index) < coverage(best) { index } else { best })
    }

    /// Brings an intersection down to `count` planes, by shifting the tightest plane until it implies those that are
    /// dropped.
    fn reduce_to(&mut self, count: usize, bounds: &[Interval<B>]) {
        if self.half_spaces.is_empty() {
            return;
        }
        let mut tightest = self.half_spaces.swap_remove(self.smallest());
        let mut shift: f64 = 0.0;
        // Each with the shift that would make it redundant, the greatest first.
        let mut kept: Vec<(f64, HalfSpace<B>)> = Vec::new();
        for half_space in self.half_spaces.drain(..) {
            let needed = tightest.shift_into(&half_space, bounds);
            if needed > 0.0 {
                let rank = kept.iter().position(|other| other.0 < needed).unwrap_or(kept.len());
                kept.insert(rank, (needed, half_space));
                if kept.len() >= count {
                    shift = kept.pop().map_or(shift, |dropped| shift.max(dropped.0));
                }
            }
        }
        if shift > 0.0 {
            tightest.form.offset -= shift;
            match HalfSpace::new(tightest.form, bounds) {
                Ok(half_space) => tightest = half_space,
                Err(_) => return *self = Self::NOWHERE,
            }
        }
        self.half_spaces.push(tightest);
        self.half_spaces.extend(kept.into_iter().map(|entry| entry.1));
    }
}
