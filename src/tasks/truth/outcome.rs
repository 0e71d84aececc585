//! The result of the truth task.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::tasks::bounds::Bounds;
use crate::tasks::tube::{Offender, Tube};

/// The verdict on a formula with no free variable.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "derive-schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Truth {
    /// `None` if the formula is undecided.
    pub truth: Option<bool>,
    /// A witness of a true formula, or a counterexample to a false one, by name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<BTreeMap<String, f64>>,
    /// Without a verdict, the place where the proof fails: a range for each bound variable that has a part in it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undecided: Option<BTreeMap<String, Bounds>>,
    /// Once the search has ended without a verdict, a sentence on the likeliest reason.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<String>,
    /// For a safety question that is false, the trajectory that starts at the witness.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offender: Option<Offender>,
    /// For a safety question, and only with the option `boxes`: a tube around every trajectory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tube: Option<Tube>,
}

/// The key in a witness of the `count`th value of one name.
pub fn label(name: &str, count: usize) -> String {
    if count == 1 { name.to_owned() } else { format!("{name} ({count})") }
}
