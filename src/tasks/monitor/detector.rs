//! Examines one row after another, remembering no more than the longest window.
//!
//! Propagation through the longest window, with the readings in between, finds most faults, and a
//! [balance](super::balance) those that need two states together. Where they find none, a
//! floating-point run that joins the two ends of a window suggests that there is none to find. Only a window that is
//! left in doubt by both gets a search.

use super::balance::Balance;
use super::measurement::{AdmissibleRange, ErrorModel};
use super::observer::Observer;
use super::outcome::{Envelope, Sample};
use super::prediction::Prediction;
use super::refutation::refutes;
use super::tuning::{MAX_TERMS, MIN_BALANCED_WINDOW, SHARP_EXCESS};
use super::window::Window;
use crate::contract::Propagator;
use crate::eval::{Context, Recurrence, Work};
use crate::guess::shooting::{self, Shooting};
use crate::interval::{Backend, Interval, Tight};
use crate::model::{Dynamics, Formula, Monitor};

pub struct SlidingWindows<B: Backend> {
    recurrence: Recurrence,
    error_model: ErrorModel<B>,
    parameters: Vec<AdmissibleRange<B>>,
    is_contradictory: bool,
    /// The states and inputs of the latest rows.
    history: Vec<AdmissibleRange<B>>,
    /// Their enclosures, with the inputs narrowed by the row that they lead to.
    narrowed: Vec<Interval<B>>,
    has_relations: bool,
    /// For the formulas of the first row until that is examined, and for those of any other; `None` if there are none.
    first_formulas: Option<Propagator<B>>,
    formulas: Option<Propagator<B>>,
    /// With the window of one step that narrows the box of each of its links.
    balance: Option<(Balance<B>, Window<B>)>,
    /// Shortest first.
    windows: Vec<Window<B>>,
    shooting: Shooting<B>,
    prediction: Prediction<B>,
    /// The ranges of the unknowns of the window in hand, and the box that encloses them.
    ranges: Vec<AdmissibleRange<B>>,
    unknowns: Vec<Interval<B>>,
    work: Work,
}

impl<B: Backend> SlidingWindows<B> {
    pub fn new(mut context: Context<B>, dynamics: &Dynamics, monitor: &Monitor) -> Result<Self, String> {
        let recurrence = Recurrence::new(&mut context, dynamics)?;
        let relation = Formula::all(monitor.relations.clone());
        let terms_per_step =
            context.tape(&[recurrence.outputs.clone(), relation.expressions()].concat()).size() + recurrence.width;
        if terms_per_step.saturating_mul(monitor.windows.iter().sum()) > MAX_TERMS {
            return Err(format!("written out, the windows are past the limit of {MAX_TERMS} terms; shorten them"));
        }
        let (model, states) = (&context.model, &recurrence.variables[recurrence.parameters..][..recurrence.states]);
        let parameters: Vec<_> =
            dynamics.parameters.iter().map(|binding| AdmissibleRange::declared(model, binding)).collect();

        let mut declared: Vec<_> = parameters.iter().map(|range| range.outer).collect();
        declared.resize(recurrence.variables.len(), Interval::ENTIRE);
        let mut constraints = Propagator::new(&context, &dynamics.initial, &recurrence.variables, &[]);
        constraints.load(&declared);

        let error_model = ErrorModel::new(model, monitor, states, &dynamics.inputs);
        let (shooting, prediction) = (Shooting::new(&context, &recurrence), Prediction::new(&context, &recurrence));
        let propagator = |formulas: Vec<Formula>| {
            let has_any = !formulas.is_empty();
            let formula = Formula::all(formulas.into_iter().chain([dynamics.initial.clone()]));
            has_any.then(|| Propagator::new(&context, &formula, &recurrence.variables, &[]))
        };
        let first_formulas = propagator([&monitor.start[..], &monitor.relations].concat());
        let formulas = propagator(monitor.relations.clone());
        let longest = monitor.windows.last().copied().unwrap_or(0);
        let has_balance = recurrence.states > 1 && longest >= MIN_BALANCED_WINDOW;
        let balance = has_balance.then(|| Balance::new(&context, &recurrence, longest));
        let mut window = |length| Window::new(&mut context, dynamics, &recurrence, &relation, length);
        Ok(Self {
            balance: balance.map(|balance| (balance, window(1))),
            windows: monitor.windows.iter().copied().map(window).collect(),
            has_relations: formulas.is_some(),
            narrowed: Vec::new(),
            first_formulas,
            formulas,
            is_contradictory: !constraints.propagate(),
            history: Vec::new(),
            ranges: Vec::new(),
            unknowns: Vec::new(),
            work: context.work,
            recurrence,
            error_model,
            parameters,
            shooting,
            prediction,
        })
    }

