//! First bounds on states that have none, since no bisection gives one.
//!
//! The rows of a window are cut into short blocks. Each block bounds the states by propagation, as if all its rows were
//! true, and its box is carried on to the latest row. No more blocks than rows are false. So the truth lies in the
//! relaxed intersection of the boxes.

use smallvec::smallvec;

use super::log::{Log, Sides};
use super::system::System;
use crate::contract::intersect_at_least;
use crate::interval::{BATCH, Backend, Interval};
use crate::tasks::monitor::window::Window;

pub struct Blocks<B: Backend> {
    /// The rows of one block.
    window: Window<B>,
    /// The first row of each block, oldest first, and its box at the latest row. That of a false block may be empty.
    starts: Vec<usize>,
    boxes: Vec<Sides<B>>,
    /// The first row of the next block.
    next: usize,
}

impl<B: Backend> Blocks<B> {
    pub fn new(window: Window<B>) -> Self {
        Self { window, starts: Vec::new(), boxes: Vec::new(), next: 0 }
    }

    /// Forgets all blocks. The next starts at this row.
    pub fn restart(&mut self, row: usize) {
        self.starts.clear();
        self.boxes.clear();
        self.next = row;
    }

    /// Takes in the latest row of the log, and narrows what is known of it. `None` if too many blocks are false.
    pub fn follow(&mut self, system: &mut System<B>, log: &mut Log<B>) -> Option<()> {
        let (latest, count) = (log.end() - 1, log.outliers.count);
        // With twice as many blocks as may be false, and one more, the true ones outvote the others.
        let surplus = self.starts.len().saturating_sub(2 * count);
        let stale = self.starts.partition_point(|&start| start < log.window_start(latest)).max(surplus);
        self.starts.drain(..stale);
        self.boxes.drain(..stale);
        self.boxes.chunks_mut(BATCH).for_each(|batch| system.advance(batch, &log[latest - 1].givens));
        if latest == self.next + self.window.length {
            let sides = self.contract(system, log);
            self.boxes.push(sides.unwrap_or_else(|| smallvec![Interval::EMPTY; system.is_integer.len()]));
            self.starts.push(std::mem::replace(&mut self.next, latest + 1));
        }
        let possible: Vec<_> = self.boxes.iter().filter(|sides| !sides.iter().any(|side| side.is_empty())).collect();
        intersect_at_least(self.boxes.len().saturating_sub(count), &possible, &mut log[latest].hindsight).then_some(())
    }

    /// Holds the truth at the latest row, if the block that ends there is true. `None` if it cannot be.
    fn contract(&mut self, system: &System<B>, log: &Log<B>) -> Option<Sides<B>> {
        let recurrence = &system.recurrence;
        let mut unknowns = log[self.next].hindsight[..recurrence.parameters].to_vec();
        for row in self.next..log.end() {
            let (inputs, readings) = log[row].givens.split_at(recurrence.width - recurrence.states);
            let states = log[row].hindsight[recurrence.parameters..].iter().zip(readings);
            unknowns.extend(states.map(|(state, &reading)| state.intersect(reading)).chain(inputs.iter().copied()));
        }
        self.window.survives_propagation(&unknowns).then_some(())?;
        let (sides, last) = (self.window.sides(), recurrence.state(self.window.length, 0));
        Some(sides[..recurrence.parameters].iter().chain(&sides[last..last + recurrence.states]).copied().collect())
    }
}
