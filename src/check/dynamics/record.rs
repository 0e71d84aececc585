//! What each row of a monitor's data allows.

use super::anchor::bounds;
use super::trial::Judge;
use crate::check::boxes::Sides;
use crate::check::evaluator::Evaluator;
use crate::check::goal::{Gate, Goal};
use crate::check::propagation::Propagator;
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::{Monitor, Term, VariableId};

/// What a row allows each variable to be: a box that encloses that, and one that lies in what the readings allow.
type Row<B> = [Sides<B>; 2];

/// Rows count from 0.
pub struct Record<'j, 'a, 'r, B: Backend> {
    pub judge: &'j mut Judge<'a, 'r, B>,
    pub monitor: &'j Monitor,
    pub rows: Vec<Row<B>>,
    pub states: Vec<VariableId>,
}

impl<'j, 'a, 'r, B: Backend> Record<'j, 'a, 'r, B> {
    /// By the readings and the declarations alone.
    pub fn new(judge: &'j mut Judge<'a, 'r, B>, monitor: &'j Monitor) -> Self {
        let (reader, anchor) = (judge.reader, judge.reader.anchor());
        let mut evaluator = Evaluator::<Interval<B>>::new(reader.theory);
        let states: Vec<_> = reader.dynamics.states.iter().map(|own| own.0).collect();
        let row = |readings: &[Interval<_>]| {
            let [mut outer, mut inner] = [anchor.outer.clone(), anchor.inner.clone()];
            for (measure, reading) in monitor.measures.iter().zip(readings).filter(|(_, reading)| reading.is_bounded())
            {
                let [relative, absolute] =
                    [measure.relative, measure.absolute].map(|term| evaluator.term(term).range());
                let (reading, place): (Interval<B>, _) = (reading.cast(), measure.variable.index());
                let error = relative * reading.abs() + absolute;
                let [lo, hi] = [reading - error, reading + error];
                outer[place] = outer[place].intersect(Interval::new(lo.lo(), hi.hi()));
                inner[place] = inner[place].intersect(Interval::new(lo.hi(), hi.lo()));
                if reader.theory.is_integer(measure.variable) {
                    (outer[place], inner[place]) = (outer[place].integers(), inner[place].integers());
                }
            }
            [outer, inner]
        };
        let rows = monitor.rows().map(row).collect();
        Self { judge, monitor, rows, states }
    }

    /// For each state, an interval that holds it at the first row.
    pub fn first_states(&self) -> Sides<B> {
        let (theory, anchor) = (self.judge.reader.theory, self.judge.reader.anchor());
        let mut evaluator = Evaluator::new(theory);
        evaluator.load(&anchor.outer, |_, side| side);
        let reading = |state| Term::At(theory.statement.variable(state).term, anchor.time);
        self.states.iter().map(|&state| bounds(&self.monitor.start, &reading(state), &mut evaluator)[0]).collect()
    }

    /// Cuts each outer box down by the formulas, for a monitor in which they hold at every row.
    pub fn impose_formulas(&mut self) {
        let theory = self.judge.reader.theory;
        let first_states = self.first_states();
        if let Some([outer, _]) = self.rows.first_mut() {
            for (state, side) in self.states.iter().zip(first_states) {
                outer[state.index()] = outer[state.index()].intersect(side);
            }
        }
        let facts: Vec<Goal> =
            self.monitor.relations.iter().flat_map(|&relation| conjuncts(theory, theory.holds(relation))).collect();
        let mut propagator = Propagator::<B>::new(theory);
        for [outer, _] in self.rows.iter_mut().take_while(|_| !facts.is_empty() && !theory.meter.is_spent()) {
            let is_possible = propagator.contract(&facts, outer).is_some() && {
                propagator.evaluator.load(outer, |_, side| side);
                facts.iter().all(|&fact| propagator.evaluator.truth(fact) != Some(false))
            };
            if !is_possible {
                self.states.iter().for_each(|state| outer[state.index()] = Interval::EMPTY);
            }
        }
    }

    /// Whether a formula bears on a row.
    pub fn has_formulas(&self, row: usize) -> bool {
        !self.monitor.relations.is_empty() || row == 0 && !self.monitor.start.is_empty()
    }

    pub fn of(&self, variables: &[VariableId], row: usize, is_inner: bool) -> Sides<B> {
        variables.iter().map(|variable| self.rows[row][usize::from(is_inner)][variable.index()]).collect()
    }

    /// A point of what a row's readings are proved to allow. A reading without error is no double, and its enclosure
    /// stands for it.
    pub fn pick(&mut self, variable: VariableId, row: usize, round: usize, place: usize) -> Option<Interval<B>> {
        let [outer, inner] = self.rows[row].each_ref().map(|sides| sides[variable.index()]);
        let is_unconfined = self.judge.reader.anchor().outer[variable.index()] == Interval::ENTIRE;
        if inner.is_empty() {
            (is_unconfined && !outer.is_empty()).then_some(outer)
        } else {
            Some(self.judge.pick(variable, inner, round, place))
        }
    }
}

fn conjuncts(theory: &Theory, goal: Goal) -> Vec<Goal> {
    match theory.goals.gate(goal) {
        Gate::AtLeast(count, parts) if *count == parts.len() => {
            parts.iter().flat_map(|&part| conjuncts(theory, part)).collect()
        }
        _ => vec![goal],
    }
}
