//! Set inversion by branch and prune (SIVIA): the coarsest boxes first, so that the picture sharpens everywhere at once.

use std::marker::PhantomData;

use super::domain::Domain;
use super::node::Node;
use super::partition::Partition;
use super::separator::Separator;
use super::storage::StoredBox;
use super::subpaving::Subpaving;
use super::tuning::{ColumnTuning, FEW_COLUMNS, FEW_EVALUATIONS, WORK_PER_BOX};
use crate::eval::Work;
use crate::interval::Backend;
use crate::parcel::{Packer, Unpacker};
use crate::search::{Budget, Driver, OpenList, Queue, Strategy};
use crate::tasks::{Lending, Outcome, Search, Sink, Step};

pub struct Paver<B: Backend, P: Separator<B>, S: StoredBox<B>> {
    separator: P,
    domain: Domain<B>,
    subpaving: Subpaving,
    column_tuning: ColumnTuning,
    work: Work,
    storage: PhantomData<S>,
}

impl<B: Backend, P: Separator<B>, S: StoredBox<B>> Paver<B, P, S> {
    /// The search of the whole domain.
    pub fn start(separator: P, domain: Domain<B>, keep_boxes: bool, work: &Work) -> Box<dyn Search> {
        let mut open = Queue::bounded_breadth(P::BREADTH);
        if !domain.outer.iter().any(|side| side.is_empty()) {
            open.push(Node { is_last: domain.is_fine(&domain.outer, false), ..Node::new(S::of(&domain.outer)) });
        }
        let is_planar = domain.outer.iter().filter(|side| !side.is_point()).count() <= 2;
        let paver = Self {
            separator,
            subpaving: Subpaving::new(&domain.is_integer, keep_boxes),
            domain,
            column_tuning: if P::IS_COSTLY && is_planar { FEW_EVALUATIONS } else { FEW_COLUMNS },
            work: work.clone(),
            storage: PhantomData,
        };
        Box::new(Driver::new(paver, open, work))
    }
}

impl<B: Backend, P: Separator<B>, S: StoredBox<B>> Strategy for Paver<B, P, S> {
    type Node = Node<S, P::WarmStart>;
    type Open = Queue<Self::Node>;
    type Environment = Sink;
    const BATCH: usize = P::BATCH;
    const WORK_PER_NODE: usize = WORK_PER_BOX;

    fn process(&mut self, batch: &mut Vec<Self::Node>, open: &mut Self::Open, sink: &mut Sink) {
        let (domain, subpaving) = (&self.domain, &mut self.subpaving);
        let mut partition = Partition { domain, subpaving, open, sink, column_tuning: self.column_tuning, settled: 0 };
        if !domain.is_exact {
            batch.extract_if(.., |node| node.is_sliver).for_each(|sliver| partition.bisect(sliver));
        }
        self.separator.separate(batch, &mut partition);
        self.work.add(WORK_PER_BOX * partition.settled);
    }
}

impl<B: Backend, P: Separator<B>, S: StoredBox<B>> Search for Driver<Paver<B, P, S>> {
    fn step(&mut self, budget: &mut Budget, sink: &mut Sink) -> Step {
        if self.run(budget, sink) { Step::Complete } else { Step::unfinished(self.is_waiting()) }
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        Outcome::Paving(self.strategy.subpaving.report(self.pending().map(|node| &node.sides[..]), boxes))
    }

    fn fraction(&self) -> f64 {
        1.0 - self.pending().map(|node| self.strategy.domain.relative_volume(&node.sides)).sum::<f64>()
    }

    fn memory(&self) -> usize {
        let Paver { domain, subpaving, .. } = &self.strategy;
        // Many sides do not fit in a node, and lie on the heap.
        subpaving.memory() + Driver::memory(self) + self.open.len() * size_of_val(&domain.outer[..])
    }

    fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        Some(self)
    }
}

impl<B: Backend, P: Separator<B>, S: StoredBox<B>> Lending<Sink> for Driver<Paver<B, P, S>> {
    fn can_lend(&self) -> bool {
        Driver::can_lend(self)
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        Driver::lend(self, members, loan);
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        Driver::borrow(self, loan);
    }

    fn help(&mut self, budget: &mut Budget, sink: &mut Sink) -> bool {
        self.run(budget, sink);
        true
    }

    fn repay(&mut self, repayment: &mut Packer) {
        Driver::repay(self, repayment);
        self.strategy.subpaving.hand_over(repayment);
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        if Driver::take_back(self, repayment) {
            self.strategy.subpaving.absorb(repayment);
        }
    }
}
