//! The names and the sentences of a safety question's result.

use std::collections::BTreeMap;

use super::proof::Impasse;
use crate::interval::{Backend, Interval};
use crate::tasks::Bounds;
use crate::tasks::truth::label;
use crate::tasks::tube::problem::TubeProblem;
use crate::tasks::tube::report::{obstacle_in_words, shortened};
use crate::tasks::tube::subtube::StartBox;

pub const VACUOUS: &str = "No trajectory meets the conditions, so the demand is true of all of them.";

/// A state at a time, as a problem would write it.
pub fn reading(state: &str, time: f64) -> String {
    format!("{state}({time})")
}

/// The states at the start, the constants and then the time `moment`, each under a name of its own.
pub fn named<B: Backend>(
    problem: &mut TubeProblem<B>,
    start: &StartBox<B>,
    moment: (&str, Interval<B>),
) -> BTreeMap<String, Bounds> {
    let states = problem.initial_sets[start.initial_set].map.states(&start.sides);
    let (labels, times) = (&problem.labels, start.sides[start.sides.len() - 1]);
    let time = if times.is_subset(problem.ends[0]) { labels.first_time } else { shortest(times) };
    let mut names: Vec<String> = labels.states.iter().map(|state| reading(state, time)).collect();
    names.extend(labels.constants.iter().cloned().chain([moment.0.to_owned()]));
    let sides = states.iter().chain(&start.sides[states.len()..start.sides.len() - 1]).chain([&moment.1]);
    let key = |place: usize| label(&names[place], names[..=place].iter().filter(|name| **name == names[place]).count());
    sides.enumerate().map(|(place, &side)| (key(place), side.into())).collect()
}

/// A number of a narrow interval that has few digits.
pub fn shortest<B: Backend>(side: Interval<B>) -> f64 {
    let rounded = (0..17).filter_map(|digits| format!("{:.digits$e}", side.mid()).parse().ok());
    rounded.into_iter().find(|&value| side.contains(value)).unwrap_or(side.mid()) + 0.0
}

/// Why there is no verdict.
pub fn obstacle<B: Backend>(problem: &TubeProblem<B>, Impasse { subtube, is_final }: &Impasse<B>) -> String {
    if !is_final {
        return "The work allowed without a time limit is spent. With a time limit, the search goes on.".into();
    }
    let doubt = subtube.findings.doubts.first();
    if let Some(obstacle) = subtube.obstacle {
        return format!(
            "The trajectories cannot be followed: {}.",
            obstacle_in_words(problem, subtube.reached, obstacle)
        );
    }
    let Some(doubt) = doubt.filter(|_| !subtube.may_end) else {
        return "A trajectory may end early, in a gap between guards or where an equation is undefined.".into();
    };
    let when = format!("near {} = {}", problem.labels.time, shortened(doubt.times.lo()));
    if subtube.findings.offence.is_some() && !subtube.is_proved {
        format!("The demand fails {when} on trajectories that are not proved to meet the conditions.")
    } else if problem.equations.leaves_choices() {
        format!(
            "The enclosure for all inputs and branches meets the limit {when}, but no trajectory is found to pass it."
        )
    } else {
        format!("A trajectory comes too close to the limit {when} to tell its side; leave a margin.")
    }
}
