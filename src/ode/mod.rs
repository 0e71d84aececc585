//! Validated flows and recurrences.
//!
//! A [`Flow`] carries a [`FlowSet`] of states through a [`VectorField`], one proved [`Step`] at a time. Tubes are made
//! of such steps, and so are the functions `x(t)` that other tasks call.

pub mod boxes;
mod conditions;
mod doubleton;
mod field;
mod flow;
mod flow_set;
mod initial;
mod jump;
mod linear;
mod memory;
mod merge;
mod obstacle;
mod projection;
mod signal;
mod start;
mod step;
mod stepper;
mod taylor_model;
mod taylor_step;
mod trajectories;
mod transfer;
mod tuning;
mod worst_case;

pub use crate::interval::polynomial::product_cost;
pub use conditions::{Conditions, oriented_formula};
pub use doubleton::Doubleton;
pub use field::{Equations, VectorField, is_inhabited};
pub use flow::Flow;
pub use flow_set::FlowSet;
pub use initial::InitialCondition;
pub use linear::LinearRequest;
pub use merge::merged;
pub use obstacle::Obstacle;
pub use start::StartMap;
pub use step::{Course, Gate, Step};
pub use stepper::{Accuracy, contract_to_preimage};
pub use taylor_model::TaylorModel;
pub use trajectories::through_dynamics;
pub use transfer::Transfer;
