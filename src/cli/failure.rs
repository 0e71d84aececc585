//! Bad input or usage, ready for standard error.

use std::fmt::Display;
use std::path::Path;

pub struct Failure(pub String);

impl Failure {
    /// A failure with no place in a problem's text.
    pub fn plain(cause: impl Display) -> Self {
        Self(format!("boxwise: {cause}"))
    }

    pub fn file(verb: &str, path: &Path, cause: impl Display) -> Self {
        Self::plain(format!("cannot {verb} {}: {cause}", path.display()))
    }
}
