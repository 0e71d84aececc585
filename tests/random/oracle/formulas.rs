//! The truth of a formula.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::Oracle;
use super::real::{Gap, Real};
use super::sweep::Swept;
use super::value::{Truth, Value};
use crate::known::KNOWN;
use crate::sugar::SUGAR;
use crate::term::{Form, Name, Op, Term};

/// The search for uncertain times is exponential in their number.
const MOST_MOMENTS: usize = 4;

/// What `relax` does to an equation in this place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stance {
    Demanded,
    /// Under a negation.
    Denied,
    Exact,
    /// The language does not say, so the truth is known only where it makes no difference.
    Doubtful,
}

impl Stance {
    fn negated(self) -> Self {
        match self {
            Self::Demanded => Self::Denied,
            Self::Denied => Self::Demanded,
            other => other,
        }
    }

    fn doubted(self) -> Self {
        if self == Self::Exact { self } else { Self::Doubtful }
    }
}

/// Whether the pieces of a sweep are all true.
pub fn everywhere(swept: Result<Swept<Truth>, Gap>) -> Truth {
    swept.map_or_else(
        |gap| Err(gap).into(),
        |swept| {
            let unseen = if swept.is_complete { Truth::TRUE } else { Truth::UNKNOWN };
            swept.pieces.iter().fold(unseen, |all, piece| all.and(piece.found))
        },
    )
}

