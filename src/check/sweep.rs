//! The rule of propagation on a large sparse problem, in time proportional to its size.

use rustc_hash::FxHashSet;

use super::boxes::Sides;
use super::goal::{Gate, Goal};
use super::propagation::{Propagator, has_shrunk};
use super::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::{Entry, VariableId};

/// Rounds go on while some side loses this share of its width, which is far less than the solver follows up.
const LEAST_GAIN: f64 = 1e-7;
const MOST_ROUNDS: usize = 100;
/// From this round on, each row is revised several times, so that its comparisons learn from each other.
const FIRST_THOROUGH_ROUND: usize = 6;
const THOROUGH_PASSES: usize = 3;

/// Comparisons that a goal implies, for some values of the witnesses.
#[derive(Default)]
struct Facts {
    comparisons: Vec<Goal>,
    witnesses: Vec<VariableId>,
}

/// Keeps a box that holds each solution within a region, with witnesses for it.
pub struct Sweep<'a, B: Backend> {
    /// Its evaluator is on that box.
    pub propagator: Propagator<'a, B>,
    sides: Sides<B>,
    constraint: Facts,
    /// For each rolled loop.
    bodies: Vec<Facts>,
}

impl Facts {
    /// `bound` has the variables that are witnesses already. A second binder may need other values, and is left out.
    fn of(theory: &Theory, goal: Goal, bound: &mut FxHashSet<VariableId>) -> Self {
        let (mut facts, mut pending, mut seen) = (Self::default(), vec![goal], FxHashSet::default());
        while let Some(goal) = pending.pop() {
            match theory.goals.gate(goal) {
                _ if !seen.insert(goal) => {}
                Gate::AtLeast(count, parts) if *count == parts.len() => pending.extend(parts.iter().rev()),
                Gate::Exists(binders, body) if binders.iter().all(|binder| bound.insert(binder.0)) => {
                    facts.witnesses.extend(binders.iter().map(|binder| binder.0));
                    pending.push(*body);
                }
                Gate::Sign(..) => facts.comparisons.push(goal),
                _ => {}
            }
        }
        facts
    }
}

impl<'a, B: Backend> Sweep<'a, B> {
    /// `None`, here and below, if it is proved that the region has no solution.
    pub fn new(theory: &'a Theory<'a>, region: &[Interval<B>]) -> Option<Self> {
        let (statement, bound) = (theory.statement, &mut FxHashSet::default());
        let mut sweep = Self {
            propagator: Propagator::new(theory),
            sides: vec![Interval::ENTIRE; statement.variables.len()],
            constraint: Facts::of(theory, theory.constraint, bound),
            bodies: statement.loops.iter().map(|own| Facts::of(theory, theory.holds(own.body), bound)).collect(),
        };
        for (&unknown, side) in statement.unknowns.iter().zip(region) {
            let range = sweep.propagator.evaluator.range_of(unknown)[0];
            sweep.set(unknown, side.intersect(range))?;
        }
        for witness in sweep.constraint.witnesses.clone() {
            sweep.reset(witness)?;
        }
        Some(sweep)
    }

    /// Whether it is proved that every solution lies in the hull, or with no hull that there is none.
    pub fn reaches(&mut self, hull: Option<&[Interval<B>]>) -> Option<bool> {
        let theory = self.propagator.evaluator.theory;
        let (unknowns, loops) = (&theory.statement.unknowns, &theory.statement.loops);
        let mut goal = vec![Interval::EMPTY; self.sides.len()];
        unknowns.iter().zip(hull.unwrap_or_default()).for_each(|(unknown, &side)| goal[unknown.index()] = side);
        let mut rows: Vec<_> = (0..loops.len())
            .flat_map(|place| (0..).zip(&loops[place].counts).map(move |(row, &count)| (count, place, row)))
            .collect();
        rows.sort_unstable();
        for round in 0..MOST_ROUNDS {
            let before = self.sides.clone();
            self.revise_constraint()?;
            let passes = if round < FIRST_THOROUGH_ROUND { 1 } else { THOROUGH_PASSES };
            for &(_, place, row) in rows.iter().chain(rows.iter().rev()).take_while(|_| !theory.meter.is_spent()) {
                self.revise_row(place, row, &goal, passes)?;
            }
            let sides = || unknowns.iter().map(|unknown| unknown.index()).map(|at| (at, self.sides[at]));
            theory.meter.add(2 * self.sides.len());
            if hull.is_some() && sides().all(|(at, side)| side.is_subset(goal[at])) {
                return Some(true);
            }
            let has_gained = sides().any(|(at, side)| has_shrunk(before[at], side, LEAST_GAIN));
            if !has_gained && round >= FIRST_THOROUGH_ROUND || theory.meter.is_spent() {
                break;
            }
        }
        Some(false)
    }

    /// Revises the comparisons outside the rolled loops, forwards and then backwards.
    pub fn revise_constraint(&mut self) -> Option<()> {
        let (comparisons, meter) = (&self.constraint.comparisons, self.propagator.evaluator.theory.meter);
        let mut both_ways = comparisons.iter().chain(comparisons.iter().rev()).take_while(|_| !meter.is_spent());
        both_ways.try_for_each(|&fact| self.propagator.revise_fact(fact, &mut self.sides))
    }

    /// Gives each variable of a loop's table its entry in a row, unless the row's unknowns are within the goal already.
    fn revise_row(&mut self, place: usize, row: usize, goal: &[Interval<B>], passes: usize) -> Option<()> {
        let theory = self.propagator.evaluator.theory;
        let entries = || theory.statement.loops[place].columns.iter().map(|(variable, own)| (*variable, own[row]));
        let unknown = |entry| if let Entry::Term(term) = entry { theory.statement.as_variable(term) } else { None };
        let is_within = |own: VariableId| self.sides[own.index()].is_subset(goal[own.index()]);
        theory.meter.add(entries().len());
        let mut unknowns = entries().filter_map(|(_, entry)| unknown(entry)).peekable();
        if passes == 1 && unknowns.peek().is_some() && unknowns.all(is_within) {
            return Some(());
        }
        for (variable, entry) in entries() {
            let value = match entry {
                Entry::Decimal(decimal) => decimal.enclosure(),
                Entry::Term(term) => self.propagator.evaluator.term(term).range(),
            };
            self.set(variable, value)?;
        }
        for witness in 0..self.bodies[place].witnesses.len() {
            self.reset(self.bodies[place].witnesses[witness])?;
        }
        let comparisons = &self.bodies[place].comparisons;
        for &fact in comparisons.iter().cycle().take(passes * comparisons.len()) {
            self.propagator.revise_fact(fact, &mut self.sides)?;
        }
        for (variable, own) in entries().filter_map(|(variable, entry)| Some((variable, unknown(entry)?))) {
            self.set(own, self.sides[own.index()].intersect(self.sides[variable.index()]))?;
        }
        Some(())
    }

    /// A range that is not constant is among the comparisons instead.
    fn reset(&mut self, witness: VariableId) -> Option<()> {
        let evaluator = &mut self.propagator.evaluator;
        let is_constant = evaluator.theory.has_constant_range(witness);
        let range = if is_constant { evaluator.range_of(witness)[0] } else { Interval::ENTIRE };
        self.set(witness, range)
    }

    fn set(&mut self, variable: VariableId, side: Interval<B>) -> Option<()> {
        self.sides[variable.index()] = side;
        self.propagator.evaluator.set(variable, side);
        (!side.is_empty()).then_some(())
    }
}
