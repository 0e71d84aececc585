//! A safety question: every trajectory that counts complies, or the one that is named does not.

use std::collections::BTreeMap;

use super::reader::{Choice, Reader};
use super::trial::Judge;
use super::tube::{self, Tube};
use crate::check::audit::Audit;
use crate::check::boxes::Sides;
use crate::check::claims::truth::{Values, WITNESS_SLACK, confined};
use crate::check::evaluator::Selection;
use crate::check::goal::Goal;
use crate::check::hints::Advisor;
use crate::check::report::{Fault, Report, require};
use crate::check::theory::Theory;
use crate::interval::{Backend, Interval};
use crate::model::statement::VariableId;

/// How many trajectories are tried against a claim of safety beyond the corners: before the proof, and if that fails.
const TRIALS: [usize; 2] = [3, 60];
/// Into how many equal parts the time is cut, to follow the inputs of an offender.
const SIGNAL_PARTS: usize = 512;
/// How many values are tried for the sources that a witness leaves out, such as the time of an observation.
const GUESSES: usize = 16;
/// A start on the edge of what counts is moved towards the middle by these shares of the way.
const RETREATS: [f64; 3] = [0.0, 1e-12, 1e-6];

pub struct Safety<B: Backend> {
    pub truth: Option<bool>,
    /// A state at a time `t` has the name `x(t)`.
    pub witness: Option<Values>,
    /// For each input, pairs of a time and the value that it keeps from then on.
    pub inputs: BTreeMap<String, Vec<[f64; 2]>>,
    pub tube: Option<Tube<B>>,
}

/// `demand` speaks of one trajectory, and the theory's constraint says that all that count meet it.
pub fn check<B: Backend>(
    theory: &mut Theory,
    reader: &Reader<B>,
    advisor: &Advisor,
    demand: Goal,
    claims: &Safety<B>,
    report: &mut Report,
) -> Result<(), Fault> {
    require(claims.truth == Some(false) || claims.witness.is_none(), || "the witness shows a verdict".into())?;
    let breaches = claims.witness.as_ref().map_or(Vec::new(), |witness| breaches(theory, reader, demand, witness));
    let (theory, meter) = (&*theory, theory.meter);
    let judge = &mut Judge::new(theory, reader, advisor);
    let is_true = |goal: Goal| {
        reader.choose(Choice::default());
        Audit::<B>::new(theory, advisor, &[]).spending(6, |audit| audit.refute(!goal, &[], Vec::new())).is_ok()
    };
    match claims.truth {
        Some(true) => {
            let claim = "every trajectory complies";
            let mut test = |trials| {
                let offender = meter.within(meter.remaining() / 4, || find_offender(judge, demand, trials));
                offender.map_or(Ok(()), |offender| Err(Fault(format!("{claim}. Yet {offender} does not"))))
            };
            test(TRIALS[0])?;
            let is_proved = is_true(theory.constraint);
            if !is_proved {
                test(TRIALS[1])?;
            }
            report.record("truth", is_proved, claim.into());
        }
        Some(false) => {
            let claim = "some trajectory breaks the demand";
            let shown = claims.witness.as_ref().and_then(|witness| {
                meter
                    .within(meter.remaining() / 2, || follow_witness(judge, witness, &claims.inputs, demand, &breaches))
            });
            require(shown != Some(false), || "the trajectory from the witness breaks the demand".into())?;
            let is_proved = shown.is_some()
                || meter.within(meter.remaining() / 4, || find_offender(judge, demand, TRIALS[1])).is_some();
            require(is_proved || !is_true(theory.constraint), || claim.into())?;
            report.record("truth", is_proved, claim.into());
            if claims.witness.is_some() {
                report.record("witness", shown.is_some(), "one at or next to the witness does".into());
            }
        }
        None => {}
    }
    claims.tube.as_ref().map_or(Ok(()), |tube| tube::check(judge, tube, report))
}

/// Goals that each say that the demand fails at the witness's time, and so imply that it fails.
fn breaches<B: Backend>(theory: &mut Theory, reader: &Reader<B>, demand: Goal, witness: &Values) -> Vec<Goal> {
    let (statement, mut bound) = (theory.statement, witness.clone());
    bound.retain(|name, _| !name.ends_with(')'));
    // A source comes before a bound variable of the same name.
    for &source in &reader.anchors[0].parameters {
        if let Some(values) = bound.get_mut(&statement.variable(source).name).filter(|values| !values.is_empty()) {
            values.remove(0);
        }
    }
    confined(theory, !demand, &bound).into_iter().map(|(goal, _)| goal).collect()
}

