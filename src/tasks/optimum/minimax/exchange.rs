//! One step of the exchange method: solve the master problem in a node, then the lower-level problems at its solution.

use std::task::Poll;

use super::lower_level::{Assessment, LowerLevel, PointSolve};
use crate::guess::sqp::{Descent, PrimalHeuristic};
use crate::interval::{Backend, Interval};
use crate::tasks::optimum::node::Node;
use crate::tasks::optimum::primal::{Certifier, Incumbent, PrimalBound};
use crate::tasks::optimum::tuning::{COSTLY_POINT_GAP_SHARE, DESCENT_GAP_SHARE, NODE_GAP_SHARE, POINT_GAP_SHARE};

/// A trial point whose lower-level problems are being solved. That can take long, so the step can pause.
pub struct ExchangeStep<B: Backend> {
    point: Vec<f64>,
    /// A box around the point, with the inner optima as far as they are known.
    sides: Vec<Interval<B>>,
    /// Whether that box is proved to contain a point that satisfies the outer constraints.
    is_certified: bool,
    solve: PointSolve,
}

impl<B: Backend> ExchangeStep<B> {
    /// Moves `point` to the best point against the node's samples, and starts the lower-level searches there.
    pub fn start(
        lower_level: &mut LowerLevel<B>,
        certifier: &mut Certifier<B>,
        bound: &PrimalBound<B>,
        node: &Node<B>,
        mut point: Vec<f64>,
    ) -> Self {
        let nlp = certifier.local_nlp(node, &mut point);
        if !node.has_undecided_quantifiers()
            && let Some(master) = lower_level.discretised(&nlp, &certifier.atoms.cuts)
        {
            let enough = |cost| DESCENT_GAP_SHARE * bound.tolerance.at(cost);
            Descent.propose(&mut certifier.solver, &master, &mut point, &enough);
        }
        certifier.solver.project(&nlp, &mut point);
        // An infeasible point still yields samples.
        let certified = certifier.certify(node, &nlp, &mut point);
        let is_certified = certified.is_some();
        let sides = certified.unwrap_or_else(|| certifier.box_at(point.iter().copied()));
        let solve = lower_level.start_at(&sides, bound.gap_within(node.cost));
        Self { point, sides, is_certified, solve }
    }

    /// Runs the lower-level problems at the point for one slice of work. When they are solved, the node takes their
    /// minimisers as samples, and the point may become the incumbent.
    pub fn resume(
        &mut self,
        lower_level: &mut LowerLevel<B>,
        certifier: &mut Certifier<B>,
        bound: &mut PrimalBound<B>,
        node: &mut Node<B>,
    ) -> Poll<()> {
        let least_gain = if lower_level.is_costly { COSTLY_POINT_GAP_SHARE } else { POINT_GAP_SHARE };
        let cost = std::task::ready!(lower_level.resume(&mut self.solve, &mut self.sides, |sides| {
            let cost = certifier.prover.cost(sides);
            (
                cost,
                if self.is_certified { assess(cost, bound, node.cost.lo(), least_gain) } else { Assessment::Rejected },
            )
        }));
        certifier.solver.evaluate(&self.point);
        lower_level.exchange_samples(node, &self.sides, &certifier.atoms.cuts, |cut| certifier.solver.value(cut));
        if let Some(cost) = cost.filter(|_| self.is_certified) {
            bound.adopt(Incumbent { sides: self.sides.clone(), cost });
        }
        Poll::Ready(())
    }
}

/// Whether the cost at a point, `None` if not yet proved to be defined, is known as well as the search can use.
fn assess<B: Backend>(
    cost: Option<Interval<B>>,
    bound: &PrimalBound<B>,
    node_lower: f64,
    least_gain: f64,
) -> Assessment {
    let Some(cost) = cost else { return Assessment::TooWide };
    let (upper, tolerance) = (bound.value(), bound.tolerance);
    let open_gap = (cost.hi() - node_lower).min(upper - cost.lo()).min(cost.mig());
    let useful_width = (POINT_GAP_SHARE * tolerance.at(cost.hi())).max(NODE_GAP_SHARE * open_gap);
    if cost.lo() >= upper - least_gain * tolerance.at(upper) {
        Assessment::Rejected
    } else if cost.is_bounded() && cost.width() <= useful_width {
        Assessment::Accurate
    } else {
        Assessment::TooWide
    }
}
