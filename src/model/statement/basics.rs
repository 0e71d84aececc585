//! The small types that a statement shares with its model.

/// A variable's place among those of a statement or a model, and in every box that evaluators read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(u32);

impl VariableId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How one number compares with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Relation {
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterEqual,
            Self::LessEqual => Self::Greater,
            Self::Greater => Self::LessEqual,
            Self::GreaterEqual => Self::Less,
        }
    }

    /// Whether every number from `lo` to `hi` stands in this relation to zero.
    #[inline]
    pub fn holds_between(self, lo: f64, hi: f64) -> bool {
        match self {
            Self::Equal => lo == 0.0 && hi == 0.0,
            Self::NotEqual => lo > 0.0 || hi < 0.0,
            Self::Less => hi < 0.0,
            Self::LessEqual => hi <= 0.0,
            Self::Greater => lo > 0.0,
            Self::GreaterEqual => lo >= 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    Minimize,
    Maximize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Proper,
    Dual,
}

impl Sense {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
        }
    }
}
