//! The space that an unknown set is proved to leave free, as a tree of boxes (Jaulin, *Interval Robotics*, chapter 8).

use super::tuning::{CELLS_PER_STEP, MOST_CELLS};
use crate::eval::Work;
use crate::interval::{Backend, Interval, Unary};

/// Every point of the set lies in an open leaf, and none in a free one.
pub struct Map<B: Backend> {
    dimension: usize,
    /// The first is the whole frame.
    cells: Vec<Cell>,
    /// The box of each cell. Once the map is drawn, that of a split cell is the hull of the open leaves under it.
    sides: Vec<Interval<B>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Free,
    Open,
    /// Into the cell at this place and the next.
    Split(u32),
    /// Split, with only free leaves under it.
    Cleared,
}

/// The set has no point nearer than `radius` to some point of the box `centre`.
pub struct Clearing<B: Backend> {
    pub centre: Vec<Interval<B>>,
    pub radius: f64,
}

/// A map in the making.
pub struct Drawing<B: Backend> {
    map: Map<B>,
    clearings: Vec<Clearing<B>>,
    /// A cell is not split if its sides are at most this wide.
    resolution: f64,
    /// The cells still to be looked at, each with the stretch of `nearby` that lists the clearings that may reach it.
    pending: Vec<(usize, [usize; 2])>,
    nearby: Vec<u32>,
}

impl<B: Backend> Clearing<B> {
    /// Whether each point of the cell is nearer than the radius to every point of the centre, and so not in the set.
    fn covers(&self, cell: &[Interval<B>]) -> bool {
        squared_distance(cell, &self.centre).hi() < Interval::<B>::point(self.radius).sqr().lo()
    }

    /// A guess at whether it covers some point of the cell, and whether all.
    #[inline]
    fn may_cover(&self, cell: &[Interval<B>]) -> [bool; 2] {
        let (mut nearest, mut farthest) = (0.0, 0.0);
        for (side, centre) in cell.iter().zip(&self.centre) {
            let [below, above] = [centre.hi() - side.hi(), side.lo() - centre.lo()];
            let near = larger(larger(below, above), (centre.hi() - centre.lo()) / 2.0);
            let far = larger(centre.hi() - side.lo(), side.hi() - centre.lo());
            nearest += near * near;
            farthest += far * far;
        }
        [nearest, farthest].map(|square| square < self.radius * self.radius)
    }
}

#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Encloses the squared distances between the points of two boxes.
pub fn squared_distance<B: Backend>(first: &[Interval<B>], second: &[Interval<B>]) -> Interval<B> {
    first.iter().zip(second).fold(Interval::ZERO, |sum, (&a, &b)| sum + (a - b).sqr())
}

impl<B: Backend> Drawing<B> {
    pub fn new(frame: &[Interval<B>], clearings: Vec<Clearing<B>>, resolution: f64) -> Self {
        let (pending, nearby) = (vec![(0, [0, clearings.len()])], (0..clearings.len() as u32).collect());
        Self { map: Map::blank(frame), clearings, resolution, pending, nearby }
    }

    /// Looks at some more cells. True once none is left.
    pub fn advance(&mut self, work: &Work) -> bool {
        let Self { map, clearings, nearby, pending, .. } = self;
        for _ in 0..CELLS_PER_STEP {
            let Some((place, [start, end])) = pending.pop() else { return true };
            let (cell, mut is_free) = (map.sides_of(place), false);
            nearby.truncate(end);
            for listed in start..end {
                let (index, clearing) = (nearby[listed], &clearings[nearby[listed] as usize]);
                let [some, all] = clearing.may_cover(cell);
                is_free = all && clearing.covers(cell);
                if is_free {
                    break;
                }
                nearby.extend(some.then_some(index));
            }
            work.add(10 + end - start);
            if is_free {
                map.cells[place] = Cell::Free;
            } else if nearby.len() > end && map.split(place, self.resolution) {
                pending.extend([1, 2].map(|back| (map.cells.len() - back, [end, nearby.len()])));
            }
        }
        false
    }

