//! One resumable search for each task.

pub mod batch;
pub mod bounds;
pub mod front;
pub mod monitor;
pub mod narrow;
pub mod optimum;
pub mod options;
pub mod outline;
pub mod paving;
pub mod range;
mod refutation;
pub mod roots;
pub mod safety;
mod search;
pub mod sketch;
pub mod solution;
pub mod truth;
pub mod tube;
pub mod wording;

pub use batch::{BatchKind, Sink};
pub use bounds::{Bounds, BoxList};
pub use options::Options;
pub use search::{Search, Started, Step};
pub use solution::{Cause, Outcome};

use crate::eval::Context;
use crate::interval::Backend;
use crate::model::{Model, Safety, Task};
use crate::ode;
use crate::rewrite::algebra::settle_identities;
use crate::rewrite::settle_extrema;
pub use crate::search::{Budget, Lending};

/// Sets up the search that a model and its options ask for.
pub fn start<B: Backend>(mut model: Model, options: &Options) -> Started {
    options.apply(&mut model)?;
    match model.task {
        Task::Tube => return tube::start::<B>(model, options),
        Task::Truth => match &model.safety {
            Some(Safety::Pointwise(demands)) => return safety::start::<B>(&model, demands, options),
            Some(Safety::General) => safety::name_starts(&mut model),
            None => {}
        },
        Task::Monitor(_) => return monitor::start::<B>(model, options),
        _ => {}
    }
    let context = context::<B>(model)?;
    let model = &context.model;
    match model.task {
        _ if options.witness_at.is_some() => truth::start(context, options),
        Task::Truth => truth::start(context, options),
        Task::Roots => roots::start(context, options),
        Task::Narrow => narrow::start(context, options),
        Task::Range(_) => range::start(context, options),
        Task::Front(_) => front::start(context, options),
        Task::Optimum(_) => optimum::start(context, options),
        Task::Paving | Task::Tube | Task::Monitor(_) => paving::start(context, options),
    }
}

/// The model as a search sees it: with its dynamics as functions, and its equations relaxed if it asks for that.
pub fn context<B: Backend>(model: Model) -> Result<Context<B>, String> {
    let mut context = if model.dynamics.is_some() { ode::through_dynamics::<B>(model)? } else { Context::new(model) };
    let model = &mut context.model;
    settle_extrema(model);
    settle_identities(model, &context.work);
    // An optimum is quicker to find when its search sees the equations for what they are.
    if model.relaxation.is_some() && model.task.costs().is_none() {
        model.constraint = model.demanded(&model.constraint.clone());
    }
    Ok(context)
}
