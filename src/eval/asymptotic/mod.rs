//! Encloses expressions where plain intervals only give infinity minus infinity, or zero over zero.
//!
//! A box is covered by a few cases. In each, some values are written in terms of a large parameter `t`: the largest
//! unbounded unknown is `t` or `-t`, or a value that comes close to zero is `1/t`, `-1/t` or zero. Every other value
//! follows as a [series](series) in `t`, whose leading terms show through however large `t` is.

mod scale;
mod series;
#[cfg(test)]
mod tests;

use std::f64::consts::FRAC_PI_2;

use super::forward::step;
use super::{Instruction, Slot, Tape, Work};
use crate::interval::{Backend, Binary, Interval, Regularity, Tight, Unary};
use scale::{Real, Scale};
use series::{Arithmetic, Series, leading_scale, plain, scaled, term};

/// The most boxes of ratios that are tried for one unknown being the largest. The test is repeated on every unbounded
/// box of a search, so a failure must be cheap.
const MOST_BOXES: usize = 64;
/// The most values that are tried as the small one near a singularity.
const MOST_ANCHORS: usize = 6;
/// The terms of a series in one value. This many show the limit of a quotient whose parts vanish to the sixth order.
const LONG_SERIES: usize = 8;
/// Attempts that gain nothing may take one part in this many of a search's work.
const WORK_PER_WASTE: u64 = 16;
/// They may take this much more, a few milliseconds, as the first boxes of a search are too wide for any gain.
const FREE_WASTE: u64 = 300_000;
/// From this distance on, a bounded side counts as far away too.
const FAR: f64 = 1e3;

/// What is proved of an output in one case, at the points where it is defined.
#[derive(Clone, Copy, Debug)]
pub struct Behaviour {
    /// Empty if there is no such point.
    pub range: Real,
    /// Contains a number with the sign of each value. It may exclude zero where `range` ends there.
    pub sign: Real,
    /// Whether the size tends to infinity if `t` does.
    pub diverges: bool,
}

/// A figure that is proved of a case, given the behaviour of each output. Greater is better.
pub type Score<'a> = &'a dyn Fn(&[Behaviour]) -> f64;

/// Values that a case gives to some slots; `None` is undefined.
type Case = Vec<(usize, Option<Series>)>;

/// A slot that is close to a centre: a whole number or, if `quarters` is not zero, so many right angles.
#[derive(Clone, Copy, PartialEq)]
struct Anchor {
    slot: usize,
    centre: Real,
    quarters: i32,
}

/// Whether the tape's outputs are proved not to vanish together on an unbounded box, from how they grow.
pub fn excludes_roots<B: Backend>(tape: &Tape, sides: &[Interval<B>]) -> bool {
    let mut limits = Limits::new(&tape.work);
    limits.load(tape, sides);
    limits.far_away(tape, &|side| !side.is_bounded(), &has_no_root, f64::INFINITY, 1) == f64::INFINITY
}

/// Contains a number with the sign of each value of the tape's one output, on a box at a pole, an open end or a
/// vertical tangent.
pub fn sign_near_singularities<B: Backend>(tape: &Tape, sides: &[Interval<B>]) -> Real {
    const STRICT: f64 = 1.0;
    const WEAK: f64 = 0.0;
    let mut limits = Limits::new(&tape.work);
    limits.load(tape, sides);
    for sign in [1.0, -1.0] {
        let score = |outputs: &[Behaviour]| {
            let enclosures = [outputs[0].sign, outputs[0].range].map(|own| own * sign);
            if enclosures.iter().any(|own| own.is_empty() || own.lo() > 0.0) {
                STRICT
            } else if enclosures.iter().any(|own| own.lo() == 0.0) {
                WEAK
            } else {
                f64::NEG_INFINITY
            }
        };
        let least = limits.near_singularities(tape, &score, STRICT);
        if least >= WEAK {
            return Real::new(least.min(STRICT), 1.0) * sign;
        }
    }
    Real::ENTIRE
}

/// Infinite if some output is never zero.
pub fn has_no_root(outputs: &[Behaviour]) -> f64 {
    let is_nonzero = |output: &Behaviour| !output.sign.contains(0.0) || !output.range.contains(0.0);
    if outputs.iter().any(is_nonzero) { f64::INFINITY } else { f64::NEG_INFINITY }
}

/// Whether the tape has an operator with a pole or an open end.
pub fn has_singularities(tape: &Tape) -> bool {
    let is_variable = |slot: Slot| slot as usize >= tape.first_variable();
    tape.instructions.iter().filter_map(singular_operand).any(is_variable)
}

