//! The right sides on a box: their values, their branches, and the rules that need no series.

use rustc_hash::FxHashSet;

use super::set::Set;
use crate::check::boxes::{Sides, intersection, is_within};
use crate::check::evaluator::{Evaluator, Selection};
use crate::check::number::{Gradient, Value};
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval, Regularity};
use crate::model::statement::{Dynamics, Term, TermId, VariableId};

/// How often a box is inflated in the search for one that passes Picard's test.
const PICARD_TRIES: usize = 4;

/// Each `if` and `cases` that is needed, with the one branch that it takes.
pub type Branches = Vec<(TermId, TermId)>;

pub struct Field<'a, B: Backend> {
    pub dynamics: &'a Dynamics,
    /// A side for every variable. Those of the time, the states and the inputs change from step to step.
    pub sides: Sides<B>,
    pub sources: Vec<VariableId>,
    held: Vec<usize>,
    pub evaluator: Evaluator<'a, Interval<B>>,
    gradients: Evaluator<'a, Gradient<B>>,
}

impl<'a, B: Backend> Field<'a, B> {
    pub fn new(theory: &'a Theory<'a>, dynamics: &'a Dynamics, sources: &[VariableId], selection: Selection) -> Self {
        let (mut evaluator, mut gradients) = (Evaluator::new(theory), Evaluator::new(theory));
        (evaluator.selection, gradients.selection) = (selection, selection);
        let sides = vec![Interval::ENTIRE; theory.statement.variables.len()];
        Self { dynamics, sides, sources: sources.into(), held: dynamics.held(theory.statement), evaluator, gradients }
    }

    pub fn source_sides(&self) -> Sides<B> {
        self.sources.iter().map(|source| self.sides[source.index()]).collect()
    }

    pub fn set_inputs(&mut self, values: &[Interval<B>]) {
        self.dynamics.inputs.iter().zip(values).for_each(|(input, &value)| self.sides[input.index()] = value);
    }

    /// A side for every variable, with the sources at their middles if `is_centred`.
    pub fn point(&self, time: Interval<B>, states: &[Interval<B>], is_centred: bool) -> Sides<B> {
        let mut sides = self.sides.clone();
        for source in self.sources.iter().filter(|_| is_centred) {
            sides[source.index()] = Interval::point(sides[source.index()].mid());
        }
        sides[self.dynamics.time.index()] = time;
        self.dynamics.states.iter().zip(states).for_each(|((state, _), &side)| sides[state.index()] = side);
        sides
    }

    /// A variable as a function of the states and then the sources.
    pub fn differentiable(&self, variable: VariableId, side: Interval<B>) -> Gradient<B> {
        let mut columns = self.dynamics.states.iter().map(|own| own.0).chain(self.sources.iter().copied());
        let column = columns.position(|own| own == variable);
        column.map_or(Gradient { value: side, partials: Default::default() }, |column| Gradient::variable(column, side))
    }

    pub fn partials(&self, gradient: &Gradient<B>) -> Sides<B> {
        (0..self.dynamics.states.len() + self.sources.len())
            .map(|column| gradient.partials.coefficient(column))
            .collect()
    }

    fn values(&mut self, sides: &[Interval<B>], terms: &[TermId]) -> (Sides<B>, Regularity) {
        self.evaluator.theory.meter.add(30);
        self.evaluator.load(sides, |_, side| side);
        let values: Vec<_> = terms.iter().map(|&term| self.evaluator.term(term).clone()).collect();
        (
            values.iter().map(Value::range).collect(),
            values.iter().map(|it| it.regularity).min().unwrap_or(Regularity::Smooth),
        )
    }

    fn right_sides(&self) -> Vec<TermId> {
        self.dynamics.states.iter().map(|own| own.1).collect()
    }

    /// Encloses the rates of all solutions in a box. On the edge of a guard any mixture of the fields nearby counts, so the
    /// box is widened, but for the held states. The evaluator is left on it.
    pub fn rates(&mut self, time: Interval<B>, states: &[Interval<B>]) -> (Sides<B>, Regularity) {
        let mut around: Sides<B> = states.iter().map(|side| side.widened()).collect();
        self.held.iter().for_each(|&state| around[state] = states[state]);
        self.values(&self.point(time, &around, false), &self.right_sides())
    }

    /// Encloses the level of a trigger on a box and, if it is Lipschitz there, its derivative along these rates.
    pub fn level(
        &mut self,
        level: TermId,
        time: Interval<B>,
        states: &[Interval<B>],
        rates: &[Interval<B>],
    ) -> (Interval<B>, Option<Interval<B>>) {
        let clock = self.dynamics.states.len() + self.sources.len();
        for (index, side) in self.point(time, states, false).into_iter().enumerate() {
            let variable = VariableId::new(index);
            let is_time = variable == self.dynamics.time;
            let number = if is_time { Gradient::variable(clock, side) } else { self.differentiable(variable, side) };
            self.gradients.set(variable, number);
        }
        let Value { number, regularity } = self.gradients.term(level);
        let by_states = rates.iter().enumerate().map(|(state, &rate)| number.partials.coefficient(state) * rate);
        let speed = by_states.sum::<Interval<B>>() + number.partials.coefficient(clock);
        (number.value, (*regularity >= Regularity::Lipschitz).then_some(speed))
    }

