//! For each task, what a result claims, and the goals that it comes down to.

pub mod front;
pub mod narrow;
pub mod optimum;
pub mod paving;
pub mod range;
pub mod roots;
pub mod truth;
