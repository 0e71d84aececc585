//! Parts of a box that are bounded by a few planes.
//!
//! A region stands for points at which something is proved, so every operation may lose points but never adds one.

#[cfg(test)]
mod tests;

use super::linear::Linear;
use crate::interval::{Backend, Interval, Limit};
use crate::model::VariableId;

/// The planes that a region keeps.
const MOST_PLANES: usize = 8;
/// The planes of a union that outlast a quantifier.
const PLANES_PASSED_ON: usize = 3;
/// Along how many of a quantifier's variables planes are combined.
const MOST_PAIRINGS: usize = 6;

/// The points at which all of a linear enclosure is above zero.
#[derive(Clone, Debug)]
pub struct Half<B: Backend> {
    /// Its offset is a point.
    pub form: Linear<B>,
    /// How much of the box it takes, from -1 for none to 1 for all.
    pub depth: f64,
}

impl<B: Backend> Half<B> {
    /// The half space, or else whether all of the box lies in it.
    #[inline]
    fn new(form: Linear<B>, bounds: &[Interval<B>]) -> Result<Self, bool> {
        let mut half = Self { form, depth: 0.0 };
        half.measure(bounds).map(|()| half)
    }

    /// [`Self::new`] in place, after the form has changed.
    fn measure(&mut self, bounds: &[Interval<B>]) -> Result<(), bool> {
        let form = &mut self.form;
        form.offset = Interval::point(form.offset.lo());
        let values = form.span(bounds) + form.offset;
        if values.lo() > 0.0 || !values.is_bounded() || values.hi() <= 0.0 || form.terms.is_empty() {
            return Err(!values.is_empty() && values.lo() > 0.0);
        }
        self.depth = (values.hi() + values.lo()) / (values.hi() - values.lo());
        Ok(())
    }

    /// How far this half space must retreat to lie in the other: if `self - δ > 0`, then `λ·other >= self - δ > 0`.
    fn excess(&self, other: &Self, bounds: &[Interval<B>]) -> f64 {
        let scale = self.form.spread(bounds) / other.form.spread(bounds);
        if !scale.is_normal() {
            return f64::INFINITY;
        }
        let parts = [(Interval::ONE, &self.form), (Interval::point(-scale), &other.form)];
        let difference = Linear::combine(parts, None, bounds);
        (difference.span(bounds) + difference.offset).hi()
    }

    /// Narrows a side of the box, keeping every point outside the half space.
    pub fn trim(&self, variable: VariableId, bounds: &[Interval<B>]) -> Interval<B> {
        let (side, coefficient) = (bounds[variable.index()], self.form.coefficient(variable));
        if coefficient == 0.0 {
            return side;
        }
        let others = self.form.terms.iter().filter(|term| term.0 != variable);
        let rest = others.fold(self.form.offset, |sum, &(other, a)| sum + bounds[other.index()] * a);
        if !rest.is_bounded() {
            return side.intersect(Interval::new(f64::NEG_INFINITY, -rest.lo()) / coefficient);
        }
        // The same, without the slow way that an unbounded quotient takes.
        let [lo, hi] = (Interval::<B>::point(-rest.lo()) / coefficient).bounds();
        side.intersect(if coefficient > 0.0 { Interval::new(side.lo(), hi) } else { Interval::new(lo, side.hi()) })
    }
}

/// The union or the intersection of some half spaces. With just one, it is both.
#[derive(Clone, Debug)]
pub struct Region<B: Backend> {
    union: bool,
    halves: Vec<Half<B>>,
}

impl<B: Backend> Region<B> {
    pub const NOWHERE: Self = Self { union: true, halves: Vec::new() };
    pub const EVERYWHERE: Self = Self { union: false, halves: Vec::new() };

    pub fn whole(everywhere: bool) -> Self {
        if everywhere { Self::EVERYWHERE } else { Self::NOWHERE }
    }

    /// Where all of the enclosure is above zero.
    pub fn positive(form: Linear<B>, bounds: &[Interval<B>]) -> Self {
        Half::new(form, bounds).map_or_else(Self::whole, |half| Self { union: true, halves: vec![half] })
    }

