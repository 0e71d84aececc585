//! A problem as written.
