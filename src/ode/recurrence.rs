//! One step of a recurrence, forwards by the mean value form and backwards by contraction.

use super::Obstacle;
use super::boxes::{self, Sides};
use super::set::{Set, Transfer};
use super::step::{Course, Plan};
use super::system::{Law, System};
use crate::interval::{Backend, Interval, Matrix, Regularity};

pub fn plan<B: Backend>(system: &mut System<B>, set: &Set<B>, time: f64) -> Result<Plan<B>, Obstacle> {
    let (states, coordinates) = (system.states, system.coordinates);
    let motion = system.motion(&system.place(&set.hull, set.constants(), time.into()));
    if let Some(obstacle) = motion.obstacle.filter(|_| boxes::is_bounded(&set.hull) || boxes::is_empty(&motion.rates)) {
        return Err(obstacle);
    }
    let next = &motion.rates;
    let mut transfer =
        Transfer { image: next.clone(), jacobian: Matrix::zeros(states, coordinates), bound: next.clone() };
    let mut linearised = 0;
    if let Some(centre) = set.centre().filter(|_| boxes::is_bounded(&system.inputs)) {
        let domain = set.domain();
        let place = system.place(&domain, &domain[states..], time.into());
        let point: Sides<B> = centre.into_iter().chain(boxes::middle(&place[coordinates..])).collect();
        for state in 0..states {
            let Some(Law::Piece(piece)) = system.law(state) else { continue };
            let evaluator = &mut system.pieces[state][piece].evaluator;
            let tape = evaluator.tape().clone();
            system.work += 6 * tape.size();
            evaluator.evaluate(&point);
            let mut image = evaluator.value(0);
            evaluator.evaluate(&place);
            if evaluator.regularity(0) < Regularity::Lipschitz {
                continue;
            }
            for (side, &slope) in tape.variables.iter().map(|variable| variable.index()).zip(evaluator.gradient(0)) {
                if side < coordinates {
                    transfer.jacobian[(state, side)] = slope;
                } else if side > coordinates {
                    image += slope * (place[side] - point[side]);
                }
            }
            transfer.image[state] = image;
            linearised += 1;
        }
    }
    Ok(Plan {
        end: time + 1.0,
        course: Course::Jump { transfer, has_slopes: linearised == states && system.inputs.is_empty() },
        range: next.clone(),
        rates: Sides::new(),
        is_total: motion.is_total,
        may_switch: motion.may_switch(),
    })
}

/// Narrows a place to the points from which one step may lead into `next`. False if there are none.
#[must_use]
pub fn retrace<B: Backend>(system: &mut System<B>, place: &mut [Interval<B>], next: &[Interval<B>]) -> bool {
    for state in (0..system.states).chain((0..system.states).rev()) {
        system.look_at(place);
        let mut sources = boxes::filled(Interval::EMPTY, place.len());
        for piece in 0..system.pieces[state].len() {
            let Some(mut region) = system.region(state, piece, place) else { continue };
            let evaluator = &mut system.pieces[state][piece].evaluator;
            system.work += 6 * evaluator.tape().size();
            evaluator.evaluate(&region);
            if evaluator.contract([(0, next[state])], &mut region) {
                boxes::include(&mut sources, &region);
            }
        }
        if !boxes::intersect(place, &sources) {
            return false;
        }
    }
    true
}