    /// Picard's test: if the field is defined on `Y`, and `start + durations * f(Y)` lies in `Y`, then solutions exist for
    /// those durations, and all of them stay in that box. `durations` contains zero.
    pub fn picard(&mut self, times: Interval<B>, start: &[Interval<B>], durations: Interval<B>) -> Option<Sides<B>> {
        let mut candidate = start.to_vec();
        for _ in 0..=PICARD_TRIES {
            let (rates, regularity) = self.rates(times, &candidate);
            let moved = |growth| {
                start.iter().zip(&rates).map(move |(&side, &rate)| side + (durations * rate).inflate(growth, 0.0))
            };
            let image: Sides<B> = moved(0.0).collect();
            if regularity < Regularity::Defined || !image.iter().all(|side| side.is_bounded()) {
                return None;
            }
            if is_within(&image, &candidate) {
                return Some(image);
            }
            candidate = moved(0.4).collect();
        }
        None
    }

    /// The terms that the right sides need on the evaluator's box, operands first, and the branches that they take.
    /// `None` if a choice of branch is open.
    pub fn resolve(&mut self) -> Option<(Vec<TermId>, Branches)> {
        let theory = self.evaluator.theory;
        let (mut pending, mut needed, mut branches) = (self.right_sides(), FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if !needed.insert(term) || theory.constant::<Interval<B>>(term.0).is_some() {
                continue;
            }
            match *theory.statement.term(term) {
                Term::Unary(_, x) | Term::Rate(x) => pending.push(x),
                Term::Binary(_, a, b) | Term::DiscretePower(a, b) => pending.extend([a, b]),
                Term::If(..) | Term::Cases(..) => {
                    let [branch] = self.evaluator.branches(term)[..] else { return None };
                    branches.push((term, branch));
                    pending.push(branch);
                }
                _ => {}
            }
        }
        theory.meter.add(10 * needed.len());
        let mut terms = Vec::from_iter(needed);
        terms.sort_unstable();
        Some((terms, branches))
    }

    /// The image of a set under some terms, one for each state, and how regular they are on it. `None` if one of them has
    /// no value anywhere. The evaluator is left on the set's hull.
    pub fn map(&mut self, time: Interval<B>, set: &Set<B>, terms: &[TermId]) -> Option<(Set<B>, Regularity)> {
        let centre: Sides<B> = set.centre.iter().map(|&centre| Interval::point(centre)).collect();
        let between: Sides<B> = set.hull.iter().zip(&centre).map(|(side, &centre)| side.hull(centre)).collect();
        for (index, side) in self.point(time, &between, false).into_iter().enumerate() {
            let variable = VariableId::new(index);
            self.gradients.set(variable, self.differentiable(variable, side));
        }
        let gradients: Vec<_> = terms.iter().map(|&term| self.gradients.term(term).clone()).collect();
        let (at_centre, _) = self.values(&self.point(time, &centre, true), terms);
        let (direct, regularity) = self.values(&self.point(time, &set.hull, false), terms);
        self.evaluator.theory.meter.add(50 + 10 * terms.len().pow(2) * (set.errors.len() + self.sources.len()));
        if direct.iter().any(|side| side.is_empty()) {
            return None;
        }
        if gradients.iter().any(|gradient| gradient.regularity < Regularity::Lipschitz) {
            return Some((Set::of_box(direct, &self.source_sides()), regularity));
        }
        let jacobian = gradients.iter().map(|gradient| self.partials(&gradient.number)).collect();
        let image = set.image(vec![0.0; terms.len()], at_centre, &jacobian, &direct);
        (!image.hull.iter().any(|side| side.is_empty())).then(|| (set.moved_to(image), regularity))
    }

    /// One step of a recurrence.
    pub fn next(&mut self, time: Interval<B>, set: &Set<B>) -> Option<(Set<B>, Regularity)> {
        self.map(time, set, &self.right_sides())
    }

    /// The set in which each state is the value of a term of the sources, or else is a source itself.
    pub fn start(&mut self, terms: &[Option<TermId>]) -> Option<(Set<B>, Regularity)> {
        let statement = self.evaluator.theory.statement;
        let states = || self.dynamics.states.iter().map(|own| own.0);
        let own_side =
            |(state, term): (VariableId, &Option<TermId>)| term.map_or(self.sides[state.index()], |_| Interval::ZERO);
        let hull: Sides<B> = states().zip(terms).map(own_side).collect();
        let is_source = |state| self.sources.iter().map(move |&source| Interval::point(f64::from(source == state)));
        let jacobian =
            states().map(|state| hull.iter().map(|_| Interval::ZERO).chain(is_source(state)).collect()).collect();
        let zero = Set::of_box(vec![Interval::ZERO; hull.len()], &self.source_sides());
        let middles = hull.iter().map(|side| side.mid()).collect();
        let free = zero.moved_to(zero.image(middles, zero.hull.clone(), &jacobian, &hull));
        let terms: Vec<_> =
            states().zip(terms).map(|(state, term)| term.unwrap_or(statement.variable(state).term)).collect();
        self.map(Interval::ENTIRE, &free, &terms)
    }
}

/// The part of a set that lies in a box; `None` if there is none.
pub fn confined<B: Backend>(mut set: Set<B>, sides: &[Interval<B>]) -> Option<Set<B>> {
    set.hull = intersection(&set.hull, sides);
    (!set.hull.iter().any(|side| side.is_empty())).then_some(set)
}
