//! A problem in its three forms: the [`problem::Problem`] as written, the [`statement::Statement`] that gives its
//! meaning, and the [`Model`] on which solvers work.

mod binder;
pub mod builder;
mod condition;
pub mod constant;
pub mod decimal;
mod derivative;
mod domain;
pub mod draft;
mod dynamics;
pub mod error;
mod formula;
mod graph;
mod kink;
pub mod limits;
mod loops;
mod lowered;
mod monitor;
pub mod problem;
mod rewrite;
mod safety;
mod sets;
mod settings;
mod slope;
pub mod statement;
mod task;
#[cfg(test)]
mod tests;
mod whole;

pub use dynamics::{Branch, Dynamics, Observation, State};
pub use formula::{Binding, Formula, Quantifier};
pub use graph::{Graph, Node, NodeId};
pub use kink::Smoothness;
pub use loops::Loop;
pub use lowered::{DEFAULT_REACH, Model, Values};
pub use monitor::Monitor;
pub use safety::{Demand, Safety};
pub use sets::Set;
pub use settings::{Plot, Slider};
pub use statement::{Jump, Modality, Relation, Sense, Trigger, VariableId};
pub use task::{Extremum, FrontTask, Objective, RangeTask, Task};