impl Oracle<'_> {
    pub(super) fn truth(&mut self, term: &Term, stance: Stance) -> Truth {
        let args = &term.args[..];
        match term.op {
            Op::True => Truth::TRUE,
            Op::Compare(relation) => self.comparison(relation, args, stance).into(),
            Op::Chain([first, second]) => {
                let first = self.comparison(first, &args[..2], stance).into();
                self.and(first, |this| this.comparison(second, &args[1..], stance).into())
            }
            Op::In => self.membership(&args[0], &args[1]).into(),
            Op::Not => self.truth(&args[0], stance.negated()).not(),
            Op::And => args.iter().fold(Truth::TRUE, |all, part| self.and(all, |this| this.truth(part, stance))),
            Op::Or => args.iter().fold(Truth::FALSE, |any, part| self.or(any, |this| this.truth(part, stance))),
            Op::Implies => {
                let premise = self.truth(&args[0], stance.negated());
                self.or(premise.not(), |this| this.truth(&args[1], stance))
            }
            Op::If => match self.truth(&args[0], Stance::Exact).decided() {
                Ok(holds) => self.truth(&args[if holds { 1 } else { 2 }], stance),
                gap => gap.into(),
            },
            Op::Known(index) => {
                let used = if KNOWN[index].text.contains("{f}") { args } else { &args[..1] };
                if self.problem.relax.is_some() || self.numbers(used).is_err() {
                    return Truth::UNKNOWN;
                }
                self.truth(&(KNOWN[index].equivalent)(args[0].clone(), args[1].clone()), Stance::Exact)
            }
            Op::Sugar(_, index) => match self.numbers(args) {
                Err(gap) => Err(gap).into(),
                Ok(_) if self.problem.relax.is_some() && SUGAR[index].text.contains("!=") => Truth::UNKNOWN,
                Ok(_) => self.truth(&(SUGAR[index].equivalent)(args[0].clone(), args[1].clone()), Stance::Exact),
            },
            Op::Bind(Form::Forall | Form::All, name) => everywhere(self.sweep(name, &args[0], &mut |this| {
                let is_left_out = this.truth(&args[1], stance.doubted()).not();
                this.or(is_left_out, |this| this.truth(&args[2], stance))
            })),
            Op::Bind(Form::Exists | Form::Any, name) => {
                everywhere(self.sweep(name, &args[0], &mut |this| this.witnesses(args, stance).not())).not()
            }
            Op::Bind(_, name) => self.at_least(name, args, stance).unwrap_or_else(|gap| Err(gap).into()),
            _ => panic!("a formula is needed"),
        }
    }

    /// The second part is left alone where it cannot matter, so that it does not spoil a sweep.
    pub(super) fn and(&mut self, first: Truth, second: impl FnOnce(&mut Self) -> Truth) -> Truth {
        if first == Truth::FALSE { first } else { first.and(second(self)) }
    }

    pub(super) fn or(&mut self, first: Truth, second: impl FnOnce(&mut Self) -> Truth) -> Truth {
        if first == Truth::TRUE { first } else { first.or(second(self)) }
    }

    fn witnesses(&mut self, args: &[Term], stance: Stance) -> Truth {
        let is_selected = self.truth(&args[1], if stance == Stance::Demanded { stance } else { stance.doubted() });
        self.and(is_selected, |this| this.truth(&args[2], stance))
    }

    fn at_least(&mut self, name: Name, args: &[Term], stance: Stance) -> Result<Truth, Gap> {
        let count = self.number(&args[3])?;
        let count = self.rounded(&count, "ceil")?.real.approximate();
        let pieces = self.sweep(name, &args[0], &mut |this| this.witnesses(args, stance))?.pieces;
        let reached = |end: fn(Truth) -> u8| {
            let suffices = |&level: &u8| pieces.iter().filter(|it| end(it.found) >= level).count() as f64 >= count;
            (1..=2).rfind(suffices).unwrap_or(0)
        };
        Ok(Truth(reached(|truth| truth.0), reached(|truth| truth.1)))
    }

    fn comparison(&mut self, relation: &str, args: &[Term], stance: Stance) -> Result<bool, Gap> {
        let sides = self.numbers(args)?;
        let difference = sides[0].binary("-", &sides[1])?;
        let holds = match self.sign(&difference)? {
            Less => ["<", "<=", "!="].contains(&relation),
            Equal => return Ok(["=", "<=", ">="].contains(&relation)),
            Greater => [">", ">=", "!="].contains(&relation),
        };
        match (self.problem.relax, relation, stance) {
            (Some(slack), "=", Stance::Demanded) => self.is_small(&difference, slack),
            (Some(slack), "!=", Stance::Denied) => Ok(!self.is_small(&difference, slack)?),
            (Some(slack), "=" | "!=", Stance::Doubtful) if self.is_small(&difference, slack)? => Err(Gap::Unknown),
            _ => Ok(holds),
        }
    }

    fn is_small(&mut self, x: &Value, slack: i32) -> Result<bool, Gap> {
        let [lo, hi] = [-slack, slack].map(|end| Value::from(Real::hundredths(end)));
        Ok(self.order(&lo, x)?.is_le() && self.order(x, &hi)?.is_le())
    }

    pub(super) fn membership(&mut self, element: &Term, range: &Term) -> Result<bool, Gap> {
        if range.op == Op::Union {
            return range.args.iter().try_fold(false, |found, part| Ok(found || self.membership(element, part)?));
        }
        let x = self.number(element)?;
        if range.op == Op::List {
            let options = self.numbers(&range.args)?;
            return options.iter().try_fold(false, |found, option| Ok(found || self.order(&x, option)? == Equal));
        }
        for ((end, written), outside) in self.ends(range)?.iter().zip(&range.args).zip([Less, Greater]) {
            if !matches!(written.op, Op::Infinity(_)) && self.order(&x, end)? == outside {
                return Ok(false);
            }
        }
        Ok(range.op != Op::Wholes || self.whole(&x)?.is_some())
    }

    /// Whether a statement holds, at some choice of its uncertain times. A `let` may have copied one.
    pub(super) fn statement(&mut self, term: &Term) -> Truth {
        let mut moments: Vec<&Term> = Vec::new();
        for part in term.parts() {
            if matches!(part.op, Op::Moment(_)) && !moments.contains(&part) {
                moments.push(part);
            }
        }
        if moments.len() > MOST_MOMENTS { Truth::UNKNOWN } else { self.at_some(&moments, term) }
    }

    fn at_some(&mut self, moments: &[&Term], term: &Term) -> Truth {
        let [Term { op: Op::Moment(name), args }, rest @ ..] = moments else {
            return self.truth(term, Stance::Demanded).holds();
        };
        let Ok(ends) = self.ends(&args[0]) else { return Truth::UNKNOWN };
        everywhere(self.sweep_between(*name, ends, &mut |this| this.at_some(rest, term).not())).not()
    }
}
