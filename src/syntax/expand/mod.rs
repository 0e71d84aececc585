//! Expands a [`Problem`] to its [`Statement`]: looks up names, and writes out loops, lists and `let`s.
//!
//! This is where a text gets its meaning, and all of it is decided on the text as written. Simplifying is left to
//! `rewrite/`.

mod aggregate;
mod binder;
mod column;
mod comparison;
mod complex;
mod condition;
mod constant;
mod declaration;
mod determinant;
mod dynamics;
mod equation;
mod expansion;
mod expression;
mod formula;
mod function;
mod index;
mod jump;
mod matrix;
mod mention;
mod monitor;
mod name;
mod open;
mod part;
mod placement;
mod polynomial;
mod rate;
mod reading;
mod rolling;
mod safety;
mod scalar;
mod scope;
mod set;
mod shape;
mod stability;
mod sugar;
mod task;
mod trace;
mod tracing;
mod uncertain_time;
mod union;
mod unknown;
mod value;

pub(super) use equation::{as_equation, equations};
pub use expansion::Inputs;
pub(super) use expression::cost;
pub(super) use name::{check_distinct, check_length};
pub(super) use task::NOTHING_TO_SOLVE;

use crate::model::error::Result;
use crate::model::problem::Problem;
use crate::model::statement::Statement;

/// The statement of a problem, or the first fault found in it.
pub fn expand(problem: &Problem, inputs: &Inputs) -> Result<Statement> {
    expand_until(problem, inputs, &|| false)
}

/// The same, but it fails if `should_stop` says so, which is asked while long tables are read.
pub fn expand_until(problem: &Problem, inputs: &Inputs, should_stop: &dyn Fn() -> bool) -> Result<Statement> {
    let mut expansion = expansion::Expansion::new(problem, inputs, should_stop);
    expansion.allow_rolling();
    expansion.declare()?;
    expansion.set_task()?;
    Ok(expansion.draft.statement)
}
