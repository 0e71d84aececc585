//! Unknowns with dynamics: a point must meet its demands on every trajectory that counts.

use super::anchor::{beneath, demands};
use super::reader::{Choice, Reader};
use super::trial::Judge;
use crate::check::boxes::Sides;
use crate::check::extremum::compare;
use crate::check::goal::{Goal, Signs};
use crate::check::hints::Advisor;
use crate::check::report::Fault;
use crate::check::theory::{Starts, Theory};
use crate::interval::{Backend, Interval};
use crate::model::statement::{Node, Sense, Term, TermId};

/// How many single trajectories are tried against the boxes that are claimed to comply.
const TRIALS: usize = 96;

/// Gives the theory its constraint: some start counts, and every trajectory that counts lasts and complies. A safety
/// question needs no start. The result is that demand on one trajectory.
pub fn state<B: Backend>(theory: &mut Theory, reader: &Reader<B>) -> Goal {
    let (statement, anchor) = (theory.statement, &reader.anchors[0]);
    theory.sources = anchor.sources.clone();
    let mut conditions: Vec<_> = anchor.conditions.iter().map(|&condition| theory.holds(condition)).collect();
    conditions.extend(anchor.values.iter().flatten().map(|&value| theory.goals.defined(value)));
    let states = anchor.sources.iter().filter(|&&source| reader.dynamics.states.iter().any(|own| own.0 == source));
    let states = states.map(|&state| (state, anchor.outer[state.index()].cast())).collect();
    theory.starts =
        Some(Starts { parameters: anchor.parameters.clone(), states, condition: theory.goals.all(conditions) });

    let mut parts: Vec<_> = statement.constraints.iter().map(|&formula| theory.holds(formula)).collect();
    for id in beneath(reader.theory, demands(reader.theory)) {
        if let &Node::Term(Term::At(read, time)) = statement.node(id) {
            parts.push(lasts(theory, reader, TermId(id), read, time));
        }
    }
    let demand = theory.goals.all(parts);
    let has_start = if statement.is_safety() { Goal::TRUE } else { theory.for_some_start(Goal::TRUE) };
    let parts = [has_start, !theory.for_some_start(!demand)];
    theory.constraint = theory.goals.all(parts);
    demand
}

/// The demand, and that the cost is no worse than the optimum's bounds allow.
pub fn with_cost(theory: &mut Theory, demand: Goal, (sense, cost): (Sense, TermId), [lo, hi]: [f64; 2]) -> Goal {
    let (signs, bound) = if sense == Sense::Minimize { (Signs::AT_MOST_ZERO, hi) } else { (Signs::AT_LEAST_ZERO, lo) };
    let is_good_enough = compare(theory, cost, signs, bound, &[]);
    theory.goals.all([demand, is_good_enough])
}

/// The trajectory exists whenever a term reads it. A value shows that; the lack of one shows the opposite only for a bare
/// state at a fixed time of its range.
fn lasts<B: Backend>(theory: &mut Theory, reader: &Reader<B>, reading: TermId, read: TermId, time: TermId) -> Goal {
    let statement = theory.statement;
    let has_value = theory.goals.defined(reading);
    let is_fixed = theory.constant(time.0).is_some_and(|value| reader.is_valid(time, &value));
    if is_fixed && matches!(statement.term(read), Term::Variable(_)) {
        return has_value;
    }
    let sources = &reader.anchors[0].sources;
    let is_running =
        |variable| variable == reader.dynamics.time || reader.dynamics.states.iter().any(|own| own.0 == variable);
    let variables = beneath(reader.theory, [reading.0]).into_iter().filter_map(|id| match statement.node(id) {
        &Node::Term(Term::Variable(variable)) if !sources.contains(&variable) && !is_running(variable) => {
            Some(variable)
        }
        _ => None,
    });
    let always_has_value = !theory.exists(&variables.collect::<Vec<_>>(), !has_value);
    theory.goals.any([always_has_value, Goal::UNKNOWN])
}

/// Tries single trajectories against boxes of the unknowns that are claimed to meet the demand: at each of their points,
/// or with `is_somewhere` at one.
pub fn test<'a, B: Backend>(
    theory: &'a Theory<'a>,
    reader: &'a Reader<B>,
    advisor: &Advisor,
    (demand, is_somewhere): (Goal, bool),
    boxes: &[Sides<B>],
    claim: impl Fn(usize) -> String,
) -> Result<(), Fault> {
    let (mut judge, unknowns) = (Judge::new(theory, reader, advisor), &theory.statement.unknowns);
    let mut trial = |round| {
        let place = (judge.dice.roll() * boxes.len() as f64) as usize;
        let mut sides = vec![Interval::ENTIRE; theory.statement.variables.len()];
        let own =
            boxes.get(place).filter(|own| own.len() == unknowns.len() && own.iter().all(|side| !side.is_empty()))?;
        for (&unknown, &side) in unknowns.iter().zip(own) {
            let point = Interval::point(judge.dice.pick(side, theory.is_integer(unknown), 0.7));
            sides[unknown.index()] = if is_somewhere { side } else { point };
        }
        let choice = judge.draw(0, &mut sides, round)?;
        let fails = judge.admits(&sides) && judge.refutes(vec![demand], &sides);
        fails.then(|| Fault(format!("{}. It fails on {}", claim(place), judge.describe(&sides, &choice))))
    };
    let meter = theory.meter;
    let fault =
        meter.within(meter.remaining() / 20, || (0..TRIALS).take_while(|_| !meter.is_spent()).find_map(&mut trial));
    reader.choose(Choice::default());
    fault.map_or(Ok(()), Err)
}
