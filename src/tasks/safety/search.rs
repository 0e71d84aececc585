//! The proof of a safety question, and around it the pictures: a first tube, the offender, and the last tube.

use std::collections::BTreeMap;

use super::proof::{Proof, Verdict};
use super::{tuning, wording};
use crate::eval::Work;
use crate::interval::{Backend, Interval};
use crate::model::{Demand, Dynamics, Model, NodeId};
use crate::tasks::truth::Truth;
use crate::tasks::tube::effort::Effort;
use crate::tasks::tube::grid_tube::grid;
use crate::tasks::tube::launch::start_run;
use crate::tasks::tube::problem::TubeProblem;
use crate::tasks::tube::report::STIFF;
use crate::tasks::tube::run::{RunOptions, Stop};
use crate::tasks::tube::running::Running;
use crate::tasks::tube::search::TubeSearch;
use crate::tasks::tube::subtube::{Method, StartBox, Subtube};
use crate::tasks::tube::warnings::{IGNORED, unbounded_start};
use crate::tasks::tube::{self, Offender, Slice};
use crate::tasks::{Bounds, Budget, Options, Outcome, Search, Sink, Started, Step};

pub fn start<B: Backend>(model: &Model, demands: &[Demand], options: &Options) -> Started {
    let (mut model, precision) = (model.clone(), model.precision);
    model.precision = precision.map(|precision| precision.min(tube::PRECISION));
    let mut dynamics = model.dynamics.take().ok_or("a safety question needs `time`")?;
    // The other variables of a demand are split like parameters. None has an empty range, so no start is lost.
    for other in demands.iter().flat_map(|demand| &demand.others) {
        dynamics.parameters.extend((!dynamics.parameters.contains(other)).then_some(*other));
    }
    let problem = TubeProblem::<B>::new(&model, &until_last_reading(&model, &dynamics, demands), demands)?;
    let finest = precision.unwrap_or(tuning::PRECISION);
    let mut search = SafetySearch {
        moments: demands.iter().map(|demand| model.variable(demand.moment).name.clone()).collect(),
        proof: Proof::new(problem, finest, options.has_time_limit || options.is_thorough, !dynamics.is_widened),
        result: None,
        pictures: Vec::new(),
        spare: None,
        offender: None,
        options: Options { files: BTreeMap::new(), ..options.clone() },
        work: Work::default(),
    };
    if options.boxes || options.stream {
        let whole_time = || TubeProblem::<B>::new(&model, &dynamics, &[]);
        let first = whole_time()?;
        let cover = first.whole_starts().map(|start| (start, Method::default())).collect();
        search.pictures.push(TubeSearch::new(first, cover, options, Effort::none(), false));
        search.spare = Some(whole_time()?);
    }
    Ok(Box::new(search))
}

/// Names each state by its start, for a question that the search for truths decides: its witness then reads alike.
pub fn name_starts(model: &mut Model) {
    let Some(dynamics) = &model.dynamics else { return };
    let first = dynamics.time.lower.and_then(|first| model.graph.enclosure(first)).map_or(0.0, wording::shortest);
    for state in &dynamics.states {
        let name = &mut model.variables[state.variable.index()].name;
        *name = wording::reading(name, first);
    }
}

/// The same dynamics, ending at the last time of which a demand or an observation speaks.
fn until_last_reading(model: &Model, dynamics: &Dynamics, demands: &[Demand]) -> Dynamics {
    let upper_end = |&time: &NodeId| model.graph.enclosure(time).map_or(f64::INFINITY, Interval::hi);
    let readings = demands.iter().map(|demand| demand.latest).chain(dynamics.observations.iter().map(|own| own.latest));
    let last = readings.chain(dynamics.time.lower).max_by(|a, b| upper_end(a).total_cmp(&upper_end(b)));
    let mut shortened = dynamics.clone();
    shortened.time.upper =
        dynamics.time.upper.into_iter().chain(last).min_by(|a, b| upper_end(a).total_cmp(&upper_end(b)));
    shortened
}

