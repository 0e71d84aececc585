//! Decides which start boxes to split and which points to try. Any choice gives a valid tube, as halves cover their box.
//!
//! The hull of the runs from single points, the samples, is what endless splitting would tend to. A subtube is split
//! while it sticks out of that hull by more than a small share of its width.

use super::effort::Standing;
use super::grid_tube::{Grid, GridTube};
use super::problem::TubeProblem;
use super::starts::{self, Sampler};
use super::subtube::{Method, StartBox, Subtube};
use super::tuning::method::GAIN;
use super::tuning::refinement as tuning;
use crate::interval::{Backend, Matrix};
use crate::ode::{Obstacle, boxes};
use crate::order::Order;

/// A subtube's place, and the halves of its starts.
type Halving<B> = (usize, [StartBox<B>; 2]);

pub struct Refinement<B: Backend> {
    /// The samples that the observations have not refuted.
    pub samples: Vec<Subtube<B>>,
    /// The hull of the samples.
    target: GridTube<B>,
    sampler: Sampler,
    /// How many samples of this round have widened the hull noticeably.
    gains: usize,
    /// What the shares by which a bound may stick out are multiplied by.
    leniency: f64,
    /// The work before which no further fleet is tried, and the time that the tube fell short by at the last plan.
    next_fleet: u64,
    missing: f64,
}

/// Runs whose start boxes cover those of some subtubes, and a guess at their work.
pub struct Plan<B: Backend> {
    pub parents: Vec<usize>,
    pub runs: Vec<(StartBox<B>, Method)>,
    pub work: u64,
    /// Whether the tube is within a small multiple of its aim already.
    pub is_polish: bool,
}

/// One end of one state's range, at one time of the coarse grid.
#[derive(Clone, Copy)]
struct Bound {
    gate: usize,
    state: usize,
    is_upper: bool,
}

impl<B: Backend> Refinement<B> {
    pub fn new(grid: &Grid, states: usize, is_thorough: bool) -> Self {
        Self {
            leniency: if is_thorough { tuning::THOROUGH_LENIENCY } else { 1.0 },
            samples: Vec::new(),
            target: GridTube::empty(grid, states),
            sampler: Sampler::default(),
            gains: usize::MAX,
            next_fleet: 0,
            missing: f64::INFINITY,
        }
    }

    pub fn add_sample(&mut self, sample: Subtube<B>) {
        let gates = (0..self.target.grid.len()).map(|gate| (self.target.gate(gate), sample.tubes[0].gate(gate)));
        let mut sides = gates.flat_map(|(known, own)| known.iter().zip(own));
        let is_gain = sides.any(|(known, own)| !own.is_subset(known.inflate(tuning::NOTICEABLE_GAIN, 0.0)));
        self.gains += usize::from(is_gain);
        self.target.join(&sample.tubes[0]);
        self.samples.push(sample);
    }

    /// Whether the last samples have widened the hull, so that more may do so too.
    pub fn is_learning(&self) -> bool {
        self.gains > 0
    }