/// Tries the corners and so many more trajectories. Describes one that is proved to count and not to meet the demand.
fn find_offender<B: Backend>(judge: &mut Judge<B>, demand: Goal, trials: usize) -> Option<String> {
    let reader = judge.reader;
    (0..reader.anchors.len()).find_map(|anchor| {
        reader.choose(Choice { anchor, ..Choice::default() });
        let is_single =
            reader.anchor().sources.is_empty() && reader.dynamics.inputs.is_empty() && !reader.has_branches();
        let rounds = if is_single { 1 } else { judge.corners() + trials };
        (0..rounds).take_while(|_| !reader.theory.meter.is_spent()).find_map(|round| {
            let mut sides =
                Some(reader.anchor().outer.clone()).filter(|all| all.iter().all(|side| !side.is_empty()))?;
            let choice = judge.draw(anchor, &mut sides, round)?;
            (judge.admits(&sides) && judge.refutes(vec![demand], &sides)).then(|| judge.describe(&sides, &choice))
        })
    })
}

/// True if a trajectory from the witness is proved to count and to offend at its time. False if none from there
/// offends, whatever the inputs and the branches.
fn follow_witness<B: Backend>(
    judge: &mut Judge<B>,
    witness: &Values,
    inputs: &BTreeMap<String, Vec<[f64; 2]>>,
    demand: Goal,
    breaches: &[Goal],
) -> Option<bool> {
    let reader = judge.reader;
    for anchor in 0..reader.anchors.len() {
        reader.choose(Choice { anchor, ..Choice::default() });
        let sources = &reader.anchor().sources;
        let values: Vec<Option<f64>> = sources.iter().map(|&source| value_of(reader, source, witness)).collect();
        let is_state = |source: &VariableId| reader.dynamics.states.iter().any(|own| own.0 == *source);
        if sources.iter().zip(&values).any(|(source, value)| is_state(source) && value.is_none()) {
            continue;
        }
        let guesses = if values.contains(&None) { GUESSES } else { 1 };
        let signal = signal(judge, inputs)?;
        for (guess, retreat) in (0..guesses).flat_map(|guess| RETREATS.map(|retreat| (guess, retreat))) {
            let mut sides = reader.anchor().outer.clone();
            for (&source, value) in sources.iter().zip(&values) {
                let range = judge.usable(source, &sides);
                let value = value.unwrap_or(range.lo() + range.width() * (guess as f64 + 0.5) / guesses as f64);
                let is_moved = range.is_bounded() && !reader.theory.is_integer(source);
                let value = if is_moved { value + retreat * (range.mid() - value) } else { value };
                sides[source.index()] = Some(value).filter(|value| value.is_finite()).map(Interval::point)?;
            }
            for selection in
                [Selection::First, Selection::Last].into_iter().take(1 + usize::from(reader.has_branches()))
            {
                reader.choose(Choice { anchor, selection, signal: signal.clone() });
                if judge.admits(&sides) && breaches.iter().any(|&breach| judge.refutes(vec![!breach], &sides)) {
                    return Some(true);
                }
            }
            reader.choose(Choice { anchor, ..Choice::default() });
            for source in sources.iter().filter(|&&source| !reader.theory.is_integer(source)) {
                let side = &mut sides[source.index()];
                *side = side.inflate(0.0, WITNESS_SLACK * (1.0 + side.mag()));
            }
            if guesses == 1 && retreat == 0.0 && judge.refutes(vec![!demand], &sides) {
                return Some(false);
            }
        }
    }
    None
}

/// What the witness gives for a source of the chosen anchor.
fn value_of<B: Backend>(reader: &Reader<B>, source: VariableId, witness: &Values) -> Option<f64> {
    let name = &reader.theory.statement.variable(source).name;
    if reader.dynamics.states.iter().all(|own| own.0 != source) {
        return witness.get(name)?.first().copied();
    }
    let times = reader.theory.constant::<Interval<B>>(reader.anchor().time.0)?.range();
    witness.iter().find_map(|(key, values)| {
        let time: f64 = key.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')')?.parse().ok()?;
        values.first().copied().filter(|_| times.contains(time))
    })
}

/// The inputs on equal parts of the time, each moved into its range. `None` if a range has no proved value.
fn signal<B: Backend>(judge: &mut Judge<B>, inputs: &BTreeMap<String, Vec<[f64; 2]>>) -> Option<Vec<Sides<B>>> {
    let (reader, ranges) = (judge.reader, judge.input_ranges(&judge.reader.anchor().outer)?);
    let part = |part: usize| {
        let time = reader.span().lo() + reader.span().width() * (part as f64 + 0.5) / SIGNAL_PARTS as f64;
        let value = |(&input, range): (&VariableId, &Interval<B>)| {
            let changes = inputs.get(&reader.theory.statement.variable(input).name).map_or(&[][..], Vec::as_slice);
            let given = changes.iter().rfind(|change| change[0] <= time).map_or(range.mid(), |change| change[1]);
            let value = if reader.theory.is_integer(input) { given.round() } else { given };
            Interval::point(value.max(range.lo()).min(range.hi()))
        };
        reader.dynamics.inputs.iter().zip(&ranges).map(value).collect()
    };
    Some((0..if ranges.is_empty() { 0 } else { SIGNAL_PARTS }).map(part).collect())
}
