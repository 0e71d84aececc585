//! The operators of `.nl`, by their codes, and what each means.

use crate::interval::{Binary, Unary};
use crate::model::builder::{Builder, Formula, Term};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Unary(Unary),
    Binary(Binary),
    Power,
    Square,
    /// With the sign of the dividend.
    Remainder,
    Quotient,
    /// `max(a - b, 0)`
    Excess,
    Truncation,
    If,
    /// Of any number of operands.
    Fold(Binary),
    Count,
    NumberOf,
    /// Slopes and breakpoints in turn, then the argument.
    PiecewiseLinear,
    Less,
    LessEqual,
    Equal,
    Unequal,
    GreaterEqual,
    Greater,
    Not,
    And,
    Or,
    Iff,
    ImpliesElse,
    AllDifferent,
    SomeSame,
}

/// How many operands an operator takes.
pub enum Arity {
    Fixed(usize),
    /// The next line tells.
    Listed,
}

/// An error names an operator that is known and not supported.
pub fn by_code(code: usize) -> Result<(Operator, Arity), Option<&'static str>> {
    use Arity::{Fixed, Listed};
    use Operator::*;
    let function = |name| Unary(self::Unary::NAMED.iter().find(|own| own.0 == name).expect("the language has it").1);
    Ok(match code {
        0..=3 => (Binary([self::Binary::Add, self::Binary::Sub, self::Binary::Mul, self::Binary::Div][code]), Fixed(2)),
        4 => (Remainder, Fixed(2)),
        5 | 76 | 78 => (Power, Fixed(2)),
        6 => (Excess, Fixed(2)),
        11 => (Fold(self::Binary::Min), Listed),
        12 => (Fold(self::Binary::Max), Listed),
        13..=15 => (function(["floor", "ceil", "abs"][code - 13]), Fixed(1)),
        16 => (Unary(self::Unary::Neg), Fixed(1)),
        20 => (Or, Fixed(2)),
        21 => (And, Fixed(2)),
        // `atleast`, `atmost`, `exactly` and their negations compare a number with a count.
        22 | 68 => (Less, Fixed(2)),
        23 | 62 => (LessEqual, Fixed(2)),
        24 | 66 => (Equal, Fixed(2)),
        28 | 63 => (GreaterEqual, Fixed(2)),
        29 | 67 => (Greater, Fixed(2)),
        30 | 69 => (Unequal, Fixed(2)),
        34 => (Not, Fixed(1)),
        35 => (If, Fixed(3)),
        37..=42 => (function(["tanh", "tan", "sqrt", "sinh", "sin", "log10"][code - 37]), Fixed(1)),
        43..=47 => (function(["log", "exp", "cosh", "cos", "atanh"][code - 43]), Fixed(1)),
        48 => (Binary(self::Binary::Atan2), Fixed(2)),
        49..=53 => (function(["atan", "asinh", "asin", "acosh", "acos"][code - 49]), Fixed(1)),
        54 => (Fold(self::Binary::Add), Listed),
        55 => (Quotient, Fixed(2)),
        56 => return Err(Some("precision")),
        57 => return Err(Some("round")),
        58 => (Truncation, Fixed(2)),
        59 => (Count, Listed),
        60 => (NumberOf, Listed),
        61 => return Err(Some("numberof (over strings)")),
        64 => (PiecewiseLinear, Listed),
        65 => return Err(Some("if (between strings)")),
        70 => (And, Listed),
        71 => (Or, Listed),
        72 => (ImpliesElse, Fixed(3)),
        73 => (Iff, Fixed(2)),
        74 => (AllDifferent, Listed),
        75 => (SomeSame, Listed),
        77 => (Square, Fixed(1)),
        _ => return Err(None),
    })
}

/// As in AMPL, a number holds if it is not zero. A formula counts as 1 or 0.
#[derive(Clone, Copy)]
pub enum Value {
    Number(Term),
    Truth(Formula),
}

impl Value {
    pub fn number(self, b: &Builder) -> Term {
        match self {
            Self::Number(term) => term,
            Self::Truth(formula) => b.select(formula, b.number(1.0), b.number(0.0)),
        }
    }

