//! Formulas that ask for at least so many of a crowd of parts, as a fit with outliers does.
//!
//! A box is dropped only once many parts fail on it, so most of the search is spent on boxes on which every part is still
//! open. There the cheapest test pays best, and so does halving the side that blurs the parts most. Inner boxes are
//! sought late, near the set.

use super::domain::Domain;
use super::node::Node;
use super::partition::Partition;
use super::separator::Separator;
use super::storage::StoredBox;
use super::tuning::{
    CROWD, FEW_PIVOTAL_ATOMS, MAX_SCREENED_SLOTS, MIN_SHARPNESS, PROBE_SHARE, PROBES, QUANTIFIED_BREADTH, ROUND_WORK,
};
use super::unroll::unrolled;
use crate::eval::{Context, Screen, Work};
use crate::interval::{BATCH, Backend, Interval};
use crate::logic::{Decider, WarmStart};
use crate::model::{Formula, VariableId};
use crate::search::bisect::add_relative_smears;

fn has_crowd(formula: &Formula) -> bool {
    match formula {
        Formula::AtLeast(_, parts) if parts.len() >= CROWD => true,
        Formula::Quantified(..) => false,
        _ => formula.parts().iter().any(has_crowd),
    }
}

/// A screen for a model with a crowd, if natural enclosures suit it. The domain then learns which sides matter most.
pub fn screen<B: Backend>(context: &mut Context<B>, domain: &mut Domain<B>, free: &[VariableId]) -> Option<Screen<B>> {
    let is_bounded = domain.outer.iter().all(|side| side.is_bounded() && !side.is_empty());
    if !has_crowd(&context.model.constraint) || !is_bounded || 2 * free.len() >= BATCH {
        return None;
    }
    let formula = unrolled(&mut context.model)?;
    let mut screen = Screen::new(context, &formula, free, MAX_SCREENED_SLOTS)?;
    let (influences, sharpness) = probe(&mut screen, &domain.outer);
    (sharpness >= MIN_SHARPNESS).then(|| domain.weigh(&influences))?;
    Some(screen)
}

/// Two guesses, from a few points that are moved and widened along each axis in turn: each side's share in the widths
/// of the enclosures, and how much of those widths is real, from 0 to 1.
fn probe<B: Backend>(screen: &mut Screen<B>, whole: &[Interval<B>]) -> (Vec<f64>, f64) {
    let axes = whole.len();
    let (mut influences, mut sharpness, mut samples) = (vec![0.0; axes], 0.0, 0);
    for probe in 1..=PROBES {
        // Lane `axis` is widened, lane `axes + axis` is moved, and the last is the point.
        screen.natural.evaluate(2 * axes + 1, &|lane, axis| {
            // Multiples of irrational numbers spread evenly (Weyl).
            let share = (probe as f64 * (axis as f64 + 1.5).sqrt()).fract();
            let [near, far] = [share, share + PROBE_SHARE].map(|share| whole[axis].lo() + share * whole[axis].width());
            Interval::new(
                if lane == axes + axis { far } else { near },
                if lane % axes == axis && lane < 2 * axes { far } else { near },
            )
        });
        for output in 0..screen.expressions() {
            let (value, at_point) = (|lane| screen.natural.value(output, lane), screen.natural.value(output, 2 * axes));
            let growth = |axis| (value(axis).width() - at_point.width()).max(0.0);
            let shift = |axis| {
                let moved: Interval<B> = value(axes + axis);
                (moved.lo() - at_point.lo()).abs().max((moved.hi() - at_point.hi()).abs())
            };
            let (grown, shifted): (f64, f64) = ((0..axes).map(growth).sum(), (0..axes).map(shift).sum());
            if grown.is_normal() && shifted.is_finite() {
                add_relative_smears(&mut influences, (0..axes).map(|axis| (axis, growth(axis))));
                sharpness += (shifted / grown).min(1.0);
                samples += 1;
            }
        }
    }
    (influences, sharpness / f64::from(samples.max(1)))
}

/// Sorts boxes by a [`Screen`], and hands those near the set to a [`Decider`], with all their parts.
pub struct Screened<B: Backend> {
    pub screen: Screen<B>,
    pub decider: Decider<B>,
    pub work: Work,
}

impl<B: Backend> Separator<B> for Screened<B> {
    type WarmStart = WarmStart<B>;
    const BATCH: usize = BATCH;
    const BREADTH: usize = QUANTIFIED_BREADTH;
    const IS_COSTLY: bool = true;

    fn separate<S: StoredBox<B>>(
        &mut self,
        batch: &mut Vec<Node<S, WarmStart<B>>>,
        partition: &mut Partition<B, S, WarmStart<B>>,
    ) {
        let Self { screen, decider, work } = self;
        // Under a quantifier the screen proves no part true. A centre that passes suggests that the box meets the set.
        let at_centres = screen
            .has_quantifiers
            .then(|| screen.decide(batch.len(), &|lane, axis| Interval::point(batch[lane].sides[axis].mid())));
        let truths = screen.decide(batch.len(), &|lane, axis| batch[lane].sides[axis]);
        let deadline = work.total() + ROUND_WORK;
        for (lane, node) in std::mem::take(batch).into_iter().enumerate() {
            let is_near = || match at_centres {
                _ if !matches!(node.warm_start, WarmStart::Empty) => true,
                Some(at_centres) => node.is_last || !at_centres.lane(lane).fails(),
                None => screen.pivotal_atoms(lane) <= FEW_PIVOTAL_ATOMS,
            };
            if let Some(holds) = truths.lane(lane).decided() {
                partition.decide(&node.sides, holds);
            } else if !is_near() {
                partition.bisect(node);
            } else if work.total() <= deadline {
                decider.separate(&mut vec![node], partition);
            } else {
                batch.push(node);
            }
        }
    }
}
