//! From a problem to a solution, a step at a time. Every shell drives this.

use crate::interval::{Backend, Soft};
use crate::model::problem::Problem;
use crate::model::statement::Statement;
use crate::model::{Model, Slider};
use crate::rewrite;
use crate::search::Budget;
use crate::syntax::{self, Error, Inputs};
use crate::tasks::batch::Batch;
use crate::tasks::options::{Arithmetic, Options};
use crate::tasks::outline::reported;
use crate::tasks::solution::{FORMAT, Solution, Status};
use crate::tasks::{self, Bounds, Cause, Lending, Search, Sink, Step};

/// How many looks at the clock pass between two looks at the memory held.
const LOOKS_PER_MEMORY_CHECK: u32 = 32;

/// A shorter loop is cheap to write out, and its rounds then share what they learn of common subexpressions.
const SHORTEST_ROLLED_LOOP: usize = 2000;

/// Solves a problem to the end, on the calling thread.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, Error> {
    let mut solver = Solver::new(problem, &Options { stream: false, ..options.clone() })?;
    solver.step(|| false);
    Ok(solver.solution())
}

/// A search in progress. What it has proved holds whenever it is stopped.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// let problem = boxwise::read("var x, y in [-6, 6]\nprecision 1e-12\nsin(x*y) > 0.5", None)?;
/// let mut solver = boxwise::Solver::new(&problem, &boxwise::Options::default())?;
/// let deadline = Instant::now() + Duration::from_millis(20);
/// solver.step(|| Instant::now() > deadline);
/// assert_eq!(solver.solution().status(), boxwise::Status::Cancelled);
/// # Ok::<(), boxwise::Error>(())
/// ```
pub struct Solver {
    search: Box<dyn Search>,
    state: Step,
    warnings: Vec<String>,
    variables: Vec<String>,
    backend: &'static str,
    relaxed: Option<f64>,
    /// Those that the caller set.
    sliders: Vec<Slider>,
    region: Option<Vec<Bounds>>,
    boxes: bool,
    stream: bool,
    memory_limit: usize,
}

/// The statement of a problem, with the sliders and the files of these options.
pub(crate) fn expand(problem: &Problem, options: &Options) -> Result<Statement, Error> {
    syntax::expand(problem, &inputs(options))
}

fn inputs(options: &Options) -> Inputs {
    let shortest_rolled_loop = Some(SHORTEST_ROLLED_LOOP);
    Inputs { sliders: options.slider_decimals(), files: options.files.clone(), shortest_rolled_loop }
}

pub(crate) fn lower(problem: &Problem, options: &Options) -> Result<Model, Error> {
    rewrite::lower(&expand(problem, options)?)
}

/// The same, unless `should_stop` ends the reading of long data and loops. Then the result is all there is to say.
#[cfg(all(feature = "cli", not(target_arch = "wasm32")))]
pub(crate) fn lower_until(
    problem: &Problem,
    options: &Options,
    should_stop: &dyn Fn() -> bool,
) -> Result<Result<Model, Solution>, Error> {
    let has_stopped = std::cell::Cell::new(false);
    let statement = syntax::expand_until(problem, &inputs(options), &|| {
        has_stopped.set(should_stop());
        has_stopped.get()
    });
    if !has_stopped.get() {
        return rewrite::lower(&statement?).map(Ok);
    }
    let unread = Model { task: crate::model::Task::Narrow, ..Model::default() };
    let solver = Solver::of(unread, &Options { backend: options.backend, ..Options::default() })?;
    let reason = Some("the problem was still being read, so nothing is claimed".to_owned());
    Ok(Err(Solution { reason, ..solver.solution() }))
}

#[cfg(any(target_arch = "wasm32", test))]
pub(crate) fn describe(problem: &Problem, mut model: Model) -> tasks::outline::Outline {
    for (unknown, side) in model.default_region().into_iter().flatten().enumerate() {
        model.confine(unknown, side);
    }
    tasks::outline::Outline::of(&model, problem.data_files())
}

