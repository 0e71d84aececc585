//! Expressions and formulas that print as `.bw` text, and evaluate at a point with exact fractions and MPFR.

use std::cmp::Ordering;
use std::fmt::{self, Display};

use rug::ops::Pow;
use rug::{Float, Rational};

const BITS: u32 = 320;
/// An inexact number nearer than this to a threshold could be on either side of it.
const DOUBT: f64 = 1e-45;

#[derive(Clone)]
pub enum Expr {
    /// So many hundredths.
    Number(i32),
    Variable(usize),
    Power(Box<Expr>, i32),
    Call(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    If(Box<Formula>, Box<Expr>, Box<Expr>),
}

#[derive(Clone)]
pub enum Formula {
    Compare(Expr, &'static str, Expr),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    /// Text, and an equivalent that can be evaluated.
    Known(String, Box<Formula>),
}

pub const NAMES: [&str; 4] = ["x", "y", "z", "t"];

#[derive(Clone)]
pub enum Real {
    Exact(Rational),
    Near(Float),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    Undefined,
    Unknown,
}

impl Real {
    pub fn of(x: f64) -> Self {
        Rational::from_f64(x).map_or_else(|| Self::Near(Float::with_val(BITS, x)), Self::Exact)
    }

    pub fn float(&self) -> Float {
        match self {
            Self::Exact(x) => Float::with_val(BITS, x),
            Self::Near(x) => x.clone(),
        }
    }

    pub fn compare(&self, other: &Self) -> Result<Ordering, Gap> {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            return Ok(a.cmp(b));
        }
        let difference = self.float() - other.float();
        difference.cmp0().filter(|_| difference.clone().abs() > DOUBT).ok_or(Gap::Unknown)
    }

    pub fn against(&self, x: f64) -> Result<Ordering, Gap> {
        self.compare(&Self::of(x))
    }

    pub fn may_lie_in(&self, [lo, hi]: [f64; 2]) -> bool {
        self.against(lo) != Ok(Ordering::Less) && self.against(hi) != Ok(Ordering::Greater)
    }
}

fn defined_if(holds: bool) -> Result<(), Gap> {
    if holds { Ok(()) } else { Err(Gap::Undefined) }
}

/// Very large or small values could cancel beyond the margin of doubt, so nothing is concluded from them.
fn near(x: Float) -> Result<Real, Gap> {
    let moderate = x.is_zero() || x.get_exp().is_some_and(|exponent| (-70..70).contains(&exponent));
    if moderate { Ok(Real::Near(x)) } else { Err(Gap::Unknown) }
}

fn exact(x: Rational) -> Result<Real, Gap> {
    if x.denom().significant_bits().max(x.numer().significant_bits()) < 4000 {
        Ok(Real::Exact(x))
    } else {
        near(Float::with_val(BITS, x))
    }
}

fn call(name: &str, x: &Real) -> Result<Real, Gap> {
    use Ordering::{Greater, Less};
    match name {
        "sqrt" => defined_if(x.against(0.0)? != Less)?,
        "log" | "log2" | "log10" => defined_if(x.against(0.0)? == Greater)?,
        "asin" | "acos" => defined_if(x.against(-1.0)? != Less && x.against(1.0)? != Greater)?,
        "atanh" => defined_if(x.against(-1.0)? == Greater && x.against(1.0)? == Less)?,
        "acosh" => defined_if(x.against(1.0)? != Less)?,
        "cbrt" => drop(x.against(0.0)?),
        _ => {}
    }
    let float = near(x.float())?.float();
    match (name, x) {
        ("abs", Real::Exact(x)) => exact(x.clone().abs()),
        ("sign", _) => exact((x.against(0.0)? as i8).into()),
        ("floor" | "ceil", _) => {
            let nearest = float.round().to_rational().ok_or(Gap::Unknown)?;
            let order = x.compare(&Real::Exact(nearest.clone()))? as i8;
            exact(nearest + if name == "floor" { order.min(0) } else { order.max(0) })
        }
        _ => near(match name {
            "abs" => float.abs(),
            "sqrt" => float.sqrt(),
            "cbrt" => float.cbrt(),
            "exp" if float < -50 => return Err(Gap::Unknown),
            "exp" => float.exp(),
            "log" => float.ln(),
            "log2" => float.log2(),
            "log10" => float.log10(),
            "sin" => float.sin(),
            "cos" => float.cos(),
            "tan" => float.tan(),
            "asin" => float.asin(),
            "acos" => float.acos(),
            "atan" => float.atan(),
            "sinh" => float.sinh(),
            "cosh" => float.cosh(),
            "tanh" => float.tanh(),
            "asinh" => float.asinh(),
            "acosh" => float.acosh(),
            "atanh" => float.atanh(),
            _ => panic!("the oracle lacks {name}"),
        }),
    }
}

fn binary(name: &str, a: &Real, b: &Real) -> Result<Real, Gap> {
    match name {
        "/" => defined_if(b.against(0.0)?.is_ne())?,
        "min" => return Ok(if a.compare(b)?.is_le() { a } else { b }.clone()),
        "max" => return Ok(if a.compare(b)?.is_ge() { a } else { b }.clone()),
        "atan2" => defined_if(a.against(0.0)?.is_ne() || b.against(0.0)?.is_ne())?,
        // The exponent may be a constant integer, which takes any base.
        "^" if a.against(0.0)?.is_le() => return Err(Gap::Unknown),
        _ => {}
    }
    match (name, a, b) {
        ("+", Real::Exact(a), Real::Exact(b)) => exact((a + b).into()),
        ("-", Real::Exact(a), Real::Exact(b)) => exact((a - b).into()),
        ("*", Real::Exact(a), Real::Exact(b)) => exact((a * b).into()),
        ("/", Real::Exact(a), Real::Exact(b)) => exact((a / b).into()),
        _ => {
            let (a, b) = (near(a.float())?.float(), near(b.float())?.float());
            near(match name {
                "+" => a + b,
                "-" => a - b,
                "*" => a * b,
                "/" => a / b,
                "^" => a.pow(b),
                "hypot" => a.hypot(&b),
                "atan2" => a.atan2(&b),
                _ => panic!("the oracle lacks {name}"),
            })
        }
    }
}

impl Expr {
    pub fn at(&self, point: &[Real]) -> Result<Real, Gap> {
        match self {
            Self::Number(hundredths) => exact((*hundredths, 100).into()),
            Self::Variable(index) => Ok(point[*index].clone()),
            Self::Call(name, x) => call(name, &x.at(point)?),
            Self::Binary(name, a, b) => binary(name, &a.at(point)?, &b.at(point)?),
            Self::Power(x, n) => {
                let x = x.at(point)?;
                let power = (1..n.abs()).try_fold(x.clone(), |power, _| binary("*", &power, &x))?;
                if *n < 0 { binary("/", &Real::of(1.0), &power) } else { Ok(power) }
            }
            Self::If(condition, then, otherwise) => match (condition.at(point), condition.negated().at(point)) {
                (Some(true), _) => then.at(point),
                (_, Some(true)) => otherwise.at(point),
                _ => Err(Gap::Unknown),
            },
        }
    }

