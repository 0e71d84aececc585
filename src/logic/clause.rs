//! Formulas in classical logic, with "exists" as the only quantifier and constant ranges.

use crate::interval::{Backend, Interval, Regularity};
use crate::model::{Binding, Graph, NodeId, Relation, VariableId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    pub value: NodeId,
    pub relation: Relation,
    /// Its truth where the value is undefined.
    pub vacuous: bool,
}

impl Comparison {
    #[inline]
    pub fn decide<B: Backend>(self, value: Interval<B>, regularity: Regularity) -> Option<bool> {
        let defined = regularity >= Regularity::Defined;
        if self.vacuous {
            self.relation.negated().decide(value, defined).map(|holds| !holds)
        } else {
            self.relation.decide(value, defined)
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Clause {
    Compare(Comparison),
    All(Vec<Clause>),
    Any(Vec<Clause>),
    AtLeast(usize, Vec<Clause>),
    /// That a witness exists, or if `denied` that none does.
    Exists {
        denied: bool,
        bindings: Vec<Binding>,
        body: Box<Clause>,
    },
}

impl Clause {
    /// A comparison that fails where it is undefined.
    pub fn compare(value: NodeId, relation: Relation) -> Self {
        Self::Compare(Comparison { value, relation, vacuous: false })
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat: Vec<Self> = parts.into_iter().flat_map(Self::into_conjuncts).collect();
        <[Self; 1]>::try_from(flat).map_or_else(Self::All, |[only]| only)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let disjuncts = |part| if let Self::Any(inner) = part { inner } else { vec![part] };
        let flat: Vec<Self> = parts.into_iter().flat_map(disjuncts).collect();
        <[Self; 1]>::try_from(flat).map_or_else(Self::Any, |[only]| only)
    }

    pub fn exists(bindings: Vec<Binding>, body: Self) -> Self {
        Self::Exists { denied: false, bindings, body: Box::new(body) }
    }

    pub fn into_conjuncts(self) -> Vec<Self> {
        if let Self::All(parts) = self { parts } else { vec![self] }
    }

    /// True exactly where this is not.
    pub fn complement(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::complement);
        match self {
            Self::Compare(Comparison { value, relation, vacuous }) => {
                Self::Compare(Comparison { value, relation: relation.negated(), vacuous: !vacuous })
            }
            Self::All(parts) => Self::any(each(parts)),
            Self::Any(parts) => Self::all(each(parts)),
            Self::AtLeast(count, parts) => {
                Self::AtLeast((parts.len() + 1).saturating_sub(count), each(parts).collect())
            }
            Self::Exists { denied, bindings, body } => Self::Exists { denied: !denied, bindings, body },
        }
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Compare(_) => &[],
            Self::All(parts) | Self::Any(parts) | Self::AtLeast(_, parts) => parts,
            Self::Exists { body, .. } => std::slice::from_ref(body),
        }
    }

    pub fn comparisons(&self) -> Vec<Comparison> {
        match self {
            Self::Compare(comparison) => vec![*comparison],
            _ => self.parts().iter().flat_map(Self::comparisons).collect(),
        }
    }

    /// The variables that are compared, bound or not, in increasing order.
    pub fn variables(&self, graph: &Graph) -> Vec<VariableId> {
        graph.variables_of(&self.comparisons().iter().map(|comparison| comparison.value).collect::<Vec<_>>())
    }

    pub fn substitute(&mut self, graph: &mut Graph, variable: VariableId, value: NodeId) {
        match self {
            Self::Compare(comparison) => {
                comparison.value = graph.substitute(comparison.value, |other| (other == variable).then_some(value));
            }
            Self::All(parts) | Self::Any(parts) | Self::AtLeast(_, parts) => {
                parts.iter_mut().for_each(|part| part.substitute(graph, variable, value));
            }
            Self::Exists { body, .. } => body.substitute(graph, variable, value),
        }
    }
}