    /// Where any of the enclosures is above zero, or else where each is.
    pub fn of(union: bool, forms: impl IntoIterator<Item = Linear<B>>, bounds: &[Interval<B>]) -> Self {
        let mut halves = Vec::new();
        for form in forms {
            match Half::new(form, bounds) {
                Ok(half) => halves.push(half),
                Err(whole) if whole == union => return Self::whole(whole),
                Err(_) => {}
            }
        }
        Self { union, halves }
    }

    pub fn is_everywhere(&self) -> bool {
        self.halves.is_empty() && !self.union
    }

    pub fn is_nowhere(&self) -> bool {
        self.halves.is_empty() && self.union
    }

    pub fn halves(&self) -> &[Half<B>] {
        &self.halves
    }

    pub fn is_union(&self) -> bool {
        self.union || self.halves.len() == 1
    }

    pub fn is_intersection(&self) -> bool {
        !self.union || self.halves.len() == 1
    }

    /// Roughly how much of the box it takes, from -1 to 1.
    pub fn depth(&self) -> f64 {
        let depths = self.halves.iter().map(|half| half.depth);
        if self.union {
            depths.fold(-1.0, |most, depth| depth.at_least(most))
        } else {
            depths.fold(1.0, |least, depth| depth.at_most(least))
        }
    }

    /// Adds another region, as far as the result stays a union; otherwise keeps the larger.
    pub fn join(&mut self, other: Self) {
        if self.is_everywhere() || other.is_nowhere() {
        } else if self.is_nowhere() || other.is_everywhere() {
            *self = other;
        } else if self.is_union() && other.is_union() {
            self.union = true;
            self.halves.extend(other.halves);
            self.keep_deepest(MOST_PLANES);
        } else if other.depth() > self.depth() {
            *self = other;
        }
    }

    pub fn meet(&mut self, other: Self, bounds: &[Interval<B>]) {
        if self.is_nowhere() || other.is_everywhere() {
        } else if self.is_everywhere() || other.is_nowhere() {
            *self = other;
        } else {
            self.make_intersection();
            self.halves.extend(other.into_intersection().halves);
            if self.halves.len() > 2 * MOST_PLANES {
                self.fold_to(MOST_PLANES, bounds);
            }
        }
    }

    /// Of a union, keeps the half space that best covers what another region leaves of the box.
    pub fn oppose(&mut self, other: &Self, bounds: &[Interval<B>]) {
        if !self.union || self.halves.len() < 2 || other.halves.is_empty() {
            return;
        }
        let by_depth = |a: &&Half<B>, b: &&Half<B>| a.depth.total_cmp(&b.depth);
        let edge =
            if other.union { other.halves.iter().max_by(by_depth) } else { other.halves.iter().min_by(by_depth) };
        let merit = |half: &Half<B>| half.depth - edge.map_or(0.0, |edge| half.form.cosine(&edge.form, bounds));
        let best = self.halves.drain(..).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        self.halves.extend(best);
    }

    /// A part of the region that is an intersection, or nowhere.
    pub fn into_intersection(mut self) -> Self {
        self.make_intersection();
        self
    }

    /// A part of the region that is a union, or everywhere.
    pub fn into_union(mut self, bounds: &[Interval<B>]) -> Self {
        if !self.is_union() {
            self.fold_to(1, bounds);
        }
        self
    }

    /// A part of the region that has one plane at most.
    pub fn into_half(self, bounds: &[Interval<B>]) -> Self {
        self.into_union(bounds).into_intersection()
    }

    /// Drops the planes of an intersection that its tightest one makes needless.
    pub fn tidy(&mut self, bounds: &[Interval<B>]) {
        if !self.is_union() {
            self.fold_to(MOST_PLANES, bounds);
        }
    }

    /// The same region on a box inside the one for which it was made.
    pub fn within(&self, bounds: &[Interval<B>]) -> Self {
        self.clone().map(bounds, |_| {})
    }

    /// The same region with a variable replaced by an enclosure of its value.
    pub fn substitute(self, variable: VariableId, value: &Linear<B>, bounds: &[Interval<B>]) -> Self {
        self.map(bounds, |form| form.substitute(variable, value, bounds))
    }

    /// The points that are in the region for some real values of the variables, each in a part of its side of the box.
    pub fn for_some(self, sides: impl Iterator<Item = (VariableId, Interval<B>)>, bounds: &[Interval<B>]) -> Self {
        let mut region = self.eliminate(false, sides, &[], bounds);
        region.tidy(bounds);
        region
    }