    /// The earliest time at which a sample is stopped, and by what.
    pub fn earliest_obstacle(&self) -> Option<(f64, Obstacle)> {
        let stops = self.samples.iter().filter_map(|sample| Some((sample.reached, sample.obstacle?)));
        stops.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// New points that may show the worst subtubes to be no wider than they must be.
    pub fn next_samples(&mut self, problem: &mut TubeProblem<B>, subtubes: &[Subtube<B>]) -> Vec<StartBox<B>> {
        let quota = std::mem::take(&mut self.gains).min(tuning::BASE_QUOTA + problem.states()) * 2 + 1;
        let observed_quota = if problem.observations.is_empty() { 0 } else { tuning::OBSERVED_QUOTA };
        let quota = quota.max(observed_quota).max(subtubes.len() / tuning::SUBTUBES_PER_SAMPLE);
        let horizon = self.horizon(problem);
        let short = subtubes.iter().filter(|subtube| subtube.reached < horizon);
        if let Some(shortest) = short.min_by(|a, b| a.reached.total_cmp(&b.reached)) {
            let ends = [None, Some(false), Some(true)];
            return ends.into_iter().filter_map(|end| self.sampler.sample(problem, &shortest.start, |_| end)).collect();
        }
        // Each bound that sticks out too far, with the subtube that sets it, the latest first.
        let (allowances, states) = (self.allowances(problem, subtubes), problem.states());
        let mut loose: Vec<(Bound, &Subtube<B>)> = Vec::new();
        for bound in self.bounds(problem) {
            let excesses = subtubes.iter().map(|subtube| (self.excess(subtube, &allowances, bound), subtube));
            let worst = excesses.max_by(|a, b| a.0.total_cmp(&b.0));
            loose.extend(worst.filter(|&(excess, _)| excess > 1.0).map(|(_, subtube)| (bound, subtube)));
        }
        loose.order_by_key(|(bound, _)| std::cmp::Reverse(bound.gate));
        let mut starts = Vec::new();
        for (Bound { gate, state, is_upper }, subtube) in loose {
            let seeds = subtube.start.sides.len() - 1;
            let is_last = gate + 1 == self.target.grid.len();
            let peak = subtube.peaks.chunks(seeds).nth(2 * state + usize::from(is_upper)).filter(|_| is_last);
            let trends = subtube.trends.chunks(seeds).nth(gate * states + state);
            // A fleet forgets its seeds, so the corners are tried in turn.
            let corner = self.samples.len() + starts.len();
            let position = |side: usize| {
                let is_high = match (peak, trends) {
                    _ if side == seeds => !is_upper,
                    (Some(peak), _) => return f64::from(peak[side]),
                    (_, Some(trends)) => (trends[side] >= 0.0) == is_upper,
                    _ => corner >> (side % tuning::CORNER_BITS) & 1 == 1,
                };
                if is_high { 1.0 } else { -1.0 }
            };
            starts.extend(self.sampler.sample_at(problem, &subtube.start, &position));
            // The outermost corner of a box is the least likely to fit an observation.
            if !problem.observations.is_empty() {
                starts.extend(self.sampler.sample(problem, &subtube.start, |_| None));
            }
            if starts.len() >= quota {
                break;
            }
        }
        starts
    }

    /// A higher degree for one of the worst subtubes; else the halves of the worst; or a fleet where halving fails.
    pub fn plan(&mut self, problem: &TubeProblem<B>, subtubes: &[Subtube<B>], spent: u64, affordable: u64) -> Plan<B> {
        let (splits, excess) = self.next_splits(problem, subtubes);
        let mut plan = Plan { parents: Vec::new(), runs: Vec::new(), work: 0, is_polish: excess < tuning::POLISH };
        let raised = |&(parent, _): &(usize, _)| {
            Some((parent, Method::raised(&subtubes[parent]).filter(|&(_, work)| work <= affordable)?))
        };
        if let Some((parent, (method, work))) = splits.iter().find_map(raised) {
            return Plan { parents: vec![parent], runs: vec![(subtubes[parent].start.clone(), method)], work, ..plan };
        }
        for (parent, halves) in splits {
            plan.parents.push(parent);
            plan.runs.extend(halves.map(|half| (half, subtubes[parent].method)));
            plan.work += 2 * subtubes[parent].work;
        }
        let missing = missing_time(problem, subtubes.iter());
        let is_gaining = missing < tuning::MISSING_LEFT * std::mem::replace(&mut self.missing, missing);
        let is_due = match self.earliest_obstacle() {
            // What inputs add is not halved with the starts.
            Some((_, Obstacle::Width)) => problem.equations.leaves_choices(),
            Some(_) => false,
            None => plan.parents.is_empty() || !is_gaining && spent + plan.work >= tuning::HALVING_WORK,
        };
        if !is_due || spent < self.next_fleet {
            return plan;
        }
        let Some(fleet) = fleet_plan(problem, subtubes, affordable) else { return plan };
        self.next_fleet = 2 * (spent + fleet.work);
        fleet
    }

    /// Puts the results of a plan's runs in the place of its parents. False if that is another method, which does not pay.
    pub fn replace(
        problem: &TubeProblem<B>,
        subtubes: &mut Vec<Subtube<B>>,
        parents: Vec<usize>,
        mut results: Vec<Subtube<B>>,
    ) -> bool {
        let standing = |own: &Subtube<B>| Standing::of(&own.tubes[0], problem.last_time() - own.reached);
        if let [result] = &mut results[..]
            && parents.iter().all(|&parent| subtubes[parent].method != result.method)
        {
            if result.method.fleet_work.is_some() {
                let missing = missing_time(problem, parents.iter().map(|&parent| &subtubes[parent]));
                if problem.last_time() - result.reached > (1.0 - GAIN) * missing {
                    return false;
                }
            } else if let [parent] = parents[..] {
                let parent = &mut subtubes[parent];
                if !standing(result).improves_on(&standing(parent), [GAIN; 2]) {
                    parent.method.may_rise = false;
                    return false;
                }
                result.meet(parent);
            }
        }
        debug_assert!(parents.is_sorted(), "removing a parent must not move one that is still to go");
        parents.into_iter().rev().for_each(|parent| drop(subtubes.swap_remove(parent)));
        subtubes.extend(results);
        true
    }

    /// The subtubes most worth splitting, each with its halves; and the worst excess.
    fn next_splits(&self, problem: &TubeProblem<B>, subtubes: &[Subtube<B>]) -> (Vec<Halving<B>>, f64) {
        let outer = self.outer(subtubes, problem.states());
        let halved = |index: usize| Some((index, halves(problem, &subtubes[index], &outer)?));
        let horizon = self.horizon(problem);
        let short: Vec<usize> = (0..subtubes.len()).filter(|&index| subtubes[index].reached < horizon).collect();
        if !short.is_empty() {
            // One subtube that is stopped for good ends the tube, so the earliest go first.
            let earliest = short.iter().map(|&index| subtubes[index].reached).fold(horizon, f64::min);
            let is_early =
                |index: &usize| subtubes[*index].reached <= earliest + tuning::EARLY_SHARE * (horizon - earliest);
            let splits: Option<_> = short.into_iter().filter(is_early).map(halved).collect();
            return (splits.unwrap_or_default(), f64::INFINITY);
        }
        let allowances = self.allowances(problem, subtubes);
        let excess = |subtube: &Subtube<B>| {
            self.bounds(problem).map(|bound| self.excess(subtube, &allowances, bound)).fold(0.0, f64::max)
        };
        let candidates = subtubes.iter().map(excess).enumerate().filter(|&(_, excess)| excess > 1.0);
        let candidates: Vec<_> = candidates.filter_map(|(index, excess)| Some((excess, halved(index)?))).collect();
        let worst = candidates.iter().map(|&(excess, _)| excess).fold(0.0, f64::max);
        let nearly_worst = candidates.into_iter().filter(|&(excess, _)| excess >= tuning::SPLIT_SHARE * worst);
        (nearly_worst.map(|(_, split)| split).collect(), worst)
    }

    /// The samples that set a bound of their hull, the latest bounds first.
    pub fn extreme_samples(&self, problem: &TubeProblem<B>) -> Vec<&Subtube<B>> {
        let mut found = Vec::new();
        for Bound { gate, state, is_upper } in self.bounds(problem).rev() {
            let bound = |tube: &GridTube<B>| tube.gate(gate)[state].bounds()[usize::from(is_upper)];
            let index = self.samples.iter().position(|sample| bound(&sample.tubes[0]) == bound(&self.target));
            found.extend(index.filter(|index| !found.contains(index)));
        }
        found.into_iter().map(|index| &self.samples[index]).collect()
    }

    /// The time that every subtube should reach.
    fn horizon(&self, problem: &TubeProblem<B>) -> f64 {
        self.earliest_obstacle()
            .map_or(problem.last_time(), |(time, _)| time - tuning::SHORTFALL * (time - problem.first_time()))
    }

    /// All bounds up to the horizon, the earliest first.
    fn bounds(&self, problem: &TubeProblem<B>) -> impl DoubleEndedIterator<Item = Bound> + use<B> {
        let (horizon, states) = (self.horizon(problem), problem.states());
        let gates = self.target.grid.partition_point(|&time| time <= horizon);
        (0..2 * gates * states).map(move |index| Bound {
            gate: index / (2 * states),
            state: index / 2 % states,
            is_upper: index % 2 == 1,
        })
    }

    /// The hull of the subtubes on the coarse grid.
    pub fn outer(&self, subtubes: &[Subtube<B>], states: usize) -> GridTube<B> {
        let mut outer = GridTube::empty(&self.target.grid, states);
        subtubes.iter().for_each(|subtube| outer.join(&subtube.tubes[0]));
        outer
    }

    /// How far a subtube may stick out, by gate and state.
    fn allowances(&self, problem: &TubeProblem<B>, subtubes: &[Subtube<B>]) -> Matrix<f64> {
        let (states, gates) = (problem.states(), self.target.grid.len());
        let outer = self.outer(subtubes, states);
        let finite = |width: f64| if width.is_finite() { width } else { 0.0 };
        let width = |gate: usize, state: usize| finite(self.target.gate(gate)[state].width());
        let greatest: Vec<f64> =
            (0..states).map(|state| (0..gates).map(|gate| width(gate, state)).fold(0.0, f64::max)).collect();
        let allowance = |gate: usize, state: usize| {
            let [now, ever] = if gate + 1 == gates { tuning::LAST_SHARES } else { tuning::EARLIER_SHARES };
            let (target, outer) = (self.target.gate(gate)[state], outer.gate(gate)[state]);
            if !target.is_empty() && !target.is_bounded() {
                return f64::INFINITY;
            }
            // Splitting cannot go below the error of a run from a point.
            let noise = self.samples.first().map_or(0.0, |sample| finite(sample.tubes[0].gate(gate)[state].width()));
            let noise = if problem.equations.leaves_choices() {
                noise * tuning::CHOICE_NOISE
            } else {
                noise * tuning::ROUNDING_NOISE
            };
            let size = if target.is_empty() { finite(outer.mig()).max(tuning::SMALLEST_SCALE) } else { target.mag() };
            let floor = tuning::RELATIVE_FLOOR * size + tuning::ABSOLUTE_FLOOR;
            let width = if width(gate, state) > tuning::SIGNAL_TO_NOISE * noise {
                width(gate, state)
            } else {
                width(gate, state).max(finite(outer.width()) / 2.0)
            };
            (self.leniency * (now * width).max(ever * greatest[state])).max(noise) + floor
        };
        Matrix::from_fn(gates, states, allowance)
    }

    /// How far a subtube sticks out of the samples' hull at a bound, in units of what is allowed.
    fn excess(&self, subtube: &Subtube<B>, allowances: &Matrix<f64>, Bound { gate, state, is_upper }: Bound) -> f64 {
        let (own, target) = (subtube.tubes[0].gate(gate)[state], self.target.gate(gate)[state]);
        let beyond = if is_upper { own.hi() - target.hi() } else { target.lo() - own.lo() };
        let excess = beyond.min(own.width()) / allowances[(gate, state)];
        if excess.is_nan() { 0.0 } else { excess }
    }
}

/// The time by which some subtubes fall short of the end.
fn missing_time<'a, B: Backend>(problem: &TubeProblem<B>, subtubes: impl Iterator<Item = &'a Subtube<B>>) -> f64 {
    subtubes.map(|subtube| problem.last_time() - subtube.reached).fold(0.0, f64::max)
}

