//! Running a variable through its range.
//!
//! Whole numbers and lists are counted through. A real range is cut into points and open cells: the body is tried in the
//! middle of a cell, and each sign that it asks for tells where that sign changes, if the number is affine. When all
//! are, and none changes within the cell, the middle speaks for the cell. So piecewise linear bodies are decided
//! exactly. Of others only samples are known, which can still be witnesses or counterexamples.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::Oracle;
use super::real::{Gap, Real};
use super::value::{Number, Value};
use crate::term::{Name, Op, Term};

const MOST_PIECES: usize = 40;
const MOST_WHOLES: f64 = 200.0;
/// Beyond this, an unbounded range is one cell.
const FAR: f64 = 8.0;

/// What a trial in the middle of a cell has learnt.
pub struct Probe {
    at: Real,
    cuts: Vec<Real>,
    is_affine: bool,
}

pub struct Piece<T> {
    pub at: Real,
    /// The ends of the open cell around `at`, unless the piece is a point.
    pub cell: Option<[Real; 2]>,
    pub found: T,
}

pub struct Swept<T> {
    /// From left to right, if one real range was swept completely.
    pub pieces: Vec<Piece<T>>,
    pub is_complete: bool,
}

pub type Visit<'v, 'a, T> = &'v mut dyn FnMut(&mut Oracle<'a>) -> T;

struct Sweep<'v, 'a, T> {
    name: Name,
    visit: Visit<'v, 'a, T>,
    /// The outer sweeps with which the range varies.
    outer: u32,
    swept: Swept<T>,
}

impl<'v, 'a, T> Sweep<'v, 'a, T> {
    fn new(name: Name, visit: Visit<'v, 'a, T>) -> Self {
        Self { name, visit, outer: 0, swept: Swept { pieces: Vec::new(), is_complete: true } }
    }

    fn point(&mut self, oracle: &mut Oracle<'a>, value: Value) {
        let at = value.real.clone();
        let found = oracle.with(self.name, value, &mut *self.visit);
        self.swept.pieces.push(Piece { at, cell: None, found });
    }

    /// Tries a cell at one place, and gives a cut within it if there is one.
    fn probe(&mut self, oracle: &mut Oracle<'a>, at: Real, cell: [Real; 2]) -> Option<Real> {
        let value = Value { real: at.clone(), sweeps: self.outer | 1 << oracle.level(), slope: Some(Real::of(1.0)) };
        oracle.probes.push(Probe { at, cuts: Vec::new(), is_affine: true });
        let found = oracle.with(self.name, value, &mut *self.visit);
        let Probe { at, cuts, is_affine } = oracle.probes.pop().unwrap();
        self.swept.is_complete &= is_affine;
        for cut in cuts {
            match [cell[0].compare(&cut), cut.compare(&cell[1])] {
                [Ok(Less), Ok(Less)] => return Some(cut),
                [Ok(Equal | Greater), _] | [_, Ok(Equal | Greater)] => {}
                _ => self.swept.is_complete = false,
            }
        }
        self.swept.pieces.push(Piece { at, cell: Some(cell), found });
        None
    }

    fn cell(&mut self, oracle: &mut Oracle<'a>, lo: &Real, hi: &Real, depth: usize) {
        let middle = lo.binary("+", hi).and_then(|sum| sum.binary("/", &Real::of(2.0)));
        match middle.ok().filter(|_| self.swept.pieces.len() + depth < MOST_PIECES && oracle.fuel > 0) {
            None => self.swept.is_complete = false,
            Some(middle) => {
                if let Some(cut) = self.probe(oracle, middle, [lo.clone(), hi.clone()]) {
                    self.cell(oracle, lo, &cut, depth + 1);
                    self.point(oracle, Value { real: cut.clone(), sweeps: self.outer, slope: None });
                    self.cell(oracle, &cut, hi, depth + 1);
                }
            }
        }
    }

    fn reals(&mut self, oracle: &mut Oracle<'a>, [lo, hi]: [Value; 2]) -> Result<(), Gap> {
        self.outer = lo.sweeps | hi.sweeps;
        match oracle.order(&lo, &hi)? {
            Greater => {}
            Equal => self.point(oracle, lo),
            Less => {
                let [first, last] = [&lo, &hi].map(|end| end.real.approximate());
                self.point(oracle, lo.clone());
                self.cell(oracle, &lo.real, &hi.real, 0);
                self.point(oracle, hi);
                // Curved bodies have their edges on the grid more often than elsewhere.
                let halves = (-5..=5).map(|half| f64::from(half) / 2.0).filter(|&x| first < x && x < last);
                for x in halves.filter(|_| !self.swept.is_complete).collect::<Vec<_>>() {
                    self.point(oracle, Value::of(x));
                }
            }
        }
        Ok(())
    }

