//! What a safety question demands of every trajectory.

use super::{Binding, Formula, NodeId, VariableId};

/// A question with dynamics and no `var`. The model's constraint is what it demands.
#[derive(Clone, Debug)]
pub enum Safety {
    /// Each part of the constraint reads the states at one time, so a tube can be held against it.
    Pointwise(Vec<Demand>),
    /// Some part relates the states at several times, or has an `exists`.
    General,
}

/// At all times between two constants, and for all values of the `others`, a formula without quantifiers holds of the
/// state variables, the parameters and the time.
#[derive(Clone, Debug)]
pub struct Demand {
    pub earliest: NodeId,
    pub latest: NodeId,
    /// The variable by which the problem names that time.
    pub moment: VariableId,
    /// Their ranges are constant, and proved not to be empty.
    pub others: Vec<Binding>,
    pub formula: Formula,
}