/// One fleet for all that is lost of an initial set. It starts from the hull of those start boxes, and so replaces every
/// subtube within that.
fn fleet_plan<B: Backend>(problem: &TubeProblem<B>, subtubes: &[Subtube<B>], affordable: u64) -> Option<Plan<B>> {
    let lost = || subtubes.iter().filter(|own| own.obstacle.is_some() && own.method.fleet_work.is_none());
    let earliest = lost().min_by(|a, b| a.reached.total_cmp(&b.reached))?;
    let mut start = earliest.start.clone();
    let is_akin = |own: &Subtube<B>| own.start.initial_set == earliest.start.initial_set;
    lost().filter(|own| is_akin(own)).for_each(|own| boxes::include(&mut start.sides, &own.start.sides));
    let is_within = |own: &Subtube<B>| is_akin(own) && boxes::is_subset(&own.start.sides, &start.sides);
    let parents = (0..subtubes.len()).filter(|&index| is_within(&subtubes[index])).collect();
    let work = (tuning::FLEET_SHARE * affordable as f64) as u64;
    let is_promising = earliest.reached > problem.first_time() && work > earliest.work;
    let method = Method::fleet(problem, &start, work).filter(|_| is_promising)?;
    Some(Plan { parents, runs: vec![(start, method)], work, is_polish: false })
}

/// Halves the side that accounts for the greatest share of a state's width, in the mean over the gates.
fn halves<B: Backend>(problem: &TubeProblem<B>, subtube: &Subtube<B>, outer: &GridTube<B>) -> Option<[StartBox<B>; 2]> {
    let (states, seeds) = (problem.states(), subtube.start.sides.len() - 1);
    let influence = |index: usize| {
        let gates = subtube.trends.chunks(states * seeds).enumerate();
        let share = |(gate, trends): (usize, &[f32])| {
            let share = |state: usize| f64::from(trends[state * seeds + index].abs()) / outer.gate(gate)[state].width();
            (0..states).map(share).fold(0.0, f64::max).min(1.0)
        };
        gates.clone().map(share).sum::<f64>() / gates.len().max(1) as f64
    };
    let influence: &dyn Fn(usize) -> f64 = &influence;
    starts::halves(problem, &subtube.start, tuning::MIN_SIDE, (!subtube.trends.is_empty()).then_some(influence))
}
