//! Reads problems, their data files and saved results.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use crate::model::problem::Line;
use crate::{Error, Problem, syntax};

/// Enough of a problem for its reader to see that it is past the limit, however it is encoded.
const MOST_PROBLEM_BYTES: u64 = 64 << 20;
/// Of a data file or a saved result.
const MOST_DATA_BYTES: u64 = 1 << 30;

/// A problem's text, and where it came from.
pub struct Source {
    name: String,
    folder: PathBuf,
    text: String,
    pub is_binary_nl: bool,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let bytes = head(path, MOST_PROBLEM_BYTES).map_err(|cause| Failure::file("read", path, cause))?;
        let name = path.display().to_string();
        let text = syntax::decode(&bytes).map_err(|error| Failure(error.render(&name, "")))?;
        Ok(Self {
            name,
            folder: path.parent().map(Path::to_owned).unwrap_or_default(),
            text,
            is_binary_nl: syntax::nl::is_binary(&bytes),
        })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn problem(&self) -> Result<Problem, Failure> {
        syntax::read(&self.text, Some(&self.name)).map_err(|error| self.failure(&error))
    }

    /// The problem with another data file, so that messages name that one.
    pub fn problem_with_data(&self, substitute: Option<&Path>) -> Result<Problem, Failure> {
        let mut problem = self.problem()?;
        for (statement, _) in &mut problem.statements {
            if let (Line::Data(name), Some(path)) = (statement, substitute) {
                *name = path.display().to_string();
            }
        }
        Ok(problem)
    }

    /// The error with its place, and the line underlined.
    pub fn failure(&self, error: &Error) -> Failure {
        Failure(error.render(&self.name, &self.text))
    }

    /// The files that the problem names, where they are looked for.
    pub fn data_paths(&self, problem: &Problem) -> Vec<PathBuf> {
        problem.data_files().iter().map(|name| self.folder.join(name)).collect()
    }

    /// `substitute` is read in place of the file that the problem names.
    pub fn data_files(
        &self,
        problem: &Problem,
        substitute: Option<&Path>,
    ) -> Result<BTreeMap<String, Vec<u8>>, Failure> {
        let mut files = BTreeMap::new();
        for (statement, span) in &problem.statements {
            if let Line::Data(name) = statement {
                let unread = |cause| self.failure(&Error::new(*span, format!("cannot read `{name}`: {cause}")));
                let bytes = match substitute {
                    Some(path) => whole(path).map_err(|cause| Failure::file("read", path, cause))?,
                    None => data(&self.folder.join(name)).map_err(unread)?,
                };
                files.insert(name.clone(), bytes);
            }
        }
        if substitute.is_some() && files.is_empty() {
            return Err(Failure::plain("--data needs a problem with a line such as `data \"readings.csv\"`"));
        }
        Ok(files)
    }
}

pub fn result_text(path: &Path) -> Result<String, Failure> {
    let bytes = whole(path).map_err(|cause| Failure::file("read", path, cause))?;
    String::from_utf8(bytes).map_err(|_| Failure::file("read", path, "it is not UTF-8 text"))
}

/// A problem may come from a stranger, and must not make us wait on a device or a pipe.
fn data(path: &Path) -> io::Result<Vec<u8>> {
    if path.metadata()?.is_file() { whole(path) } else { Err(io::Error::other("it is not an ordinary file")) }
}

fn whole(path: &Path) -> io::Result<Vec<u8>> {
    let bytes = head(path, MOST_DATA_BYTES + 1)?;
    if bytes.len() as u64 > MOST_DATA_BYTES { Err(io::Error::other("it is larger than 1 GB")) } else { Ok(bytes) }
}

/// The first `length` bytes of a file, or of standard input for `-`.
fn head(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    reader.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