struct SafetySearch<B: Backend> {
    /// What each demand calls its time.
    moments: Vec<String>,
    proof: Proof<B>,
    /// The verdict, without the tube.
    result: Option<Truth>,
    /// If slices are wanted: a quick tube from before the proof, and later one from after it, which takes `spare`.
    pictures: Vec<TubeSearch<B>>,
    spare: Option<TubeProblem<B>>,
    /// The offender again, on a fine grid.
    offender: Option<Box<dyn Running<B>>>,
    options: Options,
    /// That of the proof and of the pictures, which count their own.
    work: Work,
}

impl<B: Backend> SafetySearch<B> {
    /// False if nothing is left to do.
    fn advance(&mut self, sink: &mut Sink) -> bool {
        let before = self.work_of_parts();
        if let Some(mut run) = self.offender.take() {
            match run.advance(&mut self.proof.problem) {
                Ok(false) => self.offender = Some(run),
                Ok(true) => self.draw_offender(run.subtube()),
                Err(_) => {}
            }
        } else if let Some(picture) = self.pictures.last_mut().filter(|picture| !picture.is_done()) {
            picture.advance(sink);
        } else if self.result.is_some() {
            return false;
        } else if let Some(verdict) = self.proof.advance() {
            self.plan_picture(&verdict);
            self.result = Some(self.conclude(verdict));
        }
        self.work.add((self.work_of_parts() - before) as usize);
        true
    }

    fn work_of_parts(&self) -> u64 {
        self.proof.problem.work.total() + self.pictures.iter().map(|own| own.problem.work.total()).sum::<u64>()
    }

    /// The boxes of a proof give a tube that keeps to the limit. It is tightened a little, as is one without a proof.
    fn plan_picture(&mut self, verdict: &Verdict<B>) {
        let Some(problem) = self.spare.take() else { return };
        let proved = &self.proof.proved;
        let whole: Vec<_> = problem.whole_starts().map(|start| (start, Method::default())).collect();
        let is_kept = matches!(verdict, Verdict::Safe) && proved.len() <= tuning::MAX_DRAWN_BOXES;
        let cover = if is_kept { proved.clone() } else { whole };
        let options = Options { stream: false, boxes: true, ..self.options.clone() };
        self.pictures.push(TubeSearch::new(problem, cover, &options, Effort::brief(), false));
    }

    fn conclude(&mut self, verdict: Verdict<B>) -> Truth {
        match verdict {
            Verdict::Safe => Truth { truth: Some(true), ..Truth::default() },
            Verdict::Unsafe(subtube, options) => self.refutation(&subtube, options),
            Verdict::Unknown => {
                let Proof { problem, impasse: Some(impasse), .. } = &mut self.proof else { return Truth::default() };
                let doubt = impasse.subtube.findings.doubts.first();
                let moment = doubt.map_or((&problem.labels.time, problem.ends[0].hull(problem.ends[1])), |doubt| {
                    (&self.moments[doubt.demand], doubt.times.cast())
                });
                let (name, times) = (moment.0.clone(), moment.1);
                let undecided = wording::named(problem, &impasse.subtube.start, (&name, times));
                Truth {
                    undecided: Some(undecided),
                    obstacle: Some(wording::obstacle(problem, impasse)),
                    ..Truth::default()
                }
            }
        }
    }

    fn refutation(&mut self, subtube: &Subtube<B>, options: RunOptions) -> Truth {
        let (problem, offence) = (&mut self.proof.problem, subtube.findings.offence.as_ref().expect("it offends"));
        let sides = wording::named(problem, &subtube.start, (&self.moments[offence.demand], offence.time.into()));
        let witness = sides.into_iter().map(|(name, side)| (name, wording::shortest(side.interval::<B>()))).collect();
        let inputs = input_signals(problem, &subtube.start, &options);
        let offender = Offender { time: offence.time, state: Bounds::of_box(&offence.states), inputs, slices: None };
        if self.options.boxes {
            let grids = [grid(problem.first_time(), problem.last_time(), tuning::OFFENDER_SLICES, false)];
            let options = RunOptions { stop: Stop::End, ..options };
            self.offender = Some(start_run(problem, subtube.start.clone(), options, &grids));
        }
        Truth { truth: Some(false), witness: Some(witness), offender: Some(offender), ..Truth::default() }
    }