fn singular_operand(instruction: &Instruction) -> Option<Slot> {
    match *instruction {
        Instruction::Binary(Binary::Div, _, x) | Instruction::Binary(Binary::Pow, x, _) => Some(x),
        Instruction::Unary(Unary::Powi(..0) | Unary::Log | Unary::Log2 | Unary::Log10 | Unary::Tan, x) => Some(x),
        _ => None,
    }
}

fn radicand(instruction: &Instruction) -> Option<Slot> {
    if let Instruction::Unary(Unary::Sqrt | Unary::Root(_), x) = *instruction { Some(x) } else { None }
}

/// The analysis of one box at a time. Every call after [`Self::load`] takes the same tape.
pub struct Limits {
    arithmetic: Arithmetic,
    /// The natural enclosure of each slot.
    natural: Vec<Real>,
    /// The work of the attempts that gained nothing.
    wasted: u64,
}

impl Limits {
    pub fn new(work: &Work) -> Self {
        Self { arithmetic: Arithmetic::new(work), natural: Vec::new(), wasted: 0 }
    }

    /// Runs an attempt that tells whether it gained anything, unless earlier ones have wasted their share of the work.
    pub fn while_it_pays(&mut self, attempt: &mut dyn FnMut(&mut Self) -> bool) -> bool {
        let start = self.arithmetic.work.total();
        let has_paid = self.wasted <= FREE_WASTE + start / WORK_PER_WASTE && attempt(self);
        let spent = self.arithmetic.work.total() - start;
        self.wasted = if has_paid { self.wasted / 2 } else { self.wasted + spent };
        has_paid
    }

    pub fn load<B: Backend>(&mut self, tape: &Tape, sides: &[Interval<B>]) {
        self.natural.clone_from(&tape.constants);
        self.natural.extend(tape.variables.iter().map(|side| sides[side.index()].cast::<Tight>()));
    }

    fn enclose_naturally(&mut self, tape: &Tape) {
        for instruction in &tape.instructions[self.natural.len() - tape.first_result()..] {
            self.arithmetic.work.add(2);
            let (value, _) = step(instruction, |slot| (self.natural[slot as usize], Regularity::Partial), None);
            self.natural.push(value);
        }
    }

    /// A score that every case of some cover of the box reaches, by the unknowns that are unbounded or far from zero.
    /// The effort ends once that is `enough`.
    pub fn at_infinity(&mut self, tape: &Tape, score: Score, enough: f64) -> f64 {
        let sides = &self.natural[tape.first_variable()..tape.first_result()];
        let nearest = sides.iter().map(|side| side.mig()).fold(0.0, f64::max);
        let has_far_bounded_side =
            nearest >= FAR && sides.iter().any(|side| side.is_bounded() && side.mag() >= nearest);
        let by_unbounded = self.far_away(tape, &|side| !side.is_bounded(), score, enough, LONG_SERIES);
        if by_unbounded >= enough || !has_far_bounded_side {
            return by_unbounded;
        }
        by_unbounded.max(self.far_away(tape, &|side| side.mag() >= nearest, score, enough, LONG_SERIES))
    }

    /// At each point one of the far unknowns is the largest, and so is `t` or `-t`. The others are `t` times a ratio.
    fn far_away(
        &mut self,
        tape: &Tape,
        is_far: &dyn Fn(Real) -> bool,
        score: Score,
        enough: f64,
        length: usize,
    ) -> f64 {
        let variables = tape.first_variable()..tape.first_result();
        let far: Vec<usize> = variables.filter(|&slot| is_far(self.natural[slot])).collect();
        let nearest = far.iter().map(|&slot| self.natural[slot].mig()).fold(0.0, f64::max);
        if !(1.0..f64::INFINITY).contains(&nearest) {
            return f64::NEG_INFINITY;
        }
        self.enclose_naturally(tape);
        self.arithmetic.t = Real::new(nearest, far.iter().map(|&slot| self.natural[slot].mag()).fold(0.0, f64::max));
        self.arithmetic.length = if far.len() == 1 { LONG_SERIES } else { length };
        let ratios: Vec<Real> = far.iter().map(|&slot| self.natural[slot].sign().hull(Real::ZERO)).collect();
        let mut least = f64::INFINITY;
        for (largest, &slot) in far.iter().enumerate() {
            let mut open = Vec::new();
            for sign in [-1.0, 1.0].into_iter().filter(|&sign| (self.natural[slot] * sign).hi() >= nearest) {
                let mut ratios = ratios.clone();
                ratios[largest] = Real::point(sign);
                open.push(ratios);
            }
            least = least.min(self.least_by_bisection(tape, &far, open, score, enough.min(least)));
            if least == f64::NEG_INFINITY {
                break;
            }
        }
        least
    }

