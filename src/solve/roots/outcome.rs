//! The result of the roots task.

use serde::{Deserialize, Serialize};

use crate::solve::Bounds;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Roots {
    pub roots: Vec<Root>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Root {
    pub r#box: Vec<Bounds>,
    pub unique: bool,
}
