//! Contractors and their combinators.