    /// The number of windows for which there are enough rows.
    fn fitting_windows(&self) -> usize {
        self.windows.partition_point(|window| window.length < self.history.len() / self.recurrence.width)
    }

    /// Narrows the latest row by its formulas.
    fn impose_formulas(&mut self) {
        let mut first = self.first_formulas.take();
        let Some(formulas) = first.as_mut().or(self.formulas.as_mut()) else { return };
        let start = self.history.len() - self.recurrence.width;
        let row = &mut self.history[start..];
        formulas.load(&self.parameters.iter().chain(&*row).map(|range| range.outer).collect::<Vec<_>>());
        let is_possible = formulas.propagate();
        for (range, &side) in row.iter_mut().zip(&formulas.sides()[self.parameters.len()..]) {
            *range = range.constrained(if is_possible { side } else { Interval::EMPTY });
        }
    }

    /// Adds the latest step to the balance. Gives the fewest steps in which the balance proves a fault.
    fn misfit_of_balance(&mut self) -> Option<usize> {
        let Recurrence { parameters, states, width, .. } = self.recurrence;
        let previous = self.history.len().checked_sub(2 * width).filter(|_| self.balance.is_some())?;
        self.load_narrowed(1);
        let (balance, step) = self.balance.as_mut()?;
        let sides = step.survives_propagation(&self.unknowns).then(|| &step.sides()[..parameters + width]);
        balance.extend(sides);
        // Every window that has these inputs act has both of the step's rows.
        self.narrowed[previous + states..previous + width].copy_from_slice(&sides?[parameters + states..]);
        balance.shortest_misfit(&self.narrowed[previous + width..][..states])
    }

    /// Sets `unknowns` to a box that holds every run that fits the window which ends at the latest row. That row's
    /// inputs have yet to act, so only a relation bears on them.
    fn load_narrowed(&mut self, length: usize) {
        let Recurrence { states, width, .. } = self.recurrence;
        self.unknowns.clear();
        self.unknowns.extend(self.parameters.iter().map(|range| range.outer));
        self.unknowns.extend(&self.narrowed[self.narrowed.len() - (length + 1) * width..]);
        if !self.has_relations {
            self.unknowns[self.recurrence.state(length, states)..].fill(Interval::ENTIRE);
        }
    }

    /// Takes in hand the window that ends at the latest row. That row's inputs have yet to act.
    fn load(&mut self, length: usize) {
        let Recurrence { states, width, .. } = self.recurrence;
        let rows = &self.history[self.history.len() - (length + 1) * width..];
        self.ranges.clone_from(&self.parameters);
        self.ranges.extend(&rows[..length * width + states]);
        self.ranges.extend((states..width).map(|_| AdmissibleRange::FREE));
        self.unknowns.clear();
        self.unknowns.extend(self.ranges.iter().map(|range| range.outer));
    }

    fn is_refuted_by_propagation(&mut self, window: usize) -> bool {
        self.load_narrowed(self.windows[window].length);
        !self.windows[window].survives_propagation(&self.unknowns)
    }

