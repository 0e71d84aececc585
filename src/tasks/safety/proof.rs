//! Covers the starts with boxes on which the demands are proved, unless a trajectory is found that breaks one.

use super::hunt::{Hunt, Trial, has_all_choices};
use super::tuning;
use crate::interval::Backend;
use crate::tasks::tube::grid_tube::{Grid, grid};
use crate::tasks::tube::launch::start_run;
use crate::tasks::tube::problem::TubeProblem;
use crate::tasks::tube::run::{Refuted, RunOptions, Stop};
use crate::tasks::tube::running::Running;
use crate::tasks::tube::starts::{Sampler, halves};
use crate::tasks::tube::subtube::{Method, StartBox, Subtube};

pub enum Verdict<B: Backend> {
    /// Every trajectory that counts exists as long as a demand applies, and complies.
    Safe,
    /// A run from one start is proved to count and to offend.
    Unsafe(Box<Subtube<B>>, RunOptions),
    /// [`Proof::impasse`] tells where the proof fails.
    Unknown,
}

/// A start box that is still to be followed.
struct Pending<B: Backend> {
    start: StartBox<B>,
    method: Method,
    /// The least margin of a point nearby. The least goes first, so that an offender or a tie shows early.
    margin: f64,
}

/// A run in doubt, and whether refining it is of no use.
pub struct Impasse<B: Backend> {
    pub subtube: Subtube<B>,
    pub is_final: bool,
}

pub struct Proof<B: Backend> {
    pub problem: TubeProblem<B>,
    grid: Grid,
    /// Every trajectory that counts starts in a box that is proved, pending, running, hunted or in a final impasse.
    pub proved: Vec<(StartBox<B>, Method)>,
    pending: Vec<Pending<B>>,
    run: Option<(Box<dyn Running<B>>, RunOptions)>,
    /// The box in doubt whose points are being tried, and the margin that it came with.
    hunt: Option<(Hunt<B>, Subtube<B>)>,
    margin: f64,
    sampler: Sampler,
    /// The least margin of all points so far.
    record: Option<f64>,
    pub impasse: Option<Impasse<B>>,
    finest: f64,
    max_work: u64,
    /// Once no proof is possible, how many more boxes are searched for an offender.
    last_boxes: Option<usize>,
    /// Whether a proved run shows a trajectory of the problem itself.
    can_refute: bool,
}

impl<B: Backend> Proof<B> {
    /// Sides are split down to the share `finest` of their first width.
    pub fn new(problem: TubeProblem<B>, finest: f64, is_patient: bool, can_refute: bool) -> Self {
        let slices = if problem.looks_back { tuning::OBSERVED_SLICES } else { tuning::PLAIN_SLICES };
        let pending = |start| Pending { start, method: Method::default(), margin: f64::NEG_INFINITY };
        Self {
            grid: grid(problem.first_time(), problem.last_time(), slices, false),
            proved: Vec::new(),
            pending: problem.whole_starts().map(pending).collect(),
            run: None,
            hunt: None,
            margin: f64::NEG_INFINITY,
            sampler: Sampler::default(),
            record: None,
            impasse: None,
            finest,
            max_work: if is_patient { u64::MAX } else { tuning::MAX_WORK },
            last_boxes: None,
            can_refute,
            problem,
        }
    }

    /// Does one step of one run, or begins the next.
    pub fn advance(&mut self) -> Option<Verdict<B>> {
        self.problem.work.add(tuning::WORK_PER_STEP);
        let Some((mut run, options)) = self.run.take() else { return self.begin_run() };
        let subtube = match run.advance(&mut self.problem) {
            Ok(false) => {
                self.run = Some((run, options));
                return None;
            }
            Ok(true) => self.reviewed(run.into_subtube()),
            Err(Refuted::Unfit) => return None,
            Err(Refuted::DiedOut) => Subtube { may_end: true, is_proved: false, ..run.into_subtube() },
        };
        // Inputs that are left open may have no value at all, and give no signal to name.
        let is_single =
            subtube.start.is_point() && (!has_all_choices(&options) || self.problem.equations.inputs.is_empty());
        if self.can_refute && is_single && subtube.is_proved && subtube.findings.offence.is_some() {
            return Some(Verdict::Unsafe(subtube.into(), options));
        }
        if self.hunt.is_some() {
            self.accept_trial(subtube, &options)
        } else {
            self.accept_box(subtube)
        }
        None
    }

    pub fn looks_stiff(&self) -> bool {
        self.run.as_ref().is_some_and(|(run, _)| run.looks_stiff())
    }

    /// The share of the boxes so far that are proved.
    pub fn fraction(&self) -> f64 {
        self.proved.len() as f64 / (self.proved.len() + self.pending.len() + 1) as f64
    }

    pub fn memory(&self) -> usize {
        let per_box =
            size_of::<Pending<B>>() + self.problem.initial_sets.first().map_or(0, |set| size_of_val(&set.hull[..]));
        // Each box has also left a point with the sampler.
        2 * per_box * (self.proved.len() + self.pending.len())
    }

