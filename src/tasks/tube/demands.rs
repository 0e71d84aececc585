//! Holds the steps of a run against the demands of a safety question.
//!
//! A demand is tried on a box around a stretch of time, then on the set itself, and then on the halves of the stretch.

use super::departure::Departure;
use super::findings::{Approach, Findings, Offence};
use super::grid_tube::GridTube;
use super::tuning::demands as tuning;
use crate::eval::{Truth, Work};
use crate::interval::{Backend, Interval, Regularity, Tight};
use crate::model::{Demand, Formula, Model, Relation};
use crate::ode::boxes::{self, IntervalBox};
use crate::ode::{Conditions, Equations, FlowSet, Gate, Step, oriented_formula};
use crate::order::Order;

pub struct Demands<B: Backend> {
    windows: Vec<Window>,
    /// One formula for each demand, of the states, the constants and the time.
    conditions: Conditions<B>,
    formulas: Vec<Formula>,
    /// For the first switching functions, if runs start at the first time.
    departures: Vec<Departure<B>>,
    /// The states, the constants and the time at the start of the present run, if that is the first time.
    start: Option<IntervalBox<B>>,
    first_time: f64,
    work: Work,
}

#[derive(Clone, Copy)]
struct Window {
    /// Encloses the times to which a demand applies; and times that are proved to be among them.
    outer: Interval<Tight>,
    inner: Interval<Tight>,
}

/// By how much a formula holds, unproved: `sign` times a switching function.
#[derive(Clone, Copy)]
struct Margin {
    value: f64,
    function: Option<(usize, f64)>,
}

impl<B: Backend> Demands<B> {
    /// The constants of the equations include the other variables of each demand. `initial` gives the first time and the
    /// condition then, if that time is a double and the states flow smoothly from it.
    pub fn new(
        model: &Model,
        equations: &mut Equations,
        demands: &[Demand],
        initial: Option<(f64, &Formula)>,
        work: &Work,
    ) -> Self {
        let window = |demand: &Demand| {
            let end = |node| model.graph.enclosure(node).unwrap_or(Interval::ENTIRE);
            let (earliest, latest) = (end(demand.earliest), end(demand.latest));
            Window {
                outer: Interval::new(earliest.lo(), latest.hi()),
                inner: Interval::new(earliest.hi(), latest.lo()),
            }
        };
        let renumbered = |demand: &Demand| demand.formula.map_expressions(&mut |root| equations.renumbered(root));
        let formulas: Vec<Formula> = demands.iter().map(renumbered).collect();
        let (conditions, mut departures) = (Conditions::new(&mut equations.graph, &formulas, work), Vec::new());
        if let Some((_, initial)) = initial.filter(|_| !demands.is_empty()) {
            let initial = initial.map_expressions(&mut |root| equations.renumbered(root));
            let functions = conditions.functions().iter().take(tuning::MAX_DIFFERENTIATED);
            departures.extend(functions.map(|&function| Departure::new(equations, function, &initial, work)));
        }
        Self {
            windows: demands.iter().map(window).collect(),
            conditions,
            departures,
            start: None,
            first_time: initial.map_or(f64::NAN, |(time, _)| time),
            formulas: formulas.iter().map(|formula| oriented_formula(&mut equations.graph, formula)).collect(),
            work: work.clone(),
        }
    }

    /// The findings of a run that starts from a set at a time: in doubt before it, and then unless the set complies.
    pub fn before(&mut self, time: f64, set: &impl FlowSet<B>) -> Findings<B> {
        let mut findings = Findings::default();
        let start: IntervalBox<B> = set.coordinates().into_iter().chain([time.into()]).collect();
        self.start = (time == self.first_time).then(|| start.clone());
        for demand in 0..self.windows.len() {
            let Window { outer, inner } = self.windows[demand];
            let truth = self.on_box(demand, set.hull(), set.constants(), time.into());
            if outer.lo() < time || outer.lo() == time && !truth.holds() && !self.holds_on_departure(demand, &start) {
                findings.doubt(demand, Interval::new(outer.lo(), outer.hi().min(time)));
            }
            if outer.contains(time) {
                self.note_margin(demand, time, set, &mut findings);
            }
            if truth.fails() && inner.contains(time) {
                findings.offence.get_or_insert(Offence { demand, time, states: set.hull().into() });
            }
        }
        findings
    }

