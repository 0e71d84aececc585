//! An optimum as the sum of independent minima, each with a search of its own.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::cover;
use super::compile::compile;
use super::minimiser::Minimiser;
use super::outcome::InnerPoint;
use super::parametric_search::ParametricSearch;
use super::postsolve::Eliminated;
use super::rescue::Rescue;
use super::strategy::minimiser;
use super::structure::Structure;
use super::termination::{DEFAULT_PRECISION, GapTolerance, Retention, Status, UNBOUNDED_BELOW, no_feasible_point};
use super::tuning::*;
use crate::eval::{Context, Work};
use crate::interval::{Backend, Interval};
use crate::model::{Binding, Model, Sense};
use crate::parcel::{Packer, Unpacker};
use crate::rewrite::algebra::to_one_period;
use crate::rewrite::presolve::{self, Minimisation};
use crate::tasks::{BoxList, Budget, Cause, Lending, Sink, Step};

struct Summand<B: Backend> {
    minimiser: Minimiser<B>,
    /// The index of each of its unknowns among the reported ones, or `dimension`.
    indices: Vec<usize>,
}

pub struct SeparableSum<B: Backend> {
    summands: Vec<Summand<B>>,
    sense: Sense,
    tolerance: GapTolerance,
    keeps_candidates: bool,
    /// The number of unknowns that are reported. Presolve adds its own after them.
    dimension: usize,
    eliminated: Eliminated<B>,
    minimum: Interval<B>,
    pub status: Status,
    /// The calls of [`Self::advance`].
    pub rounds: u64,
    /// In a helper, the summand of the loan.
    borrowed: usize,
    work: Work,
}

impl<B: Backend> SeparableSum<B> {
    /// Seeks the least or, by `sense`, the greatest value of the problem's cost.
    pub fn new(
        mut context: Context<B>,
        mut problem: Minimisation,
        sense: Sense,
        tolerance: GapTolerance,
        keeps_candidates: bool,
    ) -> Self {
        let dimension = problem.bindings.len();
        problem.cost = presolve::to_minimise(&mut context.model.graph, sense, problem.cost);
        let places: FxHashMap<_, _> = problem.bindings.iter().map(|binding| binding.variable).zip(0..).collect();
        // A cover of the minimisers needs every side.
        let defined =
            if keeps_candidates { Vec::new() } else { presolve::eliminate_defined(&mut context.model, &mut problem) };
        let eliminated = Eliminated::new(&context, &places, &defined);
        presolve::merge_cooperative_variables(&mut context.model, &mut problem);
        if !keeps_candidates {
            confine_to_periods(&mut context.model, &mut problem, &context.work);
        }
        let parts = presolve::separate(&mut context.model.graph, problem);
        let own_tolerance = tolerance.scaled((parts.len() as f64).recip());
        let retention = match parts.len() {
            _ if keeps_candidates => Retention::AllMinimisers,
            1 => Retention::BeyondGap,
            _ => Retention::Infimum,
        };
        let mut programs = Vec::new();
        for part in parts {
            let place = |binding: &Binding| places.get(&binding.variable).copied().unwrap_or(dimension);
            let indices: Vec<_> = part.bindings.iter().map(place).collect();
            let mut program = compile(&mut context, part);
            program.structure = Structure::of(&mut context, &program);
            programs.push((program, indices));
        }
        let context = Arc::new(context);
        let summand = |(program, indices)| {
            let rescue = Rescue::new(&context, &program);
            let mut minimiser = minimiser(&context, Arc::new(program), own_tolerance, retention);
            minimiser.rescue = rescue;
            minimiser.restart(&[]);
            Summand { minimiser, indices }
        };
        let mut sum = Self {
            summands: programs.into_iter().map(summand).collect(),
            sense,
            tolerance,
            keeps_candidates,
            dimension,
            eliminated,
            minimum: Interval::ENTIRE,
            status: Status::Running,
            rounds: 0,
            borrowed: 0,
            work: context.work.clone(),
        };
        sum.add_up();
        sum
    }

