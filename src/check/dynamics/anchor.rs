//! Anchors: times at which the conditions say where trajectories are.

use super::field::Field;
use crate::check::boxes::Sides;
use crate::check::evaluator::{Evaluator, Selection};
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::{
    Dynamics, Formula, FormulaId, Id, Node, Quantifier, Relation, Task, Term, TermId, VariableId,
};

const MOST_ANCHORS: usize = 8;

/// Every trajectory that counts has sources within `outer`, and meets the conditions. A state's own side stands for its
/// value at this time.
#[derive(Clone)]
pub struct Anchor<B: Backend> {
    pub time: TermId,
    /// For each state, the term that a condition equates it with. Without one, it is a source.
    pub values: Vec<Option<TermId>>,
    /// The `param`s, and the variables of an `exists` around a condition.
    pub parameters: Vec<VariableId>,
    /// The unknowns, the parameters, and the states without a value.
    pub sources: Vec<VariableId>,
    /// All but the equations in `values`.
    pub conditions: Vec<FormulaId>,
    /// A side for every variable. The second box only guides the choice of trials.
    pub outer: Sides<B>,
    pub inner: Sides<B>,
}

/// The nodes that some others need, themselves included.
pub fn beneath(theory: &Theory, roots: impl IntoIterator<Item = Id>) -> Box<[Id]> {
    theory.reach(roots, |id| theory.statement.beneath(id).collect())
}

/// The constraints and the costs.
pub fn demands(theory: &Theory) -> Vec<Id> {
    let costs = theory.statement.task.costs().iter().map(|cost| cost.0);
    theory.statement.constraints.iter().map(|formula| formula.0).chain(costs).collect()
}

/// That of the first time, and then those of the observations that bound every state.
pub fn anchors<'a, B: Backend>(theory: &'a Theory<'a>, dynamics: &'a Dynamics, first: TermId) -> Vec<Anchor<B>> {
    let statement = theory.statement;
    let (mut parameters, mut conditions) = (dynamics.parameters.clone(), Vec::new());
    let mut pending = dynamics.conditions.clone();
    while let Some(condition) = pending.pop() {
        // The same variable may be bound in several places.
        let is_private = |variables: &[VariableId]| {
            let others = beneath(theory, pending.iter().chain(&conditions).map(|it| it.0).chain(demands(theory)));
            variables.iter().all(|&own| !parameters.contains(&own) && !others.contains(&statement.variable(own).term.0))
        };
        match statement.formula(condition) {
            Formula::And(parts) => pending.extend(parts),
            Formula::Quantified(Quantifier::Exists, variables, body) if is_private(variables) => {
                parameters.extend(variables);
                pending.push(*body);
            }
            _ => conditions.push(condition),
        }
    }
    let mut evaluator = Evaluator::new(theory);
    let mut base = Anchor {
        time: first,
        values: Vec::new(),
        sources: [&statement.unknowns[..], &parameters].concat(),
        parameters,
        conditions,
        outer: vec![Interval::ENTIRE; statement.variables.len()],
        inner: vec![Interval::ENTIRE; statement.variables.len()],
    };
    for &variable in base.sources.iter().chain(&dynamics.inputs) {
        [base.outer[variable.index()], base.inner[variable.index()]] = evaluator.range_of(variable);
        evaluator.set(variable, base.outer[variable.index()]);
    }

    let mut anchors = vec![base.at(first, dynamics, &mut evaluator)];
    // A jump cannot be followed backwards.
    let is_observed = dynamics.jumps.is_empty()
        && !dynamics.discrete
        && (matches!(statement.task, Task::Tube) || statement.is_safety());
    for &id in beneath(theory, base.conditions.iter().map(|it| it.0)).iter().filter(|_| is_observed) {
        let anchor = match statement.node(id) {
            _ if anchors.len() == MOST_ANCHORS => break,
            &Node::Term(Term::At(_, time)) if anchors.iter().all(|anchor| anchor.time != time) => {
                match statement.term(time) {
                    Term::Variable(own) if base.parameters.contains(own) => {
                        base.before(*own, &base.conditions, dynamics, &mut evaluator)
                    }
                    _ => theory.constant::<Interval<B>>(time.0).map(|_| base.at(time, dynamics, &mut evaluator)),
                }
            }
            Node::Formula(Formula::Quantified(Quantifier::Sometime, variables, body))
                if base.conditions.contains(&FormulaId(id)) =>
            {
                base.before(variables[0], &[*body], dynamics, &mut evaluator)
            }
            _ => None,
        };
        anchors.extend(anchor.filter(Anchor::is_bounded));
    }
    anchors
}

impl<B: Backend> Anchor<B> {
    pub fn is_bounded(&self) -> bool {
        self.sources.iter().all(|source| self.outer[source.index()].is_bounded())
    }