    /// Adds what a step shows, which has taken this share of all time and led to `after`. Of a sample, the margin is
    /// also noted where all is well.
    pub fn check<S: FlowSet<B>>(
        &mut self,
        step: &Step<B, S>,
        after: &S,
        share: f64,
        is_sample: bool,
        findings: &mut Findings<B>,
    ) {
        for demand in 0..self.windows.len() {
            let times = self.windows[demand].outer.intersect(Interval::new(step.start, step.end()));
            if times.is_empty() {
                continue;
            }
            let gate = |time: f64| match time == step.end() {
                true => Gate { time, states: after.hull().into() },
                false => step.gate(time),
            };
            let [early, late] = times.bounds().map(gate);
            if is_sample {
                let looks = 2 + (share * tuning::SPAN_LOOKS) as usize;
                let time = |look: usize| late.time.min(early.time + times.width() * look as f64 / looks as f64);
                for gate in (1..=looks).map(time).map(gate) {
                    self.on_box(demand, &gate.states, after.constants(), gate.time.into());
                    self.note_margin(demand, gate.time, after, findings);
                }
            }
            let most_halvings = tuning::STEP_HALVINGS + (share * tuning::SPAN_HALVINGS) as usize;
            self.check_stretch(demand, step, after, [early, late], most_halvings, findings);
        }
    }

    /// Halves the time until the demand is proved on each part, or is not even proved at the part's middle.
    fn check_stretch<S: FlowSet<B>>(
        &mut self,
        demand: usize,
        step: &Step<B, S>,
        after: &S,
        [mut early, late]: [Gate<B>; 2],
        most_halvings: usize,
        findings: &mut Findings<B>,
    ) {
        let (mut later, mut halvings) = (vec![late], 0);
        while let Some(late) = later.pop() {
            let times = Interval::new(early.time, late.time);
            if !self.on_set(demand, step, [&early, &late]).holds() {
                let middle = step.gate(times.mid());
                self.work.add(tuning::WORK_PER_GATE * after.hull().len() * after.seeds().len());
                let complies = self.look_at(demand, step, after, &middle, findings);
                halvings += 1;
                if complies && halvings < most_halvings && early.time < middle.time && middle.time < late.time {
                    later.extend([late, middle]);
                    continue;
                }
                self.look_at(demand, step, after, &late, findings);
                findings.doubt(demand, times);
            }
            early = late;
        }
    }

    /// Whether a demand is proved at one time. Notes its margin then, and an offence.
    fn look_at<S: FlowSet<B>>(
        &mut self,
        demand: usize,
        step: &Step<B, S>,
        after: &S,
        gate: &Gate<B>,
        findings: &mut Findings<B>,
    ) -> bool {
        let truth = self.on_set(demand, step, [gate, gate]);
        if truth.fails() && self.windows[demand].inner.contains(gate.time) && !boxes::is_empty(&gate.states) {
            findings.offence.get_or_insert(Offence { demand, time: gate.time, states: gate.states.clone() });
        }
        self.note_margin(demand, gate.time, after, findings);
        truth.holds()
    }

