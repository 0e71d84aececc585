//! What terms evaluate to: numbers that know how they vary, and truths that may be known only in part.

use super::real::{Gap, Real};

pub type Number = Result<Value, Gap>;

#[derive(Clone)]
pub struct Value {
    pub real: Real,
    /// One bit for each sweep in progress with whose variable it varies.
    pub sweeps: u32,
    /// Its slope in the innermost of those variables, if it is affine in that one.
    pub slope: Option<Real>,
}

impl From<Real> for Value {
    fn from(real: Real) -> Self {
        Self { real, sweeps: 0, slope: None }
    }
}

impl Value {
    pub fn of(x: f64) -> Self {
        Real::of(x).into()
    }

    pub fn unary(&self, name: &str) -> Number {
        Ok(Self { real: self.real.unary(name)?, sweeps: self.sweeps, slope: None })
    }

    pub fn binary(&self, name: &str, other: &Self) -> Number {
        let sweeps = self.sweeps | other.sweeps;
        let slope = sweeps.checked_ilog2().and_then(|level| {
            let [first, second] = [self, other].map(|it| it.slope_in(level));
            match name {
                "+" | "-" => first?.binary(name, &second?).ok(),
                "*" | "/" if other.sweeps >> level == 0 => first?.binary(name, &other.real).ok(),
                "*" if self.sweeps >> level == 0 => second?.binary(name, &self.real).ok(),
                _ => None,
            }
        });
        Ok(Self { real: self.real.binary(name, &other.real)?, sweeps, slope })
    }

    fn slope_in(&self, level: u32) -> Option<Real> {
        if self.sweeps >> level == 0 { Some(Real::of(0.0)) } else { self.slope.clone() }
    }

    /// What an affine value becomes when the variable of the innermost sweep, at `level`, moves by `shift`.
    pub fn shifted(&self, level: u32, shift: &Self) -> Number {
        if self.sweeps >> level == 0 {
            return Ok(self.clone());
        }
        let outer = |real: &Real| Self { real: real.clone(), sweeps: self.sweeps ^ (1 << level), slope: None };
        outer(self.slope.as_ref().ok_or(Gap::Unknown)?).binary("*", shift)?.binary("+", &outer(&self.real))
    }
}

/// The least and the greatest that a formula's value can be, in Kleene's order: false, undefined, true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Truth(pub u8, pub u8);

impl Truth {
    pub const FALSE: Self = Self(0, 0);
    pub const UNDEFINED: Self = Self(1, 1);
    pub const TRUE: Self = Self(2, 2);
    pub const UNKNOWN: Self = Self(0, 2);

    pub fn and(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    pub fn not(self) -> Self {
        Self(2 - self.1, 2 - self.0)
    }

    /// With undefined taken as false.
    pub fn holds(self) -> Self {
        Self(self.0 & 2, self.1 & 2)
    }

    pub fn decided(self) -> Result<bool, Gap> {
        match self {
            Self::TRUE => Ok(true),
            Self::FALSE => Ok(false),
            Self::UNDEFINED => Err(Gap::Undefined),
            _ => Err(Gap::Unknown),
        }
    }
}

impl From<Result<bool, Gap>> for Truth {
    fn from(decided: Result<bool, Gap>) -> Self {
        match decided {
            Ok(true) => Self::TRUE,
            Ok(false) => Self::FALSE,
            Err(Gap::Undefined) => Self::UNDEFINED,
            Err(Gap::Unknown) => Self::UNKNOWN,
        }
    }
}
