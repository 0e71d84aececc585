//! Runs the primal heuristics at a node, each within its share of the work.

use super::bound::{Incumbent, PrimalBound};
use super::certifier::Certifier;
use crate::eval::Work;
use crate::guess::sqp::{Bounded, COST, LocalNlp, PrimalHeuristic};
use crate::interval::Backend;
use crate::tasks::optimum::node::Node;
use crate::tasks::optimum::tuning::{DESCENT_GAP_SHARE, MIN_IMPROVEMENT_SHARE, POLISH_FACTOR, TINY_WIDTH};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Runs from an infeasible start.
    Repair,
    /// Runs in a node that may contain a better point.
    Improve,
}

/// An entry in the list of heuristics.
pub struct Heuristic<B: Backend> {
    method: Box<dyn PrimalHeuristic<B>>,
    role: Role,
    /// The share of the search's work that the method may take, with the proofs of its points.
    share: f64,
    spent: u64,
}

impl<B: Backend> Heuristic<B> {
    /// A method that seeks a feasible point near an infeasible one.
    pub fn repairing(method: impl PrimalHeuristic<B> + 'static, share: f64) -> Self {
        Self { method: Box::new(method), role: Role::Repair, share, spent: 0 }
    }

    /// A method that seeks a point of lower cost.
    pub fn improving(method: impl PrimalHeuristic<B> + 'static, share: f64) -> Self {
        Self { method: Box::new(method), role: Role::Improve, share, spent: 0 }
    }
}

/// A point on its way through the heuristics, each of which starts where the one before ended.
struct Iterate {
    point: Vec<f64>,
    nlp: LocalNlp,
    was_feasible: bool,
    has_improved: bool,
}

pub struct UpperBounder<B: Backend> {
    heuristics: Vec<Heuristic<B>>,
    work: Work,
}

impl<B: Backend> UpperBounder<B> {
    pub fn new(heuristics: Vec<Heuristic<B>>, work: &Work) -> Self {
        Self { heuristics, work: work.clone() }
    }

    /// Tries for a better incumbent from a start in a node. The shares are of `search_work`; without it, every
    /// heuristic that suits runs free.
    pub fn search(
        &mut self,
        certifier: &mut Certifier<B>,
        bound: &mut PrimalBound<B>,
        node: &Node<B>,
        mut point: Vec<f64>,
        search_work: Option<u64>,
    ) {
        let nlp = certifier.local_nlp(node, &mut point);
        let was_feasible = certifier.solver.is_feasible(&nlp);
        let mut iterate = Iterate { point, nlp, was_feasible, has_improved: false };
        let mut attempt = Attempt { certifier, bound, node };
        if was_feasible {
            attempt.offer(&mut iterate);
        }
        for heuristic in &mut self.heuristics {
            if attempt.is_due(heuristic, &iterate, search_work) {
                let start = self.work.total();
                attempt.run(heuristic, &mut iterate);
                heuristic.spent += search_work.map_or(0, |_| self.work.total() - start);
            }
        }
    }
}

/// The search for an incumbent in one node.
struct Attempt<'a, B: Backend> {
    certifier: &'a mut Certifier<B>,
    bound: &'a mut PrimalBound<B>,
    node: &'a Node<B>,
}

impl<B: Backend> Attempt<'_, B> {
    fn is_due(&self, heuristic: &Heuristic<B>, iterate: &Iterate, search_work: Option<u64>) -> bool {
        let is_within = |factor: f64| {
            search_work.is_none_or(|work| heuristic.spent as f64 <= factor * heuristic.share * work as f64)
        };
        let node = self.node;
        match heuristic.role {
            Role::Repair => {
                let unknowns = &node.sides[..self.certifier.program.unknowns()];
                !iterate.was_feasible && (is_within(1.0) || unknowns.iter().all(|side| side.width() < TINY_WIDTH))
            }
            // A descent that does not see the quantified constraints would only break them.
            Role::Improve if node.has_undecided_quantifiers() || node.cost.lo() >= self.bound.threshold() => false,
            Role::Improve => is_within(1.0) || iterate.has_improved && (is_within(POLISH_FACTOR) || node.depth == 1),
        }
    }

    fn run(&mut self, heuristic: &mut Heuristic<B>, iterate: &mut Iterate) {
        if heuristic.role == Role::Improve && !iterate.has_improved {
            self.relax_and_round(heuristic, iterate);
        }
        let tolerance = self.bound.tolerance;
        let enough = |cost| DESCENT_GAP_SHARE * tolerance.at(cost);
        if heuristic.method.propose(&mut self.certifier.solver, &iterate.nlp, &mut iterate.point, &enough) {
            self.offer(iterate);
        }
    }

    /// Chooses the integers: runs the heuristic on the continuous relaxation within the node, and rounds its point.
    fn relax_and_round(&mut self, heuristic: &mut Heuristic<B>, Iterate { point, nlp, .. }: &mut Iterate) {
        let reals = nlp.variables.len();
        for (index, (domain, side)) in self.certifier.program.domains.iter().zip(&self.node.sides).enumerate() {
            if domain.integer && !side.is_point() {
                nlp.variables.push(Bounded { index, range: side.bounds() });
            }
        }
        if nlp.variables.len() > reals {
            let tolerance = self.bound.tolerance;
            heuristic.method.propose(&mut self.certifier.solver, nlp, point, &|cost| tolerance.at(cost));
            *nlp = self.certifier.local_nlp(self.node, point);
        }
    }

    /// Makes an incumbent of the point last evaluated, or of one close by, if that can be proved better.
    fn offer(&mut self, iterate: &mut Iterate) {
        // The cost at the parameters' midpoint cannot exceed the certified upper bound, so reject on it.
        let estimate = self.certifier.solver.value(COST);
        if estimate >= self.bound.value() - MIN_IMPROVEMENT_SHARE * self.bound.tolerance.at(estimate) {
            return;
        }
        if let Some(sides) = self.certifier.certify(self.node, &iterate.nlp, &mut iterate.point.clone())
            && let Some(cost) = self.certifier.prover.cost(&sides)
        {
            iterate.has_improved |= self.bound.adopt(Incumbent { sides, cost });
        }
    }
}