    /// Clears the doubts that a finished tube settles, which the observations have narrowed in both directions.
    pub fn review(&mut self, tube: &GridTube<B>, constants: &[Interval<B>], reached: f64, findings: &mut Findings<B>) {
        let mut doubts = std::mem::take(&mut findings.doubts);
        doubts.order_by(|a, b| a.times.lo().total_cmp(&b.times.lo()));
        for doubt in doubts {
            let (demand, grid) = (doubt.demand, &tube.grid);
            for index in tube.covering(doubt.times.lo(), doubt.times.hi()) {
                let times = doubt.times.intersect(Interval::new(grid[index], grid[index + 1]));
                if grid[index + 1] <= reached && self.on_box(demand, tube.slice(index), constants, times.cast()).holds()
                {
                    continue;
                }
                findings.doubt(demand, times);
                let (time, states) = (grid[index], tube.gate(index));
                let is_demanded = time <= reached && self.windows[demand].inner.contains(time);
                if is_demanded
                    && !boxes::is_empty(states)
                    && self.on_box(demand, states, constants, time.into()).fails()
                {
                    findings.offence.get_or_insert(Offence { demand, time, states: states.into() });
                }
            }
            // Rounding may put a time just outside the grid.
            findings.doubt(demand, doubt.times.intersect(Interval::new(f64::NEG_INFINITY, grid[0].next_down())));
        }
    }

    /// The first demand that applies after a time, with the times at which it does.
    pub fn after(&self, time: f64) -> Option<(usize, Interval<Tight>)> {
        let later = self.windows.iter().map(|window| window.outer.intersect(Interval::new(time, f64::INFINITY)));
        later.enumerate().find(|(_, times)| !times.is_empty() && times.hi() > time)
    }

    /// Leaves the conditions evaluated on the box.
    fn on_box(
        &mut self,
        demand: usize,
        states: &[Interval<B>],
        constants: &[Interval<B>],
        times: Interval<B>,
    ) -> Truth {
        let arguments: IntervalBox<B> = states.iter().chain(constants).copied().chain([times]).collect();
        self.conditions.evaluate(&arguments);
        self.conditions.truth(demand)
    }

    /// The truth of a demand on the trajectories between two gates. Leaves the conditions evaluated on their box.
    ///
    /// By the mean-value theorem, a function that is Lipschitz on that box differs from its value at the middle by
    /// some row of its gradient times the offset, and the set bounds that product.
    fn on_set<S: FlowSet<B>>(&mut self, demand: usize, step: &Step<B, S>, [early, late]: [&Gate<B>; 2]) -> Truth {
        let states = if early.time == late.time { late.states.clone() } else { step.between(early, late) };
        let (constants, times) = (step.from.constants(), Interval::new(early.time, late.time));
        let truth = self.on_box(demand, &states, constants, times);
        let arguments: IntervalBox<B> = states.iter().chain(constants).copied().chain([times]).collect();
        if truth.is_decided() || !boxes::is_bounded(&arguments) {
            return truth;
        }
        // A state that may jump has no bound on its rate.
        let is_departure = early.time == self.first_time && boxes::is_bounded(&step.plan.rates);
        if is_departure && self.holds_on_departure(demand, &arguments) {
            return Truth::Holds;
        }
        let (middle, time) = (boxes::middle(&arguments), arguments.len() - 1);
        let mut offsets = Vec::new();
        for function in self.conditions.open_functions([demand].into_iter()) {
            let Some(gradient) = self.conditions.gradient(function, Regularity::Lipschitz) else { continue };
            // The box is as good as the set for a function of one coordinate.
            if gradient[..time].iter().filter(|partial| partial.mag() > tuning::ROUNDED_ZERO).count() > 1 {
                self.work.add(2 * step.from.map_work());
                let along = step.project([early, late], &gradient[..time], &middle[..time]);
                offsets.push((function, along + gradient[time] * (times - middle[time])));
            }
        }
        if offsets.is_empty() {
            return truth;
        }
        self.conditions.evaluate(&middle);
        offsets.iter_mut().for_each(|(function, offset)| *offset += self.conditions.value(*function));
        self.conditions.evaluate(&arguments);
        for &(function, value) in offsets.iter().filter(|(_, value)| !value.is_empty() && !value.contains(0.0)) {
            self.conditions.assume(function, Some(value.lo().signum()));
        }
        let truth = self.conditions.truth(demand);
        offsets.iter().for_each(|&(function, _)| self.conditions.assume(function, None));
        truth
    }

