//! Re-proves a saved result with other arithmetic.
//!
//! A paving is checked box by box. Any other task is solved afresh, ever more finely, until the fresh result implies the
//! saved one.

mod afresh;
mod cover;
mod implication;
mod paving;
mod prover;
#[cfg(test)]
mod tests;
mod witness;

use crate::interval::Backend;
use crate::model::Task;
use crate::solve::outline::reported;
use crate::solve::solution::FORMAT;
use crate::solve::{Bounds, Outcome};
use crate::{Error, Options, Problem, Solution};

/// Why a claim was not confirmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    False,
    Unproved,
}

/// The first claim that fails.
#[derive(Debug)]
pub struct Fault {
    pub doubt: Doubt,
    pub claim: String,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.doubt {
            Doubt::False => write!(f, "this claim is false: {}", self.claim),
            Doubt::Unproved => write!(f, "this claim could not be proved again: {}", self.claim),
        }
    }
}

/// What was confirmed, in words, or the first fault.
pub type Finding = Result<String, Fault>;

fn require(holds: bool, claim: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault { doubt: Doubt::False, claim: claim() }) }
}

fn show(sides: &[Bounds]) -> String {
    sides.iter().map(|side| format!("[{:?}, {:?}]", side.lo, side.hi)).collect::<Vec<_>>().join(" x ")
}

/// `options` supplies the data files; sliders and region are those of the result.
pub fn verify<B: Backend>(problem: &Problem, options: &Options, saved: &Solution) -> Result<Finding, Error> {
    if saved.format != FORMAT {
        return Err(Error::general(format!("the result has format {}, which needs a later release", saved.format)));
    }
    let options = Options {
        sliders: saved.sliders.clone(),
        exact_sliders: saved.exact_sliders.clone(),
        region: saved.region.clone(),
        ..options.clone()
    };
    let mut model = crate::solver::lower(problem, &options)?;
    let names: Vec<_> = reported(&model).iter().map(|it| model.variable(it.variable).name.clone()).collect();
    let header = require(saved.variables == names, || format!("the variables are {}", saved.variables.join(", ")))
        .and(require(saved.relaxed == model.relaxation, || "equations are relaxed as the result says".into()));
    if let Err(fault) = header {
        return Ok(Err(fault));
    }
    let finding = match (&saved.outcome, &model.task) {
        (Outcome::Paving(claims), Task::Paving) => {
            let boxes =
                claims.boxes.as_ref().ok_or_else(|| Error::general("the result has no boxes; solve with --boxes"))?;
            options.apply(&mut model).map_err(Error::general)?;
            paving::check(crate::solve::context::<B>(model).map_err(Error::general)?, claims, boxes)
        }
        _ => afresh::check::<B>(&model, &options, saved)?,
    };
    let mut scope: Vec<String> = saved.sliders.iter().map(|(name, value)| format!(", with {name} = {value}")).collect();
    scope.extend(saved.region.iter().map(|region| format!(", within {}", show(region))));
    Ok(finding.map(|confirmed| confirmed + &scope.concat()))
}