    fn draw_offender(&mut self, subtube: &Subtube<B>) {
        let tube = &subtube.tubes[0];
        let stretches = tube.grid.windows(2).enumerate().take_while(|(_, ends)| ends[1] <= subtube.reached);
        let slice = |(index, ends): (usize, &[f64])| Slice {
            time: Bounds { lo: ends[0], hi: ends[1] },
            r#box: Bounds::of_box(tube.slice(index)),
        };
        if let Some(Truth { offender: Some(offender), .. }) = &mut self.result {
            offender.slices = Some(stretches.map(slice).collect());
        }
    }
}

/// For each input of a run that leaves no choice, its values and the times from which they apply.
fn input_signals<B: Backend>(
    problem: &TubeProblem<B>,
    start: &StartBox<B>,
    options: &RunOptions,
) -> BTreeMap<String, Vec<[f64; 2]>> {
    let stretches: Vec<(f64, &[f64])> = match (&options.signal, &problem.fields[options.fields].choice) {
        (Some(signal), _) => signal.stretches.iter().map(|stretch| (stretch.from, &stretch.values[..])).collect(),
        (None, Some((values, _))) => vec![(start.sides[start.sides.len() - 1].lo(), values)],
        (None, None) => return BTreeMap::new(),
    };
    let signal = |(input, name): (usize, &String)| {
        let mut changes: Vec<[f64; 2]> = stretches.iter().map(|&(from, values)| [from, values[input]]).collect();
        changes[0][0] = problem.labels.first_time;
        changes.dedup_by_key(|change| change[1]);
        (name.clone(), changes)
    };
    problem.labels.inputs.iter().enumerate().map(signal).collect()
}

impl<B: Backend> Search for SafetySearch<B> {
    fn step(&mut self, budget: &mut Budget, sink: &mut Sink) -> Step {
        while self.advance(sink) {
            if budget.is_spent(&self.work) {
                return Step::Paused;
            }
        }
        Step::Complete
    }

    fn outcome(&self, boxes: bool) -> Outcome {
        let mut result = self.result.clone().unwrap_or_default();
        if boxes {
            let tubes = self.pictures.iter().map(|picture| picture.tube(true));
            result.tube = tubes.max_by(|a, b| a.reached.total_cmp(&b.reached));
        } else if let Some(offender) = &mut result.offender {
            offender.slices = None;
        }
        Outcome::Truth(result)
    }

    fn hindrance(&self) -> Option<String> {
        self.proof.looks_stiff().then(|| STIFF.into())
    }

    fn warnings(&self) -> Vec<String> {
        let problem = &self.proof.problem;
        let is_true = self.result.as_ref().is_some_and(|result| result.truth == Some(true));
        let starts: Vec<&[Interval<B>]> = problem.initial_sets.iter().map(|set| &set.hull[..]).collect();
        let found = [
            (problem.has_quantifier && !is_true).then(|| IGNORED.into()),
            unbounded_start(problem, &starts).filter(|_| !is_true && !problem.looks_back),
            (is_true && self.proof.proved.is_empty()).then(|| wording::VACUOUS.into()),
        ];
        found.into_iter().flatten().collect()
    }

    fn fraction(&self) -> f64 {
        if self.result.is_some() { 1.0 } else { self.proof.fraction() }
    }

    fn memory(&self) -> usize {
        self.proof.memory() + self.pictures.iter().map(Search::memory).sum::<usize>()
    }
}
