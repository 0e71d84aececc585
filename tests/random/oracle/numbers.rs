//! The value of an expression.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::Oracle;
use super::formulas::Stance;
use super::real::{Gap, Real};
use super::value::{Number, Truth, Value};
use crate::known::KNOWN;
use crate::sugar::SUGAR;
use crate::term::{Form, Kind, Name, Op, Term};

/// All the values. One that is undefined decides, even after one that is unknown.
pub fn strict(numbers: impl IntoIterator<Item = Number>) -> Result<Vec<Value>, Gap> {
    let numbers: Vec<Number> = numbers.into_iter().collect();
    defined_if(!numbers.iter().any(|number| matches!(number, Err(Gap::Undefined))))?;
    numbers.into_iter().collect()
}

fn defined_if(holds: bool) -> Result<(), Gap> {
    if holds { Ok(()) } else { Err(Gap::Undefined) }
}

/// Whether an exponent depends on no real variable.
fn is_discrete(exponent: &Term) -> bool {
    match exponent.op {
        Op::Call("floor" | "ceil" | "sign" | "round") => true,
        Op::Name(name) => name.is_whole || name.kind == Kind::Slider,
        Op::Read(_) | Op::Rate(_) | Op::Known(_) | Op::Sugar(..) | Op::Diff(_) | Op::Cases | Op::Bind(..) => false,
        _ => exponent.args.iter().all(is_discrete),
    }
}

