//! Decides each quantifier by covering its line with cells, each around a sample at which the rest is decided.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque, btree_map::Entry};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use super::algebraic::{Number, sign};
use super::isolation::roots;
use super::projection::{Basis, Factors};
use super::sentence::{Matrix, Sentence};
use crate::eval::Work;
use crate::model::{Quantifier, VariableId};
use crate::rewrite::algebra::fuel::Fuel;

pub struct Verdict {
    pub holds: bool,
    /// Close to a witness of an outermost "exists", or a counterexample to an outermost "forall". Else empty.
    pub witness: Vec<(VariableId, f64)>,
}

/// `None` if the fuel runs out.
pub fn decide(sentence: &Sentence, fuel: usize, work: &Work) -> Option<Verdict> {
    let (fuel, basis) = (Fuel::new(fuel, work), Basis::default());
    let mut search = Search { sentence, basis, point: Vec::new(), signs: vec![None; sentence.polynomials.len()], fuel };
    let holds = search.above_point()?.holds;
    let is_shown = sentence.prefix.first().is_some_and(|&first| holds == (first == Quantifier::Exists));
    Some(Verdict { holds, witness: is_shown.then(|| search.witness()).flatten().unwrap_or_default() })
}

/// The truth at a point, which is the same on all of any cell around it that is adapted to the `reasons`.
struct Finding {
    holds: bool,
    reasons: Factors,
}

/// A part of a line. An end that is missing is infinite.
enum Piece {
    Open([Option<Number>; 2]),
    Point(Number),
}

/// The covering of the line above a point.
#[derive(Default)]
struct Covering {
    /// Those of each member of the basis, once they are needed.
    roots: BTreeMap<usize, Vec<Number>>,
    /// For each cell, the reasons for its truth.
    cells: Vec<Factors>,
    /// The members whose roots bound the cells.
    borders: Factors,
}

struct Search<'a> {
    sentence: &'a Sentence,
    basis: Basis,
    point: Vec<Number>,
    /// At the point, of those of the sentence's polynomials that have no further variable.
    signs: Vec<Option<Ordering>>,
    fuel: Fuel,
}

