//! Open lists: the nodes that wait to be processed, and their order.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

/// A part of a search space. It is plain data, so any search of the same problem can process it, on any thread.
pub trait SearchNode: Send {
    /// Roughly the bytes held outside the value itself.
    fn heap_bytes(&self) -> usize;
}

/// The nodes that wait. Every node that is pushed is taken exactly once.
pub trait OpenList<N> {
    fn push(&mut self, node: N);

    /// Moves the next `most` nodes to the batch, or all if there are fewer.
    fn take(&mut self, most: usize, batch: &mut Vec<N>);

    /// Gives every node away. Pushing them in the order given restores the list.
    fn take_all(&mut self) -> Vec<N>;

    fn iter<'a>(&'a self) -> impl ExactSizeIterator<Item = &'a N>
    where
        N: 'a;

    /// Roughly the bytes held.
    fn memory(&self) -> usize;

    /// Gives the `count` nodes away that are most worth another search's time.
    fn take_to_lend(&mut self, count: usize) -> Vec<N> {
        let mut nodes = Vec::new();
        self.take(count, &mut nodes);
        nodes
    }

    /// Whether so many nodes wait, here and `elsewhere`, that a helper should not make many more.
    fn is_crowded(&self, _elsewhere: usize) -> bool {
        false
    }

    /// Tells a helper's list whether the leader's [is crowded](Self::is_crowded).
    fn set_crowded(&mut self, _is_crowded: bool) {}

    fn len(&self) -> usize {
        self.iter().len()
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// Nodes in order of arrival: the oldest first (breadth first) or the newest first (depth first).
pub struct Queue<N> {
    nodes: VecDeque<N>,
    /// With this many nodes waiting, the newest go first.
    breadth: usize,
    /// Whether the oldest go first again once fewer are waiting.
    returns_to_breadth: bool,
    is_depth_first: bool,
    is_leader_crowded: bool,
}

impl<N> Queue<N> {
    pub fn depth_first() -> Self {
        Self::bounded_breadth(0)
    }

    pub fn breadth_first() -> Self {
        Self::bounded_breadth(usize::MAX)
    }

    /// Level by level, but depth first whenever `breadth` nodes are waiting, which bounds the memory.
    pub fn bounded_breadth(breadth: usize) -> Self {
        Self {
            nodes: VecDeque::new(),
            breadth,
            returns_to_breadth: true,
            is_depth_first: breadth == 0,
            is_leader_crowded: false,
        }
    }

    /// Breadth first until `breadth` nodes are waiting, enough to lend, and depth first ever after.
    pub fn breadth_then_depth(breadth: usize) -> Self {
        Self { returns_to_breadth: false, ..Self::bounded_breadth(breadth) }
    }

    /// Whether the last batch was of the newest nodes.
    pub fn is_depth_first(&self) -> bool {
        self.is_depth_first
    }
}

impl<N: SearchNode> OpenList<N> for Queue<N> {
    #[inline]
    fn push(&mut self, node: N) {
        self.nodes.push_back(node);
    }

    #[inline]
    fn take(&mut self, most: usize, batch: &mut Vec<N>) {
        let waiting = self.nodes.len();
        self.is_depth_first =
            waiting >= self.breadth || self.is_leader_crowded || self.is_depth_first && !self.returns_to_breadth;
        let count = waiting.min(most);
        let first = if self.is_depth_first { waiting - count } else { 0 };
        batch.extend(self.nodes.drain(first..first + count));
    }

    fn take_all(&mut self) -> Vec<N> {
        std::mem::take(&mut self.nodes).into()
    }

    /// The oldest nodes are the largest.
    fn take_to_lend(&mut self, count: usize) -> Vec<N> {
        self.nodes.drain(..count.min(self.nodes.len())).collect()
    }

    fn is_crowded(&self, elsewhere: usize) -> bool {
        self.is_depth_first || self.nodes.len() + elsewhere >= self.breadth / 2
    }

    fn set_crowded(&mut self, is_crowded: bool) {
        self.is_leader_crowded = is_crowded;
    }

    fn iter<'a>(&'a self) -> impl ExactSizeIterator<Item = &'a N>
    where
        N: 'a,
    {
        self.nodes.iter()
    }

    fn memory(&self) -> usize {
        self.nodes.capacity() * size_of::<N>() + self.nodes.iter().map(N::heap_bytes).sum::<usize>()
    }
}

/// A node of a best-first search.
pub trait Ranked: SearchNode {
    /// A total order, in which the greater node is processed first.
    fn compare_priority(&self, other: &Self) -> Ordering;
}

/// The node of the highest priority first.
pub struct BestFirst<N> {
    heap: BinaryHeap<Entry<N>>,
    /// The sum of the entries' bytes. The list may grow too long to add them up on demand.
    heap_bytes: usize,
}

struct Entry<N> {
    node: N,
    /// As measured on arrival: data that nodes share may grow while they wait.
    heap_bytes: usize,
}

impl<N: Ranked> Default for BestFirst<N> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), heap_bytes: 0 }
    }
}

impl<N: Ranked> BestFirst<N> {
    /// The node that is taken next.
    pub fn peek(&self) -> Option<&N> {
        self.heap.peek().map(|entry| &entry.node)
    }
}

impl<N: Ranked> OpenList<N> for BestFirst<N> {
    fn push(&mut self, node: N) {
        let heap_bytes = node.heap_bytes();
        self.heap_bytes += heap_bytes;
        self.heap.push(Entry { node, heap_bytes });
    }

    fn take(&mut self, most: usize, batch: &mut Vec<N>) {
        for entry in std::iter::from_fn(|| self.heap.pop()).take(most) {
            self.heap_bytes -= entry.heap_bytes;
            batch.push(entry.node);
        }
    }

    fn take_all(&mut self) -> Vec<N> {
        self.heap_bytes = 0;
        self.heap.drain().map(|entry| entry.node).collect()
    }

    fn iter<'a>(&'a self) -> impl ExactSizeIterator<Item = &'a N>
    where
        N: 'a,
    {
        self.heap.iter().map(|entry| &entry.node)
    }

    fn memory(&self) -> usize {
        self.heap.capacity() * size_of::<Entry<N>>() + self.heap_bytes
    }
}

impl<N: Ranked> Ord for Entry<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.node.compare_priority(&other.node)
    }
}

impl<N: Ranked> PartialOrd for Entry<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N: Ranked> PartialEq for Entry<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<N: Ranked> Eq for Entry<N> {}
