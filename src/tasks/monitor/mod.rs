//! Fault detection and state estimation on recorded data.

mod balance;
mod coverage;
mod detector;
mod estimator;
mod measurement;
mod observer;
mod outcome;
mod prediction;
mod refutation;
mod scan;
#[cfg(test)]
mod tests;
mod tuning;
mod window;

pub use observer::Observer;
pub use outcome::*;

use self::detector::SlidingWindows;
use self::estimator::Estimator;
use self::scan::Scan;
use super::{Options, Started};
use crate::eval::Context;
use crate::interval::Backend;
use crate::model::{Model, Monitor, Task};

pub fn start<B: Backend>(model: Model, options: &Options) -> Started {
    let states = model.dynamics.iter().flat_map(|dynamics| &dynamics.states);
    let names = states.map(|state| model.variable(state.variable).name.clone()).collect();
    let (observer, monitor) = observer_of::<B>(model)?;
    Ok(Box::new(Scan::new(observer, monitor, names, options.boxes)?))
}

/// An observer for the rows of a monitor's model, wherever they come from.
pub fn observer_of<B: Backend>(mut model: Model) -> Result<(Box<dyn Observer>, Monitor), String> {
    let (Task::Monitor(monitor), Some(dynamics)) = (std::mem::take(&mut model.task), model.dynamics.take()) else {
        return Err("only a monitor can follow a stream of rows".into());
    };
    let context = Context::<B>::new(model);
    let observer: Box<dyn Observer> = match monitor.outliers {
        Some(outliers) => Box::new(Estimator::new(context, &dynamics, &monitor, outliers)?),
        None => Box::new(SlidingWindows::new(context, &dynamics, &monitor)?),
    };
    Ok((observer, monitor))
}