    /// The least score over boxes of ratios. One that does not score `enough` is bisected, while the effort lasts.
    fn least_by_bisection(
        &mut self,
        tape: &Tape,
        far: &[usize],
        mut open: Vec<Vec<Real>>,
        score: Score,
        enough: f64,
    ) -> f64 {
        let (mut least, mut boxes) = (f64::INFINITY, open.len());
        let mut score_of = |ratios: &[Real]| {
            let case = far.iter().zip(ratios).map(|(&slot, &ratio)| (slot, Some(term(Scale::T, ratio)))).collect();
            score(&self.behaviours(tape, &case))
        };
        while let Some(mut ratios) = open.pop().filter(|_| least > f64::NEG_INFINITY) {
            let own = score_of(&ratios);
            // No bisection helps a box that fails even at its centre.
            let centre: Vec<Real> = ratios.iter().map(|ratio| Real::point(ratio.mid())).collect();
            if own == f64::NEG_INFINITY && (centre == ratios || score_of(&centre) == own) {
                return own;
            }
            let widest =
                (0..ratios.len()).max_by(|&a, &b| ratios[a].width().total_cmp(&ratios[b].width())).unwrap_or(0);
            match ratios[widest].bisect().filter(|_| own < enough.min(least) && boxes < MOST_BOXES) {
                Some((lower, upper)) => {
                    ratios[widest] = lower;
                    open.push(ratios.clone());
                    ratios[widest] = upper;
                    open.push(ratios);
                    boxes += 2;
                }
                None => least = least.min(own),
            }
        }
        least
    }

    /// As [`Self::at_infinity`], by the divisors and the arguments of logarithms that come close to zero.
    pub fn near_singularities(&mut self, tape: &Tape, score: Score, enough: f64) -> f64 {
        self.enclose_naturally(tape);
        self.arithmetic.length = LONG_SERIES;
        let mut best = f64::NEG_INFINITY;
        for anchor in self.anchors(tape) {
            best = best.max(self.around(tape, anchor, score));
            if best >= enough {
                break;
            }
        }
        best
    }

    /// Values that may explain why a divisor or the argument of a logarithm or a root is small, or a tangent large.
    fn anchors(&self, tape: &Tape) -> Vec<Anchor> {
        let is_small = |value: Real| value.mag() < 1.0 || value.contains(0.0);
        let (mut is_beneath, mut anchors) = (vec![false; tape.size()], Vec::new());
        for (index, instruction) in tape.instructions.iter().enumerate().rev() {
            let (own, is_tangent) =
                (tape.first_result() + index, matches!(instruction, Instruction::Unary(Unary::Tan, _)));
            if let Some(slot) = singular_operand(instruction).or(radicand(instruction)).map(|slot| slot as usize) {
                is_beneath[own] |= is_tangent && is_small(self.natural[own].recip());
                is_beneath[slot] |= !is_tangent && is_small(self.natural[slot]);
            }
            if !is_beneath[own] {
                continue;
            }
            instruction.operands().iter().for_each(|&operand| is_beneath[operand as usize] = true);
            if let Instruction::Unary(Unary::Sin | Unary::Cos | Unary::Tan, angle) = *instruction {
                let quarters = (self.natural[angle as usize].mid() / FRAC_PI_2).round() as i32;
                let centre = Real::PI * (0.5 * f64::from(quarters));
                anchors.extend((quarters != 0).then_some(Anchor { slot: angle as usize, centre, quarters }));
            }
        }
        for slot in (tape.first_variable()..tape.size()).filter(|&slot| is_beneath[slot]) {
            let centre = if slot < tape.first_result() { self.natural[slot].mid().round() } else { 0.0 };
            anchors.extend(centre.is_finite().then(|| Anchor { slot, centre: Real::point(centre), quarters: 0 }));
        }
        anchors.dedup();
        // Where an anchor is undefined, in a branch that is not taken, any one of its cases is valid.
        anchors.retain(|anchor| {
            let offsets = self.natural[anchor.slot] - anchor.centre;
            !offsets.is_empty() && offsets.mag() < 1.0
        });
        anchors.truncate(MOST_ANCHORS);
        anchors
    }

