//! Rewrites of a minimisation that keep its minimum and make it quicker to find.

mod defined;
mod entropy;
mod exponentials;
mod guards;
mod logarithms;
mod merge;
mod minimisation;
mod semi_infinite;
mod separable;
mod structure;
#[cfg(test)]
mod tests;
mod thresholds;

pub use defined::eliminate_defined;
pub use entropy::{Entropy, bound_entropies};
pub use exponentials::{ExponentialSum, exponential_sums};
pub use logarithms::gather_logarithms;
pub use merge::merge_cooperative_variables;
pub use minimisation::{Minimisation, free_variables, to_minimise};
pub use semi_infinite::{SemiInfinite, extract_semi_infinite};
pub use separable::separate;
pub use structure::{extract_paired_inequalities, monotone_direction, pieces_of_minimum, scaled_terms};
pub use thresholds::{Thresholds, as_thresholds};