    pub fn truth(self, b: &Builder) -> Formula {
        match self {
            Self::Number(term) => b.not(b.equal(term, b.number(0.0))),
            Self::Truth(formula) => formula,
        }
    }
}

/// Joins terms in a balanced tree, which keeps a long sum shallow. No terms give zero.
pub fn fold(b: &Builder, operator: Binary, terms: &[Term]) -> Term {
    match terms {
        [] => b.number(0.0),
        [only] => *only,
        _ => {
            let (first, second) = terms.split_at(terms.len() / 2);
            b.binary(operator, fold(b, operator, first), fold(b, operator, second))
        }
    }
}

impl Operator {
    /// There are as many `operands` as its arity asks, and at least one.
    pub fn apply(self, b: &Builder, operands: &[Value]) -> Value {
        use Value::{Number, Truth};
        let (x, p) = (|place: usize| operands[place].number(b), |place: usize| operands[place].truth(b));
        let numbers = || (0..operands.len()).map(x).collect::<Vec<_>>();
        let truths = || (0..operands.len()).map(p).collect::<Vec<_>>();
        let positive_part = |term| b.binary(Binary::Max, term, b.number(0.0));
        let whole_part =
            |term| b.select(b.less(term, b.number(0.0)), b.call("ceil", &[term]), b.call("floor", &[term]));
        let count = |truths: Vec<Formula>| {
            fold(b, Binary::Add, &truths.into_iter().map(|own| Truth(own).number(b)).collect::<Vec<_>>())
        };
        let some_same = || {
            let pairs = (0..operands.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
            b.any(&pairs.map(|(first, second)| b.equal(x(first), x(second))).collect::<Vec<_>>())
        };
        match self {
            Self::Unary(function) => Number(b.unary(function, x(0))),
            Self::Binary(operator) => Number(b.binary(operator, x(0), x(1))),
            Self::Power => Number(b.pow(x(0), x(1))),
            Self::Square => Number(b.pow(x(0), b.number(2.0))),
            Self::Remainder => Number(b.sub(x(0), b.mul(x(1), whole_part(b.div(x(0), x(1)))))),
            Self::Quotient => Number(whole_part(b.div(x(0), x(1)))),
            Self::Excess => Number(positive_part(b.sub(x(0), x(1)))),
            Self::Truncation => {
                let scale = b.pow(b.number(10.0), x(1));
                Number(b.div(whole_part(b.mul(x(0), scale)), scale))
            }
            Self::If => Number(b.select(p(0), x(1), x(2))),
            Self::Fold(operator) => Number(fold(b, operator, &numbers())),
            Self::Count => Number(count(truths())),
            Self::NumberOf => Number(count((1..operands.len()).map(|other| b.equal(x(0), x(other))).collect())),
            // It is zero at zero, and each breakpoint adds a ramp.
            Self::PiecewiseLinear => {
                let argument = x(operands.len() - 1);
                let ramp = |place: usize| {
                    let height = b.sub(positive_part(b.sub(argument, x(place))), positive_part(b.neg(x(place))));
                    b.mul(b.sub(x(place + 1), x(place - 1)), height)
                };
                let terms: Vec<_> =
                    (1..operands.len() - 1).step_by(2).map(ramp).chain([b.mul(x(0), argument)]).collect();
                Number(fold(b, Binary::Add, &terms))
            }
            Self::Less => Truth(b.less(x(0), x(1))),
            Self::LessEqual => Truth(b.less_equal(x(0), x(1))),
            Self::Equal => Truth(b.equal(x(0), x(1))),
            Self::Unequal => Truth(b.not(b.equal(x(0), x(1)))),
            Self::GreaterEqual => Truth(b.less_equal(x(1), x(0))),
            Self::Greater => Truth(b.less(x(1), x(0))),
            Self::Not => Truth(b.not(p(0))),
            Self::And => Truth(b.all(&truths())),
            Self::Or => Truth(b.any(&truths())),
            Self::Iff => Truth(b.choose(p(0), p(1), b.not(p(1)))),
            Self::ImpliesElse => Truth(b.choose(p(0), p(1), p(2))),
            Self::AllDifferent => Truth(b.not(some_same())),
            Self::SomeSame => Truth(some_same()),
        }
    }
}