    /// Whether a demand holds on a stretch from the start, with any of the signs that are left to its functions there.
    /// The conditions have been evaluated on the stretch's box.
    fn holds_on_departure(&mut self, demand: usize, stretch: &[Interval<B>]) -> bool {
        let Some(start) = &self.start else { return false };
        let open = self.conditions.open_functions([demand].into_iter()).into_iter();
        let signed = |function: usize| Some((function, self.departures.get_mut(function)?.sign(start, stretch)?));
        let ties: Vec<(usize, f64)> = open.filter_map(signed).take(tuning::MAX_TIES).collect();
        let holds = (0..1 << ties.len()).all(|zeros: usize| {
            for (place, &(function, sign)) in ties.iter().enumerate() {
                self.conditions.assume(function, Some(if zeros >> place & 1 == 1 { 0.0 } else { sign }));
            }
            self.conditions.truth(demand).holds()
        });
        ties.iter().for_each(|&(function, _)| self.conditions.assume(function, None));
        holds
    }

    /// Notes the margin on the box last evaluated, if it is the least so far. `set` is of about that time.
    fn note_margin(&mut self, demand: usize, time: f64, set: &impl FlowSet<B>, findings: &mut Findings<B>) {
        let Margin { value, function } = self.margin(&self.formulas[demand]);
        if findings.closest.is_some() && value >= findings.margin() {
            return;
        }
        let (states, seeds) = (set.hull().len(), set.seeds().len());
        let mut gradient = vec![0.0; seeds];
        if let Some((function, sign)) = function {
            let partials = self.conditions.gradient(function, Regularity::Partial).unwrap_or_default();
            for (own, partial) in gradient.iter_mut().zip(partials).filter(|(_, partial)| partial.is_bounded()) {
                *own = if partial.is_empty() { 0.0 } else { sign * partial.mid() };
            }
        }
        let by_seed = |seed: usize| {
            let direct = if seed < states { 0.0 } else { gradient[seed] };
            direct + (0..states).map(|state| gradient[state] * set.trend(state, seed)).sum::<f64>()
        };
        let by_seeds = (0..seeds).map(by_seed).collect();
        gradient.truncate(states);
        findings.closest = Some(Approach { margin: value, time, by_states: gradient, by_seeds });
    }

    /// A conjunction holds by its least margin, and a disjunction by its greatest (Fainekos and Pappas's robustness).
    fn margin(&self, formula: &Formula) -> Margin {
        let needed = match formula {
            &Formula::Compare(node, relation) => {
                let function = self.conditions.functions().iter().position(|&own| own == node);
                let value = function.map_or(Interval::EMPTY, |function| self.conditions.value(function));
                let sign = match relation {
                    _ if value.is_empty() => return Margin { value: f64::NEG_INFINITY, function: None },
                    Relation::Less | Relation::LessEqual => -1.0,
                    Relation::Greater | Relation::GreaterEqual => 1.0,
                    Relation::Equal => -value.mid().signum(),
                    Relation::NotEqual => value.mid().signum(),
                };
                return Margin { value: (value * sign).lo(), function: function.map(|function| (function, sign)) };
            }
            Formula::Or(_) => 1,
            Formula::AtLeast(count, _) => *count,
            _ => formula.parts().len(),
        };
        let mut margins: Vec<Margin> = formula.parts().iter().map(|part| self.margin(part)).collect();
        margins.order_by(|a, b| b.value.total_cmp(&a.value));
        let settled = Margin { value: if needed == 0 { f64::INFINITY } else { f64::NEG_INFINITY }, function: None };
        needed.checked_sub(1).and_then(|place| margins.get(place).copied()).unwrap_or(settled)
    }
}
