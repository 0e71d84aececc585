//! Separators: what is proved of the formula on a box.

use super::node::{Inherited, Node};
use super::partition::Partition;
use super::storage::StoredBox;
use super::tuning::QUANTIFIED_BREADTH;
use crate::interval::Backend;
use crate::logic::{Decider, Verdict, WarmStart};

pub trait Separator<B: Backend>: Send + 'static {
    /// What a box hands down to its parts.
    type WarmStart: Inherited;
    /// The most boxes to separate at once.
    const BATCH: usize;
    /// How many boxes may wait before the search turns from the coarsest to the finest.
    const BREADTH: usize;
    /// Whether one verdict takes as long as settling dozens of boxes.
    const IS_COSTLY: bool;

    /// Hands each node to the partition with its verdict. A verdict depends on its node alone, so the boxes of a paving
    /// are the same however its nodes are batched or lent.
    fn separate<S: StoredBox<B>>(
        &mut self,
        batch: &mut Vec<Node<S, Self::WarmStart>>,
        partition: &mut Partition<B, S, Self::WarmStart>,
    );
}

impl<B: Backend> Separator<B> for Decider<B> {
    type WarmStart = WarmStart<B>;
    const BATCH: usize = 1;
    const BREADTH: usize = QUANTIFIED_BREADTH;
    const IS_COSTLY: bool = true;

    fn separate<S: StoredBox<B>>(
        &mut self,
        batch: &mut Vec<Node<S, WarmStart<B>>>,
        partition: &mut Partition<B, S, WarmStart<B>>,
    ) {
        for mut node in batch.drain(..) {
            let finest_share = partition.domain.relative_resolution(&node.sides);
            match self.decide_to(finest_share, &node.sides, &mut node.warm_start, node.is_last) {
                Verdict::Holds => partition.decide(&node.sides, true),
                Verdict::Fails => partition.decide(&node.sides, false),
                Verdict::Parted(slab) => partition.cut_along(node, &slab),
                Verdict::Open { possible, doubtful } => partition.contract(node, possible, doubtful),
            }
        }
    }
}