    fn wholes(&mut self, oracle: &mut Oracle<'a>, [lo, hi]: [Value; 2]) -> Result<(), Gap> {
        let [first, last] =
            [oracle.rounded(&lo, "ceil")?, oracle.rounded(&hi, "floor")?].map(|it| it.real.approximate());
        if first.abs().max(last.abs()) > MOST_WHOLES {
            return Err(Gap::Unknown);
        }
        (first as i32..=last as i32).for_each(|whole| self.point(oracle, Value::of(whole.into())));
        Ok(())
    }
}

impl<'a> Oracle<'a> {
    /// The bit of the next sweep.
    pub(super) fn level(&self) -> u32 {
        self.probes.len() as u32
    }

    /// The sign of a number. Every decision goes through here, so that the sweeps learn where it could go otherwise.
    pub(super) fn sign(&mut self, value: &Value) -> Result<Ordering, Gap> {
        for (level, probe) in self.probes.iter_mut().enumerate().filter(|(level, _)| value.sweeps >> level & 1 == 1) {
            let slope = value.slope.as_ref().filter(|_| value.sweeps >> level == 1);
            match slope.ok_or(Gap::Unknown).and_then(|slope| Ok((slope, slope.sign()?))) {
                Err(_) => probe.is_affine = false,
                Ok((_, Equal)) => {}
                Ok((slope, _)) => match value.real.binary("/", slope).and_then(|run| probe.at.binary("-", &run)) {
                    Ok(cut) => probe.cuts.push(cut),
                    Err(_) => probe.is_affine = false,
                },
            }
        }
        let sign = value.real.sign()?;
        self.is_tied |= sign == Equal;
        Ok(sign)
    }

    pub(super) fn order(&mut self, a: &Value, b: &Value) -> Result<Ordering, Gap> {
        self.sign(&a.binary("-", b)?)
    }

    /// The ends of a range that is no list. An infinite end is replaced by one that is [`FAR`] out.
    pub(super) fn ends(&mut self, range: &Term) -> Result<[Value; 2], Gap> {
        let end = |end: &Term| -> Number {
            if let Op::Infinity(sign) = end.op { Ok(Value::of(FAR * f64::from(sign))) } else { self.number(end) }
        };
        let [a, b] = super::numbers::strict(range.args.iter().map(end))?.try_into().ok().expect("two ends");
        Ok(if range.op == Op::Around { [a.binary("-", &b)?, a.binary("+", &b)?] } else { [a, b] })
    }

    pub(super) fn sweep<T>(&mut self, name: Name, range: &Term, visit: Visit<'_, 'a, T>) -> Result<Swept<T>, Gap> {
        if range.op == Op::Union {
            let mut whole = Swept { pieces: Vec::new(), is_complete: true };
            for part in &range.args {
                let mut swept = self.sweep(name, part, visit)?;
                whole.pieces.append(&mut swept.pieces);
                whole.is_complete &= swept.is_complete;
            }
            return Ok(whole);
        }
        let mut sweep = Sweep::new(name, visit);
        if range.op == Op::List {
            self.numbers(&range.args)?.into_iter().for_each(|value| sweep.point(self, value));
            return Ok(sweep.swept);
        }
        let ends = self.ends(range)?;
        let is_within = ends.iter().all(|end| end.real.may_lie_in([-FAR, FAR]));
        if range.op == Op::Wholes {
            sweep.wholes(self, ends)?
        } else {
            sweep.reals(self, ends)?
        }
        for end in &range.args {
            if let Op::Infinity(sign) = end.op {
                if !is_within {
                    return Err(Gap::Unknown);
                }
                let [near, at, far] = [FAR, FAR + 1.0, f64::INFINITY].map(|x| Real::of(x * f64::from(sign)));
                let cut = sweep.probe(self, at, if sign < 0 { [far, near] } else { [near, far] });
                sweep.swept.is_complete &= cut.is_none();
            }
        }
        Ok(sweep.swept)
    }

    pub(super) fn sweep_between<T>(
        &mut self,
        name: Name,
        ends: [Value; 2],
        visit: Visit<'_, 'a, T>,
    ) -> Result<Swept<T>, Gap> {
        let mut sweep = Sweep::new(name, visit);
        if name.is_whole {
            sweep.wholes(self, ends)?
        } else {
            sweep.reals(self, ends)?
        }
        Ok(sweep.swept)
    }
}
