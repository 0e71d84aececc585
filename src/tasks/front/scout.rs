//! Local search along the front: each corner is tried once in a pass, from the design that made it. Nothing here
//! proves a bound, but a fine staircase leaves the branch and bound only to refute.

use std::task::Poll;

use super::examiner::Attempt;
use super::pass::Pass;
use super::staircase::{CornerId, Costs, Design};
use super::tuning::POLISH_SHARE;
use crate::interval::Backend;
use crate::tasks::optimum::Node;

/// An attempt that has begun.
struct Trial<B: Backend> {
    attempt: Attempt<B>,
    aim: Costs,
    /// The design that the attempt is to improve on.
    unpolished: Option<Design>,
}

pub struct Scout<B: Backend> {
    /// The whole domain, with the samples of inner optima that earlier attempts have left.
    node: Node<B>,
    /// The first corner that has not been tried.
    next: CornerId,
    trial: Option<Trial<B>>,
}

impl<B: Backend> Scout<B> {
    /// `None` if there are quantified constraints, which local search does not see.
    pub fn new(root: Node<B>) -> Option<Self> {
        // No design has made the first corner.
        (!root.has_undecided_quantifiers()).then_some(Self { node: root, next: 1, trial: None })
    }

    pub fn restart(&mut self) {
        self.next = 1;
    }

    /// Does a piece of work, and tells whether there was any.
    pub fn advance(&mut self, pass: &mut Pass<B>) -> bool {
        let Some(mut trial) = self.trial.take().or_else(|| self.try_next_corner(pass)) else { return false };
        match pass.examiner.resume(&mut trial.attempt, &mut self.node, &pass.tolerance) {
            Poll::Pending => self.trial = Some(trial),
            Poll::Ready(Some(design)) if trial.aim.contains(&f64::INFINITY) => {
                self.trial = Some(self.polish(pass, design, &trial.aim));
            }
            Poll::Ready(design) => design.or(trial.unpolished).into_iter().for_each(|design| pass.adopt(design)),
        }
        true
    }

    fn try_next_corner(&mut self, Pass { examiner, staircase, tolerance, .. }: &mut Pass<B>) -> Option<Trial<B>> {
        let corner = staircase.corners.get(self.next as usize..)?.iter().find(|corner| {
            self.next += 1;
            corner.is_standing()
        })?;
        let start = examiner.start_at(&mut self.node, &staircase.designs[corner.origin]);
        let aim = tolerance.aim(&corner.at);
        let attempt = examiner.attempt(&mut self.node, start, [&aim, &tolerance.unit(), &tolerance.step()], None);
        Some(Trial { attempt, aim, unpolished: None })
    }

    /// A cost without an aim may have come out needlessly high. Lowers it, and holds the others nearly as they are.
    fn polish(
        &mut self,
        Pass { examiner, tolerance, .. }: &mut Pass<B>,
        design: Design,
        first_aim: &Costs,
    ) -> Trial<B> {
        let (unit, step, is_held) = (tolerance.unit(), tolerance.step(), first_aim.map(f64::is_finite));
        let aim = tolerance.each(|i| design.costs[i] + if is_held[i] { POLISH_SHARE * step[i] } else { -step[i] });
        let unit =
            tolerance.each(|i| if is_held[i] { POLISH_SHARE * step[i] } else { unit[i].max(design.costs[i].abs()) });
        let start = examiner.start_at(&mut self.node, &design);
        let attempt = examiner.attempt(&mut self.node, start, [&aim, &unit, &step], None);
        Trial { attempt, aim, unpolished: Some(design) }
    }
}