    fn minimisers(&self) -> impl Iterator<Item = &Minimiser<B>> {
        self.summands.iter().map(|summand| &summand.minimiser)
    }

    fn minimisers_mut(&mut self) -> impl Iterator<Item = &mut Minimiser<B>> {
        self.summands.iter_mut().map(|summand| &mut summand.minimiser)
    }

    /// Examines a node of the summand with the widest gap.
    pub fn advance(&mut self) {
        let running = self.minimisers_mut().filter(|own| own.status() == Status::Running && !own.is_waiting());
        let gap = |own: &Minimiser<B>| own.minimum().hi() - own.minimum().lo();
        if let Some(widest) = running.max_by(|a, b| gap(a).total_cmp(&gap(b)).then(b.examined().cmp(&a.examined()))) {
            widest.advance();
        }
        let batch = self.summands.len() / SUMMANDS_PER_FIRST_NODE;
        let fresh = self.minimisers_mut().filter(|own| own.examined() == 0 && own.status() == Status::Running);
        fresh.take(batch).for_each(Minimiser::advance);
        self.rounds += 1;
        self.work.add(WORK_PER_SUMMAND * self.summands.len());
        self.conclude();
    }

    /// Whether all that is left to do is lent.
    pub fn is_waiting(&self) -> bool {
        let mut running = self.minimisers().filter(|own| own.status() == Status::Running);
        self.minimisers().any(Minimiser::is_waiting)
            && self.status == Status::Running
            && running.all(Minimiser::is_waiting)
    }

    fn conclude(&mut self) {
        self.add_up();
        if self.status == Status::Complete && self.keeps_candidates && !self.minimum.is_empty() {
            let allowance = REFINEMENT_WORK / self.summands.len() as u64;
            self.summands.iter_mut().for_each(|own| own.minimiser.refine_candidates(allowance, &self.work));
            self.add_up();
        }
    }

    /// Finds the minimum and the status from those of the summands.
    fn add_up(&mut self) {
        let minima = self.minimisers().map(|own| own.minimum().cast::<B::Tight>());
        self.minimum = minima.sum::<Interval<B::Tight>>().cast();
        let any = |status| self.minimisers().any(|own| own.status() == status);
        let has_point = self.minimisers().all(|own| own.incumbent().is_some());
        let is_closed = self.minimum.is_bounded() && self.minimum.width() <= self.tolerance.at(self.minimum.hi());
        let can_tighten = |own: &Summand<B>| own.minimiser.examiner().bound.tolerance.relative > MIN_RELATIVE_GAP;
        self.status = match &self.summands[..] {
            [only] => only.minimiser.status(),
            _ if self.minimum.is_empty() || is_closed => Status::Complete,
            _ if has_point && any(Status::Unbounded) => Status::Unbounded,
            _ if any(Status::Running) => Status::Running,
            [first, ..] if !any(Status::Stalled) && can_tighten(first) => {
                // The minima cancel, so each must be known better.
                for tolerance in self.minimisers_mut().map(Minimiser::tolerance) {
                    *tolerance = tolerance.scaled(CANCELLATION_FACTOR.recip());
                }
                Status::Running
            }
            _ => Status::Stalled,
        };
    }

    /// Encloses the optimum; empty if the problem is proved infeasible.
    pub fn optimum(&self) -> Interval<B> {
        let margin: f64 = self.summands.iter().map(|own| own.recheck_margin(!self.eliminated.is_empty())).sum();
        let margin = margin.min(MAX_RECHECK_SHARE * self.tolerance.at(self.minimum.hi()));
        let minimum = Interval::new(self.minimum.lo(), self.minimum.hi() + margin);
        if self.sense == Sense::Minimize { minimum } else { -minimum }
    }

    /// A box that contains a feasible point whose cost lies in [`Self::optimum`].
    pub fn point(&self) -> Option<Vec<Interval<B>>> {
        let mut point = vec![Interval::ENTIRE; self.dimension];
        for summand in &self.summands {
            summand.scatter(&summand.widened_incumbent()?, &mut point);
        }
        self.eliminated.fill_in(&mut point);
        Some(point)
    }

