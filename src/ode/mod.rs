//! Validated flows and recurrences.

use crate::eval::Context;
use crate::interval::Backend;
use crate::model::Model;

/// Makes the states of a model with `var`s into functions that evaluators can call.
pub fn through_dynamics<B: Backend>(_: Model) -> Result<Context<B>, String> {
    Err("solving through dynamics is not supported yet".into())
}