    /// The least score of the cases in which a slot is above, below and at its centre.
    fn around(&mut self, tape: &Tape, anchor: Anchor, score: Score) -> f64 {
        let offsets = self.natural[anchor.slot] - anchor.centre;
        let mut least = f64::INFINITY;
        for sign in [1.0, -1.0, 0.0] {
            let distance = (offsets * sign).intersect(Real::new(0.0, f64::INFINITY));
            let is_possible = if sign == 0.0 { offsets.contains(0.0) } else { distance.hi() > 0.0 };
            if !is_possible || least == f64::NEG_INFINITY {
                continue;
            }
            self.arithmetic.t = if sign == 0.0 { Real::ONE } else { distance.recip() };
            let offset = term(Scale::T.inverse(), Real::point(sign));
            let value = self.arithmetic.add(&plain(anchor.centre), &offset);
            let mut case = Case::from_iter(self.shifted_operand(tape, anchor.slot, &value));
            case.push((anchor.slot, Some(value)));
            for (index, instruction) in tape.instructions.iter().enumerate().filter(|_| anchor.quarters != 0) {
                if let Instruction::Unary(wave @ (Unary::Sin | Unary::Cos | Unary::Tan), angle) = *instruction
                    && angle as usize == anchor.slot
                {
                    case.push((tape.first_result() + index, self.arithmetic.turned(wave, anchor.quarters, &offset)));
                }
            }
            least = least.min(score(&self.behaviours(tape, &case)));
        }
        least
    }

    /// If a slot is a sum of a constant and another operand, that operand in terms of the slot's value.
    fn shifted_operand(&self, tape: &Tape, slot: usize, value: &Series) -> Option<(usize, Option<Series>)> {
        let instruction = &tape.instructions[slot.checked_sub(tape.first_result())?];
        let &Instruction::Binary(operator @ (Binary::Add | Binary::Sub), a, b) = instruction else { return None };
        let sign = if operator == Binary::Add { 1.0 } else { -1.0 };
        let (operand, own_sign, shift) = match [a, b].map(|operand| tape.constants.get(operand as usize)) {
            [None, Some(&constant)] => (a, 1.0, constant * sign),
            [Some(&constant), None] => (b, sign, constant),
            _ => return None,
        };
        let unshifted = self.arithmetic.add(value, &plain(-shift));
        Some((operand as usize, Some(scaled(&unshifted, Scale::ONE, Real::point(own_sign)))))
    }

    fn behaviours(&mut self, tape: &Tape, case: &Case) -> Vec<Behaviour> {
        let mut values: Vec<Option<Series>> = Vec::with_capacity(tape.size());
        for slot in 0..tape.size() {
            let given = case.iter().find(|(own, _)| *own == slot).map(|(_, value)| value.clone());
            let value = given.unwrap_or_else(|| self.series_of(tape, slot, &values));
            values.push(value.and_then(|value| within(value, self.natural[slot])));
        }
        let behaviour = |&slot: &Slot| {
            let Some(value) = &values[slot as usize] else {
                return Behaviour { range: Real::EMPTY, sign: Real::EMPTY, diverges: false };
            };
            let (range, sign) = (self.arithmetic.range(value), self.arithmetic.factor(value));
            let diverges = leading_scale(value) > Scale::ONE && !sign.is_empty() && !sign.contains(0.0);
            Behaviour { range: range.intersect(self.natural[slot as usize]), sign, diverges }
        };
        tape.outputs.iter().map(behaviour).collect()
    }

    /// `None` if the slot is defined nowhere in this case.
    fn series_of(&mut self, tape: &Tape, slot: usize, values: &[Option<Series>]) -> Option<Series> {
        let (operand, known) = (|slot: Slot| values[slot as usize].as_ref(), |slot: Slot| self.natural[slot as usize]);
        match slot.checked_sub(tape.first_result()).map(|index| &tape.instructions[index]) {
            Some(&Instruction::Unary(operator, x)) => self.arithmetic.unary(operator, operand(x)?, known(x)),
            Some(&Instruction::Binary(operator, a, b)) => {
                self.arithmetic.binary(operator, operand(a)?, operand(b)?, [known(a), known(b)])
            }
            Some(&Instruction::Select([condition, then, _])) if known(condition).lo() > 0.0 => operand(then).cloned(),
            Some(&Instruction::Select([condition, _, other])) if known(condition).hi() < 0.0 => operand(other).cloned(),
            _ => Some(plain(self.natural[slot])),
        }
    }
}

/// A series with what the natural enclosure adds to a single term; `None` if it has no value.
fn within(mut series: Series, natural: Real) -> Option<Series> {
    if !series.iter().all(|(scale, _)| scale.is_moderate()) {
        series = plain(natural);
    }
    if let [(scale, coefficient)] = &mut series[..] {
        let allowed = if *scale == Scale::ONE { natural } else { natural * Real::new(0.0, f64::INFINITY) };
        *coefficient = coefficient.intersect(allowed);
    }
    (!natural.is_empty() && series.iter().all(|(_, coefficient)| !coefficient.is_empty())).then_some(series)
}