impl Oracle<'_> {
    pub(super) fn numbers(&mut self, terms: &[Term]) -> Result<Vec<Value>, Gap> {
        strict(terms.iter().map(|term| self.number(term)))
    }

    pub(super) fn number(&mut self, term: &Term) -> Number {
        self.fuel = self.fuel.checked_sub(1).ok_or(Gap::Unknown)?;
        let args = &term.args[..];
        match term.op {
            Op::Number(count) => Ok(Real::hundredths(count).into()),
            Op::Name(name) => Ok(self.value_of(name)),
            Op::Call(name) => match &self.numbers(args)?[..] {
                [x] => self.unary(name, x),
                [base, exponent] if name == "^" => self.power(base, exponent, &args[1]),
                [a, b] => self.binary(name, a, b),
                _ => panic!("{name} takes one or two numbers"),
            },
            Op::If => {
                let holds = self.truth(&args[0], Stance::Exact).decided()?;
                self.number(&args[if holds { 1 } else { 2 }])
            }
            Op::Entry => {
                let index = self.number(&args[1])?;
                let entry = self.whole(&index)?.and_then(|index| args[0].args.get(usize::try_from(index - 1).ok()?));
                self.number(entry.ok_or(Gap::Undefined)?)
            }
            Op::Cases => self.cases(args),
            Op::Diff(name) => {
                self.derivative(&self.value_of(name), |this, x| this.with(name, x, |this| this.number(&args[0])))
            }
            Op::Read(state) => self.number(&args[0]).and_then(|time| self.read(state, &time)),
            Op::Rate(state) => {
                let time = self.number(&args[0])?;
                self.derivative(&time, |this, time| this.read(state, &time))
            }
            Op::Moment(name) => Ok(self.value_of(name)),
            Op::Known(index) => self.number(&(KNOWN[index].equivalent)(args[0].clone(), args[1].clone())),
            Op::Sugar(_, index) => {
                self.numbers(args)?;
                self.number(&(SUGAR[index].equivalent)(args[0].clone(), args[1].clone()))
            }
            Op::Bind(form, name) if matches!(args[0].op, Op::Wholes | Op::List) => self.aggregate(form, name, args),
            Op::Bind(form, name) => self.inner_optimum(form, name, args),
            _ => panic!("a number is needed"),
        }
    }

    fn unary(&mut self, name: &str, x: &Value) -> Number {
        let mut against = |bound: f64| self.order(x, &Value::of(bound));
        match name {
            "abs" => return x.binary("*", &Value::of(if against(0.0)? == Less { -1.0 } else { 1.0 })),
            "sign" => return Ok(Value::of((against(0.0)? as i8).into())),
            "floor" | "ceil" => return self.rounded(x, name),
            "sqrt" => defined_if(against(0.0)? != Less)?,
            "round" => {
                let sign = Value::of(if against(0.0)? == Less { -1.0 } else { 1.0 });
                return self.rounded(&x.binary("*", &sign)?.binary("+", &Value::of(0.5))?, "floor")?.binary("*", &sign);
            }
            "sinc" if against(0.0)? == Equal => return Ok(Value::of(1.0)),
            // Asking for the sign of a wave tells a sweep that it may have missed a pole.
            "csc" | "cot" => defined_if(against(0.0)? != Equal && self.sign(&x.unary("sin")?)? != Equal)?,
            "sec" | "tan" => defined_if(self.sign(&x.unary("cos")?)? != Equal)?,
            "log" | "log2" | "log10" | "gamma" => defined_if(against(0.0)? == Greater)?,
            "asin" | "acos" => defined_if(against(-1.0)? != Less && against(1.0)? != Greater)?,
            "atanh" => defined_if(against(-1.0)? == Greater && against(1.0)? == Less)?,
            "acosh" => defined_if(against(1.0)? != Less)?,
            "cbrt" => drop(against(0.0)?),
            _ => {}
        }
        x.unary(name)
    }

    pub(super) fn rounded(&mut self, x: &Value, name: &str) -> Number {
        let nearest = Value::from(x.real.nearest_whole()?);
        let side = self.order(x, &nearest)? as i8;
        let beyond = nearest.binary("+", &Value::of(side.into()))?;
        // The value also jumps at the whole number on the other side.
        self.order(x, &beyond)?;
        Ok(if (side < 0) == (name == "floor") { beyond } else { nearest })
    }

    fn binary(&mut self, name: &str, a: &Value, b: &Value) -> Number {
        match name {
            "min" | "max" => return Ok(if self.order(a, b)?.is_le() == (name == "min") { a } else { b }.clone()),
            "/" => defined_if(self.sign(b)?.is_ne())?,
            "mod" => {
                let ratio = self.binary("/", a, b)?;
                return a.binary("-", &self.rounded(&ratio, "floor")?.binary("*", b)?);
            }
            "log" => {
                let logarithms = strict([self.unary(name, a), self.unary(name, b)])?;
                return self.binary("/", &logarithms[0], &logarithms[1]);
            }
            "root" => defined_if(self.sign(a)? != Less || b.real.approximate() % 2.0 == 1.0)?,
            "atan2" => defined_if(self.sign(a)?.is_ne() || self.sign(b)?.is_ne())?,
            _ => {}
        }
        a.binary(name, b)
    }

    fn power(&mut self, base: &Value, exponent: &Value, written: &Term) -> Number {
        let whole = self.whole(exponent);
        if let (true, Ok(Some(count @ -64..=64))) = (is_discrete(written), whole) {
            let product = (0..count.abs()).try_fold(Value::of(1.0), |product, _| product.binary("*", base))?;
            return if count < 0 { self.binary("/", &Value::of(1.0), &product) } else { Ok(product) };
        }
        // An exponent such as `0*x + 2` or `if x > 0 then 1 else 2` could be said to depend on a real variable or not.
        let is_surely_real = matches!(written.op, Op::Name(name) if name.kind == Kind::Var && !name.is_whole);
        match self.sign(base)? {
            Greater => base.binary("^", exponent),
            Equal if self.sign(exponent)? == Greater => Ok(Value::of(0.0)),
            _ if is_surely_real || whole?.is_none() => Err(Gap::Undefined),
            _ => Err(Gap::Unknown),
        }
    }

    /// The number, if it is whole.
    pub(super) fn whole(&mut self, x: &Value) -> Result<Option<i64>, Gap> {
        let was_tied = self.is_tied;
        let floor = self.rounded(x, "floor")?;
        let is_whole = self.order(x, &floor)? == Equal;
        self.is_tied = was_tied;
        Ok(is_whole.then(|| floor.real.approximate() as i64))
    }

    /// By difference quotients, which must agree on both sides. At a kink or an edge nothing is known.
    fn derivative(&mut self, x: &Value, mut function: impl FnMut(&mut Self, Value) -> Number) -> Number {
        let (here, step) = (function(self, x.clone())?, Real::of(2f64.powi(-100)));
        let mut quotient = |direction: &str| {
            let moved = Value { real: x.real.binary(direction, &step)?, ..x.clone() };
            let there = function(self, moved).map_err(|_| Gap::Unknown)?;
            let rise = match (&there.real, &here.real) {
                (Real::Exact(_), Real::Exact(_)) => there.real.binary("-", &here.real)?.binary("/", &step)?,
                _ => Real::Near((there.real.float() - here.real.float()) / step.float()),
            };
            Ok((rise, there.sweeps))
        };
        let ((rise, right), (fall, left)) = (quotient("+")?, quotient("-")?);
        let real = match (&rise, &fall) {
            (Real::Exact(a), Real::Exact(b)) if *a == *b.as_neg() => rise,
            _ if (rise.float() + fall.float()).abs() > 1e-24 => return Err(Gap::Unknown),
            _ => super::real::near((rise.float() - fall.float()) / 2)?,
        };
        Ok(Value { real, sweeps: left | right | here.sweeps, slope: None })
    }

    /// A loop over whole numbers or a list.
    fn aggregate(&mut self, form: Form, name: Name, args: &[Term]) -> Number {
        let (operator, neutral) = match form {
            Form::Sum => ("+", Some(Value::of(0.0))),
            Form::Prod => ("*", Some(Value::of(1.0))),
            Form::Min => ("min", None),
            _ => ("max", None),
        };
        let swept = self.sweep(name, &args[0], &mut |this| {
            let condition = this.truth(&args[1], Stance::Doubtful);
            match if neutral.is_some() { condition } else { condition.holds() }.decided() {
                Ok(is_selected) => is_selected.then(|| this.number(&args[2])),
                Err(gap) => Some(Err(gap)),
            }
        })?;
        let mut terms = neutral.into_iter().chain(strict(swept.pieces.into_iter().filter_map(|piece| piece.found))?);
        let first = terms.next().ok_or(Gap::Undefined)?;
        terms.try_fold(first, |total, term| self.binary(operator, &total, &term))
    }

    /// The bound of an affine piece is at one of its ends.
    fn inner_optimum(&mut self, form: Form, name: Name, args: &[Term]) -> Number {
        let swept = self.sweep(name, &args[0], &mut |this| match this.truth(&args[1], Stance::Demanded).holds() {
            Truth::TRUE => this.number(&args[2]),
            Truth::FALSE => Err(Gap::Undefined),
            _ => Err(Gap::Unknown),
        })?;
        if !swept.is_complete {
            return Err(Gap::Unknown);
        }
        let mut candidates = Vec::new();
        for piece in swept.pieces.into_iter().filter(|piece| !matches!(piece.found, Err(Gap::Undefined))) {
            let value = piece.found?;
            for end in piece.cell.unwrap_or_else(|| [piece.at.clone(), piece.at.clone()]) {
                candidates.push(value.shifted(self.level(), &end.binary("-", &piece.at)?.into())?);
            }
        }
        let first = candidates.pop().ok_or(Gap::Undefined)?;
        let operator = if form == Form::Min { "min" } else { "max" };
        candidates.iter().try_fold(first, |best, candidate| self.binary(operator, &best, candidate))
    }
}
