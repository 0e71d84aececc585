//! Lowers a [`Statement`] to a [`Model`]: simplifies its terms into one graph, and pushes `not` down.
//!
//! The meaning is settled already. Each step here keeps both the value and the domain of what it rewrites.

mod comparison;
mod dynamics;
mod estimation;
mod formula;
mod lowering;
mod monitor;
mod power;
mod rate;
mod reading;
mod safety;
mod sharing;
mod task;
mod term;
#[cfg(test)]
mod tests;

use crate::model::Model;
use crate::model::error::Result;
use crate::model::statement::Statement;

/// The model of a statement. It is refused if it grows too large, or asks for what no solver here can do.
pub fn lower(statement: &Statement) -> Result<Model> {
    let plan = sharing::Plan::of(statement)?;
    let mut lowering = lowering::Lowering::new(statement);
    lowering.lower_nodes(&plan)?;
    lowering.lower_question()?;
    Ok(lowering.model)
}