    /// The same expression with others in place of its variables.
    pub fn of(&self, arguments: &[Self]) -> Self {
        let boxed = |x: &Self| Box::new(x.of(arguments));
        match self {
            Self::Number(_) => self.clone(),
            Self::Variable(index) => arguments[*index].clone(),
            Self::Power(x, n) => Self::Power(boxed(x), *n),
            Self::Call(name, x) => Self::Call(name, boxed(x)),
            Self::Binary(name, a, b) => Self::Binary(name, boxed(a), boxed(b)),
            Self::If(condition, then, otherwise) => {
                let Formula::Compare(a, relation, b) = &**condition else { panic!("a condition is one comparison") };
                Self::If(Box::new(Formula::Compare(*boxed(a), relation, *boxed(b))), boxed(then), boxed(otherwise))
            }
        }
    }
}

impl Formula {
    /// `None` where the precision cannot tell.
    pub fn at(&self, point: &[Real]) -> Option<bool> {
        match self {
            Self::Compare(a, relation, b) => match a.at(point).and_then(|a| a.compare(&b.at(point)?)) {
                Err(gap) => (gap == Gap::Undefined).then_some(false),
                Ok(Ordering::Less) => Some(["<", "<=", "!="].contains(relation)),
                Ok(Ordering::Equal) => Some(["=", "<=", ">="].contains(relation)),
                Ok(Ordering::Greater) => Some([">", ">=", "!="].contains(relation)),
            },
            Self::And(a, b) | Self::Or(a, b) => {
                let (decisive, truths) = (matches!(self, Self::Or(..)), [a.at(point), b.at(point)]);
                if truths.contains(&Some(decisive)) { Some(decisive) } else { truths[0].and(truths[1]) }
            }
            Self::Known(_, equivalent) => equivalent.at(point),
        }
    }

    fn negated(&self) -> Self {
        let Self::Compare(a, relation, b) = self else { panic!("a condition is one comparison") };
        let order = ["<", "<=", "=", "!=", ">", ">="];
        Self::Compare(a.clone(), order[5 - order.iter().position(|other| other == relation).unwrap()], b.clone())
    }

    pub fn and(self, other: Self) -> Self {
        Self::And(self.into(), other.into())
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(self.into(), other.into())
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(hundredths @ 0..) => write!(f, "{}", f64::from(*hundredths) / 100.0),
            Self::Number(hundredths) => write!(f, "({})", f64::from(*hundredths) / 100.0),
            Self::Variable(index) => f.write_str(NAMES[*index]),
            Self::Power(x, n) => write!(f, "({x}^{n})"),
            Self::Call(name, x) => write!(f, "{name}({x})"),
            Self::Binary(name, a, b) if name.len() == 1 => write!(f, "({a} {name} {b})"),
            Self::Binary(name, a, b) => write!(f, "{name}({a}, {b})"),
            Self::If(condition, then, otherwise) => write!(f, "(if {condition} then {then} else {otherwise})"),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Compare(a, relation, b) => write!(f, "{a} {relation} {b}"),
            Self::And(a, b) => write!(f, "({a} and {b})"),
            Self::Or(a, b) => write!(f, "({a} or {b})"),
            Self::Known(text, _) => write!(f, "({text})"),
        }
    }
}
