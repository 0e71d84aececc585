//! Turns a result into the checker's plain claims.

use std::collections::BTreeMap;

use super::finding::sides_in;
use crate::Error;
use crate::check::{Alarms, Claims, Envelope, Front, Narrow, Optimum, Paving, Root, Safety, Tube};
use crate::interval::Backend;
use crate::model::Sense;
use crate::tasks::front::Direction;
use crate::tasks::narrow::UnknownSet;
use crate::tasks::truth::{Truth, label};
use crate::tasks::tube::{self, Slice};
use crate::tasks::{Bounds, BoxList, Outcome, monitor};

pub fn of<B: Backend>(outcome: &Outcome, is_complete: bool) -> Result<Claims<B>, Error> {
    let boxes = |list: &BoxList| list.iter().map(sides_in).collect();
    let ends = |bounds: Option<Bounds>| bounds.map(|bounds| [bounds.lo, bounds.hi]);
    Ok(match outcome {
        Outcome::Paving(paving) => {
            let lists =
                paving.boxes.as_ref().ok_or_else(|| Error::general("the result has no boxes; solve with --boxes"))?;
            Claims::Paving(Paving {
                inner: boxes(&lists.inner),
                boundary: boxes(&lists.boundary),
                hull: paving.hull.as_deref().map(sides_in),
                counts: [paving.count.inner, paving.count.boundary],
                volumes: [paving.volume.inner, paving.volume.boundary, paving.volume.outer].map(|volume| volume.0),
            })
        }
        Outcome::Roots(roots) => {
            let root = |root: &crate::tasks::roots::Root| Root {
                sides: sides_in(&root.r#box),
                is_unique: root.unique,
                isolation: root.isolation.as_deref().map(sides_in),
            };
            Claims::Roots(roots.roots.iter().map(root).collect())
        }
        Outcome::Truth(truth) => Claims::Truth(truth.truth, truth.witness.as_ref().map(values_by_name)),
        Outcome::Optimum(optimum) => Claims::Optimum(Optimum {
            bounds: ends(optimum.optimum),
            point: optimum.point.as_deref().map(sides_in),
            is_unbounded: optimum.unbounded,
            candidates: optimum.candidates.as_ref().map(boxes),
        }),
        Outcome::Front(front) => {
            let sign = front.sense.sign();
            let attained = front.attained.iter();
            Claims::Front(Front {
                sense: if front.sense == Direction::Minimize { Sense::Minimize } else { Sense::Maximize },
                attained: attained
                    .map(|own| (own.costs.iter().map(|cost| sign * cost).collect(), sides_in(&own.point)))
                    .collect(),
                bound: front.bound.iter().map(|vector| vector.iter().map(|cost| sign * cost.0).collect()).collect(),
                gap: front.gap.iter().map(|gap| gap.0).collect(),
            })
        }
        Outcome::Range(range) => Claims::Range([range.lower, range.upper].map(ends)),
        Outcome::Narrow(narrowed) => {
            let free = |set: &UnknownSet| set.free.iter().map(|sides| sides_in(sides)).collect();
            let sets = narrowed.sets.iter().map(|(name, set)| (name.clone(), free(set)));
            Claims::Narrow(Narrow { hull: narrowed.hull.as_deref().map(sides_in), free: sets.collect() })
        }
        Outcome::Tube(tube) => Claims::Tube(of_tube(tube, is_complete)),
        Outcome::Monitor(monitor) => {
            let envelope = |state: &monitor::Envelope| Envelope {
                reading: state.reading.map(Bounds::interval),
                outer: state.outer.map(Bounds::interval),
                inner: ends(state.inner),
            };
            let sample = |sample: &monitor::Sample| (sample.window, sample.states.iter().map(envelope).collect());
            Claims::Monitor(Alarms {
                rows: monitor.rows,
                total_rows: monitor.total_rows,
                is_complete,
                alarms: monitor.alarms.clone(),
                windows: monitor.alarm_windows.clone(),
                samples: monitor.samples.as_ref().map(|samples| samples.iter().map(sample).collect()),
                estimates: super::monitor::estimates(monitor),
            })
        }
    })
}

/// The claims of a result that answers a safety question.
pub fn of_safety<B: Backend>(truth: &Truth) -> Claims<B> {
    Claims::Safety(Safety {
        truth: truth.truth,
        witness: truth.witness.as_ref().map(values_by_name),
        inputs: truth.offender.as_ref().map(|offender| offender.inputs.clone()).unwrap_or_default(),
        tube: truth.tube.as_ref().map(|tube| of_tube(tube, false)),
    })
}

fn of_tube<B: Backend>(tube: &tube::Tube, is_complete: bool) -> Tube<B> {
    let levels = |sides: &[Bounds]| sides.iter().map(|side| [side.lo, side.hi]).collect();
    let timed = |slice: &Slice| (slice.time.interval(), sides_in(&slice.r#box));
    let instant = |slice: &Slice| (slice.time.interval(), levels(&slice.r#box));
    Tube {
        reached: tube.reached,
        is_complete,
        last: tube.r#final.as_deref().map(sides_in),
        extent: tube.extent.as_deref().map(sides_in),
        slices: tube.slices.as_ref().map(|slices| slices.iter().map(timed).collect()),
        spread: tube.spread.as_deref().map(levels),
        inner: tube.inner.as_ref().map(|inner| inner.iter().map(instant).collect()),
        switches: sides_in(&tube.switches),
    }
}

/// The keys `x`, `x (2)` and so on give the values of one name. Any other key counts as a name of its own.
fn values_by_name(witness: &BTreeMap<String, f64>) -> BTreeMap<String, Vec<f64>> {
    let (mut left, mut named) = (witness.clone(), BTreeMap::new());
    while let Some(name) = left.keys().next().cloned() {
        let values = (1..).map_while(|count| left.remove(&label(&name, count))).collect();
        named.insert(name, values);
    }
    named
}