impl Search<'_> {
    /// Decides the quantifiers that the point leaves. A sample that settles one stays on the point.
    fn above_point(&mut self) -> Option<Finding> {
        let level = self.point.len();
        if let Some(finding) = self.by_signs()? {
            return Some(finding);
        }
        let sought = *self.sentence.prefix.get(level)? == Quantifier::Exists;
        let (mut covering, mut uncovered) = (Covering::default(), VecDeque::from([Piece::Open([None, None])]));
        while let Some(mut piece) = uncovered.pop_front() {
            let sample = self.sample(&mut piece)?;
            self.point.push(sample.clone());
            let Finding { holds, reasons } = self.above_point()?;
            if holds == sought {
                let reasons = self.project(&Covering { cells: vec![reasons], ..Covering::default() }, level)?;
                return Some(Finding { holds, reasons });
            }
            self.point.truncate(level);
            let cell = self.cell_around(sample, &reasons, &mut covering)?;
            covering.cells.push(reasons);
            if let Piece::Open(ends) = piece {
                self.take_away(cell, ends, &mut uncovered)?;
            }
        }
        Some(Finding { holds: !sought, reasons: self.project(&covering, level)? })
    }

    /// The truth of the matrix, if the signs at the point settle it.
    fn by_signs(&mut self) -> Option<Option<Finding>> {
        let (sentence, last) = (self.sentence, self.point.len().checked_sub(1));
        self.fuel.spend(sentence.matrix.size())?;
        for (polynomial, known) in sentence.polynomials.iter().zip(&mut self.signs) {
            match polynomial.level().cmp(&last) {
                Ordering::Less => {}
                Ordering::Equal => *known = Some(sign(polynomial, &mut self.point, &mut self.fuel)?),
                Ordering::Greater => *known = None,
            }
        }
        let Some((holds, used)) = self.evaluate(&sentence.matrix) else { return Some(None) };
        let mut reasons = Factors::new();
        for own in used {
            reasons.append(&mut self.basis.factors(&sentence.polynomials[own], &mut self.fuel)?);
        }
        Some(Some(Finding { holds, reasons }))
    }

    /// The truth, with the simplest polynomials that show it.
    fn evaluate(&self, matrix: &Matrix) -> Option<(bool, Vec<usize>)> {
        match matrix {
            &Matrix::Sign([a, b], relation) => {
                let sign = f64::from(self.signs[a]? as i8 * self.signs[b]? as i8);
                Some((relation.holds_between(sign, sign), vec![a, b]))
            }
            Matrix::AtLeast(count, parts) => {
                let mut known: Vec<_> = parts.iter().filter_map(|part| self.evaluate(part)).collect();
                let holds = known.iter().filter(|own| own.0).count() >= *count;
                let needed = if holds { *count } else { (parts.len() + 1).saturating_sub(*count) };
                known.retain(|own| own.0 == holds);
                known.sort_by_cached_key(|(_, used)| {
                    let polynomials = used.iter().map(|&own| &self.sentence.polynomials[own]);
                    (polynomials.clone().map(|own| own.level()).max(), polynomials.map(|own| own.size()).sum::<usize>())
                });
                Some((holds, known.get(..needed)?.iter().flat_map(|own| own.1.clone()).collect()))
            }
        }
    }

    /// In an open piece, a short binary fraction.
    fn sample(&mut self, piece: &mut Piece) -> Option<Number> {
        let [low, high] = match piece {
            Piece::Point(number) => return Some(number.clone()),
            Piece::Open(ends) => ends,
        };
        while let (Some(low), Some(high)) = (&mut *low, &mut *high)
            && low.ends()[1] >= high.ends()[0]
        {
            self.fuel.spend(1)?;
            [low, high].into_iter().try_for_each(|end| end.bisect(&mut self.point, &mut self.fuel))?;
        }
        let (low, high) = (low.as_ref().map(|own| own.ends()[1]), high.as_ref().map(|own| own.ends()[0]));
        Some(Number::Rational(match (low, high) {
            (Some(low), _) if !low.is_negative() => just_above(low, high, &mut self.fuel)?,
            (_, Some(high)) if !high.is_positive() => {
                -just_above(&-high, low.map(|own| -own).as_ref(), &mut self.fuel)?
            }
            _ => BigRational::default(),
        }))
    }

    /// The sample itself if it is a root of one of the reasons, and else all between the nearest roots.
    fn cell_around(&mut self, mut sample: Number, reasons: &Factors, covering: &mut Covering) -> Option<Piece> {
        let Self { basis, point, fuel, .. } = self;
        let (level, mut nearest) = (point.len(), [None::<(Number, usize)>, None]);
        for &member in reasons.iter().filter(|&&own| basis.members[own].level() == Some(level)) {
            let own_roots = match covering.roots.entry(member) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(roots(&basis.members[member], point, fuel)?),
            };
            for root in own_roots {
                let side = sample.compare(root, point, fuel)?.reverse();
                if side.is_eq() {
                    covering.borders.insert(member);
                    return Some(Piece::Point(sample));
                }
                let best = &mut nearest[usize::from(side.is_gt())];
                if best
                    .as_ref()
                    .map_or(Some(true), |best| Some(root.compare(&best.0, point, fuel)? == side.reverse()))?
                {
                    *best = Some((root.clone(), member));
                }
            }
        }
        covering.borders.extend(nearest.iter().flatten().map(|own| own.1));
        Some(Piece::Open(nearest.map(|own| own.map(|(root, _)| root))))
    }

    /// Notes what a cell leaves of the open piece that its sample came from. Points come last, as they cost most.
    fn take_away(&mut self, cell: Piece, ends: [Option<Number>; 2], uncovered: &mut VecDeque<Piece>) -> Option<()> {
        let (borders, is_open) = match cell {
            Piece::Open(borders) => (borders, true),
            Piece::Point(number) => ([Some(number.clone()), Some(number)], false),
        };
        for ((border, end), inwards) in borders.into_iter().zip(ends).zip([Ordering::Greater, Ordering::Less]) {
            let Some(mut border) = border else { continue };
            if let Some(end) = &end
                && border.compare(end, &mut self.point, &mut self.fuel)? != inwards
            {
                continue;
            }
            uncovered.extend(is_open.then(|| Piece::Point(border.clone())));
            uncovered.push_front(Piece::Open(if inwards.is_gt() { [end, Some(border)] } else { [Some(border), end] }));
        }
        Some(())
    }

    /// The reasons, in the variables below this level, for which the covering stays one. Each cell stays a cell of its own
    /// reasons, and the borders of all cells keep their order. A member without roots keeps having none.
    fn project(&mut self, covering: &Covering, level: usize) -> Option<Factors> {
        let mut projected = Factors::new();
        let has_roots = |member| covering.roots.get(member).is_none_or(|roots| !roots.is_empty());
        for members in covering.cells.iter().chain([&covering.borders]).filter(|_| level > 0) {
            let (upper, lower): (Vec<_>, Vec<_>) =
                members.iter().partition(|&&own| self.basis.members[own].level() == Some(level));
            projected.extend(lower);
            for (place, a) in upper.iter().enumerate() {
                for b in upper[place..].iter().filter(|&b| a == b || has_roots(*a) && has_roots(*b)) {
                    projected.append(&mut self.basis.projection([**a, **b], &mut self.fuel)?);
                }
            }
        }
        Some(projected)
    }

    /// A variable that the point has not reached may have any value.
    fn witness(&mut self) -> Option<Vec<(VariableId, f64)>> {
        let value = |&(variable, level): &(VariableId, usize)| match self.point.get_mut(..=level) {
            Some([lower @ .., number]) => Some((variable, number.approximate(lower, &mut self.fuel)?)),
            _ => Some((variable, 0.0)),
        };
        self.sentence.outermost.iter().map(value).map(|own| own.filter(|own| own.1.is_finite())).collect()
    }
}

/// The first whole number, half, quarter and so on that lies strictly between the two.
fn just_above(low: &BigRational, high: Option<&BigRational>, fuel: &mut Fuel) -> Option<BigRational> {
    let mut parts = BigInt::from(1);
    loop {
        let next = BigRational::new_raw(low.numer() * &parts / low.denom() + 1, parts.clone());
        if high.is_none_or(|high| next.numer() * high.denom() < high.numer() * next.denom()) {
            return Some(next.reduced());
        }
        fuel.spend(1 + parts.bits() as usize / 256)?;
        parts <<= 1;
    }
}
