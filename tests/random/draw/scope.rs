//! What may stand in a place.

use crate::term::{Kind, Name, Term};

#[derive(Clone, Default)]
pub struct Scope {
    pub names: Vec<Name>,
    /// These may stand only where they cannot make a value vary continuously: in conditions, and under `sign`.
    pub in_guards: Vec<Name>,
    /// The states that may be read, each with whether its derivative may be too.
    pub states: Vec<(Name, bool)>,
    /// The one time at which they are read, if there may be only one.
    pub time: Option<Term>,
    /// Bound names that run over times.
    pub times: Vec<Name>,
    pub has_moments: bool,
    pub has_optima: bool,
    pub has_cases: bool,
    pub has_quantifiers: bool,
    /// Only what is analytic everywhere.
    pub is_smooth: bool,
}

impl Scope {
    pub fn of(names: impl IntoIterator<Item = Name>) -> Self {
        Self { names: names.into_iter().collect(), ..Self::default() }
    }

    pub fn and(&self, name: Name) -> Self {
        Self { names: [&self.names[..], &[name]].concat(), ..self.clone() }
    }

    /// Within a comparison or a bound.
    pub fn plain(&self) -> Self {
        Self { has_optima: false, has_cases: false, ..self.clone() }
    }

    pub fn guard(&self) -> Self {
        Self { names: [&self.names[..], &self.in_guards].concat(), in_guards: Vec::new(), ..self.plain() }
    }

    /// Without states, even by way of a `let`.
    pub fn timeless(&self) -> Self {
        let is_kept = |name: &Name| self.states.is_empty() || !matches!(name.kind, Kind::Shared | Kind::Claim);
        Self { names: self.names.iter().copied().filter(is_kept).collect(), states: Vec::new(), ..self.plain() }
    }
}
