//! Upper bounds: heuristics propose points, and only a proof of feasibility makes one the incumbent.

mod bound;
mod certifier;
mod feasibility;
mod probing;
mod upper_bounder;

pub use bound::{Incumbent, PrimalBound};
pub use certifier::Certifier;
pub use probing::probe;
pub use upper_bounder::{Heuristic, UpperBounder};