    /// The points that are in the region for all values of the variables in the box. Two planes are not worth pairing
    /// along those that are `solved` for.
    pub fn for_every(
        self,
        variables: impl Iterator<Item = VariableId>,
        solved: &[VariableId],
        bounds: &[Interval<B>],
    ) -> Self {
        let mut region =
            self.eliminate(true, variables.map(|variable| (variable, bounds[variable.index()])), solved, bounds);
        if region.union {
            region.keep_deepest(PLANES_PASSED_ON);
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
        if self.halves.is_empty() {
            return self;
        }
        let mut paired = 0;
        for (variable, side) in sides {
            let mut sums = Vec::new();
            let mut side = side;
            if self.union == every && self.halves.len() > 1 && !side.is_point() && !unpaired.contains(&variable) {
                let leaning = |sign: f64| {
                    let all = self.halves.iter().map(move |half| (sign * half.form.coefficient(variable), &half.form));
                    all.filter(|part| part.0 > 0.0).map(|(size, form)| (Interval::point(size).recip(), form))
                };
                if paired < MOST_PAIRINGS {
                    for rising in leaning(1.0) {
                        sums.extend(
                            leaning(-1.0).map(|falling| Linear::combine([rising, falling], Some(variable), bounds)),
                        );
                    }
                } else if !every && leaning(1.0).next().is_some() && leaning(-1.0).next().is_some() {
                    side = Interval::point(side.mid());
                }
            }
            for Half { form, .. } in &mut self.halves {
                let coefficient = form.take(variable);
                if coefficient != 0.0 {
                    let best = Interval::point(if coefficient > 0.0 { side.hi() } else { side.lo() });
                    form.offset += (if every { side } else { best }) * coefficient;
                }
            }
            if !sums.is_empty() {
                paired += 1;
                self = Self::of(self.union, self.halves.into_iter().map(|half| half.form).chain(sums), bounds);
                if self.union {
                    self.keep_deepest(MOST_PLANES);
                } else if self.halves.len() > MOST_PLANES {
                    self.fold_to(MOST_PLANES, bounds);
                }
            }
        }
        self.map(bounds, |_| {})
    }

    fn map(mut self, bounds: &[Interval<B>], change: impl Fn(&mut Linear<B>)) -> Self {
        let (union, mut is_whole) = (self.union, false);
        self.halves.retain_mut(|half| {
            change(&mut half.form);
            half.measure(bounds).inspect_err(|&whole| is_whole |= whole == union).is_ok()
        });
        if is_whole { Self::whole(union) } else { self }
    }

    fn make_intersection(&mut self) {
        if self.union && !self.halves.is_empty() {
            self.keep_deepest(1);
            self.union = false;
        }
    }

    fn keep_deepest(&mut self, count: usize) {
        while self.halves.len() > count {
            self.halves.swap_remove(self.shallowest());
        }
    }

    fn shallowest(&self) -> usize {
        let depth = |index: usize| self.halves[index].depth;
        (1..self.halves.len()).fold(0, |best, index| if depth(index) < depth(best) { index } else { best })
    }

    /// Brings an intersection down to `count` planes, by letting the tightest retreat behind those that are dropped.
    fn fold_to(&mut self, count: usize, bounds: &[Interval<B>]) {
        if self.halves.is_empty() {
            return;
        }
        let mut tightest = self.halves.swap_remove(self.shallowest());
        let mut retreat: f64 = 0.0;
        let mut kept: Vec<(f64, Half<B>)> = Vec::new();
        for half in self.halves.drain(..) {
            let excess = tightest.excess(&half, bounds);
            if excess > 0.0 {
                let place = kept.iter().position(|other| other.0 < excess).unwrap_or(kept.len());
                kept.insert(place, (excess, half));
                if kept.len() >= count {
                    retreat = kept.pop().map_or(retreat, |dropped| retreat.max(dropped.0));
                }
            }
        }
        if retreat > 0.0 {
            tightest.form.offset -= retreat;
            match Half::new(tightest.form, bounds) {
                Ok(half) => tightest = half,
                Err(_) => return *self = Self::NOWHERE,
            }
        }
        self.halves.push(tightest);
        self.halves.extend(kept.into_iter().map(|entry| entry.1));
    }
}
