//! Unproved numerics. Everything here returns plain floats, which the caller checks with intervals or only uses to
//! choose what to try. No fault in this folder can falsify a result.

pub mod contact;
pub mod direction;
pub mod factor;
pub mod newton;
pub mod quadratic;
pub mod shooting;
pub mod simplex;
pub mod sqp;
pub mod steering;
pub mod witness;
