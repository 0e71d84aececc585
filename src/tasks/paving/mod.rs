//! Pavings: boxes proved to lie in a set, and boundary boxes that cover the rest of it.

mod batched;
mod column_split;
mod columns;
mod crowd;
mod domain;
mod node;
mod outcome;
mod partition;
mod search;
mod separator;
mod staircases;
mod storage;
mod subpaving;
#[cfg(test)]
mod tests;
mod trim;
mod tuning;
mod unroll;

pub use outcome::*;

use self::batched::Batched;
use self::crowd::Screened;
use self::domain::Domain;
use self::search::Paver;
use self::staircases::Staircases;
use self::storage::{IntervalBox, PlanarBox};
use super::{Options, Started};
use crate::eval::Context;
use crate::interval::{Backend, Soft};
use crate::logic::Decider;
use crate::model::Model;

pub fn start<B: Backend>(mut context: Context<B>, options: &Options) -> Started {
    let mut domain = Domain::new(&context.model, options.resolution.as_deref());
    let free: Vec<_> = context.model.unknowns.iter().map(|unknown| unknown.variable).collect();
    let screen = crowd::screen(&mut context, &mut domain, &free);
    if let Some(batched) = Batched::new(&mut context, &domain) {
        return Ok(match domain.outer.len() {
            2 => Paver::<B, _, PlanarBox<B>>::start(batched, domain, options.boxes, &context.work),
            _ => Paver::<B, _, IntervalBox<B>>::start(batched, domain, options.boxes, &context.work),
        });
    }
    let formula = context.model.constraint.clone();
    let decider = Decider::new(&mut context, &formula, &free);
    if let Some(screen) = screen {
        let screened = Screened { screen, decider, work: context.work.clone() };
        return Ok(Paver::<B, _, IntervalBox<B>>::start(screened, domain, options.boxes, &context.work));
    }
    Ok(match Staircases::new(&context, &domain, decider) {
        Ok(staircases) => Paver::<B, _, IntervalBox<B>>::start(staircases, domain, options.boxes, &context.work),
        Err(decider) => Paver::<B, _, IntervalBox<B>>::start(*decider, domain, options.boxes, &context.work),
    })
}

/// The widest side that a boundary box may have when the problem does not say.
pub fn default_precision(model: &Model) -> f64 {
    Domain::<Soft>::new(model, None).resolution.into_iter().fold(f64::MIN_POSITIVE, f64::max)
}