impl Solver {
    /// Checks the problem and sets its search up.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        Self::of(lower(problem, options)?, options)
    }

    /// The same for a statement that a [`crate::build::Builder`] has made.
    pub fn for_statement(statement: &Statement, options: &Options) -> Result<Self, Error> {
        Self::of(rewrite::lower(statement)?, options)
    }

    /// The same for a problem that has been lowered with these options.
    pub(crate) fn of(model: Model, options: &Options) -> Result<Self, Error> {
        let region = model.default_region().filter(|_| options.region.is_none() && options.witness_at.is_none());
        let confined = region
            .map(|sides| Options { region: Some(sides.into_iter().map(Into::into).collect()), ..options.clone() });
        let options = confined.as_ref().unwrap_or(options);
        match options.backend {
            Arithmetic::Soft => Self::on::<Soft>(model, options),
            #[cfg(hardware)]
            Arithmetic::Hardware => Self::on::<crate::interval::Hardware>(model, options),
            #[cfg(not(hardware))]
            Arithmetic::Hardware => Err(Error::general(NO_HARDWARE)),
        }
    }

    fn on<B: Backend>(model: Model, options: &Options) -> Result<Self, Error> {
        let given = options.slider_decimals();
        Ok(Self {
            state: Step::Paused,
            warnings: model.warnings.clone(),
            variables: options.side_names(&model, reported(&model)),
            backend: B::NAME,
            relaxed: model.relaxation,
            sliders: model.sliders.iter().filter(|slider| given.contains_key(&slider.name)).cloned().collect(),
            region: options.region.clone(),
            boxes: options.boxes,
            stream: options.stream,
            memory_limit: options.memory_limit(),
            search: tasks::start::<B>(model, options).map_err(Error::general)?,
        })
    }

    /// Works until the search is over or `should_pause`, which is asked often, says so. Gives the boxes proved
    /// meanwhile if [`Options::stream`] is set.
    pub fn step(&mut self, mut should_pause: impl FnMut() -> bool) -> Vec<Batch> {
        let mut sink = Sink::new(self.stream);
        let mut paused = false;
        while !paused && !self.is_done() {
            let mut looks = 0;
            let mut look = || {
                looks += 1;
                paused = should_pause();
                paused || looks == LOOKS_PER_MEMORY_CHECK
            };
            self.state = self.search.step(&mut Budget::until(&mut look), &mut sink);
            if !self.is_done() && self.search.memory() > self.memory_limit {
                self.state = Step::Limit(Cause::Memory, "the memory limit was reached; try a coarser precision".into());
            }
            paused |= self.is_waiting();
        }
        sink.into_batches()
    }

    /// Whether the search is complete, or at a limit that further steps cannot pass.
    pub fn is_done(&self) -> bool {
        !matches!(self.state, Step::Paused | Step::Waiting)
    }

    /// Whether the last step found nothing to do but what is lent to helpers.
    pub(crate) fn is_waiting(&self) -> bool {
        self.state == Step::Waiting
    }

    /// What is proved so far. Its `seconds` is zero, as the solver has no clock.
    pub fn solution(&self) -> Solution {
        self.report(self.boxes)
    }

    /// The figures of [`Self::solution`] without its box lists: quick enough for progress reports.
    pub(crate) fn figures(&self) -> Solution {
        self.report(false)
    }

    /// A rough share of the work done, from 0 to 1.
    pub(crate) fn fraction(&self) -> f64 {
        if self.state == Step::Complete { 1.0 } else { self.search.fraction().clamp(0.0, 1.0) }
    }

    /// The search as one to [share](crate::share), if it is one and is not done.
    pub(crate) fn lending(&mut self) -> Option<&mut dyn Lending<Sink>> {
        if self.is_done() { None } else { self.search.lending() }
    }

    pub(crate) fn is_streamed(&self) -> bool {
        self.stream
    }

    fn report(&self, boxes: bool) -> Solution {
        let (status, cause, reason) = match &self.state {
            Step::Paused | Step::Waiting => (Status::Cancelled, None, self.search.hindrance()),
            Step::Complete => (Status::Complete, None, None),
            Step::Limit(cause, reason) => (Status::Limit, Some(*cause), Some(reason.clone())),
        };
        Solution {
            format: FORMAT,
            status,
            reason,
            cause,
            warnings: [self.warnings.clone(), self.search.warnings()].concat(),
            variables: self.variables.clone(),
            backend: self.backend.into(),
            seconds: 0.0,
            relaxed: self.relaxed,
            sliders: self.sliders.iter().map(|slider| (slider.name.clone(), slider.value)).collect(),
            exact_sliders: self.sliders.iter().filter_map(|own| Some((own.name.clone(), own.exact.clone()?))).collect(),
            region: self.region.clone(),
            outcome: self.search.outcome(boxes),
        }
    }
}

#[cfg(not(hardware))]
pub(crate) const NO_HARDWARE: &str = "this build has no hardware backend: build the CLI with ./build.sh, or install GMP \
    and MPFR and, on x86-64, run cargo install with RUSTFLAGS=-Ctarget-cpu=haswell";