    fn begin_run(&mut self) -> Option<Verdict<B>> {
        let (start, options): Trial<B> = match self.hunt.as_mut().map(|(hunt, _)| hunt.next_trial()) {
            Some(Some(trial)) => trial,
            Some(None) => {
                let (hunt, doubted) = self.hunt.take()?;
                self.refine(doubted, hunt.margin.unwrap_or(self.margin));
                return None;
            }
            None => {
                self.problem.work.add(self.pending.len());
                // Of equal margins the last is taken, which keeps the list short.
                let closest = self.pending.iter().enumerate().rev().min_by(|a, b| a.1.margin.total_cmp(&b.1.margin));
                let Some((place, _)) = closest else {
                    return Some(if self.is_hopeless() { Verdict::Unknown } else { Verdict::Safe });
                };
                if self.problem.work.total() > self.max_work || self.last_boxes == Some(0) {
                    return Some(Verdict::Unknown);
                }
                let Pending { start, method, margin } = self.pending.remove(place);
                (self.margin, self.last_boxes) = (margin, self.last_boxes.map(|count| count - 1));
                (start, RunOptions { stop: Stop::Doubt, ..RunOptions::by(method) })
            }
        };
        let run = start_run(&self.problem, start, options.clone(), std::slice::from_ref(&self.grid));
        self.run = Some((run, options));
        None
    }

    /// Settles what the observations have narrowed, and doubts the times that the run has not reached.
    fn reviewed(&mut self, mut subtube: Subtube<B>) -> Subtube<B> {
        let (problem, Subtube { findings, tubes, start, reached, .. }) = (&mut self.problem, &mut subtube);
        if problem.looks_back {
            let constants = &start.sides[problem.states()..start.sides.len() - 1];
            problem.demands.review(&tubes[0], constants, *reached, findings);
        }
        if let Some((demand, times)) = problem.demands.after(*reached) {
            findings.doubt(demand, times);
        }
        tubes.clear();
        subtube
    }

    fn accept_box(&mut self, subtube: Subtube<B>) {
        if complies(&subtube) {
            return self.proved.push((subtube.start, subtube.method));
        }
        let hunt = Hunt::new(&mut self.problem, &mut self.sampler, &subtube, self.record.is_none());
        self.hunt = Some((hunt, subtube));
    }

    fn accept_trial(&mut self, trial: Subtube<B>, options: &RunOptions) {
        let margin = trial.findings.margin();
        let is_record = has_all_choices(options) && self.record.is_none_or(|record| margin < record);
        if is_record {
            self.record = Some(margin);
        }
        if let Some((hunt, _)) = &mut self.hunt {
            hunt.follow_up(&mut self.problem, &mut self.sampler, (&trial, options), is_record);
        }
        // No box around this point will do better than the point. If it may not count, a small box may yet be refuted.
        let counts = trial.is_proved || !self.problem.looks_back;
        if has_all_choices(options) && !complies(&trial) && counts {
            self.give_up(trial);
        }
    }

    fn refine(&mut self, mut doubted: Subtube<B>, margin: f64) {
        // The halves go back to a lower degree of the same box, if this one has done no better.
        if let Some(Impasse { subtube: earlier, .. }) = &self.impasse
            && earlier.start.sides == doubted.start.sides
            && doubted.reached <= earlier.reached
            && doubted.error_share > tuning::ERRORS_LEFT * earlier.error_share
        {
            doubted.method = Method { may_rise: false, ..earlier.method };
        }
        if let Some((method, _)) = Method::raised(&doubted).filter(|_| !self.is_hopeless()) {
            self.pending.push(Pending { start: doubted.start.clone(), method, margin: margin.min(self.margin) });
            self.impasse = Some(Impasse { subtube: doubted, is_final: false });
            return;
        }
        let (slopes, sides) = (doubted.findings.closest.as_ref().map(|own| &own.by_seeds[..]), &doubted.start.sides);
        let effect = |seed: usize| slopes.map_or(0.0, |slopes| slopes[seed].abs() * sides[seed].width());
        let total: f64 = (0..sides.len() - 1).map(effect).filter(|effect| effect.is_finite()).sum();
        let influence = |seed: usize| if total > 0.0 { (effect(seed) / total).min(1.0) } else { 0.0 };
        let Some(halves) = halves(&self.problem, &doubted.start, self.finest, Some(&influence)) else {
            return self.give_up(doubted);
        };
        self.pending.extend(halves.map(|start| Pending { start, method: doubted.method, margin }));
        if !self.is_hopeless() {
            self.impasse = Some(Impasse { subtube: doubted, is_final: false });
        }
    }

    /// Leaves only a short search for an offender.
    fn give_up(&mut self, subtube: Subtube<B>) {
        if !self.is_hopeless() {
            self.max_work = self.max_work.min(self.problem.work.total() + tuning::LAST_WORK);
            self.last_boxes = Some(tuning::LAST_BOXES);
            self.impasse = Some(Impasse { subtube, is_final: true });
        }
    }

    fn is_hopeless(&self) -> bool {
        self.impasse.as_ref().is_some_and(|impasse| impasse.is_final)
    }
}

/// Whether all trajectories of a reviewed run are proved to last and to meet the demands.
fn complies<B: Backend>(subtube: &Subtube<B>) -> bool {
    subtube.findings.doubts.is_empty() && !subtube.may_end && subtube.obstacle.is_none()
}
