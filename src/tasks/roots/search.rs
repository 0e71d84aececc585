//! Sets the search for roots up on the driver, and reports on it.

use super::certifier::RootCertifier;
use super::collector::Collector;
use super::outcome::Root;
use super::plan::Plan;
use super::stage::Stage;
use super::strategy::{Node, RootStrategy};
use super::tuning::{BREADTH, BREADTH_BYTES, DEFAULT_PRECISION};
use crate::contract::{Propagator, share_products};
use crate::eval::Context;
use crate::interval::{Backend, Interval};
use crate::model::{Formula, VariableId};
use crate::parcel::{Packer, Unpacker};
use crate::rewrite::algebra::{drop_redundant_equations, has_no_solution};
use crate::search::{Budget, Driver, OpenList, Queue};
use crate::tasks::{Bounds, Cause, Lending, Options, Outcome, Search, Sink, Started, Step};

struct RootSearch<B: Backend> {
    driver: Driver<RootStrategy<B>>,
    is_precision_asked: bool,
    /// The bytes that the stages hold.
    stage_memory: usize,
}

pub fn start<B: Backend>(mut context: Context<B>, _: &Options) -> Started {
    // Under `relax` no equation is left by now, so those that are dropped are exact.
    let model = &mut context.model;
    if model.equations().count() > model.unknowns.iter().filter(|own| !model.variable(own.variable).integer).count() {
        let mut conjuncts = model.constraint.conjuncts().to_vec();
        drop_redundant_equations(model, &mut conjuncts, &context.work);
        model.constraint = Formula::all(conjuncts);
    }
    context.model.constraint = share_products(&mut context.model.graph, &context.model.constraint);
    let (model, work) = (&context.model, context.work.clone());
    let (precision, is_precision_asked) = (model.precision.unwrap_or(DEFAULT_PRECISION), model.precision.is_some());
    let variables: Vec<VariableId> = model.unknowns.iter().map(|unknown| unknown.variable).collect();
    let domain: Vec<Interval<B>> = model.unknowns.iter().map(|unknown| unknown.outer(&model.graph)).collect();
    let Plan { stages, equations, others, is_square } = Plan::new(&context, &variables, &domain, precision)?;

    let mut whole = Propagator::new(&context, &model.constraint, &variables, &[]);
    let node_bytes = size_of_val(whole.lifted()) + 2 * size_of_val(whole.sides());
    let mut open = Queue::breadth_then_depth(BREADTH.min(BREADTH_BYTES / node_bytes.max(1) + 1));
    whole.load(&domain);
    // Bisection never ends on parallel planes in an unbounded domain.
    let is_bounded = domain.iter().all(|side| side.is_bounded());
    if whole.propagate() && (is_bounded || !has_no_solution(model, model.constraint.conjuncts(), &work)) {
        open.push(Node::root(whole.sides().to_vec(), domain));
    }
    let stage_memory = stages.iter().map(Stage::memory).sum();
    let collector = Collector::new(RootCertifier::new(context, equations, others), is_square, precision);
    let driver = Driver::new(RootStrategy { stages, collector }, open, &work);
    Ok(Box::new(RootSearch { driver, is_precision_asked, stage_memory }))
}

impl<B: Backend> RootSearch<B> {
    fn collector(&self) -> &Collector<B> {
        &self.driver.strategy.collector
    }
}

impl<B: Backend> Search for RootSearch<B> {
    fn step(&mut self, budget: &mut Budget, sink: &mut Sink) -> Step {
        if !self.driver.run(budget, sink) {
            return Step::unfinished(self.driver.is_waiting());
        }
        self.driver.strategy.collector.drop_refuted_clusters();
        if self.collector().is_coarse && self.is_precision_asked {
            let reason = "a root is too sensitive to rounding to be narrowed to the precision";
            return Step::Limit(Cause::Precision, reason.into());
        }
        Step::Complete
    }

    fn outcome(&self, _: bool) -> Outcome {
        let mut roots = self.collector().found.clone();
        let as_cluster = |node| Root::cluster(Bounds::of_box(&self.driver.strategy.sides_of(node)));
        roots.roots.extend(self.driver.pending().map(as_cluster));
        roots.tidy(self.collector().cluster_gap());
        Outcome::Roots(roots)
    }

    fn warnings(&self) -> Vec<String> {
        if !self.collector().is_coarse || self.is_precision_asked {
            return Vec::new();
        }
        vec![format!(
            "A root's box is wider than {DEFAULT_PRECISION:e}, as rounding or an uncertain constant blurs the root."
        )]
    }

    fn fraction(&self) -> f64 {
        1.0 - self.driver.pending().map(|node| node.weight).sum::<f64>()
    }

    fn memory(&self) -> usize {
        let Collector { certifier, found, .. } = self.collector();
        let model = &certifier.context.model;
        let root = size_of::<Root>() + 2 * model.unknowns.len() * size_of::<Bounds>();
        // Roots are copied to be merged and to be reported, and exact values add nodes to the graph.
        self.stage_memory + self.driver.memory() + 3 * found.roots.len() * root + 100 * model.graph.node_count()
    }

    fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        Some(self)
    }
}

impl<B: Backend> Lending<Sink> for RootSearch<B> {
    fn can_lend(&self) -> bool {
        self.driver.can_lend()
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        self.driver.lend(members, loan);
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        self.driver.borrow(loan);
    }

    fn help(&mut self, budget: &mut Budget, sink: &mut Sink) -> bool {
        self.driver.run(budget, sink);
        true
    }

    fn repay(&mut self, repayment: &mut Packer) {
        self.driver.repay(repayment);
        self.driver.strategy.collector.hand_over(repayment);
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        if self.driver.take_back(repayment) {
            self.driver.strategy.collector.absorb(repayment);
        }
    }
}