    /// Where the inner optima lie at that point.
    pub fn inner_points(&self) -> Vec<InnerPoint> {
        self.minimisers().flat_map(|own| own.inner_points().to_vec()).collect()
    }

    /// Boxes that cover every point at which the optimum is reached, if the search has kept them.
    pub fn candidates(&self) -> Option<BoxList> {
        if !self.keeps_candidates {
            return None;
        }
        // The Cartesian product of the summands' covers, which share the limit evenly.
        let mut boxes = vec![vec![Interval::ENTIRE; self.dimension]];
        for (index, summand) in self.summands.iter().enumerate() {
            let (factor_left, summands_left) = (MAX_CANDIDATES / boxes.len().max(1), self.summands.len() - index);
            let limit = fpmath::pow(factor_left as f64, (summands_left as f64).recip()).max(1.0) as usize;
            let own = summand.minimiser.candidates().map(|node| &node.sides[..summand.indices.len()]);
            let own = cover(own.collect(), limit);
            let pairs = boxes.iter().flat_map(|whole| own.iter().map(move |sides| (whole.clone(), sides)));
            let product = pairs.map(|(mut whole, sides)| {
                summand.scatter(sides, &mut whole);
                whole
            });
            boxes = product.collect();
            // Nodes may differ only in sides that are not reported. Adding zero turns -0 into 0.
            let bits = |side: &Interval<B>| side.bounds().map(|end| (end + 0.0).to_bits());
            let mut seen = FxHashSet::default();
            boxes.retain(|sides| seen.insert(sides.iter().map(bits).collect::<Vec<_>>()));
        }
        let mut list = BoxList::default();
        boxes.iter().for_each(|sides| list.push(sides));
        Some(list)
    }

    pub fn memory(&self) -> usize {
        self.minimisers().map(Minimiser::memory).sum()
    }

    /// How a step that stops here ends.
    pub fn ending(&self) -> Step {
        let (cause, reason) = match self.status {
            Status::Running => return Step::unfinished(self.is_waiting()),
            Status::Complete | Status::Unbounded => return Step::Complete,
            Status::Stalled if self.minimum.lo() > -UNBOUNDED_BELOW => {
                (Cause::Precision, "the cost is infinite, or too large for double precision")
            }
            Status::Stalled if self.point().is_none() => (
                Cause::Method,
                no_feasible_point(self.minimisers().any(|own| own.examiner().program.has_exact_equations())),
            ),
            Status::Stalled if self.minimum.lo() == f64::NEG_INFINITY => (
                Cause::Method,
                "no bound could be proved on one side; there may be none, near a pole or towards infinity",
            ),
            Status::Stalled => (
                if self.is_gap_from_rounding() { Cause::Precision } else { Cause::Method },
                "the bounds cannot be brought closer; try a coarser precision",
            ),
        };
        Step::Limit(cause, reason.into())
    }

    /// Whether rounding can explain the gap that is left. A wider one comes from a jump, an input or an unproved point.
    fn is_gap_from_rounding(&self) -> bool {
        let rounding: f64 = self.minimisers().map(|own| own.examiner().rounding_width()).sum();
        self.minimum.width() <= (ROUNDING_GAP_FACTOR * rounding).max(DEFAULT_PRECISION * self.minimum.mig().max(1.0))
    }

    /// Whether the search has ended at a point that is better than 1e300 in size, with no bound known.
    pub fn is_beyond_doubles(&self) -> bool {
        self.status == Status::Unbounded && self.minimum.hi() < UNBOUNDED_BELOW
    }

    /// One summand has no lower bound, and each has a feasible point.
    pub fn is_proved_unbounded(&self) -> bool {
        self.status == Status::Unbounded && self.minimisers().any(Minimiser::is_proved_unbounded)
    }

