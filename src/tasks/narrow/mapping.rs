//! Range-only SLAM: the distances from an unknown set clear a map, and the map narrows the points that they are taken
//! from. Each pass does both. The map gets finer whenever a pass gains little.

use std::ops::Range;

use super::map::{Clearing, Drawing, Map, squared_distance};
use super::outcome::UnknownSet;
use super::tuning::{COARSEST_CELL, FINEST_CELL, LOOSE_DISTANCE, MOST_CELLS, MOST_PASSES, USEFUL_PASS};
use crate::contract::{Empty, Propagator, gain};
use crate::interval::{Backend, Interval};
use crate::model::{Model, Node, NodeId, Set};
use crate::tasks::Bounds;

/// What is known of one set. The propagator watches each of its readings: the coordinates, and then the distance.
pub struct Mapping<B: Backend> {
    name: String,
    frame: Vec<Interval<B>>,
    /// The places of its readings among the watched expressions.
    watched: Range<usize>,
    /// For the points whose coordinates are plain unknowns, their places.
    points: Vec<Vec<usize>>,
    map: Map<B>,
    /// The next map, while it is drawn.
    drawing: Option<Drawing<B>>,
    /// How many readings this pass has held against the map.
    fitted: usize,
    /// The watched ranges as the latest pass found them.
    before: Vec<Interval<B>>,
    /// The width of the finest cells, as a share of the mean distance, and the passes made with it.
    cell: f64,
    passes: usize,
    precision: f64,
}

impl<B: Backend> Mapping<B> {
    /// Adds the set's readings to the expressions that the propagator is to watch.
    pub fn new(model: &mut Model, set: Set, watched: &mut Vec<NodeId>, precision: f64) -> Self {
        let (first, mut points) = (watched.len(), Vec::new());
        for (distance, point) in &set.distances {
            watched.extend(point.iter().copied().chain([model.graph.variable(*distance)]));
            let place = |&node: &NodeId| match model.graph.node(node) {
                Node::Variable(own) => model.unknowns.binary_search_by_key(own, |unknown| unknown.variable).ok(),
                _ => None,
            };
            points.extend(point.iter().map(place).collect::<Option<Vec<_>>>());
        }
        let frame: Vec<_> = set.frame.iter().map(|side| side.cast()).collect();
        Self {
            name: set.name,
            map: Map::blank(&frame),
            frame,
            watched: first..watched.len(),
            points,
            drawing: None,
            fitted: 0,
            before: Vec::new(),
            cell: COARSEST_CELL,
            passes: 0,
            precision,
        }
    }

    /// Begins another pass, unless the last gained little and the map can get no finer.
    pub fn begin_pass(&mut self, propagator: &Propagator<B>) -> bool {
        let ranges: Vec<_> = self.watched.clone().map(|watched| propagator.range(watched)).collect();
        let dimension = self.frame.len();
        // The cells along a surface multiply by this as their width halves.
        let has_room = self.map.cell_count() << (dimension - 1) <= MOST_CELLS;
        let can_refine = has_room && self.cell > FINEST_CELL * self.precision;
        let useful = if can_refine { USEFUL_PASS } else { self.precision };
        let all: Vec<_> = (0..self.before.len()).collect();
        if self.passes >= MOST_PASSES || self.passes > 0 && gain(&self.before, &ranges, &all) <= useful {
            if !can_refine {
                return false;
            }
            (self.cell, self.passes) = (self.cell / 2.0, 0);
        }
        let clearing = |reading: &[Interval<B>]| {
            let (centre, radius) = (&reading[..dimension], reading[dimension].lo());
            let is_useful = radius > 0.0 && centre.iter().all(|side| side.radius() < radius);
            is_useful.then(|| Clearing { centre: centre.to_vec(), radius })
        };
        let clearings: Vec<_> = ranges.chunks(dimension + 1).filter_map(clearing).collect();
        let mean_radius = clearings.iter().map(|own| own.radius / clearings.len() as f64).sum::<f64>();
        self.drawing = Some(Drawing::new(&self.frame, clearings, self.cell * mean_radius));
        propagator.work().add(ranges.len());
        (self.before, self.fitted) = (ranges, 0);
        self.passes += 1;
        true
    }

    /// Does one piece of the pass. True if none was left.
    pub fn advance(&mut self, propagator: &mut Propagator<B>) -> Result<bool, Empty> {
        if let Some(drawing) = &mut self.drawing {
            let is_drawn = drawing.advance(propagator.work());
            if let Some(drawing) = self.drawing.take_if(|_| is_drawn) {
                self.map = drawing.finish();
            }
            return Ok(false);
        }
        let first = self.watched.start + self.fitted * (self.frame.len() + 1);
        if first == self.watched.end {
            return Ok(true);
        }
        self.fitted += 1;
        self.fit(propagator, first).map(|()| false)
    }

    /// Holds the reading that starts at this watched expression against the map.
    fn fit(&self, propagator: &mut Propagator<B>, first: usize) -> Result<(), Empty> {
        let (dimension, work) = (self.frame.len(), propagator.work().clone());
        let point: Vec<_> = (0..dimension).map(|axis| propagator.range(first + axis)).collect();
        let mut distance = propagator.range(first + dimension);
        let is_loose = distance.lo() < LOOSE_DISTANCE * distance.hi();
        if is_loose {
            // The triangle inequality: the point of the set that is nearest to another reading is no farther than this.
            for other in self.before.chunks(dimension + 1) {
                if other[dimension].hi() >= distance.hi() {
                    continue;
                }
                let farthest = squared_distance(&point, &other[..dimension]).sqrt() + other[dimension];
                distance = distance.intersect(Interval::new(0.0, farthest.hi()));
            }
            work.add(self.before.len());
        }
        let (point, square) = self.map.reach(&point, distance.sqr(), is_loose, &work).ok_or(Empty)?;
        let ranges = point.into_iter().chain([distance.intersect(square.sqrt())]);
        Empty::unless((first..).zip(ranges).all(|(watched, range)| propagator.restrict(watched, range)))
    }

    pub fn outcome(&self) -> (String, UnknownSet) {
        let (frame, free) = (Bounds::of_box(&self.frame), self.map.free().map(Bounds::of_box).collect());
        (self.name.clone(), UnknownSet { frame, free, points: self.points.clone() })
    }

    /// A rough share of the work done.
    pub fn fraction(&self) -> f64 {
        (FINEST_CELL * self.precision / self.cell).min(1.0)
    }

    /// Roughly the memory held, in bytes, with that of the next map.
    pub fn memory(&self) -> usize {
        2 * self.map.cell_count() * (size_of_val(&self.frame[..]) + size_of::<u64>())
    }
}