    pub fn finish(self) -> Map<B> {
        let mut map = self.map;
        for place in (0..map.cells.len()).rev() {
            let Cell::Split(first) = map.cells[place] else { continue };
            let halves = [first as usize, first as usize + 1].map(|half| (!map.is_clear(half)).then_some(half));
            if halves == [None; 2] {
                map.cells[place] = Cell::Cleared;
            }
            for axis in 0..map.dimension {
                let sides = halves.iter().flatten().map(|&half| map.sides_of(half)[axis]);
                map.sides[place * map.dimension + axis] = sides.fold(Interval::EMPTY, Interval::hull);
            }
        }
        map
    }
}

impl<B: Backend> Map<B> {
    /// The map on which nothing is free.
    pub fn blank(frame: &[Interval<B>]) -> Self {
        Self { dimension: frame.len(), cells: vec![Cell::Open], sides: frame.to_vec() }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Closed boxes, with disjoint interiors, that hold no point of the set.
    pub fn free(&self) -> impl Iterator<Item = &[Interval<B>]> {
        let boxes = self.cells.iter().zip(self.sides.chunks(self.dimension));
        boxes.filter(|(cell, _)| **cell == Cell::Free).map(|(_, sides)| sides)
    }

    fn sides_of(&self, place: usize) -> &[Interval<B>] {
        &self.sides[place * self.dimension..][..self.dimension]
    }

    fn is_clear(&self, place: usize) -> bool {
        matches!(self.cells[place], Cell::Free | Cell::Cleared)
    }

    /// Halves the widest side, if it is wider than the resolution and there is room.
    fn split(&mut self, place: usize, resolution: f64) -> bool {
        let (first, sides) = (self.cells.len(), self.sides_of(place));
        let widest =
            (0..self.dimension).fold(0, |best, own| if sides[own].width() > sides[best].width() { own } else { best });
        let is_due = sides[widest].width() > resolution && first < 2 * MOST_CELLS;
        let Some((low, high)) = sides[widest].bisect().filter(|_| is_due) else { return false };
        for half in [low, high] {
            self.sides.extend_from_within(place * self.dimension..(place + 1) * self.dimension);
            self.sides[self.cells.len() * self.dimension + widest] = half;
            self.cells.push(Cell::Open);
        }
        self.cells[place] = Cell::Split(first as u32);
        true
    }

    /// Narrows a point and the square of its distance from the set. `None` if they are impossible.
    ///
    /// A closed set that is not empty has a nearest point, which lies in an open leaf. So the result is the hull, over
    /// those leaves, of the points that lie at such a distance from the leaf. Unless `narrows_square`, the square is
    /// left as it is, which is quicker.
    pub fn reach(
        &self,
        point: &[Interval<B>],
        square: Interval<B>,
        narrows_square: bool,
        work: &Work,
    ) -> Option<(Vec<Interval<B>>, Interval<B>)> {
        let (mut hull, mut part) = (vec![Interval::EMPTY; self.dimension], point.to_vec());
        let mut squares = if narrows_square { Interval::EMPTY } else { square };
        let mut pending = vec![0];
        while let Some(place) = pending.pop() {
            work.add(10 * self.dimension);
            let cell = self.sides_of(place);
            let possible = squared_distance(point, cell).intersect(square);
            if self.is_clear(place) || possible.is_empty() {
                continue;
            }
            for (axis, side) in part.iter_mut().enumerate() {
                let others = (0..self.dimension).filter(|&other| other != axis);
                let own_square = others.fold(possible, |rest, other| rest - (point[other] - cell[other]).sqr());
                let offset = Unary::Sqr.reverse(own_square, point[axis] - cell[axis]);
                *side = point[axis].intersect(cell[axis] + offset);
            }
            let is_known = possible.is_subset(squares) && part.iter().zip(&hull).all(|(own, &all)| own.is_subset(all));
            match self.cells[place] {
                _ if is_known || part.iter().any(|side| side.is_empty()) => {}
                Cell::Split(first) => pending.extend([first as usize, first as usize + 1]),
                _ => {
                    hull.iter_mut().zip(&part).for_each(|(all, &own)| *all = all.hull(own));
                    squares = squares.hull(possible);
                }
            }
        }
        (!hull[0].is_empty()).then_some((hull, squares))
    }
}
