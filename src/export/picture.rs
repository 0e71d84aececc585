//! A result as SVG: picks the drawing for its task.

use super::figure::{Figure, NEEDS_BOXES};
use super::sheet::Sheet;
use super::{marks, monitor, paving, tube};
use crate::tasks::solution::{Outcome, Solution};

pub fn picture(solution: &Solution, figure: &Figure) -> Result<String, String> {
    let mut sheet = Sheet::new(solution, figure)?;
    match &solution.outcome {
        Outcome::Paving(result) => paving::draw(&mut sheet, result.boxes.as_ref().ok_or(NEEDS_BOXES)?)?,
        Outcome::Tube(result) => {
            let inner = result.inner.as_deref().unwrap_or_default();
            tube::draw(
                &mut sheet,
                result.slices.as_ref().ok_or(NEEDS_BOXES)?,
                inner,
                result.r#final.is_some().then_some(result.reached),
            )?;
        }
        Outcome::Roots(result) => marks::roots(&mut sheet, &result.roots)?,
        Outcome::Optimum(result) => marks::optimum(&mut sheet, result)?,
        Outcome::Front(_) => return Err("a front has no picture; export it as CSV".into()),
        Outcome::Range(result) => {
            let [lower, upper] = result.ends().ok_or("there is no range to draw")?;
            marks::range(&mut sheet, lower, upper);
        }
        Outcome::Truth(result) => marks::truth(&mut sheet, result),
        Outcome::Monitor(result) => match &result.samples {
            Some(samples) => monitor::draw(&mut sheet, samples, result),
            None => monitor::draw_alarms(&mut sheet, result),
        },
        Outcome::Narrow(result) => marks::enclosures(&mut sheet, result.hull.as_deref().unwrap_or_default()),
    }
    Ok(sheet.finish())
}
