//! The normal form in which a quantified formula is decided.
//!
//! [`translation`] leaves "exists" over constant ranges as the only quantifier. [`miniscoping`] then moves each
//! quantifier inward, and removes the variables that an equation gives explicitly. Every step is an equivalence.

mod clause;
mod domain;
mod explicit;
mod form;
mod guards;
mod miniscoping;
mod translation;

pub use clause::{Clause, Comparison};
pub use explicit::isolate;
pub use form::NormalForm;
pub use translation::ChangeOfVariable;
