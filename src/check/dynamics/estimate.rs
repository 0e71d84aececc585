//! A monitor with outliers. Its claims are tested on runs that are proved to meet the bound on outliers, and not proved.

use super::reader::Choice;
use super::record::Record;
use crate::check::boxes::{Sides, meet, show};
use crate::check::evaluator::{Evaluator, Selection};
use crate::check::report::{Fault, require};
use crate::interval::{Backend, Interval};
use crate::model::statement::Outliers;

/// The runs that are followed side by side. One that fails is replaced by a copy of another.
const RUNS: usize = 128;

/// Rows count from 1.
pub struct Estimates<B: Backend> {
    /// Boxes of the states, each with its row, in order.
    pub boxes: Vec<(usize, Sides<B>)>,
    pub outliers: Vec<usize>,
}

#[derive(Clone)]
struct Run<B: Backend> {
    /// A narrow side for each parameter and state.
    sides: Sides<B>,
    /// The rows, counted from 1, that are not proved true on it.
    doubtful: Vec<usize>,
}

/// Tests the claims up to the first alarm, or else on all of the `rows` examined.
pub fn test<B: Backend>(
    record: &mut Record<B>,
    bound: Outliers,
    claims: &Estimates<B>,
    rows: usize,
    first_alarm: Option<usize>,
) -> Result<(), Fault> {
    let reader = record.judge.reader;
    let (theory, mut evaluator) = (reader.theory, Evaluator::<Interval<B>>::new(reader.theory));
    evaluator.selection = Selection::First;
    reader.choose(Choice { selection: Selection::First, ..Choice::default() });
    let mut runs: Vec<Run<B>> = (0..RUNS).take_while(|_| rows > 0).filter_map(|round| start(record, round)).collect();
    let last = first_alarm.unwrap_or(rows);
    for row in 1..=last {
        if runs.is_empty() || theory.meter.is_spent() {
            return Ok(());
        }
        let claimed = &claims.boxes[claims.boxes.partition_point(|own| own.0 < row)..];
        let mut survivors = Vec::new();
        for (round, mut run) in runs.iter().cycle().take(RUNS).cloned().enumerate() {
            if extend(record, &mut evaluator, &mut run, row, round).is_none()
                || run.doubtful.iter().rev().take_while(|&&own| own + bound.window > row).count() > bound.count
            {
                continue;
            }
            let states: Sides<B> = record.states.iter().map(|state| run.sides[state.index()]).collect();
            let objection = || format!("Yet a run within that bound has the states {} there", show(&states));
            require(first_alarm != Some(row), || format!("too many rows are false by row {row}. {}", objection()))?;
            for (_, estimate) in claimed.iter().take_while(|own| own.0 == row) {
                require(meet(estimate, &states), || {
                    format!("the bound on outliers confines the states at row {row} to their estimate. {}", objection())
                })?;
            }
            if row == last
                && let Some(cleared) = claims.outliers.iter().find(|own| run.doubtful.binary_search(own).is_err())
            {
                return Err(Fault(format!("row {cleared} is false. Yet a run within the bound on outliers fits it")));
            }
            let next: Vec<_> = reader.dynamics.states.iter().map(|own| evaluator.term(own.1).clone()).collect();
            if next.iter().all(|value| value.is_defined()) {
                record.states.iter().zip(next).for_each(|(state, value)| run.sides[state.index()] = value.range());
                survivors.push(run);
            }
        }
        runs = survivors;
    }
    Ok(())
}

/// Parameters and first states that are proved to meet their conditions. Every other round aims at the first readings.
fn start<B: Backend>(record: &mut Record<B>, round: usize) -> Option<Run<B>> {
    let reader = record.judge.reader;
    let (anchor, first_states) = (reader.anchor(), record.first_states());
    let mut sides = anchor.outer.clone();
    for (place, &source) in anchor.sources.iter().enumerate() {
        let state = record.states.iter().position(|&own| own == source);
        let allowed = state.map_or(anchor.inner[source.index()], |state| first_states[state]);
        let read = allowed.intersect(record.rows[0][1][source.index()]);
        let side = if read.is_empty() || round % 2 == 1 { allowed } else { read };
        if side.is_empty() {
            return None;
        }
        sides[source.index()] = record.judge.pick(source, side, round, place);
    }
    let mut conditions = record.monitor.start.iter().map(|&formula| reader.theory.holds(formula));
    let counts = record.judge.admits(&sides) && conditions.all(|goal| record.judge.refutes(vec![!goal], &sides));
    counts.then(|| Run { sides, doubtful: Vec::new() })
}

/// Picks the inputs of a row, and notes if that row is in doubt. The evaluator is left on the row.
fn extend<B: Backend>(
    record: &mut Record<B>,
    evaluator: &mut Evaluator<Interval<B>>,
    run: &mut Run<B>,
    row: usize,
    round: usize,
) -> Option<()> {
    let reader = record.judge.reader;
    for (place, &input) in reader.dynamics.inputs.iter().enumerate() {
        run.sides[input.index()] = record.pick(input, row - 1, round, place)?;
    }
    evaluator.load(&run.sides, |_, side| side);
    let allowed = &record.rows[row - 1][1];
    let is_true = record.states.iter().all(|state| run.sides[state.index()].is_subset(allowed[state.index()]))
        && record.monitor.relations.iter().all(|&own| evaluator.truth(reader.theory.holds(own)) == Some(true));
    run.doubtful.extend((!is_true).then_some(row));
    Some(())
}
