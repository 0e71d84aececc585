//! What is true of a tube, and yet may mislead.

use super::outcome::Tube;
use super::problem::TubeProblem;
use super::subtube::Subtube;
use super::tuning::{PRECISION, report as tuning};
use crate::interval::{Backend, Interval};
use crate::tasks::Bounds;

pub const IGNORED: &str =
    "A condition under a quantifier, other than an `exists` round an initial value, narrows nothing.";

/// A result that may be the final one.
#[derive(Clone, Copy)]
pub struct Ending<'a> {
    pub tube: &'a Tube,
    /// Whether only the lack of a time limit has ended the search.
    pub was_cut_short: bool,
}

/// `start_boxes` cover what is left of the starts, and `runs` are the runs so far.
pub fn warnings<'a, B: Backend>(
    problem: &TubeProblem<B>,
    start_boxes: &[&[Interval<B>]],
    mut runs: impl Iterator<Item = &'a Subtube<B>>,
    finished: Option<Ending>,
) -> Vec<String> {
    let early_ends = "Some trajectories may end early, in a gap between guards or where an equation is undefined. \
                      The tube holds the others.";
    let found = [
        problem.has_quantifier.then(|| IGNORED.into()),
        unbounded_start(problem, start_boxes).or_else(|| excess(problem, finished?)),
        runs.any(|subtube| subtube.may_end).then(|| early_ends.into()),
        finished.and_then(|ending| emptiness(problem, ending.tube)),
    ];
    found.into_iter().flatten().collect()
}

pub fn unbounded_start<B: Backend>(problem: &TubeProblem<B>, starts: &[&[Interval<B>]]) -> Option<String> {
    let is_open = |state: &usize| starts.iter().any(|start| !start[*state].is_bounded());
    let names: Vec<&str> =
        (0..problem.labels.states.len()).filter(is_open).map(|state| &problem.labels.states[state][..]).collect();
    let (first, time) = (names.first()?, problem.labels.first_time);
    let others = match names[1..] {
        [] => String::new(),
        [second] => format!(" or `{second}`"),
        ref rest => format!(" or {} other states", rest.len()),
    };
    Some(format!(
        "No condition bounds `{first}`{others} at the start, so the tube may be infinite. \
             Give each state a range, as in `{first}({time}) in [-1, 1]`."
    ))
}

fn emptiness<B: Backend>(problem: &TubeProblem<B>, tube: &Tube) -> Option<String> {
    if tube.r#final.is_some() {
        None
    } else if problem.initial_sets.is_empty() {
        Some("The tube is empty because its conditions at one time contradict each other or are undefined.".into())
    } else {
        let hint = "The tube is empty, and an observation with `=` must be met exactly. \
                        Give a rounded reading its error, as in `in 0.37 +- 0.005`.";
        problem.has_exact_observation.then(|| hint.into())
    }
}

/// Names the state whose last range passes its inner estimate most.
fn excess<B: Backend>(problem: &TubeProblem<B>, Ending { tube, was_cut_short }: Ending) -> Option<String> {
    let (outer, inner) = (tube.r#final.as_ref()?, tube.spread.as_ref()?);
    let noise = (tuning::NOISE * problem.accuracy.tolerance / PRECISION).clamp(tuning::NOISE, tuning::VISIBLE);
    let widths = |(state, (outer, inner)): (usize, (&Bounds, &Bounds))| {
        let scale = outer.lo.abs().max(outer.hi.abs()).max(1.0);
        let (outer, inner) = (outer.hi - outer.lo, (inner.hi - inner.lo).max(0.0));
        let floor = scale * if inner > 0.0 { noise } else { tuning::VISIBLE };
        (outer > tuning::WIDE * inner && outer - inner >= floor).then_some((state, outer, inner))
    };
    let wide = outer.iter().zip(inner).enumerate().filter_map(widths);
    let (state, outer, inner) = wide.max_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)))?;
    let (name, ratio) = (&problem.labels.states[state], outer / inner);
    let amount = match ratio {
        ..2.0 => format!("up to {}% wider than", (100.0 * (ratio - 1.0)).ceil()),
        ..1e6 => format!("up to {} times as wide as", (10.0 * ratio).ceil() / 10.0),
        _ => "far wider than".into(),
    };
    let proved = match inner {
        0.0 => "no two trajectories are proved to differ".into(),
        _ => format!("trajectories are only proved to differ by {}", three_digits(inner)),
    };
    let width = three_digits(outer);
    let advice = if was_cut_short { " With a time limit, the search goes on." } else { "" };
    Some(format!(
        "The last range of `{name}` may be {amount} the true one: its width is {width}, and {proved}.{advice}"
    ))
}

fn three_digits(value: f64) -> String {
    let short = format!("{value:.2e}");
    match short.parse::<f64>() {
        Ok(rounded) if (1e-4..1e6).contains(&rounded) => rounded.to_string(),
        _ => short,
    }
}
