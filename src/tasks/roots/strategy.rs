//! The nodes of the search for roots, and what the driver does with each.
//!
//! A node belongs to one stage. It is split within that stage until the block is solved or too small to split, and then
//! passes to the next stage, or after the last to the collector.

use std::sync::Arc;

use super::collector::Collector;
use super::schedule::Proof;
use super::stage::{Examined, Part, Stage};
use super::tuning::WORK_PER_NODE;
use crate::interval::{Backend, Interval};
use crate::parcel::portable;
use crate::search::{OpenList, Queue, SearchNode, Split, Strategy};
use crate::tasks::Sink;

/// What the earlier stages found, as boxes of all the unknowns.
#[derive(Clone)]
struct PartialRoot<B: Backend> {
    sides: Vec<Interval<B>>,
    /// While each stage has proved its root: a box in which that root is the only one.
    isolation: Option<Vec<Interval<B>>>,
}
portable!([B: Backend] PartialRoot<B> { sides, isolation });

pub struct Node<B: Backend> {
    stage: usize,
    earlier: Arc<PartialRoot<B>>,
    /// `None` for the whole domain of the stage.
    part: Option<Part<B>>,
    /// The node's share of the search, for the progress shown.
    pub weight: f64,
}
portable!([B: Backend] Node<B> { stage, earlier, part, weight });

impl<B: Backend> Node<B> {
    /// The whole search: `sides` enclose the solutions in `domain`.
    pub fn root(sides: Vec<Interval<B>>, domain: Vec<Interval<B>>) -> Self {
        Self { stage: 0, earlier: Arc::new(PartialRoot { sides, isolation: Some(domain) }), part: None, weight: 1.0 }
    }
}

impl<B: Backend> SearchNode for Node<B> {
    /// Shared boxes count in full, as each pending node of a stopped search is written out as a cluster.
    fn heap_bytes(&self) -> usize {
        2 * size_of_val(&self.earlier.sides[..]) + self.part.as_ref().map_or(0, |part| size_of_val(&*part.parent))
    }
}

pub struct RootStrategy<B: Backend> {
    pub stages: Vec<Stage<B>>,
    pub collector: Collector<B>,
}

impl<B: Backend> RootStrategy<B> {
    /// A node's box, with a side for each of the problem's unknowns.
    pub fn sides_of(&self, node: &Node<B>) -> Vec<Interval<B>> {
        let mut sides = node.earlier.sides.clone();
        if let Some(part) = &node.part {
            self.stages[node.stage].scatter_part(part, &mut sides);
        }
        sides
    }

    fn branch(&self, node: &Node<B>, Split { side, mut parts }: Split<B>, open: &mut Queue<Node<B>>) {
        let parent: Arc<[Interval<B>]> = self.stages[node.stage].lifted().into();
        // The part nearer to zero is to be taken first: the other may have no end.
        let is_lower_nearer = parts[0].mag() <= parts[1].mag();
        if is_lower_nearer == open.is_depth_first() {
            parts.reverse();
        }
        for range in parts {
            let part = Some(Part { parent: parent.clone(), side, range });
            open.push(Node { stage: node.stage, earlier: node.earlier.clone(), part, weight: 0.5 * node.weight });
        }
    }
}

impl<B: Backend> Strategy for RootStrategy<B> {
    type Node = Node<B>;
    type Open = Queue<Node<B>>;
    type Environment = Sink;

    const WORK_PER_NODE: usize = WORK_PER_NODE;

    fn process(&mut self, batch: &mut Vec<Node<B>>, open: &mut Self::Open, sink: &mut Sink) {
        let Some(mut node) = batch.pop() else { return };
        let stage = &mut self.stages[node.stage];
        match stage.examine(&node.earlier.sides, node.part.as_ref()) {
            Examined::Empty => return,
            Examined::Split(split) => return self.branch(&node, split, open),
            Examined::Solved(Proof { root, isolation }) => {
                let found = Arc::make_mut(&mut node.earlier);
                stage.scatter(&root, &mut found.sides);
                if let Some(whole) = &mut found.isolation {
                    stage.scatter(&isolation, whole);
                }
            }
            Examined::Undecided(sides) => {
                let found = Arc::make_mut(&mut node.earlier);
                stage.scatter(&sides, &mut found.sides);
                found.isolation = None;
            }
        }
        if node.stage + 1 < self.stages.len() {
            open.push(Node { stage: node.stage + 1, part: None, ..node });
        } else {
            let PartialRoot { sides, isolation } = Arc::unwrap_or_clone(node.earlier);
            self.collector.collect(sides, isolation, sink);
        }
    }
}
