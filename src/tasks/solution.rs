//! What a search has proved, as typed values and as result JSON.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::{front, monitor, narrow, optimum, paving, range, roots, truth, tube};
use crate::syntax::Error;

/// The version of result JSON.
pub const FORMAT: u32 = 1;

/// How far a search got. Its result holds in each case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It reached the precision asked for.
    Complete,
    /// It stopped at a limit: of time, of memory, or of what can be proved.
    Limit,
    /// The caller stopped it, or has not yet run it to the end.
    Cancelled,
}

/// Which kind of limit stopped a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cause {
    /// The time ran out. Only then can a search be resumed to some purpose.
    Time,
    /// The memory limit was reached.
    Memory,
    /// Double precision cannot give what was asked for.
    Precision,
    /// More time, memory or digits would not help.
    Method,
}

/// The part of a result that depends on the task.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[serde(tag = "task", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// The set of solutions, between inner and outer boxes.
    Paving(paving::Paving),
    /// The isolated solutions of equations.
    Roots(roots::Roots),
    /// Whether a formula holds.
    Truth(truth::Truth),
    /// A global minimum or maximum.
    Optimum(optimum::Optimum),
    /// The range of an expression.
    Range(range::Range),
    /// Every trajectory of a dynamical system.
    Tube(tube::Tube),
    /// The faults in a record.
    Monitor(monitor::Alarms),
    /// The domain after contraction.
    Narrow(narrow::Narrowed),
    /// The trade-off between several costs.
    Front(front::Front),
}

/// What a search has proved. It serialises as result JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
pub struct Solution {
    /// The version of result JSON.
    #[cfg_attr(feature = "derive-schema", schemars(extend("const" = FORMAT)))]
    pub(crate) format: u32,
    /// A result holds whatever its status; a search that stopped early has only left more undecided.
    pub(crate) status: Status,
    /// With a limit, its cause in words, with advice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reason: Option<String>,
    /// With a limit, its kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) cause: Option<Cause>,
    /// Sentences on what may surprise in the way the problem was read, or in the result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<String>,
    /// The name of each side of a box: the variables as declared, or the states of a tube or a monitor.
    pub(crate) variables: Vec<String>,
    /// The arithmetic: `soft` or `hardware`.
    pub(crate) backend: String,
    /// The time of solving alone, set by the caller that has the clock.
    #[cfg_attr(feature = "derive-schema", schemars(range(min = 0)))]
    pub(crate) seconds: f64,
    /// The tolerance to which equations were relaxed, if they were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) relaxed: Option<f64>,
    /// The values solved for, of the sliders that the caller set.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) sliders: BTreeMap<String, f64>,
    /// Those of `sliders` that have more digits than a double, as decimals.
    #[serde(default, rename = "exactSliders", skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) exact_sliders: BTreeMap<String, String>,
    /// The part of the domain that the result speaks of, if not all of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) region: Option<Vec<Bounds>>,
    #[serde(flatten)]
    pub(crate) outcome: Outcome,
}

impl Solution {
    /// How far the search got.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What is proved, by task.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// With [`Status::Limit`], the kind of limit.
    pub fn cause(&self) -> Option<Cause> {
        self.cause
    }

    /// Why the search has not completed, if that is known: in words, with advice.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// Sentences on what may surprise in the way the problem was read, or in the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The name of each side of a box: the variables as declared, or the states of a tube or a monitor.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The name of the arithmetic that proved the result: `soft` or `hardware`.
    pub fn backend(&self) -> &str {
        &self.backend
    }

    /// The time of solving, in a result of the command line or of JavaScript. The library has no clock, and gives zero.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The tolerance to which equations were relaxed, if they were.
    pub fn relaxed(&self) -> Option<f64> {
        self.relaxed
    }

    /// The values solved for, of the sliders that the caller set.
    pub fn sliders(&self) -> &BTreeMap<String, f64> {
        &self.sliders
    }

    /// Those of [`Self::sliders`] that were given more digits than a double has, as decimals.
    pub fn exact_sliders(&self) -> &BTreeMap<String, String> {
        &self.exact_sliders
    }

    /// The part of the domain that the result speaks of, if not all of it.
    pub fn region(&self) -> Option<&[Bounds]> {
        self.region.as_deref()
    }

    /// Reads result JSON, of this release or an earlier one. Only its form is checked: `boxwise verify` checks its claims.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let solution: Self =
            serde_json::from_str(json).map_err(|cause| Error::general(format!("not result JSON: {cause}")))?;
        if solution.format > FORMAT {
            return Err(Error::general(format!("result format {} needs a later release", solution.format)));
        }
        Ok(solution)
    }

    /// The result JSON, on one line.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a result has only string keys")
    }

    /// Marks an unfinished result as stopped by the shell's time limit, unless all that was left was to tighten a tube.
    pub(crate) fn stop_at_time_limit(&mut self) {
        let is_answered = match &self.outcome {
            Outcome::Tube(tube) => tube.improvable,
            Outcome::Truth(truth) => truth.truth.is_some() && truth.tube.is_some(),
            _ => false,
        };
        if self.status == Status::Cancelled && is_answered {
            (self.status, self.reason) = (Status::Complete, None);
        } else if self.status == Status::Cancelled {
            let reason = "the time limit was reached";
            (self.status, self.cause) = (Status::Limit, Some(Cause::Time));
            self.reason = Some(self.reason.take().map_or(reason.into(), |hindrance| format!("{reason}; {hindrance}")));
        }
    }

    /// Leaves out the lists that only `boxes` asks for.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn drop_boxes(&mut self) {
        match &mut self.outcome {
            Outcome::Paving(paving) => paving.boxes = None,
            Outcome::Tube(tube) => (tube.slices, tube.inner) = (None, None),
            Outcome::Truth(truth) => {
                truth.tube = None;
                truth.offender.iter_mut().for_each(|offender| offender.slices = None);
            }
            Outcome::Narrow(narrowed) => narrowed.sets.clear(),
            Outcome::Monitor(monitor) => monitor.samples = None,
            _ => {}
        }
    }
}
