//! The result of the monitor task.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alarms {
    pub alarms: Vec<usize>,
}
