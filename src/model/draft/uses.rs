//! What a term or a formula has in it, which decides where it may stand.

use std::ops::{BitAnd, BitOr};

/// A set of kinds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Uses(u32);

impl Uses {
    pub const NONE: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    /// Bound by a quantifier, an inner optimum or `range`.
    pub const BOUND: Self = Self(1 << 1);
    pub const PARAMETER: Self = Self(1 << 2);
    pub const INPUT: Self = Self(1 << 3);
    pub const TIME: Self = Self(1 << 4);
    /// A state with no time given.
    pub const STATE: Self = Self(1 << 5);
    /// An `x'` with no time given.
    pub const RATE: Self = Self(1 << 6);
    /// A state at a time.
    pub const READING: Self = Self(1 << 7);
    /// The time of `x([a, b])`.
    pub const UNCERTAIN_TIME: Self = Self(1 << 8);
    pub const OPTIMUM: Self = Self(1 << 9);
    pub const CASES: Self = Self(1 << 10);
    pub const QUANTIFIER: Self = Self(1 << 11);
    /// A real variable, outside every `floor`, `ceil`, `sign` and condition.
    pub const REAL: Self = Self(1 << 12);
    /// An operator that is not defined everywhere.
    pub const PARTIAL: Self = Self(1 << 13);
    /// A constant that is known through an enclosure.
    pub const INEXACT: Self = Self(1 << 14);
    /// Only for what a text names as written: a state at another time than the first.
    pub const LATER: Self = Self(1 << 15);
    /// Likewise: a parameter of the `let` at hand.
    pub const ARGUMENT: Self = Self(1 << 16);
    /// Likewise: a reading whose time, or whose state, is such a parameter.
    pub const OPEN_READING: Self = Self(1 << 17);
    /// The counter of a loop that is being traced, or an element that it picks.
    pub const ROUND: Self = Self(1 << 24);
    /// The distance from an unknown set.
    pub const DISTANCE: Self = Self(1 << 25);
    /// Any variable with a name of its own.
    pub const VARIABLE: Self =
        Self(Self::UNKNOWN.0 | Self::BOUND.0 | Self::PARAMETER.0 | Self::INPUT.0 | Self::TIME.0 | Self::STATE.0);
    /// What has a value only while the equations of motion run.
    pub const RUNNING: Self = Self(Self::INPUT.0 | Self::TIME.0 | Self::STATE.0 | Self::CASES.0);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Uses {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Uses {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
