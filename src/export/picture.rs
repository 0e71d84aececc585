//! A result as SVG: picks the drawing for its task.

use super::figure::{Figure, NEEDS_BOXES};
use super::safety::{self, Question};
use super::sheet::Sheet;
use super::{front, map, marks, monitor, paving, tube};
use crate::tasks::solution::{Outcome, Solution};
use crate::tasks::truth::Truth;

pub fn picture(solution: &Solution, figure: &Figure) -> Result<String, String> {
    let mut sheet = Sheet::new(solution, figure)?;
    match &solution.outcome {
        Outcome::Paving(result) => paving::draw(&mut sheet, result.boxes.as_ref().ok_or(NEEDS_BOXES)?)?,
        Outcome::Tube(result) => tube::draw(&mut sheet, result, &Question::default())?,
        Outcome::Roots(result) => marks::roots(&mut sheet, &result.roots)?,
        Outcome::Optimum(result) => marks::optimum(&mut sheet, result)?,
        Outcome::Front(result) => front::draw(&mut sheet, result)?,
        Outcome::Range(result) => {
            let [lower, upper] = result.ends().ok_or("there is no range to draw")?;
            marks::range(&mut sheet, lower, upper);
        }
        Outcome::Truth(result @ Truth { tube: Some(tube), offender, .. }) => {
            let limits = figure.scope.marks.as_ref().map_or(&[][..], |marks| &marks.limits);
            safety::evidence(result).into_iter().for_each(|sentence| sheet.remarks(sentence));
            tube::draw(&mut sheet, tube, &Question { limits, offender: offender.as_ref() })?;
        }
        Outcome::Truth(result) => marks::truth(&mut sheet, result),
        Outcome::Monitor(result) => {
            monitor::assumption(result).into_iter().for_each(|sentence| sheet.remarks(sentence));
            match result.samples.as_ref().filter(|_| !solution.variables.is_empty()) {
                Some(samples) if result.outliers.is_some() && figure.axes.is_some() => {
                    map::track(&mut sheet, samples, result)?;
                }
                Some(samples) => monitor::draw(&mut sheet, samples, result),
                None => monitor::draw_alarms(&mut sheet, result),
            }
        }
        Outcome::Narrow(result) => {
            if !map::narrowed(&mut sheet, result) {
                marks::enclosures(&mut sheet, result.hull.as_deref().unwrap_or_default());
            }
        }
    }
    Ok(sheet.finish())
}
