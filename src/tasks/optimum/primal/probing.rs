//! A start for local search from wishful propagation. Nothing here proves.
//!
//! Where a node's lower bound is nearly reached, as for a sum of squares that can vanish, the demand to come close to
//! it confines every unknown at once, however many there are.

use crate::contract::{Propagator, gain};
use crate::interval::{Backend, Interval};
use crate::search::bisect::halves;
use crate::tasks::optimum::bounding::WATCHED_COST;
use crate::tasks::optimum::program::Program;
use crate::tasks::optimum::tuning::{MIN_PROBE_GAIN, PROBE_WORK};

/// A point of the box that propagation finds fit to cost at most `aim`. `None` if there is none, or the aim says little.
pub fn probe<B: Backend>(
    program: &Program<B>,
    propagator: &mut Propagator<B>,
    sides: &[Interval<B>],
    aim: f64,
) -> Option<Vec<f64>> {
    propagator.load(sides);
    (propagator.restrict(WATCHED_COST, Interval::new(f64::NEG_INFINITY, aim)) && propagator.propagate())
        .then_some(())?;
    let unknowns: Vec<usize> = (0..program.unknowns()).collect();
    (gain(sides, propagator.sides(), &unknowns) > MIN_PROBE_GAIN).then_some(())?;
    // The middle of a side may lie between two places that fit, so each side is halved once.
    let deadline = propagator.work().total() + PROBE_WORK;
    for (side, domain) in program.domains.iter().enumerate() {
        let before = propagator.lifted().to_vec();
        let Some([lower, upper]) = halves(before[side], domain.integer) else { continue };
        let mut survives = |half| {
            propagator.restore(&before);
            propagator.cut(side, half) && propagator.propagate()
        };
        if !(survives(upper) || survives(lower)) || propagator.work().total() > deadline {
            propagator.restore(&before);
            break;
        }
    }
    Some(propagator.sides().iter().map(|side| side.mid()).collect())
}