    /// What the user should know of an ending that is complete but has an infinite bound.
    pub fn warning(&self) -> Option<String> {
        let (value, extreme) =
            if self.sense == Sense::Minimize { ("below -1e300", "least") } else { ("above 1e300", "greatest") };
        (self.status == Status::Unbounded).then(|| {
            if self.is_proved_unbounded() {
                return format!("It is proved that there is no {extreme} value: feasible points go beyond every bound.");
            }
            format!("The search stopped at a value {value}. That suggests that there is no {extreme} value, but does not prove it.")
        })
    }

    /// How far the gap has closed, by orders of magnitude.
    pub fn fraction(&self) -> f64 {
        let size = self.minimum.mig().max(1.0);
        let (reached, wanted) = (self.minimum.width() / size, self.tolerance.at(self.minimum.hi()) / size);
        let share = reached.ln() / wanted.min(0.5).ln();
        if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }
}

impl<B: Backend> Lending<Sink> for SeparableSum<B> {
    fn can_lend(&self) -> bool {
        self.status == Status::Running && self.minimisers().any(Minimiser::can_lend)
    }

    fn lend(&mut self, members: usize, loan: &mut Packer) {
        let lenders = self.minimisers_mut().enumerate().filter(|(_, own)| own.can_lend());
        let gap = |own: &Minimiser<B>| own.minimum().hi() - own.minimum().lo();
        let (index, widest) = lenders.max_by(|a, b| gap(a.1).total_cmp(&gap(b.1))).expect("a summand can lend");
        widest.lend(members, loan.put(&index));
    }

    fn borrow(&mut self, loan: &mut Unpacker) {
        self.borrowed = loan.take();
        self.summands[self.borrowed].minimiser.borrow(loan);
    }

    fn help(&mut self, budget: &mut Budget, _: &mut Sink) -> bool {
        self.summands[self.borrowed].minimiser.help(budget, &mut self.work)
    }

    fn repay(&mut self, repayment: &mut Packer) {
        self.summands[self.borrowed].minimiser.repay(repayment.put(&self.borrowed));
    }

    fn take_back(&mut self, repayment: &mut Unpacker) {
        if self.status == Status::Running {
            let minimiser = &mut self.summands[repayment.take::<usize>()].minimiser;
            let before = minimiser.examined();
            minimiser.take_back(repayment);
            self.rounds += minimiser.examined() - before;
            self.conclude();
        }
    }
}

/// Confines each unbounded unknown in which the whole problem is periodic to one period.
pub fn confine_to_periods(model: &mut Model, problem: &mut Minimisation, work: &Work) {
    let mut roots = [problem.constraint.expressions(), vec![problem.cost]].concat();
    roots.extend(problem.bindings.iter().flat_map(|binding| binding.bounds()));
    let unbounded = problem.bindings.iter_mut().filter(|binding| binding.bounds().count() < 2);
    for binding in unbounded.take(if model.extrema.is_empty() { MAX_PERIODIC_UNKNOWNS } else { 0 }) {
        *binding = to_one_period(model, binding, &roots, work).unwrap_or(*binding);
    }
}

impl<B: Backend> Summand<B> {
    /// Writes the summand's sides into a box of the reported unknowns.
    fn scatter(&self, sides: &[Interval<B>], whole: &mut [Interval<B>]) {
        for (&index, &side) in self.indices.iter().zip(sides) {
            if let Some(reported) = whole.get_mut(index) {
                *reported = side;
            }
        }
    }

    fn incumbent_unknowns(&self) -> Option<&[Interval<B>]> {
        Some(&self.minimiser.incumbent()?.sides[..self.minimiser.examiner().program.unknowns()])
    }

    fn widened_incumbent(&self) -> Option<Vec<Interval<B>>> {
        Some(self.minimiser.examiner().program.with_room_to_recheck(self.incumbent_unknowns()?))
    }

    /// By how much a checker's own proof of the incumbent may find a higher cost.
    fn recheck_margin(&self, has_eliminated: bool) -> f64 {
        let has_wide_side = self.incumbent_unknowns().is_some_and(|sides| sides.iter().any(|side| !side.is_point()));
        self.minimiser
            .incumbent()
            .filter(|_| has_wide_side || has_eliminated)
            .map_or(0.0, |best| RECHECK_FACTOR * best.cost.width())
    }
}