    fn at(&self, time: TermId, dynamics: &Dynamics, evaluator: &mut Evaluator<Interval<B>>) -> Self {
        let (theory, mut anchor) = (evaluator.theory, Self { time, ..self.clone() });
        let reads = |term: TermId| {
            beneath(theory, [term.0]).iter().any(|&id| matches!(theory.statement.node(id), Node::Term(Term::At(..))))
        };
        for &(state, _) in &dynamics.states {
            let reading = Term::At(theory.statement.variable(state).term, time);
            let value = |condition: &FormulaId| match *theory.statement.formula(*condition) {
                Formula::Compare(a, Relation::Equal, b) if *theory.statement.term(a) == reading && !reads(b) => Some(b),
                Formula::Compare(a, Relation::Equal, b) if *theory.statement.term(b) == reading && !reads(a) => Some(a),
                _ => None,
            };
            let place = anchor.conditions.iter().position(|condition| value(condition).is_some());
            anchor.values.push(place.and_then(|place| value(&anchor.conditions.remove(place))));
            if place.is_none() {
                anchor.sources.push(state);
                [anchor.outer[state.index()], anchor.inner[state.index()]] =
                    bounds(&self.conditions, &reading, evaluator);
            }
        }
        anchor
    }

    /// A state that is seen at some time of a range was, at the start of that range, within Picard's box around it.
    fn before<'a>(
        &self,
        time: VariableId,
        sightings: &[FormulaId],
        dynamics: &'a Dynamics,
        evaluator: &mut Evaluator<'a, Interval<B>>,
    ) -> Option<Self> {
        let (theory, variable) = (evaluator.theory, evaluator.theory.statement.variable(time));
        let start = variable.range.lower.filter(|_| theory.has_constant_range(time))?;
        let [times, inner] = evaluator.range_of(time);
        // Without a time in its range, a sighting may hold for other reasons.
        if inner.is_empty() {
            return None;
        }
        let seen = |&(state, _): &(VariableId, TermId)| {
            bounds(sightings, &Term::At(theory.statement.variable(state).term, variable.term), evaluator)[0]
        };
        let seen: Sides<B> = dynamics.states.iter().map(seen).collect();
        let mut field = Field::new(theory, dynamics, &[], Selection::Any);
        field.sides = self.outer.clone();
        let times = times.hull(theory.constant::<Interval<B>>(start.0)?.range());
        let around = field.picard(times, &seen, Interval::new(-times.width(), 0.0))?;
        let mut anchor = self.at(start, dynamics, evaluator);
        for (&(state, _), side) in dynamics.states.iter().zip(around) {
            for sides in [&mut anchor.outer, &mut anchor.inner] {
                sides[state.index()] = sides[state.index()].intersect(side);
            }
        }
        Some(anchor)
    }
}

/// An enclosure of a reading where all the formulas hold, and the same with its ends rounded inward.
pub fn bounds<B: Backend>(
    formulas: &[FormulaId],
    reading: &Term,
    evaluator: &mut Evaluator<Interval<B>>,
) -> [Interval<B>; 2] {
    let statement = evaluator.theory.statement;
    let is_read = |term: &TermId| statement.term(*term) == reading;
    let between = |lo: Interval<B>, hi: Interval<B>| [Interval::new(lo.lo(), hi.hi()), Interval::new(lo.hi(), hi.lo())];
    let [below, above] = [f64::NEG_INFINITY, f64::INFINITY].map(Interval::point);
    let hull = |a: [Interval<B>; 2], b: [Interval<B>; 2]| [a[0].hull(b[0]), a[1].hull(b[1])];
    let mut all = [Interval::ENTIRE; 2];
    for &formula in formulas {
        let mut value = |term: &TermId| evaluator.term(*term).range();
        let own = match statement.formula(formula) {
            Formula::InRange(element, range) if is_read(element) => {
                between(range.lower.as_ref().map_or(below, &mut value), range.upper.as_ref().map_or(above, &mut value))
            }
            Formula::InList(element, options) if is_read(element) => {
                options.iter().map(|option| [value(option); 2]).fold([Interval::EMPTY; 2], hull)
            }
            Formula::Compare(a, relation, b) if is_read(a) || is_read(b) => {
                let other = value(if is_read(a) { b } else { a });
                match relation {
                    Relation::Equal => [other; 2],
                    Relation::NotEqual => continue,
                    _ if matches!(relation, Relation::Less | Relation::LessEqual) == is_read(a) => {
                        between(below, other)
                    }
                    _ => between(other, above),
                }
            }
            Formula::Near([a, b, tolerance]) if is_read(a) || is_read(b) => {
                let other = value(if is_read(a) { b } else { a });
                between(other - value(tolerance), other + value(tolerance))
            }
            Formula::And(parts) => bounds(parts, reading, evaluator),
            Formula::Or(parts) => {
                parts.iter().map(|&part| bounds(&[part], reading, evaluator)).fold([Interval::EMPTY; 2], hull)
            }
            _ => continue,
        };
        all = [all[0].intersect(own[0]), all[1].intersect(own[1])];
    }
    all
}