    fn is_refuted_by_search(&mut self, window: usize) -> bool {
        let length = self.windows[window].length;
        self.load(length);
        self.load_narrowed(length);
        let narrowed = |(range, side): (&AdmissibleRange<B>, &Interval<B>)| shooting::Range {
            bounds: side.bounds(),
            ..range.approximate()
        };
        self.shooting.load(self.ranges.iter().zip(&self.unknowns).map(narrowed), length);
        !self.shooting.reaches()
            && refutes(&self.recurrence, &mut self.windows[window], &mut self.prediction, &self.unknowns, &self.work)
    }

    /// The outer and the inner envelope of each state at the end of the window in hand. An inner one may be empty.
    fn envelopes(&mut self, length: usize) -> Vec<[Interval<B>; 2]> {
        self.shooting.load(self.ranges.iter().map(AdmissibleRange::approximate), length);
        let states = 0..self.recurrence.states;
        let inner_of = |state| self.inner(length, state).unwrap_or(Interval::EMPTY);
        let inner: Vec<_> = states.map(inner_of).collect();
        let is_sharp = |(outer, inner): (&Interval<B>, &Interval<B>)| {
            !inner.is_empty() && outer.width() <= (1.0 + SHARP_EXCESS) * inner.width()
        };
        let mut outer = self.prediction.natural(&self.unknowns, length);
        if !outer.iter().zip(&inner).all(is_sharp) {
            outer = self.prediction.outer(&self.unknowns, length);
        }
        outer.iter().zip(inner).map(|(&outer, inner)| [outer, inner]).collect()
    }

    /// The inner envelope of a state at the end of the window that `shooting` has in hand.
    fn inner(&mut self, length: usize, state: usize) -> Option<Interval<B>> {
        if self.has_relations {
            return None;
        }
        let [low, high] = [1.0, -1.0].map(|weight| {
            let run = self.shooting.minimise(state, weight);
            self.prediction.attained(&self.ranges, run, length, state)
        });
        Some(Interval::new(low?.hi(), high?.lo()))
    }
}

impl<B: Backend> Observer for SlidingWindows<B> {
    fn examine(&mut self, readings: &[Interval<Tight>]) -> Option<usize> {
        let kept = self.windows.last().map_or(0, |window| window.length) * self.recurrence.width;
        self.history.drain(..self.history.len().saturating_sub(kept));
        self.narrowed.drain(..self.narrowed.len().saturating_sub(kept));
        self.error_model.append(readings, &mut self.history);
        self.impose_formulas();
        self.narrowed.extend(self.history[self.narrowed.len()..].iter().map(|range| range.outer));
        let misfit = self.misfit_of_balance();
        let fitting = self.fitting_windows();
        let longest = fitting.checked_sub(1)?;
        let unbalanced = misfit.and_then(|steps| (0..fitting).find(|&window| self.windows[window].length >= steps));
        let refuted = match unbalanced.or_else(|| self.is_refuted_by_propagation(longest).then_some(longest)) {
            Some(known) => (0..known).find(|&window| self.is_refuted_by_propagation(window)).unwrap_or(known),
            None => (0..=longest).find(|&window| self.is_refuted_by_search(window))?,
        };
        Some(self.windows[refuted].length)
    }

    fn sample(&mut self, alarm: Option<usize>) -> Sample {
        let longest = self.windows[..self.fitting_windows()].last().map_or(0, |window| window.length);
        let length = alarm.unwrap_or(longest);
        self.load(length);
        let shown = |side: Interval<B>| (!side.is_empty()).then(|| side.into());
        let readings = &self.unknowns[self.recurrence.state(length, 0)..][..self.recurrence.states];
        let mut states: Vec<Envelope> = readings.iter().copied().map(Envelope::of_reading).collect();
        if length > 0 {
            for (envelope, [outer, inner]) in states.iter_mut().zip(self.envelopes(length)) {
                (envelope.outer, envelope.inner) = (shown(outer), shown(inner));
            }
        }
        Sample { window: length, states, readings: Vec::new() }
    }

    fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    fn work(&self) -> &Work {
        &self.work
    }

    fn memory(&self) -> usize {
        let balance = self.balance.as_ref().map_or(0, |(balance, _)| balance.memory());
        balance + self.windows.iter().map(Window::memory).sum::<usize>()
    }
}
